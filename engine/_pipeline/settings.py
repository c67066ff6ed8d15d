"""The options of a job, checked once."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import attrs

from thsynth._host.registry import AUTO, Entry, entry_for, registry
from thsynth._host.strategy import GateSet, Strategy
from thsynth._values import limits
from thsynth._values.errors import InputError
from thsynth._values.integers import as_index

QubitOrder = Literal["big", "little"]

DEFAULT_TIME_LIMIT = 60.0
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def _as_dict(options: Mapping[str, Any] | None) -> dict[str, Any]:
    return dict(options or {})


@attrs.frozen(kw_only=True)
class Settings:
    strategy: str | Strategy = AUTO
    gate_set: GateSet = "h"
    ancillas: int | None = None
    qubit_order: QubitOrder = "big"
    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0
    options: dict[str, Any] = attrs.field(factory=dict, converter=_as_dict)
    strict: bool = False

    def __attrs_post_init__(self) -> None:
        check_choice("gate_set", self.gate_set, ("h", "k"))
        check_choice("qubit_order", self.qubit_order, ("big", "little"))
        if self.ancillas is not None and as_index(self.ancillas, "ancillas") < 0:
            raise InputError(f"ancillas is {self.ancillas}; it must be 0 or more")
        if as_index(self.seed, "the seed") < 0:
            raise InputError(f"the seed is {self.seed}; it must be 0 or more")
        if not isinstance(self.time_limit, int | float) or not 0 < self.time_limit <= math.inf:
            raise InputError(f"the time limit is {self.time_limit!r}; it must be a positive number of seconds")
        known = {entry.name: entry for entry in (*registry().entries("strategy"), *self.strategies())}
        for key in self.options:
            owner, dot, _ = key.partition(".")
            if not dot:
                raise InputError(f"the option {key!r} must have the form STRATEGY.KEY")
            self.options_for(known.get(owner) or registry().find("strategy", owner))

    @property
    def is_auto(self) -> bool:
        return self.strategy == AUTO

    def ancilla_budget(self, qubits: int) -> int:
        return min(qubits + 2 if self.ancillas is None else int(self.ancillas), limits.MAX_WIRES - qubits)

    def strategies(self) -> list[Entry]:
        if self.is_auto:
            return registry().entries("strategy")
        if isinstance(self.strategy, str):
            return [registry().find("strategy", self.strategy)]
        return [entry_for("strategy", self.strategy)]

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


def check_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{what} is {value!r}; it must be {' or '.join(map(repr, choices))}")


def _like(default: object, value: object, key: str) -> object:
    try:
        if isinstance(default, bool):
            return _TRUTHS[str(value).lower()]
        return type(default)(str(value)) if isinstance(default, int | float | str) else value
    except (KeyError, ValueError):
        raise InputError(f"the option {key} takes a value like {default!r}, not {value!r}") from None
