"""Exact work on one operator: compiled, unless its exponent is past machine words."""

from collections.abc import Sequence

import numpy as np

from thsynth.algebra import lowest_terms
from thsynth.plugins.strategies.descent import _smith
from thsynth.plugins.strategies.descent._codes import Array
from thsynth.plugins.strategies.descent._states import Codes, Remainder, Spectrum


class Scorer:
    """Smith forms of an operator and its neighbours under moves on the left."""

    def __init__(self, operator: Remainder) -> None:
        self._operator = operator
        self._on_lattice: dict[type, Array] = {}

    def spectrum(self, count: int) -> Spectrum:
        """Its deepest `count` pivots."""
        if (rows := self._rows(0)) is None:
            return self._operator.spectrum(count)
        found, spinors = np.empty(count, np.int64), np.empty((count, len(rows)), np.bool_)
        count = _smith.smith_form(rows.copy(), self._operator.exponent, found, spinors)
        return Spectrum(tuple(found[:count].tolist()), spinors[:count])

    def nu(self) -> int:
        return sum(self.spectrum(len(self._operator.numerators)).depths)

    def sums(self, moves: Array, enough: int = -1) -> list[list[int]]:
        """ν and the sum of the squared depths after each move, up to the first with a ν of `enough` or less."""
        if (rows := self._rows(moves.shape[1])) is not None:
            sums: list[list[int]] = _smith.depths_after(rows, self._operator.exponent, moves, enough).tolist()
            return sums
        sums = []
        for move in moves.tolist():
            depths = self._operator.after(tuple(move)).spectrum().depths
            sums.append([sum(depths), sum(depth**2 for depth in depths)])
            if sums[-1][0] <= enough:
                break
        return sums

    def _rows(self, paulis: int) -> Array | None:
        word = _smith.word_for(self._operator.exponent + 2 * max(0, paulis - 1), self._operator.qubits)
        if word is not None and word not in self._on_lattice:
            self._on_lattice[word] = self._operator.numerators.astype(np.int64).astype(word, order="C")
            _smith.columns_to_lattice(self._on_lattice[word])
        return self._on_lattice[word] if word else None


def compiled_spectra(operators: Sequence[Remainder]) -> list[Spectrum]:
    return [Scorer(operator).spectrum(len(operator.numerators)) for operator in operators]


def moved(operator: Remainder, move: Codes) -> Remainder:
    """`operator.after(move)`, compiled where the entries allow."""
    exponent = operator.exponent + 2 * (len(move) - 1)
    if exponent > 120:
        return operator.after(move)
    rows = np.ascontiguousarray(operator.numerators, dtype=np.int64)
    result = np.empty_like(rows)
    _smith.apply_move(rows, np.array(move), result)
    return Remainder(*lowest_terms(result, exponent))
