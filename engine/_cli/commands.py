"""The commands. Each reads its arguments, calls one job and shows the result."""

import sys
from collections import Counter
from typing import Any

import attrs
import click

from thsynth._cli import options, terminal, views
from thsynth._cli.terminal import Streams
from thsynth._host.registry import registry
from thsynth._pipeline import checking, comparison, inspection, synthesis, words
from thsynth._pipeline.contest import Session
from thsynth._pipeline.emitting import choose_backend
from thsynth._pipeline.reading import load, naming, read
from thsynth._pipeline.settings import QubitOrder, Settings
from thsynth._values.errors import InputError, VerificationError
from thsynth._values.wording import count

_ERRORS_SHOWN = 10


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="thsynth")
def root() -> None:
    """Exact circuits over X, CX, CCX and H, with the fewest Toffolis.

    An INPUT is a file with a matrix, a permutation, a word or a circuit, or - for standard input.
    """


@root.command()
@options.source
@options.output
@options.format_name
@options.synthesis
@options.report
@options.with_streams
def synth(
    streams: Streams, source: str, output: str | None, format: str | None, report: str | None, **chosen: Any
) -> None:
    """Find a verified circuit."""
    terminal.check_outputs(source, output, report)
    settings, backend, content = Settings(**chosen), choose_backend(format, output), load(source)
    with terminal.status_line() as progress:
        session, reading = Session(settings, progress), read(content)
        with naming(content.name):
            result = synthesis.solve(reading, session)
    terminal.notes(result.notes)
    streams.result(result.emit(backend.name), output)
    if report:
        streams.json(result.report(), report)
    terminal.say(str(result))


@root.command()
@options.source
@options.output
@click.option("--k-only", is_flag=True, help="Leave no I⊗H in the word.")
@options.search
@options.with_streams
def factor(streams: Streams, source: str, output: str | None, k_only: bool, **chosen: Any) -> None:
    """Find a verified word over (-1)[a], X[a,b], K[a,b,c,d] and I⊗H."""
    terminal.check_outputs(source, output)
    settings, content = Settings(gate_set="k" if k_only else "h", **chosen), load(source)
    with terminal.status_line() as progress:
        session, reading = Session(settings, progress), read(content)
        with naming(content.name):
            word, strategy, notes = words.factorise(reading, session)
    terminal.notes(notes)
    streams.result(f"{word}\n", output)
    terminal.say(f"{count(len(word), 'letter')}, strategy {strategy}, verified")


@root.command()
@click.argument("source", metavar="WORD")
@options.output
@click.option("--trace", is_flag=True, help="Show each step and its rule on stderr.")
@options.with_streams
def rewrite(streams: Streams, source: str, output: str | None, trace: bool) -> None:
    """Turn a word with I⊗H into an equal K-only word."""
    terminal.check_outputs(source, output)
    word = words.rewrite(read(source), trace=terminal.say if trace else None)
    streams.result(f"{word}\n", output)
    terminal.say(f"{count(len(word), 'letter')}, K-only, verified")


@root.command()
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
@options.qubit_order
@options.with_streams
def verify(streams: Streams, first: str, second: str, qubit_order: QubitOrder) -> int:
    """Check exactly that the leading block of B is A."""
    if first == second == "-":
        raise InputError("only one of A and B can be standard input")
    readings = read(first), read(second)
    for name, reading in zip((first, second), readings, strict=True):
        terminal.notes(f"{name}: {note}" for note in (*reading.notes, *reading.changes))
    try:
        checking.verify(*readings, qubit_order=qubit_order)
    except VerificationError as difference:
        streams.result(f"different: {difference}\n")
        return difference.exit_status
    streams.result("equal, after the changes noted\n" if any(r.changes for r in readings) else "equal\n")
    return 0


@root.command()
@options.source
@options.as_json
@options.with_streams
def inspect(streams: Streams, source: str, as_json: bool) -> None:
    """Show size, exponent, group, determinant, binary pattern and lower bound."""
    facts = inspection.inspect(read(source))
    terminal.notes(facts.notes)
    if as_json:
        streams.json(attrs.asdict(facts))
    else:
        streams.result(views.inspection(facts))


@root.command()
@options.source
@options.output
@options.as_json
@options.synthesis
@options.report
@click.option("-f", "--format", hidden=True, expose_value=False)  # so that any line for synth runs here
@options.with_streams
def compare(
    streams: Streams, source: str, output: str | None, as_json: bool, report: str | None, **chosen: Any
) -> None:
    """Run every strategy by itself, and show the results side by side."""
    terminal.check_outputs(source, output, report)
    settings = Settings(**chosen)
    with terminal.status_line() as progress:
        rows, notes = comparison.compare_all(read(source), settings, progress)
    terminal.notes(notes)
    for path in [output] * as_json + [report] * bool(report):
        streams.json([attrs.asdict(row) for row in rows], path)
    if not as_json:
        streams.result(views.comparison(rows), output)


@root.command()
@click.argument("sources", metavar="INPUT...", nargs=-1, required=True)
@click.option("-o", "--out", required=True, metavar="DIR", help="The folder for the circuits and results.jsonl.")
@click.option("-j", "--jobs", type=int, metavar="N", help="Inputs at a time.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@options.format_name
@options.synthesis
@options.report
@options.with_streams
def batch(
    streams: Streams,
    sources: tuple[str, ...],
    out: str,
    jobs: int | None,
    scheduler: str | None,
    format: str | None,
    report: str | None,
    **chosen: Any,
) -> int:
    """Synthesise files, folders and JSON Lines. Run it again to go on where it stopped."""
    from thsynth._batch.running import Batch  # loaded late, for a quick start

    for source in sources:
        terminal.check_outputs(source, report)
    totals = Counter(ok=0, error=0, minimal=0, toffolis=0)
    errors: list[str] = []
    with (
        Batch(sources, out, Settings(**chosen), format, jobs, scheduler) as run,
        click.progressbar(
            run.records(), run.total, show_pos=True, file=sys.stderr, hidden=not sys.stderr.isatty()
        ) as records,
    ):
        for record in records:
            totals.update({record["status"]: 1} | {key: record.get(key, 0) for key in ("minimal", "toffolis")})
            if record["status"] == "error" and len(errors) < _ERRORS_SHOWN:
                errors.append(f"error: {record['input']}: {record['message'].removeprefix(record['input'] + ': ')}")
    if report:
        streams.json({"inputs": run.total, "resumed": run.resumed, **totals}, report)
    terminal.say("\n".join([*errors, views.batch_summary(run.total, run.resumed, totals, out)]))
    return 1 if totals["error"] else 0


@root.command()
@options.as_json
@options.with_streams
def plugins(streams: Streams, as_json: bool) -> None:
    """List what is installed, and what failed to load."""
    loaded = registry()
    if as_json:
        streams.json(views.plugins_json(loaded))
    else:
        streams.result(views.plugins(loaded))
    for failure in loaded.failures if streams.debug else ():
        streams.fail(failure.error, str(failure))
