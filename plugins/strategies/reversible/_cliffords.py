"""Find Cliffords that turn an operator into a signed permutation.

They exist when the operator maps the algebra of m commuting Paulis onto that of m others. The
Cliffords then send both sets to the Z's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth import Context, Gate, Matrix
from thsynth.algebra import Frame, Integers, Pauli, gf2
from thsynth.plugins.strategies.reversible._spaces import Space, commuting_spaces
from thsynth.toolkit.paulis import isolate
from thsynth.toolkit.words import Rows


class SignedPermutation(NamedTuple):
    """The operator is the gates `before`, then |j> -> ±|images[j]>, then the gates `after`."""

    before: list[Gate]
    images: Integers
    negative: NDArray[np.bool_]
    after: list[Gate]


def as_permutation(matrix: Matrix, before: list[Gate], after: list[Gate]) -> SignedPermutation:
    numerators = matrix.numerators()
    return SignedPermutation(before, np.abs(numerators).argmax(axis=0), numerators.sum(axis=0) < 0, after)


def between_cliffords(matrix: Matrix, ticks: float, context: Context) -> SignedPermutation | None:
    """The operator as a signed permutation between Cliffords that have an H, if any are found."""
    inputs, outputs = commuting_spaces(matrix, ticks, context)
    if len(inputs) < matrix.qubits or not (matrix.sqrt2_exponent or any(pauli.x for pauli in inputs)):
        return None
    before, undo_after = _to_zs(inputs), _to_zs(outputs)
    inner = _after(undo_after, _after(before, matrix.inverse()).inverse())
    return None if inner.sqrt2_exponent else as_permutation(inner, before, undo_after[::-1])


def _after(gates: list[Gate], matrix: Matrix) -> Matrix:
    rows = Rows.of(matrix)
    rows.apply_gates(gates)
    return Matrix(rows.numerators, rows.exponent)


def _to_zs(space: Space) -> list[Gate]:
    """Gates that take as many commuting Paulis as there are wires to products of Z's, the lightest first."""
    qubits = len(space)
    frame, gates, free = Frame(), list[Gate](), 2**qubits - 1
    while free:
        members = gf2.span((x & free) << qubits | z & free for x, z, _ in map(frame.image, space))
        lightest = min((Pauli(*divmod(member, 2**qubits)) for member in members if member), key=_weight)
        shell, wire = isolate(frame.preimage(lightest), frame)
        gates += shell
        free ^= 1 << wire
    return gates


def _weight(pauli: Pauli) -> int:
    return pauli.support.bit_count()
