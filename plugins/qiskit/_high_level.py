"""thsynth as a high-level synthesis method. Qiskit puts the ancillas that it offers after a gate's own qubits."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

import thsynth
from thsynth import Circuit, Function, InputError, LimitError, NoResultError
from thsynth.plugins.qiskit import from_qiskit, to_qiskit
from thsynth.plugins.qiskit._exact import (
    circuit_for_unitary,
    controlled_x_gates,
    decline,
    is_controlled_x,
    keywords_of,
)

_SECONDS_FOR_A_GATE = 10.0


class _Method(HighLevelSynthesisPlugin):  # type: ignore[misc]
    """Borrows a dirty ancilla only where it cannot do without. Its options are keywords of `synthesize`."""

    def run(self, high_level_object: Any, coupling_map: Any = None, target: Any = None, **options: Any) -> Any:
        if not self._takes(high_level_object):  # Qiskit goes by name, and anyone's gate may have that name.
            return None
        clean, dirty = options.get("num_clean_ancillas", 0), options.get("num_dirty_ancillas", 0)
        reasons = []
        for borrowed in range(2 if dirty and not clean else 1):
            try:
                return self._circuit(high_level_object, clean, borrowed, keywords_of(options))
            except (NoResultError, LimitError) as error:
                reasons.append(error)
        decline(f"the gate {high_level_object.name!r}", reasons[0])
        return None

    def _takes(self, operation: Any) -> bool:
        raise NotImplementedError

    def _circuit(self, operation: Any, clean: int, borrowed: int, keywords: Mapping[str, Any]) -> Any:
        """On the gate's qubits, then `borrowed` that it restores, then up to `clean` that start and end at 0."""
        raise NotImplementedError


class ManyControls(_Method):
    def _takes(self, operation: Any) -> bool:
        return is_controlled_x(operation)

    def _circuit(self, operation: Any, clean: int, borrowed: int, keywords: Mapping[str, Any]) -> Any:
        # More clean ancillas save no Toffoli here, but make a chain of ANDs that neighbouring gates can share.
        wires = operation.num_qubits
        spare = range(wires, wires + min(clean, wires) + borrowed)
        gates = controlled_x_gates(operation, range(wires), spare[borrowed:], spare[:borrowed])
        return to_qiskit(Circuit.of(wires + borrowed, gates))


class Unitary(_Method):
    def _takes(self, operation: Any) -> bool:
        return isinstance(operation, UnitaryGate)

    def _circuit(self, operation: Any, clean: int, borrowed: int, keywords: Mapping[str, Any]) -> Any:
        thsynth.limits.check_qubits(operation.num_qubits + borrowed)
        unitary = np.kron(np.eye(2**borrowed), operation.to_matrix())
        return circuit_for_unitary(unitary, min(clean, operation.num_qubits + 2), keywords)


class Real(_Method):
    """For a gate of Qiskit's library that may be real, such as an adder. One that is not is left without a warning."""

    def _takes(self, operation: Any) -> bool:
        try:
            return not operation.is_parameterized() and not from_qiskit(operation).changes
        except InputError:
            return False

    def _circuit(self, operation: Any, clean: int, borrowed: int, keywords: Mapping[str, Any]) -> Any:
        alone = QuantumCircuit(operation.num_qubits + borrowed)
        alone.append(operation, range(operation.num_qubits))
        result = thsynth.synthesize(alone, ancillas=clean, **{"time_limit": _SECONDS_FOR_A_GATE, **keywords})
        return to_qiskit(result.circuit)


class Oracle(_Method):
    """For PhaseOracleGate and BitFlipOracleGate, from the structure of their formula."""

    def _takes(self, operation: Any) -> bool:
        return hasattr(operation, "boolean_expression")

    def _circuit(self, operation: Any, clean: int, borrowed: int, keywords: Mapping[str, Any]) -> Any:
        from thsynth.plugins.qiskit._meanings import network_of  # Every transpilation loads this module.

        formula = operation.boolean_expression
        inputs, qubits = len(formula.args), operation.num_qubits
        network = network_of(formula, inputs + borrowed)
        function = Function.from_network(network, "xor" if qubits > inputs else "phase")
        circuit = thsynth.synthesize(function, ancillas=clean, **keywords).circuit
        # The borrowed wire is an input that the formula ignores, so it stands before the output.
        return to_qiskit(circuit.on([*range(inputs), *range(qubits, qubits + borrowed), *range(inputs, qubits)]))
