"""Reversible synthesis: permutations with signs, also between Cliffords."""

import math
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

from thsynth import Circuit, Context, Matrix, Permutation, Problem
from thsynth.toolkit.strategy import CircuitStrategy

__all__ = ["Reversible"]


class Reversible(CircuitStrategy):
    """Splits a permutation into single-target gates, and has an oracle made for each."""

    name = "reversible"
    priority = 20
    takes = (Matrix, Permutation)
    options = MappingProxyType({"effort": 1.0})

    def check_options(self, options: Mapping[str, Any]) -> None:
        if options["effort"] != math.inf:  # That searches until the time limit.
            super().check_options(options)

    def decline(self, problem: Problem) -> str | None:
        if reason := super().decline(problem):
            return reason
        if isinstance(spec := problem.spec, Permutation):
            is_taken = problem.quick and not spec.is_partial
            return None if is_taken else "a permutation that has no matrix is left to inplace"
        if problem.matrix.sqrt2_exponent > 2 * problem.matrix.qubits:  # A Clifford's is at most m.
            return "the exponent is too high for a signed permutation between Cliffords"
        return None

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.reversible._attempts import attempts  # loaded late, for a quick start

        return attempts(problem, context)
