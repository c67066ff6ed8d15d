"""The divisors of a window, which are the nodes that a replacement may read, and sums of them.

A sum is one integer. Bit i below MOST_TERMS stands for divisor i, of which the first is the constant 1. The bits
above hold the row of one more term, which may be any divisor.
"""

import numpy as np

from thsynth._compiled import lowest_bit, popcount, subroutine
from thsynth.toolkit._optimiser.graph import Graph, below
from thsynth.toolkit._optimiser.window import MOST_TERMS, ONE, Window

NO_SUM = -1
TERMS = (1 << MOST_TERMS) - 1


@subroutine
def _list(window: Window, row: int) -> None:
    if not window.is_listed[row]:
        window.is_listed[row] = 1
        window.divisors[window.divisor_count] = row
        window.divisor_count += 1


@subroutine
def list_divisors(graph: Graph, window: Window) -> None:
    """List all that outlives the freed ANDs: what the freed gates read, its neighbours, and the rest at random."""
    for row in range(window.divisor_rows):
        gone, node = row in (0, window.root_row), window.node[row]
        if window.is_freed[row] and not gone:
            first, second = window.row[graph.fanin[2 * node] >> 1], window.row[graph.fanin[2 * node + 1] >> 1]
            gone = graph.is_and[node] or (first and window.is_listed[first]) or (second and window.is_listed[second])
        window.is_listed[row] = gone
    window.divisor_count = 0
    _list(window, ONE)
    for row in range(window.root_row, ONE, -1):
        if window.uses[row]:
            _list(window, row)
    for _ in range(2):
        for index in range(1, window.divisor_count):
            if not window.is_leaf[window.divisors[index]]:
                node = window.node[window.divisors[index]]
                _list(window, window.row[graph.fanin[2 * node] >> 1])
                _list(window, window.row[graph.fanin[2 * node + 1] >> 1])
        for row in range(window.root_row + 1, window.divisor_rows):
            node = window.node[row]
            first, second = window.row[graph.fanin[2 * node] >> 1], window.row[graph.fanin[2 * node + 1] >> 1]
            if window.is_listed[first] and window.is_listed[second]:
                _list(window, row)
    near = window.divisor_count
    for row in range(window.divisor_rows):
        _list(window, row)
    for index in range(near, window.divisor_count):
        other = near + below(graph, index - near + 1)
        window.divisors[index], window.divisors[other] = window.divisors[other], window.divisors[index]
    window.freed_terms = window.and_terms = 0
    for index in range(1, min(window.divisor_count, MOST_TERMS)):
        row = window.divisors[index]
        window.freed_terms |= window.is_freed[row] << index
        window.and_terms |= int(graph.is_and[window.node[row]]) << index
    window.work += 15 * window.divisor_rows


@subroutine
def term_count(total: int) -> int:
    return popcount(total & TERMS & ~1) + int(total > TERMS)


@subroutine
def _cost(window: Window, total: int) -> int:
    """Its XORs. ANDs weigh a little more, since one that few sums read is more easily freed."""
    return 4 * (term_count(total) + popcount(total & window.freed_terms)) + popcount(total & window.and_terms)


@subroutine
def _word_of(window: Window, terms: int, word: int) -> np.int64:
    value = np.int64(0)
    while terms:
        value ^= window.tables[window.divisors[lowest_bit(terms)], word]
        terms &= terms - 1
    return value


@subroutine
def add_sum(window: Window, row: int, source: int, total: int) -> None:
    """Set a row to the row `source` plus a sum."""
    table, first, second = window.tables[row], window.tables[source], window.tables[total >> MOST_TERMS]
    for word in range(window.words):
        table[word] = first[word] ^ second[word]
    terms = total & TERMS
    while terms:
        term = window.tables[window.divisors[lowest_bit(terms)]]
        for word in range(window.words):
            table[word] ^= term[word]
        terms &= terms - 1
    window.work += (2 + popcount(total & TERMS)) * (4 + window.words // 4)


@subroutine
def _matches(window: Window, target: int, region: int, row: int, sign: int) -> bool:
    for word in range(window.words):
        if (window.tables[target, word] ^ window.tables[row, word] ^ sign) & window.tables[region, word]:
            window.work += word
            return False
    return True


@subroutine
def _as_combination(graph: Graph, window: Window, target: int, region: int, terms: int, start: int) -> int:
    """Gaussian elimination, a word at a time, since the first word refutes most targets.

    It keeps the combinations of divisors that vanish so far, and with them shortens the sum at the end.
    """
    values, combinations = window.values, window.combinations
    total = free = 0
    for bits in (~window.freed_terms & (1 << terms) - 1, window.freed_terms & (1 << terms) - 1):
        while bits:
            combinations[free], free = bits & -bits, free + 1
            bits &= bits - 1
    for offset in range(window.words):
        word = (start + offset) & (window.words - 1)
        points = window.tables[region, word]
        if not points:
            continue
        residue = (window.tables[target, word] ^ _word_of(window, total, word)) & points
        for index in range(free):
            values[index] = _word_of(window, combinations[index], word) & points
        window.work += 8 + 4 * free
        vanishing = 0
        for index in range(free):
            value, combination = values[index], combinations[index]
            if not value:
                combinations[vanishing] = combination
                vanishing += 1
                continue
            pivot = value & -value
            for later in range(index + 1, free):
                hit = -np.int64(values[np.uint64(later)] & pivot != 0)
                values[np.uint64(later)] ^= value & hit
                combinations[np.uint64(later)] ^= combination & hit
            hit = -np.int64(residue & pivot != 0)
            residue ^= value & hit
            total ^= combination & hit
            window.work += 6 + (free - index) // 2
        if residue:
            return NO_SUM
        free = vanishing
    for slack in (4, 2, 1):
        for index in range(free):
            if _cost(window, total ^ combinations[index]) < _cost(window, total) + below(graph, slack):
                total ^= combinations[index]
    window.work += 10 * free
    return total


@subroutine
def as_sum(graph: Graph, window: Window, target: int, region: int, terms: int, singles: int) -> int:
    """A short sum that equals `target` on `region`, or NO_SUM.

    It is a constant, or one of the first `singles` divisors, or any of the first `terms`.
    """
    one_at = zero_at = -1
    for word in range(window.words):
        if window.tables[target, word] & window.tables[region, word]:
            one_at = word
        if ~window.tables[target, word] & window.tables[region, word]:
            zero_at = word
        if one_at >= 0 and zero_at >= 0:
            break
    window.work += 10 + max(one_at, zero_at) + 2 * singles
    if one_at < 0 or zero_at < 0:
        return int(one_at >= 0)
    ones = window.tables[target, one_at] & window.tables[region, one_at]
    zeros = ~window.tables[target, zero_at] & window.tables[region, zero_at]
    index = below(graph, singles)
    for _ in range(singles):
        index = index + 1 if index + 1 < singles else 0
        row = window.divisors[index]
        on_ones, on_zeros = window.tables[row, one_at] & ones, window.tables[row, zero_at] & zeros
        negated = int(on_ones == 0)
        fits = ((on_ones == ones) & (on_zeros == 0)) | ((on_ones == 0) & (on_zeros == zeros))
        if fits and _matches(window, target, region, row, -negated):
            return int(row << MOST_TERMS | negated)
    if not terms:
        return NO_SUM
    return _as_combination(graph, window, target, region, min(terms, window.divisor_count), max(one_at, zero_at))
