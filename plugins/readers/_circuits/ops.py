"""Every foreign gate as elementary operations, or ops, of three kinds: H, a controlled X, and a phase."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from thsynth import InputError, limits
from thsynth.algebra import Integers
from thsynth.plugins.readers._numbers import eighths

PI = math.pi


class Op(NamedTuple):
    """ "x" flips the last wire if the others are 1. "phase" turns by `angle` if all the wires, if any, are 1.

    A whole program may also hold "measure" and the corrections, as Gate has them, and "zero": the claim,
    made at `position` in the input, that a wire holds 0. A "run" stands for the program's array of ops number
    `position`. Each row there is an index into RUN_KINDS, and then three wires, padded with -1. An "other" or
    "other_diagonal" stands for the gate number `position` of those that are kept, and an "opaque" has no known matrix.
    """

    kind: str
    wires: tuple[int, ...]
    angle: float = 0.0
    position: int = 0


Ops = list[Op]
RUN_KINDS = (("x", 0.0), ("h", 0.0), ("phase", PI))
RUN_X, RUN_H, RUN_SIGN = range(3)


def h(wire: int) -> Ops:
    return [Op("h", (wire,))]


def x(*wires: int) -> Ops:
    return [Op("x", wires)]


def phase(angle: float, *wires: int) -> Ops:
    return [Op("phase", wires, angle)]


def swap(a: int, b: int) -> Ops:
    return x(b, a) + x(a, b) + x(b, a)


def within(basis: Ops, ops: Ops) -> Ops:
    return basis + ops + inverse(basis)


def joined(parts: Iterable[Ops]) -> Ops:
    """One after another, refused as soon as they pass the limit."""
    ops: Ops = []
    for part in parts:
        limits.check_length(len(ops) + len(part), "gates")
        ops += part
    return ops


def gathered(places: Sequence[int], homes: Sequence[int]) -> Ops:
    """Swaps that bring what is on wire `places[i]` to wire `homes[i]`."""
    home_of = dict(zip(places, homes, strict=True))
    ops: Ops = []
    for wire in homes:
        while (home := home_of[wire]) != wire:
            ops += swap(wire, home)
            home_of[wire], home_of[home] = home_of[home], home
    return ops


def wires_of(ops: Ops) -> list[int]:
    return sorted({wire for op in ops for wire in op.wires})


def scratch_of(ops: Ops) -> int:
    """How many wires they need that start and end at 0. Those have the numbers -1, -2 and so on."""
    return -min(0, min((wire for op in ops for wire in op.wires), default=0))


def global_angle(ops: Ops) -> float:
    return math.fsum(op.angle for op in ops if not op.wires)


def is_sign(op: Op) -> bool:
    return op.kind == "phase" and _eighths_in_a_turn(op.angle) == 4


def is_real(ops: Ops) -> bool:
    """Whether the only phases are signs, but for a global one."""
    return all(_eighths_in_a_turn(op.angle) in (0, 4) for op in ops if op.angle and op.wires)


def is_wholly_real(ops: Ops) -> bool:
    """Whether the global phase is a sign too, to within the rounding of its parts."""
    return is_real(ops) and abs(math.remainder(global_angle(ops), PI)) < 1e-12


def _eighths_in_a_turn(angle: float) -> int | None:
    return None if (whole := eighths(angle)) is None else whole % 8


def moved(ops: Ops, places: Sequence[int] | Mapping[int, int]) -> Ops:
    """With each wire w renamed `places[w]`."""
    renamed = {op: Op(op.kind, tuple([places[wire] for wire in op.wires]), *op[2:]) for op in set(ops)}
    return [renamed[op] for op in ops]


def written_out(ops: Ops, runs: Sequence[Integers]) -> Ops:
    """With each run as its ops."""
    listed: Ops = []
    for op in ops:
        if op.kind != "run":
            listed.append(op)
            continue
        for index, *wires in runs[op.position].tolist():
            kind, angle = RUN_KINDS[index]
            listed.append(Op(kind, tuple(wires[: 3 - wires.count(-1)]), angle))
    return listed


def inverse(ops: Ops) -> Ops:
    return [op._replace(angle=-op.angle) if op.angle else op for op in reversed(ops)]


def controlled(ops: Ops, controls: Sequence[int], values: Iterable[object] = ()) -> Ops:
    """The ops when the controls have these truth values. Any control past the last value must be 1."""
    if not controls:
        return ops
    before, core, after = conjugation(ops)
    flips = [op for wire, value in zip(controls, values, strict=False) if not value for op in x(wire)]
    guarded: dict[Op, Ops] = {}
    for op in set(core):
        if op.kind == "h":
            (wire,) = op.wires
            guarded[op] = within([*phase(PI / 2, wire), op, *phase(PI / 4, wire)], x(*controls, wire))
        else:
            guarded[op] = [Op(op.kind, (*controls, *op.wires), op.angle)]
    return [*flips, *before, *[each for op in core for each in guarded[op]], *after, *flips]


def power(ops: Ops, exponent: float) -> Ops:
    """A fractional power is the principal one, which takes the angles of the eigenvalues in (-π, π]."""
    if exponent == int(exponent):
        limits.check_length(max(1, len(ops)) * abs(int(exponent)), "gates")
        return (inverse(ops) if exponent < 0 else ops) * abs(int(exponent))
    before, core, after = conjugation(ops)
    if len(core) != 1 or core[0].kind not in ("x", "phase"):
        raise InputError("a fractional power is read only of an X, a swap or a phase gate, with any controls")
    kind, wires, angle, _ = core[0]
    basis, angle = (h(wires[-1]), PI) if kind == "x" else ([], math.remainder(angle, math.tau))
    principal = PI if math.isclose(angle, -PI) else angle
    return before + basis + phase(principal * exponent, *wires) + basis + after


def conjugation(ops: Ops) -> tuple[Ops, Ops, Ops]:
    """As A·B·A⁻¹, where only B needs controls. That keeps a controlled swap at one Toffoli."""
    shell = 0
    while 2 * shell + 2 < len(ops) and [ops[shell]] == inverse([ops[-1 - shell]]):
        shell += 1
    return ops[:shell], ops[shell : len(ops) - shell], ops[len(ops) - shell :]
