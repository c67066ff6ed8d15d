"""Drop the gates of a classical circuit that nothing needs.

A wire's *span* lasts from when it stops being constant until it is constant again. On a garbage wire each gate that
changes it starts a span. A span is needed if it reaches an end that counts, or if a sign or a gate of a needed span
reads it. The gates of any other span go. If it has a measurement, they go as they would on the outcome 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import kernel, subroutine
from thsynth._values.circuit import Circuit
from thsynth.toolkit._classical.codes import ARITY, BIT_RESET, DONE, IF_X, MEASURE, STORE, WHEN, ZERO, H, K, X
from thsynth.toolkit._classical.following import SIGN, State, is_turned
from thsynth.toolkit._classical.writing import DROPPED, Tape
from thsynth.toolkit._graph.hashing import Flags, Numbers

_NO_PLACE, _UNKNOWN = 3, 2
_KEPT = 0
"""The span of all that is needed in any case."""


class _Spans(NamedTuple):
    """A span's number is 1 more than that of its first gate."""

    is_needed: Flags
    last_edge: Numbers
    edges: Numbers
    """Rows of a span that is read, and the reader's edge before. Row 0 ends each list."""
    edge_count: NDArray[np.int64]


@subroutine
def mark_of(state: State, wires: tuple[int, int, int], changed: int, old: int) -> int:
    """What `prune` must know of a gate that has just acted, packed in a byte.

    That is, two bits each: the place of the wire that it changed, that wire's old and new constant, and its turn.
    """
    if changed == SIGN:
        return _NO_PLACE
    place, new = 2 if wires[2] == changed else int(wires[1] == changed), int(state.values[changed])
    return place | min(old, _UNKNOWN) << 2 | min(new, _UNKNOWN) << 4 | is_turned(state, changed) << 6


def prune(tape: Tape, circuit: Circuit) -> None:
    """The tape has the marks of `mark_of`, and the circuit's wires."""
    gates, steps = len(tape.codes), 8 * len(tape.codes)
    is_garbage = np.zeros(circuit.width, bool)
    is_garbage[list(circuit.signature.garbage)] = True
    edges = np.empty((3 * gates + 1, 2), np.int32)
    spans = _Spans(np.zeros(gates + 1, bool), np.zeros(gates + 1, np.int32), edges, np.zeros(1, np.int64))
    owners = np.zeros(gates, np.int32)
    _find_spans.for_steps(steps)(tape, is_garbage, spans, owners)
    _drop.for_steps(gates)(tape, spans, owners)


@kernel
def _find_spans(tape: Tape, is_garbage: Flags, spans: _Spans, owners: Numbers) -> None:
    """Give each gate the span with which it stands or falls. It is negative if an X must take the gate's place."""
    width, depth = len(is_garbage), 0
    current, of_outcome, began_at = np.zeros(width, np.int32), np.zeros(width, np.int32), np.zeros(width, np.uint8)
    spans.is_needed[_KEPT] = True
    for gate in range(len(owners)):
        code, mark, first = int(tape.codes[gate]), int(tape.marks[gate]), tape.operands[gate, 0]
        depth += int(code == WHEN) - int(code == DONE)
        if code in (H, K) or STORE < code < ZERO:
            continue
        has_outcome, place, old, new = IF_X <= code <= STORE, mark & 3, mark >> 2 & 3, mark >> 4 & 3
        owner = of_outcome[first] if has_outcome else _KEPT
        if place != _NO_PLACE:
            wire = tape.operands[gate, place]
            is_reset = has_outcome and owner == current[wire]
            if (is_garbage[wire] and not is_reset) or (old != _UNKNOWN and new == _UNKNOWN):
                _read(spans, gate + 1, current[wire])
                current[wire], began_at[wire] = gate + 1, old
            if depth or (has_outcome and owner != current[wire]):
                spans.is_needed[current[wire]] = spans.is_needed[owner] = True
            owner = current[wire]
            if code == MEASURE:  # If it is skipped, the outcome before it lasts.
                spans.is_needed[of_outcome[wire]] |= depth > 0
                of_outcome[wire] = owner
            if new != _UNKNOWN and not depth and not is_garbage[wire]:
                current[wire] = _KEPT
                if new != began_at[wire]:
                    spans.is_needed[owner] |= mark >> 6 == 1
                    owners[gate] = -owner
        owners[gate] = owners[gate] or owner
        for other in range(int(has_outcome), ARITY[code] - (code == STORE)):
            if other != place:
                _read(spans, owner, current[tape.operands[gate, other]])
    for wire in range(width):
        spans.is_needed[current[wire]] |= not is_garbage[wire]


@subroutine
def _read(spans: _Spans, reader: int, span: int) -> None:
    if spans.is_needed[reader]:
        spans.is_needed[span] = True
    elif not spans.is_needed[span]:
        edge = spans.edge_count[0] = spans.edge_count[0] + 1
        spans.edges[edge, 0], spans.edges[edge, 1], spans.last_edge[reader] = span, spans.last_edge[reader], edge


@kernel
def _drop(tape: Tape, spans: _Spans, owners: Numbers) -> None:
    waiting = [span for span in range(len(spans.is_needed)) if spans.is_needed[span] and spans.last_edge[span]]
    while waiting:
        edge = spans.last_edge[waiting.pop()]
        while edge:
            span, edge = spans.edges[edge, 0], spans.edges[edge, 1]
            if not spans.is_needed[span]:
                spans.is_needed[span] = True
                waiting.append(span)
    for gate in range(len(owners)):
        code, row = tape.codes[gate], tape.operands[gate]
        if spans.is_needed[abs(owners[gate])]:
            continue
        if code == MEASURE:  # which ended the wire's turn
            tape.codes[gate] = H
        elif code == STORE:
            tape.codes[gate], row[0], row[1] = BIT_RESET, row[1], -1
        elif owners[gate] < 0:
            tape.codes[gate], row[0], row[1], row[2] = X, row[tape.marks[gate] & 3], -1, -1
        else:
            tape.codes[gate] = DROPPED
