"""Read promising moves off the spinors, since beyond 4 qubits there are too many to try.

Long bit vectors are hashed to 64 bits by random linear maps, so that thousands of candidates are
tested in one array operation. A collision only costs a wasted candidate: each is scored exactly later.
"""

import functools
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from thsynth._values.integers import Integers
from thsynth.plugins.strategies._binary import echelon, kernel, span
from thsynth.plugins.strategies._paulis import is_symmetric, symmetric_codes
from thsynth.plugins.strategies._spinors import Spectrum, annihilator, combine, dependent, generator_images

Span = tuple[int, ...]
"""The Paulis of a move, as codes in reduced form. Up to Cliffords, a move of three is its span."""

_HASHED_SPINORS = 48  # fewer than the 64 bits of a hash, so that ranks survive it
_PAIRS_PER_BATCH = 2**11
_MOST_BATCHES = 128
_POOL = 240
_WIDE_KEPT = 15
_LIST_ALL_UP_TO = 7  # qubits
STAGES = 3


def full_steps(
    spectrum: Spectrum, stage: int, rng: np.random.Generator, spend: Callable[[int], None]
) -> Iterator[Span]:
    """Moves whose image lies in the span W of the spinors. No other lowers ν by a Toffoli's full worth.

    Two of the Paulis must kill a group of spinors: in stage 0 all the deepest, in stage 1 one of
    those, and in stage 2 any other one. `spend` is told the work as it is done.
    """
    spinors = spectrum.spinors
    if 8 * len(spinors) < spinors.shape[1]:
        return
    deepest = spectrum.depths.count(spectrum.depths[0])
    singles = [spinors[index : index + 1] for index in range(len(spinors))]
    groups = [[spinors[:deepest]], singles[:deepest] if deepest > 1 else [], singles[deepest:]][stage]
    form = None
    seen: set[Span] = set()
    spaces = dict.fromkeys(echelon(annihilator(group)) for group in groups)
    for first, second in islice(_pairs_in(spaces), _MOST_BATCHES):
        spend(len(first) * 1500)
        form = _containment_form(spinors, rng) if form is None else form
        for move in _complete_pairs(first, second, form):
            if move not in seen:
                seen.add(move)
                yield move


def _pairs_in(spaces: Iterable[Span]) -> Iterator[Integers]:
    """Two rows of codes, with a column for each plane in any of the spaces, a batch at a time."""
    waiting = np.zeros((2, 0), dtype=np.int64)
    for space in spaces:
        waiting = np.hstack((waiting, np.array(span(space))[_planes(len(space))]))
        while waiting.shape[1] >= _PAIRS_PER_BATCH:
            yield waiting[:, :_PAIRS_PER_BATCH]
            waiting = waiting[:, _PAIRS_PER_BATCH:]
    if waiting.size:
        yield waiting


def _containment_form(spinors: NDArray[np.bool_], rng: np.random.Generator) -> Integers:
    """The trilinear form w·γ(R)γ(Q)γ(P)r, which is 0 if that product maps into W.

    Each bit of an entry has its own random r, and its own random w that is orthogonal to W.
    """
    size = spinors.shape[1]
    probes, checks = rng.integers(2**62, size=(2, size), dtype=np.uint64)
    used = np.zeros(size, dtype=bool)
    for spinor in spinors[::-1]:  # Each has an index that no later one has.
        checks[(spinor & ~used).argmax()] ^= np.bitwise_xor.reduce(checks[spinor])
        used |= spinor
    transposed = generator_images(checks)[_partners(size.bit_length() - 1)]  # γ(X) is γ(Z) transposed
    twice = generator_images(generator_images(probes))
    return np.asarray(np.bitwise_xor.reduce(twice[:, :, None] & transposed, axis=-1))


@functools.cache
def _partners(qubits: int) -> Integers:
    """For each bit of a code, the bit that it anticommutes with."""
    return np.roll(np.arange(2 * qubits), qubits)


def _complete_pairs(first: Integers, second: Integers, form: Integers) -> Iterator[Span]:
    """Given P and Q, both the form and commuting with them are linear conditions on R."""
    qubits = len(form) // 2
    codes, places = np.unique(first, return_inverse=True)
    bits_of_second = (second[:, None] >> np.arange(2 * qubits) & 1).astype(np.uint64)
    conditions = np.bitwise_xor.reduce(combine(form, codes)[places] * bits_of_second[:, :, None], axis=1)
    for shift, pauli in ((62, first), (63, second)):
        conditions |= (pauli[:, None] >> _partners(qubits) & 1).astype(np.uint64) << shift
    # P and Q always solve them, so a third Pauli needs a kernel of three dimensions.
    nullities = dependent(conditions).sum(axis=1)
    found: list[set[int]] = []
    for index in np.flatnonzero(nullities > 2):
        plane = int(first[index]), int(second[index])
        if nullities[index] == 3 and any(members.issuperset(plane) for members in found):
            continue  # A move has seven planes, and this one leads to nothing else.
        for third in span(_modulo(kernel(conditions[index].tolist()), plane))[1:]:
            if is_symmetric(third, qubits):
                found.append(set(span((*plane, third))))
                yield echelon((*plane, third))


@functools.cache
def _planes(dimension: int) -> Integers:
    """A column with a basis for each two-dimensional subspace."""
    pairs = np.array(np.triu_indices(2**dimension, 1))
    return np.asarray(pairs[:, (pairs[0] > 0) & (pairs[1] < pairs[0] ^ pairs[1])])


def _modulo(vectors: list[int], plane: tuple[int, int]) -> Span:
    for other in echelon(plane):
        vectors = [min(vector, vector ^ other) for vector in vectors]
    return echelon(vectors)


def partial_steps(spectrum: Spectrum, keep: int, classical: bool, rng: np.random.Generator) -> Iterator[list[Span]]:
    """The `keep` spans of 3 Paulis that kill most of W, then a few of 4, and so on. Each grows from the last.

    With `classical`, each Pauli is all X or all Z, as those of a reversible circuit's Toffolis are.
    """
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

    masks = np.arange(1, 2**qubits)
    pool = np.concatenate((masks, masks << qubits)) if classical else _single_paulis(spinors, qubits)
    pool = pool[best_first(hashed(pool))[:_POOL]] if len(pool) else pool
    swapped = pool >> qubits | (pool & 2**qubits - 1) << qubits

    def commuting(codes: Integers) -> Integers:
        return np.asarray(np.bitwise_count(codes[:, None] & swapped) & 1 == 0)

    spans: list[Span] = [(code,) for code in pool[:keep].tolist()]
    allowed, words = commuting(pool[:keep]), hashed(pool[:keep])
    while spans and len(spans[0]) < qubits:
        members = np.array([span(each) for each in spans])
        if classical:  # A Toffoli has one target.
            allowed &= (members.max(axis=1) < 2**qubits)[:, None] | (pool < 2**qubits)
        old, new = np.nonzero(allowed)
        added = members[old] ^ pool[new, None]
        # A span is reached in many ways. A sum over its members tells them apart.
        labels = _scrambled(members).sum(axis=1)[old] + _scrambled(added).sum(axis=1)
        distinct = np.unique(labels, return_index=True)[1]
        distinct = distinct[added[distinct].all(axis=1)]  # and a Pauli in the span adds nothing
        old, new = old[distinct], new[distinct]
        grown = words[old] ^ hashed(pool)[new]
        picks = best_first(grown)[: keep if len(spans[0]) < 3 else _WIDE_KEPT]
        spans = [echelon((*spans[i], code)) for i, code in zip(old[picks], pool[new[picks]].tolist(), strict=True)]
        allowed, words = allowed[old[picks]] & commuting(pool[new[picks]]), grown[picks]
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
