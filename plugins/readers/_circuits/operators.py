"""The operator that a program's ops make: a Circuit if its gates are real or spell real ones, or else a Matrix."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs

import thsynth
from thsynth import Circuit, InputError, LimitError, OtherGate, Reading, Signature, Source, limits
from thsynth.algebra import Integers
from thsynth.plugins.readers._circuits.ancillas import without_claims
from thsynth.plugins.readers._circuits.cursor import Cursor, count
from thsynth.plugins.readers._circuits.keeping import from_phase
from thsynth.plugins.readers._circuits.lowering import real_reading
from thsynth.plugins.readers._circuits.ops import Op, Ops, is_real, moved, wires_of, written_out
from thsynth.plugins.readers._circuits.recovery import NotRecoveredError, recovered
from thsynth.plugins.readers._circuits.simulation import is_exact, operator_of
from thsynth.plugins.readers._numbers import eighths

KEEP_THEM = "In synth and batch, --keep-other-gates leaves such gates where they are"
_RECOVERED = "read gates that are not real as the Toffolis and real gates that they spell"
_ROUNDED = "merged one-qubit gates, and rounded their angles by less than 1e-9 to multiples of π/2^k"

_T_IN_A_TOFFOLI = 7
_MATRIX_SECONDS = 20.0  # for a circuit on the few wires that a wide one uses


class Foreign(NamedTuple):
    """A gate that is not real: its name, its position in the input, and the numbers of its ops."""

    gate: str
    position: int
    start: int
    stop: int
    other: OtherGate | None
    """What stands for it if it is kept. By default its phases are kept one by one."""


@attrs.frozen
class Listing:
    """A whole program, with its ancillas behind its data wires."""

    ops: Ops
    runs: Sequence[Integers]
    qubits: int
    width: int
    signature: Signature
    source: Source
    cursor: Cursor

    def real(self) -> Reading:
        ops, runs, width = self.ops, self.runs, self.width
        claimed = _claimed(ops)
        if claimed and not self._is_open and min(claimed) >= self.qubits:
            (ops, width), runs = without_claims(written_out(ops, runs), self.qubits, width, self.cursor), ()
        return real_reading(ops, runs, self.qubits, width, self.signature, self.source)

    def with_foreign(self, foreign: Sequence[Foreign], typed_error: float) -> Reading:
        """`typed_error` is how far a decimal angle may be from what was meant."""
        ops = list(self.ops)
        for _, position, start, stop, _ in foreign:
            ops[start:stop] = [op._replace(position=position) if op.angle else op for op in ops[start:stop]]
        flat = attrs.evolve(self, ops=written_out(ops, self.runs), runs=())
        try:
            return flat._recovered()
        except NotRecoveredError as error:
            culprit = next((each for each in foreign if each.position == error.position), foreign[0])
            return flat._dense(culprit, typed_error)

    def keeping(self, foreign: Sequence[Foreign], places: Mapping[int, int]) -> Reading:
        """Clifford+T gates stay too, unless there are enough for a Toffoli, and they all spell real gates."""
        ops, others = self._apart(foreign, places)
        notes: list[str] = []
        odd = [each for each in foreign if not _is_clifford_t(self.ops[each.start : each.stop])]
        mixed, fewer = self._apart(odd, places)
        if sum(_t_count(op) for op in mixed if op.angle) >= _T_IN_A_TOFFOLI:
            with contextlib.suppress(NotRecoveredError):
                real, is_rounded = recovered(mixed, range(self.qubits, self.width), self.source.poll, with_ands=False)
                if not is_rounded:
                    ops, others, notes = real, fewer, [_RECOVERED]
        if all(not other.wires and other.source is None for other in others):  # mere declarations
            return attrs.evolve(
                attrs.evolve(self, ops=[op for op in ops if op.kind != "other"], runs=()).real(), notes=notes
            )
        reading = real_reading(ops, (), self.qubits, self.width, self.signature, self.source, others)
        return attrs.evolve(reading, notes=notes)

    def _apart(self, foreign: Sequence[Foreign], places: Mapping[int, int]) -> tuple[Ops, list[OtherGate]]:
        """The ops with one that stands for each gate that is kept, and those gates. `places` renames their wires."""
        ops: Ops = []
        others: list[OtherGate] = []

        def kept(other: OtherGate) -> Op:
            others.append(other)
            kind = "other_diagonal" if other.wires and other.diagonal == other.wires else "other"
            return Op(kind, other.wires, position=len(others) - 1)

        done = 0
        for _, _, start, stop, other in foreign:
            self.source.poll()
            ops += self.ops[done:start]
            if other:
                wires, diagonal = ([places[wire] for wire in some] for some in (other.wires, other.diagonal))
                ops.append(kept(attrs.evolve(other, wires=wires, diagonal=diagonal)))
            else:
                ops += [op if is_real([op]) else kept(from_phase(op)) for op in self.ops[start:stop]]
            done = stop
        return written_out(ops + self.ops[done:], self.runs), others

    @property
    def _is_open(self) -> bool:
        """Whether some inputs never occur, so that the claims are the engine's to prove."""
        return self.source.restricted or bool(self.signature.constants)

    def _recovered(self) -> Reading:
        zeros = {*range(self.qubits, self.width), *(wire for wire, _ in self.signature.constants)}
        ops, is_rounded = recovered(self.ops, zeros, self.source.poll)
        changes = [_ROUNDED] * is_rounded
        given = {op for op in self.ops if op.kind == "zero"}
        ands = [op for op in ops if op.kind == "zero" and op not in given]
        notes = [_RECOVERED]
        if not ands:
            reading = attrs.evolve(self, ops=ops).real()
        else:
            reading = self._with_ands(ops, ands)
            notes.append(f"took {count(len(ands), 'AND')} of 4 T gates as Toffolis, each with a reset of its target")
        return attrs.evolve(reading, notes=notes, changes=[*changes, *reading.changes])

    def _with_ands(self, ops: Ops, ands: Ops) -> Reading:
        if on_data := [op for op in ands if op.wires[0] < self.qubits and not self._is_open]:
            wires = ",".join(map(str, sorted(_claimed(on_data))))
            raise InputError(
                f"{self.cursor.describe(on_data[0].position)}: this ends an AND of 4 T gates, which is a Toffoli only "
                f"if its target is 0, and is not real otherwise. If that is so, say it with --zero {wires}, or to "
                f"verify with --ancilla-wires. {KEEP_THEM}"
            )
        with contextlib.suppress(InputError):  # A target is not 0, so these were no ANDs.
            return attrs.evolve(self, ops=ops).real()
        raise NotRecoveredError(ands[0].position)

    def _dense(self, culprit: Foreign, typed_error: float) -> Reading:
        used = wires_of(self.ops)
        data = [wire for wire in used if wire < self.qubits] or [0]
        place, gate = self.cursor.describe(culprit.position), f"the gate {culprit.gate[:40]!r}"
        stray = f"{place}: {gate} is neither real nor part of a Toffoli that was found"
        if len(data) > limits.MAX_QUBITS:
            raise LimitError(
                f"{stray}. With such gates the limit is {limits.MAX_QUBITS} qubits in use, and this circuit uses "
                f"{len(data):,}. {KEEP_THEM}"
            )
        if self.signature.constants:
            raise InputError(f"{stray}, as it must be where a data qubit begins with a reset. {KEEP_THEM}")
        if any(op.kind == "measure" for op in self.ops):
            raise InputError(f"{stray}, as it must be where qubits are measured midway. {KEEP_THEM}")
        if self.qubits <= limits.MAX_QUBITS:
            data = list(range(self.qubits))
        places = {wire: place for place, wire in enumerate([*data, *(wire for wire in used if wire >= self.qubits)])}
        try:
            reading = operator_of(moved(self.ops, places), len(data), len(places), self.cursor, typed_error)
        except InputError as error:
            error.args = (f"{error}. The cause may be {gate} at {place}. {KEEP_THEM}",)
            raise
        return reading if len(data) == self.qubits else self._widened(reading, data)

    def _widened(self, reading: Reading, data: Sequence[int]) -> Reading:
        """No Matrix is that wide, so it is read as a verified circuit for the wires in use."""
        result = thsynth.synthesize(reading.matrix, ancillas=self.source.ancillas, time_limit=_MATRIX_SECONDS)
        wide = result.circuit.on(data, self.qubits)
        circuit = Circuit.from_arrays(self.qubits, wide.codes, wide.operands, signature=self.signature)
        note = f"read the circuit through its matrix on the {count(len(data), 'wire')} in use"
        return Reading(circuit, notes=note, changes=reading.changes)


def _claimed(ops: Sequence[Op]) -> set[int]:
    return {op.wires[0] for op in ops if op.kind == "zero"}


def _is_clifford_t(ops: Ops) -> bool:
    return is_exact(ops) and all(op.kind != "other" for op in ops)


def _t_count(op: Op) -> int:
    """Of a phase by a multiple of π/4. A controlled S takes 3."""
    return 0 if is_real([op]) else 3 if len(op.wires) > 1 else (eighths(op.angle) or 0) % 2
