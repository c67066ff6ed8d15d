"""What stands beside the entries of a table: a size line, and labels of rows and columns, which set their order."""

import collections
import re
import string
from collections.abc import Sequence
from itertools import pairwise

import attrs

from thsynth import InputError, Source
from thsynth.plugins.readers._functions.uses import wants_function
from thsynth.plugins.readers._lines import listed, quoted
from thsynth.plugins.readers._matrices import lists
from thsynth.plugins.readers._matrices.body import has_hex_letters, is_mistyped, is_word
from thsynth.plugins.readers._matrices.margins import Margins
from thsynth.plugins.readers._matrices.table import Row, Table
from thsynth.plugins.readers._matrices.truth_tables import role_of


def without_size_line(table: Table, margins: Margins, source: Source) -> Table:
    first, *rest = table.rows
    if not all(re.fullmatch("[1-9][0-9]{0,5}", text) for text in first.cells[:2]) or first.sign:
        return table
    size, count = int(first.cells[0]), sum(len(row.cells) for row in rest)
    if not rest and not source.use and size == len(first.cells) - 1 >= 4 and size.bit_count() == 1:
        raise _size_or_entry(first)
    if not rest or len(first.cells) > 2 or not {size, 2 ** min(size, 20)} & {len(rest), count} or count < 2:
        return table
    if len(first.cells) == 2 and size == len(rest) and int(first.cells[1]) not in (size, len(rest[0].cells)):
        return table
    shorter = attrs.evolve(table, rows=rest)
    if first.cells == shorter.column(0) and len(rest[0].cells) == 3:
        return table  # labels of two columns
    if table.width:
        if len(rest).bit_count() != 1 or len(rest) < 2:
            return table
        if not source.use and _is_permutation(table):
            if _is_permutation(shorter):
                raise _size_or_entry(first)
            return table
    margins.notes.append(f"took line {first.line} ({quoted(first.text)}) as the size of what follows")
    return shorter


def _is_permutation(table: Table) -> bool:
    return table.holds_values() and all(lists.as_images(table.column(i), table.lines) for i in range(table.width))


def _size_or_entry(row: Row) -> InputError:
    return InputError(
        f"line {row.line} is ambiguous: {quoted(' '.join(row.cells[: 1 + (len(row.cells) == 2)]))} may be the size of "
        "what follows, or its first entry. Remove a size, or else write the permutation as a list in square brackets"
    )


def without_row_numbers(table: Table, margins: Margins) -> Table:
    """A truth table may give each input twice: as a number, and then as its bits."""
    count, header = len(table.rows), table.header
    if count < 4 or count.bit_count() != 1 or table.width < 3 or table.rows[0].divide == 1 or table.form == "wrapped":
        return table
    if header and (not header.cells[0] or len(header.cells) != table.width or role_of(header.cells[1]) == "out"):
        return table
    bits = count.bit_length() - 1
    columns = 1 if len(table.rows[0].cells[1]) == bits else bits
    if table.width < columns + 2 or len(set(table.column(0))) < count:
        return table
    for row in table.rows:
        spelled = "".join(row.cells[1 : columns + 1])
        if len(spelled) != bits or spelled.strip("01") or row.cells[0] != str(int(spelled, 2)):
            return table
    margins.notes.append("took the first column as labels, since the bits after it spell the same numbers")
    shorter = without_first_column(table)
    rows = [
        row._replace(divide=max(0, old.divide - 1), sign=old.sign)
        for row, old in zip(shorter.rows, table.rows, strict=True)
    ]
    return attrs.evolve(shorter, rows=rows)


def starts_with_header(table: Table, source: Source) -> bool:
    """A first row such as 0, 1, 2, 3 is a header if the shape says so."""
    top, *rest = table.rows
    body = attrs.evolve(table, rows=rest)
    if not rest or not body.width or top.sign != rest[0].sign or body.width - len(top.cells) not in (0, 1):
        return False
    has_corner = len(top.cells) == body.width and (not top.cells[0] or is_word(top.cells[0]) or top.cells[0] in "xX")
    labels = top.cells[has_corner:]
    if len(labels) == body.width == 2 and len(set(table.column(0))) == len(table.rows):
        return False  # a row of a truth table
    if not top.cells[0] and len(rest) > 1 and _places(body.column(0)) is not None:
        return True
    if len(labels) == 1 and (labels != ["0"] or len(rest) == 1):
        return False  # an entry: pandas heads a lone column with 0
    is_whole = len(rest) == len(labels) or (len(rest).bit_count() == 1 and bool(source.use) and len(rest) > 1)
    is_plain = len(labels) == body.width and len(rest).bit_count() == 1 and len(rest) > 2 and labels == ["0", "1"]
    return bool(labels) and (is_whole or is_plain or not top.cells[0]) and _places(labels) is not None


def row_labels(table: Table, source: Source) -> list[str] | None:
    if min(len(row.cells) for row in table.rows) < 2:
        return None
    firsts, width, header = table.column(0), table.width, table.header
    is_named = all(text[:1].isalpha() for text in firsts) and not has_hex_letters(table.rows, first=1)
    if all(map(is_word, firsts)) or (
        is_named and len(firsts) > 1 and width > 2 and not {"i", "j"} & set(firsts) and all(map(str.isalnum, firsts))
    ):
        are_entries = len(set(firsts)) < len(firsts) or any(text[:1] in "+-" for text in firsts) or is_mistyped(firsts)
        return None if are_entries else firsts
    if header and (not header.cells[0] or (len(header.cells) == width - 1 and _places(firsts) is not None)):
        return firsts if all(firsts) and len(set(firsts)) > 1 - (len(firsts) == 1) else None
    if source.use == "state" and width == 2:
        is_labelled = len(firsts) > 2 or len(firsts[0]) > 1 or bool(table.rows[0].sign)
        is_labelled &= all(text.isdigit() for text in firsts) and len(set(firsts)) == len(firsts)
    elif wants_function(source) or width != len(firsts) + 1:
        is_grid = width > 4 and (width - 1).bit_count() == 1 and len(set(table.column(1)) - {"0", "1"}) > 0
        is_labelled = is_grid and len(firsts) > 1 and _places(firsts, any_step=True) is not None
    else:
        is_labelled = len(firsts) > 1 and (places := _places(firsts)) is not None and places == sorted(places)
    return firsts if is_labelled else None


def without_first_column(table: Table) -> Table:
    header = table.header
    if header and len(header.cells) == max(len(row.cells) for row in table.rows):
        header = header._replace(cells=header.cells[1:])
    rows = [Row(row.line, row.cells[1:], row.text) for row in table.rows]
    return attrs.evolve(table, rows=rows, header=header)


def in_order(table: Table, down: Sequence[str] | None, corner: str, margins: Margins) -> Table:
    """The entries where their labels put them: rows are outputs and columns are inputs, each counting up."""
    rows, header = table.rows, table.header
    across = header.cells if header and len(header.cells) == table.width else None
    if down and across and header and set(down) == set(across) and list(down) != across and _places(down) is None:
        raise InputError(f"line {header.line}: the columns have the labels of the rows, but in another order")
    if down:
        order = _order(down, rows[0].line, "rows", margins)
        rows = [rows[index] for index in order]
    if across and header and table.width > 1:
        order = _order(across, header.line, "columns", margins)
        if order != sorted(order):
            rows = [row._replace(cells=[row.cells[index] for index in order]) for row in rows]
    sides = re.split(r"[\\/]", corner)
    roles = tuple(map(role_of, sides)) if len(sides) == 2 else (_common_role(down), _common_role(across))
    if (roles[0] == "in" or roles[1] == "out") and roles[0] != roles[1] and table.width == len(rows) > 1:
        margins.notes.append("the labels make each row an input, so the matrix is the transpose of the table")
        columns = zip(*(row.cells for row in rows), strict=True)
        rows = [row._replace(cells=list(column)) for row, column in zip(rows, columns, strict=True)]
    return attrs.evolve(table, rows=rows)


def _common_role(labels: Sequence[str] | None) -> str:
    roles = {role_of(label) for label in labels or ()}
    return roles.pop() if len(roles) == 1 else ""


def _order(labels: Sequence[str], line: int, what: str, margins: Margins) -> list[int]:
    as_written = list(range(len(labels)))
    places = _places(labels, any_step=what == "rows" and len(labels) > 2) if len(labels) > 1 else [0]
    if places is None:
        digits = [re.findall("[0-9]{1,18}", label) for label in labels]
        shapes = collections.Counter(re.sub("[0-9]+", "0", label) for label in labels)
        ((shape, alike),) = shapes.most_common(1)
        is_numbered = "0" in shape and 2 * alike > len(labels)
        keys = [list(map(int, each)) for each in digits]
        is_named = len(shapes) == 1 and shape != "0" and all(low < high for low, high in pairwise(keys))
        alphabet = list(string.ascii_lowercase[: len(labels)])
        letters = [label.lower() for label in labels]
        if (is_numbered and not is_named) or sorted(letters) == alphabet != letters:
            raise InputError(
                f"line {line}: the labels of the {what}, {listed(labels)}, do not count through them once each, "
                "so their order is unclear"
            )
    if places is not None and places != sorted(places):
        margins.notes.append(f"put the {what} in the order of their labels")
        return sorted(as_written, key=places.__getitem__)
    if what == "rows":  # A header has its own note.
        margins.notes.append(f"took {listed(labels[:2])}{', ...' * (len(labels) > 2)} as labels of the rows")
    return as_written


def _places(labels: Sequence[str], *, any_step: bool = False) -> list[int] | None:
    """The numbers in the labels, if they count up from 0 or 1 in some order and base."""
    digits = [f"{float(each):.0f}" if re.fullmatch(lists.WHOLE, each) else each for each in labels]
    digits = [re.sub("^0[xb](?=.)", "", text) for text in digits]
    if not all(re.fullmatch("[0-9a-fA-F]+", text) for text in digits) or not any(map(str.isdigit, digits)):
        if len({re.sub("[0-9]+", "0", label) for label in labels}) > 1:
            return None
        digits = [re.sub("[^0-9]", "", label) for label in labels]
    for base in (2, 10, 16):
        try:
            places = [int(text[:20], base) for text in digits]
        except ValueError:
            continue
        start, step = min(places), (max(places) - min(places)) // max(1, len(places) - 1) if any_step else 1
        is_binary = base == 2 and len(digits[0]) > 1
        if is_binary and (start or step != 1 or 2 * len(places) <= 2 ** len(digits[0])):
            continue
        if start in (0, 1) and step and sorted(places) == list(range(start, start + step * len(places), step)):
            return places
    return None
