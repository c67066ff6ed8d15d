"""Quipper's ASCII format."""

import re

from thsynth import InputError, Reading
from thsynth.plugins.readers._circuits.program import Lines, Program, named_gate
from thsynth.plugins.readers._circuits.steps import Steps, inverse, x
from thsynth.plugins.readers._expressions import scalar

_GATES = {"not": "x", "X": "x", "Y": "y", "Z": "z", "H": "h", "S": "s", "T": "t", "V": "sx", "swap": "swap"}
_GATE = re.compile(
    r'Q(?:Gate|Rot)\["([^"]*)"(?:,([^\]]*))?\](\*?)\(([\d, ]*)\)'
    r"(?:\s*with controls=\[([-+\d, ]*)\])?(?:\s*with nocontrol)?",
    re.ASCII,
)
_ANCILLA = re.compile(r"Q(Init|Term)([01])\((\d+)\)(?:\s*with nocontrol)?", re.ASCII)
_MEASUREMENT = re.compile(r"(?:QMeas|CDiscard)\((\d+)\)", re.ASCII)


def parse(text: str) -> Reading:
    reader, lines = _Quipper(), Lines(text, comment="--")
    with lines.numbered():
        for line in lines:
            reader.read(line)
        if not reader.ended:
            raise InputError("the file ends without its Outputs line; it may be cut short")
    return reader.program.reading()


class _Quipper:
    def __init__(self) -> None:
        self.program = Program()
        self.ended = False
        self._inputs: list[str] = []
        self._wires: dict[str, int] = {}
        self._spare: list[int] = []
        self._known: dict[str, Steps] = {}

    def read(self, line: str) -> None:
        if line.startswith("Subroutine"):
            raise InputError("subroutines are not read; print the circuit with its boxes removed (unbox)")
        if self.ended:
            raise InputError(f"{line[:40]!r} stands after the Outputs line")
        if line in self._known:
            self.program.add(self._known[line])
        elif found := _GATE.fullmatch(line):
            self._known[line] = self._gate(*found.groups(""))
            self.program.add(self._known[line])
        elif line.startswith("Inputs:") and not self._inputs:
            self._start(line)
        elif line.startswith("Outputs:"):
            self._end(line)
        elif found := _ANCILLA.fullmatch(line):
            self._ancilla(*found.groups())
        elif found := _MEASUREMENT.fullmatch(line):
            self.program.measure([self._wire(found[1])])
        elif not line.startswith("Comment["):
            raise InputError(f"cannot read {line[:60]!r} as a unitary gate")

    def _start(self, line: str) -> None:
        if "Cbit" in line:
            raise InputError("a classical input wire makes this no matrix")
        self._inputs = _labels(line)
        if len(set(self._inputs)) < len(self._inputs):
            raise InputError("a wire is declared twice")
        self._wires = dict(zip(self._inputs, self.program.declare(len(self._inputs)), strict=True))

    def _end(self, line: str) -> None:
        outputs = [label for label in _labels(line) if label in self._inputs]
        if outputs != [label for label in self._inputs if label in outputs]:
            raise InputError("the outputs are in another order than the inputs, which may or may not mean a swap")
        self.ended = True

    def _ancilla(self, action: str, value: str, label: str) -> None:
        self._known.clear()  # A label may now mean another wire.
        if action == "Init":
            if label in self._wires:
                raise InputError(f"wire {label} is already in use")
            self._wires[label] = self._spare.pop() if self._spare else self.program.declare(1, ancillas=True)[0]
        elif label in self._inputs:
            raise InputError(f"the input wire {label} is terminated, so the circuit is not a square matrix")
        if value == "1":
            self.program.add(x(self._wire(label)))
        if action == "Term":
            self._spare.append(self._wire(label))
            del self._wires[label]

    def _gate(self, name: str, angle: str, inverted: str, targets: str, controls: str) -> Steps:
        signed = re.findall(r"([-+]?)\s*(\d+)", controls)
        negative = [self._wire(label) for sign, label in signed if sign == "-"]
        wires = [self._wire(label) for label in [label for _, label in signed] + re.findall(r"\d+", targets)]
        if name == "exp(-i%Z)" and angle:
            steps = named_gate("rz", wires, negative, [2 * self.program.angle(scalar(angle))])
        elif name in _GATES and len(wires) - len(signed) == 1 + (name == "swap"):
            steps = named_gate(_GATES[name], wires, negative)
        else:
            raise InputError(f"the gate {name[:40]!r} on these wires is not known. Known: {', '.join(_GATES)}")
        return inverse(steps) if inverted else steps

    def _wire(self, label: str) -> int:
        if label not in self._wires:
            raise InputError(f"wire {label[:20]} is neither an input nor initialised")
        return self._wires[label]


def _labels(line: str) -> list[str]:
    return re.findall(r"(?<!\d)(\d++)\s*:\s*[QC]bit", line)
