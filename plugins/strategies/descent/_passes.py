"""Descent from start to finish.

A greedy pass comes first. While the bound is not met and budget remains, fresh beams alternate with
second attempts at stretches of the best product, which start from its inside and so see other moves.
"""

import functools
import itertools
import math
import random
from collections.abc import Iterator

from thsynth import Circuit, Context, Cost, Matrix, NoResultError, Problem
from thsynth.plugins.strategies._cliffords import Product
from thsynth.plugins.strategies._paulis import Move
from thsynth.plugins.strategies.descent._search import FAR, Search, Style, descend_three_qubits
from thsynth.plugins.strategies.descent._states import SIDES, State, moved

_WORK_UNIT = 200_000_000
_MOST_WORK = 12_000_000_000
_RESCUES = ((2, 6), (4, 16), (7, 40))  # moves taken back, and beam width
_WINDOWS = range(3, 13)  # moves


def descend(problem: Problem, context: Context) -> Iterator[Circuit]:
    matrix = problem.matrix
    if matrix.qubits > 3:
        yield from _Descent(problem, context).circuits()
    else:
        yield (descend_three_qubits(matrix, context) if matrix.qubits == 3 else Product((), matrix)).circuit()


class _Descent:
    def __init__(self, problem: Problem, context: Context) -> None:
        self._problem, self._context = problem, context
        self._search = Search(problem.matrix.qubits, context, problem.seed)
        self._rng = random.Random(problem.seed)
        self._start = self._closest = State.start(problem.matrix, context.poll)
        self._identity = Matrix.identity(problem.matrix.dimension)
        self._worth = problem.matrix.dimension // 8  # the most that a Toffoli lowers ν
        self._handed_over: set[tuple[int, tuple[int, ...]]] = set()
        self._best: Product | None = None
        self._cheapest: Cost | None = None

    def circuits(self) -> Iterator[Circuit]:
        self._search.budget = self._budget()
        yield from self._attempt(Style(), ties=True)
        # The first result narrows the gap. If it had to overdraw, it is still worth some polish.
        self._search.budget = self._budget() * (1 if self._search.budget > 0 else bool(self._best) / 2)
        styles = self._styles()
        while not self._search.is_spent():
            before = self._search.budget
            yield from self._attempt(next(styles), ties=False)
            self._search.budget -= _WORK_UNIT // 100
            yield from self._polish(until=self._search.budget - (before - self._search.budget) / 2)
        if self._context.to_beat is None:
            raise NoResultError(
                f"it got stuck after {self._closest.toffolis} Toffolis, with ν down from {self._start.nu} to "
                f"{self._closest.nu}, and no other strategy could finish within the ancillas and limits"
            )

    def _budget(self) -> float:
        """It grows with the bound and with the gap above it, so that an easy input is answered at once."""
        bound, cost = self._start.least_total, self._context.to_beat
        gap = min(4 * bound, cost.toffolis - bound) if cost else 4 * bound
        return float(min(_MOST_WORK, _WORK_UNIT * bound * max(bound, gap)) * self._problem.options["effort"])

    def _styles(self) -> Iterator[Style]:
        """Three beams with different strengths, and then any."""
        widest, is_permutation = max(1, self._problem.options["beam"]), not self._problem.matrix.sqrt2_exponent
        quick, diverse = Style(4), Style(4, True, repeat_penalty=0.5)
        broad = Style(2, True, depth_weight=2, repeat_penalty=0.25, breadth=8 if is_permutation else 4)
        # Far above the bound, the first pass has most likely overlooked a move, and not just chosen badly.
        is_far = (cost := self._context.to_beat) is None or cost.toffolis > 3 * self._start.least_total
        for style in (broad, quick, diverse) if is_far else (quick, diverse, broad):
            yield style._replace(width=min(style.width, widest), classical=is_permutation)
        while True:
            style = self._random_style(self._rng.randint(min(3, widest), widest))
            yield style._replace(classical=is_permutation and self._rng.random() < 0.5)

    def _random_style(self, width: int) -> Style:
        choose = self._rng.choice
        breadth = choose((1, 1, 4)) if width >= 4 else 1
        return Style(max(width // breadth, min(width, 2)), True, choose((0, 0.3, 2)), choose((0, 0.25, 0.5)), breadth)

    def _attempt(self, style: Style, ties: bool) -> Iterator[Circuit]:
        """One descent from the top. Wherever it sticks, other strategies may try the remainder."""
        cost = self._context.to_beat
        ceiling = math.inf if cost is None else cost.toffolis - (not ties and not cost.ancillas)
        stops = self._stops(self._start, style, ceiling)
        self._closest = min(self._closest, *stops, key=lambda state: state.nu)
        if not stops[-1].nu:
            yield from self._offer(_product(stops[-1]))
        for state in stops[:-2] if not stops[-1].nu else stops:
            yield from self._hand_over(state)

    def _stops(self, state: State, style: Style, ceiling: float) -> list[State]:
        """The states at which the beam ends, with a move of more Paulis from each to get it going again."""
        stops = [self._run_down(state, style, ceiling)]
        while stops[-1].nu and self._problem.ancillas and stops[-1].toffolis + 3 <= ceiling:
            wider = self._search.wide_step(stops[-1]) if self._search.may_struggle() else None
            if wider is None and ceiling == math.inf:  # Anything is better than a fallback.
                wider = self._rescued(stops[-1], ceiling)
            if wider is None or wider.least_total > ceiling:
                break
            stops.append(self._run_down(wider, style, ceiling))
        return stops

    def _run_down(self, state: State, style: Style, ceiling: float) -> State:
        while (state := self._search.beam(state, style, ceiling)).nu > FAR * self._worth:
            if (rescued := self._rescued(state, ceiling, style.classical)) is None:
                break
            state = rescued
        return state

    def _rescued(self, stuck: State, ceiling: float, classical: bool = False) -> State | None:
        """A wrong move a little earlier is the likely cause. Back up on one side, and go on with a wider beam."""
        for (back, width), side in itertools.product(_RESCUES if ceiling == math.inf else _RESCUES[:1], SIDES):
            if not self._search.may_struggle():
                break
            style, enough = (
                Style(width, True, 0.5, 0.25, sides=(side,), classical=classical),
                max(0, stuck.nu - 2 * self._worth),
            )
            if (state := self._search.beam(stuck.retreat(side, back), style, ceiling, enough)).nu < stuck.nu:
                return state
        return None

    def _offer(self, product: Product) -> Iterator[Circuit]:
        """A product with equally many Toffolis also takes over, so that polishing drifts."""
        if self._best and (product.toffolis, product.ancillas) > (self._best.toffolis, self._best.ancillas):
            return
        self._best, circuit = product, product.circuit()
        if self._cheapest is None or Cost.of(circuit) < self._cheapest:
            self._cheapest = Cost.of(circuit)
            yield circuit

    def _hand_over(self, state: State) -> Iterator[Circuit]:
        cost, kind = self._context.to_beat, (state.toffolis, state.depths)
        if kind in self._handed_over or (cost and not 0 < state.toffolis < state.least_total < cost.toffolis):
            return
        self._handed_over.add(kind)
        self._search.budget -= _WORK_UNIT
        if (middle := self._context.solve(state.remainder)) is not None:
            self._search.budget -= 30_000 * len(middle)  # for lowering, cleaning and checking it twice
            before, after = (Product.of(moves, self._identity).circuit() for moves in state.moves())
            yield before @ middle @ after

    def _polish(self, until: float) -> Iterator[Circuit]:
        while self._best and len(self._best.moves) > _WINDOWS[0] and self._search.budget > until:
            if self._search.is_spent():
                return
            moves, clifford = self._best
            length = min(self._rng.choice(_WINDOWS), len(moves) - 1)
            first = self._rng.randint(0, len(moves) - length)
            window = Product(moves[first : first + length], self._identity)
            start = State.start(self._matrix_of(window.moves), self._context.poll)
            self._search.budget -= length * (100_000 + 50 * self._identity.dimension**2)
            if start.least_total < window.toffolis:
                end = self._stops(start, self._random_style(self._rng.randint(1, 3)), window.toffolis)[-1]
                if not end.nu:
                    head, tail = Product(moves[:first], self._identity), Product(moves[first + length :], clifford)
                    yield from self._offer(head.times(_product(end)).times(tail))

    def _matrix_of(self, moves: tuple[Move, ...]) -> Matrix:
        return functools.reduce(moved, reversed(moves), self._identity)


def _product(state: State) -> Product:
    left, right = state.moves()
    return Product.of(left, state.remainder, right)
