"""Any table with one ancilla or none: a gate with many controls for each monomial of its polynomials."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from thsynth import Circuit, Gate
from thsynth.algebra import controlled_x, controlled_z, gf2
from thsynth.plugins.strategies.oracle._compilers.plan import Use
from thsynth.plugins.strategies.oracle._compilers.wiring import erasure, sign_gates
from thsynth.plugins.strategies.oracle._networks.frames import sparse_frame
from thsynth.plugins.strategies.oracle._tables import Poll, Tables


class Monomials:
    """Monomials that differ only in their last variable, and have the same outputs, are one gate on a sum."""

    def __init__(self, tables: Tables, use: Use, poll: Poll) -> None:
        self._inputs, self._use, self._poll = tables.inputs, use, poll
        self._qubits = tables.inputs + len(tables.outputs) * (use != "phase")
        changes, polynomials = sparse_frame(tables.polynomials, tables.inputs, poll)
        self._frame = [Gate.flip(*(self._wires(1 << b)[0] for b in change if b is not None)) for change in changes]
        takers = np.array([gf2.unpack(polynomial, tables.size) for polynomial in polynomials]).T
        self._constants = gf2.pack(takers[0])
        self._terms: dict[tuple[int, int], int] = defaultdict(int)  # by stem and outputs: the last variables
        for monomial in np.flatnonzero(takers[1:].any(axis=1)) + 1:
            stem = int(monomial & monomial - 1)
            self._terms[stem, gf2.pack(takers[monomial])] |= int(monomial) ^ stem
        self.floor = sum(stem.bit_count() > (use == "phase") for stem, _ in self._terms)
        """No circuit of this kind has fewer Toffolis."""

    def circuit(self, ancillas: int, measure: bool) -> Circuit | None:
        """None if there is no ancilla, and no circuit of any kind does without."""
        clean = range(self._qubits, self._qubits + min(ancillas, self._inputs))
        gates, held = list(self._frame), list[Gate]()

        def hold(wanted: list[Gate]) -> None:
            """In lexicographic order, neighbours share most of their ANDs."""
            common = next((i for i, (a, b) in enumerate(zip(held, wanted, strict=False)) if a != b), len(wanted))
            while len(held) > common:
                gate = held.pop()
                is_stored = gate.name == "ccx" and gate.wires[2] == self._qubits + len(held)
                gates.extend(erasure(gate.wires[2], gate.wires[:2]) if measure and is_stored else [gate])
            gates.extend(wanted[len(held) :])
            held[:] = wanted

        for (stem, outputs), variables in sorted(self._terms.items(), reverse=True):
            self._poll()
            *others, last = self._wires(variables)
            summing = [Gate.of("cx", other, last) for other in others]
            ladder, controls = list[Gate](), self._wires(stem) + [last] * (self._use != "phase")
            if clean:
                ladder, controls = _into_pair(controls, clean)
            first_use = next((place for place, gate in enumerate(ladder) if last in gate.wires), len(ladder))
            hold(ladder[:first_use] + summing + ladder[first_use:])
            if (acting := self._acting(controls, last, outputs)) is None:
                return None
            gates += acting
        hold([])
        gates += self._frame[::-1]
        if self._use == "phase":
            return Circuit.of(self._qubits, gates + sign_gates([]) * self._constants)
        return Circuit.of(self._qubits, gates + [Gate.of("x", self._inputs + o) for o in gf2.bits_of(self._constants)])

    def _acting(self, controls: list[int], last: int, outputs: int) -> list[Gate] | None:
        target, *others = [last] if self._use == "phase" else [self._inputs + o for o in gf2.bits_of(outputs)]
        idle = [wire for wire in range(self._qubits) if wire != target and wire not in controls] * (len(controls) > 2)
        if len(controls) > 2 and not idle:
            return _into_zero(controls, target) if self._use == "value" else None
        if self._use == "phase":
            return controlled_z([*controls, target], borrowed=idle)
        spread = [Gate.of("cx", target, other) for other in others]
        return [*spread, *controlled_x(controls, target, borrowed=idle), *spread]

    def _wires(self, bits: int) -> list[int]:
        return [self._inputs - 1 - bit for bit in gf2.bits_of(bits)][::-1]


def _into_zero(controls: list[int], target: int) -> list[Gate]:
    """The AND of all other wires, into a target that is 0: a cycle of three states, two of which never come in."""
    first, *others = controls
    return [*controlled_x(others, target, borrowed=[first]), Gate.flip(first, target, others[-1])] * 2


def _into_pair(wires: list[int], clean: Sequence[int]) -> tuple[list[Gate], list[int]]:
    """Gates after which the AND of at most two wires is that of `wires`.

    When the clean wires run out, what follows matters only if the AND so far is 1. Then all the wires that went into
    it are 1 and serve as scratch, which is twice as many as were clean.
    """
    if len(wires) <= 2:
        return [], wires
    count = min(len(clean), len(wires) - 2)
    gates, flag = _into_one(wires[: count + 1], clean)
    rest = wires[count + 1 :]
    spent = [*wires[: count + 1], *clean[: count - 1]] if len(rest) > 1 else []
    more, other = _into_one(rest, spent)
    return [*gates, *(Gate.of("x", wire) for wire in spent), *more], [flag, other]


def _into_one(wires: list[int], clean: Sequence[int]) -> tuple[list[Gate], int]:
    if len(wires) > len(clean) + 1:
        gates, pair = _into_pair(wires, clean[:-1])
        return [*gates, Gate.flip(*pair, clean[-1])], clean[-1]
    flags = [wires[0], *clean[: len(wires) - 1]]
    return [Gate.of("ccx", flags[i], wires[i + 1], flags[i + 1]) for i in range(len(wires) - 1)], flags[-1]
