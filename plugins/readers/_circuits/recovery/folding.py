"""Gather phases until an H ends them, and write them as signs there.

The circuit so far is `written`, then some pending phases on parities, then a pending linear map. So the CX gates
that only bring parities under T gates cancel, and are never written. An H needs its wire free of both. What the
phases gain from that wire is then a sign if they came from Toffolis: a CCZ for each product of two parities.
Anything else is written as it is, and called a remainder.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from thsynth.plugins.readers._circuits.ops import PI, Op, Ops, h, phase, wires_of, x
from thsynth.plugins.readers._circuits.recovery.polynomials import (
    ONE,
    Monomial,
    Parity,
    SparseMatrix,
    Terms,
    as_products,
    slope,
)
from thsynth.plugins.readers._circuits.recovery.turns import (
    EIGHTH,
    HALF,
    QUARTER,
    Spend,
    global_phase,
    on_parities,
    turn,
)

_SHIFTS_TRIED = 8

_Literal = tuple[int, bool]
"""A written wire, and whether it is negated."""


def folded(ops: Ops, spend: Spend, with_ands: bool = False) -> Ops:
    """Equal ops whose only turns are remainders. `with_ands` takes 4 T and an S as an AND on a target at 0."""
    folding, ands = _Folding(spend), _before_phases(ops) if with_ands else {}
    for index, op in enumerate(ops):
        spend(1)
        if op.kind == "h":
            folding.hadamard(op.wires[0], ands.get(index))
        else:
            folding.apply(op)
    return folding.finished(wires_of(ops))


def _before_phases(ops: Ops) -> dict[int, int]:
    """The H gates that a complex phase follows at once, with its position."""
    ahead: dict[int, tuple[float, int]] = {}
    found = {}
    for index in reversed(range(len(ops))):
        kind, wires, angle, position = ops[index]
        for wire in wires:
            total, first = ahead.pop(wire, (0, 0))
            if kind == "turn" and len(wires) == 1:
                ahead[wire] = total + angle, position
            elif kind == "h" and total % HALF:
                found[index] = first
    return found


class _Folding:
    def __init__(self, spend: Spend) -> None:
        self._spend = spend
        self._written: Ops = []
        self._terms, self._global = Terms(), 0
        self._forms = SparseMatrix()  # for each wire, the written wires whose sum it holds
        self._duals = SparseMatrix()  # and those that change with it
        self._targets: set[int] = set()  # written wires that have controlled no CX since their H
        self._openings: dict[int, int] = {}  # where their H stands, if nothing written has read them since
        self._claims: dict[int, Op] = {}

    def apply(self, op: Op) -> None:
        kind, wires, angle, position = op
        if kind == "turn":
            self._turn(int(angle), wires, position)
        elif kind == "x" and len(wires) == 1:
            for place in sorted(self._duals.rows[wires[0]]):
                self._write(x(place))
                for parity, term in self._terms.take(place).items():
                    self._add(parity, True, *term)
        elif kind == "x" and len(wires) == 2:
            control, target = wires
            self._targets -= self._forms.rows[control]
            self._forms.add_row(control, target)
            self._duals.add_row(target, control)
        elif kind == "phase" and 0 < len(wires) <= 2:
            for each in on_parities(HALF, wires, position):
                self.apply(each)
        else:
            for wire in wires if kind == "other" else wires[-1:] * (kind in ("x", "if_x", "if_cx")):
                self._free(wire, wire)
            for wire in wires:
                self._isolate(wire, wire)
            self._write([op])

    def hadamard(self, wire: int, and_position: int | None) -> None:
        """It is written where the wire's value is, so that the swaps of a routed circuit cancel."""
        places = self._forms.rows[wire] & self._duals.rows[wire]
        self._isolate(wire, place := wire if wire in places else min(places))
        opening = self._openings.get(place)
        factors = self._free(wire, place)
        if factors and and_position is not None and opening is not None:
            self._take_as_and(factors, place, opening, and_position)
        self._targets.add(place)
        self._openings[place] = len(self._written)
        self._written += h(place)

    def finished(self, wires: Sequence[int]) -> Ops:
        for wire in wires:
            self._spend(1)
            self._free(wire, wire)
        ops = global_phase(self._global)
        for index, op in enumerate(self._written):
            ops += [self._claims[index], op] if index in self._claims else [op]
        return ops

    def _turn(self, units: int, wires: Sequence[int], position: int) -> None:
        parity: Parity = frozenset()
        for wire in wires:
            parity ^= self._forms.rows[wire]
        self._terms.add(parity, units, position)

    def _add(self, parity: Parity, is_negated: bool, units: int, position: int) -> None:
        self._global += units * is_negated
        self._terms.add(parity, -units if is_negated else units, position)

    def _write(self, ops: Ops) -> None:
        for op in ops:
            for wire in op.wires[: -1 if op.kind == "x" and len(op.wires) <= 2 else None]:
                self._openings.pop(wire, None)
        self._written += ops

    def _write_cx(self, control: int, target: int) -> None:
        self._write(x(control, target))
        self._forms.add_column(target, control)
        self._duals.add_column(control, target)
        self._spend(self._terms.pass_cx(control, target))

    def _isolate(self, wire: int, place: int) -> None:
        """Write gates until the written wire `place` is this wire, and no part of any other."""
        form, dual = self._forms.rows[wire], self._duals.rows[wire]
        if place not in form:
            self._write_cx(place, min(form))
        for other in sorted(form - {place}):
            self._write_cx(other, place)
        for other in sorted(dual - {place}):
            self._write_cx(place, other)

    def _free(self, wire: int, place: int) -> list[_Literal]:
        """Leave nothing pending on the wire. If that takes one CCZ, give its other two wires."""
        self._isolate(wire, place)
        for other in sorted(self._best_shift(place)):
            self._write_cx(other, place)
        factors = self._flush(place)
        self._isolate(wire, place)
        return factors

    def _best_shift(self, wire: int) -> Parity:
        """The signs may go on the wire plus any others. The wrong sum would leave more T gates, and so more CCZs."""
        terms = self._terms.holding(wire)
        fine = sorted((parity for parity, units in terms.items() if units % QUARTER), key=len)

        def left(origin: Parity) -> int:
            return sum(-1 if self._terms[parity ^ origin] % QUARTER else parity != origin for parity in fine)

        best = min([frozenset([wire]), *fine[:_SHIFTS_TRIED]], key=left)
        return best - {wire} if len(best) > 1 and slope(terms, wire, self._spend) else frozenset()

    def _flush(self, wire: int) -> list[_Literal]:
        """Write all that depends on this written wire."""
        if not (taken := self._terms.take(wire)):
            return []
        terms = {parity: units for parity, (units, _) in taken.items()}
        for remainder in self._remainders(terms, wire):
            rest = Counter(terms)
            rest.subtract(remainder)
            if found := slope(rest, wire, self._spend):
                break
        assert found, "without the turns that are finer than an S, only signs are left"
        constant, monomials = found
        remainder[frozenset([wire])] += constant % HALF
        blamed = min(taken.values(), key=lambda term: (term[0] & -term[0], term[1]))[1]
        positions = {parity: position for parity, (_, position) in taken.items()}
        for parity, units in rest.items():
            self._terms.add(parity - {wire}, units, positions.get(parity, blamed))
        left = [
            op for each, units in remainder.items() for op in turn(units, sorted(each), positions.get(each, blamed))
        ]
        self._write(left)
        factors = self._write_signs([*monomials, *[()] * (constant >= HALF)], wire)
        return [] if left else factors

    def _remainders(self, terms: Mapping[Parity, int], wire: int) -> Iterator[Counter[Parity]]:
        """What may have to stay. The targets of unfinished Toffolis are kept out of it, since they need their part."""
        yield Counter()
        fine = {parity: units for parity, units in terms.items() if units % QUARTER}
        projected: Counter[Parity] = Counter()
        for parity, units in fine.items():
            projected[parity - self._targets | {wire}] += units
        left = Counter({parity: units for parity, units in projected.items() if units % QUARTER})
        for one, other in combinations([parity for parity in left if left[parity] % QUARTER == EIGHTH], 2):
            self._spend(1)
            plane = {one, other, one ^ other ^ {wire}}
            if len(plane) == 3 and all(left[parity] % QUARTER == EIGHTH for parity in plane):  # a CCZ
                left.subtract({parity: left[parity] for parity in plane})
        yield left
        yield Counter(fine)

    def _write_signs(self, monomials: list[Monomial], wire: int) -> list[_Literal]:
        high = [monomial for monomial in monomials if len(monomial) > 2]
        products, rest = as_products(monomial for monomial in monomials if len(monomial) <= 2)
        for monomial in [*high, *[(other,) * (other != ONE) for other in sorted(rest)]]:
            self._write(phase(PI, *monomial, wire))
        factors: list[_Literal] = []
        forms = [form for pair in products for form in pair]
        for pair in products:
            self._spend(1)
            first = self._gathered(pair[0], forms)
            factors = [(first, ONE in pair[0]), (self._gathered(pair[1], forms, taken=first), ONE in pair[1])]
            flips = [op for place, is_negated in factors if is_negated for op in x(place)]
            self._write(flips + phase(PI, *sorted(place for place, _ in factors), wire) + flips)
        return factors if len(products) == 1 and not rest and not high else []

    def _gathered(self, form: set[int], forms: Sequence[set[int]], taken: int = ONE) -> int:
        """Bring the sum onto one of its wires, if possible the one that holds it in the input, and update `forms`."""
        wires = form - {ONE}
        place = max(wires - {taken}, key=lambda wire: (self._forms.rows[wire] == wires, wire in self._targets, wire))
        if others := wires - {place}:
            for other in sorted(others):
                self._write_cx(other, place)
            for each in forms:
                if place in each:
                    each ^= others
        return place

    def _take_as_and(self, factors: Sequence[_Literal], target: int, opening: int, position: int) -> None:
        """If the target was 0 it is now the AND, so an S on it can cancel the controlled S that 4 T gates leave."""
        (a, not_a), (b, not_b) = factors
        left = self._terms[frozenset([a, b])]
        if left % QUARTER != EIGHTH:
            return
        half = -left if not_a != not_b else left
        self._claims[opening] = Op("zero", (target,), position=position)
        self._add(frozenset([a]), not_a, half, position)
        self._add(frozenset([b]), not_b, half, position)
        self._add(frozenset([a, b]), not_a != not_b, -half, position)
        self._add(frozenset([target]), False, -2 * half, position)
