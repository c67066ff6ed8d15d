"""Networks for any polynomials, by expanding them in their first variables.

A *level* takes one variable: f = f₀ + x·f₂, for one AND with each dimension of the span of the f₂. A *block* takes
several: f = Σ mᵤ·gᵤ over their monomials mᵤ. One AND then yields two terms, since (mᵤ + gᵥ)(mᵥ + gᵤ) is
mᵤgᵤ + mᵥgᵥ plus a monomial and a function of the other variables, which are pending anyway.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit.graph import NetworkBuilder

Sums = Callable[[int], int]
"""From a polynomial to the literal that computes it."""


class Shape(NamedTuple):
    """So many levels, then one block, then levels to the end."""

    levels: int = 0
    block: int = 0
    kind: Literal["paired", "plain", "halves"] = "paired"
    """A "plain" block does not pair its terms. "halves" is blocks all the way, for logarithmic depth."""


def diagram(tables: Tables, wires: Sequence[int], shape: Shape, context: Context) -> Network:
    """The network that takes the inputs in the order of `wires`."""
    builder = NetworkBuilder(tables.inputs)
    polynomials = tables.reordered(wires).polynomials
    bits = [builder.inputs[wire] for wire in reversed(wires)]
    return builder.network(map(_Expansion(builder, shape, context).solve(polynomials, bits), polynomials))


class _Expansion:
    def __init__(self, builder: NetworkBuilder, shape: Shape, context: Context) -> None:
        self._builder, self._shape, self._context = builder, shape, context

    def solve(self, polynomials: list[int], bits: list[int]) -> Sums:
        """Compute all that these polynomials span. Their variable i is the literal `bits[i]`."""
        self._context.poll()
        functions = _sparse_basis(polynomials)
        if not functions or len(bits) == 1:
            sums = bits[: len(functions)]
        elif self._shape.kind == "halves":
            sums = self._halves(functions, bits)
        elif not self._shape.block or len(self._builder.inputs) - len(bits) != self._shape.levels:
            sums = self._plain(functions, bits[:-1], bits[-1:])
        else:
            step = self._paired if self._shape.kind == "paired" else self._plain
            sums = step(functions, bits[: -self._shape.block], bits[-self._shape.block :])
        basis, sums = gf2.Basis([1, *functions]), [1, *sums]

        @functools.cache
        def literal(polynomial: int) -> int:
            subset = basis.split(polynomial)[1]
            self._context.spend(5 + 4 * subset.bit_count())
            return self._builder.sum_of(sums, subset)

        return literal

    def _plain(self, functions: list[int], low: list[int], high: list[int]) -> list[int]:
        rows = [_coefficients(function, len(low), len(high)) for function in functions]
        lower = self.solve([g for row in rows for g in row], low)
        monomials = self._monomials(high, rows)
        sums = [lower(row[0]) for row in rows]
        for u, monomial in monomials.items():
            self._context.poll()
            factors = _sparse_basis([row[u] for row in rows])
            basis = gf2.Basis([1, *factors])
            products = [monomial, *(self._builder.and_(monomial, lower(factor)) for factor in factors)]
            for index, row in enumerate(rows):
                sums[index] = self._builder.xor(sums[index], self._builder.sum_of(products, basis.split(row[u])[1]))
        return sums

    def _paired(self, functions: list[int], low: list[int], high: list[int]) -> list[int]:
        rows = [_coefficients(function, len(low), len(high)) for function in functions]
        products: list[tuple[int, int, int, int, list[int]]] = []

        def pair(u: int, v: int, g: int, h: int, takers: list[int]) -> None:
            """Take (mᵤ + h)(mᵥ + g) out of some rows."""
            size = 1 << len(low)
            cross = gf2.moebius(gf2.moebius(g, size) & gf2.moebius(h, size), size)
            for index in takers:
                for place, term in ((u, g), (v, h), (0, cross), (u | v, 1)):
                    rows[index][place] ^= term
            products.append((u, v, g, h, takers))

        # Two rows with an odd number of terms share the AND for their last ones.
        odd = [index for index, row in enumerate(rows) if len(_terms(row)) % 2 and len(_terms(row)) > 1]
        for one, other in zip(odd[::2], odd[1::2], strict=False):
            if len(common := sorted(set(_terms(rows[one])) & set(_terms(rows[other])))) > 1:
                u, v = common[:2]
                pair(u, v, rows[one][u] & ~1, rows[other][v] & ~1, [one, other])
        for index, row in enumerate(rows):
            self._context.poll()
            terms = _terms(row)
            while len(terms) > 1:
                u, v = terms.pop(), terms.pop()
                pair(u, v, row[u] & ~1, row[v] & ~1, [index])
        lower = self.solve([g for row in rows for g in row] + [g for p in products for g in p[2:4]], low)
        monomials = self._monomials(high, rows, {u for product in products for u in product[:2]})
        sums, xor = [lower(row[0]) for row in rows], self._builder.xor
        for u, v, g, h, takers in sorted(products):
            product = self._builder.and_(xor(monomials[u], lower(h)), xor(monomials[v], lower(g)))
            for index in takers:
                sums[index] = xor(sums[index], product)
        for index, row in enumerate(rows):
            for u, monomial in monomials.items():
                sums[index] = xor(sums[index], self._builder.and_(monomial, lower(row[u])))
        return sums

    def _halves(self, functions: list[int], bits: list[int]) -> list[int]:
        """Each function as a sum of the fewest products of one function of each half."""
        middle = len(bits) // 2
        terms = []
        for function in functions:
            row = _coefficients(function, middle, len(bits) - middle)
            basis = gf2.Basis([1, *_sparse_basis(row[1:])])
            columns = gf2.transpose([0, *(basis.split(g)[1] for g in row[1:])], len(basis))
            terms.append([(1, row[0]), *zip(columns, basis.vectors, strict=True)])
        upper = self.solve([high for pairs in terms for high, _ in pairs], bits[middle:])
        lower = self.solve([low for pairs in terms for _, low in pairs], bits[:middle])
        return [self._builder.parity(self._builder.and_(upper(g), lower(h)) for g, h in pairs) for pairs in terms]

    def _monomials(self, bits: list[int], rows: list[list[int]], more: set[int] | None = None) -> dict[int, int]:
        wanted = {u for row in rows for u in range(1, len(row)) if row[u]} | (more or set())
        return {u: product_of(self._builder, bits, u) for u in sorted(wanted)}


def product_of(builder: NetworkBuilder, literals: Sequence[int], subset: int) -> int:
    """Last first, so that subsets which end alike share their ANDs."""
    return functools.reduce(builder.and_, [literals[position] for position in gf2.bits_of(subset)][::-1], 1)


def _coefficients(polynomial: int, low: int, high: int) -> list[int]:
    """For each monomial in the high variables, the polynomial in the low ones that goes with it."""
    parts = [polynomial]
    for bit in reversed(range(low, low + high)):
        width = 1 << bit
        parts = [half for part in parts for half in (part & (1 << width) - 1, part >> width)]
    return parts


def _terms(row: list[int]) -> list[int]:
    return [u for u in range(1, len(row)) if row[u] > 1]


def _sparse_basis(polynomials: list[int]) -> list[int]:
    """The reduced basis, constants aside. If the polynomials span everything, these are the monomials."""
    return list(gf2.echelon(gf2.Basis(polynomial & ~1 for polynomial in dict.fromkeys(polynomials)).vectors))
