"""Write a cubic polynomial as few products of three linear forms. Each costs one Toffoli.

Lower degrees are Clifford, so only the alternating form matters, and of a product only its span.
"""

import functools
import operator
import random
from collections import Counter
from collections.abc import Iterable

from thsynth.plugins.strategies._binary import bits_of, echelon, span

Term = frozenset[int]
"""The seven nonzero linear forms in the span of a product."""

_STEPS_BEFORE_SPLIT = 300
_STEPS_BEFORE_RETURN = 3000
_SPARE_TERMS = 2


def products(monomials: Iterable[int], steps: int, rng: random.Random) -> list[tuple[int, ...]]:
    """Products whose sum has these cubic monomials. A walk of `steps` steps looks for fewer."""
    monomials = set(monomials)
    terms: list[Term] = []
    for term in _by_common_factor(monomials):
        _add(terms, term)
    # With a factor common to all, the count is half the rank of a quadratic form, and cannot fall.
    if len(terms) > 2 and not frozenset.intersection(*terms):
        # A multiplier has three registers, and does best while no form mixes them.
        terms = _walk(terms, steps // 2, rng, _registers(monomials))
        terms = _walk(terms, steps // 2, rng, None)
    return [echelon(term) for term in terms]


def _registers(monomials: set[int]) -> list[int]:
    """The variables in groups, as masks, so that no monomial has two from one group."""
    groups: list[int] = []
    for bit in sorted({bit for each in monomials for bit in bits_of(each)}):
        neighbours = functools.reduce(operator.or_, (each for each in monomials if each >> bit & 1))
        place = next((index for index, group in enumerate(groups) if not group & neighbours), len(groups))
        groups[place : place + 1] = [sum(groups[place : place + 1]) | 1 << bit]
    return groups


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


def _walk(terms: list[Term], steps: int, rng: random.Random, registers: list[int] | None) -> list[Term]:
    """A random walk on the flip graph, as Kauers and Moosbauer use for tensor rank (arXiv:2212.01175)."""
    best, idle = terms.copy(), 0
    for _ in range(steps):
        if len(terms) < 3:
            break
        first, second = rng.sample(terms, 2)
        shared, idle = first & second, idle + 1
        if not shared and (idle < _STEPS_BEFORE_SPLIT or len(terms) >= len(best) + _SPARE_TERMS):
            if idle > _STEPS_BEFORE_RETURN:
                terms, idle = best.copy(), 0
            continue
        order = rng.sample(registers, len(registers)) if registers else None
        (own, b, c), (a, d, e) = _factors(first, shared, order, rng), _factors(second, shared, order, rng)
        terms.remove(first)
        terms.remove(second)
        if not shared:  # Splitting a term costs one more, and opens flips where there were none.
            _add(terms, _term(own ^ a, b, c))
            idle = 0
        _add(terms, _term(a, b ^ d, c))  # bc + de = (b+d)c + d(c+e)
        _add(terms, _term(a, d, c ^ e))
        if len(terms) <= len(best):
            best = terms.copy()
    return best


def _factors(term: Term, shared: Term, registers: list[int] | None, rng: random.Random) -> list[int]:
    """A basis of the term that starts with any shared form. It follows the registers where it can."""
    forms = sorted(term)
    rng.shuffle(forms)
    pure = [form for register in registers or () for form in forms if not form & ~register]
    basis: list[int] = []
    for form in (*shared, *pure, *forms):
        if form not in span(basis):
            basis.append(form)
        if len(basis) == 3:
            break
    return basis
