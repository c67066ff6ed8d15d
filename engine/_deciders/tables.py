"""Tables: functions of the input as truth tables, so that one integer operation serves every input."""

import random
from collections.abc import Iterator

import numpy as np

from thsynth._values.integers import Integers
from thsynth.algebra import gf2

_BITS_AT_ONCE = 19
_BITS_IN_A_POLYNOMIAL = 2**30


class Tables:
    """A ring in which bit i of a function is its value on the i-th of some inputs. `one` marks those that count."""

    def __init__(self, inputs: list[int], one: int) -> None:
        self.inputs, self.one = [table & one for table in inputs], one
        self.most_terms = _BITS_IN_A_POLYNOMIAL // max(one.bit_length(), 2**13)

    @classmethod
    def every_input(cls, bits: int) -> Iterator["Tables"]:
        """All the inputs, in order, in parts that fit the cache."""
        low = min(bits, _BITS_AT_ONCE)
        one = (1 << 2**low) - 1
        counting = [one ^ gf2.clear_at(bit, 2**low) for bit in reversed(range(low))]
        for high in range(2 ** (bits - low)):
            yield cls([one * (high >> bit & 1) for bit in reversed(range(bits - low))] + counting, one)

    @classmethod
    def random_inputs(cls, bits: int, count: int) -> "Tables":
        """Always the same ones. Half of them are mostly ones or mostly zeros, to reach long ANDs."""
        rng, one = random.Random(0), (1 << count) - 1
        biased, very_biased, alternate = (1 << count // 2) - 1, (1 << count // 8) - 1, one // 3
        inputs = []
        for _ in range(bits):
            table = rng.getrandbits(count)
            for thinned in (biased, biased, very_biased, very_biased, very_biased):
                table &= rng.getrandbits(count) | ~thinned
            inputs.append(table ^ alternate)
        return cls(inputs, one)

    @classmethod
    def one_input(cls, state: int, bits: int) -> "Tables":
        return cls([state >> bit & 1 for bit in reversed(range(bits))], 1)

    def times(self, first: int, second: int) -> int:
        return first & second

    def at_first_input(self, function: int) -> bool:
        return bool(function & self.one & -self.one)

    def find(self, functions: list[int]) -> tuple[int, int] | None:
        for position, function in enumerate(functions):
            if function:
                lane = function & -function
                return position, int("".join("1" if table & lane else "0" for table in self.inputs), 2)
        return None

    def indices(self, bits: int) -> Integers:
        """For each lane, the number that its first `bits` inputs spell."""
        indices = np.zeros(self.one.bit_length(), dtype=np.int64)
        for table in self.inputs[:bits]:
            indices = 2 * indices + gf2.unpack(table, len(indices))
        return indices
