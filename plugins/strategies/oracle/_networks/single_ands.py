"""Networks in which every AND gives an output, as in adders, χ and S-boxes of Feistel rounds."""

from collections.abc import Iterator
from itertools import combinations

from thsynth import Context
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit.closure import Closure

_MOST_SIGNALS = 40
_MOST_SUMMANDS = 3


def by_single_ands(tables: Tables, context: Context) -> Closure:
    """Take sums of outputs that are one AND away from what is known, for as long as there are any.

    `Closure.grow` takes sums at any distance, but its random descent often misses the nearest.
    """
    known = Closure(tables.signals())
    while len(known.basis) < _MOST_SIGNALS and (found := next(_within_one_and(known, tables, context), None)):
        first, second, total = found
        known.multiply(first, second, total ^ first & second)
    return known


def _within_one_and(known: Closure, tables: Tables, context: Context) -> Iterator[tuple[int, int, int]]:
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
