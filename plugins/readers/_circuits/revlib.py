"""RevLib's circuits (.real) and truth tables (.spec)."""

import re
from collections.abc import Sequence

from thsynth import InputError, Reading, Source, limits
from thsynth.plugins.readers._circuits.cursor import count
from thsynth.plugins.readers._circuits.netlists import Block, Netlist, sized_gate, words
from thsynth.plugins.readers._circuits.ops import Ops
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._matrices.lists import permutation

_BUSES = (".inputbus", ".outputbus", ".state")
_HEADERS = (".version", ".numvars", ".variables", ".inputs", ".outputs", ".constants", ".garbage", *_BUSES)
_REMARKS = re.compile(r"(?im)^[ \t]*\.(?:description|cost)\b.*")
_ROW = re.compile(r"\s*[01-]+\s")


def parse(source: Source) -> Reading:
    netlist = Netlist(_REMARKS.sub("", source.plain_text), source, _gate)
    with netlist.lines.numbered():
        main, header = _outline(netlist)
        if _ROW.match(netlist.lines.text, main.start):
            return _truth_table(netlist, main)
        netlist.run(main)
    constants, garbage = _marks(netlist, header, ".constants", "01"), _marks(netlist, header, ".garbage", "1")
    netlist.program.declared_constants, netlist.program.declared_garbage = constants, list(garbage)
    netlist.note_order(header.get(".inputs", list(netlist.wires)), header.get(".outputs", []), ".outputs")
    return netlist.program.reading()


def _marks(netlist: Netlist, header: dict[str, list[str]], keyword: str, digits: str) -> dict[int, int]:
    """A header such as .constants has a digit or a dash for each wire."""
    marks = "".join(header.get(keyword, []))
    if marks and (len(marks) != len(netlist.wires) or marks.strip("01-")):
        netlist.program.note(f"did not use {keyword}, which must have 0, 1 or - for each wire")
        return {}
    return {wire: int(mark) for wire, mark in enumerate(marks) if mark in digits}


def _outline(netlist: Netlist) -> tuple[Block, dict[str, list[str]]]:
    """Declare the wires and the gates that the file defines."""
    header: dict[str, list[str]] = {}
    done = 0
    marks = netlist.marks(r"\.(?:begin|end|define|enddefine|module)")
    for begin in marks:
        for keyword, names in netlist.headers(done, begin.start(1), _HEADERS):
            header.setdefault(keyword, []).extend(names)
            if keyword == ".variables":
                netlist.declare(names)
        netlist.lines.position = begin.start(1)
        keyword, names = begin[1].lower(), words(begin[2])
        if (keyword, bool(names)) not in ((".begin", False), (".define", True)):
            raise InputError(f"{begin[0].strip()[:40]!r} is not read here; write the gates out between .begin and .end")
        closer = ".enddefine" if names else ".end"
        if not (end := next(marks, None)) or end[1].lower() != closer or end[2].strip():
            raise InputError(f"the gates end without {closer} on a line of its own; the file may be cut short")
        block, done = Block(names[1:], begin.end(), end.start(1)), end.end()
        if not names:
            for statement in netlist.statements(done, len(netlist.lines.text)):
                raise InputError(f"{statement[:40]!r} stands after .end")
            netlist.lines.position = begin.start(1)
            if (size := header.get(".numvars")) not in (None, [str(len(netlist.wires))]):
                raise InputError(f".numvars is {' '.join(size or ())[:20]}, but .variables has {len(netlist.wires)}")
            return block, header
        if re.fullmatch(r"[tf]\d*", names[0]):  # All other gates are defined by these.
            netlist.program.change(f"skipped the definition of {names[0][:20]}, which keeps its usual meaning")
        elif netlist.lines.text[block.start : block.end].strip():
            netlist.define(names[0], block)
    netlist.lines.position = len(netlist.lines.text.rstrip())
    raise InputError("the file ends without .begin; it may be cut short")


def _gate(program: Program, name: str, wires: Sequence[int], negative: Sequence[int]) -> Ops:
    if (ops := sized_gate(name, wires, negative)) is None:
        raise InputError(f"the gate {name[:40]!r} is not known. Known: t, f, p, pi, v, v+, h, x, y, z")
    return ops


def _truth_table(netlist: Netlist, rows: Block) -> Reading:
    """Row j holds the outputs for the input j."""
    bits = len(netlist.wires)
    limits.check_table_bits(bits)
    images: dict[int, None] = {}
    for row in netlist.statements(rows.start, rows.end):
        if not re.fullmatch(f"[01]{{{bits}}}", row):
            raise InputError(f"a row of a .spec truth table is read only as {bits} bits, each 0 or 1, not {row[:40]!r}")
        if int(row, 2) in images:
            raise InputError(f"the .spec truth table is not reversible: the output {row} comes twice")
        images[int(row, 2)] = None
    if len(images) != 2**bits:
        raise InputError(f"the .spec truth table has {count(len(images), 'row')}, and {bits} bits need {2**bits}")
    note = "read a truth table: row j holds the outputs for the input j"
    return Reading(permutation(list(images)), notes=note, wired=True)
