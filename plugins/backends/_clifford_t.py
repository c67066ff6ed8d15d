"""OpenQASM 2 over Clifford+T."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from thsynth import Circuit, Gate, OtherGate
from thsynth.plugins.backends._qasm import Qasm2

# 4abc = a + b + c - (a⊕b) + (a⊕b⊕c) - (b⊕c) - (a⊕c), so a T or its inverse on each parity is CCZ, with no phase left.
_CCZ = "t {a}; t {b}; t {c}; cx {a}, {b}; tdg {b}; cx {b}, {c}; t {c}; cx {a}, {c}; tdg {c}; cx {b}, {c}; tdg {c}; "
_CCZ += "cx {a}, {c}; cx {a}, {b};"
# The four parities with c leave the phase i^-ab. On a target that was 0, an S undoes that (Gidney, arXiv:1709.06648).
_AND = "h {c}; t {c}; cx {b}, {c}; tdg {c}; cx {a}, {c}; t {c}; cx {b}, {c}; tdg {c}; cx {a}, {c}; h {c}; s {c};"


def _lines(text: str) -> str:
    return text.replace("; ", ";\n").format(a="{q[0]}", b="{q[1]}", c="{q[2]}")


class CliffordT(Qasm2):
    """Each Toffoli is written out exactly: in 7 T gates, or in 4 where measurement is allowed."""

    name = "clifford-t"
    suffixes = (".qasm",)

    _statements: Mapping[str, str] = {
        **Qasm2._statements,
        "ccx": _lines(f"h {{c}}; {_CCZ} h {{c}};"),
        "k": _lines("h {a}; h {b};"),
    }

    def emit_under(self, circuit: Circuit, *, registers: bool, measure: bool, others: Sequence[OtherGate]) -> str:
        if not measure or not circuit.toffolis:
            return super().emit_under(circuit, registers=registers, measure=measure, others=others)
        circuit, others = _with_only_ands(circuit, others)
        return _Ands().emit_under(circuit, registers=registers, measure=False, others=others)

    def _preamble(self, circuit: Circuit) -> list[str]:
        return [f"// T count {7 * circuit.toffolis}: 7 for each Toffoli, with no measurement inside it"]


class _Ands(CliffordT):
    """For a circuit in which the target of each Toffoli is 0."""

    _statements: Mapping[str, str] = {**CliffordT._statements, "ccx": _lines(_AND)}

    def _preamble(self, circuit: Circuit) -> list[str]:
        return [f"// T count {4 * circuit.toffolis}: 4 for each Toffoli, as an AND on a wire that is 0"]


def _with_only_ands(circuit: Circuit, others: Sequence[OtherGate]) -> tuple[Circuit, list[OtherGate]]:
    """A Toffoli whose target may not be 0 becomes an AND on one more ancilla, which is copied and then erased."""
    is_indirect = circuit.codes == Gate.NAMES.index("ccx")
    is_indirect[_onto_zero(circuit, others)] = False
    (a, b, target), spare = circuit.operands[is_indirect].T, circuit.width
    gates = {"ccx": (a, b, spare), "cx": (spare, target, -1), "h": (spare, -1, -1), "measure": (spare, -1, -1)}
    gates |= {"if_cz": (spare, a, b), "if_x": (spare, spare, -1)}
    lengths = np.where(is_indirect, len(gates), 1)
    places = np.append(0, np.cumsum(lengths))
    codes, operands = circuit.codes.repeat(lengths), circuit.operands.repeat(lengths, axis=0)
    for offset, (name, wires) in enumerate(gates.items()):
        rows = places[:-1][is_indirect] + offset
        codes[rows], operands[rows] = Gate.NAMES.index(name), np.stack(np.broadcast_arrays(*wires), axis=-1)
    wider = Circuit.from_arrays(circuit.qubits, codes, operands, circuit.ancillas + bool(len(a)), circuit.signature)
    return wider, [attrs.evolve(other, place=places[other.place]) for other in others]


def _onto_zero(circuit: Circuit, others: Sequence[OtherGate]) -> list[int]:
    """The Toffolis whose target is an ancilla that nothing has changed yet, or since it was measured and cleared."""
    kept = {wire for other in others for wire in set(other.wires) - set(other.diagonal)}
    zeros, measured = set(range(circuit.qubits, circuit.width)) - kept, set[int]()
    found = []
    for index, gate in enumerate(circuit):
        wires = gate.wires
        if gate.name == "ccx" and wires[2] in zeros:
            found.append(index)
        is_cleared = gate.name == "if_x" and wires[0] == wires[1] and wires[0] in measured
        for role, wire in zip(gate.kind.roles, wires, strict=True):
            if role in ("target", "hadamard"):
                zeros.discard(wire)
                measured.discard(wire)
        if is_cleared:
            zeros.add(wires[0])
        elif gate.name == "measure" and wires[0] >= circuit.qubits and wires[0] not in kept:
            measured.add(wires[0])
    return found
