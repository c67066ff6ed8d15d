import random
import re
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import corpus, dense, is_circuit_for, many_controls, seeds, signed_permutation
from thsynth import Circuit, Gate, InputError, Matrix, NoResultError, synthesize


def reversible(matrix, effort=0.0, **settings):
    result = synthesize(matrix, strategy="reversible", options={"reversible.effort": effort}, **settings)
    assert is_circuit_for(result.circuit, matrix)
    return result


@given(st.integers(1, 5), st.integers(1, 4), seeds)
def test_any_signed_permutation_within_any_ancillas(qubits, ancillas, seed):
    result = reversible(signed_permutation(qubits, seed), ancillas=ancillas)
    assert result.circuit.ancillas <= ancillas


@given(st.integers(4, 6), seeds)
def test_even_permutations_need_no_ancilla(qubits, seed):
    matrix = signed_permutation(qubits, seed, signs=False)
    matrix = matrix if matrix.determinant() == 1 else matrix @ many_controls(qubits - 1)
    assert reversible(matrix, ancillas=0).circuit.ancillas == 0


@given(st.integers(2, 7), seeds)
def test_affine_maps_cost_no_toffoli_and_no_h(qubits, seed):
    rng = random.Random(seed)
    gates = [Gate(name, rng.sample(range(qubits), len(name))) for name in rng.choices(["x", "cx"], k=30)]
    assert set(reversible(Circuit(qubits, gates).matrix()).circuit.counts()) <= {"x", "cx"}


@pytest.mark.parametrize("controls", range(3, 7))
def test_many_controls_take_one_ancilla_in_any_frame(controls):
    qubits = controls + 1
    for matrix in (many_controls(controls), dense(qubits, 0, 1) @ many_controls(controls) @ dense(qubits, 0, 2)):
        result = reversible(matrix)
        assert (result.toffolis, result.circuit.ancillas) == (2 * controls - 3, 1)


@pytest.mark.parametrize(
    ("name", "toffolis"),
    [("grover-6q", 7), ("increment-6q", 7), ("majority-3-oracle", 1), ("gf4-multiplier", 3), ("gf8-multiplier", 6)],
)
def test_textbook_counts(name, toffolis):
    assert reversible(corpus(name), effort=1).toffolis == toffolis


@pytest.mark.parametrize("seed", range(5))
def test_a_permutation_is_found_between_cliffords(seed):
    matrix = dense(4, 0, seed) @ signed_permutation(4, seed) @ dense(4, 0, seed + 9)
    assert reversible(matrix).toffolis < 25


def test_two_states_exchanged_cost_one_gate_with_many_controls():
    images = list(range(64))
    images[5], images[43] = 43, 5
    assert reversible(Matrix.from_permutation(images)).toffolis == 7


def test_other_matrices_are_declined():
    with pytest.raises(NoResultError, match="signed permutation"):
        reversible(corpus("dense-4q-5"))


@pytest.mark.parametrize("target", [0, 3, 7])
def test_many_controls_become_a_tree_for_depth(target):
    bit = 128 >> target
    matrix = Matrix.from_permutation([state ^ bit * (state | bit == 255) for state in range(256)])
    result = reversible(matrix, minimize="depth", ancillas=5)
    assert (result.toffolis, result.toffoli_depth) == (11, 5)


def test_a_negative_effort_is_refused():
    with pytest.raises(InputError, match=r"reversible\.effort must be 0 or more"):
        reversible(many_controls(2), effort=-1)


def test_an_endless_effort_is_taken():
    assert reversible(many_controls(2), effort=float("inf")).toffolis == 1


def test_a_toffoli_loads_no_other_search():
    script = "import sys, thsynth; thsynth.synthesize([0, 1, 2, 3, 4, 5, 7, 6]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {name.split(".")[3] for name in loaded if re.search(r"strategies\.\w+\._", name)} == {"reversible"}


def test_a_permutation_with_clifford_signs_costs_no_more_than_without():
    images = [(state + (2 if state & 1 else -2)) % 64 for state in range(64)]  # a step of a walk on a cycle
    plain = Matrix.from_permutation(images)
    signed = plain @ Circuit(6, [Gate("h", (0,)), Gate("cx", (5, 0)), Gate("h", (0,))]).matrix()
    assert synthesize(signed, strategy="reversible").toffolis <= synthesize(plain, strategy="inplace").toffolis
