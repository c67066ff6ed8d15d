"""One pass of resubstitution: each gate in turn is rewritten in terms of nodes that are there anyway."""

import math
from typing import NamedTuple

from thsynth._compiled import lowest_bit, subroutine
from thsynth.toolkit._optimiser.decomposition import decompose
from thsynth.toolkit._optimiser.divisors import TERMS, list_divisors
from thsynth.toolkit._optimiser.graph import (
    CAPACITY,
    LOG_CAPACITY,
    Graph,
    add_gate,
    below,
    connect,
    replace,
    take_back,
    write,
)
from thsynth.toolkit._optimiser.window import (
    MOST_ANDS,
    MOST_TERMS,
    Window,
    choose_observers,
    find_care,
    grow_cut,
    mark_mffc,
    observer_index,
    simulate,
)

_FEW_LEAVES = 6  # whose tables are one word
_MOST_XORS_PER_AND = 8
_MOST_XORS_IN_A_TIE = 2
_XOR_WEIGHT, _SPREAD_WEIGHT = 2.5, 7.0  # in the Metropolis rule for ties
_ROOM = 4 * MOST_ANDS * MOST_TERMS  # more nodes, and more of the log, than one window takes


class Pass(NamedTuple):
    """How a pass draws its windows."""

    fewest_leaves: int
    most_leaves: int
    observers: int
    """The most gates of the root's fan-out that a window takes in, to find values of the root that do not matter."""
    terms: int
    """How many divisors may be summed freely."""
    ties: int
    """Whether a replacement that saves nothing is taken. Such moves lead to later savings."""


@subroutine
def _gate(graph: Graph, window: Window, is_and: int, first: int, second: int) -> int:
    """The literal of a gate. One that is in the window is used again, unless it may depend on the root."""
    if min(first, second) < 2:
        return first * second if is_and else first ^ second
    for row in range(2, window.divisor_rows):
        node = int(window.node[row])
        if graph.is_and[node] == is_and and not window.is_leaf[row] and row != window.root_row:
            for side in range(2):
                first_change, second_change = (
                    graph.fanin[2 * node + side] ^ first,
                    graph.fanin[2 * node + 1 - side] ^ second,
                )
                if first_change | second_change <= 1 - is_and:
                    return int(2 * node ^ first_change ^ second_change)
    return add_gate(graph, is_and, first, second)


@subroutine
def _build_sum(graph: Graph, window: Window, total: int) -> int:
    literal, terms = 2 * int(window.node[total >> MOST_TERMS]), total & TERMS & ~1
    # Two ANDs can only merge once their sum is a node, so it is usual to add them first.
    early = terms & (window.and_terms if below(graph, 4) else below(graph, 1 << 30))
    for bits in (early, terms ^ early):
        while bits:
            literal = _gate(graph, window, 0, literal, 2 * window.node[window.divisors[lowest_bit(bits)]])
            bits &= bits - 1
    return literal ^ total & 1


@subroutine
def _build(graph: Graph, window: Window, ands: int) -> int:
    literal = _build_sum(graph, window, window.addends[ands])
    for step in range(ands - 1, -1, -1):
        literal = _gate(graph, window, 1, literal, _build_sum(graph, window, window.factors[step]))
        literal = _gate(graph, window, 0, literal, _build_sum(graph, window, window.addends[step]))
    window.work += 100 + 4 * (ands + 1) * window.divisor_rows
    return literal


@subroutine
def _spread(graph: Graph, window: Window, first_new: int) -> float:
    """The rise in the sum of the logarithms of the fan-outs. It falls as gates leave little-read nodes for others."""
    ratio = 1.0
    for row in range(2, window.root_row):
        references = graph.references[window.node[row]]
        if 0 < window.uses[row] < references:
            ratio *= (references - window.uses[row]) / references
    for edge in range(2 * first_new, 2 * graph.nodes):
        references = graph.references[graph.fanin[edge] >> 1]
        if references > 1:
            ratio *= references / (references - 1)
    return math.log(ratio)


@subroutine
def _is_worth(graph: Graph, window: Window, literal: int, first_new: int, settings: Pass) -> bool:
    """Whether to replace the root by a literal, for which the nodes from `first_new` on were made."""
    root, node = window.observers[0], literal >> 1
    if node == first_new and graph.is_and[node] == graph.is_and[root]:
        signs = 1 - graph.is_and[root]
        old, new = graph.fanin[2 * root] | signs, graph.fanin[2 * node] | signs
        old_other, new_other = graph.fanin[2 * root + 1] | signs, graph.fanin[2 * node + 1] | signs
        if (old == new and old_other == new_other) or (old == new_other and old_other == new):
            return False
    graph.references[node] += 1
    mark_mffc(graph, window, CAPACITY)
    ands, xors = window.freed_ands, window.freed_xors
    for row in range(2, window.root_row):
        leaf = window.node[row]
        if window.is_leaf[row] and leaf >= graph.first_gate and window.uses[row] == graph.references[leaf]:
            ands += graph.is_and[leaf]
            xors += 1 - graph.is_and[leaf]
    graph.references[node] -= 1
    for new in range(first_new, graph.nodes):
        ands -= graph.is_and[new]
        xors -= 1 - graph.is_and[new]
    if ands:
        return bool(ands > 0 and xors + _MOST_XORS_PER_AND * ands >= 0)
    if not settings.ties or xors < -_MOST_XORS_IN_A_TIE:
        return bool(xors > 0)
    rise = _SPREAD_WEIGHT * _spread(graph, window, first_new) - _XOR_WEIGHT * xors
    return below(graph, 2**20) < 2**20 * math.exp(-rise)


@subroutine
def _commit(graph: Graph, window: Window, literal: int) -> None:
    """Copy the observers onto the root's replacement, and replace those that are read from outside."""
    window.copies[0], exits = literal, window.is_exit[0]
    for index in range(1, window.observer_count):
        node = window.observers[index]
        first, second = graph.fanin[2 * node], graph.fanin[2 * node + 1]
        first_index, second_index = observer_index(window, first >> 1), observer_index(window, second >> 1)
        if first_index >= 0:
            first = window.copies[first_index] ^ first & 1
        if second_index >= 0:
            second = window.copies[second_index] ^ second & 1
        window.copies[index] = add_gate(graph, graph.is_and[node], first, second)
        exits += window.is_exit[index]
    write(graph, window.leaf_count)
    write(graph, exits)
    for index in range(window.leaf_count):
        write(graph, window.leaves[index])
    for index in range(window.observer_count):
        if window.is_exit[index]:
            write(graph, window.observers[index])
            write(graph, window.copies[index])
            replace(graph, window.observers[index], window.copies[index])


@subroutine
def resubstitute(graph: Graph, window: Window, settings: Pass, most_work: int) -> None:
    """Visit the gates in order, until the work or the room runs out. Their fan-outs are not yet linked."""
    for edge in range(2 * graph.first_gate, 2 * graph.nodes):
        connect(graph, edge, graph.fanin[edge])
    for root in range(graph.first_gate, graph.nodes):
        if window.work > most_work or graph.nodes + _ROOM > CAPACITY or graph.logged + _ROOM > LOG_CAPACITY:
            break
        if not graph.references[root]:
            continue
        leaves = settings.fewest_leaves + below(graph, settings.most_leaves - settings.fewest_leaves + 1)
        first, second = graph.fanin[2 * root] >> 1, graph.fanin[2 * root + 1] >> 1
        frees_little = not graph.is_and[root] and min(graph.references[first], graph.references[second]) > 1
        choose_observers(graph, window, root, 0 if frees_little else below(graph, settings.observers + 1))
        grow_cut(graph, window, min(leaves, _FEW_LEAVES) if frees_little else leaves)
        simulate(graph, window)
        find_care(graph, window)
        mark_mffc(graph, window, MOST_ANDS if not settings.ties or below(graph, 2) else 1 + below(graph, 4))
        list_divisors(graph, window)
        window.work += 300
        ands = decompose(graph, window, max(window.freed_ands - 1 + settings.ties, 0), settings.terms)
        if ands >= 0:
            first_new = graph.nodes
            literal = _build(graph, window, ands)
            if _is_worth(graph, window, literal, first_new, settings):
                _commit(graph, window, literal)
            else:
                take_back(graph, first_new)
