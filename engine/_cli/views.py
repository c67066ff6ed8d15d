"""How results look on a terminal."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from thsynth import limits
from thsynth._cli.terminal import table
from thsynth._host.registry import Entry, Registry
from thsynth._values.wording import count, printable

if TYPE_CHECKING:
    from thsynth._jobs.comparison import Comparison
    from thsynth._jobs.inspection import Inspection
    from thsynth._jobs.result import Result
    from thsynth._jobs.words import Factorisation

_LARGEST_DRAWN = 64


def inspection(facts: "Inspection") -> str:
    rows: list[tuple[str, object]] = [
        (name.replace("toffoli", "Toffoli").replace("_", " "), f"{size:,}") for name, size in facts.sizes.items()
    ]
    exponent = ("exponent", f"{facts.sqrt2_exponent} (the entries are integers over √2^{facts.sqrt2_exponent})")
    general = ("general bound", f"{count(facts.general_lower_bound, 'Toffoli')}, even with ancillas and measurement")
    if facts.dimension is None or facts.sqrt2_exponent is None:
        head: list[tuple[str, object]] = [("kind", facts.kind), ("qubits", f"{facts.qubits:,}")]
        bound = ("lower bound", f"none known: it takes a whole matrix, on at most {limits.MAX_QUBITS} qubits")
        rows += [exponent] * (facts.sqrt2_exponent is not None)
        return table([*head, *rows, general if facts.general_lower_bound else bound])
    is_drawn = facts.dimension <= _LARGEST_DRAWN
    legend = "■ marks an odd numerator" if is_drawn else "too large to draw; see --json"
    return table(
        [
            ("dimension", f"{facts.dimension} ({count(facts.qubits, 'qubit')})"),
            exponent,
            ("group", f"{facts.group} ({'needs H' if facts.sqrt2_exponent % 2 else 'has a K-only form'})"),
            ("determinant", f"{facts.determinant:+}"),
            *rows,
            ("lower bound", f"{count(facts.lower_bound, 'Toffoli')} without clean ancillas"),
            general,
            *[("K bound", f"{facts.k_lower_bound or 0:,} K in a word without IH")] * (facts.k_lower_bound is not None),
            ("pattern", f"{facts.pattern_name} ({legend})" if facts.pattern_name else legend),
            *(("", " ".join("·■"[int(bit)] for bit in row)) for row in facts.pattern if is_drawn),
        ]
    )


def factorisation(found: "Factorisation") -> str:
    summary = f"{count(len(found.word), 'letter')}, strategy {found.strategy}, verified"
    if not found.k_lower_bound:
        return summary
    used = sum(letter.kind == "K" for letter in found.word)
    gap = used - found.k_lower_bound
    standing = f"{gap:,} above the lower bound of {found.k_lower_bound:,}" if gap else "the fewest possible"
    return f"{summary}; {used:,} K, {standing} without IH"


def comparison(rows: list["Comparison"]) -> str:
    header = ("strategy", "letters", "toffolis", "gates", "ancillas", "Toffoli depth", "seconds", "")
    lines = []
    for row in rows:
        counts = row.letters, row.toffolis, row.gates, row.ancillas, row.toffoli_depth
        remark = row.detail if row.status == "ok" else f"{row.status}: {row.detail}"
        lines.append((row.strategy, *counts, f"{row.seconds:.2f}", remark))
    return table([header, *lines], numeric=range(1, 7))


def front(points: list["Result"]) -> str:
    ends = [f"{count(each.toffolis, 'Toffoli')} on {count(each.circuit.width, 'qubit')}" for each in points]
    span = f"from {ends[0]} to {ends[-1]}" if len(ends) > 1 else ends[0]
    parts = [count(len(points), "point"), span, "verified", *(f"assuming {each}" for each in points[0].assumes)]
    return ", ".join(parts) + "; the time limit cut the search short" * points[0].timed_out


def batch_error(record: Mapping[str, Any]) -> str:
    kept = f" ({record['earlier']['output']}, from an earlier run, stays)" if "earlier" in record else ""
    first, *reasons = record["message"].removeprefix(f"{record['input']}: ").split("\n  ")
    return f"error: {record['input']}: {first} {'; '.join(reasons)}".rstrip() + kept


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


def remarks_on_format(format: str, measure: bool) -> list[str]:
    if format == "clifford-t" and measure:
        return ["clifford-t writes 4 T for each Toffoli. One whose target is in use takes a further ancilla to measure"]
    return []
