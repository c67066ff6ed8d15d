"""The passes that come before any search: they follow a circuit once, and save the Toffolis that this shows."""

from collections.abc import Iterator

from thsynth import Circuit, Context, Function, NoResultError, Problem, Signature, Strategy
from thsynth.toolkit.strategy import CircuitStrategy

__all__ = ["Sweep", "Unmeasure"]

_TICKS_PER_GATE = 0.3


class Sweep(CircuitStrategy):
    """Drops constant ANDs, copies those that wires hold, and erases by measurement. It adds no wire."""

    name = "sweep"
    priority = 90
    improves = linear = measurement = classical_control = True

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        promises = _promises(problem)
        best = context.best
        for start in _starts(problem, context):
            # Otherwise the wires take all values at every gate, so that nothing is known of them.
            if start.ancillas or promises.constants or promises.garbage:
                from thsynth.toolkit.classical import sweep  # loaded late, for a quick start

                given = Circuit.from_arrays(start.qubits, start.codes, start.operands, start.ancillas, promises)
                swept = sweep(given, measure=problem.measure, poll=context.poll)
                context.spend(_TICKS_PER_GATE * len(start))
                is_cheaper = (swept.toffolis, swept.measurements) < (start.toffolis, start.measurements)
                if is_cheaper or start is not best or (promises.garbage and len(swept) < len(start)):
                    yield swept


class Unmeasure(Strategy):
    """Turns the erasures of an input that measures back into Toffolis, for a job or a search that allows none."""

    name = "unmeasure"
    priority = 90
    takes = (Circuit,)
    linear = classical_control = True

    def decline(self, problem: Problem) -> str | None:
        return None if isinstance(problem.spec, Circuit) and problem.spec.measurements else "the input does not measure"

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        from thsynth.toolkit.classical import without_measurement

        assert isinstance(problem.spec, Circuit)
        unitary = without_measurement(problem.spec, context.poll)
        context.spend(_TICKS_PER_GATE * len(problem.spec))
        if unitary is None:
            raise NoResultError("the input's outcomes do more than correct signs, so it needs --measure")
        if unitary.ancillas > problem.ancillas:
            raise NoResultError(f"without measurement it needs {unitary.ancillas:,} ancillas")
        yield unitary


def _promises(problem: Problem) -> Signature:
    spec = problem.spec
    if isinstance(spec, Function) and spec.use == "value":
        return Signature(constants=dict.fromkeys(range(spec.inputs, spec.qubits), 0))
    return spec.signature if isinstance(spec, Circuit) else Signature()


def _starts(problem: Problem, context: Context) -> Iterator[Circuit]:
    """The best circuit. Before the first erasures, also the input, if that has lost its own or the wires for them."""
    spec, best = problem.spec, context.best
    if isinstance(spec, Circuit) and best is not None and problem.measure and not best.measurements:
        has_lost = spec.measurements or spec.ancillas > best.ancillas
        if has_lost and spec.ancillas <= problem.ancillas:
            yield spec
    if best is not None:
        yield best
