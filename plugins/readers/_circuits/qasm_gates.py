"""OpenQASM's gate calls and definitions. Their size is known before they are expanded."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from thsynth import InputError, LimitError
from thsynth._values import limits
from thsynth._values.wording import count
from thsynth.plugins.readers._circuits.program import Program, check_distinct
from thsynth.plugins.readers._circuits.steps import STANDARD, Steps, controlled, inverse
from thsynth.plugins.readers._expressions import scalar
from thsynth.plugins.readers._numbers import PI, Number

NAME = r"[^\W\d]\w*+"
_DEEPEST = 100
_MODIFIER = re.compile(r"\s*(inv|ctrl|negctrl|pow)\s*(?:\(([^()@]*)\))?\s*@")
_CALL = re.compile(rf"\s*({NAME})\s*(?:\((.*)\))?([^()]*)", re.DOTALL)
_CONSTANTS = {"tau": PI.times(Number.rational(2)), "τ": PI.times(Number.rational(2))}


class Call(NamedTuple):
    name: str
    angles: list[str]
    operands: list[str]
    controls: list[bool]
    """From the modifiers: for each leading operand, whether it must be 1."""
    power: int
    definition: "Definition | None"
    """None for a standard gate."""

    @property
    def size(self) -> int:
        return max(1, abs(self.power)) * (self.definition.size if self.definition else 1)


class Definition(NamedTuple):
    angles: list[str]
    wires: list[str]
    body: list[Call]
    size: int
    depth: int


class Gates:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._definitions: dict[str, Definition] = {}

    def define(self, name: str, angles: list[str], wires: list[str], body: list[Call]) -> None:
        if name in self._definitions:
            raise InputError(f"the gate {name} is defined twice")
        check_distinct([wires.index(wire) for wire in wires])
        if unknown := {operand for call in body for operand in call.operands}.difference(wires):
            raise InputError(f"the gate {name} uses {min(unknown)[:40]!r}, which is not among its qubits")
        depth = 1 + max((call.definition.depth for call in body if call.definition), default=0)
        if depth > _DEEPEST:
            raise LimitError(f"gate definitions are nested past the limit of {_DEEPEST}")
        self._definitions[name] = Definition(angles, wires, body, max(1, sum(call.size for call in body)), depth)

    def parse_call(self, text: str) -> Call:
        controls: list[bool] = []
        power, position = 1, 0
        while modifier := _MODIFIER.match(text, position):
            kind, argument, position = modifier[1], scalar(modifier[2] or "1").integer(), modifier.end()
            if argument is None or (kind != "pow" and not 0 < argument <= limits.MAX_WIRES):
                raise InputError(f"the modifier {kind} takes a whole number here, not {modifier[2][:20]!r}")
            if kind in ("ctrl", "negctrl"):
                controls += [kind == "ctrl"] * argument
            else:
                power *= argument if kind == "pow" else -1
                limits.check_length(abs(power), "gates")
        found = _CALL.fullmatch(text, position)
        if not found:
            raise InputError(f"cannot read {text.strip()[:60]!r}")
        name, definition = found[1], self._definitions.get(found[1])
        call = Call(name, split_list(found[2] or ""), split_list(found[3]), controls, power, definition)
        if definition is None and name not in STANDARD:
            raise InputError(f"the gate {name[:40]!r} is not defined")
        angles, wires = (len(definition.angles), len(definition.wires)) if definition else STANDARD[name][:2]
        if (len(call.angles), len(call.operands)) != (angles, wires + len(controls)):
            raise InputError(
                f"{name} takes {count(angles, 'angle')} and {count(wires + len(controls), 'qubit')}, "
                f"not {len(call.angles)} and {len(call.operands)}"
            )
        return call

    def expand(self, call: Call, wires: Sequence[int], scope: Mapping[str, Number] = _CONSTANTS) -> Steps:
        limits.check_length(call.size, "gates")
        check_distinct(wires)
        angles = [scalar(text, scope) for text in call.angles]
        controls, targets = wires[: len(call.controls)], wires[len(call.controls) :]
        if definition := call.definition:
            inner = _CONSTANTS | dict(zip(definition.angles, angles, strict=True))
            places = dict(zip(definition.wires, targets, strict=True))
            known: dict[str, Steps] = {}
            steps: Steps = []
            for each in definition.body:
                if (key := repr(each[:5])) not in known:
                    known[key] = self.expand(each, [places[name] for name in each.operands], inner)
                steps += known[key]
                limits.check_length(len(steps), "gates")
        else:
            steps = STANDARD[call.name].steps(*map(self._program.angle, angles), *targets)
        negative = [wire for wire, positive in zip(controls, call.controls, strict=True) if not positive]
        steps = controlled(inverse(steps) if call.power < 0 else steps, controls, negative)
        limits.check_length(len(steps) * abs(call.power), "gates")
        return steps * abs(call.power)


def split_list(text: str) -> list[str]:
    """Split at the commas outside brackets."""
    parts, depth, start = [], 0, 0
    for found in re.finditer(r"[(),]", text):
        depth += {"(": 1, ")": -1, ",": 0}[found[0]]
        if found[0] == "," and not depth:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    last = text[start:].strip()
    return [*parts, last] if last else parts
