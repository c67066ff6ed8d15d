"""The formats that people read: a wire diagram in text, and one in SVG."""

import shutil
from collections.abc import Iterator
from typing import NamedTuple

from thsynth import Circuit, Gate, LimitError
from thsynth.plugins.backends._lines import check_gates
from thsynth.plugins.backends._names import Naming, Registers, labels, printable

_WIDE = 32  # wires, past which a fold shows only those that it uses
_MOST_WIDE_GATES = 100_000

_CELL = 32  # pixels
_SVG_COLUMNS = 26
_INK, _PAPER, _BOX, _TOFFOLI = "#222", "#fff", "#fdf3d0", "#1558b0"

# A symbol for each wire of a gate. "?" marks the wire whose outcome a correction waits for.
_SYMBOLS = {"x": "X", "cx": "●X", "ccx": "●●X", "h": "H", "k": "KK", "measure": "M"}
_SYMBOLS |= {"if_x": "?X", "if_z": "?Z", "if_cx": "?●X", "if_cz": "?●●"}


class _Fold(NamedTuple):
    """As many columns of gates as fit on a line."""

    rows: dict[int, int]
    """For each wire that is shown, its place from the top."""
    columns: list[list[Gate]]

    def marks(self, gate: Gate) -> dict[int, str]:
        """The symbols by row. A correction may act on its own measured wire, which then has two."""
        marks: dict[int, str] = {}
        for wire, symbol in zip(gate.wires, _SYMBOLS[gate.name], strict=True):
            marks[self.rows[wire]] = marks.get(self.rows[wire], "") + symbol
        return marks


def _wire_names(circuit: Circuit, registers: Registers) -> list[str]:
    return labels(circuit, [(printable(name), wires) for name, wires in registers])


def _folds(circuit: Circuit, length: int) -> list[_Fold]:
    """The gates in columns, as early as they fit without crossing, cut into lines of `length` columns."""
    is_wide = circuit.width > _WIDE
    if is_wide and len(circuit) > _MOST_WIDE_GATES:
        raise LimitError(
            f"{len(circuit):,} gates on {circuit.width:,} wires are past the limit of {_MOST_WIDE_GATES:,} gates "
            "for a drawing. Choose another format"
        )
    check_gates(_SYMBOLS, circuit, "of a drawing")
    columns: list[list[Gate]] = []
    filled = [0] * circuit.width
    for gate in circuit:
        top, bottom = min(gate.wires), max(gate.wires) + 1
        place = max(filled[top:bottom])
        if place == len(columns):
            columns.append([])
        columns[place].append(gate)
        filled[top:bottom] = [place + 1] * (bottom - top)
    folds = []
    for start in range(0, max(1, len(columns)), length):
        part = columns[start : start + length]
        used = {wire for column in part for gate in column for wire in gate.wires} if is_wide else None
        folds.append(_Fold({wire: row for row, wire in enumerate(sorted(used or range(circuit.width)))}, part))
    return folds


class Text(Naming):
    name = "text"
    suffixes = (".txt",)
    measurement = True

    def _text(self, circuit: Circuit, registers: Registers) -> str:
        names = _wire_names(circuit, registers)
        indent = max(map(len, names)) + 1
        folds = _folds(circuit, max(1, (shutil.get_terminal_size().columns - indent - 2) // 3))
        blocks = []
        for fold in folds:
            starts, more = [names[wire].ljust(indent) for wire in fold.rows], "" if fold is folds[-1] else "»"
            lines = (
                " " * indent + cells if line % 2 else starts[line // 2] + cells + more
                for line, cells in enumerate(_text_lines(fold))
            )
            blocks.append("".join(line.rstrip() + "\n" for line in lines))
        return "\n".join(blocks)


def _text_lines(fold: _Fold) -> Iterator[str]:
    """A line for each wire, and one between each two."""
    lines = [["─ "[line % 2]] * (3 * len(fold.columns) + 1) for line in range(2 * len(fold.rows) - 1)]
    for place, column in enumerate(fold.columns):
        for gate in column:
            marks, links = fold.marks(gate), "┼│" if gate.kind.unitary else "╫║"
            for line in range(2 * min(marks), 2 * max(marks)):
                lines[line][3 * place + 1] = links[line % 2]
            for row, symbols in marks.items():
                lines[2 * row][3 * place + 2 - len(symbols) : 3 * place + 2] = symbols
    return map("".join, lines)


class Svg(Naming):
    name = "svg"
    suffixes = (".svg",)
    measurement = True

    def _text(self, circuit: Circuit, registers: Registers) -> str:
        import html  # loaded late, for a quick start

        names, folds = _wire_names(circuit, registers), _folds(circuit, _SVG_COLUMNS)
        margin = 13 + 9 * max(7, *map(len, names))
        width = margin + _CELL * (len(folds[0].columns) + 1)
        height = _CELL * sum(len(fold.rows) + 1 for fold in folds)
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="monospace" font-size="14" role="img">',
            f"<title>Gates: {len(circuit):,}. Toffolis: {circuit.toffolis:,}.</title>",
            f'<rect width="{width}" height="{height}" fill="{_PAPER}"/>',
        ]
        top = _CELL
        for fold in folds:
            parts.append(f'<g transform="translate({margin} {top})">')
            for wire, row in fold.rows.items():
                y, dashes = row * _CELL, ' stroke-dasharray="4 2"' * (wire >= circuit.qubits)
                name = html.escape(names[wire])
                parts.append(f'<text x="-8" y="{y + 5}" text-anchor="end" fill="{_INK}">{name}</text>')
                parts.append(f'<path d="M0 {y}h{_CELL * len(fold.columns) + _CELL // 2}" stroke="{_INK}"{dashes}/>')
            for place, column in enumerate(fold.columns):
                parts += (shape for gate in column for shape in _shapes(gate, fold, place * _CELL + 3 * _CELL // 4))
            parts.append("</g>")
            top += _CELL * (len(fold.rows) + 1)
        return "\n".join([*parts, "</svg>", ""])


def _shapes(gate: Gate, fold: _Fold, x: int) -> Iterator[str]:
    marks, colour = fold.marks(gate), _TOFFOLI if gate.name == "ccx" else _INK
    stroke = f'stroke="{colour}" stroke-width="1.5"'
    dots = "" if gate.kind.unitary else ' stroke-dasharray="2 2"'
    yield f'<path d="M{x} {min(marks) * _CELL}V{max(marks) * _CELL}" {stroke}{dots}/>'
    for row, symbols in marks.items():
        y = row * _CELL
        for symbol in symbols:
            if symbol == "?":
                corners = f"{x - 14},{y} {x},{y - 14} {x + 14},{y} {x},{y + 14}"
                yield f'<polygon points="{corners}" fill="{_BOX}" {stroke}/>'
            elif symbol == "●":
                yield f'<circle cx="{x}" cy="{y}" r="4.5" fill="{colour}"/>'
            elif symbol == "X":
                yield f'<circle cx="{x}" cy="{y}" r="9" fill="{_PAPER}" {stroke}/>'
                yield f'<path d="M{x - 9} {y}h18M{x} {y - 9}v18" {stroke}/>'
            else:
                if "?" not in symbols:
                    yield f'<rect x="{x - 11}" y="{y - 11}" width="22" height="22" fill="{_BOX}" {stroke}/>'
                yield f'<text x="{x}" y="{y + 5}" text-anchor="middle" fill="{_INK}">{symbol}</text>'
