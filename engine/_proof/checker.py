"""The checker. It alone makes a Theorem, and a result is shown only with one."""

from collections.abc import Callable, Iterable, Sequence

import attrs

from thsynth._proof import steps
from thsynth._proof.contract import Contract, Poll
from thsynth._proof.dense import Operator, check_dense
from thsynth._proof.operations import on_own_wires
from thsynth._proof.steps import Reason, Step
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, UndecidedError, VerificationError
from thsynth._values.function import Function
from thsynth._values.gate import Gate
from thsynth._values.signature import BLANK
from thsynth._values.spec import Spec

Decide = Callable[[Circuit, Circuit], "Theorem"]
"""Finds the reason for a step that came without one, and has it checked by `prove`."""


@attrs.frozen(eq=False)
class Theorem:
    """`result` may stand for `given` under the contract, as these steps show."""

    given: Spec
    result: Operator
    contract: Contract = attrs.Factory(Contract)
    steps: tuple[Step, ...] = attrs.field(default=(), repr=False)

    def then(self, other: "Theorem") -> "Theorem":
        if other.given is not self.result and other.given != self.result:
            raise UndecidedError("a proof starts from another circuit than the one that was reached")
        return Theorem(self.given, other.result, self.contract.then(other.contract), self.steps + other.steps)


def contract_for(given: Spec, result: Operator) -> Contract:
    """What it means that a result meets a spec. Only a measurement in one of the two frees the sign."""
    measures = any(isinstance(each, Circuit) and each.measurements for each in (given, result))
    promises = given.signature if isinstance(given, Circuit) else BLANK
    constants = frozenset(promises.constants)
    return Contract(constants=constants, garbage=frozenset(promises.garbage), exact_sign=not measures)


def prove(given: Spec, result: Operator, reason: Reason, poll: Poll) -> Theorem:
    """Raises UndecidedError if the reason does not hold, or VerificationError if it shows a difference."""
    whole = Step(0, len(given) if isinstance(given, Circuit) else 0, result, reason)
    return Theorem(given, result, _check(given, result, reason, poll), (whole,))


def _check(given: Spec, result: Operator, reason: Reason, poll: Poll) -> Contract:
    if isinstance(reason, steps.Trust):
        measures = isinstance(given, Circuit) and given.measurements > 0
        return attrs.evolve(contract_for(given, result), trusted=frozenset([reason.decider]), needs_origin=measures)
    if isinstance(reason, steps.Classical) and isinstance(given, Circuit | Function) and isinstance(result, Circuit):
        from thsynth._proof.classical import check_classical

        return attrs.evolve(contract_for(given, result), needs_origin=check_classical(given, result, reason, poll))
    if not all(each.is_basic for each in (given, result) if isinstance(each, Circuit)):
        raise UndecidedError("only a classical circuit can be checked with its classical control")
    if isinstance(reason, steps.Evaluation):
        check_dense(given, result, poll)
        return contract_for(given, result)
    if not isinstance(given, Circuit) or not isinstance(result, Circuit) or given.qubits != result.qubits:
        raise UndecidedError("this reason needs two circuits on the same data wires")
    from thsynth._proof import interference, moves, rearranging  # loaded late, for a quick start

    match reason:
        case steps.Reordering():
            rearranging.check_reordering(given.gates, result.gates, poll)
        case steps.Respelling():
            rearranging.check_respelling(given, result, poll)
        case steps.Merges(merges):
            rearranging.check_merges(given, result, merges, poll)
        case steps.Substitutions(substitutions):
            moves.check_substitutions(given, result, substitutions, poll)
        case steps.Interference():
            interference.check_interference(given, result, reason, poll)
        case _:
            raise UndecidedError(f"{reason!r:.60} is no reason")
    return contract_for(given, result)


def replay(start: Circuit, patches: Iterable[Step], decide: Decide, poll: Poll) -> Theorem:
    """Apply the steps in turn. A faulty one shows no difference, so it raises UndecidedError, with its number."""
    if not start.is_basic:
        raise UndecidedError("a circuit with classical control takes no patches")
    state = _Replay(start, decide, poll)
    for number, step in enumerate(patches):
        poll()
        try:
            state.apply(step)
        except (InputError, UndecidedError, VerificationError) as error:
            raise UndecidedError(f"patch {number} of the derivation is not proved: {error}") from error
    return Theorem(start, Circuit.of(start.qubits, state.gates()), state.contract, tuple(state.steps))


class _Replay:
    """Gates under steps. A step costs its own length and its distance from the last one."""

    def __init__(self, start: Circuit, decide: Decide, poll: Poll) -> None:
        self.contract = Contract()
        self.steps: list[Step] = []
        self._start, self._decide, self._poll = start, decide, poll
        self._head: list[Gate] = []
        self._reversed_tail = list(reversed(start.gates))
        self._settled = 0
        """From this gate on, no step has added a wire or a measurement."""
        self._known: dict[tuple[Circuit, Circuit, Reason | None], Theorem] = {}

    def gates(self) -> list[Gate]:
        return self._head + self._reversed_tail[::-1]

    def apply(self, step: Step) -> None:
        length, new = len(self._head) + len(self._reversed_tail), step.new
        assert isinstance(new, tuple)
        if not 0 <= step.begin <= step.end <= length:
            raise UndecidedError(f"it does not fit a circuit of {length} gates")
        old, is_settled = self._replace(step.begin, step.end, new), step.begin >= self._settled
        if not is_settled:
            self._settled = max(self._settled, step.end) + len(new) - len(old)
        if len(old) == length and not isinstance(step.reason, steps.Substitutions):
            theorem = self._prove(Circuit.of(self._start.qubits, old), Circuit.of(self._start.qubits, new), step.reason)
            if theorem.steps[0].reason != steps.Reordering():
                self._settled = len(new)
        elif not all(gate.kind.basic for gate in new):  # Its proof would take every bit to start at 0.
            raise UndecidedError("only a patch of the whole circuit may have classical control")
        elif _measures(old) or (_measures(new) and (self._start.measurements or not is_settled)):
            raise UndecidedError("it could disturb the outcome of a measurement")
        else:
            theorem = self._prove_locally(old, new, step, is_settled)
        self.contract = self.contract.then(theorem.contract)
        self.steps.append(Step(step.begin, step.end, new, theorem.steps[0].reason))

    def _prove_locally(self, old: tuple[Gate, ...], new: tuple[Gate, ...], step: Step, is_settled: bool) -> Theorem:
        """On just the wires that the gates touch. Wires beyond the start's are clean where no step has used them."""
        width = self._start.width
        if _measures(new) or any(max(gate.wires) >= width for gate in new):
            self._settled = max(self._settled, step.begin + len(new))
        has_clean_wires = is_settled and not isinstance(step.reason, steps.Substitutions)
        key = (*on_own_wires(old, new, width if has_clean_wires else None), step.reason)
        if key not in self._known:
            self._known[key] = self._prove(*key)
        return self._known[key]

    def _prove(self, given: Circuit, result: Circuit, reason: Reason | None) -> Theorem:
        return self._decide(given, result) if reason is None else prove(given, result, reason, self._poll)

    def _replace(self, begin: int, end: int, new: Sequence[Gate]) -> tuple[Gate, ...]:
        head, tail = self._head, self._reversed_tail
        head += [tail.pop() for _ in range(end - len(head))]
        tail += [head.pop() for _ in range(len(head) - end)]
        old, head[begin:] = tuple(head[begin:]), new
        return old


def _measures(gates: Iterable[Gate]) -> bool:
    return not all(gate.kind.unitary for gate in gates)
