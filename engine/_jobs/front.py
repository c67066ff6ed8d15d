"""Toffolis against qubits, in one run."""

from typing import Any

from thsynth._host.reader import Reading
from thsynth._jobs.reading import check_is_no_path, read_for
from thsynth._jobs.result import Result
from thsynth._jobs.synthesis import solve_front
from thsynth._search.session import Session
from thsynth._search.settings import Settings
from thsynth._values.errors import InputError


def front(operator: object, **settings: Any) -> list[Result]:
    """The verified circuits that no other found beats in both Toffolis and wires, from the narrowest to the widest.

    The keywords are those of `synthesize`, and `ancillas` caps the widest.
    """
    progress = settings.pop("progress", None)
    check_is_no_path(operator)
    session = Session(Settings.of(settings), progress)
    return find_front(read_for(session, operator), session)


def find_front(reading: Reading, session: Session) -> list[Result]:
    if session.settings.minimize == "depth":
        raise InputError("the front sets Toffolis against qubits, so it cannot minimize depth. Use synth for that")
    return solve_front(reading, session, whole=True)
