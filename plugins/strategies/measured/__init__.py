"""Fewer Toffolis from a circuit's sum over paths, with measurement or with clean ancillas alone."""

from collections.abc import Iterator
from types import MappingProxyType
from typing import TYPE_CHECKING

from thsynth import Context, Problem
from thsynth.toolkit.strategy import CircuitStrategy

if TYPE_CHECKING:
    from thsynth.algebra import Derivation

__all__ = ["Deferred", "Measured"]


class Measured(CircuitStrategy):
    """Erases ANDs by measurement, and merges Toffolis across H gates by gadgets."""

    name = "measured"
    priority = 10
    improves = True
    measurement = True
    options = MappingProxyType({"effort": 1.0})

    def decline(self, problem: Problem) -> str | None:
        return None if problem.measure else "it needs --measure"

    def run(self, problem: Problem, context: Context) -> Iterator["Derivation"]:
        return _improve(problem, context, problem.effort * problem.options["effort"])


class Deferred(CircuitStrategy):
    """Trades Toffolis for clean ancillas, where a circuit borrows wires or computes a value again."""

    name = "deferred"
    priority = 15
    improves = True

    def decline(self, problem: Problem) -> str | None:
        return super().decline(problem) if problem.ancillas else "it needs an ancilla"

    def run(self, problem: Problem, context: Context) -> Iterator["Derivation"]:
        return _improve(problem, context, effort=0.0)


def _improve(problem: Problem, context: Context, effort: float) -> Iterator["Derivation"]:
    from thsynth.plugins.strategies.measured._search import improve  # loaded late, for a quick start

    return improve(problem, context, effort)
