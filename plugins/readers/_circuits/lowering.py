"""From ops whose only phases are signs to a Circuit."""

import itertools
import math
from array import array
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from thsynth import Circuit, Gate, OtherGate, Reading, Signature, Source, limits
from thsynth.algebra import Integers, controlled_x
from thsynth.plugins.readers._circuits.ops import RUN_SIGN, Op, Ops, global_angle, h, is_sign, x
from thsynth.plugins.readers._circuits.run_lowering import lowered
from thsynth.plugins.readers._lines import Poll
from thsynth.plugins.readers._matrices.rounding import NOISE, half_turn, phase_note

_MINUS = (x(0) + h(0)) * 4


def real_reading(
    ops: Ops,
    runs: Sequence[Integers],
    qubits: int,
    width: int,
    signature: Signature,
    source: Source,
    others: Sequence[OtherGate] = (),
) -> Reading:
    """Gates with many controls share the clean wires that the source allows."""
    poll, clean = source.poll, _clean_wires(qubits, width, source)
    angle = global_angle(ops)
    has_signs = any(op.kind == "phase" and op.wires for op in ops) or any((run[:, 0] == RUN_SIGN).any() for run in runs)
    known: dict[Op, tuple[bytes, bytes]] = {}
    codes, operands, waiting = bytearray(), bytearray(), bytearray(width)
    is_negative = math.cos(angle - (reduced := half_turn(angle))) < 0
    parts = [_signs_as_flips(ops, waiting, poll) if has_signs else ops, _MINUS * is_negative]
    placed = []
    for op in itertools.chain.from_iterable(parts[::-1] if others else parts):  # Final measurements stay final.
        if not (packed := known.get(op)):
            poll()
            if op.kind.startswith("other"):
                placed.append(attrs.evolve(others[op.position], place=len(codes)))
                continue
            if op.kind == "run":
                packed = lowered(runs[op.position], waiting, has_signs)
            else:
                packed = known[op] = _packed(_gates(op, width, clean))
        codes += packed[0]
        operands += packed[1]
        if len(codes) > limits.MAX_GATES:
            limits.check_length(len(codes), "gates")
    arrays = np.frombuffer(codes, np.uint8), np.frombuffer(operands, np.intc).reshape(-1, 3)
    circuit = Circuit.from_arrays(qubits, *arrays, signature=signature)
    return Reading(circuit, changes=[phase_note(reduced)] * (abs(reduced) > NOISE), others=placed)


def _packed(gates: list[Gate]) -> tuple[bytes, bytes]:
    rows = array("i", [wire for gate in gates for wire in (*gate.wires, -1, -1)[:3]])
    return bytes([Gate.NAMES.index(gate.name) for gate in gates]), rows.tobytes()


def _clean_wires(qubits: int, width: int, source: Source) -> range:
    """One is enough for the fewest Toffolis. More make a tree of less depth."""
    end = max(width + 1, 2 * qubits + 2) if source.ancillas is None else qubits + source.ancillas
    return range(width, min(end, limits.MAX_WIRES))[: None if source.minimize == "depth" else 1]


def _gates(op: Op, width: int, clean: range) -> list[Gate]:
    if not op.wires:
        return []
    if op.kind != "x":
        return [Gate.of(op.kind, *op.wires)]
    if len(op.wires) <= 3:
        return [Gate.flip(*op.wires)]
    *controls, target = op.wires
    if clean:
        return controlled_x(controls, target, clean[: len(controls) - 2], shallow=len(clean) > 1)
    taken = set(op.wires)
    idle = list(itertools.islice((wire for wire in range(width) if wire not in taken), len(controls) - 2))
    return controlled_x(controls, target, [] if idle else [width], idle)


def _signs_as_flips(ops: Ops, waiting: bytearray, poll: Poll) -> Iterator[Op]:
    """A sign is an X between two H gates. Each H waits until its wire is used, so that H·CCZ·H is a bare Toffoli."""
    for op in ops:
        poll()
        if op.kind == "h":
            waiting[op.wires[0]] ^= 1
            continue
        target = None
        if op.kind == "phase":
            if not op.wires or not is_sign(op):
                continue
            target = next((wire for wire in reversed(op.wires) if waiting[wire]), op.wires[-1])
            (op,) = x(*[wire for wire in op.wires if wire != target], target)
            waiting[target] ^= 1
        for wire in op.wires:
            if waiting[wire]:
                waiting[wire] = 0
                yield from h(wire)
        yield op
        if target is not None:
            waiting[target] = 1
    for wire in itertools.compress(itertools.count(), waiting):
        yield from h(wire)
