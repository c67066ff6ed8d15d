"""Virtual qubits: pairs of Paulis that behave as X and Z do, and hold a window of moves on any number of wires."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from thsynth.algebra import Move, Pauli, Product, gf2

Qubits = list[tuple[Pauli, Pauli]]


def virtual_qubits(moves: Sequence[Move], most: int) -> Qubits | None:
    """The X and Z of at most so many qubits on which the moves act, or None if none were found.

    Where it can, it takes them from the moves' own Paulis, so that a window looks the same in every frame.
    """
    support = gf2.union(move.support for move in moves)
    width, span = support.bit_length(), gf2.Basis()
    rest = [pauli for move in moves for pauli in move.paulis if span.add(pauli.x << width | pauli.z)]
    wires = [(Pauli(x=1 << wire), Pauli(z=1 << wire)) for wire in gf2.bits_of(support)]
    qubits: Qubits = []
    while pair := next(_clashing(rest), None):
        z, x = pair
        rest = [pauli for pauli in rest if pauli not in pair]
        qubits.append((x if x.symmetric else x @ z, z))
        rest = [_without(pauli, *qubits[-1]) for pauli in rest]
    if not all(pauli.symmetric for pauli in rest):
        return wires if len(wires) <= most else None
    if len(qubits) + len(rest) > most:
        return None
    # What is left commutes with everything, and needs a partner from outside.
    known = [*rest, *(pauli for pair in qubits for pauli in pair)]
    units = [pauli for pair in wires for pauli in pair]
    for index, z in enumerate(rest):
        clashes = gf2.Basis()
        useful = [unit for unit in units if clashes.add(_clashes(unit, known))]
        x = _product(useful[position] for position in gf2.bits_of(clashes.split(1 << index)[1]))
        qubits.append((x if x.symmetric else x @ z, z))
        known.append(qubits[-1][0])
    return qubits


def lowered(move: Move, qubits: Qubits) -> Move:
    """The move as the virtual qubits see it."""
    xs, zs = zip(*qubits, strict=True)
    unsigned = [Pauli(_clashes(pauli, zs), _clashes(pauli, xs)) for pauli in move.paulis]
    pairs = zip(unsigned, move.paulis, strict=True)
    return Move(each if _lifted(each, qubits) == pauli else -each for each, pauli in pairs)


def lifted(move: Move, qubits: Qubits) -> Move:
    """The move on the real wires."""
    return Move(_lifted(pauli, qubits) for pauli in move.paulis)


def as_moves(product: Product) -> list[Move]:
    """Its moves, and then its Clifford as moves of one or two Paulis. Its matrix must have an even exponent."""
    moves, turned = list(product.moves), set[int]()

    def pauli(wire: int, is_z: bool) -> Pauli:
        return Pauli(z=1 << wire) if is_z != (wire in turned) else Pauli(x=1 << wire)

    for gate in product.clifford.circuit():
        if gate.name in ("h", "k"):
            turned ^= set(gate.wires)
        else:
            moves.append(Move([pauli(wire, wire != gate.wires[-1]) for wire in gate.wires]))
    wires = sorted(turned)
    for first, second in zip(wires[::2], wires[1::2], strict=True):
        xa, za, xb, zb = Pauli(x=1 << first), Pauli(z=1 << first), Pauli(x=1 << second), Pauli(z=1 << second)
        # An H on each of two wires is CZ, its conjugate by both H, CZ again, and a swap.
        moves += map(Move, [(za, zb), (xa, xb), (za, zb), (za, xb), (xa, zb), (za, xb)])
    return moves


def _clashing(paulis: Sequence[Pauli]) -> Iterator[tuple[Pauli, Pauli]]:
    """Pairs that anticommute, of which the first is symmetric."""
    for first, second in combinations(paulis, 2):
        if not first.commutes_with(second) and (first.symmetric or second.symmetric):
            yield (first, second) if first.symmetric else (second, first)


def _without(pauli: Pauli, x: Pauli, z: Pauli) -> Pauli:
    return _product([pauli, *[x] * (not pauli.commutes_with(z)), *[z] * (not pauli.commutes_with(x))])


def _clashes(pauli: Pauli, others: Iterable[Pauli]) -> int:
    return sum(1 << index for index, other in enumerate(others) if not pauli.commutes_with(other))


def _lifted(pauli: Pauli, qubits: Qubits) -> Pauli:
    factors = [qubits[qubit][kind] for kind in (0, 1) for qubit in gf2.bits_of(pauli[kind])]
    return _product([Pauli(negative=pauli.negative), *factors])


def _product(paulis: Iterable[Pauli]) -> Pauli:
    product = Pauli()
    for pauli in paulis:
        product @= pauli
    return product
