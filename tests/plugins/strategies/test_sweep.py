import pytest
from classical_circuits import adder, gates_of

from thsynth import Circuit, NoResultError, synthesize
from thsynth.toolkit.classical import sweep


def test_an_adder_is_halved_at_its_own_width():
    circuit = adder(40)
    result = synthesize(circuit, strategy="sweep", measure=True).circuit
    assert (result.toffolis, result.width) == (circuit.toffolis // 2, circuit.width)
    assert len(result) <= 2 * len(circuit)


def test_the_promises_of_the_input_count():
    circuit = adder(16)
    assert synthesize(circuit, strategy="sweep").circuit.toffolis == 30
    assert synthesize(circuit, strategy="sweep", zero="16-31").circuit.toffolis == 0
    assert synthesize(circuit, strategy="sweep", garbage="0-31").circuit.toffolis == 0


def test_a_circuit_that_is_classical_in_stretches_gains():
    mixing = Circuit(16, gates_of("h 0; h 9; cx 0 9"))
    circuit = adder(8).then(mixing).then(adder(8))
    assert synthesize(circuit, strategy="sweep", measure=True).circuit.toffolis == 14


def test_an_input_that_measures_is_swept_or_made_unitary():
    circuit = sweep(adder(12), measure=True).then(adder(12))
    assert synthesize(circuit, strategy=["sweep", "unmeasure"], measure=True).circuit.toffolis == 22
    unitary = synthesize(circuit, strategy=["sweep", "unmeasure"]).circuit
    assert (unitary.toffolis, unitary.measurements) == (44, 0)


def test_teleportation_needs_its_measurement():
    there = "h 1; cx 1 0; measure 0; if_x 0 1; if_x 0 0; cx 1 0; cx 0 1"
    with pytest.raises(NoResultError, match="needs --measure"):
        synthesize(Circuit(1, gates_of(there), 1), strategy="unmeasure")
