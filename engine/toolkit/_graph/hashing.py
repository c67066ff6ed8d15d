"""The graph of XORs and ANDs, in which equal sums are one node, and so are ANDs that differ by sums of their operands.

Each leaf and AND has a random word, and each XOR the XOR of its operands' words. An equal word only suggests a twin,
which is then proved by expanding both. The expansions are rationed, so the time is linear in the gates, and a twin
whose proof is too long stays a node of its own. Literals are as in a Network.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import subroutine
from thsynth._values.network import Network

Numbers = NDArray[np.int32]
Codes = NDArray[np.uint8]
Flags = NDArray[np.bool_]

LEAF, XOR, AND = 0, 1, 2
NODES, _ENTRIES, _CREDIT, _HEAPED = 0, 1, 2, 3
_WORD_BITS, _EXPANSIONS_PER_XOR = 63, 32
_LONGEST_HEAP, _LEAST_ENTRIES = 2**16, 1000
ENTRIES_PER_AND = 4
"""The most that `and_` takes. `xor` takes one."""


class Graph(NamedTuple):
    kinds: Codes
    fanins: Numbers
    """Two literals for each node. Those of an XOR are not negated."""
    words: NDArray[np.int64]
    """Filled at random beforehand."""
    table: Numbers
    """Open addressing: each node by its word, and each AND again, as its negative, by its plane."""
    heap: Numbers
    counts: NDArray[np.int64]


def new_graph(leaves: int) -> Graph:
    """Its nodes are the constant and the leaves."""
    graph = _empty(_LEAST_ENTRIES + leaves)
    graph.counts[NODES] = 1 + leaves
    _enter_all.for_steps(leaves)(graph)
    return graph


def with_room(graph: Graph, entries: int) -> Graph:
    """The graph, or a larger copy, with room for so many more entries. A node takes one, and an AND two."""
    if (needed := graph.counts.item(_ENTRIES) + entries) <= len(graph.kinds):
        return graph
    nodes, larger = int(graph.counts[NODES]), _empty(needed)
    larger.kinds[:nodes], larger.words[:nodes] = graph.kinds[:nodes], graph.words[:nodes]
    larger.fanins[: 2 * nodes], larger.counts[:] = graph.fanins[: 2 * nodes], graph.counts
    _enter_all.for_steps(2 * nodes)(larger)
    return larger


def _empty(entries: int) -> Graph:
    size = 1 << entries.bit_length()
    words = np.random.default_rng(size).integers(1, 2**_WORD_BITS, size, np.int64)
    words[0] = 0
    fanins, table, heap = np.zeros(2 * size, np.int32), np.zeros(2 * size, np.int32), np.empty(_LONGEST_HEAP, np.int32)
    return Graph(np.zeros(size, np.uint8), fanins, words, table, heap, np.zeros(4, np.int64))


@subroutine
def has_room(graph: Graph, entries: int) -> bool:
    return bool(graph.counts[_ENTRIES] + entries <= len(graph.kinds))


@subroutine
def leaf(graph: Graph) -> int:
    node = _new_node(graph, LEAF, 0, 0)
    _enter(graph, graph.words[node], node)
    return 2 * node


@subroutine
def xor(graph: Graph, first: int, second: int) -> int:
    if first < 2 or second < 2 or first ^ second < 2:
        return first ^ second
    negated, low, high = (first ^ second) & 1, min(first, second) & ~1, max(first, second) & ~1
    if graph.kinds[high >> 1] == XOR:  # Most twins come from undoing a sum.
        for side in range(2):
            if graph.fanins[high + side] == low:
                return int(graph.fanins[high + 1 - side]) ^ negated
    graph.counts[_CREDIT] += _EXPANSIONS_PER_XOR
    word, mask = graph.words[low >> 1] ^ graph.words[high >> 1], len(graph.table) - 1
    slot = int(word) & mask
    while graph.table[slot] and (graph.table[slot] < 0 or graph.words[graph.table[slot]] != word):
        slot = slot + 1 & mask
    twin = 2 * int(graph.table[slot])
    if (twin or not word) and _cancel(graph, low, high, twin):
        return twin ^ negated
    node = _new_node(graph, XOR, first & ~1, second & ~1)
    graph.words[node], graph.table[slot] = word, node
    graph.counts[_ENTRIES] += 1
    return 2 * node ^ negated


@subroutine
def and_(graph: Graph, first: int, second: int) -> int:
    if first < 2 or second < 2:
        return first * second
    if first ^ second < 2:
        return first if first == second else 0
    twin = and_of_plane(graph, first, second)
    if twin:
        p, q = int(graph.fanins[twin]), int(graph.fanins[twin + 1])
        table = _table_over(graph, first, p, q) & _table_over(graph, second, p, q)
        if table:  # It is pq plus a sum of 1, p and q, which its values at 00, 01 and 10 give.
            constant = table & 1
            rest = xor(graph, p * (table >> 1 & 1 ^ constant), q * (table >> 2 & 1 ^ constant))
            return xor(graph, twin, rest) ^ constant
    node = _new_node(graph, AND, first, second)
    _enter(graph, graph.words[node], node)
    if not twin:
        _enter(graph, plane(graph, first, second), -node)
    return 2 * node


@subroutine
def add_gates(graph: Graph, is_and: Flags, fanins: Numbers, images: Numbers) -> None:
    """Copy a network's gates. `images` is to hold the literal of each of its nodes, and has those before the gates."""
    for gate in range(len(is_and)):
        first = int(images[fanins[gate, 0] >> 1] ^ fanins[gate, 0] & 1)
        second = int(images[fanins[gate, 1] >> 1] ^ fanins[gate, 1] & 1)
        images[gate - len(is_and)] = and_(graph, first, second) if is_and[gate] else xor(graph, first, second)


@subroutine
def and_of_plane(graph: Graph, first: int, second: int) -> int:
    """The literal of the AND whose operands seem to span the same plane as these, or 0."""
    key, mask = plane(graph, first, second), len(graph.table) - 1
    slot = key & mask
    while graph.table[slot]:
        literal = -2 * int(graph.table[slot])
        if literal > 0 and plane(graph, int(graph.fanins[literal]), int(graph.fanins[literal + 1])) == key:
            return literal
        slot = slot + 1 & mask
    return 0


@subroutine
def plane(graph: Graph, first: int, second: int) -> int:
    """A key that ab, a(a+b) and b(a+b) share."""
    u, v = int(graph.words[first >> 1]), int(graph.words[second >> 1])
    return min(u, v, u ^ v) ^ max(u, v, u ^ v) >> 17


@subroutine
def _table_over(graph: Graph, literal: int, p: int, q: int) -> int:
    """The truth table of a literal that is shown to be p, q or p+q, or the negation of one. Otherwise 0."""
    for choice in range(1, 4):
        first, second = p * (choice & 1), q * (choice >> 1)
        is_alike = graph.words[literal >> 1] == graph.words[first >> 1] ^ graph.words[second >> 1]
        if is_alike and _cancel(graph, literal & ~1, first & ~1, second & ~1):
            return 0b1010 * (choice & 1) ^ 0b1100 * (choice >> 1) ^ 0b1111 * ((literal ^ first ^ second) & 1)
    return 0


@subroutine
def _new_node(graph: Graph, kind: int, first: int, second: int) -> int:
    node = int(graph.counts[NODES])
    graph.counts[NODES] = node + 1
    graph.kinds[node], graph.fanins[2 * node], graph.fanins[2 * node + 1] = kind, first, second
    return node


@subroutine
def _enter(graph: Graph, key: int, entry: int) -> None:
    mask = len(graph.table) - 1
    slot = int(key) & mask
    while graph.table[slot]:
        slot = slot + 1 & mask
    graph.table[slot] = entry
    graph.counts[_ENTRIES] += 1


@subroutine
def _enter_all(graph: Graph) -> None:
    graph.counts[_ENTRIES] = 1
    for node in range(1, graph.counts[NODES]):
        _enter(graph, graph.words[node], node)
        if graph.kinds[node] == AND:
            _enter(graph, plane(graph, int(graph.fanins[2 * node]), int(graph.fanins[2 * node + 1])), -node)


@subroutine
def _cancel(graph: Graph, first: int, second: int, third: int) -> bool:
    """Whether these literals, none negated, are shown to sum to 0."""
    graph.counts[_HEAPED] = 0
    for literal in (first, second, third):
        _push(graph, literal)
    return _next_term(graph) == 0


@subroutine
def leaves_of(graph: Graph, literal: int, leaves: Numbers) -> int:
    """Write the nodes of the leaves that a literal sums, highest first. Gives their number, or -1 if that fails."""
    graph.counts[_HEAPED], graph.counts[_CREDIT] = 0, max(graph.counts[_CREDIT], _EXPANSIONS_PER_XOR * len(leaves))
    _push(graph, literal & ~1)
    for count in range(len(leaves)):
        leaves[count] = _next_term(graph) >> 1
        if not leaves[count] or graph.kinds[leaves[count]] != LEAF:
            return -1 if leaves[count] else count
    return -1


@subroutine
def _next_term(graph: Graph) -> int:
    """Take the highest term of the sum on the heap: a leaf, an AND, or 0 at the end.

    It is an XOR if the expansions run out, of which one call may spend half of those that are saved.
    """
    reserve = graph.counts[_CREDIT] // 2 - _EXPANSIONS_PER_XOR
    while graph.counts[_HEAPED]:
        highest = _pop(graph)
        if graph.counts[_HEAPED] and graph.heap[0] == highest:
            _pop(graph)
            continue
        is_affordable = graph.counts[_CREDIT] > reserve and graph.counts[_HEAPED] + 2 <= _LONGEST_HEAP
        if graph.kinds[highest >> 1] != XOR or not is_affordable:
            return highest
        graph.counts[_CREDIT] -= 1
        _push(graph, int(graph.fanins[highest]))
        _push(graph, int(graph.fanins[highest + 1]))
    return 0


@subroutine
def _push(graph: Graph, literal: int) -> None:
    if literal:
        heap, place = graph.heap, int(graph.counts[_HEAPED])
        graph.counts[_HEAPED] = place + 1
        while place and heap[place - 1 >> 1] < literal:
            heap[place], place = heap[place - 1 >> 1], place - 1 >> 1
        heap[place] = literal


@subroutine
def _pop(graph: Graph) -> int:
    heap, size = graph.heap, int(graph.counts[_HEAPED]) - 1
    graph.counts[_HEAPED] = size
    highest, last, place, child = int(heap[0]), heap[size], 0, 1
    while child < size:
        if child + 1 < size and heap[child + 1] > heap[child]:
            child += 1
        if heap[child] <= last:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = last
    return highest


def network_of(graph: Graph, inputs: int, outputs: Numbers, cancels: bool = False) -> Network:
    """The network that the outputs need. The first nodes are its inputs, and there is no other leaf.

    If it `cancels`, the way to a sum is forgotten: an AND that was added and later taken off is dropped too, which
    rests on random words, and each XOR has its older term first.
    """
    nodes = int(graph.counts[NODES])
    weights = np.zeros(nodes, np.int64)
    sent = np.random.default_rng(0).integers(1, 2**63, len(outputs), np.int64)
    (np.bitwise_xor if cancels else np.bitwise_or).at(weights, outputs >> 1, sent)
    image, is_and, fanins = np.zeros(nodes, np.int32), np.empty(nodes, bool), np.empty((nodes, 2), np.int32)
    _weigh.for_steps(nodes)(graph, weights, cancels)
    gates = _extract.for_steps(nodes)(graph, inputs, weights, cancels, image, is_and, fanins)
    return Network.from_arrays(inputs, is_and[:gates], fanins[:gates], image[outputs >> 1] ^ outputs & 1)


@subroutine
def _weigh(graph: Graph, weights: NDArray[np.int64], cancels: bool) -> None:
    """Each output and each operand of an AND sends a weight down through the XORs. 0 can stand for a node with none."""
    for node in range(len(weights) - 1, 0, -1):
        for side in range(2 if weights[node] and graph.kinds[node] != LEAF else 0):
            fanin = graph.fanins[2 * node + side] >> 1
            weight = weights[node] if graph.kinds[node] == XOR else graph.words[node] >> side
            weights[fanin] = weights[fanin] ^ weight if cancels else 1


@subroutine
def _extract(
    graph: Graph, inputs: int, weights: NDArray[np.int64], sorts: bool, image: Numbers, is_and: Flags, fanins: Numbers
) -> int:
    """Write the gates that have a weight, and the literal of each node. Gives the number of gates."""
    gates = 0
    for node in range(1, len(image)):
        first, second = graph.fanins[2 * node], graph.fanins[2 * node + 1]
        if sorts and graph.kinds[node] == XOR and first > second:
            first, second = second, first
        first, second = image[first >> 1] ^ first & 1, image[second >> 1] ^ second & 1
        if node <= inputs:
            image[node] = 2 * node
        elif weights[node] and graph.kinds[node] == XOR and (first == 0 or second == 0):
            image[node] = first ^ second
        elif weights[node]:
            is_and[gates], fanins[gates, 0], fanins[gates, 1] = graph.kinds[node] == AND, first, second
            gates += 1
            image[node] = 2 * (inputs + gates)
    return gates
