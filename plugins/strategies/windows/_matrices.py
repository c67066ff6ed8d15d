"""Windows on a few virtual qubits, solved as matrices by the other strategies.

They find what no series of two-move identities does. Each costs as much as many walks,
so the search lives on credit that only gains renew.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from thsynth import Context, Matrix, lower_bound
from thsynth.algebra import Clifford, Move, Product, Substitution
from thsynth.plugins.strategies.windows._choosing import WIDEST, choose_window, survey
from thsynth.plugins.strategies.windows._tables import table_of
from thsynth.plugins.strategies.windows._virtual import Qubits, as_moves, lifted, lowered, virtual_qubits
from thsynth.toolkit.circuits import Stretch

_MOST_QUBITS = 7
_EFFORT = 0.01
_SIZES = (3, 4, 5, 6, 8, 10, 14, 20, 30)
_COMPARED = 12  # windows, of which the one with the most moves for its qubits is solved
_TIES_TAKEN = 0.3
_TICKS_TO_LOOK = 150
_REWARD = 100_000  # ticks of credit for each Toffoli saved


def _price(qubits: int) -> int:
    """What it costs to solve a window of a few moves, in ticks."""
    return 5_000 << max(0, qubits - 3)


class _Window(NamedTuple):
    positions: tuple[int, ...]
    qubits: Qubits


class MatrixWindows:
    """Remembers each matrix, as its virtual qubits see it, for all the stretches of a run."""

    def __init__(self, context: Context, seed: int, credit: int) -> None:
        self.credit = credit
        self._context = context
        self._rng = np.random.default_rng(seed)
        self._solutions: dict[Matrix, list[Move] | None] = {}

    def improve(self, stretch: Stretch, end: int) -> None:
        """Substitute solutions, and some ties, until the credit is gone or the ticks spent reach `end`."""
        context, windows = self._context, self._windows(stretch.moves)
        while self.credit > 0 and context.spent < end and len(stretch.moves) > 2 and not context.running_late():
            self._spend(_COMPARED * _TICKS_TO_LOOK)
            found = [window for _ in range(_COMPARED) if (window := next(windows))]
            if not found:
                continue
            positions, qubits = max(found, key=lambda window: len(window.positions) ** 2 / _price(len(window.qubits)))
            moves = [lowered(stretch.moves[position], qubits) for position in positions]
            solution = self._solve(moves, len(qubits), takes_tie=self._rng.random() < _TIES_TAKEN)
            if solution is not None:
                saved = stretch.saved
                stretch.substitute(Substitution(positions, tuple(lifted(move, qubits) for move in solution)))
                windows = self._windows(stretch.moves)
                self.credit += _REWARD * (stretch.saved - saved)

    def _spend(self, ticks: int) -> None:
        self.credit -= ticks
        self._context.spend(ticks)

    def _windows(self, moves: Sequence[Move]) -> Iterator[_Window | None]:
        order, neighbours = survey(table_of(moves, len(moves)), len(moves))
        flags, chosen = np.zeros((2, len(moves)), np.uint8), np.zeros(WIDEST, np.int64)
        random = self._rng.integers(2**63, size=1, dtype=np.uint64)
        while True:
            size = choose_window(order, neighbours, int(self._rng.choice(_SIZES)), flags, chosen, random)
            positions = tuple(chosen[:size].tolist())
            qubits = virtual_qubits([moves[position] for position in positions], _MOST_QUBITS) if size > 2 else None
            yield _Window(positions, qubits) if qubits else None

    def _solve(self, moves: Sequence[Move], qubits: int, takes_tie: bool) -> list[Move] | None:
        """Fewer moves for the same matrix, and then Cliffords; or as many, if that will do."""
        matrix, below = Product(moves, Clifford(qubits)).matrix(), len(moves) + takes_tie
        self._spend(_price(qubits) // 16)
        if matrix not in self._solutions and lower_bound(matrix) < below:
            self.credit -= _price(qubits) * max(1, len(moves) // 4)  # The engine counts the piece's own ticks.
            circuit = self._context.solve(matrix, effort=_EFFORT, quick=True, ancillas=0, below=len(moves) + 1)
            self._solutions[matrix] = None if circuit is None else as_moves(Product.from_circuit(circuit))
        solution = self._solutions.get(matrix)
        return solution if solution is not None and sum(move.toffolis for move in solution) < below else None
