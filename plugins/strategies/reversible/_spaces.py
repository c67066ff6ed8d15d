"""Search for commuting Paulis whose algebra an operator maps onto that of other commuting Paulis."""

import random
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from thsynth import Context, Matrix
from thsynth.algebra import Integers, Pauli, gf2, pivots
from thsynth.toolkit.paulis import annihilator, expansion, pauli_of

Space = tuple[Pauli, ...]
"""Independent, commuting, symmetric Paulis."""
Spaces = tuple[Space, Space]
"""One on the input side, and one on the output side."""

_ENTRIES_EXPANDED = 2**21  # of a matrix, over all seeds
_SPINORS_TRIED = 4


def commuting_spaces(matrix: Matrix, rng: random.Random, ticks: float, context: Context) -> Spaces:
    """The largest pair found. Only if the Paulis that stay Paulis are too few does a search spend the `ticks`."""
    inputs: Space = ()
    outputs: Space = ()
    spanned = gf2.Basis()
    for source, image in _staying_paulis(matrix, rng):
        if all(map(source.commutes_with, inputs)) and spanned.add(_vector(source)):
            inputs, outputs = (*inputs, source), (*outputs, image)
        if len(inputs) == matrix.qubits:
            return inputs, outputs
    return _grow(matrix, _seeds(matrix, rng), ticks, context) if matrix.sqrt2_exponent else (inputs, outputs)


def _vector(pauli: Pauli) -> int:
    return pauli.x << 16 | pauli.z


def _symmetric_codes(qubits: int) -> Integers:
    """Lightest first, without the identity."""
    x, z = np.divmod(np.arange(4**qubits), 2**qubits)
    codes = np.flatnonzero(gf2.signs(x & z) > 0)[1:]
    return codes[np.argsort(np.bitwise_count(x | z)[codes], kind="stable")]


def _staying_paulis(matrix: Matrix, rng: random.Random) -> Iterator[tuple[Pauli, Pauli]]:
    """The symmetric Paulis P for which U P Uᵀ is ± a Pauli Q, each with its Q, lightest first.

    Then sᵀPr = ±(Us)ᵀQ(Ur) for all vectors, so random ones match P with Q. Sums wrap modulo 2^64.
    """
    size, qubits = matrix.dimension, matrix.qubits
    probes = np.frombuffer(rng.randbytes(16 * size), dtype="<i8").reshape(size, 2)
    shifted = np.arange(size)[:, None] ^ np.arange(size)
    codes = _symmetric_codes(qubits)

    def fingerprints(vectors: Integers) -> Integers:
        return np.abs(gf2.walsh(vectors[:, :1] * vectors[shifted, 1]).T.ravel()[codes])

    before, after = fingerprints(probes) << matrix.sqrt2_exponent, fingerprints(matrix.numerators() @ probes)
    _, sources, images = np.intersect1d(np.abs(before), after, return_indices=True)
    for match in np.argsort(sources):
        yield pauli_of(int(codes[sources[match]]), qubits), pauli_of(int(codes[images[match]]), qubits)


def _seeds(matrix: Matrix, rng: random.Random) -> Iterator[Pauli]:
    """Paulis that may belong to the input side, likeliest first."""
    qubits = matrix.qubits
    yield from (pauli_of(1 << bit, qubits) for bit in range(2 * qubits))
    for pivot in islice(pivots(matrix.inverse().numerators()[None], matrix.sqrt2_exponent), _SPINORS_TRIED):
        codes = gf2.span(annihilator(pivot.spinors))[1:]
        yield from (pauli_of(code, qubits) for code in codes)
    yield from (source for source, _ in _staying_paulis(matrix, rng))
    yield from (pauli_of(code, qubits) for code in _symmetric_codes(qubits).tolist())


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
    present = expansion(numerators, pauli)
    if len(present) > size:
        return None
    basis = tuple(pauli_of(code, size.bit_length() - 1) for code in gf2.echelon(present.tolist()))
    return basis if all(term.symmetric and all(map(term.commutes_with, basis)) for term in basis) else None
