"""Oracles for Boolean functions, from networks with few ANDs."""

from collections.abc import Iterator
from types import MappingProxyType

from thsynth import Circuit, Context, Function, Problem
from thsynth.toolkit.strategy import CircuitStrategy

__all__ = ["Oracle"]


class Oracle(CircuitStrategy):
    """Finds an XOR-AND network with few ANDs for a Boolean function, and computes and erases it on ancillas."""

    name = "oracle"
    priority = 5
    takes = (Function,)
    measurement = True
    options = MappingProxyType({"effort": 1.0})

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.oracle._attempts import Attempts  # loaded late, for a quick start

        if not isinstance(problem.spec, Function):
            raise TypeError(f"the oracle strategy takes a Function, not a {type(problem.spec).__name__}")
        return Attempts(problem.spec, problem, context).improving()
