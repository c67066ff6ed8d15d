"""Exact evaluation of words and circuits by row operations.

Verification rests on this module, so no strategy uses it to build a result.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth import limits
from thsynth._values import integers
from thsynth._values.errors import InputError, LimitError
from thsynth._values.gate import GATES
from thsynth._values.integers import Integers

_Named = tuple[str, tuple[int, ...]]  # a name, and its wires or levels

# The highest exponent at which each type holds the numerators of a unit vector.
_CAPACITIES = ((28, np.int16), (60, np.int32), (120, np.int64))
_HEADROOM = 6
MACHINE_WIRES = 60  # so that a basis state fits an int64
_GATES_PER_POLL = 64
_BIG_HEADROOM = 64


class Block(NamedTuple):
    """The leading columns of an operator: the rows numbered `states`, over √2^`exponent`. The rest are 0."""

    states: NDArray[np.int64]
    rows: Integers
    exponent: int


def evaluate_word(
    letters: Iterable[_Named], dimension: int, columns: int, poll: Callable[[], None] = lambda: None
) -> Block:
    """Apply the letters, in the order given, to the first `columns` basis vectors."""
    rows: Integers = np.eye(dimension, columns, dtype=np.int64)
    exponent = 0
    for kind, levels in letters:
        poll()
        if kind == "(-1)":
            rows[levels[0]] *= -1
        elif kind == "X":
            low, high = levels
            rows[low], rows[high] = rows[high], rows[low].copy()
        elif kind == "IH":
            even, odd = rows[0::2], rows[1::2]
            rows[0::2], rows[1::2] = even + odd, even - odd
            rows, exponent = integers.lowest_terms(rows, exponent + 1)
            rows = _fitted(rows, exponent)
        elif kind == "K":
            a, b, c, d = (rows[level] for level in levels)
            total = a + b + c + d
            if (total & 1).any():
                exponent += 2
                rows = _fitted(rows, exponent) * 2
                a, b, c, d = (rows[level] for level in levels)
                total = a + b + c + d
            half = total >> 1
            rows[list(levels)] = half, half - b - d, half - c - d, half - b - c
        else:
            raise InputError(f"cannot evaluate the letter {kind}")
    return Block(np.arange(dimension), *integers.lowest_terms(rows, exponent))


def _fitted(rows: Integers, exponent: int) -> Integers:
    limits.check_exponent(exponent - _BIG_HEADROOM)
    return rows.astype(integers.dtype_for(exponent), copy=False)


def evaluate_circuit(
    gates: Iterable[_Named], qubits: int, ancillas: int, columns: int, poll: Callable[[], None] = lambda: None
) -> Block:
    """Apply the gates to the first `columns` basis states, with the ancillas as the highest bits."""
    if qubits + ancillas > MACHINE_WIRES:
        raise LimitError(f"{qubits + ancillas:,} wires are past the limit of {MACHINE_WIRES} for computing a matrix")
    bits = [1 << qubits - 1 - wire for wire in range(qubits)] + [1 << qubits + a for a in range(ancillas)]
    state = _SparseRows(columns)
    # An H waits until a gate needs its wire as a control. Meanwhile an X on that wire acts as a Z.
    # This takes fewer H than `operations_of`, which prefers to keep wires in their basis, for the sake of path sums.
    waiting = 0
    for position, (name, wires) in enumerate(gates, 1):
        if position % _GATES_PER_POLL == 0:
            poll()
        if name in ("h", "k"):
            for wire in wires:
                waiting ^= bits[wire]
            continue
        if name == "zero":
            continue
        if not GATES[name].classical:
            raise InputError(f"a circuit with the gate {name} is not one matrix. To check it against one, use verify")
        target, controls = bits[wires[-1]], 0
        if name == "cx" and waiting & target and waiting & bits[wires[0]]:
            state.flip(target, bits[wires[0]])
            continue
        for wire in wires[:-1]:
            controls |= bits[wire]
            if waiting & bits[wire]:
                state.hadamard(bits[wire])
        waiting &= ~controls
        if waiting & target:
            state.negate(controls | target)
        else:
            state.flip(controls, target)
    for bit in bits:
        if waiting & bit:
            state.hadamard(bit)
    return state.block()


class _SparseRows:
    """The nonzero rows of a block. Only H touches their entries; other gates relabel them."""

    def __init__(self, columns: int) -> None:
        self.states = np.arange(columns, dtype=np.int64)
        self.negated = np.zeros(columns, dtype=bool)
        self.rows: Integers = np.eye(columns, dtype=np.int16)
        self.exponent = 0
        self.capacity = _CAPACITIES[0][0]

    def flip(self, controls: int, target: int) -> None:
        self.states ^= (self.states & controls == controls) * target

    def negate(self, bits: int) -> None:
        self.negated ^= self.states & bits == bits

    def hadamard(self, bit: int) -> None:
        if self.exponent >= self.capacity:
            self._make_room()
        self._settle_signs()
        is_high = self.states & bit != 0
        order = np.lexsort((self.states, is_high))
        states, pairs = self.states[order], len(order) // 2
        if len(order) % 2 == 0 and (states[:pairs] ^ bit == states[pairs:]).all():
            halves = self.rows[order]
        else:
            lows, slots = np.unique(self.states & ~bit, return_inverse=True)
            states, pairs = np.concatenate((lows, lows | bit)), len(lows)
            halves = self._zeros(2 * pairs)
            halves[slots + pairs * is_high] = self.rows
        rows = np.empty_like(halves)
        np.add(halves[:pairs], halves[pairs:], out=rows[:pairs])
        np.subtract(halves[:pairs], halves[pairs:], out=rows[pairs:])
        if len(rows) > rows.shape[1]:  # Orthonormal columns need as many nonzero rows as there are columns.
            alive = rows.any(axis=1)
            states, rows = states[alive], rows[alive]
        self.states, self.rows, self.negated = states, rows, np.zeros(len(rows), dtype=bool)
        self.exponent += 1

    def block(self) -> Block:
        self._settle_signs()
        return Block(self.states, *integers.lowest_terms(self.rows, self.exponent))

    def _settle_signs(self) -> None:
        np.negative(self.rows, out=self.rows, where=self.negated[:, None])

    def _zeros(self, count: int) -> Integers:
        if count * self.rows.shape[1] > limits.MAX_AMPLITUDES:
            raise LimitError(
                "the circuit puts so many ancillas in superposition that following it is past the limit "
                f"of {limits.MAX_AMPLITUDES:,} amplitudes"
            )
        return np.zeros((count, self.rows.shape[1]), dtype=self.rows.dtype)

    def _make_room(self) -> None:
        rows, self.exponent = integers.lowest_terms(self.rows, self.exponent)
        limits.check_exponent(self.exponent - _BIG_HEADROOM)
        fitting = (option for option in _CAPACITIES if self.exponent + _HEADROOM <= option[0])
        self.capacity, dtype = next(fitting, (self.exponent + _BIG_HEADROOM, object))
        self.rows = rows.astype(dtype, copy=False)
