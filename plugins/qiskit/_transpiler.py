"""thsynth as Qiskit's `unitary_synthesis_method`."""

from typing import Any

import numpy as np
from qiskit.converters import circuit_to_dag
from qiskit.transpiler.passes.synthesis.plugin import UnitarySynthesisPlugin

from thsynth import InputError, NoResultError, synthesize
from thsynth._pipeline.reading import as_reading
from thsynth._values import limits
from thsynth.plugins.qiskit import to_qiskit


class UnitarySynthesis(UnitarySynthesisPlugin):  # type: ignore[misc]
    """Declines what has no exact circuit without ancillas. The plugin's config holds keywords of `synthesize`."""

    min_qubits = 1
    max_qubits = limits.MAX_QUBITS
    supported_bases = None
    supports_basis_gates = False
    supports_coupling_map = False
    supports_gate_errors = False
    supports_gate_lengths = False
    supports_natural_direction = False
    supports_pulse_optimize = False

    def run(self, unitary: Any, **options: Any) -> Any:
        settings = {**(options.get("config") or {}), "ancillas": 0, "qubit_order": "little"}
        try:
            reading = as_reading(unitary)
        except InputError:
            return None
        try:
            result = synthesize(reading, **settings)
        except NoResultError:
            return None
        circuit = to_qiskit(result.circuit)
        circuit.global_phase = np.angle(np.vdot(reading.matrix.to_numpy(), unitary))
        return circuit_to_dag(circuit)
