"""A circuit without its erasures, by deferred measurement.

Measuring a value v in the X basis with outcome m leaves the sign mv, which corrections m·ab cancel. So keep v in a
*holder*, and add each correction's ab to it by a Toffoli. After the last one the holder is constant. A correction on
a sum of outcomes goes to each of their holders. Here a holder is a wire of its own, and `holders` finds it a real one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import subroutine
from thsynth._values.circuit import Circuit
from thsynth.toolkit._classical.codes import (
    ARITY,
    BIT_X,
    CCX,
    CX,
    DONE,
    IF_CZ,
    IF_X,
    IF_Z,
    MEASURE,
    STORE,
    WHEN,
    ZERO,
    H,
    X,
    row,
)
from thsynth.toolkit._classical.following import (
    DEPTH,
    SIGN,
    SKIPPED,
    State,
    act,
    can_act,
    flipped_by,
    has_moved_wires,
    is_turned,
    outcome,
    start,
    steps_for,
)
from thsynth.toolkit._classical.writing import DROPPED, Tape, fits, transcribe, write
from thsynth.toolkit._graph.hashing import NODES, Codes, Flags, Graph, Numbers, leaves_of

_MOST_OUTCOMES = 2**12  # in one sum
_MOST_MERGED = 2**10
_MOST_PER_GATE = 2 * (_MOST_OUTCOMES + _MOST_MERGED) + 16


class _Pass(NamedTuple):
    state: State
    first_outcome: int
    """The nodes below this are inputs."""
    is_shifted: Flags
    """Whether each wire still has its own outcome added, which its reset will take off."""
    has_outcome: Flags
    """Whether an outcome may have reached each bit."""
    blocks: Numbers
    """For each depth: the innermost condition on outcomes or 0, the nodes before that, and whether `when` stays."""
    outcomes: Numbers
    has_failed: NDArray[np.bool_]


def deferred(circuit: Circuit, poll: Callable[[], None]) -> Tape | None:
    """Unitary gates, and `measure w holder` for each point at which a wire becomes a holder.

    The holders are numbered from the circuit's width on, with gaps. None if an outcome does more than correct a sign.
    """
    graph, state = start(circuit, is_lifting=False)
    flags = np.zeros(circuit.width, bool), np.zeros(circuit.bits, bool)
    blocks, outcomes = np.zeros((len(state.blocks), 3), np.int32), np.zeros(_MOST_OUTCOMES, np.int32)
    work = _Pass(state, int(graph.counts[NODES]), *flags, blocks, outcomes, np.zeros(1, bool))
    run, codes, operands = _defer.for_steps(2 * steps_for(circuit)), circuit.codes, circuit.operands
    tape = transcribe(circuit, graph, state, lambda *part: run(work, codes, operands, *part), poll, _MOST_PER_GATE)
    if work.has_failed[0] or work.is_shifted.any():
        return None
    on_bits = np.flatnonzero((tape.codes > STORE) & (tape.codes < WHEN))
    tape.codes[on_bits[~np.isin(tape.operands[on_bits, 0], tape.operands[tape.codes == WHEN, 0])]] = DROPPED
    return tape


@subroutine
def _defer(work: _Pass, codes: Codes, operands: Numbers, tape: Tape, graph: Graph, gate: int, stop: int) -> int:
    state = work.state
    while gate < stop and can_act(graph, state) and fits(tape, _MOST_PER_GATE):
        code, wires = int(codes[gate]), row(operands, gate)
        merged = _mergeable(work, codes, operands, gate)
        if state.counts[SKIPPED] or (IF_X <= code <= IF_CZ and not outcome(state, wires[0])):
            is_fine = True
        elif STORE <= code < ZERO:
            is_fine = _control(work, tape, graph, code, wires)
        else:
            _merge(tape, operands, gate, merged)
            is_fine = _quantum(work, tape, graph, code, wires)
            _merge(tape, operands, gate, merged)
        if not is_fine:
            work.has_failed[0] = True
            return len(codes)
        act(graph, state, code, wires)
        gate += 1 + merged
    return gate


@subroutine
def _mergeable(work: _Pass, codes: Codes, operands: Numbers, gate: int) -> int:
    """How many of the next corrections share a factor with this one: ab + ac is a(b + c), and takes one Toffoli."""
    count = 0
    while count < _MOST_MERGED and gate + count + 1 < len(codes) and codes[gate] == codes[gate + count + 1] == IF_CZ:
        own, other = _unshared(operands, gate, gate + count + 1)
        if other < 0 or own != _unshared(operands, gate, gate + 1)[0]:
            break
        if work.is_shifted[other] or is_turned(work.state, other):
            break
        count += 1
    return count


@subroutine
def _unshared(operands: Numbers, gate: int, later: int) -> tuple[int, int]:
    """The factor that each has to itself, if the two have the same outcome and one factor in common."""
    (m, a, b), (n, c, d) = row(operands, gate), row(operands, later)
    if m != n or (a in (c, d)) == (b in (c, d)):
        return -1, -1
    shared = a if a in (c, d) else b
    return a ^ b ^ shared, c ^ d ^ shared


@subroutine
def _merge(tape: Tape, operands: Numbers, gate: int, count: int) -> None:
    for later in range(gate + 1, gate + 1 + count):
        own, other = _unshared(operands, gate, later)
        write(tape, CX, (other, own, -1), 0)


@subroutine
def _control(work: _Pass, tape: Tape, graph: Graph, code: int, wires: tuple[int, int, int]) -> bool:
    """Classical control stays only where no outcome reaches it."""
    state, blocks, depth = work.state, work.blocks, int(work.state.counts[DEPTH])
    bit = wires[int(code == STORE)]
    literal, stays = int(state.values[3 * state.width + bit]), False
    if code == WHEN:
        stays = literal > 1 and not work.has_outcome[bit]
        blocks[depth + 1, 0], blocks[depth + 1, 1], blocks[depth + 1, 2] = blocks[depth, 0], blocks[depth, 1], stays
        if literal > 1 and not stays:
            blocks[depth + 1, 0], blocks[depth + 1, 1] = literal, graph.counts[NODES]
            return _outcomes_in(work, graph, literal, int(blocks[depth, 1])) >= 0
    elif code == DONE:
        stays = blocks[depth, 2] == 1
        if blocks[depth, 0] != blocks[depth - 1, 0] and has_moved_wires(state):
            return False
    elif code == STORE or blocks[depth, 0]:
        work.has_outcome[bit] = True
    else:
        stays = True
        work.has_outcome[bit] &= code == BIT_X or depth > 0
    if stays:
        write(tape, code, wires, 0)
    return True


@subroutine
def _outcomes_in(work: _Pass, graph: Graph, literal: int, since: int) -> int:
    """The number of `outcomes` that the literal sums, or -1 unless all are new since the block around them began."""
    count = leaves_of(graph, literal, work.outcomes)
    return -1 if count > 0 and work.outcomes[count - 1] < max(since, work.first_outcome) else count


@subroutine
def _quantum(work: _Pass, tape: Tape, graph: Graph, code: int, wires: tuple[int, int, int]) -> bool:
    state, first, is_correction = work.state, wires[0], IF_X <= code <= IF_CZ
    condition, since = int(work.blocks[state.counts[DEPTH], 0]), int(work.blocks[state.counts[DEPTH], 1])
    is_on_itself = code in (IF_X, IF_Z) and wires[1] == first
    for place in range(int(is_correction), ARITY[code]):
        if work.is_shifted[wires[place]] and not is_on_itself:
            return False
    if code == MEASURE:
        write(tape, H, wires, 0)
        write(tape, MEASURE, (first, state.width + int(graph.counts[NODES]), -1), 0)
        work.is_shifted[first] = True
        return is_turned(state, first) == 1
    if code == IF_X and is_on_itself:
        work.is_shifted[first] ^= True
        return True
    is_sign = (code <= CCX or is_correction) and flipped_by(graph, state, code, wires) == SIGN
    if not is_correction and not (is_sign and condition):
        if code != ZERO or not condition:
            write(tape, code, wires, 0)
        return True
    literal = outcome(state, first) if is_correction else condition
    count = _outcomes_in(work, graph, literal, since if is_correction else 0)
    if count < 0 or not is_sign or code == CCX:
        return False
    if is_on_itself and work.is_shifted[first]:
        write(tape, X, (state.width + int(work.outcomes[0]), -1, -1), 0)
        if not state.values[first] ^ literal:  # But for its outcome, the wire is 0.
            return True
    if literal & 1:
        write(tape, code, wires, 0)
    _add_to_holders(work, tape, count, wires[int(is_correction)], wires[1 + is_correction])
    return True


@subroutine
def _add_to_holders(work: _Pass, tape: Tape, count: int, a: int, b: int) -> None:
    """Add ab, or a if b is -1, to the first holder, between gates that pass it on to the others."""
    holder = work.state.width + int(work.outcomes[0])
    for side in range(2):
        for wire in (a, b):
            if wire >= 0 and is_turned(work.state, wire):
                write(tape, H, (wire, -1, -1), 0)
        for other in range(1, count):
            write(tape, CX, (holder, work.state.width + int(work.outcomes[other]), -1), 0)
        if not side:
            write(tape, CX if b < 0 else CCX, (a, holder, -1) if b < 0 else (a, b, holder), 0)
