"""OpenQASM 2, and the part of OpenQASM 3 that is fixed before the program runs."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from thsynth import InputError, LimitError, Reading, Source, limits
from thsynth.plugins.readers._circuits.cursor import Lines
from thsynth.plugins.readers._circuits.keeping import plain
from thsynth.plugins.readers._circuits.operators import KEEP_THEM
from thsynth.plugins.readers._circuits.ops import Ops, joined
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._circuits.qasm_declarations import DECLARATIONS, Declarations, version_of
from thsynth.plugins.readers._circuits.qasm_gates import SIMPLE, Gates
from thsynth.plugins.readers._circuits.qasm_keeping import Kept
from thsynth.plugins.readers._circuits.qasm_loops import TYPE, Loop, least_gates
from thsynth.plugins.readers._circuits.qasm_phases import with_either_phase
from thsynth.plugins.readers._circuits.qasm_scope import Register, Scope
from thsynth.plugins.readers._circuits.qasm_syntax import (
    NAME,
    Statement,
    bracketed,
    keyword_of,
    split_list,
    statements,
    take_asides,
    unreadable,
    without_comments,
)
from thsynth.plugins.readers._circuits.runs import QASM, Runs

_PARAMETER = re.compile(rf"{TYPE}({NAME})")
_ASSIGNMENT = re.compile(r"([^=]*+)=\s*(?:measure\b(.*))?", re.DOTALL)
_BIT_TEST = re.compile(rf"\s*(({NAME})\s*(?:\[[^\]]*\])?)\s*(?:==\s*(?:1|true|\"1\"))?\s*")
_DURATION = re.compile(r"[\w\s.+*/()-]+")
_BITS = re.compile(rf"{NAME}\s*(?:\[\s*\d+\s*\])?")
_UNSUPPORTED = {"while", "switch", "break", "continue", "end", "return", "input", "extern", "array", "complex"}
_UNSUPPORTED |= {"cal", "defcal", "defcalgrammar"}
_DEEPEST_RUN = 60


def parse(source: Source) -> Reading:
    layouts = _layout_notes(source.plain_text)
    lines = Lines(without_comments(source.plain_text, source.poll), source.poll)
    with lines.numbered():
        asides = take_asides(lines)

    def start(as_specified: bool) -> tuple[Callable[[], Reading], set[str]]:
        program = Program(lines, source)
        for noun in asides:
            program.drop(noun)
        for note in layouts:
            program.note(note)
        reader = _Qasm(program, lines, as_specified)
        return reader.read, reader.gates.disputed

    return with_either_phase(start)


def _layout_notes(text: str) -> list[str]:
    """MQT writes in comments which qubit is on which wire, at the start and at the end."""
    notes = []
    for found in re.finditer(r"^ *// ([io])((?: \d{1,9})++) *$", text[: 2**18], re.MULTILINE):
        if (order := list(map(int, found[2].split()))) != sorted(order):
            notes.append(
                f"did not apply the {'initial layout' if found[1] == 'i' else 'output permutation'} in the comment "
                f"{found[0].strip()[:40]!r}: each wire is read where it stands"
            )
    return notes


class _Qasm:
    def __init__(self, program: Program, lines: Lines, as_specified: bool) -> None:
        self._program, self._lines = program, lines
        self._globals = Scope(version_of(lines.text), lines.poll, program.note)
        self.gates = Gates(program, self._globals, as_specified)
        self._declarations = Declarations(program, self._globals, lines.text)
        self._kept = Kept(program, self.gates, self._globals) if program.keeps else None
        self._subroutines: dict[str, tuple[list[re.Match[str]], list[Statement]]] = {}
        self._sizes: dict[str, int] = {}  # the least gates of each subroutine
        self._known: dict[str, tuple[Ops, str]] = {}  # gate calls outside every block
        self._wires: dict[str, int] = {}  # and their operands that are one qubit
        self._runs = Runs(program, lines, QASM, self._simple_gates, self._registers)
        self._work = self._depth = 0

    def read(self) -> Reading:
        with self._lines.numbered():
            self._declarations.declare_physical_qubits()
            self._run(statements(self._lines, self._runs.read), self._globals)
        if self._declarations.anc_is_clean:
            self._program.check_ancillas_are_scratch("anc")
        return self._program.reading()

    def _simple_gates(self) -> Iterator[tuple[str, Ops]]:
        for name in SIMPLE:
            if name not in self._subroutines and (gate := self.gates.plain(name)):
                yield name, gate.ops(*range(gate.wires))

    def _registers(self) -> dict[str, range]:
        return {
            name: each.members
            for name, each in self._globals.names.items()
            if isinstance(each, Register) and each.kind == "qubit" and isinstance(each.members, range)
        }

    def _run(self, block: Iterable[Statement], scope: Scope) -> None:
        self._depth += 1
        if self._depth > _DEEPEST_RUN:
            raise LimitError(f"blocks and subroutines are nested past the limit of {_DEEPEST_RUN}")
        known = self._known if scope is self._globals else {}
        taken = None  # whether the `if` just before took a branch
        for statement in block:
            self._lines.position = statement.position
            if statement.body is None and statement.text in known:
                self._program.add(*known[statement.text])
                taken = None
            else:
                self._count(1)
                taken = self._execute(statement, scope, taken)
        self._depth -= 1

    def _count(self, work: int) -> None:
        self._work += work
        self._lines.poll()
        limits.check_length(self._work, "gates")

    def _execute(self, statement: Statement, scope: Scope, taken: bool | None) -> bool | None:
        text = statement.text
        keyword = keyword_of(text)
        rest = text[len(keyword) :].strip()
        if self.gates.defines(keyword) and statement.body is None and "=" not in text:
            keyword = ""  # In version 2, a gate may have a name that version 3 reserves.
        if keyword in _UNSUPPORTED:
            raise InputError(
                f"{keyword!r} is outside the part of OpenQASM that is read: what is fixed before the program runs"
            )
        if keyword == "if":
            return self._branch(statement._replace(text=rest), scope)
        if keyword == "else":
            return self._otherwise(statement._replace(text=rest), scope, taken)
        if keyword == "for":
            self._loop(statement, scope)
        elif statement.body is not None:
            self._open(keyword, rest, statement.body, scope)
        elif keyword in ("gate", "def", "box"):
            raise InputError(f"a ';' or a block in braces is missing in {text[:40]!r}")
        elif keyword == "opaque":
            self.gates.declare_opaque(text)
            self._runs.forget_gates()
        elif keyword in DECLARATIONS:
            measured = self._declarations.declare(keyword, text, scope)
            if self._kept and keyword in ("creg", "bit", "output"):
                self._kept.declare_bits()
            if measured:
                self._measure(*measured, scope)
        elif keyword in self._subroutines:
            self._call(keyword, rest, scope)
        elif keyword in ("measure", "reset", "barrier", "delay", "nop") or "=" in text:
            self._operate(keyword, rest, text, scope)
        elif self._kept:
            self._kept.apply(text, scope)
        else:
            ops, name = self._apply(text, scope)
            self._program.add(ops, name)
            if scope is self._globals:
                self._known[text] = ops, name
        return None

    def _open(self, keyword: str, head: str, body: list[Statement], scope: Scope) -> None:
        if keyword in ("gate", "def"):
            self._known.clear()  # A name may now mean another gate.
            self._runs.forget_gates()
        if keyword == "gate":
            self.gates.define(f"gate {head}", body)
        elif keyword == "def":
            name = keyword_of(head)
            listed, rest = bracketed(head[len(name) :], "(")
            parameters = [_PARAMETER.fullmatch(each) for each in split_list(listed or "")]
            if listed is None or rest or not all(parameters) or name in self._subroutines:
                raise unreadable(f"def {head}", "a new subroutine that takes qubits and numbers, and returns nothing")
            self._subroutines[name] = list(filter(None, parameters)), body
            unknown = self._globals.inner({found[3]: None for found in filter(None, parameters)})
            self._sizes[name] = least_gates(body, unknown, self._size_of)
        elif keyword in ("box", "") and not bracketed(head, "[")[1]:
            self._run(body, scope.inner())
        else:
            raise unreadable(f"{keyword} {head}", "the head of a block")

    def _apply(self, text: str, scope: Scope) -> tuple[Ops, str]:
        name, _, listed = text.partition(" ")
        if scope is self._globals and (gate := self.gates.plain(name)):  # the short cut that most of a long file takes
            wires = [self._wires.get(operand.strip()) for operand in listed.split(",")]
            if None not in wires and len(wires) == len(set(wires)) == gate.wires:
                return gate.ops(*wires), name
        call = self.gates.parse_call(text)
        repeats = self.gates.broadcast(call, scope)
        if scope is self._globals and len(repeats) == 1:
            self._wires.update(zip(call.operands, repeats[0], strict=True))
        self._count(call.size * len(repeats) - 1)
        return joined(self.gates.expand(call, each, scope) for each in repeats), call.name

    def _operate(self, keyword: str, rest: str, text: str, scope: Scope) -> None:
        """What acts on qubits and is no gate."""
        if keyword == "measure":
            qubits, arrow, bits = rest.partition("->")
            self._measure(qubits, bits if arrow else None, scope)
        elif keyword == "reset":
            for wire in scope.members(rest):
                if self._kept:
                    self._kept.keep(plain("reset", [wire]))
                else:
                    self._program.reset(wire)
        elif keyword == "barrier" and self._kept:
            wires = dict.fromkeys(wire for operand in split_list(rest) for wire in scope.members(operand))
            self._kept.keep(plain("barrier", list(wires or range(len(self._program.is_ancilla)))))
        elif keyword in ("barrier", "delay", "nop"):
            if keyword == "delay":  # Qiskit writes delay(100) in OpenQASM 2.
                duration, rest = bracketed(rest, "(" if rest.startswith("(") else "[")
                if not _DURATION.fullmatch(duration or ""):
                    raise unreadable(text, "a delay")
            for operand in split_list(rest):
                scope.members(operand)
            self._program.drop(keyword)
        elif (found := _ASSIGNMENT.fullmatch(text)) and found[2] is not None:
            self._measure(found[2], found[1], scope)
        else:
            raise unreadable(text, "a gate or a measurement; variables keep their first value")

    def _measure(self, qubits: str, bits: str | None, scope: Scope) -> None:
        wires = scope.members(qubits.strip())
        if self._kept:
            self._kept.measure(wires, None if bits is None else scope.members(bits.strip(), "bit"))
            return
        outcomes = [self._program.measure(wire) for wire in wires]
        if bits is None:
            return
        try:
            places = scope.members(bits.strip(), "bit")
        except InputError:
            if not _BITS.fullmatch(bits.strip()):
                raise
            places = ()
        if len(places) < len(wires):
            self._program.note(f"{bits.strip()[:40]} is not declared with the bits that are measured into it")
            self._program.outcomes.clear()  # No condition may take an older outcome for this one.
        else:
            self._program.outcomes.update(zip(places, outcomes, strict=False))

    def _size_of(self, text: str, scope: Scope) -> int:
        return self._sizes.get(keyword_of(text)) or self.gates.size_of(text, scope)

    def _loop(self, statement: Statement, scope: Scope) -> None:
        limits.check_length(self._work + least_gates([statement], scope, self._size_of), "gates")
        loop = Loop.of(statement, scope)
        for inner in loop.scopes(scope):
            self._count(not loop.body)
            self._run(loop.body, inner)

    def _branch(self, statement: Statement, scope: Scope) -> bool | None:
        """Whether a branch was taken, or None if no `else` may follow."""
        condition, rest = bracketed(statement.text, "(")
        if condition is None:
            raise unreadable(f"if {statement.text}", "a condition in brackets")
        if any(isinstance(scope.names.get(name), Register) for name in re.findall(NAME, condition)):
            self._correct(condition, statement.governed(rest), scope)
            return None
        holds = bool(scope.integer(condition))
        body = statement.governed(rest, runs=holds)
        if holds:
            self._run(body, scope.inner())
        return None if keyword_of(rest) in ("if", "for") else holds

    def _otherwise(self, statement: Statement, scope: Scope, taken: bool | None) -> bool | None:
        if taken is None:
            raise InputError("'else' is read only after a constant condition, with any inner block in braces")
        is_chained = statement.keyword == "if"
        body = statement.governed(statement.text, runs=not taken)
        if taken:
            return True if is_chained else None
        if is_chained:
            return self._execute(statement, scope, None)
        self._run(body, scope.inner())
        return None

    def _correct(self, condition: str, body: Sequence[Statement], scope: Scope) -> None:
        if self._kept:
            self._run(self._kept.governed(condition, body, scope), scope.inner())
            return
        found = _BIT_TEST.fullmatch(condition)
        bits = scope.members(found[1].strip(), "bit") if found else ()
        if len(bits) != 1:
            raise InputError(
                f"the condition {condition[:40]!r} on measurements must test one bit against 1. {KEEP_THEM}"
            )
        for statement in body:
            self._lines.position = statement.position
            if statement.body is not None or statement.keyword in ("measure", "reset", "if", "for"):
                raise InputError(f"a condition on a measurement can guard only x, z, cx and cz. {KEEP_THEM}")
            self._program.correct(self._program.outcomes.get(bits[0]), self._apply(statement.text, scope)[0])

    def _call(self, name: str, text: str, scope: Scope) -> None:
        parameters, body = self._subroutines[name]
        listed, rest = bracketed(text, "(")
        arguments = split_list(listed or "")
        if listed is None or rest or len(arguments) != len(parameters):
            raise unreadable(f"{name}{text}", f"a call of {name[:40]} with its {len(parameters)} arguments")
        inner = self._globals.inner()
        for found, argument in zip(parameters, arguments, strict=True):
            kind, size, parameter = found.groups()
            if kind != "qubit":
                inner.bind(parameter, scope.constant(kind, size, argument))
            elif len(wires := scope.members(argument)) == inner.size(size):
                inner.bind(parameter, Register("qubit", wires))
            else:
                raise InputError(f"{argument[:40]} does not have the size of {found[0][:40]}")
        self._run(body, inner)
