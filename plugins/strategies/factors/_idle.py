"""Find the qubits on which an operator is a Clifford, in any frame.

U takes a Pauli R to a Pauli just if R commutes or anticommutes with Uᵀ Q U for every Pauli Q: that is, if R
commutes with the product of any two terms of Uᵀ Q U. Two such R that anticommute make an idle qubit.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from thsynth import Circuit, Gate, Matrix
from thsynth.algebra import Frame, Integers, Pauli, gf2
from thsynth.toolkit.paulis import expansion, isolate, pauli_of

Pair = tuple[Pauli, Pauli]


def isolating_cliffords(matrix: Matrix, poll: Callable[[], None]) -> tuple[Circuit, Circuit] | None:
    """Cliffords A and B for which B U A⁻¹ only moves and flips some wires, if there are any."""
    qubits, inverse = matrix.qubits, matrix.inverse().numerators()
    active: list[Pauli] = []
    pairs: list[Pair] = []
    for generator in _generators(qubits):
        poll()
        terms = expansion(inverse, generator)
        active += (pauli_of(code, qubits) for code in _basis(terms ^ terms[0]))
        if not (pairs := list(_idle_pairs(active, qubits))):
            return None
    images = [(_image(matrix, z), _image(matrix, x)) for z, x in pairs]
    return _onto_wires(pairs, qubits), _onto_wires(images, qubits)


def _generators(qubits: int) -> Iterator[Pauli]:
    """Those on many wires come first: they show soonest that nothing is idle."""
    for count in range(qubits, 0, -1):
        yield from (Pauli(x=2**count - 1), Pauli(z=2**count - 1))


def _image(matrix: Matrix, pauli: Pauli) -> Pauli:
    return pauli_of(int(expansion(matrix.numerators(), pauli)[0]), matrix.qubits)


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
    frame, gates = Frame(), list[Gate]()
    for z, x in pairs:
        shell, wire = isolate(z, frame)
        xs, zs, _ = frame.image(x)
        fan = [Gate.flip(wire, other) for other in gf2.bits_of(xs & ~(1 << wire))]
        for other in gf2.bits_of(zs & ~(1 << wire)):
            fan += [Gate.of("h", other), Gate.flip(wire, other)]
        for gate in fan:
            frame.apply(gate)
        gates += shell + fan
    return Circuit(qubits, gates)
