"""The main job: an operator goes in, and a verified circuit comes out."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

import attrs

from thsynth._deciders import check
from thsynth._host.reader import Reading
from thsynth._host.registry import AUTO, Entry, registry
from thsynth._host.strategy import GateSet, Minimize
from thsynth._jobs.posing import Posed, pose
from thsynth._jobs.reading import check_is_no_path
from thsynth._jobs.result import Result
from thsynth._search.contest import Contest, input_entry
from thsynth._search.goals import CircuitGoal
from thsynth._search.runner import Runner
from thsynth._search.session import Session
from thsynth._search.settings import DEFAULT_TIME_LIMIT, Choice, QubitOrder, Settings
from thsynth._values.circuit import Circuit
from thsynth._values.errors import NoResultError, PluginError
from thsynth._values.function import Function
from thsynth._values.matrix import Matrix
from thsynth._values.spec import Spec
from thsynth._values.word import Word

# A result with this many times the bound, and this many Toffolis more, came from no successful search.
_FAR_TIMES, _FAR_MORE = 10, 200


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best verified circuit so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def synthesize(
    operator: object,
    *,
    strategy: Choice = AUTO,
    without: str | Iterable[str] = (),
    gate_set: GateSet = "h",
    ancillas: int | None = None,
    measure: bool = False,
    minimize: Minimize = "toffolis",
    use: str | None = None,
    outputs: int | None = None,
    qubit_order: QubitOrder = "big",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    jobs: int | None = None,
    options: Mapping[str, Any] | None = None,
    strict: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """The verified circuit with the fewest Toffolis that the strategies find.

    `operator` is any spec, a Word, what `read` returned, a NumPy array, nested lists, a SymPy matrix, or a
    Qiskit operator or circuit. The keywords are the options of `thsynth synth`, with `use` for `--as` and
    `options` as in {"descent.beam": 12}. `progress` is called with short lines of status.

    >>> synthesize([0, 1, 2, 3, 4, 5, 7, 6]).circuit
    Circuit(3, [Gate('ccx', (0, 1, 2))], ancillas=0)
    """
    settings = Settings(
        strategy=strategy,
        without=without,
        gate_set=gate_set,
        ancillas=ancillas,
        measure=measure,
        minimize=minimize,
        use=use,
        outputs=outputs,
        qubit_order=qubit_order,
        time_limit=time_limit,
        seed=seed,
        jobs=jobs,
        options=options,
        strict=strict,
    )
    check_is_no_path(operator)
    session = Session(settings, progress)
    return solve(session.read(operator), session)


def solve(reading: Reading, session: Session) -> Result:
    posed = pose(reading, session)
    contest = Contest(CircuitGoal(posed.problem, posed.forms, session), competitors(reading, session.settings), session)
    try:
        decide(contest)
    except KeyboardInterrupt:
        if contest.winner is None:
            raise
        stopped = attrs.evolve(posed, notes=(*posed.notes, "interrupted: this is the best circuit so far"))
        raise Interrupted(_result(contest, reading, stopped)) from None
    return _result(contest, reading, posed)


def competitors(reading: Reading, settings: Settings) -> list[Entry]:
    """A user's word or circuit competes under `auto`, and is where a strategy that improves starts."""
    entries = settings.strategies()
    takes_part = settings.is_auto or any(entry.component.improves for entry in entries)
    if takes_part and isinstance(reading.operator, Word | Circuit):
        return [input_entry(reading.operator), *entries]
    return entries


def decide(contest: Contest) -> Runner:
    """Run the contest, and raise unless it has a winner."""
    settings = contest.session.settings
    contest.run(settings.measure)
    named = {entry.name for entry in settings.named()}
    for runner, outcome in zip(contest.runners, contest.outcomes(), strict=True):
        if runner.error and outcome.name in named:
            raise PluginError(f"strategy {outcome.name!r} failed: {outcome.detail}") from runner.error
    return contest.winner or _explain_failure(contest)


def _result(contest: Contest, reading: Reading, posed: Posed) -> Result:
    session, goal, spec = contest.session, contest.goal, posed.problem.spec
    assert isinstance(goal.best, Circuit)
    assert contest.winner is not None
    circuit = goal.best
    if session.settings.qubit_order == "little" and not reading.wired:
        circuit = circuit.on(_little_endian(spec))
        if isinstance(spec, Matrix) and not circuit.measurements:
            check(spec.reverse_qubits(), circuit, lambda: None)
    is_far = isinstance(spec, Matrix) and circuit.toffolis > _FAR_TIMES * goal.lower_bound + _FAR_MORE
    return Result(
        circuit=circuit,
        strategy=contest.winner.entry.name,
        lower_bound=goal.lower_bound,
        notes=(*posed.notes, *session.warnings, *[_FALLBACK] * (is_far and session.settings.is_auto)),
        outcomes=contest.outcomes(),
        seconds=round(session.clock.elapsed, 6),
        timed_out=session.clock.ran_out and not goal.is_reached(),
        input=spec if isinstance(spec, Circuit) else None,
        measure=session.settings.measure,
        sqrt2_exponent=posed.forms.sqrt2_exponent,
    )


_FALLBACK = (
    "this circuit is exact, but far above the lower bound: the searches did not get through, and a general method "
    "finished the job. If the matrix came from a circuit or a function, give that instead. Otherwise try a longer "
    "--time-limit or another --seed"
)


def _little_endian(spec: Spec) -> list[int]:
    """Where each data wire goes when the first wire of each group is its lowest bit."""
    split = spec.inputs if isinstance(spec, Function) else spec.qubits
    return [*reversed(range(split)), *reversed(range(split, spec.qubits))]


def _explain_failure(contest: Contest) -> NoReturn:
    tried = {runner.entry.name for runner in contest.runners}
    untried = [Runner(entry, contest) for entry in registry().entries("strategy") if entry.name not in tried]
    has_circuit = isinstance(contest.goal.problem.spec, Circuit)
    others = [each.entry.name for each in untried if (has_circuit or not each.strategy.improves) and each.accepts()]
    reasons = [f"{outcome.name}: {outcome.detail or outcome.status}" for outcome in contest.outcomes()]
    advice = [f"Try the strategy {', '.join(others)} or {AUTO}"] if others else []
    raise NoResultError("\n  ".join(["no result was found.", *reasons, *map(str, registry().failures), *advice]))
