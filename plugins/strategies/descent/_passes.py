"""Descent from start to finish: a greedy pass, wider beams, and the hand-over of what stays stuck."""

from collections.abc import Iterator

from thsynth import Circuit, Context, Matrix, NoResultError, Problem
from thsynth.plugins.strategies._cliffords import circuit_for
from thsynth.plugins.strategies.descent._search import Search, descend_three_qubits
from thsynth.plugins.strategies.descent._states import State

_BUDGET = 2**31  # some seconds of work


def descend(problem: Problem, context: Context) -> Iterator[Circuit]:
    matrix = problem.matrix
    if matrix.qubits <= 3:
        moves, clifford = descend_three_qubits(matrix, context) if matrix.qubits == 3 else ([], matrix)
        yield circuit_for(clifford, moves)
        return
    start, search = State.start(matrix), Search(matrix, context, problem.seed)
    budget = int(_BUDGET * problem.options["effort"])
    closest, handed_over = start, set[Matrix]()
    for width in _widths(problem.options["beam"]):
        state = start
        while True:
            state = search.beam(state, width, _ceiling(context, ties=width == 1), budget)
            closest = min(closest, state, key=lambda each: each.nu)
            if not state.nu:
                yield circuit_for(state.remainder, *state.moves())
                break
            if state.remainder not in handed_over:
                handed_over.add(state.remainder)
                if circuit := _hand_over(state, context):
                    yield circuit
            wider = search.wide_step(state) if problem.ancillas and not context.running_late() else None
            if wider is None or (context.to_beat and wider.least_total > context.to_beat.toffolis):
                break
            state = wider
        if search.work > budget or context.running_late():
            break
    if context.to_beat is None:
        raise NoResultError(
            f"it got stuck after {closest.toffolis} Toffolis, with ν down from {start.nu} to {closest.nu}, "
            "and no other strategy could finish within the ancillas and limits"
        )


def _widths(widest: int) -> list[int]:
    return sorted({1, *(width for width in (6, 24, 96) if width < widest), max(1, widest)})


def _ceiling(context: Context, ties: bool) -> int | None:
    """The most Toffolis with which a circuit without ancillas could still win."""
    cost = context.to_beat
    return None if cost is None else cost.toffolis - (not ties and not cost.ancillas)


def _hand_over(state: State, context: Context) -> Circuit | None:
    """The moves so far, around another strategy's circuit for the remainder."""
    middle = context.solve(state.remainder)
    if middle is None:
        return None
    identity = Matrix.identity(state.remainder.dimension)
    left, right = state.moves()
    return circuit_for(identity, left) @ middle @ circuit_for(identity, right)
