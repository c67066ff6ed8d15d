"""Two ways to prove that a sum of nodes of an XOR-AND graph is 0, both working back from the latest nodes."""

from collections import defaultdict
from typing import NamedTuple

from thsynth._deciders.budget import Budget
from thsynth.algebra import gf2

_MOST_LEAVES = 16
_MOST_OPENED = 48


class Graph(NamedTuple):
    """Node 0 is the constant 1, then come the inputs, then the ANDs of two masks of earlier nodes."""

    inputs: int
    ands: list[tuple[int, int]]

    def operands(self, node: int) -> tuple[int, int]:
        return self.ands[node - 1 - self.inputs]

    def state(self, nodes: int) -> int:
        """The index of the input on which just these input nodes are 1."""
        return gf2.reverse(nodes >> 1, self.inputs)


def vanishes_on_a_cut(graph: Graph, function: int, budget: Budget) -> bool:
    """Open a few ANDs, and let the sums that feed them take all values. It suits what was rewritten locally."""
    opened, operands = 1, list[int]()
    for _ in range(_MOST_OPENED):
        budget.spend(10 + 10 * len(operands))
        leaves = gf2.Basis(operand & ~opened for operand in operands)
        if len(leaves) > _MOST_LEAVES:
            return False
        if unexplained := leaves.reduce(function & ~opened):
            node = unexplained.bit_length() - 1
        elif not _table(graph, function, opened, leaves):
            return True
        else:
            node = _next_to_open(graph, opened, leaves)
        if node <= graph.inputs:
            return False
        opened |= 1 << node
        operands += graph.operands(node)
    return False


def _next_to_open(graph: Graph, opened: int, leaves: gf2.Basis) -> int:
    """Of the nodes that lead a leaf, the latest of those that add the fewest leaves. 0 if all are inputs."""

    def growth(node: int) -> int:
        added = gf2.echelon(leaves.reduce(operand & ~opened) for operand in graph.operands(node))
        return len(added) - (1 << node in leaves)

    leading = [leaf.bit_length() - 1 for leaf in reversed(gf2.echelon(leaves.vectors))]
    return min((node for node in leading if node > graph.inputs), key=growth, default=0)


def _table(graph: Graph, function: int, opened: int, leaves: gf2.Basis) -> int:
    size = 1 << len(leaves)
    free = [gf2.clear_at(leaf, size) for leaf in range(len(leaves))]
    tables = {0: (1 << size) - 1}

    def value(mask: int) -> int:
        total = gf2.combine(free, leaves.split(mask & ~opened)[1])
        for node in gf2.bits_of(mask & opened):
            total ^= tables[node]
        return total

    for node in gf2.bits_of(opened ^ 1):
        first, second = graph.operands(node)
        tables[node] = value(first) & value(second)
    return value(function)


def find_by_expansion(graph: Graph, function: int, budget: Budget) -> int | None:
    """Multiply out, latest node first. It suits forms of low degree, however many nodes they have.

    Return an input on which the function is 1, or None if there is none.
    """
    by_latest: defaultdict[int, set[int]] = defaultdict(set)

    def add(monomial: int) -> None:
        monomial &= ~1
        by_latest[monomial.bit_length() - 1] ^= {monomial}

    for node in gf2.bits_of(function):
        add(1 << node)
    while (node := max(by_latest, default=0)) > graph.inputs:
        monomials = by_latest.pop(node)
        first, second = graph.operands(node)
        budget.spend(
            len(by_latest) // 16 + len(monomials) * first.bit_count() * second.bit_count() * (1 + node // 2048)
        )
        if monomials:
            product = [1 << i | 1 << j for i in gf2.bits_of(first) for j in gf2.bits_of(second)]
            for monomial in monomials:
                for term in product:
                    add(monomial ^ 1 << node | term)
    least = min((monomial for monomials in by_latest.values() for monomial in monomials), default=None)
    return None if least is None else graph.state(least)
