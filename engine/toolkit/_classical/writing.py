"""A circuit that a kernel writes, a chunk at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import kernel, subroutine
from thsynth._values.circuit import Circuit
from thsynth.toolkit._classical.codes import ARITY, DONE, STORE, WHEN, ZERO, H
from thsynth.toolkit._classical.following import State, drive
from thsynth.toolkit._graph.hashing import Codes, Graph, Numbers

DROPPED = 255
"""The code of a gate that is to be left out."""
_CHUNK = 2**18


class Tape(NamedTuple):
    codes: Codes
    operands: Numbers
    marks: Codes
    """A byte for each gate, for the writer's own use."""
    length: NDArray[np.int64]


def new_tape(size: int) -> Tape:
    return Tape(np.empty(size, np.uint8), np.empty((size, 3), np.int32), np.zeros(size, np.uint8), np.zeros(1, int))


def transcribe(
    circuit: Circuit,
    graph: Graph,
    state: State,
    advance: Callable[[Tape, Graph, int, int], int],
    poll: Callable[[], None],
    most_per_gate: int,
) -> Tape:
    """`drive`, with a tape to write on. It has room for at least one gate's worth."""
    tape, chunks = new_tape(min(len(circuit), _CHUNK) + 2 * most_per_gate), []

    def write_chunk(graph: Graph, first: int, stop: int) -> int:
        tape.length[0] = 0
        reached = advance(tape, graph, first, stop)
        chunks.append([column[: tape.length[0]].copy() for column in tape[:3]])
        return reached

    write_chunk(drive(circuit, graph, state, write_chunk, poll), 0, 0)  # So that there is one.
    codes, operands, marks = map(np.concatenate, zip(*chunks, strict=True))
    return Tape(codes, operands, marks, np.array([len(codes)]))


@subroutine
def fits(tape: Tape, gates: int) -> bool:
    return bool(tape.length[0] + gates <= len(tape.codes))


@subroutine
def write(tape: Tape, code: int, wires: tuple[int, int, int], mark: int) -> None:
    place, tape.length[0] = tape.length[0], tape.length[0] + 1
    tape.codes[place], tape.marks[place] = code, mark
    tape.operands[place, 0], tape.operands[place, 1], tape.operands[place, 2] = wires


@subroutine
def turn_if(tape: Tape, wire: int, condition: int) -> None:
    if condition:
        write(tape, H, (wire, -1, -1), 0)


def circuit_of(tape: Tape, like: Circuit, width: int) -> Circuit:
    """The tape's gates, without the dropped ones and the pairs of H that meet. The tape is spoilt."""
    length = _compact.for_steps(2 * len(tape.codes))(tape.codes, tape.operands, width)
    ancillas = width - like.qubits
    return Circuit.from_arrays(like.qubits, tape.codes[:length], tape.operands[:length], ancillas, like.signature)


@kernel
def _compact(codes: Codes, operands: Numbers, width: int) -> int:
    last_h, bracket = np.full(width, -1, np.int32), -1  # For each wire, the H that nothing has followed.
    for gate in range(len(codes)):
        code, first = codes[gate], operands[gate, 0]
        if code == H and last_h[first] > bracket:
            codes[last_h[first]] = codes[gate] = DROPPED
            last_h[first] = -1
        elif code == H:
            last_h[first] = gate
        elif code in (WHEN, DONE):
            bracket = gate
        elif code < STORE or code == ZERO:
            for place in range(ARITY[code]):
                last_h[operands[gate, place]] = -1
    length = 0
    for gate in range(len(codes)):
        if codes[gate] != DROPPED:
            codes[length] = codes[gate]
            for place in range(3):
                operands[length, place] = operands[gate, place]
            length += 1
    return length
