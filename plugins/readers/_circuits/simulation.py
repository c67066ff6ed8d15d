"""The operator of a circuit with foreign gates: exact for Clifford+T, and otherwise in floating point."""

import math
from fractions import Fraction

import numpy as np

from thsynth import InputError, LimitError, Reading, limits
from thsynth.algebra import Integers, lowest_terms
from thsynth.plugins.readers._circuits.cursor import Cursor
from thsynth.plugins.readers._circuits.ops import Ops, global_angle
from thsynth.plugins.readers._matrices import grids, rounding
from thsynth.plugins.readers._numbers import ROOT_TWO, Exact, Number, eighths

_STEP_ERROR = 2.0**-52
_LOOSEST = 1e-4  # what all the decimal angles of a circuit together may move an entry by


def amplitudes(qubits: int, width: int) -> int:
    """How many numbers a simulation holds."""
    return 4 << qubits + width


def is_exact(ops: Ops) -> bool:
    return all(eighths(op.angle) is not None for op in set(ops) if op.wires)


def operator_of(ops: Ops, qubits: int, width: int, cursor: Cursor, typed_error: float = 0.0) -> Reading:
    """`typed_error` is how far an angle may be from what was meant, since it was written as a decimal."""
    size = 2**qubits
    if amplitudes(qubits, width) > limits.MAX_AMPLITUDES:
        raise LimitError(
            f"a circuit with phase gates on {qubits} qubits and {width - qubits} ancillas is past the limit "
            f"of {limits.MAX_AMPLITUDES:,} amplitudes"
        )
    phase, ops = global_angle(ops), [op for op in ops if op.wires]
    inexact = 0 if is_exact(ops) else sum(eighths(op.angle) is None for op in ops)
    error = _STEP_ERROR * len(ops) + min(typed_error * inexact, _LOOSEST) if inexact else 0.0
    rows, exponent = evolve(ops, identity(qubits, width, exact=not inexact), qubits, cursor, error)
    if not _vanishes(rows[size:], error):
        raise InputError("an ancilla does not return to 0. Uncompute it, or declare it as a data qubit")
    if inexact:
        return rounding.from_floats(rows[:size, 0], np.full((size, size), error), phase)
    entries = zip(*(rows[:size, power].ravel().tolist() for power in range(4)), strict=True)
    positions: dict[tuple[int, ...], int] = {}
    layout = np.array([positions.setdefault(entry, len(positions)) for entry in entries]).reshape(size, size)
    scale = ROOT_TWO.power(Number.rational(-exponent))
    return grids.from_distinct(
        [Number.of(Exact(*map(Fraction, e))).times(scale) for e in positions], layout, phase, cursor.poll
    )


def identity(qubits: int, width: int, exact: bool) -> Integers:
    """The leading columns, indexed by row, power of ω = exp(iπ/4) and column. Floating point needs no powers."""
    rows: Integers = np.zeros((2**width, 4 if exact else 1, 2**qubits), dtype=np.int32 if exact else complex)
    np.fill_diagonal(rows[:, 0], 1)
    return rows


def evolve(ops: Ops, rows: Integers, qubits: int, cursor: Cursor, error: float = 0.0) -> tuple[Integers, int]:
    """The columns after the ops, over √2^exponent.

    Between one H and the next, the ops only relabel the rows and give each a phase.
    """
    height = len(rows)
    bits = [1 << qubits - 1 - wire if wire < qubits else 1 << wire for wire in range(height.bit_length() - 1)]
    states, angles, exponent = np.arange(height), np.zeros(height), 0
    for kind, wires, angle, position in ops:
        cursor.poll()
        mask = sum(bits[wire] for wire in wires)
        if kind == "x":
            controls = mask ^ bits[wires[-1]]
            states ^= (states & controls == controls) * bits[wires[-1]]
        elif kind == "phase":
            angles[states & mask == mask] += math.remainder(angle, math.tau)
        elif kind == "zero":
            if not _vanishes(rows[states & mask != 0], error):
                raise InputError(
                    f"{cursor.describe(position)}: for some inputs, the ancilla is not back at the value that "
                    "its QTerm or reset needs. Uncompute it first, or rule such inputs out with --assume-valid"
                )
        elif kind == "h":
            halves = _settled(rows, states, angles).reshape(-1, 2, mask * rows[0].size)
            rows = np.stack((halves[:, 0] + halves[:, 1], halves[:, 0] - halves[:, 1]), axis=1).reshape(rows.shape)
            states, angles = np.arange(height), np.zeros(height)
            if rows.dtype == complex:
                rows /= math.sqrt(2)
            else:
                rows, exponent = lowest_terms(rows, exponent + 1)
                limits.check_exponent(exponent)
                rows = rows.astype(np.int32 if exponent < 56 else np.int64 if exponent < 120 else object, copy=False)
        else:
            raise AssertionError(f"an op of kind {kind!r} has no matrix")
    return _settled(rows, states, angles), exponent


def _vanishes(rows: Integers, error: float) -> bool:
    return not (abs(rows) > (error + rounding.NOISE if error else 0)).any()


def _settled(rows: Integers, states: Integers, angles: Integers) -> Integers:
    order = np.argsort(states)
    if rows.dtype == complex:
        return np.asarray(rows[order] * np.exp(1j * angles[order])[:, None, None])
    # Multiplying by ω moves each coefficient up one power, and ω⁴ = -1.
    sources = (np.arange(4) - np.rint(angles[order] * 4 / math.pi).astype(int)[:, None]) % 8
    settled = rows[order[:, None], sources % 4]
    return np.asarray(np.negative(settled, out=settled, where=(sources >= 4)[..., None]))
