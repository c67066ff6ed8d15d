"""The pass, and the plugins for Qiskit's transpiler."""

import random
import warnings

import numpy as np
import pytest
from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Gate, Parameter, SessionEquivalenceLibrary
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import (
    BitFlipOracleGate,
    GlobalPhaseGate,
    MCXGate,
    PhaseOracleGate,
    UnitaryGate,
)
from qiskit.quantum_info import (
    Operator,
    Statevector,
    random_statevector,
    random_unitary,
)
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig
from qiskit_aer import AerSimulator

from manual import run_page
from support import ROOT, TOFFOLI, dense
from thsynth import InputError, VerificationError, algebra
from thsynth.plugins.qiskit import ReduceToffolis, _exact
from thsynth.plugins.qiskit._transpiler import UnitarySynthesis

BASIS = ["x", "cx", "ccx", "h"]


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


@pytest.mark.parametrize(
    ("unitary", "options", "reason"),
    [
        (random_unitary(8, seed=1).data, {}, "not real"),
        (Operator(MCXGate(3)).data, {"basis_gates": BASIS}, "ancilla"),
        (1j * TOFFOLI.to_numpy(), {"config": {"strict": True}}, "strict.*global phase"),
        (dense(3, 12, 1).to_numpy(), {"basis_gates": ["u", "cx"]}, "rotations"),
    ],
)
def test_the_plugin_declines_with_the_reason(unitary, options, reason):
    with pytest.warns(UserWarning, match=reason):
        assert UnitarySynthesis().run(unitary, **options) is None


def test_with_rotations_the_plugin_acts_only_where_it_saves_cx():
    circuit = QuantumCircuit(4)
    circuit.unitary(TOFFOLI.to_numpy(), [0, 1, 2])
    circuit.unitary(random_unitary(4, seed=1), [2, 3])
    with warnings.catch_warnings(action="error", category=UserWarning):
        ours = transpile(circuit, basis_gates=["u", "cx"], unitary_synthesis_method="thsynth")
    assert ours.count_ops()["cx"] <= 6 + 3
    assert Operator(ours) == Operator(circuit)


def foreign(circuit):
    ours = {"x", "cx", "ccx", "h", "z", "cz", "ccz", "swap", "cswap", "ccx_o1"}
    return sorted(repr((each.operation, each.qubits, each.clbits)) for each in circuit.data if each.name not in ours)


@pytest.mark.parametrize("seed", range(5))
def test_the_pass_keeps_the_operator_and_the_foreign_gates(seed):
    rng = random.Random(seed)
    circuit = QuantumCircuit(QuantumRegister(2, "a"), QuantumRegister(3, "b"), global_phase=0.3)
    for _ in range(4):
        a, b, c, d, e = rng.sample(range(5), 5)
        circuit.ccx(a, b, c, ctrl_state=1)
        circuit.rz(0.1, e)
        circuit.ccx(a, b, d, ctrl_state=1)
        getattr(circuit, rng.choice(["ccz", "cswap"]))(*rng.sample(range(4), 3))
        circuit.t(a)
        circuit.ch(b, c)
    result = ReduceToffolis()(circuit)
    assert Operator(result) == Operator(circuit)
    assert (result.qregs, foreign(result)) == (circuit.qregs, foreign(circuit))
    assert sum(len(each.qubits) == 3 for each in result.data) <= 8


def test_the_pass_works_around_measurement_and_control_flow():
    bits = ClassicalRegister(1, "c")
    circuit = QuantumCircuit(QuantumRegister(40, "r"), bits)
    circuit.ccx(0, 1, 2)
    circuit.measure(30, 0)
    circuit.ccx(0, 1, 3)
    with circuit.if_test((bits, 1)):
        circuit.ccx(0, 1, 2)
        circuit.t(0)
        circuit.ccx(0, 1, 2)
    circuit.ccx(0, 1, 2)
    circuit.barrier()
    circuit.ccx(0, 1, 2)
    circuit.rx(Parameter("t"), 2)
    result = ReduceToffolis()(circuit)
    names = [each.name for each in result.data if each.name not in ("cx", "x", "h")]
    assert sorted(names[:2]) == ["ccx", "measure"]
    assert names[2:] == ["if_else", "ccx", "barrier", "ccx", "rx"]
    assert [each.operation.blocks[0].count_ops() for each in result.data if each.name == "if_else"] == [{"t": 1}]
    assert (result.cregs, result.parameters) == (circuit.cregs, circuit.parameters)


def test_the_pass_keeps_variables_boxes_and_breaks():
    flag = expr.Var.new("flag", types.Bool())

    def with_toffolis(number):
        circuit = QuantumCircuit(3, 1, name="mine", metadata={"a": 1})
        circuit.add_var(flag, True)
        circuit.append(GlobalPhaseGate(0.3))
        for _ in range(number):
            circuit.ccx(0, 1, 2)
        with circuit.while_loop(flag):
            for _ in range(number):
                circuit.ccx(0, 1, 2)
            with circuit.box():
                circuit.measure([0, 1, 2], [0, 0, 0])
            circuit.store(flag, circuit.clbits[0])
            circuit.break_loop()
        return circuit

    result = ReduceToffolis()(with_toffolis(2))
    assert (result, result.name, result.metadata) == (with_toffolis(0), "mine", {"a": 1})


def test_the_pass_opens_composite_gates_and_many_controls_only_to_save():
    part = QuantumCircuit(4)
    part.ccx(0, 1, 2)
    part.ccx(0, 1, 3)
    circuit = QuantumCircuit(6)
    circuit.mcx([0, 1, 2, 3, 4], 5)
    assert ReduceToffolis()(circuit) == circuit
    circuit.append(part.to_gate(), [5, 1, 2, 3])
    result = ReduceToffolis()(circuit)
    assert Operator(result) == Operator(circuit)
    assert result.count_ops().get("ccx", 0) + 7 * result.count_ops().get("mcx", 0) <= 8


@pytest.mark.parametrize(
    ("keywords", "toffolis", "qubits"),
    [({"measure": True}, 2, 7), ({"measure": True, "declared": True, "ancillas": 0}, 2, 5), ({"ancillas": 1}, 4, 5)],
)
def test_the_pass_erases_ands_past_a_rotation(keywords, toffolis, qubits):
    circuit = QuantumCircuit(QuantumRegister(3, "anc"), AncillaRegister(2, "work"))
    for wires in [(0, 1, 3), (2, 3, 4), None, (2, 3, 4), (0, 1, 3)]:
        circuit.ccx(*wires) if wires else circuit.rz(0.3, 4)
    result = ReduceToffolis(**keywords, strategy="commuting")(circuit)
    assert (result.count_ops()["ccx"], result.num_qubits) == (toffolis, qubits)
    start = random_statevector(8, seed=1)
    probe = result.copy_empty_like()
    probe.set_statevector(Statevector.from_int(0, 2 ** (qubits - 3)).tensor(start))
    probe.compose(result, inplace=True)
    probe.save_statevector(pershot=True)
    end = Statevector.from_int(0, 2 ** (qubits - 3)).tensor(start).evolve(circuit, range(5))
    states = AerSimulator(method="statevector").run(probe, shots=12, seed_simulator=1).result().data()["statevector"]
    assert all(state.equiv(end) for state in states)


@pytest.mark.parametrize("level", [0, 2])
def test_with_u_and_cx_the_init_stage_costs_no_more_than_qiskit(level):
    def cx(circuit, **options):
        return transpile(circuit, basis_gates=["u", "cx"], optimization_level=level, **options).count_ops()["cx"]

    circuit = QuantumCircuit(10)
    circuit.mcx(list(range(5)), 5)
    assert cx(circuit, init_method="thsynth") <= cx(circuit)
    twice = QuantumCircuit(4)
    twice.ccx(0, 1, 2)
    twice.ccx(0, 1, 3)
    assert cx(twice, init_method="thsynth") < cx(twice)


@pytest.mark.parametrize("keywords", [{"garbage": [0]}, {"gate_set": "k"}, {"speed": 1}, {"time_limit": 0}])
def test_the_pass_refuses_bad_keywords(keywords):
    with pytest.raises(InputError):
        ReduceToffolis(**keywords)


FORMULA = "(a | ~b | c) & (b | d | ~a) & (c ^ d)"


@pytest.mark.parametrize(("spare", "is_clean"), [(3, True), (1, True), (1, False)])
@pytest.mark.parametrize(
    "gate",
    [
        MCXGate(4),
        UnitaryGate(1j * Operator(MCXGate(3, ctrl_state=1)).data),
        BitFlipOracleGate(FORMULA, var_order=["d", "a", "c", "b"]),
        BitFlipOracleGate("a & ~b & c & d"),
        PhaseOracleGate(FORMULA),
        PhaseOracleGate("~(a & ~b & c & d)"),
    ],
    ids=lambda gate: gate.name,
)
def test_high_level_synthesis_with_clean_or_dirty_ancillas(gate, spare, is_clean):
    circuit = QuantumCircuit(gate.num_qubits + spare)
    circuit.append(gate, range(gate.num_qubits))
    config = HLSConfig(**{gate.name: [("thsynth", {"seed": 1})]})
    result = HighLevelSynthesis(config, qubits_initially_zero=is_clean)(circuit)
    assert set(result.count_ops()) <= set(BASIS)
    qubits = gate.num_qubits if is_clean else circuit.num_qubits
    assert np.allclose(leading_block(result, qubits), leading_block(circuit, qubits))


def test_high_level_synthesis_declines_with_no_ancilla():
    circuit = QuantumCircuit(4)
    circuit.mcx([0, 1, 2], 3)
    with pytest.warns(UserWarning, match="needs an ancilla"):
        assert HighLevelSynthesis(HLSConfig(mcx=["thsynth"]))(circuit) == circuit


@pytest.mark.parametrize("level", [0, 2])
def test_the_init_stage(level):
    circuit = QuantumCircuit(7)
    circuit.h(range(5))
    circuit.barrier(range(5))  # Qiskit takes a qubit as clean until its first gate.
    circuit.mcx([0, 1, 2], 3, ctrl_state=3)
    circuit.mcx([0, 1, 2], 4, ctrl_state=3)
    circuit.t(4)
    result = transpile(circuit, basis_gates=[*BASIS, "t"], init_method="thsynth", optimization_level=level)
    assert result.count_ops()["ccx"] <= 4
    assert np.allclose(leading_block(result, 5), leading_block(circuit, 5))


def test_the_page_on_qiskit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(ROOT / "docs/qiskit.md")


def test_the_init_stage_keeps_a_gate_that_only_has_an_equivalence():
    own, meaning, circuit = Gate("only_equivalent", 1, []), QuantumCircuit(1), QuantumCircuit(1)
    meaning.h(0)
    circuit.append(own, [0])
    SessionEquivalenceLibrary.add_equivalence(own, meaning)
    assert Operator(transpile(circuit, basis_gates=["u", "cx"], init_method="thsynth")) == Operator(meaning)


def test_the_gates_for_many_controls_are_proved(monkeypatch):
    circuit = QuantumCircuit(42)
    circuit.mcx(list(range(40)), 40)
    lowering = HighLevelSynthesis(HLSConfig(mcx=["thsynth"]))
    assert lowering(circuit).count_ops()["ccx"] == 77
    _exact._proved_controlled_x.cache_clear()
    right = algebra.controlled_x
    monkeypatch.setattr(algebra, "controlled_x", lambda controls, *wires: right(controls[1:], *wires))
    with pytest.raises(VerificationError):
        lowering(circuit)
