"""OpenQASM 2 and 3. A measured wire has a classical bit of its own, named after the wire's number."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from thsynth import Circuit, Gate
from thsynth.plugins.backends._lines import by_code, measured_wires, render
from thsynth.plugins.backends._names import Naming, Registers, distinct, identifier, in_quotes

_A, _B, _C = "{q[0]}", "{q[1]}", "{q[2]}"
_UNITARY = {"x": f"x {_A};", "cx": f"cx {_A}, {_B};", "ccx": f"ccx {_A}, {_B}, {_C};"}
_UNITARY |= {"h": f"h {_A};", "k": f"k {_A}, {_B};"}
_CORRECTIONS = {"if_x": f"x {_B};", "if_z": f"z {_B};", "if_cx": f"cx {_B}, {_C};", "if_cz": f"cz {_B}, {_C};"}
_ON_A_BIT = [Gate.NAMES.index(name) for name in ("bit_x", "bit_reset", "when")]

# 4abc = a + b + c - (a⊕b) + (a⊕b⊕c) - (b⊕c) - (a⊕c), so a T or its inverse on each parity is CCZ, with no phase left.
_CCZ = "t {a}; t {b}; t {c}; cx {a}, {b}; tdg {b}; cx {b}, {c}; t {c}; cx {a}, {c}; tdg {c}; cx {b}, {c}; tdg {c}; "
_CCZ += "cx {a}, {c}; cx {a}, {b};"
_TOFFOLI = f"h {{c}}; {_CCZ} h {{c}};".replace("; ", ";\n").format(a=_A, b=_B, c=_C)

# The words of both versions, and the gates of their libraries, as Qiskit and Cirq extend them.
_RESERVED = """
    angle arccos arcsin arctan acos asin atan array barrier bit bool box break c3sqrtx c3x c4x cal case ccx ccz ceiling
    ch complex const continue cos cp cphase creg crx cry crz cs csdg cswap csx ctrl cu cu1 cu2 cu3 cx cy cz dcx def
    default defcal defcalgrammar delay duration durationof ecr else end euler exp extern false float floor for gate
    gphase h id if im imag in include input int inv iswap k let ln log measure mod mutable negctrl nop opaque output p
    phase pi popcount pow pragma qreg qubit r rc3x rccx readonly real reset return rotl rotr rx rxx ry ryy rz rzx rzz s
    sdg sin sizeof sqrt stretch swap switch sx sxdg t tan tau tdg true u u0 u1 u2 u3 uint void while x y z CX U OPENQASM
"""


class _Run(NamedTuple):
    """Wires that follow each other, here and in their register, from its index `start`. None is no register."""

    name: str | None
    start: int
    size: int


class Qasm2(Naming):
    name = "qasm2"
    suffixes: tuple[str, ...] = (".qasm", ".qasm2")
    measurement = True

    _header = 'OPENQASM 2.0;\ninclude "qelib1.inc";'
    _first_letters = "a-z"
    _register = "qreg {name}[{size}];"
    _outcome = "creg m{wire}[1];"
    _statements: Mapping[str, str] = {
        **_UNITARY,
        "measure": f"measure {_A} -> m{{n[0]}}[0];",
        **{name: f"if(m{{n[0]}}==1) {gate}" for name, gate in _CORRECTIONS.items()},
    }

    def _text(self, circuit: Circuit, registers: Registers) -> str:
        templates = {code: f"{text}\n" for code, text in by_code(self._statements, circuit, self.name).items()}
        outcomes, bits = measured_wires(circuit), _used_bits(circuit)
        taken = [*_RESERVED.split(), *(f"m{wire}" for wire in outcomes), *(f"b{bit}" for bit in bits)]
        declarations, qubits = self._declarations(circuit, registers, taken)
        declarations += (self._outcome.format(wire=wire) for wire in outcomes)
        inputs = set(circuit.signature.bits)
        declarations += (f"input bit b{bit};" if bit in inputs else f"bit b{bit} = 0;" for bit in bits)
        head = "\n".join([self._header, *self._preamble(circuit), *declarations, ""])
        numbers = range(max(circuit.width, circuit.bits))
        return "".join([head, *render(templates, circuit.codes, circuit.operands, q=qubits, n=numbers)])

    def _preamble(self, circuit: Circuit) -> list[str]:
        return ["gate k a, b { h a; h b; }"] if "k" in circuit.counts() else []

    def _declarations(self, circuit: Circuit, registers: Registers, taken: list[str]) -> tuple[list[str], list[str]]:
        """The lines that declare the wires, in their order, and the name of each wire."""
        sizes = {name: len(wires) for name, wires in registers}
        runs = [*_runs(circuit.qubits, registers), *[_Run(None, 0, circuit.ancillas)] * bool(circuit.ancillas)]
        wanted = ["q" if run.name is None else identifier(run.name, self._first_letters) for run in runs]
        if circuit.ancillas:
            wanted[-1] = "anc"
        elif sorted(wanted) == ["anc", "q"]:  # A reader would take that data for ancillas.
            taken = [*taken, "anc"]
        order = sorted(range(len(runs)), key=lambda place: wanted[place] != runs[place].name)  # Legal names stay.
        names = dict(zip(order, distinct([wanted[place] for place in order], taken), strict=True))
        lines, qubits = list[str](), list[str]()
        for place, run in enumerate(runs):
            line = self._register.format(name=names[place], size=run.size)
            if run.name is not None and (names[place], run.size) != (run.name, sizes[run.name]):
                part = f", from its qubit {run.start} on" * (run.size < sizes[run.name])
                line += f"  // the register {in_quotes(run.name)}{part}"
            lines.append(line)
            qubits += (f"{names[place]}[{index}]" for index in range(run.size))
        lines += (f"// the register {in_quotes(name)} is empty" for name, size in sizes.items() if not size)
        return lines, qubits


def _runs(qubits: int, registers: Registers) -> list[_Run]:
    """Declarations set the order of the wires, so a register whose wires do not follow each other is cut."""
    places = {wire: (name, index) for name, wires in registers for index, wire in enumerate(wires)}
    if not places:
        return [_Run(None, 0, qubits)]
    runs: list[_Run] = []
    for wire in range(qubits):
        name, index = places.get(wire, (None, wire))
        if runs and (runs[-1].name, runs[-1].start + runs[-1].size) == (name, index):
            runs[-1] = runs[-1]._replace(size=runs[-1].size + 1)
        else:
            runs.append(_Run(name, index, 1))
    return runs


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

    _header = 'OPENQASM 3.0;\ninclude "stdgates.inc";'
    _first_letters = "A-Za-z_"
    _register = "qubit[{size}] {name};"
    _outcome = "bit[1] m{wire};"
    _statements: Mapping[str, str] = {
        **_UNITARY,
        "measure": f"m{{n[0]}}[0] = measure {_A};",
        **{name: f"if (m{{n[0]}} == 1) {gate}" for name, gate in _CORRECTIONS.items()},
        "store": "b{n[1]} = m{n[0]}[0];",
        "bit_x": "b{n[0]} = ~b{n[0]};",
        "bit_reset": "b{n[0]} = 0;",
        "when": "if (b{n[0]}) {{",
        "done": "}}",
        "zero": f"reset {_A};",
    }


class CliffordT(Qasm2):
    """OpenQASM 2 with each Toffoli written out exactly, in 7 T gates and with no further ancilla."""

    name = "clifford-t"
    suffixes = (".qasm",)

    _statements: Mapping[str, str] = {**Qasm2._statements, "ccx": _TOFFOLI, "k": f"h {_A};\nh {_B};"}

    def _preamble(self, circuit: Circuit) -> list[str]:
        return [f"// T count {7 * circuit.toffolis}: 7 for each Toffoli, with no measurement inside it"]
