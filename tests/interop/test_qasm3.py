import pytest
from qiskit import qasm3
from qiskit.quantum_info import Operator

from outside import CASES, check


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_qiskit_reads_the_input(case):
    check("qasm3", lambda text: Operator(qasm3.loads(text)).reverse_qargs().data, *case)
