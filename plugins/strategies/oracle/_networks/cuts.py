"""Rewriting a network of any size through small windows.

A window has a root, which is an AND or several that are read only as one sum, and some of the ANDs before it. If
what it reads spans few dimensions, the root is a small table, and a better network for that may take its place.
"""

from collections.abc import Callable, Iterator

from thsynth import Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.builder import Builder, Images, union
from thsynth.plugins.strategies.oracle._networks.readers import Readers
from thsynth.plugins.strategies.oracle._networks.trees import and_trees
from thsynth.plugins.strategies.oracle._tables import Poll, Tables

_MOST_LEAVES = 6
_MOST_ANDS = 12
_MOST_TRIED = 3  # ways to grow a window, at each size
_MOST_TABLES = 600  # distinct ones to solve
_MOST_PASSES = 5


def rewritten(network: Network, solve: Callable[[Tables], Network], poll: Poll) -> Network:
    """An equal network with no more ANDs. `solve` finds networks for small tables."""
    solved: dict[Tables, Network] = {}
    for _ in range(_MOST_PASSES):
        smaller = _Pass(network, solve, solved).run(poll)
        if len(smaller.ands) >= len(network.ands):
            break
        network = smaller
    return network


class _Pass:
    def __init__(self, network: Network, solve: Callable[[Tables], Network], solved: dict[Tables, Network]) -> None:
        self._network, self._solve, self._solved = network, solve, solved
        self._start = 1 + network.inputs
        self._ands = dict(enumerate(network.ands, self._start))
        self._readers = Readers(network)

    def run(self, poll: Poll) -> Network:
        replacements, gone = {}, self._in_wide_trees()
        for signal in reversed(self._ands):
            poll()
            root = self._readers.twins[signal]
            if not gone & root and root.bit_length() - 1 == signal and (found := self._best(root)):
                replacements[signal] = found[1:]
                gone |= found[0]
        if not replacements:
            return self._network
        builder = Builder(self._network.inputs)
        image = Images([1, *builder.inputs])
        for signal, (first, second) in self._ands.items():
            poll()
            if signal in replacements:
                leaves, replacement = replacements[signal]
                (total,) = builder.embed(replacement, [image(leaf) for leaf in leaves])
                image.signals.append(total ^ image(self._readers.twins[signal] ^ 1 << signal))
            else:
                image.signals.append(builder.times(image(first), image(second)))
        return builder.network(map(image, self._network.outputs))

    def _in_wide_trees(self) -> int:
        """These are left alone. They are 0 on nearly all inputs, so only their factors can show what they equal."""
        members = 0
        waiting = [root for root, factors in and_trees(self._network).items() if len(factors) > _MOST_LEAVES]
        while waiting:
            members |= 1 << (signal := waiting.pop())
            bare = (operand.bit_length() - 1 for operand in self._ands[signal] if operand.bit_count() == 1)
            waiting += [inner for inner in bare if inner >= self._start and self._readers.counts[inner] == 1]
        return members

    def _best(self, root: int) -> tuple[int, list[int], Network] | None:
        """The ANDs that a replacement frees, its inputs, and its network, for the window that saves the most."""
        best, most = None, 0
        for window, freed, leaves in self._windows(root):
            tables = self._table(window, root, leaves)
            if tables.degree() - 1 >= freed.bit_count() - most:
                continue
            if tables not in self._solved and len(self._solved) < _MOST_TABLES:
                self._solved[tables] = self._solve(tables)
            if tables in self._solved and (saved := freed.bit_count() - len(self._solved[tables].ands)) > most:
                best, most = (freed, leaves.vectors, self._solved[tables]), saved
        return best

    def _windows(self, root: int) -> Iterator[tuple[int, int, gf2.Basis]]:
        """Ever larger windows, each with the ANDs in it that only the root needs, and a basis of what it reads."""
        window, freed, leaves = root, root, self._leaves(root)
        while leaves is not None:
            if window.bit_count() > 1:
                yield window, freed, leaves
            reads = [operand for signal in gf2.bits_of(freed) for operand in self._ands[signal]]
            frontier = union(leaves.vectors) >> self._start << self._start
            options: list[tuple[bool, int, int, int, gf2.Basis | None]] = []
            while frontier and len(options) < _MOST_TRIED:
                signal = frontier.bit_length() - 1
                more = self._readers.twins[signal]
                frontier &= ~more
                is_shared = sum(read >> signal & 1 for read in reads) < self._readers.counts[signal]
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
            if root >> signal & 1 or sum(read >> signal & 1 for read in reads) == self._readers.counts[signal]:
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
