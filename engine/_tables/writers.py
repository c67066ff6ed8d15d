"""A table as CSV, Markdown or LaTeX. Whatever text it holds comes out as text, never as markup or a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Any

from thsynth._tables.layout import Table
from thsynth._values.wording import printable

_TITLES = {"toffolis": "Toffolis", "toffoli_depth": "Toffoli depth", "t_count": "T count"}
_TITLES |= {"input_toffolis": "input Toffolis", "lower_bound": "lower bound"}
_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {char: f"{{{char}}}" for char in "[]*`"}
_LATEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", '"': r"\texttt{\char34}"}


def as_csv(table: Table) -> str:
    header = [
        table.heading,
        *(key if group is None else f"{table.groups[group]} {key}" for group, key in table.columns),
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(_cells([header, *table.body, *table.foot], _no_formula, ""))
    return text.getvalue()


def as_markdown(table: Table) -> str:
    titles = [_title(key) if group is None else f"{table.groups[group]}: {_title(key)}" for group, key in table.columns]
    rows = _cells([[table.heading, *titles], *table.body, *table.foot], _no_markdown, "")
    for row in rows[len(rows) - len(table.foot) :]:
        row[0] = f"**{row[0]}**"
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    padded = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    return "".join(f"| {' | '.join(row)} |\n" for row in padded)


def as_latex(table: Table) -> str:
    """A tabular that needs no package."""
    spans = [(group, len(list(columns))) for group, columns in groupby(table.columns, lambda column: column.group)]
    titles = [[table.heading, *(_title(column.key) for column in table.columns)]]
    over = [""]
    for group, span in spans:
        over += [""] * span if group is None else [rf"\multicolumn{{{span}}}{{|c}}{{{_no_latex(table.groups[group])}}}"]
    head, body, foot = (_cells(rows, _no_latex, "--") for rows in (titles, table.body, table.foot))
    head[0] = [r"\shortstack[r]{" + title.replace(" ", r"\\") + "}" if " " in title else title for title in head[0]]
    lines = [f"% {_one_line(note)}" for note in table.notes]
    lines.append(rf"\begin{{tabular}}{{l{''.join('|' * (group is not None) + 'r' * span for group, span in spans)}}}")
    for rows in filter(None, ([over] * any(over) + head, body, foot)):
        lines += [r"\hline", *(" & ".join(row) + r" \\" for row in rows)]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


WRITERS = {"csv": as_csv, "markdown": as_markdown, "latex": as_latex}


def _cells(rows: Iterable[Sequence[Any]], escape: Callable[[str], str], empty: str) -> list[list[str]]:
    return [[empty if c is None else escape(c) if isinstance(c, str) else str(c) for c in row] for row in rows]


def _title(key: str) -> str:
    return _TITLES.get(key, key)


def _one_line(text: str) -> str:
    return printable(text).replace("\n", r"\n")


def _no_formula(text: str) -> str:
    """A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first."""
    text = _one_line(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _no_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", _one_line(text))


def _no_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(char, char) for char in _one_line(text))
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # Doubled, these would join into another sign.
