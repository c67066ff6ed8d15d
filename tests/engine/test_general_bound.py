import functools
import itertools
import random
from fractions import Fraction

import attrs
import classical_circuits
import numpy as np
import pytest

from branches import random_gates
from support import TOFFOLI, corpus, dense, gates, many_controls
from thsynth import Circuit, Function, Gate, Isometry, Permutation, Signature, front, inspect, synthesize, trace
from thsynth._proof.witness import Witness, holds
from thsynth._search import degrees
from thsynth._search.forms import Forms
from thsynth.toolkit.classical import lift, sweep
from thsynth.toolkit.graph import NetworkBuilder


def bound(spec):
    return inspect(spec).general_lower_bound


def wide(circuit, **signature):
    """Too wide for a matrix."""
    return attrs.evolve(circuit.on(range(circuit.qubits), 12), signature=Signature(**signature))


def and_of(inputs, use="xor"):
    builder = NetworkBuilder(inputs)
    return Function.from_network(builder.network([builder.all_of(builder.inputs)]), use)


def is_accepted(witness, spec):
    return holds(witness, spec, Forms(spec).matrix, lambda: None)


C3X = Circuit(4, gates("ccx 0 1 4; ccx 4 2 3; ccx 0 1 4"), 1)


@pytest.mark.parametrize(
    ("spec", "toffolis"),
    [
        (TOFFOLI, 1),
        (many_controls(4), 3),
        (corpus("adder-3-bit"), 2),
        (corpus("increment-6q"), 4),
        (Permutation([*range(1, 2**12), 0]), 10),
        (Function([0] * (2**11 - 1) + [1], use="phase"), 9),
        (Function([0] * (2**11 - 1) + [2**70], use="value"), 10),
        (Isometry.from_state([1, 1, 1, 1, 1, 1, 1, -1], 3), 1),
        (Isometry.from_state([1, 0, 0, 1], 1), 0),
        (and_of(1500), 1499),
        (and_of(40, "phase"), 38),
        (classical_circuits.adder(200), 199),
        (trace(lambda a, b: a < b, [100, 100]), 100),
        (trace(lambda a, b: a == b, [100, 100]), 99),
        (wide(Circuit(4, [Gate("h", (3,)), *C3X.gates, Gate("h", (3,))], 1)), 2),
    ],
)
def test_known_minima(spec, toffolis):
    assert bound(spec) == toffolis


@pytest.mark.parametrize("seed", range(6))
def test_the_paulis_are_the_deepest(seed):
    matrix = dense(3, seed + 1, seed, mixing=2)
    factors = [np.array(each) for each in ([[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1], [1, 0]])]
    paulis = [functools.reduce(np.kron, each) for each in itertools.product(factors, repeat=3)]
    m = matrix.numerators()
    traces = {int((q * (m @ p @ m.T)).sum()) for p in paulis for q in paulis}
    assert 2 ** bound(matrix) == max(Fraction(each, 8 << matrix.sqrt2_exponent).denominator for each in traces)
    assert bound(matrix) <= seed + 1


@pytest.mark.parametrize("seed", range(30))
def test_a_classical_circuit_is_bounded_by_its_degree_and_its_ands(seed):
    circuit = Circuit(6, classical_circuits.random_gates(random.Random(seed), range(6), 25, range(6)))
    network = lift(circuit)
    as_table = Function([int("".join(map(str, network.evaluate(x))), 2) for x in itertools.product((0, 1), repeat=6)])
    assert bound(wide(circuit)) == bound(as_table) <= bound(circuit) <= network.and_count


@pytest.mark.parametrize("seed", range(25))
def test_no_bound_exceeds_a_circuit_that_meets_the_spec(seed):
    rng = random.Random(seed)
    circuit = Circuit(4, random_gates(rng, 4, rng.randint(2, 6), ("x", "cx", "ccx", "ccx", *["h"] * (seed % 2))))
    matrix, constants = circuit.matrix(), {wire: rng.randrange(2) for wire in range(4) if rng.random() < 0.3}
    promises = Signature(constants=constants, garbage=rng.sample(range(4), rng.randrange(2)))
    specs = [matrix, attrs.evolve(circuit, signature=promises), attrs.evolve(wide(circuit), signature=promises)]
    specs += [Isometry(matrix.numerators()[:, :columns], matrix.sqrt2_exponent) for columns in (1, 3, 6, 8)]
    if "h" not in circuit.counts():
        specs += [Permutation(each if rng.random() < 0.8 else None for each in matrix.numerators().argmax(axis=0))]
    for found in map(inspect, specs):
        assert max(found.lower_bound, found.general_lower_bound) <= circuit.toffolis
    builder = NetworkBuilder(4)
    products = builder.all_of(rng.sample(builder.inputs, rng.randint(2, 4))) ^ rng.randrange(2)
    (table,) = (network := builder.network([products])).truth_tables()
    values = [table >> x & 1 if rng.random() < 0.8 else None for x in range(16)]
    for use in ("xor", "value", "phase"):
        assert bound(Function(values, 1, use)) <= network.and_count - (use == "phase")


def test_promises_shrink_the_bound():
    assert bound(wide(C3X)) == 2
    assert bound(wide(C3X, constants={0: 1})) == 1
    assert bound(wide(C3X, constants={0: 0})) == 0
    assert bound(wide(C3X, garbage=[0, 1])) == 2
    assert bound(wide(C3X, garbage=[3])) == bound(attrs.evolve(C3X, signature=Signature(garbage=[3]))) == 0
    assert bound(Function([0, 0, 0, None, 0, 0, 0, 1])) == 0
    assert Forms(C3X, is_assumed=True).general_lower_bound == 0


def test_a_classical_input_is_not_free():
    circuit = Circuit(3, gates("when 0; ccx 0 1 2; done 0"), signature=Signature(bits=[0]))
    assert bound(circuit) == 0


@pytest.mark.parametrize("spec", [wide(C3X), and_of(3), Function([0] * 7 + [1])])
def test_a_false_witness_of_an_output_is_refused(spec):
    true = Witness(2, (0, 1, 2), "output", 3)
    assert is_accepted(true, spec)
    changes = [{"toffolis": 3}, {"wire": 2}, {"wire": 99}, {"free": (0, 1, 1)}, {"free": (0, 1, 3)}]
    changes += [{"free": (0, 1, 2, 3)}, {"kind": "sign", "toffolis": 1}]
    assert not [change for change in changes if is_accepted(attrs.evolve(true, **change), spec)]
    assert not is_accepted(true, wide(C3X, garbage=[3]))
    assert not is_accepted(true, wide(C3X, constants={0: 1}))


def test_a_false_witness_of_paulis_is_refused():
    true = Forms(TOFFOLI).witness
    assert is_accepted(true, TOFFOLI)
    assert not is_accepted(attrs.evolve(true, toffolis=2), TOFFOLI)
    assert not is_accepted(attrs.evolve(true, paulis=(0, 0, 0, 0)), TOFFOLI)
    assert not is_accepted(attrs.evolve(true, paulis=(0, 0, 1, 0)), TOFFOLI)


def test_the_work_on_a_multiplier_is_capped(monkeypatch):
    monkeypatch.setattr(degrees, "_FIRST_WORK", 500)
    assert bound(trace(lambda a, b: a * b, [24, 24])) < 24


@pytest.mark.parametrize("measured", [False, True])
def test_a_search_that_meets_the_bound_stops(measured):
    adder = classical_circuits.adder(8)
    result = synthesize(sweep(adder, measure=True) if measured else adder, measure=True, jobs=1)
    assert (result.toffolis, result.report()["general_lower_bound"], result.minimal) == (7, 7, True)
    assert "7 Toffolis (minimal)" in str(result)
    ran = {outcome.name for outcome in result.outcomes if outcome.status in ("won", "lost")}
    assert ran <= {"input", "unmeasure", "sweep"}


def test_a_front_goes_on_to_narrower_circuits():
    points = front(classical_circuits.adder(6), measure=True, strategy="sweep,rebuild", jobs=1)
    assert points[-1].minimal
    assert points[0].circuit.ancillas < points[-1].circuit.ancillas
