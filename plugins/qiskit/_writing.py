"""A result as a QuantumCircuit."""

from collections.abc import Mapping, Sequence
from typing import Any

from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Qubit

from thsynth import Circuit, OtherGate


def blank(qubits: int, registers: Mapping[str, Sequence[int]]) -> Any:
    """A QuantumCircuit with no gates."""
    named = {name: QuantumRegister(len(wires), name) for name, wires in registers.items()}
    bits = {wire: bit for name, wires in registers.items() for wire, bit in zip(wires, named[name], strict=True)}
    result = QuantumCircuit([bits[wire] if wire in bits else Qubit() for wire in range(qubits)])
    result.add_register(*named.values())
    return result


def filled(result: Any, circuit: Circuit, others: Sequence[OtherGate] = ()) -> Any:
    """`result` comes with just the data qubits. It gains the gates, and registers for ancillas and outcomes."""
    taken = {register.name for register in (*result.qregs, *result.cregs)}

    def unused(name: str) -> str:
        return unused(f"{name}_") if name in taken else name

    if circuit.ancillas:
        result.add_register(AncillaRegister(circuit.ancillas, unused("anc")))
    measured = sorted({gate.wires[0] for gate in circuit if gate.name == "measure"})
    outcomes = {wire: ClassicalRegister(1, unused(f"m{wire}")) for wire in measured}
    result.add_register(*outcomes.values())
    both = QuantumCircuit(2, name="k")
    both.h([0, 1])
    k = both.to_gate()
    for gate in OtherGate.among(circuit, others):
        if isinstance(gate, OtherGate):
            result.append(gate.source.op, gate.source.qargs, gate.source.cargs, copy=False)
        elif gate.name == "k":
            result.append(k, gate.wires)
        elif gate.name == "measure":
            result.measure(gate.wires[0], outcomes[gate.wires[0]][0])
        elif gate.name.startswith("if_"):
            with result.if_test((outcomes[gate.wires[0]], 1)):
                getattr(result, gate.name.removeprefix("if_"))(*gate.wires[1:])
        else:
            getattr(result, gate.name)(*gate.wires)
    return result
