"""What all the work on one input shares: its settings, its clock, and the plugins that have failed."""

import functools
from collections.abc import Callable
from typing import Any

from thsynth._host.registry import Entry, registry
from thsynth._search.clock import Clock
from thsynth._search.rewriting import Rewriter
from thsynth._search.settings import Settings


class Session:
    def __init__(self, settings: Settings, progress: Callable[[str], None] | None = None) -> None:
        self.settings = settings
        self.clock = Clock(settings.time_limit)
        self.rewriter = Rewriter(self.clock)
        self.progress = progress or (lambda _: None)
        self.faults: dict[str, str] = {}
        self.errors: list[BaseException] = []
        self.delegated = False
        """Whether a strategy handed a piece to the others, so that any installed strategy may have had a part."""
        self._options: dict[int, dict[str, Any]] = {}

    def options_for(self, entry: Entry) -> dict[str, Any]:
        if id(entry.component) not in self._options:
            self._options[id(entry.component)] = self.settings.options_for(entry)
        return self._options[id(entry.component)]

    def helpers(self, busy: tuple[str, ...]) -> list[Entry]:
        """The strategies that may solve a piece for those that are busy."""
        self.delegated = True
        return [entry for entry in self._installed if entry.name not in busy and entry.name not in self.faults]

    @property
    def warnings(self) -> list[str]:
        failed = [f"strategy {name!r} failed: {reason}" for name, reason in self.faults.items()]
        return [*map(str, registry().failures), *failed, *self.rewriter.warnings]

    @functools.cached_property
    def _installed(self) -> list[Entry]:
        return [entry for entry in registry().entries("strategy") if entry.name not in self.settings.without]
