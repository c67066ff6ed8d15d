"""Every strategy on one input, side by side."""

from collections.abc import Callable
from typing import Any

import attrs

from thsynth._host.reader import Reading
from thsynth._host.registry import Entry
from thsynth._jobs.posing import Posed, pose
from thsynth._jobs.reading import check_is_no_path
from thsynth._jobs.synthesis import competitors
from thsynth._search.contest import Contest, input_entry
from thsynth._search.goals import CircuitGoal
from thsynth._search.session import Session
from thsynth._search.settings import Settings
from thsynth._values.circuit import Circuit


@attrs.frozen
class Comparison:
    """One strategy's verified result, or the reason why it has none."""

    strategy: str
    status: str
    """One of "ok", "declined", "found nothing", "failed" and "timed out"."""
    seconds: float
    detail: str = ""
    letters: int | None = None
    """The length of the strategy's word before clean-up, if it gave a word."""
    toffolis: int | None = None
    gates: int | None = None
    ancillas: int | None = None
    toffoli_depth: int | None = None


def compare(operator: object, **settings: Any) -> list[Comparison]:
    """Run each strategy by itself, each with the whole time limit. The keywords are those of `synthesize`."""
    progress = settings.pop("progress", None)
    check_is_no_path(operator)
    chosen = Settings.of(settings)
    return compare_all(Session(chosen).read(operator), chosen, progress)[0]


def compare_all(
    reading: Reading, settings: Settings, progress: Callable[[str], None] | None
) -> tuple[list[Comparison], list[str]]:
    posed = pose(reading, Session(settings))
    rows = [_run(entry, posed, Session(settings, progress)) for entry in competitors(reading, settings)]
    return rows, list(posed.notes)


def _run(entry: Entry, posed: Posed, session: Session) -> Comparison:
    spec, goal = posed.problem.spec, CircuitGoal(posed.problem, posed.forms, session)
    start = [input_entry(spec)] if entry.component.improves and isinstance(spec, Circuit) else []
    contest = Contest(goal, [*start, entry], session)
    contest.run(session.settings.measure)
    outcome, runner, best = contest.outcomes()[-1], contest.runners[-1], goal.best
    if runner.error or outcome.status == "declined":
        return Comparison(entry.name, outcome.status, outcome.seconds, outcome.detail)
    if best is None:
        status = "timed out" if runner.was_stopped else "found nothing"
        return Comparison(entry.name, status, outcome.seconds, outcome.detail)
    counts = (runner.letters, best.toffolis, len(best), best.ancillas, best.toffoli_depth)
    return Comparison(entry.name, "ok", outcome.seconds, outcome.detail, *counts)
