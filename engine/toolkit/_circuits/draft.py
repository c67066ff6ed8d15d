"""Draft: a circuit on its way to fewer Toffolis, with the derivation so far."""

import functools
from collections.abc import Callable, Iterable

from thsynth._values.circuit import Circuit
from thsynth._values.gate import Gate
from thsynth.algebra import Derivation, Patch
from thsynth.toolkit._circuits.cutting import cut
from thsynth.toolkit._circuits.stretch import Stretch

_GATES_PER_TOFFOLI = 100


class Draft:
    """Take stretches from one `cut`, or from `stretch`. Then `keep` patches that do not overlap, in any order.

    The outcome has at most `growth` times the gates of `given`, from which `start` came, plus 100 for each Toffoli
    saved.
    """

    def __init__(
        self, start: Circuit, poll: Callable[[], None] = lambda: None, given: Circuit | None = None, growth: float = 1.5
    ) -> None:
        given = start if given is None else given
        self._start, self._poll, self._gates = start, poll, start.gates
        self._allowance = int(growth * len(given)) + _GATES_PER_TOFFOLI * (given.toffolis - start.toffolis) - len(start)
        self._kept: list[Patch] = []

    def cut(self, wires: int, toffolis: int, *, backwards: bool = False) -> list[Stretch]:
        """Disjoint unitary stretches, each with two Toffolis or more, and at most so many wires and Toffolis.

        They grow by dependency, from the start of the circuit or from its end, so gates that commute are reordered.
        """
        direction = -1 if backwards else 1
        gates = self._start.gates[::direction]
        pieces = [[gates[at] for at in piece[::direction]] for piece in cut(gates, wires, toffolis, self._poll)]
        stretches, ordered = [], list[Gate]()
        for piece in pieces[::direction]:
            self._poll()
            if _toffolis(piece) > 1:
                stretches.append(Stretch(piece, len(ordered), self._poll))
            ordered += piece
        self._gates = tuple(ordered)
        return stretches

    def stretch(self, toffolis: range) -> Stretch:
        """The Toffolis with these numbers and the gates after each. The first one has the gates before it too."""
        begin, end = self._bounds[toffolis.start], self._bounds[toffolis.stop]
        return Stretch(self._gates[begin:end], begin, self._poll)

    def surplus(self, patch: Patch) -> int:
        """The gates that its saved Toffolis pay for, less those that it adds."""
        old = self._gates[patch.begin : patch.end]
        return _GATES_PER_TOFFOLI * (_toffolis(old) - _toffolis(patch.gates)) + len(old) - len(patch.gates)

    def keep(self, patch: Patch) -> bool:
        """Take the patch, unless it adds too many gates."""
        if (allowance := self._allowance + self.surplus(patch)) >= 0:
            self._allowance = allowance
            self._kept.append(patch)
        return allowance >= 0

    def derivation(self) -> Derivation | None:
        """All that was kept, or None if nothing was."""
        patches = [Patch(0, len(self._gates), self._gates)] if self._gates != self._start.gates else []
        shift = 0
        for patch in sorted(self._kept, key=lambda each: each.begin):
            patches.append(Patch(patch.begin + shift, patch.end + shift, patch.gates, patch.steps))
            shift += len(patch.gates) - (patch.end - patch.begin)
        return Derivation(self._start, patches) if self._kept else None

    @functools.cached_property
    def _bounds(self) -> list[int]:
        positions = [position for position, gate in enumerate(self._gates) if gate.name == "ccx"]
        return [0, *positions[1:], len(self._gates)]


def _toffolis(gates: Iterable[Gate]) -> int:
    return sum(gate.name == "ccx" for gate in gates)
