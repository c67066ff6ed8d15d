"""Run a network in place: erase an AND as soon as its wire is wanted, if nothing ahead needs it.

An AND is *erasable* while it and its operands are sums of wires. It is erased once it is independent of the nodes
ahead and of the other erasable ANDs with their operands. In an adder the carries go that way from the top, and in a
Feistel round each AND goes at once, so that its Toffoli needs no wire. When nothing can be erased, an AND is
*given up*: its dimension stays, and its operands no longer hold up others.
"""

import heapq
import math
from collections import OrderedDict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from thsynth._host.strategy import Context
from thsynth.algebra import gf2
from thsynth.toolkit._pebbling.program import Int32s, Program
from thsynth.toolkit._pebbling.remnants import erase_remnants
from thsynth.toolkit._pebbling.tableau import PENDING, Tableau
from thsynth.toolkit._pebbling.tape import COMPUTE, ERASE, FLIP, OUTPUT, SIGN

_GATE, _SIGN, _OUTPUT = range(3)
_TICKS_PER_EVENT, _TICKS_PER_ROW, _EVENTS_PER_POLL = 10, 3, 64
# A run whose sums have grown as long as this is neither lean nor linear.
_MOST_ROWS_PER_EVENT, _SPARE_ROWS = 30, 10_000


class Manner(NamedTuple):
    is_eager: bool
    """Erase all that can be erased, and not only until the ANDs ahead fit."""
    gives_up_latest: bool
    """Give up the latest ANDs and erase what they read, as in an S-box. Otherwise the oldest, which blocks the rest."""
    patience: float = math.inf
    """How many ANDs may wait to be erased. The more there are, the longer the sums."""


class _NoRoomError(Exception):
    pass


def narrow_oracle(program: Program, ancillas: int, measure: bool, manner: Manner, context: Context) -> Int32s | None:
    """The tape of an oracle, which is still to be undone."""
    run = _Run(program, range(program.qubits, program.qubits + ancillas), None, measure, manner, context)
    try:
        run.forward()
    except _NoRoomError:
        return None
    return run.tape()


def narrow_in_place(
    program: Program,
    ends: list[int],
    constants: Mapping[int, int],
    ancillas: int,
    measure: bool,
    manner: Manner,
    context: Context,
) -> Int32s | None:
    """A tape that leaves root i on the wire `ends[i]`, anything on the other data wires, and 0 on the ancillas."""
    run = _Run(program, range(program.inputs, program.inputs + ancillas), constants, measure, manner, context)
    try:
        run.forward()
        run.finish(dict(zip(ends, program.roots.tolist(), strict=True)))
    except _NoRoomError:
        return None
    return run.tape()


def _times(program: Program, is_undone: bool) -> list[int]:
    """When each node is made. A sum comes as soon as its terms are there, since that frees them.

    Where the run is undone, a sum of inputs keeps its place, so that a key schedule is not unrolled at the start.
    """
    first_gate = 1 + program.inputs
    times, keeps_place = [0] * first_gate, [is_undone] * first_gate
    gates = zip(program.is_and.tolist(), program.fanins.tolist(), strict=True)
    for node, (is_and, (a, b)) in enumerate(gates, first_gate):
        keeps_place.append(not is_and and keeps_place[a >> 1] and keeps_place[b >> 1])
        times.append(node if is_and or keeps_place[node] else max(times[a >> 1], times[b >> 1]))
    return times


def _events(program: Program, times: list[int], is_undone: bool) -> list[tuple[int, int, int]]:
    """The time, kind and number of each."""
    events = [(times[node], _GATE, node) for node in np.flatnonzero(program.uses).tolist() if node > program.inputs]
    events += [(max(times[a >> 1], times[b >> 1]), _SIGN, at) for at, (a, b) in enumerate(program.signs.tolist())]
    events += [(times[root >> 1], _OUTPUT, at) for at, root in enumerate(program.roots.tolist() * is_undone)]
    return sorted(events)


class _Run:
    def __init__(
        self,
        program: Program,
        ancillas: range,
        constants: Mapping[int, int] | None,
        measure: bool,
        manner: Manner,
        context: Context,
    ) -> None:
        """`constants` is None for a run that is to be undone."""
        self._is_undone, constants = constants is None, constants or {}
        self._constants = constants
        self._times = _times(program, self._is_undone)
        self._program, self._measure, self._manner, self._context = program, measure, manner, context
        self._tableau, self._uses = Tableau(), program.uses.tolist()
        self._free, self._unused = sorted(constants), ancillas
        self._held = set(range(program.inputs)) - set(constants)
        self._erasable = OrderedDict[int, tuple[int, int]]()
        self._ready: list[int] = []  # a heap of the ANDs that can be erased now
        self._pending: int | None = None
        self._ands_ahead = program.ands
        self._events = self._rows_paid = 0
        for wire in range(program.inputs):
            if self._uses[1 + wire]:
                self._tableau.define(1 + wire, {wire} & self._held, bool(constants.get(wire)))
            if constants.get(wire):
                self._write(FLIP, -1, -1, wire)

    def tape(self) -> Int32s:
        return np.array(self._tableau.tape, np.int32).reshape(-1, 4)

    def forward(self) -> None:
        program, first_gate = self._program, 1 + self._program.inputs
        is_and, fanins = program.is_and.tolist(), program.fanins.tolist()
        for _, kind, number in _events(program, self._times, self._is_undone):
            if kind == _GATE and not is_and[number - first_gate]:
                self._add(number, *fanins[number - first_gate])
            else:
                self._settle_pending()
                if kind == _GATE:
                    self._multiply(number, *fanins[number - first_gate])
                elif kind == _SIGN:
                    self._sign(*program.signs[number].tolist())
                else:
                    self._output(int(program.roots[number]), program.inputs + number)
            self._count_event()
        self._settle_pending()

    def finish(self, ends: dict[int, int]) -> None:
        tableau = self._tableau
        garbage = set(range(self._program.inputs)) - set(ends)
        masks = (sum(1 << wire for wire in tableau.sums[root >> 1]) for root in ends.values())
        enough = len(garbage) + len(gf2.Basis(masks)) if garbage else 0
        while len(self._held) > enough and (self._erase_one() or self._give_up_one()):
            self._count_event()
        while self._give_up_one():
            self._count_event()
        places = {min(wires): end for end, root in ends.items() if len(wires := tableau.sums[root >> 1]) == 1}
        places |= {end: end for end, root in ends.items() if tableau.sums[root >> 1] == {end}}
        loose = self._held - set(places)
        if len(loose) > len(garbage):
            inputs = [wire for wire in range(self._program.inputs) if wire not in self._constants]
            ones = [wire for wire, value in self._constants.items() if value]
            if not (
                self._measure and erase_remnants(tableau, inputs, ones, sorted(places), sorted(loose), self._context)
            ):
                raise _NoRoomError
            loose = set()
        places |= {wire: wire for wire in loose & garbage}
        places |= zip(sorted(loose - garbage), sorted(garbage - loose), strict=False)
        self._move(places)
        for end, root in ends.items():
            for wire in sorted({places[wire] for wire in tableau.sums[root >> 1]} - {end}):
                tableau.cx(wire, end)
        for end, root in ends.items():
            if (end in tableau.flipped) != tableau.is_negated(root):
                tableau.flip(end)

    def _count_event(self) -> None:
        self._events += 1
        if not self._events % _EVENTS_PER_POLL:
            rows = len(self._tableau.tape) // 4
            self._context.spend(_TICKS_PER_EVENT * _EVENTS_PER_POLL + _TICKS_PER_ROW * (rows - self._rows_paid))
            self._rows_paid = rows
            if rows > _MOST_ROWS_PER_EVENT * self._events + _SPARE_ROWS:
                raise _NoRoomError

    def _move(self, places: dict[int, int]) -> None:
        """Bring what each of these wires holds to its place. All other wires are 0."""
        now, holders = {wire: wire for wire in places}, {wire: wire for wire in places}
        for origin, place in places.items():
            if (wire := now[origin]) != place:
                del holders[wire]
                if place in holders:
                    self._tableau.cx(place, wire)
                    holders[wire], now[holders[place]] = holders[place], wire
                self._tableau.cx(wire, place)
                self._tableau.cx(place, wire)
                holders[place] = origin

    def _add(self, node: int, first: int, second: int) -> None:
        self._tableau.add(node, first, second)
        self._release(first, second)

    def _multiply(self, node: int, first: int, second: int) -> None:
        self._ands_ahead -= 1
        if (same := self._tableau.trivial_product(first, second)) is not None:
            self._tableau.add(node, same, 0)
            self._release(first, second)
            return
        self._tableau.place((first, second))
        self._tableau.define(node, {PENDING})
        self._uses[node] += 1
        self._erasable[node], self._pending = (first, second), node

    def _sign(self, first: int, second: int) -> None:
        tableau = self._tableau
        if (same := tableau.trivial_product(first, second)) is None:
            control, target = tableau.show(first, second)
            self._write(SIGN, control, -1, target)
        elif tableau.sums[same >> 1]:
            self._write(SIGN, -1, -1, *tableau.show(same))
        elif tableau.is_negated(same):
            self._write(SIGN, -1, -1, -1)
        self._release(first, second)

    def _output(self, root: int, target: int) -> None:
        wires = self._tableau.sums[root >> 1]
        is_negated = self._tableau.is_negated(root) != len(wires & self._tableau.flipped) % 2
        for wire in sorted(wires) + [-1] * is_negated:
            self._write(OUTPUT, wire, -1, target)
        self._release(root)

    def _settle_pending(self) -> None:
        """Apply the Toffoli of the latest AND, now that the sums that read it are made."""
        if (node := self._pending) is None:
            return
        self._make_room(node)
        tableau, operands = self._tableau, self._erasable[node]
        controls = tableau.show(*operands)
        owing, tableau.owing, self._pending = sorted(tableau.owing), set(), None
        # Undoing a Toffoli in place takes another, which measurement would spare.
        if self._can_erase(node) and (self._manner.is_eager or not self._measure or not self._all_fit()):
            spread = [(FLIP, owing[0], -1, wire) for wire in owing[1:]]
            for row in (*spread, (FLIP, *controls, owing[0]), *spread) if owing else ():
                self._write(*row)
            self._retire(node)
            return
        target = self._take_wire()
        self._write(COMPUTE, *controls, target)
        for wire in owing:
            self._write(FLIP, target, -1, wire)
        tableau.readers[target] = tableau.readers.pop(PENDING)
        for reader in tableau.readers[target]:
            tableau.sums[reader] ^= {PENDING, target}
        self._note([node])

    def _make_room(self, node: int) -> None:
        """For the pending AND. What is erased now would have to go sooner or later, unless all that are ahead fit."""
        is_eager, gives_up_latest, patience = self._manner
        while (is_eager or not self._all_fit()) and self._erase_one():
            pass
        if self._is_undone and self._all_fit():
            while self._give_up_one():
                pass
        while len(self._erasable) > patience or not (self._room() or self._can_erase(node)):
            if not (self._erase_one() or self._give_up_one()):
                raise _NoRoomError
            while gives_up_latest and not self._all_fit() and (self._erase_one() or self._give_up_one()):
                pass

    def _all_fit(self) -> bool:
        return self._room() > self._ands_ahead

    def _room(self) -> int:
        return len(self._free) + len(self._unused)

    def _take_wire(self) -> int:
        if self._free:
            wire = heapq.heappop(self._free)
        else:
            wire, self._unused = self._unused[0], self._unused[1:]
        self._held.add(wire)
        return wire

    def _can_erase(self, node: int) -> bool:
        return node in self._erasable and self._uses[node] == 1 and self._tableau.is_independent(node)

    def _erase_one(self) -> bool:
        while self._ready:
            if (node := heapq.heappop(self._ready)) in self._erasable:
                *controls, wire = self._tableau.show(*self._erasable[node], 2 * node)
                self._write(ERASE, *controls, wire)
                self._tableau.flipped.discard(wire)
                self._held.remove(wire)
                heapq.heappush(self._free, wire)
                self._retire(node)
                return True
        return False

    def _give_up_one(self) -> bool:
        """The latest AND, or the end of the oldest chain, such as the highest carry that is left of an adder."""
        victim, is_latest = None, self._manner.gives_up_latest or (self._is_undone and self._all_fit())
        for node in reversed(self._erasable) if is_latest else self._erasable:
            if node == self._pending:
                continue
            if victim is not None and (is_latest or victim not in (self._times[a >> 1] for a in self._erasable[node])):
                break
            victim = node
        if victim is not None:
            self._retire(victim)
        return victim is not None

    def _retire(self, node: int) -> None:
        self._release(2 * node, *self._erasable.pop(node))

    def _release(self, *literals: int) -> None:
        for literal in literals:
            self._uses[node := literal >> 1] -= 1
            self._note((node,) if self._uses[node] else self._tableau.forget(node))

    def _note(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            if node != self._pending and self._can_erase(node):
                heapq.heappush(self._ready, node)

    def _write(self, *row: int) -> None:
        self._tableau.tape.extend(row)
