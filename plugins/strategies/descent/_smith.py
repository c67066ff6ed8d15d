"""The Smith form of an operator after each of many moves, in machine words.

It is the form that `thsynth.algebra.pivots` takes at any precision. Nothing here is trusted: it only
steers the search. Arithmetic wraps around, which keeps the low bits, and depths depend on no others.
"""

import numpy as np
from numpy.typing import NDArray

from thsynth.algebra import Integers
from thsynth.plugins.strategies.descent._codes import Array
from thsynth.toolkit.kernels import kernel, lowest_bit, popcount


def word_for(exponent: int, qubits: int) -> type | None:
    """The narrowest type that holds every bit on which a depth depends, or None."""
    bits = (exponent + qubits + 1) // 2 + 1
    return np.int32 if bits <= 32 else np.int64 if bits <= 64 else None


@kernel
def apply_move(rows: Integers, move: Array, result: Integers) -> None:
    """Write 2^(c-1)·G·`rows` into `result`, for the move G of c Paulis."""
    size, qubits = len(rows), lowest_bit(len(rows))
    for row in range(size):
        for column in range(size):
            result[row, column] = rows[row, column]
    for code in move:  # Each pass multiplies by I - P. P pairs the rows, so the pairs can be done in place.
        x, z, negative = code >> qubits & size - 1, code & size - 1, code >> 2 * qubits
        for row in range(size):
            if row <= row ^ x:
                sign = 1 - 2 * (popcount(row & z) + negative & 1)
                for column in range(size):
                    result[row, column] -= sign * result[row ^ x, column]
                for column in range(size if x else 0):
                    result[row ^ x, column] = -sign * result[row, column]
    for row in range(size):
        for column in range(size):
            result[row, column] = (rows[row, column] << len(move) - 1) - result[row, column]


@kernel
def columns_to_lattice(rows: Integers) -> None:
    """The half of the change to the lattice's basis that moves on the left commute with."""
    size, qubits = len(rows), lowest_bit(len(rows))
    for row in range(size):
        for bit in range(qubits):
            for pair in range(size // 2):
                low = pair + (pair >> bit << bit)
                rows[row, low + (1 << bit)] += rows[row, low]
        for column in range(size):
            rows[row, column] <<= (qubits - popcount(column) + 1) // 2


@kernel
def _rows_to_lattice(rows: Integers) -> None:
    size, qubits = len(rows), lowest_bit(len(rows))
    for bit in range(qubits):
        for pair in range(size // 2):
            low = pair + (pair >> bit << bit)
            for column in range(size):
                rows[low, column] -= rows[low + (1 << bit), column]
    for row in range(size):
        scale = 1 << (qubits + 1) // 2 - (qubits - popcount(row) + 1) // 2
        for column in range(size):
            rows[row, column] *= scale


@kernel
def smith_form(rows: Integers, exponent: int, depths: Array, spinors: NDArray[np.bool_]) -> int:
    """Fill in the positive depths, deepest first, and the first spinors. Return how many depths there are.

    `rows` has been through `columns_to_lattice`, and is used up. It stops when `depths` is full.
    """
    size, qubits = len(rows), lowest_bit(len(rows))
    word, top = rows.dtype.type, exponent + qubits + qubits % 2
    _rows_to_lattice(rows)
    is_odd = np.empty(size, rows.dtype)  # all ones at the indices of odd weight, which lie half a level off
    deepest = np.empty(size, np.int64)  # the depth of each row
    for index in range(size):
        is_odd[index], deepest[index] = -(qubits - popcount(index) & 1), top
    pivot, column, twos, inverse = np.zeros(size, rows.dtype), 0, 0, word(0)
    for count in range(len(depths)):
        # Clear the last pivot's column, and find the next pivot on the way. A row with no deep entry never gains one.
        best = depth = 0
        for row in range(size):
            if deepest[row] > 0 and (count == 0 or rows[row, column] != 0):
                factor, bits, odd_bits = word((rows[row, column] >> twos) * inverse), word(0), word(0)
                for index in range(size):
                    entry = word(rows[row, index] - factor * pivot[index])
                    rows[row, index] = entry
                    bits, odd_bits = word(bits | entry), word(odd_bits | entry & is_odd[index])
                lowest = lowest_bit(bits)
                deepest[row] = top - 2 * lowest + is_odd[row] + (lowest_bit(odd_bits) == lowest) if bits else 0
            if deepest[row] > depth:
                best, depth = row, deepest[row]
        if depth == 0:
            return count
        column = 0
        while top - 2 * lowest_bit(rows[best, column]) + is_odd[best] - is_odd[column] != depth:
            column += 1
        depths[count] = depth
        if count < len(spinors):
            for row in range(size):
                level = top - 2 * lowest_bit(rows[row, column]) + is_odd[row] - is_odd[column]
                spinors[count, row] = deepest[row] > 0 and level == depth
        for index in range(size):
            pivot[index] = rows[best, index]
        twos, deepest[best] = lowest_bit(pivot[column]), 0
        odd_part = inverse = word(pivot[column] >> twos)
        for _ in range(5):  # Newton's iteration doubles the bits that are right, from 3.
            inverse = word(inverse * (2 - odd_part * inverse))
    return len(depths)


@kernel
def depths_after(rows: Integers, exponent: int, moves: Array, enough: int) -> Array:
    """For each move, ν and the sum of the squared depths after it, up to the first with a ν of `enough` or less."""
    size = len(rows)
    sums = np.zeros((len(moves), 2), np.int64)
    moved, depths, no_spinors = np.empty_like(rows), np.empty(size, np.int64), np.empty((0, size), np.bool_)
    for index in range(len(moves)):
        apply_move(rows, moves[index], moved)
        for place in range(smith_form(moved, exponent + 2 * moves.shape[1] - 2, depths, no_spinors)):
            sums[index, 0] += depths[place]
            sums[index, 1] += depths[place] * depths[place]
        if sums[index, 0] <= enough:
            return sums[: index + 1]
    return sums
