"""The formats that people read: a wire diagram in text, and one in SVG."""

import shutil
from collections.abc import Iterator

from thsynth import Backend, Circuit, Gate
from thsynth._values.wording import count
from thsynth.plugins.backends._formats import wire_names

Column = list[Gate]

_CELL = 32  # pixels
_MARGIN = 76
_SVG_COLUMNS = 26
_INK, _PAPER, _BOX, _TOFFOLI = "#222", "#fff", "#fdf3d0", "#1558b0"


def _folds(circuit: Circuit, width: int) -> list[list[Column]]:
    """The gates in columns, as early as they fit without crossing, cut into lines of `width` columns."""
    columns: list[Column] = []
    filled = [0] * (circuit.qubits + circuit.ancillas)
    for gate in circuit:
        crossed = _crossed(gate)
        place = max(filled[wire] for wire in crossed)
        if place == len(columns):
            columns.append([])
        columns[place].append(gate)
        filled[crossed.start : crossed.stop] = [place + 1] * len(crossed)
    return [columns[start : start + width] for start in range(0, max(1, len(columns)), width)]


def _crossed(gate: Gate) -> range:
    return range(min(gate.wires), max(gate.wires) + 1)


def _symbol(gate: Gate, wire: int) -> str:
    if wire not in gate.wires:
        return "┼"
    if gate.name in ("h", "k"):
        return gate.name.upper()
    return "X" if wire == gate.wires[-1] else "●"


class Text(Backend):
    name = "text"
    suffixes = (".txt",)

    def emit(self, circuit: Circuit) -> str:
        names = wire_names(circuit)
        indent = max(map(len, names)) + 1
        folds = _folds(circuit, max(1, (shutil.get_terminal_size().columns - indent - 2) // 3))
        blocks = []
        for fold in folds:
            rows = [["─" if row % 2 == 0 else " "] * (3 * len(fold) + 1) for row in range(2 * len(names) - 1)]
            for place, column in enumerate(fold):
                for gate in column:
                    for row in range(2 * min(gate.wires), 2 * max(gate.wires) + 1):
                        rows[row][3 * place + 1] = "│" if row % 2 else _symbol(gate, row // 2)
            more = "" if fold is folds[-1] else "»"
            lines = [
                " " * indent + "".join(cells) if row % 2 else names[row // 2].ljust(indent) + "".join(cells) + more
                for row, cells in enumerate(rows)
            ]
            blocks.append("".join(line.rstrip() + "\n" for line in lines))
        return "\n".join(blocks)


class Svg(Backend):
    name = "svg"
    suffixes = (".svg",)

    def emit(self, circuit: Circuit) -> str:
        names, folds = wire_names(circuit), _folds(circuit, _SVG_COLUMNS)
        fold_height = _CELL * (len(names) + 1)
        width, height = _MARGIN + _CELL * (len(folds[0]) + 1), fold_height * len(folds)
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="monospace" font-size="14" role="img">',
            f"<title>{count(len(circuit), 'gate')}, {count(circuit.toffolis, 'Toffoli')}</title>",
            f'<rect width="{width}" height="{height}" fill="{_PAPER}"/>',
        ]
        for index, fold in enumerate(folds):
            parts.append(f'<g transform="translate({_MARGIN} {index * fold_height + _CELL})">')
            for wire, name in enumerate(names):
                y, dashes = wire * _CELL, ' stroke-dasharray="4 2"' * (wire >= circuit.qubits)
                parts.append(f'<text x="-8" y="{y + 5}" text-anchor="end" fill="{_INK}">{name}</text>')
                parts.append(f'<path d="M0 {y}h{_CELL * len(fold) + _CELL // 2}" stroke="{_INK}"{dashes}/>')
            for place, column in enumerate(fold):
                parts += (shape for gate in column for shape in _shapes(gate, place * _CELL + 3 * _CELL // 4))
            parts.append("</g>")
        return "\n".join([*parts, "</svg>", ""])


def _shapes(gate: Gate, x: int) -> Iterator[str]:
    colour = _TOFFOLI if gate.name == "ccx" else _INK
    stroke = f'stroke="{colour}" stroke-width="1.5"'
    yield f'<path d="M{x} {min(gate.wires) * _CELL}V{max(gate.wires) * _CELL}" {stroke}/>'
    for wire in gate.wires:
        y, symbol = wire * _CELL, _symbol(gate, wire)
        if symbol == "●":
            yield f'<circle cx="{x}" cy="{y}" r="4.5" fill="{colour}"/>'
        elif symbol == "X":
            yield f'<circle cx="{x}" cy="{y}" r="9" fill="{_PAPER}" {stroke}/>'
            yield f'<path d="M{x - 9} {y}h18M{x} {y - 9}v18" {stroke}/>'
        else:
            yield f'<rect x="{x - 11}" y="{y - 11}" width="22" height="22" fill="{_BOX}" {stroke}/>'
            yield f'<text x="{x}" y="{y + 5}" text-anchor="middle" fill="{_INK}">{symbol}</text>'
