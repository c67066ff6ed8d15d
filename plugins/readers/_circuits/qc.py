"""The .qc format of QCViewer and the Feynman benchmarks, and its relative .tfc."""

import re
from collections.abc import Sequence

from thsynth import InputError, Reading
from thsynth.plugins.readers._circuits.netlists import check_size, parse_netlist
from thsynth.plugins.readers._circuits.program import named_gate
from thsynth.plugins.readers._circuits.steps import Steps

_GATES = {
    **dict.fromkeys(("x", "not", "cnot", "tof"), "x"),
    **dict.fromkeys(("z", "zd", "z*", "cz", "ccz"), "z"),
    **dict.fromkeys(("s", "p"), "s"),
    **dict.fromkeys(("s*", "p*", "sd"), "sdg"),
    **dict.fromkeys(("t*", "td"), "tdg"),
    **dict.fromkeys(("swap", "f", "fre"), "swap"),
    **{name: name for name in ("h", "y", "t")},
}


def parse(text: str) -> Reading:
    return parse_netlist(text, ".v", "BEGIN", "END", _gate)


def _gate(name: str, wires: Sequence[int], negative: Sequence[int]) -> Steps:
    if re.fullmatch(r"[tf][0-9]+", name):
        check_size(name, wires)
        name = "tof" if name[0] == "t" else "swap"
    if name not in _GATES:
        raise InputError(f"the gate {name[:40]!r} is not known. Known: {', '.join(_GATES)}")
    return named_gate(_GATES[name], wires, negative)
