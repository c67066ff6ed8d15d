"""Paulis beside a dense matrix, and the Cliffords that bring one onto a wire.

On n basis states, the **code** of X^x Z^z is x·n + z, where x and z are masks of a matrix index. So the product of two
Paulis is, up to sign, the XOR of their codes. Adding n² to a code negates its Pauli.

>>> from thsynth import Circuit, Gate
>>> cx = Circuit(2, [Gate.flip(0, 1)]).matrix().numerators()
>>> (image,) = (pauli_of(code, 2) for code in expansion(cx, Pauli(x=0b01)).tolist())
>>> image
Pauli(x=3, z=0, negative=False)
>>> isolate(image, Frame())
([Gate('cx', (0, 1)), Gate('h', (0,))], 0)
"""

import numpy as np
from numpy.typing import NDArray

from thsynth._values.gate import Gate
from thsynth.algebra import Frame, Integers, Move, Pauli, gf2

__all__ = ["annihilator", "code_of", "expansion", "isolate", "members", "pauli_of"]

_PRIME = 2**21 - 9  # Products of matrices of its residues are exact in doubles.


def pauli_of(code: int, qubits: int) -> Pauli:
    negative, unsigned = divmod(code, 4**qubits)
    x, z = divmod(unsigned, 2**qubits)
    return Pauli(gf2.reverse(x, qubits), gf2.reverse(z, qubits), negative == 1)


def code_of(pauli: Pauli, qubits: int) -> int:
    return (pauli.negative << qubits | gf2.reverse(pauli.x, qubits)) << qubits | gf2.reverse(pauli.z, qubits)


def expansion(numerators: Integers, pauli: Pauli) -> Integers:
    """The codes of the Paulis in U P Uᵀ, ascending. It works modulo a prime, which hides one term in two million."""
    residues, indices = (numerators % _PRIME).astype(np.float64), np.arange(len(numerators))[:, None]
    conjugate = (residues @ pauli.applied_to(residues.T)).astype(np.int64) % _PRIME
    return np.flatnonzero(gf2.walsh(conjugate[indices ^ indices.T, indices]).T % _PRIME)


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
