"""Every strategy on one input, side by side."""

import math
from typing import Any

import attrs

from thsynth._host.reader import Reading
from thsynth._host.registry import Entry
from thsynth._jobs.posing import Posed, pose
from thsynth._jobs.reading import begin
from thsynth._jobs.synthesis import competitors
from thsynth._search import policy
from thsynth._search.clock import Slot
from thsynth._search.front import FrontGoal
from thsynth._search.goals import CircuitGoal
from thsynth._search.portfolio import Portfolio, input_entry
from thsynth._search.runner import FINISHED
from thsynth._search.session import Session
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
    """Run each strategy by itself, with up to half the time left. The keywords are those of `synthesize`."""
    return compare_all(*begin(operator, **settings))[0]


def compare_all(reading: Reading, session: Session) -> tuple[list[Comparison], Posed]:
    posed = pose(reading, session)
    entries = competitors(reading, session.settings, posed)
    return [_run(entry, posed, session, 1.0 if entry is entries[-1] else policy.STEP) for entry in entries], posed


def _run(entry: Entry, posed: Posed, session: Session, share: float) -> Comparison:
    kind = FrontGoal if session.settings.minimize == "volume" else CircuitGoal
    spec, goal = posed.problem.spec, kind(posed.problem, posed.forms, session)
    start = [input_entry(spec)] if entry.component.improves and isinstance(spec, Circuit) else []
    end = session.clock.toward(session.clock.limit, share)
    portfolio = Portfolio(goal, [*start, entry], session, outer=Slot(math.inf, end))
    portfolio.run(session.settings.measure)
    outcome, runner, best = portfolio.outcomes()[-1], portfolio.runners[-1], goal.best
    if runner.error or outcome.status == "declined":
        return Comparison(entry.name, outcome.status, outcome.seconds, outcome.detail)
    if best is None:
        status = "timed out" if runner.was_stopped else "found nothing"
        return Comparison(entry.name, status, outcome.seconds, outcome.detail)
    if isinstance(goal, FrontGoal):
        best = min((point.circuit for point in goal.points), key=lambda circuit: circuit.toffolis * circuit.width)
    counts = (runner.letters, best.toffolis, len(best), best.ancillas, best.toffoli_depth)
    return Comparison(entry.name, "ok", outcome.seconds, outcome.detail.replace(FINISHED, ""), *counts)
