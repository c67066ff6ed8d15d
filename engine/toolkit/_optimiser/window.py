"""The window around a gate, its root: a cut, and the truth table over the cut's leaves of each node in reach.

Each node has a row. First come the root's cone and the root, then other nodes that depend on the cone's leaves alone,
and last what it takes to compute the observers: gates in the root's fan-out that may hide a change of its value.
"""

import functools
import random
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import subroutine
from thsynth.toolkit._optimiser.graph import CAPACITY, Graph, below

MOST_LEAVES = 16
MOST_OBSERVERS = MOST_LEAVES - 2  # each may add a leaf to the two of the root
MOST_ANDS = 12  # in one replacement
MOST_TERMS = 48  # the divisors of which any sum can be formed
_MOST_INNER = 100
_MOST_DIVISORS = 200
_MOST_FANOUTS = 24  # that are followed from one node
_ROWS = _MOST_DIVISORS + _MOST_INNER + MOST_LEAVES + 2 * MOST_OBSERVERS
_WORDS = 2**MOST_LEAVES // 64

ZERO, ONE = 0, 1
CARE, TARGET, REGION, REST, REMAINDER = range(_ROWS, _ROWS + 5)
_FLIPPED = _ROWS + 5
_UNPLACED, _UNPLACED_LEAF = -1, -2

Window: TypeAlias = Any
WINDOW = np.dtype(
    [
        ("work", np.int64),  # an estimate of the time taken, in units of a nanosecond or two
        ("stamp", np.int64),
        ("words", np.int64),
        ("rows", np.int64),
        ("root_row", np.int64),
        ("divisor_rows", np.int64),  # no row below this depends on the root
        ("leaf_count", np.int64),
        ("observer_count", np.int64),
        ("divisor_count", np.int64),
        ("freed_ands", np.int64),
        ("freed_xors", np.int64),
        ("freed_terms", np.int64),  # a mask of the divisors that are XORs and go with the root, unless they are used
        ("and_terms", np.int64),
        ("variables", np.int64, (MOST_LEAVES, _WORDS)),
        ("tables", np.int64, (_FLIPPED + MOST_OBSERVERS + 1, _WORDS + 8)),  # padded, to spread rows over the cache
        ("leaves", np.int64, MOST_LEAVES + 2),
        ("distance", np.int64, MOST_LEAVES + 2),  # of each leaf from the root
        ("observers", np.int64, MOST_OBSERVERS + 1),  # the root, then the others, each after those that it reads
        ("is_exit", np.int64, MOST_OBSERVERS + 1),  # whether anything but an observer reads it
        ("copies", np.int64, MOST_OBSERVERS + 1),
        ("node", np.int64, _ROWS),
        ("is_leaf", np.int64, _ROWS),
        ("is_freed", np.int64, _ROWS),
        ("is_listed", np.int64, _ROWS),
        ("uses", np.int64, _ROWS),
        ("divisors", np.int64, _ROWS),  # rows, the nearest first
        ("conditions", np.int64, 2 * _ROWS),
        ("values", np.int64, MOST_TERMS),
        ("combinations", np.int64, MOST_TERMS),
        ("factors", np.int64, MOST_ANDS + 1),
        ("addends", np.int64, MOST_ANDS + 1),
        ("seen", np.int32, CAPACITY),  # by node: the stamp of the last window that held it
        ("row", np.int32, CAPACITY),
    ],
    align=True,
)


@functools.cache
def variables() -> NDArray[np.int64]:
    """The leaves' tables. The first 2^k points are all values of k leaves, mixed so that any word is a fair sample."""
    rng, points = random.Random(0), np.arange(2**MOST_LEAVES)
    noise = np.frombuffer(rng.randbytes(2**MOST_LEAVES), np.uint8) & 1
    bits = [(points >> leaf & 1) ^ noise[2**leaf + points % 2**leaf] for leaf in range(MOST_LEAVES)]
    return np.packbits(bits, axis=1, bitorder="little").view("<i8")


@subroutine
def observer_index(window: Window, node: int) -> int:
    for index in range(window.observer_count):
        if window.observers[index] == node:
            return index
    return -1


@subroutine
def choose_observers(graph: Graph, window: Window, root: int, most: int) -> None:
    """Take in all the fan-outs of the root, and then of others that were taken, while they fit."""
    window.observers[0], window.observer_count = root, 1
    index = 0
    while index < window.observer_count:
        node, before = window.observers[index], window.observer_count
        if before + graph.references[node] <= most + 1:
            edge, fanouts = graph.first_fanout[node], 0
            while edge:
                if observer_index(window, edge >> 1) < 0:
                    window.observers[window.observer_count] = edge >> 1
                    window.observer_count += 1
                edge, fanouts = graph.next_fanout[edge], fanouts + 1
            if fanouts < graph.references[node]:
                window.observer_count = before
        index += 1


@subroutine
def _add_leaves(graph: Graph, window: Window, gate: int, distance: int) -> None:
    for edge in range(2 * gate, 2 * gate + 2):
        node = graph.fanin[edge] >> 1
        if window.seen[node] != window.stamp:
            window.seen[node], window.row[node] = window.stamp, _UNPLACED
            window.leaves[window.leaf_count], window.distance[window.leaf_count] = node, distance
            window.leaf_count += 1


@subroutine
def grow_cut(graph: Graph, window: Window, most: int) -> None:
    """A random cut under the observers, of about `most` leaves. It prefers near gates that add few leaves."""
    window.stamp += 1
    window.seen[0], window.row[0], window.leaf_count = window.stamp, ZERO, 0
    for index in range(window.observer_count):
        window.seen[window.observers[index]], window.row[window.observers[index]] = window.stamp, _UNPLACED
    for index in range(window.observer_count):
        _add_leaves(graph, window, window.observers[index], 0)
    breadth = 2 + below(graph, 4)
    for _ in range(min(6 * most, _MOST_INNER)):
        best, lowest = -1, 1 << 30
        for index in range(window.leaf_count):
            node = window.leaves[index]
            if node >= graph.first_gate:
                added = int(window.seen[graph.fanin[2 * node] >> 1] != window.stamp) - 1
                added += int(window.seen[graph.fanin[2 * node + 1] >> 1] != window.stamp)
                if added <= 0 or window.leaf_count < most:
                    score = 12 * added + breadth * window.distance[index] + min(graph.references[node], 4)
                    score += below(graph, 8)
                    if score < lowest:
                        best, lowest = index, score
        window.work += 20 + 6 * window.leaf_count
        if best < 0:
            break
        node, distance = window.leaves[best], window.distance[best]
        window.leaf_count -= 1
        window.leaves[best], window.distance[best] = (
            window.leaves[window.leaf_count],
            window.distance[window.leaf_count],
        )
        _add_leaves(graph, window, node, distance + 1)
    for index in range(window.leaf_count):
        window.row[window.leaves[index]] = _UNPLACED_LEAF - index
    window.words = 1 << max(window.leaf_count - 6, 0)


@subroutine
def _compute(graph: Graph, window: Window, gate: int, row: int, first_row: int, second_row: int) -> None:
    first_sign, second_sign = -np.int64(graph.fanin[2 * gate] & 1), -np.int64(graph.fanin[2 * gate + 1] & 1)
    table, first, second = window.tables[row], window.tables[first_row], window.tables[second_row]
    if graph.is_and[gate]:
        for word in range(window.words):
            table[word] = (first[word] ^ first_sign) & (second[word] ^ second_sign)
    else:
        for word in range(window.words):
            table[word] = first[word] ^ second[word] ^ first_sign ^ second_sign
    window.work += 25 + window.words // 3


@subroutine
def _place(graph: Graph, window: Window, node: int) -> None:
    """Give the next row to a leaf, or to a gate whose fanins have rows."""
    row, leaf = window.rows, _UNPLACED_LEAF - window.row[node]
    window.rows += 1
    window.row[node], window.node[row], window.is_leaf[row] = row, node, leaf >= 0
    if leaf >= 0:
        for word in range(window.words):
            window.tables[row, word] = window.variables[leaf, word]
    else:
        first, second = graph.fanin[2 * node] >> 1, graph.fanin[2 * node + 1] >> 1
        _compute(graph, window, node, row, window.row[first], window.row[second])


@subroutine
def _place_cone(graph: Graph, window: Window, top: int) -> None:
    graph.stack[0], height = top, int(window.row[top] < 0)
    while height:
        node = graph.stack[height - 1]
        first, second = graph.fanin[2 * node] >> 1, graph.fanin[2 * node + 1] >> 1
        if window.row[node] == _UNPLACED and min(window.row[first], window.row[second]) < 0:
            graph.stack[height] = first if window.row[first] < 0 else second
            height += 1
        else:
            _place(graph, window, node)
            height -= 1


@subroutine
def simulate(graph: Graph, window: Window) -> None:
    """Fill the rows, up to the last divisor."""
    root, window.rows = window.observers[0], 2
    _place_cone(graph, window, root)
    window.root_row = window.rows - 1
    row = 2
    while row < window.rows < _MOST_DIVISORS:
        edge = graph.first_fanout[window.node[row]] if row != window.root_row else 0
        for _ in range(_MOST_FANOUTS):
            if not edge or window.rows == _MOST_DIVISORS:
                break
            gate, other = edge >> 1, graph.fanin[edge ^ 1] >> 1
            if window.seen[other] == window.stamp and window.row[other] >= 0 and other != root:
                if window.seen[gate] != window.stamp:
                    window.seen[gate], window.row[gate] = window.stamp, _UNPLACED
                if window.row[gate] == _UNPLACED:
                    _place(graph, window, gate)
            edge = graph.next_fanout[edge]
            window.work += 5
        row += 1
    window.divisor_rows = window.rows


@subroutine
def find_care(graph: Graph, window: Window) -> None:
    """Set CARE to the points at which flipping the root shows outside the observers."""
    for index in range(1, window.observer_count):
        _place_cone(graph, window, window.observers[index])
        place, node = index, window.observers[index]
        while window.row[window.observers[place - 1]] > window.row[node]:
            window.observers[place] = window.observers[place - 1]
            place -= 1
        window.observers[place] = node
    for word in range(window.words):
        window.tables[CARE, word] = 0
        window.tables[_FLIPPED, word] = ~window.tables[window.root_row, word]
    for index in range(window.observer_count):
        node = window.observers[index]
        if index:
            first, second = graph.fanin[2 * node] >> 1, graph.fanin[2 * node + 1] >> 1
            first_index, second_index = observer_index(window, first), observer_index(window, second)
            first_row = _FLIPPED + first_index if first_index >= 0 else window.row[first]
            second_row = _FLIPPED + second_index if second_index >= 0 else window.row[second]
            _compute(graph, window, node, _FLIPPED + index, first_row, second_row)
        outside = graph.references[node]
        for later in range(index + 1, window.observer_count):
            for edge in range(2 * window.observers[later], 2 * window.observers[later] + 2):
                outside -= graph.fanin[edge] >> 1 == node
        window.is_exit[index] = outside > 0
        if outside:
            care, before, after = window.tables[CARE], window.tables[window.row[node]], window.tables[_FLIPPED + index]
            for word in range(window.words):
                care[word] |= before[word] ^ after[word]


@subroutine
def mark_mffc(graph: Graph, window: Window, most_ands: int) -> None:
    """Mark and count the top of the root's maximum fanout-free cone: the gates that only the root needs."""
    window.freed_ands = window.freed_xors = 0
    for row in range(window.divisor_rows):
        window.uses[row] = window.is_freed[row] = 0
    for row in range(window.root_row, ONE, -1):
        node = window.node[row]
        if row != window.root_row and (window.uses[row] < graph.references[node] or window.is_leaf[row]):
            continue
        if graph.is_and[node] and window.freed_ands == most_ands:
            continue
        window.is_freed[row] = 1
        window.freed_ands += graph.is_and[node]
        window.freed_xors += 1 - graph.is_and[node]
        window.uses[window.row[graph.fanin[2 * node] >> 1]] += 1
        window.uses[window.row[graph.fanin[2 * node + 1] >> 1]] += 1
