"""Paulis, moves, Cliffords and products, against dense matrices."""

import pickle
import random

import numpy as np
import pytest

from support import TOFFOLI, circuit_array, gates, many_controls
from thsynth import Circuit, Gate, InputError, trace, verify
from thsynth.algebra import Clifford, Frame, Move, Pauli, Product, controlled_x, controlled_z

SIZES = {"x": 1, "h": 1, "cx": 2, "k": 2, "ccx": 3}
SEEDS = range(60)


def sample(rng, qubits, length, names=("x", "h", "cx", "cx", "k")):
    picks = rng.choices([name for name in names if SIZES[name] <= qubits], k=length)
    return Circuit(qubits, [Gate(name, rng.sample(range(qubits), SIZES[name])) for name in picks])


def pauli(rng, qubits):
    return Pauli(rng.getrandbits(qubits), rng.getrandbits(qubits), rng.random() < 0.5)


def move(rng, qubits, size):
    plain = Move(Pauli(z=1 << wire) for wire in range(size))
    return Clifford.from_circuit(sample(rng, qubits, 30)).image(plain)


@pytest.mark.parametrize("seed", range(20))
def test_paulis_multiply_as_their_matrices(seed):
    rng = random.Random(seed)
    p, q = pauli(rng, 3), pauli(rng, 3)
    assert (p @ q).matrix(3) == p.matrix(3) @ q.matrix(3)
    assert p.commutes_with(q) == (p @ q == q @ p)
    assert p.symmetric == (p.matrix(3) == p.matrix(3).inverse())
    assert Pauli(0b001, 0b011).matrix(3) == Circuit(3, gates("k 0 1; x 0; x 1; k 0 1; x 0")).matrix()


@pytest.mark.parametrize("seed", SEEDS)
def test_cliffords_act_as_their_matrices(seed):
    rng, qubits = random.Random(seed), 1 + seed % 5
    circuit, other = sample(rng, qubits, rng.randrange(50)), sample(rng, qubits, 20)
    clifford, matrix, p = Clifford.from_circuit(circuit), circuit.matrix(), pauli(rng, qubits)
    assert np.allclose(circuit_array(clifford.circuit()), circuit_array(circuit))
    assert Clifford.from_matrix(matrix) == clifford != -clifford == Clifford.from_matrix(-matrix)
    assert hash(Clifford.from_matrix(matrix)) == hash(clifford)
    assert clifford.inverse().matrix() == matrix.inverse()
    assert (clifford @ Clifford.from_circuit(other)).matrix() == matrix @ other.matrix()
    assert clifford.image(p).matrix(qubits) == matrix @ p.matrix(qubits) @ matrix.inverse()
    assert clifford.preimage(clifford.image(p)) == p
    assert pickle.loads(pickle.dumps(clifford)) == clifford


@pytest.mark.parametrize("seed", SEEDS)
def test_a_circuit_goes_to_moves_and_back(seed):
    circuit = sample(random.Random(seed), 3 + seed % 3, 40, SIZES)
    product = Product.from_circuit(circuit)
    assert product.matrix() == circuit.matrix()
    assert product.circuit().toffolis == product.toffolis == circuit.toffolis
    assert product.inverse().matrix() == circuit.matrix().inverse()
    assert (product @ product).matrix() == circuit.matrix() @ circuit.matrix()


@pytest.mark.parametrize("seed", SEEDS)
def test_moves_of_any_size_act_as_their_matrices(seed):
    rng = random.Random(seed)
    first, second, clifford = move(rng, 5, seed % 6), move(rng, 5, 3), Clifford.from_circuit(sample(rng, 5, 20))
    product = Product.of(5, [first, clifford, second])
    assert product.matrix() == second.matrix(5) @ clifford.matrix() @ first.matrix(5)
    assert product.circuit().toffolis == product.toffolis
    a, b, c = second.paulis
    assert Move([c, -(a @ b), -(b @ c)]).canonical() == second.canonical() != Move([c, a @ b, b]).canonical()
    assert second.canonical().matrix(5) == second.matrix(5)
    if len(first.paulis) < 3:
        p = pauli(rng, 5)
        assert first.conjugate(p).matrix(5) == first.matrix(5) @ p.matrix(5) @ first.matrix(5)


def test_plain_gates_come_back_as_they_were():
    for text in ["ccx 0 1 2", "ccx 0 2 1; ccx 1 2 0", "cx 2 0", "h 1", "x 2"]:
        assert Product.from_circuit(Circuit(3, gates(text))).circuit() == Circuit(3, gates(text))


def test_a_random_clifford_on_a_thousand_qubits_keeps_its_sign():
    circuit = sample(random.Random(1), 1000, 2500)
    product = Product.from_circuit(circuit)
    undone = Product.from_circuit(circuit.inverse() @ product.circuit())
    assert undone == Product([], Clifford(1000))
    assert Clifford(1000, [*circuit, *gates("x 7; h 7") * 4]) == -product.clifford


def test_a_dense_clifford_keeps_its_sign():
    circuit = sample(random.Random(2), 90, 4000)
    assert Clifford.from_circuit(circuit.inverse() @ Clifford.from_circuit(circuit).circuit()) == Clifford(90)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Move([Pauli(1, 1)]), "symmetric"),
        (lambda: Move([Pauli(x=1), Pauli(z=1)]), "commute"),
        (lambda: Move([Pauli(z=1), Pauli(z=2), -Pauli(z=3)]), "independent"),
        (lambda: Clifford.from_matrix(TOFFOLI), "not a Clifford"),
        (lambda: Clifford(3, gates("ccx 0 1 2")), "not a Clifford gate"),
        (lambda: Frame().apply(Gate("measure", (0,))), "not a Clifford gate"),
        (lambda: Product([Move([Pauli(z=4)])], Clifford(2)), "not a move on 2 qubits"),
        (lambda: Product.of(2, gates("h 2")), "does not fit"),
        (lambda: Clifford(2) @ Clifford(3), "on 2 qubits"),
    ],
)
def test_bad_values_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("shallow", [False, True])
@pytest.mark.parametrize("clean", [1, 2, 3, 5])
@pytest.mark.parametrize("controls", range(3, 8))
def test_many_controls(controls, clean, shallow):
    spare = range(controls + 1, controls + 1 + clean)
    circuit = Circuit.of(controls + 1, controlled_x(range(controls), controls, spare, shallow=shallow))
    assert circuit.matrix() == many_controls(controls)
    assert circuit.toffolis == 2 * controls - 3


@pytest.mark.parametrize(("controls", "clean", "depth"), [(32, 2, 19), (33, 3, 17), (50, 8, 15), (1000, 2, 45)])
def test_few_clean_wires_give_logarithmic_depth(controls, clean, depth):
    gates = controlled_x(range(controls), controls, range(controls + 1, controls + 1 + clean), shallow=True)
    circuit = Circuit.of(controls + 1, gates)
    assert (circuit.toffolis, circuit.toffoli_depth) == (2 * controls - 3, depth)
    if controls <= 50:
        verify(trace(lambda x: x == 2**controls - 1, [controls]), circuit)


def test_a_tree_is_shallow_and_a_long_chain_needs_no_recursion():
    assert Circuit.of(65, controlled_z(range(65), range(65, 127), shallow=True)).toffoli_depth == 11
    assert Circuit.of(5001, controlled_x(range(5000), 5000, [5001])).toffolis == 9997
