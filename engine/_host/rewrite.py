"""What a rewrite is: it turns a word or a circuit into an equal one."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

import attrs

from thsynth._host.strategy import GateSet
from thsynth._values.circuit import Circuit
from thsynth._values.word import Word

Subject = TypeVar("Subject", Word, Circuit)


@attrs.frozen(kw_only=True)
class RewriteContext:
    """What a rewrite is given besides its subject. Later releases only add fields with defaults."""

    ancillas: int = 0
    """How many clean ancillas the resulting circuit may have."""
    poll: Callable[[], None] = lambda: None
    """Call this now and then in a long loop. It raises when the time is up."""
    trace: Callable[[str], None] | None = None
    """If set, call it with one line for each step."""


class Rewrite(ABC, Generic[Subject]):
    """A clean-up, or a conversion to a gate set. The engine drops a clean-up's result if it costs more."""

    name: str
    takes: type[Subject]
    """Word or Circuit."""
    gate_set: GateSet | None = None
    """The gate set that the result is in, or None for a clean-up. For words, "k" means without I⊗H."""

    @abstractmethod
    def apply(self, subject: Subject, context: RewriteContext) -> Subject:
        """Return an equal word or circuit. Raise NoResultError if the gate set is out of reach."""
