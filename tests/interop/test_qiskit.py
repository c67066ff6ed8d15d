import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import HGate, MCXGate, PermutationGate, XGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, random_clifford, random_unitary

from manual import run_page
from support import ROOT, TOFFOLI, dense, gates, read_text
from thsynth import Circuit, InputError, synthesize, verify
from thsynth.plugins.qiskit import from_qiskit, to_qiskit
from thsynth.plugins.qiskit._transpiler import UnitarySynthesis
from thsynth.plugins.readers._circuits.simulation import _evolve
from thsynth.plugins.readers._circuits.steps import STANDARD

BASIS = ["x", "cx", "ccx", "h"]
QISKIT_GATES = get_standard_gate_name_mapping()


def leading_block(circuit, qubits):
    return Operator(circuit).data[: 2**qubits, : 2**qubits]


@pytest.mark.parametrize("qubits", [1, 2, 3, 4])
@pytest.mark.parametrize("phase", [1, -1, np.exp(0.7j)])
@pytest.mark.parametrize("level", [0, 2, 3])
def test_transpile_keeps_the_operator_and_its_phase(qubits, phase, level):
    toffolis = 3 * (qubits > 2)
    circuit = QuantumCircuit(qubits + 1)
    circuit.unitary(phase * dense(qubits, toffolis, 4).to_numpy(), [qubits, *range(qubits - 1)])
    result = transpile(circuit, basis_gates=BASIS, unitary_synthesis_method="thsynth", optimization_level=level)
    assert set(result.count_ops()) <= set(BASIS)
    assert result.count_ops().get("ccx", 0) <= toffolis
    assert Operator(result) == Operator(circuit)


def test_the_plugin_declines_what_has_no_exact_circuit():
    assert UnitarySynthesis().run(random_unitary(8, seed=1).data) is None
    assert UnitarySynthesis().run(Operator(MCXGate(3)).data) is None


def test_conversion_both_ways():
    circuit = Circuit(3, gates("h 0; ccx 0 1 3; cx 3 2; ccx 0 1 3; x 1"), 1)
    assert from_qiskit(to_qiskit(circuit)).operator == circuit
    with_k = Circuit(3, gates("k 2 0; ccx 0 1 2"))
    assert np.allclose(Operator(to_qiskit(with_k)).reverse_qargs().data, with_k.matrix().to_numpy())
    verify(with_k, to_qiskit(with_k))


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize("wrap", [lambda circuit: circuit, Operator, QuantumCircuit.to_gate])
def test_qiskit_objects_come_back_on_their_wires(order, wrap):
    circuit = QuantumCircuit(4, global_phase=np.pi)
    circuit.h(0)
    circuit.append(XGate().control(3, ctrl_state=1, annotated=False), [3, 0, 1, 2])
    circuit.append(PermutationGate([1, 2, 0]), [0, 1, 3])
    circuit.cswap(2, 0, 3)
    result = synthesize(wrap(circuit), qubit_order=order, options={"descent.effort": 0.2})
    assert result.toffolis <= 4
    assert np.allclose(leading_block(to_qiskit(result.circuit), 4), Operator(circuit).data)


def test_a_unitary_gate_inside_a_circuit():
    circuit = QuantumCircuit(3)
    circuit.unitary(dense(3, 5).to_numpy(), [2, 1, 0])
    assert from_qiskit(circuit).matrix == dense(3, 5)


def test_qiskits_own_clifford_t_and_qasm_read_back():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    for basis in (["h", "t", "tdg", "cx"], ["rz", "sx", "cx"], ["u", "cz"]):
        lowered = transpile(circuit, basis_gates=basis)
        assert from_qiskit(lowered).matrix == TOFFOLI
        for text in (qasm2.dumps(lowered), qasm3.dumps(lowered)):  # which drop the global phase
            assert read_text(text).matrix in (TOFFOLI, -TOFFOLI)


@pytest.mark.parametrize("name", sorted(STANDARD.keys() & QISKIT_GATES.keys()))
def test_each_standard_gate_is_qiskits(name):
    angles, wires, build = STANDARD[name]
    values = [0.3, 1.1, -2.0, 0.5][:angles]
    steps = build(*values, *range(wires))
    rows, _ = _evolve([step for step in steps if step.wires], wires, wires, exact=False)
    ours = rows[:, 0] * np.exp(1j * sum(step.angle for step in steps if not step.wires))
    assert np.allclose(ours, Operator(QISKIT_GATES[name].base_class(*values)).reverse_qargs().data)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda circuit: circuit.reset(0), "'reset' is not a unitary gate"),
        (lambda circuit: circuit.rx(Parameter("t"), 0), "unbound parameter t"),
        (lambda circuit: circuit.append(HGate().control(1, annotated=False), [0, 1]), "cannot share a denominator"),
        (lambda circuit: circuit.append(random_clifford(2, seed=2), [0, 1]), "not real"),
    ],
)
def test_what_is_not_ours_is_refused(build, cause):
    circuit = QuantumCircuit(2)
    build(circuit)
    with pytest.raises(InputError, match=cause):
        synthesize(circuit)


def test_the_page_on_qiskit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(ROOT / "docs/qiskit.md")
