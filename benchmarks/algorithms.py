"""The paper's three algorithms side by side, with descent for scale. Writes docs/algorithms.png."""

import statistics
from pathlib import Path

import matplotlib.pyplot as plt
from common import print_table

import thsynth
from thsynth.testing import random_circuit

STYLES = {"local": "o-", "householder": "s-", "global": "^-", "descent": "d--"}
SEEDS = range(5)
Point = tuple[float, float | None, float]
"""The median exponent, letters and Toffolis."""


def measure(strategy: str, qubits: int, toffolis: int) -> Point | None:
    """None if the strategy does not finish on every sample."""
    exponents, rows = [], []
    for seed in SEEDS:
        matrix = random_circuit(qubits, toffolis, seed).matrix()
        (row,) = thsynth.compare(matrix, strategy=strategy, time_limit=30, options={"descent.effort": 0.2})
        if row.status != "ok":
            return None
        exponents.append(matrix.sqrt2_exponent)
        rows.append(row)
    letters = statistics.median(row.letters or 0 for row in rows) or None
    return statistics.median(exponents), letters, statistics.median(row.toffolis or 0 for row in rows)


def main() -> None:
    by_depth = {name: {t: measure(name, 3, t) for t in (10, 30, 100, 300, 600)} for name in STYLES}
    by_width = {name: {m: measure(name, m, 5) for m in (3, 4, 5, 6)} for name in STYLES}
    figure, axes = plt.subplots(2, 2, figsize=(9, 6.5), sharex="col", layout="constrained")
    for column, (series, label) in enumerate(((by_depth, "exponent k, on 3 qubits"), (by_width, "qubits, 5 Toffolis"))):
        for name, points in series.items():
            found = [(size if column else point[0], *point[1:]) for size, point in points.items() if point]
            places, letters, toffolis = zip(*found, strict=True)
            axes[0, column].plot(places, letters, STYLES[name], label=name)
            axes[1, column].plot(places, toffolis, STYLES[name], label=name)
        axes[1, column].set_xlabel(label)
    for (row, column), each in zip(((0, 0), (0, 1), (1, 0), (1, 1)), axes.flat, strict=True):
        each.set(ylabel=("letters", "Toffolis")[row], yscale="log", xscale=("log", "linear")[column])
        each.grid(alpha=0.3)
    axes[1, 1].set_xticks(list(by_width["local"]))
    figure.legend(*axes[1, 0].get_legend_handles_labels(), loc="outside upper center", ncols=len(STYLES))
    figure.savefig(Path(__file__).parent.parent / "docs" / "algorithms.png", dpi=90)

    cases = [(f"3 qubits, {t} Toffolis", by_depth, t) for t in by_depth["local"]]
    cases += [(f"{m} qubits, 5 Toffolis", by_width, m) for m in by_width["local"]]
    rows = [(name, (s["descent"][key] or "-")[0], *(_cell(s[each][key]) for each in STYLES)) for name, s, key in cases]
    print_table(("built from", "k", *STYLES), rows)


def _cell(point: Point | None) -> str:
    return "-" if point is None else " / ".join(f"{figure:,.0f}" for figure in point[1:] if figure is not None)


if __name__ == "__main__":
    main()
