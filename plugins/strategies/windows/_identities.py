"""The identities between two moves that share a member, as kernels that rewrite a table in place.

Write a move as the product abc of its Paulis, each read as the bit that is 1 on its -1 eigenspace.

    merge   abc, abd  =  ab(c+d)                  if c and d commute
    flip    abc, ade  =  ab(c+d), ad(e+b)         if d commutes with the first, and b with the second
    pass    abc, ade  =  ade, ab'c'               where the CZ of d and e takes b and c to b' and c'
    split   abc       =  ab(c+d), abd             if d commutes with it

Where the signs of shared members differ, a CZ is left over, and is carried through the later moves.
The second half of a table is scratch space.
"""

from thsynth.plugins.strategies.windows._tables import (
    NAME,
    Table,
    Triple,
    anticommute,
    clash,
    conjugated,
    copy_row,
    disturbs,
    led_by,
    load,
    member,
    number_of,
    shared,
    store,
    times,
)
from thsynth.toolkit.kernels import kernel, lowest_bit, popcount

SCRATCH = 4  # rows beyond twice the most moves


@kernel
def rewrite(table: Table, count: int, i: int, j: int, of_i: int, of_j: int, leftward: int) -> tuple[int, int, int]:
    """Apply an identity to the moves at i < j. The members `of_i` and `of_j`, and `leftward`, choose among several.

    Return where the new moves start, or -1 if none applies; how many they are; and how many CZ are left over.
    Those are in the scratch rows.
    """
    delayed = _set_aside(table, i, j)
    common = shared(table, i, j) if delayed else 0
    if not common:
        return -1, 0, 0
    first, second = load(table, i), load(table, j)
    place = _gather(table, i, j, delayed)
    rank = popcount(popcount(common))  # They share 1, 3 or 7 members.
    a, b, c = led_by(first, lowest_bit(common), of_i if rank == 1 else lowest_bit(common & common - 1))
    also_a, d, e = led_by(second, number_of(second, a[0], a[1]), of_j if rank == 1 else number_of(second, b[0], b[1]))
    if rank == 3:
        e = member(second, number_of(second, c[0], c[1]))

    left, scratch, made = 0, len(table) // 2, 2
    if also_a[2] != a[2]:
        store(table, scratch, d, e, e)
        left += 1
    if rank > 1 and d[2] != b[2]:
        store(table, scratch + left, a, e, e)
        left += 1
    if (rank == 3 and e[2] != c[2]) or (rank == 2 and anticommute(c, e)):
        store(table, scratch + left, a, b, b)
        left += 1

    if rank == 3:
        made = 0
    elif rank == 2 and not anticommute(c, e):
        store(table, place, a, b, times(c, e))
        made = 1
    elif rank == 1 and not disturbs(d, first) and not anticommute(b, e):
        store(table, place, a, b, times(c, d))
        store(table, place + 1, a, d, times(e, b))
    else:
        before: Triple = a, (b if rank == 2 else d), e
        after: Triple = a, b, c
        if rank == 1 and leftward:
            before = a, conjugated(d, b, c), conjugated(e, b, c)
        elif rank == 1:
            after = a, conjugated(b, d, e), conjugated(c, d, e)
        store(table, place, before[0], before[1], before[2])
        store(table, place + 1, after[0], after[1], after[2])
        table[place, NAME], table[place + 1, NAME] = table[place + 1, NAME], table[place, NAME]

    for row in range(scratch, scratch + left):
        _carry(table, row, place + 2, count)
    if made < 2:
        for row in range(place + 2, count):
            copy_row(table, row, table, row + made - 2)
    return place, made, left


@kernel
def split(table: Table, count: int, i: int, j: int, of_i: int, of_j: int, second: int, name: int) -> bool:
    """Split off the move at i a piece made of its members `of_i` and `second`, and member `of_j` of the move at j.

    The piece gets the name, and stands on the side of j. Return whether there is such a piece.
    """
    move, d = load(table, i), member(load(table, j), of_j)
    if disturbs(d, move) or number_of(move, d[0], d[1]):
        return False
    a, b, c = led_by(move, of_i, second)
    for row in range(count - 1, i - 1, -1):
        copy_row(table, row, table, row + 1)
    piece, rest = (i + 1, i) if j > i else (i, i + 1)
    store(table, piece, a, b, d)
    store(table, rest, a, b, times(c, d))
    table[piece, NAME] = name
    return True


@kernel
def _set_aside(table: Table, i: int, j: int) -> int:
    """Copy the move at i, and those before j that follow from it, to the scratch rows, and return how many they are.

    Return 0 if one of them must stay between the two.
    """
    scratch = len(table) // 2
    end = scratch + 1
    copy_row(table, i, table, scratch)
    for row in range(i + 1, j):
        for delayed in range(scratch, end):
            if clash(table, delayed, row):
                if clash(table, row, j):
                    return 0
                copy_row(table, row, table, end)
                end += 1
                break
    return end - scratch


@kernel
def _gather(table: Table, i: int, j: int, aside: int) -> int:
    """Bring two moves together as a Substitution does, and return where they are."""
    if j == i + 1:
        return i
    scratch = len(table) // 2
    place, delayed, end = i, scratch + 1, scratch + aside
    for row in range(i + 1, j):
        if delayed < end and table[row, NAME] == table[delayed, NAME]:
            delayed += 1
        else:
            copy_row(table, row, table, place)
            place += 1
    copy_row(table, j, table, place + 1)
    copy_row(table, scratch, table, place)
    for delayed in range(1, aside):
        copy_row(table, scratch + delayed, table, place + 1 + delayed)
    return place


@kernel
def _carry(table: Table, cz: int, begin: int, end: int) -> None:
    p, q, _ = load(table, cz)
    for row in range(begin, end):
        if clash(table, cz, row):
            a, b, c = load(table, row)
            store(table, row, conjugated(a, p, q), conjugated(b, p, q), conjugated(c, p, q))
