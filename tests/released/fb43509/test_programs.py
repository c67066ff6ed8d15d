"""Programs that use the specs and the algebra."""

import pickle

import attrs
import pytest

import thsynth
from thsynth import Circuit, Function, Gate, Isometry, Network, Permutation, Source
from thsynth.algebra import (
    Clifford,
    CubicSum,
    Derivation,
    Frame,
    Move,
    Patch,
    Pauli,
    Polynomial,
    Product,
    Substitution,
    controlled_x,
    gf2,
)

# Bit 0 is the constant, bits 1 to 3 the inputs, and bits 4 and 5 the ANDs: the majority, its negation, and a or b.
NETWORK = Network(3, ands=[(0b0110, 0b1010), (0b0011, 0b0101)], outputs=[0b010010, 0b010011, 0b100001])
TOFFOLI = Circuit(3, [Gate.flip(0, 1, 2)])
BORROWING = Circuit(7, [Gate.flip(*wires) for wires in [(3, 6, 4), (2, 5, 6), (0, 1, 5), (2, 5, 6)]] * 2)
STRATEGIES = """columns commuting deferred descent factors global householder inplace layers local measured oracle
    reversible shallow windows"""


def test_a_network_has_its_masks():
    assert (NETWORK.inputs, NETWORK.ands, NETWORK.outputs) == (3, ((6, 10), (3, 5)), (18, 19, 33))
    assert NETWORK.evaluate([1, 0, 1]) == (1, 0, 1)
    assert NETWORK.evaluate([0b0011, 0b0101, 0], one=0b1111) == (0b0001, 0b1110, 0b0111)
    assert NETWORK.truth_tables() == (0b11101000, 0b00010111, 0b11111100)
    assert Network(inputs=3, ands=NETWORK.ands, outputs=NETWORK.outputs) == NETWORK
    with pytest.raises(thsynth.InputError):
        Network(2, [(0b1000, 0b10)], [0b1000])


def test_a_function_from_a_network():
    function = Function.from_network(NETWORK, use="value")
    assert (function.network, function.values, function.qubits, function.is_partial) == (NETWORK, None, 6, True)
    result = thsynth.synthesize(function, strategy="oracle", options={"oracle.effort": 0})
    assert result.toffolis <= 2
    thsynth.verify(Function([2, 2, 3, 5, 3, 5, 5, 5], 3, "value"), result)


def test_a_reader_gives_a_network_with_masks():
    network = thsynth.read(Source(b"1 3\n2 1 1\n1 1\n\n2 1 0 1 2 AND\n")).operator.network
    assert ([sorted(pair) for pair in network.ands], network.outputs) == ([[0b010, 0b100]], (0b1000,))


def test_tables_and_states():
    function = Function.from_callable(int.bit_count, inputs=2, outputs=2)
    assert (function.values, function.truth_tables(), function.care()) == ((0, 1, 1, 2), (0b1000, 0b0110), 0b1111)
    assert Function([0, 0, 0, 1]).matrix() == Permutation([0, 1, 2, 3, 4, 5, 7, 6]).matrix() == TOFFOLI.matrix()
    assert thsynth.synthesize([0, 0, 0, 1], use="phase").toffolis == 0
    bell = Isometry.from_state([1, 0, 0, 1], sqrt2_exponent=1)
    assert thsynth.synthesize(bell).circuit.matrix().numerators()[:, 0].tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize("value", [NETWORK, Function.from_network(NETWORK), Permutation([1, None]), BORROWING])
def test_values_are_hashable_and_travel(value):
    assert {value: 1}[pickle.loads(pickle.dumps(value))] == 1


def test_circuits_compose():
    both = TOFFOLI.beside(TOFFOLI).then(Circuit(2, [Gate.flip(0, 1)]), wires=[5, 0])
    assert both.gates == (Gate("ccx", (0, 1, 2)), Gate("ccx", (3, 4, 5)), Gate("cx", (5, 0)))
    assert (both.qubits, both.width, both.toffoli_depth, both.gates[1:2]) == (6, 6, 1, (Gate.flip(3, 4, 5),))
    assert TOFFOLI.on([7, 0, 2], 9) == Circuit(9, [Gate.flip(7, 0, 2)])
    assert Circuit.of(2, TOFFOLI.gates) == Circuit(2, TOFFOLI.gates, ancillas=1)
    kind = Gate.of("ccx", 0, 1, 2).kind
    assert (kind.roles, kind.classical, kind.unitary) == (("control", "control", "target"), True, True)
    assert not Gate.of("measure", 0).kind.unitary


def test_a_result():
    twice = TOFFOLI.then(TOFFOLI)
    result = thsynth.synthesize(twice, jobs=1)
    assert (result.input, result.toffolis, result.toffoli_depth, result.t_count) == (twice, 0, 0, 0)
    assert pickle.loads(pickle.dumps(result)).report() == result.report()
    assert issubclass(thsynth.UndecidedError, thsynth.NoResultError)


@pytest.mark.parametrize("strategy", STRATEGIES.split())
def test_each_strategy_by_name(strategy):
    try:
        circuit = thsynth.synthesize(TOFFOLI, strategy=strategy, measure=strategy == "measured").circuit
    except thsynth.NoResultError:
        assert strategy in ("columns", "factors", "inplace", "layers")  # These left so small a job to others.
    else:
        thsynth.verify(TOFFOLI, circuit)


@pytest.mark.parametrize(("strategy", "measure", "most"), [("deferred", False, 5), ("measured", True, 3)])
def test_the_two_strategies_of_the_cubic_sum(strategy, measure, most):
    result = thsynth.synthesize(BORROWING, strategy=strategy, measure=measure)
    assert (result.strategy, result.toffolis <= most, "measure" in result.circuit.counts()) == (strategy, True, measure)


def test_a_cubic_sum():
    paths = CubicSum(BORROWING, poll=lambda: None)
    assert len(paths.terms) == paths.circuit().toffolis <= 5
    assert all(len(term) == 3 and min(term) > 0 for term in paths.terms)
    thsynth.verify(BORROWING, paths.circuit(paths.terms))
    unitary = paths.circuit(measure=False)
    assert "measure" not in unitary.counts()
    thsynth.verify(BORROWING, unitary)
    assert CubicSum(BORROWING.then(BORROWING.inverse())).reduces_to_identity()
    assert not paths.reduces_to_identity()


def test_moves():
    circuit = Circuit(4, [Gate.flip(0, 1, 2), Gate.of("h", 3), Gate.flip(0, 1, 3)])
    product = Product.from_circuit(circuit)
    first, second = product.moves
    assert second.paulis == (Pauli(z=1), Pauli(z=2), Pauli(x=0, z=8, negative=False))
    a, b, c = first.paulis
    merged = Product([Move([a, b, c @ second.paulis[2]])], product.clifford)
    assert (merged.toffolis, merged.circuit().matrix()) == (1, circuit.matrix())
    x, z, negative = -c
    assert (x, z, negative, first.commutes_with(second)) == (4, 0, True, True)


def test_cliffords():
    cx = Clifford(2, [Gate.flip(0, 1)])
    assert (cx.qubits, cx.image(Pauli(x=1)), Clifford.from_matrix(cx.matrix())) == (2, Pauli(x=3), cx)
    assert Clifford(1000, [Gate.of("x", 7), Gate.of("h", 7)] * 4) == -Clifford(1000)
    frame = Frame()
    frame.apply(Gate.of("h", 2))
    assert frame.toffoli(Gate.flip(0, 1, 2)) == Move([Pauli(z=1), Pauli(z=2), Pauli(z=4)])


def test_a_derivation_and_its_parts():
    circuit = Circuit(4, [Gate.flip(0, 1, 2), Gate.flip(0, 1, 3)])
    moves, merged = list(Product.from_circuit(circuit).moves), Move([Pauli(z=1), Pauli(z=2), Pauli(x=12)])
    merge = Substitution.commuting([0, 1], moves, [merged])
    assert (merge, merge.positions, merge.cliffords) == (Substitution(positions=(0, 1), moves=(merged,)), (0, 1), [])
    assert (merge.apply(moves), moves) == ([None], [merged])
    gates = (Gate.flip(2, 3), Gate.flip(0, 1, 2), Gate.flip(2, 3))
    patch = Patch(begin=0, end=2, gates=list(gates), steps=[merge])
    assert (patch.begin, patch.end, patch.gates, patch.steps) == (0, 2, gates, (merge,))
    derivation = Derivation(start=circuit, patches=[patch])
    assert (derivation.start, derivation.patches, derivation.circuit) == (circuit, (patch,), Circuit(4, gates))
    with pytest.raises(thsynth.InputError):
        Derivation(circuit, [attrs.evolve(patch, end=3)])


def test_gf2_polynomials_and_many_controls():
    basis = gf2.Basis([0b011, 0b110])
    assert (basis.express(0b101), 0b100 in basis, basis.add(0b100), len(basis)) == (3, False, True, 3)
    assert Polynomial.from_table(0b11101000, 3) == Polynomial([0b011, 0b101, 0b110])
    circuit = Circuit(4, controlled_x([0, 1, 2], 3, clean=[4]), ancillas=1)
    assert (circuit.toffolis, circuit.matrix()) == (3, Function([0] * 7 + [1]).matrix())
