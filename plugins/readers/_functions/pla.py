"""Espresso's .pla: a table for up to 16 inputs, and a network beyond."""

import functools
import re
from typing import NamedTuple

import numpy as np

from thsynth import Function, InputError, Reading, Source, limits
from thsynth.plugins.readers._functions.uses import highest_bit, use_of
from thsynth.plugins.readers._lines import Poll, at_line, filled_lines, listed, natural, quoted
from thsynth.toolkit.graph import NetworkBuilder

# The type says which sets the cubes give: f is where an output is 1, r where it is 0, and d where it is free.
_TYPES = ("f", "r", "fd", "fr", "dr", "fdr", "esop")
_SYNONYMS = str.maketrans("243", "-10", " \t|")
_LABELS = {".ilb": ".i", ".ob": ".o"}


class _Cube(NamedTuple):
    line: int
    inputs: str
    ones: int
    zeros: int
    free: int


class _File:
    def __init__(self) -> None:
        self.keywords: dict[str, tuple[int, list[str]]] = {}
        self.counts: dict[str, int] = {}
        self.type = "fd"
        self.rows: list[tuple[int, str]] = []
        self.unfinished = ""
        self.title = ""
        self._has_ended = False

    def take(self, number: int, line: str) -> None:
        if self._has_ended:
            raise InputError(f"{quoted(line)} stands after the end of the table")
        if line[0] == ".":
            self._keyword(number, *line.split(maxsplit=limits.MAX_WIRES + 1))
        elif not (self.keywords or self.title) and re.fullmatch(r"[^\W\d][\w.-]*", line):
            self.title = f"skipped as text: line {number} ({quoted(line)})"
        else:
            self._cube(number, line)

    def _keyword(self, number: int, keyword: str, *arguments: str) -> None:
        keyword = keyword.lower().replace(".olb", ".ob")
        if self.keywords.setdefault(keyword, (number, list(arguments)))[0] != number:
            raise InputError(f"{keyword} is given twice")
        argument = " ".join(arguments)
        if keyword in (".i", ".o", ".p"):
            self.counts[keyword] = count = natural(argument, f"the count of {keyword}")
            if keyword != ".p":
                limits.check_wires(count)
                if not count:
                    raise InputError(f"{keyword} must be 1 or more")
        elif keyword == ".type":
            if argument.lower() not in _TYPES:
                raise InputError(f"the type {quoted(argument)} is not read; the types are {', '.join(_TYPES)}")
            self.type = argument.lower()
        elif keyword in (".e", ".end") and not argument:
            self._has_ended = True
        elif keyword == ".phase" and "0" in argument:
            raise InputError(
                ".phase with a 0 leaves open whether the cubes give an output or its complement. "
                "Give the cubes of the outputs themselves, or under .type r those of their complements"
            )
        elif keyword not in (*_LABELS, ".phase", ".model", ".name"):
            raise InputError(f"cannot read {quoted(f'{keyword} {argument}')}; only binary functions are read")

    def _cube(self, number: int, line: str) -> None:
        if ".i" not in self.counts or ".o" not in self.counts:
            raise InputError(f"{quoted(line)} stands before .i and .o")
        inputs, outputs = self.counts[".i"], self.counts[".o"]
        row = self.unfinished + line[: 8 * (inputs + outputs) + 1000].translate(_SYNONYMS)  # A long cube may wrap.
        parts = re.split(r"[\s|]+", line, maxsplit=2)
        is_misaligned = len(parts) == 2 and len(row) == inputs + outputs != len(parts[0]) + outputs
        if len(row) > inputs + outputs or (is_misaligned and not self.unfinished):
            before = ", with the short line before it," * bool(self.unfinished)
            raise InputError(f"{quoted(line)}{before} is no cube of {inputs} inputs and {outputs} outputs")
        if bad := re.search(r"[^-01]", row[:inputs]) or re.search(r"[^-01~]", row[inputs:]):
            raise InputError(f"cannot read {bad[0]!r} in the cube {quoted(line)}")
        self.unfinished = row if len(row) < inputs + outputs else ""
        if not self.unfinished:
            self.rows.append((number, row))
            limits.check_length(len(self.rows), "cubes")

    def cubes(self, poll: Poll) -> list[_Cube]:
        if ".i" not in self.counts or ".o" not in self.counts:
            raise InputError("a .pla needs both .i and .o")
        if self.unfinished:
            raise InputError(f"the last cube, {quoted(self.unfinished)}, is cut short")
        if (declared := self.counts.get(".p", len(self.rows))) != len(self.rows):
            raise InputError(f"line {self.keywords['.p'][0]}: .p is {declared:,}, but {len(self.rows):,} cubes follow")
        for keyword, count in _LABELS.items():
            line, names = self.keywords.get(keyword, (0, []))
            if line and len(names) != self.counts[count]:
                raise InputError(f"line {line}: {keyword} has {len(names)} names, but {count} is {self.counts[count]}")
        sets, inputs = self.type.replace("esop", "f"), self.counts[".i"]

        @functools.cache
        def masks(plane: str) -> tuple[int, ...]:
            poll()
            return tuple(_mask(plane, mark) * (name in sets) for name, mark in zip("frd", "10-", strict=True))

        return [_Cube(line, row[:inputs], *masks(row[inputs:])) for line, row in self.rows]


def parse(source: Source) -> Reading:
    file = _File()
    text = source.plain_text.replace("#.phase ", ".phase ")  # as Espresso marks the outputs that it has complemented
    for number, line in filled_lines(text, source.poll, comment="#"):
        with at_line(number):
            file.take(number, line)
    cubes = file.cubes(source.poll)
    inputs, outputs = file.counts[".i"], file.counts[".o"]
    notes = [f"read a .pla of type {file.type}", highest_bit("its first column")]
    for keyword, noun in ((".ilb", "inputs"), (".ob", "outputs")):
        if keyword in file.keywords:
            notes.append(f"the {noun} are {listed(file.keywords[keyword][1])}")
    if file.type in ("f", "r", "esop") and any(re.search("-", row[inputs:]) for _, row in file.rows):
        notes.append(f"a - among the outputs has no meaning under the type {file.type}")
    build = _table if inputs <= limits.MAX_TABLE_BITS else _network
    function, caveats = build(cubes, inputs, outputs, file.type, source)
    return Reading(function, notes=[*notes, *caveats], changes=[file.title] * bool(file.title))


def _mask(marks: str, mark: str) -> int:
    return int("".join("01"[each == mark] for each in marks), 2)


def _contradiction(line: int) -> InputError:
    return InputError(f"line {line}: this cube and an earlier one make the same output both 0 and 1")


def _table(cubes: list[_Cube], inputs: int, outputs: int, kind: str, source: Source) -> tuple[Function, list[str]]:
    every = (1 << outputs) - 1
    ones, zeros, free = (np.zeros((2,) * inputs, dtype=np.int64 if outputs < 63 else object) for _ in range(3))
    for cube in cubes:
        source.poll()
        covered = tuple(slice(None) if mark == "-" else int(mark) for mark in cube.inputs)
        if kind == "esop":
            ones[covered] ^= cube.ones
            continue
        for table, mask in ((ones, cube.ones), (zeros, cube.zeros), (free, cube.free)):
            if mask:
                table[covered] |= mask
        if "r" in kind and np.any(ones[covered] & zeros[covered]):
            raise _contradiction(cube.line)
    if "r" in kind:
        ones, free = (ones, free | every & ~(ones | zeros)) if "f" in kind else (every & ~(zeros | free), free)
    pairs = list(zip(ones.ravel().tolist(), free.ravel().tolist(), strict=True))
    notes = []
    if partly := sum(0 < unset < every for _, unset in pairs):
        notes.append(f"on {partly:,} of the inputs only some outputs are free; those are 0 unless a cube sets them")
    values = [None if unset == every else value for value, unset in pairs]
    return Function(values, outputs, use_of(source)), notes


def _network(cubes: list[_Cube], inputs: int, outputs: int, kind: str, source: Source) -> tuple[Function, list[str]]:
    if "f" in kind and "r" in kind:
        _check_consistent(cubes, source.poll)
    graph, is_complement = NetworkBuilder(inputs), kind in ("r", "dr")
    terms: list[list[int]] = [[] for _ in range(outputs)]
    for cube in cubes:
        source.poll()
        if mask := cube.zeros if is_complement else cube.ones:
            marks = zip(graph.inputs, cube.inputs, strict=True)
            term = graph.all_of([signal ^ (mark == "0") for signal, mark in marks if mark != "-"])
            for found in re.finditer("1", f"{mask:0{outputs}b}"):
                terms[found.start()].append(term)
    signals = [graph.parity(some) if kind == "esop" else graph.any_of(some) ^ is_complement for some in terms]
    has_freedom = ("f" in kind and "r" in kind) or any(cube.free for cube in cubes)
    note = f"past {limits.MAX_TABLE_BITS} inputs, an output that is free is {int(is_complement)} unless a cube sets it"
    return Function.from_network(graph.network(signals), use_of(source)), [note] * has_freedom


def _check_consistent(cubes: list[_Cube], poll: Poll) -> None:
    """Each set of earlier cubes is one integer, so a cube is compared with all the others at once."""
    with_mark: dict[tuple[int, str], int] = {}
    with_value: dict[tuple[int, bool], int] = {}
    for index, cube in enumerate(cubes):
        poll()
        apart = opposed = 0
        for place, mark in enumerate(cube.inputs):
            if mark != "-":
                apart |= with_mark.get((place, "10"[int(mark)]), 0)
                with_mark[place, mark] = with_mark.get((place, mark), 0) | 1 << index
        for bit in range((cube.ones | cube.zeros).bit_length()):
            if (cube.ones | cube.zeros) >> bit & 1:
                value = bool(cube.ones >> bit & 1)
                opposed |= with_value.get((bit, not value), 0)
                with_value[bit, value] = with_value.get((bit, value), 0) | 1 << index
        if opposed & ~apart:
            raise _contradiction(cube.line)
