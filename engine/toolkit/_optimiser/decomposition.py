"""Write the root of a window as a decision list over sums of divisors, at one AND for each decision.

If f equals a sum s wherever a sum c is 0, then f = s + c·g, and g matters only where c is 1. The same is then done to
g. That one form holds products, multiplexers, majorities, and the chains of carries, comparisons and priorities.
"""

from thsynth._compiled import popcount, subroutine
from thsynth.toolkit._optimiser.divisors import NO_SUM, add_sum, as_sum, term_count
from thsynth.toolkit._optimiser.graph import Graph, below
from thsynth.toolkit._optimiser.window import CARE, MOST_TERMS, REGION, REMAINDER, REST, TARGET, ZERO, Window

_STUCK, _UNFINISHED, _FINISHED = range(3)
_PAIRED = 5  # the nearest divisors, whose sums in pairs are conditions too


@subroutine
def _list_conditions(graph: Graph, window: Window, terms: int) -> int:
    """List the divisors, and then some sums of two. Returns how many there are."""
    count = window.divisor_count - 1
    for index in range(count):
        other = below(graph, index + 1)
        window.conditions[index] = window.conditions[other]
        window.conditions[other] = 2 << index if index + 1 < terms else window.divisors[index + 1] << MOST_TERMS
    near = min(terms, window.divisor_count)
    for second in range(2, near):
        for first in range(1, second):
            if second <= _PAIRED:
                window.conditions[count] = 1 << first | 1 << second
                count += 1
    for row in range(2, window.root_row + 1):
        if window.is_freed[row] and graph.is_and[window.node[row]]:
            node, pair = window.node[row], 0
            for index in range(1, near):
                divisor = window.node[window.divisors[index]]
                if divisor in (graph.fanin[2 * node] >> 1, graph.fanin[2 * node + 1] >> 1):
                    pair |= 1 << index
            if popcount(pair) == 2 and pair >> _PAIRED + 1:
                window.conditions[count] = pair
                count += 1
    return int(count)


@subroutine
def _constant_outside(window: Window, condition: int) -> tuple[int, int]:
    """The constant that TARGET is wherever one divisor, or its negation, is 0, and at how many points that is."""
    ones = zeros = count = 0
    table, sign = window.tables[condition >> MOST_TERMS], (condition & 1) - 1
    for word in range(window.words):
        points = window.tables[CARE, word] & (table[word] ^ sign)
        ones |= points & window.tables[TARGET, word]
        zeros |= points & ~window.tables[TARGET, word]
        if ones and zeros:
            window.work += 8 + word
            return NO_SUM, 0
        count += popcount(points)
    window.work += 8 + window.words
    return int(ones != 0), count


@subroutine
def _split(window: Window, condition: int) -> int:
    """Part CARE into REST, where the condition is 1, and REGION. Returns the size of REGION, or 0 if one is empty."""
    add_sum(window, REST, ZERO, condition)
    points = rest = 0
    for word in range(window.words):
        window.tables[REGION, word] = window.tables[CARE, word] & ~window.tables[REST, word]
        window.tables[REST, word] &= window.tables[CARE, word]
        points += popcount(window.tables[REGION, word])
        rest |= window.tables[REST, word]
    window.work += 5 + window.words // 2
    return points if rest else 0


@subroutine
def _decide(graph: Graph, window: Window, step: int, conditions: int, terms: int, must_finish: bool) -> int:
    """Choose the factor and the addend of one step: any that finish the list, or else some that settle many points."""
    best = zeros = ones = 0
    for word in range(window.words):
        zeros += popcount(window.tables[CARE, word] & ~window.tables[TARGET, word])
        ones += popcount(window.tables[CARE, word] & window.tables[TARGET, word])
    for index in range(2 * conditions):
        condition = window.conditions[index >> 1] | index & 1
        is_near = condition >> MOST_TERMS == 0
        if not is_near:
            addend, points = _constant_outside(window, condition)
            # Of the two factors of a product, one settles at least half of the points.
            may_finish = points > 0 and 2 * points >= (ones if addend else zeros) and _split(window, condition) > 0
        elif must_finish and index & 1:
            continue  # The last AND needs a sum on both sides, so one polarity decides.
        else:
            points = _split(window, condition)
            addend = as_sum(graph, window, TARGET, REGION, terms, 0) if points else NO_SUM
            may_finish = True
        if addend == NO_SUM:
            continue
        if may_finish:
            add_sum(window, REMAINDER, TARGET, addend)
            last = as_sum(graph, window, REMAINDER, REST, terms if is_near else 0, window.divisor_count)
            if last != NO_SUM:
                window.factors[step], window.addends[step], window.addends[step + 1] = condition, addend, last
                return _FINISHED
        score = points * (8 + below(graph, 8)) * 16 // (2 + term_count(condition) + term_count(addend))
        if score > best:
            best, window.factors[step], window.addends[step] = score, condition, addend
    return _UNFINISHED if best else _STUCK


@subroutine
def decompose(graph: Graph, window: Window, most_ands: int, terms: int) -> int:
    """Fill `factors` and `addends`, so that the root is addends[0] + factors[0]·(addends[1] + ...) on CARE.

    Returns the number of ANDs, or -1 if the greedy search needs more than `most_ands`.
    """
    add_sum(window, TARGET, window.root_row, 0)
    window.addends[0] = as_sum(graph, window, TARGET, CARE, MOST_TERMS, window.divisor_count)
    if window.addends[0] != NO_SUM:
        return 0
    conditions = _list_conditions(graph, window, terms) if most_ands else 0
    for step in range(most_ands):
        outcome = _decide(graph, window, step, conditions, terms, step == most_ands - 1)
        if outcome == _STUCK:
            break
        if outcome == _FINISHED:
            _shorten(graph, window, step, terms)
            return step + 1
        _split(window, window.factors[step])
        add_sum(window, CARE, REST, 0)
        add_sum(window, TARGET, TARGET, window.addends[step])
    return -1


@subroutine
def _shorten(graph: Graph, window: Window, step: int, terms: int) -> None:
    """s + c·g is also (s + g) + ¬c·g. Take that form if it has fewer terms."""
    if not term_count(window.addends[step]):
        return
    addend = as_sum(graph, window, TARGET, REST, terms, 0)
    if addend != NO_SUM and term_count(addend) < term_count(window.addends[step]):
        add_sum(window, REMAINDER, TARGET, addend)
        last = as_sum(graph, window, REMAINDER, REGION, terms, window.divisor_count)
        before = term_count(window.addends[step]) + term_count(window.addends[step + 1])
        if last != NO_SUM and term_count(addend) + term_count(last) < before:
            window.factors[step] ^= 1
            window.addends[step], window.addends[step + 1] = addend, last
