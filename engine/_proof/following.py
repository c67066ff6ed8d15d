"""Follow a classical circuit once, so that each wire and bit is a literal of the graph.

A circuit is classical if, with each H put off, it takes basis states to signed basis states, and measures only in the
X basis. Measuring a wire v with outcome m adds m·v to the sign, and a correction adds m·ab. So the sign is kept as a
coefficient for each node that gates were conditioned on.

The gates under a condition are followed as if it held. At its end, whatever they changed becomes a choice between the
old value and the new. So a block that only mends the sign leaves no trace of its condition on the wires.
"""

from typing import NamedTuple

import numpy as np

from thsynth._compiled import subroutine
from thsynth._proof.graph import (
    AND,
    AT_ZERO,
    COEFFICIENT,
    FIRST,
    KIND,
    RANDOM,
    SECOND,
    XOR,
    Graph,
    and_,
    has_room,
    leaf,
    xor,
)
from thsynth._values.circuit import Circuit
from thsynth._values.errors import UndecidedError
from thsynth._values.gate import GATES
from thsynth._values.gate_arrays import CODES
from thsynth._values.integers import Integers

_H, _K, _MEASURE, _STORE, _ZERO = (CODES[name] for name in ("h", "k", "measure", "store", "zero"))
_BIT_X, _BIT_RESET, _WHEN, _DONE = (CODES[name] for name in ("bit_x", "bit_reset", "when", "done"))
_IS_CORRECTION = np.array([kind.roles[0] == "outcome" for kind in GATES.values()])
_IS_TARGET = np.array([[role == "target" for role in (*kind.roles, "", "")[:3]] for kind in GATES.values()])

# A wire has three cells: its value, whether an H waits on it, and its latest outcome. The bits' cells come after.
_WAITING, _OUTCOME = 1, 2
_VALUE, _OWNER = 0, 1  # of a cell. The owner is the block in whose journal its old value stands
_GUARD, _CONDITION, _JOURNAL, _NAME = range(4)  # of a block. The guard is the AND of all the conditions around it
_DEPTH, _ENTRIES = range(2)


class FinalState(NamedTuple):
    """The sign is `sign`, plus the product of each of `conditions` and its signal."""

    wires: Integers
    turned: Integers
    """Which wires end with an H."""
    bits: Integers
    sign: int
    conditions: Integers
    """Outcomes, and products of them."""
    signals: Integers
    claims: Integers
    """For each gate, what it claims to be 0."""


def follow(graph: Graph, circuit: Circuit, data: Integers, inputs: Integers) -> FinalState:
    """From these literals on the data wires and the classical inputs. Raises UndecidedError if it is not classical."""
    codes, width = circuit.codes, 3 * circuit.width
    cells = np.zeros((width + circuit.bits, 2), np.int32)
    values = cells[:, _VALUE]
    values[: 3 * circuit.qubits : 3], values[width:][list(circuit.signature.bits)] = data, inputs
    brackets = codes[(codes == _WHEN) | (codes == _DONE)]
    depth = int(np.cumsum(np.where(brackets == _WHEN, 1, -1)).max(initial=0))
    blocks = np.zeros((depth + 1, 4), np.int32)
    journal = np.empty((min(3 * len(codes), depth * len(cells)), 3), np.int32)  # A gate writes up to three cells.
    blocks[0, _GUARD] = 1
    claims = np.zeros(len(codes) * (_ZERO in codes), np.int32)
    state = (cells, width, blocks, journal, np.zeros(2, np.int64), claims)
    if (
        not graph.run(_follow, len(codes), codes, circuit.operands, *state)
        or values[_WAITING:width:3][len(data) :].any()
    ):
        raise UndecidedError("it is not classical")
    graph.run(_push_down, len(graph), len(graph))
    coefficients = graph.nodes[: len(graph), COEFFICIENT]
    sign, conditions = int(coefficients[0]), np.flatnonzero(coefficients[1:]) + 1
    signals = coefficients[conditions]
    coefficients[conditions] = coefficients[0] = 0
    return FinalState(values[:width:3], values[_WAITING:width:3], values[width:], sign, 2 * conditions, signals, claims)


@subroutine
def _follow(
    nodes: Integers,
    table: Integers,
    counters: Integers,
    begin: int,
    end: int,
    codes: Integers,
    operands: Integers,
    cells: Integers,
    bits: int,
    blocks: Integers,
    journal: Integers,
    tops: Integers,
    claims: Integers,
) -> int:
    for gate in range(begin, end):
        code, a, b, block = codes[gate], int(operands[gate, 0]), int(operands[gate, 1]), int(tops[_DEPTH])
        if not has_room(nodes, counters, 2 + (tops[_ENTRIES] if code == _DONE else 0)):
            return gate
        guard, cell, value = int(blocks[block, _GUARD]), -1, 0
        if code in (_H, _K):
            if code == _K:
                _write(cells, blocks, journal, tops, 3 * b + _WAITING, int(cells[3 * b + _WAITING, _VALUE]) ^ 1)
            cell, value = 3 * a + _WAITING, int(cells[3 * a + _WAITING, _VALUE]) ^ 1
        elif code == _MEASURE:
            if not cells[3 * a + _WAITING, _VALUE]:
                return -1
            cell, value = 3 * a, leaf(nodes, table, counters, RANDOM)
            _add_to_sign(nodes, table, counters, and_(nodes, table, counters, guard, value), int(cells[cell, _VALUE]))
            _write(cells, blocks, journal, tops, cell + _WAITING, 0)
            _write(cells, blocks, journal, tops, cell + _OUTCOME, value)
        elif code == _STORE:
            cell, value = bits + b, int(cells[3 * a + _OUTCOME, _VALUE])
        elif code in (_BIT_X, _BIT_RESET):
            cell, value = bits + a, int(cells[bits + a, _VALUE]) ^ 1 if code == _BIT_X else 0
        elif code == _ZERO:
            if cells[3 * a + _WAITING, _VALUE]:
                return -1
            claims[gate] = and_(nodes, table, counters, guard, int(cells[3 * a, _VALUE]))
        elif code == _WHEN:
            condition, block = int(cells[bits + a, _VALUE]), block + 1
            blocks[block, _GUARD], blocks[block, _CONDITION] = and_(nodes, table, counters, guard, condition), condition
            blocks[block, _JOURNAL], blocks[block, _NAME], tops[_DEPTH] = tops[_ENTRIES], gate + 1, block
        elif code == _DONE:
            if not _end_block(nodes, table, counters, cells, bits, blocks, journal, tops):
                return -1
        else:  # A flip, or a sign. Under a waiting H a target is a control, and a control is a target.
            is_correction = _IS_CORRECTION[code]
            condition, product = int(cells[3 * a + _OUTCOME, _VALUE]) if is_correction else 1, 1
            for place in range(1 if is_correction else 0, 3):
                wire = 3 * int(operands[gate, place])
                if wire < 0:
                    break
                if _IS_TARGET[code, place] != (cells[wire + _WAITING, _VALUE] == 1):
                    if cell >= 0:
                        return -1
                    cell = wire
                elif cells[wire, _VALUE] != condition:  # A wire that holds the condition is 1 wherever the gate acts.
                    product = and_(nodes, table, counters, product, int(cells[wire, _VALUE]))
            if cell < 0:
                _add_to_sign(nodes, table, counters, and_(nodes, table, counters, guard, condition), product)
            else:
                change = and_(nodes, table, counters, condition, product) if is_correction else product
                value = xor(nodes, table, counters, int(cells[cell, _VALUE]), change)
        if block and cell >= 0:
            _write(cells, blocks, journal, tops, cell, value)
        elif cell >= 0:
            cells[cell, _VALUE] = value
    return end


@subroutine
def _write(cells: Integers, blocks: Integers, journal: Integers, tops: Integers, cell: int, value: int) -> None:
    name = blocks[tops[_DEPTH], _NAME]
    if cells[cell, _OWNER] != name:
        entry = tops[_ENTRIES]
        journal[entry, 0], journal[entry, 1], journal[entry, 2] = cell, cells[cell, _VALUE], cells[cell, _OWNER]
        cells[cell, _OWNER], tops[_ENTRIES] = name, entry + 1
    cells[cell, _VALUE] = value


@subroutine
def _end_block(
    nodes: Integers,
    table: Integers,
    counters: Integers,
    cells: Integers,
    bits: int,
    blocks: Integers,
    journal: Integers,
    tops: Integers,
) -> bool:
    """False if the condition would decide whether an H waits."""
    block, entries = tops[_DEPTH], int(tops[_ENTRIES])
    condition, first = int(blocks[block, _CONDITION]), int(blocks[block, _JOURNAL])
    tops[_DEPTH], tops[_ENTRIES] = block - 1, first
    for entry in range(first, entries):  # The outer block's journal grows no faster than this one is read.
        cell, old = int(journal[entry, 0]), int(journal[entry, 1])
        change = xor(nodes, table, counters, old, int(cells[cell, _VALUE]))
        cells[cell, _VALUE], cells[cell, _OWNER] = old, journal[entry, 2]
        if change and cell < bits and cell % 3 == _WAITING:
            return False
        if change:
            new = xor(nodes, table, counters, old, and_(nodes, table, counters, condition, change))
            _write(cells, blocks, journal, tops, cell, new)
    return True


@subroutine
def _add_to_sign(nodes: Integers, table: Integers, counters: Integers, condition: int, signal: int) -> None:
    """Node 0 stands for the constant 1 here."""
    if condition > 1:
        nodes[condition >> 1, COEFFICIENT] = xor(
            nodes, table, counters, int(nodes[condition >> 1, COEFFICIENT]), signal
        )
    if condition & 1:
        nodes[0, COEFFICIENT] = xor(nodes, table, counters, int(nodes[0, COEFFICIENT]), signal)


@subroutine
def _push_down(nodes: Integers, table: Integers, counters: Integers, begin: int, end: int, size: int) -> int:
    """Leave coefficients only on outcomes and their products, going from the highest node to the lowest."""
    for position in range(begin, end):
        node = size - 1 - position
        kind, signal, kept = nodes[node, KIND], int(nodes[node, COEFFICIENT]), 0
        if not signal or not node:
            continue
        if not has_room(nodes, counters, 1):
            return position
        a, b = int(nodes[node, FIRST]), int(nodes[node, SECOND])
        a, b = (a, b) if nodes[a >> 1, KIND] & RANDOM else (b, a)
        if kind & XOR:
            _add_to_sign(nodes, table, counters, a, signal)
            _add_to_sign(nodes, table, counters, b, signal)
        elif not kind & RANDOM:
            _add_to_sign(nodes, table, counters, 1, and_(nodes, table, counters, 2 * node, signal))
        elif kind & AND and not nodes[b >> 1, KIND] & RANDOM:
            kept = (signal ^ int(nodes[signal >> 1, KIND]) // AT_ZERO) & 1  # A constant does no harm where it is.
            _add_to_sign(nodes, table, counters, a, and_(nodes, table, counters, b, signal ^ kept))
        else:
            continue
        nodes[node, COEFFICIENT] = kept
    return end
