"""The problem that an input stands for, and the early refusal of what cannot be done."""

from collections.abc import Sequence
from typing import NamedTuple

from thsynth import limits
from thsynth._deciders import check
from thsynth._host.formats import is_classical_only
from thsynth._host.reader import Reading, check_is_whole
from thsynth._host.strategy import Problem
from thsynth._jobs.promises import claims_of, has_claims, needs_proof, refusal, with_promises, without_claims
from thsynth._search import policy
from thsynth._search.clock import Clock, OutOfTime
from thsynth._search.forms import Forms
from thsynth._search.session import Session
from thsynth._search.settings import Settings
from thsynth._values.circuit import Circuit
from thsynth._values.columns import qubits_for
from thsynth._values.errors import InputError, NoResultError, UndecidedError, VerificationError
from thsynth._values.function import Function
from thsynth._values.matrix import Matrix
from thsynth._values.spec import Spec
from thsynth._values.word import Word

_SHARE_IF_ASSUMED = 0.1  # of the time left, for a proof that would only shorten the report


class Posed(NamedTuple):
    problem: Problem
    forms: Forms
    notes: tuple[str, ...]
    assumes: tuple[str, ...]
    claiming: Circuit | None = None
    """For a certificate, the input circuit before its claims were taken out."""

    def facts(self) -> dict[str, int | None]:
        """What a table shows of the input itself, under the report's keys."""
        spec = self.problem.spec
        toffolis = spec.toffolis if isinstance(spec, Circuit) else None
        return {"qubits": spec.qubits, "input_toffolis": toffolis, "lower_bound": self.forms.lower_bound}


def pose(reading: Reading, session: Session, wants_word: bool = False) -> Posed:
    settings, clock = session.settings, session.clock
    check_is_whole(reading)
    reading = with_promises(reading, settings)
    spec, changes = reading.operator, list(reading.changes)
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
    if settings.strict and changes:
        raise InputError(f"strict mode refuses an input that has to be changed: {'; '.join(changes)}")
    claiming = spec if settings.certificate and isinstance(spec, Circuit) else None
    forms, assumes = Forms(spec, clock), tuple[str, ...]()
    if isinstance(spec, Circuit):
        clock.reserve(policy.WRITING_SECONDS * len(spec))
        assumes = _assumptions(spec, forms, session)
        if assumes or has_claims(spec):
            spec = without_claims(spec)
            forms = Forms(spec, clock, is_assumed=bool(assumes))
    has_garbage = isinstance(spec, Circuit) and bool(spec.signature.garbage)
    problem = Problem(
        spec,
        gate_set=settings.gate_set,
        ancillas=settings.ancilla_budget(spec),
        seed=settings.seed,
        wants_word=wants_word,
        minimize="depth" if settings.minimize == "depth" else "toffolis",
        jobs=settings.cores,
        classical=has_garbage or (settings.backend is not None and is_classical_only(settings.backend)),
    )
    _check_possible(problem, forms)
    return Posed(problem, forms, (*reading.notes, *changes), assumes, claiming)


def matrix_of(reading: Reading, clock: Clock) -> Matrix:
    operator = reading.operator
    try:
        return operator._matrix(clock.poll) if isinstance(operator, Circuit | Word) else reading.matrix
    except OutOfTime as stop:
        raise NoResultError(f"{stop} while the input's matrix was computed") from None


def other_qubit_order(spec: Spec, wires: Sequence[int]) -> list[int]:
    """The data wires reversed: for a function, its inputs and its outputs apart."""
    split = spec.inputs if isinstance(spec, Function) else len(wires)
    return [*reversed(wires[:split]), *reversed(wires[split:])]


def unproved(circuit: Circuit, settings: Settings) -> str:
    return claims_of(circuit, "the input") + (", as promised" if settings.assume_valid else ", which was not proved")


def _assumptions(circuit: Circuit, forms: Forms, session: Session) -> tuple[str, ...]:
    """The circuit's claims, unless they are proved."""
    settings = session.settings
    if not needs_proof(circuit):
        return ()
    session.progress("proving the input's claims")
    try:
        if not forms.matrix:
            check(circuit, circuit, session.clock.poll_for(_SHARE_IF_ASSUMED if settings.assume_valid else policy.STEP))
    except (UndecidedError, OutOfTime):
        if settings.strict and not settings.assume_valid:
            raise InputError(
                f"strict mode refuses to assume {unproved(circuit, settings)}. Try a longer --time-limit"
            ) from None
    except (VerificationError, InputError) as error:
        if not settings.assume_valid:
            raise refusal("the circuit", error) from None
    else:
        return ()
    return (unproved(circuit, settings),)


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
