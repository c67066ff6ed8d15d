"""A kickmix program as arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Kinds = NDArray[np.uint8]
Numbers = NDArray[np.int32]
Flags = NDArray[np.bool_]

# The codes of .kmb, in which bits 4 and 5 count the qubits. PUSH is ours, since there it is a POP with a condition.
NEG, POP, PUSH, REMARK = 0x00, 0x01, 0x02, 0x06
Z, X, R, Z_POW = 0x10, 0x11, 0x12, 0x13
CZ, CX, SWAP = 0x20, 0x21, 0x22
CCZ, CCX, CSWAP = 0x30, 0x31, 0x32
STORE0, STORE1, INVERT, HMR = 0x40, 0x41, 0x42, 0x50
HAS_BIT = 0x40
KINDS = 0x80

NAMES = {NEG: "NEG", POP: "POP_CONDITION", PUSH: "PUSH_CONDITION", Z: "Z", X: "X", R: "R", Z_POW: "Z_POW"}
NAMES |= {CZ: "CZ", CX: "CX", SWAP: "SWAP", CCZ: "CCZ", CCX: "CCX", CSWAP: "CSWAP", HMR: "HMR"}
NAMES |= {STORE0: "BIT_STORE0", STORE1: "BIT_STORE1", INVERT: "BIT_INVERT"}

IF = 3  # the column of the condition
ESCAPES = {"\\": "\\B", '"': "\\Q", "#": "\\P", "\n": "\\n", "\r": "\\r"}
NOT_REAL = "Z_POW is real only with a whole exponent, and no circuit over X, CX, CCX and H has any other phase"


class Instructions(NamedTuple):
    kinds: Kinds
    rows: Numbers
    """Four columns: the qubits, then the bit that is written, and last the condition. -1 stands for none."""


class Register(NamedTuple):
    name: str
    """Empty if it has none."""
    members: list[int]
    """A qubit by its number, and bit b as ~b."""


def operands_of(kind: int) -> str:
    """A letter for each operand, as in "qq" or "qb"."""
    return "q" * (kind >> 4 & 3) + "b" * bool(kind & HAS_BIT)
