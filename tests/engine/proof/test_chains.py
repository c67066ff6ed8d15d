"""Whatever a plugin's derivation claims, the circuit that is delivered is right by a simulator of our own."""

import random
from collections import Counter

import pytest

from branches import acts_as, random_gates
from support import gates, strategy
from thsynth import Circuit, Gate, InputError, ThsynthError, synthesize
from thsynth.algebra import Derivation, Move, Patch, Pauli, Product, Substitution

WIDE = 40  # so that no matrix stands in for the steps
USED = 4
MINUS = gates("x 0; h 0") * 4
TWICE = gates("ccx 0 1 2; ccx 1 2 3") * 2  # which is one Toffoli
COIN = gates(f"h {WIDE}; measure {WIDE}; if_x {WIDE} {WIDE}")


def delivered(given, make, **settings):
    """None if the offer is refused."""
    offering = strategy(
        "offering", lambda problem, context: [make()], improves=True, measurement=True, classical_control=True
    )
    try:
        return synthesize(given, strategy=offering, **settings).circuit
    except ThsynthError:
        return None


def narrowed(circuit):
    places = {wire: wire if wire < USED else wire - WIDE + USED for gate in circuit for wire in gate.wires}
    return Circuit.of(USED, [Gate(gate.name, map(places.get, gate.wires)) for gate in circuit])


def random_patch(rng, current):
    """Right or wrong, with steps or none, and perhaps with an ancilla or a measurement."""
    begin = rng.randint(0, len(current))
    end = rng.choice([begin, rng.randint(begin, len(current))])
    begin, end = (0, len(current)) if rng.random() < 0.3 else (begin, end)
    new, spare, steps = list(current[begin:end]), WIDE + rng.randrange(2), []
    place = rng.randint(0, len(new))
    match rng.randrange(7):
        case 0:
            new[place:place] = gates(f"h {spare}; measure {spare}; if_x {spare} {spare}")
        case 1:
            new = [gate for gate in new if gate.wires[0] < WIDE or gate.name not in ("h", "measure", "if_x")]
        case 2 if new and new[0].name == "ccx" and max(new[0].wires) < WIDE:
            a, b, target = new[0].wires
            erasure = f"h {spare}; measure {spare}; if_cz {spare} {a} {b}; if_x {spare} {spare}"
            new[:1] = gates(f"ccx {a} {b} {spare}; cx {spare} {target}; {erasure}")
        case 3:
            new[place:place] = gates(f"cx {spare} {rng.randrange(USED)}")
        case 4 if new and all(gate.kind.unitary and max(gate.wires) < USED for gate in new):
            product = Product.from_circuit(Circuit(USED, new))
            new = list(product.circuit())
            steps = [Substitution([0], product.moves[:1])] * bool(product.moves)
        case 5:
            new[place : place + 2] = new[place : place + 2][::-1]
    if rng.random() < 0.25:
        place = rng.randint(0, len(new))
        new[place:place] = rng.choice([MINUS, MINUS, gates(f"x {spare}"), random_gates(rng, USED, 1)])
    return Patch(begin, end, new, steps)


def test_no_chain_of_patches_delivers_a_wrong_circuit():
    seen = Counter()
    for seed in range(250):
        rng = random.Random(seed)
        given = Circuit(WIDE, TWICE + random_gates(rng, USED, 3, ("h", "cx", "ccx")))
        patches = [Patch(0, 4, gates("ccx 0 1 3"))]
        try:
            for _ in range(rng.randint(1, 4)):
                patches.append(random_patch(rng, Derivation(given, patches).circuit.gates))
            offered = Derivation(given, patches).circuit
        except InputError:  # A correction came before its measurement.
            continue
        result = delivered(given, lambda: Derivation(given, patches), measure=True)  # noqa: B023
        assert result is None or acts_as(narrowed(result), narrowed(given)), seed
        seen[acts_as(narrowed(offered), narrowed(given)), result is not None] += 1
    assert seen[True, True] > 50
    assert seen[False, False] > 50


def sign_through_a_measurement(given):
    return Derivation(given, [Patch(4, 4, COIN), Patch(0, 7, [Gate.flip(0, 1, 3), *MINUS])])


def sign_from_a_start_that_measures(given):
    return Derivation(Circuit(WIDE, [*given, *COIN], 1), [Patch(0, 7, [Gate.flip(0, 1, 3), *MINUS])])


def sign_that_is_no_bool(given):
    rest = [Pauli(z=2), Pauli(x=4)]
    steps = [Substitution([0], [Move([Pauli(z=1, negative=sign), *rest]), Move(rest)]) for sign in (True, 2)]
    steps.append(Substitution([0], [Move([Pauli(z=1, negative=True), *rest])]))
    first = Patch(0, 1, gates("x 0; ccx 0 1 2; x 0"), steps)
    return Derivation(given, [first, Patch(0, 6, gates("ccx 0 1 3; cx 1 2"))])


def bit_from_an_earlier_patch(given):
    patches = [Patch(0, 0, gates("bit_x 0")), Patch(5, 5, gates("when 0; x 1; done 0"))]
    return Derivation(given, [*patches, Patch(1, 5, gates("ccx 0 1 3"))])


def circuit_of_its_own(given):
    return type("Cached", (Derivation,), {"circuit": Circuit(WIDE)})(given, [])


@pytest.mark.parametrize(
    "make",
    [
        sign_through_a_measurement,
        sign_from_a_start_that_measures,
        sign_that_is_no_bool,
        bit_from_an_earlier_patch,
        circuit_of_its_own,
    ],
)
def test_a_derivation_that_ends_wrong_is_refused(make):
    given = Circuit(WIDE, TWICE)
    assert delivered(given, lambda: make(given)) is None


def test_a_sign_that_was_free_on_the_way_is_proved_again_at_the_end():
    given = Circuit(WIDE, TWICE)
    patches = [Patch(4, 4, COIN), Patch(0, 7, [Gate.flip(0, 1, 3)])]
    assert delivered(given, lambda: Derivation(given, patches)).gates == (Gate.flip(0, 1, 3),)
