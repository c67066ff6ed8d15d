"""Tables that are short polynomials over the integers: sums, differences, products, squares, weights.

The monomials are ANDs, and full adders sum them column by column.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from thsynth import Network
from thsynth.plugins.strategies.oracle._networks.diagram import product_of
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit.graph import NetworkBuilder

_MOST_OUTPUTS = 62
_MOST_MONOMIALS = 300


def arithmetic(tables: Tables) -> Iterator[Network]:
    """A network for each end of the outputs that, taken as the highest bit, makes a short polynomial."""
    width = len(tables.outputs)
    if not 1 < width <= _MOST_OUTPUTS:
        return
    for step in (1, -1):
        ordered = Tables(tables.inputs, tables.outputs[::step], tables.care)
        if len(terms := _integer_polynomial(ordered)) <= _MOST_MONOMIALS:
            builder = NetworkBuilder(tables.inputs)
            yield builder.network(_summed(builder, terms, width)[::-step])


def _integer_polynomial(tables: Tables) -> dict[int, int]:
    """The coefficients modulo 2^outputs, by monomial. Each depends only on inputs below its own, so where the
    don't-cares lie above the others, as when operands are bounded, their monomials are simply left out.
    """
    coefficients = tables.integers()
    for bit in range(tables.inputs):
        halves = coefficients.reshape(-1, 2, 1 << bit)
        halves[:, 1] -= halves[:, 0]
    coefficients &= (1 << len(tables.outputs)) - 1
    care = tables.flags()[1]
    for bit in range(tables.inputs):
        sides = care.reshape(-1, 2, 1 << bit)
        if (sides[:, 1] > sides[:, 0]).any():
            care[:] = True
    return {int(monomial): int(coefficients[monomial]) for monomial in np.flatnonzero(coefficients * care)}


def _summed(builder: NetworkBuilder, terms: dict[int, int], width: int) -> list[int]:
    """The bits of the sum, lowest first."""
    columns: list[deque[int]] = [deque() for _ in range(width + 1)]
    constant = terms.get(0, 0)
    for monomial, coefficient in terms.items():
        for place, negative in _signed_digits(coefficient, width) if monomial else ():
            columns[place].append(product_of(builder, builder.inputs[::-1], monomial) ^ negative)
            constant -= negative << place  # -x is (not x) - 1
    for place, column in enumerate(columns[:width]):
        last = constant >> place & 1
        while len(column) > 1:
            a, b = column.popleft(), column.popleft()
            c, last = (column.popleft(), last) if column else (last, 0)
            column.append(builder.parity([a, b, c]))
            columns[place + 1].append(builder.xor(builder.and_(builder.xor(a, c), builder.xor(b, c)), c))
        if last and column:
            columns[place + 1].append(column[0])
        column.append((column.pop() if column else 0) ^ last)
    return [column[0] for column in columns[:width]]


def _signed_digits(value: int, width: int) -> list[tuple[int, bool]]:
    """The fewest signed powers of two that sum to `value` modulo 2^width, with no minus sign that saves nothing."""
    binary = [(place, False) for place in range(width) if value >> place & 1]
    signed = []
    for place in range(width):
        if value >> place & 1:
            negative = value >> place & 3 == 3 and place < width - 1
            signed.append((place, negative))
            value += 1 << place if negative else -1 << place
    return min(binary, signed, key=len)
