"""Paths of two-move identities, as kernels. A path has one step in each row, which knows its moves by name.

So a path still means something when steps are left out, and can be cut down to what its gain needs.
"""

import numpy as np

from thsynth.plugins.strategies.windows._choosing import Random, draw
from thsynth.plugins.strategies.windows._identities import SCRATCH, rewrite, split
from thsynth.plugins.strategies.windows._tables import NAME, Table, copy_row, load, masks, number_of
from thsynth.toolkit.kernels import kernel

# A step: two moves, a choice, for a split the name of its piece, and a member of each move by number and by value.
_FIRST, _SECOND, _CHOICE, _PIECE, _OF_FIRST, _OF_SECOND = 0, 1, 2, 3, 4, 7
PATH_ROW = 10


@kernel
def propose(table: Table, i: int, j: int, piece: int, path: Table, step: int, random: Random) -> None:
    """Write a random step for the moves at i and j: a split of the first if `piece` is a name, or else a rewrite."""
    path[step, _FIRST], path[step, _SECOND] = table[i, NAME], table[j, NAME]
    path[step, _CHOICE], path[step, _PIECE] = 1 + draw(random, 7), piece
    for row, column in ((i, _OF_FIRST), (j, _OF_SECOND)):
        path[step, column] = 1 + draw(random, 7)
        path[step, column + 1], path[step, column + 2] = masks(load(table, row), path[step, column])


@kernel
def position_of(table: Table, count: int, name: int) -> int:
    found = -1
    for row in range(count):
        found = row if table[row, NAME] == name else found
    return found


@kernel
def take(table: Table, count: int, path: Table, step: int) -> tuple[int, int, int, int, int]:
    """Take one step of a path, if it still applies.

    Return the positions of the moves that it took, the second -1 for a split, and then what `rewrite` does.
    """
    i, j = position_of(table, count, path[step, _FIRST]), position_of(table, count, path[step, _SECOND])
    if i < 0 or j < 0:
        return i, j, -1, 0, 0
    # A member is known by value where it can be, which outlasts the loss of more of the earlier steps.
    of_i = number_of(load(table, i), path[step, _OF_FIRST + 1], path[step, _OF_FIRST + 2]) or path[step, _OF_FIRST]
    of_j = number_of(load(table, j), path[step, _OF_SECOND + 1], path[step, _OF_SECOND + 2]) or path[step, _OF_SECOND]
    if path[step, _PIECE]:
        has_room = 2 * count + SCRATCH < len(table)
        is_split = has_room and split(table, count, i, j, of_i, of_j, path[step, _CHOICE], path[step, _PIECE])
        return i, -1, i if is_split else -1, 2, 0
    if i > j:
        i, j, of_i, of_j = j, i, of_j, of_i
    place, made, left = rewrite(table, count, i, j, of_i, of_j, path[step, _CHOICE] & 1)
    return i, j, place, made, left


@kernel
def shorten(start: Table, size: int, window: Table, path: Table, length: int) -> tuple[int, int]:
    """Drop runs of steps, ever shorter, for as long as the rest saves one of the moves in `start`.

    Return the length that is left, and how many steps were tried.
    """
    kept = np.zeros(length, np.int64)
    run, has_shrunk, tried = max(1, length // 2), False, 0
    while run:
        end = length
        while end > 0:
            for row in range(size):
                copy_row(start, row, window, row)
            count, taken = size, 0
            for step in range(length):
                if count >= size and not end - run <= step < end:
                    _, other, place, made, _ = take(window, count, path, step)
                    if place >= 0:
                        count, kept[taken], taken = count + made - (1 if other < 0 else 2), step, taken + 1
            tried += length
            if count < size:
                for step in range(taken):
                    for column in range(PATH_ROW):
                        path[step, column] = path[kept[step], column]
                length, has_shrunk = taken, True
            end = min(length, end - (run + 3) // 4)
        if run == 1 and has_shrunk:
            run, has_shrunk = max(1, length // 2), False
        else:
            run = run * 2 // 3
    return length, tried
