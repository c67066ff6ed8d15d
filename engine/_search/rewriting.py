"""Takes a strategy's result through rewrites and lowering, and finds who is at fault if it goes wrong."""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from thsynth._host.faults import SIGNALS, describe, shown
from thsynth._host.registry import Entry, registry
from thsynth._host.rewrite import RewriteContext, Solve, solve_nothing
from thsynth._host.strategy import Cost, GateSet
from thsynth._proof.steps import Merge, Merges, Reason
from thsynth._search import policy
from thsynth._search.clock import Clock, OutOfTime
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError, NoResultError, UndecidedError, VerificationError
from thsynth._values.gate import Gate
from thsynth._values.word import Word
from thsynth._words.lowering import estimate_toffolis, lower_polling

# A result that arrives at the deadline may take this much longer to become usable.
_GRACE_SECONDS = 1.0


class Order(NamedTuple):
    """What a result is to become."""

    gate_set: GateSet
    ancillas: int = 0
    rank: Callable[[Circuit], tuple[int, ...]] = Cost.of
    solve: Solve = solve_nothing
    raw: bool = False
    """Leave out the clean-ups."""


class Stage(NamedTuple):
    """A result, the rewrite that made it, and what it was made from."""

    value: Any
    rewrite: str | None = None
    previous: "Stage | None" = None
    reason: Reason | None = None
    """Why it equals the previous one, if the rewrite said so."""


class Rewriter:
    def __init__(self, clock: Clock, trace: Callable[[str], None] | None = None) -> None:
        self._clock = clock
        self._trace = trace
        self._faults: dict[str, str] = {}
        self._left_out: set[str] = set()
        """The rewrites that are at work, or whose results cannot be proved."""

    @property
    def warnings(self) -> list[str]:
        return [f"rewrite {name!r} failed and was left out: {why}" for name, why in self._faults.items()]

    def word(self, word: Word, order: Order) -> Stage:
        return self._converted(self._cleaned(Stage(_own(word)), order), order)

    def circuit(self, result: Word | Circuit, qubits: int, order: Order) -> Stage:
        if isinstance(result, Word):
            stage = self._cleaned(Stage(_own(result)), order)
            stage = Stage(lower_polling(stage.value, qubits, order.ancillas, self._poll), None, stage)
        elif result.ancillas > order.ancillas:
            raise NoResultError(f"its circuit has {result.ancillas} ancillas, with {order.ancillas} allowed")
        else:
            stage = Stage(_own(result))
        return self._converted(self._cleaned(stage, order), order)

    def confirm(self, stage: Stage, prove: Callable[[Stage], object]) -> bool:
        """Prove the last stage. False means that a rewrite stood in the way and is now left out: try again."""
        try:
            prove(stage)
        except (VerificationError, UndecidedError) as error:
            if stage.previous is not None and not self.confirm(stage.previous, prove):
                return False
            if stage.rewrite is None:
                raise
            if isinstance(error, VerificationError):
                self._faults[stage.rewrite] = f"it changed the operator, and {error}"
            self._left_out.add(stage.rewrite)
            return False
        return True

    def _cleaned(self, stage: Stage, order: Order) -> Stage:
        """Run the clean-ups in turn, until none of them gains anything."""
        entries = [] if order.raw else self._rewrites(stage, None)
        poll = self._clock.poll_for(policy.STEP)  # They can be done without, and their proof needs the rest.
        waiting = entries.copy()
        while waiting:
            entry, old = waiting.pop(0), stage.value
            try:
                later = self._apply(entry, stage, order._replace(ancillas=getattr(old, "ancillas", 0)), poll)
            except OutOfTime:
                break
            except (NoResultError, LimitError):
                continue
            if later is None or (new := later.value) == old or not _is_worth_keeping(new, old, order):
                continue
            if self._trace:
                self._trace(f"{entry.name}: {len(old):,} letters become {len(new):,}")
            stage = later
            if not _is_worth_keeping(old, new, order):
                waiting += [other for other in entries if other not in waiting and other.name not in self._faults]
        return stage

    def _converted(self, stage: Stage, order: Order) -> Stage:
        if is_over(stage.value, order.gate_set):
            return stage
        for entry in self._rewrites(stage, order.gate_set):
            if converted := self._apply(entry, stage, order, self._poll):
                cleaned = self._cleaned(converted, order)
                return cleaned if is_over(cleaned.value, order.gate_set) else converted
        refusal = f"no working rewrite reaches the gate set {order.gate_set}"
        raise NoResultError("; ".join([refusal, *self.warnings]))

    def _rewrites(self, stage: Stage, gate_set: GateSet | None) -> list[Entry]:
        return [
            entry
            for entry in self._installed
            if isinstance(stage.value, entry.component.takes)
            and entry.component.gate_set == gate_set
            and (entry.component.measurement or not _measures(stage.value))
            and (entry.component.classical_control or getattr(stage.value, "is_basic", True))
            and entry.name not in self._faults
            and entry.name not in self._left_out
        ]

    def _apply(self, entry: Entry, stage: Stage, order: Order, poll: Callable[[], None]) -> Stage | None:
        """The rewrite's result, or None if the rewrite is faulty."""
        subject, gate_set, merges = stage.value, entry.component.gate_set, list[Merge]()
        context = RewriteContext(
            ancillas=order.ancillas,
            poll=poll,
            trace=self._trace,
            solve=order.solve,
            rules=self._rules,
            merged=lambda earlier, later, gates: merges.append(_merge(earlier, later, gates)),
        )
        self._left_out.add(entry.name)  # from the pieces that it solves
        try:
            value = entry.component.apply(subject, context)
            _check_shape(value, subject, gate_set, order.ancillas)
        except (*SIGNALS, NoResultError, LimitError):
            raise
        except BaseException as error:
            self._faults[entry.name] = describe(error)
            return None
        finally:
            self._left_out.discard(entry.name)
        return Stage(_own(value), entry.name, stage, Merges(tuple(merges)) if merges else None)

    @functools.cached_property
    def _installed(self) -> list[Entry]:
        return registry().entries("rewrite")

    @functools.cached_property
    def _rules(self) -> tuple[Any, ...]:
        return tuple(entry.component for entry in registry().entries("rule"))

    def _poll(self) -> None:
        self._clock.poll(_GRACE_SECONDS)


def _own(value: Any) -> Any:
    """A plugin's subclass could show one circuit to the checker, and another to the user."""
    if type(value) in (Word, Circuit):
        return value
    if isinstance(value, Word):
        return Word(value.dimension, value.letters)
    return Circuit.from_arrays(value.qubits, value.codes, value.operands, value.ancillas, value.signature)


def _merge(earlier: int, later: int, gates: Sequence[Gate]) -> Merge:
    return Merge(operator.index(earlier), operator.index(later), tuple(Gate.of(g.name, *g.wires) for g in gates))


def _check_shape(value: Any, subject: Word | Circuit, gate_set: GateSet | None, ancillas: int) -> None:
    if not isinstance(value, type(subject)) or _size(value) != _size(subject):
        raise TypeError(f"it turned {shown(subject)} into {shown(value)}")
    if getattr(value, "ancillas", 0) > ancillas:
        raise ValueError("it used more ancillas than allowed")
    if _measures(value) and not _measures(subject):
        raise ValueError("it brought in a measurement")
    if gate_set and not is_over(value, gate_set):
        raise ValueError(f"its result is not over the gate set {gate_set}")


def _size(value: Word | Circuit) -> int:
    return value.dimension if isinstance(value, Word) else value.qubits


def _measures(value: Word | Circuit) -> bool:
    return isinstance(value, Circuit) and value.measurements > 0


def is_over(value: Word | Circuit, gate_set: str) -> bool:
    if isinstance(value, Word):
        return gate_set == "h" or all(letter.levels for letter in value)
    return ("k" if gate_set == "h" else "h") not in value.counts()


def _is_worth_keeping(new: Any, old: Any, order: Order) -> bool:
    if isinstance(new, Word):
        savings = len(old) - len(new), estimate_toffolis(old) - estimate_toffolis(new)
        return min(savings) >= 0 and any(savings)
    return order.rank(new) <= order.rank(old)
