import random

import pytest

import thsynth
from branches import acts_as, borrowed_chain, computed_and_uncomputed, random_gates, ripple_adder
from support import gates, many_controls
from thsynth import Circuit, InputError
from thsynth.plugins.strategies import deferred
from thsynth.plugins.strategies.measured import Deferred
from thsynth.plugins.strategies.measured import _search as search
from thsynth.toolkit.classical import erase


def measured(circuit, **settings):
    result = thsynth.synthesize(circuit, strategy="measured", measure=True, **settings)
    assert len(result.circuit) <= 2 * len(circuit) + 100 * (circuit.toffolis - result.toffolis)
    return result.circuit


@pytest.mark.parametrize("seed", range(60))
def test_erasure_keeps_the_operator_and_its_ancillas(seed):
    rng = random.Random(seed)
    circuit = Circuit(4, random_gates(rng, 4, 25, ("x", "cx", "ccx", "ccx") + ("h",) * (seed % 2)))
    result = erase(circuit, seed % 3, lambda: None)
    assert result.ancillas <= seed % 3
    assert acts_as(result, circuit)


def test_erasure_sees_an_and_through_other_controls():
    circuit = Circuit(4, gates("ccx 0 1 2; x 0; cx 0 1; ccx 1 0 3"))
    result = erase(circuit, 1, lambda: None)
    assert result.toffolis == 1
    assert acts_as(result, circuit)


@pytest.mark.parametrize("seed", range(6))
def test_random_circuits(seed):
    circuit = computed_and_uncomputed(random.Random(seed), 4, seed % 3)
    assert acts_as(measured(circuit), circuit)


@pytest.mark.parametrize(("ancillas", "toffolis"), [(0, 24), (1, 23), (5, 19), (12, 12), (None, 12)])
def test_each_ancilla_saves_a_toffoli_of_an_adder(ancillas, toffolis):
    result = measured(ripple_adder(12), ancillas=ancillas)
    assert result.toffolis == toffolis
    assert result.ancillas <= 24 - toffolis


def test_ancillas_are_used_again():
    one = ripple_adder(4)
    result = measured(one.beside(one).beside(one))
    assert result.toffolis == 12
    assert result.ancillas <= 4


def test_gadgets_go_beyond_erasure():
    circuit = borrowed_chain(8)
    assert (circuit.toffolis, erase(circuit, 100, lambda: None).toffolis, measured(circuit).toffolis) == (24, 13, 7)


@pytest.mark.parametrize(("ancillas", "toffolis"), [(0, 24), (6, 13)])
def test_deferring_the_measurements_trades_borrowed_wires_for_clean_ones(ancillas, toffolis):
    result = thsynth.synthesize(borrowed_chain(8), strategy="deferred", ancillas=ancillas).circuit
    assert (result.toffolis, result.ancillas, result.measurements) == (toffolis, ancillas, 0)


def test_a_long_circuit_is_deferred_if_a_sample_of_it_gains(monkeypatch):
    for name, value in (("_MOST_WALKED", 50), ("_SAMPLE", 48), ("_SHORT", 24)):
        monkeypatch.setattr(search, name, value)
    one = borrowed_chain(8)
    circuit = Circuit(15, [*one, *one.on(range(15)[::-1])] * 3)
    assert thsynth.synthesize(circuit, strategy="deferred").toffolis < 0.7 * circuit.toffolis


def test_a_long_circuit_is_cut_where_nothing_is_lost(monkeypatch):
    monkeypatch.setattr(search, "_SHORT", 20)
    one = ripple_adder(7)
    assert measured(Circuit(16, [*one, *one.on(range(16)[::-1])] * 4)).toffolis == 8 * 7


def test_an_exchange_lowers_the_rank():
    circuit = Circuit(4, gates("ccx 1 0 3; ccx 0 3 2; ccx 2 0 3"))
    assert measured(circuit, options={"measured.effort": 0}).toffolis == 3
    assert measured(circuit).toffolis == 2
    assert acts_as(measured(circuit), circuit)


def test_an_exchange_gains_where_the_shared_control_is_negated():
    circuit = Circuit(3, gates("x 0; ccx 0 2 1; x 0; ccx 0 1 2; x 0; ccx 0 2 1"))
    assert measured(circuit).toffolis == 1
    assert acts_as(measured(circuit), circuit)


def test_a_matrix_gains_too_and_only_when_allowed():
    assert not thsynth.synthesize(many_controls(4), strategy="reversible,measured").circuit.measurements
    assert thsynth.synthesize(many_controls(4), strategy="reversible,measured", measure=True).toffolis == 3


def test_deferred_keeps_its_import_path():
    assert deferred.Deferred is Deferred


def test_a_negative_effort_is_refused():
    with pytest.raises(InputError, match=r"measured\.effort"):
        measured(ripple_adder(2), options={"measured.effort": -1})
