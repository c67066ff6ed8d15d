"""The text of gates, from a template for each kind. It takes no Python step for each gate."""

import string
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from thsynth import Circuit, Gate, InputError

MEASURE = Gate.NAMES.index("measure")

_ROWS_AT_ONCE = 2**14  # so that the work stays in the cache


def measured_wires(circuit: Circuit) -> list[int]:
    wires: list[int] = np.unique(circuit.operands[circuit.codes == MEASURE, 0]).tolist()
    return wires


def by_code(templates: Mapping[str, str], circuit: Circuit, format: str) -> dict[int, str]:
    """The templates of the gates that the circuit has."""
    for name in circuit.counts().keys() - templates.keys():
        raise unknown(name, format)
    return {Gate.NAMES.index(name): templates[name] for name in circuit.counts()}


def unknown(gate: str, format: str) -> InputError:
    return InputError(f"the format {format} cannot hold the gate {gate}")


def render(
    templates: Mapping[int, str], kinds: NDArray[np.uint8], rows: NDArray[np.int32], **tables: Sequence[object]
) -> Iterator[str]:
    """The text of the rows, in parts. In a template, `{q[1]}` is the entry of the table q for column 1 of the row."""
    is_used = np.zeros(rows.max(initial=0) + 2, bool)
    is_used[rows] = True
    used, rank = np.flatnonzero(is_used[:-1]).tolist(), np.cumsum(is_used, dtype=np.int32) - 1
    strings = [str(table[number]) if number < len(table) else "" for table in tables.values() for number in used]
    offsets = {name: place * len(used) for place, name in enumerate(tables)}

    # A template is a run of pieces. Each is a place in `strings`, to which a column adds its rank. Column 0 adds 0.
    firsts, lengths = np.zeros(256, np.intp), np.zeros(256, np.intp)
    pieces: list[tuple[int, int]] = []
    for kind, template in templates.items():
        firsts[kind] = len(pieces)
        for text, field, _, _ in string.Formatter().parse(template):
            pieces.append((len(strings), 0))
            strings.append(text)
            if field:
                pieces.append((offsets[field[:-3]], 1 + int(field[-2])))
        lengths[kind] = len(pieces) - firsts[kind]
    (places, columns), pool = np.array(pieces, np.intp).reshape(-1, 2).T.copy(), np.array(strings, object)

    for start in range(0, len(kinds), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        ranks, counts = np.pad(rank.take(rows[part]), ((0, 0), (1, 0))), lengths.take(kinds[part])
        ends = np.cumsum(counts)
        piece = np.repeat(firsts.take(kinds[part]) + counts - ends, counts) + np.arange(ends[-1])
        cell = np.repeat(np.arange(0, ranks.size, ranks.shape[1]), counts) + columns.take(piece)
        yield "".join(pool.take(places.take(piece) + ranks.take(cell)).tolist())
