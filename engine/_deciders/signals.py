"""Signals: functions of any number of inputs, as sums of the nodes of one growing XOR-AND graph."""

import contextlib

from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.diagrams import find_by_diagram
from thsynth._deciders.identities import Graph, find_by_expansion, vanishes_on_a_cut
from thsynth._deciders.tables import Tables
from thsynth.algebra import gf2

_SPARE_SAMPLES = 512
_WORK_PER_GUESS = 50_000
_RARE_NODES_TRIED = 8
# A mask has a bit for each node, so memory grows as the square of their number.
_MOST_NODES = 40_000
_MOST_NODES_WITH_ALL_SIGNS = 12_000


class Signals:
    """A ring whose members are masks, as in a Network: bit 0 is the constant 1, then come the inputs, then the ANDs.

    A product reuses the node of any earlier one with the same plane of operands, or the same set of factors. With room
    for `nodes`, one that on random inputs looks like a sum of earlier nodes is replaced by it, once that is proved.
    """

    one = 1
    most_terms = 100_000

    def __init__(self, bits: int, budget: Budget, nodes: int = 0) -> None:
        self.inputs = [2 << wire for wire in range(bits)]
        self._graph, self._budget = Graph(bits, []), budget
        self._by_plane: dict[tuple[int, ...], int] = {}
        self._by_factors: dict[tuple[int, ...], int] = {}
        self._factors: dict[int, tuple[int, ...]] = {}  # of a product: functions that are not known as products
        lanes = Tables.random_inputs(bits, _SPARE_SAMPLES + (bits + 2 * nodes if nodes else 0))
        self._samples = [lanes.one, *lanes.inputs]  # the values of each node
        self._span = gf2.Basis() if nodes else None  # of the samples, each above the bit of its node
        self._room = 1 + bits + nodes
        for node in range(len(self._samples)):
            self._remember(node)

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
        if is_new and len(factors) == 2 and len(self._samples) < _MOST_NODES_WITH_ALL_SIGNS:
            for flips in (1, 2, 3):
                self.times(first ^ flips & 1, second ^ flips >> 1)
        return product

    def at_first_input(self, function: int) -> bool:
        return bool(gf2.combine(self._samples, function) & 1)

    def find(self, functions: list[int]) -> tuple[int, int] | None:
        if found := self._find_among(functions, self._samples):
            return found
        for position, function in enumerate(functions):
            try:
                state = self._solve(function)
            except Exhausted:
                if found := self._find_at_rare_nodes(functions):
                    return found
                raise
            if state is not None:
                return position, state
        return None

    def _new_node(self, first: int, second: int) -> int:
        node = len(self._samples)
        if node > _MOST_NODES:
            raise Exhausted
        self._budget.spend(first.bit_count() + second.bit_count() + node // 1024)
        self._graph.ands.append((first, second))
        self._samples.append(gf2.combine(self._samples, first) & gf2.combine(self._samples, second))
        if (relation := self._remember(node)) and self._is_plainly_zero(relation):
            self._graph.ands.pop()
            self._samples.pop()
            return relation ^ 1 << node
        return 1 << node

    def _remember(self, node: int) -> int:
        """Add the node's samples to the span. If they were in it, return the sum of nodes that looks like 0."""
        if self._span is None or node >= self._room:
            return 0
        self._budget.spend(len(self._span) // 16)
        rest = self._span.reduce(self._samples[node] << self._room | 1 << node)
        if rest >> self._room:
            self._span.add(rest)
            return 0
        return rest

    def _is_plainly_zero(self, function: int) -> bool:
        if vanishes_on_a_cut(self._graph, function, self._budget):
            return True
        with contextlib.suppress(Exhausted), self._budget.part(_WORK_PER_GUESS) as budget:
            return find_by_expansion(self._graph, function, budget) is None
        return False

    def _solve(self, function: int) -> int | None:
        """An input on which the function is 1, or None if it is proved that there is none."""
        if not function or vanishes_on_a_cut(self._graph, function, self._budget):
            return None
        with contextlib.suppress(Exhausted), self._budget.part(self._budget.left // 3) as budget:
            return find_by_expansion(self._graph, function, budget)
        with self._budget.part(self._budget.left // 2) as budget:
            return find_by_diagram(self._graph, function, budget)

    def _find_at_rare_nodes(self, functions: list[int]) -> tuple[int, int] | None:
        """A fault that random inputs miss hides behind an AND that they never set. Try inputs that set those."""
        rare = [product for product in self._by_factors.values() if not gf2.combine(self._samples, product)]
        rare.sort(key=lambda product: -len(self._factors[product]))
        for product in rare[:_RARE_NODES_TRIED]:
            with contextlib.suppress(Exhausted), self._budget.part(self._budget.left // 4) as budget:
                state = find_by_diagram(self._graph, product, budget) or 0
                values = [1, *(state >> bit & 1 for bit in reversed(range(len(self.inputs))))]
                for first, second in self._graph.ands:
                    values.append(gf2.combine(values, first) & gf2.combine(values, second))
                if found := self._find_among(functions, values):
                    return found
        return None

    def _find_among(self, functions: list[int], samples: list[int]) -> tuple[int, int] | None:
        inputs = Tables(samples[1 : 1 + len(self.inputs)], samples[0])
        return inputs.find([gf2.combine(samples, function) for function in functions])
