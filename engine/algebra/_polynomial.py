"""Polynomial: a Boolean function of any number of variables, in algebraic normal form."""

from collections.abc import Iterable, Mapping
from typing import Self

import attrs
import numpy as np

from thsynth._values.errors import InputError
from thsynth.algebra import gf2


def _odd_ones(monomials: Iterable[int]) -> frozenset[int]:
    if isinstance(monomials, set | frozenset):
        return frozenset(monomials)
    kept: set[int] = set()
    for monomial in monomials:
        if monomial in kept:
            kept.remove(monomial)
        else:
            kept.add(monomial)
    return frozenset(kept)


@attrs.frozen(repr=False)
class Polynomial:
    """A sum of monomials over GF(2). Each is the mask of its variables, so 0 is the constant 1. Repeats cancel.

    >>> Polynomial.affine(0b011) * Polynomial.affine(0b110, 1)
    <Polynomial x0 + x0 x1 + x0 x2 + x1 x2>
    """

    monomials: frozenset[int] = attrs.field(default=frozenset(), converter=_odd_ones)

    @classmethod
    def affine(cls, variables: int, constant: int = 0) -> Self:
        """The sum of the variables in a mask, plus 0 or 1."""
        return cls({1 << variable for variable in gf2.bits_of(variables)} | ({0} if constant else set()))

    @classmethod
    def from_table(cls, table: int, variables: int) -> Self:
        """Bit x of `table` is the value at x, where bit i of x is variable i."""
        size = 1 << variables
        if not 0 <= table < 1 << size:
            raise InputError(f"the truth table of {variables} variables has {size} bits")
        return cls(set(np.flatnonzero(gf2.unpack(gf2.moebius(table, size), size)).tolist()))

    def table(self, variables: int) -> int:
        """The truth table that `from_table` takes."""
        if self.support >> variables:
            raise InputError(f"the polynomial has {self.support.bit_length()} variables, not {variables}")
        coefficients = np.zeros(1 << variables, dtype=bool)
        coefficients[list(self.monomials)] = True
        return gf2.moebius(gf2.pack(coefficients), 1 << variables)

    @property
    def degree(self) -> int:
        """The most variables in one monomial; -1 for the polynomial 0."""
        return max(map(int.bit_count, self.monomials), default=-1)

    @property
    def support(self) -> int:
        """The mask of the variables on which it depends."""
        return gf2.union(self.monomials)

    def part(self, degree: int) -> Self:
        """The monomials of just that degree."""
        return type(self)({monomial for monomial in self.monomials if monomial.bit_count() == degree})

    def derivative(self, variable: int) -> Self:
        """What is added when the variable is flipped."""
        bit = 1 << variable
        return type(self)({monomial ^ bit for monomial in self.monomials if monomial & bit})

    def substitute(self, values: Mapping[int, "Polynomial"]) -> Self:
        """Put these polynomials for their variables, all at once."""
        replaced = sum(1 << variable for variable in values)
        terms: set[int] = set()
        for monomial in self.monomials:
            term = Polynomial({monomial & ~replaced})
            for variable in gf2.bits_of(monomial & replaced):
                term *= values[variable]
            terms ^= term.monomials
        return type(self)(terms)

    def __call__(self, point: int) -> int:
        """The value, 0 or 1, where just the variables in the mask `point` are 1."""
        return sum(monomial & point == monomial for monomial in self.monomials) & 1

    def __add__(self, other: "Polynomial") -> Self:
        if not isinstance(other, Polynomial):
            return NotImplemented
        return type(self)(self.monomials ^ other.monomials)

    def __mul__(self, other: "Polynomial") -> Self:
        if not isinstance(other, Polynomial):
            return NotImplemented
        return type(self)(mine | theirs for mine in self.monomials for theirs in other.monomials)

    def __len__(self) -> int:
        return len(self.monomials)

    def __repr__(self) -> str:
        if len(self) > 16:
            return f"<Polynomial of degree {self.degree} with {len(self):,} monomials>"
        terms = (" ".join(f"x{variable}" for variable in gf2.bits_of(each)) or "1" for each in sorted(self.monomials))
        return f"<Polynomial {' + '.join(terms) or 0}>"
