"""The commands for many inputs or strategies."""

import logging
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import attrs
import click

from thsynth._cli import INTERRUPTED, options, terminal, views
from thsynth._cli.terminal import Streams
from thsynth._cli.working import run_job
from thsynth._compiled import announcing
from thsynth._host.registry import registry
from thsynth._search.settings import Settings
from thsynth._tables import DEFAULT_COLUMNS, FORMATS, LETTERS_NOTE, choose_format
from thsynth._values.errors import InputError, ThsynthError
from thsynth._values.wording import count, printable

_ERRORS_SHOWN = 10


@click.command()
@options.sources
@click.option("-o", "--out", required=True, metavar="DIR", help="The folder for the circuits and results.jsonl.")
@options.jobs("Inputs at a time, each on one core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--force", is_flag=True, help="Search again for every input. Earlier results move to DIR/previous.")
@options.format_name
@options.synthesis
@options.report
@click.option("--certificate", metavar="DIR", help="Also write each circuit's proof into this folder.")
@options.with_streams
def batch(
    streams: Streams,
    sources: tuple[str, ...],
    out: str,
    scheduler: str | None,
    force: bool,
    format: str | None,
    report: str | None,
    certificate: str | None,
    **chosen: Any,
) -> int:
    """Synthesise files, folders and JSON Lines. Run it again to go on where it stopped."""
    from thsynth._batch.running import Batch

    if "-" in sources and sys.stdin is None:
        raise InputError("standard input is closed")
    terminal.announce_typing(sources)
    if scheduler and not streams.debug:
        logging.disable(logging.CRITICAL)  # Dask logs a traceback for each fault that we report in a line.
    settings, file = Settings(**chosen), Path(report) if report and report != "-" else None
    totals = Counter(ok=0, error=0, minimal=0, toffolis=0)
    errors: list[str] = []
    with Batch(
        sources, out, settings, format=format, scheduler=scheduler, force=force, report=file, certificates=certificate
    ) as run:
        if report:
            streams.check((), report)
        try:
            hidden = not sys.stderr.isatty()
            bar = click.progressbar(run.records(), run.total, show_pos=True, file=sys.stderr, hidden=hidden)
            with announcing(lambda line: terminal.notes([line])), bar as records:
                for record in records:
                    totals[record["status"]] += 1
                    if record["status"] == "ok":
                        totals.update(minimal=record["minimal"], toffolis=record["toffolis"])
                    elif len(errors) < _ERRORS_SHOWN:
                        errors.append(views.batch_error(record))
        finally:
            if run.displaced_to:
                terminal.notes([f"what this run replaced is kept in {run.displaced_to}"])
    if report:
        streams.json({"inputs": run.total, "resumed": run.resumed, **totals}, report)
    terminal.notes(views.remarks_on_format(format or "", settings.measure))
    if run.uncertified:
        errors.append(f"error: no certificate for {count(run.uncertified, 'result')}. Their lines' notes say why")
    terminal.say("\n".join([*errors, views.batch_summary(run.total, run.resumed, totals, out)]))
    return 1 if totals["error"] or run.uncertified else 0


@click.command()
@click.argument("folders", metavar="DIR...", nargs=-1, required=True)
@options.output
@options.table_format
@options.columns(",".join(DEFAULT_COLUMNS))
@options.with_streams
def table(
    streams: Streams, folders: tuple[str, ...], output: str | None, format: str | None, columns: list[str]
) -> None:
    """Set batch folders side by side, with a row for each input. If -o names a picture, plot the Toffolis."""
    from thsynth._tables.rendering import render
    from thsynth._tables.results import from_folders

    streams.check([*folders, *(str(Path(each, "results.jsonl")) for each in folders)], output)
    content, notes = render(from_folders(folders), table_format(format, output), columns)
    terminal.notes(notes)
    streams.result(content, output)


def table_format(format: str | None, output: str | None) -> str:
    chosen = choose_format(format, output)
    if not chosen and output and (suffix := Path(output).suffix):
        terminal.notes([f"no table or picture has the suffix {suffix}, so {output} gets markdown. Choose with -f"])
    return chosen or "markdown"


@click.command()
@options.sources
@options.output
@options.as_json
@click.option(
    "-f", "--format", metavar="|".join(FORMATS), help="A row for each input.  [default: by the suffix of -o, else text]"
)
@options.columns("toffolis,letters,ancillas,gates,seconds")
@options.synthesis
@options.jobs("Cores for each search.")
@options.report
@options.with_streams
def compare(
    streams: Streams,
    sources: tuple[str, ...],
    output: str | None,
    as_json: bool,
    format: str | None,
    columns: list[str],
    report: str | None,
    **chosen: Any,
) -> int:
    """Run every strategy by itself, and show the results side by side. If -o names a picture, plot the Toffolis."""
    from thsynth._jobs.comparison import Comparison, compare_all
    from thsynth._tables.rendering import check_possible, render
    from thsynth._tables.results import from_comparisons

    backends = [entry.name for entry in registry().entries("backend")]  # so that any line for synth runs here
    if format and format not in (*FORMATS, *backends):
        raise InputError(f"there is no table format named {format!r}. Choose one of {', '.join(FORMATS)}")
    streams.check(sources, output, report)
    settings = Settings(format=None if format in FORMATS else format, **chosen)
    kind = None if as_json else choose_format(format if format in FORMATS else None, output)
    if kind:
        check_possible(kind, columns, [*attrs.fields_dict(Comparison), "qubits", "input_toffolis", "lower_bound"])
    sources = tuple(dict.fromkeys(sources))
    is_alone, status = len(sources) == 1, 0
    compared: dict[str, tuple[dict[str, Any], list[Comparison]]] = {}
    for source in sources:
        prefix = "" if is_alone else f"{source}: "
        try:
            rows, posed = run_job(compare_all, source, settings, prefix)
            terminal.notes(prefix + note for note in (*posed.notes, *(f"assuming {each}" for each in posed.assumes)))
            compared[source] = posed.facts(), rows
        except ThsynthError as error:
            if is_alone:
                raise
            streams.fail(error, str(error))
            compared[source], status = ({}, []), 1
        except KeyboardInterrupt:
            if not compared:
                raise
            terminal.notes([f"interrupted: this is the first {len(compared):,} of {len(sources):,} inputs"])
            status = INTERRUPTED
            break
    listed = [{"input": source, **attrs.asdict(row)} for source, (_, rows) in compared.items() for row in rows]
    for path in [output] * as_json + [report] * bool(report):
        streams.json(listed, path)
    if kind and listed:
        content, notes = render(from_comparisons(compared, keep_idle=not settings.is_auto), kind, columns)
        terminal.notes(notes)
        streams.result(content, output)
    elif listed and not as_json:
        terminal.notes([LETTERS_NOTE] * any(row["letters"] is not None for row in listed))
        shown = {source: views.comparison(rows) for source, (_, rows) in compared.items() if rows}
        titled = (text if is_alone else f"{printable(source)}\n{text}" for source, text in shown.items())
        streams.result("\n".join(titled), output)
    return status
