"""The linear pass. It follows the gates that it writes, and each leaves on the wires just what the input's did."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thsynth._compiled import kernel, subroutine
from thsynth._values.circuit import Circuit
from thsynth.toolkit._classical.codes import (
    ARITY,
    BIT_RESET,
    CCX,
    CX,
    DONE,
    IF_CZ,
    IF_X,
    MEASURE,
    STORE,
    TARGET,
    WHEN,
    H,
    X,
    row,
)
from thsynth.toolkit._classical.following import (
    SIGN,
    SKIPPED,
    State,
    act,
    can_act,
    flipped_by,
    is_classical,
    is_turned,
    outcome,
    start,
    steps_for,
)
from thsynth.toolkit._classical.pruning import mark_of, prune
from thsynth.toolkit._classical.sums import NONE, Finder, find_sum, new_finder, refile
from thsynth.toolkit._classical.writing import Tape, circuit_of, fits, new_tape, transcribe, turn_if, write
from thsynth.toolkit._graph.hashing import Codes, Graph, Numbers, and_, and_of_plane, plane, xor

_MOST_PER_GATE = 64


class _Pass(NamedTuple):
    state: State
    finder: Finder
    plan: Tape
    """What is to stand for the current gate."""
    sources: Numbers
    """For each wire, the control of the last CX onto it."""
    homes: Numbers
    """By the low bits of a plane's key, the wire to which its AND was last added."""


def sweep(circuit: Circuit, *, measure: bool = False, poll: Callable[[], None] = lambda: None) -> Circuit:
    """An equal circuit on the same wires, under its signature, without the Toffolis that one pass can save.

    A Toffoli goes if its AND is constant, and becomes CX gates if the AND is a short sum of wires. With `measure`, it
    becomes an erasure if it leaves such a sum on its target. Then the gates that nothing needs go, if the circuit is
    classical. Every outcome keeps its sign.
    """
    graph, state = start(circuit, is_lifting=False)
    finder, codes, operands = new_finder(circuit.width), circuit.codes, circuit.operands
    sources, homes = np.full(circuit.width, NONE, np.int32), np.full(16 * len(finder.first), NONE, np.int32)
    work = _Pass(state, finder, new_tape(_MOST_PER_GATE), sources, homes)
    erasable = np.full(len(circuit), 0b111 * measure, np.uint8)
    if measure and circuit.measurements:
        _spare_outcomes.for_steps(len(circuit))(codes, operands, circuit.width, erasable)
    _file_all.for_steps(circuit.width)(work, graph)
    run = _sweep.for_steps(3 * steps_for(circuit))
    tape = transcribe(
        circuit, graph, state, lambda *part: run(work, codes, operands, erasable, *part), poll, _MOST_PER_GATE
    )
    del graph
    if is_classical(state):
        prune(tape, circuit)
    poll()
    return circuit_of(tape, circuit, circuit.width)


@kernel
def _spare_outcomes(codes: Codes, operands: Numbers, width: int, erasable: Codes) -> None:
    """A gate has a bit for each place. Clear it where a later gate reads the outcome that the wire there has now."""
    last_read, block_ends = np.zeros(width, np.int32), [len(codes)]
    for gate in range(len(codes) - 1, -1, -1):
        code, first = codes[gate], operands[gate, 0]
        if code == DONE:
            block_ends.append(gate)
        elif code == WHEN:
            block_ends.pop()
        elif IF_X <= code <= STORE:
            last_read[first] = max(last_read[first], gate)
        elif code == MEASURE and last_read[first] < block_ends[-1]:
            last_read[first] = 0
        elif code == CCX:
            for place in range(3):
                erasable[gate] ^= int(last_read[operands[gate, place]] > 0) << place


@subroutine
def _file_all(work: _Pass, graph: Graph) -> None:
    for wire in range(work.state.width):
        refile(work.finder, graph, wire, int(work.state.values[wire]))


@subroutine
def _sweep(
    work: _Pass, codes: Codes, operands: Numbers, erasable: Codes, tape: Tape, graph: Graph, first: int, stop: int
) -> int:
    state, plan = work.state, work.plan
    for gate in range(first, stop):
        if not can_act(graph, state) or not fits(tape, _MOST_PER_GATE):
            return gate
        code, wires, plan.length[0] = int(codes[gate]), row(operands, gate), 0
        is_skipped = state.counts[SKIPPED] > 0 or (code == WHEN and not state.values[3 * state.width + wires[0]])
        if code == STORE and not outcome(state, wires[0]):  # Its measurement may have been skipped.
            write(plan, BIT_RESET, (wires[1], -1, -1), 0)
        elif _is_idle(state, code, wires) or (is_skipped and code not in (WHEN, DONE)):
            continue
        elif code != CCX or not _replace(work, graph, wires, int(erasable[gate])):
            write(plan, code, wires, 0)
        for planned in range(plan.length[0]):
            code, wires = int(plan.codes[planned]), row(plan.operands, planned)
            changed = wires[0] if code == MEASURE else SIGN
            if code <= CCX or IF_X <= code <= IF_CZ:
                changed = flipped_by(graph, state, code, wires)
            old = int(state.values[changed])
            act(graph, state, code, wires)
            if not is_skipped:
                write(tape, code, wires, mark_of(state, wires, changed, old))
            if changed != SIGN:
                refile(work.finder, graph, changed, int(state.values[changed]))
                if code == CX:
                    work.sources[changed] = wires[0] ^ wires[1] ^ changed
    return stop


@subroutine
def _is_idle(state: State, code: int, wires: tuple[int, int, int]) -> bool:
    """Whether the gate waits on an outcome that is 0, or on a wire that is 0 and on which it acts as Z."""
    if CCX < code < IF_X or code > IF_CZ:
        return False
    for place in range(int(code > CCX), ARITY[code]):
        if not state.values[wires[place]] and is_turned(state, wires[place]) == (place == TARGET[code]):
            return True
    return code > CCX and not outcome(state, wires[0])


@subroutine
def _replace(work: _Pass, graph: Graph, wires: tuple[int, int, int], erasable: int) -> bool:
    """Plan other gates for a Toffoli, if it can be done without. A CCZ has three pairs to try for its AND."""
    state, finder = work.state, work.finder
    flipped = flipped_by(graph, state, CCX, wires)
    for place in range(3):
        target, a, b = wires[place], wires[(place + 1) % 3], wires[(place + 2) % 3]
        if SIGN != flipped != target:
            continue
        first, second = int(state.values[a]), int(state.values[b])
        key = plane(graph, first, second) & len(work.homes) - 1
        home = work.homes[key]
        if flipped != SIGN:
            work.homes[key] = target
        if min(first, second, first ^ second) > 1 and not and_of_plane(graph, first, second):
            continue
        product, hints = and_(graph, first, second), finder.hints
        hints[0], hints[1], hints[2], hints[3] = a, b, work.sources[target], home
        hints[4] = NONE if home == NONE else work.sources[home]
        count, constant = find_sum(finder, graph, state, product, target)
        if count != NONE:
            _add_sum(work, target, count, constant, flipped == SIGN)
            return True
        if flipped != SIGN and erasable >> place & 1:
            count, constant = find_sum(finder, graph, state, xor(graph, int(state.values[target]), product), target)
            if count != NONE:
                _add_sum(work, target, count, constant, False)
                _erase(work, target, a, b)
                _add_sum(work, target, count, constant, False)
                return True
    return False


@subroutine
def _add_sum(work: _Pass, target: int, count: int, constant: int, is_sign: bool) -> None:
    """Add the sum that was found to the target, or its product with the target to the sign."""
    plan, turns_target = work.plan, int(is_turned(work.state, target) != is_sign)
    turn_if(plan, target, turns_target)
    for term in range(count):
        wire = int(work.finder.terms[term])
        turn_if(plan, wire, is_turned(work.state, wire))
        write(plan, CX, (wire, target, -1), 0)
        turn_if(plan, wire, is_turned(work.state, wire))
    if constant:
        write(plan, X, (target, -1, -1), 0)
    turn_if(plan, target, turns_target)


@subroutine
def _erase(work: _Pass, target: int, a: int, b: int) -> None:
    """Gidney's erasure (arXiv:1709.06648) of a target that holds ab. It adds no sign on either outcome."""
    for wire in (a, b, target):
        turn_if(work.plan, wire, is_turned(work.state, wire))
    write(work.plan, H, (target, -1, -1), 0)
    write(work.plan, MEASURE, (target, -1, -1), 0)
    write(work.plan, IF_CZ, (target, a, b), 0)
    write(work.plan, IF_X, (target, target, -1), 0)
    for wire in (a, b, target):
        turn_if(work.plan, wire, is_turned(work.state, wire))
