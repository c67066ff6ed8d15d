"""Each checker by itself and all together, on sound circuits and on damaged ones."""

import contextlib
import random
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from support import TOFFOLI, circuit_array, gates, many_controls
from thsynth import (
    Circuit,
    Function,
    Gate,
    InputError,
    Isometry,
    Network,
    Permutation,
    UndecidedError,
    VerificationError,
)
from thsynth._compiled import _STEPS_WORTH_LOADING
from thsynth._deciders import check, claims, cuts, proving
from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.moves import check_moves
from thsynth._proof.dense import check_dense
from thsynth._proof.graph import DATA, Graph
from thsynth._proof.windows import check_windows, new_marks
from thsynth.algebra import Product, controlled_x, controlled_z

SIZES = {"x": 1, "h": 1, "cx": 2, "ccx": 3}
CLASSICAL = ["x", "cx", "ccx"]
MINUS = gates("x 0; h 0") * 4
REFUTERS = [proving.by_random_inputs, proving.by_amplitudes]
PROVERS = [proving.by_tables, proving.by_structure, *REFUTERS]


def budget():
    return Budget(2_000_000, lambda: None)


def sample(rng, qubits, length, names):
    return [Gate(name, rng.sample(range(qubits), SIZES[name])) for name in rng.choices(names, k=length)]


def erased(a, b, wire):
    return gates(f"h {wire}; measure {wire}; if_cz {wire} {a} {b}; if_x {wire} {wire}")


def measured(steps, spare, rng=None):
    """The same operator, with ANDs erased by measurement and each H as a gadget; with `rng`, half of them."""
    for gate in steps:
        *controls, t = gate.wires
        if gate.name not in ("ccx", "h") or (rng and rng.random() < 0.5):
            yield gate
        elif controls:
            yield from [Gate.flip(*controls, spare), Gate.flip(spare, t), *erased(*controls, spare)]
        else:
            yield from gates(f"h {spare}; h {t}; cx {spare} {t}; measure {t}; if_x {t} {spare}; if_x {t} {t}")
            yield from gates(f"cx {spare} {t}; cx {t} {spare}")


def adder(bits, roundabout=False):
    """Adds wires 2, 4, ... and the carry on wire 0 to wires 1, 3, ..."""
    up, down = [], []
    for c, b, a in ((wire, wire + 1, wire + 2) for wire in range(0, 2 * bits, 2)):
        # A controlled swap is three Toffolis in either order, so any one of them is the other five.
        carry = gates(f"ccx {c} {a} {b}; ccx {c} {b} {a}") * 3
        up += gates(f"cx {a} {b}; cx {a} {c}") + (carry[:5] if roundabout else carry[5:])
        down[:0] = gates(f"ccx {c} {b} {a}; cx {a} {c}; cx {c} {b}")
    return Circuit(2 * bits + 1, up + down)


def dropping_each(circuit):
    for index in range(len(circuit)):
        with contextlib.suppress(InputError):  # A correction needs its measurement.
            yield Circuit(circuit.qubits, circuit.gates[:index] + circuit.gates[index + 1 :], circuit.ancillas)


def classically(circuit, state):
    bits = [state >> bit & 1 for bit in reversed(range(circuit.qubits))] + [0] * circuit.ancillas
    for gate in circuit:
        bits[gate.wires[-1]] ^= all(bits[wire] for wire in gate.wires[:-1])
    return bits


def witness(spec, result, match=None):
    with pytest.raises(VerificationError, match=match) as caught:
        check(spec, result)
    return caught.value.state


def outcome_arrays(circuit):
    """The leading block for each set of outcomes, times √2 for each, in floating point."""
    width = circuit.width + circuit.measurements
    steps, record = [], {}
    for gate in circuit:
        first, *rest = gate.wires
        if gate.name == "measure":
            record[first] = circuit.width + sum(each.wires[-1] >= circuit.width for each in steps)
            steps.append(Gate.flip(first, record[first]))
        elif gate.name.startswith("if_"):
            turn = [Gate.of("h", rest[-1])] * gate.name.endswith("z")
            steps += [*turn, Gate.flip(record[first], *rest), *turn]
        else:
            steps.append(gate)
    for outcomes in range(2**circuit.measurements):
        undo = [Gate.flip(wire) for wire in range(circuit.width, width) if outcomes >> wire - circuit.width & 1]
        yield circuit_array(Circuit.of(circuit.qubits, steps + undo)) * 2 ** (circuit.measurements / 2)


def random_pair(seed):
    rng = random.Random(seed)
    qubits, names = rng.randint(3, 5), CLASSICAL + ["ccx", "h"] * rng.randrange(2)
    spec = Circuit(qubits, sample(rng, qubits, rng.randint(1, 12), names))
    steps = list(Product.from_circuit(spec).circuit() if rng.random() < 0.6 else spec)
    if rng.random() < 0.5:
        steps = list(measured(steps, qubits, rng))
    damage = rng.randrange(6)
    place = rng.randint(0, len(steps))
    if damage == 0:
        steps[place : place + 1] = [gate for gate in steps[place : place + 1] if gate.name == "measure"]
    elif damage < 3:
        steps[place:place] = MINUS if damage == 1 else sample(rng, qubits + 1, 1, names)
    if rng.random() < 0.2:
        spec = Circuit.of(qubits, measured(spec, qubits, rng))
    return spec, Circuit.of(qubits, steps)


def densely_equal(spec, result):
    with contextlib.suppress(VerificationError):
        check_dense(spec, result, lambda: None)
        return True
    return False


def test_the_dense_checker_agrees_with_floating_point():
    verdicts = Counter()
    for spec, result in map(random_pair, range(150)):
        if not spec.measurements and result.measurements <= 2:
            wanted, signs = circuit_array(spec), (1, -1) if result.measurements else (1,)
            truth = all(any(np.allclose(sign * each, wanted) for sign in signs) for each in outcome_arrays(result))
            assert densely_equal(spec, result) == truth
            verdicts[truth, result.measurements > 0] += 1
    assert len(verdicts) == 4


def test_no_wide_checker_contradicts_the_dense_one():
    decided = Counter()
    for seed in range(160):
        spec, result = random_pair(seed)
        truth, claim = densely_equal(spec, result), claims.equality_claim(result, spec)
        for prover in [*PROVERS, check_moves]:
            with contextlib.suppress(Exhausted):
                found = prover(spec, result, budget()) if prover is check_moves else prover(claim, budget())
                assert (found is None) == truth, (seed, prover)
                decided[prover, truth] += 1
                if found and not spec.measurements + result.measurements:
                    assert not np.allclose(circuit_array(spec)[:, found.state], circuit_array(result)[:, found.state])
    assert min(decided.values()) > 25
    assert decided.keys() ^ {(prover, truth) for prover in [*PROVERS, check_moves] for truth in (False, True)} == {
        *((refuter, True) for refuter in REFUTERS),
        (check_moves, False),
    }


def test_moves_see_through_any_change_of_the_cliffords():
    rng = random.Random(0)
    spec = Circuit(60, sample(rng, 60, 400, list(SIZES)))
    result = Product.from_circuit(spec).circuit()
    check_moves(spec, result, budget())
    padded = Circuit(60, [*gates("ccx 0 1 2; x 0; cx 2 3; cx 2 3; ccx 1 0 2; x 0; cx 1 2"), *result])
    check_moves(spec, padded, budget())
    for damaged in [Circuit(60, [*result, *MINUS]), *rng.sample(list(dropping_each(Circuit(60, spec.gates))), 10)]:
        with pytest.raises(Exhausted):
            check_moves(spec, damaged, budget())


def test_toffolis_that_do_not_commute_may_not_be_exchanged():
    first, second = gates("ccx 0 1 2; ccx 2 3 0")
    with pytest.raises(Exhausted):
        check_moves(Circuit(40, [first, second]), Circuit(40, [second, first]), budget())


@pytest.mark.parametrize("bits", [8, 40])
def test_adders_built_differently_are_equal(bits):
    check(adder(bits), adder(bits, roundabout=True))


def test_any_dropped_gate_of_a_wide_adder_has_a_witness():
    spec = adder(20)
    for damaged in list(dropping_each(spec))[::7]:
        state = witness(spec, damaged)
        assert classically(spec, state) != classically(damaged, state)


def test_a_wrong_sign_and_a_dirty_ancilla_are_named():
    spec = adder(20)
    witness(spec, Circuit(41, [*spec, *MINUS]), "the sign is wrong")
    witness(spec, Circuit.of(41, [*gates("ccx 3 4 41"), *spec]), "an ancilla does not return to 0")


@pytest.mark.parametrize("place", [0, 50, 1000])
@pytest.mark.parametrize("is_sign", [False, True])
def test_a_fault_on_one_input_in_a_trillion_is_found(place, is_sign):
    spec, rng = adder(20), random.Random(place)
    zeros = [Gate.flip(wire) for wire in range(40) if rng.random() < 0.5]
    turn = [Gate.of("h", 40)] * is_sign
    fault = [*zeros, *turn, *controlled_x(range(40), 40, range(41, 79)), *turn, *zeros]
    damaged = Circuit.of(41, [*spec.gates[:place], *fault, *spec.gates[place:]])
    state = witness(spec, damaged)
    assert all(classically(Circuit(41, [*spec.gates[:place], *zeros]), state)[: 40 + is_sign])


def test_a_wide_circuit_that_is_far_from_classical_is_refuted_by_an_amplitude():
    layer = [Gate.of("h", wire) for wire in range(30)]
    spec = Circuit(30, [*layer, *gates("ccx 0 1 2; ccx 2 3 4; ccx 4 5 0; h 0; h 2")])
    for damaged in list(dropping_each(spec))[29:]:
        if damaged.toffolis == spec.toffolis:
            witness(spec, damaged)


@pytest.mark.parametrize("bits", [2, 7, 20])
def test_every_part_of_an_erasure_is_needed(bits):
    spec = adder(bits)
    result = Circuit.of(spec.qubits, measured(spec, spec.qubits))
    for pair in [(spec, result), (result, spec), (result, result), (result, Circuit(spec.qubits, MINUS).then(result))]:
        check(*pair)
    for damaged in list(dropping_each(result))[:9]:
        witness(spec, damaged)
        witness(result, damaged)


@pytest.mark.parametrize("qubits", [3, 30])
@pytest.mark.parametrize(
    "text",
    ["ccx 0 1 W", "measure 0", "h W; measure W", "measure W", "ccx 0 1 W; h W; measure W; if_x W W", "h W; cx W 0"],
)
def test_a_circuit_that_is_no_operator_does_not_even_equal_itself(qubits, text):
    circuit = Circuit.of(qubits, gates(text.replace("W", str(qubits))))
    witness(circuit, circuit)


def test_a_matrix_is_checked_through_measurement_and_hundreds_of_ancillas():
    spec = Circuit(4, sample(random.Random(3), 4, 30, list(SIZES)))
    result = Circuit.of(4, measured(spec, 300))
    check(spec.matrix(), result)
    for damaged in list(dropping_each(result))[3:40:4]:
        witness(spec.matrix(), damaged)
    check(many_controls(3), Circuit.of(4, controlled_x(range(3), 3, [200])))
    witness(TOFFOLI, Circuit.of(3, [*gates("ccx 0 1 2; cx 0 200")]), "ancilla")


def test_only_the_given_columns_of_an_isometry_count():
    bell = Isometry.from_state([1, 0, 0, 1], 1)
    check(bell, Circuit(2, gates("cx 1 0; h 0; cx 0 1")))
    check(bell, Circuit.of(2, measured(gates("h 0; cx 0 1"), 2)))
    witness(bell, Circuit(2, gates("x 0; h 0; cx 0 1")))


def lookup(values, inputs, outputs):
    """An oracle with an AND chain for each nonzero value."""
    steps, spare = [], inputs + outputs
    for x, value in enumerate(values):
        if value:
            zeros = [Gate.flip(wire) for wire in range(inputs) if not x >> inputs - 1 - wire & 1]
            select = controlled_x(range(inputs), spare, range(spare + 1, spare + inputs))
            writes = [Gate.flip(spare, spare - 1 - bit) for bit in range(outputs) if value >> bit & 1]
            steps += [*zeros, *select, *writes, *select, *zeros]
    return Circuit.of(spare, steps)


@pytest.mark.parametrize(("inputs", "outputs"), [(3, 2), (16, 9)])
def test_an_oracle_is_checked_on_every_input_and_every_y(inputs, outputs):
    values = [0] * 2**inputs
    values[5], values[-2] = 2**outputs - 1, 1
    circuit, y = lookup(values, inputs, outputs), inputs
    check(Function(values, outputs), Circuit.of(circuit.qubits, measured(circuit, circuit.width)))
    assert witness(Function([*values[:-2], 3, 0], outputs), circuit) >> outputs == 2**inputs - 2
    needs_zeros = Circuit(circuit.qubits, gates(f"ccx {y} {y + 1} 0")).then(circuit)
    check(Function(values, outputs, "value"), needs_zeros)
    assert witness(Function(values, outputs), needs_zeros) >> outputs - 2 & 3 == 3
    check(Function([*values[:-2], None, 0], outputs), lookup(values[:-2], inputs, outputs))


def test_inputs_that_never_occur_may_leave_anything():
    dirty = Circuit.of(2, gates("ccx 0 1 2; cx 0 1"))
    check(Permutation([0, 1, 3, None]), dirty)
    assert witness(Permutation([0, 1, 3, 2]), dirty, "ancilla") == 3


def test_a_phase_and_a_permutation_of_sixteen_bits():
    sign = Circuit(16, gates("h 2; ccx 0 1 2; h 2"))
    check(Function([int(x >> 13 == 7) for x in range(2**16)], 1, "phase"), sign)
    witness(Function([int(x >> 13 != 7) for x in range(2**16)], 1, "phase"), sign, "sign")
    steps = [gate for top in range(16) for gate in controlled_x(range(top + 1, 16), top, [16])]
    increment = Permutation([*range(1, 2**16), 0])
    check(increment, Circuit.of(16, steps))
    witness(increment, Circuit.of(16, steps[1:]))
    witness(increment, Circuit.of(16, steps).then(sign), "sign")


@pytest.mark.parametrize("use", ["xor", "value", "phase"])
def test_a_network_of_many_inputs_is_checked_by_its_structure(use):
    ands = [(2 if not index else 1 << 60 + index, 4 << index | index % 2) for index in range(59)]
    spec = Function.from_network(Network(60, ands, [1 << 119]), use)
    zeros = [Gate.flip(wire) for wire in range(2, 60, 2)]

    def tree(controls):
        build, target = (controlled_z, ()) if use == "phase" else (controlled_x, (60,))
        return Circuit.of(spec.qubits, [*zeros, *build(controls, *target, range(61, 120), shallow=True), *zeros])

    check(spec, tree(range(60)))
    state = witness(spec, tree(range(59))) >> spec.qubits - 60
    assert f"{state:060b}" == "1" + "10" * 29 + "0"


def test_what_no_checker_can_decide_is_undecided(monkeypatch):
    monkeypatch.setattr("thsynth._deciders.choosing._WORK", 0)
    monkeypatch.setattr("thsynth._deciders.choosing._WORK_PER_GATE", 0)
    with pytest.raises(UndecidedError):
        check(adder(40), adder(40, roundabout=True))


@pytest.mark.parametrize("seed", range(12))
def test_the_graph_of_a_path_sum_agrees_with_every_input_on_rewritten_classical_circuits(seed):
    rng = random.Random(seed)
    steps = sample(rng, 14, 60, CLASSICAL)
    a, b, c, d = rng.sample(range(14), 4)
    rare = controlled_x(rng.sample(range(13), 12), 13, [14]) * (seed % 2)
    spec = Circuit(14, steps[:30] + gates(f"ccx {a} {b} {c}; ccx {a} {c} {d}") + steps[30:])
    passed = gates(f"ccx {a} {c} {d}; ccx {a} {b} {c}; ccx {a} {b} {d}")
    claim = claims.equality_claim(Circuit.of(14, steps[:30] + passed + rare + steps[30:]), spec)
    assert (proving.by_structure(claim, budget()) is None) == (proving.by_tables(claim, budget()) is None) == (not rare)


@pytest.mark.parametrize("settings", [{"_ROUNDS": ((1000, 2.0**20),)}, {"_DEAR": 0}], ids=["all", "alike"])
@pytest.mark.parametrize("is_wrong", [False, True])
def test_literals_share_a_window_only_if_all_are_zero(monkeypatch, settings, is_wrong):
    for name, value in settings.items():
        monkeypatch.setattr(cuts, name, value)
    monkeypatch.setattr(cuts, "_search", SimpleNamespace(for_steps=lambda _, run=cuts._search.interpreted: run))
    a, b, c = 2, 4, 8
    ands = [(a, b ^ c), (a, b), (a, c), (b, a ^ c), (b, c)]
    network, graph = Network(3, ands, [0b00111 << 4, (0b11010 ^ is_wrong) << 4]), Graph(lambda: None)
    literals = graph.add(graph.leaves(3, DATA), network.is_and, network.fanins, network.roots)
    windows, left = cuts.find_windows(graph, literals, 1e9)
    check_windows(graph.nodes[: len(graph)], windows, lambda: None)
    assert (windows[:2].tolist(), left.tolist()) == (([3, 1], [literals[1]]) if is_wrong else ([3, 2], []))


def test_a_joint_window_of_high_degree_is_not_left_to_the_interpreter(monkeypatch):
    """Two products of 26 wires are a small graph, but a check of them visits 2^26 inputs."""
    estimates = []
    stub = SimpleNamespace(for_steps=lambda steps: estimates.append(steps) or (lambda *_: (False, 0.0)))
    monkeypatch.setattr(cuts, "agree", stub)
    ands = [(2 << wire, 2 << (24 + wire) if wire > 1 else 2) for wire in range(1, 26)]
    network, graph = Network(26, ands, [2 << 49, 2 << 50]), Graph(lambda: None)
    literals = graph.add(graph.leaves(26, DATA), network.is_and, network.fanins, network.roots)
    assert not len(cuts._one_for_all(graph.nodes[: len(graph)], new_marks(len(graph)), literals))
    assert estimates[0] > _STEPS_WORTH_LOADING
