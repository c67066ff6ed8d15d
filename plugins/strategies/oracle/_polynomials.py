"""A circuit for any table with few ancillas or none, by factoring its polynomials.

The product of the two variables that most monomials share goes onto a scratch wire, which lowers their degree. Those
monomials then matter only where both variables are 1, so the two wires are scratch in turn. These are the
conditionally clean ancillas of Khattar and Gidney (arXiv:2407.17966). With no scratch wire, a borrowed one serves.

Between two H on the outputs, y ^= f(x) is the sign y·f(x). As a sign, an output can be a factor like any other, and
what is left at degree 3 costs its rank.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from thsynth import Circuit, Context, Gate, Problem
from thsynth.algebra import Polynomial, controlled_x, gf2
from thsynth.plugins.strategies.oracle._sparsity import sparsified
from thsynth.plugins.strategies.oracle._tables import Tables, Use
from thsynth.toolkit.pebbling import erasure, sign_gates
from thsynth.toolkit.rank import lower_rank

Terms = dict[int, int]
"""For each monomial, the outputs that it is added to, or 0 if it is a sign. Both are masks of wires."""

_MONOMIALS_COUNTED = 48  # to choose a pair
_RANK_TICKS = 40_000
_FEWEST_TERMS_WALKED = 8  # Below this the exact reductions leave little, and Numba stays unloaded.


class _Scratch(NamedTuple):
    """A wire that is 1 wherever all the wires in `guard` are. With no guard it is a clean ancilla."""

    wire: int
    guard: int = 0


class Factoring:
    """`base` is how much more a monomial weighs than one of a degree less, when the inputs are changed affinely."""

    def __init__(self, tables: Tables, use: Use, as_sign: bool, base: int, problem: Problem, context: Context) -> None:
        self._inputs, self._use, self._problem, self._context = tables.inputs, use, problem, context
        self._qubits = tables.inputs + len(tables.outputs) * (use != "phase")
        self._outputs = (1 << self._qubits) - (1 << tables.inputs)
        self._as_sign, self._degree = as_sign, 2 + as_sign  # the degree that one Toffoli writes
        weights = [base**degree * (degree > 1 + (use == "phase")) for degree in range(tables.inputs + 1)]
        changes, polynomials = sparsified(tables.polynomials, tables.inputs, weights, context)
        self._changes = [Gate.flip(*(tables.inputs - 1 - b for b in change if b is not None)) for change in changes]
        takers = np.array([gf2.unpack(polynomial, tables.size) for polynomial in polynomials]).T
        self._terms = {
            gf2.reverse(monomial, tables.inputs): gf2.pack(takers[monomial]) << tables.inputs & self._outputs
            for monomial in np.flatnonzero(takers.any(axis=1)).tolist()
        }

    def circuit(self, ancillas: int, most: float) -> Circuit | None:
        """None if it takes more than `most` Toffolis, or if there is no ancilla and no circuit does without."""
        inputs, terms = self._inputs, dict(self._terms)
        self._gates, self._room = list(self._changes), most
        if not ancillas and inputs > 2 + (self._use == "phase") and (everything := (1 << inputs) - 1) in terms:
            self._write_all_inputs(terms.pop(everything))
        turns = [Gate.of("h", wire) for wire in gf2.bits_of(self._outputs * self._as_sign)]
        if turns:
            terms = {monomial | 1 << wire: 0 for monomial, outputs in terms.items() for wire in gf2.bits_of(outputs)}
        self._gates += turns
        clean = [_Scratch(self._qubits + number) for number in reversed(range(min(ancillas, inputs)))]
        self._write(terms, clean, ticks=0 if self._problem.quick else _RANK_TICKS * self._problem.effort)
        if self._room < 0:
            return None
        return Circuit.of(self._qubits, _without_double_h([*self._gates, *turns, *self._changes[::-1]]))

    def _write_all_inputs(self, outputs: int) -> None:
        """Their product leaves no input to borrow."""
        first, *others = controls = range(self._inputs)
        if self._outputs.bit_count() > 1:
            target, *copies = gf2.bits_of(outputs)
            spread = [Gate.of("cx", target, copy) for copy in copies]
            idle = list(gf2.bits_of(self._outputs ^ 1 << target))
            self._add([*spread, *controlled_x(controls, target, borrowed=idle), *spread])
        elif self._use == "value":  # A cycle of three states, two of which never come in.
            target = self._qubits - 1
            self._add([*controlled_x(others, target, borrowed=[first]), Gate.flip(first, target, others[-1])] * 2)
        else:
            self._room = -1

    def _write(self, terms: Terms, scratch: Sequence[_Scratch], ticks: float = 0) -> None:
        """Every monomial holds the guards of all the scratch wires. The last of those wires are used first."""
        for place in reversed(range(len(scratch))):
            self._factor_onto(scratch[place], terms, scratch[:place])
        while pair := self._best_pair(terms, 0):
            self._factor_onto_borrowed(pair, terms)
        if self._room >= 0 and self._as_sign:
            self._write_cubic(Polynomial(set(terms)), ticks)
        elif self._room >= 0:
            self._write_quadratic(terms)

    def _factor_onto(self, onto: _Scratch, terms: Terms, others: Sequence[_Scratch]) -> None:
        """Write, and take out of `terms`, all of high degree that have two variables besides the guard."""
        (wire, guard), held = onto, 0
        is_measured = self._problem.measure and not guard
        while pair := self._best_pair(terms, guard, held):
            if held & pair and not is_measured:  # ab + ac is one product.
                self._write_product([held & pair, held ^ pair], 1 << wire)
            else:
                self._clear(onto, held)
                self._add([*[Gate.of("x", wire)] * bool(guard), Gate.flip(*gf2.bits_of(pair), wire)])
            spent = [_Scratch(factor, guard | 1 << wire) for factor in gf2.bits_of(pair)]
            self._write(self._lowered(terms, held := pair, wire), [*others, *spent] if guard or not others else others)
        self._clear(onto, held)

    def _clear(self, scratch: _Scratch, pair: int) -> None:
        factors, (wire, guard) = list(gf2.bits_of(pair)), scratch
        if pair and self._problem.measure and not guard:
            self._add(erasure(wire, factors))
        elif pair:
            self._add([Gate.flip(*factors, wire), *[Gate.of("x", wire)] * bool(guard)])

    def _factor_onto_borrowed(self, pair: int, terms: Terms) -> None:
        """The wire is toggled and read twice, so that its own value cancels."""
        touched = [m | outputs for m, outputs in terms.items() if m & pair == pair and m.bit_count() > self._degree]
        wire = min(range(self._qubits), key=lambda wire: sum(mask >> wire & 1 for mask in touched))
        start = len(self._gates)
        self._add([Gate.flip(*gf2.bits_of(pair), wire)])
        self._write(self._lowered(terms, pair, wire), [_Scratch(factor, 1 << wire) for factor in gf2.bits_of(pair)])
        self._add(self._gates[start:])

    def _lowered(self, terms: Terms, pair: int, wire: int) -> Terms:
        """Take out the multiples of the pair that cost Toffolis and do not touch `wire`, and put it in their place."""
        multiples = [m for m in terms if m & pair == pair and m.bit_count() >= self._degree]
        return {m ^ pair | 1 << wire: terms.pop(m) for m in multiples if not (m | terms[m]) >> wire & 1}

    def _best_pair(self, terms: Terms, guard: int, held: int = 0) -> int:
        """The pair outside the guard that the most monomials of high degree hold, or 0."""
        self._context.spend(5 + len(terms))
        high = [m & ~guard for m in terms if m.bit_count() > max(self._degree, guard.bit_count() + 1)]
        counted = high[:: 1 + len(high) // _MONOMIALS_COUNTED] if self._room >= 0 else []
        counts = Counter(1 << a | 1 << b for monomial in counted for a, b in combinations(gf2.bits_of(monomial), 2))
        # Of the ties, the lowest wires make a tree and not a chain.
        return max(counts, key=lambda p: (counts[p], bool(p & held), not p & self._outputs, -p), default=0)

    def _write_quadratic(self, terms: Terms) -> None:
        if 0 in terms:
            self._write_product([], terms.pop(0))
        sums = defaultdict[tuple[int, int], int](int)  # Terms that differ in one variable are one product.
        for monomial, outputs in terms.items():
            sums[monomial & monomial - 1, outputs] |= monomial & -monomial
        for (stem, outputs), variables in sums.items():
            self._write_product([variables, stem] if stem else [variables], outputs)

    def _write_cubic(self, rest: Polynomial, ticks: float) -> None:
        cubic = [(1 << a, 1 << b, 1 << c) for a, b, c in map(gf2.bits_of, sorted(rest.part(3).monomials))]
        if len(cubic) > 1:
            cubic = lower_rank(cubic)
        if ticks and len(cubic) >= _FEWEST_TERMS_WALKED:
            cubic = lower_rank(cubic, self._context, ticks=ticks, seed=self._problem.seed)
        for forms in map(gf2.echelon, cubic):
            self._write_product(forms, 0)
            first, second, third = map(Polynomial.affine, forms)
            rest += first * second * third
        for monomial in sorted(rest.monomials):
            self._write_product([1 << wire for wire in gf2.bits_of(monomial)], 0)

    def _write_product(self, forms: Sequence[int], targets: int) -> None:
        """Each form is summed on its highest wire, which the others must lack. With no targets it is a sign."""
        pivots = [form.bit_length() - 1 for form in forms]
        sums = [Gate.of("cx", w, top) for f, top in zip(forms, pivots, strict=True) for w in gf2.bits_of(f ^ 1 << top)]
        if targets:
            target, *copies = gf2.bits_of(targets)
            sums += [Gate.of("cx", target, copy) for copy in copies]
            self._add([*sums, Gate.flip(*pivots, target), *sums])
        else:
            self._add([*sums, *sign_gates(sorted(pivots, key=lambda wire: self._outputs >> wire & 1)), *sums])

    def _add(self, gates: list[Gate]) -> None:
        self._context.spend(2 * len(gates))
        self._room -= sum(gate.name == "ccx" for gate in gates)
        self._gates += gates


def _without_double_h(gates: list[Gate]) -> list[Gate]:
    kept, waiting = list[Gate](), set[int]()
    for gate in gates:
        if gate.name == "h":
            waiting ^= {gate.wires[0]}
        else:
            kept += [*(Gate.of("h", wire) for wire in gate.wires if wire in waiting), gate]
            waiting.difference_update(gate.wires)
    return kept + [Gate.of("h", wire) for wire in sorted(waiting)]
