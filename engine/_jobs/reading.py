"""Find the reader that understands a file or a Python object."""

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, cast

import attrs

from thsynth import limits
from thsynth._host.faults import SIGNALS, describe
from thsynth._host.reader import Reader, Reading, Source, check_is_whole
from thsynth._host.registry import registry
from thsynth._jobs.promises import kind_of
from thsynth._jobs.result import Result
from thsynth._search.clock import Clock, OutOfTime
from thsynth._search.session import Session
from thsynth._search.settings import USES, Settings, as_seconds, check_choice
from thsynth._values.errors import InputError, NoResultError
from thsynth._values.function import Function, Use
from thsynth._values.isometry import Isometry
from thsynth._values.spec import Spec
from thsynth._values.word import Word

_CHUNK = 2**20
_SETTINGS_FOR_READERS = ("use", "outputs", "ancillas", "minimize", "keep_other_gates")
_UNKNOWN = "no reader understands {} as a matrix, a word, a circuit or a function"
_FOR_A_CALLABLE = (
    "a callable needs its widths: pass thsynth.trace(f, inputs), or for a table of up to 16 bits "
    "thsynth.Function.from_callable(f, inputs, outputs)"
)


def read(
    path: object,
    *,
    use: str | None = None,
    outputs: int | None = None,
    time_limit: float = math.inf,
    restricted: bool = False,
) -> Reading:
    """What a file holds, recognised by its content. "-" is standard input, and a Source is content in memory.

    Any Python operator that `synthesize` takes is converted too. `use` and `outputs` are `--as` and `--outputs`.
    `restricted` says that some inputs never occur, so that a circuit's claims are left for `synthesize` or `verify`.
    """
    if use is not None:
        check_choice("use", use, USES)
    return read_until(path, Clock(as_seconds(time_limit)), use=use, outputs=outputs, restricted=restricted)


def begin(operator: object, progress: Callable[[str], None] | None = None, **keywords: Any) -> tuple[Reading, Session]:
    """What a job takes, from the arguments of its public function."""
    session = Session(Settings.of(keywords), progress)
    _check_is_no_path(operator)
    return read_for(session, operator), session


def read_for(session: Session, given: object) -> Reading:
    """A file, a Source or a Python operator, read as the settings say and within the time limit."""
    terms = {name: getattr(session.settings, name) for name in _SETTINGS_FOR_READERS}
    return read_until(given, session.clock, restricted=session.settings.restricts_inputs, **terms)


def read_until(given: object, clock: Clock, **terms: Any) -> Reading:
    """`terms` are fields of a Source. Where one is not set, a given Source keeps its own."""
    if isinstance(given, str | os.PathLike):
        given = load(given)
    terms = {name: value for name, value in terms.items() if value is not None and value is not False}
    source = attrs.evolve(given if isinstance(given, Source) else Source(b""), poll=clock.poll, **terms)
    try:
        if not isinstance(given, Source):
            return _with_use(_convert(given, source), source)
        with naming(source.name):
            if not source.data or (len(source.data) < _CHUNK and not source.text.strip()):
                raise InputError("the input is empty")
            return _with_use(_ask_readers(lambda reader: reader.read(source), _UNKNOWN.format("this input")), source)
    except OutOfTime as stop:
        raise NoResultError(f"{source.name}: {stop} while it was read") from None


def load(path: str | os.PathLike[str]) -> Source:
    """The bytes of a file, within the size limit."""
    name = "standard input" if path == "-" else os.fspath(path)
    with naming(name):
        try:
            if path != "-":
                with Path(path).open("rb") as file:
                    return Source(_bounded(file, os.fstat(file.fileno()).st_size), name)
            if sys.stdin is None:
                raise InputError("it is closed")
            return Source(_bounded(sys.stdin.buffer), name)
        except InputError:
            raise
        except (OSError, ValueError) as error:  # The latter is for a name that the system cannot spell.
            raise InputError(f"cannot read the file: {getattr(error, 'strerror', None) or error}") from error


def as_reading(operator: object, **terms: Any) -> Reading:
    """Whatever a caller passed as an operator. The keywords are those of `read`."""
    _check_is_no_path(operator)
    check_is_whole(reading := read(operator, **terms))
    return reading


def _check_is_no_path(operator: object) -> None:
    if isinstance(operator, str | os.PathLike):
        raise InputError(f"{operator!r:.60} is not an operator. For a file, pass thsynth.read(path)")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the input's name before the message of any InputError."""
    try:
        yield
    except InputError as error:
        error.args = (f"{name}: {describe(error)}",)
        raise


def _convert(value: Any, terms: Source) -> Reading:
    if isinstance(value, Reading):
        return value
    if isinstance(value, Result):
        return Reading(value.circuit, others=value.others)
    if isinstance(value, Spec | Word):
        return Reading(value)
    refusal = _FOR_A_CALLABLE if callable(value) else _UNKNOWN.format(f"a Python {type(value).__name__}")
    return _ask_readers(lambda reader: reader.convert_under(value, terms), refusal)


def _with_use(reading: Reading, terms: Source) -> Reading:
    """Apply --as and --outputs, or refuse them where they cannot mean anything."""
    spec, use, outputs, kind = reading.operator, terms.use, terms.outputs, kind_of(reading)
    if use == "state":
        if not isinstance(spec, Isometry) or spec.columns > 1:
            advice = ". That takes xor, value or phase" * isinstance(spec, Function)
            raise InputError(f"--as state takes one vector of amplitudes, and this input is read as {kind}{advice}")
    elif use is not None:
        if not isinstance(spec, Function):
            raise InputError(f"--as {use} takes a table or a Boolean function, and this input is read as {kind}")
        spec = spec.used_as(cast("Use", use))
    if outputs is not None:
        if not isinstance(spec, Function):
            raise InputError(f"--outputs is for a function, and this input is read as {kind}. For a list, add --as")
        if spec.outputs != outputs:
            raise InputError(f"--outputs is {outputs}, but the input itself says that it has {spec.outputs}")
    return reading if spec is reading.operator else attrs.evolve(reading, operator=spec)


def _ask_readers(ask: Callable[[Reader], Reading | None], refusal: str) -> Reading:
    faults: list[str] = []
    cause = None
    for entry in registry().entries("reader"):
        try:
            reading = ask(entry.component)
            if reading is None:
                continue
            if not isinstance(reading, Reading):
                raise TypeError(f"it returned a {type(reading).__name__}, not a Reading")
        except (*SIGNALS, MemoryError):
            raise
        except InputError as error:
            error.args = ("; ".join([describe(error), *faults]),)
            raise
        except BaseException as error:
            faults.append(f"reader {entry.name!r} failed: {describe(error)}")
            cause = error
            continue
        return attrs.evolve(reading, notes=(*reading.notes, *faults)) if faults else reading
    raise InputError("; ".join([refusal, *faults, *map(str, registry().failures)])) from cause


def _bounded(stream: BinaryIO, size: int = 0) -> bytes:
    """A file of the size that was announced is read in one piece, and not copied."""
    limits.check_file_size(size, is_circuit=True)
    chunks: list[bytes] = []
    total = 0
    while chunk := stream.read(max(size - total, _CHUNK)):
        chunks.append(chunk)
        limits.check_file_size(total := total + len(chunk), is_circuit=True)
    return b"".join(chunks)
