"""Which checkers get a turn on a spec, and in which order."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from thsynth import limits
from thsynth._deciders import claims, gadgets, proving
from thsynth._deciders.budget import Budget, Exhausted, Poll
from thsynth._deciders.claims import Claim
from thsynth._deciders.dense import Operator, check_dense, check_fits, is_plain, ket, with_leading_ancillas
from thsynth._deciders.moves import check_moves
from thsynth._deciders.proving import QUICK_TABLE_BITS, Witness
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError, UndecidedError, VerificationError
from thsynth._values.function import Function
from thsynth._values.permutation import Permutation
from thsynth._values.spec import Spec

Attempt = Callable[[Budget], Witness | None]
"""Returns None for a proof, and raises Exhausted if it cannot tell."""

_WORK = 500_000
_WORK_PER_GATE = 100
_PATIENCE = 16  # times the work
_DENSE_QUBITS = 12
_TABLE_BITS = 24
_PATIENT_TABLE_BITS = 32


def decide(spec: Spec, result: Operator, poll: Poll, patient: bool) -> None:
    check_fits(spec, result)
    if not isinstance(result, Circuit):
        return check_dense(spec, result, poll)
    work = _WORK + _WORK_PER_GATE * (len(result) + (len(spec) if isinstance(spec, Circuit) else 0))
    fitted = with_leading_ancillas(result, spec.qubits)
    for attempt in _attempts(spec, fitted, patient):
        try:
            witness = attempt(Budget(work * _PATIENCE**patient, poll))
        except (Exhausted, LimitError):
            continue
        except VerificationError as error:
            error.result = result
            raise
        if witness is None:
            return None
        message = f"they differ on the basis state {ket(witness.state, result.qubits)}: {witness.reason}"
        raise VerificationError(message, result, witness.state)
    raise UndecidedError("no checker found a proof, and no input that was tried shows a difference")


def _attempts(spec: Spec, result: Circuit, patient: bool) -> Iterator[Attempt]:
    """The cheap come first. A patient round repeats only those that a larger budget can help."""
    dense: list[Attempt] = []
    if spec.qubits <= _DENSE_QUBITS and not patient:
        dense.append(lambda budget: check_dense(spec, result, budget.poll))
    if isinstance(spec, Circuit) and not patient:
        if spec != result:
            yield partial(check_moves, spec, result)
        elif not spec.ancillas and not spec.measurements:
            yield lambda _budget: None
        if spec.qubits <= limits.MAX_QUBITS and is_plain(spec) and is_plain(result):
            yield dense.pop()
    found = _claims(spec, result)
    wide = [claim for claim in found if claim.bits > QUICK_TABLE_BITS and not claim.table_bits]
    if isinstance(spec, Circuit) and spec != result and not patient:
        yield from (partial(proving.by_random_inputs, claim) for claim in wide)
        yield partial(_by_cubic_forms, spec, result)
    for claim in found:
        for prover in (proving.by_structure, proving.by_sweeping) if claim in wide else (proving.by_tables,):
            yield partial(prover, claim)
    yield from dense
    yield from (partial(proving.by_amplitudes, claim) for claim in found)
    most = _PATIENT_TABLE_BITS if patient else _TABLE_BITS
    yield from (partial(proving.by_tables, claim) for claim in wide if claim.bits <= most)


def _claims(spec: Spec, result: Circuit) -> list[Claim]:
    """Each of these holds just if the result meets the spec."""
    if isinstance(spec, Circuit):
        equality = claims.equality_claim(result, spec)
        return [claims.operator_claim(spec), equality] if spec == result else [equality]
    if isinstance(spec, Function):
        return [claims.function_claim(result, spec)]
    if isinstance(spec, Permutation):
        return [claims.table_claim(result, spec.images)]
    if spec.sqrt2_exponent:
        return []
    entries = spec.numerators()
    unused = 2**spec.qubits - entries.shape[1]
    images, negative = np.abs(entries).argmax(axis=0).tolist(), (entries.sum(axis=0) < 0).tolist()
    return [claims.table_claim(result, images + [None] * unused, negative + [False] * unused)]


def _by_cubic_forms(spec: Circuit, result: Circuit, budget: Budget) -> None:
    if not gadgets.proves(spec, result, budget.poll):
        raise Exhausted
