"""Random kickmix programs, and a state vector that follows one branch of a circuit with classical control."""

import random
from collections import Counter

QUBITS, BITS = 6, 5
OPERANDS = {"X": "q", "Z": "q", "R": "q", "CX": "qq", "CZ": "qq", "SWAP": "qq", "CCX": "qqq", "CCZ": "qqq"}
OPERANDS |= {"CSWAP": "qqq", "NEG": "", "HMR": "qb", "BIT_INVERT": "b", "BIT_STORE0": "b", "BIT_STORE1": "b"}
OPERANDS |= {"Z_POW": "q", "PUSH_CONDITION": "", "POP_CONDITION": "", "DEBUG_PRINT": "", "INFO_TAG": ""}


def random_program(seed, *, inputs=True):
    """Each favours other instructions. Without `inputs`, every qubit is data, and all start at 0."""
    rng = random.Random(seed)
    data = rng.sample(range(QUBITS), rng.randint(1, QUBITS) if inputs else QUBITS)
    members = [f"q{qubit}" for qubit in data] + [f"b{bit}" for bit in range(BITS) if inputs and rng.random() < 0.2]
    lines = [f"APPEND_TO_REGISTER {member} r{rng.randrange(3)}" for member in members] + ['REGISTER r1 "a\\Qb"']
    lines += [f"R q{qubit}" for qubit in data if not inputs]
    weights = [rng.choice((0, 1, 3)) * (0.2 if name == "R" else 1) + 3 * (name == "HMR") for name in OPERANDS]
    written, depth, chance = [], 0, rng.choice((0.1, 0.5))
    for name in rng.choices(list(OPERANDS), weights, k=rng.choice((4, 12, 40))):
        numbers = {"q": rng.sample(range(QUBITS), 3), "b": [rng.randrange(BITS)]}
        words = [name, *(f"{letter}{numbers[letter].pop()}" for letter in OPERANDS[name])]
        words += {"Z_POW": [rng.choice(("1.0", "-3.00", "+2.0"))], "INFO_TAG": ['"tag"']}.get(name, [])
        if name == "PUSH_CONDITION" or (name not in ("POP_CONDITION", "INFO_TAG") and rng.random() < chance):
            words += ["if", rng.choice(written[-2:]) if written and rng.random() < 0.9 else f"b{rng.randrange(BITS)}"]
        written += [words[2]] if name == "HMR" else []
        depth = max(0, depth + (name == "PUSH_CONDITION") - (name == "POP_CONDITION"))
        lines.append(" ".join(words))
    return "\n".join([*lines, *["POP_CONDITION"] * depth, ""])


def branch(circuit, wires, bits, outcomes):
    """The wires, the classical inputs and the sign at the end, or None if a claim fails.

    It starts with the wires and the bits in those sets at 1. Each measure gate has its place in `outcomes`.
    """
    state, bits, latest, conditions, outcomes = {frozenset(wires): 1}, set(bits), set(), [], iter(outcomes)
    for name, (first, *rest) in ((gate.name, gate.wires) for gate in circuit):
        outcome = next(outcomes) if name == "measure" else None
        if name in ("when", "done"):
            conditions = [*conditions, first in bits] if name == "when" else conditions[:-1]
        elif not all(conditions) or (name.startswith("if_") and first not in latest):
            continue
        elif name == "measure":
            state = {ones: amplitude for ones, amplitude in state.items() if (first in ones) == outcome}
            latest = latest | {first} if outcome else latest - {first}
        elif name == "store":
            bits = bits | set(rest) if first in latest else bits - set(rest)
        elif name.startswith("bit_"):
            bits = bits ^ {first} if name == "bit_x" else bits - {first}
        elif name == "zero":
            if any(first in ones for ones in state):
                return None
        else:
            state = _applied(state, name, rest if name.startswith("if_") else [first, *rest])
    ((ones, amplitude),) = state.items()
    return ones, bits & set(circuit.signature.bits), amplitude < 0


def _applied(state, name, wires):
    if name.endswith("z"):
        return {ones: -amplitude if ones >= set(wires) else amplitude for ones, amplitude in state.items()}
    if name.endswith("x"):
        return {ones ^ {wires[-1]} if ones >= set(wires[:-1]) else ones: value for ones, value in state.items()}
    for wire in wires:
        mixed = Counter()
        for ones, amplitude in state.items():
            mixed[ones - {wire}] += amplitude
            mixed[ones | {wire}] += -amplitude if wire in ones else amplitude
        state = {ones: amplitude for ones, amplitude in mixed.items() if amplitude}
    return state
