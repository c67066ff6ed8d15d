"""Build a `Network` gate by gate, without trivial or repeated gates.

A signal is a literal, as in the network's arrays: 0 is false, 1 is true, and `literal ^ 1` is the negation.

>>> builder = NetworkBuilder(2)
>>> a, b = builder.inputs
>>> builder.xor(builder.xor(a, b), a) == b
True
>>> half_adder = builder.network([builder.and_(a, b), builder.xor(a, b), builder.or_(a, b)])
>>> half_adder.and_count, half_adder.evaluate([1, 1])
(1, (1, 0, 1))
"""

import functools
from collections.abc import Callable, Iterable, Sequence
from operator import index

import numpy as np

from thsynth import limits
from thsynth._values.errors import InputError
from thsynth._values.integers import as_indices, as_size
from thsynth._values.network import Network
from thsynth.algebra import gf2
from thsynth.algebra._rewriting import Rebuilt, Rewriting
from thsynth.toolkit._graph import hashing

__all__ = ["NetworkBuilder", "Rebuilt", "Rewriting"]

_STEPS_PER_GATE = 10


class NetworkBuilder:
    """A growing network, in which equal sums are one node, and so are ANDs that differ by a sum of their operands.

    Building takes time about linear in the gates, so two sums whose equality takes long to prove stay apart.
    """

    def __init__(self, inputs: int) -> None:
        inputs = as_size(inputs)
        if inputs < 1:
            raise InputError("a function needs at least one input")
        limits.check_wires(inputs)
        self._graph = hashing.new_graph(inputs)
        self.inputs = tuple(range(2, 2 + 2 * inputs, 2))
        """The literal of each input."""

    def xor(self, first: int, second: int) -> int:
        self._prepare((first, second), 1)
        if first < 2 or second < 2:  # as each sum begins, and quicker than a call of the kernel
            return first ^ second
        return hashing.xor.for_steps(_STEPS_PER_GATE)(self._graph, index(first), index(second))

    def and_(self, first: int, second: int) -> int:
        self._prepare((first, second), hashing.ENTRIES_PER_AND)
        return hashing.and_.for_steps(_STEPS_PER_GATE)(self._graph, index(first), index(second))

    def or_(self, first: int, second: int) -> int:
        return self.and_(first ^ 1, second ^ 1) ^ 1

    def parity(self, literals: Iterable[int]) -> int:
        """The XOR of any number of literals."""
        return functools.reduce(self.xor, literals, 0)

    def sum_of(self, literals: Sequence[int], subset: int) -> int:
        """The XOR of the literals whose positions are set in `subset`."""
        return self.parity(literals[position] for position in gf2.bits_of(subset))

    def all_of(self, literals: Iterable[int]) -> int:
        """The AND of any number of literals, as a balanced tree."""
        return _balanced(self.and_, list(literals) or [1])

    def any_of(self, literals: Iterable[int]) -> int:
        """The OR of any number of literals, as a balanced tree."""
        return _balanced(self.or_, list(literals) or [0])

    def add(self, network: Network, inputs: Iterable[int] | None = None) -> list[int]:
        """The outputs of a copy of `network` that reads these literals, by default the builder's inputs."""
        given, gates = as_indices(self.inputs if inputs is None else inputs), len(network.is_and)
        if len(given) != network.inputs:
            raise InputError(f"the network takes {network.inputs} inputs, not {len(given)}")
        self._prepare(given, gates + hashing.ENTRIES_PER_AND * network.and_count)
        images = np.pad(np.array(given, np.int32), (1, gates))
        hashing.add_gates.for_steps(_STEPS_PER_GATE * gates)(self._graph, network.is_and, network.fanins, images)
        outputs: list[int] = (images[network.roots >> 1] ^ network.roots & 1).tolist()
        return outputs

    def network(self, outputs: Iterable[int]) -> Network:
        """The network with these outputs, without the gates that they do not need. Building may go on afterwards."""
        self._prepare(roots := as_indices(outputs), 0)
        return hashing.network_of(self._graph, len(self.inputs), np.array(roots, np.int32))

    def _prepare(self, literals: Iterable[int], entries: int) -> None:
        """The kernels check neither what they read nor their room."""
        end = 2 * self._graph.counts.item(hashing.NODES)
        for literal in literals:
            if not 0 <= literal < end:
                raise InputError(f"{literal} is not one of this builder's literals, 0 to {end - 1}")
        if (graph := hashing.with_room(self._graph, entries)) is not self._graph:
            limits.check_length(int(np.count_nonzero(graph.kinds == hashing.AND)), "ANDs")
            self._graph = graph


def _balanced(join: Callable[[int, int], int], literals: Sequence[int]) -> int:
    if len(literals) == 1:
        return literals[0]
    half = (len(literals) + 1) // 2
    return join(_balanced(join, literals[:half]), _balanced(join, literals[half:]))
