"""Trees of ANDs, whose factors may be multiplied in any order: to share ANDs, or to be shallow."""

import heapq
from collections import defaultdict
from itertools import combinations

from thsynth import Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.builder import Builder, Images
from thsynth.plugins.strategies.oracle._networks.readers import Readers
from thsynth.plugins.strategies.oracle._tables import Poll

_MOST_FACTORS_PAIRED = 32


def with_shared_pairs(network: Network, poll: Poll) -> Network:
    """The network with the commonest pairs of factors multiplied first. Their signs do not matter to sharing."""
    trees = and_trees(network)
    pairs: list[tuple[int, int]] = []  # A negative factor -2(i + 1) is the product of `pairs[i]`.
    numbers: dict[tuple[int, int], int] = {}
    is_shrinking = True
    while is_shrinking:
        holders = defaultdict(list)
        for factors in trees.values():
            poll()
            for a, b in combinations(sorted(factors) if len(factors) <= _MOST_FACTORS_PAIRED else (), 2):
                holders[a & ~1, b & ~1].append((factors, a, b))
        is_shrinking = False
        for places in sorted((places for places in holders.values() if len(places) > 1), key=len, reverse=True):
            if sum(a in factors and b in factors for factors, a, b in places) > 1:
                is_shrinking = True
                for factors, a, b in places:
                    if a in factors and b in factors:
                        if (a, b) not in numbers:
                            pairs.append((a, b))
                            numbers[a, b] = -2 * len(pairs)
                        factors[:] = [numbers[a, b], *(factor for factor in factors if factor not in (a, b))]
    builder = Builder(network.inputs)
    image = Images([1, *builder.inputs])

    def value(factor: int) -> int:
        return image(factor) if factor >= 0 else builder.times(*map(value, pairs[factor // -2 - 1]))

    for signal in range(len(image.signals), len(image.signals) + len(network.ands)):
        poll()
        product = int(signal in trees)
        for factor in trees.get(signal, ()):
            product = builder.times(product, value(factor))
        image.signals.append(product)
    return builder.network(map(image, network.outputs))


def balanced(network: Network, poll: Poll) -> Network:
    """The network with the earliest two factors of each tree multiplied first."""
    trees, builder = and_trees(network), Builder(network.inputs)
    image = Images([1, *builder.inputs])
    levels = [0]  # for each depth, the ANDs that have it

    def timed(mask: int) -> tuple[int, int]:
        return next((depth for depth in reversed(range(len(levels))) if levels[depth] & mask), 0), mask

    for signal in range(len(image.signals), len(image.signals) + len(network.ands)):
        poll()
        factors = sorted(timed(image(factor)) for factor in trees.get(signal, [0]))
        while len(factors) > 1:
            (_, first), (depth, second) = heapq.heappop(factors), heapq.heappop(factors)
            before = len(builder.ands)
            product = builder.times(first, second)
            if len(builder.ands) > before:
                levels += [0] * (depth + 2 - len(levels))
                levels[depth + 1] |= 2 << network.inputs + before
            heapq.heappush(factors, timed(product))
        image.signals.append(factors[0][1])
    return builder.network(map(image, network.outputs))


def and_trees(network: Network) -> dict[int, list[int]]:
    """The distinct factors of each AND, in which those that nothing else reads are dissolved."""
    counts = Readers(network).counts
    trees: dict[int, list[int]] = {}
    for signal, pair in enumerate(network.ands, 1 + network.inputs):
        parts = []
        for operand in pair:
            inner = next(gf2.bits_of(operand)) if operand.bit_count() == 1 else 0
            parts.append(trees.pop(inner) if inner in trees and counts[inner] == 1 else [operand])
        shorter, trees[signal] = sorted(parts, key=len)
        trees[signal] += shorter
    return {signal: list(dict.fromkeys(factors)) for signal, factors in trees.items()}
