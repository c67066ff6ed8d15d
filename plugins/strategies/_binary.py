"""Linear algebra over GF(2), with Python integers as vectors."""

import functools
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from thsynth._values.integers import Integers


def bits_of(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def parity(mask: int) -> int:
    return mask.bit_count() & 1


def pack(flags: NDArray[np.bool_]) -> int:
    """The integer whose bit i is `flags[i]`."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


@functools.cache
def clear_at(bit: int, size: int) -> int:
    """Of the indices below `size`, those in which `bit` is clear, as a packed set."""
    return pack(np.arange(size) >> bit & 1 == 0)


def echelon(vectors: Iterable[int]) -> tuple[int, ...]:
    """The reduced basis of the span, which is the same for all sets with that span."""
    basis: list[int] = []
    for vector in vectors:
        for other in basis:
            vector = min(vector, vector ^ other)
        if vector:
            basis = [min(other, other ^ vector) for other in basis] + [vector]
    return tuple(sorted(basis))


def span(basis: Iterable[int]) -> list[int]:
    """All the sums, 0 included. Bit i of a position says whether vector i is in that sum."""
    sums = [0]
    for vector in basis:
        sums += [vector ^ other for other in sums]
    return sums


def kernel(images: Iterable[int]) -> list[int]:
    """A basis of the subsets of `images` that sum to 0, each as a mask."""
    independent: list[tuple[int, int]] = []
    relations = []
    for index, image in enumerate(images):
        subset = 1 << index
        for other, other_subset in independent:
            if image ^ other < image:
                image, subset = image ^ other, subset ^ other_subset
        if image:
            independent.append((image, subset))
        else:
            relations.append(subset)
    return relations


def signs(masks: Integers) -> Integers:
    """(-1) to the parity of each mask."""
    return 1 - 2 * (np.bitwise_count(masks) & 1).astype(np.int64)


def walsh(values: Integers) -> Integers:
    """The unnormalised Walsh-Hadamard transform along the first axis."""
    result = values.copy(order="C")
    stride = result.size // len(result)
    while stride < result.size:
        halves = result.reshape(-1, 2, stride)
        halves[:, 0], halves[:, 1] = halves[:, 0] + halves[:, 1], halves[:, 0] - halves[:, 1]
        stride *= 2
    return result
