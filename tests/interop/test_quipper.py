import numpy as np
import pytest
import pyzx

from outside import CASES, check


def operator_of(text):
    parsed = pyzx.Circuit.from_quipper(text)
    # PyZX makes QInit0 a gate with no matrix. Left out, the ancillas are its last wires.
    circuit = pyzx.Circuit(parsed.qubits)
    circuit.gates = [gate for gate in parsed.gates if gate.name != "InitAncilla"]
    return np.asarray(circuit.to_matrix(preserve_scalar=True))


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_pyzx_reads_the_input(case):
    check("quipper", operator_of, *case)
