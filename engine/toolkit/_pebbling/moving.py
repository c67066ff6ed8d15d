"""From a schedule with long sums to gates, in a basis that moves with the sums and is restored only at the end.

Each wire has two columns, with the earliest row as the highest bit: the factors ahead that it is a term of, and the
products ahead that flip it. To bring a factor onto one wire, its wires are sorted by their columns and each is added to
the next. Neighbours agree on the next few rows, and so drop out of those too. A dense sum of n wires then costs about
n / log n CX gates, as in the method of Patel, Markov and Hayes (arXiv:quant-ph/0302002).
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from thsynth._host.strategy import Context
from thsynth._values.circuit import Circuit
from thsynth._values.gate import Gate
from thsynth.algebra import gf2
from thsynth.toolkit._pebbling.plan import SlotProduct
from thsynth.toolkit._pebbling.schedules import Schedule
from thsynth.toolkit._pebbling.wiring import correction, erasure, separated, sign_gates

_CONSTANT = 0  # the slot that is always 1


class _Action(NamedTuple):
    kind: Literal["multiply", "restore", "measure", "correct", "release"]
    factors: tuple[int, ...] = ()
    targets: int = 0
    slots: Sequence[int] = ()


def wired_in_moving_basis(schedule: Schedule, measure: bool, context: Context) -> Circuit:
    """For a schedule that uses each scratch slot once. It takes the ancillas that the schedule says."""
    actions = list(_actions(schedule, measure and schedule.may_measure))
    wiring = _Wiring(schedule.plan.qubits, actions)
    for action in actions:
        before = len(wiring.gates)
        wiring.apply(action)
        context.spend(20 + 2 * (len(wiring.gates) - before))
    return Circuit.of(schedule.plan.qubits, wiring.gates)


def _actions(schedule: Schedule, measure: bool) -> Iterator[_Action]:
    def restored(slot: int) -> _Action:
        return _Action("restore", (1 << slot,), 1 << slot, [slot])

    plan, writers, measured = schedule.plan, Counter[int](), set[int]()
    written = 0  # A scratch slot whose products all came out as 0 is left out of the sums.
    for products, erases in [*schedule.batches, (plan.finish, False)]:
        for given, targets in products:
            factors, _ = separated(SlotProduct(tuple(factor & (written | ~plan.scratch) for factor in given), targets))
            if not all(factors):
                continue
            written |= targets
            slots = list(gf2.bits_of(targets & plan.scratch))
            if erases and measure:
                for slot in sorted(set(slots) - measured):
                    yield from (restored(slot), _Action("measure", slots=[slot]))
                measured.update(slots)
                yield _Action("correct", factors, slots=slots)
            else:
                yield _Action("multiply", factors, targets)
            for slot in slots:
                writers[slot] += -1 if erases else 1
                if not writers[slot]:
                    yield from [restored(slot)] * (not measure)
                    yield _Action("release", slots=[slot])
    yield from map(restored, range(1, 1 + plan.qubits))


class _Columns:
    """For each slot's wire, the rows ahead that have it."""

    def __init__(self, rows: list[int], slots: int) -> None:
        self.of, self._ahead = gf2.transpose(reversed(rows), slots), len(rows)

    def take(self, slots: Sequence[int]) -> list[int]:
        """Those in the next row, which is then past. Neighbours in the list are alike."""
        self._ahead -= 1
        columns, row = self.of, 1 << self._ahead
        taken = sorted([slot for slot in slots if columns[slot] >= row], key=columns.__getitem__)
        for slot in taken:
            columns[slot] ^= row
        return taken


class _Wiring:
    def __init__(self, qubits: int, actions: list[_Action]) -> None:
        self.gates: list[Gate] = []
        factors = [factor for action in actions for factor in action.factors]
        targets = [action.targets for action in actions if action.targets]
        slots = gf2.union(targets).bit_length()
        self._reads, self._writes = _Columns(factors, slots), _Columns(targets, slots)
        self._wires = {1 + wire: wire for wire in range(qubits)}
        self._live, self._seen = list(range(1 + qubits)), (2 << qubits) - 1
        self._free: list[int] = []

    def apply(self, action: _Action) -> None:
        kind, factors, targets, slots = action
        for slot in gf2.bits_of(targets & ~self._seen):
            self._wires[slot] = heapq.heappop(self._free) if self._free else len(self._wires)
            self._live.append(slot)
            self._seen |= 1 << slot
        if kind == "restore":
            self._restore(*slots)
        elif kind == "measure":
            self.gates += erasure(self._wires[slots[0]])
        elif kind == "release":
            self._live.remove(slots[0])
            heapq.heappush(self._free, self._wires.pop(slots[0]))
        else:
            controls = [self._wires[slot] for slot in self._show(len(factors))]
            if kind == "correct":
                self.gates += [gate for slot in slots for gate in correction(self._wires[slot], controls)]
            elif targets:
                target = self._aim(self._writes.take(self._live))
                self.gates.append(Gate.flip(*controls, self._wires[target]))
            else:
                self.gates += sign_gates(controls)

    def _show(self, factors: int) -> list[int]:
        """Bring each of the next factors onto a wire of its own."""
        shown = [_CONSTANT]
        for _ in range(factors):
            terms = self._reads.take(self._live)
            shown.append(self._sum([t for t in terms if t in shown] + [t for t in terms if t not in shown], shown))
        return shown[1:]

    def _restore(self, slot: int) -> None:
        """Afterwards its wire holds the slot alone, and no other wire depends on the slot."""
        terms = self._reads.take(self._live)
        if slot not in terms:  # Added twice, it cancels.
            self._cx(slot, max(terms))
        self._sum([*(term for term in terms if term != slot), slot], [_CONSTANT])
        self._aim([*(target for target in self._writes.take(self._live) if target != slot), slot])

    def _sum(self, terms: list[int], kept: list[int]) -> int:
        """Add all onto the last, without a change to those that are kept."""
        for term, later in pairwise(term for term in terms if term not in kept):
            self._cx(term, later)
        for term in kept:
            if term in terms:
                self._cx(term, terms[-1])
        return terms[-1]

    def _aim(self, targets: list[int]) -> int:
        """Make a flip of the last stand for a flip of all."""
        for target, later in pairwise(targets):
            self._cx(later, target)
        return targets[-1]

    def _cx(self, control: int, target: int) -> None:
        reads, writes, wires = self._reads.of, self._writes.of, self._wires
        reads[control] ^= reads[target]
        writes[target] ^= writes[control]
        self.gates.append(Gate.of("cx", wires[control], wires[target]) if control else Gate.of("x", wires[target]))
