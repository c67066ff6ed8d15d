"""Tells the rows of numbers in a table from the text around them."""

import enum
import functools
import re

from thsynth import InputError, LimitError
from thsynth.plugins.readers._lines import quoted
from thsynth.plugins.readers._matrices import lists
from thsynth.plugins.readers._matrices.margins import DATE, SIZE, has_word
from thsynth.plugins.readers._matrices.table import Row, number_in

_TRUTH = {"t": "1", "true": "1", "f": "0", "false": "0"}


class _Kind(enum.Enum):
    NUMBER = enum.auto()
    LETTERS = enum.auto()  # a hexadecimal number or a don't-care, but perhaps a name
    WORD = enum.auto()


@functools.lru_cache(maxsize=2**14)
def _kind(text: str) -> _Kind:
    if lists.VALUE.fullmatch(text):
        return _Kind.NUMBER if re.search(r"\d", text) else _Kind.LETTERS
    if DATE.match(text):
        return _Kind.WORD
    try:
        number_in(text)
    except LimitError:
        return _Kind.NUMBER
    except InputError:
        is_faulty_number = re.fullmatch(r"(?i)[-+]?(nan|inf)|\.\.\.|\([\d.,]+\)|#.*", text)
        return _Kind.NUMBER if is_faulty_number else _Kind.WORD
    # With no digit it may be a heading, as pi and i/j are. cos(pi) and -j are not.
    return _Kind.NUMBER if re.search(r"(?i)\d|\W(pi|π)|(pi|π)\W|^[-+]|^(i|true|false)$", text) else _Kind.WORD


def is_word(text: str) -> bool:
    return _kind(text) is _Kind.WORD


def is_mistyped(labels: list[str]) -> bool:
    """Whether a lone label is likelier the first number of a list, with a typo, as -l and 1..0 are."""
    return len(labels) == 1 and re.fullmatch(r"[-+].*|\d[\W\d]*", labels[0]) is not None


def has_hex_letters(rows: list[Row], first: int) -> bool:
    """In the columns from `first` on."""
    return any(lists.LETTERED.fullmatch(text) for row in rows[:256] for text in row.cells[first:64])


def with_bits(rows: list[Row]) -> list[Row]:
    """True and false become 1 and 0. A lone F is hexadecimal, unless the table has a T."""
    seen = {text.lower() for text in {text for row in rows[1:] or rows for text in row.cells[:64]}}
    if not (seen & {"true", "false"} or {"t", "f"} <= seen):
        return rows
    spelled = [all(text.lower() in _TRUTH or _kind(text) is _Kind.NUMBER for text in row.cells if text) for row in rows]
    return [
        row._replace(cells=[_TRUTH.get(text.lower(), text) for text in row.cells]) if is_data else row
        for row, is_data in zip(rows, spelled, strict=True)
    ]


def find_body(rows: list[Row], among: list[Row]) -> tuple[int, int]:
    """Where the rows of numbers start and stop. At the edges, a row of another width with a word in it is a title."""
    kinds = [[_kind(text) for text in row.cells[:64] if text] for row in rows]
    data = [i for i, each in enumerate(kinds) if _Kind.NUMBER in each and 2 * each.count(_Kind.WORD) < len(each)]
    if not data and len(rows) > 2:  # one column of numbers, and one of remarks
        data = [i for i, each in enumerate(kinds) if each == [_Kind.NUMBER, _Kind.WORD]]
    if not data:
        row = rows[0] if rows else among[0] if among else Row(1, [], "")
        bad = next(filter(is_word, filter(None, row.cells)), row.text)
        raise InputError(f"line {row.line}: cannot read {quoted(bad)} as a number, or the input as any known format")
    usual = rows[data[len(data) // 2]]
    if len(data) == 2:
        usual = max(rows[data[0]], rows[data[1]], key=lambda row: (not has_word(row.text), len(row.cells)))

    def is_title(row: Row) -> bool:
        if not row.text.strip(' \t,;"').isdigit() and SIZE.fullmatch(row.text.strip(' \t,;"')):
            return not (row.label and usual.label)
        if row.label:
            is_other = not usual.label and len(row.cells) != len(usual.cells)
            return is_other and (len(row.cells) < 3 or any(map(is_word, row.cells)))
        has_text = any(is_word(text) and has_word(text) for text in row.cells[: max(2, len(usual.cells))])
        return has_text and (len(row.cells), row.divide) != (len(usual.cells), usual.divide)

    for end in (0, -1):
        while len(data) > 1 and is_title(rows[data[end]]):
            data.pop(end)
    first = 1 if len(usual.cells) > 2 else 0
    name = re.compile(r"(?i)(?!nan|inf)[^\W\d]\w*|")  # as a1, a0, b1, b0 are
    is_named = all(map(name.fullmatch, rows[data[0]].cells))
    if len(data) > 2 and is_named and not has_hex_letters(rows[data[1] : data[-1] + 1], first):
        data.pop(0)
    start, stop = data[0], data[-1] + 1
    lettered = [i for i, each in enumerate(kinds) if set(each) == {_Kind.LETTERS}]
    has_letters = len(lettered) > 1 or has_hex_letters(rows[start:stop], first)

    def is_data(index: int) -> bool:
        row, each = rows[index], kinds[index]
        if set(each) == {_Kind.LETTERS}:
            is_free = all(re.fullmatch(lists.FREE, text) for text in row.cells if text)
            return (has_letters or is_free) and row.cells[0] not in ("x", "X", "")
        # A row as wide as the others, with numbers and no real word, has a typo.
        is_alike = len(row.cells) == len(usual.cells) and any(re.match(r"[-\d.]", text) for text in row.cells)
        is_prose = has_word(row.text) and not re.match(r"\s*-?[\d.]+\s*[,;\t|].*\d", row.text)
        return is_alike and _Kind.NUMBER in each and not is_prose and not SIZE.fullmatch(row.text.strip())

    while start and is_data(start - 1):
        start -= 1
    while stop < len(rows) and is_data(stop):
        stop += 1
    places = {id(row): index for index, row in enumerate(among)}
    return places[id(rows[start])], places[id(rows[stop - 1])] + 1
