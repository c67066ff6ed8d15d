"""Passes over a circuit, each cut differently: first a quick one, and then thorough ones for as long as they gain."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from itertools import count

from thsynth import Circuit, Context, Gate, Problem
from thsynth.algebra import Derivation
from thsynth.plugins.strategies.windows._budget import Budget
from thsynth.plugins.strategies.windows._matrices import MatrixWindows
from thsynth.plugins.strategies.windows._race import Race
from thsynth.plugins.strategies.windows._tables import MOST_WIRES
from thsynth.toolkit.circuits import Draft, Stretch

_MOST_TOFFOLIS = 400  # in a stretch
_SCALES = (1.0, 0.8, 0.9, 0.7)  # Other sizes and directions put the cuts elsewhere, so that stretches overlap.
_WIDE_GAP = 8  # Toffolis above the bound. With fewer to gain, the effort is less.


def improve(problem: Problem, context: Context) -> Iterator[Derivation]:
    best = context.best
    # Where measurement is allowed, a unitary circuit has had its turn already.
    if best is None or best.toffolis < 2 or (problem.measure and not best.measurements):
        return
    gap = best.toffolis - (0 if best.ancillas or best.measurements else context.lower_bound)
    effort = problem.effort * problem.options["effort"] * min(1, max(1, gap) / _WIDE_GAP)
    budget = Budget(best.toffolis, effort, context)
    if not budget.before or budget.affords_pass(best):
        yield from _Passes(problem, context, best, budget).run()


class _Passes:
    def __init__(self, problem: Problem, context: Context, start: Circuit, budget: Budget) -> None:
        self._context, self._start, self._budget = context, start, budget
        self._given = problem.spec if isinstance(problem.spec, Circuit) else start
        self._jobs = problem.jobs
        self._seeds = ([problem.seed % 2**64, number] for number in count())
        self._solver = MatrixWindows(context, problem.seed % 2**64, budget.credit)
        self._in_vain: dict[tuple[Gate, ...], int] = {}  # stretches, and the ticks with which they gained nothing
        wires = len({wire for gate in start for wire in gate.wires})
        self._is_one_stretch = wires <= MOST_WIRES and start.toffolis <= _MOST_TOFFOLIS and not start.measurements

    def run(self) -> Iterator[Derivation]:
        context, start, budget = self._context, self._start, self._budget
        failures = 0 if (yield from self._pass(start, 0, budget.quick(start.toffolis))) else 1
        # Hasty gains can bar better ones, so where the budget allows, the next pass starts afresh.
        circuit = start if 8 * context.spent < budget.total else context.best
        for number in count(1):
            if circuit is None or not budget.affords_pass(circuit) or context.running_late():
                return
            ticks = budget.left if self._is_one_stretch else budget.left // (4 + 8 * failures)
            failures = 0 if (yield from self._pass(circuit, number, ticks)) else failures + 1
            if failures >= (1 if self._is_one_stretch else 3):
                return
            circuit = context.best

    def _pass(self, circuit: Circuit, number: int, ticks: int) -> Generator[Derivation, None, bool]:
        """Yield what it gains, and return whether that made the best circuit better."""
        context, budget, before = self._context, self._budget, self._context.to_beat
        end = budget.begin_pass(circuit, ticks)
        draft = Draft(circuit, context.poll, self._given)
        groups = self._cut(draft, number)
        weights = [group[0].toffolis * len(group) ** 0.5 for group in groups]
        ticks_per_weight = ticks / max(1, sum(weights))
        for group, weight in zip(groups, weights, strict=True):
            if context.spent > end or context.running_late():
                break
            context.progress(f"pass {number + 1} over {circuit.toffolis:,} Toffolis")
            self._improve(draft, group, budget.share(group[0], weight * ticks_per_weight), thorough=number > 0)
        if derivation := draft.derivation():
            yield derivation
        after = context.to_beat
        return before is not None and after is not None and after.toffolis < before.toffolis

    def _cut(self, draft: Draft, number: int) -> list[list[Stretch]]:
        """Groups of equal stretches, the largest first."""
        scale, backwards = 1.0 if self._is_one_stretch else _SCALES[number // 2 % len(_SCALES)], number % 2 == 1
        stretches = draft.cut(int(scale * MOST_WIRES), int(scale * _MOST_TOFFOLIS), backwards=backwards)
        alike = defaultdict(list)
        for stretch in reversed(stretches) if backwards else stretches:
            alike[stretch.gates].append(stretch)
        return sorted(alike.values(), key=len, reverse=True)

    def _improve(self, draft: Draft, group: Sequence[Stretch], ticks: int, thorough: bool) -> None:
        first, *twins = group
        if ticks <= 2 * self._in_vain.get(first.gates, 0):
            return
        self._walk(first, ticks)
        if thorough:
            self._solve(first, ticks)
        self._budget.settle(first)
        if first.saved <= 0 or not draft.keep(first.patch()):
            self._in_vain[first.gates] = ticks
            return
        for twin in twins:
            self._context.poll()
            twin.follow(first)
            draft.keep(twin.patch())

    def _walk(self, stretch: Stretch, ticks: int) -> None:
        if stretch.toffolis > 1:
            race = Race(stretch.moves, next(self._seeds), self._jobs, self._context)
            race.winner(ticks, self._budget.patience(stretch, ticks)).replay(stretch)

    def _solve(self, stretch: Stretch, ticks: int) -> None:
        """Matrix windows, and a walk after them. Ties are taken on a copy, which is dropped unless it gains."""
        context, solver = self._context, self._solver
        end = context.spent + ticks
        while solver.credit > 0 and context.spent < end and not context.running_late():
            trial = Stretch(stretch.gates, 0, context.poll)
            trial.follow(stretch)
            solver.improve(trial, end)
            if len(trial.steps) > len(stretch.steps):
                self._walk(trial, min(ticks, self._budget.quick(trial.toffolis)))
            if trial.saved == stretch.saved:
                return
            stretch.follow(trial)
