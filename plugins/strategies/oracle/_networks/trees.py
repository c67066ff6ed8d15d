"""Trees of ANDs, whose factors may be multiplied in any order: to share ANDs, or to be shallow."""

import functools
import heapq
from collections import defaultdict
from collections.abc import Callable
from itertools import combinations

import numpy as np

from thsynth import Context, Network
from thsynth.toolkit.graph import NetworkBuilder

_MOST_FACTORS_PAIRED = 32


def cleaned(network: Network) -> Network:
    """A copy without trivial, repeated or unused gates."""
    builder = NetworkBuilder(network.inputs)
    return builder.network(builder.add(network))


def with_shared_pairs(network: Network, context: Context) -> Network:
    """The network with the commonest pairs of factors multiplied first. Their signs do not matter to sharing."""
    trees = and_trees(network, context)
    pairs: list[tuple[int, int]] = []  # A negative factor -2(i + 1) is the product of `pairs[i]`.
    numbers: dict[tuple[int, int], int] = {}
    is_shrinking = True
    while is_shrinking:
        holders = defaultdict(list)
        for factors in trees.values():
            for a, b in combinations(sorted(factors) if len(factors) <= _MOST_FACTORS_PAIRED else (), 2):
                context.spend(1)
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

    def multiply(builder: NetworkBuilder, node: int, image: Callable[[int], int]) -> int:
        def value(factor: int) -> int:
            return image(factor) if factor >= 0 else builder.and_(*map(value, pairs[factor // -2 - 1]))

        return functools.reduce(builder.and_, map(value, trees.get(node, [0])))

    return _regrouped(network, context, multiply)


def balanced(network: Network, context: Context) -> Network:
    """The network with the earliest two factors of each tree multiplied first."""
    trees, depths = and_trees(network, context), [0] * (1 + network.inputs)

    def multiply(builder: NetworkBuilder, node: int, image: Callable[[int], int]) -> int:
        depths.extend(
            max(depths[a >> 1], depths[b >> 1]) for a, b in network.fanins[len(depths) - start : node - start]
        )
        factors = sorted((depths[factor >> 1], image(factor)) for factor in trees.get(node, [0]))
        while len(factors) > 1:
            (_, first), (depth, second) = heapq.heappop(factors), heapq.heappop(factors)
            heapq.heappush(factors, (depth + 1, builder.and_(first, second)))
        depths.append(factors[0][0])
        return factors[0][1]

    start = len(depths)
    return _regrouped(network, context, multiply)


def _regrouped(
    network: Network, context: Context, multiply: Callable[[NetworkBuilder, int, Callable[[int], int]], int]
) -> Network:
    """A copy in which `multiply` builds each AND, given its node and the map from old literals to new ones."""
    builder = NetworkBuilder(network.inputs)
    images = [0, *builder.inputs]

    def image(literal: int) -> int:
        return images[literal >> 1] ^ literal & 1

    for is_and, pair in zip(network.is_and.tolist(), network.fanins.tolist(), strict=True):
        context.spend(8)
        images.append(multiply(builder, len(images), image) if is_and else builder.xor(*map(image, pair)))
    return builder.network(map(image, network.roots.tolist()))


def and_trees(network: Network, context: Context) -> dict[int, list[int]]:
    """By node, the distinct literals that each AND multiplies. The ANDs that nothing else reads are dissolved."""
    fan_outs = np.bincount(np.append(network.fanins, network.roots) >> 1).tolist()
    trees: dict[int, list[int]] = {}
    for gate in np.flatnonzero(network.is_and).tolist():
        context.spend(3)
        parts = [
            trees.pop(fanin >> 1) if not fanin & 1 and fanin >> 1 in trees and fan_outs[fanin >> 1] == 1 else [fanin]
            for fanin in network.fanins[gate].tolist()
        ]
        shorter, longer = sorted(parts, key=len)
        longer += shorter
        trees[1 + network.inputs + gate] = longer
    return {node: list(dict.fromkeys(factors)) for node, factors in trees.items()}
