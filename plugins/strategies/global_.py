"""The global algorithm: lower the exponent of the whole matrix at each step, in dimensions 2, 4 and 8."""

from collections.abc import Iterator, Sequence

from thsynth import Context, Problem, Strategy, Word
from thsynth.algebra import Integers
from thsynth.toolkit.words import Rows, reduce_columns

__all__ = ["Global"]

Pairing = list[tuple[int, int]]


class Global(Strategy):
    """At most 12k + 16 letters: 12 for each step, and 15 for the signed permutation that remains."""

    name = "global"
    priority = -10

    def decline(self, problem: Problem) -> str | None:
        size = problem.matrix.dimension
        return None if size in (2, 4, 8) else f"it takes dimensions 2, 4 and 8, not {size}"

    def run(self, problem: Problem, context: Context) -> Iterator[Word]:
        rows = Rows.of(problem.matrix)
        on_right = Rows.of(problem.matrix)  # only its list of letters is kept between steps
        while rows.exponent:
            context.poll(len(rows.applied) + len(on_right.applied))
            row_pairs, column_pairs = _next_step(rows.numerators)
            if row_pairs:
                _mix(rows, row_pairs)
            if column_pairs:
                _transpose(rows, into=on_right)
                _mix(on_right, column_pairs)
                _transpose(on_right, into=rows)
        reduce_columns(rows, context.poll)
        yield Word(problem.matrix.dimension, rows.applied + on_right.applied[::-1])


def _next_step(numerators: Integers) -> tuple[Pairing | None, Pairing | None]:
    """The rows and the columns to mix. The exponent must be positive."""
    if pairs := _equal_pairs(numerators):
        return pairs, None
    if pairs := _equal_pairs(numerators.T):
        return None, pairs
    return _two_sided_step(numerators)


def _equal_pairs(numerators: Integers) -> Pairing | None:
    """A pairing of rows that are equal modulo 2. Mixing those pairs lowers the exponent."""
    rows = (numerators & 1).tolist()
    order = sorted(range(len(rows)), key=rows.__getitem__)
    pairs = list(zip(order[0::2], order[1::2], strict=True))
    return pairs if all(rows[a] == rows[b] for a, b in pairs) else None


def _two_sided_step(numerators: Integers) -> tuple[Pairing, Pairing]:
    """For the patterns L, M and N: pairings that keep the exponent and leave a paired pattern.

    The paper reads these off its figure. Searching for them needs no match with the figure, and
    checks the outcome, which depends on the numerators modulo 4 alone.
    """
    residues = (numerators & 3).astype(int)
    levels = range(len(residues))
    for row_pairs in _pairings(levels):
        rows = _sums_and_differences(residues, row_pairs)
        if column_pairs := _equal_pairs(rows.T):
            mixed = _sums_and_differences(rows.T, column_pairs) >> 1
            if _equal_pairs(mixed.T) or _equal_pairs(mixed):
                return row_pairs, column_pairs
    raise AssertionError("every unpaired pattern of dimension 8 has a two-sided step")


def _sums_and_differences(rows: Integers, pairs: Pairing) -> Integers:
    mixed = rows.copy()
    for a, b in pairs:
        mixed[a], mixed[b] = rows[a] + rows[b], rows[a] - rows[b]
    return mixed


def _pairings(levels: Sequence[int]) -> Iterator[Pairing]:
    if not levels:
        yield []
    for partner in levels[1:]:
        for rest in _pairings([level for level in levels[1:] if level != partner]):
            yield [(levels[0], partner), *rest]


def _mix(rows: Rows, pairs: Pairing) -> None:
    """Bring each pair together, with at most three swaps in all, and apply I⊗H."""
    partner = dict(pairs) | {b: a for a, b in pairs}
    order = list(range(len(partner)))
    for even in range(0, len(order), 2):
        place = order.index(partner[order[even]])
        rows.swap(even + 1, place)
        order[even + 1], order[place] = order[place], order[even + 1]
    rows.mix_pairs()


def _transpose(rows: Rows, into: Rows) -> None:
    into.numerators, into.exponent = rows.numerators.T.copy(), rows.exponent
