import random

import pytest

from branches import acts_as, computed_and_uncomputed, random_gates, ripple_adder
from support import gates
from thsynth import Circuit, Gate, InputError
from thsynth.algebra import CubicSum
from thsynth.toolkit.rank import lower_rank

AND = Circuit(4, gates("ccx 0 1 4; ccx 4 2 3; ccx 0 1 4"), ancillas=1)


def proves(expected, result):
    return CubicSum(result.then(expected.inverse())).reduces_to_identity()


def merged(circuit, **settings):
    paths = CubicSum(circuit)
    return paths.circuit(lower_rank(paths.terms), **settings)


def damaged(circuit, rng):
    changed = list(circuit)
    place = rng.randrange(len(changed) + 1)
    match rng.randrange(3):
        case 0 if place < len(changed) and changed[place].name != "measure":
            del changed[place]
        case 1 if place < len(changed):
            changed.insert(rng.randrange(place, len(changed)), changed.pop(place))
        case _:
            changed[place:place] = random_gates(rng, circuit.width, 1, ("h", "x", "cx", "ccx"))
    return changed


@pytest.mark.parametrize("seed", range(120))
def test_the_circuit_of_a_sum_acts_alike_for_all_outcomes(seed):
    rng = random.Random(seed)
    circuit = computed_and_uncomputed(rng, rng.randint(3, 5), rng.randrange(3))
    result = merged(circuit)
    assert result.toffolis <= circuit.toffolis
    assert acts_as(result, circuit)
    assert proves(circuit, result)


@pytest.mark.parametrize("seed", range(60))
def test_deferred_measurements_keep_the_matrix(seed):
    rng = random.Random(seed)
    circuit = computed_and_uncomputed(rng, rng.randint(3, 5), rng.randrange(3))
    result = merged(circuit, measure=False)
    assert result.matrix() == circuit.matrix()
    assert proves(circuit, result)


@pytest.mark.parametrize("seed", range(30))
def test_a_clifford_keeps_its_sign_and_needs_no_measurement(seed):
    circuit = Circuit(4, random_gates(random.Random(seed), 4, 40, ("h", "x", "cx")))
    assert CubicSum(circuit).circuit().matrix() == circuit.matrix()


def test_k_is_two_h():
    assert proves(Circuit(3, gates("k 0 1; ccx 0 1 2")), Circuit(3, gates("h 1; h 0; ccx 1 0 2")))


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_circuit_is_proved_only_if_it_is_still_right(seed):
    rng = random.Random(seed)
    circuit = computed_and_uncomputed(rng, 4, seed % 2)
    result, refused = merged(circuit), 0
    for _ in range(15):
        try:
            other = Circuit.of(4, damaged(result, rng))
        except InputError:  # A correction came before its measurement.
            continue
        if proves(circuit, other):
            assert acts_as(other, circuit)
        else:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "erasure",
    [
        "h 4; measure 4; if_x 4 4",
        "h 4; measure 4; if_cz 4 0 1",
        "h 4; measure 4; if_cz 4 0 2; if_x 4 4",
        "h 4; measure 4; if_cz 4 0 1; if_z 4 3; if_x 4 4",
        "measure 4; if_x 4 4",
        "h 4; measure 4; if_cz 4 0 1; if_x 4 4; measure 4",
        "h 4; measure 4; measure 4; if_cz 4 0 1; if_x 4 4",
        "h 4; measure 4; if_cz 4 0 1; if_x 4 4; measure 0",
        "ccx 0 1 4; x 0; h 0; x 0; h 0; x 0; h 0; x 0; h 0",
    ],
)
def test_a_wrong_erasure_is_not_proved(erasure):
    assert not proves(AND, Circuit(4, [*AND.gates[:2], *gates(erasure)], 1))


def test_a_right_erasure_is_proved_with_any_sign_that_the_outcome_chooses():
    erasure = gates("h 4; measure 4; if_z 4 4; if_cz 4 0 1; if_x 4 4")
    assert proves(AND, Circuit(4, [*AND.gates[:2], *erasure], 1))


def test_a_fault_on_one_input_of_many_is_not_proved():
    adder = ripple_adder(20)
    result = merged(adder)
    first = result.width
    chain = [Gate.flip(0, 1, first)] + [Gate.flip(first + i, i + 2, first + i + 1) for i in range(40)]
    sign = gates(f"h {first + 40}; x {first + 40}; h {first + 40}")
    assert proves(adder, Circuit.of(42, [*result, *chain, *chain[::-1]]))
    assert not proves(adder, Circuit.of(42, [*result, *chain, *sign, *chain[::-1]]))


def test_an_adder_becomes_gidneys():
    adder = ripple_adder(200)
    result = merged(adder)
    assert result.toffolis == 200 >= result.ancillas == result.measurements
    assert len(result) <= 13 * 200
    assert proves(adder, result)


def test_a_sum_with_measurement_gives_no_circuit():
    with pytest.raises(InputError, match="without measurement"):
        CubicSum(merged(AND)).circuit()
