"""A circuit that measures, as one that does not, and backwards."""

from collections.abc import Callable

import attrs
import numpy as np

from thsynth._compiled import subroutine
from thsynth._values.circuit import Circuit
from thsynth.toolkit._classical.codes import BIT_RESET, BIT_X, CCX, DONE, IF_CZ, IF_X, MEASURE, WHEN, ZERO, H, X, row
from thsynth.toolkit._classical.following import State, act, assign, can_act, is_turned, start, steps_for
from thsynth.toolkit._classical.holders import with_holders
from thsynth.toolkit._classical.writing import DROPPED, Tape, circuit_of, fits, transcribe, write
from thsynth.toolkit._graph.hashing import Codes, Graph, Numbers

_MOST_PER_GATE = 6


def without_measurement(circuit: Circuit, poll: Callable[[], None] = lambda: None) -> Circuit | None:
    """An equal circuit with Toffolis for its erasures, or None if an outcome does more than correct a sign by Z and CZ.

    It has the sign of the outcomes 0. Where a measured wire is used again before its last correction, its value waits
    on a further ancilla. That the erasures are right is not checked.
    """
    if (unitary := with_holders(circuit, poll)) is None:
        return None
    kept = unitary.codes != ZERO
    return Circuit.from_arrays(
        unitary.qubits, unitary.codes[kept], unitary.operands[kept], unitary.ancillas, unitary.signature
    )


def inverse(circuit: Circuit, poll: Callable[[], None] = lambda: None) -> Circuit | None:
    """A circuit that undoes this one, in which each erasure is Toffolis and each Toffoli onto a constant an erasure.

    It holds for the states in which the circuit can end, so it has no constants or garbage. It is None where
    `without_measurement` is, or where a bit that steers a gate is changed. Nothing is checked.
    """
    unitary = with_holders(circuit, poll)
    if unitary is None or np.isin(unitary.codes, (BIT_X, BIT_RESET)).any():
        return None
    graph, state = start(unitary, is_lifting=False)
    run, codes, operands = _mirror.for_steps(steps_for(unitary)), unitary.codes, unitary.operands
    tape = transcribe(unitary, graph, state, lambda *part: run(state, codes, operands, *part), poll, _MOST_PER_GATE)
    like = Circuit(circuit.qubits, signature=attrs.evolve(circuit.signature, constants=(), garbage=()))
    backwards = tape._replace(codes=tape.codes[::-1].copy(), operands=tape.operands[::-1].copy())
    return circuit_of(backwards, like, unitary.width)


@subroutine
def _mirror(state: State, codes: Codes, operands: Numbers, tape: Tape, graph: Graph, first: int, stop: int) -> int:
    """Write what is to be read backwards."""
    for gate in range(first, stop):
        if not can_act(graph, state) or not fits(tape, _MOST_PER_GATE):
            return gate
        code, wires = int(codes[gate]), row(operands, gate)
        a, b, target = wires
        is_plain = code == CCX and not is_turned(state, a) | is_turned(state, b) | is_turned(state, target)
        if code == ZERO:
            assign(state, a, 0)
        elif is_plain and state.values[target] < 2:
            alone, negation = (target, -1, -1), X if state.values[target] else DROPPED
            write(tape, negation, alone, 0)
            write(tape, IF_X, (target, target, -1), 0)
            write(tape, IF_CZ, (target, a, b), 0)
            write(tape, MEASURE, alone, 0)
            write(tape, H, alone, 0)
            write(tape, negation, alone, 0)
        else:
            write(tape, WHEN + DONE - code if code in (WHEN, DONE) else code, wires, 0)
        act(graph, state, code, wires)
    return stop
