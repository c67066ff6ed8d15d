"""Solve for the moves that lower ν by a Toffoli's full worth. docs/strategies.md defines W and γ.

Long bit vectors are hashed to 64 bits by random linear maps, so that thousands of candidates are
tested in one array operation. A collision only costs a wasted candidate: each is scored exactly later.
"""

from __future__ import annotations  # or they would load numpy.random, which 3 qubits do not need

import functools
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from thsynth.algebra import Integers
from thsynth.algebra.gf2 import echelon, kernel, parity, span
from thsynth.plugins.strategies.descent._states import Codes, Spectrum
from thsynth.toolkit.paulis import annihilator

STAGES = 4
_PAIRS_PER_BATCH = 2**11
_MOST_BATCHES = 8


def full_steps(spectrum: Spectrum, stage: int, rng: np.random.Generator) -> Iterator[Codes]:
    """Moves whose image lies in the span W of the spinors. No other lowers ν in full.

    Two of their Paulis kill a group of deep spinors. Each of the `STAGES` asks less of them, and takes longer:
    the first n/32 spinors, all the deepest, one of those, or any other one.
    """
    spinors, count, size = spectrum.spinors, spectrum.depths.count(spectrum.depths[0]), spectrum.spinors.shape[1]
    if 8 * len(spinors) < size:
        return
    stages = (
        [spinors[: max(count, size // 32)]],
        [spinors[:count]] if count < size // 32 else [],
        list(spinors[:count, None]) if count > 1 else [],
        list(spinors[count:, None]),
    )
    spaces = dict.fromkeys(echelon(annihilator(group)) for group in stages[stage])
    form = None
    seen: set[Codes] = set()
    for first, second in islice(_pairs_in(spaces), _MOST_BATCHES):
        form = _containment_form(spectrum.spinors, rng) if form is None else form
        for move in _complete_pairs(first, second, form):
            if move not in seen:
                seen.add(move)
                yield move


def _pairs_in(spaces: Iterable[Codes]) -> Iterator[Integers]:
    """Two rows of codes, with a column for each plane in any of the spaces, a batch at a time."""
    waiting = np.zeros((2, 0), dtype=np.int64)
    for space in spaces:
        waiting = np.hstack((waiting, np.array(span(space))[_planes(len(space))]))
        while waiting.shape[1] >= _PAIRS_PER_BATCH:
            yield waiting[:, :_PAIRS_PER_BATCH]
            waiting = waiting[:, _PAIRS_PER_BATCH:]
    if waiting.size:
        yield waiting


def probes_and_checks(spinors: NDArray[np.bool_], rng: np.random.Generator) -> tuple[Integers, Integers]:
    """62 random vectors, and 62 that are orthogonal to W. Each array has a word for each index, and a bit for each."""
    size = spinors.shape[1]
    probes, checks = rng.integers(2**62, size=(2, size), dtype=np.uint64)
    used = np.zeros(size, dtype=bool)
    for spinor in spinors[::-1]:  # Each has an index that no later one has.
        checks[(spinor & ~used).argmax()] ^= np.bitwise_xor.reduce(checks[spinor])
        used |= spinor
    return probes, checks


def _containment_form(spinors: NDArray[np.bool_], rng: np.random.Generator) -> Integers:
    """The trilinear form check·γ(R)γ(Q)γ(P)·probe, which is 0 if that product maps into W."""
    size, (probes, checks) = spinors.shape[1], probes_and_checks(spinors, rng)
    transposed = _generator_images(checks)[_partners(size.bit_length() - 1)]  # γ(X) is γ(Z) transposed
    twice = _generator_images(_generator_images(probes))
    return np.asarray(np.bitwise_xor.reduce(twice[:, :, None] & transposed, axis=-1))


@functools.cache
def _partners(qubits: int) -> Integers:
    """For each bit of a code, the bit that it anticommutes with."""
    return np.roll(np.arange(2 * qubits), qubits)


def _complete_pairs(first: Integers, second: Integers, form: Integers) -> Iterator[Codes]:
    """Given P and Q, both the form and commuting with them are linear conditions on R."""
    qubits = len(form) // 2
    codes, places = np.unique(first, return_inverse=True)
    conditions = _contracted(_contracted(form[None], codes)[places], second)
    for shift, pauli in ((62, first), (63, second)):
        conditions |= (pauli[:, None] >> _partners(qubits) & 1).astype(np.uint64) << shift
    # P and Q always solve them, so a third Pauli needs a kernel of three dimensions.
    nullities = _dependent(conditions).sum(axis=1)
    found: list[set[int]] = []
    for index in np.flatnonzero(nullities > 2):
        plane = int(first[index]), int(second[index])
        if nullities[index] == 3 and any(members.issuperset(plane) for members in found):
            continue  # A move has seven planes, and this one leads to nothing else.
        for third in span(_modulo(kernel(conditions[index].tolist()), plane))[1:]:
            if not parity(third >> qubits & third):
                found.append(set(span((*plane, third))))
                yield echelon((*plane, third))


def _contracted(forms: Integers, codes: Integers) -> Integers:
    """Each form with its own code put in for its first argument. A single form serves all the codes."""
    bits = (codes[:, None] >> np.arange(forms.shape[-1]) & 1).astype(np.uint64)
    return np.asarray(np.bitwise_xor.reduce(forms * bits.reshape(*bits.shape, *[1] * (forms.ndim - 2)), axis=1))


@functools.cache
def _planes(dimension: int) -> Integers:
    """A column with a basis for each two-dimensional subspace."""
    pairs = np.array(np.triu_indices(2**dimension, 1))
    return np.asarray(pairs[:, (pairs[0] > 0) & (pairs[1] < pairs[0] ^ pairs[1])])


def _modulo(vectors: list[int], plane: tuple[int, int]) -> Codes:
    for other in echelon(plane):
        vectors = [min(vector, vector ^ other) for vector in vectors]
    return echelon(vectors)


def _generator_images(vectors: Integers) -> Integers:
    """γ(P) on the last axis, for each one-bit code P in turn: Z on each bit, then X on each bit."""
    size = vectors.shape[-1]
    qubits = size.bit_length() - 1
    images = np.zeros((2 * qubits, *vectors.shape), dtype=vectors.dtype)
    for bit in range(qubits):
        halves = vectors.reshape(-1, 2, 1 << bit)
        images[bit].reshape(halves.shape)[:, 0] = halves[:, 1]
        images[qubits + bit].reshape(halves.shape)[:, 1] = halves[:, 0]
    return images


def _dependent(words: Integers) -> NDArray[np.bool_]:
    """For each row of 64-bit vectors, which of them lie in the span of those before."""
    columns = words.T.copy()
    for index in range(len(columns) - 1):
        rest = columns[index + 1 :]
        np.minimum(rest, rest ^ columns[index], out=rest)
    return np.asarray((columns == 0).T)
