"""Let neighbouring moves of four Paulis share the work on their ancilla.

Such a move puts the AND of two of its Paulis on the ancilla, uses it in one Toffoli, and erases it. The next
one can keep that AND if it has the same plane, and go from a·b to a·c by one Toffoli if it has one member of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from thsynth import Circuit
from thsynth.algebra import Clifford, Move, Pauli, Product, gf2
from thsynth.toolkit.paulis import members

Plane = tuple[Pauli, ...]
"""The three members of a plane, each signed so that it is -1 wherever the move is."""


class Way(NamedTuple):
    """A move of four Paulis as a plane and two more, and the ways before it that save the most."""

    plane: Plane
    rest: tuple[Pauli, ...]
    saved: int = 0
    earlier: "Way | None" = None


def circuit_for(product: Product, ancillas: int) -> Circuit:
    """The product's circuit, with fewer Toffolis than its moves cost apart if sharing allows."""
    sizes = [len(move.paulis) for move in product.moves]
    if sizes.count(4) < 2 or ancillas < 1 + (max(sizes) > 4):
        return product.circuit()
    places = [place for place, size in enumerate(sizes) if size == 4]
    gaps = [product.moves[start + 1 : end] for start, end in pairwise([-1, *places, len(sizes)])]
    ways = [Way((), ())]
    for place, gap in zip(places, gaps, strict=False):
        ways = [_best_way_to(way, gap, ways) for way in _ways(product.moves[place])]
    if not (last := max(ways, key=lambda way: way.saved)).saved:
        return product.circuit()
    moves = _moves(Way((), (), earlier=last), gaps, 1 << product.qubits)
    shared = Product(moves, Clifford(product.qubits + 1, product.clifford.circuit().gates))
    return Circuit.of(product.qubits, shared.circuit().gates)


def _ways(move: Move) -> Iterator[Way]:
    products = members(move)
    for first, second in combinations(range(1, 16), 2):
        if second < first ^ second:
            basis = gf2.Basis([first, second])
            rest = tuple(products[unit] for unit in (1, 2, 4, 8) if basis.add(unit))
            yield Way((products[first], products[second], products[first ^ second]), rest)


def _best_way_to(way: Way, gap: Sequence[Move], earlier: list[Way]) -> Way:
    options = ((before.saved + _saving(before.plane, gap, way.plane), before) for before in earlier)
    saved, before = max(options, key=lambda option: option[0])
    return way._replace(saved=saved, earlier=before)


def _saving(old: Plane, gap: Sequence[Move], new: Plane) -> int:
    common = len({pauli[:2] for pauli in old} & {pauli[:2] for pauli in new})
    if not common or not _commute(old, new):
        return 0
    return (
        min(common, 2) if _commute(new, (pauli for move in gap[_held_over(old, gap) :] for pauli in move.paulis)) else 0
    )


def _held_over(plane: Plane, gap: Sequence[Move]) -> int:
    """For how many of these moves the ancilla's AND stays true."""
    return next((place for place, move in enumerate(gap) if not _commute(plane, move.paulis)), len(gap))


def _commute(plane: Plane, others: Iterable[Pauli]) -> bool:
    return all(pauli.commutes_with(other) for other in others for pauli in plane[:2])


def _moves(way: Way, gaps: list[tuple[Move, ...]], ancilla: int) -> list[Move]:
    """All the moves in the order in which they act, put together from the last way back to the first."""
    flip, moves = Pauli(x=ancilla), list[Move]()
    for gap in reversed(gaps):
        before = way.earlier or way
        if _saving(before.plane, gap, way.plane):
            cut = _held_over(before.plane, gap)
            approach = [*gap[:cut], *_switch(before.plane, way.plane, flip), *gap[cut:]]
        else:
            erase, compute = ([Move([*plane[:2], flip])] if plane else [] for plane in (before.plane, way.plane))
            approach = [*erase, *gap, *compute]
        moves = [*approach, *([Move([Pauli(z=ancilla), *way.rest])] if way.rest else []), *moves]
        way = before
    return moves


def _switch(old: Plane, new: Plane, flip: Pauli) -> Iterator[Move]:
    """From a·b on the ancilla to a·c, by adding a·(b+c). Signs that differ only add Cliffords."""
    pairs = [(mine, theirs) for mine in old for theirs in new if mine[:2] == theirs[:2]]
    a, new_a = pairs[0]
    b, c = pairs[1] if len(pairs) > 1 else (next(p for p in old if p != a), next(p for p in new if p != new_a))
    if new_a != a:
        yield Move([c, flip])
    if b != c:
        yield Move([a, flip] if b == -c else [a, b @ c, flip])
