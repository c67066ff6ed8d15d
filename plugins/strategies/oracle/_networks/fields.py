"""Finding the finite field behind a table that is its inversion between two affine maps.

Move the pole to 0, and the table is T = B∘inverse∘A with A and B linear. Hua's identity says that
T⁻¹(T(a) + T(a + c)) + a is a²/c, and B cancels in it. With any input taken as the unit, that makes the inputs
themselves a field, so A is never needed.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._tables import Tables

Elements = NDArray[np.int64]


class Field:
    """The integers below 2^degree with XOR as their sum and 1 as their unit, from the powers of a generator."""

    def __init__(self, powers: Elements) -> None:
        self.degree = len(powers).bit_length()
        self._powers = powers
        self._logarithms = np.zeros(len(powers) + 1, dtype=np.int64)
        self._logarithms[powers] = np.arange(len(powers))

    def times(self, a: Elements, b: Elements | int) -> Elements:
        exponents = (self._logarithms[a] + self._logarithms[b]) % len(self._powers)
        return np.where((a != 0) & (b != 0), self._powers[exponents], 0)

    def power(self, a: Elements, exponent: int) -> Elements:
        """0 stays 0, whatever the exponent."""
        return np.where(a != 0, self._powers[self._logarithms[a] * exponent % len(self._powers)], 0)

    def basis(self, degree: int, count: int) -> Elements:
        """The first powers of a generator of the subfield of this degree."""
        return np.take(self._powers, np.arange(count) * (len(self._powers) // ((1 << degree) - 1)), mode="wrap")

    @cached_property
    def elements(self) -> Elements:
        return np.arange(len(self._powers) + 1)


def find_inversion(tables: Tables) -> tuple[Field, int] | None:
    """A field and a pole such that the outputs are affine in 1/(x + pole), if there are any."""
    if tables.inputs < 4 or len(tables.outputs) != tables.inputs or not tables.is_total:
        return None
    table, points = tables.integers(), np.arange(tables.size)
    back = np.argsort(table)
    if (table[back] != points).any():
        return None

    def quotient(a: Elements | int, c: Elements | int, pole: Elements | int) -> Elements:
        """a²/c, for c other than 0."""
        hua = back[table[a ^ pole] ^ table[a ^ c ^ pole] ^ table[pole]] ^ pole ^ a
        return np.where((a == c) | (a == 0), a, hua)

    poles = points
    for a in range(3, min(tables.size, 64)):  # Squaring is linear, which soon rules out the other points.
        low = a & -a
        poles = poles[quotient(a, 1, poles) == quotient(a ^ low, 1, poles) ^ quotient(low, 1, poles)]
    for pole in poles[:16].tolist():
        inverses = np.where(points != 0, quotient(1, points, pole), 0)
        squares = quotient(points, 1, pole)
        for generator in range(2, min(tables.size, 64)):
            step = quotient(np.argsort(squares), int(inverses[generator]), pole)
            if (powers := _orbit(step)) is not None and _is_linear(step):
                field = Field(powers)
                if _is_linear(table[field.power(points, -1) ^ pole] ^ table[pole]):
                    return field, pole
                break
    return None


def _orbit(step: Elements) -> Elements | None:
    """The images of 1 under the powers of a map, if it cycles through all but 0."""
    orbit, leap = np.array([1]), step
    while len(orbit) < len(step):
        orbit, leap = np.concatenate([orbit, leap[orbit]]), leap[leap]
    return orbit[:-1] if orbit[-1] == 1 and len(np.unique(orbit)) == len(step) - 1 else None


def _is_linear(images: Elements) -> bool:
    return bool(gf2.span(int(images[1 << bit]) for bit in range(len(images).bit_length() - 1)) == images.tolist())
