"""The gates of a circuit's arrays, as kernels read them."""

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import subroutine
from thsynth._values.gate import GATES
from thsynth._values.gate_arrays import CODES

X, CX, CCX, H, K, MEASURE, IF_X, IF_Z, IF_CX, IF_CZ, STORE, BIT_X, BIT_RESET, WHEN, DONE, ZERO = CODES.values()
ARITY = np.array([len(kind.roles) for kind in GATES.values()])
TARGET = np.array([kind.roles.index("target") if "target" in kind.roles else -1 for kind in GATES.values()])


@subroutine
def row(operands: NDArray[np.int32], gate: int) -> tuple[int, int, int]:
    return int(operands[gate, 0]), int(operands[gate, 1]), int(operands[gate, 2])
