import itertools
import random

import pytest

import thsynth
from branches import random_gates, ripple_adder
from multipliers import multiplier_circuit
from thsynth import Circuit, Gate
from thsynth.plugins.strategies.commuting._sets import commuting_sets, ranges, runs_across
from thsynth.toolkit.circuits import Stretch


def improved(circuit):
    result = thsynth.synthesize(circuit, strategy="commuting")
    assert len(result.circuit) <= 2 * len(circuit) + 100 * (circuit.toffolis - result.toffolis)
    return result.circuit


@pytest.mark.parametrize("seed", range(15))
def test_random_circuits_keep_their_matrix(seed):
    circuit = Circuit(6, random_gates(random.Random(seed), 6, 60, ("h", "x", "cx", "ccx", "ccx", "ccx")))
    assert improved(circuit).matrix() == circuit.matrix()


@pytest.mark.parametrize("seed", range(10))
def test_sets_commute_and_miss_no_move(seed):
    moves = Stretch(random_gates(random.Random(seed), 20, 150)).moves
    sets = list(commuting_sets(moves, 0, lambda: None))
    assert all(moves[i].commutes_with(moves[j]) for each in sets for i, j in itertools.combinations(each, 2))
    assert len(set().union(*sets)) >= 0.9 * len(moves)


@pytest.mark.parametrize(("degree", "modulus", "toffolis"), [(5, 0b100101, 13), (8, 0x11B, 24), (12, 0x1053, 42)])
def test_a_shuffled_multiplier(degree, modulus, toffolis):
    assert improved(multiplier_circuit(degree, modulus, random.Random(0))).toffolis == toffolis


def test_multipliers_among_other_gates():
    rng, adder = random.Random(1), ripple_adder(11)
    first, second = (multiplier_circuit(8, 0x11B, rng) for _ in range(2))
    assert improved(adder.then(first).then(adder).then(second)).toffolis <= 2 * (22 + 24)


def test_no_cut_falls_inside_a_multiplier():
    before, product = ripple_adder(100), multiplier_circuit(16, 0x1100B, random.Random(0))
    runs = runs_across([*before, *product, *before], lambda: None)
    found = ranges(range(len(runs)), runs)
    assert len(found) > 1
    assert any(each.start <= before.toffolis and before.toffolis + product.toffolis <= each.stop for each in found)


def test_runs_are_followed_through_a_long_circuit():
    chain = [Gate.flip(wire, wire + 1, wire + 2) for wire in range(0, 2400, 2)]
    fan = [Gate.flip(2400, 0, target) for target in range(2401, 2406)]
    assert runs_across(chain + fan, lambda: None)[-6:] == [0, 0, 5, 5, 5, 5]
