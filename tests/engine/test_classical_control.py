"""Circuits with classical bits, conditions and claims."""

import pickle

import pytest

from support import gates
from thsynth import Circuit, InputError, LimitError, Signature

ERASING = "ccx 0 1 2; h 2; measure 2; store 2 7; if_x 2 2; when 7; when 3; ccx 0 2 1; done 3; done 7; zero 2"
SIGNATURE = Signature({"a": [1, 0]}, bits=[3], layout=[("a", [1, ~3, 0]), ("", [])], numbers=[2, 5])


def erasing():
    return Circuit(2, gates(ERASING), 1, signature=SIGNATURE)


def test_bits_are_no_wires():
    circuit = erasing()
    assert (circuit.width, circuit.bits, circuit.toffolis, circuit.measurements) == (3, 8, 2, 1)
    assert Circuit.of(2, circuit.gates).ancillas == 1
    assert Circuit.from_arrays(2, circuit.codes, circuit.operands, signature=SIGNATURE) == circuit
    assert pickle.loads(pickle.dumps(circuit)).signature == SIGNATURE


def test_what_is_basic():
    assert Circuit(1, gates("h 0; measure 0; if_x 0 0")).is_basic
    assert not Circuit(1, gates("zero 0")).is_basic
    with_input = Circuit(1, signature=Signature(bits=[1]))
    assert (with_input.is_basic, with_input.bits, with_input == Circuit(1)) == (False, 2, False)


def test_moving_wires_leaves_bits():
    moved = erasing().on([4, 0])
    expected = "ccx 4 0 5; h 5; measure 5; store 5 7; if_x 5 5; when 7; when 3; ccx 4 5 0; done 3; done 7; zero 5"
    assert list(moved) == list(gates(expected))
    assert moved.signature == Signature({"a": [0, 4]}, bits=[3], layout=[("a", [0, ~3, 4]), ("", [])])
    assert erasing().reverse_qubits().reverse_qubits().signature == SIGNATURE


def test_joined_circuits_share_only_inputs():
    one = Circuit(1, gates("bit_x 1; when 0; x 0; done 0"), signature=Signature(bits=[0]))
    assert list(one.then(one))[4:] == list(gates("bit_x 3; when 0; x 0; done 0"))
    assert list(one.beside(one))[4:] == list(gates("bit_x 3; when 2; x 1; done 2"))
    assert (one.then(one).signature.bits, one.beside(one).signature.bits) == ((0,), (0, 2))
    assert erasing().then(erasing()).signature == SIGNATURE


@pytest.mark.parametrize(
    ("text", "depth"),
    [
        ("x 0; measure 0; store 0 0; when 0; x 1; done 0; x 2; zero 1", 3),
        ("x 0; measure 0; store 0 0; when 0; bit_x 1; done 0; when 1; x 1; x 1; done 1", 4),
        ("x 0; measure 0; store 0 0; bit_reset 0; when 0; x 1; done 0", 2),
        ("x 0; measure 0; store 0 0; measure 2; store 2 0; when 0; x 1; done 0", 2),
    ],
)
def test_a_path_runs_through_bits(text, depth):
    assert Circuit(3, gates(text)).depth == depth


def test_a_claim_does_nothing():
    circuit = Circuit(1, gates("zero 1; x 0"), 1)
    assert circuit.matrix() == circuit.inverse().matrix() == Circuit(1, gates("x 0")).matrix()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Circuit(1, gates("x 0; done 0")), "gate 1 is a done, but no when is open"),
        (lambda: Circuit(1, gates("when 0; when 1; done 1")), "gate 0 is a when that has no done"),
        (lambda: Circuit(1, gates("when 0; when 1; done 0; done 1")), "closes a when on bit"),
        (lambda: Circuit(1, gates("store 0 0")), "has not been measured"),
        (lambda: Circuit(1, gates("bit_x 5; zero 1")), "'zero'.* does not fit"),
        (lambda: gates("store 0"), "a wire and a bit"),
        (lambda: gates("bit_x 0")[0].inverse(), "classical control, which has no inverse"),
        (lambda: Signature(layout=[("", [~2])]), "bit 2, which is not among the classical inputs"),
        (lambda: Circuit(2, signature=Signature(numbers=[4])), "1 numbers for 2 data wires"),
    ],
)
def test_what_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_bits_have_a_limit():
    with pytest.raises(LimitError, match="50,000,000 classical bits"):
        Circuit(1, gates(f"bit_x {2**40}"))
