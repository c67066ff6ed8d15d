"""The objects of Qiskit's library that are read by what they mean, and not by their definitions."""

import ast
import itertools
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Reset, library
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Statevector

from thsynth import Function, InputError, LimitError, Network, Reading, Signature, limits
from thsynth.plugins.readers._circuits.meanings import multiple, of_addition, of_diagonal, of_network, of_sum, rows
from thsynth.plugins.readers._circuits.ops import Ops
from thsynth.plugins.readers._matrices.arrays import from_array
from thsynth.toolkit.graph import NetworkBuilder

_PREPARATIONS = (library.Initialize, library.StatePreparation)


def ops_by_meaning(operation: Any, wires: Sequence[int]) -> Ops | None:
    kind = getattr(operation, "base_class", None)
    if kind is library.DiagonalGate:
        return of_diagonal(np.array(operation.params), wires[::-1])
    if kind is library.ModularAdderGate:
        return of_addition(wires[: len(wires) // 2], wires[len(wires) // 2 :])
    if kind is library.MultiplierGate:
        bits = operation.num_state_qubits
        return of_sum(rows(wires[:bits], wires[bits : 2 * bits]), wires[2 * bits :])
    if kind is library.WeightedSumGate:
        bits = operation.num_state_qubits
        weights = zip(wires[:bits], operation.params, strict=True)
        return _polynomial([((wire,), weight) for wire, weight in weights], wires[bits:])
    if kind is library.QuadraticFormGate:
        terms = [((), operation.offset), *(((wires[i],), weight) for i, weight in enumerate(operation.linear))]
        for i, j in itertools.product(range(len(operation.quadratic)), repeat=2):
            terms.append((tuple({wires[i], wires[j]}), operation.quadratic[i][j]))
        return _polynomial(terms, wires[operation.num_input_qubits :])
    network = _predicate(operation)
    return None if network is None else of_network(network, wires)


def function_of(circuit: Any, registers: dict[str, Sequence[int]], use: str | None) -> Function | None:
    """For a circuit that is one oracle, comparator or diagonal of signs, on all its qubits in order.

    Unless the user names a use, that is only a diagonal which is too wide for a matrix.
    """
    if len(circuit.data) != 1 or list(circuit.data[0].qubits) != circuit.qubits or circuit.global_phase:
        return None
    operation = circuit.data[0].operation
    if getattr(operation, "base_class", None) is library.DiagonalGate:
        signs = np.reshape(operation.params, [2] * operation.num_qubits).T.ravel()
        is_table = np.isin(signs, (1, -1)).all() and operation.num_qubits <= limits.MAX_TABLE_BITS
        is_wanted = use is not None or operation.num_qubits > limits.MAX_QUBITS
        return Function((signs == -1).astype(int).tolist(), 1, "phase") if is_table and is_wanted else None
    if use is None or (network := _predicate(operation)) is None:
        return None
    has_output = circuit.num_qubits > network.inputs
    if has_output == (use == "phase"):
        raise InputError(f"{operation.name!r} is used as {'xor or value' if has_output else 'phase'}, not as {use}")
    return Function.from_network(network, "xor" if has_output else "phase", Signature(registers))


def network_of(formula: Any, inputs: int) -> Network:
    """Of a BooleanExpression, whose variables are the first inputs."""
    graph = NetworkBuilder(inputs)
    signals = dict(zip(formula.args, graph.inputs, strict=False))
    joins = {ast.BitXor: graph.xor, ast.BitAnd: graph.and_, ast.BitOr: graph.or_}
    literals: dict[ast.AST, int] = {}
    root = formula.expression_ast.body[0].value
    for node in reversed([each for each in ast.walk(root) if isinstance(each, ast.expr)]):
        match node:
            case ast.Name(name):
                literals[node] = signals[name]
            case ast.UnaryOp(ast.Invert() | ast.Not(), operand):
                literals[node] = literals[operand] ^ 1
            case ast.BinOp(left, sign, right) if type(sign) in joins:
                literals[node] = joins[type(sign)](literals[left], literals[right])
            case _:
                raise LimitError(f"its formula holds {ast.unparse(node)[:40]!r}, which is not made of ~, &, ^ and |")
    return graph.network([literals[root]])


def is_preparation(circuit: Any) -> bool:
    kinds = [each.operation for each in circuit.data if not isinstance(each.operation, Barrier)]
    return bool(kinds) and all(isinstance(operation, _PREPARATIONS) for operation in kinds)


def state_of(value: Any) -> Reading:
    """Of a Statevector, a pure DensityMatrix, or a circuit that starts from 0."""
    limits.check_qubits(value.num_qubits or 0)
    try:
        if isinstance(value, QuantumCircuit):
            value = Statevector(_without_resets(value))
        vector = value if isinstance(value, Statevector) else value.to_statevector()
    except QiskitError as error:
        raise InputError(f"Qiskit cannot make one state of this {type(value).__name__}: {error}") from error
    return attrs.evolve(from_array(vector.reverse_qargs().data[:, None]), wired=True)


def _without_resets(circuit: Any) -> Any:
    """The circuit, if it resets only qubits that are still at 0."""
    used: set[Any] = set()
    for position, each in enumerate(circuit.data):
        if isinstance(each.operation, Reset | library.Initialize) and not used.isdisjoint(each.qubits):
            raise InputError(f"instruction {position}: {each.name} resets a qubit in use, so there is not one state")
        used.update(() if isinstance(each.operation, Reset | Barrier) else each.qubits)
    return circuit


def _predicate(operation: Any) -> Network | None:
    if isinstance(operation, library.PhaseOracleGate | library.BitFlipOracleGate):
        return network_of(operation.boolean_expression, len(operation.boolean_expression.args))
    if getattr(operation, "base_class", None) is not library.IntegerComparatorGate:
        return None
    graph, bound = NetworkBuilder(operation.num_qubits - 1), max(0, math.ceil(operation.value))
    at_least = 1  # on the bits so far
    for bit, signal in enumerate(graph.inputs):
        at_least = (graph.and_ if bound >> bit & 1 else graph.or_)(signal, at_least)
    return graph.network([(0 if bound >> len(graph.inputs) else at_least) ^ (not operation.geq)])


def _polynomial(terms: Sequence[tuple[tuple[int, ...], Any]], target: Sequence[int]) -> Ops | None:
    """None unless the weights are whole."""
    if any(weight != int(weight) for _, weight in terms):
        return None
    return of_sum([multiple(int(weight), product, len(target)) for product, weight in terms], target)
