"""Exact angles again, after a compiler has merged one-qubit gates in floating point.

Rewriting a block, a compiler may add any rotation that commutes with a CX on one side of it, and its inverse on the
other. So the one-qubit gates are multiplied up, and at each CX the rotation that commutes with it is carried on.
"""

import cmath
import functools
import math
from collections import defaultdict, deque

import numpy as np
from numpy.typing import NDArray

from thsynth.plugins.readers._circuits.ops import PI, Op, Ops, h, phase, x
from thsynth.plugins.readers._circuits.recovery.turns import UNIT, NotRecoveredError
from thsynth.plugins.readers._lines import Poll

_Matrix = NDArray[np.complex128]

_CLOSE = 1e-9
_MOST_T = 4
_IDENTITY = np.eye(2, dtype=complex)
_H = np.array([[1, 1], [1, -1]], complex) / math.sqrt(2)


def rounded(ops: Ops, poll: Poll) -> Ops:
    """Raises NotRecoveredError at an angle that is no whole number of units, and does not cancel."""
    result: Ops = []
    pending: defaultdict[int, _Pending] = defaultdict(_Pending)
    for op in ops:
        poll()
        if len(op.wires) == 1 and op.kind in ("h", "x", "phase"):
            pending[op.wires[0]].add(op)
            continue
        for wire in op.wires:
            if wire in pending:
                result += pending[wire].take(wire, is_target=op.kind == "x" and wire == op.wires[-1])
                if op.kind not in ("x", "phase") or pending[wire].is_identity():
                    result += pending.pop(wire).finished(wire)
        result.append(op._replace(angle=_whole(op.angle, op.position)) if op.wires else op)
    return result + [op for wire, gates in pending.items() for op in gates.finished(wire)]


class _Pending:
    """The product of the one-qubit gates that wait on a wire."""

    def __init__(self) -> None:
        self._matrix: _Matrix = _IDENTITY
        self._blamed = (False, 0)  # whether a gate has an odd angle, and the position of the first such, or of any

    def add(self, op: Op) -> None:
        self._matrix = _after(self._matrix, op)
        if op.position and not self._blamed[0]:
            self._blamed = not _is_whole(op.angle), op.position

    def is_identity(self) -> bool:
        return bool(abs(self._matrix - _IDENTITY).max() < _CLOSE)

    def take(self, wire: int, is_target: bool) -> Ops:
        """All but a last rotation about Z, or about X for the target of a CX."""
        if not is_target:
            ops, last = self._split(self._matrix, wire)
            self._matrix = np.diag([1, cmath.exp(1j * last)])
            return ops
        if abs(self._matrix[::-1] - self._matrix[:, ::-1]).max() < _CLOSE:  # It commutes with X.
            return []
        ops, last = self._split(_H @ self._matrix, wire)
        self._matrix = _H @ np.diag([1, cmath.exp(1j * last)]) @ _H
        return ops + h(wire)

    def finished(self, wire: int) -> Ops:
        ops, last = self._split(self._matrix, wire)
        return ops + self._phase(last, wire)

    def _split(self, matrix: _Matrix, wire: int) -> tuple[Ops, float]:
        """As ops, and the angle of a phase gate after them."""
        (a, b), _ = matrix.tolist()
        if found := _words().get(_axis(matrix)):
            word, product = found
        else:
            first, tilt = cmath.phase(b * a.conjugate()) + PI / 2, 2 * math.atan2(abs(b), abs(a))
            word = self._phase(first, 0) + h(0) + self._phase(tilt, 0) + h(0)
            product = functools.reduce(_after, word, _IDENTITY)
        (a, b), (_, d) = (matrix @ product.conj().T).tolist()
        if abs(b) > _CLOSE:
            raise NotRecoveredError(self._blamed[1])
        ops = [Op(op.kind, (wire,), op.angle, self._blamed[1]) for op in word]
        return ops + phase(cmath.phase(a)), cmath.phase(d / a)

    def _phase(self, angle: float, wire: int) -> Ops:
        return [Op("phase", (wire,), _whole(angle, self._blamed[1]), self._blamed[1])]


def _after(matrix: _Matrix, op: Op) -> _Matrix:
    if op.kind == "phase":
        return matrix * [[1], [cmath.exp(1j * op.angle)]]
    return _H @ matrix if op.kind == "h" else matrix[::-1]


def _axis(matrix: _Matrix) -> tuple[float, ...]:
    """The point of the Bloch sphere that goes to |0>. A last phase gate does not change it."""
    (a, b), _ = matrix.tolist()
    across = 2 * a * b.conjugate()
    return tuple(round(part, 6) for part in (across.real, across.imag, abs(a) ** 2 - abs(b) ** 2))


@functools.cache
def _words() -> dict[tuple[float, ...], tuple[Ops, _Matrix]]:
    """By its axis, a word with the fewest T gates, and its matrix. Such words have Euler angles that are not whole."""
    words: dict[tuple[float, ...], tuple[Ops, _Matrix]] = {}
    layer: list[Ops] = [[]]
    for _ in range(_MOST_T + 1):
        queue, layer = deque(layer), []
        while queue:
            product = functools.reduce(_after, word := queue.popleft(), _IDENTITY)
            if words.setdefault(_axis(product), (word, product))[0] is word:
                queue += (gate + word for gate in (x(0), h(0), phase(PI / 2, 0)))
                layer.append(phase(PI / 4, 0) + word)
    return words


def _is_whole(angle: float) -> bool:
    return abs(math.remainder(angle, UNIT)) < _CLOSE


def _whole(angle: float, position: int) -> float:
    if not _is_whole(angle):
        raise NotRecoveredError(position)
    return round(angle / UNIT) * UNIT
