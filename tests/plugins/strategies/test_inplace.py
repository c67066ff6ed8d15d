import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import gates, seeds
from thsynth import Circuit, Gate, Permutation, synthesize
from thsynth.plugins.strategies.inplace._blocks import blocks
from thsynth.plugins.strategies.inplace._measures import Peak, Spread
from thsynth.plugins.strategies.inplace._pairs import Pairs
from thsynth.plugins.strategies.inplace._shears import lightest_planes

PRESENT = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]


def images_of(circuit):
    """Of a circuit without H, by running it on every input."""
    states = np.arange(2**circuit.qubits)
    wires = [states >> bit & 1 for bit in reversed(range(circuit.qubits))] + [0 * states] * circuit.ancillas
    for gate in circuit:
        *controls, target = gate.wires
        assert gate.name.endswith("x")
        wires[target] = wires[target] ^ np.prod([wires[control] for control in controls], axis=0, dtype=int)
    assert not np.any(wires[circuit.qubits :])
    return sum(wire << circuit.qubits - 1 - place for place, wire in enumerate(wires[: circuit.qubits])).tolist()


def classical_circuit(qubits, toffolis, seed):
    rng = random.Random(seed)
    return Circuit(qubits, [Gate.flip(*rng.sample(range(qubits), size)) for size in (2, 2, 1, 3) * toffolis])


def solved(images, **settings):
    return synthesize(Permutation(images), strategy=["inplace", "oracle", "reversible"], **settings).circuit


@pytest.mark.parametrize("seed", range(3))
def test_peeling_finds_as_few_toffolis_as_made_the_permutation(seed):
    images = images_of(classical_circuit(6, 5, seed))
    circuit = synthesize(Permutation(images), strategy="inplace", ancillas=0).circuit
    assert circuit.toffolis <= 5
    assert circuit.matrix().numerators().argmax(axis=0).tolist() == images


def test_inputs_that_never_occur_save_toffolis():
    images = [(state + 1) % 32 if state < 7 else None for state in range(32)]
    assert synthesize(Permutation(images)).toffolis == 1


def test_an_affine_map_past_the_dense_limit_is_free():
    images = [state ^ state >> 3 ^ 0x155 for state in range(2**13)]
    circuit = solved(images)
    assert (circuit.toffolis, circuit.ancillas, images_of(circuit)) == (0, 0, images)


def test_a_layer_of_s_boxes_costs_their_sum():
    images = [sum(PRESENT[state >> shift & 15] << shift for shift in (0, 4, 8)) for state in range(2**12)]
    assert sorted(blocks(np.array(images))) == [0x00F, 0x0F0, 0xF00]
    assert synthesize(Permutation(images)).toffolis == 12


def test_a_feistel_round_past_the_dense_limit_costs_its_round_function():
    def simon(left, right):
        turned = [(left << turn | left >> 6 - turn) & 63 for turn in (1, 2, 4)]
        return (right ^ turned[0] & turned[1] ^ turned[2]) << 6 | left

    images = [simon(*divmod(state, 64)) for state in range(2**12)]
    circuit = solved(images)
    assert (circuit.toffolis, circuit.ancillas, images_of(circuit)) == (6, 0, images)


@pytest.mark.parametrize("seed", range(3))
def test_an_oracle_is_found_between_any_affine_maps(seed):
    rng = random.Random(seed)
    first, last = ([Gate.flip(*rng.sample(range(11), rng.choice((1, 2, 2)))) for _ in range(60)] for _ in range(2))
    images = images_of(Circuit(11, [*first, *gates("ccx 0 1 8; ccx 2 3 9; ccx 4 5 10; ccx 6 7 10"), *last]))
    circuit = solved(images)
    assert (circuit.toffolis, images_of(circuit)) == (4, images)


def test_one_ancilla_is_enough_past_the_dense_limit():
    images = [(state + 1) % 2**11 for state in range(2**11)]
    circuit = solved(images, ancillas=1, options={"oracle.effort": 0})
    assert circuit.ancillas <= 1
    assert images_of(circuit) == images


@given(st.integers(3, 5), st.booleans(), seeds)
def test_a_measure_foresees_what_a_shear_changes(qubits, is_whole, seed):
    rng, size = np.random.default_rng(seed), 2**qubits
    cases = size if is_whole else size // 2
    pairs = Pairs(qubits, rng.permutation(size)[:cases], rng.permutation(size)[:cases])
    measure, table = Spread(size) if is_whole else Peak(size, cases), pairs.walsh_table().astype(np.int16)
    planes = lightest_planes(size, 10**4)
    changes = measure.changes(table, planes)
    after = [measure.lines(shear.mixed(table))[0].sum() for shear, _ in planes.best(changes, 6)]
    assert after == sorted(after)
    for shear, _ in planes.best(changes, 6):
        assert (shear.mixed(table) == pairs._replace(outputs=shear.applied_to(pairs.outputs)).walsh_table()).all()


@given(st.integers(2, 6), seeds)
def test_a_completion_keeps_what_is_given(qubits, seed):
    rng, size = np.random.default_rng(seed), 2**qubits
    cases = rng.integers(1, size + 1)
    pairs = Pairs(qubits, rng.permutation(size)[:cases], rng.permutation(size)[:cases])
    images = pairs.completed()
    assert sorted(images) == list(range(size))
    assert (images[pairs.inputs] == pairs.outputs).all()
