"""The text of gates, from a template for each kind. It takes no Python step for each gate."""

import string
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thsynth import Circuit, Gate, InputError

MEASURE = Gate.NAMES.index("measure")

_ROWS_AT_ONCE = 2**14  # so that the work stays in the cache
_USES_TO_JOIN = 200  # rows for each wire


class _Piece(NamedTuple):
    before: str
    table: str = ""
    column: int = 0
    after: str = ""


def measured_wires(circuit: Circuit) -> list[int]:
    return sorted(set(circuit.operands[circuit.codes == MEASURE, 0].tolist()))


def by_code(templates: Mapping[str, str], circuit: Circuit, format: str) -> dict[int, str]:
    """The templates of the gates that the circuit has."""
    check_gates(templates, circuit, format)
    return {Gate.NAMES.index(name): templates[name] for name in circuit.counts()}


def check_gates(known: Iterable[str], circuit: Circuit, format: str) -> None:
    if unknown := circuit.counts().keys() - known:
        raise InputError(f"the format {format} cannot hold the gate {min(unknown)}")


def render(
    templates: Mapping[int, str], kinds: NDArray[np.uint8], rows: NDArray[np.int32], **tables: Sequence[object]
) -> Iterator[str]:
    """The text of the rows, in parts. In a template, `{q[1]}` is the entry of the table q for column 1 of the row."""
    is_used = np.zeros(rows.max(initial=0) + 2, bool)
    is_used[rows] = True
    used, rank = np.flatnonzero(is_used[:-1]).tolist(), np.cumsum(is_used, dtype=np.int32) - 1
    entries = {name: [str(table[each]) for each in used if each < len(table)] for name, table in tables.items()}

    # A template is a run of pieces. Each is a place in `strings`, to which a column adds its rank. Column 0 adds 0.
    strings: list[str] = []
    offsets: dict[tuple[str, str, str], int] = {}
    pieces: list[tuple[int, int]] = []
    firsts, lengths = np.zeros(256, np.intp), np.zeros(256, np.intp)
    for kind, template in templates.items():
        firsts[kind] = len(pieces)
        for before, name, column, after in _pieces(template, joined=len(used) * _USES_TO_JOIN < len(kinds)):
            if (before, name, after) not in offsets:
                offsets[before, name, after] = len(strings)
                strings += [before + entry + after for entry in entries.get(name, [""])]
            pieces.append((offsets[before, name, after], column))
        lengths[kind] = len(pieces) - firsts[kind]
    (places, columns), pool = np.array(pieces, np.intp).reshape(-1, 2).T.copy(), np.array(strings, object)

    for start in range(0, len(kinds), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        ranks, counts = np.pad(rank.take(rows[part]), ((0, 0), (1, 0))), lengths.take(kinds[part])
        ends = np.cumsum(counts)
        piece = np.repeat(firsts.take(kinds[part]) + counts - ends, counts) + np.arange(ends[-1])
        cell = np.repeat(np.arange(0, ranks.size, ranks.shape[1]), counts) + columns.take(piece)
        yield "".join(pool.take(places.take(piece) + ranks.take(cell)).tolist())


def _pieces(template: str, joined: bool) -> list[_Piece]:
    """Joining the text to the fields halves the pieces, but takes a copy of a table for each text."""
    pieces: list[_Piece] = []
    for text, field, _, _ in string.Formatter().parse(template):
        if joined and pieces:
            pieces[-1], text = pieces[-1]._replace(after=pieces[-1].after + text), ""
        elif not (joined and field):
            pieces, text = [*pieces, _Piece(text)], ""
        if field:
            pieces.append(_Piece(text, field[:-3], 1 + int(field[-2])))
    return pieces
