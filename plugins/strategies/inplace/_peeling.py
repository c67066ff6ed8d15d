"""A beam search that strips Toffolis off both ends of a permutation, until it is affine."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from thsynth import Circuit, Context
from thsynth.algebra import Integers, Product
from thsynth.plugins.strategies.inplace._measures import Measure, Peak, Spread
from thsynth.plugins.strategies.inplace._pairs import Pairs
from thsynth.plugins.strategies.inplace._shears import Planes, Shear, lightest_planes
from thsynth.toolkit.kernels import in_threads

_LEADER_TICKS, _FOLLOWER_TICKS = 50_000, 1250  # for one side of one state; they decide how light its planes are
_MIXES_PER_TICK = 4000  # of four entries each
_CHILDREN = 8  # for each side of a state
_TICKS_PER_CHILD = 75  # besides the passes over its table
_LEVELS_EXPECTED = 12
_PATIENCE = 4  # levels over which progress is judged
_OPTIMISM = 3  # Toffolis are easier to see near the end, by about this factor.


class Peeled(NamedTuple):
    """The permutation is the shears `first`, then `rest`, then the shears `last`."""

    rest: Pairs
    first: tuple[Shear, ...] = ()
    last: tuple[Shear, ...] = ()

    @property
    def toffolis(self) -> int:
        return len(self.first) + len(self.last)

    def without(self, shear: Shear, at_input: bool) -> "Peeled":
        qubits, inputs, outputs = self.rest
        if at_input:
            return Peeled(Pairs(qubits, shear.applied_to(inputs), outputs), (*self.first, shear), self.last)
        return Peeled(Pairs(qubits, inputs, shear.applied_to(outputs)), self.first, (shear, *self.last))

    def around(self, middle: Circuit) -> Circuit:
        qubits = self.rest.qubits
        first, last = ([shear.move(qubits) for shear in shears] for shears in (self.first, self.last))
        if not middle.toffolis and not middle.ancillas:
            return Product.of(qubits, [*first, *middle, *last]).circuit()
        return Product.of(qubits, first).circuit().then(middle).then(Product.of(qubits, last).circuit())


class _State(NamedTuple):
    peeled: Peeled
    table: Integers
    distance: int
    """The measure of the table's rows and columns, above its least."""
    tolls: int
    """What its shears paid for their extra wires. Older ones count less."""


class _Child(NamedTuple):
    parent: _State
    shear: Shear
    at_input: bool
    distance: int
    tolls: int
    signature: int
    """It is the same for rests that differ by affine maps."""

    def grown(self) -> _State:
        table = self.parent.table
        table = self.shear.mixed(table.T).T.copy() if self.at_input else self.shear.mixed(table)
        return _State(self.parent.peeled.without(self.shear, self.at_input), table, self.distance, self.tolls)


class Peeler:
    """The best state of a beam tries every shear that it can afford, and the others only those on few wires."""

    def __init__(self, pairs: Pairs, ticks: float, jobs: int, context: Context) -> None:
        self._ticks_left, self._jobs, self._context = ticks, jobs, context
        size, table = 2**pairs.qubits, pairs.walsh_table().astype(np.int16)
        self._measure: Measure = Spread(size) if pairs.is_whole else Peak(size, len(pairs.inputs))
        per_corner = size * self._measure.slowness / _MIXES_PER_TICK
        self._planes = [lightest_planes(size, int(most / per_corner)) for most in (_LEADER_TICKS, _FOLLOWER_TICKS)]
        per_child = _TICKS_PER_CHILD + size * per_corner
        self._prices = [2 * (each.corners.size * per_corner + _CHILDREN * per_child) for each in self._planes]
        self._start = _State(Peeled(pairs), table, int(self._measure.lines(table).sum()) - self._measure.least, 0)

    def search(self, width: int, toll: float) -> list[Peeled]:
        """The states that came nearer to affine than any before them. Only the last one may be affine.

        `toll` is the price of each extra wire of a shear, in doublings of the measure.
        """
        leader, follower = self._prices
        width = min(width, 1 + int((self._ticks_left / _LEVELS_EXPECTED - leader) // follower))
        beam, seen = [self._start] * (width > 0), set[int]()
        records, nearest = list[Peeled](), [self._start.distance]
        while beam and self._may_go_on(nearest):
            self._context.spend(ticks := leader + (len(beam) - 1) * follower)
            self._ticks_left -= ticks
            beam = self._next(beam, width, int(toll * self._measure.doubling), seen)
            for state in beam:
                if self._is_affine(state):
                    return [*records, state.peeled]
            best = min(beam, key=lambda state: state.distance, default=self._start)
            records += [best.peeled] * (best.distance < nearest[-1])
            nearest.append(min(nearest[-1], best.distance))
        return records

    def _is_affine(self, state: _State) -> bool:
        rest = state.peeled.rest
        return not (rest.is_whole and state.distance) and rest.as_affine() is not None

    def _next(self, beam: list[_State], width: int, toll: int, seen: set[int]) -> list[_State]:
        def children(place: int) -> list[_Child]:
            return list(self._children(beam[place], self._planes[place > 0], toll))

        found = [child for family in in_threads(children, range(len(beam)), self._jobs) for child in family]
        kept: list[_State] = []
        for child in sorted(found, key=lambda child: child.distance + child.tolls):
            if child.signature not in seen and len(kept) < width:
                seen.add(child.signature)
                kept.append(child.grown())
        return kept

    def _children(self, state: _State, planes: Planes, toll: int) -> Iterator[_Child]:
        measure = self._measure
        for at_input, table in ((False, state.table), (True, state.table.T.copy())):
            for shear, paid in planes.best(measure.changes(table, planes), _CHILDREN, toll):
                lines = measure.lines(shear.mixed(table))
                signature = hash(tuple(np.sort(lines.ravel()).tolist()))
                distance, tolls = int(lines.sum()) - measure.least, state.tolls // 2 + 2 * paid
                yield _Child(state, shear, at_input, distance, tolls, signature)

    def _may_go_on(self, nearest: list[int]) -> bool:
        """Whether, at the pace of the last levels, it could still end with fewer Toffolis or ancillas than the best."""
        if self._ticks_left <= 0 or self._context.running_late():
            return False
        best, level = self._context.to_beat, len(nearest) - 1
        levels_left = best.toffolis + bool(best.ancillas) - 1 - level if best else 2**self._start.peeled.rest.qubits
        if levels_left <= 0 or level < _PATIENCE:
            return levels_left > 0
        pace = (nearest[-1 - _PATIENCE] - nearest[-1]) / _PATIENCE
        is_far = self._start.peeled.rest.is_whole and _OPTIMISM * pace * levels_left < nearest[-1]
        return pace > 0 and not is_far
