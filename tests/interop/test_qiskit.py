"""Conversion to Qiskit, and the reading of its circuits."""

import random

import numpy as np
import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    BitFlipOracleGate,
    CUGate,
    HGate,
    PauliEvolutionGate,
    PermutationGate,
    SGate,
    SwapGate,
    XGate,
    ZGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_statevector,
)
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from support import TOFFOLI, dense, gates, read_text
from thsynth import Circuit, InputError, LimitError, synthesize, verify
from thsynth.plugins.qiskit import from_qiskit, to_qiskit
from thsynth.plugins.readers._circuits.cursor import Cursor
from thsynth.plugins.readers._circuits.simulation import evolve, identity
from thsynth.plugins.readers._circuits.standard import look_up

QISKIT_GATES = get_standard_gate_name_mapping()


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
    assert np.allclose(Operator(to_qiskit(result.circuit)).data[:16, :16], Operator(circuit).data)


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


@pytest.mark.parametrize("name", sorted(QISKIT_GATES.keys() - {"measure", "reset", "delay", "global_phase"}))
def test_each_standard_gate_is_qiskits(name):
    angles, wires, build = look_up(name, QISKIT_GATES[name].num_qubits)
    values = [0.3, 1.1, -2.0, 0.5][:angles]
    rows, _ = evolve(build(*values, *range(wires)), identity(wires, wires, False), wires, Cursor(lambda: None))
    assert np.allclose(rows[:, 0], Operator(QISKIT_GATES[name].base_class(*values)).reverse_qargs().data)


def assert_reads_as(value, operator):
    assert np.allclose(from_qiskit(value).matrix.to_numpy(), operator.reverse_qargs().data)


@pytest.mark.parametrize("seed", range(6))
def test_a_layout_is_undone(seed):
    circuit = QuantumCircuit(4)
    circuit.h(3)
    circuit.ccx(0, 1, 3)
    circuit.swap(0, 2)
    circuit.cx(2, 1)
    line = {"coupling_map": CouplingMap.from_line(4 + seed % 2), "basis_gates": ["u", "cx"]} if seed else {}
    routed = transpile(circuit, seed_transpiler=seed, optimization_level=2 - seed % 3, **line)
    assert_reads_as(routed, Operator.from_circuit(routed))
    if routed.num_qubits == 4:
        verify(circuit, routed)


@pytest.mark.parametrize(
    "gate",
    [
        CUGate(np.pi, np.pi, 0, np.pi).control(1, annotated=False),
        CUGate(np.pi, 0, 0, np.pi).control(2, ctrl_state=1, annotated=True),
        SGate().power(2, annotated=True).control(1, annotated=True).control(2, ctrl_state=2, annotated=True),
        PermutationGate([1, 2, 0]).inverse(annotated=True),
        SwapGate().control(2, ctrl_state=2, annotated=False),
        ZGate().control(3, annotated=False),
        BitFlipOracleGate("a & ~b | c"),
    ],
    ids=lambda gate: gate.name,
)
def test_controlled_and_annotated_gates(gate):
    assert_reads_as(gate, Operator(gate))


def test_a_constant_loop_is_unrolled():
    circuit = QuantumCircuit(2)
    with circuit.for_loop(range(4)) as index:
        circuit.p(np.pi * index, 0)
        circuit.cx(0, 1)
        circuit.h(0)
    expected = "cx 0 1; h 0; h 0; x 0; h 0; cx 0 1; h 0"
    assert from_qiskit(circuit).matrix == Circuit(2, gates(expected) * 2).matrix()


def test_an_ancilla_register_declares_constants():
    reading = from_qiskit(QuantumCircuit(QuantumRegister(2, "x"), AncillaRegister(1, "work")))
    assert reading.operator.qubits == 3
    assert reading.declared.constants == ((2, 0),)


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_a_wide_export_with_many_controls_reads_back(dumps):
    circuit = QuantumCircuit(30)
    circuit.mcx([3, 9, 20], 1)
    circuit.mcx([0, 1, 2, 3, 4], 29, ctrl_state=5)
    circuit.ccz(4, 5, 6)
    circuit.cswap(7, 8, 9)
    read = read_text(dumps(circuit)).operator
    assert read.toffolis == 3 + 7 + 1 + 1
    verify(from_qiskit(circuit), read)


def test_a_wide_circuit_with_a_foreign_gate_points_to_the_pass():
    circuit = QuantumCircuit(11)
    circuit.h(0)
    circuit.t(0)
    circuit.x(range(11))
    with pytest.raises(LimitError, match=r"instruction 1: the gate 't'.*keep-other-gates"):
        from_qiskit(circuit)


ERASING = Circuit(4, gates("h 0; ccx 0 1 4; ccx 4 2 3; h 4; measure 4; if_cz 4 0 1; if_x 4 4 ; h 1") * 2, 1)


@pytest.mark.parametrize("seed", range(4))
def test_measurement_in_a_simulator(seed):
    unitary = Circuit(4, gates("h 0; ccx 0 1 4; ccx 4 2 3; ccx 0 1 4; h 1") * 2, 1)
    start = Statevector.from_label("0").tensor(random_statevector(16, seed=seed))
    converted = to_qiskit(ERASING)
    circuit = converted.copy_empty_like()
    circuit.set_statevector(start)
    circuit.compose(converted, inplace=True)
    circuit.save_statevector(pershot=True)
    result = AerSimulator(method="statevector").run(circuit, shots=12, seed_simulator=seed).result()
    assert len(result.get_counts()) == 2
    assert all(state.equiv(start.evolve(to_qiskit(unitary))) for state in result.data()["statevector"])


def test_measurement_reads_back():
    assert from_qiskit(to_qiskit(ERASING)).operator == ERASING
    assert read_text(qasm3.dumps(to_qiskit(ERASING))).operator == ERASING


def test_to_qiskit_takes_a_result_and_refuses_anything_else():
    assert to_qiskit(synthesize(TOFFOLI)).count_ops() == {"ccx": 1}
    with pytest.raises(InputError, match="takes a Circuit"):
        to_qiskit(TOFFOLI)


def test_a_result_with_other_gates_converts_whole():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    circuit.cry(0.3, 0, 1)
    assert Operator(to_qiskit(synthesize(circuit, keep_other_gates=True))).equiv(Operator(circuit))


@pytest.mark.parametrize("basis", [["h", "s", "sdg", "t", "tdg", "x", "cx"], ["u", "cx"], ["rz", "sx", "x", "ecr"]])
@pytest.mark.parametrize("level", [1, 2])
def test_a_transpiled_circuit_is_read_as_toffolis(basis, level):
    rng, circuit = random.Random(level), QuantumCircuit(6)
    for _ in range(12):
        circuit.ccx(*rng.sample(range(6), 3))
        circuit.cx(*rng.sample(range(6), 2))
    read = from_qiskit(transpile(circuit, basis_gates=basis, optimization_level=level, seed_transpiler=1)).operator
    assert np.allclose(read.matrix().to_numpy(), Operator(circuit).reverse_qargs().data)
    assert read.toffolis <= 14


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda circuit: (circuit.measure_all(), circuit.reset(0)), "a reset of a measured data qubit"),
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


@pytest.mark.parametrize("name", ["delay", "barrier", "box", "reset", "measure", "for_loop", "if_else"])
def test_a_gate_is_not_taken_by_its_name(name):
    part, whole = QuantumCircuit(3, name=name), QuantumCircuit(3)
    part.ccx(0, 1, 2)
    whole.append(part.to_gate(), range(3))
    assert from_qiskit(whole).matrix == TOFFOLI


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_an_evolution_is_not_taken_for_its_trotter_step():
    gate = PauliEvolutionGate(SparsePauliOp(["XY", "YI"]), np.pi / 8**0.5)
    assert np.allclose(from_qiskit(gate).matrix.to_numpy(), Operator(gate).reverse_qargs().data)


def test_a_parameter_is_bound_under_a_control():
    turn, circuit = QuantumCircuit(1), QuantumCircuit(2)
    turn.ry(Parameter("p"), 0)
    circuit.append(turn.to_gate().control(1, annotated=False), [0, 1])
    bound = circuit.assign_parameters([np.pi])
    assert np.allclose(from_qiskit(bound).matrix.to_numpy(), Operator(bound).reverse_qargs().data)
