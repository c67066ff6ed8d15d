"""From networks to circuits. Small ones are simulated on every input, and large ones go to the engine's proof."""

import itertools
import random

import pytest
from ciphers import feistel, speck_like
from classical_circuits import adder, branch, inputs_of, random_circuit
from patient import Patient

import thsynth
from thsynth import Circuit, Function, Gate, InputError, Network, Signature
from thsynth.algebra import gf2
from thsynth.toolkit._pebbling.moving import wired_in_moving_basis
from thsynth.toolkit._pebbling.narrow import Manner, narrow_in_place, narrow_oracle
from thsynth.toolkit._pebbling.plan import plan
from thsynth.toolkit._pebbling.program import Program, mixing_of
from thsynth.toolkit._pebbling.schedules import eager
from thsynth.toolkit._pebbling.straight import straight
from thsynth.toolkit._pebbling.tape import and_back, circuit_of
from thsynth.toolkit.classical import lift
from thsynth.toolkit.graph import NetworkBuilder
from thsynth.toolkit.pebbling import in_place, oracle

MANNERS = [Manner(*flags) for flags in itertools.product((False, True), repeat=2)] + [Manner(False, False, 2)]


def raw_network(rng, inputs, gates, outputs):
    """With constant, equal and dead fanins, which no builder would leave."""
    fanins = [[rng.randrange(2 * (1 + inputs + gate)) for _ in range(2)] for gate in range(gates)]
    roots = [2 * (1 + inputs + gates) - 1 - rng.randrange(2 * gates) for _ in range(outputs)]
    return Network.from_arrays(inputs, [rng.random() < 0.45 for _ in range(gates)], fanins, roots)


def outcomes(rng):
    return iter(lambda: rng.getrandbits(1), None)


def image(circuit, bits, rng):
    """The data wires and the sign. The ancillas must be 0."""
    ((state, amplitude),) = branch(circuit, bits, outcomes(rng)).items()
    assert not state >> circuit.qubits
    return (*(state >> wire & 1 for wire in range(circuit.qubits)), int(amplitude < 0))


def assert_does_the_same(built, given, rng):
    kept = [wire for wire in range(given.qubits + 1) if wire not in given.signature.garbage]
    for bits in inputs_of(given):
        expected, found = image(given, bits, rng), image(built, bits, rng)
        assert [found[wire] for wire in kept] == [expected[wire] for wire in kept]


@pytest.mark.parametrize("seed", range(30))
def test_each_builder_adds_the_outputs_and_the_sign(seed):
    rng = random.Random(seed)
    network, measure = raw_network(rng, 4, rng.randint(1, 30), 3), seed % 2 == 0
    program = Program.of(network, network.roots[:2], int(network.roots[2]))
    tapes = [(99, found[0]) for longest in (1, 2, 4) if (found := straight(program, longest))]
    assert tapes
    for ancillas, manner in itertools.product((0, 1, 2, 4, 30), MANNERS):
        tape = narrow_oracle(program, ancillas, measure, manner, Patient())
        assert tape is not None or ancillas < program.ands
        tapes += [] if tape is None else [(ancillas, tape)]
    for ancillas, circuit in {(most, circuit_of(and_back(tape), 6, measure)) for most, tape in tapes}:
        assert circuit.ancillas <= ancillas
        assert measure or not circuit.measurements
        for bits in itertools.product((0, 1), repeat=4):
            first, second, sign = network.evaluate(bits)
            assert image(circuit, (*bits, 1, 0), rng) == (*bits, first ^ 1, second, sign)


def test_a_circuit_in_place_keeps_its_constants_garbage_and_sign():
    built = 0
    for seed in range(60):
        rng = random.Random(seed)
        constants = {wire: rng.getrandbits(1) for wire in rng.sample(range(5), rng.randrange(3))}
        signature = Signature(constants=constants, garbage=rng.sample(range(5), rng.randrange(3)))
        given, measure, ancillas = random_circuit(rng, signature, 5), seed % 2 == 0, rng.choice((0, 1, 9))
        network, ends = lift(given), [wire for wire in range(5) if wire not in signature.garbage]
        program = Program.of(network, network.roots[ends], int(network.roots[-1]))
        tapes = [narrow_in_place(program, ends, constants, ancillas, measure, each, Patient()) for each in MANNERS]
        circuits = {circuit_of(tape, 5, measure) for tape in tapes if tape is not None}
        circuits |= {in_place(network, signature, ancillas=ancillas, measure=measure)} - {None}
        built += bool(circuits)
        for circuit in circuits:
            assert circuit.ancillas <= ancillas
            assert_does_the_same(circuit, given, rng)
    assert built >= 50


def test_an_adder_in_place_erases_its_carries():
    given = adder(40)
    circuit = in_place(lift(given), measure=True)
    assert (circuit.toffolis, circuit.ancillas) == (39, 38)
    assert len(circuit) < 2 * len(given)
    thsynth.verify(given, circuit)


def test_a_feistel_cipher_needs_ancillas_only_for_its_comparison():
    function = Function.from_network(feistel(8, 12), "phase")
    wide, narrow = (oracle(function.network, "phase", ancillas=count, measure=True) for count in (999, 14))
    rounds = function.network.and_count - 15
    assert wide.toffolis == rounds + 14
    assert (narrow.toffolis, narrow.ancillas) == (2 * rounds + 14, 14)
    thsynth.verify(function, narrow)


def test_each_ancilla_saves_a_toffoli_until_every_and_is_kept():
    function = Function.from_network(speck_like(16, 12), "phase")
    ands = function.network.and_count - 1
    for ancillas in (62, 63, 200, ands - 1, ands):
        circuit = oracle(function.network, "phase", ancillas=ancillas, measure=True)
        assert (circuit.toffolis, circuit.ancillas) == (2 * ands - ancillas, ancillas)
        assert len(circuit) < 50 * circuit.toffolis
        thsynth.verify(function, circuit)


def test_the_inner_ands_of_boxes_are_erased_and_their_outputs_kept():
    builder = NetworkBuilder(32)
    state = list(builder.inputs)
    for _ in range(12):
        boxes = [state[box::8] for box in range(8)]
        state = [
            builder.xor(box[bit - 1], builder.all_of([x ^ (at == bit) for at, x in enumerate(box)]))
            for box in boxes
            for bit in range(4)
        ]
    network = builder.network([builder.all_of(state)])
    circuit = oracle(network, "xor", ancillas=400, measure=True)
    assert network.and_count > 600
    assert circuit.toffolis <= 2 * network.and_count - 400
    thsynth.verify(Function.from_network(network), circuit)


@pytest.mark.parametrize("measure", [False, True])
def test_a_large_network_is_built_without_its_masks(measure, monkeypatch):
    network = speck_like(64, 82)
    monkeypatch.setattr(Network, "ands", None)
    circuit = oracle(network, "xor", measure=measure)
    assert circuit.toffolis <= network.and_count * (2 - measure)
    assert circuit.ancillas <= 1.5 * network.and_count
    assert len(circuit) < 30 * network.and_count
    thsynth.verify(Function.from_network(network), circuit)


def test_a_permutation_is_erased_by_the_products_of_its_inverse():
    builder = NetworkBuilder(3)
    a, b, c = builder.inputs
    chi = [builder.xor(x, builder.and_(y ^ 1, z)) for x, y, z in ((a, b, c), (b, c, a), (c, a, b))]
    network, rng = builder.network([*chi, 0]), random.Random(0)
    circuit = in_place(network, measure=True)
    assert circuit.toffolis == 3
    for bits in list(itertools.product((0, 1), repeat=3)) * 8:
        assert image(circuit, bits, rng) == network.evaluate(bits)


def test_what_cannot_be_erased_gives_no_circuit():
    builder = NetworkBuilder(2)
    a, b = builder.inputs
    assert in_place(builder.network([a, builder.and_(a, b), 0]), measure=True) is None
    with pytest.raises(InputError, match="one for the sign"):
        in_place(builder.network([a, b]))


def dense_network(rng, inputs, layers, ands, read):
    """Layers of ANDs, of which only a few dense sums are read."""
    sums, pairs = [1 << signal for signal in range(1 + inputs)], []
    for _ in range(layers):
        start = 1 + inputs + len(pairs)
        pairs += [[gf2.combine(sums, rng.getrandbits(len(sums))) for _ in range(2)] for _ in range(ands)]
        sums += [rng.getrandbits(ands) << start for _ in range(read)]
    return Network(inputs, pairs, [gf2.combine(sums, rng.getrandbits(len(sums))) for _ in range(read)])


@pytest.mark.parametrize("seed", range(48))
def test_a_moving_basis_keeps_to_its_schedule(seed):
    rng, use, measure = random.Random(seed), ("xor", "value", "phase")[seed % 3], seed % 2 == 0
    outputs = 1 if use == "phase" else 3
    network = dense_network(rng, 5, 3, 4, outputs) if seed < 24 else raw_network(rng, 4, 30, outputs)
    schedule = eager(plan(network, use, rng.choice(("plain", "chained")), Patient()), Patient())
    circuit = wired_in_moving_basis(schedule, measure, Patient())
    assert circuit.toffolis <= schedule.toffolis(measure)
    assert circuit.ancillas <= schedule.ancillas()
    thsynth.verify(Function.from_network(network, use), circuit)


def test_dense_products_take_no_ancilla_and_fewer_gates_than_terms():
    network = dense_network(random.Random(0), 64, 1, 310, 64)
    circuit = oracle(network, "xor", ancillas=0)
    assert circuit.toffolis == 310
    assert len(circuit) < 0.75 * 310 * 3 * 32
    thsynth.verify(Function.from_network(network), circuit)


def test_targets_that_are_mixed_between_the_products_need_no_ancilla():
    rng, targets = random.Random(0), range(6, 12)
    steps = [((*rng.sample(range(6), 2), rng.choice(targets)), rng.sample(targets, 2)) for _ in range(20)]
    given = Circuit(12, [Gate.flip(*wires) for step in steps for wires in step])
    mixing = Circuit(12, [Gate.flip(*wires) for wires in mixing_of(lift(given), list(targets))])
    for bits in itertools.product([0], [0], [0], [0], [0], [0], *[(0, 1)] * 6):
        assert image(mixing, bits, rng) == image(given, bits, rng)
    assert mixing_of(lift(given), [0, *targets]) is None
    thsynth.verify(given, in_place(lift(given), ancillas=0))
