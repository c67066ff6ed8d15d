import random

import pytest

from support import gates
from thsynth import Circuit, Gate
from thsynth._deciders import check_derivation
from thsynth.algebra import Derivation, Move, Patch, Substitution
from thsynth.testing import random_circuit
from thsynth.toolkit._circuits.cutting import cut
from thsynth.toolkit.circuits import Draft, Stretch, clashes, halves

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
        assert draft.keep(stretch.patch())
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
        draft.keep(stretch.patch())
    check_derivation(draft.derivation())
    assert (draft.derivation().circuit.toffolis, draft.derivation().circuit.measurements) == (3, 1)


def test_a_draft_that_keeps_nothing_has_no_derivation():
    draft = Draft(Circuit(4, gates(TWINS)))
    assert len(draft.cut(4, 4)) == 1
    assert draft.derivation() is None


@pytest.mark.parametrize(("added", "is_kept"), [(102, True), (103, False)])
def test_a_gain_that_costs_too_many_gates_is_dropped(added, is_kept):
    draft = Draft(Circuit(4, gates(TWINS)))
    assert draft.keep(Patch(0, 1, [Gate.flip(0)] * added)) == is_kept


def test_stretches_by_position_are_patched_in_any_order():
    draft = Draft(Circuit(9, gates(f"x 8; {TWINS}; h 3; ccx 3 4 5; ccx 3 4 7; x 8")))
    for toffolis in reversed(halves(range(4), [0, 1, 0, 1])):
        stretch = draft.stretch(toffolis)
        merge(stretch, 0, 1)
        draft.keep(stretch.patch())
    check_derivation(draft.derivation())
    assert draft.derivation().circuit.toffolis == 2


@pytest.mark.parametrize("seed", range(5))
def test_clashes_are_the_moves_that_do_not_commute(seed):
    moves = Stretch(random_circuit(9, 30, seed, mixing=1).gates).moves
    for position, found in enumerate(clashes(moves)):
        assert found == sum(1 << at for at in range(position) if not moves[at].commutes_with(moves[position]))


def test_gates_away_from_a_change_are_kept():
    before, after = (random_circuit(6, 8, seed, mixing=3).gates for seed in (1, 2))
    stretch = Stretch([*before, *gates(TWINS), *after])
    merge(stretch, 8, 9)
    written = stretch.patch().gates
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
    check_derivation(Derivation(start, [stretch.patch()]))
    assert Circuit(5, stretch.patch().gates).matrix() == start.matrix()
