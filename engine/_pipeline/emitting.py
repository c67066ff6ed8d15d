"""Choose a backend and write its text."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from thsynth._host.registry import PLUGIN_FAULTS, Entry, describe, registry
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, PluginError

DEFAULT_FORMAT = "qasm2"
DRAFTS = ".thsynth-*.tmp"


def emit(circuit: Circuit, format: str = DEFAULT_FORMAT) -> str:
    """The circuit as text, from the backend of that name."""
    backend = registry().find("backend", format).component
    try:
        text = backend.emit(circuit)
        if not isinstance(text, str):
            raise TypeError(f"it returned a {type(text).__name__}, not text")
    except InputError:
        raise
    except PLUGIN_FAULTS as error:
        raise PluginError(f"backend {format!r} failed: {describe(error)}") from error
    return text


def choose_backend(format: str | None, output: str | os.PathLike[str] | None = None) -> Entry:
    """The named backend, else the first that claims the output's suffix, else the default."""
    if format is None and output is not None:
        suffix = Path(output).suffix.lower()
        for entry in registry().entries("backend"):
            if suffix in entry.component.suffixes:
                return entry
    return registry().find("backend", format or DEFAULT_FORMAT)


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    """Write a file that appears whole or not at all."""
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe cannot be replaced
            Path(path).write_text(text, encoding="utf-8")
        else:
            with replacing(Path(path).resolve()) as file:
                file.write(text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from error


@contextmanager
def replacing(target: Path) -> Iterator[TextIO]:
    """A draft beside the target, which takes its place if the block ends well."""
    draft = target.with_name(DRAFTS.replace("*", os.urandom(6).hex()))
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            yield file
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
