"""Write a cubic phase, or a sum of products, with few Toffolis.

A product of three linear forms costs one Toffoli, and lower degrees are Clifford. So only the alternating
trilinear form Σ a∧b∧c matters, and the cost is its rank. For products a·b that are added to targets, take each
term's targets as its third form, on bits of their own.

>>> lower_rank([(1, 2, 4), (1, 2, 8)])
[(1, 2, 12)]
"""

import random
from collections.abc import Iterable

from thsynth._host.strategy import Context
from thsynth.toolkit._rank.multipliers import rebuild_multipliers
from thsynth.toolkit._rank.search import search
from thsynth.toolkit._rank.terms import Term, merge_shared, summands

__all__ = ["Term", "lower_rank", "summands"]


def lower_rank(
    terms: Iterable[Term], context: Context | None = None, *, ticks: float = 0, seed: int = 0, jobs: int = 1
) -> list[Term]:
    """At most as many terms, whose products sum to the same cubic monomials. Forms are masks of any width.

    Exact reductions and the constructions for multipliers always run. A random walk on `jobs` threads then spends
    up to about `ticks`, less once it stalls or the context is running late. Terms that take part in no saving come
    back as they were given. The result does not depend on `jobs`.
    """
    rng = random.Random(seed)
    poll = context.poll if context else lambda: None
    parts = [rebuild_multipliers(part, rng, poll) for part in summands(merge_shared(terms, poll))]
    total = sum(map(len, parts))
    return [term for part in parts for term in search(part, ticks * len(part) / total, rng, jobs, context)]
