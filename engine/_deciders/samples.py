"""Samples: the values of a graph's nodes in 64 cases at once. They suggest and refute, and never prove."""

import numpy as np

from thsynth._compiled import kernel
from thsynth._proof.graph import AND, FIRST, KIND, RANDOM, SECOND, XOR, Graph
from thsynth._proof.windows import evaluate
from thsynth._values.integers import Integers

ALL = np.uint64(2**64 - 1)
# The cases in which a leaf is thinned once more, and those in which it is then negated. That reaches long ANDs.
_THINNED, _NEGATED = np.array([2**32 - 1] * 2 + [2**12 - 1] * 3, np.uint64), ALL // np.uint64(3)


class Samples:
    def __init__(self, graph: Graph) -> None:
        self.nodes, self._poll = graph.nodes[: len(graph)], graph.poll
        self.leaves = np.flatnonzero(self.nodes[:, KIND] & (XOR | AND) == 0)[1:]
        self.is_outcome = self.nodes[self.leaves, KIND] & RANDOM != 0
        self._rng = np.random.default_rng(0)

    def of(self, words: Integers) -> Integers:
        """A word for each node, from a word for each leaf."""
        self._poll()
        values = np.zeros((len(self.nodes), 1), np.uint64)
        values[self.leaves, 0] = words
        evaluate.for_steps(4 * len(values))(values, self.nodes, 0)
        return values[:, 0]

    def words(self) -> Integers:
        return self._rng.integers(ALL, size=len(self.leaves), dtype=np.uint64, endpoint=True)

    def random(self) -> Integers:
        words = self.words()
        for cases in _THINNED:
            words &= self.words() | ~cases
        return self.of(words ^ _NEGATED)

    def near(self, ones: Integers) -> Integers:
        """In case 0 just these leaves are 1, and each other case differs from that in one leaf."""
        words = ALL * np.isin(self.leaves, ones)
        np.bitwise_xor.at(
            words, self._rng.integers(len(words), size=63), np.uint64(2) << np.arange(63, dtype=np.uint64)
        )
        return self.of(words)

    def cone(self, roots: Integers) -> Integers:
        """The nodes that these literals read, in order, without the constant."""
        needed = np.zeros(len(self.nodes), bool)
        needed[roots >> 1] = True
        _mark_fanins.for_steps(len(needed))(self.nodes, needed)
        return np.flatnonzero(needed[1:]) + 1


def words_of(values: Integers, literals: Integers) -> Integers:
    return np.asarray(values[literals >> 1] ^ ALL * (literals & 1).astype(np.uint64))


def state_in(values: Integers, wires: Integers) -> int:
    """The basis state that these literals spell in case 0."""
    return int("".join(map(str, (words_of(values, wires) & np.uint64(1)).tolist())), 2)


@kernel
def _mark_fanins(nodes: Integers, needed: Integers) -> None:
    for node in range(len(nodes) - 1, 0, -1):
        if needed[node]:
            needed[nodes[node, FIRST] >> 1] = needed[nodes[node, SECOND] >> 1] = True
