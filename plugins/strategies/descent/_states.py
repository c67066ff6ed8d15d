"""A point of the search: the moves made so far, and the operator that remains."""

import functools
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from thsynth import Matrix
from thsynth.algebra import Clifford, Integers, Move, Product, dtype_for, lowest_terms, pivots, toffolis_for
from thsynth.toolkit.paulis import code_of, pauli_of

Codes = tuple[int, ...]
"""The Paulis of a move, as `toolkit.paulis` codes them. Up to Cliffords, three are just the space that they span."""

LEFT, RIGHT = SIDES = (0, 1)

_MOST_QUBITS_MULTIPLIED = 3  # They have only 30 moves, so it pays to keep the matrices.


class Spectrum(NamedTuple):
    """The positive depths of an operator, deepest first, and a row of `spinors` for each."""

    depths: tuple[int, ...]
    spinors: NDArray[np.bool_]


class Remainder(NamedTuple):
    """`numerators` / √2^`exponent`. Unlike a Matrix, it is not checked when it is made."""

    numerators: Integers
    exponent: int

    @property
    def qubits(self) -> int:
        return len(self.numerators).bit_length() - 1

    def facing(self, side: int) -> "Remainder":
        """Moves are symmetric, so one on the right is one on the left of the transpose."""
        return self if side == LEFT else Remainder(self.numerators.T, self.exponent)

    def after(self, move: Codes) -> "Remainder":
        """The move times this operator."""
        exponent = self.exponent + 2 * (len(move) - 1)
        rows: Integers = self.numerators.astype(dtype_for(exponent), copy=False)
        if (qubits := self.qubits) <= _MOST_QUBITS_MULTIPLIED and rows.dtype != object:
            return Remainder(*lowest_terms(_numerators(move, qubits) @ rows, exponent))
        return Remainder(*lowest_terms(as_move(move, qubits).applied_to(rows), exponent))

    def spectrum(self, most: int | None = None) -> Spectrum:
        return spectra([self], most)[0]

    def matrix(self) -> Matrix:
        return Matrix(self.numerators, self.exponent)


def spectra(operators: Sequence[Remainder], most: int | None = None) -> list[Spectrum]:
    """The deepest `most` pivots of each of some operators, whose exponents are all even or all odd."""
    if not operators:
        return []
    top = max(operator.exponent for operator in operators)
    stack = np.array([rows.astype(dtype_for(top), copy=False) << (top - own) // 2 for rows, own in operators])
    steps = list(islice(pivots(stack, top), most))
    depths = np.array([step.depths for step in steps], dtype=int).reshape(-1, len(stack)).T.tolist()
    spinors = np.array([step.spinors for step in steps], dtype=bool).reshape(-1, *stack.shape[:2])
    positive = [tuple(filter(None, row)) for row in depths]
    return [Spectrum(row, spinors[: len(row), index].copy()) for index, row in enumerate(positive)]


class Trail(NamedTuple):
    """The latest move, and those before it."""

    side: int
    move: Codes
    earlier: "Trail | None"


class State(NamedTuple):
    remainder: Remainder
    nu: int
    toffolis: int = 0
    trail: Trail | None = None

    @property
    def full_step(self) -> int:
        """The most by which one Toffoli lowers ν."""
        return len(self.remainder.numerators) // 8

    @property
    def least_total(self) -> int:
        """The fewest Toffolis with which it can end, if it needs no ancilla from here."""
        return self.toffolis + toffolis_for(self.nu, len(self.remainder.numerators))

    def child(self, side: int, move: Codes, facing: Remainder, nu: int) -> Self:
        """The state after a move, which leaves the operator `facing` that side."""
        return type(self)(facing.facing(side), nu, self.toffolis + 2 * len(move) - 5, Trail(side, move, self.trail))

    def moves(self, side: int) -> list[Move]:
        """The moves on one side of the remainder, in the order in which they act."""
        inside_out = [as_move(move, self.remainder.qubits) for at, move in self.steps() if at == side]
        return inside_out if side == LEFT else inside_out[::-1]

    def steps(self) -> Iterator[tuple[int, Codes]]:
        """Each side and move, latest first."""
        trail = self.trail
        while trail:
            yield trail.side, trail.move
            trail = trail.earlier

    def product(self) -> Product:
        """The whole operator. The remainder must be a Clifford."""
        middle = Clifford.from_matrix(self.remainder.matrix())
        return Product([*self.moves(RIGHT), *map(middle.preimage, self.moves(LEFT))], middle)


@functools.lru_cache(maxsize=1024)
def as_move(codes: Codes, qubits: int) -> Move:
    return Move(pauli_of(code, qubits) for code in codes)


@functools.cache
def _numerators(codes: Codes, qubits: int) -> Integers:
    return as_move(codes, qubits).applied_to(np.eye(2**qubits, dtype=np.int64))


def as_codes(move: Move, qubits: int) -> Codes:
    return tuple(code_of(pauli, qubits) for pauli in move.paulis)
