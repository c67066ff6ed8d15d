"""What a table of cells stands for: a matrix, a state, a truth table or one list of values."""

import functools
import re

import attrs

from thsynth import InputError, LimitError, Reading, Source, limits
from thsynth.plugins.readers._arithmetic import Rows
from thsynth.plugins.readers._functions.uses import wants_function
from thsynth.plugins.readers._lines import at_line, quoted
from thsynth.plugins.readers._matrices import grids, labels, lists, truth_tables
from thsynth.plugins.readers._matrices.margins import Margins
from thsynth.plugins.readers._matrices.table import Form, Table, number_in
from thsynth.plugins.readers._numbers import Number

_LONGEST_VALUE = 31  # bits; longer rows of them may as well be one bit string, wrapped
_SMALLEST_GRID = {"wrapped": 2, "loose": 8, "nested": 64}  # that is a permutation: less may be a matrix, or cycles


def read(table: Table, margins: Margins, source: Source) -> Reading:
    if table.form == "loose":
        table = _without_factor_line(labels.without_size_line(table, margins, source), margins)
    if table.form == "loose" and _are_clauses(table, source):
        raise InputError(
            "each row ends with its only 0, as DIMACS clauses do. If so, begin with 'p cnf VARIABLES CLAUSES'"
        )
    is_numeric = source.use == "state" or table.factor is not None
    first = table.rows[0]
    if wants_function(source) and table.width == 2 and all(text[:1].isalpha() for text in table.column(0)):
        _refuse_a_table_for_each_output(table.column(1), first.line, source)
    if not is_numeric:
        table = labels.without_row_numbers(table, margins)
        if first.sign in ("->", "<-") or (first.sign in (":", "=") and len(first.cells) == 2):
            return truth_tables.read(table, source)
        if len(table.rows) == len(first.cells) == 1 and table.form == "loose":
            return lists.from_string(first.cells[0], first.line, source)
        if (table.form != "wrapped" or not source.use) and (turned := truth_tables.in_two_rows(table)):
            return truth_tables.read(turned, source, ("in the upper row", "in the lower row"))
    down, corner, is_grid = None, "", False
    if table.form == "loose":
        if is_grid := labels.starts_with_header(table, source):
            top, *rest = table.rows
            table = attrs.evolve(table, rows=rest, header=top)
            margins.notes.append(f"took line {top.line} ({quoted(top.text)}) as a header")
        if down := labels.row_labels(table, source):
            corner = table.header.cells[0] if table.header and len(table.header.cells) == table.width else ""
            table = labels.without_first_column(table)
    is_grid = (is_grid and table.width > 2) or bool(down and table.width in (len(down), 8, 16, 32))
    if not is_numeric and not is_grid and truth_tables.fits(table, source):
        margins.notes += ["took the first column as labels"] * bool(down)
        return truth_tables.read(table, source)
    table = labels.in_order(table, down, corner, margins)
    return (None if is_numeric else _as_list(table, margins, source)) or _as_matrix(table, source)


def _are_clauses(table: Table, source: Source) -> bool:
    if len(table.rows) < 2 or not all(row.cells[-1:] == ["0"] and not row.sign for row in table.rows):
        return False
    literals = {text for row in table.rows for text in row.cells[:-1]}
    is_meant = not source.use or any(text.startswith("-") for text in literals)
    return is_meant and all(re.fullmatch("-?[1-9][0-9]*", text) for text in literals or {""})


def _without_factor_line(table: Table, margins: Margins) -> Table:
    """One number above a square is its factor, even with no * after it."""
    first, *rest = table.rows
    body = attrs.evolve(table, rows=rest)
    if len(first.cells) != 1 or table.factor or not body.width == len(rest) > 1 or first.cells[0].isdigit():
        return table
    margins.notes.append(f"took line {first.line} ({quoted(first.text)}) as a factor")
    with at_line(first.line):
        return attrs.evolve(body, factor=number_in(first.cells[0]))


def _as_list(table: Table, margins: Margins, source: Source) -> Reading | None:
    """None if the table is better taken as a matrix."""
    count, width, distinct = len(table.rows), table.width, table.distinct()
    is_line = count == 1 or width == 1
    if not table.holds_values():
        if wants_function(source) and (count != width or table.form == "wrapped"):
            lists.check_values(*table.flat(), source)
        return None
    is_bits = all(re.fullmatch("[-01xX]+", text) for text in distinct)
    if wants_function(source):
        if not is_line and table.form != "wrapped" and _is_permutation_matrix([row.cells for row in table.rows]):
            return None
        if is_bits and (reading := _as_bit_string(table, source)):
            return reading
    elif width == 1 and is_bits and _is_permutation_matrix([list(text) for text in table.column(0)]):
        rows = [row._replace(cells=list(row.cells[0])) for row in table.rows]
        margins.notes.append("read each line of bits as a row of a matrix")
        return _as_matrix(attrs.evolve(table, rows=rows), source)
    elif is_line:
        if table.form == "nested" and width == 1 and distinct <= {"0", "1"}:
            return None  # a basis state
    else:
        size = sum(len(row.cells) for row in table.rows)
        is_unique = _SMALLEST_GRID[table.form] <= size <= 2 * len(distinct)
        if not (is_unique and lists.as_images(*table.flat())) and (count == width or table.form != "wrapped"):
            return None
    if count == width == 1:
        return None
    if not is_line and table.form != "wrapped":
        margins.notes.append(f"read the {count:,} rows one after another, as one list")
    return lists.from_texts(*table.flat(), source)


def _is_permutation_matrix(rows: list[list[str]]) -> bool:
    is_unit = all(len(row) == len(rows) and row.count("1") == 1 == len(row) - row.count("0") for row in rows)
    return len(rows) > 1 and is_unit and len({row.index("1") for row in rows}) == len(rows)


def _as_bit_string(table: Table, source: Source) -> Reading | None:
    """Bits in groups or on several lines are one string if the function has one output."""
    longest = max(map(len, table.distinct()))
    is_grid = longest == 1 and len(table.rows) > 1 and table.width != 1 and table.form != "wrapped"
    if source.use == "phase" or source.outputs == 1:
        is_truth_table = is_grid and table.width == (len(table.rows) - 1).bit_length() + 1
        if is_truth_table:
            return truth_tables.read(table, source)
        return lists.from_bits("".join(table.flat()[0]), source) if longest > 1 else None
    _refuse_a_table_for_each_output(table.flat()[0], table.rows[0].line, source)
    if is_grid or (longest > _LONGEST_VALUE and source.outputs is None):
        raise InputError(
            f"line {table.rows[0].line}: these rows of bits are ambiguous. For one long bit string, pass --outputs 1. "
            "For a value in each row, join its bits and pass --outputs. A truth table lists each input once"
        )
    return None


def _refuse_a_table_for_each_output(texts: list[str], line: int, source: Source) -> None:
    """Where the strings outnumber their bits, as in an S-box, they are values unless --outputs counts them."""
    count, length = len(texts), len(texts[0])
    fits = source.outputs == count if source.outputs else count <= length
    is_table = length >= 4 and length.bit_count() == 1
    if count > 1 and fits and is_table and all(re.fullmatch(f"(?!0[xX])[-01xX]{{{length}}}", text) for text in texts):
        raise InputError(
            f"line {line}: these bit strings are ambiguous: each may be one value, the truth table of one output, or "
            "a part of one long string. For values, begin each with 0b; for one string, pass --outputs 1; or else "
            "write a row 'input -> outputs' for each input"
        )


def _as_matrix(table: Table, source: Source) -> Reading:
    try:
        return from_rows(_numbers(table, source), table.lines, source, table.form)
    except LimitError:
        raise
    except InputError as error:
        is_like_matrix = table.width == len(table.rows) and len(table.distinct()) < 4
        if source.use or is_like_matrix or not table.holds_values() or "--as xor" in str(error):
            raise
        raise InputError(f"{error}. If these are the values of a function, pass --as xor, value or phase") from None


def _numbers(table: Table, source: Source) -> Rows:
    @functools.cache
    def number(text: str) -> Number:
        return number_in(text) if table.factor is None else number_in(text).times(table.factor)

    rows: Rows = []
    for row in table.rows:
        source.poll()
        limits.check_dimension(max(len(rows), len(row.cells)))
        rows.append([])
        for column, text in enumerate(row.cells, 1):
            try:
                rows[-1].append(number(text))
            except InputError as error:
                raise type(error)(f"line {row.line}, entry {column}: {error}") from None
    return rows


def from_rows(rows: Rows, lines: list[int], source: Source, form: Form) -> Reading:
    """A state may be written as one row, wrapped or not. Bare rows are an isometry only on whole qubits."""
    width = len(rows[0])
    if len(rows) == width == 1 and (form != "nested" or source.use or rows[0][0].integer() not in (1, -1)):
        raise InputError("this is one number, not a matrix")
    if source.use == "state" and (len(rows) == 1 or form == "wrapped"):
        return grids.from_rows([[number] for row in rows for number in row], tall=True, poll=source.poll)
    if len(rows) == 1 < width:
        raise InputError(
            f"not square: there is one row of {width:,} entries, and it is no permutation. For a state, pass --as state"
        )
    may_be_tall = source.use == "state" or form == "nested" or (width > 1 and width.bit_count() == 1)
    reading = grids.from_rows(rows, lines, tall=may_be_tall, poll=source.poll)
    if source.use == "state" or len(rows) == width:
        return reading
    if form == "loose" and lines and lines[width] - lines[width - 1] > lines[1] - lines[0]:
        raise InputError(f"line {lines[width]}: a second matrix starts here. Keep one of them in the file")
    what = "a state" if width == 1 else f"the first {width} columns of a matrix"
    return attrs.evolve(reading, notes=[f"read the {len(rows)} rows as {what}"])
