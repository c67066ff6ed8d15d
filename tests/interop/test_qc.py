import numpy as np
import pytest
import pyzx

from outside import CASES, check
from support import gates
from thsynth import Circuit, emit


def operator_of(text):
    """The file declares its ancillas first, and the check wants them last."""
    circuit = pyzx.Circuit.from_qc(text)
    size, data = 2**circuit.qubits, 2 ** (len(text.splitlines()[1].split()) - 1)
    order = np.arange(size).reshape(-1, data).T.ravel()
    return np.asarray(circuit.to_matrix(preserve_scalar=True))[np.ix_(order, order)]


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_pyzx_reads_the_input(case):
    check("qc", operator_of, *case)


def test_pyzx_reads_measured_openqasm_3():
    circuit = Circuit(2, gates("h 2; measure 2; if_cz 2 0 1; if_x 2 2"), 1)
    read = pyzx.Circuit.from_qasm(emit(circuit, "qasm3"))
    assert list(map(str, read.gates)) == ["HAD(2)", "Measurement(2)", "if(m2==1) CZ(0,1)", "if(m2==1) NOT(2)"]
