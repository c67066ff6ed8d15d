"""Split a permutation into at most 2m-1 nonlinear single-target gates, y ^= f(other bits).

One gate on each side makes the permutation keep a bit, and the rest then leave that bit alone. This
is the Young subgroup decomposition of De Vos and Van Rentergem. Before each step, CX gates on both
sides pick the direction and the bit that the permutation comes closest to keeping already.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thsynth.algebra import Integers, gf2


class SingleTarget(NamedTuple):
    """Flips the bit `target` where the polynomial is 1."""

    target: int
    polynomial: int
    """Bit u is the coefficient of the monomial u."""

    def images(self, size: int) -> Integers:
        return np.arange(size) ^ values(self.polynomial, size) << self.target


def values(polynomial: int, size: int) -> Integers:
    return gf2.unpack(gf2.moebius(polynomial, size), size).astype(np.int64)


@functools.cache
def by_degree(size: int) -> list[int]:
    """For each degree, the mask of its monomials."""
    degrees = np.bitwise_count(np.arange(size))
    return [gf2.pack(degrees == each) for each in range(size.bit_length())]


def decomposed(images: Integers, realign: bool, poll: Callable[[], None]) -> list[SingleTarget]:
    """Gates, first to last, that make the permutation. To `realign` takes tables with an entry for each two states."""
    size = len(images)
    first: list[SingleTarget] = []
    last: list[SingleTarget] = []
    free = size - 1

    def strip(before: list[SingleTarget], after: list[SingleTarget]) -> None:
        nonlocal images
        for gate in filter(lambda gate: gate.polynomial, before):
            images = images[gate.images(size)]
            first.append(gate)
        for gate in filter(lambda gate: gate.polynomial, after):
            images = gate.images(size)[images]
            last.append(gate)

    while free := free & int(np.bitwise_or.reduce(images ^ np.arange(size))):
        poll()
        if realign:
            shift_in, shift_out, form_in, form_out = _best_axis(images, free)
            bit = next(gf2.bits_of(shift_in & shift_out & form_in & form_out or shift_in & shift_out or shift_in))
            strip(_align(shift_in, form_in, bit), _align(shift_out, form_out, bit))
            before, after = _keep_bit(images, bit)
        else:
            bit, before, after = _plain_step(images, free)
        strip([SingleTarget(bit, before)], [SingleTarget(bit, after)])
    return first + last[::-1]


def _plain_step(images: Integers, free: int) -> tuple[int, int, int]:
    """A bit and its two polynomials. One that a single gate settles, as in an adder, goes first."""
    states, sources = np.arange(len(images)), np.argsort(images)
    for bit in gf2.bits_of(free):
        before, after = ((each ^ states) >> bit & 1 for each in (images, sources))
        if (after == after[states ^ 1 << bit]).all():
            return bit, 0, _polynomial(after)
        if (before == before[states ^ 1 << bit]).all():
            return bit, _polynomial(before), 0
    return bit, *_cycles(images, bit)[:2]


def _polynomial(flags: Integers) -> int:
    return gf2.moebius(gf2.pack(flags != 0), len(flags))


def _best_axis(images: Integers, free: int) -> tuple[int, int, int, int]:
    """Shifts a, b with f(x+a) = f(x)+b most often, and forms u, v with u·x = v·f(x) most often."""
    size = len(images)
    states = np.arange(size)
    weights = np.bitwise_count(states).astype(np.int64)

    def best(agreement: Integers, rows: Integers, columns: Integers) -> tuple[int, int]:
        lightness = -(weights[rows, None] + weights[columns] + 2 * weights[rows[:, None] ^ columns]) / 64
        merit = agreement + lightness + size * (agreement == size)
        row, column = np.unravel_index(merit.argmax(), merit.shape)
        return int(rows[row]), int(columns[column])

    shifts = states[(states & ~free == 0) & (states > 0)]
    differences = images[shifts[:, None] ^ states] ^ images
    counts = np.bincount((np.arange(len(shifts))[:, None] * size + differences).ravel(), minlength=len(shifts) * size)
    counts = counts.reshape(len(shifts), size)[:, shifts]
    correlation = np.abs(gf2.walsh(gf2.signs(images[:, None] & states)))
    forms_in, forms_out = np.nonzero(correlation[shifts] == size)
    if len(forms_in) and counts.max() < size:  # A form that is kept exactly costs no gate at all.
        form_in, form_out = int(shifts[forms_in[0]]), int(forms_out[0])
        return form_in & -form_in, form_out & free & -(form_out & free), form_in, form_out
    shift_in, shift_out = best(counts, shifts, shifts)
    rows, columns = (states[gf2.signs(states & shift) < 0] for shift in (shift_in, shift_out))
    return shift_in, shift_out, *best(correlation[np.ix_(rows, columns)], rows, columns)


def _align(shift: int, form: int, bit: int) -> list[SingleTarget]:
    """CX gates after which the shift changes `bit` alone, and `bit` holds the form. The form of the shift is 1."""
    pairs = [] if shift >> bit & 1 else [(next(gf2.bits_of(shift)), bit)]
    pairs += [(bit, other) for other in gf2.bits_of(shift & ~(1 << bit))]
    for control, target in pairs:
        form ^= (form >> target & 1) << control
    pairs += [(other, bit) for other in gf2.bits_of(form ^ 1 << bit)]
    return [SingleTarget(target, 1 << (1 << control)) for control, target in pairs]


def _cycles(images: Integers, bit: int) -> tuple[int, int, Integers]:
    """The polynomials of gates before and after that make the permutation keep `bit`, and each input's cycle.

    Inputs that differ in the bit, and outputs that do, chain into cycles. Every other link is to hold 0.
    """
    size, mask = len(images), 1 << bit
    forward, backward = images.tolist(), np.argsort(images).tolist()
    before, after, cycle = [0] * size, [0] * size, [-1] * size
    for start in range(size):
        state = start ^ forward[start] & mask
        while cycle[state] < 0:
            image = forward[state]
            cycle[state] = cycle[state ^ mask] = start
            before[state] = before[state ^ mask] = state & mask
            after[image] = after[image ^ mask] = image & mask
            state = backward[image ^ mask] ^ mask
    return _polynomial(np.array(before)), _polynomial(np.array(after)), np.array(cycle)


def _keep_bit(images: Integers, bit: int) -> tuple[int, int]:
    """Each cycle can be settled in two ways, and the simpler polynomials decide."""
    size = len(images)
    before, after, cycle = _cycles(images, bit)
    if not after:
        return before, after
    sides = cycle, cycle[np.argsort(images)]
    cycles = [[_polynomial(side == start) for side in sides] for start in sorted(set(cycle.tolist()))]

    def cost(polynomials: tuple[int, int]) -> tuple[int, int]:
        nonlinear = enumerate(by_degree(size)[2:])
        weight = sum((each & mask).bit_count() * 3**extra for extra, mask in nonlinear for each in polynomials)
        return weight, sum(each.bit_count() for each in polynomials)

    best, improved = (before, after), True
    while improved:
        improved = False
        for inputs, outputs in cycles:
            if cost(other := (best[0] ^ inputs, best[1] ^ outputs)) < cost(best):
                best, improved = other, True
    return best
