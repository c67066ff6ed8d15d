"""Two circuits are equal on all their wires if, in one after the other's inverse, every Toffoli meets its twin.

Seen as moves in the input's frame, Toffolis are unmoved by anything done to the Clifford gates around them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice, product

from thsynth._deciders.budget import Budget, Exhausted
from thsynth._proof.cliffords import Tableau, canonical, commute, is_minus_identity
from thsynth._proof.operations import deferred, polling
from thsynth._proof.steps import Move
from thsynth._values.circuit import Circuit
from thsynth._values.gate import Gate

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
        self._tableau = Tableau(width)
        self._cliffords: list[Gate] = []
        self._moves: dict[int, Move] = {}  # by their time
        self._times: defaultdict[tuple[tuple[int, int], ...], list[int]] = defaultdict(list)  # by their unsigned Paulis
        self._now = 0

    def apply(self, gate: Gate) -> None:
        self._budget.spend(1)
        move = self._tableau.apply(gate)
        if move is None:
            self._cliffords.append(gate)
            return
        twins = self._times[tuple(pauli[:2] for pauli in canonical(move))]
        if twins and self._reaches(move, twins[-1]):
            for each in _remainder(gate, move, self._moves.pop(twins.pop())):
                self.apply(each)
        else:
            self._now += 1
            self._moves[self._now] = move
            twins.append(self._now)

    def is_identity(self) -> bool:
        is_plus_or_minus = not self._moves and self._tableau.rows == Tableau(self._width).rows
        return is_plus_or_minus and not is_minus_identity(self._width, (), polling(self._cliffords, self._budget.poll))

    def _reaches(self, move: Move, time: int) -> bool:
        """Whether it commutes with every move after that time."""
        for when, other in islice(reversed(self._moves.items()), _FARTHEST_TWIN):
            self._budget.spend(1)
            if when == time or not commute(move, other):
                return when == time
        return False


def _remainder(toffoli: Gate, move: Move, twin: Move) -> Iterator[Gate]:
    """The Clifford gates for a Toffoli after its twin, which is the same but for the signs of its Paulis."""

    def gives_twin(flips: tuple[int, ...]) -> bool:
        return canonical(tuple((x, z, s ^ flip) for (x, z, s), flip in zip(move, flips, strict=True))) == wanted

    wanted, target = canonical(twin), toffoli.wires[-1]
    flips = next(filter(gives_twin, product((0, 1), repeat=3)))
    negated = [wire for wire, flip in zip(toffoli.wires, flips, strict=True) if flip]
    # abc + (a + 1)(b + 1)c = ac + bc + c: each set of negated factors leaves the product of the others.
    for omitted in (each for size in (1, 2, 3) for each in combinations(negated, size)):
        rest = [wire for wire in toffoli.wires if wire not in omitted]
        if not rest:
            yield from [Gate.flip(target), Gate.of("h", target)] * 4
        else:
            turn = [Gate.of("h", rest[-1])] * (rest[-1] != target)
            yield from (*turn, Gate.flip(*rest), *turn)
