"""A circuit while it is read, and the operator that it makes."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from thsynth import InputError, OtherGate, Reading, Signature, Source, limits
from thsynth.algebra import Integers
from thsynth.plugins.readers._circuits import keeping
from thsynth.plugins.readers._circuits.arithmetic import Real
from thsynth.plugins.readers._circuits.cursor import Cursor, count
from thsynth.plugins.readers._circuits.operators import KEEP_THEM, Foreign, Listing
from thsynth.plugins.readers._circuits.ops import RUN_SIGN, Op, Ops, is_real, is_sign, moved, scratch_of, wires_of
from thsynth.plugins.readers._circuits.recognition import as_real
from thsynth.plugins.readers._circuits.simulation import is_exact
from thsynth.plugins.readers._circuits.standard import Standard
from thsynth.plugins.readers._numbers import eighths


class Measurement(NamedTuple):
    """The measurement of `wire` that is the program's op number `op`."""

    wire: int
    op: int


class Program:
    """Wires are numbered as they are declared. Data wires keep that order, and ancillas move behind them."""

    def __init__(self, cursor: Cursor, source: Source) -> None:
        self.cursor, self._source = cursor, source
        self.keeps = source.keep_other_gates
        self.is_ancilla: list[bool] = []
        self.registers: dict[str, Sequence[int]] = {}
        """The data wires that have names."""
        self.declared_constants: dict[int, int] = {}
        self.declared_garbage: list[int] = []
        self.outcomes: dict[int, Measurement] = {}
        """What each classical bit holds."""
        self._zeros: set[int] = set()  # data wires that begin with a reset
        self._used: set[int] = set()  # by the first `_looked_at` ops
        self._looked_at = 0
        self._ops: Ops = []
        self._runs: list[Integers] = []
        self._in_runs = 0  # ops, beyond the one that stands for each
        self._qubits = 0
        self._scratch: list[int] = []
        self._foreign: list[Foreign] = []
        self._one_qubit_gates: dict[tuple[Standard, tuple[float, ...]], Ops] = {}
        self._typed_error = 0.0
        self._latest: dict[int, Measurement] = {}
        self._final: set[int] = set()  # measured, with nothing after it so far
        self._collapsed: set[int] = set()  # measured, and not changed since
        self._dropped: Counter[str] = Counter()
        self._notes: dict[str, None] = {}
        self._changes: dict[str, None] = {}

    def declare(self, number: int, ancillas: bool = False, name: str = "") -> range:
        first = len(self.is_ancilla)
        limits.check_wires(first + number)
        self.is_ancilla += [ancillas] * number
        if name and number and not ancillas:
            self.registers[name] = range(first, first + number)
        self._qubits += 0 if ancillas else number
        return range(first, first + number)

    def with_scratch(self, ops: Ops) -> Ops:
        """With ancillas for their negative wires. All gates share these."""
        if not (needed := scratch_of(ops)):
            return ops
        self._scratch += self.declare(max(0, needed - len(self._scratch)), ancillas=True)
        return moved(ops, {wire: self._scratch[~wire] if wire < 0 else wire for wire in wires_of(ops)})

    def add(self, ops: Ops, gate: str, other: OtherGate | None = None) -> None:
        """`gate` names the ops in messages. `other` is what stands for them if they are kept."""
        if self._collapsed:
            for op in ops:
                self._touch(op.wires[op.kind.startswith("if_") :])
        if other or not is_real(ops):
            self._foreign.append(Foreign(gate, self.cursor.position, len(self._ops), len(self._ops) + len(ops), other))
        limits.check_length(len(self._ops) + self._in_runs + len(ops), "gates")
        self._ops += ops

    def keep(self, other: OtherGate) -> None:
        """For what has no ops. It is called only if `keeps` is set."""
        self.add([Op("other", other.wires)], other.name, other)

    @property
    def takes_runs(self) -> bool:
        """Whether the next real gates need no look at them one by one."""
        return not self._collapsed

    def add_run(self, rows: Integers) -> None:
        self._in_runs += len(rows) - 1
        self.add([Op("run", (), position=len(self._runs))], "run")
        self._runs.append(rows)

    def relabel(self, swaps: Ops) -> None:
        """Swaps at the very end, which final measurements do not stand in the way of."""
        self._ops += swaps

    def angle(self, number: Real) -> float:
        """A decimal such as 0.785398 means π/4, if it has enough digits and all of them agree."""
        angle, error = number
        if not abs(angle) < 1e6:
            raise InputError("an angle must be a real number below a million")
        if eighths(angle) is not None:
            return angle
        nearest = round(angle * 4 / math.pi) * math.pi / 4
        if abs(angle - nearest) <= error < 1e-3:
            self.change("rounded decimal angles to the multiples of π/4 that they spell")
            return nearest
        if error < min(1e-5, 1e-4 * abs(angle)):  # Shorter decimals, such as 0.3, mean just what they say.
            self._typed_error = max(self._typed_error, error)
        return angle

    def standard(self, gate: Standard, angles: Sequence[float], wires: Sequence[int]) -> Ops:
        """A rotation that is an X, a Z or an H comes as one."""
        if not angles or gate.wires != 1 or any(eighths(angle) is None for angle in angles):
            return gate.ops(*angles, *wires)
        if (key := (gate, tuple(angles))) not in self._one_qubit_gates:
            self._one_qubit_gates[key] = self.simplified(gate.ops(*angles, 0), 1)
        return moved(self._one_qubit_gates[key], wires)

    def simplified(self, definition: Ops, width: int) -> Ops:
        """A gate on the wires from 0, as the real gate that it spells if there is one."""
        if is_real(definition) or any(op.kind == "opaque" for op in definition):
            return definition
        if (real := as_real(definition, width, self.cursor)) is None:
            return definition
        if not is_exact(definition):
            self.change("rounded gates that are defined by phase gates to the X, Z and H gates that they spell")
        return real

    def measure(self, wire: int) -> Measurement:
        if self.keeps and not self.is_ancilla[wire]:
            self.keep(keeping.declaration(name := f"c{len(self._ops)}", 1))
            self.keep(keeping.measurement(wire, f"{name}[0]"))
            return Measurement(wire, len(self._ops) - 2)
        if wire not in self._final:
            self._latest[wire] = Measurement(wire, len(self._ops))
            self._ops.append(Op("measure", (wire,)))
            self._final.add(wire)
            self._collapsed.add(wire)
        return self._latest[wire]

    def is_final(self, wire: int) -> bool:
        """Whether the wire is measured, and nothing has used it or its outcome since."""
        return wire in self._final

    def correct(self, outcome: Measurement | None, ops: Ops) -> None:
        """The ops act if the outcome was 1. None stands for a bit that holds no outcome."""
        if outcome and self.keeps and not self.is_ancilla[outcome.wire]:
            if wires := wires_of(ops):
                conditions = dict.fromkeys(keeping.VERSIONS, f"c{outcome.op} == 1")
                self.keep(keeping.conditional(keeping.from_ops("", ops, wires), conditions))
            return
        if outcome is None or not (self._qubits < len(self.is_ancilla) or self._zeros or self._source.restricted):
            raise InputError(
                "a condition is read only on a measurement, in a circuit with clean ancillas. Any other means that the "
                f"circuit is not one matrix. If the measured wire starts at 0, say so with --zero. {KEEP_THEM}"
            )
        if outcome != self._latest[outcome.wire]:
            raise InputError("a condition must come before its qubit is measured again")
        self._final.discard(outcome.wire)
        for op in ops:
            if not (op.kind == "x" or is_sign(op)) or len(op.wires) not in (1, 2):
                raise InputError(f"a condition on a measurement can guard only x, z, cx and cz. {KEEP_THEM}")
            name = "if_" + "c" * (len(op.wires) - 1) + ("z" if is_sign(op) else "x")
            self.add([Op(name, (outcome.wire, *op.wires))], name)

    def reset(self, wire: int) -> None:
        """Before all else on a data wire it is a constant, after a measurement an erasure, and otherwise a claim."""
        if self.keeps and not self.is_ancilla[wire]:
            self.keep(keeping.plain("reset", [wire]))
        elif wire in self._collapsed:
            if not self._may_be_erased(wire):
                raise InputError(
                    f"a reset of a measured data qubit means that the circuit is not one matrix. {KEEP_THEM}"
                )
            self.correct(self._latest[wire], [Op("x", (wire,))])
        elif self.is_ancilla[wire] or self._is_used(wire):
            self.claim_zero(wire)
        else:
            self._zeros.add(wire)

    def claim_zero(self, wire: int) -> None:
        self.add([Op("zero", (wire,), position=self.cursor.position)], "QTerm")

    def drop(self, noun: str) -> None:
        """Count something that leaves the operator as it is."""
        self._dropped[noun] += 1

    def dropped(self) -> list[str]:
        return [f"dropped {count(number, noun)}" for noun, number in self._dropped.items()]

    def note(self, text: str) -> None:
        self._notes[text] = None

    def change(self, text: str) -> None:
        """A note that strict mode refuses."""
        self._changes[text] = None

    def check_ancillas_are_scratch(self, name: str) -> None:
        """For wires that only their name marks as clean. One that only steers other wires was meant as an input."""
        ops = set(self._ops)
        written = {op.wires[-1] for op in ops if op.wires and op.kind not in ("phase", "zero")}
        read = {wire for op in ops if len(op.wires) > 1 and op.kind != "other" for wire in op.wires}
        is_written, is_read = np.zeros((2, len(self.is_ancilla) + 1), bool)  # The padding points at the last place.
        is_written[list(written)] = is_read[list(read)] = True
        for run in self._runs:
            kinds, a, b, c = run.T
            is_written[np.where(kinds == RUN_SIGN, -1, np.where(c >= 0, c, np.where(b >= 0, b, a)))] = True
            is_read[np.where(b >= 0, a, -1)] = is_read[b] = is_read[c] = True
        if (is_read & ~is_written)[:-1][self.is_ancilla].any():
            raise InputError(
                f"a qubit of {name} controls gates but nothing is ever computed into it. Beside q alone, {name} means "
                "clean ancillas, which start at 0. If it holds data, give it another name; if not, remove those gates"
            )

    def reading(self) -> Reading:
        if not self._qubits:
            raise InputError("the circuit declares no qubits")
        dropped = {self._latest[wire].op for wire in self._final}
        ops = self._ops
        if dropped:  # Each gives way to an op that does nothing, so that the others keep their numbers.
            ops = [Op("phase", ()) if index in dropped else op for index, op in enumerate(ops)]
        order = sorted(range(len(self.is_ancilla)), key=self.is_ancilla.__getitem__)
        places = {wire: place for place, wire in enumerate(order)}
        if order != sorted(order):
            ops, renamed = moved(ops, places), np.append(np.argsort(order), -1)
            for run in self._runs:
                run[:, 1:] = renamed[run[:, 1:]]
        registers = {name: [places[wire] for wire in wires] for name, wires in self.registers.items()}
        signature = Signature(registers, {places[wire]: 0 for wire in self._zeros})
        constants = {places[wire]: value for wire, value in self.declared_constants.items()}
        declared = Signature((), constants, [places[wire] for wire in self.declared_garbage])
        listing = Listing(ops, self._runs, self._qubits, len(self.is_ancilla), signature, self._source, self.cursor)
        if not self._foreign:
            reading = listing.real()
        elif self.keeps:
            reading = listing.keeping(self._foreign, places)
        else:
            reading = listing.with_foreign(self._foreign, self._typed_error)
        changes = (*self._changes, *reading.changes)
        notes = [*self._all_notes([op.kind for op in ops].count("measure")), *reading.notes]
        measured = tuple((bit, places[wire]) for bit, (wire, op) in sorted(self.outcomes.items()) if op in dropped)
        return attrs.evolve(reading, notes=notes, changes=changes, wired=True, declared=declared, measured=measured)

    def _all_notes(self, measurements: int) -> list[str]:
        notes = []
        if ancillas := len(self.is_ancilla) - self._qubits:
            notes.append(f"took {count(ancillas, 'wire')} as clean ancillas, which start and end at 0")
        if self._zeros:
            notes.append(f"took the first reset of {count(len(self._zeros), 'data wire')} as a promise of 0")
        if measurements:
            notes.append(f"kept {count(measurements, 'measurement')} that later gates depend on")
        notes += self.dropped()
        if self._final:
            notes.append(f"dropped the final measurement of {count(len(self._final), 'qubit')}")
        return [*notes, *self._notes]

    def _may_be_erased(self, wire: int) -> bool:
        """Only a wire whose start is known can hold a function of the others."""
        return self.is_ancilla[wire] or wire in self._zeros or self._source.restricted

    def _is_used(self, wire: int) -> bool:
        for op in self._ops[self._looked_at :]:
            self._used.update(np.unique(self._runs[op.position][:, 1:]).tolist() if op.kind == "run" else op.wires)
        self._looked_at = len(self._ops)
        return wire in self._used

    def _touch(self, wires: Sequence[int]) -> None:
        for wire in self._collapsed.intersection(wires):
            if wire in self._final and not self._may_be_erased(wire):
                raise InputError(
                    f"a gate follows a measurement of its qubit, so the circuit is not one matrix. {KEEP_THEM}"
                )
            self._final.discard(wire)
            self._collapsed.remove(wire)
