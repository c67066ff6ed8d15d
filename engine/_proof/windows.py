"""The rule for windows: a node equals a literal for all values of the leaves of a cut, and is then replaced by it.

A polynomial of degree d is 0 everywhere if it is 0 wherever at most d variables are 1. So a window is evaluated on
those points, or on all, whichever are fewer.
"""

from typing import NamedTuple

import numpy as np

from thsynth._compiled import kernel
from thsynth._proof.contract import Poll
from thsynth._proof.graph import AND, FIRST, KIND, SECOND, XOR
from thsynth._proof.steps import Rewriting
from thsynth._values.errors import UndecidedError
from thsynth._values.integers import Integers

REPLACEMENT, _VISIT, _PLACE = range(3)
"""The columns of a node's marks: its literal or -1, the latest cone that held it, and its literal there."""

_MOST_WORK = 2.0**32  # operations on words, in one window
_NUMBERS_PER_POLL = 2**16
_WORDS = 16  # of points, evaluated together
_COUNTING = np.array([sum(1 << point for point in range(64) if point >> bit & 1) for bit in range(6)], np.uint64)
_ONES = np.uint64(2**64 - 1)


class Gates(NamedTuple):
    """A network's arrays."""

    is_and: Integers
    fanins: Integers
    roots: Integers


def check_rewriting(rewriting: Rewriting, poll: Poll) -> Gates:
    """Return what it ends as, which computes the same as its start."""
    start, added = rewriting.start, rewriting.fanins
    first = 1 + start.inputs
    nodes = np.zeros((first + len(start.fanins) + len(added), 3), np.int32)
    nodes[first:, :KIND] = np.concatenate((start.fanins, added))
    nodes[first:, KIND] = np.where(np.append(start.is_and, rewriting.is_and), AND, XOR)
    if (added < 0).any() or (nodes[first:, :KIND] >> 1 >= np.arange(first, len(nodes))[:, None]).any():
        raise UndecidedError("a gate reads a node that does not come before it")
    marks = check_windows(nodes, rewriting.windows, poll)
    inputs, roots = np.arange(1, first, dtype=np.int32), start.roots.copy()
    gates, is_whole = cone.for_steps(20 * len(nodes))(nodes, marks, inputs, roots)
    if not is_whole:
        raise UndecidedError("its replacements form a cycle")
    return Gates(gates[:, KIND] == AND, gates[:, :KIND], marks[roots >> 1, _PLACE] ^ roots & 1)


def check_windows(nodes: Integers, windows: Integers, poll: Poll) -> Integers:
    """Return the nodes' marks."""
    marks, position, windows = new_marks(len(nodes)), 0, windows.astype(np.int32)
    check_some = _check_some.for_steps(_steps(len(nodes), windows))
    while position < len(windows):
        poll()
        position, holds = check_some(nodes, marks, windows, position)
        if not holds:
            raise UndecidedError(f"the window at number {position} does not hold")
    return marks


def _steps(nodes: int, windows: Integers) -> int:
    """A guess at the work, from the first windows. Where there are more, it is large in any case."""
    steps, position = 300 * len(windows), 0
    while position + 1 < min(len(windows), _NUMBERS_PER_POLL):
        leaves, pairs = (max(int(count), 0) for count in windows[position : position + 2])
        steps, position = steps + (nodes << min(leaves, 20)) // 16, position + 2 + leaves + 2 * pairs
    return steps


def new_marks(size: int) -> Integers:
    return np.full((size, 3), (-1, 0, 0), np.int32)


@kernel
def _check_some(nodes: Integers, marks: Integers, windows: Integers, position: int) -> tuple[int, bool]:
    end, work = min(position + _NUMBERS_PER_POLL, len(windows)), 0.0
    while position < end and work < _MOST_WORK / 4:
        if position + 2 > len(windows) or windows[position] < 0 or windows[position + 1] < 0:
            return position, False
        middle = position + 2 + int(windows[position])
        after = middle + 2 * int(windows[position + 1])
        leaves, pairs = windows[position + 2 : middle], windows[middle:after].astype(np.int64)
        pairs[::2] *= 2
        if after > len(windows) or (leaves < 1).any() or (leaves >= len(nodes)).any():
            return position, False
        if (pairs < 0).any() or (pairs >= 2 * len(nodes)).any() or (pairs[::2] == 0).any():
            return position, False
        are_equal, spent = agree(nodes, marks, leaves, pairs.astype(np.int32), _MOST_WORK)
        if not are_equal:
            return position, False
        for pair in range(0, len(pairs), 2):
            marks[pairs[pair] >> 1, REPLACEMENT] = pairs[pair + 1]
        position, work = after, work + spent
    return position, True


@kernel
def cone(nodes: Integers, marks: Integers, leaves: Integers, roots: Integers) -> tuple[Integers, bool]:
    """The gates from the leaves to some literals, as a network. False if they reach another input, or a cycle."""
    visit, count = marks[0, _VISIT] + 1, 0
    marks[0, _VISIT], gates = visit, np.empty((32, 3), np.int32)
    for place in range(len(leaves)):
        marks[leaves[place], _VISIT], marks[leaves[place], _PLACE] = visit, 2 + 2 * place
    stack = [np.int64(root) >> 1 for root in roots]
    while stack:
        node = stack[-1]
        replacement = marks[node, REPLACEMENT]
        a, b = (nodes[node, FIRST], nodes[node, SECOND]) if replacement < 0 else (replacement, replacement)
        if marks[node, _VISIT] != visit:
            marks[node, _VISIT], marks[node, _PLACE] = visit, -1  # It is on the path until it has a place.
            if replacement < 0 and not nodes[node, KIND] & (XOR | AND):
                return gates[:0], False
            for operand in (np.int64(a) >> 1, np.int64(b) >> 1):
                if marks[operand, _VISIT] != visit:
                    stack.append(operand)
                elif marks[operand, _PLACE] < 0:
                    return gates[:0], False
        elif marks[stack.pop(), _PLACE] < 0:
            marks[node, _PLACE] = marks[a >> 1, _PLACE] ^ a & 1
            if replacement < 0:
                gates = np.concatenate((gates, gates)) if count == len(gates) else gates
                gates[count, FIRST], gates[count, SECOND] = marks[node, _PLACE], marks[b >> 1, _PLACE] ^ b & 1
                gates[count, KIND], count = nodes[node, KIND] & (XOR | AND), count + 1
                marks[node, _PLACE] = 2 * (len(leaves) + count)
    return gates[:count], True


@kernel
def agree(nodes: Integers, marks: Integers, leaves: Integers, pairs: Integers, most: float) -> tuple[bool, float]:
    """Whether each two literals are shown equal on this cut with at most so much work, and the work that it took."""
    gates, is_cut = cone(nodes, marks, leaves, pairs)
    size, spent = len(leaves), 8.0 * len(gates)
    degree, points = _degree(gates, size), 1.0
    for step in range(1, degree + 1):
        points = points * (size + step) / step
    is_counted = 2.0 ** min(size, 99) <= 8 * points
    points = 2.0**size if is_counted else points
    if not is_cut or size > 2**20 or points * (len(gates) + size) > 64 * most:
        return False, spent
    words = min(_WORDS, int(points + 63) // 64)
    values, ones = np.zeros((1 + size + len(gates), words), np.uint64), np.zeros(degree, np.int64)
    batch, has_more = 0, True
    while has_more:
        has_more = _count(values, size, batch) if is_counted else _list_light(values, size, ones)
        evaluate(values, gates, 1 + size)
        batch, spent = batch + 1, spent + words * len(values)
        for pair in range(0, len(pairs), 2):
            a, b = marks[pairs[pair] >> 1, _PLACE], marks[pairs[pair + 1] >> 1, _PLACE]
            expected = _ONES * np.uint64((a ^ b ^ pairs[pair] ^ pairs[pair + 1]) & 1)
            for word in range(words):
                if values[a >> 1, word] ^ values[b >> 1, word] != expected:
                    return False, spent
    return True, spent


@kernel
def evaluate(values: Integers, gates: Integers, first: int) -> None:
    """Fill in a row of words for each gate, from row `first` on. The rows of leaves stay as they are."""
    for gate in range(len(gates)):
        a, b, row = gates[gate, FIRST], gates[gate, SECOND], first + gate
        flip_a, flip_b = _ONES * np.uint64(a & 1), _ONES * np.uint64(b & 1)
        if gates[gate, KIND] & AND:
            for word in range(values.shape[1]):
                values[row, word] = (values[a >> 1, word] ^ flip_a) & (values[b >> 1, word] ^ flip_b)
        elif gates[gate, KIND] & XOR:
            for word in range(values.shape[1]):
                values[row, word] = values[a >> 1, word] ^ flip_a ^ values[b >> 1, word] ^ flip_b


@kernel
def _degree(gates: Integers, leaves: int) -> int:
    degrees = np.ones(1 + leaves + len(gates), np.int64)
    for gate in range(len(gates)):
        a, b = degrees[gates[gate, FIRST] >> 1], degrees[gates[gate, SECOND] >> 1]
        degrees[1 + leaves + gate] = min(a + b, 64) if gates[gate, KIND] == AND else max(a, b)
    return min(int(degrees.max()), leaves)


@kernel
def _count(values: Integers, leaves: int, batch: int) -> bool:
    """Give the leaves the next points of all, and say whether there are more."""
    words = values.shape[1]
    for leaf in range(leaves):
        for word in range(words):
            high = (batch * words + word) >> max(leaf - 6, 0) & 1
            values[1 + leaf, word] = _COUNTING[leaf] if leaf < 6 else _ONES * np.uint64(high)
    return bool(64 * words * (batch + 1) < 1 << leaves)


@kernel
def _list_light(values: Integers, leaves: int, ones: Integers) -> bool:
    """As `_count`, for the points whose leaves at 1 are a descending list. In that list, 0 stands for none."""
    values[: 1 + leaves] = 0
    for point in range(64 * values.shape[1]):
        for leaf in ones:
            values[leaf, point >> 6] |= np.uint64(leaf > 0) << np.uint64(point & 63)
        place = len(ones) - 1
        while place >= 0 and ones[place] == (ones[place - 1] if place else leaves):
            place -= 1
        if place < 0:
            return False
        ones[place] += 1
        ones[place + 1 :] = 0
    return True
