"""The main job: an operator goes in, and a verified circuit comes out."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

import attrs

from thsynth._certificates import Proof
from thsynth._deciders import check
from thsynth._host.formats import why_not_held
from thsynth._host.reader import Reading
from thsynth._host.registry import AUTO, INPUT, Entry, registry
from thsynth._host.strategy import GateSet
from thsynth._jobs.posing import Posed, other_qubit_order, pose, unproved
from thsynth._jobs.promises import needs_proof, with_signature, without_claims
from thsynth._jobs.reading import begin
from thsynth._jobs.result import Result
from thsynth._jobs.signs import has_wrong_sign
from thsynth._search import policy
from thsynth._search.clock import OutOfTime, Slot
from thsynth._search.front import FrontGoal, Point, fill_gaps
from thsynth._search.goals import CircuitGoal
from thsynth._search.portfolio import Portfolio, input_entry
from thsynth._search.rewriting import is_over
from thsynth._search.runner import Runner
from thsynth._search.session import Session
from thsynth._search.settings import DEFAULT_TIME_LIMIT, Choice, Objective, QubitOrder, Settings
from thsynth._search.wires import Wires
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, NoResultError, PluginError
from thsynth._values.function import Function
from thsynth._values.matrix import Matrix
from thsynth._values.word import Word

# A result with this many times the bound, and this many Toffolis more, came from no successful search.
_FAR_TIMES, _FAR_MORE = 10, 200


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best verified circuit so far."""

    def __init__(self, results: list[Result]) -> None:
        super().__init__()
        note = "interrupted: this is the best circuit so far"
        self.results = [attrs.evolve(result, notes=(*result.notes, note)) for result in results]
        self.result = _least_volume(self.results)


def synthesize(
    operator: object,
    *,
    strategy: Choice = AUTO,
    without: str | Iterable[str] = (),
    gate_set: GateSet = "h",
    ancillas: int | None = None,
    measure: bool = False,
    minimize: Objective = "toffolis",
    use: str | None = None,
    outputs: int | None = None,
    qubit_order: QubitOrder = "big",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    jobs: int | None = None,
    options: Mapping[str, Any] | None = None,
    strict: bool = False,
    zero: Wires = (),
    garbage: Wires = (),
    declared: bool = False,
    assume_valid: bool = False,
    keep_other_gates: bool = False,
    registers: bool = False,
    format: str | None = None,
    certificate: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """The verified circuit with the fewest Toffolis that the strategies find.

    `operator` is any spec, a Word, what `read` returned, a NumPy array, nested lists, a SymPy matrix, or a
    Qiskit operator or circuit. The keywords are the options of `thsynth synth`, with `use` for `--as` and
    `options` as in {"descent.beam": 12}. `format` names a backend that must be able to write the result.
    `certificate` keeps the proof, for `Result.certificate`. `progress` is called with short lines of status.

    >>> synthesize([0, 1, 2, 3, 4, 5, 7, 6]).circuit
    Circuit(3, [Gate('ccx', (0, 1, 2))], ancillas=0)
    """
    return solve(*begin(**locals()))


def front(operator: object, **settings: Any) -> list[Result]:
    """The verified circuits that no other found beats in both Toffolis and wires, from the narrowest to the widest.

    The keywords are those of `synthesize`, and `ancillas` caps the widest.
    """
    return solve_front(*begin(operator, **settings))


def solve(reading: Reading, session: Session) -> Result:
    if not reading.others:
        return _least_volume(_search(reading, session, whole=session.settings.minimize == "volume"))
    from thsynth._jobs.keeping import Around  # loaded late, for a quick start

    around = Around(reading, session)
    try:
        around.run(solve)
    except KeyboardInterrupt:
        raise Interrupted([around.result()]) from None
    return around.result()


def solve_front(reading: Reading, session: Session) -> list[Result]:
    if session.settings.minimize == "depth":
        raise InputError("the front sets Toffolis against qubits, so it cannot minimize depth. Use synth for that")
    return _search(reading, session, whole=True)


def _search(reading: Reading, session: Session, whole: bool) -> list[Result]:
    """The points of the front, from the narrowest. Unless it is to be whole, only the best circuit."""
    posed = portfolio = None
    try:
        posed = pose(reading, session)
        goal = (FrontGoal if whole else CircuitGoal)(posed.problem, posed.forms, session)
        slot = Slot(math.inf, session.clock.toward(session.clock.limit, policy.MOST if whole else 1.0))
        decide(portfolio := Portfolio(goal, competitors(reading, session.settings, posed), session, outer=slot))
        if isinstance(goal, FrontGoal):
            fill_gaps(goal, [runner.entry for runner in portfolio.runners if not runner.error], session)
        return _results(portfolio, reading, posed)
    except KeyboardInterrupt:
        if posed and portfolio and portfolio.winner:
            raise Interrupted(_results(portfolio, reading, posed)) from None
        if result := _as_given(reading, session, posed):
            raise Interrupted([result]) from None
        raise


def _least_volume(results: list[Result]) -> Result:
    return min(results, key=lambda result: result.volume)


def _as_given(reading: Reading, session: Session, posed: Posed | None) -> Result | None:
    """An input circuit is a result before any work is done, if it is of the kind that was asked for."""
    circuit, settings = reading.operator, session.settings
    if not isinstance(circuit, Circuit) or not is_over(circuit, settings.gate_set):
        return None
    assumes = posed.assumes if posed else (unproved(circuit, settings),) if needs_proof(circuit) else ()
    proof = Proof(circuit if posed is None or posed.claiming is None else posed.claiming, is_assumed=bool(assumes))
    circuit = without_claims(circuit)
    if circuit.ancillas > settings.ancilla_budget(circuit, settings.measure) or (settings.strict and assumes):
        return None
    is_held = not (settings.backend and why_not_held(settings.backend, circuit))
    if not is_held or (circuit.measurements and not settings.measure):
        return None
    return Result(
        circuit=circuit,
        strategy=INPUT,
        lower_bound=0,
        notes=(*reading.notes, *reading.changes),
        outcomes=(),
        seconds=round(session.clock.elapsed, 6),
        timed_out=False,
        input=circuit,
        measure=settings.measure,
        assumes=assumes,
        registers=settings.registers,
        proof=proof if settings.certificate else None,
    )


def competitors(reading: Reading, settings: Settings, posed: Posed) -> list[Entry]:
    """A user's word or circuit competes under `auto`, and is where a strategy that improves starts."""
    entries = settings.strategies()
    takes_part = settings.is_auto or any(entry.component.improves for entry in entries)
    given = posed.problem.spec if isinstance(posed.problem.spec, Circuit) else reading.operator
    return [input_entry(given), *entries] if takes_part and isinstance(given, Word | Circuit) else entries


def decide(portfolio: Portfolio) -> Runner:
    """Run the portfolio, and raise unless it has a winner."""
    settings = portfolio.session.settings
    portfolio.run(settings.measure)
    named = {entry.name for entry in settings.named()}
    for runner, outcome in zip(portfolio.runners, portfolio.outcomes(), strict=True):
        if runner.error and outcome.name in named:
            raise PluginError(f"strategy {outcome.name!r} failed: {outcome.detail}") from runner.error
    return portfolio.winner or _explain_failure(portfolio)


def _results(portfolio: Portfolio, reading: Reading, posed: Posed) -> list[Result]:
    goal = portfolio.goal
    assert isinstance(goal.best, Circuit)
    assert portfolio.winner is not None
    points = goal.points if isinstance(goal, FrontGoal) else [Point(goal.best, portfolio.winner.entry.name)]
    return [_result(point, portfolio, reading, posed) for point in points]


def _result(point: Point, portfolio: Portfolio, reading: Reading, posed: Posed) -> Result:
    session, goal, spec = portfolio.session, portfolio.goal, posed.problem.spec
    circuit = proved = point.circuit
    if isinstance(spec, Circuit | Function) and spec.signature != circuit.signature:
        circuit = with_signature(circuit, spec.signature)
    if is_little := session.settings.qubit_order == "little" and not reading.wired:
        circuit = circuit.on(other_qubit_order(spec, range(spec.qubits)))
        if isinstance(spec, Matrix) and not circuit.measurements:
            with suppress(OutOfTime):  # Renaming wires keeps the proof, so this is only a second look.
                check(spec.reverse_qubits(), circuit, lambda: session.clock.poll(policy.PROOF_GRACE_SECONDS))
    given = spec if posed.claiming is None else posed.claiming
    proof = Proof(given, goal.evidence.steps(proved), bool(posed.assumes), is_little, goal.forms.witness)
    is_sign_open = proved is not spec and (circuit.measurements or (isinstance(spec, Circuit) and spec.measurements))
    return Result(
        circuit=circuit,
        strategy=point.finder,
        lower_bound=goal.lower_bound,
        general_lower_bound=goal.forms.general_lower_bound,
        notes=(*posed.notes, *session.warnings, *_advice(portfolio, circuit)),
        outcomes=portfolio.outcomes(),
        seconds=round(session.clock.elapsed, 6),
        timed_out=session.clock.ran_out and not goal.is_reached(),
        input=spec if isinstance(spec, Circuit) else None,
        measure=session.settings.measure,
        sqrt2_exponent=posed.forms.sqrt2_exponent,
        assumes=posed.assumes,
        trusted=goal.evidence.trusted(proved),
        format=session.settings.format,
        registers=session.settings.registers,
        has_wrong_sign=partial(has_wrong_sign, spec, proved, bool(posed.assumes)) if is_sign_open else None,
        proof=proof if session.settings.certificate else None,
    )


def _advice(portfolio: Portfolio, circuit: Circuit) -> Iterator[str]:
    """Where the count is likely to be far from the best, say why, and what to try."""
    goal, settings = portfolio.goal, portfolio.session.settings
    is_far = circuit.toffolis > _FAR_TIMES * goal.lower_bound + _FAR_MORE
    if is_far and settings.is_auto and isinstance(goal.problem.spec, Matrix):
        yield (
            "this circuit is exact, but far above the lower bound: the searches did not get through, and a general "
            "method finished the job. If the matrix came from a circuit or a function, give that instead. Otherwise "
            "try a longer --time-limit or another --seed"
        )
    if goal.forms.matrix_timed_out:
        yield "the time limit left the input's matrix uncomputed, and so its bound. Try a longer --time-limit"
    cut = [runner for runner in portfolio.runners if runner.timed_out and goal.has_room()]
    names = ", ".join(runner.entry.name for runner in cut if runner.strategy.measurement)
    if settings.measure and names and not circuit.measurements:
        yield (
            f"the time limit stopped {names} before any measurement was used, which often halves the count. "
            "Try a longer --time-limit, or fewer strategies with -s"
        )
    elif names := ", ".join(runner.entry.name for runner in cut if not runner.has_result):
        yield f"the time limit stopped {names} before any result. Try a longer --time-limit, or fewer strategies"


def _explain_failure(portfolio: Portfolio) -> NoReturn:
    tried = {runner.entry.name for runner in portfolio.runners}
    untried = [Runner(entry, portfolio) for entry in registry().entries("strategy") if entry.name not in tried]
    has_circuit = isinstance(portfolio.goal.problem.spec, Circuit)
    others = [each.entry.name for each in untried if (has_circuit or not each.strategy.improves) and each.accepts()]
    reasons = [f"{outcome.name}: {outcome.detail or outcome.status}" for outcome in portfolio.outcomes()]
    advice = [f"Try the strategy {', '.join(others)} or {AUTO}"] if others else []
    raise NoResultError("\n  ".join(["no result was found.", *reasons, *map(str, registry().failures), *advice]))
