"""A spelling that depends on the rotations alone, for a circuit whose Clifford gates an optimiser has rearranged.

With the Clifford gates pushed to the end, each T is a rotation about a Pauli. These are written again in order, with
an H only where one is not diagonal. A further wire stands for the factor i, on which it is the real matrix XZ. So S is
a real Clifford, and the algebra gives the last Clifford with its exact phase.
"""

import itertools
import math

from thsynth import Circuit, Gate
from thsynth.algebra import Clifford, Frame, Pauli, gf2
from thsynth.plugins.readers._circuits.ops import PI, Op, Ops, h, moved, wires_of, within, x
from thsynth.plugins.readers._circuits.recovery.turns import (
    EIGHTH,
    HALF,
    QUARTER,
    Spend,
    global_phase,
    on_parities,
    turn,
)

_MOST_WIRES = 2000  # The time for each rotation goes with the wires, and that for the last Clifford with their square.
_MOST_CONTROLS = 4


class _Cliffords:
    """Clifford ops in a row, as real gates. `unit` is the wire of the factor i."""

    def __init__(self, unit: int) -> None:
        self.frame, self._unit = Frame(), unit
        self.gates: list[Gate] = []

    def apply(self, op: Op) -> None:
        gates = [Gate.of("h", *op.wires)] if op.kind == "h" else [Gate.flip(*op.wires)] if op.kind == "x" else []
        if op.kind == "turn":
            *others, last = op.wires
            gather = [Gate.flip(other, last) for other in others]
            times_i = [Gate.of("h", self._unit), Gate.flip(last, self._unit)] * 2
            gates = gather + times_i * (int(op.angle) // QUARTER) + gather
        for gate in gates:
            self.frame.apply(gate)
        self.gates += gates


def diagonalised(ops: Ops, spend: Spend) -> Ops | None:
    """Equal ops, or None if they are not unitary, too wide, or plainly not real."""
    wires = wires_of(ops)
    if len(wires) > _MOST_WIRES or not all(map(_is_unitary_and_small, ops)):
        return None
    unit = len(wires)
    given, written = _Cliffords(unit), _Cliffords(unit)
    result: Ops = []

    def write(cliffords: Ops) -> None:
        for op in cliffords:
            written.apply(op)
        result.extend(cliffords)

    compact = moved(ops, {wire: place for place, wire in enumerate(wires)})
    for op in itertools.chain.from_iterable(map(_expanded, compact)):
        if not op.wires:
            result.append(op)
        elif op.kind != "turn" or not op.angle % QUARTER:
            given.apply(op)
        else:
            spend(3 * unit)
            axis = given.frame.preimage(Pauli(z=sum(1 << wire for wire in op.wires)))
            if (image := written.frame.image(axis)).x:
                first, *others = gf2.bits_of(image.x & ~(1 << unit))
                write([each for other in others for each in x(first, other)])
                write(turn(QUARTER * (image.x >> unit), [first], op.position) + h(first))
                image = written.frame.image(axis)
            units = int(op.angle)
            result += global_phase(units * image.negative)
            result += turn(-units if image.negative else units, list(gf2.bits_of(image.z)), op.position)
    for wire in range(unit):
        spend(2 * unit)
        of_x, of_z = (
            given.frame.image(written.frame.preimage(each)) for each in (Pauli(x=1 << wire), Pauli(z=1 << wire))
        )
        if of_z.x >> unit:
            return None
        write(turn(QUARTER * (of_x.x >> unit), [wire]))
    return moved(result + _real_ops(Clifford(unit + 1, [*reversed(written.gates), *given.gates]), spend), wires)


def _is_unitary_and_small(op: Op) -> bool:
    return op.kind in ("h", "turn") or (op.kind in ("x", "phase") and len(op.wires) <= _MOST_CONTROLS + 1)


def _expanded(op: Op) -> Ops:
    if op.kind == "phase" and op.wires:
        return on_parities(HALF, op.wires, op.position)
    if op.kind == "x" and len(op.wires) > 2:
        return within(h(op.wires[-1]), on_parities(HALF, op.wires, op.position))
    return [op]


def _real_ops(clifford: Clifford, spend: Spend) -> Ops:
    """It is a real Clifford beside a rotation of the last wire, which is a global phase."""
    unit, gates = clifford.qubits - 1, clifford.circuit(lambda: spend(1)).gates
    rotation = Circuit(1, [Gate.of(gate.name, *[0] * len(gate.wires)) for gate in gates if unit in gate.wires])
    cosine, sine = rotation.matrix().to_numpy()[:, 0]
    ops = [Op("h" if gate.name == "h" else "x", gate.wires) for gate in gates if unit not in gate.wires]
    return ops + global_phase(round(math.atan2(sine, cosine) * 4 / PI) * EIGHTH)
