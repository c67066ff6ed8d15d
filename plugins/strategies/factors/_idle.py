"""Find the qubits on which an operator is a Clifford, in any frame.

Two Paulis that it takes to Paulis, and that anticommute, make an idle qubit.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from thsynth import Circuit, Gate, Matrix
from thsynth.algebra import Frame, Integers, Pauli, gf2
from thsynth.toolkit.paulis import anticommuting, isolate, pauli_of, staying

Pair = tuple[Pauli, Pauli]


def isolating_cliffords(matrix: Matrix) -> tuple[Circuit, Circuit] | None:
    """Cliffords A and B for which B U A⁻¹ only moves and flips some wires, if there are any."""
    qubits, (sources, images) = matrix.qubits, staying(matrix)
    if not (idle := list(_idle_qubits(sources, qubits))):
        return None
    before, after = (
        _onto_wires([(pauli_of(codes[z], qubits), pauli_of(codes[x], qubits)) for z, x in idle], qubits)
        for codes in (sources, images)
    )
    return before, after


def _idle_qubits(codes: Integers, qubits: int) -> Iterator[tuple[int, int]]:
    """The places of a Z and an X for as many qubits as the symmetric members of a group hold."""
    places = np.arange(len(codes))
    while len(places):
        rest = codes[places]
        if (clashes := anticommuting(rest, rest[0], qubits)).any():
            yield places[0], places[partner := clashes.argmax()]
            places = places[~(clashes | anticommuting(rest, rest[partner], qubits))]
        else:  # It commutes with all, so half of the group does without it.
            places = places[rest & rest[0] & -rest[0] == 0]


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
