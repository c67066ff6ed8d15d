"""OpenQASM's gate calls and definitions. Their size is known before they are expanded."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from thsynth import InputError, LimitError, limits
from thsynth.plugins.readers._circuits.arithmetic import Real
from thsynth.plugins.readers._circuits.cursor import count
from thsynth.plugins.readers._circuits.operators import KEEP_THEM
from thsynth.plugins.readers._circuits.ops import PI, Op, Ops, controlled, joined, moved, phase, power
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._circuits.qasm_loops import Loop, least_gates
from thsynth.plugins.readers._circuits.qasm_scope import Register, Scope
from thsynth.plugins.readers._circuits.qasm_syntax import DEEPEST, NAME, Statement, bracketed, split_list, unreadable
from thsynth.plugins.readers._circuits.standard import BRAKET, STANDARD, Standard, check_distinct, look_up

_HEAD = re.compile(rf"\s*({NAME})")
_SIGNATURE = re.compile(rf"(?:gate|opaque)\s+({NAME})\s*(?:\(([^()]*)\))?([^()]*)")
_MODIFIERS = ("inv", "pow", "ctrl", "negctrl")

_U = STANDARD["u"].ops
SPECIFIED = {
    "U": Standard(3, 1, lambda theta, phi, lam, a: phase(theta / 2) + _U(theta, phi, lam, a)),
    "u3": Standard(3, 1, lambda theta, phi, lam, a: phase(-(phi + lam) / 2) + _U(theta, phi, lam, a)),
    "u2": Standard(2, 1, lambda phi, lam, a: phase(-(phi + lam) / 2) + _U(PI / 2, phi, lam, a)),
}
"""The gates to which OpenQASM 3 and its stdgates.inc give another global phase than Qiskit does."""

SIMPLE = {name: look_up(name, 0) for name in ("x", "cx", "CX", "ccx", "h", "z", "cz", "ccz", "swap", "cswap")}
"""The gates that most of a long file consists of."""

IN_BOTH_VERSIONS = {"U", "u1", "u2", "u3", "id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz"}
IN_BOTH_VERSIONS |= {"CX", "cx", "cy", "cz", "ch", "crz", "ccx"}
_INCLUDED = {2: {"cu1", "cu3"}, 3: {"p", "phase", "sx", "swap", "cp", "cphase", "crx", "cry", "cswap", "cu"}}
"""The further gates of qelib1.inc and of stdgates.inc."""


@attrs.frozen(eq=False)
class Definition:
    parameters: list[str]
    qubits: list[str]
    body: list[tuple["Call", Scope]]
    """With its loops unrolled. Each scope holds their variables."""
    size: int
    depth: int

    @property
    def angles(self) -> int:
        return len(self.parameters)

    @property
    def wires(self) -> int:
        return len(self.qubits)


class Call(NamedTuple):
    name: str
    gate: Standard | Definition
    angles: list[str]
    operands: list[str]
    modifiers: list[tuple[str, str]]

    @property
    def size(self) -> int:
        return self.gate.size if isinstance(self.gate, Definition) else 1


class Gates:
    def __init__(self, program: Program, scope: Scope, as_specified: bool) -> None:
        self.disputed: set[str] = set()
        """The gates of SPECIFIED that were used."""
        self._program, self._globals, self._as_specified = program, scope, as_specified
        self._table = STANDARD if scope.version == 2 else STANDARD | BRAKET
        self._definitions: dict[str, Definition] = {}
        self.texts: dict[str, str] = {}
        """The definitions and opaque gates that need nothing else of the file, but for other gates."""
        self._taken = IN_BOTH_VERSIONS | _INCLUDED[scope.version]  # names that an output could not define again
        self._opaque: set[str] = set()
        self._expanded: dict[tuple[Definition, tuple[Real, ...]], Ops] = {}

    def declare_opaque(self, text: str) -> None:
        name, parameters, qubits = _signature(text)
        self._opaque.add(name)
        if self._program.keeps and not look_up(name, len(qubits), self._table):
            self.texts[name], angles = f"{text};", len(parameters)
            unknown = Standard(angles, len(qubits), lambda *given: [Op("opaque", given[angles:], angle=1.0)])
            self._table = self._table | {name: unknown}

    def define(self, text: str, statements: list[Statement]) -> None:
        name, parameters, qubits = _signature(text)
        check_distinct(name, [*parameters, *qubits], [*parameters, *qubits])
        start, scope = self._program.cursor.position, self._globals.inner(dict.fromkeys(parameters + qubits))
        least_gates(statements, scope, self.size_of)
        body = list(self._calls(statements, scope, name, qubits))
        self._program.cursor.position = start
        depth = 1 + max((call.gate.depth for call, _ in body if isinstance(call.gate, Definition)), default=0)
        if depth > DEEPEST:
            raise LimitError(f"gate definitions are nested past the limit of {DEEPEST}")
        new = Definition(parameters, qubits, body, max(1, sum(call.size for call, _ in body)), depth)
        old = self._definitions.setdefault(name, new)
        words = {word for call, _ in body for angle in call.angles for word in re.findall(NAME, angle)}
        is_flat = len(body) == len(statements) and not any(each.body for each in statements)
        if is_flat and name not in self._taken and not words & self._globals.names.keys():
            self.texts[name] = f"{text} {{ {' '.join(f'{each.text};' for each in statements)} }}"
        if old is not new and _spelling(old) != _spelling(new):  # Older exporters repeat a definition word for word.
            raise InputError(f"the gate {name[:40]} is defined twice")

    def _calls(
        self, block: list[Statement], scope: Scope, name: str, qubits: list[str]
    ) -> Iterator[tuple[Call, Scope]]:
        scope.poll()
        for statement in block:
            self._program.cursor.position = statement.position
            if statement.keyword == "for":
                loop = Loop.of(statement, scope)
                for inner in loop.scopes(scope):
                    yield from self._calls(loop.body, inner, name, qubits)
                continue
            if statement.body is not None:
                raise InputError(f"a gate definition holds only gates and loops, not {statement.text[:40]!r}")
            if statement.keyword == "barrier":
                self._program.drop("barrier")
                operands = split_list(statement.text.removeprefix("barrier"))
            else:
                call = self.parse_call(statement.text)
                check_distinct(call.name, operands := call.operands, operands)
                yield call, scope
            if unknown := set(operands).difference(qubits):
                raise unreadable(min(unknown), f"one of the qubits of the gate {name[:40]}")

    def size_of(self, text: str, scope: Scope) -> int:
        """The least gates of a call, which whole registers repeat."""
        call = self.parse_call(text)
        registers = (scope.names.get(operand) for operand in call.operands)
        return call.size * max((len(each.members) for each in registers if isinstance(each, Register)), default=1)

    def defines(self, name: str) -> bool:
        return name in self._definitions

    def plain(self, name: str) -> Standard | None:
        """The standard gate of this name, if it has no angles and the file says nothing of it."""
        gate = SIMPLE.get(name) or STANDARD.get(name)
        return None if not gate or gate.angles or name in self._definitions or name in self._opaque else gate

    def parse_call(self, text: str) -> Call:
        modifiers, rest = [], text
        while True:
            if not (head := _HEAD.match(rest)):
                raise unreadable(text, "a statement")
            name, (arguments, rest) = head[1], bracketed(rest[head.end() :], "(")
            if name not in _MODIFIERS or not rest.startswith("@"):
                break
            if (name == "inv" and arguments is not None) or (name == "pow" and arguments is None):
                raise unreadable(text, "a gate with modifiers")
            modifiers.append(("pow", "-1") if name == "inv" else (name, "1" if arguments is None else arguments))
            rest = rest[1:]
        operands = split_list(rest)
        gate = self._definitions.get(name) or self._standard(name, len(operands), bool(modifiers))
        return Call(name, gate, split_list(arguments) if arguments else [], operands, modifiers)

    def broadcast(self, call: Call, scope: Scope) -> list[list[int]]:
        """The wires of each gate that a call on whole registers stands for."""
        operands = [scope.members(operand) for operand in call.operands]
        sizes = {len(at) for at in operands} - {1} or {1}
        if len(sizes) > 1:
            raise InputError("the registers in one gate must have the same size")
        limits.check_length(call.size * max(sizes), "gates")
        return [[at[index % len(at)] for at in operands] for index in range(sizes.pop())]

    def calls_in(self, gate: Definition, angles: tuple[Real, ...]) -> Iterator[tuple[Call, list[int], Scope]]:
        """Each with the places of its operands among the gate's qubits."""
        given = dict(zip(gate.parameters, angles, strict=True))
        places = {name: place for place, name in enumerate(gate.qubits)}
        for call, outer in gate.body:
            # A parameter is None there, unless a loop's variable hides it.
            scope = outer.inner({name: value for name, value in given.items() if outer.names[name] is None})
            yield call, [places[name] for name in call.operands], scope

    def expand(self, call: Call, wires: Sequence[int], scope: Scope) -> Ops:
        self._program.cursor.poll()
        limits.check_length(call.size, "gates")
        check_distinct(call.name, wires, call.operands)
        signs, exponents = self._modifiers(call, scope)
        gate, controls, targets = call.gate, wires[: len(signs)], wires[len(signs) :]
        if call.name == "gphase" and isinstance(gate, Standard):
            targets = []  # It may name the qubits that it is global to.
        if (len(call.angles), len(controls) + len(targets)) != (gate.angles, len(signs) + gate.wires):
            raise InputError(
                f"{call.name[:40]} takes {count(gate.angles, 'angle')} and {count(gate.wires + len(signs), 'qubit')}, "
                f"not {len(call.angles)} and {len(wires)}"
            )
        angles = tuple(map(scope.real, call.angles))
        if isinstance(gate, Definition):
            ops = moved(self._body(gate, angles), targets)
        else:
            ops = self._program.standard(gate, list(map(self._program.angle, angles)), targets)
        for exponent in reversed(exponents):
            ops = power(ops, exponent)
        return controlled(ops, controls, signs)

    def _standard(self, name: str, wires: int, modified: bool) -> Standard:
        # With modifiers, the operands do not tell how many controls the likes of mcx have.
        gate = None if modified and name.startswith("mc") else look_up(name, wires, self._table)
        if gate is None:
            fault = f"is opaque, so its matrix is unknown. {KEEP_THEM}" if name in self._opaque else "is not defined"
            raise InputError(f"the gate {name[:40]!r} {fault}")
        self._taken.add(name)
        if name in self._opaque and name not in self.texts:
            self._program.note(f"took the opaque gate {name[:40]} as the standard gate of that name")
        if name in SPECIFIED and self._globals.version == 3:
            self.disputed.add(name)
            return SPECIFIED[name] if self._as_specified else gate
        return gate

    def _modifiers(self, call: Call, scope: Scope) -> tuple[list[bool], list[float]]:
        """For each leading operand whether it must be 1, and the powers from the outermost."""
        signs: list[bool] = []
        exponents = []
        for kind, argument in call.modifiers:
            if kind == "pow":
                exponents.append(scope.real(argument).value)
            elif 0 < (number := scope.integer(argument)) <= len(call.operands) - len(signs):
                signs += [kind == "ctrl"] * number
            else:
                raise InputError(f"{kind}({argument[:20]}) does not fit {count(len(call.operands), 'qubit')}")
        return signs, exponents

    def _body(self, gate: Definition, angles: tuple[Real, ...]) -> Ops:
        """On the wires from 0."""
        if (gate, angles) not in self._expanded:
            ops = joined(self.expand(*each) for each in self.calls_in(gate, angles))
            self._expanded[gate, angles] = self._program.simplified(ops, gate.wires)
        return self._expanded[gate, angles]


def _signature(text: str) -> tuple[str, list[str], list[str]]:
    if found := _SIGNATURE.fullmatch(text):
        parameters, qubits = split_list(found[2] or ""), split_list(found[3])
        if all(re.fullmatch(NAME, name) for name in parameters + qubits):
            return found[1], parameters, qubits
    raise unreadable(text, "the head of a gate")


def _spelling(gate: Definition) -> object:
    return gate.parameters, gate.qubits, [(call.name, *call[2:], scope.names.maps[:-1]) for call, scope in gate.body]
