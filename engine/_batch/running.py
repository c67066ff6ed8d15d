"""A batch from start to finish: plan what is left, hand it to workers, and store what comes back."""

import math
import os
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple, Self

import attrs

from thsynth._batch import version_1
from thsynth._batch.cluster import run_on_cluster
from thsynth._batch.folder import Folder
from thsynth._batch.inputs import Item, as_paths, find_files, items_in
from thsynth._batch.jobs import Answer, Job, Recipe, packed
from thsynth._batch.processes import run_locally
from thsynth._batch.records import FORMAT_VERSION, Record, digest, latest_success, search_keys
from thsynth._batch.resuming import Circumstances
from thsynth._host.formats import choose_backend, suffix_of
from thsynth._host.reader import Source
from thsynth._jobs.files import real_path, write_whole
from thsynth._search.settings import Settings
from thsynth._values.errors import InputError

_CERTIFICATE = ".cert"
_LOST = "none"  # the circuit of a line of version 1 whose output is a drawing


class _Sent(NamedTuple):
    """What is remembered of a job while a worker has it."""

    item: Item
    input_digest: str | None = None
    fingerprint: str | None = None
    earlier: Record | None = None
    """The line whose circuit went with the job."""


class Batch:
    """Entering it locks the folder and counts the inputs. `settings.jobs` of them run at a time, each on one core."""

    def __init__(
        self,
        inputs: object,
        out: str | os.PathLike[str],
        settings: Settings,
        *,
        format: str | None = None,
        scheduler: str | None = None,
        force: bool = False,
        report: Path | None = None,
        certificates: str | os.PathLike[str] | None = None,
    ) -> None:
        self.total = self.resumed = self.uncertified = 0
        self._certificates = None if certificates is None else next(as_paths([certificates]))
        self._inputs, (self._out,), self._report = inputs, as_paths([out]), report
        self._scheduler, self._force = scheduler, force
        self._backend = choose_backend(format, measure=settings.measure)
        self._settings = attrs.evolve(settings, format=self._backend.name, certificate=certificates is not None)
        self._suffix = suffix_of(self._backend)
        self._now = Circumstances(settings, self._backend)

    def __enter__(self) -> Self:
        with self._disk_errors(), ExitStack() as stack:
            self._plan(stack)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._disk_errors():
            self._stack.close()

    @property
    def displaced_to(self) -> Path | None:
        """Where this run has put what it replaced, if there was anything."""
        return self._out / self._folder.previous if self._folder.previous else None

    def records(self) -> Iterator[Record]:
        """A line for each input. `resumed` counts those that needed no search."""
        with closing(self._records()) as records:
            for record in records:
                if self._certificates and record["status"] == "ok":
                    self._hand_out_certificate(record, self._certificates)
                yield record

    def _hand_out_certificate(self, line: Record, folder: Path) -> None:
        if content := self._certificate_of(line):
            write_whole(folder / (line["output"] + _CERTIFICATE), content)
        self.uncertified += not content

    def _certificate_of(self, line: Record) -> bytes | None:
        return self._folder.circuit(name) if (name := line.get("certificate_digest")) else None

    def _records(self) -> Generator[Record, None, None]:
        for record in self._folder.index.done():
            self.resumed += 1
            yield record
        sent: dict[int, _Sent] = {}
        unreadable: list[Record] = []

        def tasks() -> Iterator[tuple[int, Job]]:
            for key, item in self._folder.index.pending():
                if isinstance(source := item.content(), Source):
                    job, earlier = self._job(item, source)
                    sent[key] = _Sent(item, digest(source.data), self._now.input(source), earlier)
                    yield key, job
                else:
                    unreadable.append(self._store(key, _Sent(item), Answer.error(str(source))))

        recipe = Recipe.of(attrs.evolve(self._settings, jobs=1), self._backend)
        if self._scheduler is None:
            answers = run_locally(tasks(), recipe, self._settings.cores)
        else:
            answers = run_on_cluster(tasks(), recipe, self._scheduler, self._settings.jobs)
        with closing(answers), self._disk_errors():
            for key, answer in answers:
                self.resumed += answer.fields is None
                yield self._store(key, sent.pop(key), answer)
        yield from unreadable

    def _plan(self, stack: ExitStack) -> None:
        self._folder = folder = Folder(self._out, stack)
        for file in find_files(as_paths(self._inputs), self._is_ours):
            for item in items_in(file, source) if (source := folder.add_file(file)) else ():
                self._add(item)
        if not self.total:
            raise InputError("there are no inputs in what was given")
        if self._report:
            folder.reserve(self._report)
        if self._certificates:
            self._certificates.mkdir(parents=True, exist_ok=True)
        folder.open(self._suffix)

    def _is_ours(self, path: Path) -> bool:
        if self._certificates and path.suffix == _CERTIFICATE:
            return real_path(path.parent) == real_path(self._certificates)
        return self._folder.is_ours(path)

    def _add(self, item: Item) -> None:
        index, source = self._folder.index, item.content()
        # Version 1 knew an unnamed line of standard input by its number.
        numbered = index.line(item.label) if item.label.startswith("-:") else None
        if numbered and isinstance(source, Source) and self._upgraded(numbered, source):
            item = item._replace(source=item.label)
        repeat = index.sources.add_numbered(item.source)  # Lines of one file may share a name.
        item = item._replace(source=item.source + repeat, label=item.label + repeat * (item.data is not None))
        index.add_item(item, isinstance(source, Source) and self._is_done(index.line(item.source), source))
        self.total += 1

    def _is_done(self, line: Record | None, source: Source) -> bool:
        if not (line := self._holding(line, source)) or line["fingerprints"]["input"] != self._now.input(source):
            return False
        if line["status"] != "ok":
            return True
        if self._certificates and not self._certificate_of(line):
            return False
        if self._now.is_inherited(line) and line["fingerprints"]["circuit"] != _LOST:
            return False
        return line["fingerprints"]["backend"] == self._now.backend and self._folder.intact(line) is not None

    def _job(self, item: Item, source: Source) -> tuple[Job, Record | None]:
        earlier = self._holding(latest_success(self._folder.index.line(item.source)), source)
        if not earlier or self._certificates:  # A stored circuit has no steps.
            return Job(source), None
        if not (circuit := self._folder.circuit(earlier["fingerprints"]["circuit"])):
            return Job(source), None
        if self._now.is_inherited(earlier):
            is_same = earlier["input_digest"] == digest(source.data)
            return (Job(source, circuit, is_inherited=True), earlier) if is_same else (Job(source), None)
        known = earlier["fingerprints"]
        return Job(source, circuit, None if known["input"] == self._now.input(source) else known["reading"]), earlier

    def _holding(self, line: Record | None, source: Source) -> Record | None:
        """The line, as of today's format version, if its search need not be repeated."""
        if not line or self._force:
            return None
        line = self._upgraded(line, source) if line["format_version"] == 1 else line
        return line if line and self._now.search_holds(line) else None

    def _upgraded(self, line: Record, source: Source) -> Record | None:
        if not (made := version_1.made_with(line, source, self._settings)) or not (output := self._folder.intact(line)):
            return None
        circuit, (format, time_limit) = version_1.recovered(line, output), made
        line = line | self._now.settings() | {"input_digest": digest(source.data)}
        line["settings"]["time_limit"] = None if math.isinf(time_limit) else time_limit
        if circuit is not None:
            line |= {"toffoli_depth": circuit.toffoli_depth, "t_count": 7 * circuit.toffolis, "measurements": 0}
        line["fingerprints"] = {
            "input": self._now.input(source),
            "delegated": True,
            "circuit": _LOST if circuit is None else self._folder.keep_circuit(packed(circuit)),
            "backend": self._now.backend if format == self._backend.name else None,
        }
        return line

    def _store(self, key: int, sent: _Sent, answer: Answer) -> Record:
        if answer.text is not None:
            try:
                line = self._line(sent, answer)
                return self._folder.store(key, sent.item, line, answer.text, self._suffix, answer.fields is None)
            except (OSError, UnicodeError) as error:
                reason = getattr(error, "strerror", None) or error
                answer = Answer.error(f"cannot write {self._out / self._folder.index.output(key)}: {reason}")
        return self._folder.store_error(sent.item, self._line(sent, answer))

    def _line(self, sent: _Sent, answer: Answer) -> Record:
        item, is_ok = sent.item, answer.text is not None
        line: Record = {"input": item.label, "status": "ok" if is_ok else "error"}
        line |= {"output": None, "format": self._backend.name} if is_ok else {}
        line |= item.own_keys or {}
        if answer.fields is None:
            assert sent.earlier
            line |= search_keys(sent.earlier)
            known = sent.earlier["fingerprints"]
        else:
            line |= answer.fields | self._now.settings()
            known = {"delegated": answer.delegated}
        known = known | {"search": self._now.search(line, known["delegated"]), "release": self._now.release}
        known |= {"input": sent.fingerprint, "backend": self._now.backend}
        if is_ok:
            known["reading"] = answer.reading or known["reading"]
            known["circuit"] = self._folder.keep_circuit(answer.circuit)
        if answer.certificate:
            line["certificate_digest"] = self._folder.keep_circuit(answer.certificate)
        line |= {"format_version": FORMAT_VERSION, "source": item.source, "input_digest": sent.input_digest}
        return line | {"fingerprints": known if answer.is_final else None}

    @contextmanager
    def _disk_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, UnicodeError) as error:
            place, reason = getattr(error, "filename", None) or self._out, getattr(error, "strerror", None) or error
            raise InputError(f"cannot use {place}: {reason}") from error
