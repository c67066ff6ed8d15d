"""Networks in which every AND gives an output, as in adders, χ and S-boxes of Feistel rounds."""

from collections.abc import Iterator
from itertools import combinations

from thsynth import Context
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.building import sum_of
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit.graph import NetworkBuilder

_MOST_SIGNALS = 40
_MOST_SUMMANDS = 3


class Known:
    """The signals of a growing network, by their truth tables."""

    def __init__(self, tables: Tables) -> None:
        self.builder = NetworkBuilder(tables.inputs)
        self.basis = gf2.Basis()
        self._sums: list[int] = []
        for table, literal in zip(tables.signals(), [1, *self.builder.inputs], strict=True):
            self.learn(table, literal)

    def learn(self, table: int, literal: int) -> None:
        if self.basis.add(table):
            self._sums.append(literal)

    def sum_for(self, table: int) -> int:
        subset = self.basis.express(table)
        if subset is None:
            raise AssertionError("no sum of the signals has this table")
        return sum_of(self.builder, self._sums, subset)

    def multiply(self, first: int, second: int) -> None:
        if first & second not in self.basis:
            self.learn(first & second, self.builder.and_(self.sum_for(first), self.sum_for(second)))


def closure(tables: Tables, context: Context) -> Known:
    """Take sums of outputs that are one AND away from what is known, for as long as there are any."""
    known = Known(tables)
    while len(known.basis) < _MOST_SIGNALS and (found := next(_within_one_and(known, tables, context), None)):
        first, second, total = found
        product = known.builder.and_(known.sum_for(first), known.sum_for(second))
        known.learn(total, known.builder.xor(product, known.sum_for(total ^ first & second)))
    return known


def _within_one_and(known: Known, tables: Tables, context: Context) -> Iterator[tuple[int, int, int]]:
    """Tables a, b, and of a new sum of outputs that is a·b plus known signals. For a fixed a this is linear in b."""
    signals, space = known.basis.vectors, known.basis.copy()
    pending = [table for table in tables.outputs if space.add(table)]
    if not pending:
        return
    wanted = (1 << len(pending)) - 1

    def coordinates(table: int) -> int:
        """Beyond the known signals. The pending outputs are the lowest."""
        space.add(table)
        return space.split(table)[1] >> len(signals)

    products = [[0] * len(signals) for _ in signals]
    for i in range(1, len(signals)):
        context.spend(i * (5 + tables.size / 500))
        for j in range(1, i):
            products[i][j] = products[j][i] = coordinates(signals[i] & signals[j])
    if not any(product & wanted for row in products for product in row):
        return
    for count in range(1, _MOST_SUMMANDS + 1):
        for summands in combinations(range(1, len(signals)), count):
            context.spend(len(signals))
            row = products[summands[0]]
            for other in summands[1:]:
                row = [x ^ y for x, y in zip(row, products[other], strict=True)]
            for second in gf2.kernel(product >> len(pending) for product in row):
                if outputs := gf2.combine(row, second):
                    first = sum(1 << summand for summand in summands)
                    yield gf2.combine(signals, first), gf2.combine(signals, second), gf2.combine(pending, outputs)
