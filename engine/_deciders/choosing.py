"""Which deciders get a turn on a spec, and in which order."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from thsynth import limits
from thsynth._deciders import claims, proving
from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.claims import Claim
from thsynth._deciders.moves import check_moves
from thsynth._deciders.proving import QUICK_TABLE_BITS, Witness
from thsynth._proof.checker import Theorem, prove
from thsynth._proof.contract import Poll
from thsynth._proof.dense import Operator, check_fits, is_plain, ket, with_leading_ancillas
from thsynth._proof.operations import in_use, state_on
from thsynth._proof.steps import Evaluation, Reason, Reordering, Respelling, Trust
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError, UndecidedError, VerificationError
from thsynth._values.function import Function
from thsynth._values.permutation import Permutation
from thsynth._values.spec import Spec

Attempt = Callable[[Budget], Reason | Witness]
"""Returns a reason for the checker to try, or a difference. Raises Exhausted if it has neither."""

_WORK = 500_000
_WORK_PER_GATE = 100
_PATIENCE = 16  # times the work
_DENSE_QUBITS = 12
_QUICK_DENSE_WORK = 2**28  # amplitudes times gates
_TABLE_BITS = 24
_PATIENT_TABLE_BITS = 32


def decide_change(old: Circuit, new: Circuit, poll: Poll) -> Theorem:
    for reason in (Reordering(), Respelling()):
        with suppress(UndecidedError):
            return prove(old, new, reason, poll)
    return decide(old, new, poll, patient=False)


def decide(spec: Spec, result: Operator, poll: Poll, patient: bool) -> Theorem:
    check_fits(spec, result)
    if not isinstance(result, Circuit):
        return prove(spec, result, Evaluation(), poll)
    work = _WORK + _WORK_PER_GATE * (len(result) + (len(spec) if isinstance(spec, Circuit) else 0))
    fitted = with_leading_ancillas(result, spec.qubits)
    attempts = _for_circuits(spec, fitted, patient) if isinstance(spec, Circuit) else _for_others(spec, fitted, patient)
    for attempt in attempts:
        try:
            found = attempt(Budget(work * _PATIENCE**patient, poll))
            if not isinstance(found, Witness):
                return prove(spec, fitted, found, poll)
        except (Exhausted, LimitError, UndecidedError):
            continue
        except VerificationError as error:
            error.result = result
            raise
        message = f"they differ on the basis state {ket(found.state, result.qubits)}: {found.reason}"
        raise VerificationError(message, result, found.state)
    raise UndecidedError("no checker found a proof, and no input that was tried shows a difference")


def _for_circuits(spec: Circuit, result: Circuit, patient: bool) -> Iterator[Attempt]:
    """The cheap come first, each on just the wires in use. A patient round has those that more work can help."""
    is_same, is_first = spec == result, not patient
    if is_same and not spec.ancillas and not spec.measurements:
        yield lambda _: Reordering()
    wires, small, other = in_use(spec, result)
    dense: list[Attempt] = [lambda _: Evaluation()] * (is_first and small.qubits <= _DENSE_QUBITS)
    if dense and 2 ** (small.qubits + max(small.width, other.width)) * len(small) <= _QUICK_DENSE_WORK:
        yield dense.pop()
    # A result with more wires has traded them for Toffolis, which is what the cubic phase explains.
    interference = [partial(_by_interference, spec, result)] * (is_first and not is_same and not spec.measurements)
    if interference and other.width > small.width:
        yield interference.pop()
    if is_first and not is_same:
        yield partial(_by_moves, small, other)
    if dense and small.qubits <= limits.MAX_QUBITS and is_plain(small) and is_plain(other):
        yield dense.pop()
    found = [claims.operator_claim(small)] * is_same + [claims.equality_claim(other, small)]
    spread = partial(_spread, wires=wires, qubits=spec.qubits)
    if is_first and not is_same and small.qubits > QUICK_TABLE_BITS:
        yield partial(spread, partial(proving.by_random_inputs, found[0]))
    yield from interference
    yield from (partial(spread, attempt) for attempt in _for_claims(found, dense, patient))


def _for_others(spec: Spec, result: Circuit, patient: bool) -> Iterator[Attempt]:
    dense: list[Attempt] = [lambda _: Evaluation()] * (spec.qubits <= _DENSE_QUBITS and not patient)
    if dense and 2 ** (spec.qubits + result.width) * len(result) <= _QUICK_DENSE_WORK:
        yield dense.pop()
    yield from _for_claims(_claims(spec, result), dense, patient)


def _for_claims(found: list[Claim], dense: list[Attempt], patient: bool) -> Iterator[Attempt]:
    """Each claim holds just if the result meets the spec."""
    wide = [claim for claim in found if claim.bits > QUICK_TABLE_BITS and not claim.table_bits]
    for claim in found:
        for prover in (proving.by_structure, proving.by_sweeping) if claim in wide else (proving.by_tables,):
            yield partial(_by_path_sum, prover, claim)
    yield from dense
    yield from (partial(proving.by_amplitudes, claim) for claim in found)
    most = _PATIENT_TABLE_BITS if patient else _TABLE_BITS
    yield from (partial(_by_path_sum, proving.by_tables, claim) for claim in wide if claim.bits <= most)


def _claims(spec: Spec, result: Circuit) -> list[Claim]:
    if isinstance(spec, Function):
        return [claims.function_claim(result, spec)]
    if isinstance(spec, Permutation):
        return [claims.table_claim(result, spec.images)]
    if isinstance(spec, Circuit) or spec.sqrt2_exponent:
        return []
    entries = spec.numerators()
    unused = 2**spec.qubits - entries.shape[1]
    images, negative = np.abs(entries).argmax(axis=0).tolist(), (entries.sum(axis=0) < 0).tolist()
    return [claims.table_claim(result, images + [None] * unused, negative + [False] * unused)]


def _by_path_sum(prover: Callable[[Claim, Budget], Witness | None], claim: Claim, budget: Budget) -> Reason | Witness:
    return prover(claim, budget) or Trust("tables" if prover is proving.by_tables else "path sums")


def _by_moves(spec: Circuit, result: Circuit, budget: Budget) -> Reason:
    check_moves(spec, result, budget)
    return Trust("moves")


def _by_interference(spec: Circuit, result: Circuit, budget: Budget) -> Reason:
    from thsynth.algebra._cubic_sum import CubicSum

    paths = CubicSum(Circuit.of(spec.qubits, result.gates + spec.gates[::-1]), budget.poll)
    if not paths.reduces_to_identity():
        raise Exhausted
    return paths._interference()


def _spread(attempt: Attempt, budget: Budget, wires: list[int], qubits: int) -> Reason | Witness:
    """A witness on the data wires in use, as a state of them all."""
    found = attempt(budget)
    return found._replace(state=state_on(found.state, wires, qubits)) if isinstance(found, Witness) else found
