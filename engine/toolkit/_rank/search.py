"""Run flip walks in rounds, on parts of a form that fit the kernel's words."""

import random
from collections import defaultdict, deque

import numpy as np

from thsynth._host.strategy import Context
from thsynth.algebra import gf2
from thsynth.toolkit._rank import walk
from thsynth.toolkit._rank.registers import by_register
from thsynth.toolkit._rank.terms import (
    Term,
    from_coordinates,
    in_coordinates,
    lightest,
    members,
    merge_shared,
)
from thsynth.toolkit.kernels import in_threads

_WALKS_ON_ONE_PART = 4
_MOST_TERMS = 400
_FIRST_FLIPS_PER_TERM = 20
_FLIPS_FROM_SPLITS_ALONE = 500_000
_LONGEST_WALK = 2_000_000
_PATIENCES = (20, 100, 500, 2500)
_STEPS_PER_FLIP = 100
_FLIPS_PER_TICK = 5


def search(terms: list[Term], ticks: float, rng: random.Random, jobs: int, context: Context | None) -> list[Term]:
    """Walk for up to about so many ticks. Each round that gains nothing doubles the length of the next one's walks."""
    flips = min(round(ticks * _FLIPS_PER_TICK), _worth(terms)) if ticks else 0
    length = _FIRST_FLIPS_PER_TERM
    while flips > 0 and not (context and context.running_late()):
        parts = _parts(terms, rng)
        copies = _WALKS_ON_ONE_PART if len(parts) == 1 else 1
        length = max(1, min(length, flips // (copies * len(terms)) + 1, _LONGEST_WALK // max(map(len, parts))))
        walks = [_Walk(part, length * len(part), rng) for part in parts for _ in range(copies)]
        found = in_threads(_Walk.run, walks, jobs)
        flips -= length * copies * len(terms)
        if context:
            context.spend(length * copies * len(terms) / _FLIPS_PER_TICK)
        fewer = [term for at in range(0, len(found), copies) for term in min(found[at : at + copies], key=len)]
        if len(fewer) < len(terms):
            terms = merge_shared(fewer)
            flips = min(flips, _worth(terms))
        else:
            length *= 2
    return terms


def _worth(terms: list[Term]) -> int:
    """How many flips these terms deserve: none if their count is plainly the least, and few if they are few."""
    dimension = len(gf2.Basis(factor for term in terms for factor in term))
    # With a member common to all, the count is half the rank of a quadratic form, which `merge_shared` reaches.
    if len(terms) < 3 or dimension > 3 * len(terms) - 3 or set.intersection(*(set(members(term)) for term in terms)):
        return 0
    shares_none = len({member for term in terms for member in members(term)}) == 7 * len(terms)
    return min(_FLIPS_FROM_SPLITS_ALONE if shares_none else 2**62, 4 << 2 * min(len(terms), 30))


def _parts(terms: list[Term], rng: random.Random) -> list[list[Term]]:
    """The terms in random groups that fit a walk, each grown through shared members."""
    holders = defaultdict(list)
    for place, term in enumerate(terms):
        for member in members(term):
            holders[member].append(place)
    left = dict.fromkeys(rng.sample(range(len(terms)), len(terms)))
    parts: list[list[Term]] = []
    basis, near = gf2.Basis(), deque[int]()
    while left:
        place = near.popleft() if near else next(reversed(left))
        if place not in left:
            continue
        for factor in terms[place]:
            basis.add(factor)
        if not parts or len(basis) > walk.WIDTH or len(parts[-1]) == _MOST_TERMS:
            parts.append([])
            basis = gf2.Basis(terms[place])
            near.clear()
        del left[place]
        parts[-1].append(terms[place])
        for member in members(terms[place]):
            near.extend(other for other in holders[member] if other in left)
    return parts


class _Walk:
    """One walk, with its random choices made beforehand so that it can run on any thread."""

    def __init__(self, terms: list[Term], flips: int, rng: random.Random) -> None:
        self._terms, self._flips = terms, flips
        self._seed, self._patience = rng.getrandbits(31), rng.choice(_PATIENCES)
        # A multiplier does best while no form mixes its registers.
        self._ordered = by_register(terms) if rng.random() < 0.6 else None

    def run(self) -> list[Term]:
        """Fewer terms, made light, or else the terms as given."""
        local, basis = in_coordinates(self._ordered or self._terms)
        slots = walk.REGISTERS if self._ordered else walk.ALL_MEMBERS
        best = np.array(local + [(0, 0, 0)] * walk.SPARE_TERMS, dtype=np.int64)
        run = walk.walk.for_steps(self._flips * _STEPS_PER_FLIP)
        run(best, walk.empty_state(len(best)), slots, self._flips, self._patience, self._seed)
        if np.count_nonzero(best[:, 0]) == len(local):
            return self._terms
        run(best, walk.empty_state(len(best)), slots, min(self._flips, 300 * len(best)), 0, self._seed)
        found = [(a, b, c) for a, b, c in best.tolist() if a]
        return from_coordinates(found if self._ordered else map(lightest, found), basis)
