"""Ops for what libraries give as a matrix, a formula or a sum, where their own gates are too many or not real.

These ops are part of the input that a result is proved against, so they are plain and not short. Their negative
wires are scratch.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thsynth import InputError, Network
from thsynth.plugins.readers._circuits.ops import PI, Ops, inverse, moved, phase, scratch_of, within, x
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._circuits.standard import STANDARD

_CLOSE = 1e-12


def on_wires(ops: Ops, wires: Sequence[int]) -> Ops:
    """As `moved`, with the scratch left as it is."""
    return moved(ops, [*wires, *range(-scratch_of(ops), 0)])


def of_matrix(matrix: NDArray[Any], wires: Sequence[int], program: Program) -> Ops | None:
    """For a unitary on one wire, or with one entry in each column. The first wire is the highest bit."""
    images = np.abs(matrix).argmax(axis=0)
    entries = matrix[images, np.arange(len(matrix))]
    is_sparse = np.count_nonzero(np.abs(matrix) > _CLOSE) == len(set(images.tolist())) == len(matrix)
    if is_sparse and np.abs(np.abs(entries) - 1).max() < _CLOSE:
        return of_diagonal(entries, wires) + _of_permutation(images, wires)
    if len(wires) > 1 or not np.allclose(matrix @ matrix.conj().T, np.eye(2), rtol=0, atol=1e-9):
        return None
    (a, b), (c, _) = matrix.tolist()
    angles = 2 * math.atan2(abs(c), abs(a)), cmath.phase(c / a), cmath.phase(-b / a)
    return phase(cmath.phase(a)) + program.standard(STANDARD["u"], angles, wires)


def of_diagonal(entries: NDArray[Any], wires: Sequence[int]) -> Ops:
    """A phase for each product of wires, by the Möbius transform. The first wire is the highest bit."""
    if not np.allclose(np.abs(entries), 1):
        raise InputError("a diagonal gate is not unitary unless each of its entries has the size 1")
    turns = np.angle(entries) / PI
    nearest = np.round(4 * turns) / 4  # These add up without error.
    turns = np.where(np.abs(turns - nearest) < _CLOSE, nearest, turns)
    for bit in range(len(wires)):
        halves = turns.reshape(-1, 2, 2**bit)
        halves[:, 1] = (halves[:, 1] - halves[:, 0]) % 2
    products = np.flatnonzero(np.abs((turns + 1) % 2 - 1) > _CLOSE).tolist()
    return [op for mask in products for op in phase(PI * float(turns[mask]), *_ones(mask, wires))]


def _of_permutation(images: NDArray[Any], wires: Sequence[int]) -> Ops:
    """Bring each image back to its state, in ascending order (Miller, Maslov and Dueck, DAC 2003)."""
    images, undoing = images.copy(), Ops()
    for state in range(len(images)):
        while (image := int(images[state])) != state:
            controls, wrong = (image, state & ~image) if state & ~image else (state, image & ~state)
            images[images & controls == controls] ^= (target := wrong & -wrong)
            undoing += x(*_ones(controls, wires), *_ones(target, wires))
    return inverse(undoing)


def _ones(mask: int, wires: Sequence[int]) -> list[int]:
    return [wire for bit, wire in enumerate(reversed(wires)) if mask >> bit & 1]


def of_network(network: Network, wires: Sequence[int]) -> Ops:
    """The only output goes onto the wire after the inputs, or into the sign if there is none."""
    sums = [frozenset([None]), *(frozenset([wire]) for wire in wires[: network.inputs])]  # None is the constant 1

    def sum_of(literal: int) -> frozenset[int | None]:
        return (sums[literal >> 1] if literal > 1 else frozenset()) ^ (sums[0] if literal & 1 else frozenset())

    def onto(target: int, terms: Iterable[int | None]) -> Ops:
        return [op for term in sorted(terms, key=str) for op in (x(target) if term is None else x(term, target))]

    ops, last = Ops(), -2  # Two scratch wires hold the operands.
    for is_and, (left, right) in zip(network.is_and.tolist(), network.fanins.tolist(), strict=True):
        if is_and:
            operands = onto(-1, sum_of(left)) + onto(-2, sum_of(right))
            ops += operands + x(-1, -2, last := last - 1) + operands
        sums.append(frozenset([last]) if is_and else sum_of(left) ^ sum_of(right))
    output = onto(-1, sum_of(int(network.roots[0])))
    use = x(-1, wires[-1]) if len(wires) > network.inputs else phase(PI, -1)
    return within(ops, output + use + output)


def of_sum(terms: Iterable[Sequence[Sequence[int] | None]], target: Sequence[int]) -> Ops:
    """Add each term to the target, modulo its size. Numbers have their lowest bit first.

    A bit of a term is the product of some wires, or None for 0.
    """
    ops: Ops = []
    for term in terms:
        bits = [(place, product) for place, product in enumerate(term[: len(target)]) if product is not None]
        if bits:
            lowest = bits[0][0]
            load = [op for place, product in bits for op in x(*product, -2 - place + lowest)]
            ops += load + of_addition(range(-2, -2 - len(target) + lowest, -1), target[lowest:]) + load
    return ops


def multiple(factor: int, product: Sequence[int], bits: int) -> list[Sequence[int] | None]:
    """A term of `of_sum`: a constant times a product of wires."""
    return [product if factor >> place & 1 else None for place in range(bits)]


def rows(a: Sequence[int], b: Sequence[int]) -> list[list[Sequence[int] | None]]:
    """The terms of `of_sum` for a product of two numbers."""
    return [[*[None] * shift, *((left, right) for right in b)] for shift, left in enumerate(a)]


def of_addition(addend: Sequence[int], target: Sequence[int]) -> Ops:
    """Cuccaro's ripple adder (quant-ph/0410184), with the carry into the lowest bit on scratch wire -1."""
    stages = list(zip([-1, *addend], target, addend, strict=False))
    up = [op for carry, b, a in stages[:-1] for op in x(a, b) + x(a, carry) + x(carry, b, a)]
    down = [op for carry, b, a in reversed(stages[:-1]) for op in x(carry, b, a) + x(a, carry) + x(carry, b)]
    carry, b, a = stages[-1]
    return up + x(carry, b) + x(a, b) + down
