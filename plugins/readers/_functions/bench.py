"""The BENCH format of the ISCAS circuits, with the look-up tables that ABC writes."""

import functools
import re
from collections.abc import Sequence

from thsynth import InputError, Reading, Source
from thsynth.plugins.readers._functions.named import GATES, Logic, Netlist
from thsynth.plugins.readers._lines import at_line, filled_lines, listed, quoted
from thsynth.toolkit.graph import NetworkBuilder

_PORT = re.compile(r"(?i)(INPUT|OUTPUT)\s*+\(\s*+(\S+?)\s*+\)")
_GATE = re.compile(r"([^\s=]++)\s*+=\s*+(\w++)\s*+(0x[0-9A-Fa-f]++)?\s*+(?:\((.*)\))?")
_ONE_INPUT = {"NOT": GATES["XNOR"], "BUFF": GATES["XOR"], "BUF": GATES["XOR"]}
_CONSTANTS = {"GND": GATES["XOR"], "VDD": GATES["XNOR"]}
_WIDEST_TABLE = 16


def parse(source: Source) -> Reading:
    netlist = Netlist()
    for number, line in filled_lines(source.plain_text, source.poll, comment="#"):
        with at_line(number):
            if port := _PORT.fullmatch(line):
                (netlist.add_inputs if port[1].upper() == "INPUT" else netlist.add_outputs)(number, [port[2]])
            elif gate := _GATE.fullmatch(line):
                fanins = (gate[4] or "").replace(",", " ").split()
                netlist.add_gate(number, gate[1], fanins, _logic(gate[2].upper(), gate[3], len(fanins)))
            else:
                raise InputError(f"cannot read {quoted(line)}; a line is INPUT(a), OUTPUT(y) or y = AND(a, b)")
    return netlist.reading("a BENCH netlist", source)


def _logic(name: str, table: str | None, fanins: int) -> Logic:
    if name.startswith("DFF"):
        raise InputError("a flip-flop is a latch, which holds state, and only combinational logic is a function")
    if name == "LUT" and table and fanins <= _WIDEST_TABLE and int(table, 16).bit_length() <= 2**fanins:
        return functools.partial(_looked_up, int(table, 16))
    known = _CONSTANTS if not fanins else GATES | _ONE_INPUT if fanins == 1 else GATES
    if name not in known or table:
        names = listed([*known, "LUT with a table of that size"])
        raise InputError(f"{quoted(name)} is no gate of {fanins} input{'s' * (fanins != 1)}; those are {names}")
    return known[name]


def _looked_up(table: int, builder: NetworkBuilder, fanins: Sequence[int]) -> int:
    """The first fanin is the lowest bit of the index."""
    if not fanins or not table:
        return table
    *rest, last = fanins
    high, low = divmod(table, 1 << 2 ** len(rest))
    return builder.xor(_looked_up(low, builder, rest), builder.and_(last, _looked_up(low ^ high, builder, rest)))
