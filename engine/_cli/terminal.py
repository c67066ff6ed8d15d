"""Results go to stdout or a file. Everything else goes to stderr."""

import io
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

from thsynth._compiled import announcing
from thsynth._jobs.files import check_writable, descriptor_of, real_path, write_whole
from thsynth._values.errors import InputError
from thsynth._values.wording import printable

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


class PipeClosedError(Exception):
    """Click would turn a BrokenPipeError into status 1, which means something else here."""


class Streams:
    def __init__(self, stdout: TextIO | None) -> None:
        self.debug = False
        self._stdout = stdout

    @classmethod
    def of_this_process(cls) -> "Streams":
        """Closed streams are plugged, or the next file to be opened would take their number and their text."""
        streams = cls(sys.stdout)
        for number, name in enumerate(("stdin", "stdout", "stderr")):
            stream = getattr(sys, name)
            if stream is None:
                silence(number)
                if number:
                    setattr(sys, name, os.fdopen(number, "w", encoding="utf-8", errors="backslashreplace"))
            elif number and isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        return streams

    def check(self, sources: Sequence[str], output: str | None, *further: str | None) -> None:
        """Fail before the work, not after it. No `output` means standard output, and a further one may be left out."""
        files = [Path(each) for each in (output, *further) if each is not None and each != "-"]
        for file in files:
            check_writable(file)
        if output is None or "-" in (output, *further) or 1 in map(descriptor_of, files):
            self._open_stdout()
        replaced = [file for file in files if descriptor_of(file) is None and (file.is_file() or not file.exists())]
        used = {real_path(source) for source in sources if source != "-"}
        for file in replaced:
            if real_path(file) in used:
                raise InputError(f"{file} is given twice, so one use would overwrite the other")
            used.add(real_path(file))
        announce_typing(sources)

    def result(self, content: str | bytes, path: str | None = None) -> None:
        data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
        try:
            if path is not None and path != "-":
                write_whole(Path(path), data)
                return
            stdout, rest = self._open_stdout(), memoryview(data)
            while rest:  # An unbuffered stream may take only a part.
                rest = rest[stdout.buffer.write(rest) :]
            stdout.flush()
        except OSError as error:
            silence(1)
            if isinstance(error, BrokenPipeError):
                raise PipeClosedError from None
            raise InputError(f"cannot write the result: {error.strerror}") from error

    def json(self, value: object, path: str | None = None) -> None:
        self.result(json.dumps(value, indent=2) + "\n", path)

    def fail(self, error: BaseException, message: str) -> None:
        if self.debug:
            traceback.print_exception(error)
        say(f"error: {message}")

    def _open_stdout(self) -> TextIO:
        if self._stdout is None:
            raise InputError("standard output is closed, so the result has nowhere to go")
        return self._stdout


def silence(number: int) -> None:
    """Point a stream at nothing. Python flushes a broken one again as it exits, and would report the same error."""
    if (nothing := os.open(os.devnull, os.O_RDWR)) != number:
        os.dup2(nothing, number)
        os.close(nothing)


def say(message: str) -> None:
    try:
        print(printable(message), file=sys.stderr, flush=True)
    except OSError:
        silence(2)


def notes(lines: Iterable[str]) -> None:
    for line in lines:
        say(f"note: {line}")


def announce_typing(sources: Iterable[str]) -> None:
    if "-" in sources and sys.stdin and sys.stdin.isatty():
        say(f"note: type the input, and end it with {'Ctrl-Z and Enter' if os.name == 'nt' else 'Ctrl-D'}")


def table(rows: Sequence[Sequence[object]], numeric: range = range(0)) -> str:
    cells = [["-" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    padded = (
        [cell.rjust(widths[i]) if i in numeric else cell.ljust(widths[i]) for i, cell in enumerate(row)]
        for row in cells
    )
    return "".join("  ".join(row).rstrip() + "\n" for row in padded)


@contextmanager
def status_line(first: str = "reading") -> Iterator[Callable[[str], None]]:
    """On a terminal, shows the latest status once the work has taken a second, and erases it at the end.

    Anywhere, a first compilation gets a note.
    """
    if not sys.stderr.isatty():
        with announcing(lambda line: notes([line])):
            yield lambda _: None
        return
    latest, start, finished = [first], time.monotonic(), threading.Event()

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
        with announcing(lambda line: print(f"\r\x1b[Knote: {line}", file=sys.stderr, flush=True)):
            yield lambda message: latest.__setitem__(0, message)
    finally:
        finished.set()
        thread.join()
