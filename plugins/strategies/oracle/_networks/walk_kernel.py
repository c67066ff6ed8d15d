"""The compiled loop of the walk. `walk` explains the method.

A state is an array of five rows. Signals keep their numbers while ANDs come and go, so `ORDER` lists the live ANDs,
each after those that it reads. Sums are masks of at most 63 signals.
"""

import numpy as np
from numpy.typing import NDArray

from thsynth.toolkit.kernels import kernel, lowest_bit, popcount

Words = NDArray[np.int64]

SIGNALS = 63
SKETCH = 4
"""Equations are solved on so many words. Longer tables are folded, and the outcome is checked."""
FIRST, SECOND, ORDER, OUTPUTS, FACTS = range(5)
START, ANDS, WIDTH, COST, TERMINAL, TERMS = range(6)
"""The facts: the first AND's signal, how many ANDs and outputs, the price, the ANDs that no other reads, and how
often ANDs are read.
"""
VALUE, LEFT, RIGHT, CHANGE = range(4)  # the tables of a signal: its own, its operands', and its change under a flip
_TERMS_THAT_HALVE = 2  # the chance of a step. In a sparse network an AND is nearer to being unused.


@kernel
def below(seed: Words, limit: int) -> int:
    """A random number, from Marsaglia's xorshift: unlike a product, a shift may overflow in a kernel."""
    seed[0] ^= seed[0] << 13
    seed[0] ^= seed[0] >> 7 & 0x1FFFFFFFFFFFFFF
    seed[0] ^= seed[0] << 17
    return int((seed[0] >> 33 & 0x7FFFFFFF) * limit >> 31)


@kernel
def copy(source: Words, target: Words) -> None:
    for row in range(5):
        for column in range(SIGNALS + 1):
            target[row, column] = source[row, column]


@kernel
def add_up(tables: Words, kind: int, mask: int, total: Words) -> None:
    for word in range(len(total)):
        total[word] = 0
    while mask:
        signal = lowest_bit(mask)
        mask &= mask - 1
        for word in range(len(total)):
            total[word] ^= tables[kind, signal, word]


@kernel
def simulate(state: Words, tables: Words, stale: int) -> None:
    """Recompute the ANDs in `stale`, and all that read them."""
    for place in range(state[FACTS, ANDS]):
        gate = state[ORDER, place]
        if stale & (state[FIRST, gate] | state[SECOND, gate] | 1 << gate):
            stale |= 1 << gate
            add_up(tables, VALUE, state[FIRST, gate], tables[LEFT, gate])
            add_up(tables, VALUE, state[SECOND, gate], tables[RIGHT, gate])
            for word in range(tables.shape[2]):
                tables[VALUE, gate, word] = tables[LEFT, gate, word] & tables[RIGHT, gate, word]


@kernel
def settle(state: Words, prices: Words) -> None:
    """Drop unused ANDs, sort the others, and price the network.

    The prices are of an AND that no other reads, of one that only those read, of any other, and of a terminal AND
    whose every operand holds one of the second kind.
    """
    given = (1 << state[FACTS, START]) - 1
    live, read, waiting = 0, 0, 0
    for output in range(state[FACTS, WIDTH]):
        waiting |= state[OUTPUTS, output] & ~given
    while waiting:
        gate = lowest_bit(waiting)
        live |= 1 << gate
        read |= state[FIRST, gate] | state[SECOND, gate]
        waiting = (waiting | read) & ~live & ~given
    count, deep, waiting = 0, 0, live
    while waiting:
        others = waiting
        while others:
            gate = lowest_bit(others)
            others &= others - 1
            if not (state[FIRST, gate] | state[SECOND, gate]) & waiting:
                waiting ^= 1 << gate
                state[ORDER, count] = gate
                count += 1
                if read >> gate & 1:
                    deep |= state[FIRST, gate] | state[SECOND, gate]
    cost, terms, middle = 0, 0, live & read & ~deep
    for output in range(state[FACTS, WIDTH]):
        terms += popcount(state[OUTPUTS, output] & live)
    for place in range(count):
        gate = state[ORDER, place]
        cost += prices[(read >> gate & 1) + (deep >> gate & 1)]
        terms += popcount((state[FIRST, gate] | state[SECOND, gate]) & live)
        first, second = state[FIRST, gate] & middle, state[SECOND, gate] & middle
        if not read >> gate & 1 and first and second and first != second:
            cost += prices[3]
    state[FACTS, ANDS], state[FACTS, COST], state[FACTS, TERMINAL] = count, cost, live & ~read
    state[FACTS, TERMS] = terms


@kernel
def substitute(state: Words, gate: int, change: int) -> int:
    """Add `change` to every sum that holds `gate`. Returns the ANDs that this alters."""
    altered = 0
    for place in range(state[FACTS, ANDS]):
        other = state[ORDER, place]
        for side in range(2):
            if state[side, other] >> gate & 1:
                state[side, other] ^= change
                altered |= 1 << other
    for output in range(state[FACTS, WIDTH]):
        if state[OUTPUTS, output] >> gate & 1:
            state[OUTPUTS, output] ^= change
    return altered


@kernel
def observe(state: Words, tables: Words, gate: int, scratch: Words) -> int:
    """Put in `scratch[0]` where an output depends on `gate`. Returns the signals that do not depend on it."""
    words, reached, free = tables.shape[2], 1 << gate, (1 << state[FACTS, START]) - 1
    for word in range(words):
        tables[CHANGE, gate, word], scratch[0, word] = -1, 0
    for place in range(state[FACTS, ANDS]):
        other = state[ORDER, place]
        if (state[FIRST, other] | state[SECOND, other]) & reached:
            add_up(tables, CHANGE, state[FIRST, other] & reached, scratch[1])
            add_up(tables, CHANGE, state[SECOND, other] & reached, scratch[2])
            reached |= 1 << other
            for word in range(words):
                left, right = tables[LEFT, other, word], tables[RIGHT, other, word]
                tables[CHANGE, other, word] = (left ^ scratch[1, word]) & (right ^ scratch[2, word]) ^ left & right
        elif other != gate:
            free |= 1 << other
    for output in range(state[FACTS, WIDTH]):
        add_up(tables, CHANGE, state[OUTPUTS, output] & reached, scratch[1])
        for word in range(words):
            scratch[0, word] |= scratch[1, word]
    return int(free)


@kernel
def eliminate(rows: Words, count: int) -> None:
    """Reduce each of the first `count` equations, and the one after, by those before it. `rows` holds columns."""
    for pivot in range(count):
        word = 0
        while word < SKETCH and not rows[word, pivot]:
            word += 1
        if word < SKETCH:
            bit = lowest_bit(rows[word, pivot])
            hits = rows[SKETCH + 2, pivot + 1 : count + 1]
            column = rows[word, pivot + 1 : count + 1]
            for later in range(len(hits)):
                hits[later] = -(column[later] >> bit & 1)
            for other in range(SKETCH + 2):
                entry, column = rows[other, pivot], rows[other, pivot + 1 : count + 1]
                if entry:
                    for later in range(len(hits)):
                        column[later] ^= entry & hits[later]


@kernel
def equation(rows: Words, row: int, table: Words, where: Words, plain: int, multiplied: int) -> None:
    for word in range(SKETCH):
        folded = 0
        for other in range(word, len(table), SKETCH):
            folded ^= table[other] & where[other]
        rows[word, row] = folded
    rows[SKETCH, row], rows[SKETCH + 1, row] = plain, multiplied


@kernel
def operand(state: Words, gate: int, seed: Words) -> int:
    side = below(seed, 3)
    return int(state[FIRST, gate] ^ state[SECOND, gate] if side == 2 else state[side, gate])


@kernel
def shuffle(mask: int, signals: Words, start: int, seed: Words) -> int:
    """List a mask's signals from `start` on, in random order, since a solution prefers early ones. Returns the end."""
    end = start
    while mask:
        place = start + below(seed, end - start + 1)
        signals[end] = signals[place]
        signals[place] = lowest_bit(mask)
        mask &= mask - 1
        end += 1
    return end


@kernel
def resubstitute(state: Words, tables: Words, seed: Words, scratch: Words, rows: Words, thrifty: bool) -> int:
    """Write a random AND anew as p·q + c, where it matters. Returns the ANDs that change, or 0 if it cannot be."""
    gate = state[ORDER, below(seed, state[FACTS, ANDS])]
    free = observe(state, tables, gate, scratch)
    barred = ~free | (state[FACTS, TERMINAL] if thrifty and below(seed, 4) else 0)
    factor, style = operand(state, gate, seed), below(seed, 4)
    if style < 3:
        other = operand(state, state[ORDER, below(seed, state[FACTS, ANDS])], seed)
        factor = (factor ^ other, other, factor ^ 1 << below(seed, SIGNALS))[style] & ~barred
    add_up(tables, VALUE, factor, scratch[1])
    for word in range(tables.shape[2]):
        scratch[1, word] &= scratch[0, word]
    signals = rows[SKETCH + 3]
    inputs = (1 << state[FACTS, START]) - 1 if below(seed, 4) else 0
    count = shuffle(free & ~inputs, signals, shuffle(inputs, signals, 0, seed), seed)
    for row in range(count):
        equation(rows, row, tables[VALUE, signals[row]], scratch[0], 1 << signals[row], 0)
    total = count
    for row in range(count):
        if not barred >> signals[row] & 1:
            equation(rows, total, tables[VALUE, signals[row]], scratch[1], 0, 1 << signals[row])
            total += 1
    equation(rows, total, tables[VALUE, gate], scratch[0], 0, 0)
    eliminate(rows, total)
    if rows[0, total] | rows[1, total] | rows[2, total] | rows[3, total]:
        return 0
    rest, cofactor = rows[SKETCH, total], rows[SKETCH + 1, total]
    if not cofactor:
        return int(substitute(state, gate, rest ^ 1 << gate) | 1 << gate)
    if not below(seed, 3):
        for row in range(total):
            if not rows[0, row] | rows[1, row] | rows[2, row] | rows[3, row] and not below(seed, 3):
                rest, cofactor = rest ^ rows[SKETCH, row], cofactor ^ rows[SKETCH + 1, row]
    state[FIRST, gate], state[SECOND, gate] = factor, cofactor
    return int(substitute(state, gate, rest) | 1 << gate)


@kernel
def cross(state: Words, tables: Words, seed: Words) -> int:
    """Write ab and cd as (a + c)b + cb and c(b + d) + cb. The new AND is unused if only their sum was read."""
    count, start = state[FACTS, ANDS], state[FACTS, START]
    one, other = state[ORDER, below(seed, count)], state[ORDER, below(seed, count)]
    reached, used = 1 << one | 1 << other, (1 << start) - 1
    for place in range(count):
        gate = state[ORDER, place]
        used |= 1 << gate
        if (state[FIRST, gate] | state[SECOND, gate]) & reached:
            if gate in (one, other):
                return 0
            reached |= 1 << gate
    if one == other or start + count == SIGNALS:
        return 0
    altered, new = 1 << one | 1 << other, lowest_bit(~used)
    for gate in (one, other):
        first, second = state[FIRST, gate], state[SECOND, gate]
        if below(seed, 2):
            first, second = second, first
        state[FIRST, gate], state[SECOND, gate] = first, second ^ (first ^ 1) * (below(seed, 3) == 0)
        altered |= substitute(state, gate, 1 << new)
    state[FIRST, new], state[SECOND, new] = state[FIRST, other], state[SECOND, one]
    state[FIRST, one] ^= state[FIRST, new]
    state[SECOND, other] ^= state[SECOND, new]
    return int(altered | 1 << new)


@kernel
def anneal(states: Words, tables: Words, wanted: Words, prices: Words, odds: Words, steps: int, seed: Words) -> None:
    """Move `states[0]`, and keep the cheapest in `states[1]`. A state that costs d more than that one is entered,
    from a cheaper state, with the chance `odds[d]` in 2^16.
    """
    state, best, trial = states[0], states[1], states[2]
    scratch = np.zeros((3, tables.shape[2]), dtype=np.int64)
    rows = np.zeros((SKETCH + 4, 2 * SIGNALS + 2), dtype=np.int64)
    everything = -1 << state[FACTS, START]
    settle(state, prices)
    settle(best, prices)
    simulate(state, tables, everything)
    for _ in range(steps):
        if not state[FACTS, ANDS]:
            return
        copy(state, trial)
        if not below(seed, 8):
            stale = cross(trial, tables, seed)
        else:
            stale = resubstitute(trial, tables, seed, scratch, rows, prices[0] < prices[1])
        if not stale:
            continue
        settle(trial, prices)
        cost = trial[FACTS, COST]
        if cost > state[FACTS, COST] and below(seed, 1 << 16) >= odds[min(cost - best[FACTS, COST], len(odds) - 1)]:
            continue
        growth = trial[FACTS, TERMS] - state[FACTS, TERMS]
        if cost == state[FACTS, COST] and growth > _TERMS_THAT_HALVE * lowest_bit(below(seed, 1 << 30)):
            continue
        simulate(trial, tables, stale)
        wrong = 0
        for output in range(state[FACTS, WIDTH] if tables.shape[2] > SKETCH else 0):
            add_up(tables, VALUE, trial[OUTPUTS, output], scratch[0])
            for word in range(tables.shape[2]):
                wrong |= scratch[0, word] ^ wanted[output, word]
        if wrong:
            simulate(state, tables, everything)
            continue
        copy(trial, state)
        if cost <= best[FACTS, COST]:
            copy(state, best)
