"""What the methods share in feeding a `NetworkBuilder`."""

from collections.abc import Callable, Sequence

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.toolkit.graph import NetworkBuilder


def and_count(network: Network) -> int:
    return network.and_count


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
        context.spend(8)
        if is_and and multiply:
            images.append(multiply(builder, len(images), image))
        else:
            images.append((builder.and_ if is_and else builder.xor)(*map(image, pair)))
    return builder.network(map(image, network.roots.tolist()))
