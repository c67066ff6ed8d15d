"""From a schedule to gates.

A factor is summed in place on one of its wires, its pivot, and stays there until a later product is in the way. So
products with like factors pay only for the difference.
"""

import heapq
from collections import Counter
from collections.abc import Iterable, Sequence

from thsynth._host.strategy import Context
from thsynth._values.circuit import Circuit
from thsynth._values.gate import Gate
from thsynth.algebra import gf2
from thsynth.toolkit._pebbling.plan import SlotProduct
from thsynth.toolkit._pebbling.schedules import Schedule

Offsets = dict[int, int]
"""For some slots, the sum of others that is added to them. A negative slot is a copy on a spare ancilla."""


def wired(schedule: Schedule, measure: bool, ancillas: int, context: Context) -> Circuit:
    """Ancillas that the schedule leaves, up to `ancillas`, let the products of a batch act side by side."""
    wiring = _Wiring(schedule.plan.qubits, measure and schedule.may_measure, ancillas)
    for products, erases in schedule.batches:
        waiting = [product for product in map(separated, products) if all(product.factors)]
        while waiting:
            before, waiting = len(wiring.gates), wiring.apply(waiting, erases)
            context.spend(20 + 2 * (len(wiring.gates) - before))
    for product in schedule.plan.finish:
        wiring.apply([product], False)
    wiring.move_to({})
    return Circuit.of(schedule.plan.qubits, wiring.gates)


def sign_gates(wires: Sequence[int]) -> list[Gate]:
    """-1 where all of at most three wires are 1."""
    if not wires:
        return [Gate.of("x", 0), Gate.of("h", 0)] * 4
    return [Gate.of("h", wires[-1]), Gate.flip(*wires), Gate.of("h", wires[-1])]


def erasure(wire: int, factors: Sequence[int] = ()) -> list[Gate]:
    """Reset a wire by measuring it in the X basis. That leaves what it held as a sign, here the AND of `factors`."""
    return [Gate.of("h", wire), Gate.of("measure", wire), Gate.of("if_x", wire, wire), *correction(wire, factors)]


def correction(wire: int, factors: Sequence[int]) -> list[Gate]:
    return [Gate.of("if_cz" if len(factors) == 2 else "if_z", wire, *factors)] if factors else []


def separated(product: SlotProduct) -> SlotProduct:
    """The same product, with a slot in each factor that the others lack. Each may assume that the others are 1."""
    factors = list(product.factors)
    for index, _ in enumerate(factors):
        if (factor := factors[index]) > 1 and not factor & ~1 & ~gf2.union(factors[:index] + factors[index + 1 :]):
            top = factor.bit_length() - 1
            factors = [f ^ factor ^ 1 if f >> top & 1 and i != index else f for i, f in enumerate(factors)]
            return separated(SlotProduct(tuple(factors), product.targets))
    return SlotProduct(tuple(factor for factor in factors if factor != 1), product.targets)


class _Wiring:
    def __init__(self, qubits: int, measure: bool, ancillas: int) -> None:
        self.gates: list[Gate] = []
        self._qubits, self._measure, self._limit = qubits, measure, qubits + ancillas
        self._wires = {1 + wire: wire for wire in range(qubits)}
        self._free: list[int] = []
        self._offsets: Offsets = {}
        self._writers: Counter[int] = Counter()
        self._measured: set[int] = set()

    def apply(self, products: list[SlotProduct], erases: bool) -> list[SlotProduct]:
        """Apply as many of the products as can act side by side, and return the others."""
        by_measurement = erases and self._measure
        if sums := [product for product in products if len(product.factors) == 1 and product.targets]:
            self.move_to({})
            for (factor,), targets in sums:
                for term in gf2.bits_of(factor):
                    self._act([term] if term else [], targets, by_measurement)
                self._count(targets, erases)
            return [product for product in products if len(product.factors) != 1 or not product.targets]
        offsets, placed, postponed = self._arrange(products, by_measurement)
        self.move_to(offsets)
        for pivots, targets in placed:
            self._act(pivots, targets, by_measurement)
            self._count(targets, erases)
        return postponed

    def move_to(self, offsets: Offsets) -> None:
        """No sum among the offsets holds a slot that they change. This order keeps that true on the way."""
        offsets = {slot: offset for slot, offset in offsets.items() if offset}
        for slot in sorted(self._offsets, key=offsets.__contains__):
            self._add(slot, self._offsets[slot] ^ offsets.get(slot, 0))
            if slot < 0 and slot not in offsets:
                heapq.heappush(self._free, self._wires.pop(slot))
        for slot, offset in offsets.items():
            if slot not in self._offsets:
                self._add(slot, offset)
        self._offsets = offsets

    def _arrange(
        self, products: list[SlotProduct], by_measurement: bool
    ) -> tuple[Offsets, list[tuple[list[int], int]], list[SlotProduct]]:
        """Offsets with a wire for each factor of the products that fit, their pivots and targets, and the others."""
        seen = shared = busy = 0
        for factor in (factor for product in products for factor in product.factors):
            shared |= seen & factor
            seen |= factor
        taken = {slot for slot in self._wires if slot > 0} if len(products) > 1 else set()
        spare = self._limit - len(taken.union(gf2.bits_of(gf2.union(product.targets for product in products))))
        moved = gf2.union(1 << slot for slot in self._offsets if slot > 0)
        offsets: Offsets = {}
        placed, postponed, copies = [], [], 0
        for product in products:
            pivots, own = [], {}
            for factor in product.factors:
                is_bare = factor.bit_count() == 1 and factor.bit_length() - 1 not in offsets
                if private := factor & ~1 & (-1 if is_bare else ~shared):
                    pivots.append((private & moved or private).bit_length() - 1)
                    own[pivots[-1]] = factor ^ 1 << pivots[-1]
                else:
                    pivots.append(-1 - copies - sum(pivot < 0 for pivot in pivots))
                    own[pivots[-1]] = factor
            more = sum(pivot < 0 for pivot in pivots)
            if (product.targets & busy and not by_measurement) or (more and copies + more > spare):
                postponed.append(product)
            else:
                offsets |= own
                placed.append((pivots, product.targets))
                busy, copies = busy | product.targets, copies + more
        if not placed:  # With half of them out of the way, fewer slots are shared.
            offsets, placed, postponed = self._arrange(products[: len(products) // 2], by_measurement)
            postponed += products[len(products) // 2 :]
        return offsets, placed, postponed

    def _act(self, pivots: list[int], targets: int, by_measurement: bool) -> None:
        controls = [self._wire(pivot) for pivot in pivots]
        if not targets:
            self.gates += sign_gates(controls)
        elif by_measurement:
            self._erase(controls, gf2.bits_of(targets))
        elif len(controls) < 2:
            self.gates += [Gate.flip(*controls, self._wire(slot)) for slot in gf2.bits_of(targets)]
        else:
            first, *others = sorted(gf2.bits_of(targets), key=self._wires.__contains__)
            is_zero = first not in self._wires
            spread = [Gate.of("cx", self._wire(first), self._wire(other)) for other in others]
            self.gates += [*(() if is_zero else spread), Gate.flip(*controls, self._wire(first)), *spread]

    def _erase(self, controls: list[int], slots: Iterable[int]) -> None:
        """A slot is measured once, and its sign is taken back one product at a time."""
        for slot in slots:
            self.gates += (correction if slot in self._measured else erasure)(self._wires[slot], controls)
            self._measured.add(slot)

    def _count(self, targets: int, erases: bool) -> None:
        for slot in gf2.bits_of(targets & -2 << self._qubits):
            self._writers[slot] += -1 if erases else 1
            if not self._writers[slot]:
                self._measured.discard(slot)
                heapq.heappush(self._free, self._wires.pop(slot))

    def _add(self, slot: int, offset: int) -> None:
        wire = self._wire(slot)
        self.gates += [Gate.of("cx", self._wires[term], wire) for term in gf2.bits_of(offset & ~1)]
        self.gates += [Gate.of("x", wire)] * (offset & 1)

    def _wire(self, slot: int) -> int:
        if slot not in self._wires:
            self._wires[slot] = heapq.heappop(self._free) if self._free else len(self._wires)
        return self._wires[slot]
