"""The lines of Quipper's ASCII format, and the gates that it names."""

import re
from typing import NamedTuple

from thsynth import InputError
from thsynth.plugins.readers._circuits.ops import PI, controlled, h, phase, within, x
from thsynth.plugins.readers._circuits.standard import STANDARD, Standard

_NAMES = {"not": "x", "X": "x", "Y": "y", "Z": "z", "H": "h", "S": "s", "T": "t", "swap": "swap"}
GATES = {
    **{name: STANDARD[standard] for name, standard in _NAMES.items()},
    "V": STANDARD["sxdg"],  # Quipper's V is H·S⁻¹·H, the inverse of most tools' root of X.
    "E": Standard(0, 1, lambda a: phase(-PI / 2, a) + h(a) + phase(3 * PI / 4)),
    "iX": Standard(0, 1, lambda a: x(a) + phase(PI / 2)),
    "omega": Standard(0, 1, lambda a: phase(PI / 4)),
    "W": Standard(0, 2, lambda a, b: within(x(a, b), controlled(h(a), [b]))),
}
_OLD_NAMES = {"QNot": "not", "QMultinot": "multinot", "QHad": "H", "QSwap": "swap", "QW": "W"}

_STRING = r'"(?:[^"\\]|\\.)*+"'
_WIRES = r"\((?P<wires>[\d, ]*+)\)"
_REMARK = r"\s*+(?:(?:#|--).*)?"
_TAIL = (
    r"(?:\s*with controls=\[(?P<controls>[^\]]*+)\])?(?P<fixed>\s*with nocontrol)?"
    rf"(?:\s*with anchors=\[[\d, ]*+\])?{_REMARK}"
)
_FORMS = [
    re.compile(form + _TAIL, re.ASCII)
    for form in (
        rf'(?P<kind>QGate|QRot)\["(?P<name>[^"]*)"(?:,(?P<number>[^\]]*))?\](?P<inverted>\*)?{_WIRES}',
        rf"(?P<kind>[QCD][A-Za-z]+)(?P<number>[01])?{_WIRES}",
        r"(?P<kind>G[Pp]hase)\(\) with t=(?P<number>[-+.\deE]+)",
        rf"(?P<kind>Subroutine)(?:\(x(?P<number>\d{{1,18}})\))?\[(?P<name>{_STRING}(?:\s*,\s*shape\s*{_STRING})?)\]"
        rf"(?P<inverted>\*)?\s*{_WIRES}\s*->\s*\((?P<outputs>[\d, ]*+)\)",
    )
]
_COMMENT = re.compile(rf"(?:Comment\[{_STRING}\]\*?\s*\((?:\s*\d+:{_STRING},?)*+\))?{_REMARK}")
_TYPED_WIRE = re.compile(r"\s*(\d+)\s*:\s*([QC])bit\s*", re.ASCII)
_CONTROL = re.compile(r"\s*([-+]?)\s*(\d+)c?\s*", re.ASCII)


class Operation(NamedTuple):
    """One line. Wires go by their labels, and each control comes with whether it must be 1."""

    kind: str
    name: str
    number: str
    inverted: bool
    wires: list[str]
    outputs: list[str]
    controls: list[tuple[str, bool]]
    fixed: bool
    """Whether it stays without the controls of its subroutine."""


def is_comment(line: str) -> bool:
    return line[0] in "C#-" and _COMMENT.fullmatch(line) is not None


def operation(line: str) -> Operation:
    found = next(filter(None, (form.fullmatch(line) for form in _FORMS)), None)
    parts = found.groupdict("") if found else {}
    controls = [_CONTROL.fullmatch(each) for each in parts["controls"].split(",")] if parts.get("controls") else []
    if not found or not all(controls):
        raise InputError(f"cannot read {line[:60]!r} as a unitary gate")
    kind, name = parts["kind"], parts.get("name", "")
    if kind in _OLD_NAMES:
        kind, name = "QGate", _OLD_NAMES[kind]
    elif kind == "Subroutine":
        name = box(*re.findall(_STRING, name))
    elif kind == "Gphase":
        kind = "GPhase"
    wires, outputs = (parts.get(key, "").replace(",", " ").split() for key in ("wires", "outputs"))
    signed = [(each[2], each[1] != "-") for each in controls if each]
    inverted, fixed = bool(parts.get("inverted")), bool(parts["fixed"])
    return Operation(kind, name, parts["number"], inverted, wires, outputs, signed, fixed)


def box(name: str, shape: str = "") -> str:
    """What a subroutine is known by."""
    return " ".join(filter(None, (re.sub(r'^"|"$', "", part.strip()) for part in (name, shape))))


def typed_wires(line: str) -> dict[str, str]:
    """Of an Inputs or Outputs line: each label, with Q or C."""
    listed = re.sub(r"(?:#|--).*", "", line.partition(":")[2]).strip()
    wires: dict[str, str] = {}
    for part in listed.split(",") if listed not in ("none", "") else ():
        if not (found := _TYPED_WIRE.fullmatch(part)):
            raise InputError(f"cannot read {part.strip()[:40]!r} as a wire such as 0:Qbit")
        if found[1] in wires:
            raise InputError(f"wire {found[1][:20]} is declared twice")
        wires[found[1]] = found[2]
    return wires
