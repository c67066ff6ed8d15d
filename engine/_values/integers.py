"""Integer arrays that never overflow: int64 while that is safe, Python integers after."""

import contextlib
import operator
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thsynth._values.errors import InputError

Integers = NDArray[Any]
Item = TypeVar("Item")

_DOUBLE_BITS = 53


def as_index(value: Any, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be an integer, not {value!r:.40}") from None


def as_size(value: int) -> int:
    return as_index(value, "a dimension or a number of wires")


def as_indices(values: Iterable[int]) -> tuple[int, ...]:
    try:
        return tuple(map(operator.index, values))
    except TypeError:
        raise InputError(f"expected a sequence of integers, not {values!r:.40}") from None


def as_optional_indices(values: Iterable[int | None]) -> tuple[int | None, ...]:
    entries = enumerate(as_tuple(values, "integers"))
    return tuple(v if v is None or type(v) is int else as_index(v, f"entry {place}") for place, v in entries)


def as_tuple(items: Iterable[Item], what: str) -> tuple[Item, ...]:
    if not isinstance(items, Iterable) and not hasattr(items, "__getitem__"):
        raise InputError(f"expected a sequence of {what}, not {items!r:.40}")
    return tuple(items)


def as_array(values: ArrayLike, what: str, columns: int | None = None) -> Integers:
    """A private copy of a list of integers, or of rows of so many."""
    return as_view(values, what, columns).copy()


def as_view(values: ArrayLike, what: str, columns: int | None = None) -> Integers:
    """The same without the copy."""
    row = () if columns is None else (columns,)
    with contextlib.suppress(ValueError):  # rows of different lengths
        array = np.asarray(values)
        if array.shape in ((0,), (0, *row)):
            return np.zeros((0, *row), np.int32)
        if array.ndim and array.shape[1:] == row and array.dtype.kind in "biu":
            return array
    raise InputError(f"{what} must be an array of {f'rows of {columns} ' if row else ''}integers, not {values!r:.40}")


def bits_of(mask: int) -> Iterator[int]:
    """The positions of the set bits, highest first."""
    while mask:
        yield (top := mask.bit_length() - 1)
        mask ^= 1 << top


def dtype_for(exponent: int) -> type:
    """The type for the numerators of unit vectors over √2^exponent, with room to add four of them."""
    return np.int64 if exponent <= 120 else object


def lowest_terms(numerators: Integers, exponent: int) -> tuple[Integers, int]:
    """Cancel the factors of 2 that all the numerators share with √2^exponent."""
    bits = int(np.bitwise_or.reduce(numerators, axis=None))
    twos = min((bits & -bits).bit_length() - 1, exponent // 2)
    return (numerators >> twos, exponent - 2 * twos) if twos > 0 else (numerators, exponent)


def bit_length(array: Integers) -> int:
    return max(int(array.max()), -int(array.min())).bit_length()


def exact_product(left: Integers, right: Integers) -> Integers:
    """The exact matrix product.

    NumPy has no fast integer product. Doubles hold integers below 2^53 without rounding, so the
    factors are cut into limbs small enough that no partial sum passes that.
    """
    inner = len(right)
    room = _DOUBLE_BITS - inner.bit_length()
    left_bits, right_bits = bit_length(left), bit_length(right)
    if left_bits + right_bits <= room:
        return (left.astype(np.float64) @ right.astype(np.float64)).astype(np.int64)
    width = room // 2
    if inner < 32 or max(left_bits, right_bits) > width * inner // 4:
        return np.asarray(left.astype(object) @ right.astype(object))
    by_weight: dict[int, Integers] = {}
    right_limbs = _limbs(right, right_bits, width)
    for i, left_limb in enumerate(_limbs(left, left_bits, width)):
        for j, right_limb in enumerate(right_limbs):
            by_weight[i + j] = (left_limb @ right_limb).astype(np.int64) + by_weight.get(i + j, 0)
    total = np.zeros((len(left), right.shape[1]), dtype=object)
    for weight, part in by_weight.items():
        total += part.astype(object) << weight * width
    return total


def _limbs(array: Integers, bits: int, width: int) -> list[NDArray[np.float64]]:
    """Digits in base 2^width, lowest first. Only the last one carries a sign."""
    *low, top = range(0, max(bits, 1), width)
    digits = [(array >> shift) & (2**width - 1) for shift in low] + [array >> top]
    return [digit.astype(np.float64) for digit in digits]
