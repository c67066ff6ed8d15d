"""All that `verify` tries in order to decide, in rounds of growing cost."""

import contextlib
from collections.abc import Sequence

from thsynth._deciders import check
from thsynth._proof.dense import Operator, with_leading_ancillas
from thsynth._search.clock import Clock
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError, NoResultError, UndecidedError, VerificationError
from thsynth._values.spec import Spec

_MOST_GATES = 500_000
_SEARCH_SECONDS = 600.0
_SEARCH_SHARE = 0.6  # of the time left


def first_proved(spec: Spec, candidates: Sequence[Operator], clock: Clock) -> int:
    """The position of a candidate that meets the spec. VerificationError if none does, or else UndecidedError."""
    differences: dict[int, VerificationError] = {}
    for attempt in (_quickly, _by_optimising, _patiently):
        for index, candidate in enumerate(candidates):
            if index not in differences:
                try:
                    with contextlib.suppress(UndecidedError):
                        attempt(spec, candidate, clock)
                        return index
                except VerificationError as error:
                    differences[index] = error
    if len(differences) < len(candidates):
        raise UndecidedError("no checker found a proof, and no input that was tried shows a difference")
    first, *others = (differences[index] for index in range(len(candidates)))
    for other in others:
        if other.state != first.state:
            first.args = (f"{first}. With B negated, {other}",)
    raise first


def _quickly(spec: Spec, candidate: Operator, clock: Clock) -> None:
    check(spec, candidate, clock.poll)


def _patiently(spec: Spec, candidate: Operator, clock: Clock) -> None:
    check(spec, candidate, clock.poll, patient=True)


def _by_optimising(spec: Spec, candidate: Operator, clock: Clock) -> None:
    """Let the strategies take the Toffolis out of A⁻¹B, and check what is left. The engine proves their steps."""
    from thsynth._jobs.synthesis import synthesize  # loaded late, since few checks get here

    if not isinstance(spec, Circuit) or not isinstance(candidate, Circuit) or spec == candidate:
        raise UndecidedError("only two circuits make one")
    if not all(each.is_basic and not each.measurements for each in (spec, candidate)):
        raise UndecidedError("they are not both unitary")
    if len(spec) + len(candidate) > _MOST_GATES:
        raise UndecidedError("the searches would not get through")
    clock.poll()
    seconds = min(_SEARCH_SECONDS, _SEARCH_SHARE * max(clock.limit - clock.elapsed, 1e-3))
    try:
        both = with_leading_ancillas(candidate, spec.qubits).then(spec.inverse())
        left = synthesize(Circuit(both.width, both.gates), ancillas=0, time_limit=seconds).circuit
    except (LimitError, NoResultError) as error:
        raise UndecidedError(str(error)) from error
    try:
        check(Circuit(spec.qubits), Circuit(spec.qubits, left.gates, both.ancillas), clock.poll)
    except VerificationError:
        if spec.ancillas or spec.signature.constants or spec.signature.garbage:
            raise UndecidedError("they differ, but perhaps only where no promise holds") from None
        raise
