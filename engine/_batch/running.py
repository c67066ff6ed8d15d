"""A batch from start to finish: plan what is left, hand it to workers, and store what comes back."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Self

import attrs

from thsynth._batch.cluster import run_on_cluster
from thsynth._batch.folder import Folder, Record, digest
from thsynth._batch.inputs import Item, content, find_files, items_in
from thsynth._batch.jobs import Answer, Recipe
from thsynth._batch.processes import cores, run_locally
from thsynth._host.reader import Source
from thsynth._host.registry import registry
from thsynth._pipeline.emitting import choose_backend
from thsynth._pipeline.settings import Settings
from thsynth._values.errors import InputError
from thsynth._values.integers import as_index


class Batch:
    """Entering it locks the folder and counts the inputs: `total`, of which `resumed` are already done."""

    def __init__(
        self,
        paths: Iterable[str | os.PathLike[str]],
        out: str | os.PathLike[str],
        settings: Settings,
        format: str | None,
        jobs: int | None,
        scheduler: str | None,
    ) -> None:
        if jobs is not None and as_index(jobs, "jobs") < 1:
            raise InputError(f"jobs is {jobs}; it must be 1 or more")
        backend = choose_backend(format)
        self.total = self.resumed = 0
        self._paths, self._out, self._jobs, self._scheduler = paths, Path(out), jobs, scheduler
        self._suffix = next(iter(backend.component.suffixes), f".{backend.name}")
        self._recipe = Recipe.of(settings, backend.name)
        self._circumstances = _circumstances(settings, backend.name)
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        try:
            self._plan()
        except BaseException:
            self._stack.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _plan(self) -> None:
        with self._disk_errors():
            self._folder = folder = Folder(self._out, self._stack)
            for file in find_files(self._paths, folder.path, folder.is_ours):
                for item in items_in(file, source) if (source := folder.add_file(file)) else ():
                    folder.add_item(item, self._fingerprint(_try_content(item)))
            self.total, self.resumed = folder.prepare(self._suffix)
            if not self.total:
                raise InputError("there are no inputs in what was given")

    def records(self) -> Iterator[Record]:
        yield from self._folder.done()
        fingerprints: dict[int, str | None] = {}
        unreadable: list[Record] = []

        def tasks() -> Iterator[tuple[int, Source]]:
            for key, item in self._folder.pending():
                source = _try_content(item)
                if isinstance(source, Source):
                    fingerprints[key] = self._fingerprint(source)
                    yield key, source
                else:
                    unreadable.append(self._folder.store(key, Answer.error(str(source)), None))

        if self._scheduler is None:
            answers = run_locally(tasks(), self._recipe, self._jobs or cores())
        else:
            answers = run_on_cluster(tasks(), self._recipe, self._scheduler, self._jobs)
        with closing(answers), self._disk_errors():
            for key, answer in answers:
                fingerprint = fingerprints.pop(key)
                yield self._folder.store(key, answer, fingerprint if answer.is_final else None)
        yield from unreadable

    def _fingerprint(self, source: Source | InputError) -> str | None:
        return digest(self._circumstances, source.data) if isinstance(source, Source) else None

    @contextmanager
    def _disk_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot use {error.filename or self._out}: {error.strerror or error}") from error


def _try_content(item: Item) -> Source | InputError:
    try:
        return content(item)
    except InputError as error:
        return error


def _circumstances(settings: Settings, format: str) -> bytes:
    """Everything besides the input that a result depends on."""
    chosen = attrs.asdict(settings, recurse=False) | {
        "strategy": [(entry.name, entry.version) for entry in settings.strategies()],
        "time_limit": float(settings.time_limit),
        "options": sorted((key, str(value)) for key, value in settings.options.items()),
    }
    plugins = [(entry.kind, entry.name, entry.version) for entry in registry().entries()]
    return ascii((chosen, format, plugins)).encode()
