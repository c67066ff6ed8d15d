"""Piece: some ANDs of a network, as a function of the sums that they read.

A *signal* is the constant 1, an input or an AND, and a sum of signals is a mask, as in `Network.ands`.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.toolkit.graph import NetworkBuilder

_MOST_SIGNALS, _MOST_MASK_BITS = 100_000, 2**33  # Masks are quadratic in the size of the network.
_BITS_PER_TICK = 20_000


def input_tables(inputs: int) -> tuple[int, ...]:
    return Network(inputs, [], [2 << bit for bit in range(inputs)]).truth_tables()


def signal_tables(network: Network, one: int, inputs: Iterable[int]) -> list[int]:
    """The values of all the signals, from those of the constant and the inputs."""
    signals = [one, *inputs]
    for first, second in network.ands:
        signals.append(gf2.combine(signals, first) & gf2.combine(signals, second))
    return signals


class Piece(NamedTuple):
    signals: tuple[int, ...]
    """Its ANDs, ascending."""
    leaves: tuple[int, ...]
    """Independent sums of the other signals, which are the inputs of `core`."""
    core: Network
    """Its outputs span the sums of its ANDs that are read outside. Each has its own highest AND, which no other has."""
    exits: tuple[int, ...]
    """The same span as the network reads it: masks over the constant 1, the leaves and the outputs of `core`."""

    @property
    def spare(self) -> int:
        """The most ANDs that can go, if its outputs are independent and none is a sum of its inputs."""
        return self.core.and_count - self.core.output_count

    @property
    def is_quadratic(self) -> bool:
        """Whether its ANDs read only the leaves."""
        return not any(mask >> 1 + len(self.leaves) for pair in self.core.ands for mask in pair)

    @property
    def operands(self) -> list[int]:
        """For each leaf, the first operand that has it: twice the place of the AND, plus 1 for its second."""
        masks, leaves = [mask for pair in self.core.ands for mask in pair], range(1, 1 + len(self.leaves))
        return [next(place for place, mask in enumerate(masks) if mask >> leaf & 1) for leaf in leaves]

    def as_read(self) -> Network:
        """The core with the exits as its outputs. Those are the bits of a sum, or of an inverse, in their order."""
        width, core = 1 + len(self.leaves), self.core
        exits = [mask & (1 << width) - 1 | gf2.combine(core.outputs, mask >> width) for mask in self.exits]
        return Network(core.inputs, core.ands, exits)

    def core_from(self, network: Network) -> Network:
        """From a network that computes the exits, one that computes the core."""
        builder, width = NetworkBuilder(network.inputs), 1 + len(self.leaves)
        literals = [1, *builder.inputs, *builder.add(network)]
        basis = gf2.Basis([*(1 << bit for bit in range(width)), *self.exits])
        subsets = (basis.split(1 << width + output)[1] for output in range(len(self.exits)))
        return builder.network([builder.sum_of(literals, subset) for subset in subsets])

    @property
    def pivots(self) -> list[int]:
        """The highest AND of each output."""
        return [self.signals[output.bit_length() - 2 - len(self.leaves)] for output in self.core.outputs]


class Sums:
    """What a network's ANDs and outputs read, without its XORs."""

    def __init__(self, network: Network, seed: int, context: Context) -> None:
        self.network, self.seed, self.context = network, seed, context
        self.first = 1 + network.inputs
        """The signal of the first AND."""
        context.spend(len(network.is_and) * (2 + (self.first + network.and_count) / _BITS_PER_TICK))
        # A network keeps its masks, and these should go with this object.
        copy = Network.from_arrays(network.inputs, network.is_and, network.fanins, network.roots)
        self.operands, self.outputs = dict(enumerate(copy.ands, self.first)), copy.outputs

    @staticmethod
    def fit(network: Network) -> bool:
        """Whether its masks are small enough to hold. Operands that are one literal share theirs."""
        read = {*network.fanins[network.is_and].ravel().tolist(), *network.roots.tolist()}
        signals = network.inputs + network.and_count
        return signals < _MOST_SIGNALS and len(read) * signals <= _MOST_MASK_BITS

    @functools.cached_property
    def whole(self) -> Piece | None:
        """All the ANDs as one piece, if they make one."""
        return next(map(self.on_signals, self.pieces([list(self.operands)])), None)

    def pieces(self, groups: Sequence[Sequence[int]]) -> list[Piece]:
        """A piece for each of some disjoint sets of ANDs that is read, and reads more than constants."""
        owners = {signal: number for number, group in enumerate(groups) for signal in group}
        masks = [sum(1 << signal for signal in group) for group in groups]
        owned, readers = sum(masks), defaultdict[int, list[int]](list)
        reads = [(None, output) for output in self.outputs]
        for reader, mask in [*reads, *((signal, mask) for signal, pair in self.operands.items() for mask in pair)]:
            self.context.spend(1)
            rest = mask & owned
            while rest:
                number = owners[rest.bit_length() - 1]
                rest ^= rest & masks[number]
                if reader is None or owners.get(reader) != number:
                    readers[number].append(mask)
        pieces = (self._piece(sorted(groups[number]), masks[number], readers[number]) for number in sorted(readers))
        return [piece for piece in pieces if piece]

    def on_signals(self, piece: Piece) -> Piece:
        """The same piece with single signals as its leaves, if they span as much. A table is plainest in those."""
        signals = gf2.echelon(leaf & ~1 for leaf in piece.leaves)
        if any(signal.bit_count() > 1 for signal in signals):
            return piece
        old, new = gf2.Basis([1, *piece.leaves]), gf2.Basis([1, *signals])
        images, width = [new.split(vector)[1] for vector in old.vectors], len(old)

        def moved(mask: int) -> int:
            return mask >> width << width ^ gf2.combine(images, mask & (1 << width) - 1)

        self.context.spend(piece.core.and_count * 10)
        core = Network(len(signals), [map(moved, pair) for pair in piece.core.ands], piece.core.outputs)
        return Piece(piece.signals, signals, core, tuple(map(moved, piece.exits)))

    def _piece(self, signals: list[int], inside: int, readers: Iterable[int]) -> Piece | None:
        places = {signal: place for place, signal in enumerate(signals)}
        operands = dict.fromkeys(mask for signal in signals for mask in self.operands[signal])
        leaves = gf2.Basis([1, *(mask & ~inside for mask in operands)])
        width, support = len(leaves), gf2.union(leaves.vectors)
        if width == 1:
            return None

        def own(mask: int) -> int:
            self.context.spend(5 + (mask & inside).bit_count())
            return sum(1 << places[signal] for signal in gf2.bits_of(mask & inside))

        local = {mask: leaves.split(mask & ~inside)[1] | own(mask) << width for mask in operands}
        read, first_readers = gf2.Basis(), dict[int, int]()
        for mask in readers:
            first_readers.setdefault((mask & inside) >> signals[0], mask)
        chosen = [mask for part, mask in first_readers.items() if read.add(part)]
        outputs = gf2.Basis(gf2.echelon(map(own, chosen)))
        exits = [(leaves.express(mask & support) or 0) | outputs.split(own(mask))[1] << width for mask in chosen]
        ands = [[local[mask] for mask in self.operands[signal]] for signal in signals]
        core = Network(width - 1, ands, [output << width for output in outputs.vectors])
        return Piece(tuple(signals), tuple(leaves.vectors[1:]), core, tuple(exits))
