"""PathSum: the state of a circuit on many inputs at once, as a sum over the branches that its H gates open.

The state is the sum of (-1)^phase |wires> / √2^exponent over all values of the summed variables. The phase and
the wires are polynomials in those, and in outcomes and other free variables. Their coefficients are Boolean
functions of the input, from some ring. The rules are those of Amy (arXiv:1805.06908).
"""

import functools
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Protocol

from thsynth._deciders.budget import Budget, Exhausted
from thsynth.algebra.gf2 import bits_of, union

Terms = dict[int, int]
"""A polynomial: for each monomial, as the mask of its variables, a coefficient that is not 0."""


class Ring(Protocol):
    """Boolean functions of the input, as integers. XOR adds them."""

    one: int
    inputs: list[int]
    most_terms: int
    """How many coefficients one polynomial may have, for the memory that they take."""

    def times(self, first: int, second: int) -> int: ...

    def at_first_input(self, function: int) -> bool: ...

    def find(self, functions: list[int]) -> tuple[int, int] | None:
        """The position of one that is not 0, and an input that shows it. None only if all are proved to be 0."""


def constant(coefficient: int) -> Terms:
    return {0: coefficient} if coefficient else {}


def add_into(total: Terms, terms: Iterable[tuple[int, int]]) -> Terms:
    for monomial, coefficient in terms:
        if coefficient := coefficient ^ total.pop(monomial, 0):
            total[monomial] = coefficient
    return total


class PathSum:
    def __init__(self, ring: Ring, wires: list[Terms], budget: Budget, outcomes: int = 0) -> None:
        """`outcomes` is a mask of variables that are kept for `project`."""
        self.ring, self.wires, self.budget = ring, wires, budget
        self.phase: Terms = {}
        self.exponent = 0
        self.summed = 0  # the mask of the summed variables
        self.outcomes = outcomes
        self._taken = outcomes | union(monomial for terms in wires for monomial in terms)
        self._holding: dict[int, int] = {}  # the variables of each wire that has a summed one
        self._in_phase: defaultdict[int, set[int]] = defaultdict(set)  # the monomials of each summed variable
        self._changed = 0  # the variables that may have become removable

    def flip(self, controls: Iterable[int], target: int) -> None:
        self._set(target, add_into(self.wires[target], self._product(controls).items()))

    def sign(self, wires: Iterable[int]) -> None:
        self._add_to_phase(self._product(wires))

    def hadamard(self, wire: int) -> None:
        branch = {self._new_summed(): self.ring.one}
        self._add_to_phase(self._times(branch, self.wires[wire]))
        self._set(wire, branch)
        self.exponent += 1
        self.reduce()

    def project(self, wire: int, value: Terms) -> None:
        """Keep the paths on which the wire has this value. Half the sum of (-1)^(u·d) over u tests that d is 0."""
        if difference := add_into(dict(value), self.wires[wire].items()):
            self._add_to_phase(self._times({self._new_summed(): self.ring.one}, difference))
            self._set(wire, dict(value))
            self.exponent += 2
            self.reduce()

    def reduce(self) -> None:
        """Sum out the variables that no wire shows, where that leaves a path sum."""
        shown = self._separate()
        while hidden := self._changed & self.summed & ~shown:
            variable = hidden & -hidden
            self._changed ^= variable
            if self._sum_out(variable):
                shown = self._separate()

    def vanishes(self) -> bool:
        """For one input: whether some variable does nothing but change the sign, so that all the paths cancel."""
        hidden = self.summed & ~union(self._holding.values())
        return any(self._in_phase[variable] == {1 << variable} for variable in bits_of(hidden))

    def total(self) -> Fraction:
        """The sum of the signs over 2^(exponent/2, rounded down). For one input, with no variable on a wire."""
        if self.vanishes():
            return Fraction(0)
        if not self.summed:
            return (-1 if self.phase else 1) / Fraction(2) ** (self.exponent // 2)
        variable = 1 << max(bits_of(self.summed), key=lambda variable: len(self._in_phase[variable]))
        total = Fraction(0)
        for value in (0, self.ring.one):
            half = PathSum(self.ring, [], self.budget)
            half.summed = half._changed = self.summed
            half.exponent = self.exponent
            half._add_to_phase(self.phase)
            half._substitute(variable, constant(value))
            half._release(variable)
            half.reduce()
            total += half.total()
        return total

    def _separate(self) -> int:
        """Change variables so that the wires show few of them, and return those."""
        claimed = 0
        self.budget.spend(len(self._holding))
        for wire in sorted(self._holding, key=lambda wire: self._holding[wire].bit_count()):
            held = self._holding.get(wire, 0)
            unclaimed = held & self.summed & ~claimed
            if unclaimed.bit_count() <= 1 and not held & self.outcomes:
                claimed |= unclaimed
            elif variable := self._solvable(self.wires[wire], unclaimed):
                loose = unclaimed | self.outcomes
                self._substitute(variable, {each: c for each, c in self.wires[wire].items() if each & loose})
                claimed |= variable
        return union(self._holding.values())

    def _sum_out(self, variable: int) -> bool:
        """If the phase has y·(z + Q), the sum over y is 2 where z = Q, and 0 elsewhere. If it lacks y, it is 2."""
        factor = self._cofactor(variable)
        solved = self._solvable(factor, self.summed)
        if factor and not solved:
            return False
        self._add_to_phase({monomial | variable: coefficient for monomial, coefficient in factor.items()})
        self._release(variable)
        self.exponent -= 2
        if solved:
            del factor[solved]
            self._substitute(solved, factor)
            self._release(solved)
        return True

    def _solvable(self, terms: Terms, among: int) -> int:
        """One of these variables that is a term by itself and is in no other, or 0."""
        self.budget.spend(len(terms))
        alone = entangled = 0
        for monomial, coefficient in terms.items():
            if monomial & monomial - 1 or coefficient != self.ring.one:
                entangled |= monomial
            else:
                alone |= monomial
        options = bits_of(alone & among & ~entangled)
        return min((1 << each for each in options), key=self._occurrences, default=0)

    def _occurrences(self, variable: int) -> int:
        return len(self._in_phase[variable.bit_length() - 1])

    def _substitute(self, variable: int, value: Terms) -> None:
        change = add_into({variable: self.ring.one}, value.items())
        self._add_to_phase(self._times(self._cofactor(variable), change))
        for wire in [wire for wire, held in self._holding.items() if held & variable]:
            terms = self.wires[wire]
            factor = {monomial ^ variable: terms[monomial] for monomial in terms if monomial & variable}
            self._set(wire, add_into(terms, self._times(factor, change).items()))

    def _cofactor(self, variable: int) -> Terms:
        return {monomial ^ variable: self.phase[monomial] for monomial in self._in_phase[variable.bit_length() - 1]}

    def _product(self, wires: Iterable[int]) -> Terms:
        factors = [self.wires[wire] for wire in wires]
        self.budget.spend(1 + sum(map(len, factors)))
        return functools.reduce(self._times, factors) if factors else {0: self.ring.one}

    def _times(self, first: Terms, second: Terms) -> Terms:
        self.budget.spend(len(first) * len(second))
        times = self.ring.times
        if len(first) * len(second) > self.ring.most_terms:
            raise Exhausted
        return add_into({}, ((m | n, times(a, b)) for m, a in first.items() for n, b in second.items()))

    def _add_to_phase(self, terms: Terms) -> None:
        self.budget.spend(len(terms))
        if len(add_into(self.phase, terms.items())) > self.ring.most_terms:
            raise Exhausted
        for monomial in terms:
            self._changed |= monomial
            for variable in bits_of(monomial & self.summed):
                if monomial in self.phase:
                    self._in_phase[variable].add(monomial)
                else:
                    self._in_phase[variable].discard(monomial)

    def _set(self, wire: int, terms: Terms) -> None:
        self.wires[wire] = terms
        if self.summed:
            self._changed |= self._holding.pop(wire, 0)
            if (held := union(terms)) & self.summed:
                self._holding[wire] = held

    def _new_summed(self) -> int:
        variable = ~self._taken & self._taken + 1
        self._taken |= variable
        self.summed |= variable
        self._changed |= variable
        return variable

    def _release(self, variable: int) -> None:
        self.summed ^= variable
        self._taken &= ~variable
