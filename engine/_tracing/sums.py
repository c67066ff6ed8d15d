"""Sums as heaps of weighted bits. A full adder takes one AND, and removes one bit from the heap."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from thsynth._tracing.bits import Bits, width_of
from thsynth.toolkit.graph import NetworkBuilder

Term = tuple[int, Bits]
"""A coefficient, and the number that it multiplies."""


def add(builder: NetworkBuilder, terms: Iterable[Term], constant: int = 0, width: float = math.inf) -> Bits:
    """The sum of the terms and the constant, or any number with the same lowest `width` digits."""
    coefficients = defaultdict[Bits, int](int)
    for coefficient, number in terms:
        coefficients[number] += coefficient
    heap, low, high = Heap(constant), constant, constant
    for number, coefficient in coefficients.items():
        heap.add(coefficient, number)
        least, most = sorted((coefficient * number.low, coefficient * number.high))
        low, high = low + least, high + most
    return heap.total(builder, low, high, width)


class Heap:
    """A constant, and for each power of two a column of literals that are to be added with that weight."""

    def __init__(self, constant: int = 0) -> None:
        self._constant = constant
        self._columns = defaultdict[int, list[int]](list)

    def add(self, coefficient: int, number: Bits) -> None:
        # The multiples of a single bit never overlap, so signed digits would save nothing.
        for shift, is_negative in (signed_digits if number.size > 1 else _binary_digits)(coefficient):
            for place, digit in enumerate(number.digits, shift):
                self._put(digit, place, is_negative)
            self._put(number.sign, shift + len(number.digits), not is_negative)

    def total(self, builder: NetworkBuilder, low: int, high: int, width: float) -> Bits:
        """The sum, which is known to be from `low` to `high`, as far as its lowest `width` digits."""
        whole = width_of(low, high) + (low < 0)
        digits, carries = [], list[int]()
        for place in range(places := int(min(whole, width))):
            first, *others = self._columns.get(place) or [0]
            # Each operand meets the carry of its own adder, which makes ripple chains that can work in place.
            column = [first, *itertools.chain(*itertools.zip_longest(others, carries, fillvalue=0))]
            column.append(self._constant >> place & 1)
            digit, carries = _compressed(builder, column) if place + 1 < places else (builder.parity(column), [])
            digits.append(digit)
        return Bits.of(digits) if places < whole else Bits.of(digits, digits[-1] if low < 0 else 0, (low, high))

    def _put(self, literal: int, place: int, is_negative: bool) -> None:
        if is_negative:  # -x is (not x) - 1
            literal ^= 1
            self._constant -= 1 << place
        if literal > 1:
            self._columns[place].append(literal)
        else:
            self._constant += literal << place


def _compressed(builder: NetworkBuilder, column: list[int]) -> tuple[int, list[int]]:
    """The lowest bit of the column's sum, and its carries. Twins, opposites and constants need no AND."""
    singles, carries, ones = dict[int, None](), [], 0
    for literal in column:
        if literal < 2:
            ones += literal
        elif literal in singles:
            del singles[literal]
            carries.append(literal)
        elif literal ^ 1 in singles:
            del singles[literal ^ 1]
            ones += 1
        else:
            singles[literal] = None
    total, *rest = [*singles, ones & 1]
    for addend, carry in itertools.zip_longest(rest[::2], rest[1::2], fillvalue=0):
        mixed = builder.xor(total, carry)
        carries.append(builder.xor(builder.and_(mixed, builder.xor(addend, carry)), carry))
        total = builder.xor(mixed, addend)
    return total, [carry for carry in carries if carry] + [1] * (ones // 2)


def signed_digits(value: int) -> list[tuple[int, bool]]:
    """The fewest powers of two that sum to `value`: each exponent, and whether its power is subtracted."""
    return min(_binary_digits(value), list(_non_adjacent_form(value)), key=len)


def _binary_digits(value: int) -> list[tuple[int, bool]]:
    return [(place, value < 0) for place, digit in enumerate(reversed(f"{abs(value):b}")) if digit == "1"]


def _non_adjacent_form(value: int) -> Iterator[tuple[int, bool]]:
    while value:
        lowest = value & -value
        is_negative = bool(value & lowest << 1)
        yield lowest.bit_length() - 1, is_negative
        value += lowest if is_negative else -lowest
