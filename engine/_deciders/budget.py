"""The work that one attempt at a proof may take."""

from thsynth._proof.contract import Poll

_WORK_PER_POLL = 5000


class Exhausted(Exception):  # noqa: N818 (it is no error)
    """This attempt can neither prove nor refute, so the next checker gets its turn."""


class Budget:
    """Counts operations on terms or nodes, so that a verdict does not depend on the clock."""

    def __init__(self, work: int, poll: Poll) -> None:
        self.left = work
        self.poll = poll
        self._next_poll = work

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < self._next_poll:
            self.poll()
            if self.left < 0:
                raise Exhausted
            self._next_poll = max(0, self.left - _WORK_PER_POLL)
