"""Permutations and functions as tables of inputs and outputs."""

import re
from collections.abc import Sequence

import attrs

from thsynth import InputError, Reading, Source, limits
from thsynth.plugins.readers._functions.uses import wants_function
from thsynth.plugins.readers._lines import listed, quoted
from thsynth.plugins.readers._matrices import lists
from thsynth.plugins.readers._matrices.lists import Column
from thsynth.plugins.readers._matrices.table import Row, Table

_ROLES = {
    "in": r"in|inp|inputs?|from|src|source|domain|index|idx|addr|address|before|arg|argument|preimage|old|initial",
    "out": r"out|outp|outputs?|to|dst|dest|destination|target|image|results?|after|new|next|final|mapped",
}
_BASE_NAMES = {2: r"bin|binary|bits?", 10: r"dec|decimal", 16: r"hex|hexadecimal"}
_TITLE_WORDS = (
    r"(?i)\b(?:tables?|values|list|data|map|mapping|file|version|test|unitary|operator|matrix|permutation|function"
    r"|gate|circuit|s-?box|of|for|each|per|by|vs|and|the)\b"
)
_BITS = re.compile(r"[-01xX*?]+")


def role_of(label: str) -> str:
    """ "in" or "out" where a heading says so in a whole word, by a prime, or as f(x) does."""
    words = [word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", label)]
    roles = {role for role, pattern in _ROLES.items() for word in words if re.fullmatch(pattern, word)}
    call = re.fullmatch(r"[^\W\d][\w^-]*[(\[]([^\W\d]\w*(?:, ?\w+)*)[)\]]", label)
    is_call = call and not re.fullmatch("|".join(_BASE_NAMES.values()), call[1].lower())
    if label.endswith("'") or (call and is_call and (not roles or role_of(call[1]) == "in")):
        return "out"
    return roles.pop() if len(roles) == 1 else ""


def _roles(labels: Sequence[str]) -> list[str]:
    """The letters x, y and f count only where they cannot be three inputs among others."""
    roles = list(map(role_of, labels))
    stems = [re.sub(r"[\d_]+$|\s*\(.*\)$", "", label.lower()) for label in labels]
    name = re.escape(labels[-1])
    if len(labels) == 2 and roles[0] == "out" and re.search(rf"[(\[]{name}[)\]]|^{name}'$", labels[0]):  # f(a), a
        return ["out", "in"]
    if stems[1:] == ["x"]:
        return [roles[0], roles[1] or "in"] if stems[0] not in ("y", "f") else ["out", "in"]
    if set(stems) == {"x", "y"} and (len(labels) == 2 or stems[0] == "y"):
        return [role or ("in" if stem == "x" else "out") for role, stem in zip(roles, stems, strict=True)]
    return [roles[0] or "out" * (stems[0] == "f"), *roles[1:]]


def fits(table: Table, source: Source) -> bool:
    """Whether the rows are inputs and outputs, as opposed to a matrix or one long list."""
    count, width = len(table.rows), table.width
    if count < 2 or width < 2 or table.form == "wrapped" or not table.holds_values():
        return False
    headings = table.header.cells if table.header else []
    has_roles = {"in", "out"} <= set(_roles(headings or [""]))
    is_marked = has_roles or bool(headings and wants_function(source))
    if width == 2:
        is_distinct = len(set(table.column(0))) == count
        if count == 2:
            return is_distinct and (is_marked or wants_function(source))
        return is_distinct or wants_function(source) or (table.form == "loose" and len(table.distinct()) > 2)
    if count == width and not wants_function(source) and not has_roles:
        halves = [{tuple(row.cells[half]) for row in table.rows} for half in (slice(2), slice(2, 4))]
        return count == 4 and table.distinct() == {"0", "1"} and list(map(len, halves)) == [4, 4]
    if is_marked or (table.rows[0].divide and count != width):
        return True
    columns = _leading_columns(table) if count > 2 or wants_function(source) else []
    if not columns or not all(_BITS.fullmatch(text) for index in columns for text in set(table.column(index))):
        return False
    return 4 * len({tuple(row.cells[: len(columns)]) for row in table.rows}) > 3 * count


def in_two_rows(table: Table) -> Table | None:
    """Inputs above their outputs, perhaps labelled and in several such blocks, turned into two columns."""
    rows, labels = table.rows, [row.cells[0] for row in table.rows]
    if len(rows) % 2 or any(len(a.cells) != len(b.cells) for a, b in zip(rows[::2], rows[1::2], strict=True)):
        return None
    is_labelled = any(not lists.VALUE.fullmatch(label) or label in "xX" for label in labels[:2]) and all(labels)
    if labels != labels[:2] * (len(rows) // 2) or (len(rows) > 2 and not is_labelled):
        return None
    pairs = [
        Row(below.line, [first, second])
        for above, below in zip(rows[::2], rows[1::2], strict=True)
        for first, second in zip(above.cells[is_labelled:], below.cells[is_labelled:], strict=True)
    ]
    turned = Table(pairs, Row(rows[0].line, labels[:2], " | ".join(labels[:2])) if is_labelled else None)
    if len(pairs) < 3 or not turned.holds_values():
        return None
    return turned if any(lists.as_images(turned.column(i), turned.lines) for i in range(1 + is_labelled)) else None


def read(table: Table, source: Source, sides: tuple[str, str] = ("on the left", "on the right")) -> Reading:
    lists.check_count(len(table.rows))
    for row in table.rows:
        if len(row.cells) != len(table.rows[0].cells) or len(row.cells) < 2:
            raise InputError(f"line {row.line}: cannot read {quoted(row.text)} as a row of the table, such as 01 -> 10")
    lists.check_values(*table.flat(), source)
    if not table.header and table.comment and {"in", "out"} <= set(_roles(table.comment.cells)):
        table = attrs.evolve(table, header=table.comment)
    if table.header and len(table.header.cells) != table.width:
        table = attrs.evolve(table, header=None, captions=[*table.captions, table.header])
    left = _input_columns(table)
    right = [index for index in range(table.width) if index not in left]
    inputs = _inputs(table, left, source)
    outputs = _outputs(table, right, inputs.base if len(table.rows) > 2 else 10, source)
    where = sides[left[0] > 0] if table.width == 2 else f"in column{'s' * (len(left) > 1)} {_counted(left)}"
    notes = [f"read a truth table, with the inputs {where}", *inputs.notes, *outputs.notes]
    first = int(0 not in inputs.values)
    values = [value for _, value in sorted(zip(inputs.values, outputs.values, strict=True), key=lambda p: p[0] or 0)]
    if wants_function(source):
        return Reading(lists.function(values, source, outputs.width), notes=notes)
    if None not in (inputs.width, outputs.width) and inputs.width != outputs.width:
        raise InputError(
            f"not a permutation: the inputs have {inputs.width} bits, and the outputs {outputs.width}. "
            "For a function, pass --as xor, value or phase"
        )
    _check_same_order(table, left, right)
    if first:
        values = [None if value is None else value - 1 for value in values]
        notes.append("the inputs and outputs are counted from 1")
    return Reading(lists.permutation(values), notes=notes)


def _counted(columns: list[int]) -> str:
    return listed([str(index + 1) for index in columns])


def _leading_columns(table: Table) -> list[int]:
    """As many as have the bits to number the rows."""
    wanted = (len(table.rows) - 1).bit_length()
    for index in range(table.width - 1):
        if (wanted := wanted - _width(_column(table, index))) <= 0:
            return [] if wanted else list(range(index + 1))
    return []


def _input_columns(table: Table) -> list[int]:
    first, header = table.rows[0], table.header
    usual = list(range(first.divide or 1)) if first.divide or table.width == 2 else _leading_columns(table)
    if first.sign == "<-":
        usual = list(range(first.divide, table.width))
    roles = _roles(header.cells) if header else [""] * table.width
    if first.sign not in ("->", "<-"):
        _refuse_hints_against(table, roles)
    expected = ["in" if index in usual else "out" for index in range(table.width)]
    if header and any(role not in ("", side) for role, side in zip(roles, expected, strict=True)):
        is_prose = not re.search(r"[,;|\t&]|  ", header.text.strip()) and not all(roles)
        if is_prose and re.search(_TITLE_WORDS, header.text):
            return usual
        named = [index for index, role in enumerate(roles) if role == "in" or (not role and "in" not in roles)]
        is_split = len(named) < table.width and (all(roles) or len(set(filter(None, roles))) == 1)
        if first.sign in ("->", "<-") or not named or not is_split or (is_prose and table.width == 2):
            raise _unclear(header)
        return named
    if not usual:
        raise InputError(
            f"line {first.line}: no first columns number the {len(table.rows):,} rows, so it is unclear which are the "
            "inputs. List every input, and put -> or | before the outputs"
        )
    return usual


def _refuse_hints_against(table: Table, roles: list[str]) -> None:
    """Text that is not understood, but suggests that the inputs are not the first columns."""
    placed = r"(?i)\binputs?\b[^,;.]*\b(?:right|second|last)\b|\boutputs?\b[^,;.]*\b(?:left|first)\b"
    for row in filter(None, (*table.captions, table.header)):
        if re.search(placed, row.text):
            raise _unclear(row)
    for row in table.captions:
        words = [role for word in re.findall(r"\w+", row.text) if (role := role_of(word))]
        is_reversed = words[:1] == ["out"] and re.search(r"(?i)\binputs?\b|\bin\W*$", row.text)
        if is_reversed and not re.search(_TITLE_WORDS, row.text):
            raise _unclear(row)
    if table.header and table.width == 2 < len(table.rows) and not any(roles):
        left, right = ([(len(text), text.lower()) for text in table.column(index)] for index in (0, 1))
        if right == sorted(set(right)) and left != sorted(left) and sorted(left) == right:
            raise _unclear(table.header)


def _unclear(row: Row) -> InputError:
    return InputError(
        f"line {row.line}: the heading {quoted(row.text)} is ambiguous about which columns are the inputs. "
        "Head them 'in' and 'out', or begin the line with # if it is a title"
    )


def _check_same_order(table: Table, left: list[int], right: list[int]) -> None:
    """In place, the first input bit and the first output bit share a wire."""
    if table.header and len(left) > 1:
        marks = rf"(?i)^(?:{'|'.join(_ROLES.values())}|[xy](?=_?\d))[ _]?|[ _]?(?:in|out|new|next)$|'"
        before, after = ([re.sub(marks, "", table.header.cells[index]) for index in side] for side in (left, right))
        if before != after and sorted(before) == sorted(after):
            raise InputError(
                f"line {table.header.line}: the header lists the output bits in another order than the input bits. "
                "Put the columns in one order"
            )


def _stated_base(table: Table, index: int) -> int | None:
    words = re.findall("[a-z]+", table.header.cells[index].lower()) if table.header else []
    return next((base for base, names in _BASE_NAMES.items() if any(re.fullmatch(names, w) for w in words)), None)


def _column(table: Table, index: int) -> Column:
    return lists.read_column(table.column(index), table.lines, _stated_base(table, index))


def _width(column: Column) -> int:
    return column.width or max(1, *((value or 0).bit_length() for value in column.values))


def _joined(table: Table, indices: list[int]) -> Column:
    """Several columns as one number, the first as its highest bits."""
    columns = [_column(table, index) for index in indices]
    widths = list(map(_width, columns))
    limits.check_wires(sum(widths))
    values: list[int | None] = []
    for parts in zip(*(column.values for column in columns), strict=True):
        value = 0
        for part, width in zip(parts, widths, strict=True):
            value = value << width | (part or 0)
        values.append(value if any(part is not None for part in parts) else None)
    notes = [note for column in columns for note in column.notes][:1]
    if any(column.values[row] is None != value for column in columns for row, value in enumerate(values)):
        notes = ["where only some outputs of a row are free, they are set to 0"]
    if any(column.width is None for column in columns):
        notes.append(f"joined the columns {_counted(indices)} as numbers of {listed(list(map(str, widths)))} bits")
    return Column(values, 2, sum(widths), tuple(notes))


def _inputs(table: Table, indices: list[int], source: Source) -> Column:
    texts = [" ".join(row.cells[index] for index in indices) for row in table.rows]
    for line, text in zip(table.lines, texts, strict=True):
        if re.search(r"[-*?nN]|(?<!^0)[xX]", text.replace(" 0x", "")):
            raise InputError(f"line {line}: an input has a don't-care. Write each out, or use a .pla")
    if len(indices) > 1:
        column = _joined(table, indices)
    else:
        column = _best(table, indices[0], 2 if all(map(_BITS.fullmatch, texts)) else None, "inputs")
    seen: set[int | None] = set()
    for line, text, value in zip(table.lines, texts, column.values, strict=True):
        if value in seen:
            taken = f", taking the columns {_counted(indices)} as the inputs" * (len(indices) > 1)
            raise InputError(f"line {line}: the input {text[:40]} is listed twice{taken}")
        seen.add(value)
    limits.check_table_bits(column.width or 0)
    size = 2**column.width if column.width else len(texts)
    if wants_function(source):
        size = 2 ** (size - 1).bit_length()
    elif column.base != 2 and lists.is_permutation(column.values, first=1):
        return column
    if missing := set(range(size)) - seen:
        shown = format(min(missing), {2: f"0{column.width or 1}b", 10: "d", 16: "X"}[column.base])
        raise InputError(f"the truth table has no row for the input {shown}. Give it the output - if it never occurs")
    return column


def _outputs(table: Table, indices: list[int], input_base: int, source: Source) -> Column:
    if len(indices) > 1:
        column = _joined(table, indices)
        if not wants_function(source) and any("free" in note for note in column.notes):
            raise InputError("a permutation cannot leave only some bits free. For a function, pass --as xor or value")
        return column
    texts = table.column(indices[0])
    base = lists.suggested_base(texts)
    if base == 10 and (input_base == 16 or (input_base == 2 and all(map(_BITS.fullmatch, texts)))):
        base = input_base
    return _best(table, indices[0], base, "outputs", as_permutation=not wants_function(source))


def _best(table: Table, index: int, base: int | None, what: str, *, as_permutation: bool = True) -> Column:
    """In the base that the header states, or else in one that makes a permutation, or else in `base`."""
    texts, stated = table.column(index), _stated_base(table, index)
    column = lists.as_images(texts, table.lines) if as_permutation and not stated else None
    column = column or lists.read_column(texts, table.lines, stated or base)
    is_plain = stated or (column.base == 2 and column.width and any(text[0] == "0" for text in texts))
    return column if is_plain else column._replace(notes=(*lists.base_note(column.base, texts, what), *column.notes))
