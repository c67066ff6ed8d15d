"""Descent: global synthesis on any number of qubits, guided by the lower bound."""

import math
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

from thsynth import Circuit, Context, InputError, NoResultError, Problem, Strategy

__all__ = ["Descent"]


class Descent(Strategy):
    """Strips off Toffolis in any Clifford frame, from either side, until a Clifford remains."""

    name = "descent"
    priority = 10
    options = MappingProxyType({"beam": 16, "effort": 1.0})

    def check_options(self, options: Mapping[str, Any]) -> None:
        for key, value in options.items():
            if not 0 <= value < math.inf:
                raise InputError(f"descent.{key} is {value}; give a number from 0 up (default {self.options[key]})")

    def decline(self, problem: Problem) -> str | None:
        return "it gives circuits, not words" if problem.wants_word else None

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.descent._greedy import minimal_product  # loaded late, for a quick start

        if (product := minimal_product(problem, context)) is not None:
            yield product.circuit()
        elif not problem.ancillas and context.to_beat is None and problem.matrix.determinant() < 0:
            raise NoResultError("on 4 or more qubits, determinant -1 needs an ancilla")
        elif problem.effort or context.best is None:
            from thsynth.plugins.strategies.descent._passes import Passes

            yield from Passes(problem, context).circuits()
