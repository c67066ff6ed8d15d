"""Where to cut a circuit, and what must keep its order.

On each wire, a run is a maximal series of gates that act alike there. Gates that share only runs commute.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from thsynth._values.gate import Gate
from thsynth.algebra import Move, gf2

_LOOKED_AT = 64  # ready gates on a wire that joins a piece, so that a much used control costs no more than another
_GATES_PER_TOFFOLI = 40
_BETWEEN_POLLS = 10_000


def clashes(moves: Iterable[Move]) -> Iterator[int]:
    """For each move of three Paulis, the mask of the earlier ones with which it does not commute."""
    # For each wire and each of the three Paulis, the moves that have an X there, and those that have a Z.
    xs, zs = (defaultdict[int, list[int]](lambda: [0, 0, 0]) for _ in range(2))
    for position, move in enumerate(moves):
        found = 0
        for slot, (x, z, _) in enumerate(move.paulis):
            a = b = c = 0
            for mask, same, other in ((x, xs, zs), (z, zs, xs)):
                for wire in gf2.bits_of(mask):
                    a, b, c = a ^ other[wire][0], b ^ other[wire][1], c ^ other[wire][2]
                    same[wire][slot] |= 1 << position
            found |= a | b | c
        yield found & ~(1 << position)


def halves(toffolis: range, losses: Sequence[int]) -> tuple[range, range]:
    """Two or more Toffolis, by number, parted well inside and at the least loss. `losses[n]` is for a cut before n."""
    margin, middle = len(toffolis) // 8 + 1, toffolis[len(toffolis) // 2]
    places = range(toffolis.start + margin, toffolis.stop - margin + 1)
    place = min(places, key=lambda each: (losses[each], abs(each - middle)))
    return range(toffolis.start, place), range(place, toffolis.stop)


def cut(gates: Sequence[Gate], wires: int, toffolis: int, poll: Callable[[], None]) -> Iterator[list[int]]:
    """The positions of the gates of each piece, ascending. The pieces, one after another, equal the gates.

    A piece has at most so many wires and Toffolis, and grows by the gates that add the fewest wires.
    A gate that is not unitary is a piece by itself.
    """
    frontier = _Frontier(gates, poll)
    while (first := frontier.earliest()) is not None:
        poll()
        if gates[first].kind.unitary:
            yield sorted(_grow(frontier, gates, wires, toffolis))
        else:
            frontier.take(first)
            yield [first]


def _grow(frontier: "_Frontier", gates: Sequence[Gate], wires: int, toffolis: int) -> Iterator[int]:
    inside: set[int] = set()
    offers: list[tuple[int, int]] = []
    room = _GATES_PER_TOFFOLI * toffolis
    while toffolis and room:
        # A piece that ends where its own gates do is more likely to be like another.
        if not offers and 3 * len(inside) > 2 * wires and wires < frontier.width:
            return
        position = heapq.heappop(offers)[1] if offers else frontier.earliest()
        if position is None:
            return
        gate = gates[position]
        added = [wire for wire in gate.wires if wire not in inside]
        if frontier.is_taken(position) or not gate.kind.unitary or len(inside) + len(added) > wires:
            if offers or position != frontier.earliest():
                continue
            return
        yield position
        toffolis, room = toffolis - (gate.name == "ccx"), room - 1
        inside.update(added)
        nearby = frontier.take(position)
        for wire in added:
            nearby += islice(frontier.ready_on[wire], _LOOKED_AT)
        for other in nearby:
            heapq.heappush(offers, (sum(wire not in inside for wire in gates[other].wires), other))


class _Frontier:
    """The gates that wait for no other."""

    def __init__(self, gates: Sequence[Gate], poll: Callable[[], None]) -> None:
        self._wires = [gate.wires if gate.kind.unitary else tuple(set(gate.wires)) for gate in gates]
        self.width = width = 1 + max(map(max, self._wires), default=0)
        runs: list[list[list[int]]] = [[] for _ in range(width)]
        latest: list[str | None] = [None] * width
        for position, gate in enumerate(gates):
            if not position % _BETWEEN_POLLS:
                poll()
            kind = gate.kind
            for wire, role in zip(self._wires[position], kind.roles, strict=False):
                if role != latest[wire] or not kind.unitary:
                    runs[wire].append([])
                runs[wire][-1].append(position)
                latest[wire] = role if kind.unitary else None
        self._runs = [iter(each) for each in runs]
        self._left_in_run = [0] * width
        self._waits = [len(wires) for wires in self._wires]
        self._next = 0
        self.ready_on: list[dict[int, None]] = [{} for _ in range(width)]
        for wire in range(width):
            self._open_run(wire)

    def earliest(self) -> int | None:
        while self._next < len(self._waits) and self.is_taken(self._next):
            self._next += 1
        return self._next if self._next < len(self._waits) else None

    def is_taken(self, position: int) -> bool:
        return self._waits[position] < 0

    def take(self, position: int) -> list[int]:
        """Remove a ready gate, and return those that are ready now."""
        self._waits[position] = -1
        freed = []
        for wire in self._wires[position]:
            del self.ready_on[wire][position]
            self._left_in_run[wire] -= 1
            if not self._left_in_run[wire]:
                freed += self._open_run(wire)
        return freed

    def _open_run(self, wire: int) -> list[int]:
        run = next(self._runs[wire], [])
        self._left_in_run[wire] = len(run)
        freed = []
        for position in run:
            self._waits[position] -= 1
            if not self._waits[position]:
                freed.append(position)
                for each in self._wires[position]:
                    self.ready_on[each][position] = None
        return freed
