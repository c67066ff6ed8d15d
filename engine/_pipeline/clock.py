"""The deadline that all the work on one input shares."""

from time import monotonic


class Stop(BaseException):
    """Ends a strategy's turn. It is no Exception, so a plugin's `except Exception` lets it through."""


class OutOfTime(Stop):
    pass


class Clock:
    def __init__(self, seconds: float) -> None:
        self.limit = seconds
        self.ran_out = False
        """Whether the limit has cut any work short."""
        self._start = monotonic()

    @property
    def elapsed(self) -> float:
        return monotonic() - self._start

    def is_past(self, share: float = 1.0, grace: float = 0.0) -> bool:
        """Ask only in order to stop something, since a yes is recorded in `ran_out`."""
        past = self.elapsed > self.limit * share + grace
        self.ran_out |= past
        return past

    def poll(self, grace: float = 0.0) -> None:
        if self.is_past(grace=grace):
            raise OutOfTime(f"the time limit of {self.limit:g} s was reached")
