"""Proves that a result meets the spec: directly, or through the derivation or circuit that it came from."""

import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from thsynth._deciders import check
from thsynth._deciders.dead_gates import have_equal_live_gates
from thsynth._search.forms import Forms
from thsynth._search.rewriting import Stage
from thsynth._values.circuit import Circuit
from thsynth._values.errors import UndecidedError, VerificationError
from thsynth._values.word import Word

if TYPE_CHECKING:
    from thsynth.algebra import Derivation

Offer: TypeAlias = "Word | Circuit | Derivation"
"""What a strategy yields."""


class Evidence:
    def __init__(self, forms: Forms, poll: Callable[[], None]) -> None:
        self._forms = forms
        self._poll = poll
        self._proved = weakref.WeakValueDictionary[int, Word | Circuit]()

    def prove_stage(self, stage: Stage, offer: Offer) -> None:
        """Rewrites are proved with the ancillas as data. One that used their being 0 therefore splits the proof."""
        later = stage
        while later.previous and not have_equal_live_gates(later.previous.value, later.value):
            later = later.previous
        if later.previous and self._forms.matrix is None:
            self.prove_stage(later.previous, offer)
            if self._are_alike(later.value, stage.value):
                self._proved[id(stage.value)] = stage.value
        self.prove(stage.value, offer)

    def prove(self, value: Word | Circuit, offer: Offer) -> None:
        """Raise VerificationError if `value`, which the rewrites made of `offer`, is wrong, or else UndecidedError."""
        if self._is_proved(value):
            return
        # A derivation is the quick way, unless there is a matrix to compare with.
        is_derived = not isinstance(offer, Word | Circuit)
        if is_derived and (self._forms.matrix is None or (isinstance(value, Circuit) and value.measurements)):
            if not self._follows_from(value, offer):
                self._prove_directly(value)
        else:
            try:
                self._prove_directly(value)
            except UndecidedError:
                if value is offer or not self._follows_from(value, offer):
                    raise
        self._proved[id(value)] = value

    def _is_proved(self, value: Word | Circuit) -> bool:
        return value is self._forms.spec or self._proved.get(id(value)) is value

    def _prove_directly(self, value: Word | Circuit) -> None:
        check(self._forms.matrix or self._forms.spec, value, self._poll)

    def _follows_from(self, value: Word | Circuit, offer: Offer) -> bool:
        if isinstance(offer, Word) or isinstance(value, Word):
            return False
        if isinstance(offer, Circuit):
            self.prove(offer, offer)
            return self._are_alike(offer, value)
        if not self._is_proved(offer.circuit):
            from thsynth._deciders.derivation import check_derivation  # loaded late, for a quick start

            self.prove(offer.start, offer.start)
            check_derivation(offer, self._poll)
            self._proved[id(offer.circuit)] = offer.circuit
        return self._are_alike(offer.circuit, value)

    def _are_alike(self, proved: Circuit, rewritten: Circuit) -> bool:
        """Without measurement, ancillas count as data: on inputs that never occur they need not return to 0."""
        if rewritten is proved:
            return True
        if not proved.measurements:
            width = max(proved.width, rewritten.width)
            proved, rewritten = Circuit(width, proved.gates), Circuit(width, rewritten.gates)
        try:
            check(proved, rewritten, self._poll)
        except (VerificationError, UndecidedError):
            return False
        return True
