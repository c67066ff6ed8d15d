"""Which pass comes next, and when to stop. Each kind of pass gets ticks in proportion to what it has lately gained."""

import random

from thsynth.toolkit._optimiser.resubstitution import Pass

# Small windows come first: they are cheap, and find the XORs and majorities before larger ones can break them up.
_OPENING = tuple(Pass(leaves, leaves, observers=0, terms=16, ties=0) for leaves in (3, 4, 5))
_KINDS = (
    Pass(3, 6, observers=0, terms=16, ties=1),
    Pass(5, 9, observers=2, terms=20, ties=1),
    Pass(8, 12, observers=0, terms=14, ties=1),
    Pass(9, 13, observers=6, terms=12, ties=1),
)
_MEMORY = 0.7  # the weight of a kind's earlier passes beside its latest
_FLOOR = 0.3  # of the mean rate, which every kind is credited with
_PATIENCE = 300  # passes
_TICKS_PER_PASS = 300  # outside the kernel
_TICKS_PER_GATE = 0.3


class Schedule:
    def __init__(self, ticks: float) -> None:
        self.ticks_left = ticks
        self._passes = self._last_gain = 0
        self._gains = dict.fromkeys(_KINDS, 0.0)
        self._costs = dict.fromkeys(_KINDS, 0.0)

    def next_pass(self, gates: int, rng: random.Random) -> Pass | None:
        """None when the ticks are spent, or the passes since the last gain outnumber those before it."""
        self.ticks_left -= _TICKS_PER_PASS + _TICKS_PER_GATE * gates
        if self.ticks_left <= 0 or self._passes > 2 * self._last_gain + _PATIENCE:
            return None
        if self._passes < len(_OPENING + _KINDS):
            return (_OPENING + _KINDS)[self._passes]
        rates = [self._gains[kind] / self._costs[kind] for kind in _KINDS]
        floor = _FLOOR * sum(rates) / len(rates) or 1
        return rng.choices(_KINDS, [(rate + floor) / self._costs[k] for rate, k in zip(rates, _KINDS, strict=True)])[0]

    def record(self, settings: Pass, before: int, after: int, ticks: float) -> None:
        self.ticks_left -= ticks
        self._passes += 1
        if after < before:
            self._last_gain = self._passes
        if settings in self._gains:
            self._gains[settings] = _MEMORY * self._gains[settings] + before - after
            self._costs[settings] = _MEMORY * (self._costs[settings] or ticks / (1 - _MEMORY)) + ticks + 1
