"""What the kernels share. They take Paulis as codes, which `toolkit.paulis` defines."""

import functools

import numpy as np
from numpy.typing import NDArray

from thsynth.algebra import Integers, gf2
from thsynth.plugins.strategies.descent._states import Codes
from thsynth.toolkit import paulis
from thsynth.toolkit.kernels import kernel, lowest_bit, popcount

Array = NDArray[np.int64]


@functools.cache
def symmetric_codes(qubits: int) -> Array:
    """Every symmetric Pauli but the identity, shuffled, so that any stretch of them is a fair sample."""
    return np.random.default_rng(qubits).permutation(paulis.symmetric_codes(qubits))


def without_ancilla(move: Codes, qubits: int) -> list[Codes]:
    """A move of four Paulis as four Toffolis: toggle a borrowed qubit by two, read it with the other two, and again."""
    codes = paulis.symmetric_codes(qubits)
    for code in move:
        codes = codes[~paulis.anticommuting(codes, code % 4**qubits, qubits)]
    members = gf2.span(code % 4**qubits for code in move)
    toggle = next(code for code in codes.tolist() if code not in members)
    read = int(codes[paulis.anticommuting(codes, toggle, qubits)][0])
    return [(*move[:2], toggle), (read, *move[2:])] * 2


@kernel
def anticommute(first: int, second: int, qubits: int) -> int:
    """1 if the Paulis of two unsigned codes anticommute, else 0."""
    return popcount((first >> qubits & second) ^ (second >> qubits & first)) & 1


@kernel
def walsh_transform(values: Integers) -> None:
    """Transform an array of three axes in place, along the middle one."""
    count, size, width = values.shape
    for outer in range(count):
        for bit in range(lowest_bit(size)):
            for pair in range(size // 2):
                low = pair + (pair >> bit << bit)
                high = low + (1 << bit)
                for index in range(width):
                    first, second = values[outer, low, index], values[outer, high, index]
                    values[outer, low, index], values[outer, high, index] = first + second, first - second
