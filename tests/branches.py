"""A plain simulator of circuits that measure, to test the algebra against."""

import itertools
from collections import Counter

import numpy as np

from thsynth import Circuit, Gate


def branch(circuit, outcomes, ones=()):
    """The columns for inputs with clean ancillas, times √2 for each outcome. Bit w of an index is wire w.

    The classical bits `ones` start at 1. What breaks a claim is lost.
    """
    size, rows = 2**circuit.qubits, np.arange(2**circuit.width)
    state, latest, outcomes = np.eye(len(rows), size), Counter(), iter(outcomes)
    bits, conditions = Counter(ones), []
    for gate in circuit:
        name, masks, bit = gate.name, [1 << wire for wire in gate.wires], gate.wires[-1]
        if name in ("when", "done"):
            conditions = [*conditions, bits[bit]] if name == "when" else conditions[:-1]
        elif not all(conditions) or (name.startswith("if_") and not latest[masks.pop(0)]):
            continue
        elif name in ("store", "bit_x", "bit_reset"):
            bits[bit] = {"store": latest[masks[0]], "bit_x": 1 - bits[bit], "bit_reset": 0}[name]
        else:
            *controls, last = masks
            is_on, is_one = (rows & sum(controls) == sum(controls))[:, None], (rows & last > 0)[:, None]
            if name == "measure":
                latest[last] = next(outcomes)
                state = state * (is_one == latest[last]) * 2**0.5
            elif name == "zero":
                state = state * ~is_one
            elif name == "h":
                state = (state[rows ^ last] + np.where(is_one, -state, state)) / 2**0.5
            else:
                changed = {"x": state[rows ^ last], "z": np.where(is_one, -state, state)}[name[-1]]
                state = np.where(is_on, changed, state)
    return state


def acts_as(result, expected):
    """Whether it does for every set of outcomes, or for 64 of them if there are more."""
    width = max(result.ancillas, expected.ancillas)
    result, wanted = (
        Circuit(result.qubits, result.gates, width),
        branch(Circuit(result.qubits, expected.gates, width), []),
    )
    count, signs = result.measurements, (1, -1) if result.measurements else (1,)
    sets = (
        itertools.product((0, 1), repeat=count)
        if count <= 6
        else np.random.default_rng(0).integers(2, size=(64, count))
    )
    return all(
        any(np.allclose(found, sign * wanted) for sign in signs) for found in (branch(result, each) for each in sets)
    )


def random_gates(rng, wires, count, names=("x", "cx", "ccx", "ccx")):
    return [Gate(name, rng.sample(range(wires), len(name))) for name in rng.choices(names, k=count)]


def computed_and_uncomputed(rng, qubits, ancillas=0):
    """Random gates around a sign that is computed, on clean ancillas too, and uncomputed."""
    compute, (a, b, c) = (
        random_gates(rng, qubits + ancillas, rng.randint(1, 6)),
        rng.sample(range(qubits + ancillas), 3),
    )
    before, after = (random_gates(rng, qubits, rng.randrange(7), ("h", "x", "cx", "ccx")) for _ in range(2))
    sign = [Gate.of("h", c), Gate.flip(a, b, c), Gate.of("h", c)]
    return Circuit(qubits, before + compute + sign + compute[::-1] + after, ancillas)


def ripple_adder(bits):
    """Cuccaro's adder, with carries in and out."""
    triples = [(2 * bit, 2 * bit + 1, 2 * bit + 2) for bit in range(bits)]
    up = [wires for c, b, a in triples for wires in ((a, b), (a, c), (c, b, a))]
    down = [wires for c, b, a in reversed(triples) for wires in ((c, b, a), (a, c), (c, b))]
    return Circuit(2 * bits + 2, [Gate.flip(*wires) for wires in (*up, (2 * bits, 2 * bits + 1), *down)])


def borrowed_chain(controls):
    """An X with many controls, on wires that are borrowed and not clean."""
    spare = controls + 1
    ladder = [Gate.flip(i + 2, spare + i, spare + i + 1) for i in range(controls - 3)]
    toggle = [*ladder[::-1], Gate.flip(0, 1, spare), *ladder]
    return Circuit(2 * controls - 1, [Gate.flip(controls - 1, 2 * controls - 2, controls), *toggle] * 2)
