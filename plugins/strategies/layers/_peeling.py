"""Lower the exponent by one for each H, as the paper's global algorithm does, but with simple permutations.

Where the rows come in pairs with the same odd entries, a permutation puts each pair on the two values of
one wire, and an H there halves all the numerators. Of the many such permutations, the one taken here is
linear on one row of each pair. So it is about as simple as the pairing itself.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from thsynth import Circuit, Context, Gate, Matrix, NoResultError
from thsynth.algebra import Integers, gf2, lowest_terms

_QUICK, _THOROUGH = 0.01, 0.09  # the effort for each permutation
_HOPE = 1.5  # The thorough circuit is seldom shorter than the quick one by more than this factor.


class Layer(NamedTuple):
    """The permutation with these images, and then an H on the wire of this bit of an index."""

    images: tuple[int, ...]
    bit: int
    offsets: int
    """How many values the XOR of two paired rows takes. If only one, the layer is a Clifford."""

    def applied_to(self, rows: Integers) -> Integers:
        halves = rows[np.argsort(self.images)].reshape(-1, 2, len(rows) << self.bit)
        return np.stack((halves[:, 0] + halves[:, 1], halves[:, 0] - halves[:, 1]), axis=1).reshape(rows.shape)


def by_layers(matrix: Matrix, context: Context) -> Iterator[Circuit]:
    """A quick circuit, and a thorough one unless another strategy has got far below that meanwhile."""
    left, middle, right = _peeled(matrix, context)
    parts = [*_parts(right), middle, *(part.inverse() for part in _parts(left)[::-1])]
    if (quick := _joined(parts, _QUICK, math.inf, context)) is not None:
        yield quick
    room = context.to_beat.toffolis if context.to_beat else math.inf
    is_hopeful = quick is None or quick.toffolis < _HOPE * room
    if is_hopeful and (thorough := _joined(parts, _THOROUGH, room, context)) is not None:
        yield thorough


def _joined(parts: list[Matrix | Circuit], effort: float, room: float, context: Context) -> Circuit | None:
    circuit, solved = Circuit(parts[0].qubits), dict[Matrix, Circuit]()
    for part in parts:
        if isinstance(part, Matrix):
            if part not in solved:
                found = context.solve(part, effort=effort, below=room - circuit.toffolis, quick=effort == _QUICK)
                if found is None:
                    return None
                solved[part] = found
            part = solved[part]
        circuit = circuit.then(part)
    return circuit


def _parts(layers: list[Layer]) -> list[Matrix | Circuit]:
    parts: list[Matrix | Circuit] = []
    for layer in layers:
        permutation = Matrix.from_permutation(layer.images)
        parts += [permutation, Circuit(permutation.qubits, [Gate.of("h", permutation.qubits - 1 - layer.bit)])]
    return parts


def _peeled(matrix: Matrix, context: Context) -> tuple[list[Layer], Matrix, list[Layer]]:
    """The layers taken off the rows, the signed permutation that remains, and the layers taken off the columns."""
    rows, exponent = matrix.numerators(), matrix.sqrt2_exponent
    left: list[Layer] = []
    right: list[Layer] = []
    while exponent:
        context.poll()
        on_left, on_right = _layer(rows), _layer(rows.T)
        if on_right and not (on_left and on_left.offsets <= on_right.offsets):
            right.append(on_right)
            rows = on_right.applied_to(rows.T).T
        elif on_left:
            left.append(on_left)
            rows = on_left.applied_to(rows)
        else:
            raise NoResultError(f"at exponent {exponent}, neither its rows nor its columns pair up in a simple way")
        rows, exponent = lowest_terms(rows, exponent + 1)
    return left, Matrix(rows), right


def _layer(rows: Integers) -> Layer | None:
    """None unless the rows pair up, and one parity of their indices tells the two of every pair apart."""
    if (partners := _partners(rows)) is None:
        return None
    indices = np.arange(len(rows))
    offsets = np.unique(indices ^ partners)
    parities = np.flatnonzero((gf2.signs(indices[:, None] & offsets) < 0).all(axis=1))
    if not len(parities):
        return None
    parity = min(parities.tolist(), key=lambda mask: (mask.bit_count(), mask))
    bit, is_second = next(gf2.bits_of(parity)), gf2.signs(indices & parity) < 0
    images = np.where(is_second, partners | 1 << bit, indices & ~(1 << bit))
    return Layer(tuple(images.tolist()), bit, len(offsets))


def _partners(rows: Integers) -> Integers | None:
    """For each row, another with the same odd entries. Where there is a choice, the commonest offset is taken."""
    kinds: dict[bytes, int] = {}
    patterns = np.packbits((rows & 1).astype(bool), axis=1)
    kind = np.array([kinds.setdefault(pattern.tobytes(), len(kinds)) for pattern in patterns])
    if (np.bincount(kind) % 2).any():
        return None
    indices = np.arange(len(rows))
    alike, partners = kind[indices[:, None] ^ indices] == kind, indices.copy()
    for offset in np.argsort(-alike.sum(axis=1), kind="stable")[1:]:
        single = partners == indices
        if not single.any():
            break
        partners[alike[offset] & single & single[indices ^ offset]] ^= offset
    return partners
