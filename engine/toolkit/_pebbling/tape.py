"""A tape: what a builder does, in a form that can be undone. Each row is a kind, two controls or -1, and a target."""

import numpy as np

from thsynth._values.circuit import Circuit
from thsynth._values.gate_arrays import CODES
from thsynth.toolkit._pebbling.program import Int32s

FLIP = 0  # X, CX or CCX. A single control comes first.
COMPUTE = 1  # a CCX onto a wire that is 0
ERASE = 2  # a CCX that leaves its target 0
OUTPUT = 3  # a FLIP that is not undone
SIGN = 4  # -1 where the control, if any, and the target are 1. With neither, it is -1 always. It is not undone.
RESET = 5  # measures the target in the X basis, and clears it. No tape that is undone has this kind or the next.
CORRECT = 6  # a Z or CZ on the controls, if the target's outcome was 1

_UNDOING = np.array([FLIP, ERASE, COMPUTE], np.int32)
_FIRST, _SECOND, _TARGET, _WIRE_0 = range(4)
_SPELLINGS: tuple[list[tuple[str, tuple[int, ...]]], ...] = (
    [("x", (_TARGET,))],
    [("cx", (_FIRST, _TARGET))],
    [("ccx", (_FIRST, _SECOND, _TARGET))],
    [("h", (_TARGET,)), ("measure", (_TARGET,)), ("if_x", (_TARGET, _TARGET)), ("if_cz", (_TARGET, _FIRST, _SECOND))],
    [("x", (_WIRE_0,)), ("h", (_WIRE_0,))] * 4,
    [("h", (_TARGET,)), ("x", (_TARGET,)), ("h", (_TARGET,))],
    [("h", (_TARGET,)), ("cx", (_FIRST, _TARGET)), ("h", (_TARGET,))],
    [("h", (_TARGET,)), ("measure", (_TARGET,)), ("if_x", (_TARGET, _TARGET))],
    [("if_z", (_TARGET, _FIRST))],
    [("if_cz", (_TARGET, _FIRST, _SECOND))],
)
_MEASURED, _NEGATION, _RESET = 3, 4, 7
_LENGTHS = np.array([len(spelling) for spelling in _SPELLINGS])


def and_back(tape: Int32s) -> Int32s:
    """The tape, and then its undoing, which keeps only the outputs and the signs."""
    effects = np.flatnonzero(tape[:, 0] >= OUTPUT)
    tape = tape[: effects[-1] + 1 if len(effects) else 0]
    back = tape[tape[:, 0] < OUTPUT][::-1]
    back[:, 0] = _UNDOING[back[:, 0]]
    return np.concatenate([tape, back])


def circuit_of(tape: Int32s, qubits: int, measure: bool) -> Circuit:
    kinds = tape[:, 0]
    spellings = (tape[:, 1] >= 0).astype(np.uint8) + (tape[:, 2] >= 0)
    spellings[(kinds == ERASE) & measure] = _MEASURED
    spellings[kinds == SIGN] = _NEGATION + np.count_nonzero(tape[kinds == SIGN, 1:] >= 0, axis=1)
    spellings[kinds >= RESET] += _RESET
    ends = np.cumsum(_LENGTHS[spellings])
    codes = np.empty(ends[-1] if len(ends) else 0, np.uint8)
    operands = np.full((len(codes), 3), -1, np.int32)
    for number, spelling in enumerate(_SPELLINGS):
        rows = np.flatnonzero(spellings == number)
        for offset, (name, roles) in enumerate(spelling, -len(spelling)):
            places = ends[rows] + offset
            codes[places] = CODES[name]
            for column, role in enumerate(roles):
                operands[places, column] = 0 if role == _WIRE_0 else tape[rows, 1 + role]
    return Circuit.from_arrays(qubits, codes, operands)
