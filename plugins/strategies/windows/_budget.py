"""How much work there is to spend. All of it is counted in tries of the walk, so the clock decides nothing."""

from thsynth import Circuit
from thsynth.toolkit.circuits import Stretch

_QUICK = 2_000  # tries for each Toffoli, which find the plain gains
_FIRST_LOOK = 30_000  # tries for each Toffoli, until something has been gained
_LEAST = 400  # tries for each Toffoli in any pass
_LONGEST_PASS = 100_000_000
_MOST_CREDIT = 3_000_000  # for matrix windows, before they have gained anything

# What the rest of the work costs.
_PER_GATE = 500  # to cut, check and clean up
_PER_MOVE = 1_200  # to write
_PER_STEP = 1_000  # to replay and check


def _thorough(toffolis: int) -> int:
    """The tries for one thorough pass over a stretch."""
    return 8_000_000 + 100_000 * toffolis


class Budget:
    """For one turn at a circuit. A later turn has what the earlier ones left, or enough for one short pass."""

    def __init__(self, toffolis: int, effort: float, spent_before: int) -> None:
        usual = 3 * min(_thorough(toffolis), max(2 * _LONGEST_PASS // 3, _QUICK * toffolis))
        self.total = int(max(effort * usual - spent_before, effort * min(usual // 3, _LONGEST_PASS // 4)))
        self.spent = 0
        self.credit = min(self.total // 24, int(effort * _MOST_CREDIT))
        self._effort = effort
        self._has_gained = False

    @property
    def left(self) -> int:
        return self.total - self.spent

    def affords_pass(self, circuit: Circuit) -> bool:
        return self.left >= max(self.total // 16, 2 * _PER_GATE * len(circuit))

    def quick(self, toffolis: int) -> int:
        return min(self.total // 5, _LONGEST_PASS // 6, _QUICK * toffolis)

    def begin_pass(self, circuit: Circuit, tries: int) -> int:
        """Pay for it, and return what `spent` may reach. A pass ends there, so that its gains are checked in time."""
        self.spent += _PER_GATE * len(circuit)
        return self.spent + max(tries, _LONGEST_PASS)

    def share(self, stretch: Stretch, due: float) -> int:
        """What is due to the stretch, but neither too little to gain nor more than is of use."""
        return int(min(max(due, _LEAST * stretch.toffolis), self._effort * _thorough(stretch.toffolis)))

    def patience(self, stretch: Stretch, tries: int) -> int:
        """How many of the tries may go by without a gain."""
        return tries if self._has_gained else int(self._effort * _FIRST_LOOK * stretch.toffolis)

    def settle(self, stretch: Stretch) -> None:
        """Pay for putting it back."""
        self.spent += _PER_STEP * len(stretch.steps) + _PER_MOVE * stretch.toffolis * bool(stretch.saved)
        self._has_gained |= stretch.saved > 0
