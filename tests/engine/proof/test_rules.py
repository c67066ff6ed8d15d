"""Each rule of the checker, on sound steps and on damaged ones, against a simulator that shares nothing with it."""

import contextlib
import random

import attrs
import numpy as np
import pytest

from branches import acts_as, computed_and_uncomputed, random_gates, ripple_adder
from support import circuit_array, gates
from thsynth import Circuit, Gate, InputError, RewriteContext, UndecidedError
from thsynth._deciders import check, check_change
from thsynth._proof import steps
from thsynth._proof.checker import prove
from thsynth._proof.cliffords import is_minus_identity
from thsynth._proof.contract import Contract
from thsynth.algebra import Clifford, CubicSum, Move, Pauli, Product
from thsynth.rewrites import thsynth_rewrites
from thsynth.toolkit.rank import lower_rank

REWRITES = {rewrite.name: rewrite for rewrite in thsynth_rewrites()}
MINUS = gates("x 0; h 0") * 4
ALL = ("h", "x", "cx", "ccx")


def holds(given, result, reason):
    with contextlib.suppress(UndecidedError):
        return bool(prove(given, result, reason, lambda: None))
    return False


def damaged(circuit, rng):
    """Circuits with one gate dropped, moved or added."""
    for _ in range(12):
        changed, place = list(circuit), rng.randrange(len(circuit) + 1)
        taken = changed[place : place + rng.randrange(2)]
        del changed[place : place + len(taken)]
        place = rng.randrange(len(changed) + 1)
        changed[place:place] = rng.choice([[], taken, random_gates(rng, circuit.width, 1, ALL), MINUS])
        with contextlib.suppress(InputError):  # A correction came before its measurement.
            yield Circuit(circuit.qubits, changed, circuit.ancillas)


def test_two_proofs_in_a_row_have_the_weaker_contract():
    exact, signless = Contract(), Contract(exact_sign=False)
    promised = Contract(constants=frozenset({(0, 1)}), garbage=frozenset({2}), trusted=frozenset({"tables"}))
    both = signless.then(promised)
    assert both == attrs.evolve(promised, exact_sign=False) == promised.then(signless)
    assert exact.meets(both)
    assert Contract(trusted=frozenset({"tables"})).meets(exact)
    for weaker in (signless, promised):
        assert not weaker.meets(exact)


@pytest.mark.parametrize("seed", range(30))
def test_the_sign_of_a_clifford_is_seen(seed):
    rng = random.Random(seed)
    width = rng.randint(2, 6)
    cliffords = random_gates(rng, width, 40, ("h", "x", "cx", "cx"))
    scrambling = Clifford(width, random_gates(rng, width, 30, ("h", "x", "cx")))
    moves = [scrambling.image(Move(Pauli(z=1 << wire) for wire in range(size))) for size in rng.choices(range(3), k=3)]
    undoing = Product.of(width, [*moves, *cliffords]).inverse().circuit().gates
    plain = [tuple(map(tuple, move.paulis)) for move in moves]
    assert not is_minus_identity(width, plain, [*cliffords, *undoing])
    assert is_minus_identity(width, plain, [*cliffords, *MINUS, *undoing])


@pytest.mark.parametrize("name", ["cancel-gates", "merge-toffolis"])
@pytest.mark.parametrize("seed", range(15))
def test_the_merges_of_a_clean_up_prove_it_and_nothing_wrong(name, seed):
    rng, merges = random.Random(seed), []
    circuit = Circuit(4, rng.choices(random_gates(rng, 4, 6, (*ALL, "ccx", "ccx")), k=40))
    result = REWRITES[name].apply(circuit, RewriteContext(merged=lambda *merge: merges.append(steps.Merge(*merge))))
    assert merges
    assert holds(circuit, result, steps.Merges(tuple(merges)))
    for other in damaged(result, rng):
        assert holds(circuit, other, steps.Merges(tuple(merges))) == (other == result)


@pytest.mark.parametrize(
    ("text", "merge", "left"),
    [
        ("ccx 0 1 2; cx 2 3; ccx 0 1 2", (0, 2, ()), "cx 2 3"),
        ("ccx 0 1 2; x 3; ccx 0 2 1", (0, 2, ()), "x 3"),
        ("ccx 0 1 2; x 3; ccx 0 1 2", (0, 2, tuple(MINUS)), "x 3; x 0; h 0; x 0; h 0; x 0; h 0; x 0; h 0"),
        ("x 0; x 0; x 1; x 0", (0, 3, ()), "x 1"),
    ],
)
def test_a_wrong_merge_is_refused(text, merge, left):
    twice = [steps.Merge(0, 1, ())] * text.startswith("x 0; x 0")
    assert not holds(Circuit(4, gates(text)), Circuit(4, gates(left)), steps.Merges((*twice, steps.Merge(*merge))))


def test_only_a_gate_that_an_untouched_ancilla_controls_is_dead():
    whole = gates("cx 4 0; ccx 0 1 4; ccx 3 4 2; cx 4 2; ccx 0 1 4; cx 2 1; h 3; cx 3 0; cx 3 0; h 3")
    shorter = [Circuit(3, [*whole[:place], *whole[place + 1 :]], 2) for place in range(len(whole))]
    assert [at for at, each in enumerate(shorter) if holds(Circuit(3, whole, 2), each, steps.Respelling())] == [0, 2]
    assert not holds(Circuit(3, whole, 2), Circuit(4, whole, 1), steps.Respelling())


@pytest.mark.parametrize("seed", range(25))
def test_a_circuit_over_k_is_a_respelling_and_a_damaged_one_is_not(seed):
    rng = random.Random(seed)
    unitary = computed_and_uncomputed(rng, 4, 1)
    circuit = Circuit(4, [*unitary, *gates("ccx 0 1 4; h 4; measure 4; if_cz 4 0 1; if_x 4 4")], 1)
    result = REWRITES["pair-hadamards"].apply(circuit, RewriteContext(ancillas=1))
    assert holds(circuit, result, steps.Respelling())
    for other in damaged(result, rng):
        if holds(circuit, other, steps.Respelling()):
            assert acts_as(REWRITES["split-k"].apply(other, RewriteContext()), unitary)


def test_a_coin_is_no_respelling_if_it_is_data_or_its_outcome_is_used():
    coin, flip = gates("k 0 2; measure 2; if_x 2 2"), gates("if_x 2 1")
    assert holds(Circuit(2, gates("h 0")), Circuit(2, coin, 1), steps.Respelling())
    assert not holds(Circuit(3, gates("h 0")), Circuit(3, coin), steps.Respelling())
    assert not holds(Circuit(2, gates("h 0")), Circuit(2, coin + flip, 1), steps.Respelling())


def interference(given, result):
    return CubicSum(result.then(given.inverse()))._interference()


@pytest.mark.parametrize("measure", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_interference_proves_a_cubic_sum_and_nothing_wrong(seed, measure):
    rng = random.Random(seed)
    circuit = computed_and_uncomputed(rng, 4, seed % 3)
    paths = CubicSum(circuit)
    result = paths.circuit(lower_rank(paths.terms), measure=measure)
    reason = interference(circuit, result)
    assert holds(circuit, result, reason)
    for other in damaged(result, rng):
        reasons = [reason]
        with contextlib.suppress(KeyError):  # A direction would move a wire that starts at 0.
            reasons.append(interference(circuit, other))
        if any(holds(circuit, other, each) for each in reasons):
            assert acts_as(other, circuit)


def test_a_fault_in_what_builds_a_cubic_sum_does_not_reach_the_proof(monkeypatch):
    monkeypatch.setattr(CubicSum, "reduces_to_identity", lambda self: True)
    adder = ripple_adder(12)
    result = CubicSum(adder).circuit()
    assert check(adder, result).contract == Contract(exact_sign=False)
    wrong = Circuit.of(adder.qubits, [*result, *gates("h 3; cx 5 3; h 3")])
    assert not holds(adder, wrong, interference(adder, wrong))


def test_any_changed_direction_is_refused_or_harmless():
    rng, circuit = random.Random(0), Circuit(4, gates("ccx 0 1 4; ccx 4 2 3; ccx 0 1 4"), 1)
    right = CubicSum(circuit).circuit()
    wrong = Circuit.of(4, [gate for gate in right if gate.name != "if_cz"])
    reason = interference(circuit, right)
    for _ in range(300):
        field = rng.choice(["hadamards", "inputs"])
        directions = list(getattr(reason, field))
        place = rng.randrange(len(directions))
        directions[place] = tuple(sorted({*directions[place]} ^ {rng.randrange(12)})) * rng.randrange(2)
        assert not holds(circuit, wrong, attrs.evolve(reason, **{field: tuple(directions)}))


@pytest.mark.parametrize("pairs", [14, 16, 30])
def test_a_long_substitution_does_not_overflow(pairs):
    chain = [Gate.flip(*wires) for wires in [(0, 1, 2), (1, 2, 0)] * pairs]
    claim = steps.Substitutions((steps.Substitution(tuple(range(len(chain))), ()),))
    is_identity = np.allclose(circuit_array(Circuit(3, chain)), np.eye(8))
    assert holds(Circuit(3, chain), Circuit(3), claim) == is_identity == (pairs == 30)


def test_a_checker_is_chosen_by_the_wires_in_use():
    sound = gates("h 0; h 1; ccx 0 1 30; ccx 30 2 3; h 30; measure 30; if_cz 30 0 1; if_x 30 30")
    unitary = Circuit(30, gates("h 0; h 1; ccx 0 1 30; ccx 30 2 3; ccx 0 1 30"), 1)
    assert check_change(unitary, Circuit(30, sound, 1)).steps[0].reason == steps.Evaluation()
