"""Series of walks that gain, and a race among several by successive halving."""

import copy
from collections.abc import Sequence
from itertools import count
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from thsynth import Context
from thsynth.algebra import Move, Substitution
from thsynth.plugins.strategies.windows._choosing import WIDEST, Random
from thsynth.plugins.strategies.windows._identities import SCRATCH
from thsynth.plugins.strategies.windows._paths import PATH_ROW, take
from thsynth.plugins.strategies.windows._tables import NAME, Table, moves_of, table_of
from thsynth.plugins.strategies.windows._walks import HEADROOM, LONGEST, find_gain
from thsynth.toolkit.circuits import Stretch
from thsynth.toolkit.kernels import in_threads

_TRIES_PER_TICK = 10
_BETWEEN_POLLS = 1_000_000  # tries
_SPRINT = 4_000  # tries for each move that every starter gets at the least
_MOST_STARTERS = 16
_FINALISTS = 2


class _Change(NamedTuple):
    positions: list[int]
    made: Table | None = None
    """None where the moves are only brought together."""
    left_over: Table | None = None


class Trajectory:
    """One series of gains from some moves."""

    def __init__(self, moves: Sequence[Move], seed: Sequence[int]) -> None:
        self.count = len(moves)
        self.tries = 0
        self.tries_in_vain = 0
        """Since the latest gain."""
        self.steps: list[_Change] = []
        self._table = table_of(moves, 2 * (len(moves) + HEADROOM + SCRATCH))
        self._random = _generator(seed)

    def fork(self, seed: Sequence[int]) -> "Trajectory":
        other = copy.copy(self)
        other.steps, other._table, other._random = self.steps.copy(), self._table.copy(), _generator(seed)
        return other

    def advance(self, until: int) -> None:
        """Go on until it has made so many tries in all."""
        path, window = np.zeros((LONGEST, PATH_ROW), np.int64), np.zeros(WIDEST, np.int64)
        while self.tries < until and self.count > 1:
            spent = self.tries_in_vain
            budget = spent + until - self.tries
            length, size, total = find_gain(self._table, self.count, spent, budget, path, window, self._random)
            self.tries += total - spent
            self.tries_in_vain = 0 if length else total
            if length:
                self.steps.append(_Change(window[:size].tolist()))
                self._follow(path, length)
        self.tries = max(self.tries, until)

    def replay(self, stretch: Stretch) -> None:
        """Take the same steps on the stretch whose moves it began with."""
        for positions, made, left_over in self.steps:
            if made is not None and left_over is not None:
                stretch.substitute(Substitution(tuple(positions), (*moves_of(made), *moves_of(left_over, 2))))
            elif positions[-1] - positions[0] >= len(positions):
                stretch.substitute(Substitution(tuple(positions), tuple(stretch.moves[at] for at in positions)))

    def _follow(self, path: Table, length: int) -> None:
        table, scratch = self._table, len(self._table) // 2
        for step in range(length):
            i, j, place, made, left = take(table, self.count, path, step)
            positions = [i] if j < 0 else [i, j]
            self.steps.append(_Change(positions, table[place : place + made].copy(), table[scratch:][:left].copy()))
            self.count += made - len(positions)
        table[: self.count, NAME] = np.arange(self.count)


class Race:
    """Trajectories from the same moves.

    An early gain can bar better ones, so many start, and half drop out at each turn. Late gains are rare and come
    one by one, so the finalists search side by side, and all go on from each gain.
    """

    def __init__(self, moves: Sequence[Move], seed: Sequence[int], jobs: int, context: Context) -> None:
        self.tries = 0
        self._seeds = ([*seed, number] for number in count())
        self._start, self._jobs, self._context = Trajectory(moves, seed), jobs, context

    def winner(self, ticks: int, ticks_in_vain: int) -> Trajectory:
        """The best after about so many ticks, or once `ticks_in_vain` in a row have gained nothing."""
        budget, patience = _TRIES_PER_TICK * ticks, _TRIES_PER_TICK * ticks_in_vain
        size = self._start.count
        running = [self._start.fork(next(self._seeds))]
        self._advance(running, min(budget, patience, _SPRINT * size))
        starters = min(_MOST_STARTERS, budget // (8 * _SPRINT * size)) if running[0].count < size else 1
        running += [self._start.fork(next(self._seeds)) for _ in range(1, starters)]
        while len(running) > 1:
            self._advance(running, running[-1].tries + budget // (2 * starters.bit_length() * len(running)))
            running = sorted(running, key=_rank)[: (len(running) + 1) // 2]
        (best,), latest_gain = running, self.tries
        while (left := min(budget, latest_gain + patience) - self.tries) > size and best.count > 1:
            if self._context.running_late():
                break
            finalists = [best.fork(next(self._seeds)) for _ in range(_FINALISTS)]
            turn = min(left // _FINALISTS, _BETWEEN_POLLS // 2, max(best.tries_in_vain, _SPRINT * size))
            self._advance(finalists, best.tries + turn)
            before, best = best.count, min(finalists, key=_rank)
            latest_gain = self.tries if best.count < before else latest_gain
        return best

    def _advance(self, running: Sequence[Trajectory], until: int) -> None:
        before = sum(each.tries for each in running)
        while (least := min(each.tries for each in running)) < until and not self._context.running_late():
            self._context.poll()
            in_threads(methodcaller("advance", min(until, least + _BETWEEN_POLLS // len(running))), running, self._jobs)
        tries = sum(each.tries for each in running) - before
        self.tries += tries
        self._context.spend(tries / _TRIES_PER_TICK)


def _rank(each: Trajectory) -> tuple[int, int]:
    return each.count, len(each.steps)


def _generator(seed: Sequence[int]) -> Random:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)
