"""Real gates in disguise. Exporters spell an H as u2(0,π), and an X with many controls as dozens of phase gates."""

import cmath
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from thsynth import InputError, Matrix, limits
from thsynth.plugins.readers._circuits.cursor import Cursor
from thsynth.plugins.readers._circuits.ops import PI, Ops, controlled, h, inverse, phase, x
from thsynth.plugins.readers._circuits.simulation import evolve, operator_of

_CLOSE = 1e-9


def as_real(ops: Ops, width: int, cursor: Cursor) -> Ops | None:
    """The same operator on wires 0 to `width` - 1 as one real gate and a global phase, if it is that.

    One state suggests the gate, and the whole matrix confirms it.
    """
    if not 0 < width <= limits.MAX_QUBITS:
        return None
    start = np.arange(1, 2**width + 1, dtype=complex)
    image = _applied(ops, start, cursor)
    for guess in _one_qubit_gates() if width == 1 else _controlled_gates(image, width):
        ratios = _applied(inverse(guess), image, cursor) / start
        if np.abs(ratios - ratios[-1]).max() < _CLOSE:
            angle = cmath.phase(ratios[-1])
            nearest = round(angle * 4 / PI) * PI / 4
            guess += phase(nearest if abs(angle - nearest) < _CLOSE else angle)
            return guess if _is_identity(ops + inverse(guess), width, cursor) else None
    return None


def _applied(ops: Ops, state: NDArray[np.complex128], cursor: Cursor) -> NDArray[np.complex128]:
    return evolve(ops, state.reshape(-1, 1, 1), len(state).bit_length() - 1, cursor)[0].ravel()


def _one_qubit_gates() -> Iterator[Ops]:
    for z, flip, hadamard in itertools.product(([], phase(PI, 0)), ([], x(0)), ([], h(0))):
        yield z + flip + hadamard


def _controlled_gates(image: NDArray[np.complex128], width: int) -> Iterator[Ops]:
    """Entry j of the state was j + 1, so sizes show where entries went, and signs which were negated."""
    sources = np.rint(np.abs(image)).astype(int) - 1
    flipped = np.flatnonzero(sources != np.arange(len(image)))
    if len(flipped):
        target = width - int(flipped[0] ^ sources[flipped[0]]).bit_length()
        if target >= 0:
            yield _on_cube(x(target), flipped, width, target)
        return
    opposite = (image / image[0]).real < 0
    negated = np.flatnonzero(opposite if 2 * opposite.sum() <= len(image) else ~opposite)
    yield _on_cube(phase(PI), negated, width) if len(negated) else []


def _on_cube(ops: Ops, states: NDArray[np.intp], width: int, target: int | None = None) -> Ops:
    """Controlled by the wires on which all the states agree."""
    values = {wire: set((states >> width - 1 - wire & 1).tolist()) for wire in range(width) if wire != target}
    controls = [wire for wire, seen in values.items() if len(seen) == 1]
    return controlled(ops, controls, [1 in values[wire] for wire in controls])


def _is_identity(ops: Ops, width: int, cursor: Cursor) -> bool:
    try:
        return operator_of(ops, width, width, cursor).operator == Matrix.identity(2**width)
    except InputError:
        return False
