import math
import random

import numpy as np
import pytest

from thsynth import Context, Network
from thsynth._proof.windows import check_rewriting
from thsynth.toolkit._optimiser.factoring import factor
from thsynth.toolkit._optimiser.parts import LiveNetwork
from thsynth.toolkit.graph import NetworkBuilder, Rewriting
from thsynth.toolkit.optimiser import optimise


class Aig:
    """ANDs and inverters only, with nothing shared, as a plain netlist has them."""

    def __init__(self, inputs):
        self.inputs, self.fanins = list(range(2, 2 + 2 * inputs, 2)), []

    def both(self, a, b):
        self.fanins.append((a, b))
        return 2 * (len(self.inputs) + len(self.fanins))

    def either(self, a, b):
        return self.both(a ^ 1, b ^ 1) ^ 1

    def choose(self, select, one, zero):
        return self.either(self.both(select, one), self.both(select ^ 1, zero))

    def network(self, outputs):
        return Network.from_arrays(len(self.inputs), [True] * len(self.fanins), self.fanins, outputs)


def adder(bits):
    aig, carry, sums = Aig(2 * bits), 0, []
    for a, b in zip(aig.inputs[:bits], aig.inputs[bits:], strict=True):
        differ = aig.choose(a, b ^ 1, b)
        sums.append(aig.choose(carry, differ ^ 1, differ))
        carry = aig.either(aig.both(a, b), aig.both(carry, aig.either(a, b)))
    return aig.network([*sums, carry])


def tree_comparator(bits):
    aig = Aig(2 * bits)
    pairs = zip(aig.inputs[:bits], aig.inputs[bits:], strict=True)
    blocks = [(aig.both(a, b ^ 1), aig.choose(a, b, b ^ 1)) for a, b in pairs]
    while len(blocks) > 1:
        blocks = [
            (aig.either(high[0], aig.both(high[1], low[0])), aig.both(high[1], low[1]))
            for high, low in zip(blocks[::2], blocks[1::2], strict=True)
        ]
    return aig.network([blocks[0][0]])


def random_network(seed, inputs, gates, reach):
    rng = random.Random(seed)
    ends = range(2 * (1 + inputs), 2 * (1 + inputs + gates), 2)
    fanins = [
        (rng.randrange(max(end - 2 * reach, 0), end), rng.randrange(max(end - 2 * reach, 0) * (end % 3 > 0), end))
        for end in ends
    ]
    roots = [*rng.choices(range(ends.stop), k=2 + gates // 30), ends.stop - 1]
    return Network.from_arrays(inputs, [rng.random() < 0.6 for _ in ends], fanins, roots)


def optimised(network, **options):
    """What it ends as, after the checker has accepted the windows and samples agree."""
    rewriting = optimise(network, **options)
    check_rewriting(rewriting, lambda: None)
    rng = random.Random(0)
    samples = [rng.getrandbits(1024) for _ in range(network.inputs)]
    assert rewriting.network.evaluate(samples, 2**1024 - 1) == network.evaluate(samples, 2**1024 - 1)
    return rewriting.network


class Clock(Context):
    to_beat = solve = None

    def __init__(self, late_after=float("inf")):
        self.late_after = late_after

    def poll(self, letters=0):
        pass

    def progress(self, message):
        pass

    def running_late(self):
        return self.spent >= self.late_after


@pytest.mark.parametrize("seed", range(24))
def test_every_window_is_accepted_by_the_checker(seed):
    network = random_network(seed, inputs=1 + seed, gates=20 * seed + 5, reach=5 + seed % 4 * 12)
    assert optimised(network, ticks=40_000, seed=seed).and_count <= network.and_count


def test_an_adder_takes_one_and_for_each_bit_and_few_xors():
    network = optimised(adder(32), ticks=1e6)
    assert network.and_count == 32
    assert len(network.is_and) <= 6 * 32


def test_a_tree_of_comparisons_becomes_a_chain():
    assert optimised(tree_comparator(8), ticks=2e6).and_count == 8


def test_chains_over_the_same_signals_come_to_share_them():
    aig, outputs = Aig(128), []
    for start in range(64):
        carry = aig.inputs[2 * start]
        for place in range(start + 1, start + 64):
            carry = aig.either(aig.inputs[2 * place % 128], aig.both(aig.inputs[2 * place % 128 + 1], carry))
        outputs.append(carry)
    assert optimised(aig.network(outputs), ticks=2e5).and_count < 64 * 126 // 10


@pytest.mark.parametrize("negated", [0, 1])
def test_products_merge_however_far_apart_their_sums_hold_them(negated):
    builder = NetworkBuilder(63)
    s, u, v, *others = builder.inputs
    first, second = builder.and_(s, u), builder.and_(s ^ negated, v)
    sums = [builder.parity([first, *others[:30], second]), builder.parity([second, *others[30:], first])]
    network = builder.network(sums)
    live = LiveNetwork(network)
    live.apply([factor(live, random.Random(0))], random.Random(0))
    assert check_rewriting(Rewriting(network, *live.history[-1]), lambda: None).is_and.sum() == 1


def test_a_value_that_no_output_sees_is_free():
    aig = Aig(4)
    a, b, c, d = aig.inputs
    hidden = aig.either(aig.both(a, b), c)  # It is read only where a is 0.
    assert optimised(aig.network([aig.both(hidden, aig.both(a ^ 1, d))]), ticks=1e5).and_count == 2


@pytest.mark.parametrize("roots", [[0, 1], [2, 5], [6], [8, 9, 8]])
def test_outputs_may_be_constants_inputs_or_repeated(roots):
    network = Network.from_arrays(2, [False, True], [(2, 4), (6, 7)], roots)
    assert optimised(network, ticks=1e4).and_count == 0


def test_the_result_does_not_depend_on_the_threads():
    network = random_network(1, inputs=200, gates=60_000, reach=60)
    one, three = (optimise(network, ticks=400_000, jobs=jobs) for jobs in (1, 3))
    check_rewriting(three, lambda: None)
    assert one.network.and_count < network.and_count
    assert np.array_equal(one.windows, three.windows)
    assert np.array_equal(one.fanins, three.fanins)


def test_it_keeps_to_its_ticks_and_stops_when_nothing_is_gained():
    short, long = Clock(), Clock()
    optimise(adder(500), short, ticks=20_000)
    optimise(adder(8), long, ticks=1e12)
    assert 19_000 < short.spent < 26_000
    assert long.spent < 1e6


def test_running_late_it_returns_what_it_has():
    network = adder(100)
    assert not len(optimise(network, Clock(late_after=0), ticks=1e9).windows)
    assert 100 < optimised(network, context=Clock(late_after=1), ticks=1e9).and_count < network.and_count


def test_unlimited_ticks_end_when_nothing_more_is_gained():
    assert optimise(adder(2), ticks=math.inf).network.and_count == 2
