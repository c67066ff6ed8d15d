"""The commands for one input. Each reads its arguments, calls one job and shows the result.

A command imports its job when it runs, so that no command waits for another's.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import click

from thsynth._cli import INTERRUPTED, options, terminal, views
from thsynth._cli.terminal import Streams
from thsynth._cli.working import run_job
from thsynth._host.formats import choose_backend, claimant
from thsynth._host.registry import registry
from thsynth._search.settings import Settings
from thsynth._values.errors import InputError, NoResultError, ThsynthError, VerificationError
from thsynth._values.wording import count

if TYPE_CHECKING:
    from thsynth._jobs.result import Result

_WORTH_SAVING_SECONDS = 2.0


class _Commands(click.Group):
    """Those of other modules are loaded if they are asked for, or listed."""

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            self.list_commands(ctx)
        return super().get_command(ctx, cmd_name)

    def list_commands(self, ctx: click.Context) -> list[str]:
        from thsynth._cli import front, many

        self.commands.update(batch=many.batch, compare=many.compare, front=front.front, table=many.table)
        return super().list_commands(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="thsynth")
def root() -> None:
    """Exact circuits over X, CX, CCX and H, with the fewest Toffolis.

    An INPUT is a file with a matrix, a permutation, a word, a circuit, a Boolean function or a state,
    or - for standard input.
    """


@root.command()
@options.source
@options.output
@options.format_name
@options.synthesis
@options.jobs("Cores for the search. The result does not depend on it.")
@options.report
@click.option("--certificate", metavar="FILE", help="Also write the proof here, for `thsynth checker`.")
@options.with_streams
def synth(
    streams: Streams,
    source: str,
    output: str | None,
    format: str | None,
    report: str | None,
    certificate: str | None,
    **chosen: Any,
) -> int:
    """Find a verified circuit. On Ctrl-C, write the best one so far."""
    from thsynth._jobs.synthesis import Interrupted, solve

    streams.check([source], output, report, certificate)
    backend = choose_backend(format, output).name
    settings = Settings(format=backend, certificate=bool(certificate), **chosen)
    if output and not format and not claimant(output) and (suffix := Path(output).suffix):
        terminal.notes([f"no format has the suffix {suffix}, so {output} gets {backend}. Choose another with -f"])
    try:
        result, status = run_job(solve, source, settings), 0
    except Interrupted as stop:
        result, status = stop.result, INTERRUPTED
    terminal.notes([*result.notes, *views.remarks_on_format(backend, settings.measure)])
    with _saving_on_failure(result):
        with terminal.status_line("writing"):
            text = result.emit(backend)
        streams.result(text, output)
    if report:
        streams.json(result.report(), report)
    terminal.say(str(result))
    if certificate:
        with terminal.status_line("writing the certificate"):
            text = result.certificate(backend)
        streams.result(text, certificate)
    return status


@contextmanager
def _saving_on_failure(result: "Result") -> Iterator[None]:
    """A long search is not lost to a full disk or a failing backend."""
    try:
        yield
    except ThsynthError:
        if result.seconds > _WORTH_SAVING_SECONDS:
            format = "qasm3" if result.others else "json"
            with (
                suppress(OSError),
                tempfile.NamedTemporaryFile(prefix="thsynth-", suffix=f".{format}", delete=False) as file,
            ):
                file.write(result.emit(format).encode())
                file.flush()
                terminal.notes([f"the circuit is saved in {file.name}"])
        raise


@root.command()
@options.source
@options.output
@click.option("--k-only", is_flag=True, help="Leave no IH in the word.")
@click.option("--raw", is_flag=True, help="Give the word as the algorithm made it, with no clean-up.")
@options.search
@options.meaning
@options.with_streams
def factor(streams: Streams, source: str, output: str | None, k_only: bool, raw: bool, **chosen: Any) -> None:
    """Find a verified word over (-1)[a], X[a,b], K[a,b,c,d] and IH."""
    from thsynth._jobs.words import factorise

    streams.check([source], output)
    found = run_job(partial(factorise, raw=raw), source, Settings(gate_set="k" if k_only else "h", **chosen))
    terminal.notes(found.notes)
    streams.result(f"{found.word}\n", output)
    terminal.say(views.factorisation(found))


@root.command()
@click.argument("source", metavar="WORD")
@options.output
@click.option("--trace", is_flag=True, help="Show each step and its rule on stderr.")
@options.with_streams
def rewrite(streams: Streams, source: str, output: str | None, trace: bool) -> None:
    """Turn a word with IH into an equal K-only word."""
    from thsynth._jobs import reading, words

    streams.check([source], output)
    word = words.rewrite(reading.read(source), trace=terminal.say if trace else None)
    streams.result(f"{word}\n", output)
    terminal.say(f"{count(len(word), 'letter')}, K-only, verified")


@root.command()
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
@options.qubit_order
@options.meaning
@options.promises
@click.option("--up-to-phase", is_flag=True, help="Allow a global phase between the two.")
@click.option(
    "--ancilla-wires",
    "ancillas",
    callback=options.wires,
    metavar="N,N-N",
    help="These wires of B, numbered from 0, start and end at 0.",
)
@options.time_limit("Then give up, with status 3.")
@options.with_streams
def verify(
    streams: Streams, first: str, second: str, up_to_phase: bool, ancillas: list[int] | None, **chosen: Any
) -> int:
    """Check exactly that B does what A says. Status 0 is equal, 1 different and 3 undecided."""
    from thsynth._jobs.checking import compare
    from thsynth._jobs.promises import with_promises
    from thsynth._jobs.reading import load, read_for, read_until
    from thsynth._search.session import Session

    if first == second == "-":
        raise InputError("only one of A and B can be standard input")
    streams.check([first, second], None)
    settings, sources = Settings(**chosen), [load(first), load(second)]
    session = Session(settings)
    try:
        with terminal.status_line():  # Each file's bytes are let go once it is read.
            expected = with_promises(read_for(session, sources.pop(0)), settings)
            is_restricted = settings.restricts_inputs or ancillas is not None
            readings = expected, read_until(sources.pop(), session.clock, restricted=is_restricted)
        for name, reading in zip((first, second), readings, strict=True):
            terminal.notes(f"{name}: {note}" for note in (*reading.notes, *reading.changes))
        with terminal.status_line("checking"):
            equality = compare(*readings, settings, session.clock, up_to_phase=up_to_phase, ancillas=ancillas)
    except (VerificationError, NoResultError) as verdict:
        streams.result(f"{'different' if isinstance(verdict, VerificationError) else 'undecided'}: {verdict}\n")
        return verdict.exit_status
    terminal.notes(equality.notes)
    terms = ["after the changes noted"] * any(reading.changes for reading in readings)
    terms += [f"assuming {each}" for each in equality.assumes]
    if equality.exception:
        terms.append(f"but they differ in which wires they measure: {equality.exception}")
    streams.result(", ".join(["equal", *terms]) + "\n")
    return 0


@root.command()
@options.source
@options.meaning
@options.time_limit("Then leave out the matrix, or give a weaker bound.")
@options.as_json
@options.with_streams
def inspect(streams: Streams, source: str, as_json: bool, **how: Any) -> None:
    """Show an input's sizes, and a matrix's exponent, group, determinant, binary pattern and lower bound."""
    from thsynth._jobs.inspection import inspect_until

    streams.check([source], None)
    facts = run_job(lambda reading, session: inspect_until(reading, session.clock), source, Settings(**how))
    terminal.notes(facts.notes)
    if as_json:
        streams.json(attrs.asdict(facts))
    else:
        streams.result(views.inspection(facts))


@root.command()
@options.output
@options.with_streams
def checker(streams: Streams, output: str | None) -> None:
    """Print the checker of certificates: one Python file that needs only the standard library."""
    from thsynth._certificates.program import checker_text

    streams.check((), output)
    streams.result(checker_text(), output)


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
