"""Gates for the sign (-1)^p(x), from a factored form of the polynomial p.

A product of two variables that many monomials share is computed into a clean ancilla, which lowers
their degree at the price of two Toffolis. What is left at degree 3 costs one Toffoli a product.
"""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import combinations, product

import attrs

from thsynth.plugins.strategies._binary import bits_of
from thsynth.plugins.strategies.reversible._builder import Builder
from thsynth.plugins.strategies.reversible._cubic import products

Monomials = set[int]

_INNER_WALK = 50


@attrs.frozen
class PhaseWriter:
    builder: Builder
    target: int | None
    """The bit, if any, that stands between two H. It stays out of the ancillas where that is free."""
    walk_steps: int
    rng: random.Random
    poll: Callable[[], None]

    def write(self, monomials: Monomials, clean: Sequence[int], shared_bits: int = 0) -> None:
        """All products of the `shared_bits` commonest variables are computed once and kept throughout."""
        uses = Counter(bit for each in sorted(monomials) if each.bit_count() > 3 for bit in bits_of(each))
        common = [bit for bit, _ in uses.most_common() if bit != self.target][:shared_bits]
        self._write(monomials, clean, sum(1 << bit for bit in common))

    def _write(self, monomials: Monomials, clean: Sequence[int], shared: int = 0) -> None:
        self.poll()
        if len(clean) <= 1:
            # One ancilla serves a monomial of any degree by itself, but can be shared only at degree 4.
            for each in sorted(m for m in monomials if m.bit_count() > 3 + len(clean)):
                self.builder.phase(self._ordered(each), clean)
                monomials = monomials - {each}
        if len(clean) > 1 and (pair := self._best_pair(monomials, within=shared)):
            self._with_product(pair, monomials, clean, shared | 1 << clean[0])
            return
        while pair := self._best_pair(monomials, within=-1):
            multiples = {each for each in monomials if each & pair == pair and each.bit_count() > 2}
            monomials = monomials - multiples
            self._with_product(pair, multiples, clean, 0)
        self._write_cubic(monomials)

    def _with_product(self, pair: int, monomials: Monomials, clean: Sequence[int], shared: int) -> None:
        ancilla = 1 << clean[0]
        lowered = {each ^ pair ^ ancilla if each & pair == pair else each for each in monomials}
        self.builder.flip(*bits_of(pair), clean[0])
        # There may be hundreds of these inner parts, so they get only a short walk.
        attrs.evolve(self, walk_steps=min(self.walk_steps, _INNER_WALK))._write(lowered, clean[1:], shared)
        self.builder.flip(*bits_of(pair), clean[0])

    def _best_pair(self, monomials: Monomials, within: int) -> int | None:
        """The two variables of the mask `within` whose product is in most monomials of degree 4 or more."""
        high, cubic = Counter[int](), Counter[int]()
        for each in monomials:
            if each.bit_count() >= 3:
                pairs = (1 << a | 1 << b for a, b in combinations(bits_of(each & within), 2))
                (cubic if each.bit_count() == 3 else high).update(pairs)
        target = 0 if self.target is None else 1 << self.target

        # Ties extend the chain from the low bits, so that neighbouring gates begin alike and cancel.
        def merit(pair: int) -> tuple[int, int, bool, int, int]:
            return high[pair], cubic[pair], not pair & target, pair >> self.builder.qubits, -pair

        return max(high, key=merit, default=None)

    def _write_cubic(self, monomials: Monomials) -> None:
        rest = set(monomials)
        for forms in products((m for m in monomials if m.bit_count() == 3), self.walk_steps, self.rng):
            self._write_product(forms)
            for bits in product(*(list(bits_of(form)) for form in forms)):
                rest ^= {1 << bits[0] | 1 << bits[1] | 1 << bits[2]}
        for each in sorted(rest):
            self.builder.phase(self._ordered(each))

    def _write_product(self, forms: Sequence[int]) -> None:
        """The forms are in reduced echelon form, so each has a highest bit that the others lack."""
        pivots = [form.bit_length() - 1 for form in forms]
        sums = [(bit, top) for form, top in zip(forms, pivots, strict=True) for bit in bits_of(form ^ 1 << top)]
        for source, pivot in sums:
            self.builder.flip(source, pivot)
        self.builder.phase(self._ordered(sum(1 << pivot for pivot in pivots)))
        for source, pivot in reversed(sums):
            self.builder.flip(source, pivot)

    def _ordered(self, monomial: int) -> list[int]:
        return sorted(bits_of(monomial), key=lambda bit: (bit == self.target, -bit))
