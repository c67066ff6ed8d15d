import random

import pytest

from support import gates
from thsynth import Circuit, Gate
from thsynth._deciders import check_derivation
from thsynth.algebra import Derivation, Move, Patch, Substitution
from thsynth.testing import random_circuit
from thsynth.toolkit._circuits.cutting import cut
from thsynth.toolkit.circuits import Draft, Stretch, spare_gates

TWINS = "ccx 0 1 2; ccx 0 1 3"


def merge(stretch, first, second):
    (a, b, c), (_, _, d) = stretch.moves[first].paulis, stretch.moves[second].paulis
    stretch.substitute(Substitution((first, second), [Move([a, b, c @ d])]))


@pytest.mark.parametrize("seed", range(10))
def test_the_pieces_keep_their_limits_and_the_operator(seed):
    circuit = random_circuit(8, 40, seed, mixing=2)
    pieces = [[circuit.gates[position] for position in piece] for piece in cut(circuit.gates, 5, 4, lambda: None)]
    for piece in pieces:
        assert len({wire for gate in piece for wire in gate.wires}) <= 5
        assert Circuit(8, piece).toffolis <= 4
    assert Circuit(8, [gate for piece in pieces for gate in piece]).matrix() == circuit.matrix()


@pytest.mark.parametrize("backwards", [False, True])
def test_gates_far_apart_in_the_file_meet_in_a_stretch(backwards):
    layers = [Gate.flip(4 * block, 4 * block + 1, 4 * block + target) for target in (2, 3) for block in range(50)]
    draft = Draft(Circuit(200, layers))
    first, *others = draft.cut(4, 10, backwards=backwards)
    assert len(others) == 49
    assert {stretch.gates for stretch in others} == {first.gates}
    merge(first, 0, 1)
    for stretch in [first, *others]:
        stretch.follow(first)
        assert draft.keep(stretch)
    derivation = draft.derivation()
    check_derivation(derivation)
    assert (derivation.circuit.toffolis, len(derivation.circuit)) == (50, 150)


def test_measurement_stays_out_of_stretches():
    erase = "h 4; measure 4; if_cz 4 0 1; if_x 4 4"
    draft = Draft(Circuit(4, gates(f"{TWINS}; ccx 0 1 4; {erase}; {TWINS}"), ancillas=1))
    stretches = draft.cut(10, 10)
    assert [len(stretch.moves) for stretch in stretches] == [3, 2]
    for stretch in stretches:
        merge(stretch, 0, 1)
        draft.keep(stretch)
    check_derivation(draft.derivation())
    assert (draft.toffolis, draft.derivation().circuit.measurements) == (3, 1)


def test_what_saves_nothing_is_left_as_it_was():
    draft = Draft(Circuit(4, gates(TWINS)))
    (stretch,) = draft.cut(4, 4)
    stretch.substitute(Substitution((0, 1), stretch.moves[::-1]))
    assert not draft.keep(stretch)
    assert draft.derivation() is None


def test_a_gain_that_costs_too_many_gates_is_dropped():
    start = Circuit(4, gates(TWINS))
    for spare, is_kept in ((0, True), (-100, False)):
        draft = Draft(start, spare=spare)
        (stretch,) = draft.cut(4, 4)
        merge(stretch, 0, 1)
        assert draft.keep(stretch) == is_kept
    assert spare_gates(start, Circuit(4, gates("ccx 0 1 2; x 0"))) == 101


def test_gates_away_from_a_change_are_kept():
    before, after = (random_circuit(6, 8, seed, mixing=3).gates for seed in (1, 2))
    stretch = Stretch([*before, *gates(TWINS), *after])
    merge(stretch, 8, 9)
    written = stretch.written()
    assert len(written) <= len(stretch.gates) + 1
    assert Circuit(6, written).matrix() == Circuit(6, stretch.gates).matrix()


@pytest.mark.parametrize("seed", range(20))
def test_cliffords_that_are_left_over_are_written_with_their_sign(seed):
    rng, circuit = random.Random(seed), random_circuit(5, 6, seed, mixing=seed)
    stretch = Stretch([*circuit, Gate.of("k", 1, 3), *gates(TWINS), Gate.flip(4)])
    for _ in range(5):
        position = rng.randrange(len(stretch.moves))
        old = stretch.moves[position]
        new = Move(rng.choice([pauli, -pauli]) for pauli in old.paulis)
        stretch.substitute(Substitution.commuting([position], [old], [new]))
    start = Circuit(5, stretch.gates)
    check_derivation(Derivation(start, [Patch(0, len(start), stretch.written(), stretch.steps)]))
    assert Circuit(5, stretch.written()).matrix() == start.matrix()
