"""The exact checks that a result meets its spec. docs/verification.md says what each can decide."""

from thsynth._deciders.budget import Poll
from thsynth._deciders.dense import Operator, check_dense, is_plain
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError
from thsynth._values.isometry import Isometry
from thsynth._values.matrix import Matrix
from thsynth._values.spec import Spec


def check(spec: Spec, result: Operator, poll: Poll = lambda: None, *, patient: bool = False) -> None:
    """Return if the result is proved to meet the spec. Raise VerificationError if it does not, else UndecidedError.

    A circuit as the spec is trusted to be an operator on its data, which `check(circuit, circuit)` proves.
    Each checker has a budget of work. After UndecidedError, a `patient` call tries far larger ones.
    """
    if isinstance(spec, Matrix | Isometry) and is_plain(result):
        try:
            return check_dense(spec, result, poll)
        except LimitError:
            if not isinstance(result, Circuit):
                raise
    from thsynth._deciders.choosing import decide  # loaded late, for a quick start

    return decide(spec, result, poll, patient)
