"""The two forms of a Network, and its builder."""

import itertools
import pickle
import random

import attrs
import numpy as np
import pytest

from thsynth import Function, InputError, Network
from thsynth._compiled import Kernel
from thsynth.toolkit._graph import hashing
from thsynth.toolkit.graph import NetworkBuilder


def random_masks(seed, inputs=5, ands=70):
    rng = random.Random(seed)
    pairs = [[rng.getrandbits(1 + inputs + index) for _ in range(2)] for index in range(ands)]
    return Network(inputs, pairs, [0, 1, *(rng.getrandbits(1 + inputs + ands) for _ in range(3))])


def from_arrays(network):
    return Network.from_arrays(network.inputs, network.is_and, network.fanins, network.roots)


@pytest.mark.parametrize("seed", range(8))
def test_the_two_forms_are_one_value(seed):
    masks = random_masks(seed, ands=10 * seed)
    arrays = from_arrays(masks)
    assert (arrays, hash(arrays), repr(arrays)) == (masks, hash(masks), repr(masks))
    assert (arrays.ands, arrays.outputs, arrays.truth_tables()) == (masks.ands, masks.outputs, masks.truth_tables())
    for network in (masks, arrays):
        assert pickle.loads(pickle.dumps(network)) == network != attrs.evolve(network, outputs=[2])


def test_networks_are_equal_when_their_sums_are():
    left = Network.from_arrays(3, [0, 0], [(2, 4), (8, 6)], [10])
    assert {left} == {Network.from_arrays(3, [0, 0], [(4, 7), (2, 8)], [11])}
    assert Network(99, [], [1 << 98]) != from_arrays(Network(99, [], [1 << 99]))


def test_arrays_are_used_without_making_masks(monkeypatch):
    network = from_arrays(random_masks(0))
    monkeypatch.setattr(Network, "_masks", property(lambda _: pytest.fail("masks were made")))
    function = Function.from_network(network)
    assert {pickle.loads(pickle.dumps(function))} == {function}
    assert len(function.truth_tables()) == 5
    assert repr(network) == "<Network of 70 ANDs from 5 to 5 bits>"


def test_a_carry_chain_in_masks_has_linear_arrays():
    carry, ands, sums = 0, [], []
    for bit in range(200):
        a, b = 2 << bit, 2 << 200 + bit
        sums.append(a ^ b ^ carry)
        ands.append((a ^ carry, b ^ carry))
        carry ^= 2 << 400 + bit
    assert len(Network(400, ands, sums).is_and) < 15 * 200


def test_a_network_keeps_its_own_arrays():
    fanins = np.array([(2, 4)], np.int32)
    network = Network.from_arrays(2, [True], fanins, [6])
    fanins[0, 0] = 3
    assert network.fanins.tolist() == [[2, 4]]
    with pytest.raises(ValueError, match="WRITEABLE"):
        network.fanins.setflags(write=True)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Network.from_arrays(2, [1], [(2, 6)], [6]), "gate 0 must read literals from 0 to 5"),
        (lambda: Network.from_arrays(2, [1, 0], [(2, 4), (-1, 2)], [6]), "gate 1 must read"),
        (lambda: Network.from_arrays(2, [1], [(2, 2**32 + 4)], [6]), "gate 0 must read"),
        (lambda: Network.from_arrays(2, [1], [(2, 4)], [6, 8]), "output 1 must be a literal from 0 to 7"),
        (lambda: Network.from_arrays(2, [1, 1], [(2, 4)], [6]), "is_and has 2 gates"),
        (lambda: Network.from_arrays(2, [1], [(2, 4.0)], [6]), "rows of 2 integers"),
        (lambda: Network.from_arrays(2, [1, 1], [(2, 4), (2,)], [6]), "rows of 2 integers"),
        (lambda: Network.from_arrays(2, [], [], []), "1 or more outputs"),
        (lambda: NetworkBuilder(2).network([]), "1 or more outputs"),
        (lambda: NetworkBuilder(0), "at least one input"),
        (lambda: NetworkBuilder(2).and_(1, 6), "6 is not one of this builder's literals"),
        (lambda: NetworkBuilder(2).network([~2]), "-3 is not one of this builder's literals"),
        (lambda: NetworkBuilder(2).add(random_masks(0)), "takes 5 inputs, not 2"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("word_bits", [1, 3, 63])
@pytest.mark.parametrize("seed", range(10))
def test_the_builder_is_exact_even_when_words_collide(seed, word_bits, monkeypatch):
    monkeypatch.setattr(hashing, "_WORD_BITS", word_bits)
    rng, builder = random.Random(seed), NetworkBuilder(4)
    known = [(0, 0), *zip(builder.inputs, Network(4, [], [2, 4, 8, 16]).truth_tables(), strict=True)]
    for _ in range(200):
        (a, s), (b, t) = rng.choices(known[: rng.choice([5, 12, 200])], k=2)
        gate, table = rng.choice([(builder.xor, s ^ t), (builder.and_, s & t), (builder.or_, s | t)])
        known.append(rng.choice([(gate(a, b), table), (gate(a, b) ^ 1, table ^ 0xFFFF)]))
    literals, tables = zip(*rng.sample(known, 60), strict=True)
    assert builder.network(literals).truth_tables() == tables


def test_equal_sums_are_one_node():
    builder = NetworkBuilder(40)
    terms = [*builder.inputs, builder.all_of(builder.inputs)]
    assert len({builder.parity(random.Random(seed).sample(terms, 41)) for seed in range(20)}) == 1
    assert builder.parity([*terms, 1, *terms]) == 1


def test_a_plane_takes_one_and():
    builder = NetworkBuilder(2)
    plane = [literal ^ negated for literal in (*builder.inputs, builder.xor(*builder.inputs)) for negated in (1, 0)]
    pairs, tables = list(itertools.product(plane, repeat=2)), builder.network(plane).truth_tables()
    network = builder.network(builder.and_(a, b) for a, b in pairs)
    assert network.and_count == 1
    assert list(network.truth_tables()) == [s & t for s, t in itertools.product(tables, repeat=2)]


def test_proving_twins_takes_linear_work(monkeypatch):
    """The sums of the even and of the odd inputs so far meet that of all, but only at the bottom of the chains."""
    pushes, push = itertools.count(), hashing._push
    monkeypatch.setattr(Kernel, "for_steps", lambda kernel, _: kernel.interpreted)
    monkeypatch.setattr(hashing, "_push", lambda *arguments: (next(pushes), push(*arguments)))
    builder, halves = NetworkBuilder(500), [0, 0]
    prefixes, sums = list(itertools.accumulate(builder.inputs, builder.xor)), []
    for index, literal in enumerate(builder.inputs):
        halves[index % 2] = builder.xor(halves[index % 2], literal)
        sums.append(builder.xor(*halves))
    assert 500 < next(pushes) <= (3 + 2 * 32) * 3 * 500
    sample = [random.Random(index).getrandbits(64) for index in range(500)]
    assert builder.network(sums).evaluate(sample) == builder.network(prefixes).evaluate(sample)


def test_the_builder_finds_its_twins_after_it_has_grown():
    builder = NetworkBuilder(2)
    chain = list(itertools.accumulate(builder.inputs * 1000, lambda a, b: builder.and_(a ^ 1, b)))
    assert builder.network([chain[-1]]).and_count > 1000
    assert builder.add(builder.network(chain[-1:])) == chain[-1:]


def test_splicing_and_dropping():
    network, builder = random_masks(1, ands=6), NetworkBuilder(5)
    outputs = builder.add(network)
    assert builder.add(network, builder.inputs) == outputs
    assert builder.network(outputs).truth_tables() == network.truth_tables()
    assert tuple(builder.add(network, [1, 0, 1, 1, 0])) == network.evaluate([1, 0, 1, 1, 0])
    assert builder.network([builder.any_of(builder.inputs[:2]), builder.all_of([])]).is_and.tolist() == [True]
