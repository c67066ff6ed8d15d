"""Lines of format version 1, which the first release wrote with one fingerprint for all that a result depended on."""

import itertools
from contextlib import suppress
from pathlib import Path

from thsynth._batch.jobs import versions
from thsynth._batch.records import Record, digest
from thsynth._host.reader import Source
from thsynth._host.registry import PROJECT, Entry, registry
from thsynth._jobs.reading import read
from thsynth._search.settings import Settings
from thsynth._values.circuit import Circuit
from thsynth._values.errors import ThsynthError

_RELEASE: str | None = "0.1.0"
# A line does not say its time limit, so the usual ones are tried.
_TIME_LIMITS = (60.0, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 120.0, 300.0, 600.0)
_FORMATS = {".qasm": "qasm2", ".qasm3": "qasm3", ".quipper": "quipper", ".txt": "text", ".json": "json", ".svg": "svg"}
# That release's built-ins, with their priorities.
_BUILT_INS = {
    "strategy": {"reversible": 20, "descent": 10, "global": -10, "householder": -20, "local": -30},
    "backend": dict.fromkeys(_FORMATS.values(), 0),
    "reader": {"qiskit": -1, "arrays": -5}
    | dict.fromkeys(("json", "word", "qasm", "quipper", "real", "qc"), -10)
    | {"text": -100},
    "rewrite": dict.fromkeys(("cancel-letters", "merge-runs", "push-through-k", "k-only"), 0)
    | dict.fromkeys(("cancel-gates", "merge-toffolis", "pair-hadamards", "split-k"), 0),
}


def made_with(record: Record, source: Source, settings: Settings) -> tuple[str, float] | None:
    """The format and time limit of a line, if it was made from this input and with the rest of these settings."""
    is_new = settings.without or settings.measure or settings.use or settings.outputs or settings.minimize != "toffolis"
    is_promised = settings.restricts_inputs or settings.garbage or settings.registers
    if is_new or is_promised or len(settings.strategy) > 1 or record["status"] != "ok":
        return None
    outside = [entry for entry in registry().entries() if entry.package != PROJECT]
    suffix = Path(record["output"]).suffix
    formats = [_FORMATS.get(suffix, suffix[1:])]
    formats += [entry.name for entry in outside if suffix in getattr(entry.component, "suffixes", ())]
    for format, limit, others in itertools.product(formats, (settings.time_limit, *_TIME_LIMITS), ([], outside)):
        if digest(_circumstances(settings, format, limit, others), source.data) == record.get("fingerprint"):
            return format, limit
    return None


def recovered(record: Record, output: bytes) -> Circuit | None:
    """The circuit in a line's output, unless that is a drawing or does not give back the same gates."""
    with suppress(ThsynthError):
        circuit = read(Source(output)).operator
        if isinstance(circuit, Circuit) and (circuit.qubits, circuit.counts()) == (record["qubits"], record["gates"]):
            return circuit
    return None


def _circumstances(settings: Settings, format: str, time_limit: float, others: list[Entry]) -> bytes:
    plugins = []
    for kind, priorities in _BUILT_INS.items():
        ranked = [(priority, name, _RELEASE) for name, priority in priorities.items()]
        ranked += [(getattr(e.component, "priority", 0), e.name, e.version) for e in others if e.kind == kind]
        plugins += [(kind, name, version) for _, name, version in sorted(ranked, key=lambda each: -each[0])]
    if settings.is_auto:
        strategies = [(name, version) for kind, name, version in plugins if kind == "strategy"]
    else:
        built_in = _BUILT_INS["strategy"]
        strategies = [(name, _RELEASE if name in built_in else own) for _, name, own in versions(settings.named())]
    chosen = {
        "strategy": strategies,
        "gate_set": settings.gate_set,
        "ancillas": settings.ancillas,
        "qubit_order": settings.qubit_order,
        "time_limit": time_limit,
        "seed": settings.seed,
        "options": sorted((key, str(value)) for key, value in settings.options.items()),
        "strict": settings.strict,
    }
    return ascii((chosen, format, plugins)).encode()
