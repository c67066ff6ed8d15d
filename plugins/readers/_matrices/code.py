"""A matrix or a list as a program writes it: a few assignments, of which exactly one value is left over."""

import re
from collections.abc import Mapping

import attrs

from thsynth import InputError, LimitError, Reading, Source, limits
from thsynth.plugins.readers import _arithmetic as arithmetic
from thsynth.plugins.readers import _expressions as expressions
from thsynth.plugins.readers._arithmetic import Lines, Value, Vector
from thsynth.plugins.readers._functions.uses import wants_function
from thsynth.plugins.readers._lines import at_line, line_at, quoted
from thsynth.plugins.readers._matrices import interpreting, literals, statements
from thsynth.plugins.readers._matrices.margins import Margins
from thsynth.plugins.readers._matrices.table import Form, Row, Table, number_in
from thsynth.plugins.readers._numbers import ONE, ZERO, Number

LIST = re.compile(
    r"(?:[\[{]|(?<![\w)])\()\s*+[-+\"']?(?:[\[{]|\(\s*+[-\d]|[\w.]++(?:\([^()]*+\))?[^\[\]{}()]{0,40}?[\s,;:]++[-+\"'(]?[\d.])"
    r"|\b(?i:kron|eye|identity|diag|array|matrix)[(\[]|\[\s*+\[|\{\s*+\{|(?<!\w)[\[{]\s*+(?:[-\d(√]|True|False|None|true|false)"
)
_INERT = re.compile(
    r"(?:import|from|using|assert) .*|(?:clear|clc|close)(?: all)?|format \w+(?: \w+)?|(?:\w+\.)?set_printoptions\(.*\)"
    r"|Quantum object: .*"
)
_SHOWN = re.compile(r"(?:(?:print|pprint|disp|display)(?=\()|return )(.*)", re.DOTALL)
_ASSIGNMENT = re.compile(r"((?:[^=()\[\]{}\n]|\([^=()]*\)|\[[^=\[\]]*\]){1,200}?)\s*(?::=|=(?![=>])|<-)\s*")
_LEAD_IN = re.compile(r"[^\W\d][^\[\]{}=\n]{0,200}?(?::|\b(?:is|are|by|as)\b:?)\s*(?=[^\s:])")
_KET = re.compile(r"\|([01]+)>")
_MOST_STATEMENTS = 2000


@attrs.define(eq=False)
class _Item:
    line: int
    text: str
    name: str
    value: Value | Table
    is_used: bool = False


def read(text: str, margins: Margins, source: Source, matrices: Mapping[str, Value] | None = None) -> Reading:
    """`matrices` are LaTeX's, in which spaces separate nothing."""
    text, kets = _kets_named(text)
    program = _Program(margins, source, {**(matrices or {}), **kets}, spaces_separate=matrices is None and not kets)
    for count, (line, statement) in enumerate(statements.split(text, margins.notes, source.poll)):
        if count > _MOST_STATEMENTS:
            raise LimitError(f"line {line}: the text is past the limit of {_MOST_STATEMENTS:,} statements")
        program.take(line, statement)
    item = program.result()
    if "input_dims" in text:
        margins.notes.append(
            "this is Qiskit's Operator, where q[0] is the lowest bit: set the qubit order to little to match it"
        )
    if isinstance(item.value, Table):
        _refuse_octal(item)
        return interpreting.read(item.value, margins, source)
    if kets and source.use is None:
        source = attrs.evolve(source, use="state")
    return _from_value(item, item.value, margins, source)


def _kets_named(text: str) -> tuple[str, dict[str, Value]]:
    kets: dict[str, Value] = {}
    for bits in set(_KET.findall(text)) if ">" in text else ():
        limits.check_qubits(len(bits))
        kets[f"ket_{bits}"] = Vector(ONE if state == int(bits, 2) else ZERO for state in range(2 ** len(bits)))
    if kets:
        if found := re.search(rf"{_KET.pattern}[ \t*⊗]*{_KET.pattern}", text):
            raise InputError(f"line {line_at(text, found.start())}: write {quoted(found[0])} as one ket")
        text = re.sub(r"\|\s*([^\W\d]\w*)>\s*(?==)", r"\1", _KET.sub(r" ket_\1 ", text))
    return text, kets


class _Program:
    def __init__(self, margins: Margins, source: Source, given: Mapping[str, Value], spaces_separate: bool) -> None:
        self._margins, self._source, self._spaces_separate = margins, source, spaces_separate
        self._items: list[_Item] = []
        self._named = {name: _Item(0, name, name, value) for name, value in given.items()}
        self._given = list(self._named.values())

    def take(self, line: int, text: str) -> None:
        if _INERT.fullmatch(text):
            return None
        expression = text
        if shown := _SHOWN.fullmatch(text):
            expression = re.sub(r"^\((\w+)\)$", r"\1", shown[1])
        targets = []
        while assignment := _ASSIGNMENT.match(expression):
            targets.append(assignment[1])
            expression = expression[assignment.end() :]
        touches_list = any(not isinstance(item.value, Number) for item in self._used_in(text).values())
        holds_list = LIST.search(expression) is not None
        try:
            value = self._value(line + text.count("\n", 0, len(text) - len(expression)), expression)
        except InputError as error:
            lead_in = _LEAD_IN.match(text)
            if lead_in and (holds_list or touches_list) and not targets and not LIST.search(lead_in[0]):
                self._margins.skip(line, lead_in[0])
                return self.take(line + lead_in[0].count("\n"), text[lead_in.end() :])
            is_code = touches_list and re.search(r"[(\[=.'*^⊗@]|matrix_\d|ket_\d", text.rstrip("."))
            is_title = not targets and re.match(r"[^\W\d][\w-]* ", text) and "\n" not in text and not touches_list
            if isinstance(error, LimitError) or is_code or (holds_list and not is_title):
                raise
            return self._margins.skip(line, text, is_below=self._has_list())
        names = [self._target(line, target) for target in targets]
        item = _Item(line, text, names[0] if names else "", value)
        self._items.append(item)
        self._named.update(dict.fromkeys(names, item))
        return None

    def _used_in(self, text: str) -> dict[str, _Item]:
        words = set(re.findall(r"[^\W\d]\w*", text)) if self._named else set()
        return {name: item for name, item in self._named.items() if name in words}

    def _has_list(self) -> bool:
        return any(isinstance(item.value, list) or _is_list(item.value) for item in self._items)

    def _target(self, line: int, text: str) -> str:
        name = re.match(r"\w*", text.strip())
        if name and name[0] in self._named and name[0] != text.strip():
            raise InputError(f"line {line}: {quoted(text + '=')} changes {name[0]} in place, which is not read")
        return self._margins.name(line, text)

    def _value(self, line: int, text: str) -> Value | Table:
        used = self._used_in(text)
        value: Value | Table | None = used[text].value if text in used else None
        value = value or literals.as_table(text, line, used, self._source)
        if value is None:
            names = {name: _numbers(item.value) for name, item in used.items()}
            value = expressions.parse(text, line, self._source.poll, spaces_separate=self._spaces_separate, names=names)
        for item in used.values():
            item.is_used = True
        return value

    def result(self) -> _Item:
        left = list({id(item.value): item for item in self._items if not item.is_used}.values())
        lists = [item for item in left if _is_list(item.value)] or left[-1:]
        if len(lists) > 1 and re.fullmatch(r"\d{1,9}[ \t]+\d{1,9}", lists[0].text):
            self._margins.skip(lists[0].line, "x".join(lists[0].text.split()))
            left.remove(lists.pop(0))
        if len(lists) > 1:
            raise InputError(
                f"lines {lists[0].line} and {lists[1].line} each hold a matrix or a list, and nothing joins them. "
                "Keep one of them in the file"
            )
        if not lists or not all(item.is_used for item in self._given):
            raise InputError("cannot read a matrix or a list in this text")
        (result,) = lists
        for item in left:
            if item is not result:
                self._account_for(item, result)
        return result

    def _account_for(self, item: _Item, result: _Item) -> None:
        """A number that nothing uses is a size or a remark, or else a factor if it stands just above the matrix."""
        number = _numbers(item.value) if not isinstance(item.value, Table) else None
        is_above = self._items.index(item) + 1 == self._items.index(result) and not result.name
        if isinstance(number, Number) and is_above and (number.integer() or 0) < 1:
            with at_line(item.line):
                result.value = arithmetic.product(number, _numbers(result.value), self._source.poll)
            self._margins.notes.append(f"took line {item.line} ({quoted(item.text)}) as a factor")
        else:
            self._margins.skip(item.line, item.text, is_below=item.line > result.line)


def _is_list(value: Value | Table) -> bool:
    return value.form != "loose" if isinstance(value, Table) else isinstance(value, list)


def _numbers(value: Value | Table) -> Value:
    if not isinstance(value, Table):
        return value
    if value.rows[0].sign:
        raise InputError(f"line {value.rows[0].line}: a table of inputs and outputs cannot be computed with")
    with at_line(value.rows[0].line):
        rows: list[Value] = [list(map(number_in, row.cells)) for row in value.rows]
        if value.form == "loose":
            return number_in(value.rows[0].cells[0])
    return rows if value.form == "nested" else Lines(rows) if len(rows) > 1 else rows[0]


def _refuse_octal(item: _Item) -> None:
    is_declared = re.match(r"[^=]*\b(?:u?int\w*|char|short|long|byte)\b[^=]*=", item.text[:200])
    if is_declared and (found := re.search(r"(?<![\w.'\"])0+[1-9][0-9]+(?![\w.])", item.text)):
        line = item.line + item.text.count("\n", 0, found.start())
        raise InputError(
            f"line {line}: {found[0][:40]} is ambiguous, since C reads it as octal. Write it with 0x or 0b"
        )


def _from_value(item: _Item, value: Value, margins: Margins, source: Source) -> Reading:
    if isinstance(value, Number):
        raise InputError(f"line {item.line}: {quoted(item.text)} is one number, not a matrix")
    if not value or [] in value:
        raise InputError(f"line {item.line}: a list is empty")
    with at_line(item.line):
        rows = [arithmetic.flat(value)] if arithmetic.is_flat(value) else [arithmetic.flat(row) for row in value]
    form: Form = "wrapped" if isinstance(value, Lines) or arithmetic.is_flat(value) else "nested"
    if isinstance(value, Vector) and source.use != "state":
        raise InputError(
            f"line {item.line}: a list with a factor is no permutation or table. For a state, pass --as state"
        )
    whole = {key: number.integer() for key, number in {id(number): number for row in rows for number in row}.items()}
    if source.use != "state" and all(each is not None and 0 <= each.bit_length() < 9000 for each in whole.values()):
        is_table = min(each or 0 for each in whole.values()) >= 0 or (wants_function(source) and form == "wrapped")
        if is_table:
            if found := re.search(r"(?<![\w.+-])0[0-9]+(?![\w.])", item.text):
                raise InputError(f"line {item.line}: {found[0][:40]} is ambiguous in an expression. Write 0b or 0x")
            # The prefix keeps 10 and 11 from being taken for bits.
            spelled = {key: str(each) if (each or 0) < 10 else hex(each or 0) for key, each in whole.items()}
            cells = [Row(item.line, [spelled[id(number)] for number in row]) for row in rows]
            return interpreting.read(Table(cells, form=form), margins, source)
    return interpreting.from_rows(rows, [], source, form)
