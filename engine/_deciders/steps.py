"""Circuits in the plain forms that the checkers follow: without measurement, and with few H."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Literal

from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.gate import Gate

Step = tuple[Literal["h", "flip", "sign"], tuple[int, ...]]
"""An H; an X on the last wire if the others are 1; or the sign -1 if all the wires are 1."""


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


def steps_of(gates: Iterable[Gate]) -> Iterator[Step]:
    """The same operator, with each H put off for as long as the gates on its wire can act in the other basis.

    A controlled X is a sign between two H, and a sign with an H waiting on one of its wires flips that wire.
    """
    waiting: set[int] = set()
    away: set[int] = set()  # after an odd number of H steps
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
