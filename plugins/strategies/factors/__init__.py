"""Factors: solve the independent parts of an operator apart, since search is exponential in the width."""

from collections.abc import Iterator

from thsynth import Circuit, Context, Problem
from thsynth.toolkit.strategy import CircuitStrategy

__all__ = ["Factors"]


class Factors(CircuitStrategy):
    """Splits off tensor factors, and qubits that are idle in some Clifford frame."""

    name = "factors"
    priority = 30

    def decline(self, problem: Problem) -> str | None:
        if problem.matrix.qubits < 5 or problem.quick:
            return "the job is too small to gain from being split"
        return super().decline(problem)

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.factors._parts import by_parts  # loaded late, for a quick start

        yield by_parts(problem.matrix, context)
