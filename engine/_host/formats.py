"""Choose a backend, and ask it what it can hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from thsynth._host.faults import SIGNALS, describe
from thsynth._host.registry import PROJECT, Entry, registry
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, PluginError
from thsynth._values.gate import Gate

DEFAULT_FORMAT = "qasm2"


def choose_backend(format: str | None, output: str | None = None, *, measure: bool = False) -> Entry:
    """The named backend, else the one that claims the output's suffix, else the default."""
    chosen = (None if format else claimant(output)) or registry().find("backend", format or DEFAULT_FORMAT)
    if measure and not chosen.component.measurement:
        able = ", ".join(entry.name for entry in registry().entries("backend") if entry.component.measurement)
        raise InputError(
            f"the format {chosen.name} cannot hold measurement. Choose one of {able}, or leave out --measure"
        )
    return chosen


def claimant(output: str | None) -> Entry | None:
    """The first backend with the output's suffix. A plugin keeps a suffix that a built-in took after it."""
    suffix = Path(output or "").suffix.lower()
    entries = [entry for entry in registry().entries("backend") if suffix in entry.component.suffixes]
    return min(entries, key=lambda entry: entry.package == PROJECT and entry.name == "qc", default=None)


def suffix_of(backend: Entry) -> str:
    """For files that we name."""
    return next(iter(backend.component.suffixes), f".{backend.name}")


def why_not_held(backend: Entry, circuit: Circuit) -> str | None:
    with blaming(backend):
        reason = backend.component.decline(circuit)
    return f"the format {backend.name} cannot hold this circuit: {reason}" if reason else None


def is_classical_only(backend: Entry) -> bool:
    return why_not_held(backend, Circuit(1, [Gate.of("h", 0)])) is not None


@contextmanager
def blaming(backend: Entry) -> Iterator[None]:
    try:
        yield
    except (*SIGNALS, InputError, MemoryError):
        raise
    except BaseException as error:
        raise PluginError(f"backend {backend.name!r} failed: {describe(error)}") from error
