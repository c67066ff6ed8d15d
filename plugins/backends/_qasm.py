"""OpenQASM 2 and 3. A measured wire has a classical bit of its own, named after the wire's number."""

import functools
from collections.abc import Sequence

from thsynth import Backend, Circuit, Gate
from thsynth.plugins.backends._lines import lines, measured_wires, unknown, wire_names

# 4abc = a + b + c - (a⊕b) + (a⊕b⊕c) - (b⊕c) - (a⊕c), so a T or its inverse on each parity is CCZ, with no phase left.
_CCZ = "t {a}; t {b}; t {c}; cx {a}, {b}; tdg {b}; cx {b}, {c}; t {c}; cx {a}, {c}; tdg {c}; cx {b}, {c}; tdg {c}; "
_CCZ += "cx {a}, {c}; cx {a}, {b};"
_TOFFOLI = f"h {{c}}; {_CCZ} h {{c}};".replace("; ", ";\n")


class Qasm2(Backend):
    name = "qasm2"
    suffixes: tuple[str, ...] = (".qasm", ".qasm2")
    measurement = True

    _header = 'OPENQASM 2.0;\ninclude "qelib1.inc";'
    _register = "qreg {name}[{size}];"
    _bit = "creg m{wire}[1];"
    _measure = "measure {qubit} -> m{wire}[0];"
    _condition = "if(m{wire}==1)"

    def emit(self, circuit: Circuit) -> str:
        sizes = {"q": circuit.qubits, "anc": circuit.ancillas}
        registers = [self._register.format(name=name, size=size) for name, size in sizes.items() if size]
        bits = [self._bit.format(wire=wire) for wire in measured_wires(circuit)]
        body = lines(circuit, functools.partial(self._statement, wire_names(circuit)))
        return "\n".join([self._header, *self._preamble(circuit), *registers, *bits, *body, ""])

    def _preamble(self, circuit: Circuit) -> list[str]:
        return ["gate k a, b { h a; h b; }"] if "k" in circuit.counts() else []

    def _statement(self, names: Sequence[str], gate: Gate) -> str:
        qubits = [names[wire] for wire in gate.wires]
        match gate.name:
            case "x" | "cx" | "ccx" | "h" | "k":
                return f"{gate.name} {', '.join(qubits)};"
            case "measure":
                return self._measure.format(qubit=qubits[0], wire=gate.wires[0])
            case "if_x" | "if_z" | "if_cx" | "if_cz":
                condition = self._condition.format(wire=gate.wires[0])
                return f"{condition} {gate.name.removeprefix('if_')} {', '.join(qubits[1:])};"
        raise unknown(gate, self.name)


class Qasm3(Qasm2):
    name = "qasm3"
    suffixes = (".qasm3",)

    _header = 'OPENQASM 3.0;\ninclude "stdgates.inc";'
    _register = "qubit[{size}] {name};"
    _bit = "bit[1] m{wire};"
    _measure = "m{wire}[0] = measure {qubit};"
    _condition = "if (m{wire} == 1)"


class CliffordT(Qasm2):
    """OpenQASM 2 with each Toffoli written out exactly, in 7 T gates and with no further ancilla."""

    name = "clifford-t"
    suffixes = (".qasm",)

    def _preamble(self, circuit: Circuit) -> list[str]:
        return [f"// T count {7 * circuit.toffolis}: 7 for each Toffoli, with no measurement inside it"]

    def _statement(self, names: Sequence[str], gate: Gate) -> str:
        if gate.name == "ccx":
            a, b, c = (names[wire] for wire in gate.wires)
            return _TOFFOLI.format(a=a, b=b, c=c)
        if gate.name == "k":
            return "\n".join(f"h {names[wire]};" for wire in gate.wires)
        return super()._statement(names, gate)
