"""Real Pauli operators. Their masks use the bits of a matrix index, so bit 0 is the last wire."""

import functools
from typing import NamedTuple

import numpy as np

from thsynth._values.integers import Integers
from thsynth.plugins.strategies._binary import parity, signs


class Pauli(NamedTuple):
    """±X^x Z^z. It is symmetric, and squares to I, when x and z share evenly many bits."""

    x: int
    z: int
    negative: int = 0

    @classmethod
    def from_code(cls, code: int, qubits: int) -> "Pauli":
        """A code packs x above z, so that the product of two Paulis is, up to sign, their XOR."""
        return cls(code >> qubits, code & (1 << qubits) - 1)

    def times(self, other: "Pauli") -> "Pauli":
        negative = self.negative ^ other.negative ^ parity(self.z & other.x)
        return Pauli(self.x ^ other.x, self.z ^ other.z, negative)

    def applied_to(self, rows: Integers) -> Integers:
        sources = np.arange(len(rows)) ^ self.x
        factors = signs(sources & self.z) * (-1 if self.negative else 1)
        return np.asarray(rows[sources] * factors[:, None])


Move = tuple[Pauli, ...]
"""I - 2Π, where Π projects onto the joint -1 eigenspace of independent, commuting, symmetric Paulis.

With three Paulis it is a Toffoli between Cliffords, and with c it is a Z with c-1 controls.
"""


def toffolis_of(move: Move) -> int:
    return 2 * len(move) - 5


def swap_halves(code: int, qubits: int) -> int:
    """Two Paulis commute when one's code and the other's swapped code share evenly many bits."""
    return code >> qubits | (code & (1 << qubits) - 1) << qubits


def commute(first: int, second: int, qubits: int) -> bool:
    return not parity(first & swap_halves(second, qubits))


def is_symmetric(code: int, qubits: int) -> bool:
    return not parity(code >> qubits & code)


def weight(code: int, qubits: int) -> int:
    return ((code >> qubits | code) & (1 << qubits) - 1).bit_count()


@functools.cache
def symmetric_codes(qubits: int) -> Integers:
    """Every symmetric Pauli but the identity."""
    codes = np.arange(1, 4**qubits)
    return np.asarray(codes[np.bitwise_count(codes >> qubits & codes) % 2 == 0])
