"""Stretch: some unitary gates as moves, under substitutions."""

import functools
from collections.abc import Callable, Iterable, Sequence

from thsynth._values.gate import Gate
from thsynth.algebra import Frame, Move, Patch, Substitution
from thsynth.toolkit._circuits.writing import Timed, write


class Stretch:
    """`gates` and `moves` are on the stretch's own wires, where wire i stands for `wires[i]`.

    In the circuit it lies from `begin` up to `end`. Stretches that differ only in where they lie have equal `gates`,
    and one can `follow` the other.
    """

    def __init__(self, gates: Sequence[Gate], begin: int = 0, poll: Callable[[], None] = lambda: None) -> None:
        self.begin, self.end, self._poll = begin, begin + len(gates), poll
        self.wires = sorted({wire for gate in gates for wire in gate.wires})
        self.gates = _renamed(gates, {wire: place for place, wire in enumerate(self.wires)})
        self.steps: list[Substitution] = []
        self.saved = 0
        """Toffolis."""
        # The time of a move is the position of the gate near which it is best written.
        self._times = [position for position, gate in enumerate(self.gates) if gate.name == "ccx"]
        self._is_new = [False] * len(self._times)
        self._changes: list[Timed] = []
        self._written: Sequence[Gate] | None = self.gates

    @property
    def toffolis(self) -> int:
        return len(self._times)

    @functools.cached_property
    def moves(self) -> list[Move]:
        """One for each Toffoli, in the order in which they act. Change it by `substitute` alone."""
        frame, moves = Frame(), []
        for gate in self.gates:
            if gate.name == "ccx":
                self._poll()
                moves.append(frame.toffoli(gate))
            else:
                frame.apply(gate)
        return moves

    def substitute(self, step: Substitution) -> None:
        self._poll()
        before, times, is_new = self.moves.copy(), self._times, self._is_new
        origins = step.apply(self.moves)
        fresh = [place for place, origin in enumerate(origins) if origin is None]
        predecessors = _predecessors(
            [before[position] for position in step.positions], [self.moves[place] for place in fresh]
        )
        self._times = [0 if origin is None else times[origin] for origin in origins]
        self._is_new = [origin is None or is_new[origin] for origin in origins]
        for place, (index, is_same) in zip(fresh, predecessors, strict=True):
            position = step.positions[index]
            self._times[place], self._is_new[place] = times[position], is_new[position] or not is_same
        if step.cliffords:
            pairs = zip(self.moves, origins, strict=True)
            changed = [times[origin] for move, origin in pairs if origin is not None and move is not before[origin]]
            self._leave_over(step.cliffords, min([max(times[position] for position in step.positions), *changed]))
        self.steps.append(step)
        self.saved += len(before) - len(self.moves)
        self._written = None

    def follow(self, other: "Stretch") -> None:
        """Become what another stretch with equal `gates` has become."""
        self.moves, self.steps, self.saved = other.moves.copy(), other.steps.copy(), other.saved
        self._times, self._is_new, self._changes = other._times, other._is_new, other._changes
        self._written = other._written

    def patch(self) -> Patch:
        """Few gates for the moves as they are now, with the steps."""
        if self._written is None:
            left_over = [move for step in reversed(self.steps) for move in step.cliffords]
            self._written = write(self.gates, len(self.wires), self._scheduled(), self._changes, left_over, self._poll)
        return Patch(self.begin, self.end, _renamed(self._written, dict(enumerate(self.wires))), tuple(self.steps))

    def _leave_over(self, cliffords: Sequence[Move], time: int) -> None:
        """Note when the frame changes by these Cliffords. Like moves, the later ones are seen through them."""
        later = [each for each in self._changes if each.time > time]
        for clifford in reversed(cliffords):
            later = [each._replace(move=_seen_through(clifford, each.move)) for each in later]
        earlier = self._changes[: len(self._changes) - len(later)]
        self._changes = [*earlier, *(Timed(time, move) for move in reversed(cliffords)), *later]

    def _scheduled(self) -> list[Timed]:
        """The moves in the order of their times. Where that would be illegal, new moves give way first."""
        moves, times = self.moves, self._times.copy()
        new = [place for place, is_new in enumerate(self._is_new) if is_new]
        for place in reversed(new):
            self._poll()
            for later in range(place + 1, len(moves)):
                if times[later] < times[place] and not moves[place].commutes_with(moves[later]):
                    times[place] = times[later]
        order: list[int] = []
        for place, move in enumerate(moves):
            self._poll()
            rank = len(order)
            while rank and times[order[rank - 1]] > times[place]:
                if moves[order[rank - 1]].commutes_with(move):
                    rank -= 1
                else:
                    times[place] = times[order[rank - 1]]
            order.insert(rank, place)
        return [Timed(times[place], moves[place]) for place in order]


def _predecessors(old: Sequence[Move], new: Sequence[Move]) -> Iterable[tuple[int, bool]]:
    """For each new move, the old one whose time it takes, and whether it is that very move."""
    if old == new:
        return ((index, True) for index in range(len(old)))
    indices = {move.canonical(): index for index, move in enumerate(old)}
    same = [indices.get(move.canonical()) for move in new]
    vacant = iter(sorted(set(range(len(old))) - set(same)))
    return ((next(vacant, len(old) - 1), False) if index is None else (index, True) for index in same)


def _seen_through(clifford: Move, move: Move) -> Move:
    if not clifford.support & move.support or clifford.commutes_with(move):
        return move
    return Move(map(clifford.conjugate, move.paulis))


def _renamed(gates: Iterable[Gate], places: dict[int, int]) -> tuple[Gate, ...]:
    return tuple([Gate.of(gate.name, *[places[wire] for wire in gate.wires]) for gate in gates])
