"""Fewer Toffolis for what a circuit or a netlist computes, whatever its gates are."""

from collections.abc import Iterator
from types import MappingProxyType
from typing import TYPE_CHECKING

from thsynth import Circuit, Context, Function, Problem
from thsynth.toolkit.strategy import CircuitStrategy

if TYPE_CHECKING:
    from thsynth.algebra import Derivation
    from thsynth.toolkit.graph import Rebuilt

__all__ = ["Rebuild"]


class Rebuild(CircuitStrategy):
    """Takes the network of a netlist or a classical circuit, lowers its ANDs, and builds a circuit from it anew."""

    name = "rebuild"
    priority = 6
    takes = (Circuit, Function)
    measurement = True
    classical_control = True
    options = MappingProxyType({"effort": 1.0})

    def decline(self, problem: Problem) -> str | None:
        spec = problem.spec
        if reason := super().decline(problem):
            return reason
        if isinstance(spec, Function) and spec.network is None:
            return "it starts from a network, and this is a table"
        if isinstance(spec, Circuit) and spec.signature.bits:
            return "the circuit has classical inputs"
        return "the piece is not worth a search" if isinstance(spec, Circuit) and problem.quick else None

    def run(self, problem: Problem, context: Context) -> Iterator["Circuit | Rebuilt | Derivation"]:
        # loaded late, for a quick start
        from thsynth.plugins.strategies.rebuild._attempts import Attempts
        from thsynth.plugins.strategies.rebuild._stretches import in_stretches
        from thsynth.plugins.strategies.rebuild._versions import NotClassicalError

        if not isinstance(problem.spec, Circuit | Function):
            raise TypeError(f"the rebuild strategy takes a Circuit or a Function, not a {type(problem.spec).__name__}")
        try:
            yield from Attempts(problem.spec, problem, context).improving()
        except NotClassicalError:
            assert isinstance(problem.spec, Circuit)
            yield from in_stretches(problem.spec, problem, context)
