"""Who runs when: the linear passes, then the builders in turns, then the improvers on the best circuit.

Most searches cannot work on a circuit that measures. So the best result with measurement is kept aside until the end.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import attrs

from thsynth._host.registry import INPUT, Entry
from thsynth._host.strategy import Context, Cost, Problem, Strategy
from thsynth._search import policy
from thsynth._search.clock import Slot
from thsynth._search.forms import Forms
from thsynth._search.goals import CircuitGoal, Goal
from thsynth._search.runner import Runner
from thsynth._search.session import Session
from thsynth._search.shape import Shape
from thsynth._search.turns import Turns
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.function import Function
from thsynth._values.matrix import Matrix
from thsynth._values.spec import Spec
from thsynth._values.word import Word


class _Input(Strategy):
    name, takes, linear, classical_control = INPUT, (object,), True, True

    def __init__(self, origin: Word | Circuit) -> None:
        self._origin = origin
        self.measurement = isinstance(origin, Circuit) and origin.measurements > 0

    def decline(self, problem: Problem) -> str | None:
        return "it measures, which needs --measure" if self.measurement and not problem.measure else None

    def run(self, problem: Problem, context: Context) -> Iterator[Word | Circuit]:
        yield self._origin


def input_entry(origin: Word | Circuit) -> Entry:
    """The word or circuit that the user gave, as a competitor."""
    return Entry("strategy", INPUT, _Input(origin), "", None)


class Portfolio(Turns):
    def __init__(
        self, goal: Goal, entries: list[Entry], session: Session, busy: tuple[str, ...] = (), outer: Slot | None = None
    ) -> None:
        super().__init__(goal, session, outer or Slot(math.inf, session.clock.limit))
        self.busy = busy
        """The strategies that are waiting for this portfolio's result."""
        self.runners = [Runner(entry, self) for entry in entries]
        self._shape = Shape(goal.problem)
        self._measuring: list[Runner] = []
        self._aside: tuple[Circuit, Runner | None] | None = None
        """The best result where measurement is allowed, and its finder."""

    def run(self, measure: bool = False) -> None:
        self._measuring = [runner for runner in self.runners if measure and runner.strategy.measurement]
        try:
            if not self._measuring or not self._build_with_measurement():
                self._search()
        finally:
            self._take_what_is_aside()

    def _build_with_measurement(self) -> bool:
        """The passes, and then the builders that can measure, which gain most. Return whether that is enough."""
        goal, shape, end = self.goal, self._shape, self._outer.end
        if not shape.stays_measured:
            self._begin(self.runners)
        with self._measurement_allowed():
            is_untried = goal.best is None
            self._begin([each for each in self.runners if each in self._measuring or (is_untried and each.is_input)])
            self._run_builders(self._measuring, end if shape.is_large else self.session.clock.toward(end, policy.STEP))
            if shape.stays_measured and isinstance(goal.problem.spec, Circuit):
                self._improve(self._measuring, end, after_passes=True)
            fewest, is_reached = goal.toffolis, goal.is_reached()
        return is_reached or shape.is_far_ahead(fewest, goal.toffolis)

    def _search(self) -> None:
        """The searches without measurement, as if none were allowed. Then the improvers that measure."""
        goal, shape, until = self.goal, self._shape, self._outer.end
        if goal.best is None:
            self._begin(self.runners)
        is_given = isinstance(goal.problem.spec, Circuit)
        is_long = is_given and policy.LONG < goal.toffolis < math.inf
        if self._measuring:
            share = policy.UNITARY_IF_LONG if is_long else policy.UNITARY if is_given else policy.UNITARY_IF_BUILT
            until = self.session.clock.toward(until, share)
        is_built = self._aside is not None and shape.is_large
        # On a long circuit a builder is slow, and what it writes is harder to improve than the input.
        if improves_first := is_built or (is_long and not shape.is_product):
            self._run_improvers(until)
        before = goal.toffolis
        if has_gained := not is_built and self._run_builders(self.runners, until):
            if shape.is_product_built(goal.toffolis, before):
                return
            self._try_measuring_passes()
        if has_gained or not improves_first:
            self._run_improvers(until)
        if self._measuring:
            with self._measurement_allowed():
                if goal.best is None:
                    self._take_what_is_aside()
                self._improve(self._measuring, self._outer.end, after_passes=True)

    def _run_builders(self, runners: list[Runner], end: float) -> bool:
        before = self.goal.best
        self._build([runner for runner in runners if not runner.strategy.linear], end)
        if has_gained := self.goal.best is not before:
            self._run_passes(runners)
        return has_gained

    def _run_improvers(self, end: float) -> None:
        before = self.goal.best
        self._improve(self.runners, end, after_passes=True)
        if self.goal.best is not before:
            self._try_measuring_passes()

    def _try_measuring_passes(self) -> None:
        if self._measuring:
            with self._measurement_allowed():
                self._run_passes(self._measuring)

    def _begin(self, runners: list[Runner]) -> None:
        self._build([runner for runner in runners if runner.strategy.linear], self._outer.end)
        self._run_passes(runners)

    def _run_passes(self, runners: list[Runner]) -> None:
        self._improve([runner for runner in runners if runner.strategy.linear], self._outer.end)

    @contextmanager
    def _measurement_allowed(self) -> Iterator[None]:
        """Go on from the best circuit without measurement, and set aside what comes of it."""
        goal = self.goal
        unitary = goal.problem, goal.best, self.winner
        goal.problem = self._with_measurement()
        try:
            yield
        finally:
            self._take_what_is_aside()
            self._aside = (goal.best, self.winner) if isinstance(goal.best, Circuit) else None
            if not goal.is_unbeatable():
                goal.problem, goal.best, self.winner = unitary

    def _with_measurement(self) -> Problem:
        if self.busy:  # A piece has the ancillas that its asker chose.
            return attrs.evolve(self.goal.problem, measure=True)
        ancillas = self.session.settings.ancilla_budget(self.goal.problem.spec, measure=True)
        return attrs.evolve(self.goal.problem, measure=True, ancillas=ancillas, front=self.goal.keeps_front)

    def _take_what_is_aside(self) -> None:
        if self._aside:
            self.goal.problem = self._with_measurement()
            if self.goal.improves(self._aside[0]):
                self.goal.best, self.winner = self._aside

    def solve(
        self,
        asker: Runner,
        spec: Spec,
        effort: float,
        ancillas: int | None,
        below: float | None,
        quick: bool | None,
        measure: bool,
    ) -> Circuit | None:
        """A portfolio of its own for a piece of the asker's work."""
        if not isinstance(spec, Spec):
            raise InputError(f"solve takes a Matrix or another spec, not {spec!r:.40}")
        spec = spec.padded() if isinstance(spec, Matrix) else spec
        whole, busy, clock = self.goal.problem, (*self.busy, asker.entry.name), self.session.clock
        quick = (whole.quick or asker.effort * effort < policy.QUICK) if quick is None else quick
        problem = Problem(
            spec,
            ancillas=whole.ancillas if ancillas is None else ancillas,
            seed=whole.seed,
            minimize="toffolis" if quick else whole.minimize,
            effort=asker.effort * effort,
            jobs=whole.jobs,
            quick=quick,
        )
        ceiling = self.goal.to_beat if below is None else Cost(math.ceil(below), 0, 0) if below < math.inf else None
        goal = CircuitGoal(problem, Forms(spec, clock, is_piece=True), self.session, ceiling)
        if not quick and not problem.ancillas and goal.forms.needs_ancilla:  # A search would never give up.
            return None
        entries = [input_entry(spec)] if isinstance(spec, Circuit) else []
        is_improved = not quick and not isinstance(spec, Function)  # An oracle is improved as a part of the whole.
        entries += [entry for entry in self.session.helpers(busy) if is_improved or not entry.component.improves]
        end = asker.slot.end if self.goal.best is not None else self._outer.end
        piece = Portfolio(goal, entries, self.session, busy, Slot(asker.slot.late, end))
        piece.run(measure and whole.measure)
        asker.spent += piece.ticks
        return goal.best
