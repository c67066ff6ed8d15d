"""Choose a backend, and get its text."""

from pathlib import Path

from thsynth._host.faults import SIGNALS, describe, shown
from thsynth._host.registry import PROJECT, Entry, registry
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, PluginError

DEFAULT_FORMAT = "qasm2"


def emit(circuit: Circuit, format: str = DEFAULT_FORMAT) -> str:
    """The circuit as text, from the backend of that name."""
    if not isinstance(circuit, Circuit):
        raise InputError(f"emit takes a Circuit, not {shown(circuit)}. A Result has an emit method of its own")
    backend = choose_backend(format, measure=bool(circuit.measurements)).component
    try:
        text = backend.emit(circuit)
        if not isinstance(text, str):
            raise TypeError(f"it returned a {type(text).__name__}, not text")
    except (*SIGNALS, InputError):
        raise
    except BaseException as error:
        raise PluginError(f"backend {format!r} failed: {describe(error)}") from error
    return text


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
