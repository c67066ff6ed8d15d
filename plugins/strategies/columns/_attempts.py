"""The methods for leading columns, from the cheapest circuits to the one that always works."""

from collections.abc import Iterator

from thsynth import Circuit, Context, Isometry, Matrix, Problem, Word
from thsynth.plugins.strategies.columns._unwinding import Unwinding
from thsynth.toolkit.words import Rows, reduce_columns

_COMPLETION_EFFORT = 0.1
_MOST_QUBITS_COMPLETED = 6


def attempts(problem: Problem, context: Context) -> Iterator[Word | Circuit]:
    spec = problem.spec
    assert isinstance(spec, Isometry)
    if (circuit := Unwinding(spec, problem, context).circuit()) is not None:
        yield circuit
        if not circuit.toffolis:
            return
    rows = Rows.of(spec)
    reduce_columns(rows, lambda: context.poll(len(rows.applied)))
    word = Word(spec.dimension, rows.applied)
    if problem.ancillas or spec.qubits <= 3:
        yield word
    if spec.qubits <= _MOST_QUBITS_COMPLETED or context.to_beat is None:
        effort = _COMPLETION_EFFORT if context.to_beat else 1.0
        if (circuit := context.solve(_completion(word, spec.columns), effort=effort)) is not None:
            yield circuit


def _completion(word: Word, columns: int) -> Matrix:
    """The word's whole matrix, with a free column negated if that spares the ancilla for the determinant."""
    matrix = word.matrix()
    numerators = matrix.numerators()
    if columns < matrix.dimension and matrix.qubits > 3:
        numerators[:, -1] *= matrix.determinant()
    return Matrix(numerators, matrix.sqrt2_exponent)
