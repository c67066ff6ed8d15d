"""Some columns of a circuit that measures, or has more wires than a machine word has bits."""

from collections.abc import Iterator, Sequence

import numpy as np

from thsynth._proof.contract import Poll
from thsynth._proof.operations import deferred, operations_of
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError
from thsynth._values.evaluation import Block, _SparseRows

_MOST_ROWS = 2**18


def branches(circuit: Circuit, inputs: Sequence[int], poll: Poll) -> Iterator[Block]:
    """For each set of outcomes, the columns of these states, as they would be if all had the same chance.

    Sets that are known to differ only by a sign are given once.
    """
    qubits, width = circuit.qubits, circuit.width
    bits = [1 << wire for wire in (*reversed(range(qubits)), *range(qubits, width + circuit.measurements))]
    operations = list(operations_of(deferred(circuit, width)))
    last_use = {wire: position for position, (_, wires) in enumerate(operations) for wire in wires if wire >= width}
    state = _RecordedRows(inputs)
    unmerged: list[int] = []
    for position, (kind, wires) in enumerate(operations):
        poll()
        if kind == "h":
            state.hadamard(bits[wires[0]])
        elif kind == "sign":
            state.negate(sum(bits[wire] for wire in wires))
        else:
            state.flip(sum(bits[wire] for wire in wires[:-1]), bits[wires[-1]])
        spent = [bits[wire] for wire in wires if last_use.get(wire) == position]
        if spent or position == len(operations) - 1:
            unmerged = [bit for bit in unmerged + spent if not state.merge(bit, width)]
    states, rows, exponent = state.block()
    for choice in range(2 ** len(unmerged)):
        outcomes = sum(bit for index, bit in enumerate(unmerged) if choice >> index & 1)
        chosen = states >> width == outcomes >> width
        yield Block(states[chosen] ^ outcomes, rows[chosen], exponent - len(unmerged))


class _RecordedRows(_SparseRows):
    """Rows whose states are Python integers, with the records of outcomes above all the wires."""

    def __init__(self, inputs: Sequence[int]) -> None:
        super().__init__(len(inputs))
        self.states = np.array(inputs, dtype=object)

    def hadamard(self, bit: int) -> None:
        if len(self.states) > _MOST_ROWS:
            raise LimitError(f"the circuit reaches more than {_MOST_ROWS:,} basis states at once")
        super().hadamard(bit)

    def flip(self, controls: int, target: int) -> None:
        self.states[self.states & controls == controls] ^= target

    def merge(self, record: int, width: int) -> bool:
        """Forget an outcome, if its two values give the same state up to a sign that depends on outcomes alone."""
        self._settle_signs()
        order = np.argsort(self.states)
        order = order[np.count_nonzero(self.rows, axis=1)[order] > 0]
        states, rows = self.states[order], self.rows[order]
        self.states, self.rows, self.negated = states, rows, np.zeros(len(rows), dtype=bool)
        high = states & record != 0
        if not np.array_equal(states[~high], states[high] ^ record):
            return False
        same, opposite = (rows[high] == rows[~high]).all(axis=1), (rows[high] == -rows[~high]).all(axis=1)
        other_outcomes = states[~high] >> width
        if not (same | opposite).all() or not set(other_outcomes[same]).isdisjoint(other_outcomes[opposite]):
            return False
        self.states, self.rows, self.negated = states[~high], rows[~high], self.negated[~high]
        self.exponent -= 1
        return True
