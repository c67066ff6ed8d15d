"""Read circuits back from the two drawings, as an eye would."""

import re
from collections import defaultdict
from xml.etree import ElementTree

from thsynth import Circuit, Gate


def _gate(marks):
    """From the symbol on each wire of one connected shape."""
    wires = sorted(marks, key=lambda wire: marks[wire] == "X")
    symbol = marks[wires[-1]]
    return Gate("c" * (len(wires) - 1) + "x" if symbol == "X" else symbol.lower(), wires)


def _circuit(names, gates):
    ancillas = sum(name.startswith("anc") for name in names)
    return Circuit(len(names) - ancillas, gates, ancillas)


def from_text(text):
    lines = text.split("\n")
    names = list(dict.fromkeys(re.findall(r"^\w+\[\d+\]", text, re.MULTILINE)))
    gates = []
    for top in range(0, len(lines) - 1, 2 * len(names)):
        rows = [line.ljust(len(lines[top])) for line in lines[top : top + 2 * len(names) - 1]]
        for column in map("".join, zip(*rows, strict=False)):
            for shape in re.finditer("[●XHK](?:[│┼]+[●XHK])*", column):
                gates.append(_gate({(shape.start() + i) // 2: s for i, s in enumerate(shape[0]) if s not in "│┼"}))
    return _circuit(names, gates)


def from_svg(text):
    gates, names = [], []
    for fold in ElementTree.fromstring(text).findall("{*}g"):
        names = [label.text for label in fold if label.get("text-anchor") == "end"]
        symbols = defaultdict(dict)
        for mark in fold:
            if mark.get("cx"):
                symbols[mark.get("cx")][int(mark.get("cy")) // 32] = "X" if mark.get("r") == "9" else "●"
            elif mark.get("text-anchor") == "middle":
                symbols[mark.get("x")][int(mark.get("y")) // 32] = mark.text
        for x, top, bottom in re.findall(r"M(\d+) (\d+)V(\d+)", " ".join(mark.get("d", "") for mark in fold)):
            gates.append(_gate({w: s for w, s in symbols[x].items() if int(top) <= 32 * w <= int(bottom)}))
    return _circuit(names, gates)


DRAWING_READERS = {"text": from_text, "svg": from_svg}
