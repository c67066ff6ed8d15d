"""Classical circuits for tests, and a plain simulation of one branch of any circuit."""

import itertools
from collections import Counter

from thsynth import Circuit, Gate


def gates_of(text):
    return [Gate(name, tuple(map(int, wires))) for name, *wires in map(str.split, text.split(";"))]


def branch(circuit, inputs, outcomes):
    """The amplitudes, up to a positive factor, from the data wires and classical inputs. Empty if it cannot happen."""
    wires = [*inputs[: circuit.qubits], *[0] * circuit.ancillas]
    bits, latest = Counter(dict(zip(circuit.signature.bits, inputs[circuit.qubits :], strict=True))), Counter()
    state, conditions = {sum(value << wire for wire, value in enumerate(wires)): 1}, []
    for gate in circuit:
        name, (first, *rest) = gate.name, gate.wires
        if name == "when":
            conditions.append(bits[first])
        elif name == "done":
            conditions.pop()
        elif not all(conditions) or name == "zero":
            continue
        elif name == "store":
            bits[rest[0]] = latest[first]
        elif name in ("bit_x", "bit_reset"):
            bits[first] = name == "bit_x" and not bits[first]
        elif name == "measure":
            possible = sorted({basis >> first & 1 for basis in state})
            latest[first] = possible[next(outcomes) % len(possible)]
            state = {basis: amplitude for basis, amplitude in state.items() if basis >> first & 1 == latest[first]}
        elif name in ("h", "k"):
            for wire in gate.wires:
                state = _hadamard(state, 1 << wire)
        elif not name.startswith("if_") or latest[first]:
            state = _controlled(state, name[-1], rest if name.startswith("if_") else gate.wires)
    scale = min(map(abs, state.values()))
    return {basis: amplitude / scale for basis, amplitude in state.items()}


def _hadamard(state, mask):
    after = Counter()
    for basis, amplitude in state.items():
        after[basis & ~mask] += amplitude
        after[basis | mask] += -amplitude if basis & mask else amplitude
    return {basis: amplitude for basis, amplitude in after.items() if amplitude}


def _controlled(state, pauli, wires):
    mask = sum(1 << wire for wire in (wires if pauli == "z" else wires[:-1]))
    if pauli == "z":
        return {basis: -amplitude if basis & mask == mask else amplitude for basis, amplitude in state.items()}
    return {basis ^ (basis & mask == mask) << wires[-1]: amplitude for basis, amplitude in state.items()}


def inputs_of(circuit):
    """Every input that the signature allows."""
    constants = dict(circuit.signature.constants)
    count = circuit.qubits + len(circuit.signature.bits)
    return itertools.product(*([constants[wire]] if wire in constants else [0, 1] for wire in range(count)))


def random_gates(rng, wires, count, targets=None):
    """Flips and signs, each written between H gates as often as not."""
    gates = []
    for _ in range(count):
        target = rng.choice(targets or wires)
        flip = Gate.flip(*rng.sample([wire for wire in wires if wire != target], rng.choice([0, 1, 1, 2, 2])), target)
        turns = [Gate("h", (target,))] * (not targets and rng.random() < 0.25)
        if not targets and len(flip.wires) > 1 and rng.random() < 0.15:
            turns = [Gate("k", (target, flip.wires[0]))]
        gates += [*turns, flip, *turns]
    return gates


def random_circuit(rng, signature=None, qubits=4, ancillas=3):
    """Twice: compute on the ancillas, use them, and uncompute. Parts are under the signature's classical inputs."""
    data, clean, gates = list(range(qubits)), list(range(qubits, qubits + ancillas)), []
    for _ in range(2):
        rng.shuffle(data)
        compute = random_gates(rng, data[1:] + clean, rng.randrange(8), clean)
        use = random_gates(rng, data + clean, rng.randrange(5), data[:1])
        for part in (compute + use + compute[::-1], random_gates(rng, data, rng.randrange(4))):
            for bit in signature.bits if signature else ():
                if rng.random() < 0.4:
                    part = [Gate("when", (bit,)), *part, Gate("done", (bit,)), Gate("bit_x", (bit,))]
            gates += part
    return Circuit(qubits, gates, ancillas, signature=signature)


def adder(bits):
    """b += a by Gidney's ripple of carries, which Toffolis uncompute."""
    up, down = [], []
    for place in range(bits - 1):
        a, b, carry, out = place, bits + place, 2 * bits + place - 1, 2 * bits + place
        before = [Gate.flip(carry, a), Gate.flip(carry, b)] * (place > 0)
        after = [Gate.flip(carry, out)] * (place > 0)
        up += [*before, Gate.flip(a, b, out), *after]
        down[:0] = [*after, Gate.flip(a, b, out), *before[:1], Gate.flip(a, b)]
    top = [Gate.flip(3 * bits - 2, 2 * bits - 1), Gate.flip(bits - 1, 2 * bits - 1)]
    return Circuit(2 * bits, up + top + down, bits - 1)
