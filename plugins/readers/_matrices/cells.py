"""Splits lines into a table of cells, as spreadsheets, savetxt and people write them."""

import csv
import functools
import re
from collections.abc import Callable, Iterator
from itertools import compress, zip_longest

import attrs

from thsynth import InputError, LimitError, Source, limits
from thsynth.plugins.readers import _expressions as expressions
from thsynth.plugins.readers._functions.uses import wants_function
from thsynth.plugins.readers._lines import quoted
from thsynth.plugins.readers._matrices import lists
from thsynth.plugins.readers._matrices.body import find_body, is_mistyped, is_word, with_bits
from thsynth.plugins.readers._matrices.margins import Margins, has_word
from thsynth.plugins.readers._matrices.table import Row, Table
from thsynth.plugins.readers._matrices.truth_tables import role_of
from thsynth.plugins.readers._numbers import ONE, Number

_SEPARATORS = ("\t", ";", ",", "|", "&", " ")
_SAMPLE = 8  # lines
_MOST_LINES = lists.MAX_VALUES + limits.MAX_DIMENSION
_MOST_CELLS = 2 * limits.MAX_DIMENSION**2
_LONGEST_LINE = 2**22
_ARROW = r"\|?-+>|=>|→|↦|⟶|<-+(?!>)|←"
_DIVIDER = re.compile(rf"({_ARROW}|[:=|])")
_PAIR = rf"[0-9a-fA-Fx]+\s*(?:{_ARROW}|:)\s*[0-9a-fA-Fx]+"
_KET = re.compile(r"(?:(?<![\w.)+-])|(?<=\d>))\|([0-9a-fA-F]+)>|<([0-9a-fA-F]+)\|")
_CALL = re.compile(r"\s*([^\W\d]\w*)[(\[]([\w, ]+)[)\]]\s*=(?=[^=]*$)")
_LABEL = re.compile(r"\s*([^\W\d][^:=,;\t]{0,80}?)\s*[:=](?=.*\w)")
_FACTOR = re.compile(r"(?:([^=]*)=)?\s*(?!\d+\s*[*x]$)([^=]+?)(?:\s*\*| x)|([*/])\s*(?!\d+$)(.+)|(/)\s*(\d+)")


def split(text: str, margins: Margins, source: Source) -> Table:
    lines = list(_as_pairs(_filled(text)))
    middle = [line for _, line in lines[max(0, (len(lines) - _SAMPLE + 1) // 2) :][:_SAMPLE]]
    splitter = _splitter(middle, source)
    rows, cells = [], 0
    for number, line in lines:
        source.poll()
        rows.append(splitter(number, line))
        if (cells := cells + len(rows[-1].cells)) > _MOST_CELLS:
            raise LimitError(f"line {number}: there are more entries than fit the limit of {limits.MAX_QUBITS} qubits")
    rows = with_bits([row for row in rows if any(row.cells)])
    factors = {} if wants_function(source) else dict(_factors(rows[:_SAMPLE] + rows[_SAMPLE:][-_SAMPLE:], margins))
    start, stop = find_body([row for row in rows if row.line not in factors], rows)
    if inside := [row for row in rows[start:stop] if row.line in factors]:
        raise InputError(f"line {inside[0].line}: {quoted(inside[0].text)} stands between the rows of numbers")
    above, below = ([row for row in some if row.line not in factors] for some in (rows[:start], rows[stop:]))
    body = _without_names(rows[start:stop], margins)
    header = _header(above[-1], body) if above else None
    for row in above:
        headings = header.cells if header and row.line == header.line else []
        is_understood = all(role_of(text) or not has_word(re.sub(r"^\w+ ?\d+$", "", text)) for text in headings)
        is_understood &= bool(headings) and not is_mistyped(headings)
        margins.skip(row.line, row.text, is_header=bool(headings), is_understood=is_understood)
    if header and (unused := above[-1].cells[len(header.cells) :]) and header.cells == above[-1].cells[: -len(unused)]:
        margins.notes.append(f"skipped the empty column {quoted(unused[0])}")
    for row in below:
        margins.skip(row.line, row.text, is_below=True)
    if len(layouts := {row.layout: row for row in body}) > 1:
        odd = min(layouts.values(), key=lambda row: sum(row.layout == other.layout for other in body))
        raise InputError(f"line {odd.line}: {quoted(odd.text)} is not laid out as the other rows of the table are")
    factor = functools.reduce(Number.times, factors.values(), ONE) if factors else None
    captions = [row for row in above + below if not header or row.line != header.line]
    remark = Row(body[0].line - 1, [], margins.comment_above(body[0].line))
    table = Table(body, header, captions=captions, factor=factor, comment=_header(remark, body))
    return _without_idle_columns(table, margins)


def _filled(text: str) -> Iterator[tuple[int, str]]:
    number, position = 1, 0
    for count, found in enumerate(re.finditer(r"(?m)^[ \t,;|\"]*+[^\s,;|\"].*", text)):
        number, position = number + text.count("\n", position, found.start()), found.start()
        if count > _MOST_LINES or found.end() - position > _LONGEST_LINE:
            raise LimitError(f"line {number}: the table is past the limit of {limits.MAX_TABLE_BITS} input bits")
        line = found[0].replace("_", "") if re.fullmatch(r"[01\s]+_[01_\s]+", found[0]) else found[0]
        yield number, _KET.sub(r"\1\2", line) if "|" in line else line


def _as_pairs(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Gives each of "0->1, 1->0" a row, and makes "f(0) = 1" into "0 = 1"."""
    function = ""
    for number, line in lines:
        if "=" in line and (call := _CALL.match(line)) and _are_values(_tokens(call[2])):
            if call[1] != (function := function or call[1]):
                raise InputError(f"line {number}: this is a value of {call[1]}, but those before are of {function}")
            yield number, f"{call[2]} = {line[call.end() :]}"
        elif len(_DIVIDER.findall(line[:200])) > 1 and re.fullmatch(rf"(?:\s*+(?>{_PAIR})[\s,;.]*+){{2,}}+", line):
            lists.check_count(line.count(">") + line.count(":"))
            yield from ((number, pair) for pair in re.findall(_PAIR, line))
        else:
            yield number, line


def _splitter(sample: list[str], source: Source) -> Callable[[int, str], Row]:
    if source.use == "state" and all(re.fullmatch(r"\D*|\s*-?(?:0,\d+|[01])\s*", line) for line in sample):
        return functools.partial(_separated, " ")  # one column, with decimal commas
    divided = [_divided(0, line) for line in sample]
    numbered = [row for row in divided if row.divide and _are_values(row.cells[: row.divide])]
    has_decimal_commas = any(row.sign == "|" and re.search(r"\d,\d", row.text) for row in numbered)
    with_digits = sum(bool(re.search(r"\d", line)) for line in sample)
    if numbered and 2 * len(numbered) >= with_digits and not has_decimal_commas:
        return _divided
    separator = max(_SEPARATORS, key=lambda each: _fit([_separated(each, 0, line[:2000]).cells for line in sample]))
    return functools.partial(_separated, separator)


def _tokens(text: str) -> list[str]:
    if re.fullmatch(r"\s*\([\w\s,]*\)[\s,;]*", text):
        text = text.replace("(", "").replace(")", "")
    return list(map(_unquoted, re.findall(r"[^\s,;|]+", text)))


def _unquoted(text: str) -> str:
    """A spreadsheet marks text with one leading quote. One that trails is a prime or a transpose."""
    return (text[1:].removesuffix(text[0]).strip() or text.strip('"')) if text[:1] in ('"', "'") else text


def _are_values(cells: list[str]) -> bool:
    return all(lists.VALUE.fullmatch(text) and text not in "xX" for text in cells)


def _divided(number: int, line: str) -> Row:
    """Inputs and outputs on the two sides of an arrow, a colon or a bar."""
    parts = _DIVIDER.split(line.strip().strip("|"), maxsplit=2)
    if len(parts) != 3:
        return Row(number, _tokens(line), line)
    left, right = _tokens(parts[0]), _tokens(parts[2])
    sign = "<-" if parts[1][0] in "<←" else "->" if re.fullmatch(_ARROW, parts[1]) else parts[1]
    return Row(number, left + right, line, len(left), sign)


def _separated(separator: str, number: int, line: str) -> Row:
    label = _LABEL.match(line)
    rest = line[label.end() :] if label else line
    if separator == " ":
        if "i" in rest or "j" in rest:  # MATLAB prints 0.5 + 0.5i
            rest = re.sub(r"(?<=[\d.]) +([-+]) +(?=[\d.]+(?:e[-+]?\d+)?[ij])", r"\1", rest)
        cells = [text for text in rest.rstrip(" \t,;").split() if text != "|"]
    else:
        rest = rest.lstrip().removeprefix(separator) if label else rest
        try:
            cells = next(csv.reader([rest], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [rest]
        cells = [text.strip() for text in cells]
    if '"' in rest or "'" in rest:
        cells = list(map(_unquoted, cells))
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > lists.MAX_VALUES + 1:
        lists.check_count(len(cells))
    return Row(number, cells, line, label=label[1] if label else "")


def _fit(rows: list[list[str]]) -> tuple[int, int]:
    """How well a separator splits some lines: most numbers, then fewest other cells."""
    texts = (text for cells in rows for text in cells[:64] if text)
    verdicts = [not is_word(text) and not re.fullmatch(r"[-+\d.,]+(\s+[-+]?[\d.,]*)+", text) for text in texts]
    return sum(verdicts), sum(verdicts) - len(verdicts)


def _factors(rows: list[Row], margins: Margins) -> Iterator[tuple[int, Number]]:
    """Lines such as "1/sqrt(2) *" and "/ sqrt(2)"."""
    for row in rows:
        if len(row.text) < 200 and (found := _FACTOR.fullmatch(row.text.strip(' \t,;"'))):
            try:
                number = expressions.scalar(found[2] or f"1 {found[3] or found[5]} {found[4] or found[6]}")
            except InputError:
                continue
            if found[1]:
                margins.name(row.line, found[1])
            yield row.line, number


def _without_names(body: list[Row], margins: Margins) -> list[Row]:
    """One "U =" names the whole table, on whichever row it stands. Several such labels make a column."""
    labelled = [row for row in body if row.label]
    if len(labelled) > 1:
        return [row._replace(cells=[row.label, *row.cells]) if row.label else row for row in body]
    for row in labelled:
        if row.text.partition(row.label)[2].lstrip().startswith("="):
            margins.name(row.line, row.label)
        else:
            margins.skip(row.line, row.label + ":")
    return body


def _header(row: Row, body: list[Row]) -> Row | None:
    """The row, if it has a cell for each column, or for each but a first column of labels."""
    width = max(len(each.cells) for each in body)
    text = _KET.sub(r"\1\2", row.text)
    is_padded = all(len(re.split(r"[,;\t]", each.text)) == len(row.cells) > width for each in body)
    ways = [
        row.cells[:width] if is_padded else [],  # The last columns are empty.
        [row.label, *row.cells] if row.label else row.cells,
        *([cell.strip(' "') for cell in re.split(gap, text.strip(" \t|"))] for gap in (r"\t|  +", r"[,;|]", _ARROW)),
        re.findall(r"[^\s,;|]+", re.sub(_ARROW, " ", text)),
    ]
    for wanted in (width, width - 1) if width > 2 else (width,):
        for cells in ways:
            if len(cells) == wanted and any(cells) and all(cells[1:]):
                return row._replace(cells=cells)
    return None


def _without_idle_columns(table: Table, margins: Margins) -> Table:
    """Columns that are empty, and last columns that hold only remarks."""
    rows, header = table.rows, table.header
    if all(len(row.cells) == len(rows[0].cells) and all(row.cells) and not is_word(row.cells[-1]) for row in rows):
        return table
    columns = list(zip_longest(*(row.cells for row in rows), fillvalue=""))
    kept = list(map(any, columns))
    first = kept.index(True)
    if len(rows) == 1:  # A gap in a list is a value that is missing.
        kept[first:] = [True] * (len(kept) - first)
    elif not all(kept[first:]):
        margins.notes.append(f"skipped the empty column {kept.index(False, first) + 1}")
    for index in reversed(range(1, len(columns))):
        filled = [(row.line, text) for row, text in zip(rows, columns[index], strict=True) if text]
        if not all(is_word(text) and has_word(text) for _, text in filled):
            break
        for line, text in {text: (line, text) for line, text in reversed(filled)}.values():
            margins.skip(line, text)
        kept[index] = False
    if header:
        header = header._replace(cells=list(compress(header.cells, kept[len(columns) - len(header.cells) :])))
    return attrs.evolve(
        table, rows=[row._replace(cells=list(compress(row.cells, kept))) for row in rows], header=header
    )
