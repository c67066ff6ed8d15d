"""The .qc format of QCViewer and the Feynman benchmarks, and its relative .tfc."""

import re
from collections.abc import Sequence

from thsynth import InputError, Reading, Source
from thsynth.plugins.readers._circuits import arithmetic
from thsynth.plugins.readers._circuits.cursor import count
from thsynth.plugins.readers._circuits.netlists import Block, Netlist, sized_gate, words
from thsynth.plugins.readers._circuits.ops import Ops, phase
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._circuits.standard import STANDARD

_HEADERS = (".v", ".i", ".o", ".c", ".ol", ".ov")
_GATES = {
    **dict.fromkeys(("x", "not", "cnot", "cx", "ccx", "tof", "toffoli"), "x"),
    **dict.fromkeys(("z", "zd", "z*", "cz", "ccz"), "z"),
    **dict.fromkeys(("s", "p"), "s"),
    **dict.fromkeys(("s*", "p*", "sd"), "sdg"),
    **dict.fromkeys(("t*", "td"), "tdg"),
    **dict.fromkeys(("swap", "f", "fre"), "swap"),
    **{name: name for name in ("h", "y", "t")},
    "i": "id",
}
_TFC = re.compile(r"(?im)^[ \t]*+\.v\s[^\n,]*+,")  # It has commas between its wires.
_HEAD = re.compile(r"\s*([^\s()]*)\s*(?:\(([^()]*)\)|([^()]*))\s*")


def parse(source: Source) -> Reading:
    netlist = Netlist(source.plain_text, source, _gate)
    with netlist.lines.numbered():
        main, header = _outline(netlist)
        netlist.run(main)
    _take_declarations(netlist, header)
    netlist.note_order(header.get(".i", list(netlist.wires)), header.get(".o", []), ".o")
    return netlist.program.reading()


def _take_declarations(netlist: Netlist, header: dict[str, list[str]]) -> None:
    """The wires that .i leaves out have the values of .c, or 0. In .tfc, those that .o leaves out are garbage."""
    program, wires = netlist.program, netlist.wires
    inputs, outputs = (set(header.get(keyword, wires)) for keyword in (".i", ".o"))
    others = [wire for name, wire in wires.items() if name not in inputs]
    values = header.get(".c") or ["0"] * len(others)
    if inputs <= wires.keys() and len(values) == len(others) and set(values) <= {"0", "1"}:
        program.declared_constants = dict(zip(others, map(int, values), strict=True))
    else:
        program.note("took no wire as a constant: .i must name wires, and .c give 0 or 1 for each of the others")
    if outputs and outputs <= wires.keys() and _TFC.search(netlist.lines.text):
        program.declared_garbage = [wire for name, wire in wires.items() if name not in outputs]


def _outline(netlist: Netlist) -> tuple[Block, dict[str, list[str]]]:
    """Declare the wires and the subcircuits, which may stand on either side of the main circuit."""
    header: dict[str, list[str]] = {}
    main, done = None, 0

    def read_header(end: int) -> None:
        for keyword, names in netlist.headers(done, end, _HEADERS):
            header.setdefault(keyword, []).extend(names)
            if keyword == ".v":
                netlist.declare(names)

    marks = netlist.marks("BEGIN|END")
    for begin in marks:
        read_header(begin.start(1))
        netlist.lines.position = begin.start(1)
        head = _HEAD.fullmatch(begin[2])
        if begin[1].upper() != "BEGIN" or not head:
            raise InputError(f"cannot read {begin[0].strip()[:40]!r} as the BEGIN of a circuit")
        name = head[1] or "main"
        if not (end := next(marks, None)) or end[1].upper() != "END":
            raise InputError("a circuit ends without END; the file may be cut short")
        if len(words(end[2])) > 1 or end[2].strip() in netlist.wires.keys() - {name}:  # Any one name may close it.
            raise InputError(f"{end[2].strip()[:40]!r} stands after END")
        block, done = Block(words(head[2] or head[3] or ""), begin.end(), end.start(1)), end.end()
        if name != "main":
            netlist.define(name, block)
        elif main or block.parameters:
            netlist.lines.position = begin.start(1)
            raise InputError("there is one main circuit, and it has no parameters; give this one a name")
        else:
            main = block
    read_header(len(netlist.lines.text))
    if main is None:
        raise InputError("the file ends without the BEGIN of a main circuit; it may be cut short")
    return main, header


def _gate(program: Program, name: str, wires: Sequence[int], negative: Sequence[int]) -> Ops:
    if rotation := re.fullmatch(r"r([xyz]) *\((.*)\)", name):
        if re.fullmatch(r"[-+]?(?:0*[1-9]\d?(?:\.0*)?|\d*\.(?:5|25|75|[1368][27]5)0*)", rotation[2].strip()):
            raise InputError(f"{name[:40]} is ambiguous: Feynman means radians, and QCViewer a multiple of π. Write pi")
        # Feynman's Rz leaves |0> alone, and its other rotations are that gate in another basis.
        angle = program.angle(arithmetic.real(rotation[2]))
        if rotation[1] == "z":
            return STANDARD["p"].on(wires, negative, [angle])
        if len(wires) == 1 and not negative:
            return program.standard(STANDARD[f"r{rotation[1]}"], [angle], wires) + phase(angle / 2)
    if (name == "t" and len(wires) > 1) or (name == "p" and len(wires) == 3):
        other = "Toffoli" if name == "t" else "Peres"
        program.note(f"took {name.upper()} on several wires as a controlled phase; a {other} gate is {name}3")
    if name in _GATES:
        return STANDARD[_GATES[name]].on(wires, negative)
    if (ops := sized_gate(name, wires, negative)) is None:
        known = ", ".join([*_GATES, "v", "v+", "t3", "f3", "p3", "rz(angle)"])
        raise InputError(f"the gate {name[:40]!r} on {count(len(wires), 'wire')} is not known. Known: {known}")
    return ops
