"""Who runs when. Builders take turns, a result each turn, and then improvers work on the best circuit."""

import math
from collections import deque
from collections.abc import Iterator

import attrs

from thsynth._host.registry import INPUT, Entry
from thsynth._host.strategy import Context, Cost, Problem, Strategy
from thsynth._search.clock import Term
from thsynth._search.forms import Forms
from thsynth._search.goals import CircuitGoal, Goal, Outclassed
from thsynth._search.runner import Outcome, Runner
from thsynth._search.session import Session
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.function import Function
from thsynth._values.matrix import Matrix
from thsynth._values.spec import Spec
from thsynth._values.word import Word

# Shares of the time left. They are ceilings: searches count their steps, and most end long before.
_BEFORE_LATE = 0.8
_BEFORE_IMPROVERS = 0.8
_BEFORE_NEXT_IMPROVER = 0.5
_BEFORE_MEASURING = 0.6

_LEAST_EFFORT_IMPROVED = 0.1


class _Input(Strategy):
    name = INPUT
    takes = (object,)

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


class Contest:
    def __init__(
        self, goal: Goal, entries: list[Entry], session: Session, busy: tuple[str, ...] = (), outer: Term | None = None
    ) -> None:
        self.goal = goal
        self.session = session
        self.busy = busy
        """The strategies that are waiting for this contest's result."""
        self.runners = [Runner(entry, self) for entry in entries]
        self.winner: Runner | None = None
        self._outer = outer or Term(math.inf, session.clock.limit)
        self._fresh: deque[Runner] = deque()
        self._resting: deque[Runner] = deque()
        self._halfway = math.inf
        self._end = self._outer.end

    def run(self, measure: bool = False) -> None:
        """The contest without measurement always comes first, so that allowing it never makes a result worse."""
        clock, goal, end = self.session.clock, self.goal, self._outer.end
        measuring = [runner for runner in self.runners if measure and runner.strategy.measurement]
        unitary_end = clock.toward(end, _BEFORE_MEASURING) if measuring else end
        self._build(self.runners, unitary_end)
        self._improve(self.runners, unitary_end)
        if measuring:
            ancillas = self.session.settings.ancilla_budget(goal.problem.spec, measure=True)
            goal.problem = attrs.evolve(goal.problem, measure=True, ancillas=ancillas)
            builds = isinstance(goal.problem.spec, Function)
            self._improve(measuring, clock.toward(end, _BEFORE_NEXT_IMPROVER) if builds else end)
            before = goal.best
            self._build(measuring, end)
            if goal.best is not before:
                self._improve(measuring, end)

    def solve(
        self, asker: Runner, spec: Spec, effort: float, ancillas: int | None, below: float | None, quick: bool | None
    ) -> Circuit | None:
        """A contest of its own for a piece of the asker's work."""
        if not isinstance(spec, Spec):
            raise InputError(f"solve takes a Matrix or another spec, not {spec!r:.40}")
        spec = spec.padded() if isinstance(spec, Matrix) else spec
        whole, busy = self.goal.problem, (*self.busy, asker.entry.name)
        quick = (whole.quick or asker.effort * effort < _LEAST_EFFORT_IMPROVED) if quick is None else quick
        is_thorough = not quick
        problem = Problem(
            spec,
            ancillas=whole.ancillas if ancillas is None else ancillas,
            seed=whole.seed,
            minimize=whole.minimize if is_thorough else "toffolis",
            effort=asker.effort * effort,
            jobs=whole.jobs,
            quick=quick,
        )
        ceiling = self.goal.to_beat if below is None else Cost(math.ceil(below), 0, 0) if below < math.inf else None
        goal = CircuitGoal(problem, Forms(spec), self.session, ceiling)
        entries = [input_entry(spec)] if isinstance(spec, Circuit) else []
        entries += [entry for entry in self.session.helpers(busy) if is_thorough or not entry.component.improves]
        end = asker.term.end if self.goal.best is not None else self._outer.end
        Contest(goal, entries, self.session, busy, Term(asker.term.late, end)).run()
        return goal.best

    def poll(self, term: Term) -> None:
        """Once a turn has taken half the time left, run those that have had none: that is the reserve."""
        clock = self.session.clock
        while self._fresh and clock.elapsed > self._halfway and not self._is_decided():
            self._take_turn(self._fresh.popleft())
            self._halfway = 0.0
            if self.goal.is_reached():
                raise Outclassed("another strategy found a minimal result meanwhile")
        clock.poll_until(self._outer.end if self.goal.best is None else term.end)

    def outcomes(self) -> tuple[Outcome, ...]:
        return tuple(runner.outcome(runner is self.winner) for runner in self.runners)

    def _build(self, runners: list[Runner], end: float) -> None:
        builders = [runner for runner in runners if not runner.strategy.improves and not runner.error]
        if isinstance(self.goal.problem.spec, Function):  # Its matrix hides what the table shows.
            builders.sort(key=lambda runner: Function not in runner.strategy.takes)
        self._end = end if len(builders) == len(runners) else self.session.clock.toward(end, _BEFORE_IMPROVERS)
        term = self._term(self._end)
        for runner in builders:
            runner.begin(term)
        self._fresh, self._resting = deque(builders), deque()
        while (self._fresh or self._resting) and not self._is_decided():
            self._take_turn((self._fresh or self._resting).popleft())
        self._fresh.clear()

    def _improve(self, runners: list[Runner], end: float) -> None:
        """Each improver has a turn, and another whenever one of the others has since saved a Toffoli."""
        clock, goal = self.session.clock, self.goal
        improvers = [runner for runner in runners if runner.strategy.improves]
        if not isinstance(goal.best, Circuit):
            for runner in improvers:
                runner.step_aside("it improves a circuit, and there is none")
            return
        waiting = deque(runner for runner in improvers if goal.has_room() and runner.accepts())
        able = list(waiting)
        while waiting and goal.has_room() and not clock.cuts_at(min(end, self._outer.late)):
            runner, before = waiting.popleft(), goal.best.toffolis
            runner.begin(self._term(clock.toward(end, _BEFORE_NEXT_IMPROVER) if waiting else end))
            while runner.advance() and goal.has_room():
                pass
            if goal.best.toffolis < before:
                waiting += [other for other in able if other is not runner and other not in waiting and not other.error]

    def _term(self, end: float) -> Term:
        return Term(min(self.session.clock.toward(end, _BEFORE_LATE), self._outer.late), end)

    def _is_decided(self) -> bool:
        if self.goal.is_reached() and not self._input_is_long():
            return True
        if self.winner is not None:
            return self.session.clock.cuts_at(self._end)
        # With no result yet, each strategy still gets its first turn; it ends at its first poll.
        return not self._fresh and self.session.clock.cuts_at(self._outer.end)

    def _input_is_long(self) -> bool:
        """An input can have the fewest Toffolis and still far more other gates than it needs."""
        cost, wires = self.goal.to_beat, self.goal.problem.spec.qubits
        if cost is None or self.winner is None or self.winner.entry.name != INPUT:
            return False
        return cost.gates > (cost.toffolis + 2) * wires * (wires + 4)

    def _take_turn(self, runner: Runner) -> None:
        self._halfway = self.session.clock.toward(self._end, 0.5)
        if runner.advance():
            self._resting.append(runner)
