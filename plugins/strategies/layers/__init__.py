"""Layers: for walks, and other operators that are reversible circuits with a few H between them."""

from collections.abc import Iterator

from thsynth import Circuit, Context, Problem, Strategy

__all__ = ["Layers"]


class Layers(Strategy):
    """Peels off a permutation and an H at a time, and leaves the permutations to other strategies."""

    name = "layers"
    priority = 15

    def decline(self, problem: Problem) -> str | None:
        if problem.wants_word:
            return "it gives circuits, not words"
        if problem.matrix.qubits < 5 or problem.quick:
            return "the job is too small to gain from being split"
        return None if problem.matrix.sqrt2_exponent else "a signed permutation is one layer already"

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.layers._peeling import by_layers  # loaded late, for a quick start

        return by_layers(problem.matrix, context)
