"""Wires: gates as they are written, and the affine forms that they leave on the wires."""

import heapq
from collections.abc import Sequence

from thsynth._values.gate import Gate
from thsynth.algebra._masks import Masks
from thsynth.algebra._synthesis import GateList
from thsynth.algebra.gf2 import bits_of, span


class Wires:
    """The live wires hold independent forms, at first their own inputs. The other wires hold 0."""

    def __init__(self, qubits: int) -> None:
        self.forms = Masks[int]()
        self.movers = Masks[int]()
        """For each live wire, a direction that changes it alone."""
        for wire in range(qubits):
            self.forms.flip(wire, 2 << wire)
            self.movers.flip(wire, 2 << wire)
        self.width = qubits
        self.output = GateList()
        self._idle: list[int] = []

    def emit(self, name: str, *wires: int) -> None:
        gate = Gate.of(name, *wires)
        self.output.add(gate, may_cancel=gate.kind.unitary)

    def split(self, form: int) -> tuple[int, int]:
        """A mask of wires, and what the form has beyond their sum: a constant, if the wires can give the form."""
        wires, rest = 0, form
        for wire in self.movers.odd_with(form):
            wires |= 1 << wire
            rest ^= self.forms[wire]
        return wires, rest

    def changed_by(self, direction: int) -> list[int]:
        return sorted(self.forms.odd_with(direction))

    def add(self, control: int, target: int) -> None:
        self.emit("cx", control, target)
        self.forms.flip(target, self.forms[control])
        self.movers.flip(control, self.movers[target])

    def locate(self, form: int) -> int:
        """The wires whose sum is the form, up to a constant. If none are, an ancilla in |+> is given the form."""
        wires, rest = self.split(form)
        if rest <= 1:
            return wires
        wire = heapq.heappop(self._idle) if self._idle else self.width
        self.width = max(self.width, wire + 1)
        self.emit("h", wire)
        self.hold(wire, form, wires, rest)
        return 1 << wire

    def hold(self, wire: int, form: int, wires: int, rest: int) -> None:
        """Note that the wire now holds a new form, which `split` gave these parts."""
        mover = variable = 1 << rest.bit_length() - 1
        for other in self.changed_by(variable):
            mover ^= self.movers[other]
        for other in bits_of(wires):
            self.movers.flip(other, mover)
        self.forms.flip(wire, form)
        self.movers.flip(wire, mover)

    def release(self, wire: int) -> None:
        heapq.heappush(self._idle, wire)

    def gather(self, sums: list[int]) -> list[int]:
        """Put a light basis of these sums on wires of their own. They stay there, as the next sums tend to be alike."""
        members = sorted(span(sums)[1:], key=int.bit_count)
        sums = members[:2] + [each for each in members[2:] if each != members[0] ^ members[1]][:1]
        places, taken = [], 0
        while sums:
            wires, *sums = sums
            alone = wires & ~taken
            for other in sums:
                alone = alone & ~other or alone
            place = alone.bit_length() - 1
            others = wires ^ 1 << place
            for other in bits_of(others):
                self.add(other, place)
            sums = [each ^ others if each >> place & 1 else each for each in sums]
            places.append(place)
            taken |= 1 << place
        return places

    def arrange(self, outputs: Sequence[int]) -> None:
        """Put each output on its wire, by CX and X."""
        placed, homes = 0, {}
        for home, form in enumerate(outputs):
            wires = self.split(form)[0]
            if choice := wires & ~placed:
                place = home if choice >> home & 1 else choice.bit_length() - 1
                for other in bits_of(wires ^ 1 << place):
                    self.add(other, place)
                placed |= 1 << place
                homes[place] = home
        for place in list(homes):
            while homes.get(place, place) != place:
                self._exchange(place, home := homes.pop(place))
                if home in homes:
                    homes[place] = homes[home]
                homes[home] = home
        for home, form in enumerate(outputs):
            wires, constant = self.split(form)
            for other in bits_of(wires & ~(1 << home)):
                self.emit("cx", other, home)
            if constant:
                self.emit("x", home)
                if home in self.forms:
                    self.forms.flip(home, 1)

    def _exchange(self, live: int, other: int) -> None:
        for pair in [(other, live)] * (other in self.forms) + [(live, other), (other, live)]:
            self.emit("cx", *pair)
        for table in (self.forms, self.movers):
            moved = table.take(live)
            if other in table:
                table.flip(live, table.take(other))
            table.flip(other, moved)
