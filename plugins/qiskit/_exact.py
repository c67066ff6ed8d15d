"""What the reader and the plugins for Qiskit's transpiler share."""

import functools
import operator
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import ControlledGate
from qiskit.circuit.library import XGate

import thsynth
from thsynth import Gate, InputError, NoResultError
from thsynth.plugins._libraries import SEARCH_KEYWORDS
from thsynth.plugins.qiskit import to_qiskit

ROTATIONS = frozenset(("u", "u1", "u2", "u3", "p", "r", "rx", "ry", "rz"))
FURTHER_KEYWORDS = ("minimize", "strict")  # and no promise, since a piece must be right on every state

_PROOF_SECONDS = 60


def native_gates(basis_gates: Iterable[str] | None, target: Any) -> set[str]:
    return {*(basis_gates or ()), *(() if target is None else target.operation_names)}


def keywords_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `synthesize` that the transpiler leaves to the user."""
    return {name: value for name, value in options.items() if name in (*SEARCH_KEYWORDS, *FURTHER_KEYWORDS)}


def read_unitary(unitary: Any, strict: bool) -> "thsynth.Reading":
    """Raises NoResultError if the matrix has no exact circuit, so that only a bad option is an InputError."""
    try:
        reading = thsynth.read(unitary)
    except InputError as error:
        raise NoResultError(str(error)) from error
    if strict and reading.changes:
        raise NoResultError(f"strict refuses that it {reading.changes[0]}")
    return reading


def circuit_for_unitary(unitary: Any, ancillas: int, keywords: Mapping[str, Any]) -> Any:
    """In Qiskit's qubit order, with the global phase."""
    reading = read_unitary(unitary, keywords.get("strict", False))
    circuit = to_qiskit(thsynth.synthesize(reading, **{**keywords, "ancillas": ancillas, "qubit_order": "little"}))
    circuit.global_phase = np.angle(np.vdot(reading.matrix.to_numpy(), unitary))
    return circuit


def named_wires(registers: Iterable[Any], wires: Mapping[Any, int]) -> dict[str, Sequence[int]]:
    """The registers whose qubits all have wires. They may overlap, and then the first has its way."""
    named: dict[str, Sequence[int]] = {}
    free = dict(wires)
    for register in registers:
        if register.size and all(bit in free for bit in register):
            named[register.name] = [free.pop(bit) for bit in register]
    return named


def base_of(operation: Any) -> Any:
    """What a controlled gate controls. None for any other gate, and for one with ancillas or several targets."""
    if not isinstance(operation, ControlledGate):
        return None
    base = operation.base_gate
    return base if operation.num_qubits == operation.num_ctrl_qubits + base.num_qubits else None


def is_controlled_x(operation: Any) -> bool:
    return isinstance(base_of(operation), XGate)


def controlled_x_gates(
    operation: Any, wires: Sequence[int], clean: Sequence[int] = (), borrowed: Sequence[int] = ()
) -> list[Gate]:
    circuit = _proved_controlled_x(len(wires) - 1, operation.ctrl_state, len(clean), len(borrowed))
    places = [*wires[:-1], *borrowed, wires[-1], *clean]
    return [Gate.of(gate.name, *[places[wire] for wire in gate.wires]) for gate in circuit]


@functools.lru_cache(maxsize=256)
def _proved_controlled_x(controls: int, state: int, clean: int, borrowed: int) -> "thsynth.Circuit":
    """On the controls, the borrowed wires, the target and the clean wires, in that order."""
    from thsynth.algebra import controlled_x
    from thsynth.toolkit.graph import NetworkBuilder

    target, negated = controls + borrowed, [not state >> wire & 1 for wire in range(controls)]
    flips = [Gate.flip(wire) for wire in range(controls) if negated[wire]]
    core = controlled_x(range(controls), target, range(target + 1, target + 1 + clean), range(controls, target))
    circuit = thsynth.Circuit.of(target + 1, [*flips, *core, *flips])
    graph = NetworkBuilder(target)
    product = graph.all_of(map(operator.xor, graph.inputs, negated))
    thsynth.verify(thsynth.Function.from_network(graph.network([product]), "xor"), circuit, time_limit=_PROOF_SECONDS)
    return circuit


def decline(what: str, reason: object) -> None:
    warnings.warn(f"thsynth leaves {what} to Qiskit: {reason}", stacklevel=3)
