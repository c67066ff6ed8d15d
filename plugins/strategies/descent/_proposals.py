"""The promising moves on one side of a state. There are far too many to try, so two measures point them out."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from thsynth.plugins.strategies.descent import _gains
from thsynth.plugins.strategies.descent._annihilators import Nullities
from thsynth.plugins.strategies.descent._codes import Array, symmetric_codes
from thsynth.plugins.strategies.descent._pauli_depth import DepthTable
from thsynth.plugins.strategies.descent._scorer import Scorer
from thsynth.plugins.strategies.descent._spans import all_moves, distinct, highest, highest_spans
from thsynth.plugins.strategies.descent._states import Codes, State
from thsynth.plugins.strategies.descent._styles import Style

_SAMPLES = (24, 96, 384)  # rows by which a move is judged, as the field narrows
_ENTRIES_SCORED = 2**23  # in all the further matrices whose Smith form one look may take
_PLANES = 4  # through each anchor
_THIRDS = 3  # for each plane


class Proposal(NamedTuple):
    move: Codes
    nu: int
    squares: int
    gain: float
    """The estimated fall in Pauli depth."""


def propose(
    state: State, side: int, table: DepthTable | None, ceiling: float, style: Style, rng: np.random.Generator
) -> list[Proposal]:
    """Moves for one side, the best by ν first. A greedy search by ν alone gets none after a full step."""
    qubits, scorer = state.remainder.qubits, Scorer(state.remainder.facing(side))
    codes, nullities = symmetric_codes(qubits), Nullities(scorer.spectrum(2**qubits), rng)
    room = ceiling - state.toffolis
    is_tight = state.nu == room * state.full_step
    is_greedy = table is None and style.width == 1
    wanted = 2 * style.scored if is_tight else 4 * style.breadth
    singles = nullities.of_paulis(codes, style.spinors)
    by_nu = highest_spans(codes, singles, qubits, style.breadth, nullities.of_spans)
    moves = all_moves()[highest(nullities.of_spans(all_moves()), wanted)] if qubits == 4 else next(by_nu)[:wanted]
    found = _by_nu(moves, nullities, state, scorer, style, is_greedy)
    found = [proposal for proposal in found if proposal.nu <= (room - 1) * state.full_step]
    if table is None or (is_tight and not found):
        return found
    sample = rng.permutation(table.sample(min(_SAMPLES[-1], len(codes))))
    if is_tight:  # Only full steps can do, and these are they.
        return _with_gains(found, table, sample)
    peaks = table.peaks()
    by_depth = highest_spans(codes, peaks, qubits, style.breadth)
    scanned = _through(codes[highest(peaks, style.anchors)], codes[highest(singles, len(codes))], table, sample)
    shallowest = _shallowest(distinct(np.concatenate((moves, next(by_depth), scanned))), table, sample, style.scored)
    found = _with_gains(list(dict.fromkeys(found + _scored(shallowest, scorer))), table, sample)
    widest = qubits if style.ancilla else min(4, qubits - 1)
    # No move of any size lowers ν by more than a full step.
    spare = room - max(0.0, state.nu / state.full_step - 1)
    sizes = sum(style.cost(size) <= spare for size in range(4, widest + 1))
    for spans in islice(zip(islice(by_nu, int(qubits == 4), None), by_depth, strict=True), sizes):
        found += _wide(distinct(np.concatenate(spans)), scorer, table, sample[: _SAMPLES[0]])
    return found


def _by_nu(
    moves: Array, nullities: Nullities, state: State, scorer: Scorer, style: Style, is_greedy: bool
) -> list[Proposal]:
    """The moves that lower ν most. A move can kill much of W and change nothing, so look on if the first do so."""
    enough, rest = state.nu - state.full_step, moves[style.scored :]
    found = _scored(moves[: style.scored], scorer, enough if is_greedy else 0)
    gained = state.nu - min((proposal.nu for proposal in found), default=0)
    if 2 * gained <= state.full_step and len(rest):
        hopeful = rest[nullities.most_gained(rest) > gained]
        found += _scored(hopeful[: _ENTRIES_SCORED // state.remainder.numerators.size], scorer, enough)
    return sorted(found, key=lambda proposal: (proposal.nu, proposal.squares))[: style.scored]


def _through(anchors: Array, codes: Array, table: DepthTable, sample: Array) -> Array:
    """Moves through each anchor: the planes that promise most, with their best thirds among `codes`."""
    planes = _gains.planes_through(table.rows, table.leads, table.weights, sample, anchors, codes, _PLANES)
    return _gains.completed(table.rows, table.weights, sample, distinct(planes), codes, _THIRDS)


def _shallowest(moves: Array, table: DepthTable, sample: Array, count: int) -> Array:
    """The moves that lower Pauli depth most. Each round judges fewer of them by more rows."""
    for rows, keep in zip(_SAMPLES, (8 * count, 2 * count, count), strict=True):
        moves = moves[highest(_gains.gains(table.rows, table.weights, sample[:rows], moves), keep)]
    return moves


def _scored(moves: Array, scorer: Scorer, enough: int = 0) -> list[Proposal]:
    """Up to the first move that leaves a ν of `enough` or less."""
    sums = scorer.sums(moves, enough)
    return [Proposal(tuple(move), nu, squares, 0.0) for move, (nu, squares) in zip(moves.tolist(), sums, strict=False)]


def _with_gains(found: list[Proposal], table: DepthTable, sample: Array) -> list[Proposal]:
    moves = np.array([proposal.move for proposal in found], np.int64).reshape(-1, 3)
    factors = _gains.gains(table.rows, table.weights, sample, moves).tolist()
    return [each._replace(gain=math.log(factor, table.base)) for each, factor in zip(found, factors, strict=True)]


def _wide(spans: Array, scorer: Scorer, table: DepthTable, sample: Array) -> Iterator[Proposal]:
    """The two best of these spans, each with its best signs, if they lower Pauli depth at all."""
    by_signs = [_gains.gains_by_signs(table.rows, table.top, sample, span) for span in spans]
    for place in highest(np.array([gains.max() for gains in by_signs]), 2).tolist():
        if (gain := by_signs[place].max()) > 0:
            negative = by_signs[place].argmax() >> np.arange(spans.shape[1]) & 1
            move = spans[place] + negative * len(table.rows)
            ((nu, squares),) = scorer.sums(move[None])
            yield Proposal(tuple(move.tolist()), nu, squares, gain)
