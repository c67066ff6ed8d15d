"""A batch folder: the circuits and results.jsonl, consistent whenever the process dies.

A line is appended before its circuit appears, so every circuit in the folder has a line. A line
whose circuit is missing or altered counts as not done. The index is rebuilt from the lines at each
start, in a temporary database, so that memory does not grow with the number of inputs.
"""

import hashlib
import json
import os
import pickle
import re
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path
from typing import Any

from thsynth._batch.inputs import Item
from thsynth._batch.jobs import Answer
from thsynth._pipeline.emitting import DRAFTS, replacing
from thsynth._values.errors import InputError

Record = dict[str, Any]

RESULTS = "results.jsonl"
FORMAT_VERSION = 1
_LOCK = ".thsynth.lock"
_LONGEST_STEM = 200  # bytes

_SCHEMA = """
CREATE TABLE lines (source TEXT PRIMARY KEY, output TEXT, record TEXT);
CREATE INDEX lines_by_output ON lines (output);
CREATE TABLE items (source TEXT UNIQUE, item BLOB, is_done INTEGER DEFAULT 0, output TEXT);
CREATE TABLE files (path TEXT PRIMARY KEY);
CREATE TABLE taken (name TEXT PRIMARY KEY);
"""


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:32]


def _key(text: object) -> str:
    """File names need not be valid Unicode, and the database takes nothing else."""
    return ascii(str(text))


def _repeats() -> Iterator[str]:
    yield ""
    yield from (f"~{number}" for number in count(2))


class Folder:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        path.mkdir(parents=True, exist_ok=True)
        self.path = path.resolve()
        self._stack = stack
        self._lock(stack)
        self._index = stack.enter_context(closing(sqlite3.connect("", check_same_thread=False)))
        self._index.executescript(_SCHEMA)
        for draft in self.path.glob(DRAFTS):
            draft.unlink()
        self._load()

    def is_ours(self, file: Path) -> bool:
        if file.parent.resolve() != self.path:
            return False
        return file.name == RESULTS or self._has("lines WHERE output", _key(file.name))

    def add_file(self, file: Path) -> str | None:
        """Mark a file as an input, which nothing may overwrite. Return its source, or None if it was given before.

        The source is the same however the path was spelled, and if the inputs and the folder move together.
        """
        resolved = file.resolve()
        if resolved == self.path / RESULTS:
            raise InputError(f"{file} cannot be an input, since the results go there. Choose another folder")
        for place in (resolved, file.parent.resolve() / file.name):  # a link and its target
            if place.parent == self.path:
                self._take(place.name)
        if not self._index.execute("INSERT OR IGNORE INTO files VALUES (?)", [_key(resolved)]).rowcount:
            return None
        return "-" if str(file) == "-" else os.path.relpath(resolved, self.path)

    def add_item(self, item: Item, fingerprint: str | None) -> None:
        # Lines of one file may share a name.
        suffix = next(each for each in _repeats() if not self._has("items WHERE source", _key(item.source + each)))
        if item.data is not None:
            item = item._replace(label=item.label + suffix)
        item = item._replace(source=item.source + suffix)
        source = _key(item.source)
        found = self._index.execute("SELECT record FROM lines WHERE source = ?", [source]).fetchone()
        is_done = bool(found and fingerprint) and self._holds(json.loads(found[0]), fingerprint)
        self._index.execute("INSERT INTO items VALUES (?, ?, ?, NULL)", [source, pickle.dumps(item), is_done])

    def prepare(self, suffix: str) -> tuple[int, int]:
        """Drop what is outdated, and name the outputs to come. Return the numbers of all and of done inputs."""
        outdated = "lines WHERE source IN (SELECT source FROM items WHERE NOT is_done)"
        for (text,) in self._index.execute(f"SELECT record FROM {outdated}"):
            output = json.loads(text).get("output")
            if output and not self._has("taken WHERE name", _key(output.casefold())):
                (self.path / output).unlink(missing_ok=True)
        self._index.execute(f"DELETE FROM {outdated}")
        self._take(RESULTS)
        with replacing(self.path / RESULTS) as file:
            for (text,) in self._index.execute("SELECT record FROM lines ORDER BY rowid"):
                file.write(text + "\n")
                self._take(json.loads(text).get("output", RESULTS))
        self._results = self._stack.enter_context((self.path / RESULTS).open("ab"))
        for key, item in self.pending():
            output = json.dumps(self._free_name(item.name, suffix))
            self._index.execute("UPDATE items SET output = ? WHERE rowid = ?", [output, key])
        total, done = self._index.execute("SELECT count(*), total(is_done) FROM items").fetchone()
        return total, int(done)

    def done(self) -> Iterator[Record]:
        query = "SELECT record FROM items JOIN lines USING (source) WHERE is_done ORDER BY items.rowid"
        return (json.loads(text) for (text,) in self._index.execute(query))

    def pending(self) -> Iterator[tuple[int, Item]]:
        query = "SELECT rowid, item FROM items WHERE NOT is_done ORDER BY rowid"
        return ((key, pickle.loads(item)) for key, item in self._index.execute(query))

    def store(self, key: int, answer: Answer, fingerprint: str | None) -> Record:
        pickled, output = self._index.execute("SELECT item, output FROM items WHERE rowid = ?", [key]).fetchone()
        item, output = pickle.loads(pickled), json.loads(output)
        record: Record = {"input": item.label, "status": "error" if answer.text is None else "ok"}
        if answer.text is not None:
            record |= {"output": output, "output_digest": digest(answer.text.encode())}
        record |= answer.fields
        record |= {"format_version": FORMAT_VERSION, "source": item.source, "fingerprint": fingerprint}
        self._results.write(json.dumps(record).encode() + b"\n")
        self._results.flush()
        if answer.text is not None:
            with replacing(self.path / output) as file:
                file.write(answer.text)
        return record

    def _lock(self, stack: ExitStack) -> None:
        """SQLite's lock works on every system, and ends with the process."""
        lock = stack.enter_context(closing(sqlite3.connect(self.path / _LOCK, timeout=1, check_same_thread=False)))
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            raise InputError(f"another batch is writing to {self.path} ({error})") from None

    def _load(self) -> None:
        results = self.path / RESULTS
        if not results.exists():
            return
        with results.open("rb") as file:
            for number, line in enumerate(file, 1):
                if (record := _parse(line)) is not None:
                    row = [_key(record["source"]), _key(record.get("output")), json.dumps(record)]
                    self._index.execute("INSERT OR REPLACE INTO lines VALUES (?, ?, ?)", row)
                elif line.strip() and (line.endswith(b"\n") or not b'{"input": '.startswith(line[:10])):
                    raise InputError(
                        f"{results}: line {number} is not from a batch of this release, so the file is left alone. "
                        "Move it, or choose another folder"
                    )

    def _holds(self, record: Record, fingerprint: str | None) -> bool:
        if record.get("fingerprint") != fingerprint:
            return False
        if "output" not in record:
            return True
        circuit = self.path / record["output"]
        return circuit.is_file() and digest(circuit.read_bytes()) == record.get("output_digest")

    def _free_name(self, name: str, suffix: str) -> str:
        stem = re.sub(r'^\.|[\x00-\x1f\x7f/\\:*?"<>|]', "_", name)
        stem = stem.encode(errors="replace")[:_LONGEST_STEM].decode(errors="ignore")
        names = (stem + repeat + suffix for repeat in _repeats())
        return next(filter(self._take, names))

    def _take(self, name: str) -> bool:
        """Some file systems ignore case."""
        return self._index.execute("INSERT OR IGNORE INTO taken VALUES (?)", [_key(name.casefold())]).rowcount > 0

    def _has(self, where: str, value: str) -> bool:
        return self._index.execute(f"SELECT 1 FROM {where} = ?", [value]).fetchone() is not None


def _parse(line: bytes) -> Record | None:
    try:
        record: Record = json.loads(line)
        output = record.get("output", RESULTS)
        is_ours = record["format_version"] == FORMAT_VERSION and "source" in record and Path(output).name == output
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
    return record if is_ours else None
