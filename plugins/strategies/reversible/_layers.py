"""Split a permutation into at most 2m-1 nonlinear gates of the form y ^= f(other bits).

One gate on each side makes the permutation keep a bit, and the rest then leave that bit alone. This
is the Young subgroup decomposition of De Vos and Van Rentergem. Before each step, CX gates on both
sides pick the direction and the bit that the permutation comes closest to keeping already.
"""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thsynth._values.integers import Integers
from thsynth.plugins.strategies._binary import bits_of, signs, walsh
from thsynth.plugins.strategies.reversible._polynomials import complexity, moebius, times, to_table


class Layer(NamedTuple):
    """Flips the bit `target` where the polynomial is 1."""

    target: int
    polynomial: int

    def images(self, size: int) -> Integers:
        return np.arange(size) ^ to_table(self.polynomial, size) << self.target


def layers(images: Integers, rng: random.Random | None, poll: Callable[[], None]) -> list[Layer]:
    """Layers, first to last, that make the permutation. With `rng` the choices vary."""
    size = len(images)
    first: list[Layer] = []
    last: list[Layer] = []
    free = size - 1

    def strip(before: list[Layer], after: list[Layer]) -> None:
        nonlocal images
        for layer in filter(lambda layer: layer.polynomial, before):
            images = images[layer.images(size)]
            first.append(layer)
        for layer in filter(lambda layer: layer.polynomial, after):
            images = layer.images(size)[images]
            last.append(layer)

    while free := free & int(np.bitwise_or.reduce(images ^ np.arange(size))):
        poll()
        step_in, step_out, form_in, form_out = _best_axis(images, free, rng)
        bit = next(bits_of(step_in & step_out & form_in & form_out or step_in & step_out or step_in))
        strip(_align(step_in, form_in, bit), _align(step_out, form_out, bit))
        before, after = _keep_bit(images, bit)
        strip([Layer(bit, before)], [Layer(bit, after)])
    return first + last[::-1]


def _best_axis(images: Integers, free: int, rng: random.Random | None) -> tuple[int, int, int, int]:
    """Steps a, b with f(x+a) = f(x)+b most often, and forms u, v with u·x = v·f(x) most often."""
    size = len(images)
    states = np.arange(size)
    noise = np.random.default_rng(rng.getrandbits(32)) if rng else None
    looseness = rng.choice((0.0, 0.2, 0.6)) if rng else 0.0
    weights = np.bitwise_count(states).astype(np.int64)

    def best(agreement: Integers, rows: Integers, columns: Integers) -> tuple[int, int]:
        lightness = -(weights[rows, None] + weights[columns] + 2 * weights[rows[:, None] ^ columns]) / 64
        merit = agreement + lightness + size * (agreement == size)
        if noise:
            merit += noise.random(merit.shape) * (1 + looseness * size)
        row, column = np.unravel_index(merit.argmax(), merit.shape)
        return int(rows[row]), int(columns[column])

    steps = states[(states & ~free == 0) & (states > 0)]
    differences = images[steps[:, None] ^ states] ^ images
    counts = np.bincount((np.arange(len(steps))[:, None] * size + differences).ravel(), minlength=len(steps) * size)
    counts = counts.reshape(len(steps), size)[:, steps]
    correlation = np.abs(walsh(signs(images[:, None] & states)))
    forms_in, forms_out = np.nonzero(correlation[steps] == size)
    if len(forms_in) and counts.max() < size:  # A form that is kept exactly costs no gate at all.
        form_in, form_out = int(steps[forms_in[0]]), int(forms_out[0])
        return form_in & -form_in, form_out & free & -(form_out & free), form_in, form_out
    step_in, step_out = best(counts, steps, steps)
    rows, columns = (states[signs(states & step) < 0] for step in (step_in, step_out))
    return step_in, step_out, *best(correlation[np.ix_(rows, columns)], rows, columns)


def _align(step: int, form: int, bit: int) -> list[Layer]:
    """CX gates after which the step changes `bit` alone, and `bit` holds the form. The form of the step is 1."""
    pairs = [] if step >> bit & 1 else [(next(bits_of(step)), bit)]
    pairs += [(bit, other) for other in bits_of(step & ~(1 << bit))]
    for control, target in pairs:
        form ^= (form >> target & 1) << control
    pairs += [(other, bit) for other in bits_of(form ^ 1 << bit)]
    return [Layer(target, 1 << (1 << control)) for control, target in pairs]


def _keep_bit(images: Integers, bit: int) -> tuple[int, int]:
    """The polynomials of the gates before and after that make the permutation keep `bit`.

    Inputs that differ in the bit, and outputs that do, chain into cycles. Each cycle can be settled
    in two ways, and the simpler polynomials decide.
    """
    size, mask = len(images), 1 << bit
    forward, backward = images.tolist(), np.argsort(images).tolist()
    before = after = 0
    cycles: list[tuple[int, int]] = []
    done = [False] * size
    for start in range(size):
        inputs = outputs = flipped_in = flipped_out = 0
        state = start if done[start] or not forward[start] & mask else start ^ mask
        while not done[state]:  # `state` is to hold 0 in the bit between the two gates.
            done[state] = done[state ^ mask] = True
            image = forward[state]
            pair_in, pair_out = (1 << state | 1 << (state ^ mask)), (1 << image | 1 << (image ^ mask))
            inputs, outputs = inputs | pair_in, outputs | pair_out
            flipped_in |= pair_in * (state >> bit & 1)
            flipped_out |= pair_out * (image >> bit & 1)
            state = backward[image ^ mask] ^ mask
        if inputs:
            before, after = before ^ moebius(flipped_in, size), after ^ moebius(flipped_out, size)
            cycles.append((moebius(inputs, size), moebius(outputs, size)))

    def cost(polynomials: tuple[int, int]) -> tuple[float, int]:
        phases = (complexity(times(each, bit, size), size) for each in polynomials)
        return sum(phases), sum(each.bit_count() for each in polynomials)

    best, improved = (before, after), after != 0
    while improved:
        improved = False
        for inputs, outputs in cycles:
            if cost(other := (best[0] ^ inputs, best[1] ^ outputs)) < cost(best):
                best, improved = other, True
    return best
