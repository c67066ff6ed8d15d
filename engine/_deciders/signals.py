"""Signals: functions of any number of inputs, as sums of the ANDs that a path sum has made so far."""

import numpy as np

from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.samples import Samples, state_in, words_of
from thsynth._deciders.settling import Settled, settle
from thsynth._proof.graph import DATA, Graph
from thsynth._values.integers import Integers
from thsynth._values.network import Network

# A mask has a bit for each node, so memory grows as the square of their number.
_MOST_NODES = 40_000
_MOST_NODES_WITH_ALL_SIGNS = 12_000


class Signals:
    """A ring whose members are masks, as in a Network: bit 0 is the constant 1, then come the inputs, then the ANDs.

    A product reuses the node of any earlier one with the same plane of operands, or the same set of factors.
    """

    one = 1
    most_terms = 100_000

    def __init__(self, bits: int, budget: Budget) -> None:
        self.inputs = [2 << wire for wire in range(bits)]
        self._budget = budget
        self._by_plane: dict[tuple[int, ...], int] = {}
        self._ands: list[tuple[int, int]] = []
        self._by_factors: dict[tuple[int, ...], int] = {}
        self._factors: dict[int, tuple[int, ...]] = {}  # of a product: functions that are not known as products

    def times(self, first: int, second: int) -> int:
        if first == 1 or second == 1:
            return first if second == 1 else second
        # (a + 1)b = ab + b and a(a + b) = ab + a, so only the plane that the operands span needs a node.
        a, b = first & ~1, second & ~1
        linear = (first & 1) * b ^ (second & 1) * a ^ first & second & 1
        if a == b or not a or not b:
            return linear ^ a & b
        low, middle, _ = sorted((a, b, a ^ b))
        plane = low, middle
        if a ^ b in plane:
            linear ^= min(a, b)
        factors = tuple(sorted({*self._factors.get(first, (first,)), *self._factors.get(second, (second,))}))
        self._budget.spend(len(factors) // 16)
        if is_new := plane not in self._by_plane:
            known = self._by_factors.get(factors)
            self._by_plane[plane] = self._new_node(*plane) if known is None else known ^ linear
        product = self._by_plane[plane] ^ linear
        self._by_factors.setdefault(factors, product)
        self._factors.setdefault(product, factors)
        # One node serves for the same pair with other signs, as in clauses that share two variables.
        if is_new and len(factors) == 2 and len(self._ands) < _MOST_NODES_WITH_ALL_SIGNS:
            for flips in (1, 2, 3):
                self.times(first ^ flips & 1, second ^ flips >> 1)
        return product

    def at_first_input(self, function: int) -> bool:
        return bool(function & 1)  # No operand has the constant, so every AND is 0 on the input 0.

    def find(self, functions: list[int]) -> tuple[int, int] | None:
        if not any(functions):
            return None
        network, graph = Network(len(self.inputs), self._ands, functions), Graph(self._budget.poll)
        inputs = graph.leaves(network.inputs, DATA)
        roots = graph.add(inputs, network.is_and, network.fanins, network.roots)

        def fault_in(_: Samples, values: Integers) -> tuple[int, int] | None:
            words = words_of(values, roots)
            for position in np.flatnonzero(words):
                return int(position), state_in(values >> np.uint64(int(words[position]).bit_length() - 1), inputs)
            return None

        found = settle(graph, roots[:0], np.setdiff1d(roots, [0]), fault_in, self._budget)
        return None if isinstance(found, Settled) else found

    def _new_node(self, first: int, second: int) -> int:
        node = 1 + len(self.inputs) + len(self._ands)
        if node > _MOST_NODES:
            raise Exhausted
        self._budget.spend(first.bit_count() + second.bit_count() + node // 1024)
        self._ands.append((first, second))
        return 1 << node
