"""The transpiler pass that lowers a circuit's Toffoli count."""

import contextlib
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import TransformationPass

import thsynth
from thsynth import Circuit, InputError, LimitError, NoResultError, OtherGate
from thsynth.plugins._libraries import check_keywords
from thsynth.plugins.qiskit._dags import reading_of
from thsynth.plugins.qiskit._exact import FURTHER_KEYWORDS, is_controlled_x
from thsynth.plugins.qiskit._writing import filled


class ReduceToffolis(TransformationPass):  # type: ignore[misc]
    """Lowers the Toffoli count of the X, Z, H and swap gates, with any controls on all but H, and keeps all else.

    The result is verified, and keeps the global phase unless it measures. It may add up to `ancillas` clean qubits: by
    default none, or with `measure` any number. `zero` lists qubits or registers that start at 0, and `declared` says so
    of each AncillaRegister. `time_limit` is for the whole circuit; the other keywords are those of `synthesize`.
    Run it before layout, since it does not keep to a coupling map.
    """

    def __init__(
        self,
        *,
        time_limit: float = 60.0,
        measure: bool = False,
        ancillas: int | None = None,
        zero: Iterable[int | str] = (),
        declared: bool = False,
        **keywords: Any,
    ) -> None:
        super().__init__()
        check_keywords(keywords, *FURTHER_KEYWORDS)
        if not time_limit > 0:
            raise InputError(f"the time limit is {time_limit!r:.40}; it must be a positive number of seconds")
        ancillas = 0 if ancillas is None and not measure else ancillas
        self._time_limit, self._keywords = time_limit, keywords
        self._outermost = {"measure": measure, "ancillas": ancillas, "zero": zero, "declared": declared}

    def run(self, dag: Any) -> Any:
        return self._reduced(dag, self._time_limit, self._outermost)

    def _reduced(self, dag: Any, seconds: float, terms: dict[str, Any]) -> Any:
        deadline = time.monotonic() + seconds
        if not dag.num_qubits() or seconds <= 0:
            return dag
        dag = self._with_bodies_reduced(dag, seconds)
        readings = [reading_of(dag, has_ancilla=terms["ancillas"] != 0)]
        given = readings[0].operator
        assert isinstance(given, Circuit)
        if _may_cancel(given, readings[0].others):
            readings.append(reading_of(dag, has_ancilla=False, borrows=True))
        fewest, best = given.toffolis + _in_many_controls(readings[0].others), None
        for done, reading in enumerate(readings):
            if fewest and (share := (deadline - time.monotonic()) / (len(readings) - done)) > 0:
                with contextlib.suppress(NoResultError, LimitError):
                    result = thsynth.synthesize(reading, time_limit=share, **terms, **self._keywords)
                    if (toffolis := result.toffolis + _in_many_controls(result.others)) < fewest:
                        fewest, best = toffolis, result
        if best is None:
            return dag
        return circuit_to_dag(filled(dag_to_circuit(dag.copy_empty_like()), best.circuit, best.others))

    def _with_bodies_reduced(self, dag: Any, seconds: float) -> Any:
        """A body has no qubits or bits but those of its operation. Each gets as much time as what is around it."""
        bodies = sum(len(node.op.blocks) for node in dag.control_flow_op_nodes())
        for node in dag.control_flow_op_nodes():
            blocks = [
                self._reduced(circuit_to_dag(each), seconds / (bodies + 1), {"ancillas": 0}) for each in node.op.blocks
            ]
            dag.substitute_node(node, node.op.replace_blocks([dag_to_circuit(each) for each in blocks]))
        return dag


def _in_many_controls(others: Sequence[OtherGate]) -> int:
    """The Toffolis that Qiskit may make of them later, with a clean ancilla."""
    return sum(2 * len(other.wires) - 5 for other in others if is_controlled_x(other.source.op))


def _may_cancel(circuit: Circuit, others: Sequence[OtherGate]) -> bool:
    """On a borrowed wire an X with many controls costs more. That can pay only if it meets other Toffolis."""
    many = Counter(wire for other in others if is_controlled_x(other.source.op) for wire in other.wires)
    meets = (wire in many for gate in circuit if gate.name == "ccx" for wire in gate.wires)
    return max(many.values(), default=0) > 1 or any(meets)
