"""The inputs of a batch, one at a time, from files, folders and JSON Lines."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from thsynth._host.reader import Source
from thsynth._pipeline.reading import load
from thsynth._values import limits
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
    """A line of JSON Lines. A whole file is read again when its turn comes."""


def find_files(paths: Iterable[str | os.PathLike[str]], out: Path, is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """In a folder, hidden files and what the batch itself wrote are passed over."""
    for path in map(Path, paths):
        if not path.is_dir():
            yield path
            continue
        for parent, folders, files in os.walk(path):
            folders[:] = sorted(name for name in folders if name[0] != "." and Path(parent, name).resolve() != out)
            found = (Path(parent, name) for name in sorted(files) if name[0] != ".")
            yield from (file for file in found if not is_ours(file) and (file.is_file() or not file.exists()))


def items_in(path: Path, source: str) -> Iterator[Item]:
    if str(path) == "-":
        yield from _lines(path, source, sys.stdin.buffer)
    elif path.suffix.lower() in _LINE_SUFFIXES and path.is_file() and os.access(path, os.R_OK):
        with path.open("rb") as file:
            yield from _lines(path, source, file)
    else:
        yield Item(str(path), path.stem, source)


def content(item: Item) -> Source:
    return load(item.label) if item.data is None else Source(item.data, item.label)


def _lines(path: Path, source: str, file: BinaryIO) -> Iterator[Item]:
    for number, line in enumerate(_split(file), 1):
        if not line.strip(b"\xef\xbb\xbf \t\r\n"):
            continue
        try:
            name = json.loads(line)["name"]
        except (ValueError, LookupError, TypeError, RecursionError):
            name = None  # The worker says what is wrong with the line, if anything.
        if isinstance(name, str | int) and name != "":
            yield Item(f"{path}#{name}", str(name), f"{source}#{name}", line)
        else:
            yield Item(f"{path}:{number}", f"{path.stem}-{number}", f"{source}:{number}", line)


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
