"""What .qc and RevLib files have in common: named wires, subcircuits, and a gate on each line."""

import itertools
import re
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from thsynth import InputError, LimitError, Source, limits
from thsynth.plugins.readers._circuits.cursor import Lines, check_expansion, count
from thsynth.plugins.readers._circuits.ops import Ops, inverse, joined, power
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._circuits.runs import NETLIST, Runs
from thsynth.plugins.readers._circuits.standard import STANDARD, check_distinct

GateReader = Callable[[Program, str, Sequence[int], Sequence[int]], Ops]
"""From a name in lower case, the wires and the negated ones among them."""

_FLIPS = ("x", "not", "cnot", "cx", "ccx", "tof", "toffoli", "t1", "t2", "t3")
_SIMPLE = (*_FLIPS, "z", "zd", "cz", "ccz", "h", "swap", "f2", "f3")
_MOST_REMARKS = 100
_REMARK = re.compile(r"(?i)\.(?!(?:inver\w*|reversed?|adjoint|phase|perm\w*|repeat|include|import)$)[a-z]\w*")
_GATE = re.compile(r"([^\s,(^]++(?: *\((?:[^()]|\([^()]*\))*\))?)(?: *\^ *(\d{1,18}))?(?![^\s,])(.*)")


class Block(NamedTuple):
    """A circuit or subcircuit, by where its gates start and end in the text."""

    parameters: list[str]
    start: int
    end: int


class Netlist:
    def __init__(self, text: str, source: Source, read_gate: GateReader) -> None:
        self.lines = Lines(re.sub(r"#.*", "", text), source.poll)
        self.program = Program(self.lines, source)
        self.wires: dict[str, int] = {}
        self._read_gate = read_gate
        self._subcircuits: dict[str, Block] = {}
        self._expanded: dict[tuple[str, tuple[int, ...]], Ops] = {}

    def statements(self, start: int, end: int) -> Iterator[str]:
        return self.lines.between(start, end, "\n;")

    def marks(self, pattern: str) -> Iterator[re.Match[str]]:
        """The statements that begin with a keyword, as the keyword and the rest."""
        mark, text = rf"[ \t]*+((?i:{pattern}))(?![^\s;(])([^\n;]*)", self.lines.text
        for found in filter(None, itertools.chain([re.match(mark, text)], re.finditer(rf"[\n;]{mark}", text))):
            self.lines.position = found.start(1)
            self.lines.poll()
            yield found

    def headers(self, start: int, end: int, known: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
        skipped = 0
        for statement in self.statements(start, end):
            keyword, *names = words(statement) or [statement]
            if keyword.lower() in known:
                yield keyword.lower(), names
            elif _REMARK.fullmatch(keyword) and skipped < _MOST_REMARKS:
                skipped += 1
                self.program.change(f"skipped the unknown header {keyword[:40]}")
            else:
                raise InputError(f"cannot read {statement[:40]!r} outside the gates. Known: {', '.join(known)}")

    def declare(self, names: Sequence[str]) -> None:
        for name in names:
            (wire,) = self.program.declare(1, name=name)
            if self.wires.setdefault(name, wire) != wire:
                raise InputError(f"the wire {name[:40]!r} is declared twice")

    def define(self, name: str, block: Block) -> None:
        if self._subcircuits.setdefault(name, block) is not block:
            raise InputError(f"the subcircuit {name[:40]!r} is defined twice")
        check_distinct(name, block.parameters, block.parameters)

    def note_order(self, inputs: Sequence[str], outputs: Sequence[str], keyword: str) -> None:
        if inputs != outputs and len(set(inputs)) == len(inputs) and sorted(inputs) == sorted(outputs):
            self.program.note(f"did not apply the other order of {keyword}: each wire is read where it stands")

    def run(self, main: Block) -> None:
        def calls(name: str | None) -> Iterator[tuple[str | None, int]]:
            _, start, end = main if name is None else self._subcircuits[name]
            for found in filter(None, map(_GATE.fullmatch, self.statements(start, end))):
                yield self._subcircuit(found[1]), int(found[2] or 1)

        if self._subcircuits:
            check_expansion(calls)
        runs = Runs(self.program, self.lines, NETLIST, self._simple_gates, self._registers)
        for ops, name in self._gates(self.lines.between(main.start, main.end, "\n;", runs.read), self.wires):
            self.program.add(ops, name)

    def _simple_gates(self) -> Iterator[tuple[str, Ops]]:
        for name, size in itertools.product(_SIMPLE, (1, 2, 3)):
            with suppress(InputError):
                ops = self._read_gate(self.program, name, range(size), ())
                spellings = {name, name.upper(), name.capitalize()}
                yield from ((each, ops) for each in spellings if self._subcircuit(each) is None)

    def _registers(self) -> dict[str, range]:
        return {name: range(wire, wire + 1) for name, wire in self.wires.items()}

    def _gates(self, statements: Iterable[str], wires: Mapping[str, int]) -> Iterator[tuple[Ops, str]]:
        known: dict[str, tuple[Ops, str]] = {}
        for statement in statements:
            if statement not in known:
                known[statement] = self._gate(statement, wires)
            yield known[statement]

    def _gate(self, statement: str, wires: Mapping[str, int]) -> tuple[Ops, str]:
        found = _GATE.fullmatch(statement)
        if not found:
            raise InputError(f"cannot read {statement[:40]!r} as a gate")
        name, names = found[1], words(found[3])
        operands, negative = _operands(names, wires)
        check_distinct(name, operands, names)
        if (subcircuit := self._subcircuit(name)) is None:
            ops = self._read_gate(self.program, name.lower(), operands, negative)
        elif negative:
            raise InputError(f"a wire of the subcircuit {name[:40]!r} cannot be negated")
        else:
            ops = self._expand(subcircuit, tuple(operands))
            ops = inverse(ops) if name == f"{subcircuit}*" else ops
        return (power(ops, int(found[2])) if found[2] else ops), name

    def _subcircuit(self, gate: str) -> str | None:
        """A star inverts it, and RevLib may add its size."""
        names = (gate, gate.removesuffix("*"), gate.rstrip("0123456789")) if self._subcircuits else ()
        return next((name for name in names if name in self._subcircuits), None)

    def _expand(self, name: str, operands: tuple[int, ...]) -> Ops:
        block, call = self._subcircuits[name], self.lines.position
        if len(operands) != len(block.parameters):
            raise InputError(f"{name[:40]!r} takes {count(len(block.parameters), 'wire')}, not {len(operands)}")
        if (name, operands) not in self._expanded:
            wires = ChainMap(dict(zip(block.parameters, operands, strict=True)), self.wires)
            ops = joined(more for more, _ in self._gates(self.statements(block.start, block.end), wires))
            self._expanded[name, operands], self.lines.position = ops, call
        return self._expanded[name, operands]


def words(text: str) -> list[str]:
    found = text.replace(",", " ").split(maxsplit=limits.MAX_WIRES + 1)
    if len(found) > limits.MAX_WIRES + 1:
        raise LimitError(f"one line names more wires than the limit of {limits.MAX_WIRES:,} wires")
    return found


def sized_gate(name: str, wires: Sequence[int], negative: Sequence[int]) -> Ops | None:
    """The gates of reversible logic: Toffoli, Fredkin, Peres and V. A name such as t3 says how many wires follow."""
    found = re.fullmatch(r"(t|f|p|pi|p\+|v|v[+*']|[hxyz])(\d*)", name)
    if not found:
        return None
    kind, size = found.groups()
    if size and size != str(len(wires)):
        raise InputError(f"{name[:20]} is followed by {count(len(wires), 'wire')}")
    if kind[0] == "p":
        if len(wires) != 3:
            raise InputError(f"the Peres gate {name[:20]} takes 3 wires, not {len(wires)}")
        peres = STANDARD["x"].on(wires, negative) + STANDARD["x"].on(wires[:2], negative)
        return peres if kind == "p" else inverse(peres)
    standard = {"t": "x", "f": "swap", "v": "sx"}.get(kind, "sxdg" if kind[0] == "v" else kind)
    return STANDARD[standard].on(wires, negative)


def _operands(names: Sequence[str], wires: Mapping[str, int]) -> tuple[list[int], list[int]]:
    operands, negative = [], []
    for name in names:
        plain = name if name in wires else name[1:] if name.startswith("-") else name.removesuffix("'")
        if plain not in wires:
            hint = "; QCViewer's | between controls and wires is not read" * ("|" in name)
            raise InputError(f"the wire {name[:40]!r} is not declared{hint}")
        operands.append(wires[plain])
        negative += [wires[plain]] * (plain != name)
    return operands, negative
