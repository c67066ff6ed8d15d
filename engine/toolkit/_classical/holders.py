"""Real wires for the holders of `deferring`: the measured wire itself, or an ancilla if that is needed sooner."""

from collections.abc import Callable

import numpy as np

from thsynth._compiled import kernel, subroutine
from thsynth._values.circuit import Circuit
from thsynth.toolkit._classical.codes import CX, MEASURE, STORE, ZERO, X, row
from thsynth.toolkit._classical.deferring import deferred
from thsynth.toolkit._classical.following import State, act, assign, can_act, drive, start, steps_for
from thsynth.toolkit._classical.writing import DROPPED, Tape, circuit_of, new_tape, write
from thsynth.toolkit._graph.hashing import Codes, Flags, Graph, Numbers


def with_holders(circuit: Circuit, poll: Callable[[], None]) -> Circuit | None:
    """An equal circuit that does not measure, with `zero` wherever a holder has been cleared."""
    if (unplaced := deferred(circuit, poll)) is None:
        return None
    steps = 4 * len(unplaced.codes)
    last_use = np.zeros(max(circuit.width, int(unplaced.operands.max(initial=0)) + 1), np.int32)
    tape = new_tape(len(unplaced.codes) + 3 * circuit.measurements)
    _find_moves.for_steps(steps)(unplaced, circuit.width, last_use)
    width = _place.for_steps(steps)(unplaced, circuit.width, last_use, tape)
    del unplaced
    length = tape.length[0]
    codes, operands, marks = tape.codes[:length], tape.operands[:length], tape.marks[:length]
    placed = Circuit.from_arrays(circuit.qubits, codes, operands, width - circuit.qubits, circuit.signature)

    # Where an outcome left a sign of its own, its holder ends at 1. One input shows which do.
    graph, state = start(placed, is_lifting=True)
    wires = state.values[:width]
    wires[wires > 1] = 0
    is_set, run = np.zeros(len(placed), bool), _find_set.for_steps(steps_for(placed))
    drive(placed, graph, state, lambda *part: run(state, codes, operands, marks, is_set, *part), poll)
    codes[(marks > 0) & ~is_set] = DROPPED
    return circuit_of(Tape(codes, operands, marks, tape.length), circuit, width)


@kernel
def _find_moves(unplaced: Tape, width: int, last_use: Numbers) -> None:
    """Find the last gate on each holder, and mark each measurement whose wire is used again by then."""
    next_use = np.full(width, len(unplaced.codes), np.int32)
    for gate in range(len(unplaced.codes) - 1, -1, -1):
        code, wires = unplaced.codes[gate], unplaced.operands[gate]
        if code >= STORE and code != ZERO:
            continue
        if code == MEASURE:
            unplaced.marks[gate] = next_use[wires[0]] <= last_use[wires[1]]
        for wire in wires:
            if wire >= width:
                last_use[wire] = max(last_use[wire], gate)
            elif wire >= 0:
                next_use[wire] = gate


@kernel
def _place(unplaced: Tape, width: int, last_use: Numbers, tape: Tape) -> int:
    """Write the gates on real wires, and give their number. A marked X and a `zero` follow each holder's last gate."""
    places, free, most = np.arange(len(last_use) + 1), [width], width
    places[-1] = -1
    for gate in range(len(unplaced.codes)):
        code, (a, b, c) = int(unplaced.codes[gate]), row(unplaced.operands, gate)
        if code >= STORE and code != ZERO:
            if code != DROPPED:
                write(tape, code, (a, b, c), 0)
            continue
        if code != MEASURE:
            write(tape, code, (places[a], places[b], places[c]), 0)
        elif unplaced.marks[gate]:
            spare = places[b] = free.pop()
            most = max(most, spare + 1)
            if not free:
                free.append(most)
            write(tape, CX, (a, spare, -1), 0)
            write(tape, CX, (spare, a, -1), 0)
        else:
            places[b] = a
        for holder in (a, b, c):
            if holder >= width and last_use[holder] == gate:
                write(tape, X, (places[holder], -1, -1), 1)
                write(tape, ZERO, (places[holder], -1, -1), 0)
                if places[holder] >= width:
                    free.append(places[holder])
    return most


@subroutine
def _find_set(
    state: State, codes: Codes, operands: Numbers, marks: Codes, is_set: Flags, graph: Graph, first: int, stop: int
) -> int:
    for gate in range(first, stop):
        if not can_act(graph, state):
            return gate
        wires = row(operands, gate)
        if marks[gate]:
            is_set[gate] = state.values[wires[0]] == 1
            assign(state, wires[0], 0)
        else:
            act(graph, state, int(codes[gate]), wires)
    return stop
