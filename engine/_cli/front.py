"""The command for Toffolis against qubits."""

from pathlib import Path
from typing import Any

import click

from thsynth._cli import INTERRUPTED, options, terminal, views
from thsynth._cli.many import table_format
from thsynth._cli.terminal import Streams
from thsynth._cli.working import run_job
from thsynth._host.formats import DEFAULT_FORMAT, choose_backend, suffix_of
from thsynth._jobs.files import check_writable
from thsynth._search.settings import Settings
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError


@click.command()
@options.source
@click.option("--out", metavar="DIR", help="Write each point's circuit into this folder.")
@click.option("--circuit-format", default=DEFAULT_FORMAT, metavar="NAME", help="The backend for the circuits in --out.")
@options.output
@options.table_format
@options.synthesis
@options.jobs("Cores for the search. The result does not depend on it.")
@options.report
@options.with_streams
def front(
    streams: Streams,
    source: str,
    out: str | None,
    circuit_format: str,
    output: str | None,
    format: str | None,
    report: str | None,
    **chosen: Any,
) -> int:
    """Set Toffolis against qubits, with a verified circuit for each point. If -o names a picture, plot them."""
    from thsynth._jobs.synthesis import Interrupted, solve_front
    from thsynth._tables.rendering import check_possible, render_front

    is_written = out is not None or circuit_format != DEFAULT_FORMAT
    settings = Settings(format=circuit_format if is_written else None, **chosen)
    check_possible(kind := table_format(format, output), (), ())
    if out is not None:
        _make_folder(Path(out))
    streams.check([source], output, report)
    try:
        points, status = run_job(solve_front, source, settings), 0
    except Interrupted as stop:
        points, status = stop.results, INTERRUPTED
    notes = dict.fromkeys(note for point in points for note in point.notes)
    terminal.notes([*notes, *views.remarks_on_format(circuit_format, settings.measure)])
    files = [None if out is None else _path(out, source, point.circuit, circuit_format) for point in points]
    for point, file in zip(points, files, strict=True):
        if file:
            streams.result(point.emit(circuit_format), file)
    streams.result(render_front(points, files, kind), output)
    if report:
        streams.json([{**point.report(), "output": file} for point, file in zip(points, files, strict=True)], report)
    terminal.say(views.front(points))
    return status


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error
    check_writable(folder / "circuit")


def _path(folder: str, source: str, circuit: Circuit, format: str) -> str:
    """The name holds both figures, so that a later run replaces a circuit only by one that is as good."""
    stem = "circuit" if source == "-" else Path(source).stem
    return str(Path(folder, f"{stem}-{circuit.width}q-{circuit.toffolis}t{suffix_of(choose_backend(format))}"))
