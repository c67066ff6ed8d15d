"""thsynth as Qiskit's `init_method`."""

from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin, PassManagerStagePluginManager

from thsynth.plugins.qiskit._exact import ROTATIONS, native_gates
from thsynth.plugins.qiskit._toffolis import ReduceToffolis

_OUR_GATES = ("mcx", "Phase Oracle", "Bit-flip Oracle")


class InitStage(PassManagerStagePlugin):  # type: ignore[misc]
    """High-level gates down to standard ones, then ReduceToffolis, then Qiskit's own `init` stage."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        config = pass_manager_config
        chosen = {} if config.hls_config is None else config.hls_config.methods
        methods = {name: ["thsynth", "default"] if name == "mcx" else ["thsynth"] for name in _OUR_GATES} | chosen
        native = native_gates(config.basis_gates, config.target)
        kept = {*get_standard_gate_name_mapping(), *CONTROL_FLOW_OP_NAMES, "unitary"}.difference(methods) | native
        synthesis = HighLevelSynthesis(
            HLSConfig(**methods),
            basis_gates=sorted(kept),
            equivalence_library=SessionEquivalenceLibrary,
            qubits_initially_zero=config.qubits_initially_zero,
        )
        stage = PassManager([synthesis, ReduceToffolis()])
        if native and not native & ROTATIONS:  # Above level 1, Qiskit's stage may merge gates into rotations.
            optimization_level = min(optimization_level or 0, 1)
        usual = PassManagerStagePluginManager().get_passmanager_stage("init", "default", config, optimization_level)
        return stage if usual is None else stage + usual
