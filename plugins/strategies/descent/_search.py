"""The beam search that lowers ν, one move at a time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product

import numpy as np

from thsynth import Context, Matrix
from thsynth._algebra.bound import pivots
from thsynth._values.integers import lowest_terms
from thsynth.plugins.strategies._paulis import Move, Pauli
from thsynth.plugins.strategies._spinors import annihilator
from thsynth.plugins.strategies.descent._candidates import STAGES, Span, full_steps, partial_steps
from thsynth.plugins.strategies.descent._states import SIDES, State, apply_moves

_PATIENCE = 3  # levels without progress
_GROWN = 60  # spans kept while a partial step grows


def descend_three_qubits(matrix: Matrix, context: Context) -> tuple[list[Move], Matrix]:
    """The fewest moves, and the Clifford after them.

    On 3 qubits, exactly three Paulis kill a deepest spinor, and their move lowers ν by 1.
    """
    numerators, exponent = matrix.numerators(), matrix.sqrt2_exponent
    moves: list[Move] = []
    while deepest := next(pivots(numerators[None], exponent), None):
        context.poll()
        context.progress(f"{len(moves):,} Toffolis, exponent {exponent:,} left")
        moves.append(_as_move(annihilator(deepest.spinors), 3))
        (numerators,), exponent = apply_moves(numerators, exponent, moves[-1:])
        numerators, exponent = lowest_terms(numerators, exponent)
    return moves, Matrix._unchecked(numerators, exponent)


class Search:
    """`work` counts matrix entries touched, so that a budget ends a search at the same point on any machine."""

    def __init__(self, matrix: Matrix, context: Context, seed: int) -> None:
        self.work = 0
        self._context = context
        self._qubits = matrix.qubits
        self._size = matrix.dimension
        self._rng = np.random.default_rng(seed)
        self._scored = min(_GROWN, max(4, 2**19 // self._size**2))

    def beam(self, start: State, width: int, ceiling: int | None, budget: int) -> State:
        """The state with the least ν that was reached within `ceiling` Toffolis.

        Once `work` passes the budget, the beam narrows to one state.
        """
        best, states, stalled = start, [start], 0
        seen = {start.made}
        while best.nu and states and stalled < _PATIENCE and not self._context.running_late():
            self._context.progress(f"{best.toffolis:,} Toffolis, at least {best.least_total:,} in all")
            if self.work > budget:
                width, states = 1, states[:1]
            children = [child for state in states for child in self._children(state, thorough=width > 1)]
            fresh = {c.made: c for c in children if c.made not in seen and _fits(c, ceiling)}
            states = _varied(fresh.values(), width)
            seen.update(state.made for state in states)
            stalled += 1
            if states and states[0].nu < best.nu:
                best, stalled = states[0], 0
        return best

    def wide_step(self, state: State) -> State | None:
        """The move of more than three Paulis that lowers ν most for its Toffolis, if any lowers it."""
        children: list[State] = []
        for side in SIDES:
            for spans in islice(partial_steps(state.spectrum(side), _GROWN, self._rng), 1, None):
                moves = islice((move for each in spans for move in self._signed(each)), 4 * self._scored)
                children += self._score(state, side, list(moves))
        gains = [child for child in children if child.nu < state.nu]
        return min(gains, key=lambda c: ((c.nu - state.nu) / (c.toffolis - state.toffolis), c.rank), default=None)

    def _children(self, state: State, thorough: bool) -> list[State]:
        children: list[State] = []
        for stage, side in product(range(STAGES), SIDES):
            self._context.poll()
            spans = islice(full_steps(state.spectrum(side), stage, self._rng), self._scored)
            children += self._score(state, side, [_as_move(each, self._qubits) for each in spans])
            if any(state.nu - child.nu == self._size // 8 for child in children) and (side or not thorough):
                return children
        for side in SIDES:
            self._context.poll()
            self.work += 2**20
            best = next(partial_steps(state.spectrum(side), _GROWN, self._rng), [])[: self._scored]
            children += self._score(state, side, [_as_move(each, self._qubits) for each in best])
        return children

    def _score(self, state: State, side: int, moves: Sequence[Move]) -> Iterator[State]:
        self.work += 2**17 + len(moves) * self._size**2 * (4 + len(state.depths))
        for batch in state.after(side, moves):
            self._context.poll()
            yield from batch

    def _signed(self, codes: Span) -> Iterator[Move]:
        """Past three Paulis, moves that differ in their signs no longer differ by a Clifford."""
        move = _as_move(codes, self._qubits)
        for negatives in product((0, 1), repeat=len(move)):
            yield tuple(Pauli(p.x, p.z, negative) for p, negative in zip(move, negatives, strict=True))


def _as_move(codes: Iterable[int], qubits: int) -> Move:
    return tuple(Pauli.from_code(code, qubits) for code in codes)


def _fits(state: State, ceiling: int | None) -> bool:
    return ceiling is None or state.least_total <= ceiling


def _varied(states: Iterable[State], width: int) -> list[State]:
    return sorted(states, key=lambda state: state.rank)[:width]
