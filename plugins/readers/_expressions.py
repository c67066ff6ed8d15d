"""A parser for arithmetic and nested lists, in the spellings of Python, MATLAB and Mathematica.

Nothing is evaluated as code. The only names are those in the tables below, and those that the caller gives.
"""

import functools
import re
from collections.abc import Mapping
from types import MappingProxyType

from thsynth import InputError, LimitError, limits
from thsynth.plugins.readers import _arithmetic as arithmetic
from thsynth.plugins.readers import _numbers as numbers
from thsynth.plugins.readers import _vocabulary as vocabulary
from thsynth.plugins.readers._arithmetic import Lines, Value, number_of
from thsynth.plugins.readers._lines import Poll, no_limit, on_line
from thsynth.plugins.readers._numbers import Number
from thsynth.plugins.readers._precedence import Operator, Parser

_DEEPEST = 50
_MOST_TOKENS_AN_ENTRY = 500
_CLOSERS = {"(": ")", "[": "]", "{": "}", "": ""}
_TOKEN = re.compile(
    rf"(\s*+)({numbers.LITERAL}|(?:[A-Za-z_]\w*+\.(?=[A-Za-z_]))*+[A-Za-z_]\w*+"
    r"|\*\*|\.\.\.|\.[*/^']|\.[A-Za-z_]\w*+|\^[TH]\b|\S|\Z)",
    re.ASCII,
)
_COMMA_AHEAD = re.compile(r"[^\[\]{};,]*+,")
_RUN = re.compile(r"(?:Sqrt\[\d+\]|[^\[\]{};\nS]++|S)*+")
_SUM, _DOT, _TENSOR = (0, 0), (1, 2), (2, 1)  # Conventions differ on @ and ⊗.
_PRODUCT, _RADICAL, _SIGN, _POWER = (3, 3), (4, 4), (5, 5), (6, 6)
_NO_NAMES: Mapping[str, Value] = MappingProxyType({})


class UnreadableError(InputError):
    """A symbol is unknown, out of place or missing."""


def parse(text: str, first_line: int, poll: Poll, *, spaces_separate: bool, names: Mapping[str, Value]) -> Value:
    """The value of the text. With `spaces_separate`, "1 -1" is two entries, as in MATLAB."""
    parser = _Parser(text, spaces_separate, names, poll)
    try:
        return parser.whole()
    except InputError as error:
        raise on_line(first_line + parser.lines_passed(), error) from None


def scalar(text: str, names: Mapping[str, Value] = _NO_NAMES) -> Number:
    """The value of a text that holds one number."""
    value = _Parser(text, False, names, no_limit).whole()
    if not isinstance(value, Number):
        raise InputError(f"{text[:40]!r} is not one number")
    return value


@functools.lru_cache(maxsize=2**14)
def cell(text: str) -> Number:
    """As `scalar`. Matrices repeat their entries, so equal texts share one Number."""
    if numbers.is_plain(text):
        number = numbers.literal(text.lstrip("+-"))
        return number.negated() if text[0] == "-" else number
    return scalar(text)


class _Parser(Parser[Value]):
    def __init__(self, text: str, spaces_separate: bool, names: Mapping[str, Value], poll: Poll) -> None:
        super().__init__(())
        self._text, self._names, self._poll = text, {**vocabulary.CONSTANTS, **names}, poll
        self._cell = functools.cache(lambda text: scalar(text, names)) if names else cell
        self._spaces_separate = spaces_separate
        self._in_spaced_list = False
        self._depth = self._entries = self._symbols = 0
        self._gap = ""
        self._end = self._next_run = 0

    def lines_passed(self) -> int:
        return self._text.count("\n", 0, self._start)

    @property
    def _start(self) -> int:
        return self._end - len(self.token)

    def whole(self) -> Value:
        try:
            self.advance()
            value = self._list("")
            if isinstance(value, Lines) and all(isinstance(row, list) and len(row) == 1 for row in value):
                value = [row[0] for row in value if isinstance(row, list)]
            if len(value) == 2 and isinstance(value[0], Number) and isinstance(value[1], list):
                return self._product(value[0], value[1])  # a common factor, written with no sign
        except ZeroDivisionError:
            raise InputError("division by zero") from None
        except (OverflowError, ValueError) as error:
            raise error if isinstance(error, InputError) else LimitError("a number is too large") from None
        return value[0] if len(value) == 1 else value

    def advance(self) -> str:
        taken, found = self.token, _TOKEN.match(self._text, self._end)
        assert found
        self._gap, self.token, self._end = found[1], found[2], found.end()
        self._symbols += 1
        if self._symbols > _MOST_TOKENS_AN_ENTRY:
            raise LimitError(f"one entry is past the limit of {_MOST_TOKENS_AN_ENTRY} symbols")
        return taken

    def _list(self, opener: str) -> list[Value]:
        """The entries up to the closing bracket, which is left unread. Semicolons or line breaks make rows."""
        outer = self._in_spaced_list
        has_commas = _COMMA_AHEAD.match(self._text, self._start) is not None
        self._in_spaced_list = self._spaces_separate and opener != "(" and not has_commas
        rows: list[list[Value]] = [[]]
        lines: list[list[Value]] = [[]]
        while self.token != _CLOSERS[opener]:
            if "\n" in self._gap:
                lines.append([])
            if self.token == ";":
                self.advance()
                rows.append([])
                continue
            is_signed = self.token in ("+", "-")
            entries = [*(self._run() if opener else ()), self.expression()]
            if is_signed and isinstance(entries[-1], list) and rows[-1] and isinstance(rows[-1][-1], Number):
                raise InputError("a sum of a number and a matrix is not read. Write the result out")
            rows[-1] += entries
            lines[-1] += entries
            self._count(len(entries), len(rows[-1]))
            if self.token == ",":
                self.advance()
            elif self.token not in (";", _CLOSERS[opener]) and not self._ends_entry(entries[-1]):
                raise self.unexpected(opener)
        self._in_spaced_list = outer
        rows, lines = [row for row in rows if row], [line for line in lines if line]
        if len(rows) > 1:
            return [row[0] if len(row) == 1 and isinstance(row[0], list) else row for row in rows]
        if len(lines) > 1 and arithmetic.is_flat(rows[0]):
            return Lines(lines)
        return rows[0] if rows else []

    def _run(self) -> list[Number]:
        """A short cut through the entries of a line but its last, which are nearly all of a large matrix."""
        if self._start < self._next_run:
            return []
        found = _RUN.match(self._text, self._start)
        assert found
        run, self._next_run = found[0].rstrip(", "), found.end()
        self._count(0, max(run.count(","), run.count(" ") // 32))
        *texts, last = run.split(None if self._in_spaced_list else ",") or [""]
        if len(texts) < 7:
            return []
        entries = []
        try:
            for text in [*texts, last] if self._in_spaced_list else texts:
                entries.append(self._cell(text.strip()))
                if not len(entries) % 1024:
                    self._poll()
        except InputError:
            return []
        self._end = found.start() + len(run.rstrip()) - len(last.rstrip())
        self.advance()
        return entries[: len(texts)]

    def _ends_entry(self, entry: Value) -> bool:
        between_rows = isinstance(entry, list) and self.token in "[{"
        return bool(self.token) and (between_rows or (self._spaces_separate and bool(self._gap)))

    def _count(self, entries: int, width: int) -> None:
        self._poll()
        self._entries, self._symbols = self._entries + entries, 0
        if width > limits.MAX_DIMENSION**2 or self._entries > 2 * limits.MAX_DIMENSION**2:
            raise LimitError(f"there are more entries than fit the limit of {limits.MAX_QUBITS} qubits")

    def _product(self, left: Value, right: Value) -> Value:
        return arithmetic.product(left, right, self._poll)

    def _total(self, left: Value, right: Value) -> Value:
        if isinstance(left, list):  # Each ket of a sum counts as an entry.
            self._count(1, 0)
        return arithmetic.total(left, right)

    def _negated(self, value: Value) -> Value:
        return self._product(numbers.ONE.negated(), value)

    def prefix(self) -> Operator | None:
        if self.token == "√":
            return Operator(self.advance(), lambda value: numbers.sqrt(number_of(value)), _SIGN, 1)
        if self.token in ("+", "-"):
            sign = numbers.ONE.negated() if self.token == "-" else numbers.ONE
            return Operator(self.advance(), functools.partial(self._product, sign), _SIGN, 1)
        return None

    def infix(self, left: Value) -> Operator | None:
        match self.token:
            case "+" if not self._starts_entry():
                return Operator(self.advance(), self._total, _SUM)
            case "-" if not self._starts_entry():
                return Operator(self.advance(), lambda a, b: self._total(a, self._negated(b)), _SUM)
            case "@":
                return Operator(self.advance(), lambda a, b: arithmetic.matrix_product(a, b, self._poll), _DOT)
            case "⊗":
                return Operator(self.advance(), lambda a, b: arithmetic.kronecker(a, b, self._poll), _TENSOR)
            case "*" | ".*":
                return Operator(self.advance(), self._product, _PRODUCT)
            case "/" | "./":
                return Operator(self.advance(), lambda a, b: self._product(a, number_of(b).inverse()), _PRODUCT)
            case "**" | "^" | ".^":
                if isinstance(left, list):
                    raise InputError("a power or inverse of a matrix is not read. Write the result out")
                return Operator(self.advance(), lambda a, b: a.power(number_of(b)), _POWER, chains="right")
        if isinstance(left, Number) and self._is_juxtaposed():  # 1/2√2 is written for 1/(2√2)
            return Operator("*", self._product, _RADICAL if self.token == "√" and not self._gap else _PRODUCT)
        return None

    def _starts_entry(self) -> bool:
        is_apart = bool(self._gap) if self._in_spaced_list else self._spaces_separate and "\n" in self._gap
        return is_apart and not self._text[self._end : self._end + 1].isspace()

    def _is_juxtaposed(self) -> bool:
        if self._gap and (self._in_spaced_list or (self._spaces_separate and "\n" in self._gap)):
            return False
        return self.token[:1].isalpha() or self.token in ("(", "[", "{", "√")

    def suffixed(self, value: Value) -> Value:
        while isinstance(value, list) and self.token in vocabulary.SUFFIXES:
            suffix = self.advance()
            value = vocabulary.SUFFIXES[suffix](self._poll, value)
            if self.token == "(" and not self._gap and self._bracketed():
                raise InputError(f"cannot read {suffix} with arguments")
        return value

    def operand(self) -> Value:
        token = self.token
        if token and token in _CLOSERS:
            entries = self._bracketed()
            return entries[0] if token == "(" and len(entries) == 1 else entries
        if numbers.is_plain(token):
            return cell(self.advance())
        if (owner := token.partition(".")[0]) in self._names:  # U.T is no name in a module U
            self._end, self.token = self._start + len(owner), owner
        name = self.token.rpartition(".")[2]
        numbers.refuse_non_finite(name)
        if name in self._names:
            self.advance()
            if isinstance(value := self._names[name], list) and self.token in ("(", "[") and not self._gap:
                raise InputError(f"a part of {name} is picked by an index, which is not read")
            return value
        if vocabulary.is_function(name):
            self.advance()
            if self.token not in ("(", "["):
                raise InputError(f"{name} needs its argument in brackets")
            return vocabulary.call(name, self._bracketed(), self._poll)
        raise self.unexpected()

    def _bracketed(self) -> list[Value]:
        self._depth += 1
        if self._depth >= _DEEPEST:
            raise LimitError(f"the brackets are nested past the limit of {_DEEPEST}")
        entries = self._list(self.advance())
        self._depth -= 1
        self.advance()
        return entries

    def unexpected(self, opener: str = "") -> InputError:
        if self.token in ("...", "…"):
            return InputError(
                "'...' stands for entries that were left out in printing. Save the matrix with numpy.save, "
                "or print it with numpy.set_printoptions(threshold=sys.maxsize)"
            )
        if not self.token:
            return UnreadableError("the text ends too early" + f": {opener!r} is never closed" * bool(opener))
        return UnreadableError(f"cannot read {self.token[:40]!r}. Text is parsed as numbers, and never run as code")
