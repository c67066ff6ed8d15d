"""The rebuild strategy. The engine proves each circuit that it takes."""

import pytest
from ciphers import speck_like
from classical_circuits import adder
from patient import Patient

import thsynth
from thsynth import Circuit, Function, Gate, InputError, NoResultError, Problem, Signature
from thsynth.plugins.strategies.rebuild import Rebuild, _versions
from thsynth.plugins.strategies.rebuild._attempts import Attempts
from thsynth.testing import check_strategy
from thsynth.toolkit.graph import NetworkBuilder

UNOPTIMISED = {"strategy": "rebuild", "options": {"rebuild.effort": 0}}


def adder_of_ands_and_ors(bits):
    builder, carry, total = NetworkBuilder(2 * bits), 0, []
    for a, b in zip(builder.inputs[:bits], builder.inputs[bits:], strict=True):
        total.append(builder.parity([a, b, carry]))
        carry = builder.or_(builder.and_(a, b), builder.and_(carry, builder.or_(a, b)))
    return Function.from_network(builder.network([*total, carry]), "value")


def test_it_keeps_the_contract_of_a_strategy():
    check_strategy(Rebuild())


def test_a_netlist_is_optimised_once_for_both_turns(monkeypatch):
    calls, optimise = [], _versions.optimise
    monkeypatch.setattr(_versions, "optimise", lambda *args, **keys: calls.append(args) or optimise(*args, **keys))
    result = thsynth.synthesize(Function.from_network(speck_like(8, 3), "phase"), strategy="rebuild", measure=True)
    assert (result.minimal, len(calls)) == (False, 1)


def test_a_large_netlist_under_measurement_goes_to_no_other_search():
    result = thsynth.synthesize(adder_of_ands_and_ors(120), measure=True)
    assert (result.strategy, result.toffolis) == ("rebuild", 120)
    assert not any(outcome.ticks for outcome in result.outcomes if outcome.name in ("windows", "measured", "oracle"))


def test_a_circuit_is_built_anew_on_its_own_wires():
    given = adder(12)
    assert thsynth.synthesize(given, measure=True, **UNOPTIMISED).toffolis == 11


def test_constants_and_garbage_spare_toffolis():
    gates = [Gate.flip(0, 1, 2), Gate.flip(2, 3, 4), Gate.flip(0, 1, 2), Gate.flip(0, 3, 1)]
    signatures = [Signature(constants={2: 0}), Signature(constants={2: 0}, garbage=[1, 2])]
    circuits = [Circuit(5, gates, signature=signature) for signature in signatures]
    assert [thsynth.synthesize(each, ancillas=0, **UNOPTIMISED).toffolis for each in circuits] == [4, 2]


def test_a_circuit_that_is_not_classical_is_declined():
    with pytest.raises((NoResultError, InputError), match="not classical"):
        thsynth.synthesize(Circuit(12, [Gate("h", (0,)), Gate.flip(0, 1, 2)]), **UNOPTIMISED)


def test_the_front_runs_from_every_and_kept_to_the_width_of_the_state():
    function = Function.from_network(speck_like(16, 12), "phase")
    problem = Problem(function, ancillas=1000, measure=True, options={"effort": 0}, front=True)
    points = sorted((circuit.ancillas, circuit.toffolis) for circuit in Rebuild().run(problem, Patient()))
    counts = [toffolis for _, toffolis in points]
    assert len(set(counts)) >= 6
    assert points[0][0] <= 62
    assert counts == sorted(counts, reverse=True)
    assert points[-1][1] == function.network.and_count - 1


def test_a_negative_effort_is_refused():
    with pytest.raises(InputError, match=r"rebuild\.effort"):
        thsynth.synthesize(adder(3), options={"rebuild.effort": -1})


@pytest.mark.parametrize("measure", [True, False])
def test_the_classical_stretches_of_a_quantum_circuit_are_built_anew(measure):
    given = adder(13)
    turns = [Gate.of("h", wire) for wire in range(given.qubits)]
    quantum = Circuit(given.width, [*turns, *given, *turns, *given, *turns[:3]])
    alone = thsynth.synthesize(Circuit(given.width, given), measure=measure, strategy="rebuild").toffolis
    assert thsynth.synthesize(quantum, measure=measure, strategy="rebuild").toffolis == 2 * alone < quantum.toffolis


def test_a_look_up_is_not_taken_for_that_of_another_function():
    """Two versions of one network can differ in which wires they leave alone."""

    class Solving(Patient):
        def solve(self, matrix, **settings):
            return thsynth.synthesize(matrix, strategy="oracle", options={"oracle.effort": 0}).circuit

    attempts = Attempts(adder(2), Problem(adder(2)), Solving())
    for inputs in (2, 3):
        builder = NetworkBuilder(inputs)
        function = Function.from_network(builder.network([builder.all_of(builder.inputs)]))
        thsynth.verify(function, attempts._look_up(function, 1))
