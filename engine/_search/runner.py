"""One strategy in one portfolio: the Context that it is given, and what became of it."""

import logging
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, Protocol

import attrs

from thsynth._host.faults import Stop, describe, shown
from thsynth._host.registry import INPUT, Entry
from thsynth._host.strategy import Context, Cost, Problem, Strategy
from thsynth._search import policy
from thsynth._search.clock import OutOfTime, Slot
from thsynth._search.evidence import Offer
from thsynth._search.forms import describe_spec
from thsynth._search.goals import Goal, UnwritableError
from thsynth._search.session import Session
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError, NoResultError, UndecidedError, VerificationError
from thsynth._values.function import Function
from thsynth._values.permutation import Permutation
from thsynth._values.spec import Spec
from thsynth._values.word import Word

Status = Literal["won", "lost", "declined", "failed", "not run"]

FINISHED = "it finished"
_WORTH_TELLING = 100_000  # gates
_log = logging.getLogger("thsynth")


@attrs.frozen
class Outcome:
    """What became of one strategy. `detail` says why it declined, failed or stopped, and `ticks` is its work."""

    name: str
    status: Status
    version: str | None = None
    detail: str = ""
    seconds: float = 0.0
    ticks: int = 0


class Scheduler(Protocol):
    """What a runner needs of its portfolio."""

    goal: Goal
    session: Session
    busy: tuple[str, ...]
    winner: "Runner | None"

    def poll(self, slot: Slot) -> None: ...

    @property
    def solve(self) -> Callable[..., Circuit | None]: ...


class _DeclinedError(NoResultError):
    pass


class Runner(Context):
    def __init__(self, entry: Entry, portfolio: Scheduler) -> None:
        self.entry = entry
        self.strategy: Strategy = entry.component
        self.slot = Slot(0.0, 0.0)
        self.effort = portfolio.goal.problem.effort
        self.error: BaseException | None = None
        self.was_stopped = False
        self.timed_out = False
        """Whether the clock cut its last turn short."""
        self.has_result = False
        self.letters: int | None = None
        """The length of the word behind its best result."""
        self._portfolio = portfolio
        self._session = portfolio.session
        self._results: Iterator[Offer] = iter(())
        self._has_searched = False
        self._effort_share = 1.0
        self._earlier_ticks = 0
        self._status: Status = "not run"
        self._detail = self._unwritable = ""
        self._seconds = 0.0

    def poll(self, letters: int = 0) -> None:
        self._has_searched = True
        self._portfolio.poll(self.slot)
        if letters:
            self._portfolio.goal.check_letters(letters)

    @property
    def to_beat(self) -> Cost | None:
        return self._portfolio.goal.to_beat

    @property
    def best(self) -> Circuit | None:
        best = self._portfolio.goal.best
        if not isinstance(best, Circuit):
            return None
        return best if self._understands(best) and (self.strategy.measurement or not best.measurements) else None

    @property
    def lower_bound(self) -> int:
        return self._portfolio.goal.lower_bound

    def running_late(self) -> bool:
        self.timed_out |= (is_late := self._session.clock.cuts_at(self.slot.late))
        return is_late

    def progress(self, message: str) -> None:
        self._session.progress(" > ".join([*self._portfolio.busy, self.entry.name]) + f": {message}")

    def solve(
        self,
        matrix: Spec,
        *,
        effort: float = 1.0,
        ancillas: int | None = None,
        below: float | None = None,
        quick: bool | None = None,
        measure: bool = False,
    ) -> Circuit | None:
        self._has_searched = True
        return self._portfolio.solve(self, matrix, effort, ancillas, below, quick, measure)

    def accepts(self) -> bool:
        """Whether the strategy takes the problem. If not, its outcome says why."""
        return not self.error and self._guarded(lambda: self._problem() is not None)

    @property
    def is_input(self) -> bool:
        return self.entry.name == INPUT

    @property
    def ticks(self) -> int:
        return self._earlier_ticks + self.spent

    def begin(self, slot: Slot, effort: float = 1.0) -> None:
        self._earlier_ticks, self.spent = self.ticks, 0
        self.slot, self._effort_share, self._results = slot, effort, self._produce()

    def advance(self) -> bool:
        """Take one result to the goal. Return whether there may be more."""
        return self._guarded(self._offer_next)

    def step_aside(self, reason: str) -> None:
        if self._status in ("not run", "declined"):
            self._status, self._detail = "declined", reason

    def outcome(self, won: bool, otherwise: str) -> Outcome:
        """`otherwise` is why it stopped, if it had more to do."""
        status, detail = "won" if won else self._status, self._detail or otherwise
        return Outcome(self.entry.name, status, self.entry.version, detail, round(self._seconds, 6), self.ticks)

    def _guarded(self, step: Callable[[], bool]) -> bool:
        start = self._session.clock.elapsed
        try:
            return step()
        except KeyboardInterrupt:
            raise
        except Stop as stop:
            self._status, self._detail, self.timed_out = "lost", str(stop), isinstance(stop, OutOfTime)
            self.was_stopped = True
        except _DeclinedError as reason:
            self.step_aside(str(reason))
        except UndecidedError as error:
            self._status, self._detail = "lost", f"its circuit could not be verified: {describe(error)}"
        except (NoResultError, LimitError) as error:
            self._status = "lost" if self._has_searched or self.has_result else "declined"
            self._detail = describe(error)
        except BaseException as error:
            self._fail(error)
        finally:
            self._seconds += self._session.clock.elapsed - start
        return False

    def _problem(self) -> Problem:
        """The problem as this strategy takes it. Raises if it declines."""
        goal, strategy = self._portfolio.goal, self.strategy
        given = goal.problem.spec
        spec = given if strategy.improves else goal.forms.first_of(strategy.takes)
        if strategy.improves and isinstance(given, Circuit) and not self._understands(given) and (best := self.best):
            spec = Circuit.from_arrays(best.qubits, best.codes, best.operands, best.ancillas, given.signature)
        if not self._understands(spec) or (strategy.improves and not self._understands(goal.best)):
            raise _DeclinedError("it does not take classical control")
        if spec is None:
            kinds = " or ".join(kind.__name__ for kind in strategy.takes)
            raise _DeclinedError(f"it takes the kind {kinds}, and this is {describe_spec(given)}")
        is_answered = isinstance(given, Function) and spec is not given and goal.best is not None
        is_second_opinion = is_answered or (isinstance(spec, Function | Permutation) and self._is_hard_to_beat())
        self.effort = goal.problem.effort * self._effort_share * (policy.SECOND_OPINION if is_second_opinion else 1)
        is_quick = goal.problem.quick or is_answered
        options = self._session.options_for(self.entry)
        problem = attrs.evolve(goal.problem, matrix=spec, options=options, effort=self.effort, quick=is_quick)
        if reason := strategy.decline(problem):
            if not isinstance(reason, str | bool):
                raise TypeError(f"decline() returned {shown(reason)}, not a reason or None")
            raise _DeclinedError(reason)
        return problem

    def _understands(self, value: object) -> bool:
        return self.strategy.classical_control or not isinstance(value, Circuit) or value.is_basic

    def _is_hard_to_beat(self) -> bool:
        """Whether this builder comes after one that got near the bound."""
        cost, winner = self.to_beat, self._portfolio.winner
        if not cost or not winner or winner.is_input or self.strategy.improves:
            return False
        is_bounded = not cost.ancillas and not self._portfolio.goal.problem.measure
        return is_bounded and cost.toffolis <= policy.NEAR * self.lower_bound

    def _produce(self) -> Iterator[Offer]:
        problem = self._problem()
        self.progress("starting")
        self._status, self._detail, self.timed_out = "lost", "", False
        results = self.strategy.run(problem, self)
        if isinstance(results, Word | Circuit) or not isinstance(results, Iterable):
            raise TypeError("run() must yield its results")
        yield from results
        if self.timed_out:
            self._detail = "the time limit made it finish early"
        elif self._unwritable:
            self._detail = self._unwritable
        else:
            self._detail = FINISHED if self.has_result else "it found nothing" + " better" * bool(self.to_beat)

    def _offer_next(self) -> bool:
        for result in self._results:
            if not isinstance(result, Word | Circuit) and not _has_steps(result):
                raise TypeError(f"it yielded {shown(result)}, not a Word or a Circuit")
            goal, before = self._portfolio.goal, self._portfolio.goal.best
            if isinstance(result, Circuit) and len(result) > _WORTH_TELLING:
                self.progress(f"cleaning up and proving {result.toffolis:,} Toffolis in {len(result):,} gates")
            try:
                goal.offer(result, self.solve, self.entry.name)
                self._unwritable = ""
            except UnwritableError as error:  # A later result may do.
                self._unwritable = str(error)
            finally:  # An offer that runs out of time may still leave a better result.
                if goal.best is not before:
                    self._portfolio.winner = self
                    self.letters = len(result) if isinstance(result, Word) else None
            self.has_result = True
            return True
        return False

    def _fail(self, error: BaseException) -> None:
        wrong = isinstance(error, VerificationError)
        self._status, self.error = "failed", error
        self._detail = "its result is wrong: " * wrong + describe(error)
        self._session.faults[self.entry.name] = self._detail
        self._session.errors.append(error)
        _log.debug("strategy %r failed", self.entry.name, exc_info=error)


def _has_steps(value: object) -> bool:
    from thsynth.algebra import Derivation  # loaded late, for a quick start
    from thsynth.algebra._rewriting import Rebuilt

    return isinstance(value, Derivation | Rebuilt)
