"""Circuits in the plain forms that the checkers follow: without measurement, with few H, and on few wires."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Literal, TypeVar

from thsynth._proof.contract import Poll
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.gate import Gate

Operation = tuple[Literal["h", "flip", "sign"], tuple[int, ...]]
"""An H; an X on the last wire if the others are 1; or the sign -1 if all the wires are 1."""

_Item = TypeVar("_Item")


def polling(items: Iterable[_Item], poll: Poll, every: int = 4096) -> Iterator[_Item]:
    for position, item in enumerate(items):
        if not position % every:
            poll()
        yield item


def on_own_wires(old: Sequence[Gate], new: Sequence[Gate], first_clean: int | None = None) -> tuple[Circuit, Circuit]:
    """Both on just the wires that they touch. Those from `first_clean` on that only `new` touches are its ancillas."""
    data, added = wires_of(old), wires_of(new)
    data |= {wire for wire in added if first_clean is None or wire < first_clean}
    order = [*sorted(data or {-1}), *sorted(added - data)]
    return renumbered(old, order, len(data) or 1), renumbered(new, order, len(data) or 1)


def in_use(first: Circuit, second: Circuit) -> tuple[list[int], Circuit, Circuit]:
    """The data wires that either touches, and both without the other data wires and without idle ancillas."""
    used = wires_of(first), wires_of(second)
    data = sorted(wire for wire in used[0] | used[1] if wire < first.qubits) or [0]
    smaller = [
        each if len(data) + len(ancillas) == each.width else renumbered(each, data + ancillas, len(data))
        for each, wires in zip((first, second), used, strict=True)
        for ancillas in [sorted(wire for wire in wires if wire >= first.qubits)]
    ]
    return data, smaller[0], smaller[1]


def state_on(state: int, wires: Sequence[int], qubits: int) -> int:
    """A basis state of some data wires, as one of them all in which the others are 0."""
    return sum((state >> bit & 1) << qubits - 1 - wire for bit, wire in enumerate(reversed(wires)))


def wires_of(gates: Iterable[Gate]) -> set[int]:
    return {wire for gate in gates for wire in gate.wires}


def renumbered(gates: Iterable[Gate], order: Sequence[int], qubits: int) -> Circuit:
    """With wire `order[i]` as wire i."""
    places = {wire: place for place, wire in enumerate(order)}
    return Circuit.of(qubits, [Gate.of(gate.name, *[places[wire] for wire in gate.wires]) for gate in gates])


def deferred(circuit: Circuit, first_record: int) -> Sequence[Gate]:
    """Unitary gates in which each measurement copies its wire to a record, a fresh wire that controls the corrections.

    The records are numbered by wire and then by time, so exchanging two measurements does not renumber them.
    """
    if not circuit.measurements:
        return circuit.gates
    counts = Counter(gate.wires[0] for gate in circuit if gate.name == "measure")
    record = list(accumulate((counts[wire] for wire in range(circuit.width)), initial=first_record - 1))
    gates: list[Gate] = []
    for gate in circuit:
        first, *operands = gate.wires
        if gate.kind.unitary:
            gates.append(gate)
        elif gate.name == "measure":
            record[first] += 1
            gates.append(Gate.flip(first, record[first]))
        elif gate.name in ("if_x", "if_cx"):
            gates.append(Gate.flip(record[first], *operands))
        elif gate.name in ("if_z", "if_cz"):
            gates += Gate.of("h", operands[-1]), Gate.flip(record[first], *operands), Gate.of("h", operands[-1])
        else:
            raise InputError(f"cannot check the gate {gate}")
    return gates


def operations_of(gates: Iterable[Gate]) -> Iterator[Operation]:
    """The same operator, with each H put off for as long as the gates on its wire can act in the other basis.

    A controlled X is a sign between two H, and a sign with an H waiting on one of its wires flips that wire.
    """
    waiting: set[int] = set()
    away: set[int] = set()  # after an odd number of H operations
    for gate in gates:
        wires = gate.wires
        if gate.name in ("h", "k"):
            waiting.symmetric_difference_update(wires)
        elif not gate.kind.classical:
            raise InputError(f"cannot check the gate {gate}")
        elif waiting.isdisjoint(wires):
            yield "flip", wires
        elif turned := [wire for wire in reversed(wires) if (wire in waiting) != (wire == wires[-1])]:
            target = next((wire for wire in turned if wire not in away), turned[0])
            for wire in turned:
                if wire != target:
                    waiting ^= {wire}
                    away ^= {wire}
                    yield "h", (wire,)
            yield "flip", (*(wire for wire in wires if wire != target), target)
        else:
            yield "sign", wires
    for wire in sorted(waiting):
        yield "h", (wire,)
