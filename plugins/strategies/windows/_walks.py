"""Random walks by the two-move identities, as kernels. They count their tries of an identity.

A walk copies a small convex window, and goes on until that has a move fewer or its steps are spent. Only a walk
that gains is kept, and only those of its steps that the gain needs. So most moves stay as the user wrote them, and
the derivation stays short.
"""

import numpy as np

from thsynth.plugins.strategies.windows._choosing import WIDEST, Random, bring_together, choose_window, draw, survey
from thsynth.plugins.strategies.windows._identities import SCRATCH
from thsynth.plugins.strategies.windows._paths import position_of, propose, shorten, take
from thsynth.plugins.strategies.windows._tables import MARKS, NAME, ROW, Table, clash, copy_row, shared
from thsynth.toolkit.kernels import kernel, popcount

LONGEST = 1024
HEADROOM = 3  # A window grows by fewer moves than this on the way.
_MOST_PAIRS = 256
_SHORTEST = 16
_EARLY = 32  # tries for each move


@kernel
def find_gain(
    table: Table, count: int, spent: int, budget: int, path: Table, chosen: Table, random: Random
) -> tuple[int, int, int]:
    """Make walks until one saves a move, or the tries `spent` in vain reach `budget`.

    Return the length of its `path`, or 0; the size of its window; and the tries spent. The window's positions are
    in `chosen`, and its moves have been brought together.
    """
    order, neighbours = survey(table, count)
    flags, pairs = np.zeros((2, count), np.uint8), np.zeros((_MOST_PAIRS, 2), np.int64)
    start, window = np.zeros((WIDEST, ROW), np.int64), np.zeros((2 * (WIDEST + HEADROOM) + SCRATCH, ROW), np.int64)
    spent += count * count // 32
    while spent < budget:
        # Plain gains come first. After them no one kind of walk suits all circuits, so the kind is drawn too.
        is_early = spent < _EARLY * count
        steps = _SHORTEST if is_early else 2 * _SHORTEST
        while steps * count * 8 < spent and steps < LONGEST and draw(random, 2):
            steps *= 2
        most = (3 if is_early else 6) + draw(random, WIDEST - 5 if draw(random, 3) else 6)
        size = choose_window(order, neighbours, most, flags, chosen, random)
        spent += size + count // 16
        for row in range(size):
            copy_row(table, chosen[row], start, row)
            copy_row(table, chosen[row], window, row)
        headroom = 0 if is_early else draw(random, 2 * HEADROOM - 1) // 2
        steps, rarity = min(steps, 2 * size * size * size), 4 << draw(random, 5)
        length, tries = _walk(window, size, steps, headroom, rarity, pairs, path, random)
        spent += tries
        if length:
            length, tries = shorten(start, size, window, path, length)
            bring_together(table, chosen[0], chosen[size - 1] + 1, flags)
            return length, size, spent + tries
    return 0, 0, spent


@kernel
def _walk(
    window: Table, size: int, steps: int, headroom: int, rarity: int, pairs: Table, path: Table, random: Random
) -> tuple[int, int]:
    """The length of a path of at most so many steps that saves a move, or 0; and the tries that it took.

    One try in `rarity` is a split. `pairs` holds the names of moves that share a member, and have not
    been found blocked since they changed.
    """
    count, length, tries, listed, urgent = size, 0, size, 0, 0
    for row in range(1, size):
        listed, urgent = _list_pairs(window, row, row, -1, pairs, listed, urgent)
    while length < steps and tries < 16 * (length + size):
        tries += 1
        may_split, pick, piece = count < size + headroom and not urgent, -1, 0
        if may_split and (not listed or not draw(random, rarity)):
            i, j, piece = draw(random, count), draw(random, count), -1 - length
        elif listed:
            pick, urgent = (listed - 1, urgent - 1) if urgent else (draw(random, listed), 0)
            i, j = position_of(window, count, pairs[pick, 0]), position_of(window, count, pairs[pick, 1])
        else:
            break
        place = made = -1
        if min(i, j) >= 0 and i != j:
            propose(window, i, j, piece, path, length, random)
            _, _, place, made, _ = take(window, count, path, length)
        if place < 0:
            if pick >= 0:
                listed -= 1
                pairs[pick, 0], pairs[pick, 1] = pairs[listed, 0], pairs[listed, 1]
            continue
        count, length, tries = count + made - (1 if piece else 2), length + 1, tries + 4
        if count < size:
            return length, tries
        listed, urgent = _forget_pairs(window, place, made, pairs, listed), 0
        for row in range(place, place + made):
            # The halves of a split must not merge at once, and two changed moves are listed once.
            other = 2 * place + 1 - row if made == 2 and (piece or row > place) else -1
            listed, urgent = _list_pairs(window, count, row, other, pairs, listed, urgent)
        if piece and listed < _MOST_PAIRS and (not urgent or draw(random, 2)):
            pairs[listed, 0], pairs[listed, 1] = piece, window[j + (j > i), NAME]
            listed, urgent = listed + 1, urgent + 1
    return 0, tries


@kernel
def _list_pairs(
    window: Table, count: int, row: int, skipped: int, pairs: Table, listed: int, urgent: int
) -> tuple[int, int]:
    """List the pairs of this move. Those that would merge join the `urgent` ones, which are last."""
    for other in range(count):
        if window[row, MARKS] & window[other, MARKS] and other != row and other != skipped and listed < _MOST_PAIRS:
            common = popcount(shared(window, row, other))
            if common:
                would_merge = common > 1 and not clash(window, row, other)
                place = listed if would_merge else listed - urgent
                pairs[listed, 0], pairs[listed, 1] = pairs[place, 0], pairs[place, 1]
                pairs[place, 0], pairs[place, 1] = window[row, NAME], window[other, NAME]
                listed, urgent = listed + 1, urgent + would_merge
    return listed, urgent


@kernel
def _forget_pairs(window: Table, place: int, made: int, pairs: Table, listed: int) -> int:
    kept, first, last = 0, window[place, NAME], window[place + max(0, made - 1), NAME]
    for pair in range(listed):
        one, other = pairs[pair, 0], pairs[pair, 1]
        pairs[kept, 0], pairs[kept, 1] = one, other
        kept += not made or (one != first and one != last and other != first and other != last)
    return kept
