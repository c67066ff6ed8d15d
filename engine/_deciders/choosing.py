"""Which deciders get a turn on a spec, and in which order."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np

from thsynth import limits
from thsynth._deciders import claims, proving
from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.claims import Claim
from thsynth._deciders.moves import check_moves
from thsynth._deciders.proving import QUICK_TABLE_BITS, Counterexample
from thsynth._proof.checker import Theorem, prove
from thsynth._proof.contract import Poll
from thsynth._proof.dense import Operator, check_fits, is_plain, ket, occurs, with_leading_ancillas
from thsynth._proof.operations import in_use, renumbered, state_on
from thsynth._proof.steps import Evaluation, Reason, Reordering, Respelling, Rewriting, Trust
from thsynth._values.circuit import Circuit
from thsynth._values.columns import Columns
from thsynth._values.errors import LimitError, UndecidedError, VerificationError
from thsynth._values.function import Function
from thsynth._values.gate import Gate
from thsynth._values.permutation import Permutation
from thsynth._values.spec import Spec

Finding = Theorem | Reason | Counterexample
Attempt = Callable[[Budget], Finding]
"""Returns a proof, a reason for the checker to try, or a difference. Raises Exhausted if it has none."""
Prover = Callable[[Claim, Budget], Counterexample | None]

_WORK = 500_000
_WORK_PER_GATE = 100
_PATIENCE = 16  # times the work
_SHORT, _LONG = 20_000, 200_000  # gates. Past the second, only compiled deciders are quick.
_DENSE_QUBITS = 12
_QUICK_DENSE_WORK = 2**28  # amplitudes times gates
_TABLE_BITS = 24
_PATIENT_TABLE_BITS = 32


def decide_change(old: Circuit, new: Circuit, poll: Poll) -> Theorem:
    for reason in (Reordering(), Respelling()) if len(old) <= _LONG or old == new else ():
        with suppress(UndecidedError):
            return prove(old, new, reason, poll)
    return decide(old, new, poll, patient=False)


def decide(spec: Spec, result: Operator, poll: Poll, patient: bool, rewritings: tuple[Rewriting, ...] = ()) -> Theorem:
    check_fits(spec, result)
    if not isinstance(result, Circuit):
        return _against_matrix(spec, result, poll)
    length = len(result) + (len(spec) if isinstance(spec, Circuit) else 0)
    fitted = spec if isinstance(spec, Circuit) and spec == result else with_leading_ancillas(result, spec.qubits)
    for attempt in _attempts(spec, fitted, length, patient, rewritings):
        poll()
        try:
            found = attempt(Budget((_WORK + _WORK_PER_GATE * length) * _PATIENCE**patient, poll))
            if not isinstance(found, Counterexample):
                return found if isinstance(found, Theorem) else prove(spec, fitted, found, poll)
            message = f"they differ on the basis state {ket(found.state, result.qubits)}: {found.reason}"
            difference, is_certain = VerificationError(message, result, found.state), found.keeps_promises
        except (Exhausted, LimitError, UndecidedError):
            continue
        except VerificationError as error:
            difference, is_certain = VerificationError(str(error), result, error.state), False
        if is_certain or not isinstance(spec, Circuit) or _keeps_promises(spec, fitted, difference.state, poll):
            raise difference
    raise UndecidedError("no checker found a proof, and no input that was tried shows a difference")


def _against_matrix(spec: Spec, result: Operator, poll: Poll) -> Theorem:
    try:
        return prove(spec, result, Evaluation(), poll)
    except VerificationError as error:
        if isinstance(spec, Circuit) and not _keeps_promises(spec, result, error.state, poll):
            raise UndecidedError("they differ, but perhaps only where a promise frees B. Give B as a circuit") from None
        raise


def _keeps_promises(spec: Circuit, result: Operator, state: int, poll: Poll) -> bool:
    """Most deciders know of no promise. Their proofs hold all the more, but a counterexample may be no valid input."""
    if spec.signature.garbage or not occurs(spec, state):
        return False
    try:
        with suppress(UndecidedError):
            if spec is not result:
                decide(spec, spec, poll, patient=False)
    except VerificationError:
        return False
    return True


def _attempts(
    spec: Spec, result: Circuit, length: int, patient: bool, rewritings: tuple[Rewriting, ...]
) -> Iterator[Attempt]:
    """The cheap come first. A patient round has those that more work can help."""
    is_basic = result.is_basic and (not isinstance(spec, Circuit) or spec.is_basic)
    if spec is result and is_basic and not result.ancillas and not result.measurements:
        yield lambda _: Theorem(spec, result)
    if is_basic and not patient and length <= _SHORT and _is_quickly_evaluated(spec, result):
        yield _by_evaluation
    by_sat: list[Attempt] = []
    if isinstance(spec, Circuit) or (isinstance(spec, Function) and spec.network):
        from thsynth._deciders.classical import by_graph

        by_sat.append(partial(by_graph, spec, result, rewritings, uses_sat=True))
        if not patient and length <= _LONG:
            yield partial(by_graph, spec, result, rewritings, uses_sat=False)
        else:
            yield by_sat.pop()
    if not is_basic:
        yield from by_sat
        yield partial(_by_claims_on_ancillas, spec, result, patient)
    elif isinstance(spec, Circuit):
        yield from _for_circuits(spec, result, by_sat, patient)
    else:
        on_all = partial(_by_claim, range(spec.qubits), spec.qubits)
        yield from _for_claims(_claims(spec, result), on_all, by_sat, patient, evaluates=spec.qubits <= _DENSE_QUBITS)


def _is_quickly_evaluated(spec: Spec, result: Circuit) -> bool:
    if isinstance(spec, Circuit) and not spec.signature.constants:
        _, spec, result = in_use(spec, result)
    width = max(result.width, spec.width if isinstance(spec, Circuit) else 0)
    return spec.qubits <= _DENSE_QUBITS and 2 ** (spec.qubits + width) * len(result) <= _QUICK_DENSE_WORK


def _for_circuits(spec: Circuit, result: Circuit, by_sat: list[Attempt], patient: bool) -> Iterator[Attempt]:
    """Each works on just the wires in use."""
    wires, small, other = in_use(spec, result)
    qubits = spec.qubits if spec.signature.constants else small.qubits
    is_first_comparison = not patient and spec is not result
    can_interfere = is_first_comparison and not spec.measurements
    # A result with more wires has traded them for Toffolis, which is what the cubic phase explains.
    is_wider = other.width > small.width
    is_small_matrix = qubits <= limits.MAX_QUBITS and is_plain(small) and is_plain(other)

    if can_interfere and is_wider:
        yield partial(_by_interference, spec, result)
    if is_first_comparison:
        yield partial(_by_moves, small, other)
    if is_small_matrix and not patient:
        yield _by_evaluation
    on_wires, equality = partial(_by_claim, wires, spec.qubits), claims.equality_claim(other, small)
    if is_first_comparison and small.qubits > QUICK_TABLE_BITS:
        yield partial(on_wires, proving.by_random_inputs, equality)
    if can_interfere and not is_wider:
        yield partial(_by_interference, spec, result)
    found = [claims.operator_claim(small), equality] if spec is result else [equality]
    yield from _for_claims(found, on_wires, by_sat, patient, evaluates=qubits <= _DENSE_QUBITS and not is_small_matrix)
    if spec.signature.constants and not spec.measurements and spec is not result:
        yield partial(_by_constants_as_ancillas, spec, result, patient)


def _for_claims(
    found: list[Claim],
    by_claim: Callable[[Prover, Claim, Budget], Finding],
    by_sat: list[Attempt],
    patient: bool,
    evaluates: bool,
) -> Iterator[Attempt]:
    """Each claim holds just if the result meets the spec."""
    wide = [claim for claim in found if claim.bits > QUICK_TABLE_BITS and not claim.table_bits]
    yield from (partial(by_claim, proving.by_tables, claim) for claim in found if claim not in wide)
    yield from by_sat
    yield from (partial(by_claim, proving.by_structure, claim) for claim in wide)
    if evaluates and not patient:
        yield _by_evaluation
    yield from (partial(by_claim, proving.by_amplitudes, claim) for claim in found)
    most = _PATIENT_TABLE_BITS if patient else _TABLE_BITS
    yield from (partial(by_claim, proving.by_tables, claim) for claim in wide if claim.bits <= most)


def _claims(spec: Function | Permutation | Columns, result: Circuit) -> list[Claim]:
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


def _by_evaluation(_budget: Budget) -> Reason:
    return Evaluation()


def _by_claim(wires: Sequence[int], qubits: int, prover: Prover, claim: Claim, budget: Budget) -> Finding:
    """The claim is about these data wires, and a counterexample is a state of them all."""
    if found := prover(claim, budget):
        return found._replace(state=state_on(found.state, wires, qubits))
    return Trust("tables" if prover is proving.by_tables else "path sums")


def _by_moves(spec: Circuit, result: Circuit, budget: Budget) -> Reason:
    check_moves(spec, result, budget)
    return Trust("moves")


def _by_interference(spec: Circuit, result: Circuit, budget: Budget) -> Reason:
    from thsynth.algebra._cubic_sum import CubicSum

    paths = CubicSum(Circuit.of(spec.qubits, result.gates + spec.gates[::-1]), budget.poll)
    if not paths.reduces_to_identity():
        raise Exhausted
    return paths._interference()


def _by_claims_on_ancillas(spec: Spec, result: Circuit, patient: bool, budget: Budget) -> Theorem:
    """A wire is 0 where it is claimed to be just if a copy of it there is an ancilla that ends at 0."""

    def copying(circuit: Circuit) -> Circuit:
        spare = count(circuit.width)
        gates = [Gate.flip(*gate.wires, next(spare)) if gate.name == "zero" else gate for gate in circuit]
        copy = Circuit(circuit.qubits, gates, next(spare) - circuit.qubits, signature=circuit.signature)
        if not copy.is_basic:
            raise Exhausted
        return copy

    return decide(copying(spec) if isinstance(spec, Circuit) else spec, copying(result), budget.poll, patient)


def _by_constants_as_ancillas(spec: Circuit, result: Circuit, patient: bool, budget: Budget) -> Reason:
    """The result and then the inverse of the spec must leave the constants as they were, and the rest too."""
    constants = dict(spec.signature.constants)
    ones = [Gate.flip(wire) for wire, value in constants.items() if value]
    order = sorted(range(max(spec.width, result.width)), key=lambda wire: wire in constants or wire >= spec.qubits)
    both = renumbered([*ones, *result, *spec.gates[::-1], *ones], [-1, *order], 1 + spec.qubits - len(constants))
    with suppress(VerificationError):
        decide(Circuit(both.qubits), both, budget.poll, patient)
        return Trust("constants as ancillas")
    raise Exhausted
