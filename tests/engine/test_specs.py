"""The values besides Matrix and Word: wide circuits, functions, permutations and isometries."""

import pickle

import numpy as np
import pytest
from hypothesis import given

import thsynth
from support import TOFFOLI, circuit_array, dense, gates, seeds
from thsynth import Circuit, Function, Gate, InputError, Isometry, LimitError, Matrix, Network, Permutation
from thsynth._values.gate import GATES
from thsynth.algebra import CubicSum
from thsynth.testing import random_circuit

AND_CHAIN = Circuit(4, gates("ccx 0 1 4; ccx 4 2 3; ccx 0 1 4"), 1)
ERASED = Circuit(4, gates("ccx 0 1 4; ccx 4 2 3; h 4; measure 4; if_cz 4 0 1; if_x 4 4"), 1)


def test_only_the_matrix_of_a_wide_circuit_is_limited():
    wide = Circuit(10_000, gates("ccx 0 5000 9999"))
    assert (wide.toffolis, wide.depth, wide.inverse()) == (1, 1, wide)
    with pytest.raises(LimitError, match="limit of 10 qubits for a matrix"):
        wide.matrix()
    with pytest.raises(LimitError, match="1,000,001 wires"):
        Circuit(1_000_000, ancillas=1)


@given(seeds)
def test_side_by_side_is_the_tensor_product(seed):
    other = random_circuit(3, 2, seed, mixing=3)
    for share in (True, False):
        both = AND_CHAIN.beside(other, share_ancillas=share)
        assert np.allclose(circuit_array(both), np.kron(circuit_array(AND_CHAIN), circuit_array(other)))


def test_ancillas_are_shared_unless_depth_matters():
    shared, apart = (AND_CHAIN.beside(AND_CHAIN, share_ancillas=share) for share in (True, False))
    assert [(each.ancillas, each.toffoli_depth) for each in (shared, apart)] == [(1, 6), (2, 3)]
    assert shared.beside(shared).qubits == 16


def test_a_circuit_goes_on_chosen_wires_with_its_ancillas_behind():
    joined = Circuit(6, gates("h 0")).then(AND_CHAIN, wires=[5, 3, 1, 0])
    assert joined == Circuit(6, gates("h 0; ccx 5 3 6; ccx 6 1 0; ccx 5 3 6"), 1)
    assert AND_CHAIN.then(AND_CHAIN.reverse_qubits()) == AND_CHAIN.reverse_qubits() @ AND_CHAIN


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: AND_CHAIN.on([0, 1, 1, 2]), "different wires"),
        (lambda: AND_CHAIN.on([0, 1, 2, 7], qubits=5), "wire 7 is not among"),
        (lambda: AND_CHAIN.then(Circuit(2)), "Choose wires"),
        (lambda: AND_CHAIN.beside(TOFFOLI), "another Circuit"),
        (lambda: Circuit(2, gates("if_x 0 1")), "has not been measured"),
        (lambda: Gate("if_cz", (0, 1, 1)), "different wires"),
        (ERASED.matrix, "not one matrix"),
        (lambda: Function([0, 1, 1]), "2, 4, 8"),
        (lambda: Function([0, 4], 2), r"f\(1\) is 4"),
        (lambda: Function([0, -1]), r"f\(1\) is -1"),
        (lambda: Function([0, 2], use="phase"), "one output"),
        (lambda: Function([0, 0.5]), "entry 1"),
        (lambda: Function.from_callable(abs, 40, 1), "limit of 16 bits"),
        (Function([0, None]).matrix, "not one matrix"),
        (lambda: Network(2, [(2, 8)], [8]), "signals before it"),
        (lambda: Permutation([1, 1, None, None]), "both go to 1"),
        (lambda: Isometry([[1, 1], [1, 1], [0, 0], [0, 0]], 1), "columns 0 and 1"),
        (lambda: Isometry.from_state([1, 1, 1, 0], 2), "squares of column 0 sum to 3/4"),
    ],
)
def test_what_is_not_valid_cannot_be_made(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize("name", [name for name, kind in GATES.items() if kind.unitary])
def test_the_gate_table_is_true(name):
    gate = Gate(name, range(len(GATES[name].roles)))
    assert (gate @ gate.inverse()).matrix() == Matrix.identity(2 ** len(gate.wires))
    assert gate.kind.classical == (gate.matrix().sqrt2_exponent == 0)


def test_toffoli_depth_follows_the_wires():
    assert Circuit(6, gates("ccx 0 1 2; ccx 3 4 5")).toffoli_depth == 1
    assert Circuit(6, gates("ccx 0 1 2; cx 2 3; ccx 3 4 5")).toffoli_depth == 2
    assert (ERASED.toffoli_depth, ERASED.measurements) == (2, 1)


def test_a_table_a_callable_and_a_network_agree():
    table = Function([0, 1, 1, 2, 1, 2, 2, 3])
    adder = Network(3, ands=[(0b0110, 0b1010)], outputs=[0b10010, 0b01110])
    assert Function.from_callable(int.bit_count, 3, 2) == table
    assert Function.from_network(adder).truth_tables() == table.truth_tables() == (0b11101000, 0b10010110)
    assert Function.from_network(adder).matrix() == table.matrix()
    assert Function([1, None, 0, 1]).care() == 0b1101
    assert Function([0, 0, 0, 1], use="phase").matrix() == Circuit(2, gates("h 1; cx 0 1; h 1")).matrix()


def test_numpy_sees_the_floats():
    assert np.array_equal(np.asarray(dense(3, 2)), dense(3, 2).to_numpy())
    assert np.allclose(np.asarray(Isometry.from_state([1, -1], 1)).T, [0.5**0.5, -(0.5**0.5)])


@pytest.mark.parametrize(
    "spec", [ERASED, Function([0, None], use="value"), Permutation([1, None]), Isometry.from_state([1, 1], 1)]
)
def test_specs_hash_travel_and_show_themselves(spec):
    assert (
        {spec}
        == {pickle.loads(pickle.dumps(spec))}
        == {eval(repr(spec), {n: getattr(thsynth, n) for n in dir(thsynth)})}
    )


def test_masks_are_refused_before_they_fill_the_memory():
    wide = Network.from_arrays(900_000, [True], [(2, 4)], [1_800_002])
    assert wide != Network.from_arrays(900_000, [True], [(2, 1_800_000)], [1_800_002])
    with pytest.raises(LimitError, match="100,000 for a network's masks"):
        _ = wide.ands
    with pytest.raises(LimitError, match="a cubic sum would take"):
        CubicSum(Circuit(900_000))
