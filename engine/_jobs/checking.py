"""The user's own check of one operator against another."""

import contextlib
import functools
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from thsynth import limits
from thsynth._deciders import check
from thsynth._host.reader import Reading
from thsynth._jobs.final_measurements import difference, matched
from thsynth._jobs.posing import matrix_of, other_qubit_order
from thsynth._jobs.promises import claims_of, needs_proof, refusal, with_promises
from thsynth._jobs.proofs import first_proved
from thsynth._jobs.reading import as_reading
from thsynth._jobs.signs import negated
from thsynth._proof.dense import Operator, dimension_of
from thsynth._search.clock import Clock, OutOfTime
from thsynth._search.settings import QubitOrder, Settings
from thsynth._search.wires import Wires
from thsynth._values.circuit import Circuit
from thsynth._values.columns import qubits_for
from thsynth._values.errors import InputError, UndecidedError, VerificationError
from thsynth._values.function import Function
from thsynth._values.gate import Gate
from thsynth._values.integers import as_indices
from thsynth._values.isometry import Isometry
from thsynth._values.matrix import Matrix
from thsynth._values.spec import Spec
from thsynth._values.word import Word
from thsynth._values.wording import count

_HINT_SECONDS = 3.0  # or as long as the check took
_MOST_ANCILLA_GUESSES = 12

_Guess = tuple[str, Spec, Operator]
"""A hint on why A and B differ, and two that are equal if it is right."""


class Equality(NamedTuple):
    """The sense in which two are equal."""

    notes: list[str]
    assumes: list[str]
    exception: str | None = None
    """How their final measurements differ."""


def verify(
    expected: object,
    result: object,
    *,
    qubit_order: QubitOrder = "big",
    use: str | None = None,
    outputs: int | None = None,
    up_to_phase: bool = False,
    ancillas: Iterable[int] | None = None,
    time_limit: float = math.inf,
    zero: Wires = (),
    garbage: Wires = (),
    declared: bool = False,
    assume_valid: bool = False,
) -> None:
    """Return if `result` is proved to do what `expected` says. Both may be anything that `synthesize` takes.

    VerificationError names a basis state on which they differ, and says if they would agree with the qubits
    reversed, transposed, up to sign, or with other wires as ancillas. UndecidedError means that neither was shown.
    If `result` has more qubits, its leading block counts, unless `ancillas` lists its wires that start and end at 0.
    Final measurements do not count, but a warning says if they are of different wires.
    The last four keywords are promises about `expected`, as for `synthesize`.
    """
    settings = Settings(
        qubit_order=qubit_order,
        time_limit=time_limit,
        zero=zero,
        garbage=garbage,
        declared=declared,
        assume_valid=assume_valid,
    )
    first = with_promises(
        as_reading(expected, use=use, outputs=outputs, restricted=settings.restricts_inputs), settings
    )
    second = as_reading(result, restricted=settings.restricts_inputs or ancillas is not None)
    clock = Clock(settings.time_limit)
    if exception := compare(first, second, settings, clock, up_to_phase=up_to_phase, ancillas=ancillas).exception:
        warnings.warn(f"the circuits differ only in which wires they measure: {exception}", stacklevel=2)


def compare(
    first: Reading,
    second: Reading,
    settings: Settings,
    clock: Clock,
    *,
    up_to_phase: bool = False,
    ancillas: Iterable[int] | None = None,
) -> Equality:
    """As `verify`, with the promises already in `first`."""
    pair = _Pair(*_spec_first(first, second), settings.qubit_order == "little", clock)
    wires = pair.spare if ancillas is None else pair.checked_ancillas(as_indices(ancillas))
    operator = pair.arranged(wires)
    unpromised = _unpromised_constants(pair.spec, operator)
    assumes = [claims_of(pair.spec, "A")] if settings.assume_valid and needs_proof(pair.spec) else []
    if assumes and pair.spec == operator:  # To check a circuit against itself would be to prove its claims.
        return Equality([], assumes, difference(first, second))
    try:
        if not assumes:
            _check_is_operator(pair.spec, clock)
        claiming = _claiming(operator, unpromised)
        # The only other phase that is real is -1.
        is_negated = first_proved(pair.spec, [claiming, _negated(claiming)] if up_to_phase else [claiming], clock)
    except OutOfTime as stop:
        raise UndecidedError(f"{stop} before they were proved equal or told apart") from None
    except VerificationError as error:
        error.result = second.operator
        if unpromised:
            hint = f"B has {count(len(unpromised), 'constant wire')} that A lacks: see --zero and --declared"
        else:
            hint = _hint(_as_measured(first, second, up_to_phase), clock)
            hint = hint or _hint(_near_misses(pair, operator, wires is None, up_to_phase), clock)
        if hint:
            error.args = (f"{error}. {hint}",)
        raise
    notes = [*pair.notes(wires), *["B is minus A, which a global phase allows"] * is_negated]
    return Equality(notes, assumes, difference(first, second, wires or range(pair.extra)))


def _unpromised_constants(spec: Spec, operator: Operator) -> list[tuple[int, ...]]:
    """The constants of B that A does not give it. Its leading wires beyond A's start at 0 anyway."""
    if not isinstance(operator, Circuit) or not operator.signature.constants:
        return []
    extra = operator.qubits - spec.qubits
    given = {(wire, 0) for wire in range(extra)}
    if isinstance(spec, Circuit):
        given.update((wire + extra, value) for wire, value in spec.signature.constants)
    elif isinstance(spec, Function) and spec.use == "value":
        given.update((wire, 0) for wire in range(spec.inputs + extra, operator.qubits))
    return [pair for pair in operator.signature.constants if pair not in given]


def _claiming(operator: Operator, constants: Sequence[tuple[int, ...]]) -> Operator:
    """B with claims at its start that it has these constants."""
    if not constants or not isinstance(operator, Circuit):
        return operator
    flips = [Gate.flip(wire) for wire, value in constants if value]
    return Circuit(operator.qubits, [*flips, *(Gate.of("zero", wire) for wire, _ in constants), *flips]).then(operator)


def _spec_first(first: Reading, second: Reading) -> tuple[Reading, Reading]:
    """B must be an operator. If it is a table, and all of one, it becomes a matrix or takes A's place."""
    table = second.operator
    if isinstance(table, Operator):
        return first, second
    if not isinstance(table, Isometry) and not table.is_partial:
        if table.qubits <= limits.MAX_QUBITS:
            return first, Reading(table.matrix(), wired=second.wired)
        if isinstance(circuit := first.operator, Circuit) and circuit.qubits == table.qubits:
            if circuit.signature.constants or circuit.signature.garbage:
                raise InputError("A has constant or garbage wires, so B must be a circuit, not so wide a table")
            return second, first
    raise InputError(
        f"B must be a circuit, a word or a matrix, not this {type(table).__name__.lower()}. "
        "Put the function, permutation or state first"
    )


class _Pair:
    """A and B, with B's wires put in the order in which its leading block is to be A."""

    def __init__(self, first: Reading, second: Reading, is_little: bool, clock: Clock) -> None:
        spec = matrix_of(first, clock) if isinstance(first.operator, Word) else first.operator
        if is_little and first.wired:
            spec, is_little = (spec.reverse_qubits(), True) if isinstance(spec, Matrix | Circuit) else (spec, False)
        assert isinstance(second.operator, Operator)
        self.spec: Spec = spec
        self.operator: Operator = second.operator
        self.qubits = qubits_for(dimension_of(self.operator))
        self.extra = self.qubits - spec.qubits
        self._is_little, self._is_wired = is_little, second.wired
        self.spare = list(range(spec.qubits, self.qubits)) if 0 < self.extra == second.spare else None
        """B's further wires, if they are those of a larger device."""

    def checked_ancillas(self, wires: Sequence[int]) -> list[int]:
        width = self.operator.width if isinstance(self.operator, Circuit) else self.qubits
        if stray := [wire for wire in wires if not 0 <= wire < width]:
            raise InputError(f"B has the wires 0 to {width - 1}, so {stray[0]} cannot be an ancilla")
        listed = sorted({wire for wire in wires if wire < self.qubits})
        if len(listed) != self.extra:
            raise InputError(
                f"A has {self.spec.qubits} qubits, and B has {self.qubits - len(listed)} besides its ancillas. "
                "List just the wires that B has in addition"
            )
        return listed

    def arranged(self, ancillas: Sequence[int] | None) -> Operator:
        """By default the ancillas are the highest bits."""
        if self.extra < 0 or (ancillas is None and not (self._is_little and self._is_wired)):
            return self.operator
        if ancillas is None:
            ancillas = range(self.spec.qubits, self.qubits)
        data = sorted(set(range(self.qubits)).difference(ancillas))
        if not self._is_little:
            return _reordered(self.operator, [*ancillas, *data])
        if self._is_wired:
            return _reordered(self.operator, [*ancillas, *other_qubit_order(self.spec, data)])
        return _reordered(self.operator, [self.qubits - 1 - wire for wire in (*ancillas, *reversed(data))])

    def notes(self, ancillas: Sequence[int] | None) -> Iterator[str]:
        if ancillas is None and self.extra > 0:
            end = "last" if self._is_little else "first"
            wires = f"its {end} wire starts" if self.extra == 1 else f"its {end} {self.extra} wires start"
            yield f"B has {self.qubits} data qubits and A has {self.spec.qubits}: they are equal only if {wires} at 0"


def _reordered(operator: Operator, order: Sequence[int]) -> Operator:
    """Wire i of the result is wire `order[i]`."""
    if isinstance(operator, Circuit):
        return operator.on(np.argsort(order).tolist())
    matrix = _as_matrix(operator).padded()
    indices = np.arange(matrix.dimension).reshape((2,) * matrix.qubits).transpose(order).ravel()
    return Matrix._unchecked(matrix.numerators()[np.ix_(indices, indices)], matrix.sqrt2_exponent)


def _as_matrix(operator: Matrix | Word) -> Matrix:
    return operator.matrix() if isinstance(operator, Word) else operator


def _negated(operator: Operator) -> Operator:
    return negated(operator) if isinstance(operator, Circuit) else -_as_matrix(operator)


def _check_is_operator(spec: Spec, clock: Clock) -> None:
    if not needs_proof(spec):
        return
    try:
        first_proved(spec, [spec], clock)
    except VerificationError as error:
        raise refusal("A", error) from None
    except UndecidedError:
        raise UndecidedError(
            f"could not prove {claims_of(spec, 'A')}. --assume-valid takes that as a promise"
        ) from None


def _hint(guesses: Iterable[_Guess], clock: Clock) -> str:
    """That of the first guess which is soon proved right."""
    poll = functools.partial(clock.poll_until, min(clock.limit, clock.elapsed + max(_HINT_SECONDS, clock.elapsed)))
    with contextlib.suppress(OutOfTime):
        for hint, spec, variant in guesses:
            poll()
            with contextlib.suppress(VerificationError, UndecidedError):
                check(spec, variant, poll)
                return hint
    return ""


def _as_measured(first: Reading, second: Reading, up_to_phase: bool) -> Iterator[_Guess]:
    for spec, variant in matched(first, second):
        for signed in [variant, negated(variant)] if up_to_phase else [variant]:
            yield f"They differ only in which wires they measure: {difference(first, second)}", spec, signed


def _near_misses(pair: _Pair, operator: Operator, may_move_ancillas: bool, up_to_phase: bool) -> Iterator[_Guess]:
    """Other readings of B, the likeliest first."""
    if pair.extra < 0:
        return
    if isinstance(operator, Word):
        operator = operator.matrix()
    yield "They would agree up to sign", pair.spec, _negated(operator)
    for is_negated in (False, True):
        sign = ["up to sign"] * (is_negated and not up_to_phase)
        for reasons, variant in _variants(pair, operator, may_move_ancillas):
            hint = f"They would agree {' and '.join([*reasons, *sign])}"
            yield hint, pair.spec, _negated(variant) if is_negated else variant


def _variants(pair: _Pair, operator: Operator, may_move_ancillas: bool) -> Iterator[tuple[list[str], Operator]]:
    """Each is made when its turn comes, since it may be long."""
    if pair.extra and may_move_ancillas:
        for wires in islice(combinations(reversed(range(pair.qubits)), pair.extra), _MOST_ANCILLA_GUESSES):
            yield [f"with {_named(wires[::-1])}"], pair.arranged(wires[::-1])
    readings: list[tuple[list[str], Operator]] = [([], operator)]
    if not isinstance(operator, Circuit) or (operator.is_basic and not operator.measurements):
        readings.append((["with one of them transposed (inverted)"], operator.inverse()))
        yield readings[1]
    if dimension_of(pair.spec) == 2**pair.spec.qubits:
        order = [*range(pair.extra), *other_qubit_order(pair.spec, range(pair.extra, pair.qubits))]
        for reasons, each in readings:
            yield [*reasons, "with the qubits reversed (the other qubit order)"], _reordered(each, order)


def _named(wires: Sequence[int]) -> str:
    if len(wires) == 1:
        return f"wire {wires[0]} of B as a clean ancilla"
    is_run = wires[-1] - wires[0] == len(wires) - 1
    return f"wires {f'{wires[0]}-{wires[-1]}' if is_run else ','.join(map(str, wires))} of B as clean ancillas"
