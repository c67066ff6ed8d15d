"""A table of cells that are still text, since what their digits mean depends on the whole."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import attrs

from thsynth import InputError
from thsynth.plugins.readers._expressions import UnreadableError, cell
from thsynth.plugins.readers._lines import quoted
from thsynth.plugins.readers._matrices import lists
from thsynth.plugins.readers._numbers import Number

Form = Literal["loose", "wrapped", "nested"]


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""
    divide: int = 0
    """How many cells stand before `sign`."""
    sign: str = ""
    """One of -> <- : = | or nothing."""
    label: str = ""

    @property
    def layout(self) -> tuple[int, str]:
        return self.divide, self.sign


@attrs.frozen
class Table:
    rows: list[Row]
    header: Row | None = None
    form: Form = "loose"
    """With no brackets, in one pair of them, or with a pair for each row. Only a loose table has labels."""
    captions: Sequence[Row] = ()
    """Titles and footers."""
    comment: Row | None = None
    """A comment just above the rows that is laid out as a header."""
    factor: Number | None = None

    @property
    def width(self) -> int:
        """0 if the rows differ in length."""
        widths = {len(row.cells) for row in self.rows}
        return widths.pop() if len(widths) == 1 else 0

    @property
    def lines(self) -> list[int]:
        return [row.line for row in self.rows]

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def flat(self) -> tuple[list[str], list[int]]:
        """The cells row by row, and the line of each."""
        return [text for row in self.rows for text in row.cells], [row.line for row in self.rows for _ in row.cells]

    def distinct(self) -> set[str]:
        return set().union(*(row.cells for row in self.rows))

    def holds_values(self) -> bool:
        return all(map(lists.VALUE.fullmatch, self.distinct()))


def number_in(text: str) -> Number:
    if not text:
        raise InputError("the cell is empty; write 0 if it is zero")
    if text[0] == "(" and re.fullmatch(r"\([\d.,]+\)", text):
        raise InputError(f"{text} may be a negative number in accounting style; write it with or without a minus sign")
    # The separator has been split off, so a comma between digits is a decimal comma.
    plain = re.sub(r"(?<=\d),(?=\d)", ".", text).removeprefix("=") if "," in text or "=" in text else text
    try:
        return cell(plain)
    except UnreadableError:
        raise InputError(f"cannot read {quoted(text)} as a number") from None
