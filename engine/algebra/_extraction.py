"""From a cubic sum back to gates.

The live wires hold independent affine forms. The directions to sum along are retired one at a time. First come the
terms that depend on the direction, and a form that no wire can give starts on an ancilla in |+>. What is left of the
phase then changes by an affine form along it. If that form is new, an H puts it on the wire that is retired.
If not, the wire is measured in the X basis, and can be used again. For an AND this is Gidney's erasure
(arXiv:1709.06648), and in general it is a Hadamard gadget.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from thsynth._values.circuit import Circuit
from thsynth._values.gate import Gate
from thsynth.algebra._masks import Masks
from thsynth.algebra._quadratic import Factors, Quadratic
from thsynth.algebra._wires import Wires
from thsynth.algebra.gf2 import bits_of, parity


class Elimination(NamedTuple):
    """How one variable of the sum goes."""

    retired: int
    """A direction that moves no output."""
    corrector: int
    """A direction that moves no input. The phase's derivative along it changes by 1 along `retired`, and not at all
    along those retired earlier. So moving along it mends a wrong outcome."""


def extract(
    qubits: int,
    products: list[Factors],
    terms: list[Factors],
    eliminations: list[Elimination],
    outputs: list[int],
    measure: bool,
    poll: Callable[[], None],
) -> Circuit:
    """The circuit for Σ (-1)^(Σ products) |outputs>, with a Toffoli for each of the terms."""
    builder = _Builder(qubits, measure)
    for product in products + terms:  # Their cubic monomials cancel.
        builder.owed.add_lower_monomials(*product)
    waiting = _Products()
    for term in terms:
        waiting.add(term)
    for elimination in eliminations:
        poll()
        for number in waiting.changed_by(elimination.retired):
            builder.multiply(waiting.take(number), elimination.retired)
        builder.retire(elimination)
    for term in waiting.values():
        poll()
        builder.multiply(term, 0)
    return Circuit.of(qubits, builder.finish(outputs))


class _Products(dict[int, Factors]):
    """Products, numbered in the order in which they were added."""

    def __init__(self) -> None:
        self._factors = Masks[tuple[int, int]]()
        self._numbers = itertools.count()

    def add(self, product: Factors) -> None:
        self[number := next(self._numbers)] = product
        for place, factor in enumerate(product):
            self._factors.flip((number, place), factor)

    def take(self, number: int) -> Factors:
        for place in range(3):
            self._factors.take((number, place))
        return self.pop(number)

    def changed_by(self, direction: int) -> list[int]:
        return sorted({number for number, _ in self._factors.odd_with(direction)})


class _Builder:
    def __init__(self, qubits: int, measure: bool) -> None:
        self._measure = measure
        self.owed = Quadratic()
        """The phase that is still to come, beside the terms that wait."""
        self._wires = Wires(qubits)
        self._applied = _Products()

    def multiply(self, term: Factors, retired: int) -> None:
        wires = self._wires
        places = wires.gather([wires.locate(form) for form in term])
        # As the target, the wire that is about to be retired saves two H.
        a, b, c = sorted(places, key=lambda wire: parity(wires.forms[wire] & retired))
        wires.emit("h", c)
        wires.emit("ccx", a, b, c)
        wires.emit("h", c)
        self.owed.add_lower_monomials(*term)
        self._record(wires.forms[a], wires.forms[b], wires.forms[c])

    def retire(self, elimination: Elimination) -> None:
        wires = self._wires
        *others, wire = wires.changed_by(elimination.retired)
        for other in others:
            wires.add(wire, other)
        old, new = wires.forms.take(wire), self.owed.derivative(elimination.retired)
        wires.movers.take(wire)
        self._record(old, new, 1)
        wires.emit("h", wire)
        sources, rest = wires.split(new)
        if rest > 1:
            wires.hold(wire, new, sources, rest)
            return
        self._flip(wire, sources, rest)
        if self._measure:
            wires.emit("measure", wire)
        self._correct(wire, old, elimination.corrector)
        if self._measure:
            wires.emit("if_x", wire, wire)
        else:  # Both outcomes now leave the same state, so the wire is in |+>.
            wires.emit("h", wire)
        wires.release(wire)

    def finish(self, outputs: Sequence[int]) -> list[Gate]:
        wires = self._wires
        for form in outputs:
            wires.locate(form)
        for wire, mover in wires.movers.items():
            if change := self.owed.derivative(mover):
                self.owed.add_product(wires.forms[wire], change)
                wires.emit("h", wire)
                self._flip(wire, *wires.split(change))
                wires.emit("h", wire)
        wires.arrange(outputs)
        for name in "xh" * 4 * self.owed.affine:  # -1
            wires.emit(name, 0)
        return wires.output.gates()

    def _record(self, a: int, b: int, c: int) -> None:
        self.owed.add_lower_monomials(a, b, c)
        self._applied.add((a, b, c))

    def _flip(self, wire: int, sources: int, constant: int) -> None:
        for source in bits_of(sources):
            self._wires.emit("cx", source, wire)
        if constant:
            self._wires.emit("x", wire)

    def _correct(self, measured: int, form: int, corrector: int) -> None:
        """Outcome 1 left the sign (-1)^form. A move along the corrector trades it for a sign on the live wires."""
        wires, sign = self._wires, Quadratic(form)
        for number in self._applied.changed_by(corrector):
            sign.add_derivative(corrector, *self._applied[number])
        while pair := sign.leading(0):
            a, b = wires.gather([wires.split(sign.derivative(1 << variable))[0] for variable in pair])
            self._sign_if(measured, a, b)
            sign.add_product(wires.forms[a], wires.forms[b])
        sources, constant = wires.split(sign.affine)
        for wire in bits_of(sources):
            self._sign_if(measured, wire)
        if constant and not self._measure:  # An outcome may choose the overall sign.
            self._sign_if(measured)
        for wire in wires.changed_by(corrector):
            wires.emit("if_x" if self._measure else "cx", measured, wire)

    def _sign_if(self, measured: int, *others: int) -> None:
        if self._measure:
            self._wires.emit("if_" + "c" * (len(others) - 1) + "z", measured, *others)
        else:
            self._wires.emit("h", measured)
            self._wires.emit("c" * len(others) + "x", *others, measured)
            self._wires.emit("h", measured)
