"""Prove circuits equal when one comes from the other by rewriting a cubic phase, with measurement or without."""

from collections.abc import Callable

from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError
from thsynth.algebra._cubic_sum import CubicSum


def proves(expected: Circuit, result: Circuit, poll: Callable[[], None] = lambda: None) -> bool:
    """True proves that the result acts as `expected` does, for all outcomes. False proves nothing.

    The ancillas of the result end as those of `expected` do. The proof takes about linear time on local circuits.
    """
    if expected.measurements or expected.qubits != result.qubits:
        return False
    try:
        return CubicSum(result.then(expected.inverse()), poll).reduces_to_identity()
    except LimitError:
        return False
