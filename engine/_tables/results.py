"""The figures of many inputs under several methods, before any choice of columns or format."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import attrs

from thsynth._batch.records import RESULTS, Record, read_records
from thsynth._host.registry import INPUT
from thsynth._jobs.comparison import Comparison
from thsynth._values.errors import InputError

Figures = Mapping[str, Any]
"""Keys as in a line of a batch's results, with `gates` as one number."""


class Row(NamedTuple):
    name: str
    cells: dict[int, Figures]
    """By the number of the group. One that never saw this input is absent."""

    def solved(self, group: int) -> Figures | None:
        cell = self.cells.get(group)
        return cell if cell and cell["status"] == "ok" else None

    def fact(self, key: str) -> Any:
        """Something that is true of the input, whichever group found it."""
        found = (cell.get(key) for group, cell in self.cells.items() if self.solved(group))
        return next((value for value in found if value is not None), None)


class Results(NamedTuple):
    groups: list[str]
    rows: list[Row]
    notes: list[str]


def from_folders(folders: Sequence[str]) -> Results:
    """Inputs are matched by where they lie, or else by how they were given, as on another machine."""
    rows: list[tuple[Record, dict[int, Figures]]] = []
    known: dict[tuple[str, str], dict[int, Figures]] = {}
    groups, notes = [], []
    short = [Path(os.path.normpath(Path(folder).absolute())).name for folder in folders]
    for group, (folder, name) in enumerate(zip(folders, _distinct(short, folders), strict=True)):
        path, records = _load(Path(folder))
        for record in sorted(records, key=lambda record: _natural(record["input"])):
            place = record["source"] if record["source"].startswith("-") else path / record["source"]
            keys = ("place", os.path.normpath(place)), ("label", record["input"])
            cells = next((known[key] for key in keys if key in known and group not in known[key]), None)
            if cells is None:
                rows.append((record, cells := {}))
            known |= dict.fromkeys(keys, cells)
            cells[group] = _figures(record)
        measures = any(record.get("settings", {}).get("measure") for record in records)
        groups.append(f"{name} (with measurement)" if measures else name)
    names = _distinct([_name(record) for record, _ in rows], [record["input"] for record, _ in rows])
    for name, (_, cells) in zip(names, rows, strict=True):
        if len({cell.get("input_digest") for cell in cells.values()} - {None}) > 1:
            notes.append(f"{name} did not have the same content in all the batches")
    return Results(groups, [Row(name, cells) for name, (_, cells) in zip(names, rows, strict=True)], notes)


def from_comparisons(compared: Mapping[str, tuple[Figures, Sequence[Comparison]]], keep_idle: bool) -> Results:
    """From each input's own figures and its rows, which are none if it could not be read."""
    runs = [row for _, rows in compared.values() for row in rows if row.strategy != INPUT]
    active = {row.strategy for row in runs if keep_idle or row.status != "declined"}
    groups = [name for name in dict.fromkeys(row.strategy for row in runs) if name in active]
    names = _distinct([PurePath(path).stem for path in compared], list(compared))
    table = []
    for name, (facts, rows) in zip(names, compared.values(), strict=True):
        found = {row.strategy: {**facts, **attrs.asdict(row)} for row in rows}
        table.append(Row(name, dict(enumerate(found.get(group, {"status": "error"}) for group in groups))))
    idle = ", ".join(sorted({row.strategy for row in runs} - active))
    return Results(groups, table, [f"left out, as they declined every input: {idle}"] * bool(idle))


def _distinct(short: Sequence[str], long: Sequence[str]) -> list[str]:
    """Each short name, or the long one where it is not the only one."""
    uses = Counter(short)
    return [name if uses[name] == 1 else other for name, other in zip(short, long, strict=True)]


def _load(given: Path) -> tuple[Path, list[Record]]:
    try:
        file = given if given.is_file() else given / RESULTS
        records = {record["source"]: record for record in read_records(file)}  # The latest line of an input counts.
    except OSError as error:
        raise InputError(
            f"cannot read {error.filename}: {error.strerror}. Name a folder that `thsynth batch --out` wrote"
        ) from error
    if not records:
        raise InputError(f"{file} has no results yet")
    return file.resolve().parent, list(records.values())


def _figures(record: Record) -> Figures:
    gates = record.get("gates")
    return {**record.get("settings", {}), **record, "gates": sum(gates.values()) if isinstance(gates, dict) else None}


def _name(record: Record) -> str:
    if isinstance(name := record.get("name"), str | int) and name != "":
        return str(name)
    label: str = record["input"]
    if found := re.fullmatch(r"(?is)(-|.*?\.(?:jsonl|ndjson))(?:#(.+)|(:\d+))", label):
        return found[2] or PurePath(found[1]).stem + found[3]
    return PurePath(label).stem


def _natural(label: str) -> list[tuple[str, int, str]]:
    """Lines arrive as workers finish. This order is fixed, and has adder-2 before adder-10."""
    return [(text, len(digits), digits) for text, digits in re.findall(r"(\D*)(\d*)", label)]
