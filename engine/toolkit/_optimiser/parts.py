"""A network between passes: cut into parts that threads improve side by side, and put together again."""

import random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import subroutine
from thsynth._values.network import Network
from thsynth.toolkit._optimiser.graph import GRAPH, Graph
from thsynth.toolkit._optimiser.resubstitution import Pass, resubstitute
from thsynth.toolkit._optimiser.window import ONE, WINDOW, Window, variables

Numbers = NDArray[np.int32]

_SMALLEST_PART = 1_000
_LARGEST_PART = 16_000
_WORK_PER_TICK = 700


class Size(NamedTuple):
    ands: int
    gates: int


class Change(NamedTuple):
    """New gates and the windows that put them to use, in the numbering of one part."""

    nodes: Numbers
    """For each node that the part began with, its number in the whole."""
    is_and: NDArray[np.bool_]
    fanins: Numbers
    windows: Numbers
    ticks: float


class LiveNetwork:
    """The live nodes of a network that is being rewritten, numbered in a topological order, and its history."""

    def __init__(self, network: Network) -> None:
        is_and, fanins, roots = network.is_and, network.fanins, network.roots
        self.first_gate = 1 + network.inputs
        self.is_and = np.concatenate([np.zeros(self.first_gate, bool), is_and])
        self.fanins = np.concatenate([np.zeros((self.first_gate, 2), np.int32), fanins])
        self.roots = roots
        self._names = np.arange(len(self.is_and), dtype=np.int32)  # the number of each node in the history
        self._named = len(self._names)
        self.history = [(is_and[:0], fanins[:0], roots[:0])]
        """New gates, as `is_and` and `fanins`, and windows, as a `Rewriting` has them."""
        self.history_bytes = 0
        self._workspaces: list[tuple[Graph, Window]] = []  # that no thread is using
        self.apply([], random.Random(0))

    @property
    def gates(self) -> int:
        return len(self.is_and) - self.first_gate

    @property
    def size(self) -> Size:
        return Size(int(np.count_nonzero(self.is_and)), self.gates)

    def parts(self, rng: random.Random) -> list[range]:
        """Runs of gates. A run reads only earlier ones, so no changes within runs can make a cycle."""
        count = 1 if self.gates < 2 * _SMALLEST_PART else 2 * -(-self.gates // (2 * _LARGEST_PART))
        size = self.gates / count
        inner = [round(size * (index + rng.uniform(-0.05, 0.05))) for index in range(1, count)]
        ends = [self.first_gate + end for end in (0, *inner, self.gates)]
        return list(map(range, ends, ends[1:]))

    def improve(self, part: range, settings: Pass, ticks: float, seed: int) -> Change:
        """Run a pass on a copy of one part. Any thread may call this."""
        fanins = self.fanins[part.start : part.stop].ravel()
        read = fanins >> 1
        inputs = np.union1d(read[read < part.start], 0)
        nodes = np.concatenate([inputs, np.arange(part.start, part.stop)]).astype(np.int32)
        local = np.where(read < part.start, np.searchsorted(inputs, read), read - part.start + len(inputs))
        try:
            graph, window = self._workspaces.pop()
        except IndexError:
            graph, window = np.zeros(1, GRAPH).view(np.recarray)[0], np.zeros(1, WINDOW).view(np.recarray)[0]
            window.variables, window.tables[ONE] = variables(), -1
        graph.random, graph.first_gate, graph.nodes = seed, len(inputs), len(nodes)
        graph.first_fanout[: len(nodes)] = graph.references[: len(inputs)] = graph.logged = window.work = 0
        graph.is_and[: len(nodes)] = self.is_and[nodes]
        graph.fanin[2 * len(inputs) : 2 * len(nodes)] = 2 * local + (fanins & 1)
        graph.references[len(inputs) : len(nodes)] = self._last_reader[part.start : part.stop] >= part.stop
        resubstitute(graph, window, settings, int(min(ticks * _WORK_PER_TICK, 2**62)))
        change = Change(
            nodes,
            graph.is_and[len(nodes) : graph.nodes].astype(bool),
            graph.first_fanin[2 * len(nodes) : 2 * graph.nodes].reshape(-1, 2).copy(),
            graph.log[: graph.logged].copy(),
            window.work / _WORK_PER_TICK,
        )
        self._workspaces.append((graph, window))
        return change

    def apply(self, changes: list[Change], rng: random.Random) -> None:
        """Take in the changes, drop the dead gates, and draw a new order, so that the next parts are other ones."""
        count, added = len(self._names), sum(len(change.is_and) for change in changes)
        names = np.concatenate([self._names, np.arange(self._named, self._named + added, dtype=np.int32)])
        self._named += added
        replacements = np.full(len(names), -1, np.int32)
        kinds, pairs = [self.is_and], [self.fanins]
        for change in changes:
            nodes = np.concatenate([change.nodes, np.arange(count, count + len(change.is_and), dtype=np.int32)])
            count += len(change.is_and)
            kinds.append(change.is_and)
            pairs.append(_moved(change.fanins, nodes))
            _rename_windows(change.windows, nodes, names, replacements)
            self.history.append((change.is_and, _moved(pairs[-1], names), change.windows))
            self.history_bytes += sum(array.nbytes for array in self.history[-1])
        fanins, roots = np.concatenate(pairs), self.roots.copy()
        _follow(fanins.ravel(), replacements)
        _follow(roots, replacements)
        self._reorder(np.concatenate(kinds), fanins, roots, names, rng)

    def _reorder(
        self, is_and: NDArray[np.bool_], fanins: Numbers, roots: Numbers, names: Numbers, rng: random.Random
    ) -> None:
        """Depth first, which keeps cones together, or by level, which keeps together what reads the same nodes."""
        noise = np.frombuffer(rng.randbytes(4 * len(roots)), "<u4")
        levels, order = np.zeros(len(names), np.int32), np.arange(len(names), dtype=np.int32)
        tops, stack = roots[np.argsort(noise, kind="stable")], np.empty_like(order)
        order = order[: _depth_first(fanins, tops, self.first_gate, rng.getrandbits(1), levels, order, stack)]
        if rng.random() < 0.4:
            order = order[np.argsort(levels[order], kind="stable")]
        places = np.zeros(len(names), np.int32)
        places[order] = np.arange(len(order))
        self.is_and, self._names = is_and[order], names[order]
        self.fanins, self.roots = _moved(fanins[order], places), _moved(roots, places)
        self._last_reader = np.zeros(len(order), np.int32)
        np.maximum.at(self._last_reader, self.fanins.ravel() >> 1, np.arange(2 * len(order), dtype=np.int32) >> 1)
        self._last_reader[self.roots >> 1] = len(order)


def _moved(literals: Numbers, nodes: Numbers) -> Numbers:
    moved: Numbers = nodes[literals >> 1] << 1 | literals & 1
    return moved


@subroutine
def _rename_windows(windows: Numbers, nodes: Numbers, names: Numbers, replacements: Numbers) -> None:
    """Turn a part's numbers into those of the history, and note each replacement by the numbers of the whole."""
    at = 0
    while at < len(windows):
        pairs = at + 2 + windows[at]
        end = pairs + 2 * windows[at + 1]
        for place in range(at + 2, pairs):
            windows[place] = names[nodes[windows[place]]]
        for place in range(pairs, end, 2):
            old, new, sign = nodes[windows[place]], nodes[windows[place + 1] >> 1], windows[place + 1] & 1
            replacements[old] = 2 * new + sign
            windows[place], windows[place + 1] = names[old], 2 * names[new] + sign
        at = end


@subroutine
def _follow(literals: Numbers, replacements: Numbers) -> None:
    for index in range(len(literals)):
        while replacements[literals[index] >> 1] >= 0:
            literals[index] = replacements[literals[index] >> 1] ^ literals[index] & 1


@subroutine
def _depth_first(
    fanins: Numbers, tops: Numbers, first_gate: int, side: int, levels: Numbers, order: Numbers, stack: Numbers
) -> int:
    """List the gates under `tops` after the inputs in `order`, and give each its level. Returns where the list ends."""
    count = first_gate
    for top in tops:
        stack[0], height = top >> 1, int(top >> 1 >= first_gate and not levels[top >> 1])
        while height:
            node = stack[height - 1]
            first, second = fanins[node, side] >> 1, fanins[node, 1 - side] >> 1
            if first >= first_gate and not levels[first]:
                stack[height], height = first, height + 1
            elif second >= first_gate and not levels[second]:
                stack[height], height = second, height + 1
            else:
                levels[node], order[count] = 1 + max(levels[first], levels[second]), node
                count, height = count + 1, height - 1
    return count
