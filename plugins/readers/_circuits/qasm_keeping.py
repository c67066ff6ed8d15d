"""Under --keep-other-gates: the statements of OpenQASM that stay, as they were written."""

import re
from collections.abc import Iterator, Mapping, Sequence

from thsynth import InputError, OtherGate
from thsynth.plugins.readers._circuits import keeping
from thsynth.plugins.readers._circuits.ops import is_wholly_real
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._circuits.qasm_gates import IN_BOTH_VERSIONS, Call, Definition, Gates
from thsynth.plugins.readers._circuits.qasm_scope import Register, Scope
from thsynth.plugins.readers._circuits.qasm_syntax import NAME, Statement

_PLAIN_ANGLE = re.compile(r"-?(?:[\d.]+(?:e-?\d+)?|(?:[\d.]+ ?\* ?)?pi(?: ?[/*] ?-?[\d.]+)?)")
_TEST = re.compile(rf"\s*(!?)\s*({NAME}\s*(?:\[[^\]]*\])?)\s*(?:==\s*(\w+)\s*)?")


class Kept:
    def __init__(self, program: Program, gates: Gates, scope: Scope) -> None:
        self._program, self._gates, self._globals = program, gates, scope
        self._bits: dict[int, tuple[str, int, int]] = {}  # register, index and size
        self._declared: set[str] = set()
        self._conditions: Mapping[int, str] | None = None

    def apply(self, text: str, scope: Scope) -> None:
        call = self._gates.parse_call(text)
        for wires in self._gates.broadcast(call, scope):
            self._add(call, wires, scope)

    def declare_bits(self) -> None:
        for name, register in self._globals.names.items():
            if isinstance(register, Register) and register.kind == "bit" and name not in self._declared:
                self._declared.add(name)
                if register.members and register.members[0] not in self._bits:  # or it is an alias
                    size = len(register.members)
                    self._bits |= {bit: (name, index, size) for index, bit in enumerate(register.members)}
                    self._program.keep(keeping.declaration(name, size))

    def measure(self, wires: Sequence[int], bits: Sequence[int] | None) -> None:
        if bits is not None and len(bits) != len(wires):
            raise InputError(f"{len(wires)} qubits are measured into {len(bits)} bits")
        for place, wire in enumerate(wires):
            self.keep(keeping.measurement(wire, None if bits is None else "{}[{}]".format(*self._bit(bits[place]))))

    def keep(self, other: OtherGate) -> None:
        self._program.keep(other if self._conditions is None else keeping.conditional(other, self._conditions))

    def governed(self, condition: str, body: Sequence[Statement], scope: Scope) -> Iterator[Statement]:
        """The statements, during which all that is kept gets the condition."""
        measures = any(re.search(r"\bmeasure\b", statement.text) for statement in body)
        if self._conditions is not None or (measures and len(body) > 1):
            raise InputError("a condition that is kept can hold no other condition, and a measurement only by itself")
        self._conditions = self._spelled(condition, scope)
        yield from body
        self._conditions = None

    def _spelled(self, condition: str, scope: Scope) -> dict[int, str]:
        found = _TEST.fullmatch(condition)
        bits = scope.members(found[2].strip(), "bit") if found and not (found[1] and found[3]) else ()
        if found and bits:
            value = scope.integer(found[3]) if found[3] else int(not found[1])
            name, index, size = self._bit(bits[0])
            if list(bits) == list(range(bits[0] - index, bits[0] - index + size)) and (found[3] or size == 1):
                return dict.fromkeys(keeping.VERSIONS, f"{name} == {value}")
            if len(bits) == 1 and value in (0, 1):
                return {3: f"{'!' * (not value)}{name}[{index}]"}
        raise InputError(
            f"the condition {condition[:40]!r} is kept only if it tests a bit, or a register against a number"
        )

    def _bit(self, bit: int) -> tuple[str, int, int]:
        if bit not in self._bits:
            raise InputError("a bit that is measured into or tested is kept only if it is declared outside every block")
        return self._bits[bit]

    def _add(self, call: Call, wires: Sequence[int], scope: Scope) -> None:
        gate, ops = call.gate, self._gates.expand(call, wires, scope)
        if self._conditions is None and (not wires or is_wholly_real(ops)):
            self._program.add(ops, call.name)
        elif isinstance(gate, Definition) and not call.modifiers and any(len(op.wires) > 2 for op in ops):
            for inner, places, names in self._gates.calls_in(gate, tuple(map(scope.real, call.angles))):
                self._add(inner, [wires[place] for place in places], names)
        elif wires:
            other = keeping.from_ops(call.name, ops, wires, self._texts(call, len(wires), scope))
            if self._conditions is None and all(op.kind != "opaque" for op in ops):
                self._program.add(ops, call.name, other)
            else:
                self.keep(other)

    def _texts(self, call: Call, wires: int, scope: Scope) -> dict[int, str]:
        versions = [scope.version] if self._can_write(call) else []
        if call.name in IN_BOTH_VERSIONS and not call.modifiers and not self._gates.defines(call.name):
            versions = list(keeping.VERSIONS)
        angles = [text if _PLAIN_ANGLE.fullmatch(text) else repr(scope.real(text).value) for text in call.angles]
        head = "".join(f"{kind}({scope.real(text).value:.17g}) @ " for kind, text in call.modifiers)
        head += call.name + f"({', '.join(angles)})" * bool(angles)
        return dict.fromkeys(versions, f"{head} {keeping.operands(range(wires))};")

    def _can_write(self, call: Call) -> bool:
        """Whether the output knows the gate. It gets the definitions that this takes."""
        if not (text := self._gates.texts.get(call.name)):
            return not isinstance(call.gate, Definition) and (call.name.islower() or call.name in ("U", "CX"))
        if call.name not in self._declared:
            body = call.gate.body if isinstance(call.gate, Definition) else []
            if not all(self._can_write(inner) for inner, _ in body):
                return False
            self._declared.add(call.name)
            escaped = text.replace("{", "{{").replace("}", "}}")
            qasm = dict.fromkeys(keeping.VERSIONS, "") | {self._globals.version: escaped}
            self._program.keep(OtherGate(call.name, (), qasm=qasm))
        return True
