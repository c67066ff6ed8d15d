"""The deadline that all the work on one input shares."""

import functools
import time
from collections.abc import Callable
from typing import NamedTuple

from thsynth._compiled import seconds_compiling
from thsynth._host.faults import Stop


def monotonic() -> float:
    """The time, which stands still during a first compilation."""
    return time.monotonic() - seconds_compiling()


class OutOfTime(Stop):
    pass


class Slot(NamedTuple):
    """A strategy's part of the time, in seconds from the start."""

    late: float
    """From here it should finish with what it has."""
    end: float
    """From here it is stopped, if there is a result to go on with."""


class Clock:
    def __init__(self, seconds: float) -> None:
        self.limit = self._given = seconds
        self.ran_out = False
        """Whether the limit has cut any work short."""
        self._start = monotonic()

    @property
    def elapsed(self) -> float:
        return monotonic() - self._start

    def reserve(self, seconds: float) -> None:
        """End the work earlier by this much, but by no more than a quarter of the time."""
        self.limit = self._given - min(seconds, self._given / 4)

    def toward(self, end: float, share: float) -> float:
        """The moment at which this share of the time from now to `end` is spent."""
        now = self.elapsed
        return end if share >= 1 else min(end, now + (end - now) * share)

    def cuts_at(self, moment: float) -> bool:
        """Whether to cut some work short now. Doing so is recorded in `ran_out`."""
        past = self.elapsed > moment
        self.ran_out |= past
        return past

    def poll_for(self, share: float) -> Callable[[], None]:
        """A poll for work that may take this share of the time left."""
        return functools.partial(self.poll_until, self.toward(self.limit, share))

    def poll(self, grace: float = 0.0) -> None:
        self.poll_until(self.limit + grace)

    def poll_until(self, moment: float) -> None:
        if self.cuts_at(moment):
            part = "its share of " * (moment < self.limit)
            raise OutOfTime(f"{part}the time limit of {self._given:g} s was reached")
