"""How the strategies of one phase share it: builders take turns, and improvers back off while they fail."""

import math
from collections import Counter, deque

from thsynth._search import policy
from thsynth._search.clock import Slot
from thsynth._search.goals import Goal, Outclassed
from thsynth._search.runner import Outcome, Runner
from thsynth._search.session import Session
from thsynth._values.circuit import Circuit
from thsynth._values.function import Function


class Turns:
    def __init__(self, goal: Goal, session: Session, outer: Slot) -> None:
        self.goal, self.session, self._outer = goal, session, outer
        self.runners: list[Runner] = []
        self.winner: Runner | None = None
        self._fresh: deque[Runner] = deque()
        """The builders that have had no turn yet."""
        self._resting: deque[Runner] = deque()
        self._halfway, self._end = math.inf, outer.end

    @property
    def ticks(self) -> int:
        return sum(runner.ticks for runner in self.runners)

    def _build(self, runners: list[Runner], end: float) -> None:
        """The builders take turns, a result each turn."""
        builders = [runner for runner in runners if not runner.strategy.improves and not runner.error]
        if isinstance(self.goal.problem.spec, Function):  # Its matrix hides what the table shows.
            builders.sort(key=lambda runner: Function not in runner.strategy.takes)
        self._end = end if len(builders) == len(runners) else self.session.clock.toward(end, policy.MOST)
        for runner in builders:
            runner.begin(self._slot(self._end))
        self._fresh, self._resting = deque(builders), deque()
        while (self._fresh or self._resting) and not self._is_decided():
            self._take_turn((self._fresh or self._resting).popleft())
        self._fresh.clear()

    def _improve(self, runners: list[Runner], end: float, after_passes: bool = False) -> None:
        """Each improver has a turn, and another whenever one of the others has since saved a Toffoli."""
        goal, improvers = self.goal, [runner for runner in runners if runner.strategy.improves]
        if not isinstance(goal.best, Circuit):
            for runner in improvers:
                runner.step_aside("it improves a circuit, and there is none")
            return
        able = [runner for runner in improvers if goal.has_room() and runner.accepts()]
        waiting = [runner for runner in able if not (after_passes and runner.strategy.linear)]
        failures, rests_until = Counter[Runner](), Counter[Runner]()
        while waiting and goal.has_room() and not self.session.clock.cuts_at(min(end, self._outer.late)):
            runner = min(waiting, key=lambda each: (not each.strategy.linear, max(rests_until[each], self.ticks)))
            waiting.remove(runner)
            if self._improve_by(runner, 1 / policy.backoff(failures[runner]), end, policy.STEP if waiting else 1.0):
                failures[runner] = 0
                waiting += [other for other in able if other is not runner and other not in waiting and not other.error]
            else:
                failures[runner] += 1
                rests_until[runner] = self.ticks + (policy.backoff(failures[runner]) - 1) * runner.spent

    def poll(self, slot: Slot) -> None:
        """Once a turn has taken half the time left, run those that have had none: that is the reserve."""
        clock = self.session.clock
        while self._fresh and clock.elapsed > self._halfway and not self._is_decided():
            self._take_turn(self._fresh.popleft())
            self._halfway = 0.0
            if self.goal.is_reached():
                raise Outclassed("another strategy found a minimal result meanwhile")
        clock.poll_until(self._outer.end if self.goal.best is None else slot.end)

    def outcomes(self) -> tuple[Outcome, ...]:
        otherwise = "the search was over before it was done"
        if self.goal.is_reached() or (isinstance(self.goal.best, Circuit) and not self.goal.has_room()):
            otherwise = "a result met the lower bound"
        elif self.session.clock.ran_out:
            otherwise = "the time limit ended the search"
        return tuple(runner.outcome(runner is self.winner, otherwise) for runner in self.runners)

    def _improve_by(self, runner: Runner, effort: float, end: float, share: float) -> bool:
        """One turn, with this share of the time left. Return whether it saved a Toffoli."""
        clock, goal = self.session.clock, self.goal
        before = renewed_at = goal.toffolis
        runner.begin(self._slot(clock.toward(end, share)), effort)
        while runner.advance() and goal.has_room():
            if goal.toffolis < policy.RENEWING * renewed_at:
                runner.slot, renewed_at = self._slot(clock.toward(end, share)), goal.toffolis
        return goal.toffolis < before

    def _take_turn(self, runner: Runner) -> None:
        self._halfway = self.session.clock.toward(self._end, policy.STEP)
        if runner.advance():
            self._resting.append(runner)

    def _slot(self, end: float) -> Slot:
        return Slot(min(self.session.clock.toward(end, policy.MOST), self._outer.late), end)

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
        if cost is None or self.winner is None or not self.winner.is_input:
            return False
        return cost.gates > (cost.toffolis + 2) * wires * (wires + 4)
