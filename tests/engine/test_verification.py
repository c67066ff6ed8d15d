"""The verifier, on results that are damaged on purpose."""

import pickle

import numpy as np
import pytest

from support import TOFFOLI, circuit_array, corpus, dense, gates, many_controls, random_word
from thsynth import Circuit, Matrix, VerificationError, Word, synthesize, verify
from thsynth.testing import random_circuit

C3X = Circuit(4, gates("ccx 0 1 4; ccx 4 2 3; ccx 0 1 4"), 1)


@pytest.mark.parametrize("circuit", [random_circuit(4, 4, mixing=5), C3X])
def test_any_dropped_gate_is_caught_on_a_state_that_shows_it(circuit):
    matrix = circuit.matrix()
    verify(matrix, circuit)
    for index in range(len(circuit)):
        damaged = Circuit(4, circuit.gates[:index] + circuit.gates[index + 1 :], circuit.ancillas)
        with pytest.raises(VerificationError) as caught:
            verify(matrix, damaged)
        state = caught.value.state
        assert caught.value.result == damaged
        assert not np.allclose(circuit_array(damaged)[:, state], matrix.to_numpy()[:, state])


def test_any_dropped_letter_is_caught():
    word = random_word(6, 25, 1)
    for index in range(len(word)):
        with pytest.raises(VerificationError):
            verify(word.matrix(), Word(6, word.letters[:index] + word.letters[index + 1 :]))


def test_a_dirty_ancilla_is_shown():
    with pytest.raises(
        VerificationError, match=r"\|1100> .*expected \|1100>, but got \|1100> with ancillas 1"
    ) as caught:
        verify(many_controls(3), Circuit(4, C3X.gates[:2], 1))
    assert pickle.loads(pickle.dumps(caught.value)).state == 12


def test_one_wrong_gate_among_huge_entries_is_caught():
    matrix = corpus("dense-3q-1000")
    with pytest.raises(VerificationError):
        verify(matrix, synthesize(matrix).circuit @ Circuit(3, gates("h 2; ccx 0 1 2; h 2")))


@pytest.mark.parametrize(
    ("change", "hint"),
    [
        (Matrix.__neg__, "agree up to sign$"),
        (Matrix.inverse, r"agree with one of them transposed \(inverted\)$"),
        (Matrix.reverse_qubits, r"agree with the qubits reversed \(the other qubit order\)$"),
        (lambda matrix: -matrix.inverse().reverse_qubits(), "transposed.* and .*reversed.* and up to sign"),
    ],
)
def test_a_near_miss_is_named(change, hint):
    circuit = random_circuit(3, 3)
    with pytest.raises(VerificationError, match=hint):
        verify(change(circuit.matrix()), circuit)


def test_the_qubit_order_applies_only_between_a_matrix_and_wires():
    circuit = random_circuit(3, 3)
    little = circuit.matrix().reverse_qubits()
    for pair in [(little, circuit), (circuit, little), (circuit, circuit), (little, little)]:
        verify(*pair, qubit_order="little")
    with pytest.raises(VerificationError):
        verify(circuit.matrix(), circuit, qubit_order="little")


def test_only_the_leading_block_counts():
    verify(Matrix.identity(6), TOFFOLI)
    with pytest.raises(VerificationError):
        verify(Matrix.identity(7), TOFFOLI)
    with pytest.raises(VerificationError, match="too small"):
        verify(dense(3, 1), Circuit(2))
