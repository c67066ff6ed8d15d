"""PennyLane's tapes, operators and QNodes."""

import itertools
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pennylane as qml
from pennylane.allocation import Allocate, Deallocate, DynamicWire
from pennylane.ops import Adjoint, Conditional, Controlled, MidMeasure, Pow

from thsynth import InputError, OtherGate, Reading, Source
from thsynth.plugins.readers._circuits.converter import Converter
from thsynth.plugins.readers._circuits.meanings import multiple, of_diagonal, of_sum, rows
from thsynth.plugins.readers._circuits.ops import Op, Ops, controlled, inverse, joined, phase, power, x
from thsynth.plugins.readers._circuits.standard import STANDARD

_STANDARD = {qml.X: "x", qml.Y: "y", qml.Z: "z", qml.H: "h", qml.S: "s", qml.T: "t", qml.SWAP: "swap"}
_STANDARD |= {qml.RX: "rx", qml.RY: "ry", qml.RZ: "rz", qml.PhaseShift: "p"}
_IDLE = (qml.Identity, qml.Barrier, qml.WireCut, qml.Snapshot)


def as_tape(value: Any) -> Any:
    """None for what is no tape, operator or QNode."""
    if isinstance(value, qml.QNode):
        try:
            return qml.workflow.construct_tape(value, level="user")()
        except TypeError as error:
            raise InputError(
                f"the QNode needs arguments: pass qml.workflow.construct_tape(qnode)(*arguments). {error}"
            ) from error
    value = qml.tape.QuantumScript([value]) if isinstance(value, qml.operation.Operator) else value
    return value if isinstance(value, qml.tape.QuantumScript) else None


def data_wires(tape: Any) -> list[Any]:
    """Numbers ascend. With any other labels, the wires come as they are first used."""
    work = (op.hyperparameters.get("work_wires") or () for op in tape.operations if not isinstance(op, Controlled))
    labels = [each for each in dict.fromkeys(itertools.chain(tape.wires, *work)) if not isinstance(each, DynamicWire)]
    return sorted(labels) if all(isinstance(label, int | np.integer) for label in labels) else labels


def touched_wires(operation: Any, data: Collection[Any]) -> list[Any]:
    """Its own, and then those of its work wires that other gates may use too."""
    if isinstance(operation, qml.Snapshot | qml.Barrier) and not operation.wires:  # which means all of them
        return list(data)
    work = operation.hyperparameters.get("work_wires") or ()
    shared = [each for each in work if each in data or isinstance(each, DynamicWire)]
    return list(dict.fromkeys([*operation.wires, *shared]))


def convert(value: Any, terms: Source) -> Reading | None:
    if (tape := as_tape(value)) is None:
        return None
    labels = data_wires(tape)

    def matrix() -> Any:
        if len(tape.wires) > len(labels):
            return None
        try:
            return qml.matrix(qml.tape.QuantumScript(tape.operations), wire_order=labels)
        except qml.exceptions.MatrixUndefinedError:
            raise InputError("a gate has only a matrix, and another has none, so the circuit is not one") from None

    converter = _Converter(labels, terms, "operation")
    for _ in tape.measurements:
        converter.program.drop("final measurement")
    with qml.QueuingManager.stop_recording():
        return converter.read(tape.operations, matrix)


class _Converter(Converter):
    def take(self, part: Any) -> None:
        (self._keep if self.program.keeps else self._add)(part)

    def ops(self, operation: Any) -> Ops:
        self.cursor.poll()
        kind, wires, given = type(operation), self.places(operation.wires), operation.hyperparameters
        if getattr(operation, "batch_size", None):
            raise InputError(f"{operation.name} has a batch of parameters, so the circuit is not one matrix")
        if kind in _STANDARD:
            return self.program.standard(STANDARD[_STANDARD[kind]], list(map(float, operation.data)), wires)
        if kind in _IDLE or _is_allocation(operation):
            return []
        if kind is qml.GlobalPhase:
            return phase(-float(operation.data[0]))
        if kind is qml.TemporaryAND:
            return [Op("zero", (wires[2],)), *controlled(x(wires[2]), wires[:2], given["control_values"])]
        if isinstance(operation, Controlled):
            ops = [op for op in self.ops(operation.base) if op.kind != "zero"]
            return controlled(ops, self.places(operation.control_wires), given["control_values"])
        if isinstance(operation, Adjoint):
            return inverse(self.ops(operation.base))
        if isinstance(operation, Pow) and operation.z == int(operation.z):
            return power(self.ops(operation.base), operation.z)
        return self._arithmetic(operation) or self._other(operation, wires)

    def _add(self, operation: Any) -> None:
        program = self.program
        if isinstance(operation, MidMeasure) and operation.postselect is None:
            (wire,) = self.places(operation.wires)
            self.outcomes[operation] = program.measure(wire)
            if operation.reset:
                program.reset(wire)
        elif isinstance(operation, Conditional):
            value = operation.meas_val
            if len(value.measurements) != 1 or [bool(value.processing_fn(bit)) for bit in (0, 1)] != [False, True]:
                raise InputError("a condition on measurements must test one outcome against 1, and have no else")
            program.correct(self.outcomes.get(value.measurements[0]), self.ops(operation.base))
        else:
            self.add(operation, operation.name)

    def _keep(self, operation: Any) -> None:
        """A gate with angles stays whatever their values, since they may be trained."""
        if _is_allocation(operation):
            return
        wires = self.places(touched_wires(operation, self.labels))
        is_classical = isinstance(operation, MidMeasure | Conditional)
        has_angles = any(qml.math.get_dtype_name(each).startswith(("float", "complex")) for each in operation.data)
        diagonal = self.places(_diagonal_wires(operation))
        other = OtherGate(operation.name, wires, diagonal=diagonal, classical=is_classical, source=operation)
        (self.program.keep if is_classical or has_angles else self.add_or_keep)(other)

    def _arithmetic(self, operation: Any) -> Ops | None:
        """These templates decompose into Fourier transforms."""
        kind, given = type(operation), operation.hyperparameters
        if kind not in (qml.Adder, qml.OutAdder, qml.OutMultiplier):
            return None
        a, b, out = (self.places(given.get(f"{name}_wires", ()))[::-1] for name in ("x", "y", "output"))
        if given["mod"] != 2 ** len(out or a):
            return None
        if kind is qml.Adder:
            return of_sum([multiple(given["k"], (), len(a))], a)
        return of_sum(rows(a, b) if kind is qml.OutMultiplier else [[(wire,) for wire in each] for each in (a, b)], out)

    def _other(self, operation: Any, wires: Sequence[int]) -> Ops:
        if isinstance(operation, qml.operation.StatePrepBase) and not isinstance(operation, qml.BasisState):
            raise InputError(f"{operation.name} is no gate. Give its state as a vector, with use='state'")
        if isinstance(operation, qml.DiagonalQubitUnitary):
            return of_diagonal(np.asarray(operation.data[0]), wires)
        has_own_matrix = operation.has_matrix and (len(wires) == 1 or isinstance(operation, qml.QubitUnitary | Pow))
        if operation.has_decomposition and not has_own_matrix:
            return joined(map(self.ops, operation.decomposition()))
        return self.by_matrix(operation.name, wires, operation.has_matrix, operation.matrix)


def _is_allocation(operation: Any) -> bool:
    if isinstance(operation, Allocate) and operation.state != "zero":
        raise InputError("a wire that is allocated in any state is not read. Use state='zero', or a wire of your own")
    return isinstance(operation, Allocate | Deallocate)


def _diagonal_wires(operation: Any) -> list[Any]:
    if isinstance(operation, Controlled):
        return [*operation.control_wires, *_diagonal_wires(operation.base)]
    return list(operation.wires) if operation in qml.ops.qubit.attributes.diagonal_in_z_basis else []
