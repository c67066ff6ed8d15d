"""How many ticks there are to spend, so that the clock decides nothing."""

import weakref

from thsynth import Circuit, Context
from thsynth.toolkit.circuits import Stretch

_QUICK = 200  # for each Toffoli, which find the plain gains
_FIRST_LOOK = 3_000  # for each Toffoli, until something has been gained
_LEAST = 40  # for each Toffoli in any pass
_LONGEST_PASS = 10_000_000
_MOST_CREDIT = 300_000  # for matrix windows, before they have gained anything

# What the rest of the work costs.
_PER_GATE = 50  # to cut, check and clean up
_PER_MOVE = 120  # to write
_PER_STEP = 100  # to replay and check

_spent_before: weakref.WeakKeyDictionary[Context, int] = weakref.WeakKeyDictionary()


def _thorough(toffolis: int) -> int:
    """For one thorough pass over a stretch."""
    return 800_000 + 10_000 * toffolis


class Budget:
    """For one turn at a circuit. A later turn has what the earlier ones left, or enough for one short pass."""

    def __init__(self, toffolis: int, effort: float, context: Context) -> None:
        self._effort, self._context, self._has_gained = effort, context, False
        self.before = _spent_before.get(context, 0)
        usual = 3 * min(_thorough(toffolis), max(2 * _LONGEST_PASS // 3, _QUICK * toffolis))
        self.total = int(max(effort * usual - self.before, effort * min(usual // 3, _LONGEST_PASS // 4)))
        self.credit = min(self.total // 24, int(effort * _MOST_CREDIT))

    @property
    def left(self) -> int:
        return self.total - self._context.spent

    def affords_pass(self, circuit: Circuit) -> bool:
        return self.left >= max(self.total // 16, 2 * _PER_GATE * len(circuit))

    def quick(self, toffolis: int) -> int:
        return min(self.total // 5, _LONGEST_PASS // 6, _QUICK * toffolis)

    def begin_pass(self, circuit: Circuit, ticks: int) -> int:
        """Pay for it, and return what `spent` may reach. A pass ends there, so that its gains are checked in time."""
        self._context.spend(_PER_GATE * len(circuit))
        return self._context.spent + max(ticks, _LONGEST_PASS)

    def share(self, stretch: Stretch, due: float) -> int:
        """What is due to the stretch, but neither too little to gain nor more than is of use."""
        return int(min(max(due, _LEAST * stretch.toffolis), self._effort * _thorough(stretch.toffolis)))

    def patience(self, stretch: Stretch, ticks: int) -> int:
        """How many of the ticks may go by without a gain."""
        return ticks if self._has_gained else int(self._effort * _FIRST_LOOK * stretch.toffolis)

    def settle(self, stretch: Stretch) -> None:
        """Pay for putting it back."""
        self._context.spend(_PER_STEP * len(stretch.steps) + _PER_MOVE * stretch.toffolis * bool(stretch.saved))
        self._has_gained |= stretch.saved > 0
        _spent_before[self._context] = self.before + self._context.spent
