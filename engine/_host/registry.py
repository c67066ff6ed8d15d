"""The plugin host. Each plugin loads by itself, so one that is broken takes no other down."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pluggy

from thsynth._host import hooks
from thsynth._host.backend import Backend
from thsynth._host.faults import SIGNALS, describe, shown
from thsynth._host.reader import Reader
from thsynth._host.rewrite import Rewrite
from thsynth._host.strategy import Strategy
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, PluginError
from thsynth._values.rule import Rule
from thsynth._values.word import Word

PROJECT = "thsynth"
AUTO, INPUT = "auto", "input"

# No plugin could ever take these names. Any other built-in gives way to a plugin, which may have had the name first.
_RESERVED = {
    "strategy": "reversible descent global householder local",
    "backend": "qasm2 qasm3 quipper text json svg",
    "reader": "qiskit arrays json word qasm quipper real qc text",
    "rewrite": "cancel-letters merge-runs push-through-k k-only cancel-gates merge-toffolis pair-hadamards split-k",
}

_KINDS: dict[str, tuple[str, type]] = {
    "strategy": ("thsynth_strategies", Strategy),
    "backend": ("thsynth_backends", Backend),
    "reader": ("thsynth_readers", Reader),
    "rewrite": ("thsynth_rewrites", Rewrite),
    "rule": ("thsynth_rules", Rule),
}


class Entry(NamedTuple):
    """A strategy, backend, reader, rewrite or rule, and where it came from."""

    kind: str
    name: str
    component: Any
    package: str
    version: str | None


class Failure(NamedTuple):
    """A plugin, or a part of one, that could not be used."""

    name: str
    package: str
    reason: str
    error: BaseException
    plugin: object = None

    def __str__(self) -> str:
        return f"plugin {self.name!r} from {self.package} failed to load: {self.reason}"


class Registry:
    def __init__(self) -> None:
        self._manager = pluggy.PluginManager(PROJECT)
        self._manager.add_hookspecs(hooks)
        self._offers: list[tuple[Entry, object]] = []
        """Each entry and its plugin, in the order of loading."""
        self._entries: dict[tuple[str, str], Entry] = {}
        """Who holds each name: its last offer."""
        self.failures: list[Failure] = []
        self.registered_in_code: list[object] = []

    def load_entry_points(self) -> None:
        from importlib import metadata  # loaded late, for a quick --help

        # pluggy's own loader stops at the first failure and hides clashes.
        points = metadata.entry_points(group=PROJECT)
        origins = {dist: dist.metadata for dist in {point.dist for point in points} if dist}
        found = [(origins[p.dist]["Name"], origins[p.dist]["Version"], p) for p in points if p.dist]
        found.sort(key=lambda item: (item[0] != PROJECT, item[0], item[2].name))
        for package, version, point in found:
            self._add(point.load, point.name, package, version)

    def register(self, plugin: object) -> None:
        if plugin in self.registered_in_code:
            return
        name = getattr(plugin, "__name__", type(plugin).__name__)
        known = len(self.failures)
        self._add(lambda: plugin, name, "code", getattr(plugin, "__version__", None))
        if failures := self.failures[known:]:
            self.unregister(plugin)
            raise PluginError(str(failures[0])) from failures[0].error
        self.registered_in_code.append(plugin)

    def unregister(self, plugin: object) -> None:
        if self._manager.is_registered(plugin):
            self._manager.unregister(plugin)
        self._offers = [offer for offer in self._offers if offer[1] is not plugin]
        self._entries = {(entry.kind, entry.name): entry for entry, _ in self._offers}
        self.failures = [failure for failure in self.failures if failure.plugin is not plugin]
        self.registered_in_code = [other for other in self.registered_in_code if other is not plugin]

    def entries(self, kind: str | None = None) -> list[Entry]:
        """By kind, then by priority where there is one, then in the order of loading."""
        chosen = [entry for entry in self._entries.values() if kind in (None, entry.kind)]
        return sorted(chosen, key=lambda e: (list(_KINDS).index(e.kind), -getattr(e.component, "priority", 0)))

    def find(self, kind: str, name: str) -> Entry:
        if isinstance(name, str) and (kind, name) in self._entries:
            return self._entries[kind, name]
        for failure in self.failures:
            if failure.name == name:
                raise PluginError(str(failure)) from failure.error
        names = ", ".join(entry.name for entry in self.entries(kind))
        raise InputError(
            "; ".join([f"there is no {kind} named {name!r}. Installed: {names}", *map(str, self.failures)])
        )

    def _add(self, load: Callable[[], object], name: str, package: str, version: str | None) -> None:
        plugin = None
        try:
            if self._manager.is_registered(loaded := load()):
                return
            plugin = loaded
            self._manager.register(plugin, f"{package}:{name}:{id(plugin)}")
            self._manager.check_pending()
            offered = self._collect(plugin, package, version)
        except SIGNALS:
            raise
        except BaseException as error:
            if plugin is not None:
                self.unregister(plugin)
            self.failures.append(Failure(name, package, describe(error), error, plugin))
            return
        for entry in offered:
            holder = self._entries.get((entry.kind, entry.name))
            if holder is None or _gives_way(holder):
                self._offers.append((entry, plugin))
                self._entries[entry.kind, entry.name] = entry
            else:
                clash = PluginError(f"the {entry.kind} name {entry.name!r} is taken by {holder.package}")
                self.failures.append(Failure(name, package, str(clash), clash, plugin))

    def _collect(self, plugin: object, package: str, version: str | None) -> list[Entry]:
        others = self._manager.get_plugins() - {plugin}
        offered = [
            entry_for(kind, component, package, version)
            for kind, (hook, _) in _KINDS.items()
            for components in self._manager.subset_hook_caller(hook, others)()
            for component in components
        ]
        if not self._manager.get_hookcallers(plugin):
            raise PluginError("it implements no hook; mark its thsynth_* functions with @thsynth.hookimpl")
        return offered


def entry_for(kind: str, component: Any, package: str = "code", version: str | None = None) -> Entry:
    """Check that a component has the shape of its kind."""
    base: Any = _KINDS[kind][1]
    if not isinstance(component, base):
        raise PluginError(f"{shown(component)} is not an instance of thsynth.{base.__name__}")
    name = getattr(component, "name", None)
    if not isinstance(name, str) or not name.replace("-", "_").isidentifier() or name in (AUTO, INPUT):
        raise PluginError(
            f"{type(component).__name__}.name is {name!r}; it must be letters, digits, - and _, "
            f"and neither {AUTO!r} nor {INPUT!r}"
        )
    if not isinstance(getattr(component, "priority", 0), int | float):
        raise PluginError(f"the priority of {name!r} must be a number")
    if kind == "backend" and not _is_tuple_of(component.suffixes, str):
        raise PluginError(f"the suffixes of {name!r} must be a tuple, such as ('.txt',)")
    if kind == "strategy" and not _is_tuple_of(component.takes, type):
        raise PluginError(f"`takes` of {name!r} must be a tuple of kinds of spec, such as (thsynth.Matrix,)")
    if kind == "strategy" and not isinstance(component.options, Mapping):
        raise PluginError(f"the options of {name!r} must be a dict of their defaults")
    if kind == "rule":
        component.check()
    if kind == "rewrite" and getattr(component, "takes", None) not in (Word, Circuit):
        raise PluginError(f"the rewrite {name!r} must set `takes` to Word or Circuit")
    return Entry(kind, name, component, package, version)


def _gives_way(holder: Entry) -> bool:
    return holder.package == PROJECT and holder.name not in _RESERVED.get(holder.kind, "").split()


def _is_tuple_of(value: object, kind: type) -> bool:
    return isinstance(value, tuple | list) and all(isinstance(item, kind) for item in value)


@functools.cache
def registry() -> Registry:
    """The process's plugins, loaded on first use."""
    loaded = Registry()
    loaded.load_entry_points()
    return loaded


def register(plugin: object) -> None:
    """Add a module or object with `@hookimpl` functions. Raises PluginError if it cannot be used."""
    registry().register(plugin)


def unregister(plugin: object) -> None:
    """Undo `register`."""
    registry().unregister(plugin)
