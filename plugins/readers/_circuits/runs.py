"""Runs of simple statements, which a kernel reads straight into arrays. Most of a long file is one such run.

A statement is simple if it is a real gate without angles on up to three named wires. At any other, sound or not, the
kernel stops and the general reader goes on. So the two give the same results and the same messages.
"""

import string
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from thsynth.algebra import Integers
from thsynth.plugins.readers._circuits.cursor import Lines
from thsynth.plugins.readers._circuits.ops import RUN_KINDS, Ops
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._scanning import number
from thsynth.toolkit.kernels import kernel, subroutine

SHORTEST_TEXT = 2**19  # characters. The general reader is through with less before Numba has loaded.
_FEWEST_OPS = 16  # in a run that repays the call
_CHUNK, _ROOM = 2**23, 2**19  # characters between polls, and ops in one array

_OTHER, _NAME, _BLANK, _COMMA, _END = range(5)
_OPEN, _CLOSE = b"[]"
_START, _LENGTH, _FIRST, _SIZE = range(4)  # of a slot in a table of names


class Syntax(NamedTuple):
    classes: bytes
    """What each byte is."""
    is_strict: bool
    """Whether exactly one comma stands between operands, and none before the first."""


def _classes(names: str, blanks: str, ends: str) -> bytes:
    meanings = dict.fromkeys(names, _NAME) | dict.fromkeys(blanks, _BLANK) | dict.fromkeys(ends, _END) | {",": _COMMA}
    return bytes(meanings.get(chr(byte), _OTHER) for byte in range(256))


_WORD = string.ascii_letters + string.digits + "_"
QASM = Syntax(_classes(_WORD + "$", " \t\n", ";"), is_strict=True)
NETLIST = Syntax(_classes(_WORD + "*+-.[]<>", " \t", ";\n"), is_strict=False)


class _Names(NamedTuple):
    """A hash table from names to ranges."""

    letters: bytes
    slots: Integers

    @classmethod
    def of(cls, ranges: Mapping[str, range]) -> "_Names":
        names = [name for name, span in ranges.items() if span and name.isascii()]
        entries = np.array([(0, len(name), ranges[name].start, len(ranges[name])) for name in names], np.int32)
        entries = entries.reshape(-1, 4)
        entries[:, _START] = np.cumsum(entries[:, _LENGTH]) - entries[:, _LENGTH]
        table = cls("".join(names).encode(), np.zeros((4 << len(names).bit_length(), 4), np.int32))
        _enter(*table, entries)
        return table


class Runs:
    """`gates` lists the simple gates by name, with their ops on the wires from 0. `wires` gives the registers."""

    def __init__(
        self,
        program: Program,
        lines: Lines,
        syntax: Syntax,
        gates: Callable[[], Iterable[tuple[str, Ops]]],
        wires: Callable[[], Mapping[str, range]],
    ) -> None:
        self._program, self._lines, self._syntax, self._gates, self._wires = program, lines, syntax, gates, wires
        self._tables: tuple[_Names, _Names, Integers, Integers] | None = None
        self._declared = 0
        """How many wires there were when the tables were made."""
        self._chunk, self._offset = b"", 0
        self._rows = np.empty((0, 4), np.int32)
        self._wait = self._patience = 0

    def forget_gates(self) -> None:
        self._tables, self._wait = None, self._patience

    def read(self, position: int, end: int) -> int:
        """Add the run that starts here, if there is one, and return where it stops. Each miss doubles the next wait."""
        self._wait -= 1
        if self._wait >= 0 or len(self._lines.text) < SHORTEST_TEXT or not self._program.takes_runs:
            return position
        start = position
        for rows, stop in self._parts(position, end):
            self._lines.position, position = position, stop
            self._program.add_run(rows)
        self._wait = self._patience = 0 if position > start else 2 * self._patience + 1
        if position == start and self._declared < len(self._program.is_ancilla):
            self._tables = None
        return position

    def _parts(self, position: int, end: int) -> Iterator[tuple[Integers, int]]:
        if self._tables is None:
            self._tables, self._declared = (
                (_Names.of(self._wires()), *_templates(self._gates())),
                len(self._program.is_ancilla),
            )
            self._rows = np.empty((_ROOM, 4), np.int32)
        while True:
            self._lines.poll()
            if not self._offset <= position < self._offset + len(self._chunk) - _CHUNK // 2:
                # Each character becomes one byte, and the padding is of no class.
                text = self._lines.text[position : min(end, position + _CHUNK)]
                self._chunk, self._offset = text.encode("ascii", "replace").ljust(_CHUNK + 1, b"\0"), position
            count, stop = _scan(self._chunk, position - self._offset, self._syntax, *self._tables, self._rows)
            if count < _FEWEST_OPS:
                return
            yield self._rows[:count].copy(), (position := stop + self._offset)


def _templates(gates: Iterable[tuple[str, Ops]]) -> tuple[_Names, Integers, Integers]:
    """A row for each op. For a name and a number of wires, `spans` says where its rows start and end."""
    numbers: dict[str, int] = {}
    spans: dict[tuple[int, int], tuple[int, int]] = {}
    rows: list[tuple[int, ...]] = []
    for name, ops in gates:
        if not all((op.kind, op.angle) in RUN_KINDS and op.wires for op in ops):
            continue
        key = numbers.setdefault(name, len(numbers)), 1 + max(wire for op in ops for wire in op.wires)
        spans[key] = len(rows), len(rows) + len(ops)
        rows += [(RUN_KINDS.index((op.kind, op.angle)), *op.wires, -1, -1)[:4] for op in ops]
    table = np.array([[spans.get((name, wires), (0, 0)) for wires in range(4)] for name in range(len(numbers) + 1)])
    names = _Names.of({name: range(index, index + 1) for name, index in numbers.items()})
    return names, table, np.array(rows, np.int32).reshape(-1, 4)


@kernel
def _enter(letters: bytes, slots: Integers, entries: Integers) -> None:
    for entry in range(len(entries)):
        slot = 0
        for at in range(entries[entry, _START], entries[entry, _START] + entries[entry, _LENGTH]):
            slot = _mixed(slot, letters[at])
        slot = slot >> 8 & len(slots) - 1
        while slots[slot, _SIZE]:
            slot = slot + 1 & len(slots) - 1
        for column in range(4):
            slots[slot, column] = entries[entry, column]


@subroutine
def _mixed(word: int, byte: int) -> int:
    return (word + byte) * 0x9E3779 + (word >> 15) & 0xFFFFFFFF


@subroutine
def _name(data: bytes, start: int, classes: bytes, names: _Names) -> tuple[int, int, int]:
    """Read a name. Gives the start and the size of its range, which is 0 if it is unknown, and the next position."""
    letters, slots, at, slot = names.letters, names.slots, start, 0
    while classes[data[at]] == _NAME:
        slot = _mixed(slot, data[at])
        at += 1
    slot = slot >> 8 & len(slots) - 1
    while slots[slot, _SIZE]:
        if slots[slot, _LENGTH] == at - start:
            same, shift = start, slots[slot, _START] - start
            while same < at and data[same] == letters[same + shift]:
                same += 1
            if same == at:
                break
        slot = slot + 1 & len(slots) - 1
    return slots[slot, _FIRST], slots[slot, _SIZE], at


@subroutine
def _scan(
    data: bytes,
    start: int,
    syntax: Syntax,
    wires: _Names,
    gates: _Names,
    spans: Integers,
    ops: Integers,
    rows: Integers,
) -> tuple[int, int]:
    """Fill the rows with ops. Gives their number, and the position after the last simple statement."""
    classes, count = syntax.classes, 0
    while True:
        at = start
        while classes[data[at]] == _BLANK or classes[data[at]] == _END:
            at += 1
        gate, is_known, at = _name(data, at, classes, gates)
        a = b = c = -1
        operands = 0
        while is_known:
            commas = 0
            while classes[data[at]] == _BLANK or classes[data[at]] == _COMMA:
                commas += classes[data[at]] == _COMMA
                at += 1
            is_end = classes[data[at]] == _END
            if syntax.is_strict and commas != (operands > 0 and not is_end):
                return count, start
            if is_end:
                break
            wire, size, at = _name(data, at, classes, wires)
            if data[at] == _OPEN:
                index, at = number(data, at + 1)
                wire, size, at = wire + index, int(0 <= index < size and data[at] == _CLOSE), at + 1
            if size != 1 or operands == 3 or wire in (a, b):
                return count, start
            a, b, c = wire if operands == 0 else a, wire if operands == 1 else b, wire if operands == 2 else c
            operands += 1
        first, last = spans[gate, operands, 0], spans[gate, operands, 1]
        if first == last or count + last - first > len(rows):
            return count, start
        for op in range(first, last):
            rows[count, 0] = ops[op, 0]
            for column in range(1, 4):
                place = ops[op, column]
                rows[count, column] = a if place == 0 else b if place == 1 else c if place == 2 else -1
            count += 1
        start = at + 1
