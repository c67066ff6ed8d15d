"""Truth tables, each held in one integer whose bit x is the value on input x. Wire 0 is the highest bit of x."""

import functools
from collections.abc import Sequence
from typing import Literal, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from thsynth import Function, Network
from thsynth.algebra import gf2

Use = Literal["xor", "value", "phase"]
Flags = NDArray[np.bool_]


@attrs.frozen(slots=False)
class Tables:
    """What a network is to compute. Outside `care` the outputs are 0, and a network may give anything."""

    inputs: int
    outputs: tuple[int, ...]
    care: int

    @classmethod
    def of(cls, function: Function | Network) -> Self:
        care = function.care() if isinstance(function, Function) else (1 << 2**function.inputs) - 1
        return cls(function.inputs, function.truth_tables(), care)

    @classmethod
    def from_flags(cls, outputs: Flags, care: Flags) -> Self:
        return cls(len(care).bit_length() - 1, tuple(gf2.pack(row & care) for row in outputs), gf2.pack(care))

    @property
    def size(self) -> int:
        return 1 << self.inputs

    @property
    def is_total(self) -> bool:
        return self.care.bit_count() == self.size

    def flags(self) -> tuple[Flags, Flags]:
        """A row for each output, and the row of `care`."""
        return np.array([gf2.unpack(table, self.size) for table in self.outputs]), gf2.unpack(self.care, self.size)

    def integers(self) -> NDArray[np.int64]:
        """The value on each input, with output 0 as its highest bit. There must be at most 62 outputs."""
        return (1 << np.arange(len(self.outputs))[::-1]) @ self.flags()[0]

    def signals(self) -> list[int]:
        """The tables of the constant 1 and of the input wires."""
        return [self.care, *(self.care & ~gf2.clear_at(bit, self.size) for bit in reversed(range(self.inputs)))]

    def reordered(self, wires: Sequence[int]) -> Self:
        """The same function with `wires[i]` as its wire i."""
        order = np.arange(self.size).reshape((2,) * self.inputs).transpose(wires).ravel()
        outputs, care = self.flags()
        return self.from_flags(outputs[:, order], care[order])

    def degree(self) -> int:
        monomials = np.flatnonzero(gf2.unpack(gf2.union(self.polynomials), self.size))
        return int(np.bitwise_count(monomials).max(initial=0))

    @functools.cached_property
    def polynomials(self) -> list[int]:
        """The outputs in algebraic normal form. The don't-cares are chosen to leave few monomials."""
        return _interpolate(list(self.outputs), self.care, self.size)


def _interpolate(tables: list[int], care: int, size: int) -> list[int]:
    """Write f as f₀ + x·f₂, where f₂ matters only if both values of x occur, and f₀ makes up for it elsewhere."""
    if not any(tables):
        return tables
    if care.bit_count() == size:
        return [gf2.moebius(table, size) for table in tables]
    half = size // 2
    low, high = care & (1 << half) - 1, care >> half
    slopes = _interpolate([(table ^ table >> half) & low & high for table in tables], low & high, half)
    filled = [
        table & low | (table >> half ^ gf2.moebius(slope, half)) & high
        for table, slope in zip(tables, slopes, strict=True)
    ]
    return [base | slope << half for base, slope in zip(_interpolate(filled, low | high, half), slopes, strict=True)]
