import numpy as np
import pytest

from support import corpus, dense, gates, is_circuit_for, many_controls
from thsynth import Circuit, Matrix, NoResultError, lower_bound, synthesize
from thsynth.plugins.strategies.factors._tensors import split
from thsynth.testing import random_circuit


def solved(matrix, strategy="factors"):
    result = synthesize(matrix, strategy=strategy)
    assert is_circuit_for(result.circuit, matrix)
    return result


@pytest.mark.parametrize("seed", range(4))
def test_factors_on_any_wires_cost_the_sum_of_their_minima(seed):
    first, second, rng = random_circuit(3, 150 * seed + 5, seed), random_circuit(3, 9, 9), np.random.default_rng(seed)
    both = first.beside(second).beside(Circuit(1, gates("h 0"))).on(rng.permutation(7))
    matrix = -both.then(Circuit(7, gates("cx 0 5; cx 5 0; cx 0 5"))).matrix()
    assert solved(matrix).toffolis <= lower_bound(first.matrix()) + lower_bound(second.matrix())


@pytest.mark.parametrize("seed", range(4))
def test_idle_qubits_are_found_in_any_frame(seed):
    inner = random_circuit(3, 25, seed)
    matrix = dense(6, 0, seed) @ inner.on([0, 1, 2], 6).matrix() @ dense(6, 0, seed + 9)
    assert solved(matrix).toffolis == lower_bound(inner.matrix())


def test_two_odd_entries_are_enough_to_rule_out_a_split():
    assert split(many_controls(7)) is None


def test_an_operator_of_one_part_is_left_to_the_others():
    with pytest.raises(NoResultError, match="no tensor factor and no idle qubit"):
        solved(corpus("dense-5q-5"))


def test_a_walk_costs_two_increments():
    size = 32
    shift = Matrix.from_permutation(
        [(place + 2 * coin - 1) % size * 2 + coin for place in range(size) for coin in (0, 1)]
    )
    step = shift @ Circuit(6, gates("h 5")).matrix()
    assert solved(step @ step, "layers").toffolis <= 2 * synthesize(shift, strategy="reversible").toffolis


def test_a_dense_operator_has_no_layers():
    with pytest.raises(NoResultError, match="pair up"):
        solved(corpus("dense-5q-30"), "layers")


def test_no_search_is_spent_on_a_part_that_needs_an_ancilla():
    matrix = Matrix(np.kron(many_controls(4).numerators(), np.eye(2, dtype=int)))
    result = synthesize(matrix, strategy=["factors", "reversible"], ancillas=0)
    assert result.toffolis == 8
    assert next(outcome.ticks for outcome in result.outcomes if outcome.name == "factors") < 100_000
