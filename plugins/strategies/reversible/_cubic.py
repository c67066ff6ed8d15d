"""Write a cubic polynomial as few products of three linear forms. Each costs one Toffoli.

Lower degrees are Clifford, so only the alternating form matters, and of a product only its span.
"""

import random
from collections import Counter
from collections.abc import Iterable

from thsynth.plugins.strategies._binary import bits_of, echelon

Term = frozenset[int]
"""The seven nonzero linear forms in the span of a product."""

_STEPS_BEFORE_SPLIT = 300


def products(monomials: Iterable[int], steps: int, rng: random.Random) -> list[tuple[int, ...]]:
    """Products whose sum has these cubic monomials. A walk of `steps` steps looks for fewer."""
    terms: list[Term] = []
    for term in _by_common_factor(set(monomials)):
        _add(terms, term)
    # With a factor common to all, the count is half the rank of a quadratic form, and cannot fall.
    if len(terms) > 2 and not frozenset.intersection(*terms):
        terms = _walk(terms, steps, rng)
    return [echelon(term) for term in terms]


def _term(a: int, b: int, c: int) -> Term:
    return frozenset((a, b, c, a ^ b, a ^ c, b ^ c, a ^ b ^ c))


def _by_common_factor(monomials: set[int]) -> list[Term]:
    terms = []
    while monomials:
        factor = 1 << Counter(bit for each in sorted(monomials) for bit in bits_of(each)).most_common(1)[0][0]
        pairs = {each ^ factor for each in monomials if each & factor}
        monomials = {each for each in monomials if not each & factor}
        while pairs:  # Each product takes two variables out of the quadratic cofactor.
            a, b = (1 << bit for bit in bits_of(min(pairs)))
            left, right = (sum(pair ^ one for pair in pairs if pair & one) for one in (a, b))
            terms.append(_term(factor, left, right))
            for i in bits_of(left):
                pairs ^= {1 << i | 1 << j for j in bits_of(right) if i != j}
    return terms


def _add(terms: list[Term], term: Term) -> None:
    """Add a term, merging it with any that shares two factors or all three."""
    for index, other in enumerate(terms):
        shared = term & other
        if len(shared) > 1:
            del terms[index]
            if len(shared) == 3:
                a, b, _ = shared
                _add(terms, _term(a, b, min(term - shared) ^ min(other - shared)))
            return
    terms.append(term)


def _walk(terms: list[Term], steps: int, rng: random.Random) -> list[Term]:
    """A random walk on the flip graph, as Kauers and Moosbauer use for tensor rank (arXiv:2212.01175)."""
    best, idle = terms.copy(), 0
    for _ in range(steps):
        if len(terms) < 3:
            break
        first, second = rng.sample(terms, 2)
        idle += 1
        if shared := first & second:
            (a,) = shared
            (b, c), (d, e) = _cofactors(first, a, rng), _cofactors(second, a, rng)
            replacements = [_term(a, b ^ d, c), _term(a, d, c ^ e)]  # bc + de = (b+d)c + d(c+e)
        elif idle > _STEPS_BEFORE_SPLIT and len(terms) <= len(best) + 1:
            # One term more opens flips where there were none.
            own, a, idle = rng.choice(sorted(first)), rng.choice(sorted(second)), 0
            (b, c), (d, e) = _cofactors(first, own, rng), _cofactors(second, a, rng)
            replacements = [_term(own ^ a, b, c), _term(a, b ^ d, c), _term(a, d, c ^ e)]
        else:
            continue
        terms.remove(first)
        terms.remove(second)
        for term in replacements:
            _add(terms, term)
        if len(terms) < len(best):
            best, idle = terms.copy(), 0
    return best


def _cofactors(term: Term, factor: int, rng: random.Random) -> list[int]:
    """Two random forms that span the term together with `factor`."""
    return rng.sample([form for form in term if factor != form < form ^ factor], 2)
