"""Taking inputs away, one at a time, for at most one AND each.

Two steps repeat. A function that is invariant in some direction, or just flips along it, is *folded* along it. And
three inputs *merge* into two if the function sees only one sum and one AND of them. Merges find full adders, and so
symmetric functions and thresholds; with folds they find carry chains, comparators and formulas that read each
variable once.
"""

import functools
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._tables import Flags, Tables
from thsynth.toolkit.graph import NetworkBuilder


class Reduction:
    """A function as `core` with a network around it."""

    def __init__(self, tables: Tables, context: Context) -> None:
        self.core = tables
        self._builder = NetworkBuilder(tables.inputs)
        self._bits = list(self._builder.inputs[::-1])  # the literal that each bit of the core's input stands for
        self._offsets = [0] * len(tables.outputs)  # what each output adds to the core's
        while self.core.inputs > 1 and (self._fold() or self._merge()):
            context.spend(300 + self.core.size * len(tables.outputs))

    def around(self, core: Network) -> Network:
        """A network for the whole function, from one for the core."""
        outputs = self._builder.add(core, self._bits[::-1])
        return self._builder.network(map(self._builder.xor, outputs, self._offsets))

    def _fold(self) -> bool:
        outputs, care = self.core.flags()
        overlaps = _autocorrelation(care.astype(np.int64))
        directions = np.arange(1, self.core.size)
        for row in outputs:
            agreement = _autocorrelation(care * (1 - 2 * row.astype(np.int64)))
            directions = directions[abs(agreement[directions]) == overlaps[directions]]
            if not len(directions):
                return False
        direction = int(directions[np.bitwise_count(directions).argmin()])
        bit, points = direction.bit_length() - 1, np.arange(self.core.size)
        flips = ((outputs ^ outputs[:, points ^ direction]) & care & care[points ^ direction]).any(axis=1)
        for output in np.flatnonzero(flips):
            self._offsets[output] = self._builder.xor(self._offsets[output], self._bits[bit])
        side = points >> bit & 1
        self._gather(outputs ^ np.outer(flips, side == 1), care, _without(points ^ side * direction, bit))
        pivot = self._bits.pop(bit)
        for other in gf2.bits_of(direction ^ 1 << bit):
            self._bits[other] = self._builder.xor(self._bits[other], pivot)
        return True

    def _merge(self) -> bool:
        for triple in combinations(range(self.core.inputs), 3):
            clashes = self._clashes(triple)
            for alike, line, form in _merges():
                if not alike & clashes:
                    self._replace(triple, line, form)
                    return True
        return False

    def _clashes(self, triple: tuple[int, ...]) -> int:
        """The pairs of values of three bits that the function tells apart, as a set of `_pair`s."""
        size, zeros = self.core.size, -1
        for bit in triple:
            zeros &= gf2.clear_at(bit, size)
        shifts = gf2.span(1 << bit for bit in triple)
        cares = [self.core.care >> shift & zeros for shift in shifts]
        clashes = 0
        for table in self.core.outputs:
            parts = [table >> shift for shift in shifts]
            for p, q in combinations(range(8), 2):
                if not clashes & _pair(p, q) and (parts[p] ^ parts[q]) & cares[p] & cares[q]:
                    clashes |= _pair(p, q)
            if all(alike & clashes for alike, _, _ in _merges()):
                break
        return clashes

    def _replace(self, triple: tuple[int, ...], line: tuple[int, int], form: int) -> None:
        """Put the sum `form` of three bits, and whether they lie on `line`, in their place."""
        sums = [self._bits[bit] for bit in triple]
        normals = sorted((n for n in range(1, 8) if not gf2.parity(n & (line[0] ^ line[1]))), key=int.bit_count)
        on_line = self._builder.all_of(self._builder.sum_of(sums, n) ^ gf2.parity(n & line[0]) ^ 1 for n in normals[:2])
        is_adder = form == 7  # Its carry, which later merges need by itself, is the sum of the two.
        points = np.arange(self.core.size)
        values = sum((points >> bit & 1) << place for place, bit in enumerate(triple))
        parity = np.bitwise_count(values & form).astype(np.int64) & 1
        for bit in reversed(triple):
            points = _without(points, bit)
            del self._bits[bit]
        top = parity | (np.isin(values, line) ^ parity * is_adder) << 1
        self._gather(*self.core.flags(), points | top << self.core.inputs - 3)
        self._bits += [total := self._builder.sum_of(sums, form), self._builder.xor(on_line, total * is_adder)]

    def _gather(self, outputs: Flags, care: Flags, images: NDArray[np.int64]) -> None:
        """Make the core the function on one input less that has these values at the images of their points."""
        gathered = np.zeros((len(outputs) + 1, self.core.size // 2), dtype=bool)
        gathered[:-1, images[care]] = outputs[:, care]
        gathered[-1, images[care]] = True
        self.core = Tables.from_flags(gathered[:-1], gathered[-1])


@functools.cache
def _merges() -> list[tuple[int, tuple[int, int], int]]:
    """For each line in three bits and each sum that varies along it: the pairs of points that they leave alike."""
    merges = []
    for form in sorted(range(1, 8), key=int.bit_count):
        for line in combinations(range(8), 2):
            if gf2.parity(form & (line[0] ^ line[1])):
                others = combinations((point for point in range(8) if point not in line), 2)
                merges.append((sum(_pair(p, q) for p, q in others if not gf2.parity(form & (p ^ q))), line, form))
    return merges


def _pair(low: int, high: int) -> int:
    return 1 << 8 * low + high


def _without(points: NDArray[np.int64], bit: int) -> NDArray[np.int64]:
    return points >> bit + 1 << bit | points & (1 << bit) - 1


def _autocorrelation(values: NDArray[np.int64]) -> NDArray[np.int64]:
    return gf2.walsh(gf2.walsh(values) ** 2)
