"""Bracketed values with no arithmetic in them: lists, dicts and cycles. Their digits stay text."""

import re
from collections.abc import Collection

from thsynth import InputError, Source
from thsynth.plugins.readers._lines import quoted
from thsynth.plugins.readers._matrices import lists
from thsynth.plugins.readers._matrices.table import Row, Table
from thsynth.plugins.readers._vocabulary import WRAPPER

_WRAPPED = re.compile(
    rf"(?:\w+\.)*(?:{WRAPPER}|bytes|bytearray|tuple|dict|SBox)\(\s*([\[{{(].*[\]}})])\s*\)", re.DOTALL
)
_PREFIX = re.compile(r"(?:new \w+(?:\[\])+\s*|vec!|&|c(?=\()|\[\w*\](?:u?int\d*|byte)(?=\{))")
_FLAT = r"\[[^\[\]{}()]*+\]|\{[^\[\]{}()]*+\}|\([^\[\]{}()]*+\)"
_SIDE = r"\([\w\s,]*\)|\"[^\"]*\"|'[^']*'|\w+"
_PAIR = re.compile(rf"\s*({_SIDE})\s*(?::|->|=>|→)\s*({_SIDE})\s*(?:,\s*|\Z)")
_CYCLES = re.compile(r"(?:\( *\d{1,5}(?:(?: +|, *)\d{1,5})* *\) *)+")
_TYPE_SUFFIX = re.compile(r"(?<=[0-9a-fA-F])(?:[uUlL]{1,3}|_?u\d+)$")  # of C and Rust
_TRUTH = {"True": "1", "true": "1", "False": "0", "false": "0"}


def as_table(text: str, line: int, names: Collection[str], source: Source) -> Table | None:
    """None if the text needs the expression parser, as it does if it uses one of `names`."""
    if _CYCLES.fullmatch(text) and not source.use and (images := _from_cycles(text, line)):
        return Table([Row(line, list(map(str, images)))], form="wrapped")
    if wrapped := _WRAPPED.fullmatch(text):
        text, line = wrapped[1], line + text.count("\n", 0, wrapped.start(1))
    text = text[prefix.end() :] if (prefix := _PREFIX.match(text)) else text
    if quoted_string := re.fullmatch(r"([\"'])([-\w*?]+)\1|(\d\w*)", text):
        return Table([Row(line, [quoted_string[2] or quoted_string[3]])])
    if re.match(r"\{\s*(['\"])[01]+\1\s*:", text) and re.search(r":[^,:]*(?:[./]|-\d)", text[:4096]):
        raise InputError(f"line {line}: a dict of amplitudes is not read. Write a sum of kets, such as |00> - |11>")
    if text[:1] + text[-1:] not in ("[]", "{}", "()") or re.search(r"[/√]|-\d|\.\d*[1-9](?!\d*[eE]\+)", text[:4096]):
        return None
    table = _from_pairs(text[1:-1], line) if text[0] == "{" else None
    table = table or _from_lists(text[1:-1], line, source)
    is_plain = table and all(row.cells for row in table.rows) and table.holds_values()
    return table if table and is_plain and table.distinct().isdisjoint(names) else None


def _cell(text: str) -> str:
    text = text.strip()
    if len(text) > 2 and text[0] == text[-1] in "\"'":
        return text[1:-1]
    return _TRUTH.get(text) or (text if text.isdigit() else _TYPE_SUFFIX.sub("", text))


def _cells(text: str) -> list[str]:
    """A - or * between spaces is arithmetic, and stays in a cell that is no value."""
    text = text.strip()
    pieces = text.removesuffix(",").split(",") if "," in text else re.split(r"(?<![-*])\s+(?![-*\s])", text)
    known = {piece: _cell(piece) for piece in set(pieces)}
    return [known[piece] for piece in pieces]


def _from_lists(inner: str, line: int, source: Source) -> Table | None:
    rows = []
    if not any(mark in inner for mark in "[]{}()"):
        separator = ";" if ";" in inner else "\n"
        for piece in inner.split(separator):
            source.poll()
            if piece.strip():
                rows.append(Row(line + piece.count("\n", 0, len(piece) - len(piece.lstrip())), _cells(piece)))
            line += piece.count("\n") + (separator == "\n")
        return Table(rows, form="nested" if separator == ";" and len(rows) > 1 else "wrapped") if rows else None
    position = 0
    while found := re.compile(rf"\s*+({_FLAT})\s*+[,;]?").match(inner, position):
        source.poll()
        line += inner.count("\n", position, found.start(1))
        rows.append(Row(line, _cells(found[1][1:-1])))
        line, position = line + inner.count("\n", found.start(1), found.end()), found.end()
    return Table(rows, form="nested") if rows and not inner[position:].strip() else None


def _from_pairs(inner: str, line: int) -> Table | None:
    rows, position = [], 0
    while found := _PAIR.match(inner, position):
        line += inner.count("\n", position, found.start(1))
        key, value = (_cells(side[1:-1]) if side[0] == "(" else [_cell(side)] for side in found.groups())
        rows.append(Row(line, key + value, found[0], len(key), "->"))
        line, position = line + inner.count("\n", found.start(1), found.end()), found.end()
        lists.check_count(len(rows))
    if rows and position < len(inner):
        raise InputError(f"line {line}: cannot read {quoted(inner[position:])} as an input and its output")
    if odd := [row for row in rows if row.divide != rows[0].divide]:
        raise InputError(f"line {odd[0].line}: {quoted(odd[0].text)} has another number of inputs than the first row")
    return Table(rows, form="nested") if rows else None


def _from_cycles(text: str, line: int) -> list[int] | None:
    """None for what is plainly a tuple, or rows of a matrix."""
    cycles = [list(map(int, re.findall(r"\d+", group))) for group in text.split(")")[:-1]]
    states = sorted(state for cycle in cycles for state in cycle)
    if len(cycles) == 1:
        is_tuple = "," in text and (cycles[0][0] != states[0] or (states[0] == 0 and cycles[0] != states))
        if is_tuple or len(set(states)) < len(states) or len(states) < 2:
            return None
        raise InputError(
            f"line {line}: {quoted(text)} is ambiguous: round brackets may hold a cycle or a list. "
            "Write the image of each state in square brackets"
        )
    if states not in (list(range(len(states))), list(range(1, len(states) + 1))):
        raise InputError(
            f"line {line}: cycles are read only if they name every state once, as (0)(1)(2 3) does. "
            "Write the image of each state in square brackets"
        )
    images = {state: cycle[(place + 1) % len(cycle)] for cycle in cycles for place, state in enumerate(cycle)}
    return [images[state] for state in states]
