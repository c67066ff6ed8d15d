"""A long check polls, so that the time limit and Ctrl-C can end it."""

import contextlib
import functools
import itertools

import pytest

from support import TOFFOLI
from thsynth import Word
from thsynth._deciders import check, sat
from thsynth._deciders.budget import Budget


class PolledError(Exception):
    pass


def stop():
    raise PolledError


def pigeons(solver, holes):
    """Literals that put one pigeon too many in the holes, which takes a solver exponentially many conflicts."""
    sits = [[solver.leaf(0) for _ in range(holes)] for _ in range(holes + 1)]
    somewhere = [functools.reduce(lambda a, b: solver.gate(True, a ^ 1, b ^ 1) ^ 1, row) for row in sits]
    pairs = (pair for hole in zip(*sits, strict=True) for pair in itertools.combinations(hole, 2))
    return somewhere + [solver.gate(True, a, b) ^ 1 for a, b in pairs]


def test_the_solver_polls_during_a_hard_question_and_sooner_in_a_large_formula(monkeypatch):
    monkeypatch.setattr(sat, "_PROPAGATIONS_PER_POLL", 500_000)
    monkeypatch.setattr("thsynth._deciders.budget._WORK_PER_POLL", 0)
    conflicts = []
    for padding in (0, 5000):
        allowed = Budget(10**9, lambda: None)
        with contextlib.closing(sat.Solver(allowed)) as solver:
            literals = pigeons(solver, 12) + [solver.leaf(0) for _ in range(padding)]
            assert solver.can_hold(literals, conflicts=1) is None
            allowed.poll = stop
            with pytest.raises(PolledError):
                solver.can_hold(literals)
            conflicts.append(solver._solver.accum_stats()["conflicts"])
    assert 0 < conflicts[1] < conflicts[0] < 200


def test_a_long_word_is_polled_while_it_is_checked():
    with pytest.raises(PolledError):
        check(TOFFOLI, Word.parse("dim 8 X[6,7]"), stop)
