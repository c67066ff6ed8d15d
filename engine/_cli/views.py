"""How results look on a terminal."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from thsynth._cli.terminal import table
from thsynth._host.registry import Entry, Registry
from thsynth._pipeline.comparison import Comparison
from thsynth._pipeline.inspection import Inspection
from thsynth._values.wording import count, printable

_LARGEST_DRAWN = 64


def inspection(facts: Inspection) -> str:
    is_drawn = facts.dimension <= _LARGEST_DRAWN
    legend = "■ marks an odd numerator" if is_drawn else "too large to draw; see --json"
    rows = [
        ("dimension", f"{facts.dimension} ({count(facts.qubits, 'qubit')})"),
        ("exponent", f"{facts.sqrt2_exponent} (the entries are integers over √2^{facts.sqrt2_exponent})"),
        ("group", f"{facts.group} ({'needs H' if facts.sqrt2_exponent % 2 else 'has a K-only form'})"),
        ("determinant", f"{facts.determinant:+}"),
        ("lower bound", f"{count(facts.lower_bound, 'Toffoli')} without clean ancillas"),
        ("pattern", f"{facts.pattern_name} ({legend})" if facts.pattern_name else legend),
    ]
    drawing = [("", " ".join("·■"[int(bit)] for bit in row)) for row in facts.pattern if is_drawn]
    return table(rows + drawing)


def comparison(rows: list[Comparison]) -> str:
    header = ("strategy", "letters", "toffolis", "gates", "ancillas", "seconds", "")
    lines = [(r.strategy, r.letters, r.toffolis, r.gates, r.ancillas, f"{r.seconds:.2f}", _remark(r)) for r in rows]
    return table([header, *lines], numeric=range(1, 6))


def _remark(row: Comparison) -> str:
    return row.detail if row.status == "ok" else f"{row.status}: {row.detail}"


def batch_summary(total: int, resumed: int, totals: Mapping[str, int], out: str) -> str:
    return (
        f"{count(total, 'input')}: {totals['ok']:,} verified ({totals['minimal']:,} minimal), "
        f"{totals['error']:,} failed, {resumed:,} from an earlier run; see {Path(out, 'results.jsonl')}"
    )


def plugins(loaded: Registry) -> str:
    rows = [(e.kind, e.name, f"{e.package} {e.version or ''}", _traits(e)) for e in loaded.entries()]
    return table(rows) + "".join(printable(f"{failure}\n") for failure in loaded.failures)


def _traits(entry: Entry) -> str:
    if entry.kind == "strategy":
        return " ".join(f"{entry.name}.{key}={value}" for key, value in entry.component.options.items())
    return " ".join(entry.component.suffixes) if entry.kind == "backend" else ""


def plugins_json(loaded: Registry) -> dict[str, Any]:
    return {
        "installed": [
            {"kind": e.kind, "name": e.name, "package": e.package, "version": e.version} for e in loaded.entries()
        ],
        "failed": [{"name": f.name, "package": f.package, "reason": f.reason} for f in loaded.failures],
    }
