"""Commuting: lower the rank of large sets of Toffolis that commute."""

from collections.abc import Iterator
from types import MappingProxyType
from typing import TYPE_CHECKING

from thsynth import Context, Problem
from thsynth.toolkit.strategy import CircuitStrategy

if TYPE_CHECKING:
    from thsynth.algebra import Derivation

__all__ = ["Commuting"]


class Commuting(CircuitStrategy):
    """Rewrites each set of commuting moves as one cubic phase, with fewer terms."""

    name = "commuting"
    priority = 30
    improves = True
    options = MappingProxyType({"effort": 1.0, "smallest": 12})

    def run(self, problem: Problem, context: Context) -> Iterator["Derivation"]:
        from thsynth.plugins.strategies.commuting._search import improve  # loaded late, for a quick start

        return improve(problem, context)
