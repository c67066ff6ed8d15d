"""One input's work, as it travels to a worker and back. A worker needs no files."""

import importlib
import logging
from types import ModuleType
from typing import Any, NamedTuple

from thsynth._host.reader import Source
from thsynth._host.registry import PLUGIN_FAULTS, describe, registry
from thsynth._pipeline.contest import Session
from thsynth._pipeline.reading import read
from thsynth._pipeline.settings import Settings
from thsynth._pipeline.synthesis import solve


class Recipe(NamedTuple):
    """What all the jobs of a batch share."""

    settings: Settings
    format: str
    plugins: tuple[object, ...]
    """Those registered in code, which a fresh process lacks. A module travels as its name."""

    @classmethod
    def of(cls, settings: Settings, format: str) -> "Recipe":
        plugins = registry().registered_in_code
        return cls(settings, format, tuple(p.__name__ if isinstance(p, ModuleType) else p for p in plugins))

    def install_plugins(self) -> None:
        present = registry().registered_in_code
        for plugin in self.plugins:
            if isinstance(plugin, str):
                if all(getattr(other, "__name__", None) != plugin for other in present):
                    registry().register(importlib.import_module(plugin))
            elif all(type(other).__qualname__ != type(plugin).__qualname__ for other in present):
                registry().register(plugin)


class Answer(NamedTuple):
    fields: dict[str, Any]
    """The report, or the message of an error."""
    text: str | None = None
    """The circuit, unless there was an error."""
    is_final: bool = True
    """False if the fault may have been the machine's, so that the next run should try again."""

    @classmethod
    def error(cls, message: str, is_final: bool = True) -> "Answer":
        return cls({"message": message}, None, is_final)


def work(source: Source, recipe: Recipe) -> Answer:
    try:
        recipe.install_plugins()
        result = solve(read(source), Session(recipe.settings))
        return Answer(result.report(), result.emit(recipe.format))
    except PLUGIN_FAULTS as error:
        logging.getLogger("thsynth").debug("%s failed", source.name, exc_info=error)
        return Answer.error(describe(error), is_final=not isinstance(error, MemoryError))
