"""Cuts pasted code into statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from thsynth import InputError
from thsynth.plugins.readers._lines import Poll, blank, filled_lines, quoted

_PROMPTS = r"(?m)^[ \t]*+(?:>>>?|\.\.\.(?=[ \t]+\S)|(?:julia|sage|octave:\d+)[>:]|(?:In|Out) ?\[\d+\](?://\w+)?:?=?)"
_TYPES = r"(?:\w+\.)?(?:complex|float|double|object|u?int)\d*_?"
_INTEGER_TYPE = r"(?:dtype\s*=|,|\.astype\()\s*['\"]?(?:\w+\.)?u?int\w*['\"]?\s*\)"
_KEYWORDS = r",\s*+(?:dtype|input_dims|output_dims|shape)\s*=\s*(?:\([^()]*+\)|[\w.'\"]+)"
_REAL = r"(?<![\d.])[0-9]++\.[0-9]*+(?:e[-+]?[0-9]+)?"
_CONTENT = r"(?:[^\[\]();]|\([^\[\]();]*+\))*+"
_DRAWN_ROW = re.compile(rf"([^\[\]]*?)(?<![\w)])(?:\[({_CONTENT})\]|\((\s*+[^\s()]+[\s,]{_CONTENT})\))([^\[\]]*?)[,;]?")
_LONGEST_DRAWN = 2**16


class Statement(NamedTuple):
    line: int
    text: str


def split(text: str, notes: list[str], poll: Poll) -> Iterator[Statement]:
    pieces = _drawn_rows_joined(list(_balanced(_bare(text), poll)), notes)
    for line, whole in _continued(pieces):
        parts = re.split(r";(?=[ \t]*+[^\W\d][\w.]*+[ \t]*+(?:=|;|$))", whole) if ";" in whole else [whole]
        for part in parts:
            if statement := re.sub(r"(?<=[\])}\s])[.,]$", "", part[-9:].rstrip("; ")):
                yield Statement(line, (part[:-9] + statement).strip())
            line += part.count("\n")


def _bare(text: str) -> str:
    """Without prompts and the names of types."""
    text = re.sub(_PROMPTS, "", text)
    if re.search(r"[a-df-ik-z]", text[-300:]):
        if re.search(_INTEGER_TYPE, text) and re.search(r"/|\.\d*[1-9]", text):
            raise InputError("an integer type would cut these entries to whole numbers. Remove the type")
        text = re.sub(rf"{_KEYWORDS}|,\s*+{_TYPES}(?=\s*\))|\.astype\({_TYPES}\)|\.tolist\(\)", blank, text)
        text = re.sub(r"(?<=matrix\()(['\"])([^'\"\[\]]*)\1", r"[\2]", text)
    return _joined_complex(text)


def _joined_complex(text: str) -> str:
    """NumPy pads inside a complex entry, as in "0.  +0.j". If every entry is like that, close the gaps."""
    if "j" not in text:
        return text
    joined, pairs = re.subn(rf"({_REAL}) *([-+]{_REAL} *j)", lambda m: m[1] + m[2].replace(" ", ""), text)
    return joined if 2 * pairs == len(re.findall(_REAL, text)) else text


def _balanced(text: str, poll: Poll) -> Iterator[Statement]:
    """Lines, joined for as long as a bracket is open."""
    pieces: list[str] = []
    first = last = depth = 0
    for number, line in filled_lines(text, poll):
        first = first if pieces else number
        pieces.append("\n" * (number - last) * bool(pieces) + line)
        last = number
        depth = max(0, depth + sum(map(line.count, "([{")) - sum(map(line.count, ")]}")))
        if not depth:
            yield Statement(first, "".join(pieces))
            pieces = []
    if pieces:
        yield Statement(first, "".join(pieces))


def _drawn_rows_joined(pieces: list[Statement], notes: list[str]) -> Iterator[Statement]:
    """A matrix may be drawn with brackets on each line. What stands beside one of its rows belongs to them all."""
    run: list[tuple[Statement, re.Match[str]]] = []
    for piece in [*pieces, Statement(0, "")]:
        found = len(piece.text) < _LONGEST_DRAWN and "\n" not in piece.text and _DRAWN_ROW.fullmatch(piece.text)
        if found and _is_row(found):
            run.append((piece, found))
            continue
        before, after = ([(row.line, match[side]) for row, match in run if match[side].strip()] for side in (1, 4))
        if len(run) > 1 and len(before) <= 1 >= len(after):
            yield _matrix(run, before, after, notes)
        else:
            yield from (row for row, _ in run)
        run = []
        if piece.text:
            yield piece


def _is_row(drawn: re.Match[str]) -> bool:
    """The brackets hold no prose and, if anything stands before them, several entries."""
    content = drawn[2] or drawn[3] or ""
    has_prose = re.search(r"[^\W\d]{3}|\d ?x ?\d", re.sub(r"(?i)sqrt|exp|cos|sin|true|false", "", content))
    return not has_prose and (not drawn[1] or re.search(r"\S[\s,]+\S", content) is not None)


def _matrix(
    run: list[tuple[Statement, re.Match[str]]],
    before: list[tuple[int, str]],
    after: list[tuple[int, str]],
    notes: list[str],
) -> Statement:
    for line, text in before + after:
        factor = text.rpartition("=")[2].strip()
        if "-" in factor and "=" not in text:
            raise InputError(f"line {line}: {quoted(text)} is ambiguous: it may belong to one row or to the matrix")
        if factor:
            notes.append(f"applied {quoted(factor)} on line {line} to the whole matrix")
    rows, last = [], run[0][0].line
    for piece, match in run:
        if content := (match[2] or match[3] or "").strip():
            rows.append("\n" * (piece.line - last) + f"[{content}]")
            last = piece.line
    prefix, suffix = ("".join(text for _, text in side) for side in (before, after))
    return Statement(run[0][0].line, f"{prefix}[{','.join(rows)}]{suffix}")


def _continued(pieces: Iterator[Statement]) -> Iterator[Statement]:
    """Pieces, joined where an operator stands between them."""
    held: list[str] = []
    first = last = 0
    for line, text in pieces:
        goes_on = held and re.search(r"(?:[-=*/@⊗+^]|[\])}],)$", held[-1][-2:])
        if goes_on or (held and re.match(r"[/@⊗='†^]|\* ?[-\d(√s]|\.T", text)):
            held.append("\n" * (line - last) + text)
        else:
            if held:
                yield Statement(first, "".join(held))
            held, first = [text], line
        last = line + text.count("\n")
    if held:
        yield Statement(first, "".join(held))
