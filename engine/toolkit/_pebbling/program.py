"""A network as the builders read it: with each node's uses, and the sign as a sum of products that need no wire."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import kernel
from thsynth._values.network import Network

Int32s = NDArray[np.int32]

_MOST_MIXED = 1000  # wires. The elimination is cubic.


class Program(NamedTuple):
    inputs: int
    is_and: NDArray[np.bool_]
    fanins: Int32s
    uses: Int32s
    """How often each node is read, by gates, roots and signs. A gate with none is left out."""
    roots: Int32s
    signs: Int32s
    """Pairs of literals. The sign is the sum of their products."""

    @classmethod
    def of(cls, network: Network, roots: Int32s, sign: int = 0) -> Self:
        uses = np.bincount(roots >> 1, minlength=1 + network.inputs + len(network.is_and)).astype(np.int32)
        signs = _count_uses.for_steps(len(uses))(network.is_and, network.fanins, sign, uses)
        return cls(network.inputs, network.is_and, network.fanins, uses, np.array(roots, np.int32), signs)

    @property
    def qubits(self) -> int:
        """Of an oracle, which adds root i to the wire i places after the inputs."""
        return self.inputs + len(self.roots)

    @property
    def ands(self) -> int:
        """Those that take a Toffoli."""
        return int(np.count_nonzero(self.is_and & (self.uses[1 + self.inputs :] > 0)))


@kernel
def _count_uses(is_and: NDArray[np.bool_], fanins: Int32s, sign: int, uses: Int32s) -> Int32s:
    """From the last node back. A gate that only the sign needs is taken apart: an AND then becomes a CZ."""
    first_gate, count, is_negated = len(uses) - len(is_and), 0, sign & 1
    in_sign, signs = np.zeros(len(uses), np.bool_), np.empty((len(uses), 2), np.int32)
    in_sign[sign >> 1] = True
    for node in range(len(uses) - 1, 0, -1):
        gate = node - first_gate
        if gate >= 0 and uses[node]:
            uses[fanins[gate, 0] >> 1] += 1
            uses[fanins[gate, 1] >> 1] += 1
        if not in_sign[node]:
            continue
        first, second = 2 * node, 1
        if gate >= 0 and not uses[node]:
            first, second = int(fanins[gate, 0]), int(fanins[gate, 1])
            if not is_and[gate]:
                in_sign[first >> 1] ^= True
                in_sign[second >> 1] ^= True
                is_negated ^= (first ^ second) & 1
                continue
        signs[count, 0], signs[count, 1] = first, second
        uses[first >> 1] += 1
        uses[second >> 1] += 1
        count += 1
    signs[count, 0], signs[count, 1] = 1, 1
    uses[0] += 2 * is_negated + 1  # The constant is never released.
    return signs[: count + is_negated].copy()


def mixing_of(network: Network, wires: list[int]) -> list[tuple[int, int]] | None:
    """CX gates among these inputs, after which each is a term of the output with its number, and of nothing else.

    None if there are none. Sums are compared by random words, so a wrong answer has a chance of 2^-62, and would then
    fail its proof.
    """
    words = np.zeros(1 + network.inputs + len(network.is_and), np.int64)
    words[1:][wires] = np.random.default_rng(0).integers(1, 2**62, len(wires))
    is_linear = _spread.for_steps(len(words))(network.is_and, network.fanins, words)
    if not is_linear or np.delete(words[network.roots >> 1], wires).any():
        return None
    if np.array_equal(words[network.roots[wires] >> 1], words[1:][wires]):
        return []
    if len(wires) > _MOST_MIXED:
        return None
    units = {wire: 1 << place for place, wire in enumerate(wires)}
    outputs = network.evaluate([units.get(wire, 0) for wire in range(network.inputs)], one=0)
    return _by_elimination({wire: outputs[wire] for wire in wires})


def _by_elimination(rows: dict[int, int]) -> list[tuple[int, int]] | None:
    """The controls and targets of CX gates that bring these sums onto the wires, or None if they are dependent."""
    gates, wires = [], list(rows)
    for place, wire in enumerate(wires):
        if (pivot := next((other for other in wires[place:] if rows[other] >> place & 1), None)) is None:
            return None
        others = [(wire, other) for other in wires if other != wire and rows[other] >> place & 1]
        for control, target in [(pivot, wire)] * (pivot != wire) + others:
            rows[target] ^= rows[control]
            gates.append((control, target))
    return gates[::-1]


@kernel
def _spread(is_and: NDArray[np.bool_], fanins: Int32s, words: NDArray[np.int64]) -> bool:
    first_gate = len(words) - len(is_and)
    for gate in range(len(is_and)):
        first, second = words[fanins[gate, 0] >> 1], words[fanins[gate, 1] >> 1]
        if is_and[gate] and first | second:
            return False
        words[first_gate + gate] = first ^ second
    return True
