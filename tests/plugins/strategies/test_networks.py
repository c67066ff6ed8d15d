"""Networks for Boolean functions: every method computes the table, and the known shapes cost what they should."""

import functools
import itertools
import operator
import random

import numpy as np
import pytest
from patient import Patient

from thsynth import Function, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks import walk_kernel
from thsynth.plugins.strategies.oracle._networks.constructions import and_count
from thsynth.plugins.strategies.oracle._networks.diagram import Shape, diagram, product_of
from thsynth.plugins.strategies.oracle._networks.inversion import find_inversion
from thsynth.plugins.strategies.oracle._networks.search import Search, _finished_stages
from thsynth.plugins.strategies.oracle._networks.trees import balanced, cleaned, with_shared_pairs
from thsynth.plugins.strategies.oracle._networks.walk import Walk
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit.graph import NetworkBuilder
from thsynth.toolkit.pebbling import toffolis


def computes(network, function):
    return tuple(table & function.care() for table in network.truth_tables()) == function.truth_tables()


def rounds(function, effort=0, measure=True, jobs=1):
    return Search(Patient(), effort, jobs=jobs).rounds(function, function.network, measure)


def best(function, effort=0):
    return min(itertools.chain(*rounds(function, effort)), key=and_count)


def ands(function, effort=0):
    network = best(function, effort)
    assert computes(network, function)
    return network.and_count


def of_two(bits, outputs, f):
    return Function.from_callable(lambda x: int(f(*divmod(x, 2**bits))) % 2**outputs, 2 * bits, outputs)


def random_table(rng, inputs, outputs, absent=0.0):
    return Function([None if rng.random() < absent else rng.getrandbits(outputs) for _ in range(2**inputs)], outputs)


def random_network(rng, inputs, count, outputs=2):
    def some(signals):
        return functools.reduce(
            operator.xor,
            (1 << max(0, signals - 1 - int(rng.expovariate(0.2))) for _ in range(rng.choice((1, 1, 2, 3)))),
        )

    pairs = [(some(1 + inputs + index), some(1 + inputs + index)) for index in range(count)]
    return Network(inputs, pairs, [some(1 + inputs + count) for _ in range(outputs)])


def random_affine(rng, bits):
    basis = gf2.Basis()
    while len(basis) < bits:
        basis.add(rng.getrandbits(bits))
    return np.array(gf2.span(basis.vectors)) ^ rng.getrandbits(bits)


def disguised_inversion(rng, modulus):
    """Inversion modulo a primitive polynomial, between two random affine maps."""
    bits, powers = modulus.bit_length() - 1, [1]
    while len(powers) < 2**bits - 1:
        powers.append(min(powers[-1] * 2, powers[-1] * 2 ^ modulus))
    inverses = np.zeros(2**bits, dtype=int)
    inverses[powers] = [1, *powers[:0:-1]]
    return random_affine(rng, bits)[inverses[random_affine(rng, bits)]].tolist()


@pytest.mark.parametrize("seed", range(40))
def test_every_candidate_computes_the_table(seed):
    rng = random.Random(seed)
    function = random_table(rng, rng.randint(1, 6), rng.randint(1, 4), rng.choice((0, 0, 0.3, 0.9, 1)))
    networks = itertools.chain(*rounds(function.used_as(rng.choice(("xor", "value"))), 0.003, measure=False))
    assert all(computes(network, function) for network in networks)


@pytest.mark.parametrize("kind", ["paired", "plain", "halves"])
@pytest.mark.parametrize(("levels", "block"), [(0, 2), (0, 5), (1, 3), (2, 2)])
def test_every_shape_of_diagram_computes_the_table(kind, levels, block):
    function = random_table(random.Random(block), 6, 3, absent=0.1 * levels)
    assert computes(diagram(Tables.of(function), [3, 0, 5, 1, 4, 2], Shape(levels, block, kind), Patient()), function)


@pytest.mark.parametrize(
    ("function", "most"),
    [
        pytest.param(of_two(5, 6, operator.add), 5, id="sum"),
        pytest.param(of_two(5, 5, operator.sub), 4, id="difference"),
        pytest.param(of_two(5, 1, operator.lt), 5, id="less"),
        pytest.param(of_two(5, 1, operator.ge), 5, id="at-least"),
        pytest.param(of_two(5, 1, operator.eq), 4, id="equal"),
        pytest.param(of_two(4, 8, operator.mul), 28, id="product"),
        pytest.param(of_two(4, 1, lambda a, b: (a & b).bit_count()), 4, id="inner-product"),
        pytest.param(Function.from_callable(int.bit_count, 10, 4), 8, id="weight"),
        pytest.param(Function.from_callable(lambda x: int(x.bit_count() > 3), 7, 1), 4, id="majority"),
        pytest.param(Function.from_callable(lambda x: int(x < 0b1011010111), 10, 1), 9, id="below-a-constant"),
        pytest.param(random_table(random.Random(0), 7, 12), 45, id="look-up"),
    ],
)
def test_constructions_find_the_known_counts(function, most):
    assert ands(function) <= most


def test_outputs_that_feed_each_other_take_one_and_each():
    def shifted(x):
        for bit in range(9):
            a, b, c, d = (x >> (bit - back) % 9 & 1 for back in (1, 5, 2, 7))
            x ^= ((a ^ b) & (c ^ d ^ 1)) << bit
        return x

    assert ands(Function.from_callable(shifted, 9, 9)) == 9


def test_a_function_of_few_parities_costs_no_more_than_its_core():
    rng = random.Random(1)
    core, mixed = random_table(rng, 4, 2), random_affine(rng, 10)
    assert ands(Function([core.values[x % 16] for x in mixed], 2)) <= 6


def test_dont_cares_are_used():
    values = [x.bit_count() % 2 if x % 3 else None for x in range(64)]
    assert ands(Function(values)) == 0
    assert ands(Function([value or 0 for value in values])) > 3


@pytest.mark.parametrize(
    ("modulus", "most"), [(0x13, 5), (0x43, 21), (0x11D, 29), (0x187, 29), (0x211, 70), (0x805, 200)]
)
def test_inversion_is_found_behind_affine_maps(modulus, most):
    function = Function(disguised_inversion(random.Random(modulus), modulus))
    networks = next(rounds(function, 1)) if modulus > 0x13 else [best(function, 1)]
    assert all(computes(network, function) for network in networks)
    assert min(network.and_count for network in networks) <= most


def test_a_table_one_swap_from_an_inversion_is_none():
    values = disguised_inversion(random.Random(0), 0x11D)
    assert find_inversion(Tables.of(Function(values)))
    values[200], values[201] = values[201], values[200]
    assert find_inversion(Tables.of(Function(values))) is None


def test_the_walk_beats_the_schoolbook_multiplier():
    assert ands(of_two(3, 6, operator.mul), effort=0.1) < 15


def test_the_walk_is_exact_on_tables_that_it_folds():
    function = of_two(6, 1, lambda a, b: a * b == 360)
    assert ands(function, effort=0.01) <= ands(function)


def test_the_walk_does_not_depend_on_the_threads():
    function, found = random_table(random.Random(2), 5, 3), []
    for jobs in (1, 2):
        _finished_stages.cache_clear()
        found.append(list(rounds(function, 0.02, False, jobs)))
    assert found[0] == found[1]
    assert len(found[0]) > 1


def test_the_kernel_means_the_same_in_the_interpreter(monkeypatch):
    function = random_table(random.Random(3), 4, 3)
    start = best(function)
    walks = [Walk(Tables.of(function), start, (4, 8, 8, 0), (5,)) for _ in range(2)]
    compiled = walks[0].advance(60)
    monkeypatch.setattr(walk_kernel, "anneal", walk_kernel.anneal.interpreted)
    assert walks[1].advance(60) == compiled != start


@pytest.mark.parametrize("seed", range(30))
def test_rewriting_keeps_the_function(seed):
    network = random_network(random.Random(seed), 7, 40)
    forms = [
        cleaned(network),
        balanced(network, Patient()),
        with_shared_pairs(network, Patient()),
        *Search(Patient(), 0)._restructured(network),
    ]
    assert {form.truth_tables() for form in forms} == {network.truth_tables()}


def test_a_wide_adder_of_ands_and_ors_comes_down_to_one_and_a_bit():
    builder, carry, outputs = NetworkBuilder(80), 0, []

    def either(a, b):
        return builder.and_(a ^ 1, b ^ 1) ^ 1

    for a, b in zip(builder.inputs[:40], builder.inputs[40:], strict=True):
        outputs.append(builder.parity([a, b, carry]))
        carry = either(builder.and_(a, b), builder.and_(carry, either(a, b)))
    given = builder.network([*outputs, carry])
    found = best(Function.from_network(given), effort=1)
    samples = [random.Random(wire).getrandbits(500) for wire in range(80)]
    assert found.evaluate(samples, 2**500 - 1) == given.evaluate(samples, 2**500 - 1)
    assert found.and_count == 40 < given.and_count


def test_clauses_share_a_pair_of_variables_whatever_its_signs():
    builder = NetworkBuilder(6)
    a, b, *others = builder.inputs
    clauses = [builder.and_(builder.and_(x, a ^ i & 1), b ^ i >> 1) for i, x in enumerate(others)]
    assert len(with_shared_pairs(builder.network(clauses), Patient()).ands) == 5


@pytest.mark.parametrize(
    ("use", "measure", "count"),
    [("xor", False, 9), ("xor", True, 5), ("value", False, 9), ("phase", False, 7), ("phase", True, 4)],
)
def test_the_price_of_an_and_of_six(use, measure, count):
    builder = NetworkBuilder(6)
    assert toffolis(builder.network([product_of(builder, builder.inputs, 63)]), use, measure=measure) == count
