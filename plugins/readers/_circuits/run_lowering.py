"""What `lowering` does op by op, for the arrays of a run."""

import numpy as np

from thsynth import Gate
from thsynth.algebra import Integers
from thsynth.plugins.readers._circuits.ops import RUN_H, RUN_SIGN
from thsynth.toolkit.kernels import subroutine

_X, _CX, _CCX, _H = map(Gate.NAMES.index, ("x", "cx", "ccx", "h"))


def lowered(run: Integers, waiting: bytearray, has_signs: bool) -> tuple[bytes, bytes]:
    """The codes and operands of its gates. `waiting` marks the wires on which an H is put off."""
    room = len(run) * (4 if has_signs else 1)
    codes, operands = np.empty(room, np.uint8), np.empty((room, 3), np.int32)
    count = _lower(run, np.frombuffer(waiting, np.uint8), has_signs, codes, operands)
    return codes[:count].tobytes(), operands[:count].tobytes()


@subroutine
def _lower(run: Integers, waiting: Integers, has_signs: bool, codes: Integers, operands: Integers) -> int:
    count = 0
    for op in range(len(run)):
        kind, a, b, c = run[op, 0], run[op, 1], run[op, 2], run[op, 3]
        if kind == RUN_H and has_signs:
            waiting[a] ^= 1
            continue
        if kind == RUN_SIGN:  # The last wire that waits becomes the target.
            if c >= 0 and not waiting[c]:
                a, b, c = (a, c, b) if waiting[b] else (b, c, a) if waiting[a] else (a, b, c)
            elif c < 0 <= b and waiting[a] and not waiting[b]:
                a, b = b, a
        target = c if c >= 0 else b if b >= 0 else a
        if kind == RUN_SIGN:
            waiting[target] ^= 1
        for wire in (a, b, c):
            if wire >= 0 and waiting[wire]:
                waiting[wire] = 0
                codes[count], operands[count, 0], operands[count, 1], operands[count, 2] = _H, wire, -1, -1
                count += 1
        codes[count] = _H if kind == RUN_H else _CCX if c >= 0 else _CX if b >= 0 else _X
        operands[count, 0], operands[count, 1], operands[count, 2] = a, b, c
        count += 1
        waiting[target] = kind == RUN_SIGN
    return count
