"""Gates such as Qiskit's `rc3x` and Margolus's, whose target is in no basis state between its several H gates.

While a wire gets only one-qubit gates, and CX gates from a few controls that keep their values, it undergoes one
2-by-2 matrix for each value of the controls. If each of those is a phase or a flip, so is the whole.
"""

import cmath
import math
from bisect import bisect
from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from thsynth.plugins.readers._circuits.ops import Op, Ops, x
from thsynth.plugins.readers._circuits.recovery.turns import EIGHTH, QUARTER, UNIT, global_phase, on_parities
from thsynth.plugins.readers._lines import Poll

_MOST_CONTROLS, _MOST_OPS = 3, 40
_FEWEST_HADAMARDS = 4  # Two make a Toffoli, which folding finds.
_ZERO = 1e-9  # So few Clifford+T gates give no entry that is this small and is not 0.
_H = np.array([[1, 1], [1, -1]]) / math.sqrt(2)


def with_multiplexers(ops: Ops, poll: Poll, margin: int = 0) -> Ops | None:
    """Equal ops with such gates as phases and controlled flips, or None if there are none.

    Each runs from one H to another, and so many ops further on both sides. Rotations about Y have an S there.
    """
    stretches: defaultdict[int, deque[int]] = defaultdict(lambda: deque(maxlen=_MOST_OPS))
    changes: defaultdict[int, list[int]] = defaultdict(list)  # for each wire, the ops that may change its value
    replaced: dict[int, Ops] = {}

    def can_meet(members: Sequence[int], place: int) -> bool:
        reads = ((changes[ops[at].wires[0]], at) for at in members if len(ops[at].wires) > 1)
        return all(bisect(moments, at) == bisect(moments, place) for moments, at in reads)

    for index, op in enumerate(ops):
        poll()
        is_part = len(op.wires) <= (2 if op.kind == "x" else op.kind in ("h", "turn")) and not op.angle % EIGHTH
        for wire in op.wires[: -1 if is_part else None]:
            stretches.pop(wire, None)
        for wire in () if op.kind in ("turn", "phase") else op.wires[-1:] if op.kind == "x" else op.wires:
            changes[wire].append(index)
        if not is_part or not op.wires:
            continue
        (stretch := stretches[op.wires[-1]]).append(index)
        if len(stretch) <= margin or ops[stretch[-1 - margin]].kind != "h":
            continue
        starts = [place - margin for place, at in enumerate(stretch) if ops[at].kind == "h" and place >= margin]
        for start in starts[-_FEWEST_HADAMARDS::-1]:
            members = list(stretch)[start:]
            is_whole = not any(ops[at].angle % QUARTER for at in (members[0], index))
            found = _as_flip([ops[at] for at in members]) if is_whole else None
            # The flip may not precede the first change of its wire, since other flips that read the wire move too.
            allowed = members[ops[members[0]].kind == "turn" :]
            if found is not None and (places := [at for at in allowed if can_meet(members, at)]):
                replaced |= {at: found if at == places[0] else [] for at in members}
                stretch.clear()
                break
    return [each for index, op in enumerate(ops) for each in replaced.get(index, [op])] if replaced else None


def _as_flip(ops: Sequence[Op]) -> Ops | None:
    target, controls = ops[0].wires[-1], sorted({op.wires[0] for op in ops if len(op.wires) > 1})
    if len(controls) > _MOST_CONTROLS:
        return None
    values = np.arange(2 ** len(controls))
    matrices = np.tile(np.eye(2, dtype=complex), (len(values), 1, 1))
    for op in ops:
        if op.kind == "h":
            matrices = _H @ matrices
        elif op.kind == "turn":
            matrices[:, 1] *= cmath.exp(1j * op.angle * UNIT)
        else:
            acts = values >= 0 if len(op.wires) == 1 else values >> controls.index(op.wires[0]) & 1 == 1
            matrices[acts] = matrices[acts, ::-1]
    if (abs(matrices[:, 0, 0] * matrices[:, 1, 0]) > _ZERO).any():
        return None
    units = np.rint(np.angle(matrices.sum(axis=1).T.ravel()) / UNIT).astype(int).tolist()
    flips = (abs(matrices[:, 1, 0]) > _ZERO).astype(int).tolist()
    position = max(op.position for op in ops)
    result: Ops = []
    for wires, coefficient in _monomials(units, [*controls, target]):
        result += on_parities(coefficient, wires, position) if wires else global_phase(coefficient)
    return result + [op for wires, odd in _monomials(flips, controls) for op in x(*wires, target) * (odd % 2)]


def _monomials(table: list[int], wires: Sequence[int]) -> list[tuple[list[int], int]]:
    """The polynomial with these values, in which wire i is bit i of a position."""
    for bit in range(len(wires)):
        table = [value - table[at ^ 1 << bit] * (at >> bit & 1) for at, value in enumerate(table)]
    return [([wire for bit, wire in enumerate(wires) if at >> bit & 1], value) for at, value in enumerate(table)]
