"""A random walk among the networks for a function, which loses ANDs on its way.

A step takes one AND and finds the inputs on which an output depends on it. There it must equal p·q + c, for sums
of the signals that do not depend on it. With p fixed that is a linear system: the step takes a random solution,
and the AND goes if q can be 0. Other steps spend an AND to leave a dead end. Don't-cares are simply not there.
"""

import numpy as np

from thsynth import Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks import walk_kernel as loop
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit.graph import NetworkBuilder

Prices = tuple[int, int, int, int]
"""What ANDs cost, by their place. See `walk_kernel.settle`."""

_ODDS = [0, 4000, 2000, 1500, 1000, 200, 200, 200, 200, 0]  # in 2^16, by the excess over the best price


def can_walk(network: Network) -> bool:
    return max(1 + network.inputs + network.and_count, network.output_count) <= loop.SIGNALS


def step_ticks(tables: Tables, network: Network) -> float:
    signals, words = 1 + network.inputs + network.and_count, tables.care.bit_count() / 64
    return 1 + signals**2 / 500 + signals * words / 600


class Walk:
    """One walker. Only `advance` takes time, and it releases the GIL."""

    def __init__(self, tables: Tables, network: Network, prices: Prices, seed: tuple[int, ...]) -> None:
        generator = np.random.default_rng(seed)
        self._seed = generator.integers(1, 2**62, size=1)
        self._prices, self._odds = np.array(prices, dtype=np.int64), np.array(_ODDS, dtype=np.int64)
        self._inputs = tables.inputs
        # Shuffled, so that folding a long table is a hash of it.
        points = generator.permutation(np.flatnonzero(gf2.unpack(tables.care, tables.size)))
        points = np.resize(points, -(-len(points) // (64 * loop.SKETCH)) * 64 * loop.SKETCH)
        flags = [gf2.unpack(table, tables.size)[points] for table in (*tables.signals(), *tables.outputs)]
        words = np.packbits(flags, axis=1).view(np.int64)
        start = 1 + tables.inputs
        self._tables = np.zeros((4, loop.SIGNALS + 1, words.shape[1]), dtype=np.int64)
        self._tables[loop.VALUE, :start], self._wanted = words[:start], words[start:]
        self._states = np.zeros((3, 5, loop.SIGNALS + 1), dtype=np.int64)
        self._states[:, :2, start : start + len(network.ands)] = np.transpose(network.ands)
        self._states[:, loop.OUTPUTS, : len(network.outputs)] = network.outputs
        self._states[:, loop.FACTS, loop.START] = start
        self._states[:, loop.FACTS, loop.WIDTH] = len(network.outputs)

    def advance(self, steps: int) -> Network:
        """The cheapest network so far, after so many more steps."""
        loop.anneal(self._states, self._tables, self._wanted, self._prices, self._odds, steps, self._seed)
        first, second, order, outputs, facts = self._states[1].tolist()
        builder = NetworkBuilder(self._inputs)
        signals = [1, *builder.inputs, *[0] * loop.SIGNALS]
        for gate in order[: facts[loop.ANDS]]:
            signals[gate] = builder.and_(builder.sum_of(signals, first[gate]), builder.sum_of(signals, second[gate]))
        return builder.network(builder.sum_of(signals, output) for output in outputs[: facts[loop.WIDTH]])
