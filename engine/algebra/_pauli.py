"""Pauli and Move: what a Toffoli is, seen from any Clifford frame."""

import functools
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple, Self

import attrs
import numpy as np

from thsynth import limits
from thsynth._values.errors import InputError
from thsynth._values.integers import Integers, dtype_for
from thsynth._values.matrix import Matrix
from thsynth.algebra import gf2

_MOST_QUBITS_CACHED = 6


class Pauli(NamedTuple):
    """±X^x Z^z, where bit w of a mask is wire w. The Z act first.

    >>> Pauli(z=1) @ Pauli(x=1)
    Pauli(x=1, z=1, negative=True)
    """

    x: int = 0
    z: int = 0
    negative: bool = False

    @property
    def symmetric(self) -> bool:
        """Whether it is its own transpose, and so squares to I."""
        return not (self.x & self.z).bit_count() & 1

    @property
    def support(self) -> int:
        """The mask of the wires on which it acts."""
        return self.x | self.z

    def commutes_with(self, other: "Pauli") -> bool:
        return not (self.x & other.z ^ self.z & other.x).bit_count() & 1

    def applied_to(self, rows: Integers) -> Integers:
        """Its matrix times `rows`, which has a row for each basis state."""
        qubits = len(rows).bit_length() - 1
        if self.support >> qubits or len(rows) != 1 << qubits:
            raise InputError(f"{self} does not act on {len(rows)} basis states")
        sources, factors = (_small_action if qubits <= _MOST_QUBITS_CACHED else _action)(self, qubits)
        return np.asarray((rows[sources].T * factors).T)

    def matrix(self, qubits: int) -> Matrix:
        return Matrix._unchecked(self.applied_to(_identity(qubits)), 0)

    def __matmul__(self, other: "Pauli") -> "Pauli":
        x, z, negative = self
        other_x, other_z, other_negative = other
        sign = (not negative) ^ (not other_negative) != (z & other_x).bit_count() & 1
        return tuple.__new__(Pauli, (x ^ other_x, z ^ other_z, sign))  # quicker than Pauli(), and this is a hot line

    def __neg__(self) -> "Pauli":
        return Pauli(self.x, self.z, not self.negative)


def _action(pauli: Pauli, qubits: int) -> tuple[Integers, Integers]:
    """For each row of its matrix, the column and the value of the one entry."""
    sources = np.arange(2**qubits) ^ gf2.reverse(pauli.x, qubits)
    return sources, gf2.signs(sources & gf2.reverse(pauli.z, qubits)) * (-1 if pauli.negative else 1)


_small_action = functools.lru_cache(maxsize=4096)(_action)


def _as_paulis(paulis: Iterable[Pauli]) -> tuple[Pauli, ...]:
    """Any true value is a minus, so that each Pauli has one spelling."""
    return tuple(p._replace(negative=True) if isinstance(p, Pauli) and p.negative else p for p in paulis)


@attrs.frozen
class Move:
    """The sign -1 where all of some independent, commuting, symmetric Paulis are -1.

    With three it is a Toffoli between Cliffords, and with c it is a Z with c-1 controls. With fewer it is
    a Clifford: a CZ, the Pauli itself, or -I. Moves are equal when their Paulis are; compare `canonical()`
    to compare operators.

    >>> Move([Pauli(z=1), Pauli(z=2), Pauli(x=4)]).matrix(3) == Matrix.from_permutation([0, 1, 2, 3, 4, 5, 7, 6])
    True
    """

    paulis: tuple[Pauli, ...] = attrs.field(converter=_as_paulis)

    def __attrs_post_init__(self) -> None:
        paulis = self.paulis
        if not all(isinstance(pauli, Pauli) and min(pauli) >= 0 and pauli.symmetric for pauli in paulis):
            raise InputError(f"a move is made of symmetric Paulis, not {paulis!r:.200}")
        if not all(first.commutes_with(second) for first, second in combinations(paulis, 2)):
            raise InputError(f"the Paulis of a move must commute, unlike {paulis!r:.200}")
        width = self.support.bit_length()
        if gf2.kernel(pauli.x << width | pauli.z for pauli in paulis):
            raise InputError(f"the Paulis of a move must be independent, unlike {paulis!r:.200}")

    @classmethod
    def _unchecked(cls, paulis: Iterable[Pauli]) -> Self:
        """For Paulis that make a move by construction."""
        move = object.__new__(cls)
        object.__setattr__(move, "paulis", tuple(paulis))
        return move

    @property
    def toffolis(self) -> int:
        """Its cost, given one clean ancilla if it has more than three Paulis."""
        return max(0, 2 * len(self.paulis) - 5)

    @property
    def support(self) -> int:
        """The mask of the wires on which it acts."""
        support = 0
        for x, z, _ in self.paulis:
            support |= x | z
        return support

    def commutes_with(self, other: "Move") -> bool:
        """Whether each of its Paulis commutes with each of the other's, so that the two may be exchanged."""
        return all(mine.commutes_with(theirs) for mine in self.paulis for theirs in other.paulis)

    def conjugate(self, pauli: Pauli) -> Pauli:
        """M P M, for a move of up to two Paulis."""
        match self.paulis:
            case ():
                return pauli
            case (only,):
                return pauli if pauli.commutes_with(only) else -pauli
            case (first, second):
                if pauli.commutes_with(first):
                    return pauli if pauli.commutes_with(second) else pauli @ first
                return pauli @ second if pauli.commutes_with(second) else -(pauli @ first @ second)
        raise InputError("a move of more than two Paulis is no Clifford, so it does not take Paulis to Paulis")

    def canonical(self) -> "Move":
        """The same operator, by the Paulis that every other description of it leads to as well."""
        reduced: list[Pauli] = []
        for pauli in self.paulis:
            for other in reduced:
                pauli = _lesser(pauli, other)
            reduced = [_lesser(other, pauli) for other in reduced] + [pauli]
        return Move._unchecked(sorted(reduced))

    def applied_to(self, rows: Integers) -> Integers:
        """2^(c-1) times its matrix times `rows`, for c > 0 Paulis. The entries must have room for c+1 more bits."""
        if not self.paulis:
            return -rows
        projected = rows
        for pauli in self.paulis:
            projected = projected - pauli.applied_to(projected)
        return np.asarray((rows << len(self.paulis) - 1) - projected)

    def matrix(self, qubits: int) -> Matrix:
        exponent = max(0, 2 * len(self.paulis) - 2)
        return Matrix._unchecked(self.applied_to(_identity(qubits).astype(dtype_for(exponent))), exponent)


def _lesser(pauli: Pauli, other: Pauli) -> Pauli:
    """Where both are -1, so is minus their product, which may therefore stand for the first."""
    return -(pauli @ other) if (pauli.x ^ other.x, pauli.z ^ other.z) < pauli[:2] else pauli


def _identity(qubits: int) -> Integers:
    limits.check_qubits(qubits)
    return np.eye(2**qubits, dtype=np.int64)
