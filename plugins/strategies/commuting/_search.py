"""Sweep each stretch for commuting sets, and substitute those whose rank falls."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from thsynth import Context, Problem
from thsynth.algebra import Derivation, Move, Pauli, Substitution, gf2
from thsynth.plugins.strategies.commuting._sets import commuting_sets, ranges, runs_across
from thsynth.toolkit.circuits import Draft, Stretch
from thsynth.toolkit.rank import Term, lower_rank, summands

_TICKS = 1_200_000  # for a sweep, shared among the sets by their size
# In a long circuit, a walk's share would be too thin to gain, and a stretch is written anew only for a large gain.
_LONG, _MOVES_PER_GAIN = 2000, 10


def improve(problem: Problem, context: Context) -> Iterator[Derivation]:
    start = context.best
    if start is None or not start.toffolis:
        return
    is_long = start.toffolis > _LONG
    ticks_per_move = 0 if is_long else _TICKS * problem.effort * problem.options["effort"] / start.toffolis
    draft = Draft(start, context.poll, growth=1)
    for toffolis in ranges(range(start.toffolis), runs_across(start.gates, context.poll)):
        if context.running_late():
            break
        context.progress(f"Toffoli {toffolis.start:,} of {start.toffolis:,}")
        stretch = draft.stretch(toffolis)
        _sweep(stretch, ticks_per_move, problem, context)
        if stretch.saved > (len(stretch.moves) // _MOVES_PER_GAIN if is_long else 0):
            draft.keep(stretch.patch())
    if derivation := draft.derivation():
        yield derivation


def _sweep(stretch: Stretch, ticks_per_move: float, problem: Problem, context: Context) -> None:
    """After a substitution the sweep goes on from its first move, since the later ones have changed."""
    width, smallest, walked = len(stretch.wires), problem.options["smallest"], set[Term]()
    sets = commuting_sets(stretch.moves, 0, context.poll)
    while (positions := next(sets, None)) is not None and not context.running_late():
        if len(positions) < smallest:
            continue
        terms = []
        for part in summands([_term(stretch.moves[position], width) for position in positions]):
            if len(part) >= smallest:
                ticks = ticks_per_move * len(set(part) - walked)
                walked.update(part)
                part = lower_rank(part, context, ticks=ticks, seed=problem.seed, jobs=problem.jobs)
                walked.update(part)
            terms += part
        if len(terms) < len(positions):
            step = _substitution(stretch, positions, terms)
            stretch.substitute(step)
            sets = commuting_sets(stretch.moves, step.positions[0], context.poll)


def _substitution(stretch: Stretch, positions: list[int], terms: list[Term]) -> Substitution:
    """From the moves at these positions to the terms. Moves that are among the terms stay where they are."""
    width = len(stretch.wires)
    new, changed = defaultdict(list), []
    for term in terms:
        new[gf2.echelon(term)].append(term)
    for position in positions:
        if same := new[gf2.echelon(_term(stretch.moves[position], width))]:
            same.pop()
        else:
            changed.append(position)
    moves = [Move(Pauli(*divmod(form, 1 << width)) for form in term) for term in chain(*new.values())]
    return Substitution.commuting(changed, [stretch.moves[position] for position in changed], moves)


def _term(move: Move, width: int) -> Term:
    """Commuting Paulis add as their masks do. Their signs only change the Cliffords that are left over."""
    a, b, c = (pauli.x << width | pauli.z for pauli in move.paulis)
    return a, b, c
