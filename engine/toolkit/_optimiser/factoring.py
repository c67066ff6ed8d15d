"""Merge s·u and s·v into s·(u + v) where nothing reads one but in a sum with the other, however scattered those are."""

import heapq
import random

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import subroutine
from thsynth.toolkit._optimiser.parts import Change, LiveNetwork, Numbers

_MOST_SUMS = 100  # that change in one window
_MOST_TICKS = 300_000
_TICKS_PER_GATE, _TICKS_PER_SUM = 0.4, 5


def factor(live: LiveNetwork, rng: random.Random) -> Change:
    merger = _Merger(live)
    for first, second, common in _pairs(live, rng).tolist():
        if merger.ticks > _MOST_TICKS:
            break
        merger.merge(first, second, common)
    gates, nodes = np.array(merger.gates, np.int32).reshape(-1, 3), np.arange(len(live.is_and), dtype=np.int32)
    ticks = merger.ticks + _TICKS_PER_GATE * live.gates
    return Change(nodes, gates[:, 0] > 0, gates[:, 1:], np.array(merger.windows, np.int32), ticks)


def _pairs(live: LiveNetwork, rng: random.Random) -> NDArray[np.int64]:
    """Rows of two ANDs, the earlier first, that are likely to be in the same sums, and a node that both read."""
    words = np.frombuffer(rng.randbytes(8 * (live.fanins.size + len(live.roots))), "<i8")
    marks = np.zeros(len(live.is_and), np.int64)
    np.bitwise_xor.at(marks, live.roots >> 1, words[live.fanins.size :])
    _mark_terms(live.is_and, live.fanins, words, marks)
    ands = np.flatnonzero(live.is_and).repeat(2)
    read = live.fanins[live.is_and].ravel() >> 1
    order = np.lexsort([read, marks[ands]])
    ands, read = ands[order], read[order]
    alike = (marks[ands[1:]] == marks[ands[:-1]]) & (read[1:] == read[:-1]) & (ands[1:] != ands[:-1])
    pairs: NDArray[np.int64] = np.column_stack([ands[:-1], ands[1:], read[1:]])[alike]
    return np.roll(pairs, rng.randrange(len(pairs) + 1), axis=0)


@subroutine
def _mark_terms(is_and: NDArray[np.bool_], fanins: Numbers, words: NDArray[np.int64], marks: NDArray[np.int64]) -> None:
    """Each operand of an AND has a random word. A node's mark is the XOR of those of the operands it is a term of."""
    for node in range(len(is_and) - 1, 0, -1):
        for side in range(2):
            marks[fanins[node, side] >> 1] ^= words[2 * node + side] if is_and[node] else marks[node]


class _Merger:
    """Adding the earlier AND to both makes it 0, and the later one their sum. Only some XORs see that."""

    def __init__(self, live: LiveNetwork) -> None:
        self._is_and, self._fanins = live.is_and, live.fanins
        read = live.fanins.ravel() >> 1
        self._fanouts = np.argsort(read, kind="stable") >> 1
        self._starts = np.append(0, np.bincount(read, minlength=len(live.is_and)).cumsum())
        self._outputs = set((live.roots >> 1).tolist())
        self._taken: set[int] = set()
        self.gates: list[tuple[bool, int, int]] = []
        self.windows: list[int] = []
        self.ticks = 0

    def merge(self, first: int, second: int, common: int) -> None:
        self.ticks += 1
        if first in self._taken or second in self._taken or not (sums := self._sums(first, second)):
            return
        (s, u), (t, v) = (
            sorted(self._fanins[node].tolist(), key=lambda fanin: fanin >> 1 != common) for node in (first, second)
        )
        if any(literal >> 1 in sums for literal in (s, u, v)):
            return
        product = self._gate(True, s, self._gate(False, u, v))
        copies = {first: 0, second: product if s == t else self._gate(False, product, v)}
        leaves, replacements = {s >> 1, u >> 1, v >> 1}, []
        for node, changes in sums.items():
            fanins = self._fanins[node].tolist()
            leaves.update(fanin >> 1 for fanin in fanins)
            a, b = (copies.get(fanin >> 1, fanin & ~1) ^ fanin & 1 for fanin in fanins)
            if changes:
                copies[node] = self._gate(False, a, b)
            else:
                replacements += [node, self._gate(False, a, b)]
        leaves -= {0, first, second, *sums}
        self._taken.update((first, second), sums)
        self.windows += [len(leaves), len(replacements) // 2, *sorted(leaves), *replacements]
        self.ticks += _TICKS_PER_SUM * len(sums)

    def _sums(self, first: int, second: int) -> dict[int, bool]:
        """The XORs that read what changes, in order, and whether each changes too. Empty if anything else sees it."""
        sums: dict[int, bool] = {}
        waiting = [first, second]
        while waiting:
            self.ticks += _TICKS_PER_SUM
            node = heapq.heappop(waiting)
            cancels = bool(waiting) and waiting[0] == node
            if node not in (first, second):
                if self._is_and[node] or node in self._taken or len(sums) + len(waiting) > _MOST_SUMS:
                    return {}
                sums[node] = not cancels
            elif cancels:
                return {}
            if cancels:
                heapq.heappop(waiting)
            elif node in self._outputs or self._starts[node + 1] - self._starts[node] > _MOST_SUMS:
                return {}
            else:
                for fanout in self._fanouts[self._starts[node] : self._starts[node + 1]].tolist():
                    heapq.heappush(waiting, fanout)
        return sums

    def _gate(self, is_and: bool, first: int, second: int) -> int:
        if not is_and and min(first, second) < 2:
            return first ^ second
        self.gates.append((is_and, first, second))
        return 2 * (len(self._is_and) + len(self.gates) - 1)
