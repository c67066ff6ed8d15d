"""Two circuits are equal on all their wires if, in one after the other's inverse, every Toffoli meets its twin.

Seen as moves in the input's frame, Toffolis are unmoved by anything done to the Clifford gates around them.
"""

import functools
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, product

from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.steps import deferred
from thsynth._values.circuit import Circuit
from thsynth._values.gate import Gate
from thsynth.algebra._clifford import Clifford
from thsynth.algebra._frame import Frame
from thsynth.algebra._pauli import Move
from thsynth.algebra._sign import starts_negative
from thsynth.algebra.gf2 import echelon

_FARTHEST_TWIN = 5000  # moves


def check_moves(first: Circuit, second: Circuit, budget: Budget) -> None:
    """Return if the two are the same operator on all their wires, ancillas and outcomes included."""
    if first.measurements != second.measurements:
        raise Exhausted
    width = max(first.width, second.width)
    mine, theirs = _differing_parts(deferred(first, width), deferred(second, width))
    stack = _Stack(width + first.measurements, budget)
    for gate in (*mine, *reversed(theirs)):
        stack.apply(gate)
    if not stack.is_identity():
        raise Exhausted


def _differing_parts(first: Sequence[Gate], second: Sequence[Gate]) -> tuple[Sequence[Gate], Sequence[Gate]]:
    for _end in range(2):
        pairs = enumerate(zip(first, second, strict=False))
        shared = next((index for index, (mine, theirs) in pairs if mine != theirs), min(len(first), len(second)))
        first, second = first[shared:][::-1], second[shared:][::-1]
    return first, second


class _Stack:
    """The gates so far, as the moves that have not cancelled and then a Clifford."""

    def __init__(self, width: int, budget: Budget) -> None:
        self._width, self._budget = width, budget
        self._frame = Frame()
        self._frame_gates: list[Gate] = []
        self._moves: dict[int, Move] = {}  # by their time
        self._times: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)  # by the span of their Paulis
        self._now = 0

    def apply(self, gate: Gate) -> None:
        self._budget.spend(1)
        if gate.name != "ccx":
            self._frame.apply(gate)
            self._frame_gates.append(gate)
            return
        move = self._frame.toffoli(gate)
        twins = self._times[echelon(pauli.x << self._width | pauli.z for pauli in move.paulis)]
        if twins and self._reaches(move, twins[-1]):
            for each in _remainder(_negated(move, self._moves.pop(twins.pop()))):
                self.apply(Gate.of(each.name, *(gate.wires[wire] for wire in each.wires)))
        else:
            self._now += 1
            self._moves[self._now] = move
            twins.append(self._now)

    def is_identity(self) -> bool:
        return not self._moves and self._frame.is_identity() and not starts_negative(self._width, self._frame_gates)

    def _reaches(self, move: Move, time: int) -> bool:
        """Whether it commutes with every move after that time."""
        for when, other in islice(reversed(self._moves.items()), _FARTHEST_TWIN):
            self._budget.spend(1)
            if when == time or not move.commutes_with(other):
                return when == time
        return False


def _negated(move: Move, twin: Move) -> tuple[bool, ...]:
    """Which Paulis of the move must be negated to give its twin."""

    def gives_twin(flags: tuple[bool, ...]) -> bool:
        paulis = (-pauli if flag else pauli for pauli, flag in zip(move.paulis, flags, strict=True))
        return Move._unchecked(paulis).canonical() == twin.canonical()

    return (False,) * 3 if move == twin else next(filter(gives_twin, product((False, True), repeat=3)))


@functools.cache
def _remainder(negated: tuple[bool, ...]) -> tuple[Gate, ...]:
    """The Clifford gates for a Toffoli on wires 0, 1, 2 after its twin."""
    toffoli = Frame().toffoli(Gate.flip(0, 1, 2))
    twin = Move(-pauli if flag else pauli for pauli, flag in zip(toffoli.paulis, negated, strict=True))
    return Clifford.from_matrix(toffoli.matrix(3) @ twin.matrix(3)).circuit().gates
