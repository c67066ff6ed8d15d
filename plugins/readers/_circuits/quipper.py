"""Quipper's ASCII format: a main circuit, and then the subroutines that it calls."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import attrs

from thsynth import InputError, Reading, Source
from thsynth.plugins.readers._circuits import arithmetic
from thsynth.plugins.readers._circuits.cursor import Lines, check_expansion, count
from thsynth.plugins.readers._circuits.ops import Ops, controlled, gathered, inverse, phase, x
from thsynth.plugins.readers._circuits.program import Measurement, Program
from thsynth.plugins.readers._circuits.quipper_syntax import GATES, Operation, box, is_comment, operation, typed_wires
from thsynth.plugins.readers._circuits.standard import STANDARD, check_distinct

_ROTATIONS = {f"exp(-i%{axis})": f"r{axis.lower()}" for axis in "XYZ"}
_GATE_KINDS = ("QGate", "QRot", "GPhase")
_UNDOING = {"QInit": "QTerm", "QTerm": "QInit"}


class _Subroutine(NamedTuple):
    inputs: list[str]
    body: list[tuple[int, Operation]]
    outputs: list[str]


@attrs.define
class _Scope:
    """What the labels of the main circuit or of one call stand for, and the controls on that call."""

    wires: dict[str, int]
    controls: list[tuple[int, bool]] = attrs.Factory(list)
    is_call: bool = False
    bits: dict[str, Measurement | None] = attrs.Factory(dict)
    """The classical wires. None is one that holds 0."""

    def wire(self, label: str) -> int:
        if label in self.bits:
            raise InputError(f"a gate follows a measurement of wire {label[:20]}, so the circuit is not one matrix")
        if label not in self.wires:
            raise InputError(f"wire {label[:20]} is neither an input nor initialised")
        return self.wires[label]

    def check_free(self, label: str) -> None:
        if label in self.wires or label in self.bits:
            raise InputError(f"wire {label[:20]} is already in use")


def parse(source: Source) -> Reading:
    reader = _Quipper(source)
    with reader.lines.numbered():
        reader.read()
    return reader.program.reading()


class _Quipper:
    def __init__(self, source: Source) -> None:
        self.lines = Lines(source.plain_text, source.poll)
        self.program = Program(self.lines, source)
        self._subroutines: dict[str, _Subroutine] = {}
        self._spare: list[int] = []

    def read(self) -> None:
        text = self.lines.text
        ends = [found.start() for found in re.finditer(r"(?m)^[ \t]*Subroutine:", text)] + [len(text)]
        for start, end in itertools.pairwise(ends):
            self._define(self._statements(start, end))

        def calls(name: str | None) -> list[tuple[str | None, int]]:
            if name is None:
                body = [operation(line) for line in self._statements(0, ends[0]) if line.startswith("Subroutine")]
            else:
                body = [each for _, each in self._subroutines[name].body] if name in self._subroutines else []
            return [(each.name, int(each.number or 1)) if each.kind == "Subroutine" else (None, 1) for each in body]

        if self._subroutines:
            check_expansion(calls)
        statements = self._statements(0, ends[0])
        inputs = self._inputs(next(statements, ""))
        scope = _Scope(dict(zip(inputs, self.program.declare(len(inputs)), strict=True)))
        known: dict[str, tuple[Ops, str]] = {}
        for line in statements:
            if line in known:
                self.program.add(*known[line])
            elif line.startswith("Outputs:"):
                self._finish(scope, inputs, typed_wires(line))
                return _check_ended(statements)
            elif (done := self._execute(operation(line), scope)) is None:
                known.clear()  # A label may now mean another wire.
            else:
                known[line] = done
        raise _cut_short()

    def _statements(self, start: int, end: int) -> Iterator[str]:
        return (line for line in self.lines.between(start, end) if not is_comment(line))

    def _inputs(self, line: str) -> list[str]:
        if not line.startswith("Inputs:"):
            raise InputError(f"{line[:40]!r} stands where the Inputs line should")
        wires = typed_wires(line)
        if "C" in wires.values():
            raise InputError("a classical input wire makes this no matrix")
        return list(wires)

    def _define(self, statements: Iterator[str]) -> None:
        name, shape = next(statements).partition(":")[2], ""
        while (line := next(statements, "")).startswith(("Shape:", "Controllable:")):
            shape = line.partition(":")[2] if line.startswith("Shape:") else shape
        if (name := box(name, shape)) in self._subroutines:
            raise InputError(f"the subroutine {name[:40]!r} is defined twice")
        inputs = self._inputs(line)
        body: list[tuple[int, Operation]] = []
        for line in statements:
            if line.startswith("Outputs:"):
                self._subroutines[name] = _Subroutine(inputs, body, list(typed_wires(line)))
                return _check_ended(statements)
            body.append((self.lines.position, operation(line)))
        raise _cut_short()

    def _finish(self, scope: _Scope, inputs: list[str], outputs: dict[str, str]) -> None:
        if unknown := [label for label in outputs if label not in scope.wires and label not in scope.bits]:
            raise InputError(f"the output wire {unknown[0][:20]} is neither an input nor initialised")
        data = {label: wire for label, wire in scope.wires.items() if wire < len(inputs)}
        if missing := [label for label in scope.wires if label not in outputs]:
            raise InputError(f"wire {missing[0][:20]} is missing from the outputs")
        if fresh := [label for label in scope.wires if label not in data and label not in scope.bits]:
            raise InputError(
                f"the output wire {fresh[0][:20]} is no input, so this prepares a state or an isometry, which is not "
                "read as a circuit. If that wire ends at 0, give it a QTerm0"
            )
        labels = [label for label in outputs if label in data]
        wires = [data[label] for label in labels]
        if labels == inputs:  # A subroutine may have handed its wires back under each other's labels.
            self.program.add(gathered(wires, sorted(wires)), "swap")
        elif wires != sorted(wires):
            raise InputError("the outputs are in another order than the inputs, which may or may not mean a swap")

    def _execute(self, each: Operation, scope: _Scope) -> tuple[Ops, str] | None:
        """The ops and the name, if this is a plain gate."""
        self.lines.poll()
        labels = [label for label, _ in each.controls] + each.wires
        check_distinct(each.name or each.kind, labels, labels)
        if each.kind in _GATE_KINDS:
            return self._apply(each, scope)
        if each.kind == "Subroutine":
            self._call(each, scope)
        elif len(each.wires) != 1 or (each.controls and each.kind != "CNot"):
            raise InputError(f"{each.kind[:20]} is read only on one wire, with no controls")
        elif each.kind in ("QInit", "QTerm", "QDiscard"):
            self._ancilla(each, each.wires[0], scope)
        elif scope.is_call:
            raise InputError(f"{each.kind[:20]} is not read in a subroutine")
        else:
            self._classical(each, each.wires[0], scope)
        return None

    def _apply(self, each: Operation, scope: _Scope) -> tuple[Ops, str] | None:
        ops = self._ops(each, [scope.wire(label) for label in each.wires])
        conditions = [(label, sign) for label, sign in each.controls if label in scope.bits]
        controls = [(scope.wire(label), sign) for label, sign in each.controls if label not in scope.bits]
        controls += [] if each.fixed else scope.controls
        wires, signs = [wire for wire, _ in controls], [sign for _, sign in controls]
        ops = controlled(inverse(ops) if each.inverted else ops, wires, signs)
        if not conditions:
            self.program.add(ops, each.name or each.kind)
            return ops, each.name or each.kind
        if len(conditions) > 1 or not conditions[0][1]:
            raise InputError("a condition on measurements must test one wire against 1")
        self.program.correct(scope.bits[conditions[0][0]], ops)
        return None

    def _ops(self, each: Operation, wires: list[int]) -> Ops:
        if each.kind == "QGate" and not each.number:
            if each.name == "multinot":
                return [op for wire in wires for op in x(wire)]
            if each.name in GATES and GATES[each.name].wires == len(wires):
                return GATES[each.name].ops(*wires)
        elif each.kind == "GPhase":
            value, error = arithmetic.real(each.number)
            return phase(self.program.angle(arithmetic.Real(math.pi * value, math.pi * error)))
        elif each.kind == "QRot" and len(wires) == 1:
            if each.name in _ROTATIONS:
                angle = self.program.angle(arithmetic.real(f"2*({each.number})"))
                return self.program.standard(STANDARD[_ROTATIONS[each.name]], [angle], wires)
            if each.name == "R(2pi/%)":
                return phase(self.program.angle(arithmetic.real(f"2*pi/({each.number})")._replace(error=0)), *wires)
        known = ", ".join([*GATES, "multinot", *_ROTATIONS, "R(2pi/%)"])
        raise InputError(f"the gate {each.name[:40]!r} on {count(len(wires), 'wire')} is not known. Known: {known}")

    def _ancilla(self, each: Operation, label: str, scope: _Scope) -> None:
        if bool(each.number) == (each.kind == "QDiscard"):
            raise InputError("a wire starts with QInit0 or QInit1, and ends with QTerm0, QTerm1 or QDiscard")
        if each.kind == "QInit":
            scope.check_free(label)
            scope.wires[label] = self._spare.pop() if self._spare else self.program.declare(1, ancillas=True)[0]
        if not self.program.is_ancilla[wire := scope.wire(label)]:
            raise InputError(f"the input wire {label[:20]} is terminated, so the circuit is not a square matrix")
        if each.number == "1":
            self.program.add(x(wire), each.kind)
        if each.kind != "QInit":
            self.program.claim_zero(wire)
            self._spare.append(scope.wires.pop(label))

    def _classical(self, each: Operation, label: str, scope: _Scope) -> None:
        """A measured wire is classical until QPrep. Its outcome can be copied to a new classical wire."""
        kind, bits = each.kind + each.number, scope.bits
        source, is_positive = each.controls[0] if len(each.controls) == 1 else ("", False)
        if kind == "QMeas":
            bits[label] = self.program.measure(scope.wire(label))
        elif kind == "CInit0":
            scope.check_free(label)
            bits[label] = None
        elif kind == "CNot" and is_positive and source in bits and label in bits and bits[label] is None:
            bits[label] = bits[source]
        elif kind == "QPrep" and label in bits and label in scope.wires:
            del bits[label]
        elif kind == "CDiscard" and label in bits:
            del bits[label]
            wire = scope.wires.pop(label, None)
            if wire is not None and not self.program.is_final(wire):
                self.program.reset(wire)
                self._spare.append(wire)
        else:
            raise InputError(f"{kind[:20]} is not read here: a classical wire only carries the outcome of a QMeas")

    def _call(self, call: Operation, scope: _Scope) -> None:
        if call.name not in self._subroutines:
            raise InputError(f"the subroutine {call.name[:40]!r} is not defined; the file may be cut short")
        inputs, body, outputs = self._subroutines[call.name]
        if call.inverted:
            inputs, body, outputs = outputs, [(place, _undone(each)) for place, each in reversed(body)], inputs
        repeats, position = int(call.number or 1), self.lines.position
        fits = (len(inputs), len(outputs)) == (len(call.wires), len(call.outputs))
        if not fits or (repeats != 1 and len(inputs) != len(outputs)):
            raise InputError(f"the subroutine {call.name[:40]!r} takes {len(inputs)} wires and gives {len(outputs)}")
        controls = [(scope.wire(label), sign) for label, sign in call.controls] + ([] if call.fixed else scope.controls)
        wires = [scope.wire(label) for label in call.wires]
        for _ in range(repeats):
            self.lines.poll()
            inner = _Scope(dict(zip(inputs, wires, strict=True)), controls, is_call=True)
            for self.lines.position, each in body:
                self._execute(each, inner)
            self.lines.position = position
            if inner.wires.keys() != set(outputs):
                raise InputError(f"the Outputs of the subroutine {call.name[:40]!r} are not the wires that it leaves")
            wires = [inner.wires[label] for label in outputs]
        pairs = zip(call.outputs, wires, strict=True)
        if controls and any(scope.wires.get(label, wire) != wire for label, wire in pairs):
            raise InputError(f"the subroutine {call.name[:40]!r} reorders its wires, so it takes no controls")
        for label in call.wires:
            del scope.wires[label]
        for label, wire in zip(call.outputs, wires, strict=True):
            scope.check_free(label)
            scope.wires[label] = wire


def _undone(each: Operation) -> Operation:
    if each.kind in _UNDOING:
        return each._replace(kind=_UNDOING[each.kind])
    if each.kind == "Subroutine":
        return each._replace(inverted=not each.inverted, wires=each.outputs, outputs=each.wires)
    if each.kind not in _GATE_KINDS:
        raise InputError(f"a subroutine with {each.kind[:20]} has no inverse")
    return each._replace(inverted=not each.inverted)


def _check_ended(statements: Iterator[str]) -> None:
    for line in statements:
        raise InputError(f"{line[:40]!r} stands after the Outputs line")


def _cut_short() -> InputError:
    return InputError("a circuit ends without its Outputs line; the file may be cut short")
