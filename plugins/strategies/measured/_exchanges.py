"""Exchange Toffolis that clash, in search of a circuit whose cubic form has a lower rank.

Two moves that share a member are Cliffords A and B under one control. So they can be exchanged, as BA = A(ABA), at no
cost in Toffolis. The cubic form cannot follow that step, since it rests on a·ab = ab: it becomes another form.
"""

import functools
import random
from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from thsynth import Circuit, Context
from thsynth.algebra import Clifford, CubicSum, Move, Patch, Pauli, Product, Substitution
from thsynth.toolkit.circuits import Stretch
from thsynth.toolkit.paulis import members
from thsynth.toolkit.rank import lower_rank

_LONGEST_LEAP = 8  # exchanges between two ratings. Most single ones lead back to a state that is known.
_UPHILL = 0.05  # the chance of taking a leap that ends one above the best
_LEAPS_IN_VAIN = 30  # that meet no new state
_TICKS_PER_GATE, _TOFFOLIS_TO_DOUBLE = 50, 100  # A gate takes longer to rate among more Toffolis.
_TICKS_PER_EXCHANGED_MOVE = 20
_FAR_BEHIND = 1.2  # The walk gains a few Toffolis, so it cannot make up for a start that is so many times worse.


class _Clash(NamedTuple):
    """The positions of two moves, and the member that they share, with its sign in each."""

    first: int
    second: int
    control: Pauli
    other_control: Pauli


def exchange(start: Circuit, patience: float, to_beat: int, seed: int, context: Context) -> Patch | None:
    """A patch that brings the rank under `to_beat`, from a walk that ends after `patience` ticks with no gain."""
    stretch, rng = Stretch(start.gates, 0, context.poll), random.Random(seed)
    moves, width = stretch.moves.copy(), len(stretch.wires)
    qubits = max(1, sum(wire < start.qubits for wire in stretch.wires))
    ranks = dict[object, int]()

    def rank(state: Sequence[Move]) -> int:
        key = frozenset(frozenset(_members(move)) for move in state)
        if key not in ranks:
            gates = Product(state, Clifford(width)).circuit().gates
            context.spend(_TICKS_PER_GATE * len(gates) * (1 + len(state) // _TOFFOLIS_TO_DOUBLE))
            ranks[key] = len(lower_rank(CubicSum(Circuit(qubits, gates, width - qubits), context.poll).terms))
        return ranks[key]

    if not any(_clashes(moves)) or (lowest := rank(moves)) > _FAR_BEHIND * to_beat:
        return None
    path, needed, in_vain, lowered_at = list[Substitution](), 0, 0, context.spent
    while context.spent < lowered_at + patience and in_vain < _LEAPS_IN_VAIN and not context.running_late():
        trial, known = moves.copy(), len(ranks)
        leap = list(islice(_wandering(trial, rng), rng.randint(1, _LONGEST_LEAP)))
        context.spend(_TICKS_PER_EXCHANGED_MOVE * len(leap) * len(moves))
        if (rated := rank(trial)) <= rank(moves) or (rated <= lowest + 1 and rng.random() < _UPHILL):
            moves, path = trial, path + leap
        if rated < lowest:
            lowest, lowered_at, needed = rated, context.spent, len(path)
        in_vain = 0 if len(ranks) > known else in_vain + 1
    if not needed or lowest >= to_beat:
        return None
    for step in path[:needed]:
        stretch.substitute(step)
    return stretch.patch()


def _wandering(moves: list[Move], rng: random.Random) -> Iterator[Substitution]:
    """Random exchanges, each applied to the moves before it is given."""
    while clashes := list(_clashes(moves)):
        step = _exchanged(moves, rng.choice(clashes), rng)
        step.apply(moves)
        yield step


def _clashes(moves: Sequence[Move]) -> Iterator[_Clash]:
    """Moves that clash and share a member, with no move that must stay between them."""
    by_masks, before = [_members(move) for move in moves], list[int]()
    for second, move in enumerate(moves):
        before.append(0)
        for first in reversed(range(second)):
            if not before[second] >> first & 1 and not moves[first].commutes_with(move):
                before[second] |= before[first] | 1 << first
                for masks in sorted(by_masks[first].keys() & by_masks[second].keys()):
                    yield _Clash(first, second, by_masks[first][masks], by_masks[second][masks])


@functools.lru_cache(maxsize=1024)
def _members(move: Move) -> dict[tuple[int, int], Pauli]:
    """The seven Paulis that are -1 wherever the move is, by their masks."""
    return {(member.x, member.z): member for member in members(move)[1:]}


def _exchanged(moves: Sequence[Move], clash: _Clash, rng: random.Random) -> Substitution:
    """Where the member's signs differ, the second move takes the first's, and leaves its Clifford over."""
    control = clash.control
    a, b = _controlled(moves[clash.first], control), _controlled(moves[clash.second], clash.other_control)
    earlier, later = rng.choice([(map(a.conjugate, b.paulis), a.paulis), (b.paulis, map(b.conjugate, a.paulis))])
    left_over = [] if control == clash.other_control else [b]
    return Substitution((clash.first, clash.second), (Move([control, *earlier]), Move([control, *later]), *left_over))


def _controlled(move: Move, control: Pauli) -> Move:
    """The Clifford that the move applies where this member is -1."""
    cliffords = (Move(paulis) for paulis in combinations(move.paulis, 2))
    return next(clifford for clifford in cliffords if control not in _members(clifford).values())
