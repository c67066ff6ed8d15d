"""Read promising moves off the spinors, since beyond 4 qubits there are too many to try.

Long bit vectors are hashed to 64 bits by random linear maps, so that thousands of candidates are
tested in one array operation. A collision only costs a wasted candidate: each is scored exactly later.
"""

import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from thsynth._values.integers import Integers
from thsynth.plugins.strategies._binary import echelon, kernel, span
from thsynth.plugins.strategies._paulis import is_symmetric, swap_halves, symmetric_codes
from thsynth.plugins.strategies._spinors import Spectrum, annihilator, combine, dependent, generator_images

Span = tuple[int, ...]
"""The Paulis of a move, as codes in reduced form. Up to Cliffords, a move of three is its span."""

_HASHED_SPINORS = 48  # fewer than the 64 bits of a hash, so that ranks survive it
_POOL = 400
_LIST_ALL_UP_TO = 7  # qubits
STAGES = 3


def full_steps(spectrum: Spectrum, stage: int, rng: np.random.Generator) -> Iterator[Span]:
    """Moves whose image lies in the span W of the spinors. No other lowers ν by a Toffoli's full worth.

    Two of the Paulis must kill a group of spinors: in stage 0 all the deepest, in stage 1 one of
    those, and in stage 2 any other one.
    """
    spinors = spectrum.spinors
    if 8 * len(spinors) < spinors.shape[1]:
        return
    deepest = spectrum.depths.count(spectrum.depths[0])
    singles = [spinors[index : index + 1] for index in range(len(spinors))]
    groups = [[spinors[:deepest]], singles[:deepest] if deepest > 1 else [], singles[deepest:]][stage]
    spaces = dict.fromkeys(echelon(annihilator(group)) for group in groups)
    tester = functools.cache(lambda: _containment_tester(spinors, rng))
    seen: set[Span] = set()
    for space in spaces:
        if len(space) >= 2:
            for move in _complete_pairs(space, *tester()):
                if move not in seen:
                    seen.add(move)
                    yield move


def _containment_tester(spinors: NDArray[np.bool_], rng: np.random.Generator) -> tuple[Integers, Integers]:
    """64 random vectors r, and γ(P)ᵀw for 64 random w that are orthogonal to W. Bit t holds the t-th."""
    size = spinors.shape[1]
    probes, checks = rng.integers(2**62, size=(2, size), dtype=np.uint64)
    used = np.zeros(size, dtype=bool)
    for spinor in spinors[::-1]:  # Each has an index that no later one has.
        checks[(spinor & ~used).argmax()] ^= np.bitwise_xor.reduce(checks[spinor])
        used |= spinor
    return probes, np.roll(generator_images(checks), size.bit_length() - 1, axis=0)


def _complete_pairs(space: Span, probes: Integers, checks: Integers) -> Iterator[Span]:
    """For P, Q in the space, "γ(R)γ(Q)γ(P) maps into W and R commutes with both" is linear in R."""
    qubits = len(checks) // 2
    twice = combine(generator_images(combine(generator_images(probes), space)), space)
    form = np.bitwise_xor.reduce(twice[:, :, None, :] & checks, axis=-1)
    members = np.array(span(space))
    first, second = _planes(len(space))
    by_first = combine(form, np.arange(len(members)))
    conditions = combine(by_first.transpose(1, 0, 2), np.arange(len(members)))[second, first]
    swapped = np.array([swap_halves(code, qubits) for code in members.tolist()])
    anticommutes = (swapped[:, None] >> np.arange(2 * qubits) & 1).astype(np.uint64)
    conditions |= anticommutes[first] << 62 | anticommutes[second] << 63
    # P and Q always solve it, so a third Pauli needs a kernel of three dimensions.
    for index in np.flatnonzero(dependent(conditions).sum(axis=1) > 2):
        plane = int(members[first[index]]), int(members[second[index]])
        for third in span(_modulo(kernel(conditions[index].tolist()), plane))[1:]:
            if is_symmetric(third, qubits):
                yield echelon((*plane, third))


@functools.cache
def _planes(dimension: int) -> tuple[Integers, Integers]:
    """One basis for each two-dimensional subspace."""
    first, second = np.triu_indices(2**dimension, 1)
    keep = (first > 0) & (second < first ^ second)
    return first[keep], second[keep]


def _modulo(vectors: list[int], plane: tuple[int, int]) -> Span:
    for other in echelon(plane):
        vectors = [min(vector, vector ^ other) for vector in vectors]
    return echelon(vectors)


def partial_steps(spectrum: Spectrum, keep: int, rng: np.random.Generator) -> Iterator[list[Span]]:
    """The `keep` spans of 3 Paulis that kill most of W, then those of 4, and so on. Each grows from the last."""
    spinors, depths = spectrum.spinors[:_HASHED_SPINORS], np.array(spectrum.depths[:_HASHED_SPINORS])
    qubits = spinors.shape[1].bit_length() - 1
    images = generator_images(spinors)
    worth = 1 + depths / (8 * depths[0])  # among equally many spinors, deeper ones count for more

    def hashed(codes: Integers) -> Integers:
        key = rng.integers(2**64, size=spinors.shape[1], dtype=np.uint64)
        return combine(np.bitwise_xor.reduce(images * key, axis=-1), codes)

    def best_first(words: Integers) -> Integers:
        killed = dependent(words) @ worth
        order = np.argsort(-killed + rng.random(len(killed)) * 1e-6)
        return np.asarray(order[killed[order] > 0])

    pool = _single_paulis(spinors, qubits)
    pool = pool[best_first(hashed(pool))[:_POOL]] if len(pool) else pool
    swapped = np.array([swap_halves(code, qubits) for code in pool.tolist()], dtype=np.int64)
    commuting = np.bitwise_count(pool[:, None] & swapped) % 2 == 0
    spans: list[Span] = [(code,) for code in pool[:keep].tolist()]
    allowed, words = commuting[:keep], hashed(pool[:keep])
    while spans and len(spans[0]) < qubits:
        members = np.array([span(each) for each in spans])
        old, new = np.nonzero(allowed & (pool[:, None, None] != members).all(axis=2).T)
        # A span is reached in many ways. A sum over its members tells them apart.
        labels = _scrambled(members).sum(axis=1)[old] + _scrambled(members[old] ^ pool[new, None]).sum(axis=1)
        distinct = np.unique(labels, return_index=True)[1]
        old, new = old[distinct], new[distinct]
        grown = words[old] ^ hashed(pool)[new]
        picks = best_first(grown)[:keep]
        spans = [echelon((*spans[i], code)) for i, code in zip(old[picks], pool[new[picks]].tolist(), strict=True)]
        allowed, words = allowed[old[picks]] & commuting[new[picks]], grown[picks]
        if spans and len(spans[0]) >= 3:
            yield spans


def _scrambled(codes: Integers) -> Integers:
    mixed = codes.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray((mixed ^ mixed >> 29) * np.uint64(0xBF58476D1CE4E5B9))


def _single_paulis(spinors: NDArray[np.bool_], qubits: int) -> Integers:
    if qubits <= _LIST_ALL_UP_TO:
        return symmetric_codes(qubits)
    killers = {code for spinor in spinors for code in span(annihilator(spinor[None]))}
    return np.array(sorted(killers - {0}), dtype=np.int64)
