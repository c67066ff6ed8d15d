"""What a circuit for a network must compute and store, before wires and an order are chosen.

Only the span of the operands is stored, so ANDs that are read as one sum share a wire, and an AND that only outputs
read has none. A *slot* is a wire to be: as in a network's sums, bit 0 is the constant 1 and the inputs follow. Then
come the output wires, and last the scratch slots, which are ancillas.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from thsynth._host.strategy import Context
from thsynth._values.function import Use
from thsynth._values.network import Network
from thsynth.algebra import gf2

Storage = Literal["chained", "plain", "single", "all"]
"""What the scratch slots hold. "chained": whole operands, as suits carries. "plain": sums of as few ANDs as span the
operands. "single": each AND that another reads. "all": every AND.
"""


class SlotProduct(NamedTuple):
    """A product of some sums of slots, to be added to the slots in `targets`. With no targets it is a sign."""

    factors: tuple[int, ...]
    targets: int

    @property
    def toffolis(self) -> int:
        return int(len(self.factors) + bool(self.targets) == 3)


class Plan(NamedTuple):
    qubits: int
    products: list[SlotProduct]
    """Each after those that write what it reads. What they write to scratch slots is still to be erased."""
    finish: list[SlotProduct]
    """Sums among the data wires, for when the scratch slots are erased."""

    @property
    def scratch(self) -> int:
        """The mask of all slots past the data wires."""
        return -1 << 1 + self.qubits


def toffolis(network: Network, use: Use, measure: bool, context: Context) -> int:
    """What the network costs with enough ancillas."""
    planned = plan(network, use, "chained", context)
    return sum(
        each.toffolis * (1 + (not measure and bool(each.targets & planned.scratch))) for each in planned.products
    )


def plan(network: Network, use: Use, storage: Storage, context: Context) -> Plan:
    start, qubits = 1 + network.inputs, network.inputs + len(network.outputs) * (use != "phase")
    store, (ands, outputs, signs) = _Store(start, context), without_last_ands(network, use, context)
    homes = {}  # The outputs of a value hold their own ANDs, which then need no erasing.
    for wire, output in enumerate(outputs if use == "value" else (), start):
        if (pivot := store.admit(output)) is not None:
            homes[pivot] = wire
    reads = [factor for factors in (*ands.values(), *signs) for factor in factors]
    if storage in ("single", "all"):
        reads = [1 << signal for signal in gf2.bits_of(gf2.union(reads + outputs * (storage == "all")))]
    for read in reads if storage == "chained" else sorted(reads, key=int.bit_count):
        store.admit(read)
    spare = [pivot for pivot in sorted(store.contents) if pivot not in homes]
    store.slots = homes | {pivot: slot for slot, pivot in enumerate(spare, 1 + qubits)}
    if storage != "chained":
        store.strip(spare)

    targets, loads, last = dict.fromkeys(ands, 0), {}, []
    finish: list[SlotProduct] = []
    for pivot, slot in store.slots.items():
        stored, loose = store.split(store.contents[pivot] ^ 1 << pivot)
        loads[pivot] = SlotProduct((stored,), 1 << slot)
        for signal in gf2.bits_of(loose | 1 << pivot):
            targets[signal] |= 1 << slot
    for wire, output in enumerate(outputs, start):
        stored, loose = store.split(output)
        if use == "phase":
            signs += [ands[signal] for signal in gf2.bits_of(loose)]
            last += [SlotProduct((part,), 0) for part in _by_scratch_slot(stored, qubits)]
        elif use == "value":
            finish.insert(0, SlotProduct((stored & ~(1 << wire),), 1 << wire))
        else:
            last += [SlotProduct((part,), 1 << wire) for part in _by_scratch_slot(stored, qubits)]
            for signal in gf2.bits_of(loose):
                targets[signal] |= 1 << wire
    products = []
    for signal, pair in ands.items():
        products += [loads[signal]] if signal in loads else []
        products += [SlotProduct(store.in_slots(pair), targets[signal])] if targets[signal] else []
    products += [SlotProduct(store.in_slots(factors), 0) for factors in signs]
    return Plan(qubits, _needed(products + last, qubits), [product for product in finish if all(product.factors)])


class _Store:
    """A basis of what is stored. Each member is known by its last AND, its pivot."""

    def __init__(self, start: int, context: Context) -> None:
        self.contents: dict[int, int] = {}
        self.slots: dict[int, int] = {}
        self._start, self._pivots, self._context = start, 0, context

    def admit(self, mask: int) -> int | None:
        """Make sure that this sum is in the span. Returns the new pivot, if it took one."""
        while (top := mask.bit_length() - 1) in self.contents:
            self._context.spend(1)
            mask ^= self.contents[top]
        if top < self._start:
            return None
        self.contents[top] = mask
        self._pivots |= 1 << top
        return top

    def strip(self, pivots: list[int]) -> None:
        """Take out of these members all that other slots hold."""
        for pivot in pivots:
            self.contents[pivot] = 1 << pivot | self.split(self.contents[pivot] ^ 1 << pivot)[1]

    def split(self, mask: int) -> tuple[int, int]:
        """The sum of signals as a sum of slots, and the ANDs that are left over."""
        stored = 0
        while leading := mask & self._pivots:
            pivot = leading.bit_length() - 1
            mask ^= self.contents[pivot]
            stored |= 1 << self.slots[pivot]
        self._context.spend(2 + stored.bit_count())
        given = mask & (1 << self._start) - 1
        return stored | given, mask ^ given

    def in_slots(self, masks: Iterable[int]) -> tuple[int, ...]:
        return tuple(self.split(mask)[0] for mask in masks)


def without_last_ands(
    network: Network, use: Use, context: Context
) -> tuple[dict[int, tuple[int, ...]], list[int], list[tuple[int, ...]]]:
    """A phase's last ANDs are CZs, and an AND that only they read can join them as a CCZ.

    Returns the other ANDs by their signals, what remains of the outputs, and the factors of those signs.
    """
    start, output = 1 + network.inputs, network.outputs[0]
    ands = dict(enumerate(network.ands, start))
    if use != "phase":
        return ands, list(network.outputs), []
    last = output >> start << start & ~gf2.union(factor for pair in ands.values() for factor in pair)
    deep = gf2.union(factor for signal, pair in ands.items() if not last >> signal & 1 for factor in pair) | last
    pairs = [ands[signal] for signal in gf2.bits_of(last)]

    def joined(order: Iterable[int]) -> int:
        """Greedily, so that each CZ keeps a factor that is stored."""
        chosen = 0
        for signal in order:
            context.spend(1 + len(pairs) / 4)
            trial = chosen | 1 << signal
            if all(not a & trial or not b & trial or not (a ^ b) & trial for a, b in pairs):
                chosen = trial
        return chosen

    free = [signal for signal in ands if not deep >> signal & 1]
    chosen = max(joined(free), joined(free[::-1]), key=int.bit_count)
    partners = {signal: output >> signal & 1 for signal in gf2.bits_of(chosen)}
    signs: list[tuple[int, ...]] = []
    for a, b in pairs:
        stored, other = (a, b) if not a & chosen else (b, a) if not b & chosen else (a ^ b ^ 1, a)
        signs.append((stored, other & ~chosen))
        for signal in gf2.bits_of(other & chosen):
            partners[signal] ^= stored
    signs += [ands[signal] + (partner,) * (partner != 1) for signal, partner in partners.items()]
    unstored = last | chosen
    return {signal: pair for signal, pair in ands.items() if not unstored >> signal & 1}, [output & ~unstored], signs


def _by_scratch_slot(mask: int, qubits: int) -> list[int]:
    """A sum in parts, so that no scratch slot has to wait for another."""
    data = mask & (2 << qubits) - 1
    return [data, *(1 << slot for slot in gf2.bits_of(mask ^ data))]


def _needed(products: list[SlotProduct], qubits: int) -> list[SlotProduct]:
    """Without the products that add 0, and the scratch slots that nothing reads."""
    needed, kept = (2 << qubits) - 1, []
    for factors, targets in reversed(products):
        if all(factors) and (targets & needed or not targets):
            kept.append(SlotProduct(factors, targets & needed))
            needed |= gf2.union(factors)
    return kept[::-1]
