"""The oracle strategy. The engine proves each circuit, and the small ones are also simulated here."""

import functools
import itertools
import math
import operator
import random
from collections import defaultdict

import pytest
from patient import Patient

import thsynth
from thsynth import Function, InputError, NoResultError, Problem
from thsynth.plugins.strategies.oracle import Oracle
from thsynth.plugins.strategies.oracle._networks.diagram import product_of
from thsynth.plugins.strategies.oracle._networks.search import Search
from thsynth.plugins.strategies.oracle._polynomials import Factoring
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.testing import check_strategy
from thsynth.toolkit import pebbling
from thsynth.toolkit.graph import NetworkBuilder

USES = ["xor", "value", "phase"]


def oracle(function, **settings):
    return thsynth.synthesize(function, strategy="oracle", options={"oracle.effort": 0}, **settings).circuit


def random_function(rng, inputs, use, absent=0.0):
    outputs = 1 if use == "phase" else rng.randint(1, 3)
    values = [None if rng.random() < absent else rng.getrandbits(outputs) for _ in range(2**inputs)]
    return Function(values, outputs, use)


def conjunction(inputs, use="xor"):
    builder = NetworkBuilder(inputs)
    return Function.from_network(builder.network([product_of(builder, builder.inputs, 2**inputs - 1)]), use)


def random_cnf(rng, variables, clauses, use):
    builder = NetworkBuilder(variables)
    misses = [[x ^ rng.getrandbits(1) for x in rng.sample(builder.inputs, 3)] for _ in range(clauses)]
    total = functools.reduce(builder.and_, [functools.reduce(builder.and_, miss) ^ 1 for miss in misses])
    return Function.from_network(builder.network([total]), use)


def image(circuit, wires, outcomes):
    """The basis state and the sign that a set of wires at 1 goes to."""
    state, latest, outcomes = {frozenset(wires): 1}, {}, iter(outcomes)
    for name, operands in ((gate.name, gate.wires) for gate in circuit):
        if name.startswith("if_"):
            if not latest[operands[0]]:
                continue
            name, operands = name[3:], operands[1:]
        *controls, last = operands
        if name == "measure":
            latest[last] = next(outcomes)
        after = defaultdict(int)
        for ones, amplitude in state.items():
            if name == "h":
                after[ones - {last}] += amplitude
                after[ones | {last}] += -amplitude if last in ones else amplitude
            elif name == "measure":
                after[ones] += amplitude * ((last in ones) == latest[last])
            elif name in ("z", "cz"):
                after[ones] += -amplitude if ones >= set(operands) else amplitude
            else:
                assert name in ("x", "cx", "ccx")
                after[ones ^ {last} if ones >= set(controls) else ones] += amplitude
        state = {ones: amplitude for ones, amplitude in after.items() if amplitude}
    ((ones, amplitude),) = state.items()
    return ones, amplitude > 0


def assert_computes(circuit, function, rng):
    outcomes, signs = [rng.getrandbits(1) for _ in range(circuit.measurements)], set()
    width = function.qubits - function.inputs
    for x, value in enumerate(function.values):
        if value is not None:
            start = x << width | rng.getrandbits(width) * (function.use == "xor")
            before, after = (
                {wire for wire in range(function.qubits) if index >> function.qubits - 1 - wire & 1}
                for index in (start, start ^ value * bool(width))
            )
            ones, is_positive = image(circuit, before, outcomes)
            assert ones == after
            signs.add(is_positive != (function.use == "phase" and value == 1))
    assert signs <= {True} or (circuit.measurements and len(signs) == 1)


def test_it_keeps_the_contract_of_a_strategy():
    check_strategy(Oracle())


@pytest.mark.parametrize(("use", "measure", "seed"), list(itertools.product(USES, (False, True), range(4))))
def test_every_way_to_a_circuit_computes_the_function(use, measure, seed):
    rng = random.Random(f"{use} {measure} {seed}")
    function = random_function(rng, 2 + seed, use, rng.choice((0, 0.3)))
    network = next(Search(Patient(), 0).rounds(function, None, measure))[0]
    roomy = pebbling.oracle(network, use, ancillas=100, measure=measure)
    assert roomy.toffolis <= pebbling.toffolis(network, use, measure=measure)
    circuits = [(100, roomy), *((30, c) for c in pebbling.shallow_oracles(network, use, ancillas=30, measure=measure))]
    circuits += [(ancillas, pebbling.oracle(network, use, ancillas=ancillas, measure=measure)) for ancillas in range(4)]
    for ancillas, circuit in circuits:
        if circuit is not None:
            assert circuit.ancillas <= ancillas
            assert measure or not circuit.measurements
            assert_computes(circuit, function, rng)


@pytest.mark.parametrize(("use", "measure", "seed"), list(itertools.product(USES, (False, True), range(6))))
def test_factored_polynomials_compute_the_function(use, measure, seed):
    rng = random.Random(f"{use} {measure} {seed}")
    function = random_function(rng, 1 + seed, use, rng.choice((0, 0.3)))
    is_odd = sum(value or 0 for value in function.values) % 2 and function.outputs == 1 and use != "value"
    for as_sign, ancillas in itertools.product({True, use == "phase"}, range(3)):
        problem = Problem(function, measure=measure, quick=True)
        circuit = Factoring(Tables.of(function), use, as_sign, 8, problem, Patient()).circuit(ancillas, math.inf)
        if circuit is None:
            assert is_odd
            assert not ancillas
        else:
            assert circuit.ancillas <= ancillas
            assert measure or not circuit.measurements
            assert_computes(circuit, function, rng)


@pytest.mark.parametrize(("ancillas", "count"), [(0, 4 * 9 - 8), (1, 2 * 9 - 3)])
def test_a_product_of_nine_sums_takes_one_ancilla_or_a_borrowed_wire(ancillas, count):
    function = Function.from_callable(lambda x: int((x ^ x >> 1) % 2**9 == 0b101100111), 10, 1)
    assert oracle(function, ancillas=ancillas).toffolis <= count


def test_a_quadratic_form_costs_half_its_rank_and_a_cubic_sign_its_rank():
    pairs = Function.from_callable(lambda x: math.comb(x.bit_count(), 2) % 2, 6, 1)
    triples = Function.from_callable(lambda x: (x >> 4).bit_count() * (x % 4).bit_count() * (x >> 2 & 1) % 2, 6, 1)
    assert [oracle(f, ancillas=0).toffolis for f in (pairs, triples.used_as("phase"))] == [3, 1]


@pytest.mark.parametrize("measure", [False, True])
def test_fewer_ancillas_cost_more_toffolis_by_degrees(measure):
    rng = random.Random(0)
    function = Function([rng.getrandbits(6) for _ in range(64)], 6)
    widths = [0, 1, 2, 4, 6, 9, 30]
    circuits = [oracle(function, ancillas=width, measure=measure) for width in widths]
    assert all(circuit.ancillas <= width for circuit, width in zip(circuits, widths, strict=True))
    counts = [circuit.toffolis for circuit in circuits]
    assert counts == sorted(counts, reverse=True)
    assert len(set(counts)) >= 5


@pytest.mark.parametrize("use", USES)
def test_one_ancilla_costs_nothing_on_a_test_of_equality(use):
    function = Function.from_callable(lambda x: int(operator.eq(*divmod(x, 32))), 10, 1, use)
    circuit = oracle(function)
    assert (circuit.toffolis, circuit.ancillas) == (5 if use == "phase" else 7, 1)


@pytest.mark.parametrize("use", ["xor", "phase"])
def test_an_odd_function_needs_an_ancilla_unless_an_input_is_free(use):
    values = [0] * 15 + [1]
    with pytest.raises(NoResultError, match="ancilla"):
        oracle(Function(values, 1, use), ancillas=0)
    assert oracle(Function([None, *values[1:]], 1, use), ancillas=0).ancillas == 0


def test_an_odd_value_needs_no_ancilla():
    function = Function([0] * 15 + [1], 1, "value")
    circuit = oracle(function, ancillas=0)
    assert circuit.ancillas == 0
    assert_computes(circuit, function, random.Random(0))


def test_the_outputs_of_a_value_are_not_erased():
    adder = Function.from_callable(lambda x: sum(divmod(x, 16)), 8, 5, "value")
    assert [(c.toffolis, c.ancillas) for c in map(oracle, (adder, adder.used_as("xor")))] == [(4, 0), (7, 0)]


def test_ancillas_are_used_again():
    builder = NetworkBuilder(24)
    network = builder.network(product_of(builder, builder.inputs, 0b1111 << shift) for shift in range(0, 24, 4))
    circuit = oracle(Function.from_network(network), measure=True)
    assert (circuit.toffolis, circuit.ancillas) == (18, 2)


@pytest.mark.parametrize("use", ["xor", "phase"])
def test_a_wide_formula_is_pebbled(use):
    function = random_cnf(random.Random(0), 24, 40, use)
    counts = [oracle(function, ancillas=ancillas).toffolis for ancillas in (200, 60, 25, 12)]
    assert counts == sorted(set(counts))
    assert counts[0] < 2 * function.network.and_count - 1
    with pytest.raises(NoResultError, match="Allow more"):
        oracle(function, ancillas=1)


def test_outputs_are_written_on_the_way_through_a_pebbled_chain():
    builder = NetworkBuilder(40)
    prefixes = builder.network(itertools.accumulate(builder.inputs, builder.and_))
    circuit = oracle(Function.from_network(prefixes), ancillas=10)
    assert circuit.ancillas <= 10
    assert circuit.toffolis < 4 * prefixes.and_count


def test_a_long_carry_chain_takes_few_gates():
    builder, carry, bits = NetworkBuilder(200), 0, []
    for a, b in zip(builder.inputs[:100], builder.inputs[100:], strict=True):
        bits.insert(0, builder.parity([a, b, carry]))
        carry = builder.xor(carry, builder.and_(builder.xor(a, carry), builder.xor(b, carry)))
    circuit = oracle(Function.from_network(builder.network([carry, *bits])))
    assert (circuit.toffolis, circuit.ancillas) == (199, 0)
    assert len(circuit) < 15 * circuit.toffolis


@pytest.mark.parametrize(("inputs", "ancillas", "depth"), [(7, 5, 5), (32, 30, 9)])
def test_a_conjunction_becomes_a_tree(inputs, ancillas, depth):
    circuit = oracle(conjunction(inputs), ancillas=ancillas, minimize="depth")
    assert (circuit.toffoli_depth, circuit.toffolis) == (depth, 2 * inputs - 3)


def test_a_shared_operand_is_copied_as_far_as_the_ancillas_go():
    masked = Function.from_callable(lambda x: x % 16 * (x >> 4), 5, 4)
    assert [oracle(masked, ancillas=n, minimize="depth").toffoli_depth for n in (0, 1, 3)] == [4, 2, 1]


def test_a_comparator_has_logarithmic_depth():
    less = Function.from_callable(lambda x: int(operator.lt(*divmod(x, 64))), 12, 1)
    assert oracle(less, minimize="depth", measure=True).toffoli_depth <= 4


def test_a_negative_effort_is_refused():
    with pytest.raises(InputError, match=r"oracle\.effort"):
        thsynth.synthesize(conjunction(3), options={"oracle.effort": -1})
