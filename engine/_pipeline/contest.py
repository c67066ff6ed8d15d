"""Strategies take turns at one goal, a result each turn, until the goal is reached or all are spent."""

import logging
from collections import deque
from collections.abc import Callable, Iterator
from typing import Literal

import attrs

from thsynth._host.registry import INPUT, PLUGIN_FAULTS, Entry, describe, registry
from thsynth._host.strategy import Context, Cost, Problem, Strategy
from thsynth._pipeline.clock import Clock, Stop
from thsynth._pipeline.goals import CircuitGoal, Goal, Outclassed
from thsynth._pipeline.refinery import Refinery
from thsynth._pipeline.settings import Settings
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError, NoResultError, VerificationError
from thsynth._values.matrix import Matrix
from thsynth._values.word import Word

Status = Literal["won", "lost", "declined", "failed", "not run"]

_LATE_SHARE = 0.8
_log = logging.getLogger("thsynth")


@attrs.frozen
class Outcome:
    """What became of one strategy. `detail` says why it declined, failed or stopped."""

    name: str
    status: Status
    version: str | None = None
    detail: str = ""
    seconds: float = 0.0


class Session:
    """What a contest shares with the contests for its remainders."""

    def __init__(self, settings: Settings, progress: Callable[[str], None] | None = None) -> None:
        self.settings = settings
        self.clock = Clock(settings.time_limit)
        self.refinery = Refinery(self.clock)
        self.progress = progress or (lambda _: None)
        self.faults: dict[str, str] = {}

    @property
    def warnings(self) -> list[str]:
        failed = [f"strategy {name!r} failed: {reason}" for name, reason in self.faults.items()]
        return [*map(str, registry().failures), *failed, *self.refinery.warnings]


class _Input(Strategy):
    name = INPUT

    def __init__(self, origin: Word | Circuit) -> None:
        self._origin = origin

    def run(self, problem: Problem, context: Context) -> Iterator[Word | Circuit]:
        yield self._origin


def input_entry(origin: Word | Circuit) -> Entry:
    """The word or circuit that the matrix came from, as a competitor."""
    return Entry("strategy", INPUT, _Input(origin), "", None)


class Contest:
    def __init__(self, goal: Goal, entries: list[Entry], session: Session, busy: tuple[str, ...] = ()) -> None:
        self.goal = goal
        self.session = session
        self.busy = busy
        """The strategies that are waiting for this contest's result."""
        self.runners = [Runner(entry, self) for entry in entries]
        self.winner: Runner | None = None
        self._fresh = deque(self.runners)
        self._resting: deque[Runner] = deque()
        self._halfway = 0.0

    def run(self) -> None:
        while (self._fresh or self._resting) and not self.is_decided():
            self._take_turn((self._fresh or self._resting).popleft())

    def is_decided(self) -> bool:
        if self.goal.is_reached() and not self._input_is_long():
            return True
        # With no result yet, each strategy still gets its first turn; it ends at its first poll.
        return (self.winner is not None or not self._fresh) and self.session.clock.is_past()

    def share_time(self) -> None:
        """Once a turn has taken half the time left, run those that have had none: that is the reserve."""
        while self._fresh and self.session.clock.elapsed > self._halfway and not self.is_decided():
            self._take_turn(self._fresh.popleft())
            self._halfway = 0.0
            if self.goal.is_reached():
                raise Outclassed("another strategy found a minimal result meanwhile")

    def outcomes(self) -> tuple[Outcome, ...]:
        return tuple(runner.outcome(runner is self.winner) for runner in self.runners)

    def _input_is_long(self) -> bool:
        """An input can have the fewest Toffolis and still far more other gates than it needs."""
        cost, wires = self.goal.to_beat, self.goal.problem.matrix.qubits
        if cost is None or self.winner is None or self.winner.entry.name != INPUT:
            return False
        return cost.gates > (cost.toffolis + 2) * wires * (wires + 4)

    def _take_turn(self, runner: "Runner") -> None:
        clock = self.session.clock
        self._halfway = (clock.elapsed + clock.limit) / 2
        if runner.advance():
            self._resting.append(runner)


class Runner(Context):
    """One strategy in one contest."""

    def __init__(self, entry: Entry, contest: Contest) -> None:
        self.entry = entry
        self.error: BaseException | None = None
        self.has_result = False
        self.letters: int | None = None
        """The length of the word behind its best result."""
        self._contest = contest
        self._session = contest.session
        self._results = self._produce()
        self._status: Status = "not run"
        self._detail = ""
        self._seconds = 0.0

    def poll(self, letters: int = 0) -> None:
        self._contest.share_time()
        self._session.clock.poll()
        if letters:
            self._contest.goal.check_letters(letters)

    @property
    def to_beat(self) -> Cost | None:
        return self._contest.goal.to_beat

    def running_late(self) -> bool:
        return self._session.clock.is_past(_LATE_SHARE)

    def progress(self, message: str) -> None:
        self._session.progress(" > ".join([*self._contest.busy, self.entry.name]) + f": {message}")

    def solve(self, matrix: Matrix) -> Circuit | None:
        busy = (*self._contest.busy, self.entry.name)
        others = [entry for entry in registry().entries("strategy") if entry.name not in busy]
        problem = attrs.evolve(self._contest.goal.problem, matrix=matrix.padded(), gate_set="h", wants_word=False)
        goal = CircuitGoal(problem, self._session.refinery, self._session.clock, self.to_beat)
        Contest(goal, others, self._session, busy).run()
        return goal.best

    def advance(self) -> bool:
        """Take one result to the goal. Return whether there may be more."""
        start = self._session.clock.elapsed
        self._status = "lost"
        try:
            return self._offer_next()
        except Stop as stop:
            self._detail = str(stop)
        except (NoResultError, LimitError) as error:
            self._status, self._detail = "lost" if self.has_result else "declined", str(error)
        except PLUGIN_FAULTS as error:
            self._fail(error)
        finally:
            self._seconds += self._session.clock.elapsed - start
        return False

    def outcome(self, won: bool) -> Outcome:
        status = "won" if won else self._status
        return Outcome(self.entry.name, status, self.entry.version, self._detail, round(self._seconds, 6))

    def _produce(self) -> Iterator[Word | Circuit]:
        strategy, goal = self.entry.component, self._contest.goal
        problem = attrs.evolve(goal.problem, options=self._session.settings.options_for(self.entry))
        if reason := strategy.decline(problem):
            raise NoResultError(reason)
        self.progress("starting")
        results = strategy.run(problem, self)
        if results is None or isinstance(results, Word | Circuit):
            raise TypeError("run() must yield its results")
        yield from results
        if not self.has_result:
            raise NoResultError("it found nothing" + (" better" if goal.to_beat else ""))

    def _offer_next(self) -> bool:
        for result in self._results:
            if not isinstance(result, Word | Circuit):
                raise TypeError(f"it yielded {result!r:.60}, not a Word or a Circuit")
            if self._contest.goal.offer(result):
                self._contest.winner = self
                self.letters = len(result) if isinstance(result, Word) else None
            self.has_result = True
            return True
        return False

    def _fail(self, error: BaseException) -> None:
        wrong = isinstance(error, VerificationError)
        self._status, self.error = "failed", error
        self._detail = f"its result is wrong: {error}" if wrong else describe(error)
        self._session.faults[self.entry.name] = self._detail
        _log.debug("strategy %r failed", self.entry.name, exc_info=error)
