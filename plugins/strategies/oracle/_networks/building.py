"""What the methods share in feeding a `NetworkBuilder`. Their linear algebra is on masks, and it takes literals."""

from collections import deque
from collections.abc import Callable, Sequence

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._tables import union
from thsynth.toolkit.graph import NetworkBuilder

Replacement = tuple[Sequence[int], Network, int]
"""The sums that a network is to read, as masks, the network, and which of its outputs is meant."""


def and_count(network: Network) -> int:
    return network.and_count


def sum_of(builder: NetworkBuilder, literals: Sequence[int], subset: int) -> int:
    return builder.parity(literals[position] for position in gf2.bits_of(subset))


def product_of(builder: NetworkBuilder, literals: Sequence[int], subset: int) -> int:
    """Last first, so that subsets which end alike share their ANDs."""
    product = 1
    for position in reversed(list(gf2.bits_of(subset))):
        product = builder.and_(product, literals[position])
    return product


def rebuilt(
    network: Network,
    context: Context,
    multiply: Callable[[NetworkBuilder, int, Callable[[int], int]], int] | None = None,
) -> Network:
    """A copy without trivial, repeated or unused gates, in linear time.

    `multiply` builds each AND in another way, given its node and the map from old literals to new ones.
    """
    builder = NetworkBuilder(network.inputs)
    images = [0, *builder.inputs]

    def image(literal: int) -> int:
        return images[literal >> 1] ^ literal & 1

    for is_and, pair in zip(network.is_and.tolist(), network.fanins.tolist(), strict=True):
        context.spend(4)
        if is_and and multiply:
            images.append(multiply(builder, len(images), image))
        else:
            images.append((builder.and_ if is_and else builder.xor)(*map(image, pair)))
    return builder.network(map(image, network.roots.tolist()))


def substituted(network: Network, replacements: dict[int, Replacement], zeros: int, context: Context) -> Network:
    """A small network with some ANDs replaced, and 0 for the others in the mask `zeros`."""
    ands, needed = dict(enumerate(network.ands, 1 + network.inputs)), union(network.outputs)
    for signal in reversed(ands):
        if needed >> signal & 1 and (signal in replacements or not zeros >> signal & 1):
            needed |= union(replacements[signal][0] if signal in replacements else ands[signal])
    builder = NetworkBuilder(network.inputs)
    signals, recent = [1, *builder.inputs], deque([(0, 0)], maxlen=8)

    def literal(mask: int) -> int:
        # A long sum, such as a carry, tends to be close to a recent one, so only the difference is added.
        near, total = min([(0, 0), *recent], key=lambda known: (known[0] ^ mask).bit_count())
        context.spend(5 + 3 * (mask ^ near).bit_count())
        total = builder.xor(total, sum_of(builder, signals, mask ^ near))
        recent.extend([(mask, total)] * (mask.bit_count() > 8))
        return total

    for signal, pair in ands.items():
        if needed >> signal & 1 and signal in replacements:
            leaves, replacement, output = replacements[signal]
            signals.append(builder.add(replacement, map(literal, leaves))[output])
        else:
            signals.append(builder.and_(*map(literal, pair)) if (needed & ~zeros) >> signal & 1 else 0)
    return builder.network(map(literal, network.outputs))
