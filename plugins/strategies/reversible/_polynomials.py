"""Boolean functions in algebraic normal form. Bit u of a polynomial is the coefficient of the monomial u."""

import functools
import random

import numpy as np

from thsynth._values.integers import Integers
from thsynth.plugins.strategies._binary import clear_at, pack

Substitution = tuple[int | None, int]
"""(source, bit): add the bit `source`, or 1 if it is None, to `bit`."""


def from_table(table: Integers) -> int:
    return moebius(pack(table != 0), len(table))


def to_table(polynomial: int, size: int) -> Integers:
    values = moebius(polynomial, size)
    return np.array([values >> state & 1 for state in range(size)])


def moebius(packed: int, size: int) -> int:
    """From a truth table to coefficients, and back."""
    for bit in range(size.bit_length() - 1):
        packed ^= (packed & clear_at(bit, size)) << (1 << bit)
    return packed


def times(polynomial: int, bit: int, size: int) -> int:
    clear = clear_at(bit, size)
    return (polynomial & ~clear) ^ (polynomial & clear) << (1 << bit)


def substituted(polynomial: int, substitution: Substitution, size: int) -> int:
    source, bit = substitution
    cofactor = polynomial >> (1 << bit) & clear_at(bit, size)
    return polynomial ^ (cofactor if source is None else times(cofactor, source, size))


@functools.cache
def _by_degree(size: int) -> list[int]:
    degrees = np.bitwise_count(np.arange(size))
    return [pack(degrees == degree) for degree in range(size.bit_length())]


def complexity(polynomial: int, size: int, base: float = 3.0) -> float:
    """How costly a phase looks: its monomials of degree 3 or more, each degree `base` times the last."""
    return sum((polynomial & mask).bit_count() * base**extra for extra, mask in enumerate(_by_degree(size)[3:]))


def sparsify(
    polynomial: int, size: int, spared: int | None, rng: random.Random | None
) -> tuple[list[Substitution], int]:
    """Affine substitutions that leave fewer costly monomials, and the polynomial after them.

    They do not involve the bit `spared`. With `rng` the weights and the order vary.
    """
    bits = [bit for bit in range(size.bit_length() - 1) if bit != spared]
    options: list[Substitution] = [(source, bit) for source in (None, *bits) for bit in bits if source != bit]
    base = rng.choice((1.5, 2.0, 3.0, 8.0)) if rng else 8.0
    made: list[Substitution] = []
    score = complexity(polynomial, size, base)
    while score:
        if rng:
            rng.shuffle(options)
        scores = [complexity(substituted(polynomial, option, size), size, base) for option in options]
        if min(scores) >= score:
            break
        score = min(scores)
        made.append(options[scores.index(score)])
        polynomial = substituted(polynomial, made[-1], size)
    return made, polynomial
