"""Draft: a circuit on its way to fewer Toffolis, with the derivation so far."""

from collections.abc import Callable

from thsynth._values.circuit import Circuit
from thsynth.algebra import Derivation, Patch
from thsynth.toolkit._circuits.cutting import cut
from thsynth.toolkit._circuits.stretch import Stretch

GATES_PER_TOFFOLI = 100  # by which a circuit may grow for each one saved
_MOST_AT_LEISURE = 4_000  # Toffolis


def spare_gates(given: Circuit, circuit: Circuit) -> int:
    """How many gates may yet be added to a circuit that came from `given`: half its number, and some for each gain."""
    return max(0, 3 * len(given) // 2 + GATES_PER_TOFFOLI * (given.toffolis - circuit.toffolis) - len(circuit))


class Draft:
    """Call `cut`, then `keep` the stretches that were changed, and cut again or take the `derivation`."""

    def __init__(self, start: Circuit, poll: Callable[[], None] = lambda: None, spare: int = 0) -> None:
        """It may grow by `spare` gates, beside those that its own gains pay for."""
        self.start = start
        self.toffolis = start.toffolis
        self._poll = poll
        self._allowance = spare
        self._patches: list[Patch] = []
        self._gates = self._ordered = start.gates
        self._begins: dict[Stretch, int] = {}
        self._kept: dict[int, Patch] = {}

    def cut(self, wires: int, toffolis: int, *, backwards: bool = False) -> list[Stretch]:
        """Disjoint unitary stretches, each with two Toffolis or more, and at most so many wires and Toffolis.

        They grow by dependency, from the start of the circuit or from its end.
        """
        self._commit()
        gates = self._gates[::-1] if backwards else self._gates
        pieces = [[gates[position] for position in piece] for piece in cut(gates, wires, toffolis, self._poll)]
        if backwards:
            pieces = [piece[::-1] for piece in reversed(pieces)]
        self._ordered = tuple(gate for piece in pieces for gate in piece)
        begin = 0
        for piece in pieces:
            self._poll()
            if sum(gate.name == "ccx" for gate in piece) > 1:
                self._begins[Stretch(piece)] = begin
            begin += len(piece)
        return list(self._begins)

    def keep(self, stretch: Stretch) -> bool:
        """Put a stretch of the latest cut back as it is now, unless it saves no Toffoli or adds too many gates."""
        if stretch.saved <= 0:
            return False
        patch = stretch.patch(self._begins[stretch], self._poll, hasty=self.start.toffolis > _MOST_AT_LEISURE)
        allowance = self._allowance + GATES_PER_TOFFOLI * stretch.saved - (len(patch.gates) - len(stretch.gates))
        if allowance < 0:
            return False
        self._allowance, self.toffolis = allowance, self.toffolis - stretch.saved
        self._kept[self._begins.pop(stretch)] = patch
        return True

    def derivation(self) -> Derivation | None:
        """All that was kept, or None if nothing was. This ends the latest cut."""
        self._commit()
        return Derivation(self.start, self._patches) if self._patches else None

    def _commit(self) -> None:
        if self._kept:
            reordering = [Patch(0, len(self._gates), self._ordered)] if self._ordered != self._gates else []
            patches = [self._kept[begin] for begin in sorted(self._kept, reverse=True)]
            self._patches += reordering + patches
            self._gates = Derivation(Circuit.of(self.start.qubits, self._ordered), patches).circuit.gates
        self._begins, self._kept = {}, {}
