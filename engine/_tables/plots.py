"""Pictures of Toffoli counts: against the input's count and the bound, or against the qubits."""

import io
import itertools
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from thsynth._jobs.result import Result
from thsynth._tables.results import Results
from thsynth._values.errors import InputError
from thsynth._values.wording import printable

_MOST_NAMED = 80  # inputs; more are numbered
_LONGEST_NAME = 40
_WIDE_RANGE = 20  # times, from which an axis of the front is logarithmic
_ROW_INCHES = 0.24
_MARKERS = "oDs^vP*"
# The palette of Okabe and Ito, which stays distinct under colour blindness.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def check_installed() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("a plot needs Matplotlib; install thsynth with its extra: pip install '.[plot]'") from None


def picture(draw: Callable[[Any], Any], subject: object, kind: str) -> bytes:
    """The figure that `draw` makes of the subject. `kind` is "png", "svg" or the like."""
    check_installed()
    import matplotlib

    content = io.BytesIO()
    # Users' names are never formulas, and a sign that the font lacks is drawn as a box.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(subject).savefig(content, format=kind, dpi=150)
    return content.getvalue()


def draw(results: Results) -> Any:
    """A line for each input, from the fewest Toffolis down to the most."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    groups = range(len(results.groups))
    lines = [(row, [(row.solved(group) or {}).get("toffolis") for group in groups]) for row in results.rows]
    lines.sort(key=lambda line: min((count for count in line[1] if count is not None), default=float("inf")))
    is_named = len(lines) <= _MOST_NAMED
    figure = Figure(figsize=(7.5, 1.6 + _ROW_INCHES * len(lines) if is_named else 7.5), layout="constrained")
    axes = figure.subplots()
    scale = 1.0 if is_named else 0.5
    series: dict[str, Any] = {}
    drawn = [0]

    def mark(label: str, counts: list[int | None], shift: float = 0, size: float = 6, **style: Any) -> None:
        if points := [(count, place + shift) for place, count in enumerate(counts, 1) if count is not None]:
            drawn.extend(count for count, _ in points)
            (series[label],) = axes.plot(*zip(*points, strict=True), ls="", ms=size * scale, clip_on=False, **style)

    mark("input", [row.fact("input_toffolis") for row, _ in lines], marker="x", color="0.4")
    bounds = [row.fact("lower_bound") or None for row, _ in lines]
    mark("lower bound without ancillas", bounds, size=13, marker="|", mew=1.5, color="black", zorder=3)
    for group, marker, colour in zip(groups, itertools.cycle(_MARKERS), itertools.cycle(_COLOURS)):
        shift = 0.5 * ((group + 0.5) / len(groups) - 0.5)  # so that equal counts do not hide each other
        mark(_short(results.groups[group]), [counts[group] for _, counts in lines], shift, 5, marker=marker, c=colour)

    if max(drawn) > 50:
        axes.set_xscale("symlog", linthresh=1, linscale=0.3, subs=range(2, 10))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda count, _: f"{count:,.0f}"))
    axes.set(xlabel="Toffolis", xlim=(0, max(drawn) * (1.5 if max(drawn) > 50 else 1.05) + 0.5))
    axes.set_ylim(len(lines) + 0.6, 0.4)
    if is_named:
        names = [_short(row.name) + " (no result)" * (set(counts) <= {None}) for row, counts in lines]
        axes.set_yticks(range(1, len(lines) + 1), names, fontsize=9)
    else:
        axes.set_ylabel("inputs, in order of their best count")
    axes.grid(color="0.9")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0, pad=8)
    legend = figure.legend(series.values(), [""] * len(series), loc="outside upper center", ncols=4, frameon=False)
    for text, label in zip(legend.get_texts(), series, strict=True):
        text.set_text(label)  # Given directly, a label that starts with _ would be left out.
    return figure


def _short(name: str) -> str:
    name = printable(name).replace("\n", " ")
    return name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]


def draw_front(points: Sequence[Result]) -> Any:
    """A staircase, since a circuit also fits on more wires."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    qubits, toffolis = [point.circuit.width for point in points], [point.toffolis for point in points]
    axes.step(qubits, toffolis, where="post", marker="o", color=_COLOURS[0], label="verified circuits")
    least = min(points, key=lambda point: point.volume)
    label = f"least Toffolis × qubits: {least.toffolis:,} × {least.circuit.width:,}"
    axes.plot(least.circuit.width, least.toffolis, "o", ms=12, mfc="none", color=_COLOURS[1], label=label)
    for axis, values, scale in (axes.xaxis, qubits, axes.set_xscale), (axes.yaxis, toffolis, axes.set_yscale):
        if max(values) > _WIDE_RANGE * min(values) > 0:
            scale("log")
        else:
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axis.set_major_formatter(FuncFormatter(lambda count, _: f"{count:,.0f}"))
    axes.set(xlabel="qubits, with ancillas", ylabel="Toffolis" + ", with measurement" * least.measure)
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure
