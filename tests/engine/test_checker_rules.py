"""Each rule of the stand-alone checker, on right and wrong steps, against a plain simulation."""

import copy
import itertools
import random
from collections import Counter

import numpy as np
import pytest

import thsynth
from branches import acts_as, branch, computed_and_uncomputed, random_gates
from support import gates
from thsynth import Circuit, Gate
from thsynth._certificates import settling
from thsynth._certificates.steps import plain, rule_for
from thsynth._certificates.twins import substitutions_for
from thsynth._checker import circuits
from thsynth._checker.circuits import RejectedError
from thsynth._checker.evaluation import evaluated
from thsynth._checker.inputs import Terms
from thsynth._checker.lemmas import derive, halves_agree
from thsynth._checker.networks import Graph, Network, Tables
from thsynth._checker.steps import holds, patched
from thsynth._checker.verdict import check_steps
from thsynth._deciders.budget import Budget
from thsynth._deciders.choosing import _by_interference
from thsynth._proof import steps
from thsynth._proof.operations import on_own_wires

NAMES = ("h", "x", "cx", "ccx", "ccx")
MINUS = gates("x 0; h 0") * 4
PLAIN = [{"rule": rule, "undo": undo} for rule in ("graph", "tables") for undo in (False, True)]
PLAIN += [{"rule": "evaluation"}, {"rule": "spelling"}, {"rule": "merges", "merges": []}]


def own(circuit):
    return circuits.Circuit(circuit.qubits, plain(circuit))


def changed(circuit, rng):
    """It is mostly wrong, but not always."""
    items, place = list(circuit), rng.randrange(len(circuit) + 1)
    one = random_gates(rng, circuit.width, 1, NAMES)
    choices = [one, one * 2, MINUS, [], items[place : place + 2][::-1], [Gate.of("h", 0), *one, Gate.of("h", 0)]]
    choice = rng.randrange(len(choices))
    items[place : place + (0, 0, 0, 1, 2, 0)[choice]] = choices[choice]
    try:
        return Circuit(circuit.qubits, items, circuit.ancillas)
    except thsynth.InputError:
        return circuit


def erasing(rng):
    """A circuit with an AND on its ancilla, and the same with that erased by measurement."""
    before, after = (random_gates(rng, 3, rng.randrange(5), rng.choice([NAMES, NAMES[1:]])) for _ in range(2))
    middle, erasure = gates("ccx 0 1 3; cx 3 2"), gates("h 3; measure 3; if_cz 3 0 1; if_x 3 3")
    return Circuit(3, before + middle + middle[:1] + after, 1), Circuit(3, before + middle + erasure + after, 1)


def test_rules_without_hints_accept_only_what_is_right():
    rng, accepted = random.Random(0), Counter()
    for _ in range(150):
        given, right = erasing(rng) if rng.random() < 0.5 else [computed_and_uncomputed(rng, 3, 1)] * 2
        result = changed(right, rng) if rng.random() < 0.9 else right
        is_right = acts_as(result, given)
        for number, step in enumerate(PLAIN):
            verdict = holds(own(given), own(result), Terms(), step)
            assert verdict == is_right if step["rule"] == "evaluation" else verdict <= is_right, (given, result, step)
            accepted[number] += verdict
    assert min(accepted.values()) > 10


def test_an_operator_is_told_from_what_is_none():
    rng, verdicts = random.Random(1), Counter()
    for _ in range(150):
        circuit = changed(erasing(rng)[1], rng)
        found = [branch(circuit, outcomes) for outcomes in itertools.product((0, 1), repeat=circuit.measurements)]
        alike = all(np.allclose(each, found[0]) or np.allclose(each, -found[0]) for each in found)
        is_operator, same = alike and np.allclose(found[0][8:], 0), own(circuit)
        for rule in ("graph", "tables", "evaluation"):
            verdicts[verdict := holds(same, same, Terms(), {"rule": rule})] += 1
            assert verdict <= is_operator
    assert min(verdicts[True], verdicts[False]) > 50


def test_twin_moves_cancel_with_the_right_sign():
    rng, verdicts = random.Random(2), Counter()
    for _ in range(150):
        given = Circuit(4, random_gates(rng, 4, 25, NAMES) + gates("ccx 0 1 2; x 0; h 2; x 2; h 2; ccx 0 1 2"))
        right = Circuit(4, [*given.gates[:25], *gates("x 0; cx 1 2; h 2; x 2; h 2; h 1; cx 0 1; h 1")])
        result = changed(right, rng) if rng.random() < 0.7 else right
        step = {"rule": "moves", "substitutions": substitutions_for(own(given), own(result), [])}
        verdicts[verdict := holds(own(given), own(result), Terms(), step)] += 1
        assert not verdict or result.matrix() == given.matrix()
    assert min(verdicts[True], verdicts[False]) > 30


@pytest.mark.parametrize(("strategy", "rule"), [("windows", "moves"), ("measured", "interference")])
def test_a_strategys_hints_prove_no_other_circuit(strategy, rule):
    rng = random.Random(3)
    given = Circuit(5, gates("h 0; ccx 0 1 4; ccx 0 2 4; ccx 1 2 4; ccx 0 1 3; ccx 2 3 4; ccx 0 1 3; h 4; ccx 1 4 0"))
    found = thsynth.synthesize(given, strategy=strategy, measure=rule == "interference", certificate=True)
    if rule == "moves":
        cleaned, patch = found._proof.steps[:2]
        (given, right), reason = on_own_wires(cleaned.new.gates[patch.begin : patch.end], patch.new), patch.reason
    else:
        right, reason = found.circuit, _by_interference(given, found.circuit, Budget(10**6, lambda: None))
    step = rule_for(own(given), own(right), Terms(), reason)
    assert step["rule"] == rule
    assert right.toffolis < given.toffolis
    for _ in range(150):
        result = changed(right, rng)
        assert not holds(own(given), own(result), Terms(), step) or acts_as(result, given)


def test_interference_uses_just_the_constants_that_are_promised():
    rng, terms = random.Random(6), Terms({0: 1})
    rest = gates("h 1; ccx 1 2 3; h 3; ccx 3 1 2; h 2")
    given, right = Circuit(4, gates("h 2; ccx 0 2 1") + rest), Circuit(4, gates("h 2; cx 2 1") + rest)
    step = rule_for(own(given), own(right), terms, steps.Trust("constants as ancillas"))
    assert step["rule"] == "interference"
    assert not holds(own(given), own(right), Terms({0: 0}), step)
    assert not holds(own(given), own(right), Terms({1: 1}), step)
    for result in (changed(right, rng) for _ in range(100)):
        is_right = np.allclose(branch(result, [])[:, 1::2], branch(given, [])[:, 1::2])
        assert holds(own(given), own(result), terms, step) <= is_right


def test_a_rule_that_meets_a_limit_gives_way_to_the_next(monkeypatch):
    monkeypatch.setattr("thsynth.algebra._cubic_sum._MOST_BYTES", 0)
    given, result = (own(Circuit(3, gates(text))) for text in ("ccx 0 1 2", "cx 1 2"))
    assert rule_for(given, result, Terms({0: 1}), steps.Trust("constants as ancillas"))["rule"] == "tables"


def test_long_evaluations_are_exact():
    circuit = Circuit(3, random_gates(random.Random(4), 3, 3000, NAMES))
    ((exponent, rows),) = evaluated(own(circuit), [0, 4, 2, 6, 1, 5, 3, 7])
    matrix = circuit.matrix()
    assert matrix.sqrt2_exponent > 100
    assert thsynth.Matrix([rows[state] for state in (0, 4, 2, 6, 1, 5, 3, 7)], exponent) == matrix


def test_a_patch_may_borrow_only_a_clean_wire():
    given = circuits.Circuit(2, circuits.gates_in("cx 0 2;x 1;cx 0 2;x 0"))
    patch = {"gates": "x 1;cx 2 1", "clean": [2], "rule": "evaluation"}
    with pytest.raises(RejectedError, match="not clean"):
        patched(given, [patch | {"begin": 1, "end": 2}])
    with pytest.raises(RejectedError, match="not clean"):
        patched(given, [patch | {"begin": 4, "end": 4, "gates": "cx 1 0", "clean": [1]}])
    assert patched(given, [patch | {"begin": 3, "end": 4, "gates": "x 0;cx 2 1"}])


def test_a_patch_may_not_overwrite_an_outcome():
    given = circuits.Circuit(1, circuits.gates_in("h 1;measure 1;if_x 1 1;if_x 1 0;if_x 1 0"))
    patch = {"begin": 4, "end": 4, "gates": "h 1;measure 1;if_x 1 1", "clean": [1], "rule": "evaluation"}
    with pytest.raises(RejectedError):
        patched(given, [patch])
    assert patched(given, [patch | {"begin": 5, "end": 5}])[1]


def test_the_sign_is_not_lost_by_way_of_a_measurement():
    chain = [{"rule": "graph", "gates": "h 1;measure 1;if_x 1 1"}, {"rule": "graph"}]
    with pytest.raises(RejectedError, match="loses the sign"):
        check_steps(own(Circuit(1)), own(Circuit(1, MINUS)), Terms(), Terms(), chain)


def test_garbage_is_one_basis_state():
    given, terms = own(Circuit(2, gates("cx 0 1"))), Terms(garbage={0})
    for step in PLAIN[0], PLAIN[2]:
        assert holds(given, own(Circuit(2, gates("cx 0 1; cx 1 0"))), terms, step)
        assert not holds(given, own(Circuit(2, gates("cx 0 1; h 0"))), terms, step)
        assert not holds(given, own(Circuit(2, gates("cx 0 1; h 0; measure 0"))), terms, step)


def test_the_graph_believes_no_equal_words():
    graph = Graph(3)
    graph.nodes[graph.words[1] ^ graph.words[2]] = 3
    assert graph.xor(2, 4) == 6
    with pytest.raises(RejectedError):
        graph.confirm()


def test_the_graph_computes_what_it_is_given():
    rng, tables = random.Random(5), Tables(3)
    for _ in range(50):
        nodes = [(rng.getrandbits(1), rng.randrange(2 * size), rng.randrange(2 * size)) for size in range(4, 30)]
        network, graph = Network(3, nodes, list(range(60))), Graph(3)
        built = graph.network._replace(outputs=network.run(graph, graph.inputs))
        assert built.run(tables, tables.inputs) == network.run(tables, tables.inputs)


def test_a_window_misses_no_point():
    for inputs, first in ((18, 1), (50, 47), (400, 399)):
        products = [(1, 2 * first, 2 * first + 2)]
        products += [(1, 2 * (inputs + 1 + at), 2 * leaf) for at, leaf in enumerate(range(first + 2, inputs + 1))]
        top = 2 * (inputs + len(products))
        assert not halves_agree(Network(inputs, products, [top, 0]))
        assert halves_agree(Network(inputs, products, [top, top]))


def comparators(bits):
    """Whether a < b, from the low bits up and from the high bits down, each on ancillas that it clears."""
    up, down, free = [], [], 2 * bits + 1
    for bit in range(bits):
        a, b, carry, equal = bit, bits + bit, free + bit, free + bits + bit
        up += gates(f"x {a}; ccx {a} {b} {carry + 1}; ccx {a} {carry} {carry + 1}; ccx {b} {carry} {carry + 1}")
        a, b = bits - 1 - bit, 2 * bits - 1 - bit
        down += gates(f"x {a}; ccx {a} {b} {carry}; ccx {carry} {equal} {free + 2 * bits + 1}")
        down += gates(f"cx {a} {b}; ccx {b} {equal} {equal + 1}")
    down = [Gate.flip(free + bits), *down]
    ends = (up, free + bits), (down, free + 2 * bits + 1)
    return [own(Circuit.of(free, [*part, Gate.flip(wire, free - 1), *part[::-1]])) for part, wire in ends]


def test_a_solvers_proof_is_checked(monkeypatch):
    monkeypatch.setattr(settling, "find_windows", lambda graph, literals, work: (literals[:0], literals))
    given, result = comparators(12)
    step = rule_for(given, result, Terms(), steps.Trust("SAT"))
    lemmas = step["clauses"]["equalities"] + step["clauses"]["zeros"]
    assert len(lemmas) > 20
    assert holds(given, result, Terms(), step)
    wrong = circuits.Circuit(result.qubits, [*result.gates, ("ccx", (0, 1, 24))])
    assert not holds(given, wrong, Terms(), step)
    for place in range(0, len(step["clauses"]["equalities"]), 7):
        damaged = copy.deepcopy(step)
        damaged["clauses"]["equalities"][place][1][-1] = 0
        assert damaged == step or not holds(given, result, Terms(), damaged)


def test_a_lemma_must_follow_by_unit_propagation():
    clauses = [{2, 4}, {2, 5}, {6, 8}]
    derive(clauses.copy(), [[[2], [0, 1]]], [{2}])
    for lemmas, goal in (([[[6], [0, 1]]], {6}), ([[[2], [0]]], {2}), ([[[2], [0, 1]]], {4})):
        with pytest.raises(RejectedError):
            derive(clauses.copy(), lemmas, [goal])
