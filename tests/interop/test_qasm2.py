import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

from outside import CASES, check


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_qiskit_reads_the_input(case):
    check("qasm2", lambda text: Operator(qasm2.loads(text)).reverse_qargs().data, *case)
