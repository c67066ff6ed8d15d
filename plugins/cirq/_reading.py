"""Cirq's circuits, operations and gates."""

import cmath
from collections.abc import Iterable, Sequence
from typing import Any

import cirq
import numpy as np

from thsynth import InputError, OtherGate, Reading, Source, limits
from thsynth.plugins.readers._circuits.converter import Converter
from thsynth.plugins.readers._circuits.ops import PI, Ops, controlled, h, joined, phase, swap, within, x
from thsynth.plugins.readers._circuits.program import Measurement

_FLIPS = (cirq.XPowGate, cirq.CXPowGate, cirq.CCXPowGate)
_SIGNS = (cirq.ZPowGate, cirq.CZPowGate, cirq.CCZPowGate)
_MOST_COMPARED = 6  # qubits of a gate whose decomposition is held against its matrix


def as_circuit(value: Any) -> Any:
    """None for what is no circuit, moment, operation or gate."""
    value = value.on(*cirq.LineQid.for_gate(value)) if isinstance(value, cirq.Gate) else value
    value = cirq.Circuit(value) if isinstance(value, cirq.Operation | cirq.Moment) else value
    return value if isinstance(value, cirq.AbstractCircuit) else None


def data_qubits(circuit: Any) -> list[Any]:
    return sorted(qubit for qubit in circuit.all_qubits() if not isinstance(qubit, cirq.ops.CleanQubit))


def convert(value: Any, terms: Source) -> Reading | None:
    if (circuit := as_circuit(value)) is None:
        return None
    for qubit in sorted(circuit.all_qubits()):
        if qubit.dimension != 2:
            raise InputError(f"{qubit} has {qubit.dimension} levels, and only qubits are read")
    if not terms.keep_other_gates and (names := cirq.parameter_names(circuit)):
        raise InputError(f"the circuit has the unbound parameter {min(names)}. Use cirq.resolve_parameters")
    converter = _Converter(data_qubits(circuit), terms)

    def matrix() -> Any:
        if len(circuit.all_qubits()) > len(converter.labels) or not cirq.has_unitary(circuit):
            return None
        for _ in circuit.findall_operations(cirq.is_measurement):
            converter.program.drop("final measurement")
        return circuit.unitary()

    return converter.read(circuit, matrix)


class _Converter(Converter):
    def __init__(self, qubits: Sequence[Any], terms: Source) -> None:
        super().__init__(qubits, terms, "moment")
        self._context = cirq.DecompositionContext(cirq.GreedyQubitManager("thsynth-scratch", maximize_reuse=True))

    def reading(self) -> Reading:
        self.program.outcomes.update(enumerate(self.outcomes[key] for key in sorted(self.outcomes)))
        return self.program.reading()

    def ops(self, operation: Any) -> Ops:
        self.cursor.poll()
        operation = operation.untagged
        gate, wires = operation.gate, self.places(operation.qubits)
        if isinstance(gate, _FLIPS + _SIGNS):
            shift = phase(PI * gate.exponent * gate.global_shift) if gate.global_shift else []
            if isinstance(gate, _SIGNS):
                return shift + phase(PI * gate.exponent, *wires)
            turn = within(h(wires[-1]), phase(PI * gate.exponent, *wires))
            return shift + (x(*wires) if gate.exponent % 2 == 1 else turn)
        if gate in (cirq.SWAP, cirq.CSWAP):
            return controlled(swap(*wires[-2:]), wires[:-2])
        if isinstance(gate, cirq.IdentityGate | cirq.WaitGate):
            return []
        if isinstance(operation, cirq.ControlledOperation):
            return self._controlled(operation.sub_operation, operation.controls, operation.control_values)
        if isinstance(gate, cirq.ControlledGate):
            controls, targets = operation.qubits[: gate.num_controls()], operation.qubits[gate.num_controls() :]
            return self._controlled(gate.sub_gate.on(*targets), controls, gate.control_values)
        return self._other(operation, wires)

    def take(self, part: Iterable[Any]) -> None:
        for tagged in part:
            operation = tagged.untagged
            gate, wires = operation.gate, self.places(operation.qubits)
            if self.program.keeps:
                self._keep(tagged, wires)
            elif isinstance(gate, cirq.MeasurementGate) and not any(gate.invert_mask) and not gate.confusion_map:
                for place, outcome in enumerate(map(self.program.measure, wires)):
                    self.outcomes[str(gate.mkey), place] = outcome
            elif isinstance(gate, cirq.ResetChannel):
                self.program.reset(wires[0])
            elif isinstance(operation, cirq.ClassicallyControlledOperation):
                self.program.correct(self._outcome(operation), self.ops(operation.without_classical_controls()))
            elif (parts := None if cirq.has_unitary(operation) else self._parts(operation)) is not None:
                self.take(parts)
            else:
                self.add(operation, _name(operation))

    def _keep(self, operation: Any, wires: Sequence[int]) -> None:
        if isinstance(operation, cirq.CircuitOperation) and cirq.has_unitary(operation):
            self.take(operation.mapped_circuit().all_operations())
            return
        is_classical = bool(cirq.measurement_key_objs(operation) or cirq.control_keys(operation))
        diagonal = wires if isinstance(operation.gate, (*_SIGNS, cirq.MeasurementGate)) else ()
        other = OtherGate(_name(operation), wires, diagonal=diagonal, classical=is_classical, source=operation)
        (self.program.keep if is_classical or cirq.is_parameterized(operation) else self.add_or_keep)(other)

    def _outcome(self, operation: Any) -> Measurement | None:
        condition, *others = operation.classical_controls
        is_plain = isinstance(condition, cirq.KeyCondition) and condition.index == -1 and not others
        if not is_plain or (str(condition.key), 1) in self.outcomes:
            raise InputError("a condition on measurements must test one key, of one qubit")
        return self.outcomes.get((str(condition.key), 0))

    def _controlled(self, operation: Any, controls: Sequence[Any], values: Any) -> Ops:
        wires, inner = self.places(controls), self.ops(operation)
        return joined(controlled(inner, wires, bits) for bits in values.expand())

    def _other(self, operation: Any, wires: Sequence[int]) -> Ops:
        is_small = len(wires) <= limits.MAX_QUBITS
        has_own_matrix = len(wires) <= 1 or isinstance(operation.gate, cirq.MatrixGate | cirq.DiagonalGate)
        parts = None if is_small and has_own_matrix else self._parts(operation)
        if parts is not None:
            return self._lost_phase(operation, parts) + joined(map(self.ops, parts))
        return self.by_matrix(_name(operation), wires, cirq.has_unitary(operation), lambda: cirq.unitary(operation))

    def _parts(self, operation: Any) -> list[Any] | None:
        parts: list[Any] | None = cirq.decompose_once(operation, None, context=self._context)
        return parts

    def _lost_phase(self, operation: Any, parts: Sequence[Any]) -> Ops:
        """A decomposition may be right only up to a global phase."""
        qubits, circuit = operation.qubits, cirq.Circuit(parts)
        has_matrix = hasattr(operation.gate, "_unitary_") or hasattr(operation.gate, "_apply_unitary_")
        if not has_matrix or len(qubits) > _MOST_COMPARED or not circuit.all_qubits() <= set(qubits):
            return []
        if (matrix := cirq.unitary(operation, None)) is None or not cirq.has_unitary(circuit):
            return []
        angle = cmath.phase(np.vdot(circuit.unitary(qubits, qubits), matrix))
        return phase(angle) if abs(angle) > 1e-12 else []


def _name(operation: Any) -> str:
    return str(operation if operation.gate is None else operation.gate)[:40]
