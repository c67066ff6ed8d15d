"""Straight-line programs, as NIST's circuit complexity project writes them."""

import re

from thsynth import InputError, Reading, Source, limits
from thsynth.plugins.readers._functions.named import GATES, Netlist
from thsynth.plugins.readers._lines import at_line, filled_lines, listed, quoted

_GATES = {name: (2, logic) for name, logic in GATES.items()} | {"NOT": (1, GATES["XNOR"]), "EQUAL": (1, GATES["XOR"])}
_RANGE = re.compile(r"(\w*?)([0-9]{1,9}):\1([0-9]{1,9})")
_SYNTAX = ["gatename", "output", "inputs"]


def parse(source: Source) -> Reading:
    netlist, state = Netlist(), "header"
    for number, line in filled_lines(source.plain_text, source.poll, comment="#%"):
        words, (key, _, rest) = line.lower().split(), line.partition(":")
        with at_line(number):
            if state == "gates" and words != ["end", "slp"]:
                _add_gate(netlist, number, line)
            elif state == "gates" or (state == "end" and words == ["end", "circuit"]):
                state = "end"
            elif state == "end":
                raise InputError("the file goes on after its first program. Give each a file of its own")
            elif words == ["begin", "slp"]:
                state = "gates"
            elif words[:2] != ["begin", "circuit"]:
                _declare(netlist, number, key.strip().lower(), rest.replace(",", " ").split())
    if state != "end":
        raise InputError("the file ends before the line 'end SLP'")
    return netlist.reading("a straight-line program", source)


def _declare(netlist: Netlist, number: int, key: str, words: list[str]) -> None:
    if key in ("inputs", "outputs"):
        for word in words:
            (netlist.add_inputs if key == "inputs" else netlist.add_outputs)(number, _names(word))
    elif key == "gatesyntax" and [word.lower() for word in words] != _SYNTAX:
        raise InputError(f"gates are read as 'GateName Output Inputs', not as {quoted(' '.join(words))}")
    elif key not in ("gatesyntax", "internal"):
        raise InputError(f"cannot read {quoted(key)}; before 'begin SLP' come Inputs, Outputs, Internal and GateSyntax")


def _names(word: str) -> list[str]:
    """One name, or a range such as x0:x7, which may also descend."""
    if ":" not in word:
        return [word]
    if not (found := _RANGE.fullmatch(word)):
        raise InputError(f"cannot read {quoted(word)}; a range looks like x0:x7")
    first, last = int(found[2]), int(found[3])
    limits.check_wires(abs(last - first) + 1)
    step, digits = 1 if first <= last else -1, min(len(found[2]), len(found[3]))
    return [f"{found[1]}{index:0{digits}}" for index in range(first, last + step, step)]


def _add_gate(netlist: Netlist, number: int, line: str) -> None:
    name, *wires = line.split()
    if name.upper() not in _GATES:
        raise InputError(f"{quoted(name)} is no gate; they are {listed(list(_GATES))}")
    fanins, logic = _GATES[name.upper()]
    if len(wires) != 1 + fanins:
        raise InputError(
            f"cannot read {quoted(line)}; {name} takes an output and then {fanins} input{'s' * (fanins > 1)}"
        )
    netlist.add_gate(number, wires[0], wires[1:], logic)
