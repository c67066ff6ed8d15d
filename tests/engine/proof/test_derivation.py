import random

import attrs
import numpy as np
import pytest

from support import circuit_array, gates
from thsynth import Circuit, Gate, InputError, UndecidedError
from thsynth._deciders import check_derivation
from thsynth.algebra import Derivation, Move, Patch, Pauli, Product, Substitution

MINUS = gates("x 0; h 0") * 4


def moves_of(qubits, text):
    return Product.from_circuit(Circuit(qubits, gates(text))).moves


def whole(start, new, *steps):
    return Derivation(start, [Patch(0, len(start), new, steps)])


def refused(derivation, reason=None):
    with pytest.raises(UndecidedError, match=reason):
        check_derivation(derivation)


def passing():
    """A Toffoli passes one that it clashes with, and cancels. Wire 0 is negated between, which leaves a CZ."""
    start = Circuit(4, gates("ccx 0 1 2; ccx 0 2 3; x 1; ccx 0 1 2; h 3"))
    new = gates("cx 1 2; ccx 0 2 3; cx 1 2; cx 0 2; x 1; h 3")
    step = Substitution((0, 1, 2), [*moves_of(4, "cx 1 2; ccx 0 2 3"), Move([Pauli(z=1), Pauli(x=4)])])
    return start, new, step


def test_a_window_that_leaves_a_clifford_is_proved():
    start, new, step = passing()
    derivation = whole(start, new, step)
    check_derivation(derivation)
    assert derivation.circuit == Circuit(4, new)
    assert derivation.circuit.matrix() == start.matrix()


def test_no_gate_can_be_dropped_and_no_sign_added():
    start, new, step = passing()
    for position in range(len(new)):
        refused(whole(start, new[:position] + new[position + 1 :], step))
    refused(whole(start, new + MINUS, step), "its Clifford")
    refused(whole(start, new, attrs.evolve(step, moves=[*step.moves, Move(())])), "step 0 is no identity")
    refused(whole(start, new + MINUS, attrs.evolve(step, moves=[*step.moves, Move(())])), "step 0 is no identity")
    refused(whole(start, new, attrs.evolve(step, moves=step.moves[:1])), "step 0 is no identity")


def test_a_sign_that_is_left_over_must_be_written():
    start = Circuit(3, gates("ccx 0 1 2; ccx 0 1 2"))
    anticommuting = [Move([Pauli(x=1)]), Move([Pauli(z=1)])] * 2
    step = Substitution((0, 1), [*anticommuting, Move(())])
    check_derivation(whole(start, [], step))
    refused(whole(start, MINUS, step), "its Clifford")


def test_an_illegal_exchange_is_refused_wherever_it_is_made():
    start = Circuit(5, gates("ccx 0 1 2; ccx 2 3 4; ccx 0 1 2"))
    first = Product.from_circuit(start).moves[0]
    refused(whole(start, gates("ccx 2 3 4"), Substitution((0, 2), [])), "cannot be brought next to")
    swapped = gates("ccx 2 3 4; ccx 0 1 2; ccx 0 1 2")
    refused(whole(start, swapped, Substitution((0,), [first])), "its Toffoli 0")
    refused(whole(start, swapped))
    refused(whole(start, start.gates[:2], Substitution((0,), [first])), "lacks a Toffoli")
    refused(whole(start, start.gates, Substitution((3,), [first])), "no move 3")


def test_moves_between_those_of_a_step_go_to_the_right_side():
    text = "ccx 0 1 2; ccx 5 6 3; ccx 2 5 7; ccx 7 6 8; ccx 0 1 3; ccx 0 3 4"
    start = Circuit(9, gates(text))
    moves = list(Product.from_circuit(start).moves)
    assert Substitution((0, 5), [moves[0], moves[5]]).apply(moves.copy()) == [1, 4, None, None, 2, 3]


def test_a_fault_on_one_input_of_very_many_is_refused():
    chain = [Gate.flip(0, 1, 40), *(Gate.flip(wire, wire + 38, wire + 39) for wire in range(2, 40))]
    fault = [*chain, *gates("h 78; x 78; h 78"), *chain[::-1]]
    start = Circuit(40, [*chain, *chain[::-1]], ancillas=39)
    steps = [Substitution((position, position + 1), []) for position in reversed(range(39))]
    check_derivation(whole(start, [], *steps))
    refused(whole(Circuit(40, fault, 39), [], *steps), "step 0 is no identity")
    refused(whole(Circuit(40, fault, 39), []))
    refused(whole(start, fault, *steps))


def test_commuting_moves_of_any_number_make_one_step():
    old = [gate for wire in range(1, 21) for gate in (Gate.flip(wire), Gate.flip(0, wire, 21))]
    start = Circuit(22, old)
    moves = Product.from_circuit(start).moves
    merged = Move([Pauli(z=1), Pauli(z=2**21 - 2, negative=True), Pauli(x=2**21)])
    step = Substitution.commuting(range(20), moves, [merged])
    total = [Gate.flip(wire, 1) for wire in range(2, 21)]
    new = [*total, *gates("x 1; ccx 0 1 21; x 1; cx 0 21"), *total, *old[::2]]
    check_derivation(whole(start, new, step))
    refused(whole(start, new, attrs.evolve(step, moves=[merged])), "no identity")
    with pytest.raises(InputError, match="cubic part"):
        Substitution.commuting(range(20), moves, moves[:1])
    with pytest.raises(InputError, match="commute"):
        Substitution.commuting([0], moves[:1], moves_of(3, "ccx 1 2 0"))


def test_a_patch_without_steps_may_use_a_clean_ancilla_but_not_leave_it_dirty():
    start = Circuit(50, gates("h 7; ccx 3 4 5; cx 5 9"))
    borrowed = gates("cx 3 50; ccx 50 4 5; cx 3 50")
    check_derivation(Derivation(start, [Patch(1, 2, borrowed)]))
    refused(Derivation(start, [Patch(1, 2, borrowed[:2])]))
    refused(Derivation(start, [Patch(1, 2, gates("cx 3 49; ccx 49 4 5; cx 3 49"))]))


@pytest.mark.parametrize("outer", ["x 3; cx 0 1; x 3", "cx 2 3; cx 0 1; cx 2 3"])
def test_an_ancilla_is_not_clean_while_an_earlier_patch_uses_it(outer):
    start = Circuit(3, gates("cx 0 1; h 2"))
    inner = gates("cx 3 1; cx 0 1")
    check_derivation(Derivation(start, [Patch(0, 1, inner)]))
    refused(Derivation(start, [Patch(0, 1, gates(outer)), Patch(1, 2, inner)]))
    check_derivation(Derivation(start, [Patch(0, 1, gates(outer)), Patch(3, 4, gates("cx 3 2; h 2"))]))


def test_a_patch_may_measure_unless_an_outcome_is_in_use():
    start = Circuit(4, gates("ccx 0 1 2; h 3"))
    gadget = gates("ccx 0 1 4; cx 4 2; h 4; measure 4; if_cz 4 0 1; if_x 4 4")
    check_derivation(Derivation(start, [Patch(0, 1, gadget)]))
    refused(Derivation(start, [Patch(0, 1, [*gadget[:4], gadget[5]])]))
    again = gates("h 4; measure 4; if_x 4 4")
    refused(Derivation(start, [Patch(0, 1, gadget), Patch(4, 4, again)]), "outcome")
    refused(Derivation(start, [Patch(0, 1, gadget), Patch(3, 4, [])]), "outcome")


@pytest.mark.parametrize("seed", range(40))
def test_whatever_reordering_is_proved_keeps_the_operator(seed):
    rng = random.Random(seed)
    names = rng.choices(["x", "cx", "ccx", "h", "k"], k=4)
    old = [Gate(name, rng.sample(range(4), {"k": 2}.get(name, len(name)))) for name in names]
    new = rng.sample(old, len(old))
    derivation = Derivation(Circuit(4, [*old, old[0]]), [Patch(0, len(old), new)])
    if np.allclose(circuit_array(derivation.start), circuit_array(derivation.circuit)):
        check_derivation(derivation)
    else:
        refused(derivation)


def test_a_window_too_large_to_expand_is_not_believed():
    chain = [Gate.flip(2 * step, 2 * step + 1, 2 * step + 2) for step in range(8)]
    refused(whole(Circuit(17, chain + chain[::-1]), [], Substitution(range(16), [])), "independent Paulis")


@pytest.mark.parametrize(
    "build",
    [
        lambda: Substitution((), []),
        lambda: Substitution((1, 1), []),
        lambda: Substitution((-1, 0), []),
        lambda: Substitution((0,), [Pauli(z=1)]),
        lambda: Substitution((0,), [Move(Pauli(z=1 << wire) for wire in range(4))]),
        lambda: Patch(2, 1, []),
        lambda: Patch(0, 1, ["x 0"]),
        lambda: Patch(0, 1, [], [(0, 1)]),
        lambda: Derivation(Circuit(1), [Patch(0, 1, [])]),
        lambda: Derivation([], []),
    ],
)
def test_malformed_parts_are_refused_when_made(build):
    with pytest.raises(InputError):
        build()


def test_a_patch_of_a_long_circuit_may_change_nothing(monkeypatch):
    monkeypatch.setattr("thsynth._deciders.choosing._LONG", 2)
    start, _, _ = passing()
    assert check_derivation(whole(start, start.gates)).result == start
