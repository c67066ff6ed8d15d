"""The two forms of a Circuit, and its signature."""

import copy
import itertools
import pickle
import random

import attrs
import numpy as np
import pytest

from thsynth import Circuit, Gate, InputError, LimitError, Signature
from thsynth._values import gate_arrays

ARITIES = {"x": 1, "cx": 2, "ccx": 3, "h": 1, "k": 2}
X, CX, CCX, MEASURE, IF_X = map(Gate.NAMES.index, ["x", "cx", "ccx", "measure", "if_x"])


def random_circuit(seed, length=30):
    rng = random.Random(seed)
    names = rng.choices(list(ARITIES), k=length)
    return Circuit(4, [Gate(name, rng.sample(range(6), ARITIES[name])) for name in names], 2)


def flips(qubits, *wires, **signature):
    return Circuit(qubits, [Gate.flip(wire) for wire in wires], signature=Signature(**signature))


def test_the_codes_never_change():
    assert Gate.NAMES[:10] == ("x", "cx", "ccx", "h", "k", "measure", "if_x", "if_z", "if_cx", "if_cz")


@pytest.mark.parametrize("length", [0, 1, 30])
def test_the_two_forms_are_one_value(length):
    gates = random_circuit(0, length)
    arrays = Circuit.from_arrays(4, gates.codes.tolist(), gates.operands.tolist(), 2)
    assert (arrays, hash(arrays), arrays.counts(), arrays.gates) == (gates, hash(gates), gates.counts(), gates.gates)
    for circuit in (gates, arrays):
        assert pickle.loads(pickle.dumps(circuit)) == copy.deepcopy(circuit) == circuit
        assert attrs.evolve(circuit, ancillas=3) == Circuit(4, gates.gates, 3) != circuit


def test_arrays_are_used_without_making_gates(monkeypatch):
    monkeypatch.setattr(gate_arrays, "unpack", lambda *_: pytest.fail("gates were made"))
    one = Circuit.from_arrays(2, [CCX, CX], [(0, 1, 2), (2, 0, -1)], signature=Signature({"a": [0, 1]}))
    both = one.beside(one.inverse(), share_ancillas=False).then(one, [3, 1])
    assert both.operands.tolist() == [[0, 1, 4], [4, 0, -1], [5, 2, -1], [2, 3, 5], [3, 1, 4], [4, 3, -1]]
    assert (len(both), both.ancillas, both.toffolis, both.depth, both.toffoli_depth) == (6, 2, 3, 4, 2)
    assert {pickle.loads(pickle.dumps(both))} == {both}


@pytest.mark.parametrize("name", [name for name in Gate.NAMES if name not in ("when", "done")])
def test_arrays_take_just_the_rows_that_gate_takes(name):
    def attempt(make, *arguments):
        try:
            return make(*arguments)
        except InputError:
            return None

    measuring = [(wire, -1, -1) for wire in range(3)]
    for row in itertools.product(range(-2, 3), repeat=3):
        gate = attempt(Gate, name, list(itertools.dropwhile((-1).__eq__, row[::-1]))[::-1])
        circuit = attempt(Circuit.from_arrays, 3, [MEASURE] * 3 + [Gate.NAMES.index(name)], [*measuring, row])
        assert (circuit and circuit.gates[-1]) == gate


def test_compiled_depth_is_that_of_the_gates(monkeypatch):
    circuit, reached = random_circuit(1, 500), [0] * 6
    for gate in circuit:
        layer = 1 + max(reached[wire] for wire in gate.wires)
        reached = [layer if wire in gate.wires else old for wire, old in enumerate(reached)]
    assert circuit.depth == max(reached)
    monkeypatch.setattr(gate_arrays, "_FEW_GATES", 0)
    monkeypatch.setattr("thsynth._compiled._STEPS_WORTH_LOADING", 0)
    assert circuit.depth == max(reached)


def test_nothing_that_went_in_can_change_a_circuit():
    class Shifty(Gate):
        pass

    gate, operands = Shifty("x", (0,)), np.array([(0, -1, -1)], np.int32)
    view = operands.view()
    view.setflags(write=False)
    circuits = Circuit(2, [gate]), Circuit.from_arrays(2, [X], view)
    operands[0, 0], Shifty.wires = 1, (1,)
    for circuit in circuits:
        assert circuit.gates == (Gate("x", (0,)),)
        with pytest.raises(ValueError, match="WRITEABLE"):
            circuit.operands.setflags(write=True)
        with pytest.raises(AttributeError):
            circuit.gates = ()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Circuit.from_arrays(2, [256], [(0, -1, -1)]), "gate 0 has the code 256"),
        (lambda: Circuit.from_arrays(2, [X, X], [(0, -1, -1)]), "2 codes, but 1 rows"),
        (lambda: Circuit.from_arrays(2, [CX], [(0, 1)]), "rows of 3 integers"),
        (lambda: Circuit.from_arrays(2, ["x"], [(0, -1, -1)]), "codes must be an array of integers"),
        (lambda: Circuit.from_arrays(2, [X, CX], [(0, -1, -1), (1, 1, -1)]), r"gate 1 is cx, .* not \[1, 1, -1\]"),
        (lambda: Circuit.from_arrays(2, [X], [(2, -1, -1)], 0), "last wire is 1"),
        (lambda: Circuit.from_arrays(2, [IF_X, MEASURE], [(0, 1, -1), (0, -1, -1)]), "has not been measured"),
        (lambda: Circuit.from_arrays(2, [MEASURE], [(0, -1, -1)]).inverse(), "has no inverse"),
        (lambda: Circuit(2, (), 1, signature=Signature(garbage=[2])), "wire 2, which is not among the data wires"),
        (lambda: Circuit(2, signature={"a": [0]}), "expected a Signature"),
        (lambda: Signature(["ab"]), "as a dict or as pairs"),
        (lambda: Signature(constants=[0, 1]), "as a dict or as pairs"),
        (lambda: Signature({0: [0]}), "is text"),
        (lambda: Signature([("a", [0]), ("a", [1])]), "two registers have the name 'a'"),
        (lambda: Signature({"a": [0, 1], "b": [1]}), "wire 1 is in the registers twice"),
        (lambda: Signature(constants={0: 2}), "not at 2"),
        (lambda: Signature(garbage=[-1]), "no wire -1"),
        (lambda: flips(1, constants={0: 0}).then(flips(1, constants={0: 1})), "both at 0 and at 1"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("make", [lambda: Circuit.from_arrays(2, [X], [(2**32, -1, -1)]), lambda: flips(1).on([2**32])])
def test_a_huge_wire_does_not_wrap_around(make):
    with pytest.raises(LimitError, match="wires are past the limit"):
        make()


def test_promises_tell_circuits_apart_and_names_do_not():
    named = flips(2, 0, registers={"a b\n{}": [1, 0]})
    assert {named} == {flips(2, 0)}
    assert len({named, flips(2, 0, constants={0: 0}), flips(2, 0, constants={0: 1}), flips(2, 0, garbage=[0])}) == 4
    for same in (pickle.loads(pickle.dumps(named)), attrs.evolve(named, gates=[]), eval(repr(named))):
        assert same.signature == named.signature


def test_a_signature_follows_its_wires():
    circuit = flips(2, 0, registers={"a": [0, 1]}, constants={0: 1}, garbage=[1])
    assert circuit.on([3, 1]).signature == Signature({"a": [3, 1]}, {3: 1}, [1])
    assert circuit.beside(circuit).signature == Signature({"a": [0, 1], "a_2": [2, 3]}, {0: 1, 2: 1}, [1, 3])
    assert circuit.inverse().signature == Signature({"a": [0, 1]})


def test_a_promise_between_two_circuits_lasts_only_on_a_wire_left_alone():
    first = flips(6, 0, 1, registers={"a": [0, 1]}, constants={0: 0}, garbage=[3, 4])
    second = flips(6, 3, registers={"b": [1, 2], "c": [5]}, constants={0: 1, 1: 1, 2: 1, 4: 1}, garbage=[5])
    expected = Signature({"a": [0, 1], "c": [5]}, {0: 0, 2: 1}, [4, 5])
    assert first.then(second).signature == (second @ first).signature == expected
