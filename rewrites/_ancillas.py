"""Clean-up of circuits: drop ancillas that a Clifford can stand in for.

Say a Pauli flips a clean ancilla and commutes with every move. In the frame where it is that ancilla's X, the
circuit does the same to the data whether X is 1 or -1, so either half will do, and the wire can go. That is how
an adder keeps a carry added onto an operand, and not on a wire of its own.
"""

from collections.abc import Iterator

from thsynth import Circuit, Gate, InputError, Rewrite, RewriteContext
from thsynth.algebra import Move, Pauli, Product, gf2

# The circuit is written anew from its moves, which suits only small ones.
_MOST_WIRES, _MOST_GATES = 32, 1000
_GATES_FOR_AN_ANCILLA = 10


class DropAncillas(Rewrite[Circuit]):
    """Keeps the Toffolis, and adds only a few other gates for each wire that it saves."""

    name = "drop-ancillas"
    takes = Circuit

    def apply(self, subject: Circuit, context: RewriteContext) -> Circuit:
        if subject.width > _MOST_WIRES or len(subject) > _MOST_GATES or _keeps_its_form(subject):
            return subject
        best = circuit = subject
        while circuit.ancillas and (smaller := _without_one_ancilla(circuit)) is not None:
            context.poll()
            circuit = smaller
            if len(circuit) <= len(subject) + _GATES_FOR_AN_ANCILLA * (subject.ancillas - circuit.ancillas):
                best = Circuit(circuit.qubits, circuit.gates, circuit.ancillas, signature=subject.signature)
        return best


def _keeps_its_form(circuit: Circuit) -> bool:
    """Garbage needs a classical circuit, which the new one may not be. A file's own layout keeps its width."""
    return bool(circuit.signature.garbage or circuit.signature.layout)


def _without_one_ancilla(circuit: Circuit) -> Circuit | None:
    """It agrees with the circuit on every input for which that leaves its ancillas at 0."""
    product = Product.from_circuit(circuit)
    for symmetry in _symmetries(product):
        if symmetry.x >> circuit.qubits and (smaller := _half(product, symmetry, circuit.qubits)) is not None:
            return smaller
    return None


def _symmetries(product: Product) -> Iterator[Pauli]:
    """Symmetric Paulis that commute with all the moves, the lightest first."""
    width = product.qubits
    clashes = gf2.transpose((x << width | z for move in product.moves for x, z, _ in move.paulis), 2 * width)
    for code in sorted(gf2.kernel(clashes), key=int.bit_count):
        if (pauli := Pauli(x=code % 2**width, z=code >> width)).symmetric:
            yield pauli


def _half(product: Product, symmetry: Pauli, qubits: int) -> Circuit | None:
    """The circuit where the symmetry is 1. Gates that a clean ancilla controls change nothing, and set the frames."""
    width, wire, image = product.qubits, symmetry.x.bit_length() - 1, product.clifford.image(symmetry)
    if not image.x >> qubits:
        return None
    last, turn = image.x.bit_length() - 1, Gate.of("h", wire)
    swap = [Gate.flip(wire, last), Gate.flip(last, wire), Gate.flip(wire, last)] if last != wire else []
    into, out = _from_x(wire, symmetry), reversed(_from_x(last, image))
    halves = Product.of(width, [turn, *into, product, *out, *swap, turn])
    # The wire is now only a control, and 0 picks the half. Without what it controls, it is idle.
    controlled = _from_x(wire, halves.clifford.image(Pauli(x=1 << wire)))
    clifford = Product.of(width, [halves.clifford, *reversed(controlled)]).clifford
    try:
        moves = [Move(pauli._replace(z=pauli.z & ~(1 << wire)) for pauli in move.paulis) for move in halves.moves]
    except InputError:  # A move's Paulis are no longer independent.
        return None
    gates = Product(moves, clifford).circuit()
    renumbered = (Gate.of(gate.name, *(each - (each > wire) for each in gate.wires)) for gate in gates)
    return Circuit(qubits, renumbered, width - qubits - 1)


def _from_x(wire: int, pauli: Pauli) -> list[Gate]:
    """Gates that do nothing while the wire is 0, and take its X to the Pauli, which must flip it."""
    others = ~(1 << wire)
    gates = [Gate.of("h", wire), Gate.flip(wire), Gate.of("h", wire)] * pauli.negative
    for other in gf2.bits_of(pauli.z & others):
        gates += [Gate.of("h", other), Gate.flip(wire, other), Gate.of("h", other)]
    return gates + [Gate.flip(wire, other) for other in gf2.bits_of(pauli.x & others)]
