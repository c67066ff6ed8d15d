import cirq
import numpy as np
import pytest
import sympy

import thsynth
from manual import run_page
from support import ROOT, gates
from thsynth import Circuit, InputError
from thsynth.plugins.cirq import reduce_toffolis, to_cirq

A, B, C, D = QUBITS = cirq.LineQubit.range(4)


class Increment(cirq.ArithmeticGate):
    def registers(self):
        return [[2] * 3]

    def with_registers(self, *registers):
        raise NotImplementedError

    def apply(self, value):
        return value + 3


class ThreeControls(cirq.Gate):
    def _num_qubits_(self):
        return 4

    def _decompose_with_context_(self, qubits, context):
        (scratch,) = context.qubit_manager.qalloc(1)
        yield cirq.CCX(*qubits[:2], scratch), cirq.CCX(scratch, *qubits[2:]), cirq.CCX(*qubits[:2], scratch)
        context.qubit_manager.qfree([scratch])


CIRCUITS = {
    "plain": [cirq.H(A), cirq.CCX(A, B, C), cirq.CSWAP(C, A, D), cirq.CCZ(B, C, D), cirq.SWAP(A, B), cirq.CZ(A, D)],
    "control values": cirq.X(D).controlled_by(A, B, C, control_values=[0, (0, 1), 1]),
    "sum of products": cirq.Z.controlled(control_values=cirq.SumOfProducts([[0, 1], [1, 0]]))(A, B, C),
    "powers": [cirq.X(A) ** 0.5, cirq.X(A) ** -1.5, cirq.T(B), cirq.Z(B) ** 0.75, cirq.CX(A, B) ** 3],
    "shifted": [cirq.rx(np.pi)(A), cirq.rz(np.pi)(B), cirq.ry(np.pi / 2)(C), cirq.Y(D), cirq.Y(A)],
    "phase under control": cirq.global_phase_operation(-1).controlled_by(A, B),
    "decomposed up to phase": [(cirq.ISWAP**2)(A, B).controlled_by(C), (cirq.XX**1)(A, B).controlled_by(D)],
    "repeated": cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CCX(A, B, C), cirq.H(A)), repetitions=-3).with_tags("t"),
    "arithmetic": [cirq.H(D), Increment()(C, A, B)],
    "diagonal": cirq.DiagonalGate([0, np.pi, 0, 0, np.pi, np.pi, 0, np.pi])(B, A, C),
    "permutation": cirq.QubitPermutationGate([1, 2, 0])(A, B, C),
    "matrix": [cirq.MatrixGate(np.eye(4) - 0.5)(C, A), cirq.CX(A, B)],
    "paulis": cirq.X(A) * cirq.Z(B) * -1,
}


@pytest.mark.parametrize("name", CIRCUITS)
def test_a_circuit_is_what_cirq_says(name):
    circuit = cirq.Circuit(CIRCUITS[name])
    assert np.allclose(thsynth.read(circuit).matrix.to_numpy(), circuit.unitary())


def test_a_gate_with_scratch_qubits():
    reading = thsynth.read(cirq.Circuit([ThreeControls()(*QUBITS)] * 3))
    assert reading.operator.ancillas == 1
    thsynth.verify(cirq.X.controlled(3), reading)


def test_a_wide_circuit_comes_back_on_its_qubits():
    qubits = [*cirq.GridQubit.rect(3, 4), cirq.NamedQubit("carry")]
    circuit = cirq.Circuit([cirq.CCX(*qubits[:2], target) for target in qubits[2:]])
    result = thsynth.synthesize(circuit, jobs=1)
    assert {name for name, _ in result.circuit.signature.registers} == set(map(str, qubits))
    fewer = to_cirq(result, circuit)
    assert fewer.all_qubits() == set(qubits)
    assert toffolis(fewer) == 1
    thsynth.verify(circuit, fewer)


def test_an_erasure_runs_in_cirq_and_is_read_back():
    result = thsynth.synthesize(ThreeControls(), measure=True, strategy="sweep")
    circuit, start = to_cirq(result), cirq.testing.random_superposition(16, random_state=0)
    order = [*QUBITS, *circuit.all_qubits().difference(QUBITS)]
    for seed in range(4):
        run = cirq.Simulator(seed=seed).simulate(circuit, qubit_order=order, initial_state=np.kron(start, [1, 0]))
        assert cirq.allclose_up_to_global_phase(run.final_state_vector[::2], start[[*range(14), 15, 14]], atol=1e-6)
    assert thsynth.read(circuit).operator.measurements == 1
    thsynth.verify(ThreeControls(), circuit)


def toffolis(circuit):
    return sum(each.gate == cirq.CCX for each in circuit.all_operations())


def test_other_gates_stay():
    others = [
        cirq.rz(sympy.Symbol("t"))(A),
        cirq.Y(B).with_tags("mine"),
        cirq.ISWAP(C, D),
        cirq.global_phase_operation(1j),
    ]
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CCX(A, B, C), cirq.T(B)))
    circuit = cirq.Circuit(cirq.H(A), inner, others[0], cirq.CCX(A, B, D), others[1:])
    fewer = reduce_toffolis(circuit + cirq.measure(D, A, key="end"), jobs=1)
    assert toffolis(fewer) == 1
    assert {*others, cirq.T(B), cirq.measure(D, A, key="end")} < set(fewer.all_operations())
    assert fewer.are_all_measurements_terminal()
    assert np.allclose(*(cirq.resolve_parameters(each, {"t": 0.3}).unitary() for each in (circuit, fewer)))


def test_many_controls_take_no_qubit_unasked():
    qubits = cirq.LineQubit.range(6)
    circuit = cirq.Circuit([cirq.X(target).controlled_by(A, B, C) for target in qubits[3:]], cirq.T(A))
    fewer = reduce_toffolis(circuit, jobs=1, time_limit=10)
    assert fewer.all_qubits() == set(qubits)
    assert 0 < toffolis(fewer) < 9
    assert np.allclose(fewer.unitary(), circuit.unitary())


def test_an_and_is_erased_after_a_rotation():
    scratch = cirq.ops.CleanQubit(7)
    circuit = cirq.Circuit(cirq.CCX(A, B, scratch), cirq.rz(0.3)(scratch), cirq.CCX(A, B, scratch))
    assert reduce_toffolis(circuit, strategy="sweep") is circuit
    fewer = reduce_toffolis(circuit, measure=True, ancillas=0, strategy="sweep")
    assert (toffolis(fewer), len(fewer.all_qubits())) == (1, 3)
    for seed in range(3):
        ends = (cirq.Simulator(seed=seed).simulate(cirq.H.on_each(A, B) + each) for each in (circuit, fewer))
        assert cirq.allclose_up_to_global_phase(*(end.final_state_vector for end in ends), atol=1e-6)


def test_gates_that_were_kept_from_a_file_are_not_lost():
    source = thsynth.Source(b"qreg q[1]; t q[0];", keep_other_gates=True)
    with pytest.raises(InputError, match="keeps the gate 't' of another format"):
        to_cirq(thsynth.synthesize(thsynth.read(source), keep_other_gates=True))


def test_a_circuit_that_is_read_as_a_matrix_says_what_it_drops():
    reading = thsynth.read(cirq.Circuit(CIRCUITS["matrix"], cirq.measure(A, B)))
    assert "dropped 1 final measurement" in reading.notes


def test_idle_wires_and_k():
    circuit = Circuit(3, gates("k 0 2"))
    assert np.allclose(to_cirq(circuit).unitary(), circuit.matrix().to_numpy())


@pytest.mark.parametrize(
    ("operations", "message"),
    [
        ([cirq.X(A), cirq.bit_flip(0.1)(A)], "moment 1: 'bit_flip.*' is not a unitary gate"),
        (cirq.X(A) ** sympy.Symbol("t"), "unbound parameter t"),
        (cirq.IdentityGate(qid_shape=[3])(cirq.LineQid(0, 3)), "3 levels"),
        ([cirq.measure(A, B, key="m"), cirq.X(C).with_classical_controls("m")], "one key, of one qubit"),
        ([cirq.I.on_each(cirq.LineQubit.range(11)), cirq.MatrixGate(np.eye(4) - 0.5)(A, B)], "only a matrix"),
    ],
)
def test_bad_input(operations, message):
    with pytest.raises(InputError, match=message):
        thsynth.read(cirq.Circuit(operations))


def test_too_few_qubits_to_write_on():
    with pytest.raises(InputError, match="3 data wires, and `like` names 2"):
        to_cirq(Circuit(3), [A, B, B])


def test_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(ROOT / "docs/libraries.md", section="Cirq")


def test_the_transformer_keeps_a_global_phase():
    fewer = reduce_toffolis(cirq.Circuit(cirq.CCX(A, B, C), cirq.global_phase_operation(1j), cirq.CCX(A, B, C)), jobs=1)
    assert cirq.CCX not in [each.gate for each in fewer.all_operations()]
    assert np.allclose(fewer.unitary(), 1j * np.eye(8))
