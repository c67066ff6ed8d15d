"""Convex windows of moves, grown at random along what clashes or shares a member. These are kernels."""

import numpy as np
from numpy.typing import NDArray

from thsynth.plugins.strategies.windows._tables import Table, clash, copy_row, shared
from thsynth.toolkit.kernels import kernel

Flags = NDArray[np.uint8]
Random = NDArray[np.uint64]

WIDEST = 32
_NEIGHBOURS = 32


@kernel
def draw(random: Random, bound: int) -> int:
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(random[0] >> np.uint64(33))) * bound >> 31


@kernel
def survey(table: Table, count: int) -> tuple[Flags, Table]:
    """For each move, flags for those that must come before and after it, and a counted list of its neighbours."""
    order = np.zeros((2, count, count), np.uint8)
    neighbours = np.zeros((count, 1 + _NEIGHBOURS), np.int64)
    for j in range(count):
        for i in range(j - 1, -1, -1):
            is_near = not order[0, j, i] and clash(table, i, j)
            if is_near:
                for earlier in range(i):
                    order[0, j, earlier] |= order[0, i, earlier]
                order[0, j, i] = 1
            order[1, i, j] = order[0, j, i]
            has_room = neighbours[i, 0] < _NEIGHBOURS and neighbours[j, 0] < _NEIGHBOURS // 2
            if has_room and (is_near or shared(table, i, j) != 0):
                neighbours[i, 0] += 1
                neighbours[j, 0] += 1
                neighbours[i, neighbours[i, 0]], neighbours[j, neighbours[j, 0]] = j, i
    return order, neighbours


@kernel
def choose_window(order: Flags, neighbours: Table, most: int, flags: Flags, chosen: Table, random: Random) -> int:
    """Grow a convex window of at most `most` moves at random. Put their positions in `chosen`, and return how many."""
    count = len(neighbours)
    chosen[0], size = draw(random, count), 1
    for row in range(count):
        flags[0, row], flags[1, row] = order[0, chosen[0], row], order[1, chosen[0], row]
    flags[0, chosen[0]] = flags[1, chosen[0]] = 1
    total = 1
    for _ in range(3 * most):
        inside = chosen[draw(random, size)]
        new = neighbours[inside, 1 + draw(random, neighbours[inside, 0])]
        if total == most or not neighbours[inside, 0]:
            break
        if flags[0, new] & flags[1, new]:
            continue
        between = 1
        for row in range(count):
            between += (flags[0, row] | order[0, new, row]) & (flags[1, row] | order[1, new, row])
        if between <= most:
            for row in range(count):
                flags[0, row] |= order[0, new, row]
                flags[1, row] |= order[1, new, row]
            flags[0, new] = flags[1, new] = 1
            chosen[size], size, total = new, size + 1, between
    size = 0
    for row in range(count):
        if flags[0, row] & flags[1, row]:
            chosen[size], size = row, size + 1
    return size


@kernel
def bring_together(table: Table, begin: int, end: int, flags: Flags) -> None:
    """Order the rows as a Substitution does: those that do not follow from the window, the window, the others."""
    scratch, place = len(table) // 2, begin
    for row in range(begin, end):
        copy_row(table, row, table, scratch + row)
    for group in range(3):
        for row in range(begin, end):
            if group == (2 - np.int64(flags[0, row]) if flags[1, row] else 0):
                copy_row(table, scratch + row, table, place)
                place += 1
