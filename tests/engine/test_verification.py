"""The verifier, on results that are damaged on purpose."""

import math
import pickle
import random

import numpy as np
import pytest

from support import TOFFOLI, circuit_array, corpus, dense, gates, many_controls, random_word
from thsynth import (
    Circuit,
    Function,
    Gate,
    InputError,
    Matrix,
    Reading,
    UndecidedError,
    VerificationError,
    Word,
    synthesize,
    verify,
)
from thsynth._deciders import check
from thsynth._jobs.checking import compare
from thsynth._search.clock import Clock
from thsynth._search.settings import Settings
from thsynth.testing import random_circuit

C3X = Circuit(4, gates("ccx 0 1 4; ccx 4 2 3; ccx 0 1 4"), 1)


def notes(first, second, **keywords):
    return compare(Reading(first), Reading(second), Settings(), Clock(math.inf), **keywords).notes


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


def test_a_circuit_of_any_width_is_compared_with_another():
    wide = random_circuit(4, 4, mixing=5).on([0, 700, 30, 999])
    verify(wide, wide.then(Circuit(1000, gates("h 5; x 6; h 5; x 6"))))
    with pytest.raises(VerificationError, match="on the wires 0, 5, 6, 30, 700, 999, which alone are in use") as caught:
        verify(wide, wide.then(Circuit(1000, gates("cx 5 6"))))
    assert caught.value.state == 1 << 999 - 5
    busy = wide.then(Circuit(1000, [Gate.flip(wire, wire + 1) for wire in range(100, 140)]))
    with pytest.raises(VerificationError, match=r"state \|[01]{1000}>: their images differ") as caught:
        verify(busy, busy.then(Circuit(1000, gates("cx 5 6"))))
    assert caught.value.state >> 999 - 5 & 1


@pytest.mark.parametrize("qubits", [3, 40])
def test_a_phase_is_allowed_only_if_asked_for(qubits):
    circuit = Circuit(qubits, gates("ccx 0 1 2"))
    negated = circuit.then(Circuit(qubits, gates("x 0; h 0") * 4))
    with pytest.raises(VerificationError, match=r"agree up to sign$"):
        verify(circuit, negated)
    assert notes(circuit, negated, up_to_phase=True) == ["B is minus A, which a global phase allows"]
    with pytest.raises(VerificationError, match="With B negated"):
        verify(circuit, circuit.then(Circuit(qubits, gates("h 0; x 0; h 0"))), up_to_phase=True)


def test_ancillas_that_were_declared_as_data_can_be_named():
    flat = Circuit(5, C3X.gates)
    with pytest.raises(VerificationError, match=r"agree with wire 4 of B as a clean ancilla$"):
        verify(many_controls(3), flat)
    for result in (flat, flat.matrix()):
        verify(many_controls(3), result, ancillas=[4])
    verify(many_controls(3).reverse_qubits(), flat, ancillas=[4], qubit_order="little")
    verify(many_controls(3).reverse_qubits(), flat.matrix().reverse_qubits(), ancillas=[4], qubit_order="little")
    for wires, message in [([5], "wires 0 to 4"), ([3, 4], "A has 4 qubits, and B has 3")]:
        with pytest.raises(InputError, match=message):
            verify(many_controls(3), flat, ancillas=wires)


def test_extra_data_qubits_are_noted():
    (note,) = notes(Matrix.identity(2), Circuit(3, gates("ccx 0 1 2")))
    assert "B has 3 data qubits and A has 1" in note
    assert not notes(many_controls(3), C3X)


def test_a_function_takes_its_use_and_qubit_order():
    circuit = Circuit(4, gates("cx 0 2"))
    verify([0, 0, 2, 2], circuit, use="xor")
    verify([0, 1, 0, 1], circuit, use="xor", outputs=2, qubit_order="little")
    verify(Function([0, 0, 2, 2], use="value"), circuit.matrix())
    verify(circuit, Function([0, 0, 2, 2]))
    with pytest.raises(VerificationError, match="the other qubit order"):
        verify(Function([0, 1, 0, 1], 2), circuit)
    with pytest.raises(InputError, match="Put the function, permutation or state first"):
        verify(circuit, Function([0, 0, 2, None]))


def test_a_first_circuit_that_is_no_operator_is_bad_input():
    dirty = Circuit(40, gates("ccx 0 1 40"), 1)
    with pytest.raises(InputError, match="A is no operator"):
        verify(dirty, dirty)


def test_the_time_limit_leaves_it_undecided():
    wide = random_circuit(4, 4, mixing=5).on([0, 70, 30, 99])
    with pytest.raises(UndecidedError, match="time limit"):
        verify(wide, wide.inverse(), time_limit=1e-9)


def test_what_the_checkers_leave_undecided_is_optimised_away():
    rng = random.Random(0)
    before, after = [], []
    for _ in range(25):
        a, b, c, d, e = rng.sample(range(14), 5)
        # A Toffoli that passes one which changes its control leaves a third.
        mixing = gates(f"h {a}; cx {a} {d}; h {c}; cx {e} {b}")
        before += gates(f"ccx {a} {b} {c}; ccx {a} {c} {d}") + mixing
        after += gates(f"ccx {a} {c} {d}; ccx {a} {b} {c}; ccx {a} {b} {d}") + mixing
    with pytest.raises(UndecidedError):
        check(Circuit(14, before), Circuit(14, after))
    verify(Circuit(14, before), Circuit(14, after))
    with pytest.raises(VerificationError, match="sign is wrong"):
        verify(Circuit(14, before), Circuit(14, after + gates("x 0; h 0") * 4))
