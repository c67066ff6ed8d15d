"""Permutations of up to 16 bits, whole or partial, as classical circuits."""

from collections.abc import Iterator

from thsynth import Circuit, Context, Permutation, Problem, limits
from thsynth.toolkit.strategy import CircuitStrategy

__all__ = ["InPlace"]

_FEWEST_BITS = 5


class InPlace(CircuitStrategy):
    """Peels Toffolis off either end, or computes the permutation and erases the input with its inverse."""

    name = "inplace"
    priority = 8  # After descent, whose first pass settles easy inputs without Numba.
    takes = (Permutation,)

    def decline(self, problem: Problem) -> str | None:
        assert isinstance(problem.spec, Permutation)
        if reason := super().decline(problem):
            return reason
        if problem.spec.is_partial or problem.spec.qubits > limits.MAX_QUBITS:
            return None
        if problem.quick:
            return "a small piece of a larger job is left to the search on its matrix"
        if problem.spec.qubits < _FEWEST_BITS:
            return f"a whole permutation of fewer than {_FEWEST_BITS} bits is left to the search on its matrix"
        return None

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.plugins.strategies.inplace._attempts import attempts  # loaded late, for a quick start

        return attempts(problem, context)
