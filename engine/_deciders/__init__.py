"""Searches for a proof where none was given. They hand the checker steps where they can, and else a verdict.

docs/verification.md says what each can decide.
"""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from thsynth._proof.checker import Theorem, prove, replay
from thsynth._proof.contract import Poll
from thsynth._proof.dense import Operator, is_plain
from thsynth._proof.steps import Evaluation, Rewriting
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError
from thsynth._values.isometry import Isometry
from thsynth._values.matrix import Matrix
from thsynth._values.spec import Spec

if TYPE_CHECKING:
    from thsynth.algebra import Derivation


def check(
    spec: Spec,
    result: Operator,
    poll: Poll = lambda: None,
    *,
    patient: bool = False,
    rewritings: Iterable[Rewriting] = (),
) -> Theorem:
    """Prove that the result meets the spec. Raise VerificationError if it does not, or else UndecidedError.

    A circuit as the spec is taken to be an operator on its data, which `check` of it and itself proves.
    Each decider has a budget of work. After UndecidedError, a `patient` call tries far larger ones.
    """
    if spec is not result and isinstance(spec, Circuit) and spec == result:
        return Theorem(spec, result)
    if isinstance(spec, Matrix | Isometry) and is_plain(result):
        try:
            return prove(spec, result, Evaluation(), poll)
        except LimitError:
            if not isinstance(result, Circuit):
                raise
    from thsynth._deciders.choosing import decide  # loaded late, for a quick start

    return decide(spec, result, poll, patient, tuple(rewritings))


def check_change(old: Circuit, new: Circuit, poll: Poll = lambda: None) -> Theorem:
    """As `check`, for a circuit that was made from the other, and may differ from it in little or nothing."""
    from thsynth._deciders.choosing import decide_change

    return decide_change(old, new, poll)


def check_derivation(derivation: "Derivation", poll: Poll = lambda: None) -> Theorem:
    """Replay it. A faulty one shows no difference, and raises UndecidedError."""
    from thsynth.algebra._derivation import plain_steps

    return replay(derivation.start, plain_steps(derivation), partial(check_change, poll=poll), poll)
