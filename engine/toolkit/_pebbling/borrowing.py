"""A schedule that adds ANDs onto wires already in use, as a ripple adder keeps its carries on its inputs.

Take the factors of all later products as rows, and give each wire the column that says which of them hold it. If an
AND's column is a sum of wires' columns, then adding the AND to those wires serves every later factor, and no ancilla
is needed. The products run backwards to restore the wires, so measurement cannot help.
"""

from thsynth._host.strategy import Context
from thsynth._values.function import Use
from thsynth._values.network import Network
from thsynth.algebra import gf2
from thsynth.toolkit._pebbling.plan import Plan, SlotProduct, without_last_ands
from thsynth.toolkit._pebbling.schedules import Batch, Schedule


def borrowing(network: Network, use: Use, context: Context) -> Schedule:
    """Outputs are only ever added to: their linear parts at the start, and each AND as it is computed."""
    start, qubits = 1 + network.inputs, network.inputs + len(network.outputs) * (use != "phase")
    ands, outputs, signs = without_last_ands(network, use, context)
    signals = start + len(network.ands)
    takers = gf2.transpose(outputs, signals)
    wires = _Wires(gf2.transpose((f for factors in (*ands.values(), *signs) for f in factors), signals), start, qubits)
    first = [SlotProduct((mask % 2**start,), (use != "phase") << wire) for wire, mask in enumerate(outputs, start)]
    forward, backward = [], []
    for signal in ands:
        context.spend(20 + signals / 4)
        target, others = wires.place(signal)
        spread, factors = [SlotProduct((target,), others)] * bool(others), wires.take(2)
        forward += spread
        backward += [*spread, *[SlotProduct(factors, target)] * bool(target)]
        if use == "phase":
            forward += [SlotProduct(factors, 0)] * takers[signal]
        elif takers[signal]:
            # The outputs stay mixed until the end, since the next AND tends to go to much the same ones.
            output = max(gf2.bits_of(takers[signal]), key=outputs.__getitem__)
            target |= 1 << start + output
            if others := takers[signal] ^ 1 << output:
                takers[signal:] = [mask ^ others * (mask >> output & 1) for mask in takers[signal:]]
                forward.append(SlotProduct((1 << start + output,), others << start))
                backward.append(forward[-1])
        forward += [SlotProduct(factors, target)] * bool(target)
    last = [SlotProduct(wires.take(len(factors)), 0) for factors in signs]
    batches = [Batch((product,)) for product in first + forward + last]
    batches += [Batch((product,), True) for product in backward[::-1]]
    return Schedule(Plan(qubits, [], []), [b for b in batches if all(b.products[0].factors)], may_measure=False)


class _Wires:
    """The column of each slot. The rows before `_row` are of products that are done."""

    def __init__(self, columns: list[int], start: int, qubits: int) -> None:
        self._signals, self._row = columns, 0
        self._columns = columns[:start] + [0] * (1 + qubits - start)
        self._echelon: dict[int, tuple[int, int]] = {}  # by bit length: a sum of columns, and of which slots
        for slot in range(1, start):
            self._remember(*self._reduced(columns[slot], 1 << slot))

    def place(self, signal: int) -> tuple[int, int]:
        """The slot to add an AND to, and the others that this slot is first added to. Both are masks."""
        column = self._signals[signal]
        rest, slots = self._reduced(column, 0)
        if rest >> self._row:
            self._remember(rest, slots | (target := 1 << len(self._columns)))
            self._columns.append(column)
            return target, 0
        if not slots:
            return 0, 0
        # The slot that is read last keeps the next sums short.
        slot = max(gf2.bits_of(slots), key=self._columns.__getitem__)
        self._columns[slot], others = gf2.combine(self._columns, slots), slots ^ 1 << slot
        for length, (total, parts) in self._echelon.items():
            if parts >> slot & 1:
                self._echelon[length] = total, parts ^ others
        return 1 << slot, others

    def take(self, count: int) -> tuple[int, ...]:
        """The next factors, as sums of slots."""
        rows = [1 << row for row in range(self._row, self._row + count)]
        self._row += count
        return tuple(sum(1 << slot for slot, column in enumerate(self._columns) if column & row) for row in rows)

    def _reduced(self, column: int, slots: int) -> tuple[int, int]:
        while column.bit_length() > self._row and (found := self._echelon.get(column.bit_length())):
            column, slots = column ^ found[0], slots ^ found[1]
        return column, slots

    def _remember(self, column: int, slots: int) -> None:
        if column:
            self._echelon[column.bit_length()] = column, slots
