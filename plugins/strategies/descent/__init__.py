"""Descent: global synthesis on any number of qubits, guided by the lower bound."""

from collections.abc import Iterator
from types import MappingProxyType

from thsynth import Circuit, Context, Problem, Strategy

__all__ = ["Descent"]


class Descent(Strategy):
    """Strips off Toffolis in any Clifford frame, from either side, until a Clifford remains."""

    name = "descent"
    priority = 10
    options = MappingProxyType({"beam": 16, "effort": 1.0})

    def decline(self, problem: Problem) -> str | None:
        return "it gives circuits, not words" if problem.wants_word else None

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.descent._passes import descend  # loaded late, for a quick start

        return descend(problem, context)
