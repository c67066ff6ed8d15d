"""The options of a job, checked once."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, get_args

import attrs

from thsynth import limits
from thsynth._certificates import check_format
from thsynth._host.faults import SIGNALS, describe
from thsynth._host.formats import choose_backend
from thsynth._host.registry import AUTO, Entry, entry_for, registry
from thsynth._host.strategy import GateSet, Strategy
from thsynth._search.wires import as_wire_list
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, PluginError
from thsynth._values.function import Function
from thsynth._values.integers import as_index
from thsynth._values.spec import Spec

Objective = Literal["toffolis", "depth", "volume"]
QubitOrder = Literal["big", "little"]
Choice: TypeAlias = str | Strategy | Iterable[str | Strategy]
"""A strategy or its name, names with commas between them, or a list of those."""

DEFAULT_TIME_LIMIT = 60.0
USES = ("xor", "value", "phase", "state")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def _as_dict(options: Mapping[str, Any] | None) -> dict[str, Any]:
    try:
        return dict(options or {})
    except (TypeError, ValueError):
        raise InputError(f"options is {options!r:.40}; it must be a dict, such as {{'descent.beam': 12}}") from None


def _as_field(choice: Choice) -> tuple[Any, ...]:
    items = choice if isinstance(choice, Iterable) and not isinstance(choice, str | Strategy) else [choice]
    field: list[Any] = []
    for item in items:
        for part in [name.strip() for name in item.split(",")] if isinstance(item, str) else [item]:
            field += [part] * (part not in field)
    return tuple(field)


def as_seconds(value: float) -> float:
    if not isinstance(value, numbers.Real) or not 0 < float(value) <= math.inf:
        raise InputError(f"the time limit is {value!r:.40}; it must be a positive number of seconds")
    return float(value)


def _as_seed(value: int) -> int:
    return at_least(0, value, "the seed")


def _as_ancillas(value: int | None) -> int | None:
    return None if value is None else at_least(0, value, "ancillas")


def _as_outputs(value: int | None) -> int | None:
    return None if value is None else at_least(1, value, "outputs")


def _as_jobs(value: int | None) -> int | None:
    return None if value is None else at_least(1, value, "jobs")


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Settings:
    strategy: tuple[str | Strategy, ...] = attrs.field(default=AUTO, converter=_as_field)
    without: tuple[str, ...] = attrs.field(default=(), converter=_as_field)
    gate_set: GateSet = "h"
    ancillas: int | None = attrs.field(default=None, converter=_as_ancillas)
    measure: bool = attrs.field(default=False, converter=bool)
    minimize: Objective = "toffolis"
    use: str | None = None
    outputs: int | None = attrs.field(default=None, converter=_as_outputs)
    qubit_order: QubitOrder = "big"
    time_limit: float = attrs.field(default=DEFAULT_TIME_LIMIT, converter=as_seconds)
    seed: int = attrs.field(default=0, converter=_as_seed)
    jobs: int | None = attrs.field(default=None, converter=_as_jobs)
    options: dict[str, Any] = attrs.field(factory=dict, converter=_as_dict)
    strict: bool = False
    zero: tuple[str | int, ...] = attrs.field(default=(), converter=as_wire_list)
    garbage: tuple[str | int, ...] = attrs.field(default=(), converter=as_wire_list)
    declared: bool = attrs.field(default=False, converter=bool)
    assume_valid: bool = attrs.field(default=False, converter=bool)
    keep_other_gates: bool = attrs.field(default=False, converter=bool)
    registers: bool = attrs.field(default=False, converter=bool)
    format: str | None = None
    certificate: bool = attrs.field(default=False, converter=bool)

    def __attrs_post_init__(self) -> None:
        check_choice("gate_set", self.gate_set, ("h", "k"))
        check_choice("qubit_order", self.qubit_order, ("big", "little"))
        check_choice("minimize", self.minimize, get_args(Objective))
        if self.use is not None:
            check_choice("use", self.use, USES)
        if self.format is not None:
            backend = choose_backend(self.format, measure=self.measure)
            if self.certificate:
                check_format(backend.name)
        for name in self.without:
            if not isinstance(name, str):
                raise InputError(f"without takes the names of strategies, not {name!r:.40}")
            registry().find("strategy", name)
        if not (chosen := self.strategies()):
            raise InputError("no strategy is left to run")
        known = {entry.name: entry for entry in (*registry().entries("strategy"), *chosen)}
        for key in self.options:
            owner, dot, _ = str(key).partition(".")
            if not dot:
                raise InputError(f"the option {key!r} must have the form STRATEGY.KEY")
            self._check_options(known.get(owner) or registry().find("strategy", owner))

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Settings":
        """From the keywords of a public function."""
        known = attrs.fields_dict(cls)
        if unknown := [name for name in keywords if name not in known]:
            raise InputError(f"there is no option {unknown[0]!r}. The options: {', '.join(known)}")
        return cls(**keywords)

    @property
    def is_auto(self) -> bool:
        return AUTO in self.strategy

    @property
    def backend(self) -> Entry | None:
        """The one that must be able to write the result."""
        return None if self.format is None else choose_backend(self.format)

    @property
    def restricts_inputs(self) -> bool:
        return bool(self.zero or self.declared or self.assume_valid)

    @property
    def cores(self) -> int:
        return self.jobs or available_cores()

    def ancilla_budget(self, spec: Spec, measure: bool = False) -> int:
        room = limits.MAX_WIRES - spec.qubits
        if self.ancillas is not None:
            return min(self.ancillas, room)
        if measure or isinstance(spec, Function):
            return room
        return min(max(spec.qubits + 2, spec.ancillas if isinstance(spec, Circuit) else 0), room)

    def named(self) -> list[Entry]:
        """The strategies that the user asked for one by one. Their faults are errors, not warnings."""
        chosen = [each for each in self.strategy if each != AUTO]
        return [registry().find("strategy", c) if isinstance(c, str) else entry_for("strategy", c) for c in chosen]

    def strategies(self) -> list[Entry]:
        entries = {entry.name: entry for entry in registry().entries("strategy") if self.is_auto}
        entries |= {entry.name: entry for entry in self.named()}
        kept = [entry for entry in entries.values() if entry.name not in self.without]
        return sorted(kept, key=lambda entry: (entry.component.improves, -entry.component.priority))

    def options_for(self, entry: Entry) -> dict[str, Any]:
        chosen = dict(entry.component.options)
        for key, value in self.options.items():
            owner, _, name = key.partition(".")
            if owner != entry.name:
                continue
            if name not in chosen:
                declared = ", ".join(chosen) or "none"
                raise InputError(f"strategy {owner!r} has no option {name!r}. Its options: {declared}")
            chosen[name] = _like(chosen[name], value, key)
        return chosen

    def _check_options(self, entry: Entry) -> None:
        options = self.options_for(entry)
        try:
            entry.component.check_options(options)
        except (*SIGNALS, InputError):
            raise
        except BaseException as error:
            raise PluginError(f"strategy {entry.name!r} failed: {describe(error)}") from error


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def at_least(least: int, value: int, what: str) -> int:
    if (number := as_index(value, what)) < least:
        raise InputError(f"{what} is {limits.show_count(number)}; it must be {least} or more")
    return number


def check_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{what} is {value!r:.40}; it must be {' or '.join(map(repr, choices))}")


def _like(default: object, value: object, key: str) -> object:
    try:
        if isinstance(default, bool):
            return _TRUTHS[str(value).lower()]
        typed = type(default)(str(value)) if isinstance(default, int | float | str) else value
        if isinstance(typed, float) and math.isnan(typed):
            raise ValueError(value)
    except (KeyError, ValueError):
        raise InputError(f"the option {key} takes a value like {default!r}, not {value!r}") from None
    return typed
