"""The first ANDs of a network as a network of their own, for when the whole is too large to walk."""

from thsynth import Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.builder import Builder, union
from thsynth.plugins.strategies.oracle._tables import Tables


class Head:
    """At most `size` ANDs, with all that they read. The outputs of `network` span what the rest reads of them."""

    def __init__(self, whole: Network, tables: Tables, size: int) -> None:
        self._whole, self._start = whole, 1 + whole.inputs
        self._members = self._largest_cones(size)
        self._rest = {signal: pair for signal, pair in enumerate(whole.ands, self._start) if not self._has(signal)}
        reads = [*(operand for pair in self._rest.values() for operand in pair), *whole.outputs]
        self._outputs = gf2.Basis(read & self._members for read in reads)
        builder = Builder(whole.inputs)
        self.network = builder.network(builder.embed(Network(whole.inputs, whole.ands, self._outputs.vectors)))
        care = self._observed(tables)
        self.tables = Tables(whole.inputs, tuple(table & care for table in self.network.truth_tables()), care)

    def replaced_by(self, head: Network) -> Network:
        """The whole network, given another that computes `tables`."""
        builder = Builder(self._whole.inputs)
        outputs, signals = builder.embed(head), [1, *builder.inputs, *[0] * len(self._whole.ands)]

        def image(mask: int) -> int:
            return gf2.combine(signals, mask) ^ gf2.combine(outputs, self._outputs.split(mask & self._members)[1])

        for signal, (first, second) in self._rest.items():
            signals[signal] = builder.times(image(first), image(second))
        return builder.network(map(image, self._whole.outputs))

    def _has(self, signal: int) -> bool:
        return bool(self._members >> signal & 1)

    def _largest_cones(self, size: int) -> int:
        cones = [0] * self._start
        for pair in self._whole.ands:
            cones.append(1 << len(cones) | union(cones[signal] for signal in gf2.bits_of(union(pair))))
        members = 0
        for cone in sorted(cones, key=int.bit_count, reverse=True):
            if (members | cone).bit_count() <= size:
                members |= cone
        return members

    def _observed(self, tables: Tables) -> int:
        """The inputs on which an output is in doubt if the head's values are. Elsewhere other factors are 0."""
        values, doubts = tables.signals(), [0] * self._start

        def doubt(mask: int) -> int:
            return union(doubts[signal] for signal in gf2.bits_of(mask))

        for signal, (first, second) in enumerate(self._whole.ands, self._start):
            a, b = gf2.combine(values, first), gf2.combine(values, second)
            values.append(a & b)
            in_doubt = (doubt(first) | doubt(second)) & (a | doubt(first)) & (b | doubt(second))
            doubts.append(tables.care if self._has(signal) else in_doubt)
        return doubt(union(self._whole.outputs))
