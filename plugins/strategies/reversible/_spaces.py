"""Search for commuting Paulis whose algebra an operator maps onto that of other commuting Paulis."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from thsynth import Context, Matrix
from thsynth.algebra import Integers, Pauli, exact_product, gf2, pivots
from thsynth.toolkit.paulis import annihilator, anticommuting, pauli_of, staying, symmetric_codes

Space = tuple[Pauli, ...]
"""Independent, commuting, symmetric Paulis."""
Spaces = tuple[Space, Space]
"""One on the input side, and one on the output side."""

_ENTRIES_EXPANDED = 2**21  # of a matrix, over all seeds
_SPINORS_TRIED = 4


def commuting_spaces(matrix: Matrix, ticks: float, context: Context) -> Spaces:
    """The largest pair found. Only if the Paulis that stay Paulis are too few does a search spend the `ticks`."""
    qubits, (sources, images) = matrix.qubits, staying(matrix)
    order = _lightest_first(sources, qubits)
    places, spanned, chosen = order, gf2.Basis(), list[int]()
    while (place := next((each for each in places if spanned.add(int(sources[each]))), None)) is not None:
        chosen.append(place)
        places = places[~anticommuting(sources[places], sources[place], qubits)]
    if len(chosen) < qubits and matrix.sqrt2_exponent:
        return _grow(matrix, (pauli_of(code, qubits) for code in _seeds(matrix, sources[order])), ticks, context)
    inputs, outputs = (tuple(pauli_of(codes[place], qubits) for place in chosen) for codes in (sources, images))
    return inputs, outputs


def _vector(pauli: Pauli) -> int:
    return pauli.x << 16 | pauli.z


def _lightest_first(codes: Integers, qubits: int) -> Integers:
    return np.argsort(np.bitwise_count(codes >> qubits | codes % 2**qubits), kind="stable")


def _seeds(matrix: Matrix, sources: Integers) -> Iterator[int]:
    """The codes of Paulis that may belong to the input side, likeliest first."""
    yield from (1 << bit for bit in range(2 * matrix.qubits))
    for pivot in islice(pivots(matrix.inverse().numerators()[None], matrix.sqrt2_exponent), _SPINORS_TRIED):
        yield from gf2.span(annihilator(pivot.spinors))[1:]
    yield from sources
    codes = symmetric_codes(matrix.qubits)
    yield from codes[_lightest_first(codes, matrix.qubits)]


def _grow(matrix: Matrix, seeds: Iterable[Pauli], ticks: float, context: Context) -> Spaces:
    """Add seeds for as long as everything that they drag in, on both sides, still commutes."""
    closure, end = _Closure(matrix, context), context.spent + ticks
    usable: list[Pauli] = []
    best: Spaces = (), ()
    for seed in islice(seeds, max(2 * matrix.qubits, _ENTRIES_EXPANDED // matrix.dimension**2)):
        if context.spent >= end:
            break
        if seed in usable or (alone := closure.of(((), ()), seed)) is None:
            continue
        # An early seed may have led astray, so the new one also gets to go first.
        for other in usable[:: 1 + len(usable) // 16]:
            alone = closure.of(alone, other) or alone
        best = max(closure.of(best, seed) or best, alone, key=lambda spaces: len(spaces[0]))
        usable.append(seed)
        if len(best[0]) == matrix.qubits:
            break
    return best


class _Closure:
    """A Pauli on one side drags the terms of its conjugate into the other."""

    def __init__(self, matrix: Matrix, context: Context) -> None:
        self._sides, self._context = (matrix.numerators(), matrix.inverse().numerators()), context
        self._terms: dict[tuple[int, Pauli], Space | None] = {}

    def of(self, spaces: Spaces, seed: Pauli) -> Spaces | None:
        """The spaces with the seed on the input side, or None if not all that it drags in commutes."""
        grown, pending = list(spaces), [(0, seed)]
        spans = [gf2.Basis(map(_vector, space)) for space in spaces]
        while pending:
            self._context.spend(5)
            side, pauli = pending.pop()
            if not spans[side].add(_vector(pauli)):
                continue
            if not all(map(pauli.commutes_with, grown[side])) or (dragged := self._dragged(side, pauli)) is None:
                return None
            grown[side] += (pauli,)
            pending += [(1 - side, term) for term in dragged]
        return grown[0], grown[1]

    def _dragged(self, side: int, pauli: Pauli) -> Space | None:
        if (side, pauli) not in self._terms:
            self._context.spend(100 + self._sides[side].size / 16)
            self._terms[side, pauli] = _commuting_terms(self._sides[side], pauli)
        return self._terms[side, pauli]


def _commuting_terms(numerators: Integers, pauli: Pauli) -> Space | None:
    """A basis of the Paulis in the expansion of U P Uᵀ, or None if they do not all commute."""
    size = len(numerators)
    conjugate, indices = exact_product(numerators, pauli.applied_to(numerators.T)), np.arange(size)[:, None]
    present = np.flatnonzero(gf2.walsh(conjugate[indices ^ indices.T, indices]).T)
    if len(present) > size:
        return None
    basis = tuple(pauli_of(code, size.bit_length() - 1) for code in gf2.echelon(present.tolist()))
    return basis if all(term.symmetric and all(map(term.commutes_with, basis)) for term in basis) else None
