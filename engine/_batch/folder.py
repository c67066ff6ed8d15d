"""A batch folder: the circuits and results.jsonl. Nothing in it is ever destroyed, whenever the process dies.

A result is stored in four steps: its draft is written, what it displaces moves under previous/, its line is appended,
and the draft takes its name. So every circuit has a line, and a line whose circuit is missing counts as not done.
An input's latest line is the one that counts, and the others are dropped when a run starts or ends.
"""

import json
import os
import sqlite3
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from itertools import count
from pathlib import Path

from thsynth._batch.index import Index
from thsynth._batch.inputs import Item
from thsynth._batch.records import RESULTS, Record, digest, files_of, latest_success, read_records
from thsynth._jobs.files import DRAFTS, real_path, replacing
from thsynth._values.errors import InputError

PREVIOUS = "previous"
_CIRCUITS = ".thsynth.circuits"  # each named by its digest, so that another format needs no search
_LOCK = ".thsynth.lock"


class Folder:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        try:
            path.mkdir(parents=True, exist_ok=True)
        except FileExistsError:
            path.stat()  # A link that leads nowhere has a reason of its own.
            raise InputError(f"cannot use {path}: it is no folder") from None
        self.path = real_path(path)
        self.previous: str | None = None
        """This run's folder under previous/, once it has displaced something. It is a batch folder too."""
        self._stack = stack
        self._lock()
        self.index = stack.enter_context(closing(Index()))
        for draft in self.path.glob(DRAFTS):
            draft.unlink()
        with suppress(FileNotFoundError):
            for record in read_records(self.path / RESULTS):
                self.index.set_line(record)

    def is_ours(self, path: Path) -> bool:
        """Whether a file or folder that was found among the inputs is this batch's own work."""
        if path.is_dir():
            place = real_path(path)
            return place == self.path or (place.parent == self.path / PREVIOUS and (place / RESULTS).exists())
        return (path.name == RESULTS or path.name in self.index.outputs) and real_path(path.parent) == self.path

    def add_file(self, file: Path) -> str | None:
        """Mark a file as an input, which stays where it is. Return its source, or None if it was given before.

        The source is the same however the path was spelled, and if the inputs and the folder move together.
        """
        resolved = real_path(file)
        if resolved == self.path / RESULTS:
            raise InputError(f"{file} cannot be an input, since the results go there. Choose another folder")
        self._protect(file)
        if not self.index.input_files.add(resolved):
            return None
        try:
            return "-" if str(file) == "-" else os.path.relpath(resolved, self.path)
        except ValueError:  # On Windows there is no relative path to another drive.
            return str(resolved)

    def reserve(self, file: Path) -> None:
        """Make sure that writing a file after the run destroys nothing."""
        place = real_path(file)
        if place in self.index.input_files:
            raise InputError(f"{file} is an input, so it would be overwritten. Choose another name")
        is_beside = place.parent == self.path and (place.name in (RESULTS, _LOCK) or place.name in self.index.outputs)
        if is_beside or any(place.is_relative_to(self.path / name) for name in (PREVIOUS, _CIRCUITS)):
            raise InputError(f"{file} is one of the batch's own files, so it would be overwritten. Choose another name")
        self._protect(file)

    def open(self, suffix: str) -> None:
        """Name the outputs to come, in the order of the inputs, and get ready for lines."""
        self.index.taken.add(RESULTS)
        for key, item in self.index.pending():
            own = [name for name in files_of(self.index.line(item.source)) if name not in self.index.untouchable]
            same = [name for name in own if name.endswith(suffix)]
            stem = Path(own[-1]).stem if own else item.name
            self.index.set_output(key, same[-1] if same else self.index.take_name(stem, suffix))
        self._rewrite_lines()
        self._stack.callback(self._drop_old_lines)
        self._results = self._stack.enter_context((self.path / RESULTS).open("ab"))

    def intact(self, record: Record) -> bytes | None:
        """The content of a line's output, unless it is gone or altered."""
        return _read_if_intact(self.path / record["output"], record.get("output_digest"))

    def circuit(self, name: str) -> bytes | None:
        return _read_if_intact(self.path / _CIRCUITS / name, name)

    def keep_circuit(self, circuit: bytes) -> str:
        if self.circuit(name := digest(circuit)) is None:
            (self.path / _CIRCUITS).mkdir(exist_ok=True)
            (self.path / _CIRCUITS / name).write_bytes(circuit)  # A torn one fails its digest.
        return name

    def store(self, key: int, item: Item, record: Record, text: str, suffix: str, is_same_circuit: bool) -> Record:
        """Write a result, and return its line. The same circuit in other formats stays beside it."""
        content, earlier = text.encode(), latest_success(self.index.line(item.source))
        own, name = files_of(earlier), self.index.output(key)
        while name not in own and not self._can_take(name, content):
            name = self.index.take_name(item.name, suffix)
        staying = {other: own[other] for other in own if other != name and is_same_circuit}
        record |= {"output": name, "output_digest": digest(content)} | ({"other_outputs": staying} if staying else {})
        with replacing(self.path / name) as draft:
            draft.write(content)
            if earlier and not (is_same_circuit and self._can_take(name, content)):
                draft.flush()
                os.fsync(draft.fileno())
                record["previous"] = self._displace(earlier, own.keys() - staying.keys())
            self._append(record)
        return record

    def store_error(self, item: Item, record: Record) -> Record:
        """An earlier circuit stays, unless it is for a content that the input no longer has."""
        if earlier := latest_success(self.index.line(item.source)):
            if record["fingerprints"] and earlier.get("input_digest") not in (None, record["input_digest"]):
                record["previous"] = self._displace(earlier, files_of(earlier))
            else:
                record["earlier"] = earlier
        self._append(record)
        return record

    def _can_take(self, name: str, content: bytes) -> bool:
        place = self.path / name
        return not os.path.lexists(place) or (
            not place.is_symlink() and _read_if_intact(place, digest(content)) == content
        )

    def _displace(self, record: Record, names: Iterable[str]) -> str:
        if not self.previous:
            free = next(name for n in count(1) if not os.path.lexists(self.path / (name := f"{PREVIOUS}/{n}")))
            (self.path / free).mkdir(parents=True)
            self.previous = free
        with (self.path / self.previous / RESULTS).open("ab") as lines:
            lines.write(_encoded(record))
        for name in names:
            if name not in self.index.untouchable and os.path.lexists(self.path / name):
                (self.path / name).rename(self.path / self.previous / name)
        return self.previous

    def _append(self, record: Record) -> None:
        self._results.write(_encoded(record))
        self._results.flush()
        self.index.set_line(record)

    def _rewrite_lines(self) -> None:
        with replacing(self.path / RESULTS) as file:
            file.writelines(f"{line}\n".encode() for line in self.index.lines())
            file.flush()
            os.fsync(file.fileno())

    def _drop_old_lines(self) -> None:
        with suppress(OSError):  # The next run does it.
            self._rewrite_lines()

    def _protect(self, file: Path) -> None:
        for place in (real_path(file), real_path(file.parent) / file.name):  # a link's target, and the link
            if place.parent == self.path:
                self.index.untouchable.add(place.name)
                self.index.taken.add(place.name)

    def _lock(self) -> None:
        """SQLite's lock works on every system, and ends with the process."""
        (self.path / _LOCK).touch()  # so that a folder which cannot be written gives the system's own reason
        lock = sqlite3.connect(self.path / _LOCK, timeout=1, check_same_thread=False)
        self._stack.callback(lock.close)
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            raise InputError(f"another batch is writing to {self.path} ({error})") from None


def _encoded(record: Record) -> bytes:
    return json.dumps(record).encode() + b"\n"


def _read_if_intact(path: Path, expected: str | None) -> bytes | None:
    with suppress(OSError):
        if path.is_file() and digest(content := path.read_bytes()) == expected:
            return content
    return None
