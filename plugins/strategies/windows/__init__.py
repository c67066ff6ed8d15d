"""Windows: fewer Toffolis in a circuit of any width, a few at a time, in any Clifford frame."""

from collections.abc import Iterator
from types import MappingProxyType
from typing import TYPE_CHECKING

from thsynth import Context, Problem
from thsynth.toolkit.strategy import CircuitStrategy

if TYPE_CHECKING:
    from thsynth.algebra import Derivation

__all__ = ["Windows"]


class Windows(CircuitStrategy):
    """Rewrites small windows of the best circuit so far, by a walk and by the strategies for matrices."""

    name = "windows"
    priority = 20
    improves = True
    measurement = True
    options = MappingProxyType({"effort": 1.0})

    def run(self, problem: Problem, context: Context) -> Iterator["Derivation"]:
        from thsynth.plugins.strategies.windows._passes import improve  # loaded late, for a quick start

        return improve(problem, context)
