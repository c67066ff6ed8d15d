"""Grow spaces of commuting Paulis that stand high by some measure, one Pauli at a time."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from thsynth.algebra import Integers
from thsynth.plugins.strategies.descent._codes import Array, anticommute, symmetric_codes
from thsynth.toolkit.kernels import kernel, lowest_bit

_WAYS = 7  # A span of three Paulis is reached from each of its planes.


def highest(values: Integers, count: int) -> Array:
    """The places of the `count` highest values, highest first, and the earliest among equals."""
    if len(values) <= 8 * count:
        return np.argsort(-values, kind="stable")[:count]
    places = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return places[np.argsort(-values[places], kind="stable")[:count]]


@functools.cache
def all_moves() -> Array:
    """The 2,025 moves on 4 qubits, where it is quickest to try them all."""
    codes, flat = symmetric_codes(4), np.zeros(4**4, np.int64)
    planes = distinct(_extended(codes[:, None].copy(), codes, flat)[0])
    return distinct(_extended(planes, codes, flat)[0])


def highest_spans(
    codes: Array, heights: Array, qubits: int, breadth: int, judge: Callable[[Array], Array] | None = None
) -> Iterator[Array]:
    """Bases of the best spans of 3 Paulis, best first; then a few of 4, and so on.

    `heights` belong to `codes`. A span is as good as the total height of its members, or as `judge` says.
    """
    by_code = np.zeros(4**qubits, np.int64)
    by_code[codes] = heights
    pool = codes[highest(heights, 6 * breadth)]
    spans = pool[:breadth, None].copy()
    for size, keep in enumerate([2 * breadth, 4 * breadth, *[max(2, breadth // 4)] * (qubits - 3)], 2):
        spans, totals = _extended(spans[: keep if size > 3 else None], pool, by_code)
        spans = distinct(spans[highest(judge(spans) if judge and size <= 3 else totals, _WAYS * keep)])[:keep]
        if size >= 3:
            yield spans


@kernel
def _extended(spans: Array, pool: Array, heights: Array) -> tuple[Array, Array]:
    """Each span with each further Pauli of the pool that commutes with it, and the total heights of those."""
    size, qubits = spans.shape[1], lowest_bit(len(heights)) // 2
    members = np.zeros(1 << size, np.int64)
    grown, totals = np.empty((len(spans) * len(pool), size + 1), np.int64), np.empty(len(spans) * len(pool), np.int64)
    count, reached = 0, np.zeros(len(heights), np.int32)
    for old in range(len(spans)):
        base = 0
        for index in range(1, len(members)):
            members[index] = members[index & index - 1] ^ spans[old, lowest_bit(index)]
            base += heights[members[index]]
        for code in pool:
            total, least, clashes = base, code, 0
            for place in range(size):
                clashes |= anticommute(code, spans[old, place], qubits)
                grown[count, place] = spans[old, place]
            if not clashes:
                for member in members:
                    total, least = total + heights[member ^ code], min(least, member ^ code)
                if least and reached[least] <= old:
                    grown[count, size], totals[count], reached[least] = code, total, old + 1
                    count += 1
    return grown[:count], totals[:count]


@kernel
def distinct(spans: Array) -> Array:
    """The reduced bases of these spans, each once and in their order. Rows that are no basis are dropped."""
    size = spans.shape[1]
    result, names, count = np.empty_like(spans), np.empty(len(spans), np.int64), 0
    for index in range(len(spans)):
        basis, name = result[count], 0
        for known in range(size):
            code = spans[index, known]
            for place in range(known):
                code = min(code, code ^ basis[place])
            carried = code
            for place in range(known):  # Reduce the others, and keep them ascending.
                other = min(basis[place], basis[place] ^ code)
                basis[place], carried = min(other, carried), max(other, carried)
            basis[known] = carried
        for place in range(size):
            name = (name * 0x2545F491 + basis[place]) & 2**32 - 1 ^ name >> 7
        repeats = 0
        for earlier in range(count):
            repeats += names[earlier] == name
        if basis[0] and not repeats:
            names[count] = name
            count += 1
    return result[:count]
