"""X and CX gates from what the wires hold to what they should hold."""

from collections.abc import Sequence

from thsynth import Gate
from thsynth.algebra import Integers, gf2


def wire_tables(states: Integers, qubits: int) -> list[int]:
    """For each wire, the integer whose bit i is the wire's value in `states[i]`."""
    return [gf2.pack(states >> bit & 1 == 1) for bit in reversed(range(qubits))]


def affine_gates(before: Sequence[int], after: Sequence[int], cases: int) -> list[Gate] | None:
    """Both hold a table of so many cases for each wire. None if no affine map takes the one to the other."""
    one = (1 << cases) - 1
    if gf2.echelon([one, *before]) != gf2.echelon([one, *after]):
        return None
    held, gates = list(before), list[Gate]()
    for wire, wanted in enumerate(after):
        # Bit 0 of a recipe is the constant, and the wires that are done come before those that are not.
        recipe = next(relation for relation in gf2.kernel([one, *held, wanted]) if relation >> len(held) + 1)
        recipe ^= 1 << len(held) + 1
        if not recipe >> wire + 1:  # It follows from those that are done, so one of the others is to spare.
            recipe ^= next(relation for relation in gf2.kernel([one, *held]) if relation >> wire + 1)
        if not recipe >> wire + 1 & 1:
            other = recipe.bit_length() - 2
            gates.append(Gate.flip(wire, other))
            held[other] ^= held[wire]
        gates += [Gate.flip(source, wire) for source in gf2.bits_of(recipe >> 1) if source != wire]
        gates += [Gate.flip(wire)] * (recipe & 1)
        held[wire] = wanted
    return gates
