"""Hand pieces with few inputs to the strategies for functions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from thsynth import Context, Function, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.rebuild._pieces.boxes import MOST_LEAVES, find_boxes
from thsynth.plugins.strategies.rebuild._pieces.piece import Piece, Sums, input_tables, signal_tables
from thsynth.plugins.strategies.rebuild._pieces.splicing import Replacement, with_shared_sums
from thsynth.toolkit.classical import lift
from thsynth.toolkit.graph import NetworkBuilder

_EFFORT = 0.5  # for a piece that is the whole network
_LEAST_SHARE = 0.05  # of the network's ANDs, that the copies of one piece must have to spare
_MOST_SEARCHED = 200  # ANDs. On more, a search gains nothing over the constructions.
_MOST_TABLE_BITS = 2**24
_MOST_RANKED = 300  # ANDs of a piece. Larger ones count as equal only if their leaves come in one order.


def whole_table(sums: Sums, searches: bool = True) -> Iterator[Replacement]:
    """All the ANDs as one piece, if they read few sums of the inputs."""
    live = gf2.Basis([1])
    for pair in sums.operands.values():
        for operand in pair:
            live.add(operand & (1 << sums.first) - 1)
        if len(live) > 1 + MOST_LEAVES:
            return
    if sums.whole:
        yield from _solved(sums, [sums.whole], _EFFORT * searches)


def box_tables(sums: Sums) -> Iterator[Replacement]:
    boxes = [box for box in find_boxes(sums) if len(box) < len(sums.operands)]
    return _solved(sums, sums.pieces(boxes) if boxes else [], _EFFORT)


def _solved(sums: Sums, pieces: list[Piece], effort: float) -> Iterator[Replacement]:
    """Equal pieces are solved once, with their share of the effort."""
    context, copies = sums.context, defaultdict[tuple[int, ...], list[_Table]](list)
    least = _LEAST_SHARE * len(sums.operands)
    for kind in _of_one_shape(pieces):
        if sum(piece.spare for piece in kind) >= least:
            for piece in kind:
                table = _Table(piece, context) if len(kind) > 1 else _Table(sums.on_signals(piece), context, False)
                copies[table.key].append(table)
    for group in sorted(copies.values(), key=lambda group: -_spare(group)):
        if _spare(group) < least or context.running_late():
            return
        share = sum(len(table.piece.signals) for table in group) / len(sums.operands)
        if (network := _solve(group[0], effort * share, context)) is not None:
            for table in group:
                if network.and_count < len(table.piece.signals):
                    yield Replacement(table.piece, table.core_from(network, group[0].exits))


def _of_one_shape(pieces: list[Piece]) -> Iterable[list[Piece]]:
    kinds = defaultdict[tuple[int, int], list[Piece]](list)
    for piece in pieces:
        if piece.core.output_count << len(piece.leaves) <= _MOST_TABLE_BITS:
            kinds[len(piece.leaves), piece.core.output_count].append(piece)
    return kinds.values()


class _Table:
    """A piece's truth tables. Its variables are sums of the leaves, which do not depend on the order of its gates."""

    def __init__(self, piece: Piece, context: Context, has_copies: bool = True) -> None:
        self.piece, self._context, core = piece, context, piece.core
        units, self.size = [2 << bit for bit in range(core.inputs)], 2**core.inputs
        context.spend(sum(mask.bit_count() for pair in core.ands for mask in pair) * (1 + self.size / 10_000))
        self._affine = [(1 << self.size) - 1, *input_tables(core.inputs)]
        variables = gf2.Basis(
            [1, *(self._ranked_operands() if has_copies and core.and_count <= _MOST_RANKED else units)]
        )
        self._variables = variables.vectors[1:]
        leaves = [gf2.combine(self._affine, variables.split(unit)[1]) for unit in units]
        self._outputs = core.evaluate(leaves, self._affine[0])
        self.exits = [gf2.combine([self._affine[0], *leaves, *self._outputs], mask) for mask in piece.exits]
        self.key = gf2.echelon([*self._affine, *self._outputs])
        """It is the same for two pieces if the outputs of each are sums of the other's and of the variables."""

    def core_from(self, network: Network, tables: list[int]) -> Network:
        """From a network for the tables of a piece with the same key, one that computes this core."""
        self._context.spend(10 * len(network.is_and))
        builder, span = NetworkBuilder(network.inputs), gf2.Basis(self._affine)
        variables = [builder.sum_of([1, *builder.inputs], mask) for mask in self._variables]
        outputs = zip(builder.add(network, variables), tables, strict=True)
        literals = [1, *variables, *(literal for literal, table in outputs if span.add(table))]
        return builder.network([builder.sum_of(literals, span.split(table)[1]) for table in self._outputs])

    def _ranked_operands(self) -> list[int]:
        """What the ANDs read of the leaves, ordered by how often each is 1 together with each AND."""
        core = self.piece.core
        self._context.spend(core.and_count**2 * (1 + self.size / 2000))
        signals = signal_tables(core, self._affine[0], self._affine[1:])
        ands = signals[len(self._affine) :]
        colours = [hash(tuple(sorted((table & other).bit_count() for other in ands))) for table in ands]

        def rank(mask: int) -> list[tuple[int, int]]:
            table = gf2.combine(signals, mask)
            return sorted(zip(colours, ((table & other).bit_count() for other in ands), strict=True))

        return sorted(dict.fromkeys(mask & (2 << core.inputs) - 1 for pair in core.ands for mask in pair), key=rank)


def _spare(group: list[_Table]) -> int:
    return sum(table.piece.spare for table in group)


def as_table(outputs: Sequence[int], size: int) -> Function:
    """The function with these truth tables."""
    rows = np.packbits([gf2.unpack(each, size) for each in reversed(outputs)], axis=0, bitorder="little").T
    return Function((int.from_bytes(row.tobytes(), "little") for row in rows), len(outputs))


def _solve(table: _Table, effort: float, context: Context) -> Network | None:
    """A large piece gets the constructions first, and a search only if they make it small."""
    context.spend(table.size * (1 + len(table.exits) / 50))
    function, ands = as_table(table.exits, table.size).used_as("value"), len(table.piece.signals)
    found = _lifted(function, ands, 0, context) if ands > _MOST_SEARCHED else None
    if ands <= _MOST_SEARCHED or (effort and (found is None or found.and_count <= _MOST_SEARCHED)):
        found = _lifted(function, found.and_count if found else ands, effort, context) or found
    return found


def _lifted(function: Function, ands: int, effort: float, context: Context) -> Network | None:
    """The lift of a circuit that beats so many ANDs. In the lift, computing and uncomputing share theirs."""
    circuit = context.solve(function, effort=effort, ancillas=2 * ands, below=2 * ands, quick=not effort)
    if circuit is None or (lifted := lift(circuit, poll=context.poll)) is None:
        return None
    start = 1 + function.inputs

    def from_zero(mask: int) -> int:
        return mask >> start + function.outputs << start | mask & (1 << start) - 1

    # Through masks, since the circuit's own XORs may reach a short sum by a long way.
    pairs, outputs = (map(from_zero, pair) for pair in lifted.ands), lifted.outputs[function.inputs : -1]
    network, builder = Network(function.inputs, pairs, map(from_zero, outputs)), NetworkBuilder(function.inputs)
    return builder.network(builder.add(with_shared_sums(network) if network.and_count > _MOST_SEARCHED else network))
