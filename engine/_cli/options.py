"""The options that several commands share."""

import functools
import logging
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any, get_args

import click

from thsynth import limits
from thsynth._cli.terminal import Streams
from thsynth._host.registry import AUTO
from thsynth._search.settings import DEFAULT_TIME_LIMIT, USES, Objective
from thsynth._search.wires import span_of
from thsynth._tables import FORMATS

Command = Callable[..., Any]


def _together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(lambda inner, wrap: wrap(inner), reversed(decorators), command)


def _pairs(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} must have the form STRATEGY.KEY=VALUE")
    return dict(text.split("=", 1) for text in texts)


def _keys(_context: click.Context, _option: click.Parameter, text: str) -> list[str]:
    return list(dict.fromkeys(key.strip() for key in text.split(",")))


def wires(_context: click.Context, _option: click.Parameter, text: str | None) -> list[int] | None:
    """From "0,4-6"."""
    if text is None:
        return None
    chosen: list[int] = []
    for part in text.split(","):
        if not (span := span_of(part)) or len(chosen) + span.stop - span.start > limits.MAX_WIRES:
            raise click.BadParameter(f"{part!r:.40} is not a wire's number, from 0, or a range such as 4-6")
        chosen += span
    return chosen


def with_streams(command: Command) -> Command:
    """Adds --debug, and passes the Streams first. What a plugin prints goes to stderr, not into the result."""

    @click.option("--debug", is_flag=True, help="Show tracebacks, a plugin's too.")
    @click.pass_obj
    @functools.wraps(command)
    def run(streams: Streams, /, debug: bool, **arguments: Any) -> Any:
        streams.debug = debug
        if debug:
            logging.basicConfig(format="%(message)s")
            logging.getLogger("thsynth").setLevel(logging.DEBUG)
        with redirect_stdout(sys.stderr):
            return command(streams, **arguments)

    return run


source = click.argument("source", metavar="INPUT")
sources = click.argument("sources", metavar="INPUT...", nargs=-1, required=True)
output = click.option("-o", "--output", metavar="FILE", help="Write the result here, not to stdout.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
format_name = click.option(
    "-f",
    "--format",
    metavar="NAME",
    help="A backend that `thsynth plugins` lists.  [default: by the suffix of -o, else qasm2]",
)
table_format = click.option(
    "-f", "--format", type=click.Choice(FORMATS), help="[default: by the suffix of -o, else markdown]"
)
report = click.option("--report", metavar="FILE", help="Also write the figures here, as JSON.")
qubit_order = click.option(
    "--qubit-order",
    type=click.Choice(["big", "little"]),
    default="big",
    help="Whether q[0] is the highest bit of a matrix index or, as in Qiskit, the lowest.",
)
meaning = _together(
    click.option("--as", "use", type=click.Choice(USES), help="What a table of values or a vector stands for."),
    click.option(
        "--outputs",
        type=int,
        metavar="N",
        help="The output bits of a list of values.  [default: those of its largest value]",
    ),
)
promises = _together(
    click.option("--zero", multiple=True, metavar="WIRES", help="These wires start at 0, as in 3,8-11,carry."),
    click.option("--garbage", multiple=True, metavar="WIRES", help="These wires may end with any value."),
    click.option("--declared", is_flag=True, help="Take constants and garbage from the file."),
    click.option("--assume-valid", is_flag=True, help="Only inputs on which the circuit's own claims hold occur."),
)


def time_limit(help: str) -> Callable[[Command], Command]:
    return click.option("--time-limit", type=float, default=DEFAULT_TIME_LIMIT, metavar="SECONDS", help=help)


def jobs(help: str) -> Callable[[Command], Command]:
    return click.option("-j", "--jobs", type=int, metavar="N", help=f"{help}  [default: all cores]")


def columns(default: str) -> Callable[[Command], Command]:
    return click.option("--columns", default=default, callback=_keys, metavar="KEY,...", help="The figures to show.")


search = _together(
    click.option(
        "-s",
        "--strategy",
        multiple=True,
        default=[AUTO],
        metavar="NAME,...",
        help="Run just these, of the strategies that `thsynth plugins` lists.",
    ),
    click.option("--without", multiple=True, metavar="NAME,...", help="Leave these strategies out."),
    time_limit("Then return the best result so far."),
    click.option("--seed", type=int, default=0, metavar="N", help="For the strategies' random choices."),
    click.option(
        "--option",
        "options",
        multiple=True,
        callback=_pairs,
        metavar="STRATEGY.KEY=VALUE",
        help="Set an option of a strategy.",
    ),
    click.option("--strict", is_flag=True, help="Refuse an input that must be changed, cut or taken on trust."),
)
synthesis = _together(
    search,
    meaning,
    promises,
    click.option(
        "--keep-other-gates",
        is_flag=True,
        help="Leave gates that are not real, and measurements of data, where they are, and optimise the rest.",
    ),
    click.option("--registers", is_flag=True, help="Write the input's register names, where the format has names."),
    click.option("--gate-set", type=click.Choice(["h", "k"]), default="h", help="X, CX and CCX with H, or with K."),
    click.option(
        "--ancillas",
        type=int,
        metavar="N",
        help="At most N clean ancillas.  [default: those that save Toffolis, up to 2 more than the qubits; "
        "any number for a function or with --measure]",
    ),
    click.option("--measure", is_flag=True, help="Allow measurement and Clifford corrections."),
    click.option(
        "--minimize",
        type=click.Choice(get_args(Objective)),
        default="toffolis",
        help="What comes first: the Toffoli count, the Toffoli depth, or Toffolis times all wires.",
    ),
    qubit_order,
)
