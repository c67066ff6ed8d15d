"""OpenQASM 2 and 3. A measured wire has a classical bit of its own, named after the wire's number."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from thsynth import Circuit, Gate, InputError, OtherGate
from thsynth.plugins.backends._lines import by_code, measured_wires, render
from thsynth.plugins.backends._names import Naming, Registers, distinct, identifier, in_quotes

_A, _B, _C = "{q[0]}", "{q[1]}", "{q[2]}"
_UNITARY = {"x": f"x {_A};", "cx": f"cx {_A}, {_B};", "ccx": f"ccx {_A}, {_B}, {_C};"}
_UNITARY |= {"h": f"h {_A};", "k": f"k {_A}, {_B};"}
_CORRECTIONS = {"if_x": f"x {_B};", "if_z": f"z {_B};", "if_cx": f"cx {_B}, {_C};", "if_cz": f"cz {_B}, {_C};"}
_ON_A_BIT = [Gate.NAMES.index(name) for name in ("bit_x", "bit_reset", "when")]

# The words of both versions, and the gates of their libraries, as Qiskit and Cirq extend them.
_RESERVED = """
    angle arccos arcsin arctan acos asin atan array barrier bit bool box break c3sqrtx c3x c4x cal case ccx ccz ceiling
    ch complex const continue cos cp cphase creg crx cry crz cs csdg cswap csx ctrl cu cu1 cu2 cu3 cx cy cz dcx def
    default defcal defcalgrammar delay duration durationof ecr else end euler exp extern false float floor for gate
    gphase h id if im imag in include input int inv iswap k let ln log measure mod mutable negctrl nop opaque output p
    phase pi popcount pow pragma qreg qubit r rc3x rccx readonly real reset return rotl rotr rx rxx ry ryy rz rzx rzz s
    sdg sin sizeof sqrt stretch swap switch sx sxdg t tan tau tdg true u u0 u1 u2 u3 uint void while x y z CX U OPENQASM
"""


class _Segment(NamedTuple):
    """Wires that follow each other, here and in their register, from its index `start`. None is no register."""

    name: str | None
    start: int
    size: int


class Qasm2(Naming):
    name = "qasm2"
    suffixes: tuple[str, ...] = (".qasm", ".qasm2")
    measurement = True

    _version = 2
    _header = 'OPENQASM 2.0;\ninclude "qelib1.inc";'
    _first_letters = "a-z"
    _register = "qreg {name}[{size}];"
    _outcome = "creg {name}[1];"
    _statements: Mapping[str, str] = {
        **_UNITARY,
        "measure": f"measure {_A} -> {{m[0]}}[0];",
        **{name: f"if({{m[0]}}==1) {gate}" for name, gate in _CORRECTIONS.items()},
    }

    def emit_under(self, circuit: Circuit, *, registers: bool, measure: bool, others: Sequence[OtherGate]) -> str:
        if not others:  # A subclass may have its own `emit`.
            return super().emit_under(circuit, registers=registers, measure=measure, others=others)
        return self._text(circuit, circuit.signature.registers if registers else (), others)

    def _text(self, circuit: Circuit, registers: Registers, others: Sequence[OtherGate] = ()) -> str:
        declared, placed = ([other for other in others if bool(other.wires) == is_gate] for is_gate in (False, True))
        outcomes, bits, theirs = measured_wires(circuit), _used_bits(circuit), [other.name for other in declared]
        outcome_names = dict(zip(outcomes, distinct([f"m{wire}" for wire in outcomes], theirs), strict=True))
        taken = [*_RESERVED.split(), *theirs, *outcome_names.values(), *(f"b{bit}" for bit in bits)]
        declarations, qubits = self._declarations(circuit.qubits, circuit.ancillas, registers, taken)
        declarations += filter(None, (self._kept(other, qubits) for other in declared))
        declarations += (self._outcome.format(name=name) for name in outcome_names.values())
        inputs = set(circuit.signature.bits)
        declarations += (f"input bit b{bit};" if bit in inputs else f"bit b{bit} = 0;" for bit in bits)

        end = "\0" if placed else "\n"  # A gate may take several lines, so this tells where the others can stand.
        templates = {code: text + end for code, text in by_code(self._statements, circuit, self.name).items()}
        names = [outcome_names.get(wire) for wire in range(circuit.width if outcomes else 0)]
        body = render(templates, circuit.codes, circuit.operands, q=qubits, m=names, n=range(circuit.bits))
        if placed:
            ours, gates = iter("".join(body).split(end)), OtherGate.among(circuit, placed)
            body = (f"{next(ours) if isinstance(each, Gate) else self._kept(each, qubits)}\n" for each in gates)
        return "".join(["\n".join([self._header, *self._preamble(circuit), *declarations, ""]), *body])

    def _kept(self, other: OtherGate, qubits: Sequence[str]) -> str:
        if self._version not in other.qasm:
            advice = "".join(f". Choose -f qasm{version}" for version in other.qasm)
            raise InputError(f"OpenQASM {self._version} cannot hold the {other.name[:40]!r} that is kept{advice}")
        return other.qasm[self._version].format(*[qubits[wire] for wire in other.wires])

    def _preamble(self, circuit: Circuit) -> list[str]:
        return ["gate k a, b { h a; h b; }"] if "k" in circuit.counts() else []

    def _declarations(
        self, data: int, ancillas: int, registers: Registers, taken: list[str]
    ) -> tuple[list[str], list[str]]:
        """The lines that declare the wires, in their order, and the name of each wire."""
        sizes = {name: len(wires) for name, wires in registers}
        segments = [*_segments(data, registers), *[_Segment(None, 0, ancillas)] * bool(ancillas)]
        wanted = ["q" if each.name is None else identifier(each.name, self._first_letters) for each in segments]
        if ancillas:
            wanted[-1] = "anc"
        elif sorted(wanted) == ["anc", "q"]:  # A reader would take that data for ancillas.
            taken = [*taken, "anc"]
        # Legal names choose first, and so stay.
        order = sorted(range(len(segments)), key=lambda place: wanted[place] != segments[place].name)
        names = dict(zip(order, distinct([wanted[place] for place in order], taken), strict=True))
        lines, qubits = list[str](), list[str]()
        for place, segment in enumerate(segments):
            line = self._register.format(name=names[place], size=segment.size)
            if segment.name is not None and (names[place], segment.size) != (segment.name, sizes[segment.name]):
                part = f", from its qubit {segment.start} on" * (segment.size < sizes[segment.name])
                line += f"  // the register {in_quotes(segment.name)}{part}"
            lines.append(line)
            qubits += (f"{names[place]}[{index}]" for index in range(segment.size))
        lines += (f"// the register {in_quotes(name)} is empty" for name, size in sizes.items() if not size)
        return lines, qubits


def _segments(qubits: int, registers: Registers) -> list[_Segment]:
    """Declarations set the order of the wires, so a register whose wires do not follow each other is cut."""
    places = {wire: (name, index) for name, wires in registers for index, wire in enumerate(wires)}
    if not places:
        return [_Segment(None, 0, qubits)]
    segments: list[_Segment] = []
    for wire in range(qubits):
        name, index = places.get(wire, (None, wire))
        if segments and (segments[-1].name, segments[-1].start + segments[-1].size) == (name, index):
            segments[-1] = segments[-1]._replace(size=segments[-1].size + 1)
        else:
            segments.append(_Segment(name, index, 1))
    return segments


def _used_bits(circuit: Circuit) -> list[int]:
    if not circuit.bits:
        return []
    stored = circuit.operands[circuit.codes == Gate.NAMES.index("store"), 1]
    others = circuit.operands[np.isin(circuit.codes, _ON_A_BIT), 0]
    return sorted({*np.union1d(stored, others).tolist(), *circuit.signature.bits})


class Qasm3(Qasm2):
    name = "qasm3"
    suffixes = (".qasm3",)
    classical_control = True

    _version = 3
    _header = 'OPENQASM 3.0;\ninclude "stdgates.inc";'
    _first_letters = "A-Za-z_"
    _register = "qubit[{size}] {name};"
    _outcome = "bit[1] {name};"
    _statements: Mapping[str, str] = {
        **_UNITARY,
        "measure": f"{{m[0]}}[0] = measure {_A};",
        **{name: f"if ({{m[0]}} == 1) {gate}" for name, gate in _CORRECTIONS.items()},
        "store": "b{n[1]} = {m[0]}[0];",
        "bit_x": "b{n[0]} = ~b{n[0]};",
        "bit_reset": "b{n[0]} = 0;",
        "when": "if (b{n[0]}) {{",
        "done": "}}",
        "zero": f"reset {_A};",
    }
