"""Rewriting a network through small windows, on its masks.

A window has a root, which is an AND or several that are read only as one sum, and some of the ANDs before it. If
what it reads spans few dimensions, the root is a small table, and a better network for that may take its place.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.building import sum_of
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit.graph import NetworkBuilder

Replacement = tuple[list[int], Network]
"""The leaves of a window, and a network for its root that reads them."""

_MOST_LEAVES = 6
_MOST_ANDS = 12
_MOST_TRIED = 3  # ways to grow a window, at each size
_MOST_TABLES = 600  # distinct ones to solve
_MOST_PASSES = 5
_PATIENCE = 3_000_000  # ticks without a saving, after which a pass ends


def rewritten(network: Network, solve: Callable[[Tables], Network], context: Context) -> Network:
    """An equal network with no more ANDs. `solve` finds networks for small tables."""
    solved: dict[Tables, Network] = {}
    for _ in range(_MOST_PASSES):
        smaller = _Pass(network, solve, solved, context).run()
        if smaller.and_count >= network.and_count:
            break
        network = smaller
    return network


class _Pass:
    def __init__(
        self, network: Network, solve: Callable[[Tables], Network], solved: dict[Tables, Network], context: Context
    ) -> None:
        self._network, self._solve, self._solved, self._context = network, solve, solved, context
        self._start = 1 + network.inputs
        self._ands = dict(enumerate(network.ands, self._start))
        self._fan_outs, self._twins = self._readers([*chain(*network.ands), *network.outputs])

    def _readers(self, sums: list[int]) -> tuple[list[int], list[int]]:
        """For each signal, how many of the sums hold it, and the mask of the signals that just the same sums hold."""
        size = self._start + len(self._ands)
        columns = np.zeros((len(sums) // 8 + 1, size), dtype=np.uint8)
        for place, mask in enumerate(sums):
            self._context.spend(5 + size / 1000)
            columns[place // 8] |= gf2.unpack(mask, size).view(np.uint8) << place % 8
        readers, classes = [column.tobytes() for column in columns.T], defaultdict[bytes, int](int)
        for signal in self._ands:
            classes[readers[signal]] |= 1 << signal
        return np.bitwise_count(columns).sum(axis=0).tolist(), [classes[column] for column in readers]

    def run(self) -> Network:
        replacements, roots, gone = dict[int, Replacement](), 0, self._in_wide_trees()
        deadline = self._context.spent + _PATIENCE
        for signal in reversed(self._ands):
            if self._context.spent > deadline or self._context.running_late():
                break
            root = self._twins[signal]
            if not gone & root and root.bit_length() - 1 == signal and (found := self._best(root)):
                freed, replacements[signal] = found
                gone, roots, deadline = gone | freed, roots | root, self._context.spent + _PATIENCE
        return self._substituted(replacements, roots) if replacements else self._network

    def _substituted(self, replacements: dict[int, Replacement], roots: int) -> Network:
        """The last AND of a root stands for all of it."""
        needed = gf2.union(self._network.outputs)
        for signal, pair in reversed(self._ands.items()):
            if needed >> signal & 1 and (signal in replacements or not roots >> signal & 1):
                needed |= gf2.union(replacements[signal][0] if signal in replacements else pair)
        builder = NetworkBuilder(self._network.inputs)
        signals, recent = [1, *builder.inputs], deque([(0, 0)], maxlen=8)

        def literal(mask: int) -> int:
            # A long sum, such as a carry, tends to be close to a recent one, so only the difference is added.
            near, total = min([(0, 0), *recent], key=lambda known: (known[0] ^ mask).bit_count())
            self._context.spend(5 + 3 * (mask ^ near).bit_count())
            total = builder.xor(total, sum_of(builder, signals, mask ^ near))
            recent.extend([(mask, total)] * (mask.bit_count() > 8))
            return total

        for signal, pair in self._ands.items():
            if needed >> signal & 1 and signal in replacements:
                leaves, replacement = replacements[signal]
                signals += builder.add(replacement, map(literal, leaves))
            else:
                signals.append(builder.and_(*map(literal, pair)) if (needed & ~roots) >> signal & 1 else 0)
        return builder.network(map(literal, self._network.outputs))

    def _in_wide_trees(self) -> int:
        """These are left alone. They are 0 on nearly all inputs, so only their factors can show what they equal."""
        trees: dict[int, int] = {}  # by the mask of the root
        for signal, pair in self._ands.items():
            inner = (trees.pop(mask) for mask in pair if mask in trees and self._fan_outs[mask.bit_length() - 1] == 1)
            trees[1 << signal] = gf2.union(inner) | 1 << signal
        return gf2.union(tree for tree in trees.values() if tree.bit_count() >= _MOST_LEAVES)

    def _best(self, root: int) -> tuple[int, Replacement] | None:
        """The ANDs that a replacement frees, and the replacement, for the window that saves the most."""
        best, most = None, 0
        for window, freed, leaves in self._windows(root):
            self._context.spend(150)
            tables = self._table(window, root, leaves)
            if tables.degree() - 1 >= freed.bit_count() - most:
                continue
            if tables not in self._solved and len(self._solved) < _MOST_TABLES:
                self._solved[tables] = self._solve(tables)
            if tables in self._solved and (saved := freed.bit_count() - self._solved[tables].and_count) > most:
                best, most = (freed, (leaves.vectors, self._solved[tables])), saved
        return best

    def _windows(self, root: int) -> Iterator[tuple[int, int, gf2.Basis]]:
        """Ever larger windows, each with the ANDs in it that only the root needs, and a basis of what it reads."""
        window, freed, leaves = root, root, self._leaves(root)
        while leaves is not None:
            if window.bit_count() > 1:
                yield window, freed, leaves
            reads = [operand for signal in gf2.bits_of(freed) for operand in self._ands[signal]]
            frontier = gf2.union(leaves.vectors) >> self._start << self._start
            options: list[tuple[bool, int, int, int, gf2.Basis | None]] = []
            while frontier and len(options) < _MOST_TRIED:
                signal = frontier.bit_length() - 1
                more = self._twins[signal]
                frontier &= ~more
                is_shared = sum(read >> signal & 1 for read in reads) < self._fan_outs[signal]
                wider = self._leaves(window | more)
                options.append((wider is None, len(wider or ()) + is_shared, len(options), more, wider))
            if not options:
                return
            *_, more, leaves = min(options)
            window |= more
            freed = self._freed(window, root)

    def _freed(self, window: int, root: int) -> int:
        freed, reads = 0, list[int]()
        for signal in reversed(list(gf2.bits_of(window))):
            if root >> signal & 1 or sum(read >> signal & 1 for read in reads) == self._fan_outs[signal]:
                freed |= 1 << signal
                reads += self._ands[signal]
        return freed

    def _leaves(self, window: int) -> gf2.Basis | None:
        if window.bit_count() > _MOST_ANDS:
            return None
        outside = ~window & ~1
        leaves = gf2.Basis(operand & outside for signal in gf2.bits_of(window) for operand in self._ands[signal])
        return leaves if len(leaves) <= _MOST_LEAVES else None

    def _table(self, window: int, root: int, leaves: gf2.Basis) -> Tables:
        care = (1 << 2 ** len(leaves)) - 1
        variables = Tables(len(leaves), (), care).signals()[1:]
        values = {0: care}

        def value(mask: int) -> int:
            total = gf2.combine(variables, leaves.split(mask & ~window & ~1)[1])
            for signal in gf2.bits_of(mask & (window | 1)):
                total ^= values[signal]
            return total

        for signal in gf2.bits_of(window):
            values[signal] = value(self._ands[signal][0]) & value(self._ands[signal][1])
        return Tables(len(leaves), (value(root),), care)
