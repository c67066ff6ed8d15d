"""Exchange Toffolis that clash, in search of a circuit whose cubic form has a lower rank.

Two moves that share a member are Cliffords A and B under one control. So they can be exchanged, as BA = A(ABA), at no
cost in Toffolis. The cubic form cannot follow that step, since it rests on a·ab = ab: it becomes another form.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from thsynth import Circuit, Context
from thsynth.algebra import Clifford, CubicSum, Move, Patch, Pauli, Product, Substitution
from thsynth.toolkit.circuits import Stretch
from thsynth.toolkit.paulis import members
from thsynth.toolkit.rank import lower_rank

_STEPS_IN_VAIN = 60  # that meet no new state
_PATIENCE = 1 / 4  # The share of its ticks that the walk may spend without lowering the rank.
_TICKS_PER_GATE, _TOFFOLIS_TO_DOUBLE = 50, 100  # A gate takes longer to rate among more Toffolis.
_FAR_BEHIND = 1.2  # The walk gains a few Toffolis, so it cannot make up for a start that is so many times worse.


class _Pair(NamedTuple):
    """The positions of two moves, and the member that they share, with its sign in each."""

    first: int
    second: int
    control: Pauli
    other_control: Pauli


def exchange(start: Circuit, ticks: float, to_beat: int, seed: int, context: Context) -> Patch | None:
    """A patch that brings the rank under `to_beat`, from a walk that never goes uphill and spends up to `ticks`."""
    stretch, rng = Stretch(start.gates, 0, context.poll), random.Random(seed)
    moves, width = stretch.moves.copy(), len(stretch.wires)
    qubits = max(1, sum(wire < start.qubits for wire in stretch.wires))
    ranks, end = dict[frozenset[Move], int](), context.spent + ticks

    def rank(state: Sequence[Move]) -> int:
        key = frozenset(move.canonical() for move in state)
        if key not in ranks:
            gates = Product(state, Clifford(width)).circuit().gates
            context.spend(_TICKS_PER_GATE * len(gates) * (1 + len(state) // _TOFFOLIS_TO_DOUBLE))
            ranks[key] = len(lower_rank(CubicSum(Circuit(qubits, gates, width - qubits), context.poll).terms))
        return ranks[key]

    if not any(_pairs(moves)) or rank(moves) > _FAR_BEHIND * to_beat:
        return None
    pairs, path, needed, in_vain = list(_pairs(moves)), list[Substitution](), 0, 0
    lowered_at = context.spent
    while pairs and context.spent < min(end, lowered_at + _PATIENCE * ticks) and in_vain < _STEPS_IN_VAIN:
        if context.running_late():
            break
        step, trial, known = _exchanged(moves, rng.choice(pairs), rng), moves.copy(), len(ranks)
        step.apply(trial)
        if rank(trial) < rank(moves):
            lowered_at = context.spent
        if rank(trial) <= rank(moves):
            moves, pairs = trial, list(_pairs(trial))
            path.append(step)
            if rank(moves) < to_beat:
                to_beat, needed = rank(moves), len(path)
        in_vain = 0 if len(ranks) > known else in_vain + 1
    for step in path[:needed]:
        stretch.substitute(step)
    return stretch.patch() if needed else None


def _pairs(moves: Sequence[Move]) -> Iterator[_Pair]:
    """Moves that clash and share a member, with no move that must stay between them."""
    by_masks, before = [_members(move) for move in moves], list[int]()
    for second, move in enumerate(moves):
        before.append(0)
        for first in reversed(range(second)):
            if not before[second] >> first & 1 and not moves[first].commutes_with(move):
                before[second] |= before[first] | 1 << first
                for masks in sorted(by_masks[first].keys() & by_masks[second].keys()):
                    yield _Pair(first, second, by_masks[first][masks], by_masks[second][masks])


def _members(move: Move) -> dict[tuple[int, int], Pauli]:
    """The seven Paulis that are -1 wherever the move is, by their masks."""
    return {(member.x, member.z): member for member in members(move)[1:]}


def _exchanged(moves: Sequence[Move], pair: _Pair, rng: random.Random) -> Substitution:
    first, second, control = moves[pair.first], moves[pair.second], pair.control
    if control == pair.other_control:  # Otherwise the two never both act.
        a, b = _controlled(first, control), _controlled(second, control)
        if rng.getrandbits(1):
            second = Move([control, *map(a.conjugate, b.paulis)])
        else:
            first = Move([control, *map(b.conjugate, a.paulis)])
    return Substitution((pair.first, pair.second), (second, first))


def _controlled(move: Move, control: Pauli) -> Move:
    """The Clifford that the move applies where this member is -1."""
    cliffords = (Move(paulis) for paulis in combinations(move.paulis, 2))
    return next(clifford for clifford in cliffords if control not in _members(clifford).values())
