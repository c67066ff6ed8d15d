"""Conversion to and from Qiskit. Qubit i there is wire i here. Qiskit is imported only on use."""

from typing import Any

from thsynth import Circuit, Reading

__all__ = ["from_qiskit", "to_qiskit"]


def to_qiskit(circuit: Circuit) -> Any:
    """A QuantumCircuit with the registers `q` and, if there are ancillas, `anc`."""
    from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister

    result = QuantumCircuit(QuantumRegister(circuit.qubits, "q"))
    if circuit.ancillas:
        result.add_register(AncillaRegister(circuit.ancillas, "anc"))
    both = QuantumCircuit(2, name="k")
    both.h([0, 1])
    k = both.to_gate()
    for gate in circuit:
        if gate.name == "k":
            result.append(k, gate.wires)
        else:
            getattr(result, gate.name)(*gate.wires)
    return result


def from_qiskit(value: Any) -> Reading:
    """What a QuantumCircuit, a gate or an Operator does, in a form that `synthesize` takes.

    `.operator` is a Circuit if the gates are ours, or CZ, swaps and gates with many controls.
    """
    from thsynth.plugins.readers._circuits.from_qiskit import convert

    return convert(value)
