"""Lines with their numbers, and the wording of notes and refusals about them."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from thsynth import InputError, LimitError

Poll = Callable[[], None]

_MOST_NAMED = 24


def no_limit() -> None:
    pass


def filled_lines(text: str, poll: Poll, comment: str = "") -> Iterator[tuple[int, str]]:
    """Each line that holds something, stripped. Any character of `comment` begins one, up to the end of its line."""
    text = re.sub(f"[{comment}].*", "", text) if comment else text
    number, position = 1, 0
    for index, found in enumerate(re.finditer(r"\S.*", text)):
        if not index % 256:
            poll()
        number, position = number + text.count("\n", position, found.start()), found.start()
        yield number, found[0].rstrip()


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def blank(match: re.Match[str]) -> str:
    """What to put in place of a match, so that later lines keep their numbers."""
    return "\n" * match[0].count("\n")


@contextmanager
def at_line(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise on_line(number, error) from None


def on_line(number: int, error: InputError) -> InputError:
    return (LimitError if isinstance(error, LimitError) else InputError)(f"line {number}: {error}")


def quoted(text: str) -> str:
    text = " ".join(text[:1000].split())
    return repr(text if len(text) <= 50 else f"{text[:47]}...")


def listed(names: Sequence[str]) -> str:
    shown = names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 2], "...", names[-1]]
    return ", ".join(name[:40] for name in shown)


def natural(text: str, what: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise InputError(f"cannot read {quoted(text)} as {what}")
    return int(text)
