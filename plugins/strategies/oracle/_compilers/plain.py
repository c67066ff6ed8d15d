"""The circuit that a network spells out, in linear time and memory: compute every gate, copy out, and erase."""

import numpy as np

from thsynth import Circuit, Context, Gate, Network
from thsynth.plugins.strategies.oracle._compilers.plan import Use
from thsynth.plugins.strategies.oracle._compilers.wiring import erasure, sign_gates


def plain_circuit(network: Network, use: Use, measure: bool, ancillas: int, context: Context) -> Circuit | None:
    """One Toffoli for each AND with measurement, and two without. None if the ancillas are too few.

    No gate may read a constant, or one node twice. An XOR overwrites an operand that is read for the last time, and
    any other gate takes an ancilla.
    """
    width = qubits = network.inputs + network.output_count * (use != "phase")
    fan_outs = np.bincount(np.append(network.fanins, network.roots) >> 1).tolist()
    places = [-1, *range(0, 2 * network.inputs, 2)]  # of each node: twice its wire, plus 1 while that is negated
    forward: list[Gate] = []

    def wire_of(literal: int, gates: list[Gate]) -> int:
        """Make the node's wire hold this literal."""
        fan_outs[node := literal >> 1] -= 1
        if (places[node] ^ literal) & 1:
            places[node] ^= 1
            gates.append(Gate.of("x", places[node] >> 1))
        return places[node] >> 1

    for is_and, pair in zip(network.is_and.tolist(), network.fanins.tolist(), strict=True):
        context.spend(10)
        wires = [wire_of(literal, forward) for literal in pair]
        dead = [wire for wire, literal in zip(wires, pair, strict=True) if not is_and and not fan_outs[literal >> 1]]
        target, width = (dead[-1], width) if dead else (width, width + 1)
        if width > qubits + ancillas:
            return None
        forward += [Gate.flip(*wires, target)] if is_and else [Gate.flip(w, target) for w in wires if w != target]
        places.append(2 * target)
    gates, negations = list(forward), list[Gate]()
    for output, root in enumerate(network.roots.tolist(), network.inputs):
        start = len(negations)
        controls = [wire_of(root, negations)] if root > 1 else []
        if root:
            gates += negations[start:] + (sign_gates(controls) if use == "phase" else [Gate.flip(*controls, output)])
    for gate in reversed(forward + negations):
        context.spend(1)
        gates += erasure(gate.wires[2], gate.wires[:2]) if measure and gate.name == "ccx" else [gate]
    return Circuit.of(qubits, gates)
