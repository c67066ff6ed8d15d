"""Build a `Network` gate by gate, without trivial or repeated gates.

A signal is a literal, as in the network's arrays: 0 is false, 1 is true, and `literal ^ 1` is the negation.

>>> builder = NetworkBuilder(2)
>>> a, b = builder.inputs
>>> builder.xor(builder.xor(a, b), a) == b
True
>>> half_adder = builder.network([builder.and_(a, b), builder.xor(a, b), builder.or_(a, b)])
>>> half_adder.and_count, half_adder.evaluate([1, 1])
(1, (1, 0, 1))
"""

import functools
import heapq
import random
from array import array
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from thsynth import limits
from thsynth._values.errors import InputError
from thsynth._values.integers import as_indices, as_size
from thsynth._values.network import Network
from thsynth.algebra._rewriting import Rebuilt, Rewriting

__all__ = ["NetworkBuilder", "Rebuilt", "Rewriting"]

_LEAF, _XOR, _AND = range(3)
_WORD_BITS = 60
_EXPANSIONS_PER_XOR = 32


class NetworkBuilder:
    """A growing network, in which equal sums are one node, and so are ANDs that differ by a sum of their operands.

    Each input and AND has a random word, and each XOR the XOR of its operands' words. An equal word only suggests a
    twin, which is then proved by expanding both. The expansions are rationed, so that building takes time about linear
    in the gates. A twin whose proof is too long stays a node of its own.
    """

    def __init__(self, inputs: int) -> None:
        inputs = as_size(inputs)
        if inputs < 1:
            raise InputError("a function needs at least one input")
        limits.check_wires(inputs)
        self._random_word = functools.partial(random.Random(0).getrandbits, _WORD_BITS)
        self._kinds, self._fanins, self._words = bytearray(), array("i"), array("q")
        self._by_word: dict[int, int] = {}
        self._by_plane: dict[int, int] = {}
        self._expansions = 0  # that have been earned and not yet spent
        self._node(_LEAF, 0, 0, 0)
        self.inputs = tuple(self._node(_LEAF, 0, 0, self._random_word()) for _ in range(inputs))
        """The literal of each input."""

    def xor(self, first: int, second: int) -> int:
        word = self._word(first) ^ self._word(second)
        if first < 2 or second < 2 or first ^ second < 2:
            return first ^ second
        negated, first, second = (first ^ second) & 1, first & ~1, second & ~1
        self._expansions += _EXPANSIONS_PER_XOR
        twin = self._by_word.get(word)
        if twin is None or not self._cancel(first, second, twin):
            twin = self._node(_XOR, first, second, word)
        return twin ^ negated

    def and_(self, first: int, second: int) -> int:
        u, v = self._word(first), self._word(second)
        if first < 2 or second < 2:
            return first * second
        if first ^ second < 2:
            return first if first == second else 0
        # ab, a(a+b) and b(a+b) differ by sums, so the key is the plane that the operands span.
        low, middle, _ = sorted((u, v, u ^ v))
        plane = low << _WORD_BITS | middle
        if plane in self._by_plane and (product := self._in_terms_of(self._by_plane[plane], first, second)) is not None:
            return product
        limits.check_length(len(self._by_plane) + 1, "ANDs")
        self._by_plane[plane] = self._node(_AND, first, second, self._random_word())
        return self._by_plane[plane]

    def or_(self, first: int, second: int) -> int:
        return self.and_(first ^ 1, second ^ 1) ^ 1

    def parity(self, literals: Iterable[int]) -> int:
        """The XOR of any number of literals."""
        return functools.reduce(self.xor, literals, 0)

    def all_of(self, literals: Iterable[int]) -> int:
        """The AND of any number of literals, as a balanced tree."""
        return _balanced(self.and_, list(literals) or [1])

    def any_of(self, literals: Iterable[int]) -> int:
        """The OR of any number of literals, as a balanced tree."""
        return _balanced(self.or_, list(literals) or [0])

    def add(self, network: Network, inputs: Iterable[int] | None = None) -> list[int]:
        """The outputs of a copy of `network` that reads these literals, by default the builder's inputs."""
        image = [0, *as_indices(self.inputs if inputs is None else inputs)]
        if len(image) - 1 != network.inputs:
            raise InputError(f"the network takes {network.inputs} inputs, not {len(image) - 1}")
        literals = (image[literal >> 1] ^ literal & 1 for literal in np.append(network.fanins, network.roots).data)
        for is_and in network.is_and.data:
            image.append((self.and_ if is_and else self.xor)(next(literals), next(literals)))
        return list(literals)

    def network(self, outputs: Iterable[int]) -> Network:
        """The network with these outputs, without the gates that they do not need. Building may go on afterwards."""
        roots, start = as_indices(outputs), 1 + len(self.inputs)
        needed = bytearray([True] * start).ljust(len(self._kinds), b"\0")
        for root in roots:
            self._word(root)
            needed[root >> 1] = True
        for node in reversed(range(start, len(needed))):
            if needed[node]:
                needed[self._fanins[2 * node] >> 1] = needed[self._fanins[2 * node + 1] >> 1] = True
        gates = np.flatnonzero(needed)[start:]
        moved = (2 * np.cumsum(needed, dtype=np.int32)[:, None] - np.array([2, 1], np.int32)).ravel()  # by literal
        is_and, fanins = np.array(self._kinds)[gates] == _AND, np.array(self._fanins).reshape(-1, 2)[gates]
        return Network.from_arrays(len(self.inputs), is_and, moved[fanins], moved[list(roots)])

    def _word(self, literal: int) -> int:
        if not 0 <= literal < len(self._fanins):
            raise InputError(f"{literal} is not one of this builder's literals, 0 to {len(self._fanins) - 1}")
        return self._words[literal >> 1]

    def _node(self, kind: int, first: int, second: int, word: int) -> int:
        literal = self._by_word[word] = len(self._fanins)
        self._kinds.append(kind)
        self._fanins.extend((first, second))
        self._words.append(word)
        return literal

    def _cancel(self, *terms: int) -> bool:
        """Whether these literals, none negated, are shown to sum to 0. One proof may spend half of what is saved."""
        heap, reserve = sorted([-term for term in terms if term]), self._expansions // 2
        while heap:
            highest = -heapq.heappop(heap)
            if heap and heap[0] == -highest:
                heapq.heappop(heap)
            elif self._kinds[highest >> 1] == _XOR and self._expansions > reserve:
                self._expansions -= 1
                heapq.heappush(heap, -self._fanins[highest])
                heapq.heappush(heap, -self._fanins[highest + 1])
            else:
                return False
        return True

    def _in_terms_of(self, product: int, first: int, second: int) -> int | None:
        """first·second as `product` plus a sum of its operands, if the two pairs are shown to span one plane."""
        p, q = self._fanins[product : product + 2]
        if (p, q) in ((first, second), (second, first)):
            return product
        sums = {0b0000: 0, 0b1010: p, 0b1100: q, 0b0110: self.xor(p, q)}  # by truth table over p and q
        sums |= {table ^ 0b1111: literal ^ 1 for table, literal in sums.items()}
        tables = {literal: table for table, literal in sums.items()}
        if first not in tables or second not in tables:
            return None
        return self.xor(product, sums[tables[first] & tables[second] ^ 0b1000])


def _balanced(join: Callable[[int, int], int], literals: Sequence[int]) -> int:
    if len(literals) == 1:
        return literals[0]
    half = (len(literals) + 1) // 2
    return join(_balanced(join, literals[:half]), _balanced(join, literals[half:]))
