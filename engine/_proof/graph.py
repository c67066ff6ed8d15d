"""The checker's own graph of XORs and ANDs, compiled. Equal sums are one node, and so are ANDs of one plane.

A literal is twice a node, plus 1 for its negation, and node 0 is the constant 0. Each node has a word: a hash for a
leaf or an AND, and the XOR of its operands' words for a sum. An equal word only suggests a twin, which is then proved
by expanding both. So chance costs time, and never truth.
"""

from typing import Any

import numpy as np

from thsynth._compiled import Kernel, subroutine
from thsynth._proof.contract import Poll
from thsynth._values.integers import Integers

FIRST, SECOND, KIND, WORD, COEFFICIENT = range(5)
"""The columns of a node. `classical` keeps in the last one what the node is multiplied by in the sign."""
XOR, AND, RANDOM, DATA, AT_ZERO = 1, 2, 4, 8, 16
"""The flags of a kind. A leaf is neither XOR nor AND. The next two say that a node reads an outcome, or a data wire.
The last is its value where all the leaves are 0."""
SIZE, _EXPANSIONS, _HEAP = range(3)

_FIRST_EXPANSIONS, _EXPANSIONS_PER_XOR = 10**8, 64
_MOST_TERMS = 2**20  # of a sum that is being expanded
_ITEMS_PER_POLL = 2**17
_STEPS_PER_ITEM = 25


class Graph:
    def __init__(self, poll: Poll) -> None:
        self.nodes, self.table = np.zeros((64, 5), np.int32), np.zeros(128, np.int32)
        self.counters = np.zeros(_HEAP + _MOST_TERMS, np.int64)
        self.counters[:_HEAP] = 1, _FIRST_EXPANSIONS
        self.poll = poll

    def __len__(self) -> int:
        return int(self.counters[SIZE])

    def leaves(self, count: int, flags: int) -> Integers:
        first = len(self)
        self.run(_add_leaves, count, flags)
        return 2 * np.arange(first, len(self), dtype=np.int32)

    def add(self, inputs: Integers, is_and: Integers, fanins: Integers, roots: Integers) -> Integers:
        """The literals of a network's roots, where its inputs are these literals."""
        image = np.concatenate(([0], inputs, np.zeros(len(fanins))), dtype=np.int32, casting="unsafe")
        self.run(_add_gates, len(fanins), is_and.copy(), fanins.astype(np.int32), image)
        return np.asarray(image[roots >> 1] ^ roots & 1)

    def sums(self, first: Integers, second: Integers) -> Integers:
        gates = 2 * np.arange(1, 1 + 2 * len(first)).reshape(2, -1).T
        roots = 2 * np.arange(len(first)) + 2 + 4 * len(first)
        return self.add(np.append(first, second), np.zeros(len(first), bool), gates, roots)

    def variation(self, literals: Integers) -> Integers:
        """For each, a literal that is 0 only if it does not depend on the data."""
        kinds = self.nodes[literals >> 1, KIND]
        return np.where(kinds & DATA, literals & ~1 | kinds // AT_ZERO, 0)

    def run(self, loop: Kernel[..., int], count: int, *arguments: Any) -> bool:
        """Call a kernel on the items up to `count`. It returns where it lacked room, or -1 to give up."""
        position, call = 0, loop.for_steps(_STEPS_PER_ITEM * count)
        while 0 <= position < count:
            self.poll()
            end = min(count, position + _ITEMS_PER_POLL)
            position = call(self.nodes, self.table, self.counters, position, end, *arguments)
            if 0 <= position < end:
                self.grow()
        return position >= 0

    def grow(self) -> None:
        old, size = self.nodes, len(self)
        self.nodes, self.table = np.zeros((2 * len(old), 5), np.int32), np.zeros(4 * len(old), np.int32)
        self.nodes[:size] = old[:size]
        _rehash.for_steps(_STEPS_PER_ITEM * size)(self.nodes, self.table, size)


@subroutine
def has_room(nodes: Integers, counters: Integers, gates: int) -> bool:
    """For so many gates, none of which makes more than 12 nodes."""
    return bool(counters[SIZE] + 12 * gates <= len(nodes))


@subroutine
def leaf(nodes: Integers, table: Integers, counters: Integers, flags: int) -> int:
    return _new_node(nodes, table, counters, 0, 0, flags, _hash(int(counters[SIZE]), 0))


@subroutine
def xor(nodes: Integers, table: Integers, counters: Integers, first: int, second: int) -> int:
    if first < 2 or second < 2 or first ^ second < 2:
        return first ^ second
    a, b, negated = first >> 1, second >> 1, (first ^ second) & 1
    word = int(nodes[a, WORD] ^ nodes[b, WORD])
    counters[_EXPANSIONS] += _EXPANSIONS_PER_XOR
    slot = word & len(table) - 1
    while table[slot]:
        twin = int(table[slot])
        if nodes[twin, WORD] == word and _cancel(nodes, counters, a, b, twin):
            return 2 * twin + negated
        slot = slot + 1 & len(table) - 1
    flags = (nodes[a, KIND] | nodes[b, KIND]) & (RANDOM | DATA) | (nodes[a, KIND] ^ nodes[b, KIND]) & AT_ZERO
    return _new_node(nodes, table, counters, 2 * a, 2 * b, XOR | int(flags), word) + negated


@subroutine
def and_(nodes: Integers, table: Integers, counters: Integers, first: int, second: int) -> int:
    if first < 2 or second < 2:
        return first * second
    if first ^ second < 2:
        return first if first == second else 0
    # ab, a(a+b), (a+1)b and their like differ by sums, so the word is that of the plane which the operands span.
    u, v = int(nodes[first >> 1, WORD]), int(nodes[second >> 1, WORD])
    word = _hash(min(u, v, u ^ v), max(u, v, u ^ v))
    slot = word & len(table) - 1
    while table[slot]:
        twin = int(table[slot])
        if nodes[twin, WORD] == word and nodes[twin, KIND] & AND:
            p, q = int(nodes[twin, FIRST]), int(nodes[twin, SECOND])
            one, other = _table_over(nodes, counters, first, p, q), _table_over(nodes, counters, second, p, q)
            if one and other:
                both = one & other  # Its polynomial has 1, p, q and pq where these sums of its bits are odd.
                by_p = both ^ both >> 1
                rest = xor(nodes, table, counters, p * (by_p & 1), q * ((both ^ both >> 2) & 1)) ^ both & 1
                return xor(nodes, table, counters, 2 * twin * ((by_p ^ by_p >> 2) & 1), rest)
        slot = slot + 1 & len(table) - 1
    a, b = int(nodes[first >> 1, KIND]) ^ AT_ZERO * (first & 1), int(nodes[second >> 1, KIND]) ^ AT_ZERO * (second & 1)
    return _new_node(nodes, table, counters, first, second, AND | (a | b) & (RANDOM | DATA) | a & b & AT_ZERO, word)


@subroutine
def _table_over(nodes: Integers, counters: Integers, literal: int, p: int, q: int) -> int:
    """Its truth table over p and q, if it is p, q or p + q, or the negation of one. Otherwise 0."""
    if literal ^ p < 2:
        return 0b1010 ^ 0b1111 * (literal ^ p)
    if literal ^ q < 2:
        return 0b1100 ^ 0b1111 * (literal ^ q)
    return 0b0110 ^ 0b1111 * ((literal ^ p ^ q) & 1) if _cancel(nodes, counters, literal >> 1, p >> 1, q >> 1) else 0


@subroutine
def _cancel(nodes: Integers, counters: Integers, a: int, b: int, c: int) -> bool:
    """Whether three nodes sum to 0. The two highest cancel if they are the same, or else the highest is expanded."""
    top, low = max(a, b, c), min(a, b, c)
    if nodes[top, KIND] & XOR and nodes[top, FIRST] == 2 * low and nodes[top, SECOND] == 2 * (a + b + c - top - low):
        return True
    heap, size = counters[_HEAP:], 3
    heap[0], heap[1], heap[2] = top, a + b + c - top - low, low
    while size:
        top, size = int(heap[0]), size - 1
        _sift(heap, size, 0, int(heap[size]))
        if size and heap[0] == top:
            size -= 1
            _sift(heap, size, 0, int(heap[size]))
        elif nodes[top, KIND] & XOR and counters[_EXPANSIONS] > 0 and size + 2 <= len(heap):
            counters[_EXPANSIONS] -= 1
            _sift(heap, size + 1, size, int(nodes[top, FIRST]) >> 1)
            _sift(heap, size + 2, size + 1, int(nodes[top, SECOND]) >> 1)
            size += 2
        else:
            return False
    return True


@subroutine
def _sift(heap: Integers, size: int, hole: int, node: int) -> None:
    """Fill a hole in a heap whose highest node is first."""
    while hole and heap[hole - 1 >> 1] < node:
        heap[hole], hole = heap[hole - 1 >> 1], hole - 1 >> 1
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += int(child + 1 < size and heap[child + 1] > heap[child])
        if heap[child] <= node:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = node


@subroutine
def _hash(a: int, b: int) -> int:
    mixed = a * 0x5BD1E995 + b * 0x1B873593
    mixed = ((mixed ^ mixed >> 29) & 0x7FFFFFFF) * 0x7FEB352D
    return (mixed ^ mixed >> 27) & 0x7FFFFFFF


@subroutine
def _new_node(nodes: Integers, table: Integers, counters: Integers, a: int, b: int, kind: int, word: int) -> int:
    node = int(counters[SIZE])
    counters[SIZE] += 1
    nodes[node, FIRST], nodes[node, SECOND], nodes[node, KIND], nodes[node, WORD] = min(a, b), max(a, b), kind, word
    _enter(table, node, word)
    return 2 * node


@subroutine
def _enter(table: Integers, node: int, word: int) -> None:
    slot = word & len(table) - 1
    while table[slot]:
        slot = slot + 1 & len(table) - 1
    table[slot] = node


@subroutine
def _rehash(nodes: Integers, table: Integers, size: int) -> None:
    for node in range(1, size):
        _enter(table, node, int(nodes[node, WORD]))


@subroutine
def _add_leaves(nodes: Integers, table: Integers, counters: Integers, begin: int, end: int, flags: int) -> int:
    for position in range(begin, end):
        if not has_room(nodes, counters, 1):
            return position
        leaf(nodes, table, counters, flags)
    return end


@subroutine
def _add_gates(
    nodes: Integers,
    table: Integers,
    counters: Integers,
    begin: int,
    end: int,
    is_and: Integers,
    fanins: Integers,
    image: Integers,
) -> int:
    for gate in range(begin, end):
        if not has_room(nodes, counters, 1):
            return gate
        a, b = int(fanins[gate, 0]), int(fanins[gate, 1])
        a, b = int(image[a >> 1]) ^ a & 1, int(image[b >> 1]) ^ b & 1
        literal = and_(nodes, table, counters, a, b) if is_and[gate] else xor(nodes, table, counters, a, b)
        image[len(image) - len(fanins) + gate] = literal
    return end
