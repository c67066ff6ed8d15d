"""Between H and K = H⊗H in circuits. Neither direction adds a Toffoli."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from thsynth import Circuit, Gate, NoResultError, Rewrite, RewriteContext
from thsynth.rewrites._passes import in_place_of, polling

_LOOK_AHEAD = 24
_MOST_HEIRS = 64
_H, _K = map(Gate.NAMES.index, "hk")


def _over_h(circuit: Circuit) -> Circuit:
    is_k = circuit.codes == _K
    if not is_k.any():
        return circuit
    codes, operands = np.repeat(circuit.codes, 1 + is_k), np.repeat(circuit.operands, 1 + is_k, axis=0)
    halves = np.flatnonzero(codes == _K)
    operands[halves[1::2], 0] = operands[halves[1::2], 1]
    codes[halves], operands[halves, 1] = _H, -1
    return Circuit.from_arrays(circuit.qubits, codes, operands, circuit.ancillas, circuit.signature)


class SplitK(Rewrite[Circuit]):
    name = "split-k"
    takes = Circuit
    gate_set = "h"
    measurement = classical_control = True

    def apply(self, subject: Circuit, context: RewriteContext) -> Circuit:
        return _over_h(subject)


class PairHadamards(Rewrite[Circuit]):
    """Each H is owed until the next one pairs with it. If its wire is needed first, a K passes the debt on."""

    name = "pair-hadamards"
    takes = Circuit
    gate_set = "k"
    measurement = True

    def apply(self, subject: Circuit, context: RewriteContext) -> Circuit:
        gates, width = list(_over_h(subject)), subject.width
        if sum(each.name == "h" for each in gates) % 2:
            if not (subject.measurements and subject.ancillas):
                raise NoResultError("the circuit has an odd number of H, so no circuit over K equals it")
            spare = width - 1  # Tossing a coin on a clean ancilla spends the odd H.
            gates[:0] = [Gate.of("h", spare), Gate.of("measure", spare), Gate.of("if_x", spare, spare)]
        paired: list[Gate] = []
        owed: int | None = None
        for position, each in enumerate(polling(gates, context)):
            if each.name == "h":
                if owed is not None and owed not in each.wires:
                    paired.append(Gate.of("k", *sorted((owed, *each.wires))))
                owed = each.wires[0] if owed is None else None
                continue
            if owed is not None and owed in each.wires:
                if len(set(each.wires)) == width:
                    width = _widened(width, subject.qubits, context.ancillas)
                idle = (wire for wire in range(width) if wire not in each.wires)
                heir = _least_needed(idle, gates[position : position + _LOOK_AHEAD])
                paired.append(Gate.of("k", *sorted((owed, heir))))
                owed = heir
            paired.append(each)
        return in_place_of(subject, paired)


def _widened(width: int, qubits: int, ancillas: int) -> int:
    if width - qubits >= ancillas:
        raise NoResultError(
            "over K, its circuit needs one more ancilla: a gate uses every wire while an H waits for its partner"
        )
    return width + 1


def _least_needed(idle: Iterable[int], upcoming: Sequence[Gate]) -> int:
    """The wire that stays idle the longest, or the one on which the next H falls."""
    remaining = list(itertools.islice(idle, _MOST_HEIRS))
    for each in upcoming:
        if each.name == "h":
            return each.wires[0] if each.wires[0] in remaining else remaining[0]
        remaining = [wire for wire in remaining if wire not in each.wires] or remaining[:1]
    return remaining[0]
