"""Clean-up of circuits: cancel and merge gates across those that they commute with.

On each of its wires a gate acts as a control, as a target or as an H. Two gates commute when they
act alike on every wire that they share.
"""

import functools
from collections.abc import Iterator, Sequence

from thsynth import Circuit, Gate, InputError, Rewrite, RewriteContext
from thsynth.rewrites._passes import in_place_of, is_too_long, polling

_Roles = frozenset[tuple[int, str]]


@functools.lru_cache(maxsize=2**16)
def _roles(gate: Gate) -> _Roles:
    if not gate.kind.unitary:
        raise InputError(f"{gate} cannot be moved or cancelled")
    return frozenset(zip(gate.wires, gate.kind.roles, strict=True))


class _Tape:
    """The gates so far, by the numbers of their arrival. For each wire it keeps the runs that act alike there."""

    def __init__(self, circuit: Circuit, context: RewriteContext) -> None:
        self._subject, self._merged = circuit, context.merged
        self._gates: list[Gate | None] = []
        self._runs: list[list[tuple[str, dict[_Roles, int]]]] = [[] for _ in range(circuit.width)]

    def append(self, gate: Gate) -> None:
        """Add a gate, or cancel it against an equal one that can move to the end."""
        roles = _roles(gate)
        if self.is_movable(roles):
            self.merge(roles, ())
            return
        for wire, role in roles:
            runs = self._runs[wire]
            if not runs or runs[-1][0] != role or roles in runs[-1][1]:
                runs.append((role, {}))
            runs[-1][1][roles] = len(self._gates)
        self._gates.append(gate)

    def is_movable(self, roles: _Roles) -> bool:
        for wire, _ in roles:
            runs = self._runs[wire]
            if not runs or roles not in runs[-1][1]:
                return False
        return True

    def merge(self, earlier: _Roles, gates: Sequence[Gate]) -> None:
        """Put these gates for a movable one and the one that arrives now."""
        for wire, _ in earlier:
            run = self._runs[wire][-1][1]
            number = run.pop(earlier)
            if not run:
                self._runs[wire].pop()
        self._merged(number, len(self._gates), gates)
        self._gates[number] = None
        self._gates.append(None)
        for gate in gates:
            self.append(gate)

    def latest_on(self, wire: int) -> Iterator[_Roles]:
        return iter(self._runs[wire][-1][1] if self._runs[wire] else ())

    def circuit(self) -> Circuit:
        return in_place_of(self._subject, filter(None, self._gates))


class CancelGates(Rewrite[Circuit]):
    """Drops equal pairs. This is how neighbouring letters come to share an AND chain."""

    name = "cancel-gates"
    takes = Circuit

    def apply(self, subject: Circuit, context: RewriteContext) -> Circuit:
        if is_too_long(subject):
            return subject
        tape = _Tape(subject, context)
        for gate in polling(subject, context):
            tape.append(gate)
        return tape.circuit()


class MergeToffolis(Rewrite[Circuit]):
    """Two Toffolis that differ in one wire are one Toffoli between two CX."""

    name = "merge-toffolis"
    takes = Circuit

    def apply(self, subject: Circuit, context: RewriteContext) -> Circuit:
        if is_too_long(subject):
            return subject
        tape = _Tape(subject, context)
        for gate in polling(subject, context):
            if gate.name == "ccx" and (found := _twin(tape, gate)):
                twin, bridge = found
                tape.merge(twin, (bridge, gate, bridge))
            else:
                tape.append(gate)
        return tape.circuit()


def _twin(tape: _Tape, toffoli: Gate) -> tuple[_Roles, Gate] | None:
    """A movable Toffoli that differs from this one in one wire, and the CX that stands in for it."""
    roles = _roles(toffoli)
    for control in toffoli.wires[:2]:
        for other in tape.latest_on(control):
            if len(other) == 3 and len(other & roles) == 2 and tape.is_movable(other):
                ((own, role),), ((twin, _),) = roles - other, other - roles
                return other, Gate.flip(own, twin) if role == "target" else Gate.flip(twin, own)
    return None
