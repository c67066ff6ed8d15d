"""From results to the content of a file."""

from collections.abc import Iterable, Sequence

from thsynth._jobs.result import Result
from thsynth._tables import plots
from thsynth._tables.layout import Column, Table, check_keys, lay_out
from thsynth._tables.results import Results
from thsynth._tables.writers import WRITERS

_KEYS_OF_A_POINT = ("toffolis", "qubits", "ancillas", "volume", "toffoli_depth", "gates", "output")


def check_possible(format: str, columns: Sequence[str], keys: Iterable[str]) -> None:
    """Fail before the searches, not after them."""
    if format in WRITERS:
        check_keys(columns, set(keys))
    else:
        plots.check_installed()


def render(results: Results, format: str, columns: Sequence[str]) -> tuple[str | bytes, list[str]]:
    """A table or a picture, and the notes on it."""
    if format not in WRITERS:
        return plots.picture(plots.draw, results, format), results.notes
    table = lay_out(results, columns)
    return WRITERS[format](table), table.notes


def render_front(points: Sequence[Result], files: Sequence[str | None], format: str) -> str | bytes:
    """A table with a row for each point, or a curve."""
    if format not in WRITERS:
        return plots.picture(plots.draw_front, points, format)
    columns = [Column(None, key) for key in _KEYS_OF_A_POINT if key != "output" or format == "csv" or any(files)]
    body = []
    for number, (point, file) in enumerate(zip(points, files, strict=True), 1):
        circuit = point.circuit
        figures = point.toffolis, circuit.width, circuit.ancillas, point.volume, point.toffoli_depth, len(circuit), file
        body.append([number, *figures[: len(columns)]])
    return WRITERS[format](Table([], columns, body, [], [], "point"))
