"""Bits: an unbounded integer, as literals of a network."""

from collections.abc import Iterable
from typing import NamedTuple


class Bits(NamedTuple):
    """Two's complement: the digits, lowest first, and then the sign for ever. The value is from `low` to `high`."""

    digits: tuple[int, ...]
    sign: int
    low: int
    high: int

    @classmethod
    def of(cls, digits: Iterable[int], sign: int = 0, bounds: tuple[int, int] | None = None) -> "Bits":
        """Without the digits that only repeat the sign, or must do so within these bounds."""
        kept = list(digits)
        if bounds:
            size = width_of(*bounds)
            sign = 0 if bounds[0] >= 0 else 1 if bounds[1] < 0 else sign
            del kept[size:]
        while kept and kept[-1] == sign:
            kept.pop()
        low = sum(1 << place for place, digit in enumerate(kept) if digit == 1) - ((sign != 0) << len(kept))
        high = sum(1 << place for place, digit in enumerate(kept) if digit != 0) - ((sign == 1) << len(kept))
        if bounds:
            low, high = max(low, bounds[0]), min(high, bounds[1])
        return cls(tuple(kept), sign, low, high)

    @classmethod
    def constant(cls, value: int) -> "Bits":
        return cls.of((value >> place & 1 for place in range(value.bit_length())), int(value < 0))

    @property
    def size(self) -> int:
        """How many literals there are, with the sign unless that is 0."""
        return len(self.digits) + bool(self.sign)

    def lowest(self, count: int) -> tuple[int, ...]:
        return self.digits[:count] + (self.sign,) * (count - len(self.digits))

    def cut(self, width: float) -> "Bits":
        """A number with the same lowest `width` digits, and no more than those."""
        return self if len(self.digits) < width else Bits.of(self.lowest(int(width)), 0, self._unsigned_bounds(width))

    def shifted_right(self, places: int) -> "Bits":
        return Bits(self.digits[places:], self.sign, self.low >> places, self.high >> places)

    def within(self, low: int, high: int) -> "Bits":
        """The number from `low` to `high` that has the same lowest digits, as many as that range takes."""
        *digits, sign = self.lowest(width_of(low, high) + 1)
        return Bits.of(digits, sign, (low, high))

    def _unsigned_bounds(self, width: float) -> tuple[int, int] | None:
        return (self.low, self.high) if self.low >= 0 and len(self.digits) <= width else None


def width_of(low: int, high: int) -> int:
    """The digits, besides the sign, that the integers from `low` to `high` take."""
    return max((~end if end < 0 else end).bit_length() for end in (low, high))
