"""What a strategy is, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import attrs

from thsynth._values.circuit import Circuit
from thsynth._values.matrix import Matrix
from thsynth._values.spec import Spec
from thsynth._values.word import Word

if TYPE_CHECKING:
    from thsynth.algebra import Derivation
    from thsynth.algebra._rewriting import Rebuilt

GateSet = Literal["h", "k"]
Minimize = Literal["toffolis", "depth"]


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

    spec: Spec = attrs.field(alias="matrix")  # The keyword is older than the other kinds.
    """What the circuit must do, as one of the kinds that the strategy takes."""
    gate_set: GateSet = attrs.field(default="h", kw_only=True)
    """The engine converts results to it, so most strategies can ignore it."""
    ancillas: int = attrs.field(default=0, kw_only=True)
    """How many clean ancillas a circuit may use."""
    seed: int = attrs.field(default=0, kw_only=True)
    options: Mapping[str, Any] = attrs.field(factory=dict, converter=_read_only, hash=False, kw_only=True)
    """This strategy's own options: its defaults, overridden by the user's."""
    wants_word: bool = attrs.field(default=False, kw_only=True)
    """True under `factor`, where a circuit is of no use."""
    measure: bool = attrs.field(default=False, kw_only=True)
    """Whether a circuit may measure. Only a strategy that sets `measurement` ever sees True."""
    minimize: Minimize = attrs.field(default="toffolis", kw_only=True)
    """What comes first: the Toffoli count or the Toffoli depth."""
    effort: float = attrs.field(default=1.0, kw_only=True)
    """The share of its usual work that a search should spend. It is less than 1 on a piece of a larger job."""
    jobs: int = attrs.field(default=1, kw_only=True)
    """How many threads a search may use. Its result must not depend on this."""
    quick: bool = attrs.field(default=False, kw_only=True)
    """True on one small piece of many, where a construction is wanted and a long search is not."""
    classical: bool = attrs.field(default=False, kw_only=True)
    """True if only classical circuits count, because of the format or because some wires end as garbage."""
    front: bool = attrs.field(default=False, kw_only=True)
    """True if a circuit with more Toffolis than the best is wanted too, provided that it has fewer ancillas."""

    @property
    def matrix(self) -> Matrix:
        """The spec, for a strategy that takes matrices. For a circuit, the dimension is a power of two."""
        if not isinstance(self.spec, Matrix):
            raise AttributeError(f"this problem is a {type(self.spec).__name__}, not a Matrix; read problem.spec")
        return self.spec


class Context(ABC):
    """A strategy's line to the engine while it runs. The engine makes these."""

    spent: int = 0
    """The ticks of work that `spend` has counted in this turn, those of the pieces from `solve` included."""

    def spend(self, ticks: float) -> None:
        """Count some work, and poll. A tick is about a microsecond of one core, but never read from a clock."""
        self.spent += int(ticks)
        self.poll()

    @abstractmethod
    def poll(self, letters: int = 0) -> None:
        """Call this often. It ends the strategy, by raising, when its time is up.

        Pass the length of the word so far, and it also ends a word that can no longer win or fit.
        """

    @property
    @abstractmethod
    def to_beat(self) -> Cost | None:
        """The cost of the best verified circuit so far, from any strategy."""

    @property
    def best(self) -> Circuit | None:
        """The best verified circuit so far, the input's included. It may change at each yield."""
        return None

    @property
    def lower_bound(self) -> int:
        """No circuit without ancillas or measurement has fewer Toffolis. It is 0 where no bound is known."""
        return 0

    @abstractmethod
    def running_late(self) -> bool:
        """True once it is time to stop searching and finish with what there is."""

    @abstractmethod
    def progress(self, message: str) -> None:
        """Say in a few words how far the work is."""

    @abstractmethod
    def solve(
        self,
        matrix: Spec,
        *,
        effort: float = 1.0,
        ancillas: int | None = None,
        below: float | None = None,
        quick: bool | None = None,
        measure: bool = False,
    ) -> Circuit | None:
        """The best verified circuit over H for a piece of the work, which may be any spec, or None.

        It comes from the strategies that are not already at work, under the same deadline. It measures only if
        `measure` asks for that and this problem allows it.
        They spend the share `effort` of this problem's effort. A `quick` piece gets constructions, and is not improved
        afterwards: by default, that is one whose effort is below a tenth, or a piece of a quick problem.
        `ancillas` defaults to this problem's. The circuit has fewer than `below` Toffolis: pass `math.inf` for any
        circuit. By default it must cost less than `to_beat`.
        """


class Strategy(ABC):
    """A way to turn a spec into words or circuits."""

    name: str
    priority: int = 0
    """Under `auto`, higher priorities run first."""
    options: Mapping[str, bool | int | float | str] = MappingProxyType({})
    """The options that the strategy takes, with their defaults. Users' values get the default's type."""
    takes: tuple[type, ...] = (Matrix,)
    """The kinds of spec that it takes, best first. The engine converts the input where it can."""
    improves: bool = False
    """If True, it runs after the others, on any spec, to improve `context.best`."""
    linear: bool = False
    """If True, it is a pass whose time is about linear in its input, and it runs before any search."""
    measurement: bool = False
    """If True, it gets a second turn where measurement is allowed, with `problem.measure` set."""
    classical_control: bool = False
    """Whether it understands classical bits and conditions on them. If not, it sees only basic circuits."""

    def check_options(self, options: Mapping[str, Any]) -> None:  # noqa: B027
        """Raise InputError for a value that makes no sense. This is called before any work starts."""

    def decline(self, problem: Problem) -> str | None:
        """Why the strategy does not apply, or None if it does. Keep this quick."""
        return None

    @abstractmethod
    def run(self, problem: Problem, context: Context) -> Iterable["Word | Circuit | Derivation | Rebuilt"]:
        """Yield results, each better than the last. Raise NoResultError to give up with a reason."""
