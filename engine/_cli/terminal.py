"""Results go to stdout or a file. Everything else goes to stderr."""

import itertools
import json
import os
import shutil
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from thsynth._pipeline.emitting import write_whole
from thsynth._values.errors import InputError
from thsynth._values.wording import printable

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


class PipeClosedError(Exception):
    """Click would turn a BrokenPipeError into status 1, which means something else here."""


class Streams:
    def __init__(self, stdout: TextIO) -> None:
        self.debug = False
        self._stdout = stdout

    def result(self, text: str, path: str | None = None) -> None:
        try:
            if path is not None and path != "-":
                write_whole(path, text)
                return
            data = memoryview(text.encode(errors="backslashreplace"))
            while data:  # An unbuffered stream may take only a part.
                data = data[self._stdout.buffer.write(data) :]
            self._stdout.flush()
        except BrokenPipeError:
            raise PipeClosedError from None
        except OSError as error:
            raise InputError(f"cannot write the result: {error.strerror}") from error

    def json(self, value: object, path: str | None = None) -> None:
        self.result(json.dumps(value, indent=2) + "\n", path)

    def fail(self, error: BaseException, message: str) -> None:
        if self.debug:
            traceback.print_exception(error)
        say(f"error: {message}")


def say(message: str) -> None:
    try:
        print(printable(message), file=sys.stderr, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def notes(lines: Iterable[str]) -> None:
    for line in lines:
        say(f"note: {line}")


def check_outputs(source: str, *paths: str | None) -> None:
    """Fail before the work, not after it."""
    places = [Path(path) for path in paths if path is not None and path != "-"]
    for place in places:
        if place.is_dir() or not place.parent.is_dir():
            reason = "it is a folder" if place.is_dir() else f"there is no folder {place.parent}"
            raise InputError(f"cannot write {place}: {reason}")
    for first, second in itertools.combinations([Path(source), *places], 2):
        if first.resolve() == second.resolve() and (second.is_file() or not second.exists()):
            raise InputError(f"{second} is given twice, so one use would overwrite the other")


def table(rows: Sequence[Sequence[object]], numeric: range = range(0)) -> str:
    cells = [["-" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    padded = (
        [cell.rjust(widths[i]) if i in numeric else cell.ljust(widths[i]) for i, cell in enumerate(row)]
        for row in cells
    )
    return "".join("  ".join(row).rstrip() + "\n" for row in padded)


@contextmanager
def status_line() -> Iterator[Callable[[str], None] | None]:
    """On a terminal, shows the latest status once the work has taken a second, and erases it at the end."""
    if not sys.stderr.isatty():
        yield None
        return
    latest, start, finished = ["reading"], time.monotonic(), threading.Event()

    def show() -> None:
        if finished.wait(_QUIET_SECONDS):
            return
        while not finished.wait(_REFRESH_SECONDS):
            line = f"{time.monotonic() - start:.0f} s  {printable(latest[0])}"
            print(f"\r\x1b[K{line[: shutil.get_terminal_size().columns - 1]}", end="", file=sys.stderr, flush=True)
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield lambda message: latest.__setitem__(0, message)
    finally:
        finished.set()
        thread.join()
