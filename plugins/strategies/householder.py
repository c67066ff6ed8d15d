"""The Householder algorithm: one reflection for each column, on twice the levels."""

from collections.abc import Iterator, Sequence

from thsynth import Context, Letter, Problem, Strategy, Word
from thsynth.toolkit.words import Rows, reduce_column

__all__ = ["Householder", "reflection"]


def reflection(numerators: Sequence[int], sqrt2_exponent: int) -> Word:
    """A word for I - 2|v><v|, where v is the unit vector `numerators` / √2^`sqrt2_exponent`.

    >>> reflection([1, -1], 1).matrix()
    Matrix([[0, 1], [1, 0]], sqrt2_exponent=0)
    """
    to_basis = reduce_column(numerators, sqrt2_exponent)
    return to_basis.inverse() @ Word(to_basis.dimension, [Letter.of("(-1)", 0)]) @ to_basis


class Householder(Strategy):
    """Any dimension n, in O(n²k) letters. The word is U ⊕ Uᵀ when the exponent is even.

    Reflection j swaps |0>|u_j> with |1>|j>. Together they make |0><1|⊗U + |1><0|⊗Uᵀ, and an X on
    the extra qubit, applied first, moves U into the leading block.
    """

    name = "householder"
    priority = -20

    def decline(self, problem: Problem) -> str | None:
        needed = 1 if problem.matrix.qubits < 3 else 2
        if problem.wants_word or problem.ancillas >= needed:
            return None
        return (
            f"it needs {needed} ancillas and has {problem.ancillas}: one doubles the levels, "
            "and from 3 qubits on another lowers the letters"
        )

    def run(self, problem: Problem, context: Context) -> Iterator[Word]:
        size = problem.matrix.dimension
        dyadic = Rows.of(problem.matrix)
        if dyadic.exponent % 2:
            dyadic.mix_pairs()
        letters = dyadic.applied
        exchanges: list[Letter] = []
        for column in range(size):
            context.progress(f"reflection {column + 1} of {size}")
            vector = dyadic.numerators[:, column].tolist()
            to_basis = reduce_column(vector, dyadic.exponent, column, poll=lambda: context.poll(len(letters))).letters
            if to_basis:  # Otherwise the reflection is the exchange itself, and the two cancel.
                exchange = Letter.of("X", column, size + column)
                letters.extend([*reversed(to_basis), exchange, *to_basis])
                exchanges.append(exchange)
        context.poll(len(letters) + len(exchanges))
        yield Word(2 * size, letters + exchanges)
