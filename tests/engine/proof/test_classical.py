"""The prover for classical circuits, against a simulator that tries every input and every set of outcomes."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

from branches import random_gates, ripple_adder
from support import gates, strategy
from thsynth import (
    Circuit,
    Function,
    Gate,
    InputError,
    Network,
    Signature,
    UndecidedError,
    VerificationError,
    synthesize,
    verify,
)
from thsynth._deciders import check
from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.classical import by_graph
from thsynth._deciders.proving import Counterexample
from thsynth._proof import steps
from thsynth._proof.checker import Theorem, prove
from thsynth._proof.windows import _steps, check_rewriting
from thsynth.algebra import controlled_x
from thsynth.toolkit.graph import NetworkBuilder, Rebuilt, Rewriting


def run(circuit, state, inputs, outcomes):
    """The wires and the sign, or None if a claim fails. Signs are spelt as flips between two H."""
    wires, bits, latest = [*state, *[0] * circuit.ancillas], Counter(inputs), Counter()
    sign, waiting, conditions, outcomes = 0, set(), [], iter(outcomes)
    for gate in circuit:
        name, (first, *rest) = gate.name, gate.wires
        outcome = next(outcomes) if name == "measure" else None
        if name in ("when", "done"):
            conditions = [*conditions, bits[first]] if name == "when" else conditions[:-1]
        elif not all(conditions) or (name.startswith("if_") and not latest[first]):
            continue
        elif name == "h":
            waiting ^= {first}
        elif name == "measure":
            waiting.remove(first)
            sign, wires[first], latest[first] = sign ^ wires[first] & outcome, outcome, outcome
        elif name.startswith(("bit", "store")):
            bits[gate.wires[-1]] = {"store": latest[first], "bit_x": bits[first] ^ 1, "bit_reset": 0}[name]
        elif name == "zero":
            if wires[first]:
                return None
        else:
            *controls, last = rest if name.startswith("if_") else gate.wires
            if name.endswith("z") or last in waiting:
                sign ^= all(wires[wire] for wire in (*controls, last))
            else:
                wires[last] ^= all(wires[wire] for wire in controls)
    return wires, sign


def agree(given, result):
    """The given circuit is unitary, and has no ancilla."""
    promises, matters = given.signature, [wire for wire in range(given.qubits) if wire not in given.signature.garbage]
    states = itertools.product((0, 1), repeat=given.qubits)
    states = [state for state in states if all(state[wire] == value for wire, value in promises.constants)]
    for values, outcomes in itertools.product(
        itertools.product((0, 1), repeat=len(promises.bits)), itertools.product((0, 1), repeat=result.measurements)
    ):
        inputs, signs = dict(zip(promises.bits, values, strict=True)), set()
        for state in states:
            wanted, got = run(given, state, inputs, ()), run(result, state, inputs, outcomes)
            if got is None or any(got[0][given.qubits :]) or any(wanted[0][w] != got[0][w] for w in matters):
                return False
            signs.add(wanted[1] ^ got[1])
        if len(signs) > 1 or (signs == {1} and not result.measurements):
            return False
    return True


def cz(a, b):
    return f"h {b}; cx {a} {b}; h {b}"


def erasing(rng, a, b, target, spare):
    """A Toffoli by way of an ancilla, with its correction spelt in one of several ways. Bit 0 is an input."""
    start = f"zero {spare}; ccx {a} {b} {spare}; cx {spare} {target}; h {spare}; measure {spare}"
    stored = f"{start}; store {spare} 1; if_x {spare} {spare}"
    coin = f"h {spare}; measure {spare}; store {spare} 2; if_x {spare} {spare}"
    nested = f"ccx {a} {b} {spare}; h {spare}; x {spare}; h {spare}; {coin}; when 2; {cz(a, b)}; done 2"
    return gates(
        rng.choice(
            [
                f"{start}; if_cz {spare} {a} {b}; if_z {spare} {spare}; if_x {spare} {spare}",
                f"{stored}; x {a}; if_cz {spare} {a} {b}; if_z {spare} {b}; x {a}",
                f"{stored}; when 1; {nested}; done 1",
                f"{stored}; {coin}; when 2; bit_x 1; {cz(a, b)}; done 2; when 1; {cz(a, b)}; done 1",
                f"{stored}; when 0; bit_x 1; {cz(a, b)}; done 0; when 1; {cz(a, b)}; done 1",
            ]
        )
    )


def random_pair(seed):
    rng = random.Random(seed)
    promises = Signature(constants={0: seed % 2} if seed % 3 else {}, garbage=[3] * (seed % 5 == 0), bits=[0])
    old, new = [], []
    for gate in random_gates(rng, 4, 6):
        around = [gates("when 0"), gates("done 0")] if rng.random() < 0.25 else [[], []]
        if rng.random() < 0.2:
            around = [[Gate.of("h", gate.wires[-1])]] * 2
        is_erased = gate.name == "ccx" and sum(each.name == "measure" for each in new) < 3
        is_erased &= not (around[0] and around[0][0].name == "h")
        old += [*around[0], gate, *around[1]]
        new += [*around[0], *(erasing(rng, *gate.wires, 4) if is_erased else [gate]), *around[1]]
    droppable = [at for at, gate in enumerate(new) if gate.name not in ("h", "measure", "when", "done")]
    if seed % 4 == 1:
        del new[rng.choice(droppable)]
    elif seed % 4 == 2:
        new[:0] = random_gates(rng, 5, 1)
    return Circuit(4, old, signature=promises), Circuit(4, new, 1, signature=promises)


def test_the_graph_agrees_with_every_input_and_outcome():
    verdicts = Counter()
    for seed in range(160):
        given, result = random_pair(seed)
        found = by_graph(given, result, (), Budget(10**6, lambda: None), uses_sat=True)
        if not isinstance(found, Counterexample | Theorem):
            found = prove(given, result, found, lambda: None)
        assert isinstance(found, Theorem) == agree(given, result), seed
        verdicts[isinstance(found, Theorem)] += 1
    assert min(verdicts.values()) > 35


def lookahead_adder(bits):
    """The sum that Cuccaro's adder makes, with carries from a prefix tree, as a network on all its wires."""
    builder = NetworkBuilder(2 * bits + 2)
    carry_in, *operands, top = builder.inputs
    halves = [builder.xor(a, b) for b, a in zip(operands[::2], operands[1::2], strict=True)]
    spans = [(carry_in, 0), *((builder.and_(*operands[2 * i : 2 * i + 2]), halves[i]) for i in range(bits))]
    for step in (2**level for level in range(bits.bit_length())):
        spans[step:] = [
            (builder.or_(made, builder.and_(passed, low[0])), builder.and_(passed, low[1]))
            for (made, passed), low in zip(spans[step:], spans, strict=False)
        ]
    return builder.network(
        [
            *(builder.xor(half, span[0]) for half, span in zip(halves, spans, strict=False)),
            builder.xor(top, spans[-1][0]),
        ]
    )


def ripple_oracle(bits):
    adder, outputs = ripple_adder(bits), [*range(1, 2 * bits, 2), 2 * bits + 1]
    copies = [Gate.flip(wire, adder.qubits + place) for place, wire in enumerate(outputs)]
    return Circuit(adder.qubits + len(outputs), [*adder, *copies, *adder.inverse()])


def test_two_adders_of_different_design_are_equal():
    assert check(Function.from_network(lookahead_adder(48)), ripple_oracle(48)).contract.trusted == {"SAT"}


def test_a_fault_on_one_input_in_two_to_the_sixty_has_a_witness():
    oracle, rng = ripple_oracle(32), random.Random(0)
    zeros = [Gate.flip(wire) for wire in range(60) if rng.random() < 0.5]
    fault = [*zeros, *controlled_x(range(60), 70, range(99, 160)), *zeros]
    damaged = Circuit.of(99, [*oracle.gates[:100], *fault, *oracle.gates[100:]])
    with pytest.raises(VerificationError, match="images differ") as caught:
        verify(Function.from_network(lookahead_adder(32)), damaged)
    state = [int(bit) for bit in f"{caught.value.state:099b}"]
    assert run(oracle, state, {}, ())[0] != run(damaged, state, {}, ())[0][:99]


def test_products_of_many_bits_are_compared_on_the_points_of_low_weight():
    def bilinear(size, mixed):
        sums = [Gate.flip(wire + 1, wire) for wire in reversed(range(size - 1))]
        back = [Gate.flip(size + wire, size + wire + 1) for wire in range(size - 1)]
        if mixed:
            return [*sums, *(Gate.flip(wire, size + wire, 2 * size) for wire in range(size)), *sums[::-1]]
        return [*back, *(Gate.flip(wire, size + wire, 2 * size) for wire in range(size)), *back[::-1]]

    theorem = check(Circuit(121, bilinear(60, True)), Circuit(121, bilinear(60, False)))
    assert not theorem.contract.trusted
    assert theorem.steps[0].reason.windows[0] >= 120


@pytest.mark.parametrize("qubits", [3, 30])
def test_a_result_need_be_right_only_where_the_given_circuit_is_an_operator(qubits):
    dirty = Circuit(qubits, [*gates(f"ccx 0 1 {qubits}; cx {qubits} 2"), *map(Gate.flip, range(qubits))], 1)
    with pytest.raises(VerificationError, match="ancilla"):
        check(dirty, dirty)
    check(dirty, Circuit(qubits, dirty.gates[2:]))
    with pytest.raises(VerificationError):
        check(dirty, Circuit(qubits, dirty.gates[3:]))


MEASURED_AND = "ccx 0 1 3; cx 3 2; h 3; measure 3; store 3 0"
COINS = "h 4; measure 4; store 4 1; if_x 4 4; h 4; measure 4; store 4 2; if_x 4 4"


def cz_under(*bits):
    return "; ".join([*(f"when {bit}" for bit in bits), cz(0, 1), *(f"done {bit}" for bit in reversed(bits))])


@pytest.mark.parametrize(
    "text",
    [
        f"{MEASURED_AND}; h 3; ccx 0 1 3; h 3; if_x 3 3",
        f"{MEASURED_AND}; if_x 3 3; if_cz 3 0 1; {COINS}; {cz_under(0, 1, 2)}; {cz_under(2, 1, 0)}",
    ],
    ids=["by the measured wire", "under conditions in two orders"],
)
def test_signs_that_cancel_each_other_rule_out_no_input(text):
    """Each is a Toffoli for all outcomes, although the factor of some outcome in its sign varies with the data."""
    given = Circuit.of(3, gates(text))
    assert agree(Circuit(3, gates("ccx 0 1 2")), given)
    with pytest.raises(Exhausted):
        by_graph(given, Circuit(3), (), Budget(10**6, lambda: None), uses_sat=True)


def test_a_sign_that_only_an_outcome_and_a_classical_input_choose_rules_out_no_input():
    nothing, flip = "ccx 0 1 3; ccx 0 2 3; cx 1 2; ccx 0 2 3; cx 1 2", "when 0; x {}; done 0"
    inputs, erasure = Signature(bits=[0]), f"{nothing}; {flip.format(3)}; h 3; measure 3; if_x 3 3"
    given, wrong = (Circuit(3, gates(text), 1, signature=inputs) for text in (erasure, flip.format(0)))
    assert agree(Circuit(3, signature=inputs), given)
    with pytest.raises((UndecidedError, VerificationError)):
        check(given, wrong)


def test_a_gate_with_many_controls_that_corrects_by_its_measured_wire_is_not_the_identity():
    controls, spare = range(40), range(43, 81)
    zeros = [Gate.flip(wire) for wire in controls[::2]]
    compute, copy = (controlled_x(controls, wire, spare) for wire in (41, 42))
    erasure = [*gates("h 41; measure 41"), *copy, *gates(cz(41, 42)), *copy, *gates("if_x 41 41")]
    with pytest.raises(VerificationError) as caught:
        verify(Circuit.of(41, [*zeros, *compute, Gate.flip(41, 40), *erasure, *zeros]), Circuit(41, zeros * 2))
    assert f"{caught.value.state >> 1:040b}" == "01" * 20


def test_classical_inputs_count_in_a_result_with_more_data_wires():
    inputs, text = Signature(bits=[0]), "cx 1 2; when 0; x 1; done 0"
    wider = Circuit(3, gates(text), signature=inputs)
    verify(Circuit(2, gates("cx 0 1; when 0; x 0; done 0"), signature=inputs), wider)
    with pytest.raises(UndecidedError):
        verify(Circuit(2, gates("cx 0 1")), wider)


@pytest.mark.parametrize("mixing", ["x 2", "h 2; cx 2 3; h 2; cx 2 3"])
def test_a_claim_that_a_wire_is_0_is_proved_or_refuted(mixing):
    text = f"{mixing}; ccx 0 1 4; cx 4 3; ccx 0 1 4; zero 4"
    sound, wrong = Circuit(4, gates(text), 1), Circuit(4, gates(text.replace("cx 4 3", "zero 4")), 1)
    check(sound, sound)
    with pytest.raises(VerificationError) as caught:
        check(wrong, wrong)
    assert caught.value.state >> 2 == 3


@pytest.mark.parametrize("qubits", [4, 30])
def test_constants_hold_for_circuits_that_are_not_classical(qubits):
    mixing = [gate for wire in range(2, qubits - 1) for gate in (Gate.of("h", wire), Gate.flip(wire, wire + 1))]
    given = Circuit(qubits, [*mixing, *gates("ccx 0 2 3; ccx 1 2 3")], signature=Signature(constants={0: 0, 1: 1}))
    assert check(given, Circuit(qubits, [*mixing, Gate.flip(2, 3)])).contract.constants == {(0, 0), (1, 1)}
    with pytest.raises((VerificationError, UndecidedError)):
        check(given, Circuit(qubits, mixing))


def random_network(rng, inputs, size):
    fanins = [[rng.randrange(2 * (1 + inputs + gate)) for _ in range(2)] for gate in range(size)]
    is_and = [rng.random() < 0.4 for _ in range(size)]
    return Network.from_arrays(inputs, is_and, fanins, 2 * np.arange(1 + inputs + size))


@pytest.mark.parametrize(("inputs", "size"), [(3, 30), (8, 40), (14, 12)])
def test_a_window_holds_just_if_the_truth_tables_are_equal(inputs, size):
    verdicts = Counter()
    for seed in range(8):
        rng = random.Random(seed)
        network = random_network(rng, inputs, size)
        tables = network.truth_tables()
        pairs = list(itertools.combinations(range(len(tables)), 2))
        pairs.sort(key=lambda pair: (tables[pair[0]] ^ tables[pair[1]]).bit_count())
        for low, high in pairs[:3] + rng.sample(pairs, 3):
            windows = [inputs, 1, *range(1, inputs + 1), high, 2 * low]
            rewriting = Rewriting(network, [], [], windows)
            try:
                ended = check_rewriting(rewriting, lambda: None)
            except UndecidedError:
                assert tables[low] != tables[high]
            else:
                assert Network.from_arrays(inputs, *ended).truth_tables() == tables == rewriting.network.truth_tables()
            verdicts[tables[low] == tables[high]] += 1
    assert len(verdicts) == 2


START = Network.from_arrays(2, [True, True], [(2, 4), (6, 4)], [8])


@pytest.mark.parametrize(
    ("fanins", "windows"),
    [
        ([], [1, 1, 1, 4, 6]),
        ([], [2, 1, 1, 2, 4, 7]),
        ([], [2, 1, 1, 2, 4]),
        ([], [2, 1, 1, 2, 4, 60]),
        ([], [2, 1, 1, 9, 4, 6]),
        ([], [-1, 1, 4, 6]),
        ([], [2, 1, 1, 2, 3, 8]),
        ([], [2, 1, 0, 2, 0, 0]),
        ([(10, 2)], []),
    ],
)
def test_a_malformed_rewriting_proves_nothing(fanins, windows):
    added = np.array(fanins, np.int32).reshape(-1, 2)
    with pytest.raises(UndecidedError):
        check_rewriting(steps.Rewriting(START, np.ones(len(added), bool), added, np.array(windows)), lambda: None)
    with pytest.raises(InputError):
        Rewriting(START, [True], [], windows)


def test_a_strategy_hands_over_its_rewritings():
    """Each majority of a long chain takes one AND instead of three, which no cut of the whole shows."""
    size, is_and, fanins, added, windows, carry, flips = 300, [], [], [], [], 2, []
    nodes = itertools.count(2 + 2 * size)
    later = itertools.count(2 + 7 * size)
    for a, b in ((4 + 4 * bit, 6 + 4 * bit) for bit in range(size)):
        ab, ac, bc, half, whole = (2 * next(nodes) for _ in range(5))
        is_and += [True, True, True, False, False]
        fanins += [(a, b), (a, carry), (b, carry), (ab, ac), (half, bc)]
        first, second, product, new = (2 * next(later) for _ in range(4))
        added += [(a, carry), (b, carry), (first, second), (product, carry)]
        windows += [3, 1, a // 2, b // 2, carry // 2, whole // 2, new]
        carry = whole
    spec = Function.from_network(Network.from_arrays(2 * size + 1, is_and, fanins, [carry]))
    rewriting = Rewriting(spec.network, [False, False, True, False] * size, added, windows)
    assert rewriting.network.and_count == size
    for c, a, b in ((2 * bit, 2 * bit + 1, 2 * bit + 2) for bit in range(size)):
        flips += [Gate.flip(b, a), Gate.flip(b, c), Gate.flip(a, c, b)]
    circuit = Circuit(spec.qubits, [*flips, Gate.flip(2 * size, 2 * size + 1), *flips[::-1]])
    offering = strategy("offering", lambda problem, context: [Rebuilt(circuit, [rewriting])], takes=(Function,))
    assert synthesize(spec, strategy=offering).toffolis <= 2 * size


def test_a_wide_window_counts_as_much_work_wherever_it_stands():
    narrow, wide = [2, 1, 1, 2, 30, 2], [20, 1, *range(1, 21), 31, 2]
    assert _steps(100, np.array(narrow + wide)) == _steps(100, np.array(wide + narrow)) > 2**20
