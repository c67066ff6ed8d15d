import openqasm3
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Operator

from outside import CASES, check
from support import gates
from thsynth import Circuit, Signature, emit


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_qiskit_reads_the_input(case):
    check("qasm3", lambda text: Operator(qasm3.loads(text)).reverse_qargs().data, *case)


def test_classical_control_parses():
    control = "h 1; measure 1; store 1 4; if_x 1 1; bit_reset 1; when 0; bit_x 4; cx 0 1; done 0; zero 1"
    program = openqasm3.parse(emit(Circuit(1, gates(control), 1, signature=Signature(bits=[0])), "qasm3"))
    *_, condition, claim = program.statements
    assert (condition.condition.name, len(condition.if_block), type(claim).__name__) == ("b0", 2, "QuantumReset")
