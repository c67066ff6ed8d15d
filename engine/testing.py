"""The conformance kit: call `check_strategy` or `check_backend` from a test of your plugin."""

import random
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from thsynth._deciders import check, check_derivation
from thsynth._host.backend import Backend
from thsynth._host.registry import entry_for
from thsynth._host.strategy import Context, Problem, Strategy
from thsynth._jobs.checking import verify
from thsynth._jobs.synthesis import synthesize
from thsynth._values.circuit import Circuit
from thsynth._values.errors import NoResultError, ThsynthError, VerificationError
from thsynth._values.function import Function
from thsynth._values.gate import Gate
from thsynth._values.isometry import Isometry
from thsynth._values.matrix import Matrix
from thsynth._values.permutation import Permutation
from thsynth._values.spec import Spec
from thsynth._values.word import Word
from thsynth.algebra import Derivation
from thsynth.algebra._rewriting import Rebuilt, plain

__all__ = ["check_backend", "check_strategy", "random_circuit"]

_TIME_LIMIT = 20.0


def random_circuit(qubits: int, toffolis: int, seed: int = 0, *, mixing: int | None = None) -> Circuit:
    """Random Toffolis, with `mixing` random X, CX and H gates before each and at the end.

    The default is enough to make the matrix dense.
    """
    rng = random.Random(seed)
    gates: list[Gate] = []
    for position in range(toffolis + 1):
        if position:
            gates.append(Gate.flip(*rng.sample(range(qubits), 3)))
        for _ in range(3 * qubits**2 if mixing is None else mixing):
            name = rng.choice(("x", "h", "h", "cx", "cx", "cx") if qubits > 1 else ("x", "h"))
            gates.append(Gate.of(name, *rng.sample(range(qubits), 2 if name == "cx" else 1)))
    return Circuit(qubits, gates)


def check_strategy(strategy: Strategy, matrices: Iterable[Spec] = ()) -> None:
    """Raise AssertionError unless the strategy keeps to the interface.

    It runs on the kit's samples, which it may decline, and on `matrices`, which may be any specs and which it must
    solve or improve. Every result must be right and repeatable: under both gate sets, with few ancillas, for least
    depth, and with measurement if it declares that. And there must be one.
    """
    entry_for("strategy", strategy)
    solved = 0
    cases = [(name, spec, False) for name, spec in _samples_for(strategy)]
    cases += [(f"your {type(spec).__name__.lower()} {index}", spec, True) for index, spec in enumerate(matrices)]
    for name, spec, is_required in cases:
        results = _results(strategy, name, spec, measure=strategy.measurement)
        _require(bool(results) or not is_required, f"it gave no result on {name}")
        again = _results(strategy, name, spec, measure=strategy.measurement)
        _require(results == again, f"two runs on {name} differ; use problem.seed")
        solved += bool(results) + bool(_results(strategy, name, spec, minimize="depth"))
        _results(strategy, name, spec, ancillas=0)
        _results(strategy, name, spec, gate_set="k")
    _require(solved > 0, "it declined every sample; pass some matrices that it solves")


def check_backend(backend: Backend, read_back: Callable[[str], object]) -> None:
    """Raise AssertionError unless `read_back` finds each sample circuit's operator in the backend's text.

    It may return anything that `synthesize` takes. In a matrix, q[0] is the highest bit of the data,
    and any ancillas are higher still.
    """
    entry_for("backend", backend)
    _require(all(suffix.startswith(".") for suffix in backend.suffixes), "each suffix must start with a dot")
    samples = [*_sample_circuits(), ("a circuit with measurement", _measured())]
    held = [(name, circuit) for name, circuit in samples if not backend.decline(circuit)]
    _require(bool(held), "it declined every sample")
    for name, circuit in held:
        text = backend.emit(circuit)
        _require(isinstance(text, str) and text.endswith("\n"), f"the text for {name} must end with a newline")
        _require(text == backend.emit(circuit), f"two texts for {name} differ")
        try:
            verify(circuit, read_back(text))
        except VerificationError as error:
            raise AssertionError(f"{name} reads back as another operator: {error}") from error


class _Watched(Strategy):
    """Verifies every result. The engine itself only verifies those that improve on the best."""

    def __init__(self, strategy: Strategy) -> None:
        self.name, self.options, self.takes = strategy.name, strategy.options, strategy.takes
        self.improves, self.measurement = strategy.improves, strategy.measurement
        self.linear, self.classical_control = strategy.linear, strategy.classical_control
        self.results: list[Word | Circuit] = []
        self._strategy = strategy

    def decline(self, problem: Problem) -> str | None:
        reason = self._strategy.decline(problem)
        _require(reason is None or isinstance(reason, str), "decline() must return a reason or None")
        return reason

    def run(self, problem: Problem, context: Context) -> Iterator[Word | Circuit | Derivation | Rebuilt]:
        for offer in self._strategy.run(problem, context):
            _require(
                isinstance(offer, Word | Circuit | Derivation | Rebuilt),
                "run() must yield words, circuits or derivations",
            )
            if isinstance(offer, Derivation):
                check_derivation(offer)
            result = offer if isinstance(offer, Word | Circuit) else offer.circuit
            check(problem.spec, result, rewritings=map(plain, offer.rewritings) if isinstance(offer, Rebuilt) else ())
            _require(getattr(result, "ancillas", 0) <= problem.ancillas, "it used more ancillas than allowed")
            self.results.append(result)
            yield offer


def _results(strategy: Strategy, name: str, spec: Spec, **settings: Any) -> list[Word | Circuit]:
    watched = _Watched(strategy)
    try:
        synthesize(spec, strategy=watched, time_limit=_TIME_LIMIT, **settings)
    except NoResultError:
        return []
    except ThsynthError as error:
        asked = {key: value for key, value in settings.items() if value is not False}
        raise AssertionError(f"on {name} {asked or ''}: {error}") from error
    return watched.results


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise AssertionError(complaint)


def _samples_for(strategy: Strategy) -> Iterator[tuple[str, Spec]]:
    if strategy.improves or Circuit in strategy.takes:
        yield from _sample_circuits()
        ladder = [Gate.flip(0, 1, 2), Gate.flip(0, 2, 3), Gate.flip(0, 1, 2)]
        yield "a circuit with a Toffoli to spare", Circuit(4, ladder)
        yield "that circuit among 40 wires", Circuit(4, ladder).on([31, 2, 17, 39])
    if strategy.improves:
        return
    if Matrix in strategy.takes:
        yield from _sample_matrices()
    others: dict[str, Spec] = {
        "the increment": Permutation([1, 2, 3, 4, 5, 6, 7, 0]),
        "a partial permutation": Permutation([0, 1, 2, 7, None, None, None, None]),
        "a full adder": Function([0, 1, 1, 2, 1, 2, 2, 3]),
        "a value with don't-cares": Function([0, 1, 1, 2, 3, None, 2, None], use="value"),
        "an AND of four as a phase": Function([0] * 15 + [1], use="phase"),
        "the W state": Isometry.from_state([0, 1, 1, 0, 1, 0, 0, 0, 1, *[0] * 7], 2),
        "two columns": Isometry([[1, 1], [1, -1], [1, 1], [1, -1]], 2),
    }
    yield from ((name, spec) for name, spec in others.items() if isinstance(spec, tuple(strategy.takes)))


def _sample_matrices() -> Iterator[tuple[str, Matrix]]:
    yield "the identity", Matrix.identity(4)
    yield "minus the identity", -Matrix.identity(8)
    yield "H", Matrix([[1, 1], [1, -1]], 1)
    yield "a cycle of three levels", Matrix.from_permutation([1, 2, 0])
    yield "the increment", Matrix.from_permutation([1, 2, 3, 4, 5, 6, 7, 0])
    yield "an affine permutation", Circuit(3, [Gate.flip(0, 1), Gate.flip(2), Gate.flip(2, 0)]).matrix()
    yield "CCZ", Circuit(3, [Gate.of("h", 2), Gate.flip(0, 1, 2), Gate.of("h", 2)]).matrix()
    yield "an odd permutation", Matrix.from_permutation([*range(14), 15, 14])
    for qubits, toffolis in ((2, 0), (3, 0), (3, 1), (3, 6), (4, 2)):
        yield f"random_circuit({qubits}, {toffolis})", random_circuit(qubits, toffolis).matrix()


def _sample_circuits() -> Iterator[tuple[str, Circuit]]:
    yield "the empty circuit", Circuit(2)
    yield "minus the identity", Circuit(1, [Gate.flip(0), Gate.of("h", 0)] * 4)
    yield "a circuit with K", Circuit(3, [Gate.of("k", 0, 2), Gate.flip(2, 0, 1), Gate.of("k", 2, 1), Gate.flip(1, 0)])
    chain = [Gate.flip(0, 1, 4), Gate.flip(4, 2, 5)]
    yield "a circuit with ancillas", Circuit(4, [Gate.of("h", 1), *chain, Gate.flip(5, 3), *chain[::-1]], ancillas=2)
    for qubits in (3, 4):
        yield f"random_circuit({qubits}, 3)", random_circuit(qubits, 3, mixing=6)


def _measured() -> Circuit:
    """An X with three controls, whose AND is erased by measurement."""
    erase = [Gate.of("h", 4), Gate.of("measure", 4), Gate.of("if_cz", 4, 0, 1), Gate.of("if_x", 4, 4)]
    return Circuit(4, [Gate.flip(0, 1, 4), Gate.flip(4, 2, 3), *erase], ancillas=1)
