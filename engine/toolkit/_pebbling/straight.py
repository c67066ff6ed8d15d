"""The widest end of the curve, compiled: every AND gets a wire and keeps it until the outputs are written.

A node is a short sum of wires. A sum moves onto one of its wires if no other node still needs that wire, and onto an
ancilla if it has grown too long. Otherwise it costs nothing until an AND reads it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import kernel, subroutine
from thsynth.toolkit._pebbling.program import Int32s, Program
from thsynth.toolkit._pebbling.tape import COMPUTE, FLIP, OUTPUT, SIGN

_ROWS, _WIDTH = range(2)
_ROWS_PER_NODE = 6  # Sums of one wire never need more.


class _State(NamedTuple):
    sums: Int32s
    """For each node, its wires, and in the last column how many they are."""
    negated: Int32s
    uses: Int32s
    readers: Int32s
    """For each wire, the nodes in use whose sums hold it."""
    flipped: Int32s
    """For each wire, whether it now holds the opposite of what the sums mean by it."""
    tape: Int32s
    counts: NDArray[np.int64]


def straight(program: Program, longest: int) -> tuple[Int32s, int] | None:
    """An oracle's tape and ancillas, with sums of up to `longest` wires. None if long sums make the tape too long."""
    nodes, qubits = len(program.uses), program.qubits
    rows = _ROWS_PER_NODE * (nodes + len(program.roots) + len(program.signs)) + 64 * longest
    state = _State(
        np.zeros((nodes, 2 * longest + 1), np.int32),
        np.zeros(nodes, np.int32),
        program.uses.copy(),
        np.zeros(qubits + nodes, np.int32),
        np.zeros(qubits + nodes, np.int32),
        np.empty((rows, 4), np.int32),
        np.array([0, qubits]),
    )
    _run.for_steps(30 * nodes)(state, program.is_and, program.fanins, program.roots, program.signs)
    used, width = state.counts.tolist()
    return (state.tape[:used], width - qubits) if used <= rows else None


@kernel
def _run(state: _State, is_and: NDArray[np.bool_], fanins: Int32s, roots: Int32s, signs: Int32s) -> None:
    inputs = len(state.uses) - len(is_and) - 1
    for wire in range(inputs):
        _put_on(state, 1 + wire, wire)
    for gate in range(len(is_and)):
        node, first, second = 1 + inputs + gate, int(fanins[gate, 0]), int(fanins[gate, 1])
        if not state.uses[node]:
            continue
        same = _trivial_product(state, first, second) if is_and[gate] else 0
        if same < 0:
            _multiply(state, COMPUTE, first, second, int(state.counts[_WIDTH]))
            _put_on(state, node, int(state.counts[_WIDTH]))
            state.counts[_WIDTH] += 1
        elif is_and[gate]:
            _add(state, node, same, 0)
        else:
            _add(state, node, first, second)
        _release(state, first >> 1)
        _release(state, second >> 1)
        _shorten(state, node)
    for output in range(len(roots)):
        node, is_negated = roots[output] >> 1, (roots[output] ^ state.negated[roots[output] >> 1]) & 1
        for wire in state.sums[node, : state.sums[node, -1]]:
            _write(state, OUTPUT, int(wire), -1, inputs + output)
            is_negated ^= state.flipped[wire]
        if is_negated:
            _write(state, OUTPUT, -1, -1, inputs + output)
    for pair in range(len(signs)):
        first, second = int(signs[pair, 0]), int(signs[pair, 1])
        same = _trivial_product(state, first, second)
        if same < 0:
            _multiply(state, SIGN, first, second, -1)
        elif state.sums[same >> 1, -1]:
            _write(state, SIGN, -1, -1, _show(state, same, _gather(state, same >> 1, 0)))
            _gather(state, same >> 1, 0)
        elif (same ^ state.negated[same >> 1]) & 1:
            _write(state, SIGN, -1, -1, -1)


@subroutine
def _write(state: _State, kind: int, first: int, second: int, target: int) -> None:
    row = min(state.counts[_ROWS], len(state.tape) - 1)
    state.tape[row, 0], state.tape[row, 1], state.tape[row, 2], state.tape[row, 3] = kind, first, second, target
    state.counts[_ROWS] += 1


@subroutine
def _put_on(state: _State, node: int, wire: int) -> None:
    state.sums[node, 0], state.sums[node, -1], state.readers[wire] = wire, 1, state.uses[node] > 0


@subroutine
def _add(state: _State, node: int, first: int, second: int) -> None:
    sums, length = state.sums, 0
    for own, other in ((first >> 1, second >> 1), (second >> 1, first >> 1)):
        for place in range(sums[own, -1]):
            if not _holds(state, other, int(sums[own, place])):
                sums[node, length] = sums[own, place]
                state.readers[sums[own, place]] += 1
                length += 1
    sums[node, -1] = length
    state.negated[node] = (first ^ second ^ state.negated[first >> 1] ^ state.negated[second >> 1]) & 1


@subroutine
def _holds(state: _State, node: int, wire: int) -> bool:
    for place in range(state.sums[node, -1]):  # noqa: SIM110 (Numba has no generators in any)
        if state.sums[node, place] == wire:
            return True
    return False


@subroutine
def _release(state: _State, node: int) -> None:
    state.uses[node] -= 1
    for place in range(0 if state.uses[node] else state.sums[node, -1]):
        state.readers[state.sums[node, place]] -= 1


@subroutine
def _shorten(state: _State, node: int) -> None:
    length, target = state.sums[node, -1], -1
    for place in range(length):
        if state.readers[state.sums[node, place]] == 1:
            target = int(state.sums[node, place])
    if target < 0 and 2 * length > state.sums.shape[1]:
        target = int(state.counts[_WIDTH])
        state.counts[_WIDTH] += 1
    if target >= 0 and length > 1:
        _sum_onto(state, node, target)
        for place in range(length):
            state.readers[state.sums[node, place]] -= 1
        _put_on(state, node, target)


@subroutine
def _sum_onto(state: _State, node: int, target: int) -> None:
    for place in range(state.sums[node, -1]):
        wire = int(state.sums[node, place])
        if wire != target:
            _write(state, FLIP, wire, -1, target)
            state.flipped[target] ^= state.flipped[wire]


@subroutine
def _spare_wire(state: _State, node: int, other: int) -> int:
    """A wire of the node's sum that the other's lacks, or -1."""
    for place in range(state.sums[node, -1]):
        if not _holds(state, other, int(state.sums[node, place])):
            return int(state.sums[node, place])
    return -1


@subroutine
def _gather(state: _State, node: int, other: int) -> int:
    """Bring the sum onto a spare wire, or take it off again."""
    wire = _spare_wire(state, node, other)
    _sum_onto(state, node, wire)
    return wire


@subroutine
def _show(state: _State, literal: int, wire: int) -> int:
    if (literal ^ state.negated[literal >> 1] ^ state.flipped[wire]) & 1:
        _write(state, FLIP, -1, -1, wire)
        state.flipped[wire] ^= 1
    return wire


@subroutine
def _trivial_product(state: _State, first: int, second: int) -> int:
    """The literal that equals the product, if a factor is constant or both have one sum. Otherwise -1."""
    first_is_negated = (first ^ state.negated[first >> 1]) & 1
    second_is_negated = (second ^ state.negated[second >> 1]) & 1
    if not state.sums[first >> 1, -1]:
        return second if first_is_negated else 0
    if not state.sums[second >> 1, -1]:
        return first if second_is_negated else 0
    if max(_spare_wire(state, first >> 1, second >> 1), _spare_wire(state, second >> 1, first >> 1)) < 0:
        return first if first_is_negated == second_is_negated else 0
    return -1


@subroutine
def _multiply(state: _State, kind: int, first: int, second: int, target: int) -> None:
    if _spare_wire(state, first >> 1, second >> 1) < 0:
        first, second = second, first
    _shorten(state, first >> 1)
    _shorten(state, second >> 1)
    one = _gather(state, first >> 1, second >> 1)
    two = _show(state, second, _gather(state, second >> 1, 0))
    _show(state, first, one)
    if kind == SIGN:
        _write(state, SIGN, one, -1, two)
    else:
        _write(state, kind, one, two, target)
    _gather(state, second >> 1, 0)
    _gather(state, first >> 1, second >> 1)
