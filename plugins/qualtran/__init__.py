"""Fewer Toffolis in Qualtran's bloqs. Qualtran is imported on use."""

from contextlib import suppress
from typing import Any

from thsynth import Circuit, InputError, NoResultError, synthesize
from thsynth.plugins._libraries import check_keywords

__all__ = ["reduce_toffolis"]


def reduce_toffolis(
    bloq: Any, *, same_width: bool = False, time_limit: float = 60, jobs: int | None = None, **keywords: Any
) -> Any:
    """A bloq with the same signature and action and fewer Toffolis by `QECGatesCost`, or else the bloq itself.

    With `same_width`, its `QubitCount` is no higher. `time_limit` is for all the searches together, and `jobs` of them
    run at a time. The other keywords are `strategy`, `without`, `seed`, `options`, `progress` and `assume_valid`, as
    for `synthesize`.
    """
    from qualtran import Bloq

    from thsynth.plugins.qualtran._hierarchy import Hierarchy

    if not isinstance(bloq, Bloq):
        raise InputError(f"reduce_toffolis takes a Bloq, not {bloq!r:.40}")
    check_keywords(keywords, "assume_valid")
    quiet = {name: value for name, value in keywords.items() if name != "progress"}
    with suppress(NoResultError):  # A bad option is refused even if the bloq needs no search.
        synthesize(Circuit(1), time_limit=time_limit, jobs=jobs, **quiet)
    return Hierarchy(time_limit, same_width, jobs, keywords).reduce(bloq)
