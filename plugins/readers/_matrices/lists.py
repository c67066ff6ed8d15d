"""A list of values, as a permutation or a function, and the digits in which its values are written."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from thsynth import Function, InputError, LimitError, Matrix, Permutation, Reading, Source, limits
from thsynth.plugins.readers._functions.uses import use_of, wants_function
from thsynth.plugins.readers._lines import on_line, quoted

Values = Sequence[int | None]

MAX_VALUES = 2**limits.MAX_TABLE_BITS
FREE = r"-+|[xX]+|\?+|\*|None|null"
_PREFIXED = r"0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[bB][01][01_]*|0[oO][0-7]+"
WHOLE = r"[0-9]+\.0*|[0-9](?:\.[0-9]+)?[eE]\+[0-9]{1,2}"  # as spreadsheets and savetxt write an integer
VALUE = re.compile(rf"[0-9a-fA-F]{{1,4}}|[a-fA-F]*+[0-9][0-9a-fA-F]*+|{_PREFIXED}|{WHOLE}|{FREE}|[01][-01xX]+")
LETTERED = re.compile("(?i)[0-9]*[a-f][0-9a-f]*")  # digits that can only be hexadecimal
_BASES = {2: "binary", 10: "decimal", 16: "hexadecimal"}
_MOST_DIGITS = 4000


class Column(NamedTuple):
    values: list[int | None]
    base: int
    width: int | None
    """The number of bits, where they are all written out."""
    notes: tuple[str, ...] = ()


def read_column(texts: Sequence[str], lines: Sequence[int], base: int | None = None) -> Column:
    """Values that are written alike. Digits with no prefix are in `base`, by default the one that they suggest."""
    distinct = dict.fromkeys(texts)
    base = base or suggested_base(texts)
    values: dict[str, int | None] = {}
    for text in distinct:
        try:
            values[text] = _value(text, base)
        except InputError as error:
            raise on_line(lines[texts.index(text)], error) from None
    given = [text for text in distinct if values[text] is not None]
    if any(map(str.isdigit, given)) and (grouped := [text for text in given if re.fullmatch(r"[1-9]\d*\.000", text)]):
        line = lines[texts.index(grouped[0])]
        raise InputError(f"line {line}: {grouped[0][:40]} is ambiguous, as the point may group thousands. Leave it out")
    widths = {len(text) for text in given}
    is_spelled_out = base == 2 and len(widths) == 1 and all(re.fullmatch("[-01xX]+", text) for text in given)
    partly = [text for text in given if base == 2 and re.fullmatch("[01]*[-xX][-01xX]*", text)]
    notes = tuple(f"a value with only some bits free, such as {text[:40]}, has them set to 0" for text in partly[:1])
    if rounded := [text for text in given if "+" in text and len(str(values[text])) >= len(text.partition("+")[0])]:
        notes = (f"took {rounded[0]} and the like as exact, though they may have been rounded",)
    return Column([values[text] for text in texts], base, widths.pop() if is_spelled_out else None, notes)


def suggested_base(texts: Sequence[str]) -> int:
    given = [text for text in set(texts) if not re.fullmatch(FREE, text)]
    if all(re.fullmatch("[-01xX]+", text) and not re.match("0[xX][01]+$", text) for text in given):
        widths = set(map(len, given))
        return 2 if len(widths) <= 1 or any(text[0] == "0" and text != "0" for text in given) else 10
    letters = filter(LETTERED.fullmatch, given)
    # In hexadecimal 0b and 0b1 are numbers too, but then other values have letters.
    return 16 if any(not re.fullmatch("0[bB][01]+", text) for text in letters) else 10


def _value(text: str, base: int) -> int | None:
    if len(text) > (limits.MAX_WIRES if base == 2 else _MOST_DIGITS):
        raise LimitError(f"a number is past the limit of {_MOST_DIGITS:,} digits")
    if re.fullmatch(FREE, text):
        return None
    if re.fullmatch(_PREFIXED, text) and not (base == 16 and text[1] in "bB"):
        return int(text[:2] + text[2:].replace("_", ""), 0)
    if re.fullmatch(WHOLE, text) and (number := float(text)).is_integer() and number < 2**53:
        return int(number)
    digits = re.sub("[-xX]", "0", text) if base == 2 else text
    if not re.fullmatch({2: "[01]+", 10: "[0-9]+", 16: "[0-9a-fA-F]+"}[base], digits):
        raise InputError(f"cannot read {quoted(text)} as a whole number in {_BASES[base]}")
    return int(digits, base)


def base_note(base: int, texts: Sequence[str], what: str = "numbers") -> list[str]:
    """Nothing if the digits leave no doubt."""
    if base == 10:
        in_doubt = any(re.fullmatch("0[0-9]+", text) for text in set(texts))
        in_doubt |= {"10", "11"} <= set(texts) and all(re.fullmatch("[01]+", text) for text in set(texts))
    else:
        in_doubt = any(re.fullmatch("[0-9a-fA-F]{2,}|[a-fA-F]", text) for text in set(texts))
    return [f"read the {what} as {_BASES[base]}"] * in_doubt


def as_images(texts: Sequence[str], lines: Sequence[int]) -> Column | None:
    """In whichever base makes them a permutation, if one does."""
    for base in dict.fromkeys((suggested_base(texts), *_BASES)):
        try:
            column = read_column(texts, lines, base)
        except InputError:
            continue
        if is_permutation(column.values, first=0) or (base != 2 and is_permutation(column.values, first=1)):
            return column
    return None


def is_permutation(images: Values, first: int) -> bool:
    """Only a list that counts from 0 may have gaps."""
    given = [image for image in images if image is not None]
    fits = bool(given) and first <= min(given) and max(given) < first + len(images)
    return fits and len(set(given)) == len(given) and (not first or len(given) == len(images))


def from_texts(texts: Sequence[str], lines: Sequence[int], source: Source) -> Reading:
    check_count(len(texts))
    check_values(texts, lines, source)
    column = (None if wants_function(source) else as_images(texts, lines)) or read_column(texts, lines)
    reading = from_values(column.values, source, column.width)
    return Reading(reading.operator, notes=(*reading.notes, *base_note(column.base, texts), *column.notes))


def check_values(texts: Sequence[str], lines: Sequence[int], source: Source) -> None:
    for text in dict.fromkeys(texts):
        is_partly_free = re.fullmatch("(?!0[xX].)[01]+[-xX][-01xX]*", text)
        if not VALUE.fullmatch(text) or (is_partly_free and not wants_function(source)):
            problem = f"cannot read {quoted(text)} as a whole number, 0 or more" if text else "a cell is empty"
            problem += ". For signs, write 0 for +1 and 1 for -1" * (source.use == "phase" and text.startswith("-"))
            raise InputError(f"line {lines[texts.index(text)]}: {problem}")


def from_values(values: Values, source: Source, width: int | None = None) -> Reading:
    """Entry j is the image of j."""
    if wants_function(source):
        return Reading(function(values, source, width), notes=["read a function: entry j of the list is f(j)"])
    note = "read a permutation: basis state j goes to entry j of the list"
    if is_permutation(values, first=1) and not is_permutation(values, first=0):
        values, note = [value - 1 for value in values if value], f"{note}, with both counted from 1"
    return Reading(permutation(values), notes=[note])


def function(values: Values, source: Source, width: int | None) -> Function:
    if len(values).bit_count() != 1 or len(values) < 2:
        raise InputError(
            f"a function has a value for each input, so 2, 4, 8, ... values, but there are {len(values):,}. "
            "Write - or None for an input that never occurs"
        )
    return Function(values, width if source.outputs is None else source.outputs, use_of(source))


def permutation(images: Values) -> Matrix | Permutation:
    """A Matrix where one can hold it."""
    check_count(len(images))
    given = [image for image in images if image is not None]
    try:
        if len(given) == len(images) <= limits.MAX_DIMENSION:
            return Matrix.from_permutation(given)
        return Permutation(images)
    except LimitError:
        raise
    except InputError as error:
        if not images or "--as" in str(error):
            raise
        raise InputError(f"{error}. For a function, pass --as xor, value or phase; for a state, --as state") from None


def check_count(count: int) -> None:
    if count > MAX_VALUES:
        raise LimitError(f"{count:,} values are past the limit of {limits.MAX_TABLE_BITS} input bits for a table")


def from_bits(digits: str, source: Source) -> Reading:
    check_count(len(digits))
    values = [int(digit) if digit in "01" else None for digit in digits]
    return Reading(function(values, source, 1), notes=["read a bit string: its first character is f(0)"])


def from_string(text: str, line: int, source: Source) -> Reading:
    """One run of digits: a bit string, or a digit or two for each value."""
    digits = text.replace("_", "")
    if wants_function(source) and re.fullmatch("(?!0[xX][01]+$)[-01xX*?]{2,}", digits) and source.outputs in (None, 1):
        return from_bits(digits, source)
    if re.fullmatch("[0-9a-fA-F]{4,}", digits) and not re.fullmatch("(0[bB])?[01]+", digits):
        check_count(len(digits) // 4)
        for step in range(1, 5):
            values = [int(digits[start : start + step], 16) for start in range(0, len(digits), step)]
            is_whole = len(values) * step == len(digits) and len(values).bit_count() == 1
            if is_whole and (source.outputs == 4 * step or is_permutation(values, first=0)):
                reading = from_values(values, source)
                note = f"cut the string into values of {step} hexadecimal digit{'s' * (step > 1)}"
                return Reading(reading.operator, notes=(*reading.notes, note))
    if wants_function(source):
        raise InputError(
            f"line {line}: {quoted(text)} is one number, which leaves open where f(0) stands and how wide a value is. "
            "Write a string of bits with f(0) first, or a list of values"
        )
    advice = ". For a bit string, pass --as xor, value or phase" * bool(re.fullmatch("[01]{2,}", digits))
    raise InputError(f"line {line}: {quoted(text)} is one number, not a matrix or a permutation{advice}")
