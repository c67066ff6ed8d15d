"""What the readers of Cirq and PennyLane share: operations on labelled qubits, as a program."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from thsynth import InputError, OtherGate, Reading, Source, limits
from thsynth.plugins.readers._circuits import keeping
from thsynth.plugins.readers._circuits.cursor import Cursor
from thsynth.plugins.readers._circuits.meanings import of_matrix
from thsynth.plugins.readers._circuits.ops import Ops, is_wholly_real, wires_of
from thsynth.plugins.readers._circuits.program import Measurement, Program
from thsynth.plugins.readers._matrices.arrays import from_array


class _OnlyMatrixError(InputError):
    """A gate has no ops, so the circuit can be read only as the library's matrix of it."""


class Converter(ABC):
    """`labels` are the library's names for the data wires. Any other that turns up is an ancilla."""

    def __init__(self, labels: Sequence[Any], terms: Source, unit: str) -> None:
        self.cursor = Cursor(terms.poll, unit)
        self.program, self.labels = Program(self.cursor, terms), dict.fromkeys(labels)
        self.outcomes: dict[Any, Measurement] = {}
        self._wires = {label: self.program.declare(1, name=str(label))[0] for label in labels}

    @abstractmethod
    def take(self, part: Any) -> None:
        """Add one of the units that messages count."""

    @abstractmethod
    def ops(self, operation: Any) -> Ops: ...

    def read(self, parts: Iterable[Any], matrix: Callable[[], Any]) -> Reading:
        """`matrix` is the last resort. It gives the library's matrix on the data wires, or None."""
        try:
            with self.cursor.numbered():
                for self.cursor.position, part in enumerate(parts):
                    self.take(part)
        except _OnlyMatrixError:
            if len(self.labels) > limits.MAX_QUBITS or (whole := matrix()) is None:
                raise
            reading = from_array(np.asarray(whole))
            return attrs.evolve(reading, notes=[*self.program.dropped(), *reading.notes], wired=True)
        return self.reading()

    def reading(self) -> Reading:
        return self.program.reading()

    def places(self, labels: Iterable[Any]) -> list[int]:
        for label in labels:
            if label not in self._wires:
                (self._wires[label],) = self.program.declare(1, ancillas=True)
        return [self._wires[label] for label in labels]

    def by_matrix(self, name: str, wires: Sequence[int], has_matrix: bool, matrix: Callable[[], Any]) -> Ops:
        if not has_matrix:
            raise InputError(f"{name!r:.40} is not a unitary gate, so the circuit is not one matrix")
        if len(wires) > limits.MAX_QUBITS or (ops := of_matrix(np.asarray(matrix()), wires, self.program)) is None:
            raise _OnlyMatrixError(
                f"the gate {name[:40]!r} has only a matrix, which limits the circuit to {limits.MAX_QUBITS} qubits. "
                "Write it as gates, or pass keep_other_gates=True"
            )
        return ops

    def add(self, operation: Any, name: str) -> None:
        """An op of the kind "zero" counts as a reset does."""
        ops = self.program.with_scratch(self.ops(operation))
        for is_claim, group in itertools.groupby(ops, lambda op: op.kind == "zero"):
            if is_claim:
                for claim in group:
                    self.program.reset(*claim.wires)
            else:
                self.program.add(list(group), name)

    def add_or_keep(self, other: OtherGate) -> None:
        """Its source stays, unless that is real gates with their global phase, and claims nothing of the data."""
        try:
            ops = self.ops(other.source)
        except InputError:
            ops = []
        claims = [op.wires[0] for op in ops if op.kind == "zero"]
        if ops and is_wholly_real(ops) and all(self.program.is_ancilla[wire] for wire in claims):
            self.program.add(self.program.with_scratch([op for op in ops if op.kind != "zero"]), other.name)
        elif ops and not claims and set(other.wires).issuperset(wires_of(ops)):
            self.program.keep(attrs.evolve(keeping.from_ops(other.name, ops, other.wires), source=other.source))
        else:
            self.program.keep(other)
