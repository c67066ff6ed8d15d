"""The inputs of a batch, one at a time, from files, folders and JSON Lines."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from thsynth import limits
from thsynth._batch.records import Record, digest, users_keys
from thsynth._host.reader import Source
from thsynth._jobs.reading import load
from thsynth._values.errors import InputError

_LINE_SUFFIXES = (".jsonl", ".ndjson")


class Item(NamedTuple):
    label: str
    """What the user is shown. For a whole file it is the path."""
    name: str
    """What the output is named after."""
    source: str
    """What tells it from every other input, in this run and the next."""
    data: bytes | None = None
    """A line of JSON Lines, or what came through a pipe. A whole file is read again when its turn comes."""
    own_keys: Record | None = None

    def content(self) -> Source | InputError:
        try:
            return load(self.label) if self.data is None else Source(self.data, self.label)
        except InputError as error:
            return error


def as_paths(inputs: object) -> Iterator[Path]:
    for each in inputs if isinstance(inputs, Iterable) and not isinstance(inputs, str | bytes) else [inputs]:
        if not isinstance(each, str | bytes | os.PathLike) or "\0" in os.fsdecode(each):
            raise InputError(
                f"a batch takes the paths of files and folders, not {each!r:.40}. Call synthesize on an operator, "
                "or save each one's to_json() as a line of a .jsonl file"
            )
        yield Path(os.fsdecode(each))


def find_files(paths: Iterable[Path], is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """In a folder, hidden files and what the batch itself wrote are passed over."""
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112 (One that cannot be looked at is reported when it is read.)
            yield path
            continue
        unlisted: list[OSError] = []
        for parent, folders, files in os.walk(path, onerror=unlisted.append):
            folders[:] = sorted(name for name in folders if name[0] != "." and not is_ours(Path(parent, name)))
            found = (Path(parent, name) for name in sorted(files) if name[0] != ".")
            yield from (file for file in found if not is_ours(file) and not _is_stream(file))
        yield from (Path(error.filename) for error in unlisted)  # Each becomes a line of error.


def items_in(path: Path, source: str) -> Iterator[Item]:
    if str(path) == "-":
        yield from _lines(path, source, sys.stdin.buffer)
    elif path.suffix.lower() in _LINE_SUFFIXES and os.access(path, os.R_OK):
        with path.open("rb") as file:
            yield from _lines(path, source, file)
    elif _is_stream(path):  # It can be read only once, and its name says nothing of what it holds.
        data = load(path).data
        yield Item(str(path), path.stem, f"-:{digest(data)}", data)
    else:
        yield Item(str(path), path.stem, source)


def _is_stream(path: Path) -> bool:
    with suppress(OSError):
        return path.exists() and not path.is_file() and not path.is_dir()
    return False


def _lines(path: Path, source: str, file: BinaryIO) -> Iterator[Item]:
    for number, line in enumerate(_split(file), 1):
        if not line.strip(b"\xef\xbb\xbf \t\r\n"):
            continue
        try:
            document = json.loads(line)
        except (ValueError, RecursionError):
            document = None  # The worker says what is wrong with the line, if anything.
        own = users_keys(document) if isinstance(document, dict) else {}
        if isinstance(name := own.get("name"), str | int) and name != "":
            yield Item(f"{path}#{name}", str(name), f"{source}#{name}", line, own)
        elif source == "-":  # Its number does not tell it from a line of the next batch.
            yield Item(f"-:{number}", f"stdin-{number}", f"-:{digest(line)}", line, own)
        else:
            yield Item(f"{path}:{number}", f"{path.stem}-{number}", f"{source}:{number}", line, own)


def _split(file: BinaryIO) -> Iterator[bytes]:
    line = file.readline(limits.MAX_FILE_BYTES + 1)
    if b"\0" in line[:4] or b"\r{" in line:  # UTF-16 or old line ends, which must be decoded as a whole
        yield from Source(line + file.read(limits.MAX_FILE_BYTES)).text.encode().split(b"\n")
        return
    while line:
        if len(line) > limits.MAX_FILE_BYTES:
            raise InputError(f"a line is past the limit of {limits.MAX_FILE_BYTES // 2**20} MB for an input")
        yield line.rstrip(b"\r\n")
        line = file.readline(limits.MAX_FILE_BYTES + 1)
