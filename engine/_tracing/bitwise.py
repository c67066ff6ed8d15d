"""What works digit by digit: AND, OR, XOR, equality, choice, and shifts by a variable."""

import math
import operator
from collections.abc import Callable
from typing import NamedTuple

from thsynth._tracing.bits import Bits
from thsynth.algebra import gf2
from thsynth.toolkit.graph import NetworkBuilder

_ON_TABLES: dict[str, Callable[[int, int], int]] = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
_VARIABLES, _TRUE = (0xAA, 0xCC, 0xF0), 0xFF  # truth tables of three bits
_SUMS = {
    gf2.combine([*_VARIABLES, _TRUE], subset): subset
    for subset in sorted(range(16), key=lambda subset: (subset & 7).bit_count())
}
"""By truth table, the subset of the three variables and 1 that sums to it. Those of fewer variables come first."""
_MOST_EXPANSIONS = 8


class _Definition(NamedTuple):
    connective: str
    first: int
    second: int


class Logic:
    """Bitwise operators that see through the many spellings of a majority or a choice.

    Any quadratic function of three bits takes one AND. Where two products meet, it looks for three bits that both
    depend on, and builds their function anew.
    """

    def __init__(self, builder: NetworkBuilder) -> None:
        self._builder = builder
        self._gates = {"and": builder.and_, "or": builder.or_, "xor": builder.xor}
        self._definitions: dict[int, _Definition] = {}  # by literal
        self._products: set[int] = set()  # nodes

    def combine(self, connective: str, a: Bits, b: Bits) -> Bits:
        size = max(len(a.digits), len(b.digits)) + 1
        pairs = zip(a.lowest(size), b.lowest(size), strict=True)
        *digits, sign = (self._gate(_Definition(connective, *pair)) for pair in pairs)
        caps = [number.high for number in (a, b) if number.low >= 0 and connective == "and"]
        return Bits.of(digits, sign, (0, min(caps)) if caps else None)

    def _gate(self, gate: _Definition) -> int:
        meet = gate.first >> 1 in self._products and gate.second >> 1 in self._products
        literal = self._with_one_and(gate) if meet else None
        is_product = literal is not None or gate.connective != "xor"
        if literal is None:
            literal = self._gates[gate.connective](gate.first, gate.second)
        if literal >> 1 > max(gate.first, gate.second) >> 1:
            self._definitions.setdefault(literal, gate)
            if is_product:
                self._products.add(literal >> 1)
        return literal

    def _with_one_and(self, gate: _Definition) -> int | None:
        leaves = {gate.first >> 1, gate.second >> 1}
        for _ in range(_MOST_EXPANSIONS):
            grown = [(leaves - {leaf}) | operands for leaf in sorted(leaves) if (operands := self._operands(leaf))]
            if not grown:
                break
            leaves = min(grown, key=lambda cut: (len(cut), max(cut)))
            if len(leaves) == len(_VARIABLES) and not leaves & {gate.first >> 1, gate.second >> 1}:
                table = self._table(gate, dict(zip(sorted(leaves), _VARIABLES, strict=True)))
                if table.bit_count() % 2 == 0:
                    return _quadratic(self._builder, table, [2 * leaf for leaf in sorted(leaves)])
        return None

    def _operands(self, node: int) -> set[int]:
        gate = self._definitions.get(2 * node) or self._definitions.get(2 * node + 1)
        return {gate.first >> 1, gate.second >> 1} if gate else set()

    def _table(self, gate: _Definition, tables: dict[int, int]) -> int:
        def table_of(literal: int) -> int:
            if literal >> 1 not in tables:
                is_negated = literal & ~1 not in self._definitions
                tables[literal >> 1] = self._table(self._definitions[literal & ~1 | is_negated], tables)
                tables[literal >> 1] ^= _TRUE * is_negated
            return tables[literal >> 1] ^ _TRUE * (literal & 1)

        return _ON_TABLES[gate.connective](table_of(gate.first), table_of(gate.second))


def _quadratic(builder: NetworkBuilder, table: int, leaves: list[int]) -> int:
    """The function of three leaves that has this table, of even weight, as a product of two sums plus a third."""
    tables = next((p, q, table ^ p & q) for p in _SUMS for q in _SUMS if table ^ p & q in _SUMS)
    first, second, third = (builder.sum_of([*leaves, 1], _SUMS[each]) for each in tables)
    return builder.xor(builder.and_(first, second), third)


def is_equal(builder: NetworkBuilder, a: Bits, b: Bits) -> int:
    if a.high < b.low or b.high < a.low:
        return 0
    size = max(len(a.digits), len(b.digits)) + 1
    return builder.all_of(builder.xor(x, y) ^ 1 for x, y in zip(a.lowest(size), b.lowest(size), strict=True))


def choose(builder: NetworkBuilder, condition: int, a: Bits, b: Bits) -> Bits:
    """a if the literal `condition` is 1, and else b."""
    size = max(len(a.digits), len(b.digits)) + 1
    pairs = zip(a.lowest(size), b.lowest(size), strict=True)
    *digits, sign = (builder.xor(y, builder.and_(condition, builder.xor(x, y))) for x, y in pairs)
    return Bits.of(digits, sign, (min(a.low, b.low), max(a.high, b.high)))


def shift_left(builder: NetworkBuilder, number: Bits, amount: Bits, width: float = math.inf) -> Bits:
    """A barrel shifter, as far as the lowest `width` digits. The amount is not negative."""
    stages = len(amount.digits) if width == math.inf else int(width).bit_length()
    for place, bit in enumerate(amount.digits[:stages]):
        shifted = Bits.of((0,) * (1 << place) + number.digits, number.sign)
        number = choose(builder, bit, shifted, number).cut(width)
    return choose(builder, builder.any_of(amount.digits[stages:]), Bits.constant(0), number)


def shift_right(builder: NetworkBuilder, number: Bits, amount: Bits) -> Bits:
    stages = len(number.digits).bit_length()
    for place, bit in enumerate(amount.digits[:stages]):
        number = choose(builder, bit, number.shifted_right(1 << place), number)
    return choose(builder, builder.any_of(amount.digits[stages:]), Bits.of([], number.sign), number)
