"""Put other networks in the place of pieces, with the proof.

Whatever reads a piece reads a sum of its outputs. So with each output in the place of its highest AND, and 0 in the
place of the other ANDs, the XORs around the piece can stay as they are. That network has the same sums as the given
one, which the checker sees by itself, and in it each piece is a window.
"""

import functools
import heapq
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from thsynth import Context, Network
from thsynth.plugins.strategies.rebuild._pieces.piece import Piece
from thsynth.toolkit.graph import NetworkBuilder, Rewriting

_TICKS_PER_GATE = 12
_BLOCK = 6  # signals, whose sums are shared


class Replacement(NamedTuple):
    piece: Piece
    network: Network
    """It computes what the piece's core does."""


def splice(
    network: Network, replacements: Sequence[Replacement], context: Context
) -> tuple[Network, Callable[[], Rewriting]] | None:
    """The new network, and what says why it is right. Pieces that would feed themselves stay, and None says all do."""
    layout = _Layout(network, replacements, context)
    while (looped := layout.sort()) is not None:
        del layout.replacements[looped]
    if not layout.replacements:
        return None
    return layout.spliced(), layout.rewriting


def with_shared_sums(network: Network) -> Network:
    """The same masks with fewer XORs, by the method of the Four Russians: a sum within one block is formed once."""
    gates = _Gates(network.inputs)
    signals = [1, *gates.inputs]

    @functools.cache
    def within_block(mask: int) -> int:
        top = mask.bit_length() - 1
        return gates.xor(within_block(mask ^ 1 << top), signals[top]) if mask else 0

    @functools.cache
    def total(mask: int) -> int:
        literal = 0
        while mask:
            start = (mask.bit_length() - 1) // _BLOCK * _BLOCK
            part = mask >> start << start
            literal, mask = gates.xor(literal, within_block(part)), mask ^ part
        return literal

    for first, second in network.ands:
        signals.append(gates.and_(total(first), total(second)))
    roots = [total(mask) for mask in network.outputs]
    return Network.from_arrays(network.inputs, gates.is_and, gates.fanins, roots)


class _Gates:
    """Gates as they are given, so that nothing inside a window is shared with the outside."""

    def __init__(self, inputs: int) -> None:
        self.inputs = tuple(range(2, 2 + 2 * inputs, 2))
        self.is_and: list[bool] = []
        self.fanins: list[tuple[int, int]] = []

    def gate(self, is_and: bool, first: int, second: int) -> int:
        self.is_and.append(is_and)
        self.fanins.append((first, second))
        return 2 * (len(self.inputs) + len(self.fanins))

    def xor(self, first: int, second: int) -> int:
        return first ^ second if min(first, second) < 2 else self.gate(False, first, second)

    def and_(self, first: int, second: int) -> int:
        return self.gate(True, first, second)

    def add(self, network: Network, inputs: Sequence[int]) -> list[int]:
        images = [0, *inputs]
        for is_and, (first, second) in zip(network.is_and.tolist(), network.fanins.tolist(), strict=True):
            images.append(self.gate(is_and, images[first >> 1] ^ first & 1, images[second >> 1] ^ second & 1))
        return [images[root >> 1] ^ root & 1 for root in network.roots.tolist()]


class _Layout:
    """The gates and the pieces in one order. A piece goes by the node of its first AND."""

    def __init__(self, network: Network, replacements: Sequence[Replacement], context: Context) -> None:
        self._network, self._context, first = network, context, 1 + network.inputs
        self._is_and: list[bool] = [False] * first + network.is_and.tolist()
        self._fanins: list[list[int]] = [[]] * first + network.fanins.tolist()
        self._nodes: list[int] = [*range(first), *(first + np.flatnonzero(network.is_and)).tolist()]  # by signal
        self.replacements = {self._nodes[each.piece.signals[0]]: each for each in replacements}
        self._leaves = {start: list(self._leaves_of(each.piece)) for start, each in self.replacements.items()}
        self._starts: dict[int, int] = {}  # of its piece, for each AND in one
        self._order: list[int] = []

    def sort(self) -> int | None:
        """Put everything after what it reads. Give a piece that lies on a cycle, if that fails."""
        pieces = self.replacements.items()
        self._starts = {self._nodes[signal]: start for start, each in pieces for signal in each.piece.signals}
        self._context.spend(2 * len(self._fanins))
        done, path = dict.fromkeys(range(1 + self._network.inputs)), dict[int, None]()
        waiting = list(reversed(range(len(self._fanins))))
        while waiting:
            node = self._starts.get(waiting[-1], waiting[-1])
            if node in done or node in path:
                waiting.pop()
                path.pop(node, None)
                done[node] = None
                continue
            path[node] = None
            reads = self._leaves[node] if node in self.replacements else [self._fanins[node]]
            for literal in (literal for literals in reads for literal in literals):
                if (read := self._starts.get(literal >> 1, literal >> 1)) in path:
                    return next(each for each in reversed(path) if each in self.replacements)
                if read not in done:
                    waiting.append(read)
        self._order = list(done)[1 + self._network.inputs :]
        return None

    def spliced(self) -> Network:
        builder = NetworkBuilder(self._network.inputs)
        images = dict(enumerate((0, *builder.inputs)))
        for (piece, network), leaves in self._copy(builder, images):
            outputs = builder.add(network, leaves)
            terms = [1, *leaves, *outputs]
            for mask in piece.exits:  # A later sum that equals one of these is then not made the long way round.
                builder.sum_of(terms, mask)
            self._place(piece, outputs, images)
        return builder.network(self._roots(images))

    def rewriting(self) -> Rewriting:
        gates = _Gates(self._network.inputs)
        images, cuts = dict(enumerate((0, *gates.inputs))), []
        for (piece, network), sums in self._copy(gates, images):
            leaves = [gates.gate(False, literal, 0) for literal in sums]
            core = with_shared_sums(piece.core) if piece.is_quadratic else piece.core
            outputs = [gates.gate(False, literal, 0) for literal in gates.add(core, leaves)]
            self._place(piece, outputs, images)
            cuts.append((network, leaves, outputs))
        start = Network.from_arrays(len(gates.inputs), gates.is_and, gates.fanins, self._roots(images))
        old, windows = len(gates.is_and), []
        for network, leaves, outputs in cuts:
            windows += [len(leaves), len(outputs), *(leaf >> 1 for leaf in leaves)]
            for output, literal in zip(outputs, gates.add(network, leaves), strict=True):
                windows += [output >> 1, literal]
        return Rewriting(start, gates.is_and[old:], gates.fanins[old:], windows)

    def _copy(
        self, builder: NetworkBuilder | _Gates, images: dict[int, int]
    ) -> Iterator[tuple[Replacement, list[int]]]:
        """Copy the gates outside the pieces. Stop at each piece with its leaves, for the caller to place it."""
        for node in self._order:
            if node in self.replacements:
                piece, network = self.replacements[node]
                self._context.spend(_TICKS_PER_GATE * (len(network.is_and) + len(piece.signals)))
                leaves = [0] * len(piece.leaves)
                for place, literals in enumerate(self._leaves[node]):
                    for literal in literals:
                        leaves[place] = builder.xor(leaves[place], images[literal >> 1] ^ literal & 1)
                yield self.replacements[node], leaves
            else:
                self._context.spend(_TICKS_PER_GATE / 2)
                first, second = (images[literal >> 1] ^ literal & 1 for literal in self._fanins[node])
                images[node] = (builder.and_ if self._is_and[node] else builder.xor)(first, second)

    def _place(self, piece: Piece, outputs: Sequence[int], images: dict[int, int]) -> None:
        images.update((self._nodes[signal], 0) for signal in piece.signals)
        images.update((self._nodes[signal], output) for signal, output in zip(piece.pivots, outputs, strict=True))

    def _roots(self, images: dict[int, int]) -> list[int]:
        return [images[root >> 1] ^ root & 1 for root in self._network.roots.tolist()]

    def _leaves_of(self, piece: Piece) -> Iterator[list[int]]:
        """For each leaf, literals outside the piece that sum to it. The leaves are operands, or else signals."""
        nodes = [self._nodes[signal] for signal in piece.signals]
        for leaf, operand in zip(piece.leaves, piece.operands, strict=True):
            if leaf.bit_count() == 1:
                yield [2 * self._nodes[leaf.bit_length() - 1]]
            else:
                yield self._outside(self._fanins[nodes[operand >> 1]][operand & 1], nodes[0], set(nodes))

    def _outside(self, literal: int, start: int, inside: set[int]) -> list[int]:
        """Open the XORs that come after the start of a piece, and leave out its ANDs."""
        heap, literals, constant = [-(literal >> 1)], [], literal & 1
        while heap:
            self._context.spend(1)
            node = -heapq.heappop(heap)
            if heap and heap[0] == -node:
                heapq.heappop(heap)
            elif node > start and not self._is_and[node]:
                for fanin in self._fanins[node]:
                    constant ^= fanin & 1
                    heapq.heappush(heap, -(fanin >> 1))
            elif node not in inside:
                literals.append(2 * node)
        return [constant, *reversed(literals)]
