"""How far a Walsh table is from an affine map's. Each measure is a sum over rows, and lower is nearer.

Each Toffoli spreads out some rows, also where it shares its wires with others and the lower bound is blind.
"""

from abc import ABC, abstractmethod

import numpy as np

from thsynth.algebra import Integers
from thsynth.plugins.strategies.inplace._shears import Planes, peak_changes
from thsynth.toolkit.kernels import kernel

_PER_DOUBLING_OF_NORM, _PER_DOUBLING_OF_SUPPORT = 1000, 300


class Measure(ABC):
    slowness: int
    """The work of mixing four entries."""
    doubling: int
    """About what it adds when every row spreads over twice as many entries."""
    least: int
    """The sum over the rows and the columns cannot be lower."""

    @abstractmethod
    def lines(self, table: Integers) -> Integers:
        """Its value on each row, and on each column."""

    @abstractmethod
    def changes(self, table: Integers, planes: Planes) -> Integers:
        """What mixing adds at each corner of each plane."""


class Spread(Measure):
    """For whole permutations: the logarithms of a row's 1-norm and of how many entries it has.

    Logarithms give each row a say, where a sum of powers would see only the few that are nearly affine.
    """

    slowness, least = 1, 0

    def __init__(self, size: int) -> None:
        self.doubling = _PER_DOUBLING_OF_NORM * size
        ratios = np.maximum(1, np.arange(int(size**1.5) + 1) / size)
        self._by_norm = np.rint(_PER_DOUBLING_OF_NORM * np.log2(ratios)).astype(np.int64)
        self._by_support = np.rint(_PER_DOUBLING_OF_SUPPORT * np.log2(np.arange(size + 1).clip(1))).astype(np.int64)

    def lines(self, table: Integers) -> Integers:
        return _spreads(table, self._by_norm, self._by_support)

    def changes(self, table: Integers, planes: Planes) -> Integers:
        own = self.lines(table)[0]
        return _spread_changes(table, own, planes.forms, planes.corners, self._by_norm, self._by_support)


class Peak(Measure):
    """For partial ones, whose rows stay spread out by the inputs that are missing: minus the fourth powers."""

    slowness = 32

    def __init__(self, size: int, cases: int) -> None:
        self.doubling = size * cases**4 // 16
        self.least = -2 * size**2 * cases**3

    def lines(self, table: Integers) -> Integers:
        powers = np.square(np.square(table, dtype=np.int64))
        return -np.array([powers.sum(axis=1), powers.sum(axis=0)])

    def changes(self, table: Integers, planes: Planes) -> Integers:
        return peak_changes(table, planes)


# Every sum fits 16 bits on up to 10 qubits. The casts keep it there, so that a vector holds many.


@kernel
def _spreads(table: Integers, by_norm: Integers, by_support: Integers) -> Integers:
    size = len(table)
    spreads, norms, supports = np.zeros((2, size), np.int64), np.zeros(size, np.int16), np.zeros(size, np.int16)
    for u in range(size):
        norm = support = np.int16(0)
        for v in range(size):
            entry = abs(table[u, v])
            norm, support = np.int16(norm + entry), np.int16(support + (entry != 0))
            norms[v] += entry
            supports[v] += entry != 0
        spreads[0, u] = by_norm[norm] + by_support[support]
    for v in range(size):
        spreads[1, v] = by_norm[norms[v]] + by_support[supports[v]]
    return spreads


@kernel
def _spread_changes(
    table: Integers, own: Integers, forms: Integers, corners: Integers, by_norm: Integers, by_support: Integers
) -> Integers:
    """Mixing turns each of four rows into half their sum, less one of them."""
    changes = np.zeros(corners.shape, np.int64)
    for plane in range(len(forms)):
        for corner in range(corners.shape[1]):
            u = corners[plane, corner]
            p, q, r = u ^ forms[plane, 0], u ^ forms[plane, 1], u ^ forms[plane, 0] ^ forms[plane, 1]
            n0 = n1 = n2 = n3 = s0 = s1 = s2 = s3 = np.int16(0)
            for v in range(table.shape[1]):
                half = np.int16(table[u, v] + table[p, v] + table[q, v] + table[r, v]) >> 1
                w0, w1 = abs(np.int16(half - table[u, v])), abs(np.int16(half - table[p, v]))
                w2, w3 = abs(np.int16(half - table[q, v])), abs(np.int16(half - table[r, v]))
                n0, n1, n2, n3 = np.int16(n0 + w0), np.int16(n1 + w1), np.int16(n2 + w2), np.int16(n3 + w3)
                s0, s1 = np.int16(s0 + (w0 != 0)), np.int16(s1 + (w1 != 0))
                s2, s3 = np.int16(s2 + (w2 != 0)), np.int16(s3 + (w3 != 0))
            norms = by_norm[n0] + by_norm[n1] + by_norm[n2] + by_norm[n3]
            supports = by_support[s0] + by_support[s1] + by_support[s2] + by_support[s3]
            changes[plane, corner] = norms + supports - own[u] - own[p] - own[q] - own[r]
    return changes
