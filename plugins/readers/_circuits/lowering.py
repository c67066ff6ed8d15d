"""From ops whose only phases are signs to a Circuit."""

import itertools
import math
from collections.abc import Iterator

import attrs

from thsynth import Circuit, Gate, Reading, Signature, Source, limits
from thsynth.algebra import controlled_x
from thsynth.plugins.readers._circuits.ops import Op, Ops, h, half_turns, x
from thsynth.plugins.readers._lines import Poll
from thsynth.plugins.readers._matrices.rounding import NOISE, half_turn, phase_note


def circuit_of(ops: Ops, qubits: int, width: int, signature: Signature, source: Source) -> Reading:
    """Gates with many controls share the clean wires that the source allows."""
    poll, clean = source.poll, _clean_wires(qubits, width, source)
    angle = math.fsum(op.angle for op in ops if not op.wires)
    has_signs = any(op.kind == "phase" and op.wires for op in ops)
    known: dict[Op, list[Gate]] = {}
    gates: list[Gate] = []
    for op in _signs_as_flips(ops, poll) if has_signs else ops:
        if op not in known:
            poll()
            known[op] = _gates(op, width, clean)
        gates += known[op]
        if len(gates) > limits.MAX_GATES:
            limits.check_length(len(gates), "gates")
    if math.cos(angle - (reduced := half_turn(angle))) < 0:
        gates += [Gate.of("x", 0), Gate.of("h", 0)] * 4
    circuit = attrs.evolve(Circuit.of(qubits, gates), signature=signature)
    return Reading(circuit, changes=[phase_note(reduced)] * (abs(reduced) > NOISE))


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


def _signs_as_flips(ops: Ops, poll: Poll) -> Iterator[Op]:
    """A sign is an X between two H gates. Each H waits until its wire is used, so that H·CCZ·H is a bare Toffoli."""
    waiting: set[int] = set()
    for op in ops:
        poll()
        if op.kind == "h":
            waiting ^= {op.wires[0]}
            continue
        target = None
        if op.kind == "phase":
            if not op.wires or not (half_turns(op) or 0) % 2:
                continue
            target = next((wire for wire in reversed(op.wires) if wire in waiting), op.wires[-1])
            (op,) = x(*[wire for wire in op.wires if wire != target], target)
            waiting ^= {target}
        for wire in op.wires:
            if wire in waiting:
                waiting.remove(wire)
                yield from h(wire)
        yield op
        if target is not None:
            waiting.add(target)
    for wire in sorted(waiting):
        yield from h(wire)
