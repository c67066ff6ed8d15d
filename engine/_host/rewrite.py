"""What a rewrite is: it turns a word or a circuit into an equal one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeVar

import attrs

from thsynth._host.strategy import GateSet
from thsynth._values.circuit import Circuit
from thsynth._values.gate import Gate
from thsynth._values.rule import Rule
from thsynth._values.spec import Spec
from thsynth._values.word import Word

Subject = TypeVar("Subject", Word, Circuit)


class Solve(Protocol):
    def __call__(
        self,
        matrix: Spec,
        *,
        effort: float = ...,
        ancillas: int | None = ...,
        below: float | None = ...,
        quick: bool | None = ...,
    ) -> Circuit | None: ...


def solve_nothing(matrix: Spec, **terms: object) -> Circuit | None:
    """Where no strategies are at hand, as under `rewrite`."""
    return None


@attrs.frozen(kw_only=True)
class RewriteContext:
    """What a rewrite is given besides its subject. Later releases only add fields with defaults."""

    ancillas: int = 0
    """How many clean ancillas the resulting circuit may have."""
    poll: Callable[[], None] = lambda: None
    """Call this now and then in a long loop. It raises when the time is up."""
    trace: Callable[[str], None] | None = None
    """If set, call it with one line for each step."""
    solve: Solve = solve_nothing
    """A circuit for a piece, as from `Context.solve`. This rewrite is not applied to it."""
    rules: tuple[Rule, ...] = ()
    """The rules that plugins have contributed, each of them proved."""
    merged: Callable[[int, int, Sequence[Gate]], None] = lambda earlier, later, gates: None
    """A clean-up that only cancels and merges pairs of gates can report each pair here, for a proof in one pass.

    Gates are numbered as they arrive. `earlier` moves up to `later`, and `gates` arrive next in place of the two.
    """


class Rewrite(ABC, Generic[Subject]):
    """A clean-up, or a conversion to a gate set. The engine drops a clean-up's result if it costs more."""

    name: str
    takes: type[Subject]
    """Word or Circuit."""
    gate_set: GateSet | None = None
    """The gate set that the result is in, or None for a clean-up. For words, "k" means without I⊗H."""
    measurement: bool = False
    """Whether it understands measurements and corrections. If not, it never sees one."""
    classical_control: bool = False
    """Whether it understands classical bits and conditions on them. If not, it sees only basic circuits."""

    @abstractmethod
    def apply(self, subject: Subject, context: RewriteContext) -> Subject:
        """Return an equal word or circuit. Raise NoResultError if the gate set is out of reach."""
