"""Building networks. A sum of signals is a mask, as in `Network`, so XOR is `^` and NOT is `^ 1`."""

from collections import deque
from collections.abc import Iterable, Sequence

from thsynth import Network
from thsynth.algebra import gf2


class Builder:
    """A growing network, in which no AND is trivial and no two differ by sums of their operands.

    >>> builder = Builder(2)
    >>> a, b = builder.inputs
    >>> len(builder.network([builder.times(a, b), builder.times(a ^ 1, a ^ b)]).ands)
    1
    """

    def __init__(self, inputs: int) -> None:
        self.inputs = [2 << wire for wire in range(inputs)]
        self.ands: list[tuple[int, int]] = []
        self._made: dict[tuple[int, int], tuple[int, int]] = {}  # by plane: the signal, and its `rest`

    def times(self, first: int, second: int) -> int:
        if first < 2 or second < 2:
            return first * second
        if first ^ second < 2:
            return first if first == second else 0
        plane, rest = _normal_form(first, second)
        if plane not in self._made:
            self._made[plane] = 1 + len(self.inputs) + len(self.ands), rest
            self.ands.append((first, second))
        signal, its_rest = self._made[plane]
        return 1 << signal ^ its_rest ^ rest

    def monomial(self, factors: Sequence[int], subset: int) -> int:
        """The product of some factors, last first, so that subsets which end alike share their ANDs."""
        product = 1
        for position in reversed(list(gf2.bits_of(subset))):
            product = self.times(product, factors[position])
        return product

    def embed(self, network: Network, inputs: Sequence[int] | None = None) -> list[int]:
        """The outputs of a copy of `network` that reads these sums, by default the inputs."""
        image = Images([1, *(self.inputs if inputs is None else inputs)])
        for first, second in network.ands:
            image.signals.append(self.times(image(first), image(second)))
        return list(map(image, network.outputs))

    def network(self, outputs: Iterable[int]) -> Network:
        """The network with these outputs, without the ANDs that they do not need."""
        outputs = list(outputs)
        start = 1 + len(self.inputs)
        needed = union(outputs) | (1 << start) - 1
        for index in reversed(range(len(self.ands))):
            if needed >> start + index & 1:
                needed |= union(self.ands[index])
        if needed.bit_count() == start + len(self.ands):
            return Network(len(self.inputs), self.ands, outputs)
        image, kept = Images([1, *self.inputs]), list[tuple[int, ...]]()
        for signal, pair in enumerate(self.ands, start):
            image.signals.append((needed >> signal & 1) << start + len(kept))
            if image.signals[-1]:
                kept.append(tuple(map(image, pair)))
        return Network(len(self.inputs), kept, map(image, outputs))


class Images:
    """The linear map that takes signal i to `signals[i]`, a list that may grow.

    A long sum, such as a carry, tends to be close to a recent one, so only the difference is added up.
    """

    def __init__(self, signals: list[int]) -> None:
        self.signals = signals
        self._recent: deque[tuple[int, int]] = deque(maxlen=8)

    def __call__(self, mask: int) -> int:
        if mask.bit_count() <= 8:
            return gf2.combine(self.signals, mask)
        near, its_image = min([(0, 0), *self._recent], key=lambda entry: (entry[0] ^ mask).bit_count())
        self._recent.append((mask, its_image ^ gf2.combine(self.signals, mask ^ near)))
        return self._recent[-1][1]


def tidied(network: Network) -> Network:
    """The network without trivial, repeated or unused ANDs."""
    builder = Builder(network.inputs)
    return builder.network(builder.embed(network))


def and_count(network: Network) -> int:
    return len(network.ands)


def union(masks: Iterable[int]) -> int:
    total = 0
    for mask in masks:
        total |= mask
    return total


def _normal_form(first: int, second: int) -> tuple[tuple[int, int], int]:
    """`((u, v), rest)` with first·second = u·v + rest, where u and v are the least sums in the operands' plane."""
    a, b = first & ~1, second & ~1
    rest = a * (second & 1) ^ b * (first & 1) ^ first & second & 1
    u, v, w = sorted((a, b, a ^ b))
    return (u, v), rest ^ (a ^ b ^ w if w in (a, b) else 0)
