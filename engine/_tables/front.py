"""The front as a table with a row for each point, or as a curve."""

from collections.abc import Sequence
from typing import Any

from thsynth._jobs.result import Result
from thsynth._tables.layout import Column, Table
from thsynth._tables.plots import COLOURS, rendered
from thsynth._tables.writers import WRITERS

_KEYS = ("toffolis", "qubits", "ancillas", "volume", "toffoli_depth", "gates", "output")
_WIDE_RANGE = 20  # times, from which an axis is logarithmic


def render_front(points: Sequence[Result], files: Sequence[str | None], format: str) -> str | bytes:
    if format not in WRITERS:
        return rendered(lambda: draw(points), format)
    body = [[number, *_figures(point), file] for number, (point, file) in enumerate(zip(points, files, strict=True), 1)]
    keys = _KEYS if format == "csv" or any(files) else _KEYS[:-1]
    columns = [Column(None, key) for key in keys]
    return WRITERS[format](Table([], columns, [row[: 1 + len(keys)] for row in body], [], [], "point"))


def _figures(point: Result) -> tuple[int, ...]:
    circuit = point.circuit
    return point.toffolis, circuit.width, circuit.ancillas, point.volume, point.toffoli_depth, len(circuit)


def draw(points: Sequence[Result]) -> Any:
    """A staircase, since a circuit also fits on more wires."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    qubits, toffolis = [point.circuit.width for point in points], [point.toffolis for point in points]
    axes.step(qubits, toffolis, where="post", marker="o", color=COLOURS[0], label="verified circuits")
    least = min(points, key=lambda point: point.volume)
    label = f"least Toffolis × qubits: {least.toffolis:,} × {least.circuit.width:,}"
    axes.plot(least.circuit.width, least.toffolis, "o", ms=12, mfc="none", color=COLOURS[1], label=label)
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
