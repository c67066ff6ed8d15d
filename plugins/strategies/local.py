"""The local algorithm of Amy, Glaudell and Ross: reduce one column at a time."""

from collections.abc import Iterator

from thsynth import Context, Problem, Strategy, Word
from thsynth.toolkit.words import Rows, reduce_column, reduce_columns

__all__ = ["Local", "reduce_column"]


class Local(Strategy):
    """Any dimension. Each column can double the exponent of the rest, so words explode past 4 qubits."""

    name = "local"
    priority = -30

    def run(self, problem: Problem, context: Context) -> Iterator[Word]:
        rows = Rows.of(problem.matrix)

        def poll() -> None:
            context.progress(f"{len(rows.applied):,} letters, exponent {rows.exponent:,}")
            context.poll(len(rows.applied))

        reduce_columns(rows, poll)
        # The letters undo the matrix and are their own inverses, so in this order they multiply to it.
        yield Word(problem.matrix.dimension, rows.applied)
