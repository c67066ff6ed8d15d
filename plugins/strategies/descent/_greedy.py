"""The easy inputs: those that full steps alone take down to a Clifford. Nothing here is compiled."""

from __future__ import annotations  # or they would load numpy.random, which 3 qubits do not need

import functools
from collections.abc import Callable, Sequence
from itertools import islice, product

import numpy as np

from thsynth import Context, Problem
from thsynth.algebra import Product, pivots
from thsynth.plugins.strategies.descent._full_steps import STAGES, full_steps
from thsynth.plugins.strategies.descent._states import LEFT, SIDES, Codes, Remainder, Spectrum, State, spectra
from thsynth.toolkit.paulis import annihilator

Spectra = Callable[[Sequence[Remainder]], list[Spectrum]]

_MOST_WORK = 2**29  # Toffolis × n³, past which the compiled search repays its loading, as it does over many pieces
_COMPARED = 2**16  # entries, in all the matrices after the full steps that are compared
_MOST_COMPARED = 16


def minimal_product(problem: Problem, context: Context) -> Product | None:
    """A product that meets the bound, if one comes easily. On up to 3 qubits it always does."""
    operator = Remainder(problem.matrix.numerators(), problem.matrix.sqrt2_exponent)
    if operator.qubits <= 3 or not context.lower_bound:
        return _by_deepest_spinors(operator, context)
    if problem.quick or context.lower_bound * 8**operator.qubits > _MOST_WORK:
        return None
    spectrum = operator.spectrum()
    if (start := State(operator, sum(spectrum.depths))).nu % start.full_step:
        return None
    end = by_full_steps(start, spectrum, spectra, context, np.random.default_rng(problem.seed))
    return None if end.nu else end.product()


def _by_deepest_spinors(operator: Remainder, context: Context) -> Product | None:
    """On 3 qubits, exactly three Paulis kill a deepest spinor, and their move lowers ν by 1."""
    state = State(operator, 0)
    while deepest := next(pivots(state.remainder.numerators[None], state.remainder.exponent), None):
        if operator.qubits > 3:
            return None
        context.poll()
        context.progress(f"{state.toffolis:,} Toffolis, exponent {state.remainder.exponent:,} left")
        move = _annihilator_of(deepest.spinors.tobytes())
        state = state.child(LEFT, move, state.remainder.after(move), 0)
    return state.product()


@functools.cache
def _annihilator_of(spinor: bytes) -> Codes:
    return tuple(annihilator(np.frombuffer(spinor, dtype=bool)[None]))


def by_full_steps(
    state: State, spectrum: Spectrum, spectra: Spectra, context: Context, rng: np.random.Generator
) -> State:
    """The state at which the full steps end, from one with this spectrum."""
    side = LEFT
    while state.nu and (found := _full_step(state, {side: spectrum}, spectra, rng)):
        context.poll()
        context.progress(f"{state.toffolis:,} Toffolis placed, ν = {state.nu:,} left")
        state, side, spectrum = found
    return state


def _full_step(
    state: State, by_side: dict[int, Spectrum], spectra: Spectra, rng: np.random.Generator
) -> tuple[State, int, Spectrum] | None:
    """The next state, the side of its move, and its spectrum from there. Shallower depths leave more ways on."""
    for stage, side in product(range(STAGES), SIDES if LEFT in by_side else SIDES[::-1]):
        facing = state.remainder.facing(side)
        if side not in by_side:
            (by_side[side],) = spectra([facing])
        moves = list(
            islice(full_steps(by_side[side], stage, rng), min(_MOST_COMPARED, 1 + _COMPARED // facing.numerators.size))
        )
        after = [facing.after(move) for move in moves]
        steps = [step for step in zip(spectra(after), moves, after, strict=True) if _is_full(state, step[0])]
        if steps:
            spectrum, move, rest = min(steps, key=lambda step: sum(depth**2 for depth in step[0].depths))
            return state.child(side, move, rest, sum(spectrum.depths)), side, spectrum
    return None


def _is_full(state: State, spectrum: Spectrum) -> bool:
    return state.nu - sum(spectrum.depths) == state.full_step
