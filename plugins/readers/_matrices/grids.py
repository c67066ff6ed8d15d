"""From rows of numbers to an exact matrix, state or isometry."""

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thsynth import InputError, Reading, limits
from thsynth.plugins.readers._lines import Poll, no_limit
from thsynth.plugins.readers._matrices import rounding
from thsynth.plugins.readers._numbers import ONE, ROOT_TWO, Exact, Number, show, sqrt

Layout = NDArray[Any]


def from_rows(
    rows: Sequence[Sequence[Number]], lines: Sequence[int] = (), *, tall: bool = False, poll: Poll = no_limit
) -> Reading:
    """`lines` holds the line on which each row stands, if that is known. With `tall`, leading columns will do."""
    check_shape([len(row) for row in rows], lines, tall=tall)
    distinct = {id(number): number for row in rows for number in row}
    positions = {key: position for position, key in enumerate(distinct)}
    layout = np.array([[positions[id(number)] for number in row] for row in rows])
    return from_distinct(list(distinct.values()), layout, poll=poll)


def check_shape(widths: Sequence[int], lines: Sequence[int] = (), *, tall: bool = False) -> None:
    def name(row: int) -> str:
        return f"the row on line {lines[row]}" if lines else f"row {row}"

    if not widths:
        raise InputError("the matrix is empty")
    limits.check_dimension(max(len(widths), *widths))
    usual = len(widths) if len(widths) in widths else widths[0]
    for row, width in enumerate(widths):
        if width != usual:
            raise InputError(
                f"not square: {name(row)} has {width} entries, but {name(widths.index(usual))} has {usual}"
            )
    is_tall = 0 < usual < len(widths) and len(widths).bit_count() == 1
    if usual != len(widths) and not (is_tall and tall):
        advice = ". For a state, pass --as state" * (is_tall and usual == 1)
        if tall and 0 < usual < len(widths):
            advice = ", and a state or isometry has 2, 4, 8, ... rows"
        raise InputError(f"not square: there are {len(widths)} rows of {usual} entries{advice}")


def from_distinct(distinct: Sequence[Number], layout: Layout, phase: float = 0.0, poll: Poll = no_limit) -> Reading:
    """The matrix whose entry (i, j) is exp(i·phase) times `distinct[layout[i, j]]`.

    Decimals count at face value if that gives an orthogonal matrix as it stands. Otherwise rounding
    is tried before rescaling, so that 0.707 reads as 1/√2 and not as a factor.
    """
    is_typed = any(number.error for number in distinct)
    refusal = None
    try:
        exact = _exactly(distinct, layout, phase, poll)
    except InputError as error:
        if not is_typed:
            raise
        exact, refusal = None, error
    if exact and not (is_typed and exact.changes):
        return exact
    values, errors = np.array([n.value for n in distinct]), np.array([n.error for n in distinct])
    try:
        return rounding.from_floats(values[layout], errors[layout], phase)
    except InputError:
        if exact:
            return exact
        if isinstance(refusal, _NotDyadicError):
            raise refusal from None
        raise


class _NotDyadicError(InputError):
    """Exactly orthogonal, but with a denominator that is no power of √2."""


def _exactly(distinct: Sequence[Number], layout: Layout, phase: float, poll: Poll) -> Reading | None:
    """None if some number is not exact."""
    exacts = [number.exact for number in distinct if number.exact]
    if len(exacts) < len(distinct):
        return None

    def entry(index: int) -> str:
        row, column = np.argwhere(layout == index)[0]
        return f"({row},{column}) = {show(distinct[index])}"

    lines, noun = rounding.unit_lines(layout)
    pivot = next((index for index in lines[0].tolist() if any(exacts[index])), None)
    if pivot is None:
        raise InputError(f"not orthogonal: {noun} 0 is all zeros")
    reciprocal = exacts[pivot].inverse()
    ratios: list[Fraction] = []
    irrational = None
    for index, exact in enumerate(exacts):
        poll()
        ratio = exact.times(reciprocal)
        if ratio != ratio.conjugate():
            raise rounding.not_real(entry(pivot), entry(index))
        irrational = index if irrational is None and ratio.rational is None else irrational
        ratios.append(ratio.a)
    if irrational is not None:
        _refuse_if_skewed(distinct, layout)
        raise rounding.clash(entry(pivot), entry(irrational))
    # The first line fixes the denominator. The others must fit it, which spares a huge common multiple.
    first_line = [ratios[index] for index in lines[0].tolist()]
    square = sum(ratio**2 for ratio in first_line)
    denominator = Exact(Fraction(math.lcm(*(ratio.denominator for ratio in first_line))))._bounded().a
    norm = int(square * denominator**2)
    scaled = [ratio * denominator for ratio in ratios] if norm.bit_count() == 1 else []
    if norm.bit_count() != 1 or any(each.denominator.bit_count() != 1 for each in scaled):
        _refuse_if_skewed(distinct, layout)
        odd = pivot if norm.bit_count() != 1 else next(i for i, s in enumerate(scaled) if s.denominator.bit_count() > 1)
        raise _NotDyadicError(
            f"entry {entry(odd)} is no integer over a power of √2 once the {noun}s have length 1, so no exact "
            "circuit over X, CX, CCX and H exists. It needs an approximation"
        )
    twos = max(each.denominator for each in scaled)
    numerators = np.array([int(each * twos) for each in scaled], dtype=object)
    exponent = (norm * twos**2).bit_length() - 1
    small = exponent <= 120 and max(map(abs, numerators)) < 2**62
    # The input is the matrix times this factor.
    factor = Number.of(exacts[pivot]).times(sqrt(Number.rational(square)))
    return _without_factor((numerators.astype(np.int64) if small else numerators)[layout], exponent, factor, phase)


def _without_factor(numerators: NDArray[Any], exponent: int, factor: Number, phase: float) -> Reading:
    assert factor.exact
    largest = max(map(abs, factor.exact))
    angle = cmath.phase(Exact(*(term / largest for term in factor.exact)).approximately()) + phase
    reduced = rounding.half_turn(angle)
    changes = [rounding.phase_note(reduced)] * (abs(reduced) > rounding.NOISE)
    if (square := factor.exact.times(factor.exact.conjugate())) != ONE.exact:
        length = sqrt(Number.of(square))
        changes.append(rounding.scale_note("√2" if length.exact == ROOT_TWO.exact else show(length), numerators))
    signed = numerators if math.cos(angle - reduced) > 0 else -numerators
    return Reading(rounding.operator_of(signed, exponent), changes=changes)


def _refuse_if_skewed(distinct: Sequence[Number], layout: Layout) -> None:
    """A matrix that is not even orthogonal is better told so."""
    values = np.array([number.value for number in distinct])[layout]
    size = np.abs(values).max()
    if 1e-100 < size < 1e100:
        real = (values * abs(pivot := values.flat[np.abs(values).argmax()]) / pivot).real
        rounding.check_orthogonal(real, np.full(real.shape, rounding.NOISE * size))
