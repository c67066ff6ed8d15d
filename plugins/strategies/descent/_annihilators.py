"""Which Paulis kill the most of the span W of the spinors. Those of a last move kill much of it.

The image of each spinor is hashed to one word by a random linear map, so a rank takes few operations.
A collision only costs a wasted candidate: each is scored exactly later.
"""

import numpy as np
from numpy.typing import NDArray

from thsynth.plugins.strategies.descent._codes import Array
from thsynth.plugins.strategies.descent._full_steps import probes_and_checks
from thsynth.plugins.strategies.descent._spans import highest
from thsynth.plugins.strategies.descent._states import Spectrum
from thsynth.toolkit.kernels import kernel, lowest_bit

_LANES = 64  # candidates whose ranks are taken side by side

_HASHED = 60  # spinors, whose ranks survive a hash of 64 bits
_SIEVE, _SIFTED = 24, 2048  # spinors, and the Paulis that they let through


class Nullities:
    """How much of W a Pauli, or all those of a span, kill. Among equally many spinors, deeper ones count for more."""

    def __init__(self, spectrum: Spectrum, rng: np.random.Generator) -> None:
        self._rng, self._spinors = rng, spectrum.spinors
        self._images = hashed_images(self._spinors[:_HASHED], rng.integers(2**63, size=(3, self._spinors.shape[1])))
        self._worth = 64 + 8 * np.array(spectrum.depths[:_HASHED]) // spectrum.depths[0]

    def of_paulis(self, codes: Array, spinors: int) -> Array:
        """By so many of the deepest spinors, with ties broken at random. Where codes are many, fewer sift them."""
        if len(codes) > 2 * _SIFTED:
            kills = killed(self._images, self._worth[:_SIEVE], codes[:, None])
            kept = highest(kills, _SIFTED)
            kills[kept] = killed(self._images, self._worth[:spinors], codes[kept, None])
        else:
            kills = killed(self._images, self._worth[:spinors], codes[:, None])
        return kills * 16 + self._rng.integers(16, size=len(codes))

    def of_spans(self, spans: Array) -> Array:
        kills = killed(self._images, self._worth, spans)
        if spans.shape[1] < 3 or len(self._spinors) <= _HASHED:
            return kills
        return kills + self.most_gained(spans) * int(self._worth.sum())

    def most_gained(self, moves: Array) -> Array:
        """For each move of three Paulis, a ceiling on the fall in ν."""
        probes, checks = (words.view(np.int64) for words in probes_and_checks(self._spinors, self._rng))
        return len(probes) // 8 - 2 * escapes(probes, checks, moves)


@kernel
def hashed_images(spinors: NDArray[np.bool_], keys: Array) -> Array:
    """The hash of γ(P)·v by [row of keys, bit of P's code, spinor v]."""
    count, size = spinors.shape
    qubits = lowest_bit(size)
    images = np.zeros((len(keys), 2 * qubits, count), np.int64)
    for spinor in range(count):
        for index in range(size):
            if spinors[spinor, index]:
                for bit in range(qubits):
                    generator = bit if index >> bit & 1 else qubits + bit  # Z clears a bit, and X sets it.
                    for key in range(len(keys)):
                        images[key, generator, spinor] ^= keys[key, index ^ 1 << bit]
    return images


@kernel
def killed(images: Array, worth: Array, spans: Array) -> Array:
    """For each row of codes, the `worth` of the part of W that all its Paulis kill.

    A spinor counts if its image lies in the span of the images of those before it.
    """
    count = len(worth)
    totals = np.zeros(len(spans) + _LANES, np.int64)
    words, own = np.empty((count, _LANES), np.int64), np.zeros(_LANES, np.int64)
    for start in range(0, len(spans), _LANES):
        for spinor in range(count):
            for lane in range(_LANES):
                words[spinor, lane] = 0
        for place in range(spans.shape[1]):
            for generator in range(images.shape[1]):
                for lane in range(min(_LANES, len(spans) - start)):
                    own[lane] = -(spans[start + lane, place] >> generator & 1)
                for spinor in range(count):
                    image = images[place, generator, spinor]
                    for lane in range(len(own)):
                        words[spinor, lane] ^= image & own[lane]
        for spinor in range(count):
            for lane in range(len(own)):
                own[lane] = words[spinor, lane]
                totals[start + lane] += worth[spinor] * (own[lane] == 0)
            for later in range(spinor + 1, count):
                for lane in range(len(own)):
                    words[later, lane] = min(words[later, lane], words[later, lane] ^ own[lane])
    return totals[: len(spans)]


@kernel
def escapes(probes: Array, checks: Array, moves: Array) -> Array:
    """For each move, by how many dimensions the image of γ(P₁)γ(P₂)γ(P₃) sticks out of W, up to about 60.

    Each of them takes 2 from a full step. Unlike `killed`, this sees all of a large W.
    """
    size, qubits = len(probes), lowest_bit(len(probes))
    ranks, vectors, products = np.zeros(len(moves), np.int64), np.empty((4, size), np.int64), np.empty(62, np.int64)
    for move in range(len(moves)):
        for index in range(size):
            vectors[0, index], vectors[1, index], vectors[2, index], vectors[3, index] = probes[index], 0, 0, 0
        for place in range(3):
            for generator in range(2 * qubits):
                if moves[move, place] >> generator & 1:
                    bit = generator % qubits
                    for pair in range(size // 2):
                        source = pair + (pair >> bit << bit) + ((generator < qubits) << bit)
                        vectors[place + 1, source ^ 1 << bit] ^= vectors[place, source]
        products.fill(0)
        for index in range(size):
            image, check = vectors[3, index], checks[index]
            for lane in range(len(products)):
                products[lane] ^= image & -(check >> lane & 1)
        for lane in range(len(products)):
            pivot = products[lane]
            if pivot != 0:
                ranks[move] += 1
                for other in range(len(products)):
                    word = products[other]
                    products[other] = min(word, word ^ pivot)
    return ranks
