"""The problem that an input stands for, and the early refusal of what cannot be done."""

from typing import TypeGuard

import attrs

from thsynth import limits
from thsynth._deciders import check
from thsynth._host.reader import Reading
from thsynth._host.strategy import Problem
from thsynth._search import policy
from thsynth._search.clock import Clock, OutOfTime
from thsynth._search.forms import Forms
from thsynth._search.session import Session
from thsynth._values.circuit import Circuit
from thsynth._values.columns import qubits_for
from thsynth._values.errors import InputError, NoResultError, UndecidedError, VerificationError
from thsynth._values.matrix import Matrix
from thsynth._values.word import Word

UNPROVED = "that the input returns its ancillas to 0 whatever its outcomes, which could not be proved"


@attrs.frozen
class Posed:
    problem: Problem
    forms: Forms
    notes: tuple[str, ...]
    assumes: tuple[str, ...]


def pose(reading: Reading, session: Session, wants_word: bool = False) -> Posed:
    settings, clock, spec, changes = session.settings, session.clock, reading.operator, list(reading.changes)
    if isinstance(spec, Word | Matrix):
        limits.check_qubits(qubits_for(spec.dimension))
    if isinstance(spec, Word) or wants_word:
        spec = matrix_of(reading, clock)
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
    if isinstance(spec, Circuit):
        clock.reserve(policy.WRITING_SECONDS * len(spec))
    forms = Forms(spec, clock)
    _check_possible(problem, forms)
    assumes = (UNPROVED,) if needs_proof(spec) and not forms.matrix and not _is_operator(spec, clock) else ()
    if settings.strict and assumes:
        raise InputError(f"strict mode refuses to assume {UNPROVED}. Try a longer --time-limit")
    return Posed(problem, forms, (*reading.notes, *changes), assumes)


def matrix_of(reading: Reading, clock: Clock) -> Matrix:
    operator = reading.operator
    try:
        return operator._matrix(clock.poll) if isinstance(operator, Circuit) else reading.matrix
    except OutOfTime as stop:
        raise NoResultError(f"{stop} while the input's matrix was computed") from None


def needs_proof(spec: object) -> TypeGuard[Circuit]:
    """A circuit stands for an operator only if its ancillas return to 0, whatever its outcomes."""
    return isinstance(spec, Circuit) and bool(spec.ancillas or spec.measurements)


def _is_operator(circuit: Circuit, clock: Clock) -> bool:
    """False if that is undecided."""
    try:
        check(circuit, circuit, clock.poll_for(policy.STEP))
    except VerificationError as error:
        raise InputError(
            f"the circuit is no operator on its data qubits: {error}. Uncompute its ancillas, or declare them as data"
        ) from None
    except (UndecidedError, OutOfTime):
        return False
    return True


def _check_possible(problem: Problem, forms: Forms) -> None:
    exponent = forms.sqrt2_exponent or 0
    if problem.gate_set == "k" and exponent % 2:
        raise NoResultError(
            f"the exponent {exponent} is odd, and K only ever divides by 2, so this operator "
            "has no K-only form. It needs one H"
        )
    if not problem.ancillas and forms.needs_ancilla:
        raise NoResultError(
            "the determinant is -1, and on 4 or more qubits every gate has determinant +1, so no circuit "
            "without an ancilla exists. Allow one ancilla"
        )
