"""Wires as a basis for the nodes in use.

Each node in use is a sum of wires, and each wire in such a sum holds one of those nodes by itself. So the sums stay as
short as the network's own. A change of basis is a pivot, as in a simplex tableau, and costs a CX for each other term.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable

from thsynth.toolkit._pebbling.tape import FLIP

PENDING = -2
"""Stands for the wire of the latest AND, whose Toffoli is put off until it is known whether it needs one."""

_MOST_PIVOTS_WEIGHED, _MOST_READERS_WEIGHED = 6, 24


class Tableau:
    def __init__(self) -> None:
        self.tape = array("i")
        self.sums: dict[int, set[int]] = {0: set()}
        self.readers = defaultdict[int, set[int]](set)
        """For each wire, the nodes whose sums hold it."""
        self.negated: set[int] = set()
        """The nodes that are 1 more than their sums."""
        self.flipped: set[int] = set()
        """The wires that now hold the opposite of what the sums mean by them."""
        self.owing: set[int] = set()
        """The wires to which the pending AND is still to be added."""

    def define(self, node: int, wires: set[int], is_negated: bool = False) -> None:
        self.sums[node] = wires
        for wire in wires:
            self.readers[wire].add(node)
        if is_negated:
            self.negated.add(node)

    def add(self, node: int, first: int, second: int) -> None:
        wires = self.sums[first >> 1] ^ self.sums[second >> 1]
        self.define(node, wires, self.is_negated(first) != self.is_negated(second))

    def forget(self, node: int) -> list[int]:
        """Returns the nodes that have become independent of all the others."""
        wires, sums = self.sums[node], self.sums
        if len(wires) == 1:
            (wire,) = wires
            if heirs := [(len(sums[heir]), heir) for heir in self.readers[wire] if heir != node]:
                self._pivot(min(heirs)[1], wire)
        del sums[node]
        self.negated.discard(node)
        alone: list[int] = []
        for wire in wires:
            (readers := self.readers[wire]).discard(node)
            alone += readers if len(readers) == 1 else ()
        return alone

    def is_independent(self, node: int) -> bool:
        """Whether it has a wire of its own, which no other node needs."""
        return len(wires := self.sums[node]) == 1 and len(self.readers[min(wires)]) == 1

    def is_negated(self, literal: int) -> bool:
        return (literal >> 1 in self.negated) != literal & 1

    def trivial_product(self, first: int, second: int) -> int | None:
        """The literal that equals the product, if a factor is constant or both have one sum."""
        for one, other in ((first, second), (second, first)):
            if not self.sums[one >> 1]:
                return other if self.is_negated(one) else 0
        if self.sums[first >> 1] == self.sums[second >> 1]:
            return first if self.is_negated(first) == self.is_negated(second) else 0
        return None

    def place(self, literals: Iterable[int]) -> list[int]:
        """Bring these independent literals onto wires, up to negation."""
        wires: list[int] = []
        for literal in literals:
            own = self.sums[literal >> 1]
            if len(own) > 1:
                choices = sorted((len(self.readers[w]), w) for w in own if w != PENDING and w not in wires)
                self._pivot(literal >> 1, min(choices[:_MOST_PIVOTS_WEIGHED], key=lambda c: self._fill(own, c[1]))[1])
            wires += self.sums[literal >> 1]
        return wires

    def show(self, *literals: int) -> list[int]:
        """Wires that hold exactly these independent literals."""
        wires = self.place(literals)
        for literal, wire in zip(literals, wires, strict=True):
            if (wire in self.flipped) != self.is_negated(literal):
                self.flip(wire)
        return wires

    def flip(self, wire: int) -> None:
        self.tape.extend((FLIP, -1, -1, wire))
        self.flipped ^= {wire}

    def cx(self, control: int, target: int) -> None:
        if control == PENDING or control in self.owing:
            self.owing ^= {target}
        if control != PENDING:
            self.tape.extend((FLIP, control, -1, target))
        if control in self.flipped:
            self.flipped ^= {target}

    def _fill(self, wires: set[int], pivot: int) -> int:
        """By how many terms the sums would grow, up to a constant."""
        readers = self.readers[pivot]
        if len(readers) > _MOST_READERS_WEIGHED:
            return len(readers) * len(wires)
        return sum(len(wires) + 1 - 2 * len(self.sums[reader] & wires) for reader in readers)

    def _pivot(self, node: int, wire: int) -> None:
        others, readers = self.sums[node] - {wire}, self.readers[wire]
        for other in sorted(others):
            self.cx(other, wire)
            self.readers[other] ^= readers
        for reader in readers if others else ():
            self.sums[reader] ^= others
