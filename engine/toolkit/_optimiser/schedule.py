"""Which pass comes next, and when to stop. Each kind of pass gets ticks in proportion to what it has lately gained."""

import random
from collections import deque
from collections.abc import Callable
from typing import TypeAlias

from thsynth.toolkit._optimiser.extraction import extract
from thsynth.toolkit._optimiser.factoring import factor
from thsynth.toolkit._optimiser.parts import Change, LiveNetwork, Size
from thsynth.toolkit._optimiser.resubstitution import Pass

Kind: TypeAlias = Pass | Callable[[LiveNetwork, random.Random], Change]
"""Resubstitution on the parts, or a pass over the whole."""

# Small windows come first: they are cheap, and find the XORs and majorities before larger ones can break them up.
_SMALLEST, *_SMALL = (Pass(leaves, leaves, observers=0, terms=16, ties=0) for leaves in (3, 4, 5))
_DESCENT = Pass(8, 9, observers=0, terms=20, ties=0)
_OPENING: tuple[Kind, ...] = (_SMALLEST, extract, *_SMALL, _DESCENT)
# Long sums pay only once the other passes have run dry, as on the last multiplexers of a shifter.
_LONG_SUMS = Pass(5, 10, observers=0, terms=32, ties=1)
_DRY_TICKS = 600_000  # without a gain
_SHARES: dict[Kind, float] = {
    extract: 0.02,
    factor: 0.04,
    Pass(3, 7, observers=0, terms=16, ties=1): 0.3,
    Pass(8, 12, observers=0, terms=14, ties=1): 0.4,
    Pass(6, 12, observers=6, terms=14, ties=1): 0.3,
    Pass(12, 14, observers=2, terms=20, ties=1): 0.1,
    _LONG_SUMS: 0.3,
}
"""Of the ticks. A kind that gains faster than the others gets more, but none is dropped: ties pay only later."""
_MEMORY = 0.7  # the weight of a kind's earlier passes beside its latest
_WORTH_REPEATING = 0.995  # of the ANDs, or of all gates, that are left


class Schedule:
    def __init__(self, ticks: float) -> None:
        self.ticks_left = ticks
        self._spent = self._spent_at_last_gain = 0.0
        self._waiting = deque[Kind]([*_OPENING, *(kind for kind in _SHARES if kind != _LONG_SUMS)])
        self._gains: dict[Kind, float] = {}
        self._costs: dict[Kind, float] = {}

    def next_pass(self, gates: int, rng: random.Random) -> Kind | None:
        """None when the ticks are spent, or nothing was gained for a third of the run and some passes more."""
        patience = min(2000 * gates, 600_000) + 40 * gates
        if self.ticks_left <= 0 or self._spent > 1.5 * self._spent_at_last_gain + patience:
            return None
        if self._waiting:
            return self._waiting.popleft()
        if self._spent > self._spent_at_last_gain + _DRY_TICKS and _LONG_SUMS not in self._costs:
            return _LONG_SUMS
        shares = {kind: share for kind, share in _SHARES.items() if kind in self._costs}
        mean = sum(self._gains.values()) / sum(self._costs.values()) or 1
        rates = {kind: min(self._gains[kind] / self._costs[kind] / mean, 3) for kind in shares}
        weights = [share * (1 + 2 * rates[kind]) / self._costs[kind] for kind, share in shares.items()]
        return rng.choices(list(shares), weights)[0]

    def record(self, kind: Kind, before: Size, after: Size, ticks: float) -> None:
        """Note a pass that took the network from `before` to `after`."""
        self.ticks_left -= ticks
        self._spent += ticks
        if after.ands < before.ands:
            self._spent_at_last_gain = self._spent
        # Ties blur regular structure, so passes without them go on for as long as they pay.
        shrank = any(new < _WORTH_REPEATING * old for old, new in zip(before, after, strict=True))
        if shrank and kind == _DESCENT:
            self._waiting.extendleft([kind, factor])
        elif shrank and not isinstance(kind, Pass):
            self._waiting.appendleft(kind)
        if kind in _SHARES:
            self._gains[kind] = _MEMORY * self._gains.get(kind, 0) + (1 - _MEMORY) * (before.ands - after.ands)
            self._costs[kind] = _MEMORY * self._costs.get(kind, ticks) + (1 - _MEMORY) * ticks
