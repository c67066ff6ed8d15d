"""Write moves as few gates, along the gates that the user wrote.

The user's Clifford gates are a guide. Where the gates written so far are in the guide's frame, its gates are
copied. A new move takes some gates to bring it onto three wires. Those are undone only when the guide needs the
wires again, or never if later moves are better off so.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from thsynth._values.gate import Gate
from thsynth.algebra import Clifford, Frame, Move, Pauli, Product, gf2
from thsynth.algebra._synthesis import Writer

_ROWS = 7  # for each move: all its members, so that their weight does not depend on its basis
_MOST_COMPARED = 7  # columns, of which all pairs are weighed for one gate
_MOVES_COMPARED = 4
_GUIDE_COST = 8  # of a bit on the way back to the guide
_MOVE_COST, _HORIZONS = 4, (1, 3, 12)  # of a bit, once for each of these counts of next moves that it is in
_TURN_COST = 6  # of the two H around a CX


class Timed(NamedTuple):
    """A move, and the position of the user's gate before which it belongs."""

    time: int
    move: Move


def write(
    guide: Sequence[Gate],
    width: int,
    moves: Sequence[Timed],
    frame_changes: Sequence[Timed],
    left_over: Sequence[Move],
    poll: Callable[[], None],
) -> list[Gate]:
    """Gates for the moves, then `left_over`, then the guide's Clifford, with the exact sign.

    `frame_changes` only help: they say at which times the guide's frame changes by what is left over.
    """
    cliffords = [*Product.of(width, left_over).circuit().gates] if left_over else []
    cliffords += [gate for gate in guide if gate.name != "ccx"]
    frame_changes = [each for each in frame_changes if len(each.move.paulis) == 2]
    events = sorted([*frame_changes, *moves], key=lambda each: each.time)
    gates = _GuidedWriter(width, events, poll).along(guide, events)
    rest = Clifford(width, [*(gate for gate in reversed(gates) if gate.name != "ccx"), *cliffords])
    return [*gates, *rest.circuit(poll)]


def _members(move: Move) -> list[Pauli]:
    """Its rows. The products of its Paulis are numbered by the mask of their factors, from 1."""
    members = [-Pauli()]
    for pauli in move.paulis:
        members += [-(member @ pauli) for member in members]
    return [*members[1:], *[Pauli()] * (_ROWS + 1 - len(members))]


class _GuidedWriter(Writer):
    """The frame to be reached is the guide's, up to signs. Gates are chosen by their cost to it and the next moves."""

    hides_signs = False

    def __init__(self, width: int, events: Iterable[Timed], poll: Callable[[], None]) -> None:
        super().__init__(width, Frame(), (row for _, move in events for row in _members(move)), poll)
        self._guide = (1 << 2 * width) - 1
        self._advance_to(2 * width)

    def along(self, guide: Sequence[Gate], events: Sequence[Timed]) -> list[Gate]:
        done = 0
        for time, move in [*events, Timed(len(guide), Move(()))]:
            for gate in guide[done:time]:
                if gate.name != "ccx":
                    self._follow(gate)
            done, base = time, self._base
            if len(move.paulis) == 3:
                self.write_move([base, base + 1, base + 3])
            elif move.paulis:
                self._conjugate_guide(base, base + 1)
            self._advance_to(base + _ROWS)
        while self._approach(range(len(self._columns))):
            pass
        return self.output.gates()

    def _advance_to(self, base: int) -> None:
        """The move at hand now starts in this row."""
        self._base = base
        self._horizons = [(1 << _ROWS * count) - 1 << base for count in _HORIZONS]

    # The guide

    def _follow(self, gate: Gate) -> None:
        """Copy the gate if its wires are as the guide has them, or can cheaply be made so. Else leave it owing."""
        own = [2 * wire + kind for wire in gate.wires for kind in (0, 1)]
        if not self._is_home(own):
            self._approach(own)
        if self._is_home(own):
            self._write(gate)
            for index in own:
                self._columns[index] = self._columns[index] & ~self._guide | 1 << index
        elif gate.name == "x":
            self._write(gate)
        else:
            if gate.name == "cx":
                self._conjugate_guide(own[1], own[2])
            else:  # H or K
                for row in own[::2]:
                    for index in {*self._columns_of(row)} ^ {*self._columns_of(row + 1)}:
                        self._columns[index] ^= 3 << row
            self._approach(own)

    def _is_home(self, indices: Iterable[int]) -> bool:
        return all(self._columns[index] & self._guide == 1 << index for index in indices)

    def _columns_of(self, row: int) -> list[int]:
        bit = 1 << row
        return [index for index, column in enumerate(self._columns) if column & bit]

    def _conjugate_guide(self, row: int, other_row: int) -> None:
        """By the CZ of the Paulis in two rows."""
        columns, first, second = self._columns, self._columns_of(row), self._columns_of(other_row)
        clashes = [0, 0]
        for side, pauli in enumerate((first, second)):
            for index in pauli:
                clashes[side] ^= columns[index ^ 1] & self._guide
        for pauli, clashing in zip((second, first), clashes, strict=True):
            for index in pauli:
                columns[index] ^= clashing

    def _approach(self, indices: Iterable[int]) -> bool:
        """Write the gates that bring these columns nearer the guide's, and cost less than they gain."""
        columns, cost, has_written = self._columns, self._cost, False
        for u in indices:
            while error := columns[u] & self._guide ^ 1 << u:
                self._poll()
                others = [index ^ 1 for index, column in enumerate(columns) if column & error and index >> 1 != u >> 1]
                change, v = min([(self._change(u, v), v) for v in others], default=(0, 0))
                turned = cost(u, columns[u ^ 1]) + cost(u ^ 1, columns[u])
                if turned - cost(u, columns[u]) - cost(u ^ 1, columns[u ^ 1]) < min(change, 0):
                    self._write(Gate.of("h", u >> 1))
                elif change < 0:
                    self._join(u, v)
                else:
                    break
                has_written = True
        return has_written

    def _cost(self, index: int, column: int) -> int:
        total = _GUIDE_COST * (column & self._guide ^ 1 << index).bit_count()
        for rows in self._horizons:
            total += _MOVE_COST * (column & rows).bit_count()
        return total

    def _change(self, u: int, v: int) -> int:
        """What the gate (u, v) does to the cost. It pays for its two H, if it needs them."""
        columns, cost = self._columns, self._cost
        after = cost(u, columns[u] ^ columns[v ^ 1]) + cost(v, columns[v] ^ columns[u ^ 1])
        return after - cost(u, columns[u]) - cost(v, columns[v]) + (~(u ^ v) & 1) * _TURN_COST

    # The moves

    def _isolate(self, pauli: int, prefer: int | None = None, as_x: bool = False) -> int:
        while pauli & pauli - 1:
            self._poll()
            # The gate (u, s ^ 1) takes u away. Wires with both an X and a Z go in pairs.
            indices = list(gf2.bits_of(pauli))
            pool = [index for index in indices if pauli >> (index ^ 1) & 1] or indices
            pairs = self._alike(pool) if len(pool) > _MOST_COMPARED else permutations(pool, 2)
            gates = [(u, s ^ 1) for u, s in pairs if u ^ s > 1]
            u, v = min(gates, key=lambda gate: self._change(*gate))
            self._join(u, v)
            pauli ^= 1 << u | (pauli >> (u ^ 1) & 1) << v
        return pauli.bit_length() - 1

    def _alike(self, pool: Sequence[int]) -> Iterator[tuple[int, int]]:
        """A few pairs of columns that agree on the next moves, so that one gate serves those too."""
        bits = _ROWS * _MOVES_COMPARED
        ahead = {index: self._columns[index] >> self._base & (1 << bits) - 1 for index in pool}
        ordered = sorted(pool, key=lambda index: (index & 1, gf2.reverse(ahead[index], bits)))
        neighbours = [(u, s) for u, s in pairwise(ordered) if u ^ s > 1]
        for u, s in heapq.nsmallest(
            _MOST_COMPARED, neighbours, lambda pair: (ahead[pair[0]] ^ ahead[pair[1]]).bit_count()
        ):
            yield from ((u, s), (s, u))
