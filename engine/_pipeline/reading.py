"""Find the reader that understands a file or a Python object."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import attrs

from thsynth._host.reader import Reader, Reading, Source
from thsynth._host.registry import PLUGIN_FAULTS, describe, registry
from thsynth._values import limits
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, LimitError
from thsynth._values.matrix import Matrix
from thsynth._values.word import Word

_CHUNK = 2**20


def read(path: str | os.PathLike[str] | Source) -> Reading:
    """What a file holds, recognised by its content. "-" is standard input; a Source is content in memory."""
    source = path if isinstance(path, Source) else load(path)
    with naming(source.name):
        if not source.data or (len(source.data) < _CHUNK and not source.text.strip()):
            raise InputError("the input is empty")
        return _ask_readers(lambda reader: reader.read(source), "this input")


def load(path: str | os.PathLike[str]) -> Source:
    """The bytes of a file, within the size limit."""
    name = "standard input" if path == "-" else os.fspath(path)
    with naming(name):
        try:
            if path == "-":
                return Source(_bounded(sys.stdin.buffer), name)
            with Path(path).open("rb") as file:
                _check_size(os.fstat(file.fileno()).st_size)
                return Source(_bounded(file), name)
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}") from error


def as_reading(operator: object) -> Reading:
    """Whatever a caller passed as an operator."""
    if isinstance(operator, Reading):
        return operator
    if isinstance(operator, Matrix | Word | Circuit):
        return Reading(operator)
    if isinstance(operator, str | os.PathLike):
        raise InputError(f"{operator!r:.60} is not an operator. For a file, pass thsynth.read(path)")
    return _ask_readers(lambda reader: reader.convert(operator), f"a Python {type(operator).__name__}")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the input's name before the message of any InputError."""
    try:
        yield
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise


def _ask_readers(ask: Callable[[Reader], Reading | None], what: str) -> Reading:
    faults: list[str] = []
    cause = None
    for entry in registry().entries("reader"):
        try:
            reading = ask(entry.component)
            if reading is None:
                continue
            if not isinstance(reading, Reading):
                raise TypeError(f"it returned a {type(reading).__name__}, not a Reading")
        except (InputError, MemoryError):
            raise
        except PLUGIN_FAULTS as error:
            faults.append(f"reader {entry.name!r} failed: {describe(error)}")
            cause = error
            continue
        return attrs.evolve(reading, notes=(*reading.notes, *faults)) if faults else reading
    refusal = f"no reader understands {what} as a matrix, a word or a circuit"
    raise InputError("; ".join([refusal, *faults, *map(str, registry().failures)])) from cause


def _bounded(stream: BinaryIO) -> bytes:
    data = bytearray()
    while chunk := stream.read(_CHUNK):
        data += chunk
        _check_size(len(data))
    return bytes(data)


def _check_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise LimitError(f"the input is past the limit of {limits.MAX_FILE_BYTES // 2**20} MB for a file")
