"""Affine changes of the inputs that leave polynomials with few monomials of high degree."""

import functools
from collections.abc import Sequence

import numpy as np

from thsynth import Context
from thsynth.algebra import gf2

Change = tuple[int | None, int]
"""`(source, bit)`: add the bit `source` of the input, or 1 if it is None, to `bit`."""

_TICKS = 400_000


def sparsified(
    polynomials: Sequence[int], inputs: int, weights: Sequence[int], context: Context
) -> tuple[list[Change], list[int]]:
    """Changes to make in order, and the polynomials after them. A monomial of degree d costs `weights[d]`."""
    size, current, deadline = 1 << inputs, list(polynomials), context.spent + _TICKS
    weighted = [(weight, mask) for weight, mask in zip(weights, _by_degree(inputs), strict=True) if weight]

    def cost(candidate: list[int]) -> int:
        monomials = gf2.union(candidate)
        return sum(weight * (monomials & mask).bit_count() for weight, mask in weighted)

    def after(change: Change) -> list[int]:
        context.spend((3 + len(current)) * (1 + size / 4096))
        return [_substituted(polynomial, change, size) for polynomial in current]

    options = [(source, bit) for source in (None, *range(inputs)) for bit in range(inputs) if bit != source]
    changes: list[Change] = []
    while cost(current) and context.spent < deadline:
        best = min(options, key=lambda change: cost(after(change)))
        if cost(changed := after(best)) >= cost(current):
            break
        current = changed
        changes.append(best)
    return changes, current


@functools.cache
def _by_degree(inputs: int) -> list[int]:
    degrees = np.bitwise_count(np.arange(1 << inputs))
    return [gf2.pack(degrees == degree) for degree in range(inputs + 1)]


def _substituted(polynomial: int, change: Change, size: int) -> int:
    source, bit = change
    slope = polynomial >> (1 << bit) & gf2.clear_at(bit, size)
    if source is None:
        return polynomial ^ slope
    lacking = slope & gf2.clear_at(source, size)
    return polynomial ^ slope ^ lacking ^ lacking << (1 << source)
