"""What a strategy is, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import attrs

from thsynth._values.circuit import Circuit
from thsynth._values.matrix import Matrix
from thsynth._values.word import Word

GateSet = Literal["h", "k"]


class Cost(NamedTuple):
    """What `auto` minimises, in this order."""

    toffolis: int
    ancillas: int
    gates: int

    @classmethod
    def of(cls, circuit: Circuit) -> "Cost":
        return cls(circuit.toffolis, circuit.ancillas, len(circuit))


def _read_only(options: Mapping[str, Any]) -> Mapping[str, Any]:
    return MappingProxyType(dict(options))


@attrs.frozen
class Problem:
    """One job for a strategy. Later releases only add fields with defaults."""

    matrix: Matrix
    """For a circuit, the dimension is a power of two."""
    gate_set: GateSet = attrs.field(default="h", kw_only=True)
    """The engine converts results to it, so most strategies can ignore it."""
    ancillas: int = attrs.field(default=0, kw_only=True)
    """How many clean ancillas a circuit may use."""
    seed: int = attrs.field(default=0, kw_only=True)
    options: Mapping[str, Any] = attrs.field(factory=dict, converter=_read_only, hash=False, kw_only=True)
    """This strategy's own options: its defaults, overridden by the user's."""
    wants_word: bool = attrs.field(default=False, kw_only=True)
    """True under `factor`, where a circuit is of no use."""


class Context(ABC):
    """A strategy's line to the engine while it runs. The engine makes these."""

    @abstractmethod
    def poll(self, letters: int = 0) -> None:
        """Call this often. It ends the strategy, by raising, when its time is up.

        Pass the length of the word so far, and it also ends a word that can no longer win or fit.
        """

    @property
    @abstractmethod
    def to_beat(self) -> Cost | None:
        """The cost of the best verified circuit so far, from any strategy."""

    @abstractmethod
    def running_late(self) -> bool:
        """True once it is time to stop searching and finish with what there is."""

    @abstractmethod
    def progress(self, message: str) -> None:
        """Say in a few words how far the work is."""

    @abstractmethod
    def solve(self, matrix: Matrix) -> Circuit | None:
        """The best verified circuit over H for a remainder, or None.

        It comes from the strategies that are not already at work, under the same deadline and ancillas.
        """


class Strategy(ABC):
    """A way to turn a matrix into words or circuits."""

    name: str
    priority: int = 0
    """Under `auto`, higher priorities run first."""
    options: Mapping[str, bool | int | float | str] = MappingProxyType({})
    """The options that the strategy takes, with their defaults. Users' values get the default's type."""

    def decline(self, problem: Problem) -> str | None:
        """Why the strategy does not apply, or None if it does. Keep this quick."""
        return None

    @abstractmethod
    def run(self, problem: Problem, context: Context) -> Iterable[Word | Circuit]:
        """Yield results, each better than the last. Raise NoResultError to give up with a reason."""
