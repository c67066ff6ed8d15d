"""The flip walk, compiled. Kauers and Moosbauer use such walks for tensor rank (arXiv:2212.01175).

A flip, a∧b∧c + a∧d∧e = a∧(b+d)∧c + a∧d∧(c+e), keeps the count and makes new shared members. If d = b it
also removes a term. When stuck, the walk splits a term in two.

Slot 8t + k holds the member of term t that sums the factors in the mask k. A plane of a term is given by a mask
too, its normal: the plane holds the slots k that have an even overlap with it. A hash table chains equal members,
so a flip takes constant time.
"""

import numpy as np
from numpy.typing import NDArray

from thsynth.toolkit.kernels import kernel, popcount

Words = NDArray[np.int64]

WIDTH = 63
"""The most bits that a form may have."""
ALL_MEMBERS, REGISTERS = 0b11111110, 0b00010110
"""The slots by which terms may meet. The second keeps three registers apart, if factors are in their order."""

# The rows of the state. SHARED lists the slots that may have a twin, and LISTED marks them. FRESH stacks the
# pairs of twins that have not been tested for a merge. Slot 0 is never used, so 0 ends a chain.
_MEMBER, _NEXT, _HEAD, _SHARED, _LISTED, _FRESH, _COUNT = range(7)
_TERMS = 0
SPARE_TERMS = 2
_SPLITS_BEFORE_RETURN = 8


def empty_state(terms: int) -> Words:
    """Working memory for one walk."""
    return np.zeros((_COUNT + 1, 32 << terms.bit_length()), dtype=np.int64)


@kernel
def _bucket(state: Words, member: int) -> int:
    folded = (member ^ member >> 21 ^ member >> 42) & 0x7FFFFFFF
    return int((folded * 0x9E3779B1 >> 19 ^ folded * 0x85EBCA6B >> 31) & state.shape[1] - 1)


@kernel
def _put(state: Words, slots: int, term: int, a: int, b: int, c: int) -> None:
    """Set a term. One with dependent factors is removed."""
    if a == 0 or b == 0 or c == 0 or a == b or a == c or b == c or a ^ b == c:  # noqa: SIM109
        a = b = c = 0
    state[_COUNT, _TERMS] += int(a != 0) - int(state[_MEMBER, 8 * term + 1] != 0)
    for k in range(1, 8):
        slot = 8 * term + k
        old, new = state[_MEMBER, slot], (a * (k & 1)) ^ (b * (k >> 1 & 1)) ^ (c * (k >> 2))
        state[_MEMBER, slot] = new
        if old == new or not slots >> k & 1:
            continue
        if old:
            row, link = _HEAD, _bucket(state, old)
            while state[row, link] != slot:
                row, link = _NEXT, state[row, link]
            state[row, link] = state[_NEXT, slot]
        if new:
            bucket = _bucket(state, new)
            other = state[_NEXT, slot] = state[_HEAD, bucket]
            state[_HEAD, bucket] = slot
            while other:
                if state[_MEMBER, other] == new and other >> 3 != term:
                    if state[_COUNT, _FRESH] < state.shape[1]:
                        state[_FRESH, state[_COUNT, _FRESH]] = slot << 32 | other
                        state[_COUNT, _FRESH] += 1
                    for twin in (slot, other):
                        if not state[_LISTED, twin]:
                            state[_LISTED, twin] = 1
                            state[_SHARED, state[_COUNT, _SHARED]] = twin
                            state[_COUNT, _SHARED] += 1
                other = state[_NEXT, other]


@kernel
def _normal(first: int, second: int) -> int:
    """The normal of the plane through two slots of a term. Applied to a normal and a slot in its plane, another one."""
    turned, other_turned = (first >> 1 | first << 2) & 7, (second >> 1 | second << 2) & 7
    cross = first & other_turned ^ second & turned
    return (cross >> 1 | cross << 2) & 7


@kernel
def _shift(state: Words, slots: int, term: int, normal: int, form: int) -> None:
    """Add a form to the members of a term that lie outside a plane."""
    a = state[_MEMBER, 8 * term + 1] ^ form * (normal & 1)
    b = state[_MEMBER, 8 * term + 2] ^ form * (normal >> 1 & 1)
    _put(state, slots, term, a, b, state[_MEMBER, 8 * term + 4] ^ form * (normal >> 2))


@kernel
def _twin(state: Words, slot: int, chance: int) -> int:
    """A random other slot with the same member, or 0."""
    member, found, seen = state[_MEMBER, slot], 0, 0
    other = state[_HEAD, _bucket(state, member)]
    while other:
        if other != slot and state[_MEMBER, other] == member:
            seen += 1
            chance = chance * 75 + 74 & 0xFFFF
            if chance * seen < 0x10000:
                found = other
        other = state[_NEXT, other]
    return found


@kernel
def _beside(slots: int, k: int, chance: int) -> int:
    """A random slot of the same term other than k."""
    if slots == REGISTERS:
        return (k >> 1 | k << 2 if chance & 1 else k << 1 | k >> 2) & 7
    return (k + (chance * 6 >> 8)) % 7 + 1


@kernel
def _weight(state: Words, term: int, normal: int, form: int) -> int:
    """How many variables a term would have after `_shift`."""
    used = 0
    for bit in range(3):
        used |= state[_MEMBER, 8 * term + (1 << bit)] ^ form * (normal >> bit & 1)
    return popcount(used)


@kernel
def walk(best: Words, state: Words, slots: int, flips: int, patience: int, seed: int) -> None:
    """Walk from the terms in the rows of `best`, and leave the fewest there. Rows of zeros are no terms.

    A term is split after `patience` flips with no merge. With a patience of 0 none is, and only flips that make
    the terms no heavier are taken. `best` needs spare rows, and `state` comes from `empty_state`.
    """
    rows = len(best)
    fewest, idle, splits, chance = rows, 0, _SPLITS_BEFORE_RETURN, seed % 0x7FFFFFFE + 1
    while flips > 0:
        if splits >= _SPLITS_BEFORE_RETURN:
            for term in range(rows):
                _put(state, slots, term, best[term, 0], best[term, 1], best[term, 2])
            fewest, idle, splits = state[_COUNT, _TERMS], 0, 0
        chance = chance * 48271 % 0x7FFFFFFF
        pick = chance
        chance = chance * 48271 % 0x7FFFFFFF
        before = state[_COUNT, _TERMS]
        if state[_COUNT, _FRESH]:  # New twins that share a second member merge.
            state[_COUNT, _FRESH] -= 1
            pair = state[_FRESH, state[_COUNT, _FRESH]]
            x, y, second = pair >> 32, pair & 0xFFFFFFFF, 0
            if state[_MEMBER, x] != state[_MEMBER, y] or not state[_MEMBER, x]:
                continue
            for k in range(7, 0, -1):
                for j in range(1, 8):
                    if state[_MEMBER, x & ~7 | k] == state[_MEMBER, y & ~7 | j] and k != x & 7:
                        second = k << 3 | j
            if not second:
                continue
            keep_x, keep_y = 1, second & 7
            while keep_x in (x & 7, second >> 3, x & 7 ^ second >> 3):
                keep_x <<= 1
        else:
            flips -= 1
            idle += 1
            if state[_COUNT, _SHARED] and (idle < patience or not patience):
                place = pick * state[_COUNT, _SHARED] >> 31
                x = state[_SHARED, place]
                y = _twin(state, x, chance >> 15)
                if not y:
                    state[_COUNT, _SHARED] -= 1
                    state[_SHARED, place], state[_LISTED, x] = state[_SHARED, state[_COUNT, _SHARED]], 0
                    continue
            elif not patience:
                break
            elif before >= fewest + SPARE_TERMS:
                idle, splits = 0, splits + 1
                continue
            else:  # a∧b∧c = d∧b∧c + (a+d)∧b∧c, for a member d of another term.
                k = 1 << (chance >> 16) % 3
                x, y = 8 * (pick % rows) + k, 8 * (pick // rows % rows) + k
                a, d, spare = state[_MEMBER, x], state[_MEMBER, y], 0
                if a == d or not a or not d:
                    continue
                while state[_MEMBER, 8 * spare + 1]:
                    spare += 1
                first = x & ~7
                _put(
                    state, slots, spare, state[_MEMBER, first + 1], state[_MEMBER, first + 2], state[_MEMBER, first + 4]
                )
                _shift(state, slots, spare, k, d)
                _shift(state, slots, x >> 3, k, a ^ d)
                idle = 0
                if not state[_MEMBER, x]:
                    continue
            keep_x = _beside(slots, x & 7, chance & 255)
            keep_y = 7 ^ x & 7 ^ keep_x if slots == REGISTERS else _beside(slots, y & 7, chance >> 8 & 255)
        c, d = state[_MEMBER, x & ~7 | keep_x], state[_MEMBER, y & ~7 | keep_y]
        normal_x, normal_y = _normal(x & 7, keep_x), _normal(y & 7, keep_y)
        if not patience:
            old = _weight(state, x >> 3, 0, 0) + _weight(state, y >> 3, 0, 0)
            if _weight(state, x >> 3, normal_x, d) + _weight(state, y >> 3, normal_y, c) > old:
                continue
        _shift(state, slots, x >> 3, normal_x, d)
        _shift(state, slots, y >> 3, normal_y, c)
        if state[_COUNT, _TERMS] < before and state[_COUNT, _TERMS] <= fewest:
            if state[_COUNT, _TERMS] < fewest:
                idle = 0
            fewest, splits = state[_COUNT, _TERMS], 0
            _save(state, best)
    if state[_COUNT, _TERMS] <= fewest:
        _save(state, best)


@kernel
def _save(state: Words, best: Words) -> None:
    for term in range(len(best)):
        for factor in range(3):
            best[term, factor] = state[_MEMBER, 8 * term + (1 << factor)]
