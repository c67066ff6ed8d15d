"""Whether some literals of a graph are always 0: samples to refute it, then windows, and last SAT."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.cuts import find_windows
from thsynth._deciders.samples import Samples
from thsynth._proof.graph import Graph
from thsynth._values.integers import Integers

_Fault = TypeVar("_Fault")

_SAMPLED_WORDS, _MOST_SAMPLED = 16, 2**25  # nodes times words
_WORDS_PER_WORK = 500


class Settled(NamedTuple):
    windows: Integers | None
    """Those that show it, or None if it took SAT."""


def settle(
    graph: Graph,
    assumed: Integers,
    literals: Integers,
    fault_in: Callable[[Samples, Integers], _Fault | None],
    budget: Budget,
    uses_sat: bool = True,
) -> Settled | _Fault:
    """Only cases in which all of `assumed` are 0 count. `fault_in` is shown each node's values in 64 cases."""
    samples = Samples(graph)
    for _ in range(max(1, min(_SAMPLED_WORDS, _MOST_SAMPLED // len(graph)))):
        if fault := fault_in(samples, samples.random()):
            return fault
    windows, left = find_windows(graph, literals.astype(np.int32), _WORDS_PER_WORK * budget.left)
    if not len(left):
        return Settled(windows)
    if not uses_sat:
        raise Exhausted
    from thsynth._deciders.sat import sweep  # The solver is loaded only here.

    ones = sweep(samples, np.setdiff1d(assumed, [0]), left, budget)
    if ones is None:
        return Settled(None)
    if fault := fault_in(samples, samples.near(ones)):
        return fault
    raise Exhausted
