import itertools
import random
import subprocess
import sys

import attrs
import pytest
from classical_circuits import adder, branch, gates_of, inputs_of, random_circuit

from thsynth import Circuit, InputError, Signature
from thsynth.toolkit.classical import inverse, lift, sweep, without_measurement

SIGNATURES = [None, Signature(constants={1: 0, 2: 1}), Signature(bits=[0, 2], constants={0: 0})]


def assert_lifts(circuit):
    network = lift(circuit)
    for inputs in inputs_of(circuit):
        *wires, sign = network.evaluate(inputs)
        end = sum(value << wire for wire, value in enumerate(wires))
        assert branch(circuit, inputs, itertools.repeat(0)) == {end: (-1) ** sign}


@pytest.mark.parametrize("signature", SIGNATURES)
def test_a_lift_computes_the_wires_and_the_sign(signature):
    rng = random.Random(0)
    for _ in range(40):
        assert_lifts(random_circuit(rng, signature))


@pytest.mark.parametrize(
    ("text", "ands"),
    [
        ("ccx 0 1 3; cx 3 2; h 3; measure 3; if_cz 3 0 1; if_x 3 3", 1),
        ("ccx 0 1 3; cx 3 2; h 3; measure 3; store 3 1; if_x 3 3; when 1; h 1; cx 0 1; h 1; done 1", 1),
        ("when 0; ccx 0 1 3; cx 3 2; h 3; measure 3; if_cz 3 0 1; if_x 3 3; done 0", 2),
        ("ccx 0 1 2; cx 0 1; x 0; ccx 0 1 3; cx 3 2; ccx 0 1 3", 0),  # One plane.
        ("ccx 0 1 2; x 3; cx 0 3; cx 3 2; cx 0 3; x 3; ccx 0 1 2", 0),  # Added, and taken off again.
        ("x 0; h 0; x 0; h 0; x 0; h 0; x 0; h 0", 0),
    ],
)
def test_a_lift_has_each_needed_and_once(text, ands):
    circuit = Circuit(3, gates_of(text), 1, signature=Signature(bits=[0]))
    assert_lifts(circuit)
    assert lift(circuit).and_count == ands


@pytest.mark.parametrize("text", ["h 0", "h 0; cx 0 1; h 0", "measure 0", "when 0; h 0; done 0; h 0"])
def test_what_is_not_classical_has_no_lift(text):
    assert lift(Circuit(2, gates_of(text), signature=Signature(bits=[0]))) is None


def test_a_long_circuit_lifts():
    circuit = adder(64)
    for _ in range(9):  # More gates than one call takes.
        circuit = circuit.then(circuit)
    a, b = 0x9E3779B97F4A7C15, 12345
    network = lift(circuit)
    ends = network.evaluate([(a | b << 64) >> place & 1 for place in range(128)])
    assert sum(value << place for place, value in enumerate(ends)) == a | (b + 512 * a) % 2**64 << 64
    assert network.and_count <= circuit.toffolis // 2


def test_a_short_circuit_needs_no_numba():
    program = (
        "import sys; from thsynth import *; from thsynth.toolkit.classical import *;"
        "lift(sweep(Circuit(2, [Gate.flip(0, 1, 2)] * 98, 1))); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def assert_agree(spec, result):
    """On every input, and on outcomes drawn at random."""
    rng, counted = random.Random(0), ~sum(1 << wire for wire in spec.signature.garbage)
    for inputs in inputs_of(spec):
        expected = branch(spec, inputs, itertools.repeat(0))
        for _ in range(3 if result.measurements else 1):
            found = branch(result, inputs, iter(lambda: rng.randrange(2), None))
            assert {end & counted: each for end, each in found.items()} == {
                end & counted: each for end, each in expected.items()
            }


@pytest.mark.parametrize("signature", [*SIGNATURES, Signature(constants={3: 0}, garbage=[0, 3])])
def test_a_sweep_keeps_the_operator_and_every_sign(signature):
    rng = random.Random(1)
    for _ in range(25):
        circuit = random_circuit(rng, signature)
        unitary, erasing = sweep(circuit), sweep(circuit, measure=True)
        plain = attrs.evolve(circuit, signature=Signature(bits=circuit.signature.bits))
        twice = sweep(attrs.evolve(sweep(plain, measure=True), signature=signature), measure=True)
        for result in (unitary, erasing, twice):
            assert_agree(circuit, result)
            assert (result.width, result.signature) == (circuit.width, circuit.signature)
        assert erasing.toffolis <= unitary.toffolis <= circuit.toffolis
        assert not unitary.measurements


def test_a_sweep_is_sound_between_classical_stretches():
    rng, saved = random.Random(2), 0
    for _ in range(20):
        circuit = random_circuit(rng).then(Circuit(4, gates_of("h 3; cx 3 0"))).then(random_circuit(rng))
        assert_agree(circuit, result := sweep(circuit, measure=True))
        saved += result.measurements
    assert saved


ERASE_4 = "h 4; measure 4; if_cz 4 0 1; if_x 4 4"


@pytest.mark.parametrize(
    ("text", "promises", "unitary", "measured"),
    [
        ("ccx 0 4 2", {}, 0, 0),
        ("ccx 0 1 2", {"constants": {0: 1}}, 0, 0),
        ("cx 0 4; x 4; ccx 0 4 2; x 4; cx 0 4", {}, 0, 0),  # a(a + 1)
        ("ccx 0 1 4; ccx 0 1 2; ccx 4 2 3; ccx 0 1 4", {}, 3, 2),  # The AND is on a wire,
        ("ccx 0 1 4; cx 3 4; ccx 0 1 2; cx 3 4; ccx 4 2 3; ccx 0 1 4", {}, 3, 2),  # or a sum of two,
        ("ccx 0 1 4; h 2; ccx 0 1 2; h 2; ccx 0 1 4", {}, 2, 1),  # or part of a sign.
        ("x 4; ccx 0 1 4; cx 4 2; ccx 0 1 4; x 4", {}, 2, 1),  # The target returns to 1,
        ("cx 3 4; ccx 0 1 4; cx 4 2; ccx 0 1 4; cx 3 4", {}, 2, 1),  # or to what another wire holds.
        ("ccx 0 1 4; ccx 4 2 5; cx 5 3; ccx 4 2 5; ccx 0 1 4", {"garbage": [3]}, 0, 0),
        ("ccx 0 1 3; ccx 3 1 2; ccx 0 2 3", {"garbage": [3]}, 2, 2),
        (f"ccx 0 1 4; cx 4 3; {ERASE_4}", {"garbage": [3]}, 0, 0),
        (f"ccx 0 1 4; cx 4 3; {ERASE_4}", {"constants": {0: 0}}, 0, 0),
        ("when 0; ccx 0 1 4; cx 4 2; ccx 0 1 4; done 0", {"bits": [0]}, 2, 1),
        ("when 1; ccx 0 1 2; done 1; cx 0 1", {"bits": [0]}, 0, 0),
    ],
)
def test_what_a_sweep_saves(text, promises, unitary, measured):
    circuit = Circuit(4, gates_of(text), 2, signature=Signature(**promises))
    results = sweep(circuit), sweep(circuit, measure=True)
    assert [result.toffolis for result in results] == [unitary, measured]
    assert results[1].measurements == unitary - measured
    for result in results:
        assert_agree(circuit, result)


LATE = "ccx 0 1 4; cx 4 2; h 4; measure 4; if_x 4 4; ccx 0 2 4; cx 4 3; ccx 0 2 4; if_cz 4 0 1"
STORED = (
    "ccx 0 1 4; ccx 0 1 5; cx 2 5; ccx 4 5 3; h 4; measure 4; store 4 0; if_x 4 4; h 5; measure 5; store 5 1; if_x 5 5;"
    "when 1; h 2; x 2; h 2; bit_x 0; done 1; when 0; x 0; h 1; cx 0 1; x 1; h 1; x 0; done 0"
)
MEASURING = [
    LATE,
    STORED,
    "ccx 0 1 4; ccx 0 2 4; x 4; cx 4 3; h 4; measure 4; if_cz 4 0 1; if_cz 4 2 0; if_z 4 4; if_x 4 4",
    f"when 0; ccx 0 1 4; cx 4 2; {ERASE_4}; done 0",
]


def measuring(text):
    return Circuit(4, gates_of(text), 2, signature=Signature(bits=[0] * text.startswith("when")))


@pytest.mark.parametrize("text", MEASURING)
def test_a_sweep_leaves_the_outcomes_that_are_still_to_be_read(text):
    assert_agree(measuring(text), sweep(measuring(text), measure=True))


@pytest.mark.parametrize(("text", "toffolis", "ancillas"), [*zip(MEASURING, [4, 4, 3, 2], [3, 2, 2, 2], strict=True)])
def test_erasures_turn_back_into_toffolis(text, toffolis, ancillas):
    unitary = without_measurement(measuring(text))
    assert (unitary.toffolis, unitary.ancillas, unitary.measurements) == (toffolis, ancillas, 0)
    assert_agree(measuring(text), unitary)


def test_an_outcome_may_leave_a_sign_of_its_own():
    circuit = measuring(f"x 4; ccx 0 1 4; cx 4 2; {ERASE_4}")
    assert_agree(circuit, without_measurement(circuit))


@pytest.mark.parametrize(
    "text", ["cx 0 4; measure 4; if_x 4 4", "cx 0 4; h 0; measure 0; if_x 0 1; if_x 0 0", "h 4; measure 4; cx 4 0"]
)
def test_other_measurements_stay(text):
    assert without_measurement(measuring(text)) is inverse(measuring(text)) is None
    with pytest.raises(InputError, match="no inverse"):
        measuring(text).inverse()


@pytest.mark.parametrize("signature", SIGNATURES[:2])
def test_an_inverse_undoes_the_circuit(signature):
    rng = random.Random(str(signature))
    for _ in range(20):
        circuit = sweep(random_circuit(rng, signature), measure=True)
        assert_agree(Circuit(4, signature=signature), circuit.then(inverse(circuit)))


@pytest.mark.parametrize("text", MEASURING)
def test_a_circuit_that_measures_has_an_inverse(text):
    circuit = measuring(text)
    assert_agree(Circuit(4, signature=circuit.signature), circuit.then(circuit.inverse()))


def test_a_subtractor_costs_what_the_adder_does():
    erasing = sweep(adder(32), measure=True)
    assert [(each.toffolis, each.measurements) for each in (erasing, erasing.inverse())] == [(31, 31)] * 2


def test_a_wrong_erasure_has_no_inverse():
    with pytest.raises(InputError, match="not right on every input"):
        measuring("ccx 0 2 4; cx 4 3; " + ERASE_4).inverse()
