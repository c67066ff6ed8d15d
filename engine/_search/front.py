"""The front: the verified circuits that no other beats in both Toffolis and wires."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import attrs

from thsynth._host.registry import Entry
from thsynth._host.rewrite import Solve
from thsynth._host.strategy import Problem
from thsynth._search import policy
from thsynth._search.clock import Slot
from thsynth._search.evidence import Offer
from thsynth._search.forms import Forms
from thsynth._search.goals import CircuitGoal
from thsynth._search.portfolio import Portfolio
from thsynth._search.session import Session
from thsynth._values.circuit import Circuit
from thsynth._values.wording import count

_STRETCHES = 6  # The ancillas up to the widest point's are cut into so many, and each should have a point.


class Point(NamedTuple):
    circuit: Circuit
    finder: str
    """The name of its strategy."""


class FrontGoal(CircuitGoal):
    """`best` is still the circuit with the fewest Toffolis, and the narrower ones are kept beside it."""

    keeps_front = True

    def __init__(self, problem: Problem, forms: Forms, session: Session) -> None:
        # Where measurement is allowed, the points without it would be beaten, so they are not asked for.
        super().__init__(attrs.evolve(problem, front=not session.settings.measure), forms, session)
        self.points: list[Point] = []
        """From the narrowest to the widest."""

    def offer(self, result: Offer, solve: Solve, finder: str) -> None:
        before = self.best
        try:
            super().offer(result, solve, finder)
        finally:
            if (circuit := self.best) is not None and circuit is not before:
                self._add(Point(circuit, finder))
                if before is not None and self.rank(before) <= self.rank(circuit):
                    self.best = before

    def improves(self, value: Circuit) -> bool:
        return super().improves(value) or self._is_new(value)

    def narrowed(self, ancillas: int) -> "FrontGoal":
        """The goal of a lesser search within so many ancillas. It shares the points and the proofs."""
        goal = copy.copy(self)
        goal.keeps_front = False
        goal.problem = attrs.evolve(self.problem, ancillas=ancillas, measure=False, front=False, effort=policy.NARROWER)
        goal.best = next((each.circuit for each in reversed(self.points) if each.circuit.ancillas <= ancillas), None)
        return goal

    def _is_new(self, circuit: Circuit) -> bool:
        return not any(self._beats(point.circuit, circuit) for point in self.points)

    def _beats(self, first: Circuit, second: Circuit) -> bool:
        if (first.toffolis, first.ancillas) == (second.toffolis, second.ancillas):
            return self.rank(first) <= self.rank(second)
        return first.toffolis <= second.toffolis and first.ancillas <= second.ancillas

    def _add(self, new: Point) -> None:
        if self._is_new(new.circuit):
            kept = [point for point in self.points if not self._beats(new.circuit, point.circuit)]
            self.points[:] = sorted([*kept, new], key=lambda point: point.circuit.ancillas)


def fill_gaps(goal: FrontGoal, entries: list[Entry], session: Session) -> None:
    """Search again on fewer ancillas, wherever the strategies have offered no point by themselves."""
    clock = session.clock
    for ancillas in _budgets(goal.points):
        if clock.cuts_at(clock.limit) or (not ancillas and goal.forms.needs_ancilla):
            return
        narrow, within = goal.narrowed(ancillas), copy.copy(session)
        within.settings = attrs.evolve(session.settings, ancillas=ancillas)
        session.progress(f"within {count(ancillas, 'ancilla')}")
        slot = Slot(math.inf, clock.toward(clock.limit, policy.STEP))
        Portfolio(narrow, entries, within, outer=slot).run(session.settings.measure)
        session.delegated |= within.delegated
        if narrow.best is None:
            return


def _budgets(points: list[Point]) -> Iterator[int]:
    """Numbers of ancillas, descending, each at the top of a stretch that has no point yet. The points may grow."""
    widest = points[-1].circuit.ancillas
    tops = {widest * part // _STRETCHES for part in range(_STRETCHES)}
    tops = {top for top in tops | {1 << power for power in range((widest // _STRETCHES).bit_length())} if top < widest}
    # Below the narrowest of several large circuits, a search only recomputes at length, and mostly in vain.
    least = points[0].circuit.ancillas if len(points) > 2 and points[-1].circuit.toffolis > policy.LARGE else 0
    for top in sorted((top for top in tops if top >= least), reverse=True):
        below = max((other for other in tops if other < top), default=-1)
        if not any(below < point.circuit.ancillas <= top for point in points):
            yield top
