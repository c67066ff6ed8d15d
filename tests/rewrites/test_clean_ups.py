import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import gates, is_circuit_for, random_word, seeds
from thsynth import Circuit, Gate, RewriteContext, Signature, Word, lower, synthesize
from thsynth.algebra import Clifford, Product
from thsynth.rewrites import thsynth_rewrites
from thsynth.testing import random_circuit

REWRITES = {rewrite.name: rewrite for rewrite in thsynth_rewrites()}


def apply(name, subject, ancillas=0):
    return REWRITES[name].apply(subject, RewriteContext(ancillas=ancillas))


def crowded_circuit(qubits, seed):
    """So few different gates that many cancel or merge."""
    rng = random.Random(seed)
    sizes = {name: size for name, size in {"x": 1, "h": 1, "cx": 2, "k": 2, "ccx": 3}.items() if size <= qubits}
    names = rng.choices([*sizes, *["ccx"] * 4 * (qubits > 2)], k=8)
    return Circuit(qubits, rng.choices([Gate(name, rng.sample(range(qubits), sizes[name])) for name in names], k=60))


@pytest.mark.parametrize("name", ["cancel-letters", "merge-runs", "push-through-k"])
@given(dimension=st.integers(2, 9), seed=seeds)
def test_word_clean_ups_keep_the_operator(name, dimension, seed):
    word = random_word(dimension, 25, seed)
    word = word @ random_word(dimension, 2, seed + 1) @ word.inverse()
    assert apply(name, word).matrix() == word.matrix()


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("cancel-letters", "K[0,1,2,3] X[4,5] K[0,1,2,3] IH (-1)[1] (-1)[1] IH", "X[4,5]"),
        ("cancel-letters", "X[0,1] IH X[0,1] (-1)[1] X[0,1]", "X[0,1] IH X[0,1] (-1)[1] X[0,1]"),
        ("merge-runs", "X[0,1] X[1,2] X[0,1] IH X[0,1] (-1)[1] X[0,1]", "X[0,2] IH (-1)[0]"),
        ("push-through-k", "X[3,4] K[0,1,2,3] X[3,4]", "K[0,1,2,4]"),
    ],
)
def test_letters_cancel_and_merge(name, before, after):
    assert apply(name, Word.parse(f"dim 8 {before}")) == Word.parse(f"dim 8 {after}")


@pytest.mark.parametrize("name", ["cancel-gates", "merge-toffolis", "split-k"])
@given(qubits=st.integers(2, 5), seed=seeds)
def test_circuit_rewrites_keep_the_operator_and_add_no_toffoli(name, qubits, seed):
    circuit = crowded_circuit(qubits, seed)
    result = apply(name, circuit)
    assert is_circuit_for(result, circuit.matrix())
    assert result.toffolis <= circuit.toffolis


def test_gates_cancel_only_across_those_they_commute_with():
    assert apply("cancel-gates", Circuit(4, gates("ccx 0 1 2; cx 0 3; x 2; ccx 1 0 2"))) == Circuit(
        4, gates("cx 0 3; x 2")
    )
    blocked = Circuit(4, gates("ccx 0 1 2; cx 2 3; ccx 0 1 2; x 0; ccx 0 1 2"))
    assert apply("cancel-gates", blocked) == blocked


@pytest.mark.parametrize("pair", ["ccx 0 1 2; ccx 0 1 3", "ccx 0 1 2; ccx 3 0 2"])
def test_toffolis_that_differ_in_one_wire_merge(pair):
    assert apply("merge-toffolis", Circuit(4, gates(pair))).counts() == {"ccx": 1, "cx": 2}


def with_idle_ancillas(data, ancillas, rng):
    """The circuit in a frame that mixes its ancillas into the data. They save it nothing."""
    width = data.qubits + ancillas
    turns = [Gate("h", (wire,)) for wire in range(data.qubits, width)]
    mixing = [Gate.flip(*rng.sample(range(width), rng.choice((1, 2, 2)))) for _ in range(10)]
    frame = Clifford(width, turns + mixing)
    product = Product.from_circuit(data)
    back = Product.of(width, [*frame.circuit(), *map(frame.image, product.moves), frame.inverse()])
    twirl = [Gate.flip(rng.randrange(data.qubits, width), rng.randrange(data.qubits)) for _ in range(4)]
    return Circuit(data.qubits, [*twirl, *back.circuit(), *product.clifford.circuit(), *twirl], ancillas)


@given(qubits=st.integers(3, 4), ancillas=st.integers(1, 3), seed=seeds)
def test_ancillas_that_only_change_the_frame_are_dropped(qubits, ancillas, seed):
    data = random_circuit(qubits, 3, seed)
    result = apply("drop-ancillas", with_idle_ancillas(data, ancillas, random.Random(seed)), ancillas)
    assert is_circuit_for(result, data.matrix())
    assert (result.toffolis, result.ancillas) == (3, 0)


def test_a_carry_can_ride_on_an_operand_but_a_third_control_needs_its_ancilla():
    carry = "ccx 0 1 5; cx 5 2; cx 5 3; ccx 2 3 4; cx 5 4; cx 5 3; cx 5 2; ccx 0 1 5"
    adder = Circuit(5, gates(carry), ancillas=1)
    result = apply("drop-ancillas", adder, 1)
    assert (result.toffolis, result.ancillas, result.matrix()) == (3, 0, adder.matrix())
    three_controls = Circuit(4, gates("ccx 0 1 4; ccx 2 4 3; ccx 0 1 4"), ancillas=1)
    assert apply("drop-ancillas", three_controls, 1) == three_controls


@pytest.mark.parametrize(
    ("before", "after", "ancillas"),
    [
        ("ccx 0 3 1; cx 3 4; cx 4 2; h 0", "h 0", 0),
        ("cx 3 0; ccx 0 1 4; cx 4 2; ccx 0 1 4", "ccx 0 1 3; cx 3 2; ccx 0 1 3", 1),
        ("cx 3 0; x 3; cx 3 1; x 3", "x 3; cx 3 1; x 3", 1),
        ("h 4; cx 4 0; cx 4 0; h 4", "h 3; cx 3 0; cx 3 0; h 3", 1),
    ],
)
def test_gates_that_a_clean_ancilla_controls_are_dropped(before, after, ancillas):
    assert apply("drop-dead-gates", Circuit(3, gates(before), 2), 2) == Circuit(3, gates(after), ancillas)


def test_a_wide_result_keeps_no_ancilla_that_has_become_a_mere_control():
    blocks = [f"ccx {wire} {wire + 1} 90; cx 90 {wire + 2}; ccx {wire} {wire + 1} 90" for wire in range(0, 90, 30)]
    result = synthesize(Circuit(90, gates("; ".join(blocks)), 1), strategy="windows")
    assert (result.toffolis, result.circuit.ancillas, len(result.circuit)) == (3, 0, 3)


def test_the_four_bit_adder_takes_five_toffolis_and_no_ancilla():
    adder = [state & 0xF0 | (state + (state >> 4)) & 0xF for state in range(256)]
    circuit = synthesize(adder, strategy=["inplace", "oracle"]).circuit
    assert (circuit.toffolis, circuit.ancillas) == (5, 0)


def test_neighbouring_letters_share_their_and_chain():
    circuit = lower(Word.parse("dim 64 X[60,61] (-1)[63]"))
    assert (circuit.toffolis, apply("cancel-gates", circuit).toffolis) == (14, 8)


@given(st.integers(1, 5), seeds)
def test_hadamards_pair_up_at_no_cost_in_toffolis(qubits, seed):
    circuit = crowded_circuit(qubits, seed)
    circuit @= Circuit(qubits, gates("h 0") * (circuit.counts().get("h", 0) % 2))
    result = apply("pair-hadamards", circuit, ancillas=int(qubits <= 3))
    assert "h" not in result.counts()
    assert result.toffolis == circuit.toffolis
    assert is_circuit_for(result, circuit.matrix())


@pytest.mark.parametrize("name", [name for name, rewrite in REWRITES.items() if rewrite.takes is Circuit])
@pytest.mark.parametrize("layout", [(), [("a", [0, 1])]])
def test_a_rewrite_keeps_the_signature_and_the_width_of_a_layout(name, layout):
    signature = Signature({"a": [0, 1]}, constants={2: 1}, garbage=[1], layout=layout)
    circuit = Circuit(3, gates("cx 3 0; k 0 1; x 2; x 2; ccx 0 1 2; h 0; h 1"), 2, signature=signature)
    result = apply(name, circuit, 2)
    assert result.signature == signature
    assert result.ancillas == 2 or not layout


@pytest.mark.parametrize("name", ["cancel-gates", "merge-toffolis", "drop-dead-gates", "drop-ancillas", "split-k"])
def test_a_long_wide_circuit_gets_no_gate_objects(name):
    circuit = Circuit.from_arrays(20, [0] * 300_000, [(0, -1, -1)] * 300_000, 1)
    assert apply(name, circuit, 1) is circuit
    assert "gates" not in vars(circuit)
