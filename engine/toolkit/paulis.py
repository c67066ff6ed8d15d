"""Paulis beside a dense matrix, and the Cliffords that bring one onto a wire.

On n basis states, the **code** of X^x Z^z is x·n + z, where x and z are masks of a matrix index. So the product of two
Paulis is, up to sign, the XOR of their codes. Adding n² to a code negates its Pauli.

>>> from thsynth import Circuit, Gate
>>> sources, images = staying(Circuit(3, [Gate.flip(0, 1, 2), Gate.flip(0, 1)]).matrix())
>>> pauli_of(sources[0], 3), pauli_of(images[0], 3)
(Pauli(x=0, z=2, negative=False), Pauli(x=0, z=3, negative=False))
>>> isolate(Pauli(z=3), Frame())
([Gate('cx', (1, 0))], 0)
"""

import random

import numpy as np
from numpy.typing import NDArray

from thsynth._values.gate import Gate
from thsynth._values.matrix import Matrix
from thsynth.algebra import Frame, Integers, Move, Pauli, gf2

__all__ = ["annihilator", "anticommuting", "code_of", "isolate", "members", "pauli_of", "staying", "symmetric_codes"]

_PRIME, _PROBE_BITS = 2**31 - 1, 20  # A row of residues times a probe fits a machine word.


def pauli_of(code: int, qubits: int) -> Pauli:
    negative, unsigned = divmod(int(code), 4**qubits)
    x, z = divmod(unsigned, 2**qubits)
    return Pauli(gf2.reverse(x, qubits), gf2.reverse(z, qubits), negative == 1)


def code_of(pauli: Pauli, qubits: int) -> int:
    return (pauli.negative << qubits | gf2.reverse(pauli.x, qubits)) << qubits | gf2.reverse(pauli.z, qubits)


def symmetric_codes(qubits: int) -> Integers:
    """Those of all the symmetric Paulis but the identity, ascending."""
    codes = np.arange(1, 4**qubits, dtype=np.int64)
    return np.asarray(codes[np.bitwise_count(codes >> qubits & codes) % 2 == 0])


def anticommuting(codes: Integers, code: int, qubits: int) -> NDArray[np.bool_]:
    """Which of these unsigned codes anticommute with the one."""
    return np.asarray(np.bitwise_count((codes >> qubits & code) ^ (code >> qubits & codes)) % 2 == 1)


def staying(matrix: Matrix) -> tuple[Integers, Integers]:
    """The codes of the symmetric Paulis P for which U P Uᵀ is ± a Pauli Q, ascending, and those of their Q.

    Then sᵀPr = ±(Us)ᵀQ(Ur) for all vectors, so two random pairs match P with Q. A false match is rarer than one in a
    million matrices.
    """
    size, codes = matrix.dimension, symmetric_codes(matrix.qubits)
    words = np.frombuffer(random.Random(0).randbytes(32 * size), "<i8")  # numpy.random is slow to load
    probes = words.reshape(size, 4) % 2**_PROBE_BITS
    moved = (matrix.numerators() % _PRIME).astype(np.int64) @ probes % _PRIME
    shifted = np.arange(size)[:, None] ^ np.arange(size)

    def fingerprints(left: Integers, right: Integers) -> Integers:
        forms = gf2.walsh(left[:, None] * right[shifted] % _PRIME).T.ravel()[codes] % _PRIME
        return np.asarray(np.minimum(forms, _PRIME - forms))

    scaled = probes * pow(2, matrix.sqrt2_exponent, _PRIME) % _PRIME
    before, after = (
        fingerprints(left[:, 0], right[:, 1]) << 31 | fingerprints(left[:, 2], right[:, 3])
        for left, right in ((scaled, probes), (moved, moved))
    )
    _, sources, images = np.intersect1d(before, after, return_indices=True)
    return codes[np.sort(sources)], codes[images[np.argsort(sources)]]


def annihilator(spinors: NDArray[np.bool_]) -> list[int]:
    """A basis of the Paulis that take each row to 0, as codes. They are symmetric and commute.

    On the indices of a spinor, Z clears a bit and X sets it.
    """
    packed, length = gf2.pack(spinors.ravel()), 1 << (spinors.size - 1).bit_length()
    masks = [(gf2.clear_at(bit, length), 1 << bit) for bit in range(spinors.shape[1].bit_length() - 1)]
    by_z = [packed >> stride & clear for clear, stride in masks]
    by_x = [(packed & clear) << stride for clear, stride in masks]
    return gf2.kernel(by_z + by_x)


def members(move: Move) -> list[Pauli]:
    """The products of its Paulis, each signed to be -1 wherever the move is. A position is the mask of the factors."""
    products = [-Pauli()]
    for pauli in move.paulis:
        products += [-(product @ pauli) for product in products]
    return products


def isolate(pauli: Pauli, frame: Frame, taken: int = 0) -> tuple[list[Gate], int]:
    """Gates, with at most one H, after which the frame takes a symmetric Pauli to ±Z on one wire; and that wire.

    They are applied to the frame, and keep the Z on each wire of the mask `taken`. The image must commute with those.
    """
    x, z, _ = frame.image(pauli)
    gates = []
    if x:
        pivot, *others = gf2.bits_of(x)
        gates = [*(Gate.flip(pivot, other) for other in others), Gate.of("h", pivot)]
        z |= 1 << pivot
    wire = next(gf2.bits_of(z & ~taken))
    gates += [Gate.flip(other, wire) for other in gf2.bits_of(z ^ 1 << wire)]
    for gate in gates:
        frame.apply(gate)
    return gates, wire
