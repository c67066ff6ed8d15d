"""Even permutations without an ancilla: odd gates are made even, and the difference is paid in pairs of swaps."""

import numpy as np

from thsynth import Circuit, Gate, NoResultError
from thsynth.algebra import Integers, controlled_x, gf2
from thsynth.plugins.strategies.reversible._young import SingleTarget


def make_even(stack: list[SingleTarget], images: Integers) -> tuple[list[Gate], list[SingleTarget]]:
    """Gates, and then single-target gates that leave a wire to borrow, which together make the permutation."""
    size = len(images)
    even = [SingleTarget(target, polynomial & ~(1 << (size - 1 ^ 1 << target))) for target, polynomial in stack]
    for gate in reversed(even):
        images = gate.images(size)[images]
    swaps = _transpositions(images.tolist())
    if len(swaps) % 2:
        raise NoResultError("an odd permutation of 4 or more qubits needs an ancilla")
    qubits = size.bit_length() - 1
    gates = []
    for first, second in zip(swaps[0::2], swaps[1::2], strict=True):
        if {*first} & {*second}:
            low, high = np.setdiff1d(range(5), first + second)[:2].tolist()
            gates += _two_swaps([*first, low, high], qubits) + _two_swaps([low, high, *second], qubits)
        else:
            gates += _two_swaps([*first, *second], qubits)
    return gates, even


def _transpositions(images: list[int]) -> list[tuple[int, int]]:
    swaps = []
    for state in range(len(images)):
        while (image := images[state]) != state:
            images[state], images[image] = images[image], image
            swaps.append((state, image))
    return swaps


def _two_swaps(states: list[int], qubits: int) -> list[Gate]:
    """Exchange the first two states and the last two, by way of the states 0 to 3. Wire 0 is the lowest bit here."""
    there = [Gate.flip(bit) for bit in gf2.bits_of(states[0])]
    offsets = [state ^ states[0] for state in states[1:]]
    for bit in range(3):
        if (offset := offsets[bit]) >> bit:
            pairs = [] if offset >> bit & 1 else [(offset.bit_length() - 1, bit)]
            for control, target in pairs + [(bit, other) for other in gf2.bits_of(offset) if other != bit]:
                there.append(Gate.flip(control, target))
                offsets = [each ^ (each >> control & 1) << target for each in offsets]
    if offsets[2] == 4:  # The states are no plane, so a Toffoli brings in the last.
        there += [Gate.flip(2, 0), Gate.flip(2, 1), Gate.flip(0, 1, 2)]
    there += map(Gate.flip, range(2, qubits))
    gates = [*there, *controlled_x(range(2, qubits), 0, borrowed=[1]), *reversed(there)]
    return list(Circuit(qubits, gates).reverse_qubits())
