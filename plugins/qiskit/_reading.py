"""Qiskit's circuits, gates and operators."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AncillaRegister,
    AnnotatedOperation,
    Barrier,
    BoxOp,
    Clbit,
    ControlModifier,
    Delay,
    ForLoopOp,
    IfElseOp,
    Instruction,
    InverseModifier,
    Measure,
    Reset,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import DensityMatrix, Operator, Statevector

from thsynth import InputError, LimitError, Reading, Source, limits
from thsynth.plugins.qiskit._exact import base_of, named_wires
from thsynth.plugins.qiskit._meanings import function_of, is_preparation, ops_by_meaning, state_of
from thsynth.plugins.readers._circuits.cursor import Cursor
from thsynth.plugins.readers._circuits.meanings import on_wires
from thsynth.plugins.readers._circuits.ops import Ops, controlled, gathered, inverse, joined, phase, power, scratch_of
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._circuits.standard import STANDARD
from thsynth.plugins.readers._matrices.arrays import from_array

_KNOWN = {type_.base_class: name for name, type_ in get_standard_gate_name_mapping().items() if name in STANDARD}


def convert(value: Any, terms: Source | None = None) -> Reading:
    if isinstance(value, Instruction | AnnotatedOperation):
        circuit = QuantumCircuit(value.num_qubits, value.num_clbits)
        circuit.append(value, circuit.qubits, circuit.clbits)
        value = circuit
    if not isinstance(value, QuantumCircuit):
        return state_of(value) if isinstance(value, Statevector | DensityMatrix) else _from_operator(value)
    if value.parameters:
        raise InputError(f"the circuit has the unbound parameter {value.parameters[0]}")
    terms = terms or Source(b"")
    if terms.use == "state" or is_preparation(value):
        return state_of(value)
    if value.layout is None and (function := function_of(value, _registers(value, value.qubits), terms.use)):
        return Reading(function, wired=True)
    try:
        return _Converter(terms).read(value)
    except LimitError:  # A circuit that is read as its matrix may have no room for scratch.
        if value.num_qubits > limits.MAX_QUBITS:
            raise
    return _Converter(terms, by_meaning=False).read(value)


def _from_operator(value: Any) -> Reading:
    limits.check_qubits(getattr(value, "num_qubits", None) or 0)
    try:
        operator = Operator(value)
    except QiskitError as error:
        raise InputError(f"Qiskit cannot make an operator of this {type(value).__name__}: {error}") from error
    if operator.num_qubits is None:
        return from_array(operator.data)
    return attrs.evolve(from_array(operator.reverse_qargs().data), wired=True)


class _Converter:
    def __init__(self, terms: Source, by_meaning: bool = True) -> None:
        self._cursor = Cursor(terms.poll)
        self._program = Program(self._cursor, terms)
        self._by_meaning = by_meaning

    def read(self, circuit: Any) -> Reading:
        program, places = self._program, self._declare(circuit)
        bits = {bit: number for number, bit in enumerate(circuit.clbits)}
        program.add(phase(float(circuit.global_phase)), "global_phase")
        with self._cursor.numbered():
            for self._cursor.position, instruction in enumerate(circuit.data):
                operation, wires = instruction.operation, [places[bit] for bit in instruction.qubits]
                if isinstance(operation, Measure):
                    program.outcomes[bits[instruction.clbits[0]]] = program.measure(wires[0])
                elif isinstance(operation, Reset):
                    program.reset(wires[0])
                elif isinstance(operation, IfElseOp):
                    bit, body = _correction(operation)
                    program.correct(program.outcomes.get(bits[bit]), on_wires(self._circuit(body), wires))
                else:
                    program.add(program.with_scratch(self._ops(operation, wires)), operation.name)
        if circuit.layout is None:
            return program.reading()
        self._undo_routing(circuit, places)
        own = len(circuit.layout.initial_index_layout(filter_ancillas=True))
        return attrs.evolve(program.reading(), spare=circuit.num_qubits - own)

    def _declare(self, circuit: Any) -> dict[Any, int]:
        """The wire of each qubit. With a layout, that is the wire of the virtual qubit which starts on it."""
        is_ours = sorted(register.name for register in circuit.qregs) == ["anc", "q"] and circuit.layout is None
        clean = {bit for register in circuit.qregs if is_ours and register.name == "anc" for bit in register}
        qubits = circuit.qubits
        if circuit.layout is not None and circuit.layout.initial_layout is not None:
            qubits = [qubits[index] for index in circuit.layout.initial_index_layout(filter_ancillas=False)]
        places = {bit: self._program.declare(1, ancillas=bit in clean)[0] for bit in qubits}
        for register in circuit.qregs:
            if isinstance(register, AncillaRegister):
                self._program.declared_constants |= {places[bit]: 0 for bit in register if bit not in clean}
        self._program.registers |= _registers(circuit, [None if bit in clean else bit for bit in qubits])
        return places

    def _undo_routing(self, circuit: Any, places: dict[Any, int]) -> None:
        wires = [places[bit] for bit in circuit.qubits]
        final = circuit.layout.final_layout
        ends = wires if final is None else [wires[final[bit]] for bit in circuit.qubits]
        self._program.relabel(gathered(ends, wires))
        homes, outcomes = dict(zip(ends, wires, strict=True)), self._program.outcomes
        outcomes.update({bit: outcome._replace(wire=homes[outcome.wire]) for bit, outcome in outcomes.items()})
        if ends != wires or wires != sorted(wires):
            self._program.note("undid the circuit's layout and routing, as Operator.from_circuit does")

    def _ops(self, operation: Any, wires: Sequence[int]) -> Ops:
        self._cursor.poll()
        name = _KNOWN.get(getattr(operation, "base_class", None))
        if name and name == operation.name:
            return self._program.standard(STANDARD[name], list(map(float, operation.params)), wires)
        if isinstance(operation, Barrier | Delay):
            self._program.drop(operation.name)
            return []
        if self._by_meaning and (meant := ops_by_meaning(operation, wires)) is not None:
            return meant
        if _is_plainly_controlled(operation):
            number = operation.num_ctrl_qubits
            return _with_controls(self._ops(operation.base_gate, wires[number:]), wires[:number], operation)
        if isinstance(operation, AnnotatedOperation) and all(map(_is_whole, operation.modifiers)):
            return self._annotated(operation, wires)
        if isinstance(operation, ForLoopOp):
            return on_wires(self._loop(*operation.params), wires)
        ops = self._circuit(_definition(operation))
        return on_wires(ops if scratch_of(ops) else self._program.simplified(ops, len(wires)), wires)

    def _annotated(self, operation: Any, wires: Sequence[int]) -> Ops:
        """Each modifier that adds controls puts them before the wires so far."""
        first = len(wires) - operation.base_op.num_qubits
        ops = self._ops(operation.base_op, wires[first:])
        for modifier in operation.modifiers:
            if isinstance(modifier, ControlModifier):
                ops = _with_controls(ops, wires[first - modifier.num_ctrl_qubits : first], modifier)
                first -= modifier.num_ctrl_qubits
            else:
                ops = inverse(ops) if isinstance(modifier, InverseModifier) else power(ops, modifier.power)
        return ops

    def _loop(self, values: Sequence[int], variable: Any, body: Any) -> Ops:
        if variable not in body.parameters:
            return power(self._circuit(body), len(values))
        limits.check_length(len(values) * len(body.data), "gates")
        return joined(self._circuit(body.assign_parameters({variable: value})) for value in values)

    def _circuit(self, circuit: Any) -> Ops:
        """On the wires from 0."""
        places = {bit: place for place, bit in enumerate(circuit.qubits)}
        ops = joined(self._ops(inner.operation, [places[bit] for bit in inner.qubits]) for inner in circuit.data)
        return phase(float(circuit.global_phase)) + ops if circuit.global_phase else ops


def _registers(circuit: Any, qubits: Sequence[Any]) -> dict[str, Sequence[int]]:
    """The names of the wires. `qubits` has each wire's qubit, or None for an ancilla."""
    places, registers = {bit: wire for wire, bit in enumerate(qubits)}, circuit.qregs
    if (layout := circuit.layout) is not None:
        places, registers = dict(layout.input_qubit_mapping), layout.initial_layout.get_registers()
        registers = sorted(registers, key=lambda register: [places.get(bit, -1) for bit in register])
    return named_wires(registers, places)


def _is_plainly_controlled(operation: Any) -> bool:
    """CU has a phase that its base gate lacks, and binding a parameter does not reach the definition of a base gate."""
    if (base := base_of(operation)) is None:
        return False
    standard = _KNOWN.get(getattr(base, "base_class", None))
    return len(operation.params) == (STANDARD[standard].angles if standard else 0)


def _with_controls(ops: Ops, controls: Sequence[int], owner: Any) -> Ops:
    return controlled(ops, controls, [owner.ctrl_state >> bit & 1 for bit in range(len(controls))])


def _is_whole(modifier: Any) -> bool:
    return float(getattr(modifier, "power", 1)).is_integer()


def _correction(branch: Any) -> tuple[Any, Any]:
    """The bit that an if_test needs to be 1, and its body."""
    condition = branch.condition
    subject, value = (condition.var, 1) if isinstance(condition, expr.Var) else (None, None)
    if isinstance(condition, tuple):
        subject, value = condition
    bits: Any = [subject] if isinstance(subject, Clbit) else subject
    if len(branch.blocks) > 1 or value != 1 or not hasattr(bits, "__len__") or len(bits) != 1:
        raise InputError("a condition on measurements must test one bit against 1, and have no else")
    return bits[0], branch.blocks[0]


def _definition(operation: Any) -> Any:
    if isinstance(operation, BoxOp):
        return operation.blocks[0]
    definition = getattr(operation, "definition", None)
    if definition is None and hasattr(operation, "__array__" if isinstance(operation, Instruction) else "num_qubits"):
        definition = _by_transpiler(operation)
    if definition is None:
        raise InputError(f"{operation.name!r} is not a unitary gate, so the circuit is not one matrix")
    return definition if _is_exact(definition, operation) else UnitaryGate(Operator(operation)).definition


def _is_exact(definition: Any, operation: Any) -> bool:
    """A gate with a matrix of its own may be defined by an approximation, as an evolution is by a Trotter step."""
    has_matrix = hasattr(operation, "__array__") or isinstance(operation, PauliEvolutionGate | AnnotatedOperation)
    if isinstance(operation, PauliEvolutionGate):
        limits.check_qubits(operation.num_qubits)
    if not has_matrix or isinstance(operation, UnitaryGate) or operation.num_qubits > limits.MAX_QUBITS:
        return True
    return bool(np.allclose(Operator(definition).data, Operator(operation).data, rtol=0, atol=1e-12))


def _by_transpiler(operation: Any) -> Any:
    """Permutations and Cliffords have no definition until they are synthesised."""
    from qiskit.transpiler.passes import HighLevelSynthesis

    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    result = HighLevelSynthesis(qubits_initially_zero=False)(circuit)
    return None if operation.name in result.count_ops() else result
