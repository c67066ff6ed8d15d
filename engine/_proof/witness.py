"""Witness: why every circuit for a spec needs so many Toffolis, whatever its ancillas and measurements.

docs/lower-bound.md has the proof. Here a witness is checked, by counting.
"""

from typing import Literal

import attrs
import numpy as np

from thsynth._proof.contract import Poll
from thsynth._proof.following import follow
from thsynth._proof.graph import AND, DATA, FIRST, KIND, SECOND, XOR, Graph
from thsynth._values.circuit import Circuit
from thsynth._values.columns import Columns
from thsynth._values.errors import UndecidedError
from thsynth._values.function import Function
from thsynth._values.integers import Integers
from thsynth._values.permutation import Permutation
from thsynth._values.signature import BLANK
from thsynth._values.spec import Spec

_FIRST_PAIRS, _PAIRS_PER_VARIABLE = 100_000, 400  # that a diagram may combine


@attrs.frozen
class Witness:
    """Its *cube* is the inputs where the wires `free` take all values, and the others are at their constant or 0."""

    toffolis: int
    free: tuple[int, ...]
    """In the order of a decision diagram that stays small, from the bottom."""
    kind: Literal["output", "sign", "paulis"]
    """On the cube, `wire` ends at 1 an odd number of times; or no wire changes, and the sign is -1 an odd number of
    times; or the expectation of `paulis` has a large denominator."""
    wire: int | None = None
    paulis: tuple[int, ...] = ()
    """The masks x and z of a Pauli on the free wires before the operator, and those of one on all wires after it."""


def holds(witness: Witness, spec: Spec, columns: Columns | None, poll: Poll) -> bool:
    """`columns` are the spec's, if it has any. Raises UndecidedError if the count is too much work."""
    free, is_sign = witness.free, witness.kind == "sign"
    signature = spec.signature if isinstance(spec, Circuit) else BLANK
    constants, garbage = dict(signature.constants), signature.garbage
    inputs = set(range(spec.inputs if isinstance(spec, Function) and spec.use == "value" else spec.qubits))
    if len(inputs.difference(constants).intersection(free)) != len(free):
        return False
    if witness.kind == "paulis":
        return not garbage and columns is not None and _is_deep(witness, columns, constants)
    if isinstance(spec, Columns) or witness.toffolis > len(free) - 1 - is_sign:
        return False
    if garbage if is_sign else (witness.wire in garbage or witness.wire not in range(spec.qubits)):
        return False
    if isinstance(spec, Permutation) or (isinstance(spec, Function) and spec.values):
        return _is_odd_in_table(witness, spec)
    graph = Graph(poll)
    starts = np.array([constants.get(wire, 0) for wire in range(spec.qubits)], np.int32)
    starts[list(free)] = leaves = graph.leaves(len(free), DATA)
    ends, sign = _ends(graph, spec, starts)
    if is_sign and (ends != starts).any():
        return False
    return _Diagram(leaves).is_odd(graph.nodes, sign if is_sign else int(ends[witness.wire]))


def _cube(free: tuple[int, ...], qubits: int, start: int = 0) -> list[int]:
    states = [start]
    for wire in reversed(free):
        states += [state | 1 << qubits - 1 - wire for state in states]
    return states


def _is_deep(witness: Witness, columns: Columns, constants: dict[int, int]) -> bool:
    qubits, numerators, (x1, z1, x2, z2) = columns.qubits, columns.numerators(), witness.paulis
    states = _cube(witness.free, qubits, sum(value << qubits - 1 - wire for wire, value in constants.items()))
    if max(states) >= numerators.shape[1]:
        return False
    block = (numerators[:, states] & 2**32 - 1).astype(np.int64)  # Overflow keeps the low bits, which are enough.
    i, j = np.arange(2**qubits)[:, None], np.arange(len(states))
    signs = np.where((np.bitwise_count(i & z2) + np.bitwise_count(j & z1)) % 2, -1, 1)
    total = int((signs * block * block[i ^ x2, j ^ x1]).sum()) % 2**32
    twos = (total & -total).bit_length() - 1
    return total != 0 and witness.toffolis <= len(witness.free) + columns.sqrt2_exponent - twos


def _is_odd_in_table(witness: Witness, spec: Function | Permutation) -> bool:
    table, inputs = (spec.values or (), spec.inputs) if isinstance(spec, Function) else (spec.images, spec.qubits)
    is_phase = isinstance(spec, Function) and spec.use == "phase"
    if max(witness.free) >= inputs or is_phase != (witness.kind == "sign"):
        return False
    values = [table[state] for state in _cube(witness.free, inputs)]
    bit = 0 if is_phase else spec.qubits - 1 - (witness.wire or 0)
    return None not in values and sum(value >> bit & 1 for value in values if value) % 2 == 1


def _ends(graph: Graph, spec: Circuit | Function, starts: Integers) -> tuple[Integers, int]:
    """The literals of the data wires at the end, and that of the sign."""
    if isinstance(spec, Circuit):
        run = follow(graph, spec, starts, np.zeros(len(spec.signature.bits), np.int32))
        if run.turned.any():
            raise UndecidedError("it is not classical")
        return run.wires[: spec.qubits], run.sign
    network = spec.network
    assert network is not None
    values = graph.add(starts[: spec.inputs], network.is_and, network.fanins, network.roots)
    if spec.use == "phase":
        return starts, int(values[0])
    return np.append(starts[: spec.inputs], graph.sums(starts[spec.inputs :], values)), 0


class _Diagram:
    """A binary decision diagram, whose nodes 0 and 1 are the constants."""

    def __init__(self, leaves: Integers) -> None:
        self._levels = {leaf >> 1: level for level, leaf in enumerate(leaves.tolist(), 1)}
        self._nodes = [(0, 0, 0), (0, 1, 1)]  # a level, and the nodes that follow a 0 and a 1
        self._odd = [False, True]  # whether it is 1 on an odd number of the values of the variables up to its own
        self._unique: dict[tuple[int, int, int], int] = {}
        self._combined: dict[tuple[bool, int, int], int] = {}

    def is_odd(self, nodes: Integers, literal: int) -> bool:
        """Whether a literal of the graph is 1 an odd number of times, where every other leaf is 0."""
        image = {leaf: self._node(level, 0, 1) for leaf, level in self._levels.items()}
        pending = [literal >> 1]
        while pending:
            node = pending.pop()
            first, second, kind = (int(nodes[node, column]) for column in (FIRST, SECOND, KIND))
            if node in image or not kind & (XOR | AND):
                image.setdefault(node, 0)
            elif missing := [each >> 1 for each in (first, second) if each >> 1 not in image]:
                pending += [node, *missing]
            else:
                operands = (self._combine(False, image[each >> 1], each & 1) for each in (first, second))
                image[node] = self._combine(bool(kind & AND), *operands)
        return self._is_odd_at(len(self._levels), image[literal >> 1])  # The cube is even, so negation is no matter.

    def _is_odd_at(self, level: int, node: int) -> bool:
        """A variable that a node skips doubles its count."""
        return self._nodes[node][0] == level and self._odd[node]

    def _node(self, level: int, low: int, high: int) -> int:
        if low != high and (level, low, high) not in self._unique:
            self._unique[level, low, high] = len(self._nodes)
            self._nodes.append((level, low, high))
            self._odd.append(self._is_odd_at(level - 1, low) != self._is_odd_at(level - 1, high))
        return self._unique.get((level, low, high), low)

    def _combine(self, is_and: bool, first: int, second: int) -> int:
        known, pending = self._combined, [(is_and, first, second)]
        while pending:
            if (key := pending.pop()) in known:
                continue
            if len(known) > _FIRST_PAIRS + _PAIRS_PER_VARIABLE * len(self._levels):
                raise UndecidedError("its diagram is too large")
            a, b = sorted(key[1:])
            if a == b or a <= is_and:
                known[key] = (b if a else 0) if is_and else a ^ b
                continue
            level = max(self._nodes[a][0], self._nodes[b][0])
            halves = [self._nodes[each][1:] if self._nodes[each][0] == level else (each, each) for each in (a, b)]
            low, high = ((is_and, halves[0][side], halves[1][side]) for side in range(2))
            if low in known and high in known:
                known[key] = self._node(level, known[low], known[high])
            else:
                pending += [key, low, high]
        return known[is_and, first, second]
