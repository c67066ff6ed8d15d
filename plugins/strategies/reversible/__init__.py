"""Reversible synthesis: permutations with signs, also between Cliffords."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

from thsynth import Circuit, Context, InputError, Matrix, Permutation, Problem, Strategy

__all__ = ["Reversible"]


class Reversible(Strategy):
    """Splits a permutation into single-target gates, and has an oracle made for each."""

    name = "reversible"
    priority = 20
    takes = (Matrix, Permutation)
    options = MappingProxyType({"effort": 1.0})

    def check_options(self, options: Mapping[str, Any]) -> None:
        if options["effort"] < 0:
            raise InputError(f"reversible.effort must be 0 or more, not {options['effort']}")

    def decline(self, problem: Problem) -> str | None:
        if problem.wants_word:
            return "it gives circuits, not words"
        if isinstance(spec := problem.spec, Permutation):
            is_taken = problem.quick and not spec.is_partial
            return None if is_taken else "a permutation that has no matrix is left to inplace"
        if problem.matrix.sqrt2_exponent > 2 * problem.matrix.qubits:  # A Clifford's is at most m.
            return "the exponent is too high for a signed permutation between Cliffords"
        return None

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.reversible._attempts import attempts  # loaded late, for a quick start

        return attempts(problem, context)
