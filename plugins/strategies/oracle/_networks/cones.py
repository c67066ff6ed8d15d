"""The first ANDs of a network as a network of their own, for when the whole is too large to walk."""

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.building import substituted
from thsynth.plugins.strategies.oracle._tables import Tables, union


class Cone:
    """At most `size` ANDs, with all that they read. The outputs of `network` span what the rest reads of them."""

    def __init__(self, whole: Network, tables: Tables, size: int, context: Context) -> None:
        self._whole, self._start, self._context = whole, 1 + whole.inputs, context
        self._members = self._largest_cones(size)
        rest = (pair for signal, pair in enumerate(whole.ands, self._start) if not self._members >> signal & 1)
        self._outputs = gf2.echelon(read & self._members for reads in (*rest, whole.outputs) for read in reads)
        self.network = substituted(Network(whole.inputs, whole.ands, self._outputs), {}, 0, context)
        care = self._observed(tables)
        self.tables = Tables(whole.inputs, tuple(table & care for table in self.network.truth_tables()), care)

    def replaced_by(self, network: Network) -> Network:
        """The whole, given another network for `tables`. Each output stands for the last AND of its sum."""
        inputs = [2 << wire for wire in range(network.inputs)]
        replacements = {total.bit_length() - 1: (inputs, network, place) for place, total in enumerate(self._outputs)}
        return substituted(self._whole, replacements, self._members, self._context)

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
        """The inputs on which an output is in doubt if the cone's values are. Elsewhere other factors are 0."""
        values, doubts = tables.signals(), [0] * self._start

        def doubt(mask: int) -> int:
            return union(doubts[signal] for signal in gf2.bits_of(mask))

        for signal, (first, second) in enumerate(self._whole.ands, self._start):
            a, b = gf2.combine(values, first), gf2.combine(values, second)
            values.append(a & b)
            in_doubt = (doubt(first) | doubt(second)) & (a | doubt(first)) & (b | doubt(second))
            doubts.append(tables.care if self._members >> signal & 1 else in_doubt)
        return doubt(union(self._whole.outputs))
