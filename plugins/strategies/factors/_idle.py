"""Find the qubits on which an operator is a Clifford, in any frame.

U takes a Pauli R to a Pauli just if R commutes or anticommutes with Uᵀ Q U for every Pauli Q: that is, if R
commutes with the product of any two terms of Uᵀ Q U. Two such R that anticommute make an idle qubit.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from thsynth import Circuit, Gate, Matrix
from thsynth.algebra import Frame, Integers, Pauli, gf2

_PRIME = 2**21 - 9  # Products of matrices of its residues are exact in doubles.

Pair = tuple[Pauli, Pauli]


def isolating_cliffords(matrix: Matrix, poll: Callable[[], None]) -> tuple[Circuit, Circuit] | None:
    """Cliffords A and B for which B U A⁻¹ only moves and flips some wires, if there are any."""
    qubits = matrix.qubits
    residues = (matrix.numerators() % _PRIME).astype(np.float64)
    active: list[Pauli] = []
    pairs: list[Pair] = []
    for generator in _generators(qubits):
        poll()
        terms = _terms(residues, generator)
        active += (_pauli(code, qubits) for code in _basis(terms ^ terms[0]))
        if not (pairs := list(_idle_pairs(active, qubits))):
            return None
    images = [(_image(residues, z), _image(residues, x)) for z, x in pairs]
    return _onto_wires(pairs, qubits), _onto_wires(images, qubits)


def _generators(qubits: int) -> Iterator[Pauli]:
    """Those on many wires come first: they show soonest that nothing is idle."""
    for count in range(qubits, 0, -1):
        yield from (Pauli(x=2**count - 1), Pauli(z=2**count - 1))


def _terms(residues: Integers, pauli: Pauli) -> Integers:
    """The Paulis in the expansion of Uᵀ P U, each as x·n + z with masks of a matrix index."""
    indices = np.arange(len(residues))
    conjugate = (residues.T @ pauli.applied_to(residues)).astype(np.int64) % _PRIME
    return np.flatnonzero(gf2.walsh(conjugate[indices[:, None] ^ indices, indices[:, None]]).T % _PRIME)


def _image(residues: Integers, pauli: Pauli) -> Pauli:
    return _pauli(int(_terms(residues.T, pauli)[0]), len(residues).bit_length() - 1)


def _pauli(code: int, qubits: int) -> Pauli:
    return Pauli(gf2.reverse(code >> qubits, qubits), gf2.reverse(code % 2**qubits, qubits))


def _basis(codes: Integers) -> Iterator[int]:
    while highest := int(codes.max()):
        yield highest
        codes = np.minimum(codes, codes ^ highest)


def _idle_pairs(active: Sequence[Pauli], qubits: int) -> Iterator[Pair]:
    """The Z and X of each of as many qubits as commute with all the active Paulis."""
    taken = list(active)
    while True:
        clashes = gf2.transpose((pauli.z << qubits | pauli.x for pauli in taken), 2 * qubits)
        free = [Pauli(code >> qubits, code % 2**qubits) for code in gf2.echelon(gf2.kernel(clashes))]
        symmetric = (pauli for pauli in (*free, *(a @ b for a, b in combinations(free, 2))) if pauli.symmetric)
        if not (pair := next(((z, x) for z in symmetric for x in free if not z.commutes_with(x)), None)):
            return
        z, x = pair
        taken += pair
        yield z, x if x.symmetric else x @ z


def _onto_wires(pairs: Sequence[Pair], qubits: int) -> Circuit:
    """A Clifford that takes each pair to ±Z and ±X on a wire of its own. It has no H if Z and X do not mix."""
    frame = Frame()
    gates: list[Gate] = []

    def add(name: str, *wires: int) -> None:
        gates.append(Gate.of(name, *wires))
        frame.apply(gates[-1])

    def split_ys(pauli: Pauli, kept: int = -1) -> Pauli:
        """Leave no wire with both X and Z. The wire `kept` is only ever a control."""
        x, z, _ = frame.image(pauli)
        both = sorted(gf2.bits_of(x & z), key=lambda wire: wire != kept)
        for control, target in zip(both[0::2], both[1::2], strict=True):
            add("cx", control, target)
        return frame.image(pauli)

    for z, x in pairs:
        for other in gf2.bits_of(split_ys(z).x):
            add("h", other)
        wire, *others = gf2.bits_of(frame.image(z).z)
        for other in others:
            add("cx", other, wire)
        for other in gf2.bits_of(split_ys(x, wire).z):
            add("h", other)
        for other in gf2.bits_of(frame.image(x).x ^ 1 << wire):
            add("cx", wire, other)
    return Circuit(qubits, gates)
