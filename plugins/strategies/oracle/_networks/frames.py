"""Affine changes of the inputs that leave polynomials with few monomials."""

from collections.abc import Sequence

from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.builder import union
from thsynth.plugins.strategies.oracle._tables import Poll

Change = tuple[int | None, int]
"""`(source, bit)`: add the bit `source` of the input, or 1 if it is None, to `bit`."""

_MOST_SWEEPS = 6


def sparse_frame(polynomials: Sequence[int], inputs: int, poll: Poll) -> tuple[list[Change], list[int]]:
    """Changes to make in order, and the same functions as polynomials in the changed bits."""
    size, current = 1 << inputs, list(polynomials)
    nonlinear = ~union([1, *(1 << (1 << bit) for bit in range(inputs))])

    def monomials(candidate: list[int]) -> tuple[int, int]:
        return (union(candidate) & nonlinear).bit_count(), sum((p & nonlinear).bit_count() for p in candidate)

    changes: list[Change] = []
    fewest = monomials(current)
    for _ in range(_MOST_SWEEPS):
        before = fewest
        for source in (*range(inputs), None):
            poll()
            for bit in range(inputs):
                if bit != source:
                    changed = [_substituted(polynomial, (source, bit), size) for polynomial in current]
                    if monomials(changed) < fewest:
                        current, fewest = changed, monomials(changed)
                        changes.append((source, bit))
        if fewest == before:
            break
    return changes, current


def _substituted(polynomial: int, change: Change, size: int) -> int:
    source, bit = change
    slope = polynomial >> (1 << bit) & gf2.clear_at(bit, size)
    if source is None:
        return polynomial ^ slope
    lacking = slope & gf2.clear_at(source, size)
    return polynomial ^ slope ^ lacking ^ lacking << (1 << source)
