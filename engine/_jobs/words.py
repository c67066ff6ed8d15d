"""The jobs that end in a word: factor a matrix, and rewrite a word without I⊗H."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from thsynth._deciders import check
from thsynth._host.reader import Reading
from thsynth._host.registry import AUTO
from thsynth._jobs.posing import pose
from thsynth._jobs.reading import begin
from thsynth._jobs.synthesis import competitors, decide
from thsynth._search.clock import Clock
from thsynth._search.goals import WordGoal
from thsynth._search.portfolio import Portfolio
from thsynth._search.rewriting import Order, Rewriter
from thsynth._search.session import Session
from thsynth._search.settings import DEFAULT_TIME_LIMIT, Choice
from thsynth._values.errors import InputError
from thsynth._values.word import Word


class Factorisation(NamedTuple):
    word: Word
    strategy: str
    notes: list[str]
    k_lower_bound: int | None
    """The letters K that a word without I⊗H needs, if this is such a word."""


def factor(
    operator: object,
    *,
    strategy: Choice = AUTO,
    without: str | Iterable[str] = (),
    k_only: bool = False,
    raw: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    strict: bool = False,
) -> Word:
    """The shortest verified word whose leading block is the operator. With `k_only` it has no I⊗H.

    With `raw` it is the word as the algorithm made it, with no clean-up.

    >>> factor([[0, 1], [-1, 0]]).matrix()
    Matrix([[0, 1], [-1, 0]], sqrt2_exponent=0)
    """
    search = {"strategy": strategy, "without": without, "time_limit": time_limit, "seed": seed, "options": options}
    return factorise(*begin(operator, None, gate_set="k" if k_only else "h", strict=strict, **search), raw).word


def factorise(reading: Reading, session: Session, raw: bool = False) -> Factorisation:
    posed = pose(reading, session, wants_word=True)
    goal, notes = WordGoal(posed.problem, posed.forms, session, raw), list(posed.notes)
    winner = decide(Portfolio(goal, competitors(reading, session.settings, posed), session))
    assert goal.best is not None
    if goal.best.dimension != posed.problem.matrix.dimension:
        notes.append(f"the word has dimension {goal.best.dimension}, and the matrix is its leading block")
    bound = None if any(letter.kind == "IH" for letter in goal.best) else posed.forms.k_lower_bound
    return Factorisation(goal.best, winner.entry.name, notes + session.warnings, bound)


def rewrite(word: Word | Reading, *, trace: Callable[[str], None] | None = None) -> Word:
    """An equal, verified word without I⊗H. `trace` is called with each step and the name of its rule.

    >>> rewrite(Word.parse("dim 4  IH X[1,2] IH"))
    Word.parse('dim 4 K[0,1,2,3] X[1,2]')
    """
    subject = word.operator if isinstance(word, Reading) else word
    if not isinstance(subject, Word):
        raise InputError(
            f"rewrite takes a word, such as 'dim 4 IH X[1,2] IH', not a {type(subject).__name__}. "
            "For other input, use factor with its K-only option"
        )
    rewriter, matrix = Rewriter(Clock(math.inf), trace), subject.matrix()
    while not rewriter.confirm(stage := rewriter.word(subject, Order("k")), lambda at: check(matrix, at.value)):
        pass  # The rewrite at fault is left out of the next round.
    result: Word = stage.value
    return result
