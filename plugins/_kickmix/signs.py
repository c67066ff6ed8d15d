"""The NEG instructions that give every branch the sign of the branch on which all outcomes are 0.

A right circuit leaves a sign that depends on its outcomes alone, so one input shows it. On a fixed input, each qubit
and bit is a literal in a graph of XORs and ANDs of the outcomes: twice a node, plus 1 for its complement. Node 0 is
false. The linear part of the sign comes from one pass backwards, and only the rest is multiplied out.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from thsynth import Circuit, LimitError
from thsynth.plugins._kickmix.instructions import (
    CSWAP,
    HAS_BIT,
    HMR,
    IF,
    INVERT,
    NEG,
    POP,
    PUSH,
    STORE1,
    SWAP,
    Flags,
    Instructions,
    Kinds,
    Numbers,
    R,
)
from thsynth.toolkit.kernels import kernel

Polynomial = frozenset[frozenset[int]]
"""A sum of products of outcomes, each of which goes by the index of its HMR."""

_XOR, _AND, _OUTCOME = 0, 1, 2
_FULL = -1
_INPUTS_TRIED = 4
_MOST_PRODUCTS = 2**24  # of two terms, while multiplying out


def with_exact_sign(program: Instructions, circuit: Circuit) -> Instructions:
    """The program is on the wires of the circuit."""
    if not (program.kinds == HMR).any():
        return program
    qubits, width = circuit.qubits, circuit.width
    bits = 1 + int(program.rows.max())  # no fewer than there are
    random, found = np.random.default_rng(0), Counter[Polynomial]()
    for attempt in range(_INPUTS_TRIED):
        start = np.zeros(width + bits, np.int32)
        start[:qubits] = random.integers(2, size=qubits) if attempt else 0
        for wire, value in circuit.signature.constants:
            start[wire] = value
        sign, is_clean = _sign(program, start, qubits, width)
        if is_clean and not sign:
            return program
        found.update([sign] * is_clean)
    # The inputs can disagree only under a promise, such as x < p, which some of them break.
    for sign, times in found.most_common(1):
        if times > 1 or len(found) == 1:
            return _negated(program, sign, bits)
    return program


def _sign(program: Instructions, start: Numbers, qubits: int, width: int) -> tuple[Polynomial, bool]:
    """The sign without its constant, and whether no claim plainly failed."""
    steps, room = 8 * len(program.kinds), 64 + len(program.kinds)
    while True:
        values, graph = start.copy(), np.empty((room, 3), np.int32)
        sign, claims_hold = _follow.for_steps(steps)(*program, width, values, graph)
        if graph[0, 0] != _FULL:
            break
        room *= 4
    is_term = np.zeros(graph[0, 0], bool)
    _spread.for_steps(len(is_term))(graph, sign >> 1, is_term)
    terms = _multiplied_out(graph, np.flatnonzero(is_term).tolist())
    return terms - {frozenset()}, bool(claims_hold) and not (values[qubits:width] == 1).any()


def _multiplied_out(graph: Numbers, terms: list[int]) -> Polynomial:
    """The sum of these nodes."""
    known: dict[int, Polynomial] = {0: frozenset()}
    waiting, work = list(terms), 0
    while waiting:
        operation, *fanins = graph[node := waiting[-1]].tolist()
        if node not in known and operation == _OUTCOME:
            known[node] = frozenset([frozenset(fanins[:1])])
        if node in known:
            waiting.pop()
        elif missing := [literal >> 1 for literal in fanins if literal >> 1 not in known]:
            waiting += missing
        else:
            first, second = (known[literal >> 1] ^ frozenset([frozenset[int]()] * (literal & 1)) for literal in fanins)
            work += len(first) * len(second) if operation == _AND else len(first) + len(second)
            if work > _MOST_PRODUCTS:
                raise LimitError(
                    f"the sign that the outcomes leave is past the limit of {_MOST_PRODUCTS:,} terms for kmx, which "
                    "has to undo it. Choose another format"
                )
            known[node] = first ^ second if operation == _XOR else _sum(a | b for a in first for b in second)
    return _sum(product for node in terms for product in known[node])


def _sum(products: Iterable[frozenset[int]]) -> Polynomial:
    return frozenset(product for product, times in Counter(products).items() if times % 2)


def _negated(program: Instructions, sign: Polynomial, bits: int) -> Instructions:
    """A single outcome gets its NEG at once. The factors of a product are copied to new bits, for the end."""
    products = sorted(sorted(product) for product in sign)
    factors = sorted({outcome for product in products if len(product) > 1 for outcome in product})
    copies, written, end = (
        dict(zip(factors, range(bits, bits + len(factors)), strict=True)),
        program.rows[:, 1],
        len(program.kinds),
    )
    extra = [(outcome + 1, INVERT, copy, written[outcome]) for outcome, copy in copies.items()]
    for *others, last in products:
        extra += [(end, PUSH, -1, copies[outcome]) for outcome in others]
        extra.append((end, NEG, -1, copies[last]) if others else (last + 1, NEG, -1, written[last]))
        extra += [(end, POP, -1, -1)] * len(others)
    places, kinds, targets, conditions = np.array(extra, np.int64).reshape(-1, 4).T
    rows = np.full((len(extra), 4), -1, np.int32)
    rows[:, 0], rows[:, IF] = targets, conditions
    return Instructions(np.insert(program.kinds, places, kinds), np.insert(program.rows, places, rows, axis=0))


@kernel
def _follow(kinds: Kinds, rows: Numbers, width: int, values: Numbers, graph: Numbers) -> tuple[int, bool]:
    """Run on `values`, the qubits and then the bits. Gives the sign, and whether no R met a 1.

    A block runs as though its condition held, and at its end the condition chooses between each new value and the old.
    An instruction with a condition is a block by itself. Row 0 of the graph counts its nodes.
    """
    graph[0, 0] = 1
    blocks = [(1, 0, 0, 0)]  # the condition, the sign before it, where its changes begin, and its number
    changes = [(0, 0, 0)]  # a slot, its old value, and the block that had changed it last
    changed_in = np.zeros(len(values), np.int32)
    sign, skipped, claims_hold = 0, 0, True
    for index in range(len(kinds)):
        kind, bit = int(kinds[index]), rows[index, IF]
        condition = int(values[width + bit]) if bit >= 0 else 1
        if skipped or not condition:
            skipped += (kind == PUSH) - (kind == POP)
            continue
        if kind == PUSH or condition != 1:
            blocks.append((condition, sign, len(changes), index + 1))
            sign = 0
        qubits = kind >> 4 & 3
        slot = other = -1  # those that change
        value = other_value = 0
        if kind & HAS_BIT:
            slot = width + int(rows[index, qubits])
            value = int(values[slot]) ^ 1 if kind == INVERT else int(kind == STORE1)
            if kind == HMR:
                value, other = _node(graph, _OUTCOME, index, 0), int(rows[index, 0])
                sign = _xor(graph, sign, _and(graph, value, int(values[other])))
        elif kind == R:
            slot = int(rows[index, 0])
            claims_hold &= values[slot] != 1
        elif qubits or kind == NEG:
            targets, product = kind & 0x0F, 1
            for place in range(qubits - targets):
                product = _and(graph, product, int(values[rows[index, place]]))
            if not targets:
                sign = _xor(graph, sign, product)
            elif product:
                slot = int(rows[index, qubits - 1])
                if kind in (SWAP, CSWAP):
                    other = int(rows[index, qubits - 2])
                    other_value = _choose(graph, product, int(values[slot]), int(values[other]))
                    value = _choose(graph, product, int(values[other]), int(values[slot]))
                else:
                    value = _xor(graph, int(values[slot]), product)
        for each, new in ((slot, value), (other, other_value)):
            if each >= 0:
                if changed_in[each] != blocks[-1][3]:
                    changes.append((each, int(values[each]), int(changed_in[each])))
                values[each], changed_in[each] = new, blocks[-1][3]
        if kind == POP or (kind != PUSH and condition != 1):
            condition, before, kept, _ = blocks.pop()
            sign = _xor(graph, before, _and(graph, condition, sign))
            for change in range(kept, len(changes)):
                each, old, earlier = changes[change]
                values[each], changed_in[each] = _choose(graph, condition, int(values[each]), old), blocks[-1][3]
                if earlier != blocks[-1][3]:  # The block around it has to know the old value too.
                    changes[kept], kept = changes[change], kept + 1
            del changes[kept:]
    return sign, claims_hold


@kernel
def _spread(graph: Numbers, root: int, is_term: Flags) -> None:
    """Mark the outcomes and ANDs whose sum is the root."""
    is_term[root] = True
    for node in range(root, 0, -1):
        if is_term[node] and graph[node, 0] == _XOR:
            is_term[node] = False
            is_term[graph[node, 1] >> 1] ^= True
            is_term[graph[node, 2] >> 1] ^= True
    is_term[0] = False


@kernel
def _choose(graph: Numbers, condition: int, new: int, old: int) -> int:
    return new if condition == 1 else _xor(graph, old, _and(graph, condition, _xor(graph, old, new)))


@kernel
def _xor(graph: Numbers, a: int, b: int) -> int:
    low, high = min(a, b), max(a, b)
    if low < 2 or low ^ high < 2:
        return low ^ high
    for side in (1, 2):
        if graph[high >> 1, 0] == _XOR and graph[high >> 1, side] == low & ~1:
            return int(graph[high >> 1, 3 - side]) ^ (low ^ high) & 1
    return _node(graph, _XOR, low & ~1, high & ~1) ^ (low ^ high) & 1


@kernel
def _and(graph: Numbers, a: int, b: int) -> int:
    low, high = min(a, b), max(a, b)
    if low in (1, high):
        return high
    return 0 if low in (0, high ^ 1) else _node(graph, _AND, low, high)


@kernel
def _node(graph: Numbers, operation: int, a: int, b: int) -> int:
    node = int(graph[0, 0])
    if node in (_FULL, len(graph)):
        graph[0, 0] = _FULL
        return 0
    graph[node, 0], graph[node, 1], graph[node, 2], graph[0, 0] = operation, a, b, node + 1
    return 2 * node
