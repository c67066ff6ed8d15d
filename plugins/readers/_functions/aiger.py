"""AIGER netlists, binary (`aig`) and text (`aag`). Their literals are those of a Network."""

import graphlib
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth import InputError, Network, Reading, Source, limits
from thsynth.plugins.readers._functions.named import netlist_reading
from thsynth.plugins.readers._lines import at_line, filled_lines, natural, on_line, quoted

_Lines = Iterator[tuple[int, str]]

_EXTENSIONS = ("bad-state properties", "invariant constraints", "justice properties", "fairness constraints")
_SYMBOL = re.compile(r"([io])([0-9]{1,18})[ \t]+(.+)")
_LONGEST_NUMBER = 5  # bytes of 7 bits


class _Header(NamedTuple):
    variables: int
    inputs: int
    outputs: int
    ands: int


def parse(source: Source) -> Reading:
    lines = filled_lines(source.plain_text, source.poll)
    number, line = next(lines)
    with at_line(number):
        if line.startswith("aig"):
            raise InputError("a binary AIGER file was saved as text, which damages it. The text form starts with aag")
        header = _header(line)
    inputs = list(_records(lines, header, header.inputs, 1, "input"))
    outputs = list(_records(lines, header, header.outputs, 1, "output"))
    gates = list(_records(lines, header, header.ands, 3, "AND"))
    defined: dict[int, list[int]] = {0: []}
    for number, (literal, *fanins) in inputs + gates:
        if literal < 2 or literal & 1:
            raise InputError(f"line {number}: an input or an AND is an even literal from 2 on, not {literal}")
        if defined.setdefault(literal, fanins) is not fanins:
            raise InputError(f"line {number}: literal {literal} is defined twice")
    for number, literals in outputs + gates:
        for literal in literals:
            if literal & ~1 not in defined:
                raise InputError(f"line {number}: literal {literal} is undriven: no input or AND defines it")
    source.poll()
    order = _in_order({literal: fanins for literal, fanins in defined.items() if fanins})
    moved = dict(zip([0, *(literal for _, (literal,) in inputs), *order], itertools.count(0, 2)))
    pairs = [moved[fanin & ~1] | fanin & 1 for gate in order for fanin in defined[gate]]
    roots = [moved[literal & ~1] | literal & 1 for _, (literal,) in outputs]
    return _reading(header, np.array(pairs, np.int64).reshape(-1, 2), roots, lines, source)


def parse_binary(source: Source) -> Reading:
    first, _, rest = source.data.partition(b"\n")
    with at_line(1):
        header = _header(first.decode(errors="replace"))
        if first.endswith(b"\r"):
            raise InputError("this binary AIGER file had its line ends changed, which damages it")
        if header.variables != header.inputs + header.ands:
            raise InputError(f"binary AIGER needs M = I + L + A, but M is {header.variables:,}")
    *texts, rest = rest.split(b"\n", header.outputs)
    lines = enumerate((text.decode(errors="replace") for text in texts), 2)
    roots = [literal for _, (literal,) in _records(lines, header, header.outputs, 1, "output")]
    differences, length = _numbers(np.frombuffer(rest, np.uint8), 2 * header.ands)
    own = 2 * (1 + header.inputs + np.arange(header.ands))
    fanins = own[:, None] - differences.reshape(-1, 2).cumsum(axis=1)
    for gate in np.flatnonzero((fanins[:, 0] == own) | (fanins[:, 1] < 0))[:1]:
        fault = "itself, which is a loop" if fanins[gate, 0] == own[gate] else "a literal below 0"
        raise InputError(f"the AND of literal {own[gate]} reads {fault}; the file may be damaged")
    before = source.data.count(b"\n", 0, len(source.data) - len(rest) + length)
    symbols = filled_lines(rest[length:].decode(errors="replace"), source.poll)
    return _reading(header, fanins, roots, ((before + number, line) for number, line in symbols), source)


def _header(line: str) -> _Header:
    counts = [natural(text, "a count") for text in line.split(maxsplit=10)[1:]]
    if not 5 <= len(counts) <= 5 + len(_EXTENSIONS):
        raise InputError(f"cannot read {quoted(line)}; an AIGER header has the five counts M I L O A")
    variables, inputs, latches, outputs, ands, *extensions = counts
    if latches:
        raise InputError(f"the netlist has latches ({latches:,}), and only combinational logic is a function")
    for name, count in zip(_EXTENSIONS, extensions, strict=False):
        if count:
            raise InputError(f"the netlist has {name} ({count:,}), which a function has not. Make them outputs")
    if not inputs or not outputs:
        raise InputError("a function needs at least one input and one output")
    limits.check_wires(max(inputs, outputs))
    limits.check_length(ands, "ANDs")
    return _Header(variables, inputs, outputs, ands)


def _records(lines: _Lines, header: _Header, count: int, width: int, kind: str) -> Iterator[tuple[int, list[int]]]:
    """The next `count` lines, each with its number and its `width` literals."""
    for index in range(count):
        number, line = next(lines, (0, ""))
        if not number:
            raise InputError(f"the file ends after {index:,} of the {count:,} {kind}s that it declares")
        try:
            literals = [natural(text, f"a literal of an {kind}") for text in line.split(maxsplit=width)]
        except InputError as error:
            raise on_line(number, error) from None
        if len(literals) != width:
            form = f"{width} literals" if width > 1 else "1 literal"
            raise InputError(f"line {number}: cannot read {quoted(line)}; an {kind} is a line of {form}")
        if (highest := max(literals)) >> 1 > header.variables:
            raise InputError(f"line {number}: literal {highest} is past the {header.variables:,} declared variables")
        yield number, literals


def _in_order(gates: dict[int, list[int]]) -> list[int]:
    """The ANDs, each after those that it reads."""
    if all(max(fanins) < gate for gate, fanins in gates.items()):
        return sorted(gates)
    sorter = graphlib.TopologicalSorter({gate: [fanin & ~1 for fanin in fanins] for gate, fanins in gates.items()})
    try:
        return [gate for gate in sorter.static_order() if gate in gates]
    except graphlib.CycleError as error:
        raise InputError(f"the AND of literal {min(error.args[1])} is in a loop: it depends on itself") from None


def _numbers(data: NDArray[np.uint8], count: int) -> tuple[NDArray[np.int64], int]:
    """The first `count` numbers, and their length. Each has 7 bits a byte, lowest first, up to a byte below 128."""
    ends = np.flatnonzero(data < 128)[:count] + 1
    if len(ends) < count:
        raise InputError(f"the file ends after {len(ends) // 2:,} of the {count // 2:,} ANDs that it declares")
    lengths, numbers = np.diff(ends, prepend=0), np.zeros(count, np.int64)
    if lengths.max(initial=0) > _LONGEST_NUMBER:
        raise InputError(f"AND {lengths.argmax() // 2:,} holds a number of over 35 bits; the file may be damaged")
    for place in range(_LONGEST_NUMBER):
        longer = lengths > place
        numbers[longer] |= (data[(ends - lengths + place)[longer]] & 127).astype(np.int64) << 7 * place
    return numbers, int(lengths.sum())


def _symbols(lines: _Lines, header: _Header) -> dict[tuple[str, int], str]:
    """The names of inputs and outputs. A `c` starts the comment, in which some tools keep binary data."""
    names = {}
    for number, line in lines:
        if line[0] == "c" and not line[1:2].isdigit():
            break
        if not (symbol := _SYMBOL.fullmatch(line)):
            raise InputError(
                f"line {number}: cannot read {quoted(line)}; after the {header.ands:,} ANDs that are declared "
                "come only symbols, such as 'i0 name', and a comment that starts with 'c'"
            )
        if int(symbol[2]) >= (header.inputs if symbol[1] == "i" else header.outputs):
            raise InputError(f"line {number}: {quoted(line)} names an input or output that is not declared")
        names[symbol[1], int(symbol[2])] = symbol[3]
    return names


def _reading(header: _Header, fanins: NDArray[np.int64], roots: list[int], rest: _Lines, source: Source) -> Reading:
    first = _symbols(rest, header).get(("i", 0), "")
    network = Network.from_arrays(header.inputs, np.ones(header.ands, bool), fanins, roots)
    return netlist_reading(network, source, "an AIGER netlist", first)
