"""Descent: global synthesis on any number of qubits, guided by the lower bound."""

from collections.abc import Iterator
from types import MappingProxyType

from thsynth import Circuit, Context, NoResultError, Problem
from thsynth.toolkit.strategy import CircuitStrategy

__all__ = ["Descent"]


class Descent(CircuitStrategy):
    """Strips off Toffolis in any Clifford frame, from either side, until a Clifford remains."""

    name = "descent"
    priority = 10
    options = MappingProxyType({"beam": 16, "effort": 1.0})

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.descent._greedy import minimal_product  # loaded late, for a quick start

        if (product := minimal_product(problem, context)) is not None:
            yield product.circuit()
        elif not problem.ancillas and context.to_beat is None and problem.matrix.determinant() < 0:
            raise NoResultError("on 4 or more qubits, determinant -1 needs an ancilla")
        elif problem.effort or context.best is None:
            from thsynth.plugins.strategies.descent._passes import Passes

            yield from Passes(problem, context).circuits()
