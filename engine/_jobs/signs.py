"""The sign of a circuit that measures. A proof leaves it to the outcomes, but some formats want it exact.

Two circuits that are proved equal differ by one sign for each set of outcomes, so one input shows it.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from thsynth._proof.following import FinalState, follow
from thsynth._proof.graph import AT_ZERO, KIND, Graph
from thsynth._values.circuit import Circuit
from thsynth._values.errors import UndecidedError
from thsynth._values.function import Function
from thsynth._values.gate import Gate
from thsynth._values.integers import Integers
from thsynth._values.permutation import Permutation
from thsynth._values.spec import Spec, ones_of_origin

_MOST_INPUTS = 32


def is_classical(circuit: Circuit) -> bool:
    try:
        return not _run(circuit, np.zeros(circuit.qubits, np.int32), Graph(lambda: None)).turned.any()
    except UndecidedError:
        return False


def negated(circuit: Circuit) -> Circuit:
    minus = Circuit(1, [Gate.of("x", 0), Gate.of("h", 0)] * 4)
    codes, operands = circuit._codes + minus._codes, circuit._operands + minus._operands
    return Circuit._unchecked(circuit.qubits, circuit.ancillas, codes, operands, circuit.signature)


def has_wrong_sign(spec: Spec, circuit: Circuit, is_assumed: bool) -> bool:
    """Whether a classical circuit that meets the spec has the other sign when every outcome is 0."""
    data = np.zeros(spec.qubits, np.int32)
    data[ones_of_origin(spec)] = 1
    if is_assumed and isinstance(spec, Circuit):
        data = next(_valid_inputs(spec, data), data)
    return _is_negative(circuit, data) != _is_negative(spec, data)


def _valid_inputs(circuit: Circuit, origin: Integers) -> Iterator[Integers]:
    """Of the origin and some random inputs, those on which it clears its ancillas and corrects its erasures."""
    rng, data = np.random.default_rng(0), origin
    constants = [wire for wire, _ in circuit.signature.constants]
    with suppress(UndecidedError):
        for _ in range(_MOST_INPUTS):
            run = _run(circuit, data, Graph(lambda: None))
            if not run.wires[circuit.qubits :].any() and not len(run.signals):
                yield data
            data = rng.integers(2, size=len(origin), dtype=np.int32)
            data[constants] = origin[constants]


def _is_negative(spec: Spec, data: Integers) -> bool:
    graph = Graph(lambda: None)
    if isinstance(spec, Permutation) or (isinstance(spec, Function) and spec.use != "phase"):
        return False
    if isinstance(spec, Function):
        if network := spec.network:
            return bool(graph.add(data, network.is_and, network.fanins, network.roots)[0])
        return bool(next((value for value in spec.values or () if value is not None), 0))
    if not isinstance(spec, Circuit):
        return bool(spec.numerators()[:, 0].sum() < 0)
    try:
        run = _run(spec, data, graph)
    except UndecidedError:  # If it measures too, no format that it came from gave its sign a meaning.
        start = Circuit(spec.qubits, map(Gate.flip, np.flatnonzero(data).tolist()))
        return not spec.measurements and bool(start.then(spec)._leading_columns(1).rows.sum() < 0)

    def at_zero(literals: Integers) -> Integers:
        return np.asarray((graph.nodes[literals >> 1, KIND] // AT_ZERO ^ literals) & 1)

    return bool((at_zero(np.array(run.sign)) + (at_zero(run.conditions) & at_zero(run.signals)).sum()) % 2)


def _run(circuit: Circuit, data: Integers, graph: Graph) -> FinalState:
    return follow(graph, circuit, data, np.zeros(len(circuit.signature.bits), np.int32))
