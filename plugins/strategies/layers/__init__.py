"""Layers: for walks, and other operators that are reversible circuits with a few H between them."""

from collections.abc import Iterator

from thsynth import Circuit, Context, Problem
from thsynth.toolkit.strategy import CircuitStrategy

__all__ = ["Layers"]


class Layers(CircuitStrategy):
    """Peels off a permutation and an H at a time, and leaves the permutations to other strategies."""

    name = "layers"
    priority = 15

    def decline(self, problem: Problem) -> str | None:
        if reason := super().decline(problem):
            return reason
        if problem.matrix.qubits < 5 or problem.quick:
            return "the job is too small to gain from being split"
        return None if problem.matrix.sqrt2_exponent else "a signed permutation is one layer already"

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.layers._peeling import by_layers  # loaded late, for a quick start

        return by_layers(problem.matrix, context)
