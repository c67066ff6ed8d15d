"""Moves on up to 63 wires as machine words, for kernels.

A Pauli is the tuple (x, z, negative), and a move a triple of them. Its members are the seven products of
those three, numbered by the mask of their factors, each with the sign that makes it -1 where the move is.
A table holds one move in each row: the triple, the union of its x, that of its z, the marks of its members,
and its name.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from thsynth.algebra import Move, Pauli
from thsynth.toolkit.kernels import kernel, popcount

MOST_WIRES = 63
ALL_X, ALL_Z, MARKS, NAME = 9, 10, 11, 12
ROW = 13

Table = NDArray[np.int64]
Packed = tuple[int, int, int]
Triple = tuple[Packed, Packed, Packed]


def table_of(moves: Sequence[Move], rows: int) -> Table:
    """The moves, named by their positions, and blank rows after them."""
    table = np.zeros((rows, ROW), np.int64)
    table[: len(moves), :ALL_X] = [[part for pauli in move.paulis for part in pauli] for move in moves]
    table[:, NAME] = np.arange(rows)
    _summarise(table, len(moves))
    return table


def moves_of(rows: Table, size: int = 3) -> list[Move]:
    """The moves of the first `size` Paulis of each row."""
    return [
        Move([Pauli(row[at], row[at + 1], row[at + 2] == 1) for at in range(0, 3 * size, 3)]) for row in rows.tolist()
    ]


@kernel
def load(table: Table, row: int) -> Triple:
    return (
        (table[row, 0], table[row, 1], table[row, 2]),
        (table[row, 3], table[row, 4], table[row, 5]),
        (table[row, 6], table[row, 7], table[row, 8]),
    )


@kernel
def store(table: Table, row: int, a: Packed, b: Packed, c: Packed) -> None:
    table[row, 0], table[row, 1], table[row, 2] = a
    table[row, 3], table[row, 4], table[row, 5] = b
    table[row, 6], table[row, 7], table[row, 8] = c
    table[row, ALL_X], table[row, ALL_Z] = a[0] | b[0] | c[0], a[1] | b[1] | c[1]
    marks = 0
    for number in range(1, 8):
        x, z = masks((a, b, c), number)
        marks |= mark(x, z)
    table[row, MARKS] = marks


@kernel
def _summarise(table: Table, count: int) -> None:
    for row in range(count):
        a, b, c = load(table, row)
        store(table, row, a, b, c)


@kernel
def mark(x: int, z: int) -> int:
    """One bit of a word, by a hash. A move can have a Pauli as a member only if it has its mark."""
    mixed = np.uint64(x) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(z) * np.uint64(0xC2B2AE3D27D4EB4F)
    return int(np.int64(np.uint64(1) << (mixed >> np.uint64(58))))


@kernel
def masks(move: Triple, number: int) -> tuple[int, int]:
    """The x and z of a member."""
    (a, b, c), use_a, use_b, use_c = move, -(number & 1), -(number >> 1 & 1), -(number >> 2)
    return a[0] & use_a ^ b[0] & use_b ^ c[0] & use_c, a[1] & use_a ^ b[1] & use_b ^ c[1] & use_c


@kernel
def copy_row(source: Table, row: int, target: Table, place: int) -> None:
    for column in range(ROW):
        target[place, column] = source[row, column]


@kernel
def times(p: Packed, q: Packed) -> Packed:
    return p[0] ^ q[0], p[1] ^ q[1], p[2] ^ q[2] ^ popcount(p[1] & q[0]) & 1


@kernel
def anticommute(p: Packed, q: Packed) -> int:
    return popcount(p[0] & q[1] ^ p[1] & q[0]) & 1


@kernel
def disturbs(p: Packed, move: Triple) -> int:
    return anticommute(p, move[0]) | anticommute(p, move[1]) | anticommute(p, move[2])


@kernel
def clash(table: Table, first: int, second: int) -> bool:
    """Whether the two moves must keep their order."""
    if not table[first, ALL_X] & table[second, ALL_Z] | table[first, ALL_Z] & table[second, ALL_X]:
        return False
    (a, b, c), other = load(table, first), load(table, second)
    return disturbs(a, other) | disturbs(b, other) | disturbs(c, other) != 0


@kernel
def conjugated(p: Packed, a: Packed, b: Packed) -> Packed:
    """`p` conjugated by the CZ of `a` and `b`."""
    on_a, on_b = anticommute(p, a), anticommute(p, b)
    if on_a:
        p = times(p, b)
    if on_b:
        p = times(p, a)
    return p[0], p[1], p[2] ^ on_a & on_b


@kernel
def member(move: Triple, number: int) -> Packed:
    product = 0, 0, ~popcount(number) & 1
    if number & 1:
        product = times(product, move[0])
    if number & 2:
        product = times(product, move[1])
    if number & 4:
        product = times(product, move[2])
    return product


@kernel
def number_of(move: Triple, x: int, z: int) -> int:
    """The number of the member that is ±X^x Z^z, or 0."""
    found = 0
    for number in range(1, 8):
        own_x, own_z = masks(move, number)
        found = found if own_x ^ x | own_z ^ z else number
    return found


@kernel
def shared(table: Table, first: int, second: int) -> int:
    """A mask with a bit for the number of each member of the first move that the second has too, up to sign."""
    marks, mask = table[first, MARKS] & table[second, MARKS], 0
    if marks:
        move, other = load(table, first), load(table, second)
        for number in range(1, 8):
            x, z = masks(move, number)
            if mark(x, z) & marks and number_of(other, x, z):
                mask |= 1 << number
    return mask


@kernel
def led_by(move: Triple, first: int, second: int) -> Triple:
    """The same move, as a triple that starts with these members. A `second` that cannot serve is replaced."""
    if second == 0 or second == first:
        second = 2 if first == 1 else 1
    plane = 1 << first | 1 << second | 1 << (first ^ second)
    third = 1 if not plane & 2 else 2 if not plane & 4 else 4
    return member(move, first), member(move, second), member(move, third)
