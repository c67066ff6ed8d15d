"""Networks in which every AND gives an output, as in adders, χ and S-boxes of Feistel rounds."""

from collections.abc import Iterator
from itertools import combinations

from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.builder import Builder
from thsynth.plugins.strategies.oracle._tables import Poll, Tables

_MOST_SIGNALS = 40
_MOST_SUMMANDS = 3


class Known:
    """The signals of a growing network, by their truth tables."""

    def __init__(self, tables: Tables) -> None:
        self.builder = Builder(tables.inputs)
        self.basis = gf2.Basis()
        self._sums: list[int] = []
        for table, mask in zip(tables.signals(), [1, *self.builder.inputs], strict=True):
            self.learn(table, mask)

    def learn(self, table: int, mask: int) -> None:
        if self.basis.add(table):
            self._sums.append(mask)

    def sum_for(self, table: int) -> int:
        subset = self.basis.express(table)
        if subset is None:
            raise AssertionError("no sum of the signals has this table")
        return gf2.combine(self._sums, subset)

    def multiply(self, first: int, second: int) -> None:
        if first & second not in self.basis:
            self.learn(first & second, self.builder.times(self.sum_for(first), self.sum_for(second)))


def closure(tables: Tables, poll: Poll) -> Known:
    """Take sums of outputs that are one AND away from what is known, for as long as there are any."""
    known = Known(tables)
    while len(known.basis) < _MOST_SIGNALS and (found := next(_within_one_and(known, tables, poll), None)):
        first, second, total = found
        product = known.builder.times(known.sum_for(first), known.sum_for(second))
        known.learn(total, product ^ known.sum_for(total ^ first & second))
    return known


def _within_one_and(known: Known, tables: Tables, poll: Poll) -> Iterator[tuple[int, int, int]]:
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
        poll()
        for j in range(1, i):
            products[i][j] = products[j][i] = coordinates(signals[i] & signals[j])
    if not any(product & wanted for row in products for product in row):
        return
    for count in range(1, _MOST_SUMMANDS + 1):
        for summands in combinations(range(1, len(signals)), count):
            poll()
            row = products[summands[0]]
            for other in summands[1:]:
                row = [x ^ y for x, y in zip(row, products[other], strict=True)]
            for second in gf2.kernel(product >> len(pending) for product in row):
                if outputs := gf2.combine(row, second):
                    first = sum(1 << summand for summand in summands)
                    yield gf2.combine(signals, first), gf2.combine(signals, second), gf2.combine(pending, outputs)
