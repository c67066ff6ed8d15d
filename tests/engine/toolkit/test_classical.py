import itertools
import random
import subprocess
import sys

import pytest
from classical_circuits import adder, branch, gates_of, inputs_of, random_circuit

from thsynth import Circuit, Signature
from thsynth.toolkit.classical import lift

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
        "import sys; from thsynth import *; from thsynth.toolkit.classical import lift;"
        "lift(Circuit(3, [Gate.flip(0, 1, 2)] * 99)); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
