"""Pairs: a permutation as the pairs of input and output that occur."""

from typing import NamedTuple

import numpy as np

from thsynth import Gate, Permutation
from thsynth.algebra import Integers, gf2
from thsynth.plugins.strategies.inplace._affine import affine_gates, wire_tables


class Pairs(NamedTuple):
    qubits: int
    inputs: Integers
    outputs: Integers

    @classmethod
    def of(cls, permutation: Permutation) -> "Pairs":
        pairs = [(state, image) for state, image in enumerate(permutation.images) if image is not None]
        inputs, outputs = np.array(pairs or [(0, 0)], dtype=np.int64).T
        return cls(permutation.qubits, inputs, outputs)

    @property
    def is_whole(self) -> bool:
        return len(self.inputs) == 1 << self.qubits

    def inverse(self) -> "Pairs":
        return Pairs(self.qubits, self.outputs, self.inputs)

    def permutation(self) -> Permutation:
        return Permutation(self.table(self.outputs))

    def table(self, values: Integers) -> list[int | None]:
        """A value for each input that occurs, and None for the others."""
        known = dict(zip(self.inputs.tolist(), values.tolist(), strict=True))
        return [known.get(state) for state in range(2**self.qubits)]

    def wires(self) -> tuple[list[int], list[int]]:
        """What each wire holds before and after, with a bit for each pair."""
        return wire_tables(self.inputs, self.qubits), wire_tables(self.outputs, self.qubits)

    def beyond(self, known: list[int], others: list[int]) -> list[int]:
        """Those of the other wires that are not affine in the known ones and each other."""
        span = gf2.Basis([(1 << len(self.inputs)) - 1, *known])
        return [wire for wire in others if span.add(wire)]

    def numbers(self, wires: list[int]) -> Integers:
        """What the wires hold for each pair, with the first as the highest bit."""
        values = np.zeros(len(self.inputs), dtype=np.int64)
        for wire in wires:
            values = values << 1 | gf2.unpack(wire, len(values))
        return values

    def as_affine(self) -> list[Gate] | None:
        return affine_gates(*self.wires(), len(self.inputs))

    def walsh_table(self) -> Integers:
        """Entry (u, v) is the sum of (-1)^(u·output + v·input)."""
        pairs = np.zeros((2**self.qubits,) * 2, dtype=np.int64)
        pairs[self.inputs, self.outputs] = 1
        return gf2.walsh(gf2.walsh(pairs).T)

    def completed(self) -> Integers:
        """The images of all states, with each open chain closed to a cycle. They are even where there is a choice."""
        states = np.arange(2**self.qubits)
        images = states.copy()
        images[self.inputs] = self.outputs
        known = dict(zip(self.inputs.tolist(), self.outputs.tolist(), strict=True))
        for start in np.setdiff1d(self.inputs, self.outputs).tolist():
            end = start
            while end in known:
                end = known[end]
            images[end] = start
        free = np.setdiff1d(states, self.inputs)[:2]
        if self.qubits > 3 and _cycles(images) % 2:
            images[free] = images[free[::-1]]
        return images


def _cycles(images: Integers) -> int:
    least = states = np.arange(len(images))
    for _ in range(len(images).bit_length()):
        least, images = np.minimum(least, least[images]), images[images]
    return int(np.count_nonzero(least == states))
