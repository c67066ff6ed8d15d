"""Pauli depth: the measure that still sees Toffolis where ν is flat.

Write Uᵀ Q U as a sum of Paulis. The depth of Q is the largest power of 2 in the denominators, and it is 0
for every Q just when U is a Clifford. Sixteen random sums ρ of Paulis, the probes, stand in for all
4^m coefficients: the row of Q holds tr(Q U ρ Uᵀ) for each, which hides a level once in 65,536 times.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth.algebra import Integers, lowest_terms
from thsynth.plugins.strategies.descent._codes import Array, symmetric_codes, walsh_transform
from thsynth.toolkit.kernels import kernel, lowest_bit

Floats = NDArray[np.float64]

PROBES = 16
_COLUMNS = 16  # columns of a product that stay in the processor's cache
_HEIGHT = 2**29
_LEVELS = 30  # of depth that a row tells apart


class DepthTable(NamedTuple):
    """The rows of all Paulis for moves on one side, by code."""

    rows: Integers
    leads: NDArray[np.int32]
    """For each row, its factors of 2, above a bit for each probe that has no more of them."""
    base: float
    top: int
    """The factors of 2 of the shallowest rows."""
    weights: Floats
    """What a row counts for, by its factors of 2. Shallow rows count for more."""
    by_pauli: Floats
    """The weight of each of the `symmetric_codes`."""

    @classmethod
    def of(cls, numerators: Integers, exponent: int, base: float, levels: int) -> "DepthTable":
        """A row of depth d weighs `base`^-d, within `levels` of the deepest. The operator must be one that `fits`."""
        qubits = len(numerators).bit_length() - 1
        top = exponent + qubits
        word = np.int32 if top <= _LEVELS else np.int64
        matrix = np.ascontiguousarray(numerators, dtype=word)
        # The Paulis with one x share a shifted diagonal of U ρ Uᵀ, and z picks its signs.
        diagonals = _multiply(matrix, _multiply(matrix, _probes(qubits, word), False), True)
        walsh_transform(diagonals)
        rows, codes = diagonals.reshape(-1, PROBES), symmetric_codes(qubits)
        if word is np.int64:  # The deepest levels are the ones that moves change.
            rows, exponent = lowest_terms(rows, 2 * top)
            rows, top = rows.astype(np.int32), exponent // 2
        leads = _leads(rows, codes)
        twos = leads[codes] >> PROBES
        weights = _weights(top, min(top, _LEVELS, int(twos.min()) + levels), base)
        return cls(rows, leads, base, min(top, _LEVELS), weights, weights[twos])

    def depth(self) -> float:
        """The depth that has the mean weight of all rows."""
        return -math.log(self.by_pauli.mean(), self.base)

    def peaks(self) -> Array:
        """For each of the `symmetric_codes`, how much shallower the rows that commute with it are."""
        qubits = len(self.rows).bit_length() // 2
        codes = symmetric_codes(qubits)
        spectrum: Integers = np.zeros(len(self.rows), self.rows.dtype)
        spectrum[_partners(qubits)] = self.by_pauli * (_HEIGHT / self.by_pauli.sum()) - _HEIGHT / len(codes)
        for _ in range(2):  # along z and then x, with the other innermost, where it vectorises
            spectrum = spectrum.reshape(2**qubits, -1).T.copy()
            walsh_transform(spectrum[None])
        return spectrum.ravel()[codes].astype(np.int64)

    def sample(self, count: int) -> Array:
        """Paulis drawn in proportion to their weights."""
        totals = self.by_pauli.cumsum()
        places = totals.searchsorted((np.arange(count) + 0.5) * (totals[-1] / count))
        return np.asarray(symmetric_codes(len(self.rows).bit_length() // 2)[places])


def fits(exponent: int, qubits: int) -> bool:
    return exponent + qubits < 63


@functools.cache
def _weights(top: int, most: int, base: float) -> Floats:
    return np.array([base ** -(top - min(twos, most)) for twos in range(80)])


@functools.cache
def _partners(qubits: int) -> Array:
    """The `symmetric_codes` with x and z exchanged, which turns commutation into a dot product."""
    codes = symmetric_codes(qubits)
    return np.asarray(codes >> qubits | (codes & 2**qubits - 1) << qubits)


@functools.lru_cache(maxsize=8)
def _probes(qubits: int, word: type) -> Integers:
    """The probes as matrices, by [row, column, probe]."""
    size, codes = 2**qubits, symmetric_codes(qubits)
    chosen: Integers = np.zeros((size * size, PROBES), word)
    chosen[codes] = np.random.default_rng(qubits).integers(2, size=(len(codes), PROBES), dtype=np.int8)
    walsh_transform(chosen.reshape(size, size, PROBES))
    columns = np.arange(size)
    return chosen.reshape(size, size, PROBES)[columns[:, None] ^ columns, columns]


@kernel
def _multiply(matrix: Integers, right: Integers, shifted: bool) -> Integers:
    """`matrix` times each probe's matrix in `right`, by [column, row, probe], or by [row ^ column, column, probe]."""
    size, width = len(matrix), _COLUMNS * PROBES
    result, blocks = np.empty_like(right), right.reshape(size, -1, width)
    block, total = np.empty((size, width), matrix.dtype), np.empty((4, width), matrix.dtype)
    for start in range(size // _COLUMNS):
        for row in range(size):
            for index in range(width):
                block[row, index] = blocks[row, start, index]
        for i in range(0, size, 4):
            total.fill(0)
            for k in range(0, size, 4):  # Four rows by four columns of `matrix` stay in registers.
                a0, a1, a2, a3 = matrix[i, k], matrix[i, k + 1], matrix[i, k + 2], matrix[i, k + 3]
                b0, b1, b2, b3 = matrix[i + 1, k], matrix[i + 1, k + 1], matrix[i + 1, k + 2], matrix[i + 1, k + 3]
                c0, c1, c2, c3 = matrix[i + 2, k], matrix[i + 2, k + 1], matrix[i + 2, k + 2], matrix[i + 2, k + 3]
                d0, d1, d2, d3 = matrix[i + 3, k], matrix[i + 3, k + 1], matrix[i + 3, k + 2], matrix[i + 3, k + 3]
                if a0 | a1 | a2 | a3 | b0 | b1 | b2 | b3 | c0 | c1 | c2 | c3 | d0 | d1 | d2 | d3:
                    for index in range(block.shape[1]):
                        w, x, y, z = block[k, index], block[k + 1, index], block[k + 2, index], block[k + 3, index]
                        total[0, index] += a0 * w + a1 * x + a2 * y + a3 * z
                        total[1, index] += b0 * w + b1 * x + b2 * y + b3 * z
                        total[2, index] += c0 * w + c1 * x + c2 * y + c3 * z
                        total[3, index] += d0 * w + d1 * x + d2 * y + d3 * z
            for place in range(4 * _COLUMNS):
                row, column = i + place // _COLUMNS, start * _COLUMNS + place % _COLUMNS
                first, second = (row ^ column, column) if shifted else (column, row)
                for probe in range(PROBES):
                    result[first, second, probe] = total[place // _COLUMNS, place % _COLUMNS * PROBES + probe]
    return result


@kernel
def _leads(rows: Integers, codes: Array) -> NDArray[np.int32]:
    word, leads = rows.dtype.type, np.full(len(rows), 64 << PROBES, np.int32)
    for code in codes:
        bits = lead = word(0)
        for probe in range(PROBES):
            bits = word(bits | rows[code, probe])
        deepest = word(bits & -bits)
        for probe in range(PROBES):
            lead = word(lead | word(rows[code, probe] & deepest != 0) << probe)
        leads[code] = lowest_bit(bits) << PROBES | lead
    return leads
