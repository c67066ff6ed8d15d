"""BLIF: one flat model, in which each `.names` is a sum of products."""

import functools
from collections.abc import Iterator, Sequence

from thsynth import InputError, Reading, Source
from thsynth.plugins.readers._functions.named import Netlist
from thsynth.plugins.readers._lines import at_line, filled_lines, quoted
from thsynth.toolkit.graph import NetworkBuilder

_FLATTEN = "Flatten it to .names first, as with `read_blif; strash; write_blif` in ABC"
_REFUSED = {
    **dict.fromkeys((".latch", ".mlatch"), "a latch holds state, and only combinational logic is a function"),
    ".subckt": f"it uses another model or a cell. {_FLATTEN}",
    ".gate": f"it uses a cell of a library. {_FLATTEN}",
    ".exdc": "external don't-cares are not taken. Delete that part to get the function as it is written",
}
_LABELS = (".cname", ".attr", ".param")  # which Yosys may add to a gate
_PARITIES = {frozenset(("01", "10")): 0, frozenset(("00", "11")): 1}

_Row = tuple[str, str]


def parse(source: Source) -> Reading:
    netlist, rows, width, has_ended = Netlist(), None, 0, False
    for index, (number, (key, *words)) in enumerate(_statements(source)):
        with at_line(number):
            if has_ended or (key == ".model" and index):
                raise InputError(f"the file goes on after its first model. {_FLATTEN}")
            if not key.startswith("."):
                if rows is None:
                    raise InputError(f"cannot read {quoted(key)}; a row of a cover belongs under a .names line")
                rows.append(_row([key, *words], width, rows))
                continue
            rows = None
            if key == ".names" and words:
                rows, width = list[_Row](), len(words) - 1
                netlist.add_gate(number, words[-1], words[:-1], functools.partial(_cover, rows))
            elif key in (".inputs", ".outputs"):
                (netlist.add_inputs if key == ".inputs" else netlist.add_outputs)(number, words)
            elif key not in (".model", ".end", *_LABELS):
                reason = _REFUSED.get(key, "it is no statement of a flat model")
                raise InputError(f"cannot take {quoted(key)}: {reason}")
            has_ended = key == ".end"
    return netlist.reading("a BLIF netlist", source)


def _statements(source: Source) -> Iterator[tuple[int, list[str]]]:
    """The words of each line, and of those that a backslash joins to it."""
    first, words = 0, list[str]()
    for number, line in filled_lines(source.plain_text, source.poll, comment="#"):
        first, words = first or number, words + line.removesuffix("\\").split()
        if not line.endswith("\\"):
            yield first, words
            first, words = 0, []
    if first:
        raise InputError(f"line {first}: the file ends after a backslash")


def _row(words: list[str], width: int, earlier: list[_Row]) -> _Row:
    cube, value = "".join(words[:-1]), words[-1]
    if len(cube) != width or cube.strip("01-") or value not in ("0", "1"):
        raise InputError(f"cannot read {quoted(' '.join(words))}; a row has {width} of 0, 1 and -, and then 0 or 1")
    if earlier and earlier[0][1] != value:
        raise InputError("a cover lists the rows that give 1 or those that give 0, and this one has both")
    return cube, value


def _cover(rows: list[_Row], builder: NetworkBuilder, fanins: Sequence[int]) -> int:
    cubes, negated = [cube for cube, _ in rows], bool(rows) and rows[0][1] == "0"
    if (parity := _PARITIES.get(frozenset(cubes))) is not None:
        return builder.parity(fanins) ^ parity ^ negated
    factors = (
        (fanin ^ (sign == "0") for fanin, sign in zip(fanins, cube, strict=True) if sign != "-") for cube in cubes
    )
    return builder.any_of(map(builder.all_of, factors)) ^ negated
