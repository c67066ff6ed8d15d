"""Inversion in a finite field, by way of its largest subfield.

With N the norm of x, which lies in the subfield, 1/x is the product of the other conjugates of x and 1/N. Only
the ANDs of each product are written here. Its bits are whichever sums of them have the right truth tables.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit.closure import Closure
from thsynth.toolkit.fields import Field, Ring, field_forms

Elements = NDArray[np.int64]


def inversion(tables: Tables, solve: Callable[[Tables], Network], context: Context) -> Iterator[Network]:
    """A network, if the table is an inversion between affine maps. `solve` gives one for the subfield."""
    if not (found := find_inversion(tables)):
        return
    field, pole = found
    known = Closure(tables.signals())
    tower = _Tower(field, known, context)
    x, degree = field.elements ^ pole, field.degree
    small = max(part for part in range(1, degree) if degree % part == 0)
    others = field.power(tower.conjugates(x, small, degree // small - 1), 2**small)
    if small > 1:
        norm = tower.multiply(x, others, degree) if degree != 2 * small else tower.quadratic_norm(x)
        reciprocal = tower.invert(norm, small, solve)
        # In larger fields, a product in the half-size one is so cheap that five quarter-size ones gain nothing.
        if not (degree == 8 and tower.scale_by_five(others, reciprocal)):
            for part in tower.coordinates(others, degree, small):
                tower.multiply(part, reciprocal, small)
    yield known.builder.network(map(known.sum_for, tables.outputs))


class _Tower:
    """Arithmetic on signals. An element is given by its value on every input."""

    def __init__(self, field: Field, known: Closure, context: Context) -> None:
        self._field, self._known, self._context = field, known, context

    def multiply(self, a: Elements, b: Elements, degree: int) -> Elements:
        for first, second in zip(self._forms(a, degree), self._forms(b, degree), strict=True):
            self._context.poll()
            self._known.multiply(first, second)
        return self._field.times(a, b)

    def conjugates(self, x: Elements, small: int, count: int) -> Elements:
        """The product of x and its next conjugates over a subfield, `count` in all, by doubling."""
        if count == 1:
            return x
        done = count - 1 if count % 2 else count // 2
        first = self.conjugates(x, small, done)
        second = self._field.power(x if count % 2 else first, 2 ** (small * done))
        return self.multiply(first, second, self._field.degree)

    def quadratic_norm(self, x: Elements) -> Elements:
        """The norm of a + bθ is a multiple of ab plus squares, which are linear."""
        small = self._field.degree // 2
        a, b = self.coordinates(x, self._field.degree, small)
        self.multiply(a, b, small)
        return self._field.power(x, 2**small + 1)

    def scale_by_five(self, x: Elements, scalar: Elements) -> bool:
        """Multiply x by a member of the half-size field, with five products in the quarter-size one in place of six.

        With scalar = s + tθ and T the trace to the smallest field, T(c·scalar·x) is s·T(cx) + t·T(cθx). That is part of
        the one product (s + T((cθ + e)x))·(t + T(cx)), and only T((cθ + e)x)·T(cx) in the rest depends on c. If
        that is the same for five c, up to the products that the norm took, their differences give all four outputs.
        """
        field, degree = self._field, self._field.degree
        small = degree // 4
        s, t = self.coordinates(scalar, 2 * small, small)
        turned = field.times(field.elements, int(field.basis(2 * small, 2)[1]))
        trace = np.bitwise_xor.reduce([field.power(field.elements, 2 ** (small * i)) for i in range(4)])
        traces = trace[field.times(field.elements[:, None], x)]
        bits = np.array(self.coordinates(field.elements, small, 1)) != 0
        for e in range(2**degree):
            self._context.spend(4000)
            alike = defaultdict(list)
            for c, rest in enumerate(field.times(traces[turned ^ e], traces)):
                alike[tuple(self._known.basis.reduce(gf2.pack(bit[rest])) for bit in bits)].append(c)
            for first, *others in alike.values():
                span, chosen = gf2.Basis(), [first]
                for c in others:
                    if sum(map(span.add, field.times(field.basis(small, small), c ^ first).tolist())):
                        chosen.append(c)
                if len(span) == degree:
                    for c in chosen:
                        self.multiply(s ^ traces[turned[c] ^ e], t ^ traces[c], small)
                    return True
        return False

    def invert(self, x: Elements, degree: int, solve: Callable[[Tables], Network]) -> Elements:
        def bits(values: Elements) -> list[int]:
            return [gf2.pack(bit != 0) for bit in reversed(self.coordinates(values, degree, 1))]

        members = np.array(gf2.span(self._field.basis(degree, degree).tolist()))
        network = solve(Tables(degree, tuple(bits(self._field.power(members, -1))), (1 << len(members)) - 1))
        signals = [self._known.basis.vectors[0], *bits(x)]
        for pair in network.ands:
            first, second = (gf2.combine(signals, mask) for mask in pair)
            self._known.multiply(first, second)
            signals.append(first & second)
        return self._field.power(x, -1)

    def coordinates(self, x: Elements, degree: int, small: int) -> list[Elements]:
        """The coefficients, in a subfield, of x as a polynomial in a generator of the field of `degree`."""
        scalars, powers = self._field.basis(small, small), self._field.basis(degree, degree // small)
        places = np.zeros_like(self._field.elements)
        basis = [int(member) for power in powers.tolist() for member in self._field.times(scalars, power)]
        places[gf2.span(basis)] = np.arange(1 << degree)
        members = np.array(gf2.span(scalars.tolist()))
        return [members[places[x] >> shift & len(members) - 1] for shift in range(0, degree, small)]

    def _forms(self, x: Elements, degree: int) -> list[int]:
        """The tables of linear forms in x. Their products with the same forms in y span the bits of xy."""
        *powers, top = self._field.basis(degree, degree + 1).tolist()
        modulus = 1 << degree | gf2.Basis(powers).split(top)[1]
        bits = [gf2.pack(bit != 0) for bit in self.coordinates(x, degree, 1)]
        return [gf2.combine(bits, form) for form in field_forms(Ring(modulus))]


def find_inversion(tables: Tables) -> tuple[Field, int] | None:
    """A field and a pole such that the outputs are affine in 1/(x + pole), if there are any.

    Move the pole to 0, and the table is T = B∘inverse∘A with A and B linear. Hua's identity says that
    T⁻¹(T(a) + T(a + c)) + a is a²/c, and B cancels in it. With any input taken as the unit, that makes the inputs
    themselves a field, so A is never needed.
    """
    if tables.inputs < 4 or len(tables.outputs) != tables.inputs or not tables.is_total:
        return None
    table, points = tables.integers(), np.arange(tables.size)
    back = np.argsort(table)
    if (table[back] != points).any():
        return None

    def quotient(a: Elements | int, c: Elements | int, pole: Elements | int) -> Elements:
        """a²/c, for c other than 0."""
        hua = back[table[a ^ pole] ^ table[a ^ c ^ pole] ^ table[pole]] ^ pole ^ a
        return np.where((a == c) | (a == 0), a, hua)

    poles = points
    for a in range(3, min(tables.size, 64)):  # Squaring is linear, which soon rules out the other points.
        low = a & -a
        poles = poles[quotient(a, 1, poles) == quotient(a ^ low, 1, poles) ^ quotient(low, 1, poles)]
    for pole in poles[:16].tolist():
        inverses = np.where(points != 0, quotient(1, points, pole), 0)
        squares = quotient(points, 1, pole)
        for generator in range(2, min(tables.size, 64)):
            step = quotient(np.argsort(squares), int(inverses[generator]), pole)
            if (powers := _orbit(step)) is not None and _is_linear(step):
                field = Field(powers)
                if _is_linear(table[field.power(points, -1) ^ pole] ^ table[pole]):
                    return field, pole
                break
    return None


def _orbit(step: Elements) -> Elements | None:
    """The images of 1 under the powers of a map, if it cycles through all but 0."""
    orbit, leap = np.array([1]), step
    while len(orbit) < len(step):
        orbit, leap = np.concatenate([orbit, leap[orbit]]), leap[leap]
    return orbit[:-1] if orbit[-1] == 1 and len(np.unique(orbit)) == len(step) - 1 else None


def _is_linear(images: Elements) -> bool:
    return bool(gf2.span(int(images[1 << bit]) for bit in range(len(images).bit_length() - 1)) == images.tolist())
