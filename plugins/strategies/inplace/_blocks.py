"""Sets of wires on which a permutation acts independently."""

import numpy as np

from thsynth.algebra import Integers, gf2
from thsynth.plugins.strategies.inplace._pairs import Pairs


def blocks(images: Integers) -> list[int]:
    """Masks of the smallest sets of bits on which the permutation acts independently."""
    states, groups = np.arange(len(images)), list[int]()
    for bit in range(len(images).bit_length() - 1):
        group = 1 << bit | int(np.bitwise_or.reduce(images ^ images[states ^ 1 << bit]))
        for other in [other for other in groups if other & group]:
            groups.remove(other)
            group |= other
        groups.append(group)
    return groups


def restricted(images: Integers, block: int) -> tuple[Pairs, list[int]]:
    """The permutation on one block, and the block's wires."""
    qubits, bits = len(images).bit_length() - 1, list(gf2.bits_of(block))
    states = np.array(gf2.span(1 << bit for bit in bits))
    pairs = Pairs(len(bits), np.arange(len(states)), np.searchsorted(states, images[states] & block))
    return pairs, [qubits - 1 - bit for bit in reversed(bits)]
