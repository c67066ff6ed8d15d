"""Whatever a plugin's derivation claims, the circuit that is delivered is right by a simulator of our own."""

import itertools
import random
from collections import Counter

import classical_circuits
import pytest

from branches import acts_as, random_gates
from support import gates, strategy
from thsynth import Circuit, Function, Gate, InputError, Network, ThsynthError, synthesize
from thsynth.algebra import Derivation, Move, Patch, Pauli, Product, Substitution
from thsynth.toolkit.graph import Rebuilt, Rewriting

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


def computing(network):
    """A circuit that gives each gate an ancilla, and adds the output to the wire after the inputs."""

    def wire(literal):
        return literal // 2 - 1 + (literal // 2 > network.inputs)

    def added(target, *literals):
        if 0 in literals or literals[0] ^ literals[-1] == 1:
            return []
        controls = sorted(set(literals) - {1})
        turns = [Gate.flip(wire(each)) for each in controls if each & 1]
        return [*turns, Gate.flip(*map(wire, controls), target), *turns]

    compute = []
    for target, (is_and, (a, b)) in enumerate(zip(network.is_and, network.fanins.tolist(), strict=True), WIDE + 1):
        compute += added(target, a, b) if is_and else added(target, a) + added(target, b)
    return Circuit.of(WIDE + 1, [*compute, *added(WIDE, int(network.roots[0])), *compute[::-1]])


def values_of(circuit):
    states = ([*bits, *[0] * (WIDE + 1 - USED)] for bits in itertools.product((0, 1), repeat=USED))
    return [classical_circuits.branch(circuit, state, iter(())) for state in states]


def test_no_window_delivers_a_wrong_circuit():
    """Nodes give way to earlier or later ones that are equal or nearly so, on cuts that may lack a leaf."""
    seen, first = Counter(), 1 + WIDE
    for seed in range(120):
        rng, nodes, fanins = random.Random(seed), list(range(1, 1 + USED)), []
        for node in range(first, first + 10):
            fanins.append([2 * each + rng.randrange(2) for each in rng.sample(nodes[-6:], 2)])
            nodes.append(node)
        is_and = [rng.random() < 0.6 for _ in fanins]
        start = Network.from_arrays(WIDE, is_and, fanins, [2 * nodes[-1]])
        pairs = [[each - 2 * (WIDE - USED) * (each >= 2 * first) for each in pair] for pair in fanins]
        small = Network.from_arrays(USED, is_and, pairs, range(2, 2 + 2 * len(nodes)))
        tables, windows = dict(zip([2 * n + i for n in nodes for i in (0, 1)], small.truth_tables(), strict=True)), []
        for node in rng.sample(nodes[-4:], rng.randint(1, 2)):
            others = [literal for literal in tables if literal // 2 != node]
            literal = min(others, key=lambda each: (tables[each] ^ tables[2 * node]).bit_count())
            leaves = rng.choice([nodes[:USED], nodes[:USED], rng.sample(nodes, USED), [*nodes[1:USED], node]])
            windows += [len(leaves), 1, *leaves, node, literal ^ (rng.random() < 0.1)]
        try:
            offer = Rebuilt(computing((rewriting := Rewriting(start, [], [], windows)).network), [rewriting])
        except InputError:  # The replacements form a cycle.
            offer = Rebuilt(Circuit(WIDE + 1), [rewriting])
        offering = strategy("offering", lambda problem, context: [offer], takes=(Function,))  # noqa: B023
        try:
            result = synthesize(Function.from_network(start), strategy=offering, ancillas=10).circuit
        except ThsynthError:
            seen["refused", values_of(offer.circuit) == values_of(computing(start))] += 1
        else:
            assert values_of(result) == values_of(computing(start)), seed
            seen["delivered"] += 1
    assert min(seen["delivered"], seen["refused", False]) > 25
