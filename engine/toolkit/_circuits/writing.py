"""Write moves as few gates, along the gates that the user wrote.

The user's Clifford gates are a guide. Where the gates written so far are in the guide's frame, its gates are
copied. A new move takes some gates to bring it onto three wires. Those are undone only when the guide needs the
wires again, or never if later moves are better off so.

Paulis are stored by column: column 2w has a bit for each Pauli with an X on wire w, and column 2w + 1 for a Z.
The gate (u, v) is the CZ of the two Paulis that the columns u and v stand for, so a CX for an X and a Z.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from thsynth._values.gate import Gate
from thsynth.algebra import Clifford, Move, Pauli, Product, gf2

_ROWS = 7  # for each move: all its members, so that their weight does not depend on its basis
_MOST_COMPARED = 7  # columns, of which all pairs are weighed for one gate
_MOVES_COMPARED = 4


class Timed(NamedTuple):
    """A move, and the position of the user's gate before which it belongs."""

    time: int
    move: Move


class _Style(NamedTuple):
    """What a bit costs in the way back to the guide, and in each of the next so many moves."""

    guide: int
    horizons: tuple[tuple[int, int], ...]


_STYLES = (_Style(6, ((1, 1), (4, 1))), _Style(2, ((1, 1), (3, 1), (12, 1))), _Style(1, ()))


def write(
    guide: Sequence[Gate],
    width: int,
    moves: Sequence[Timed],
    turns: Sequence[Timed],
    left_over: Sequence[Move],
    poll: Callable[[], None],
    thorough: bool,
) -> list[Gate]:
    """Gates for the moves, then `left_over`, then the guide's Clifford, with the exact sign.

    `turns` only help: they say at which times the guide's frame changes by what is left over.
    """
    cliffords = [*Product.of(width, left_over).circuit().gates] if left_over else []
    cliffords += [gate for gate in guide if gate.name != "ccx"]
    turns = [each for each in turns if len(each.move.paulis) == 2]
    events = sorted([*turns, *moves], key=lambda each: each.time)
    attempts = []
    for style in _STYLES if thorough else _STYLES[1:2]:
        gates = _Writer(width, [each.move for each in events], style).along(guide, events, poll)
        rest = Clifford(width, [*(gate for gate in reversed(gates) if gate.name != "ccx"), *cliffords])
        attempts.append(gates + list(rest.circuit().gates))
    return min(attempts, key=len)


class _Writer:
    """Its rows, lowest first: the Pauli of each column in the guide's frame, then the moves that are left to write."""

    def __init__(self, width: int, moves: Iterable[Move], style: _Style) -> None:
        self._style = style
        self._base = 2 * width
        self._guide = (1 << self._base) - 1
        self._columns = [1 << column for column in range(self._base)]
        self._signs = 0
        self._gates: list[Gate | None] = []
        self._on_wire: list[list[int]] = [[] for _ in range(width)]
        self._horizons = [((1 << _ROWS * count) - 1 << self._base, cost) for count, cost in style.horizons]
        for index, move in enumerate(moves):
            self._add(move, self._base + _ROWS * index)

    def along(self, guide: Sequence[Gate], events: Sequence[Timed], poll: Callable[[], None]) -> list[Gate]:
        done = 0
        for time, move in [*events, Timed(len(guide), Move(()))]:
            poll()
            for gate in guide[done:time]:
                if gate.name != "ccx":
                    self._follow(gate)
            done = time
            if len(move.paulis) == 3:
                self._write_toffoli()
            elif move.paulis:
                self._turn(self._row(self._base), self._row(self._base + 1))
            self._drop_move()
        while self._approach(range(self._base)):
            poll()
        return [gate for gate in self._gates if gate]

    def _add(self, move: Move, first_row: int) -> None:
        members = [-Pauli()]
        for pauli in move.paulis:
            members += [-(member @ pauli) for member in members]
        rows = members[1:]
        self._signs |= sum(member.negative << row for row, member in enumerate(rows)) << first_row
        for kind in (0, 1):
            for wire in gf2.bits_of(rows[0][kind] | rows[1][kind] | rows[len(rows) // 2][kind]):
                pattern = sum([(member[kind] >> wire & 1) << row for row, member in enumerate(rows)])
                self._columns[2 * wire + kind] |= pattern << first_row

    def _drop_move(self) -> None:
        guide, rest = self._guide, ~self._guide
        self._columns = [column & guide | column >> _ROWS & rest for column in self._columns]
        self._signs >>= _ROWS

    def _row(self, row: int) -> list[int]:
        bit = 1 << row
        return [index for index, column in enumerate(self._columns) if column & bit]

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
        elif gate.name == "cx":
            self._turn(self._row(own[1]), self._row(own[2]))
            self._approach(own)
        elif gate.name in ("h", "k"):
            for row in own[::2]:
                for index in {*self._row(row)} ^ {*self._row(row + 1)}:
                    self._columns[index] ^= 3 << row
            self._approach(own)
        elif gate.name == "x":
            self._write(gate)
        else:
            raise ValueError(f"{gate} is not a Clifford gate")

    def _is_home(self, indices: Iterable[int]) -> bool:
        return all(self._columns[index] & self._guide == 1 << index for index in indices)

    def _turn(self, first: Sequence[int], second: Sequence[int]) -> None:
        """Conjugate the guide by the CZ of two Paulis, given by their columns."""
        columns = self._columns
        clashes = [0, 0]
        for side, pauli in enumerate((first, second)):
            for index in pauli:
                clashes[side] ^= columns[index ^ 1] & self._guide
        for pauli, rows in zip((second, first), clashes, strict=True):
            for index in pauli:
                columns[index] ^= rows

    def _approach(self, indices: Iterable[int]) -> bool:
        """Write the gates that bring these columns nearer the guide's, and cost less than they gain."""
        columns, cost, has_written = self._columns, self._cost, False
        for u in indices:
            while error := columns[u] & self._guide ^ 1 << u:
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
        total = 4 * self._style.guide * (column & self._guide ^ 1 << index).bit_count()
        for rows, cost in self._horizons:
            total += 4 * cost * (column & rows).bit_count()
        return total

    def _change(self, u: int, v: int) -> int:
        """What the gate (u, v) does to the cost. It pays for its two H, if it needs them."""
        columns, cost = self._columns, self._cost
        after = cost(u, columns[u] ^ columns[v ^ 1]) + cost(v, columns[v] ^ columns[u ^ 1])
        return after - cost(u, columns[u]) - cost(v, columns[v]) + (~(u ^ v) & 1) * 3 * self._style.guide

    # The moves

    def _write_toffoli(self) -> None:
        columns, base = self._columns, self._base
        support = [index for index, column in enumerate(columns) if column >> base & 127]
        rows, placed = list(range(base, base + _ROWS)), list[int]()
        while rows:
            supports = ([index for index in support if columns[index] >> row & 1] for row in rows)
            row, lightest = min(zip(rows, supports, strict=True), key=lambda pair: len(pair[1]))
            placed.append(self._isolate(row, lightest))
            rows = [row for row in rows if not columns[placed[-1]] >> row & 1]
            support = list({index ^ kind for index in support for kind in (0, 1)}) if len(lightest) > 1 else support
        # Each of the three wires has a member to itself, which tells its sign.
        patterns = [columns[index] >> base & 127 for index in placed]
        alone = [(patterns[k] & ~patterns[k - 1] & ~patterns[k - 2]).bit_length() - 1 for k in range(3)]
        ordered = sorted(zip(placed, alone, strict=True), key=lambda pair: (~pair[0] & 1, pair[1]))
        for (index, row), wants_z in zip(ordered, (1, 1, 0), strict=True):
            wire, is_z = index >> 1, index & 1
            if self._signs >> base + row & 1:
                if not is_z:
                    self._write(Gate.of("h", wire))
                self._write(Gate.flip(wire))
                is_z = 1
            if is_z != wants_z:
                self._write(Gate.of("h", wire))
        self._record(Gate.flip(*[index >> 1 for index, _ in ordered]))

    def _isolate(self, row: int, indices: list[int]) -> int:
        """Bring the Pauli in this row, which has these columns, onto one."""
        while len(indices) > 1:
            # The gate (u, s ^ 1) takes u away. Wires with both an X and a Z go in pairs.
            inside = set(indices)
            pool = [index for index in indices if index ^ 1 in inside] or indices
            pairs = self._alike(pool) if len(pool) > _MOST_COMPARED else permutations(pool, 2)
            gates = [(u, s ^ 1) for u, s in pairs if u ^ s > 1]
            u, v = min(gates, key=lambda gate: self._change(*gate) + self._own_change(*gate))
            self._join(u, v)
            indices = [index for index in indices if self._columns[index] >> row & 1]
        return indices[0]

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

    def _own_change(self, u: int, v: int) -> int:
        """What the gate does to the rest of the move at hand, where each column left costs a gate."""
        columns, rows = self._columns, 127 << self._base
        after = bool((columns[u] ^ columns[v ^ 1]) & rows) + bool((columns[v] ^ columns[u ^ 1]) & rows)
        return (after - bool(columns[u] & rows) - bool(columns[v] & rows)) * (16 * self._style.guide + 32)

    # The gates

    def _join(self, u: int, v: int) -> None:
        u, v = (u, v) if u & 1 else (v, u)
        turned = [] if (u ^ v) & 1 else [Gate.of("h", (v if u & 1 else u) >> 1)]
        for gate in [*turned, Gate.flip(u >> 1, v >> 1), *turned]:
            self._write(gate)

    def _write(self, gate: Gate) -> None:
        columns, x = self._columns, 2 * gate.wires[0]
        if gate.name == "cx":
            target = 2 * gate.wires[1]
            columns[target] ^= columns[x]
            columns[x + 1] ^= columns[target + 1]
        elif gate.name == "x":
            self._signs ^= columns[x + 1]
        elif gate.name in ("h", "k"):
            for x in [2 * wire for wire in gate.wires]:
                self._signs ^= columns[x] & columns[x + 1]
                columns[x], columns[x + 1] = columns[x + 1], columns[x]
        else:
            raise ValueError(f"{gate} is not a Clifford gate")
        self._record(gate)

    def _record(self, gate: Gate) -> None:
        """Add the gate, or cancel it against its equal if that is the latest on all its wires."""
        stacks = [self._on_wire[wire] for wire in gate.wires]
        latest = stacks[0][-1] if stacks[0] and gate.name != "ccx" else None
        if latest is not None and self._gates[latest] == gate and stacks[-1][-1] == latest:
            self._gates[latest] = None
            for stack in stacks:
                stack.pop()
        else:
            for stack in stacks:
                stack.append(len(self._gates))
            self._gates.append(gate)
