"""Ordered binary decision diagrams, which decide what has no short polynomial: carries, comparisons, long ANDs."""

from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.identities import Graph
from thsynth.algebra.gf2 import bits_of

_MOST_LEVELS = 500  # each is a level of recursion
_WORK_PER_NODE = 3


def find_by_diagram(graph: Graph, function: int, budget: Budget) -> int | None:
    """An input on which a sum of the graph's nodes is 1, or None if there is none."""
    cone = function
    for node in range(function.bit_length() - 1, graph.inputs, -1):
        if cone >> node & 1:
            first, second = graph.operands(node)
            cone |= first | second
    diagrams = _Diagrams(budget)
    roots = {0: 1}

    def root(mask: int) -> int:
        total = 0
        for node in bits_of(mask):
            if node not in roots:
                roots[node] = diagrams.new_input(node)
            total = diagrams.apply(False, total, roots[node])
        return total

    for node in bits_of(cone >> graph.inputs + 1 << graph.inputs + 1):
        roots[node] = diagrams.apply(True, *map(root, graph.operands(node)))
    found = root(function)
    return graph.state(diagrams.ones_on_a_path(found)) if found else None


class _Diagrams:
    """Diagrams 0 and 1 are the constants. Later inputs are tested first, so each step of a chain adds few nodes."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._inputs: list[int] = []
        self._nodes = [(-1, 0, 0), (-1, 1, 1)]  # the level, and the diagrams for 0 and for 1
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._results: dict[tuple[bool, int, int], int] = {}

    def new_input(self, name: int) -> int:
        if len(self._inputs) == _MOST_LEVELS:
            raise Exhausted
        self._inputs.append(name)
        return self._node(len(self._inputs) - 1, 0, 1)

    def apply(self, is_and: bool, first: int, second: int) -> int:
        """The AND, or else the XOR."""
        if first > second:
            first, second = second, first
        if first == second:
            return first if is_and else 0
        if first == is_and:
            return second
        if first == 0:
            return 0
        key = is_and, first, second
        if key not in self._results:
            self._budget.spend(_WORK_PER_NODE)
            mine, theirs = self._nodes[first], self._nodes[second]
            level = max(mine[0], theirs[0])
            _, low, high = mine if mine[0] == level else (level, first, first)
            _, other_low, other_high = theirs if theirs[0] == level else (level, second, second)
            low, high = self.apply(is_and, low, other_low), self.apply(is_and, high, other_high)
            self._results[key] = self._node(level, low, high)
        return self._results[key]

    def ones_on_a_path(self, diagram: int) -> int:
        """The mask of the inputs that are 1 on some path to the constant 1."""
        ones = 0
        while diagram != 1:
            level, low, high = self._nodes[diagram]
            ones |= (not low) << self._inputs[level]
            diagram = low or high
        return ones

    def _node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        number = self._numbers.setdefault((level, low, high), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((level, low, high))
        return number
