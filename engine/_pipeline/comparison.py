"""Every strategy on one input, side by side."""

from collections.abc import Callable
from typing import Any

import attrs

from thsynth._host.reader import Reading
from thsynth._host.registry import Entry
from thsynth._host.strategy import Problem
from thsynth._pipeline.contest import Contest, Session
from thsynth._pipeline.goals import CircuitGoal
from thsynth._pipeline.reading import as_reading
from thsynth._pipeline.settings import Settings
from thsynth._pipeline.synthesis import competitors, pose


@attrs.frozen
class Comparison:
    """One strategy's verified result, or the reason why it has none."""

    strategy: str
    status: str
    """One of "ok", "declined", "failed" and "timed out"."""
    seconds: float
    detail: str = ""
    letters: int | None = None
    """The length of the strategy's word before clean-up, if it gave a word."""
    toffolis: int | None = None
    gates: int | None = None
    ancillas: int | None = None


def compare(operator: object, **settings: Any) -> list[Comparison]:
    """Run each strategy by itself, each with the whole time limit. The keywords are those of `synthesize`."""
    progress = settings.pop("progress", None)
    return compare_all(as_reading(operator), Settings(**settings), progress)[0]


def compare_all(
    reading: Reading, settings: Settings, progress: Callable[[str], None] | None
) -> tuple[list[Comparison], list[str]]:
    problem, notes = pose(reading, settings)
    return [_run(e, problem, Session(settings, progress)) for e in competitors(reading, settings)], notes


def _run(entry: Entry, problem: Problem, session: Session) -> Comparison:
    goal = CircuitGoal(problem, session.refinery, session.clock, None)
    contest = Contest(goal, [entry], session)
    contest.run()
    (outcome,), (runner,) = contest.outcomes(), contest.runners
    if runner.error or goal.to_beat is None:
        status = "failed" if runner.error else "timed out" if outcome.status == "lost" else "declined"
        return Comparison(entry.name, status, outcome.seconds, outcome.detail)
    return Comparison(entry.name, "ok", outcome.seconds, outcome.detail, runner.letters, **goal.to_beat._asdict())
