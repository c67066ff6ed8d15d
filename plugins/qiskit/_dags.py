"""A Qiskit DAG as real gates with other gates among them."""

from collections.abc import Sequence
from typing import Any

from qiskit import AncillaRegister
from qiskit.circuit import ControlledGate, Instruction, Measure, library
from qiskit.circuit import Gate as QiskitGate

from thsynth import Circuit, Gate, OtherGate, Reading, Signature
from thsynth.plugins.qiskit import from_qiskit
from thsynth.plugins.qiskit._exact import base_of, controlled_x_gates, is_controlled_x, named_wires

_COMPOSITE = (QiskitGate, Instruction)  # what to_gate and to_instruction make of a circuit
_DIAGONAL = (
    *(library.ZGate, library.SGate, library.SdgGate, library.TGate, library.TdgGate, library.PhaseGate),
    *(library.U1Gate, library.RZGate, library.RZZGate, library.DiagonalGate, Measure),
)


def reading_of(dag: Any, has_ancilla: bool, borrows: bool = False) -> Reading:
    """A gate with many controls takes the ancilla. Without one it stays, unless it is an X and `borrows` is set."""
    qubits = dag.num_qubits()
    wires = {qubit: wire for wire, qubit in enumerate(dag.qubits)}
    known: dict[object, Circuit | None] = {}
    gates: list[Gate] = []
    others = []
    for node in dag.topological_op_nodes():
        operation, own, circuit = node.op, [wires[qubit] for qubit in node.qargs], None
        if _is_real(operation):
            base = type(getattr(operation, "base_gate", operation))
            key = node if base in _COMPOSITE else (base, len(own), getattr(operation, "ctrl_state", None))
            circuit = known[key] = known[key] if key in known else _as_circuit(operation)
        if circuit is not None and (has_ancilla or not circuit.ancillas):
            places = [*own, *range(qubits, qubits + circuit.ancillas)]
            gates += [Gate.of(gate.name, *[places[wire] for wire in gate.wires]) for gate in circuit]
        elif borrows and is_controlled_x(operation) and len(own) < qubits:
            gates += controlled_x_gates(operation, own, borrowed=[min(set(range(len(own) + 1)).difference(own))])
        else:
            is_classical = any(wire not in wires for _, _, wire in dag.edges(node))
            diagonal = _diagonal_wires(operation, own)
            others.append(OtherGate(node.name, own, len(gates), diagonal=diagonal, classical=is_classical, source=node))
    clean = [wires[qubit] for each in dag.qregs.values() if isinstance(each, AncillaRegister) for qubit in each]
    signature = Signature(named_wires(dag.qregs.values(), wires))
    whole = Circuit(qubits, gates, Circuit.of(qubits, gates).ancillas, signature=signature)
    return Reading(whole, others=others, declared=Signature(constants=dict.fromkeys(clean, 0)))


def _diagonal_wires(operation: Any, wires: Sequence[int]) -> Sequence[int]:
    if (base := base_of(operation)) is not None:
        controls = operation.num_ctrl_qubits
        return [*wires[:controls], *_diagonal_wires(base, wires[controls:])]
    return wires if getattr(operation, "base_class", None) in _DIAGONAL else ()


def _as_circuit(operation: Any) -> Circuit | None:
    reading = from_qiskit(operation)
    return reading.operator if isinstance(reading.operator, Circuit) and not reading.changes else None


def _is_real(operation: Any) -> bool:
    if isinstance(operation, ControlledGate):
        return isinstance(base_of(operation), library.XGate | library.ZGate | library.SwapGate)
    if type(operation) in _COMPOSITE:
        definition = operation.definition
        is_plain = definition is not None and operation.num_qubits and not definition.parameters
        return bool(is_plain) and all(_is_real(inner.operation) for inner in definition.data)
    return isinstance(operation, library.XGate | library.ZGate | library.HGate | library.SwapGate)
