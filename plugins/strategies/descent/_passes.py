"""Descent from start to finish, for an input that is not easy.

A greedy pass by ν comes first. While the bound is not met and work remains, ever wider beams from the
top alternate with beams from the inside: of the best product, or of the run that got closest to one.
"""

import itertools
import math
import random
from collections.abc import Iterator

import numpy as np

from thsynth import Circuit, Context, Cost, NoResultError, Problem
from thsynth.algebra import Clifford, Product
from thsynth.plugins.strategies.descent._beam import Beam
from thsynth.plugins.strategies.descent._budget import FALLBACK, Budget
from thsynth.plugins.strategies.descent._greedy import by_full_steps
from thsynth.plugins.strategies.descent._scorer import Scorer, compiled_spectra, moved
from thsynth.plugins.strategies.descent._sharing import circuit_for
from thsynth.plugins.strategies.descent._states import LEFT, RIGHT, Remainder, State, as_codes
from thsynth.plugins.strategies.descent._styles import BY_NU, FULL_STEPS, LIGHT, Style, style_for

_HAND_OVER_EFFORT = 0.05
_HAND_OVER_TICKS = 200_000  # for setting up the others
_THREADED_FROM = 6  # qubits. Below, most of the time goes to the interpreter.
_SOLVED_FROM = 9  # qubits. From there on, too few spinors fit a hash to single out a full step.


class Passes:
    def __init__(self, problem: Problem, context: Context) -> None:
        self._problem, self._context = problem, context
        self._rng = random.Random(problem.seed)
        operator = Remainder(problem.matrix.numerators(), problem.matrix.sqrt2_exponent)
        self._top = State(operator, Scorer(operator).nu())
        self._budget = Budget(problem, context, self._top.least_total)
        self._passes = 0
        self._best: Product | None = None
        self._best_cost: Cost | None = None
        self._closest = [self._top]
        """The run that ended lowest, for as long as none has reached a Clifford."""
        self._handed_over: set[tuple[int, int]] = set()

    def circuits(self) -> Iterator[Circuit]:
        for circuit in self._attempts():
            to_beat = self._context.to_beat
            self._budget.has_gained |= to_beat is None or circuit.toffolis < to_beat.toffolis
            yield circuit

    def _attempts(self) -> Iterator[Circuit]:
        yield from self._first_attempt()
        for turn in itertools.count():
            before, widest = self._budget.spent, 2 ** min(turn // 2, 30)
            if not (style := self._style(self._top, turn, widest)):
                break
            yield from self._attempt(self._top, style)
            until = 2 * self._budget.spent - before
            while (turn or self._best is None) and self._budget.spent < until and (start := self._inside()):
                if not (style := self._style(start, 3, self._rng.choice((1, 2, 4)) if self._best else 4 * widest)):
                    break
                yield from self._attempt(start, style)
        if self._context.to_beat is None:
            yield from self._last_resort()

    def _ceiling(self, ancilla: bool) -> float:
        """The most Toffolis that are of use. As many as the best will do if they come with fewer ancillas or gates."""
        if (cost := self._context.to_beat) is None:
            return math.inf
        may_tie = cost.ancillas > ancilla or (cost.gates > 0 and self._best is None and self._passes < 3)
        return cost.toffolis - (not may_tie)

    def _first_attempt(self) -> Iterator[Circuit]:
        """A quick pass, which is all that a dense matrix needs, and all that a small piece may get."""
        top, qubits = self._top, self._top.remainder.qubits
        if self._problem.quick and qubits <= 7:
            return self._attempt(top, LIGHT._replace(ancilla=self._problem.ancillas > 0))
        if qubits >= _SOLVED_FROM:
            return self._conclude([self._by_solved_steps()], BY_NU)
        if qubits <= 5 and not top.nu % top.full_step:  # There, a full step is often a wrong one.
            run = self._run(top, FULL_STEPS, top.least_total)
            if not run[-1].nu:
                return self._conclude(run, FULL_STEPS)
        return self._attempt(top, BY_NU)

    def _by_solved_steps(self) -> State:
        """Solve for full steps while there are any, and let a beam get past each place where there is none."""
        state, style, rng = self._top, BY_NU._replace(scored=2), np.random.default_rng(self._problem.seed)
        while True:
            state = by_full_steps(state, compiled_spectra([state.remainder])[0], compiled_spectra, self._context, rng)
            enough = max(0, state.nu - state.full_step)
            state = self._run(state, style, self._ceiling(ancilla=False), enough)[-1]
            if not 0 < state.nu <= enough:
                return state

    def _style(self, start: State, turn: int, widest: int) -> Style | None:
        """None if no pass from there is worth starting."""
        ancilla, cost = self._problem.ancillas > 0, self._context.to_beat
        if start.least_total > self._ceiling(ancilla):
            return None
        if ancilla and turn >= 2 and cost and cost.toffolis <= 3 * self._top.least_total:
            ancilla = self._rng.random() < 0.5  # It opens more ways down, but it may save nothing.
        style = style_for(turn, widest, ancilla, self._rng)
        width = min(style.width, self._budget.widest(style.work * (start.least_total - start.toffolis), self._best))
        return style._replace(width=width) if width else None

    def _inside(self) -> State | None:
        """A state on the way down to start again from, since other moves stand out there."""
        if self._best is None:
            return self._rng.choice(self._closest[-8:]) if len(self._closest) > 2 else None
        moves, clifford, state = self._best.moves, self._best.clifford, self._top
        if len(moves) <= 4:
            return None
        length = self._rng.randint(4, min(len(moves) - 1, 20))
        first = self._rng.randint(0, len(moves) - length)
        outer = [(RIGHT, move) for move in moves[:first]]
        outer += [(LEFT, clifford.image(move)) for move in reversed(moves[first + length :])]
        for side, move in outer:
            codes = as_codes(move, clifford.qubits)
            state = state.child(side, codes, moved(state.remainder.facing(side), codes), 0)
        self._budget.spend(1 + len(outer) / 16)
        return state._replace(nu=Scorer(state.remainder).nu())

    def _attempt(self, start: State, style: Style) -> Iterator[Circuit]:
        ceiling = self._ceiling(style.ancilla)
        if self._best_cost and start.toffolis:  # A tie from the inside lets the product drift.
            ceiling = min(ceiling + 1, self._best_cost.toffolis)
        return self._conclude(self._run(start, style, ceiling), style)

    def _run(self, start: State, style: Style, ceiling: float, enough: int = 0) -> list[State]:
        """The states by which one beam gets ever lower. A ν of `enough` ends it."""

        def go_on(state: State, looks: int) -> bool:
            self._budget.spend(looks * style.work)
            self._context.progress(f"{state.toffolis:,} Toffolis placed, ν = {state.nu:,} left")
            if state.nu <= enough or (self._context.to_beat is None and not style.pauli_share):
                return state.nu > enough  # A quick pass that may give the only circuit runs to its end.
            is_budgeted = self._passes or not self._top.remainder.exponent
            is_overdrawn = is_budgeted and self._budget.spent > 2 * self._budget.limit(self._best)
            return not (is_overdrawn or self._context.running_late())

        jobs = self._problem.jobs if start.remainder.qubits >= _THREADED_FROM else 1
        return Beam(start, style, ceiling, self._rng.getrandbits(64), jobs).descend(go_on)

    def _conclude(self, run: list[State], style: Style) -> Iterator[Circuit]:
        end = run[-1]
        self._passes += 1
        if not end.nu:
            yield from self._offer(end.product())
            return
        if self._best is None and self._promise(end) < self._promise(self._closest[-1]):
            self._closest = [state for state in self._closest if state.toffolis < run[0].toffolis] + run
        is_poor = self._best is None or self._best.toffolis > 2 * self._top.least_total
        if is_poor and style.pauli_share and not self._problem.quick:
            yield from self._hand_over(end, min(self._ceiling(style.ancilla), 2 * self._top.least_total + FALLBACK))

    def _promise(self, state: State) -> float:
        return state.toffolis + 4 * state.nu / state.full_step

    def _offer(self, product: Product) -> Iterator[Circuit]:
        circuit = circuit_for(product, self._problem.ancillas)
        cost, to_beat = Cost.of(circuit), self._context.to_beat
        if self._best_cost is None or cost[:2] <= self._best_cost[:2]:
            self._best, self._best_cost = product, cost
        if to_beat is None or cost < to_beat:
            yield circuit

    def _hand_over(self, state: State, ceiling: float) -> Iterator[Circuit]:
        """Keep the moves so far, and let the other strategies try the remainder."""
        kind = state.toffolis, state.nu
        if not state.toffolis or (kind in self._handed_over and ceiling < math.inf) or state.least_total > ceiling:
            return
        self._handed_over.add(kind)
        self._budget.spend(ticks=_HAND_OVER_TICKS)
        middle = self._context.solve(
            state.remainder.matrix(), effort=_HAND_OVER_EFFORT, below=ceiling - state.toffolis + 1
        )
        if middle is not None:
            before, after = (Product(state.moves(side), Clifford(middle.qubits)).circuit() for side in (RIGHT, LEFT))
            yield before.then(middle).then(after)

    def _last_resort(self) -> Iterator[Circuit]:
        closest = self._closest[-1]
        yield from self._hand_over(closest, math.inf)
        if self._context.to_beat is None:
            raise NoResultError(
                f"it got stuck after {closest.toffolis} Toffolis, with ν at {closest.nu} of {self._top.nu}, "
                "and no other strategy could finish within the ancillas and limits"
            )
