"""The formats that programs read: OpenQASM 2 and 3, Quipper ASCII and circuit JSON."""

import functools
import json
from collections.abc import Callable

from thsynth import Backend, Circuit, Gate

FORMAT_VERSION = 1


def wire_names(circuit: Circuit) -> list[str]:
    return [f"q[{i}]" for i in range(circuit.qubits)] + [f"anc[{i}]" for i in range(circuit.ancillas)]


def _lines(circuit: Circuit, render: Callable[[Gate], str]) -> list[str]:
    return list(map(functools.cache(render), circuit))


def _qasm(circuit: Circuit, header: list[str], declaration: str) -> str:
    if "k" in circuit.counts():
        header = [*header, "gate k a, b { h a; h b; }"]
    sizes = {"q": circuit.qubits, "anc": circuit.ancillas}
    registers = [declaration.format(name=name, size=size) for name, size in sizes.items() if size]
    names = wire_names(circuit)
    body = _lines(circuit, lambda gate: f"{gate.name} {', '.join(names[wire] for wire in gate.wires)};")
    return "\n".join([*header, *registers, *body, ""])


class Qasm2(Backend):
    name = "qasm2"
    suffixes = (".qasm", ".qasm2")

    def emit(self, circuit: Circuit) -> str:
        return _qasm(circuit, ["OPENQASM 2.0;", 'include "qelib1.inc";'], "qreg {name}[{size}];")


class Qasm3(Backend):
    name = "qasm3"
    suffixes = (".qasm3",)

    def emit(self, circuit: Circuit) -> str:
        return _qasm(circuit, ["OPENQASM 3.0;", 'include "stdgates.inc";'], "qubit[{size}] {name};")


class Quipper(Backend):
    name = "quipper"
    suffixes = (".quipper", ".quip")

    def emit(self, circuit: Circuit) -> str:
        data = ", ".join(f"{wire}:Qbit" for wire in range(circuit.qubits))
        ancillas = range(circuit.qubits, circuit.qubits + circuit.ancillas)
        starts, ends = ([f"{name}({wire})" for wire in ancillas] for name in ("QInit0", "QTerm0"))
        return "\n".join([f"Inputs: {data}", *starts, *_lines(circuit, _quipper_gate), *ends, f"Outputs: {data}", ""])


def _quipper_gate(gate: Gate) -> str:
    *controls, target = gate.wires
    if gate.name == "h":
        return f'QGate["H"]({target})'
    if gate.name == "k":  # Other tools take neither a gate named K nor a subroutine.
        (first,) = controls
        return f'Comment["K"]({first}:"a", {target}:"b")\nQGate["H"]({first})\nQGate["H"]({target})'
    # PyZX reads a controlled "X" as another gate, and "not" as intended.
    condition = f" with controls=[{', '.join(f'+{wire}' for wire in controls)}]" if controls else ""
    return f'QGate["not"]({target}){condition}'


class CircuitJson(Backend):
    name = "json"
    suffixes = (".json",)

    def emit(self, circuit: Circuit) -> str:
        gates = _lines(circuit, lambda gate: "\n  " + json.dumps({"name": gate.name, "wires": gate.wires}))
        return (
            f'{{"format_version": {FORMAT_VERSION}, "qubits": {circuit.qubits}, '
            f'"ancillas": {circuit.ancillas}, "gates": [{",".join(gates)}\n]}}\n'
        )
