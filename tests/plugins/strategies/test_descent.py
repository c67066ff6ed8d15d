import itertools
import os
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import corpus, dense, gates, is_circuit_for, many_controls, random_word, seeds
from thsynth import Circuit, Matrix, NoResultError, synthesize
from thsynth.plugins.strategies._cliffords import Product
from thsynth.plugins.strategies._paulis import Pauli
from thsynth.plugins.strategies._spinors import dependent
from thsynth.plugins.strategies.descent._states import SIDES, State


def descend(matrix, effort=1.0, **settings):
    result = synthesize(matrix, strategy="descent", options={"descent.effort": effort}, **settings)
    assert is_circuit_for(result.circuit, matrix)
    return result


def gate_allowance(qubits, toffolis):
    return (qubits**2 + 4 * qubits) * toffolis + 2 * qubits**2 + 4 * qubits


@given(st.integers(2, 6), seeds, st.booleans())
def test_cliffords_with_their_sign(qubits, seed, negated):
    matrix = -dense(qubits, 0, seed) if negated else dense(qubits, 0, seed)
    result = descend(matrix)
    assert result.toffolis == 0
    assert len(result.circuit) <= gate_allowance(qubits, 0)


@pytest.mark.parametrize("strategy", ["descent", "reversible"])
@pytest.mark.parametrize("qubits", [3, 4])
def test_one_gate_comes_back_as_one_gate(strategy, qubits):
    assert not synthesize(Matrix.identity(2**qubits), strategy=strategy).circuit.gates
    for name, size in {"x": 1, "h": 1, "cx": 2, "ccx": 3}.items():
        for wires in itertools.permutations(range(qubits), size):
            matrix = Circuit(qubits, gates(f"{name} {' '.join(map(str, wires))}")).matrix()
            assert synthesize(matrix, strategy=strategy).circuit.counts() == {name: 1}


@given(st.integers(0, 300), seeds)
def test_three_qubits_always_meet_the_bound(length, seed):
    assert descend(random_word(8, length, seed).matrix()).minimal


def test_permutations_of_three_bits_meet_the_bound():
    permutations = list(itertools.permutations(range(8)))
    chosen = permutations if os.environ.get("THSYNTH_EXHAUSTIVE") else random.Random(0).sample(permutations, 300)
    assert all(synthesize(images).minimal for images in chosen)


@given(st.integers(5, 6), st.integers(1, 8), seeds)
def test_dense_circuits_come_back_no_longer(qubits, toffolis, seed):
    result = descend(dense(qubits, toffolis, seed), effort=0.2)
    assert result.toffolis <= toffolis
    assert len(result.circuit) <= gate_allowance(qubits, result.toffolis)


@pytest.mark.parametrize(
    ("name", "toffolis"),
    [
        ("dense-3q-1000", 484),
        ("dense-4q-20", 18),
        ("dense-6q-30", 30),
        ("dense-8q-3", 3),
        ("present-sbox", 4),
        ("adder-3-bit", 3),
    ],
)
def test_known_minimal_counts(name, toffolis):
    result = descend(corpus(name))
    assert (result.toffolis, result.minimal) == (toffolis, True)


def test_a_descent_through_every_integer_type():
    matrix = dense(6, 170)
    assert matrix.sqrt2_exponent > 125
    assert descend(matrix, effort=0).toffolis <= 175


def test_a_deep_circuit_with_some_overlapping_toffolis():
    assert descend(dense(5, 120, 1), effort=0).toffolis <= 120


@pytest.mark.parametrize("side", SIDES)
def test_moves_can_be_taken_back_on_one_side(side):
    matrix = dense(4, 3)
    state = State.start(matrix, lambda: None)
    for turn, bits in enumerate(itertools.combinations(range(4), 3)):
        (state,) = state.after(turn % 2, [(Pauli(1 << bits[0], 0), Pauli(0, 1 << bits[1]), Pauli(0, 1 << bits[2]))])
    back = state.retreat(side, 1)
    assert (back.toffolis, [len(moves) for moves in back.moves()]) == (3, [1 + side, 2 - side])
    left, right = (Product.of(moves, Matrix.identity(16)).circuit().matrix() for moves in back.moves())
    assert left @ back.remainder @ right == matrix


def test_the_rank_test_leaves_even_a_single_row_as_it_was():
    words = np.array([[3, 1, 2]], dtype=np.uint64)
    assert dependent(words).tolist() == [[False, False, True]]
    assert words.tolist() == [[3, 1, 2]]


@pytest.mark.parametrize("controls", [3, 4])
def test_a_gate_with_many_controls_deep_inside_stays_cheap(controls):
    matrix = dense(controls + 1, 3, 1) @ many_controls(controls) @ dense(controls + 1, 3, 2)
    assert descend(matrix, effort=0.2).toffolis <= 6 + 2 * controls - 3


def test_progress_is_kept_when_the_rest_is_handed_over():
    matrix = dense(6, 4, 1) @ corpus("increment-6q") @ dense(6, 0, 2)
    assert descend(matrix, effort=0).toffolis < 40


def test_getting_stuck_without_ancillas_is_explained():
    # Its determinant is +1, but it is a swap times a sign, and the gates only ever make those in pairs.
    numerators = many_controls(3).numerators()
    numerators[15] *= -1
    with pytest.raises(NoResultError, match="stuck"):
        descend(Matrix(numerators), effort=0, ancillas=0)
