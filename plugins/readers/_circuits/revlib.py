"""RevLib's .real format. Constants and garbage marks are ignored: every wire is data."""

import re
from collections.abc import Sequence

from thsynth import InputError, Reading
from thsynth.plugins.readers._circuits.netlists import check_size, parse_netlist
from thsynth.plugins.readers._circuits.program import named_gate
from thsynth.plugins.readers._circuits.steps import Steps, inverse

_GATES = {"t": "x", "f": "swap", "v": "sx", "v+": "sxdg"}


def parse(text: str) -> Reading:
    return parse_netlist(text, ".variables", ".begin", ".end", _gate)


def _gate(name: str, wires: Sequence[int], negative: Sequence[int]) -> Steps:
    check_size(name, wires)
    kind = re.sub(r"\d", "", name)
    if kind in ("p", "pi", "p+") and len(wires) == 3:
        peres = named_gate("x", wires, negative) + named_gate("x", wires[:2], negative)
        return peres if kind == "p" else inverse(peres)
    if kind not in _GATES:
        raise InputError(f"the gate {name[:40]!r} on {len(wires)} wires is not known. Known: t, f, p, pi, v, v+")
    return named_gate(_GATES[kind], wires, negative)
