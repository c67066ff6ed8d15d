"""The problem that an input stands for, and the early refusal of what cannot be done."""

import attrs

from thsynth import limits
from thsynth._deciders import check
from thsynth._host.reader import Reading
from thsynth._host.strategy import Problem
from thsynth._search.clock import OutOfTime
from thsynth._search.forms import Forms
from thsynth._search.session import Session
from thsynth._values.circuit import Circuit
from thsynth._values.columns import qubits_for
from thsynth._values.errors import InputError, NoResultError, UndecidedError, VerificationError
from thsynth._values.matrix import Matrix
from thsynth._values.word import Word

# Computing a circuit's matrix may take this share of the time left. After that it is treated as a wide circuit.
_MATRIX_SHARE = 0.4


@attrs.frozen
class Posed:
    problem: Problem
    forms: Forms
    notes: tuple[str, ...]


def pose(reading: Reading, session: Session, wants_word: bool = False) -> Posed:
    settings, clock, spec, changes = session.settings, session.clock, reading.operator, list(reading.changes)
    if isinstance(spec, Word | Matrix):
        limits.check_qubits(qubits_for(spec.dimension))
    if isinstance(spec, Word) or wants_word:
        spec = reading.matrix
    if isinstance(spec, Matrix):
        limits.check_exponent(spec.sqrt2_exponent)
        if not wants_word and spec.dimension != 2**spec.qubits:
            filler = "H blocks" if spec.sqrt2_exponent % 2 else "the identity"
            changes.append(f"padded dimension {spec.dimension} to {2**spec.qubits} with {filler}")
            spec = spec.padded()
    if isinstance(spec, Circuit) and spec.measurements and not settings.measure:
        raise NoResultError(
            "this circuit measures on its way, and is only taken as it stands. Allow that with --measure"
        )
    if settings.strict and changes:
        raise InputError(f"strict mode refuses an input that has to be changed: {'; '.join(changes)}")
    problem = Problem(
        spec,
        gate_set=settings.gate_set,
        ancillas=settings.ancilla_budget(spec),
        seed=settings.seed,
        wants_word=wants_word,
        minimize=settings.minimize,
        jobs=settings.cores,
    )
    moment = clock.toward(clock.limit, _MATRIX_SHARE)
    forms = Forms(spec, lambda: clock.poll_until(moment))
    _check_possible(problem, forms)
    doubts = _doubts(spec, forms) if isinstance(spec, Circuit) and not forms.matrix else []
    return Posed(problem, forms, (*reading.notes, *changes, *doubts))


def _doubts(circuit: Circuit, forms: Forms) -> list[str]:
    """A circuit stands for an operator only if its ancillas return to 0, whatever its outcomes."""
    try:
        check(circuit, circuit, forms.poll)
    except VerificationError as error:
        raise InputError(
            f"the circuit is no operator on its data qubits: {error}. Uncompute its ancillas, or declare them as data"
        ) from None
    except (UndecidedError, OutOfTime):
        return ["could not prove that the input's ancillas return to 0; the result is equal to it only if they do"]
    return []


def _check_possible(problem: Problem, forms: Forms) -> None:
    matrix, exponent = forms.matrix, forms.sqrt2_exponent or 0
    if problem.gate_set == "k" and exponent % 2:
        raise NoResultError(
            f"the exponent {exponent} is odd, and K only ever divides by 2, so this operator "
            "has no K-only form. It needs one H"
        )
    if matrix and not problem.ancillas and matrix.qubits >= 4 and matrix.determinant() == -1:
        raise NoResultError(
            "the determinant is -1, and on 4 or more qubits every gate has determinant +1, so no circuit "
            "without an ancilla exists. Allow one ancilla"
        )
