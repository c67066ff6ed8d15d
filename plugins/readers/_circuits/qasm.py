"""OpenQASM 2, and the part of OpenQASM 3 that declares qubits and applies gates."""

import re
from collections.abc import Iterator

from thsynth import InputError, LimitError, Reading
from thsynth._values import limits
from thsynth.plugins.readers._circuits.program import Lines, Program
from thsynth.plugins.readers._circuits.qasm_gates import NAME, Call, Gates, split_list
from thsynth.plugins.readers._circuits.steps import Steps

_STATEMENT = re.compile(r"\s*+([^;{}]*+)([;{}]|\Z)")
_REGISTER = re.compile(rf"qreg\s+({NAME})\s*\[\s*([0-9]+)\s*\]|qubit\b\s*(?:\[\s*([0-9]+)\s*\])?\s*({NAME})")
_DEFINITION = re.compile(rf"gate\s+({NAME})\s*(?:\(([^()]*)\))?([^()]*)")
_OPERAND = re.compile(rf"({NAME})\s*(?:\[\s*(-?[0-9]{{1,9}})\s*\])?")
_MEASUREMENT = re.compile(r"(?:[^=]*+=\s*)?measure\b\s*(.+?)(?:->.*)?", re.DOTALL)
_IGNORED = ("OPENQASM", "include", "creg", "bit", "opaque")
_IGNORED_FORMS = re.compile(
    rf'OPENQASM\s+[23](?:\.\d+)?|include\s*"[^"]*"|creg\s+{NAME}\s*\[\s*\d+\s*\]'
    rf"|bit\s*(?:\[\s*\d+\s*\])?\s*{NAME}|opaque\s.*"
)
_NOT_UNITARY = {"if": "a condition on a measurement", "reset": "a reset"}
_UNSUPPORTED = ("for", "while", "def", "let", "const", "input", "int", "uint", "float", "angle", "box", "defcal")
_OTHER_STATEMENTS = 1000  # beside the gates
_LONGEST_STATEMENT = 2**16


def parse(text: str) -> Reading:
    text = re.sub(r"//.*|/\*(?s:.*?)(?:\*/|\Z)", lambda comment: "\n" * comment[0].count("\n"), text)
    if (statements := text.count(";")) > limits.MAX_LENGTH + _OTHER_STATEMENTS:
        limits.check_length(statements, "statements")
    return _Qasm(text).read()


class _Qasm:
    def __init__(self, text: str) -> None:
        self._text, self._lines = text, Lines(text)
        self._program = Program()
        self._gates = Gates(self._program)
        self._registers: dict[str, range] = {}
        self._size = 0
        names = re.findall(rf"\b(?:qreg\s+|qubit\s*\[\s*\d+\s*\]\s*|qubit\s+)({NAME})", text)
        self._anc_is_clean = sorted(names) == ["anc", "q"]

    def read(self) -> Reading:
        known: dict[str, Steps] = {}
        statements = self._statements()
        with self._lines.numbered():
            for statement, end in statements:
                if end == ";" and statement in known:
                    self._program.add(known[statement])
                elif end == "{" and (header := _DEFINITION.fullmatch(statement)):
                    self._define(header, statements)
                    known.clear()
                elif (steps := self._run(statement, end)) is not None:
                    known[statement] = steps
                    self._program.add(steps)
        return self._program.reading()

    def _statements(self) -> Iterator[tuple[str, str]]:
        for found in _STATEMENT.finditer(self._text):
            statement, end = found.groups()
            if statement or end not in (";", ""):
                self._lines.position = found.start(1)
                if len(statement) > _LONGEST_STATEMENT:
                    raise LimitError(f"a statement is past the limit of {_LONGEST_STATEMENT:,} characters")
                yield statement.rstrip(), end

    def _define(self, header: re.Match[str], statements: Iterator[tuple[str, str]]) -> None:
        body: list[Call] = []
        for statement, end in statements:
            if end == "}" and not statement:
                self._gates.define(header[1], split_list(header[2] or ""), split_list(header[3]), body)
                return
            _check_end(statement, end)
            if not re.match(r"barrier\b", statement):
                body.append(self._gates.parse_call(statement))
        raise InputError(f"the definition of {header[1]} is never closed")

    def _run(self, statement: str, end: str) -> Steps | None:
        """The steps of a gate call, or None for any other statement."""
        keyword = re.split(r"\W", statement, maxsplit=1)[0]
        if keyword in _NOT_UNITARY:
            raise InputError(f"{_NOT_UNITARY[keyword]} means that the circuit is not one matrix; remove it")
        if keyword in _UNSUPPORTED:
            raise InputError(f"{keyword!r} is outside the part of OpenQASM that is read: qubits and gates")
        _check_end(statement, end)
        if keyword in ("qreg", "qubit"):
            self._declare(statement)
        elif keyword == "barrier":
            for operand in split_list(statement.removeprefix(keyword)):
                self._wires(operand)
            self._program.barrier()
        elif "measure" in statement and (found := _MEASUREMENT.fullmatch(statement)):
            self._program.measure(self._wires(found[1].strip()))
        elif keyword not in _IGNORED:
            return self._apply(statement)
        elif not _IGNORED_FORMS.fullmatch(statement):
            raise InputError(f"cannot read {statement[:60]!r}; perhaps a ';' is missing")
        return None

    def _declare(self, statement: str) -> None:
        found = _REGISTER.fullmatch(statement)
        if not found:
            raise InputError(f"cannot read the declaration {statement[:60]!r}")
        name, size = found[1] or found[4], int((found[2] or found[3] or "1")[:100])
        if name in self._registers:
            raise InputError(f"the register {name} is declared twice")
        self._registers[name] = self._program.declare(size, ancillas=self._anc_is_clean and name == "anc")

    def _apply(self, statement: str) -> Steps:
        call = self._gates.parse_call(statement)
        operands = [self._wires(operand) for operand in call.operands]
        sizes = {len(wires) for wires in operands} - {1} or {1}
        if len(sizes) > 1:
            raise InputError("the registers in one gate must have the same size")
        repeats = sizes.pop()
        self._size += call.size * repeats
        limits.check_length(self._size, "gates")
        rounds = ([wires[index % len(wires)] for wires in operands] for index in range(repeats))
        return [step for wires in rounds for step in self._gates.expand(call, wires)]

    def _wires(self, operand: str) -> range:
        found = _OPERAND.fullmatch(operand)
        if not found or not self._registers.get(found[1]):
            raise InputError(f"{operand[:40]!r} is not a declared qubit or register")
        register = self._registers[found[1]]
        if found[2] is None:
            return register
        if not -len(register) <= (index := int(found[2])) < len(register):
            raise InputError(f"{operand} is outside its register of {len(register)}")
        return range(register[index], register[index] + 1)


def _check_end(statement: str, end: str) -> None:
    if end != ";":
        raise InputError(f"a ';' is missing after {statement[:40]!r}" if statement else f"unexpected {end!r}")
