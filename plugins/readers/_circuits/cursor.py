"""Where a reader stands in its input, for messages and for the time limit."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from thsynth import InputError, LimitError, limits
from thsynth.plugins.readers._lines import Poll, line_at

_DEEPEST = 100


class Cursor:
    """Positions count units, such as instructions. Errors inside `numbered` name the current one."""

    def __init__(self, poll: Poll, unit: str = "instruction") -> None:
        self.poll, self.position, self._unit = poll, 0, unit

    def describe(self, position: int) -> str:
        return f"{self._unit} {position}"

    @contextmanager
    def numbered(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            error.args = (f"{self.describe(self.position)}: {error}",)
            raise


class Lines(Cursor):
    """Positions count the characters of a text."""

    def __init__(self, text: str, poll: Poll) -> None:
        super().__init__(poll)
        self.text = text

    def describe(self, position: int) -> str:
        return f"line {line_at(self.text, position)}"

    def between(
        self, start: int, end: int, separators: str = "\n", read_run: Callable[[int, int], int] = min
    ) -> Iterator[str]:
        """The pieces of that part of the text which are not blank. After each, `read_run` may take some more."""
        piece = re.compile(rf"[^\s{separators}][^{separators}]*")
        while found := piece.search(self.text, start, end):
            self.position = found.start()
            self.poll()
            yield found[0].rstrip()
            start = read_run(found.end(), end)


def check_expansion(calls: Callable[[str | None], Iterable[tuple[str | None, int]]]) -> None:
    """Refuse subroutines that nest too deep or make too many gates, before any is expanded.

    `calls` lists what a subroutine, or the main circuit for None, calls and how often. There, None is a gate.
    """
    sizes: dict[str | None, int] = {}

    def size(name: str | None, depth: int) -> int:
        if depth > _DEEPEST:
            raise LimitError(f"the subroutine {name!r:.40} calls itself, or is nested past the limit of {_DEEPEST}")
        if name not in sizes:
            total = sum(times * (1 if inner is None else size(inner, depth + 1)) for inner, times in calls(name))
            limits.check_length(total, "gates")
            sizes[name] = max(1, total)
        return sizes[name]

    size(None, 0)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
