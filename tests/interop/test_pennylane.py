import numpy as np
import pennylane as qml
import pytest
from pennylane.tape import QuantumScript

import thsynth
from manual import run_page
from support import ROOT
from thsynth import InputError
from thsynth.plugins.pennylane import reduce_toffolis, to_pennylane

TAPES = {
    "plain": [qml.H(2), qml.Toffoli([2, 0, 1]), qml.CSWAP([1, 0, 3]), qml.CCZ([1, 2, 3]), qml.CZ([0, 3]), qml.X(1)],
    "control values": [qml.MultiControlledX([3, 1, 0, 2], control_values=[0, 1, 0], work_wires=[7])],
    "rotations": [qml.RX(np.pi, 0), qml.RZ(np.pi, 1), qml.RY(np.pi / 2, 0), qml.S(1) ** 2, qml.GlobalPhase(np.pi)],
    "phase under control": [qml.ctrl(qml.GlobalPhase(np.pi / 2), [0, 1]), qml.ControlledPhaseShift(np.pi / 2, [0, 1])],
    "adjoint and product": [qml.adjoint(qml.prod(qml.H(0), qml.Toffoli([0, 1, 2]))), qml.X(0) ** 0.5, qml.SX(0)],
    "sign": [qml.FlipSign([1, 0, 1], [0, 1, 2]), qml.GroverOperator([0, 1, 2])],
    "comparator": [qml.IntegerComparator(5, wires=range(4))],
    "adder": [qml.Adder(-3, [2, 0, 1])],
    "sum": [qml.OutAdder([0, 1], [2], [3, 4, 5])],
    "product": [qml.OutMultiplier([0, 1], [2, 3], [4, 5, 6])],
    "select": [qml.Select([qml.X(2), qml.Z(2), qml.CNOT([2, 3])], [0, 1])],
    "look-up": [qml.QROM([[0, 1], [1, 1], [1, 0], [0, 0]], [0, 1], [2, 3], None)],
    "diagonal": [qml.DiagonalQubitUnitary([1, -1, -1, -1, 1, 1, 1, -1], [1, 0, 2])],
    "permutation": [
        qml.QubitUnitary(np.eye(8)[[3, 0, 7, 1, 2, 6, 5, 4]], [2, 0, 1]),
        qml.Permute([1, 2, 0], [0, 1, 2]),
    ],
    "matrix": [qml.QubitUnitary(np.eye(4) - 0.5, [2, 0]), qml.CNOT([0, 1])],
}


@pytest.mark.parametrize("name", TAPES)
def test_a_tape_is_what_pennylane_says(name):
    tape = QuantumScript(TAPES[name])
    assert np.allclose(thsynth.read(tape).matrix.to_numpy(), qml.matrix(tape, wire_order=sorted(tape.wires)))


def test_a_qnode_comes_back_on_its_wires():
    @qml.qnode(device := qml.device("default.qubit"))
    def circuit():
        qml.H("b"), qml.X("a")
        for target in range(10):
            qml.Toffoli(["b", "a", target])
        return qml.probs(["a", "b", 9])

    result = thsynth.synthesize(circuit, jobs=1)
    assert [name for name, _ in result.circuit.signature.registers][:3] == ["b", "a", "0"]
    assert result.toffolis == 1
    assert np.allclose(qml.execute([to_pennylane(result, circuit)], device)[0], circuit())


def test_an_erasure_runs_in_pennylane():
    result = thsynth.synthesize(qml.MultiControlledX(range(4)), measure=True, strategy="sweep")
    assert result.circuit.measurements == 1
    start = np.arange(16) / np.linalg.norm(np.arange(16))
    tape = QuantumScript([qml.StatePrep(start, range(4)), *to_pennylane(result)], [qml.density_matrix(range(4))])
    end = start[[*range(14), 15, 14]]
    assert np.allclose(qml.execute([tape], qml.device("default.qubit"))[0], np.outer(end, end))


def test_an_erasure_on_an_allocated_wire_is_read():
    def three_controls():
        with qml.allocate(1, state="zero", restored=True) as (scratch,):
            qml.TemporaryAND([0, 1, scratch])
            qml.Toffoli([scratch, 2, 3])
            qml.H(scratch)
            qml.cond(qml.measure(scratch, reset=True), qml.CZ)([0, 1])

    thsynth.verify(qml.MultiControlledX(range(4)), qml.tape.make_qscript(three_controls)())


def test_work_wires_start_at_0():
    adder = qml.SemiAdder(range(3), range(3, 6), work_wires=[6, 7])
    result = thsynth.synthesize(adder, measure=True, strategy="sweep")
    assert (result.toffolis, result.assumes) == (2, ())
    tape = QuantumScript(
        [qml.BasisState(np.array([0, 1, 1, 0, 1, 1]), range(6)), *to_pennylane(result, adder)], [qml.probs(range(8))]
    )
    assert qml.execute([tape], qml.device("default.qubit"))[0][0b011_110_00] == pytest.approx(1)


def test_the_transform_keeps_values_and_gradients():
    @qml.qnode(qml.device("default.qubit"))
    def circuit(angles):
        qml.RY(angles[0], "b"), qml.H("a"), qml.RX(angles[1], "z")
        qml.Toffoli(["a", "b", "y"])
        qml.CRZ(angles[2], ["a", "b"])
        qml.Toffoli(["a", "b", "z"])
        qml.H("a")
        return qml.probs()

    fewer, angles = reduce_toffolis(circuit, jobs=1), qml.numpy.array([0.7, 0.0, 0.4])
    assert [each.name for each in qml.workflow.construct_tape(fewer)(angles).operations].count("Toffoli") == 1
    assert np.allclose(fewer(angles), circuit(angles))
    assert np.allclose(qml.jacobian(fewer)(angles), qml.jacobian(circuit)(angles))


def test_the_transform_erases_an_allocated_wire_among_the_users_measurements():
    @qml.qnode(qml.device("default.qubit"), mcm_method="tree-traversal")
    def circuit():
        qml.H(0), qml.H(1), qml.H(2)
        with qml.allocate(1, state="zero", restored=True) as (scratch,):
            qml.TemporaryAND([0, 1, scratch])
            qml.RZ(0.9, scratch)
            qml.adjoint(qml.TemporaryAND([0, 1, scratch]))
        qml.cond(qml.measure(2), qml.H)(0)
        return qml.probs([0, 1])

    fewer = reduce_toffolis(circuit, measure=True, strategy="sweep")
    assert [each.name for each in qml.workflow.construct_tape(fewer)().operations].count("Toffoli") == 1
    assert np.allclose(fewer(), circuit())


def test_the_transform_keeps_a_global_phase():
    tape = QuantumScript([qml.Toffoli([0, 1, 2]), qml.GlobalPhase(0.3), qml.Toffoli([0, 1, 2])])
    (fewer,), _ = reduce_toffolis(tape, jobs=1)
    assert "Toffoli" not in [each.name for each in fewer.operations]
    assert np.allclose(qml.matrix(fewer, wire_order=range(3)), np.exp(-0.3j) * np.eye(8))


@pytest.mark.parametrize("fence", [qml.Snapshot(), qml.Barrier()], ids=["snapshot", "barrier"])
def test_no_gate_passes_what_stands_for_all_wires(fence):
    toffoli = qml.Toffoli([0, 1, 2])
    (fewer,), _ = reduce_toffolis(QuantumScript([toffoli, fence, toffoli, toffoli, toffoli]), jobs=1)
    assert [each.name for each in fewer.operations] == ["Toffoli", fence.name, "Toffoli"]


def test_a_kept_gate_finds_its_work_wire_clean():
    kept = qml.ctrl(qml.RX(0.3, 4), [0, 1, 2], work_wires=[3], work_wire_type="zeroed")
    toffolis = [qml.Toffoli([5, 6, 3]), qml.CNOT([3, 7]), qml.Toffoli([5, 6, 3])]
    (other,) = thsynth.synthesize(QuantumScript([*toffolis, kept]), keep_other_gates=True, strategy="sweep").others
    assert (other.wires, other.diagonal, other.source) == ((0, 1, 2, 4, 3), (0, 1, 2), kept)


def test_pennylanes_arrays_are_still_arrays():
    assert thsynth.read(qml.numpy.array([[0, 1], [1, 0]])).matrix.qubits == 1


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (QuantumScript([qml.X(0), qml.BitFlip(0.1, 0)]), "operation 1: 'BitFlip' is not a unitary gate"),
        (qml.RX([0.1, 0.2], 0), "batch of parameters"),
        (qml.StatePrep([0, 1], 0), "StatePrep is no gate"),
        (qml.DiagonalQubitUnitary([1, 2, -0.5, 1], [0, 1]), "not unitary"),
        (qml.QNode(lambda angle: qml.state(), qml.device("default.qubit")), "needs arguments"),
        (QuantumScript([qml.Identity(range(11)), qml.QubitUnitary(np.eye(4) - 0.5, [0, 1])]), "only a matrix"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_input(value, message):
    with pytest.raises(InputError, match=message):
        thsynth.read(value)


def test_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(ROOT / "docs/libraries.md", section="PennyLane")
