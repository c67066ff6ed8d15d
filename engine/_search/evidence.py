"""The theorem for each result: by the steps that led to it, or else directly against the spec."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from thsynth._deciders import check, check_change, check_derivation
from thsynth._proof.checker import Theorem, contract_for, prove
from thsynth._proof.contract import Poll
from thsynth._proof.steps import Step
from thsynth._search.forms import Forms
from thsynth._search.rewriting import Stage
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError, UndecidedError, VerificationError
from thsynth._values.spec import ones_of_origin
from thsynth._values.word import Word

if TYPE_CHECKING:
    from thsynth.algebra import Derivation
    from thsynth.algebra._rewriting import Rebuilt

Offer: TypeAlias = "Word | Circuit | Derivation | Rebuilt"
"""What a strategy yields."""


class Evidence:
    def __init__(self, forms: Forms, poll: Poll) -> None:
        self._forms = forms
        self._poll = poll
        # By identity, since hashing a long circuit is slow. Each entry holds its value, so no id is used twice.
        self._verdicts: dict[int, tuple[object, Theorem | UndecidedError | VerificationError]] = {}
        if isinstance(spec := forms.spec, Circuit):
            self._verdicts[id(spec)] = spec, Theorem(spec, spec)

    def is_proved(self, value: Word | Circuit) -> bool:
        return isinstance(self._verdicts.get(id(value), (None, None))[1], Theorem)

    def trusted(self, value: Word | Circuit) -> tuple[str, ...]:
        """The deciders on whose word alone some part of its proof rests."""
        return tuple(sorted(self._theorem(Stage(value), value).contract.trusted))

    def steps(self, value: Word | Circuit) -> tuple[Step, ...]:
        """Those that lead to it from the spec."""
        return self._theorem(Stage(value), value).steps

    def prove_stage(self, stage: Stage, offer: Offer) -> None:
        """The rewrites made the stage of `offer`. Raises VerificationError if it is wrong, or else UndecidedError."""
        self._theorem(stage, offer)

    def _theorem(self, stage: Stage, offer: Offer) -> Theorem:
        if id(stage.value) not in self._verdicts:
            self._verdicts[id(stage.value)] = stage.value, self._verdict(stage, offer)
        verdict = self._verdicts[id(stage.value)][1]
        if not isinstance(verdict, Theorem):
            raise verdict
        return verdict

    def _verdict(self, stage: Stage, offer: Offer) -> Theorem | UndecidedError | VerificationError:
        """Only the direct check can show that a result is wrong. Steps that fail show nothing."""
        ways: list[Callable[[Stage, Offer], Theorem]] = [self._by_steps, self._directly]
        if isinstance(offer, Word | Circuit) and not self.is_proved(offer) and self._forms.matrix:
            ways.reverse()  # The offer would need the same dense check, and is longer.
        asked, doubt = contract_for(self._forms.spec, stage.value), None
        for way in ways:
            try:
                theorem = way(stage, offer)
                if theorem.contract.meets(asked):
                    return theorem
            except (UndecidedError, LimitError, VerificationError) as error:
                if isinstance(error, VerificationError) and way == self._directly:
                    return error
                doubt = doubt or (error if str(error) else None)
        return UndecidedError(str(doubt))

    def _directly(self, stage: Stage, _offer: Offer) -> Theorem:
        spec = self._forms.spec
        has_promises = isinstance(spec, Circuit) and (spec.signature.constants or spec.signature.garbage)
        return check(spec if has_promises else self._forms.matrix or spec, stage.value, self._poll)

    def _by_steps(self, stage: Stage, offer: Offer) -> Theorem:
        new = stage.value
        if stage.previous and isinstance(old := stage.previous.value, Circuit):
            before = self._theorem(stage.previous, offer)
            change = prove(old, new, stage.reason, self._poll) if stage.reason else check_change(old, new, self._poll)
            return self._joined(before, change)
        if stage.previous or isinstance(offer, Word | Circuit):
            raise UndecidedError
        from thsynth.algebra._rewriting import Rebuilt, plain  # loaded late, for a quick start

        if isinstance(offer, Rebuilt):
            return check(self._forms.spec, new, self._poll, rewritings=map(plain, offer.rewritings))
        before = self._theorem(Stage(offer.start), offer.start)
        return self._joined(before, check_derivation(offer, self._poll)).then(Theorem(new, new))

    def _joined(self, before: Theorem, change: Theorem) -> Theorem:
        """A later proof may know nothing of the spec, and take the input 0 for the origin."""
        if change.contract.needs_origin and ones_of_origin(self._forms.spec):
            raise UndecidedError
        return before.then(change)
