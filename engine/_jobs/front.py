"""Toffolis against qubits, in one run."""

from typing import Any

from thsynth._host.reader import Reading
from thsynth._jobs.reading import begin
from thsynth._jobs.result import Result
from thsynth._jobs.synthesis import solve_front
from thsynth._search.session import Session
from thsynth._values.errors import InputError


def front(operator: object, **settings: Any) -> list[Result]:
    """The verified circuits that no other found beats in both Toffolis and wires, from the narrowest to the widest.

    The keywords are those of `synthesize`, and `ancillas` caps the widest.
    """
    return find_front(*begin(operator, **settings))


def find_front(reading: Reading, session: Session) -> list[Result]:
    if session.settings.minimize == "depth":
        raise InputError("the front sets Toffolis against qubits, so it cannot minimize depth. Use synth for that")
    return solve_front(reading, session, whole=True)
