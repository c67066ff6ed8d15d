"""The front as a table with a row for each point, or as a curve."""

from collections.abc import Sequence

from thsynth._jobs.result import Result
from thsynth._tables.layout import Column, Table
from thsynth._tables.plots import draw_front, rendered
from thsynth._tables.writers import WRITERS

_KEYS = ("toffolis", "qubits", "ancillas", "volume", "toffoli_depth", "gates", "output")


def render_front(points: Sequence[Result], files: Sequence[str | None], format: str) -> str | bytes:
    if format not in WRITERS:
        return rendered(lambda: draw_front(points), format)
    body = [[number, *_figures(point), file] for number, (point, file) in enumerate(zip(points, files, strict=True), 1)]
    keys = _KEYS if format == "csv" or any(files) else _KEYS[:-1]
    columns = [Column(None, key) for key in keys]
    return WRITERS[format](Table([], columns, [row[: 1 + len(keys)] for row in body], [], [], "point"))


def _figures(point: Result) -> tuple[int, ...]:
    circuit = point.circuit
    return point.toffolis, circuit.width, circuit.ancillas, point.volume, point.toffoli_depth, len(circuit)
