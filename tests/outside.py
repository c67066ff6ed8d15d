"""What every backend's environment checks: an outside tool must find the input in our output."""

import numpy as np

from support import corpus, dense, even, many_controls
from thsynth import synthesize

LOPSIDED = {
    "dense": (even(dense(3, 4)), "auto"),
    "s-box": (corpus("present-sbox"), "auto"),
    "ancilla": (even(dense(4, 0) @ many_controls(3)), "reversible"),
    "householder": (even(dense(2, 0, seed=5)), "householder"),
}
CASES = [(name, gate_set, order) for name in LOPSIDED for gate_set in "hk" for order in ("big", "little")]


def check(format, operator_of, name, gate_set, order):
    """`operator_of` gives a tool's matrix for a text, with its first wire as the highest bit."""
    matrix, strategy = LOPSIDED[name]
    assert matrix not in (matrix.inverse(), matrix.reverse_qubits(), matrix.inverse().reverse_qubits())
    result = synthesize(matrix, strategy=strategy, gate_set=gate_set, qubit_order=order)
    step = 2**result.circuit.ancillas
    block = operator_of(result.emit(format))[::step, ::step]
    if order == "little":
        indices = [int(f"{index:0{matrix.qubits}b}"[::-1], 2) for index in range(matrix.dimension)]
        block = block[np.ix_(indices, indices)]
    np.testing.assert_allclose(block, matrix.to_numpy(), atol=1e-9)
