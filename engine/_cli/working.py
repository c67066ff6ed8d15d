"""What the commands on an input share: read it, and show the progress until their job ends."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from thsynth._cli import terminal
from thsynth._host.reader import Reading
from thsynth._search.settings import Settings

if TYPE_CHECKING:
    from thsynth._search.session import Session

_Found = TypeVar("_Found")


def run_job(job: Callable[[Reading, "Session"], _Found], source: str, settings: Settings, prefix: str = "") -> _Found:
    from thsynth._jobs.reading import load, naming, read_for
    from thsynth._search.session import Session

    content = load(source)
    with terminal.status_line() as progress:
        session = Session(settings, lambda line: progress(prefix + line))
        name, reading = content.name, read_for(session, content)
        del content  # It may be larger than the circuit.
        with naming(name):
            return job(reading, session)
