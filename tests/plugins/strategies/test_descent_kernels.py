"""The compiled measures against their definitions. No result rests on them, but a wrong one would blind the search."""

import math

import numpy as np
import pytest

from support import dense
from thsynth.algebra import Clifford, Move, Pauli, Product, gf2
from thsynth.plugins.strategies.descent import _annihilators, _gains, _smith
from thsynth.plugins.strategies.descent._codes import symmetric_codes, without_ancilla
from thsynth.plugins.strategies.descent._full_steps import probes_and_checks
from thsynth.plugins.strategies.descent._pauli_depth import PROBES, DepthTable
from thsynth.plugins.strategies.descent._scorer import Scorer, moved
from thsynth.plugins.strategies.descent._sharing import circuit_for
from thsynth.plugins.strategies.descent._spans import all_moves
from thsynth.plugins.strategies.descent._states import Remainder, as_codes, as_move
from thsynth.toolkit.paulis import annihilator


def operator_of(matrix):
    return Remainder(matrix.numerators(), matrix.sqrt2_exponent)


def random_move(qubits, size, seed):
    frame = Clifford.from_matrix(dense(qubits, 0, seed))
    return as_codes(frame.image(Move(Pauli(z=1 << wire) for wire in range(size))), qubits)


def depths_in(table, top):
    return np.maximum(0, top - (table.leads >> PROBES))


@pytest.mark.parametrize(("qubits", "toffolis"), [(4, 0), (4, 9), (5, 6), (5, 100), (4, 300)])
def test_the_smith_form_is_the_bounds_in_every_integer_type(qubits, toffolis):
    operator, move = operator_of(dense(qubits, toffolis)), random_move(qubits, 4, toffolis)
    assert Scorer(operator).spectrum(2**qubits).depths == operator.spectrum().depths
    assert moved(operator, move).matrix() == as_move(move, qubits).matrix(qubits) @ operator.matrix()
    depths = operator.after(move).spectrum().depths
    assert Scorer(operator).sums(np.array([move])) == [[sum(depths), sum(depth**2 for depth in depths)]]


def test_the_smith_form_means_the_same_interpreted():
    operator = operator_of(dense(4, 9))
    rows = operator.numerators.astype(np.int32, order="C")
    _smith.columns_to_lattice(rows)
    arguments = rows, operator.exponent, all_moves()[:3], -1
    assert _smith.depths_after.interpreted(*arguments).tolist() == _smith.depths_after(*arguments).tolist()


def test_there_are_2025_moves_on_four_qubits():
    assert len({as_move(tuple(move), 4).canonical() for move in all_moves().tolist()}) == 2025


def test_the_paulis_that_kill_all_spinors_are_their_annihilator():
    spinors, codes = operator_of(dense(5, 1)).spectrum().spinors, symmetric_codes(5)
    images = _annihilators.hashed_images(spinors, np.random.default_rng(0).integers(2**63, size=(3, 32)))
    kills = _annihilators.killed(images, np.ones(len(spinors), np.int64), codes[:, None])
    assert sorted(codes[kills == len(spinors)].tolist()) == sorted(gf2.span(annihilator(spinors))[1:])


@pytest.mark.parametrize("toffolis", [1, 5, 50])
def test_pauli_depth_is_that_of_the_coefficients(toffolis):
    operator, codes = operator_of(dense(4, toffolis)), symmetric_codes(4)
    paulis = np.array([as_move((code,), 4).matrix(4).numerators() for code in codes.tolist()])
    conjugates = operator.numerators.T @ paulis @ operator.numerators
    bits = np.bitwise_or.reduce(np.einsum("qij,pij->qp", conjugates, paulis), axis=1)
    depths = operator.exponent + 4 - np.log2(bits & -bits)
    assert DepthTable.of(*operator, 2.0, 30).by_pauli.tolist() == (2.0**-depths).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_a_table_foretells_the_pauli_depth_after_a_move(seed):
    operator, move, codes = operator_of(dense(5, 3, seed)), random_move(5, 3, seed), symmetric_codes(5)
    before, after = (DepthTable.of(*each, 2.0, 30) for each in (operator, operator.after(move)))
    factors = [_gains.gains(before.rows, before.weights, code[None], np.array([move]) % 4**5)[0] for code in codes]
    assert math.isclose(before.by_pauli @ factors, after.by_pauli.sum())


@pytest.mark.parametrize("size", [4, 5])
def test_a_table_foretells_it_for_the_signs_of_a_wide_move(size):
    operator, move, codes = operator_of(dense(5, 3, size)), random_move(5, size, 1), symmetric_codes(5)
    before, after = (DepthTable.of(*each, 2.0, 30) for each in (operator, operator.after(move)))
    signs = sum((code >> 10) << place for place, code in enumerate(move))
    foretold = _gains.gains_by_signs(before.rows, before.top, codes, np.array(move) % 4**5)[signs]
    assert math.isclose(foretold, (depths_in(before, before.top) - depths_in(after, after.top))[codes].mean())


@pytest.mark.parametrize("seed", range(4))
def test_four_toffolis_make_a_move_of_four_without_an_ancilla(seed):
    move = random_move(5, 4, seed)
    parts = Product([as_move(part, 5) for part in without_ancilla(move, 5)], Clifford(5))
    assert (parts.toffolis, parts.matrix()) == (4, as_move(move, 5).matrix(5))


def z_move(*wires):
    """A negative number stands for the negated Pauli on that wire."""
    return Move(Pauli(z=1 << abs(wire), negative=wire < 0) for wire in wires)


@pytest.mark.parametrize(
    ("moves", "toffolis"),
    [
        ([z_move(1, 2, 3, 4), z_move(1, 2, 5, 0)], 4),
        ([z_move(1, 2, 3, 4), z_move(-1, -2, 5, 0)], 4),
        ([z_move(1, 2, 3, 4), z_move(0, 3, 5), z_move(1, -2, 5, 0)], 5),
        ([z_move(1, 2, 3, 4), Move([Pauli(z=2, negative=True), Pauli(z=1), Pauli(z=32), Pauli(x=16)])], 5),
        ([z_move(1, 2, 3, 4), Move([Pauli(x=2), Pauli(x=4), Pauli(z=1)]), z_move(1, 2, 5, 0)], 7),
    ],
)
def test_wide_moves_share_what_they_can(moves, toffolis):
    frame = Clifford.from_matrix(dense(6, 0, 5))
    product = Product(map(frame.image, moves), frame)
    circuit = circuit_for(product, ancillas=1)
    assert (circuit.toffolis, circuit.ancillas, circuit.matrix()) == (toffolis, 1, product.matrix())


def test_each_dimension_that_escapes_takes_two_from_a_full_step():
    operator, moves = operator_of(dense(4, 6, mixing=3)), all_moves()
    depths, spinors = operator.spectrum()
    probes, checks = (words.view(np.int64) for words in probes_and_checks(spinors, np.random.default_rng(0)))
    foretold = sum(depths) - 2 + 2 * _annihilators.escapes(probes, checks, moves)
    excess = np.array(Scorer(operator).sums(moves))[:, 0] - foretold
    assert excess.min() == np.median(excess) == 0
