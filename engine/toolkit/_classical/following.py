"""Follow a circuit gate by gate, with each wire, outcome and bit a literal in a graph.

Each H is put off, and leaves its wire *turned*, so that X and Z change places there. A gate that then acts as X on
one wire adds a product to that wire, and one that acts as X on none adds a product to the sign. Any other is not
classical: its turned controls get their H, and a new leaf each. What is known of the other wires stays true.

A block, from `when` to `done`, runs as though its condition held. At its end the condition chooses between each new
value and the old one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import subroutine
from thsynth._values.circuit import Circuit
from thsynth._values.network import Network
from thsynth.toolkit._classical.codes import (
    ARITY,
    BIT_RESET,
    BIT_X,
    CCX,
    DONE,
    IF_CZ,
    IF_X,
    MEASURE,
    STORE,
    TARGET,
    WHEN,
    H,
    K,
    row,
)
from thsynth.toolkit._graph.hashing import (
    Codes,
    Graph,
    Numbers,
    and_,
    has_room,
    leaf,
    network_of,
    new_graph,
    with_room,
    xor,
)

DEPTH, SKIPPED, IS_QUANTUM, _CHANGES = 0, 1, 2, 3
SIGN = -1
"""The last slot, which takes the product of a gate that flips no wire."""
_GATES_PER_POLL = 2**18
_STEPS_PER_GATE = 16
_ENTRIES_PER_GATE, _ENTRIES_PER_CHANGE = 128, 8


class State(NamedTuple):
    width: int
    is_lifting: bool
    """If so, every outcome is 0 and the sign is followed. If not, every outcome is a leaf, and the sign is ignored."""
    values: Numbers
    """By slot: the wires, whether each is turned, their latest outcomes, the bits, and the sign."""
    saved_at: Numbers
    """The depth of the innermost open block that knows each slot's old value."""
    changes: Numbers
    """Rows of a slot, its old value, and its old `saved_at`."""
    blocks: Numbers
    """For each open block, its condition and its first change."""
    counts: NDArray[np.int64]


def start(circuit: Circuit, is_lifting: bool) -> tuple[Graph, State]:
    """The first leaves are the data wires and the classical inputs."""
    width, signature = circuit.width, circuit.signature
    inputs = np.array([*range(circuit.qubits), *(3 * width + bit for bit in signature.bits)])
    values = np.zeros(3 * width + circuit.bits + 1, np.int32)
    values[inputs] = 2 * np.arange(1, 1 + len(inputs))
    for wire, value in signature.constants:
        values[wire] = value
    brackets = circuit.codes[(circuit.codes == WHEN) | (circuit.codes == DONE)]
    depth = int(np.cumsum(np.where(brackets == WHEN, 1, -1)).max(initial=0))
    changes = np.empty((min(5 * len(circuit), depth * len(values)), 3), np.int32)
    blocks, counts = np.zeros((depth + 1, 2), np.int32), np.zeros(4, np.int64)
    return new_graph(len(inputs)), State(width, is_lifting, values, np.zeros_like(values), changes, blocks, counts)


def drive(
    circuit: Circuit, graph: Graph, state: State, advance: Callable[[Graph, int, int], int], poll: Callable[[], None]
) -> Graph:
    """Call `advance(graph, first, stop)`, which gives the gate at which it stopped, until the circuit ends."""
    reached = 0
    while reached < len(circuit):
        poll()
        stop = min(reached + _GATES_PER_POLL, len(circuit))
        graph = with_room(graph, _ENTRIES_PER_GATE + _ENTRIES_PER_CHANGE * int(state.counts[_CHANGES]) + stop - reached)
        reached = advance(graph, reached, stop)
    return graph


def steps_for(circuit: Circuit) -> int:
    return _STEPS_PER_GATE * len(circuit)


def lift(circuit: Circuit, poll: Callable[[], None] = lambda: None) -> Network | None:
    """What a classical circuit computes when every outcome is 0, or None if it is not classical.

    Input i is data wire i, which nothing reads if the signature makes it a constant. The classical inputs come next.
    Output i is the end of data wire i, and the last output is the sign. That the ancillas return to 0, and that the
    other outcomes give the same, is not checked.
    """
    graph, state = start(circuit, is_lifting=True)
    run = _follow.for_steps(steps_for(circuit))
    graph = drive(circuit, graph, state, lambda *part: run(state, circuit.codes, circuit.operands, *part), poll)
    if not is_classical(state):
        return None
    outputs = np.append(state.values[: circuit.qubits], state.values[SIGN])
    return network_of(graph, circuit.qubits + len(circuit.signature.bits), outputs, cancels=True)


def is_classical(state: State) -> bool:
    """Whether the circuit that was followed to its end is."""
    return not state.counts[IS_QUANTUM] and not state.values[state.width : 2 * state.width].any()


@subroutine
def _follow(state: State, codes: Codes, operands: Numbers, graph: Graph, first: int, stop: int) -> int:
    for gate in range(first, stop):
        if state.counts[IS_QUANTUM]:
            return len(codes)
        if not can_act(graph, state):
            return gate
        act(graph, state, int(codes[gate]), row(operands, gate))
    return stop


@subroutine
def can_act(graph: Graph, state: State) -> bool:
    return has_room(graph, _ENTRIES_PER_GATE + _ENTRIES_PER_CHANGE * state.counts[_CHANGES])


@subroutine
def is_turned(state: State, wire: int) -> int:
    return int(state.values[state.width + wire])


@subroutine
def outcome(state: State, wire: int) -> int:
    return int(state.values[2 * state.width + wire])


@subroutine
def act(graph: Graph, state: State, code: int, wires: tuple[int, int, int]) -> None:
    """Follow one gate."""
    width, values, first = state.width, state.values, wires[0]
    if state.counts[SKIPPED] or (code == WHEN and not values[3 * width + first]):
        state.counts[SKIPPED] += int(code == WHEN) - int(code == DONE)
    elif code <= CCX or IF_X <= code <= IF_CZ:
        factor = 1 if code <= CCX else outcome(state, first)
        if factor:
            _add_product(graph, state, code, wires, factor)
    elif code in (H, K):
        for place in range(ARITY[code]):
            assign(state, width + wires[place], is_turned(state, wires[place]) ^ 1)
    elif code == MEASURE:
        if is_turned(state, first):
            assign(state, first, 0 if state.is_lifting else leaf(graph))
            assign(state, width + first, 0)
        elif values[first] > 1:
            state.counts[IS_QUANTUM] = True
        assign(state, 2 * width + first, int(values[first]))
    elif code == STORE:
        assign(state, 3 * width + wires[1], outcome(state, first))
    elif code in (BIT_X, BIT_RESET):
        assign(state, 3 * width + first, int(values[3 * width + first]) ^ 1 if code == BIT_X else 0)
    elif code == WHEN:
        depth = state.counts[DEPTH] = state.counts[DEPTH] + 1
        state.blocks[depth, 0], state.blocks[depth, 1] = values[3 * width + first], state.counts[_CHANGES]
    elif code == DONE:
        _close_block(graph, state)


@subroutine
def flipped_by(graph: Graph, state: State, code: int, wires: tuple[int, int, int]) -> int:
    """The wire on which a gate acts as X, or SIGN. If there are several, its turned controls get their H first."""
    flipped, count, first = SIGN, 0, int(code > CCX)
    for place in range(first, ARITY[code]):
        if is_turned(state, wires[place]) != (place == TARGET[code]):
            flipped, count = wires[place], count + 1
    if count < 2:
        return flipped
    for place in range(first, ARITY[code]):
        if place != TARGET[code] and is_turned(state, wires[place]):
            assign(state, wires[place], leaf(graph))
            assign(state, state.width + wires[place], 0)
    state.counts[IS_QUANTUM] = True
    return SIGN if TARGET[code] < 0 or is_turned(state, wires[TARGET[code]]) else wires[TARGET[code]]


@subroutine
def _add_product(graph: Graph, state: State, code: int, wires: tuple[int, int, int], product: int) -> None:
    flipped = flipped_by(graph, state, code, wires)
    if flipped == SIGN and not state.is_lifting:
        return
    for place in range(int(code > CCX), ARITY[code]):
        if wires[place] != flipped:
            product = and_(graph, product, int(state.values[wires[place]]))
    assign(state, flipped, xor(graph, int(state.values[flipped]), product))


@subroutine
def assign(state: State, slot: int, literal: int) -> None:
    depth = state.counts[DEPTH]
    if depth and state.saved_at[slot] != depth:
        change, state.counts[_CHANGES] = state.counts[_CHANGES], state.counts[_CHANGES] + 1
        state.changes[change, 0], state.changes[change, 1] = slot, state.values[slot]
        state.changes[change, 2], state.saved_at[slot] = state.saved_at[slot], depth
    state.values[slot] = literal


@subroutine
def _close_block(graph: Graph, state: State) -> None:
    width, values, depth = state.width, state.values, state.counts[DEPTH]
    condition, first, stop = int(state.blocks[depth, 0]), int(state.blocks[depth, 1]), int(state.counts[_CHANGES])
    for change in range(first, stop):
        slot = int(state.changes[change, 0])
        if width <= slot < 2 * width and values[slot] != state.changes[change, 1] and condition != 1:
            # An H under a condition leaves nothing known of its wire, in either basis.
            assign(state, slot - width, leaf(graph))
            values[slot], state.counts[IS_QUANTUM] = state.changes[change, 1], True
    stop = int(state.counts[_CHANGES])
    state.counts[DEPTH], state.counts[_CHANGES] = depth - 1, first
    for change in range(first, stop):  # The block around this one saves the old values again, in rows already read.
        slot, old = int(state.changes[change, 0]), int(state.changes[change, 1])
        new = int(values[slot])
        values[slot], state.saved_at[slot] = old, state.changes[change, 2]
        assign(state, slot, new if condition == 1 else xor(graph, old, and_(graph, condition, xor(graph, old, new))))


@subroutine
def has_moved_wires(state: State) -> bool:
    """Whether some wire's value or turn is not as it was when the innermost open block began."""
    for change in range(state.blocks[state.counts[DEPTH], 1], state.counts[_CHANGES]):
        slot = state.changes[change, 0]
        if 0 <= slot < 2 * state.width and state.values[slot] != state.changes[change, 1]:
            return True
    return False
