"""Plugins that use what this release added, and its example plugin."""

import contextlib
import importlib.util
import math
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

import thsynth
from thsynth import Circuit, Function, Gate, Matrix, Network, Reading, Rule, Source, Word
from thsynth.algebra import Derivation, Move, Patch, Pauli, Substitution
from thsynth.testing import check_strategy

TOFFOLI = Circuit(3, [Gate.flip(0, 1, 2)])
WASTEFUL = Circuit(4, [Gate.flip(*wires) for wires in [(0, 1, 2), (0, 2, 3), (0, 1, 2)]])
WIDE = WASTEFUL.on([7, 300, 12, 499])


@pytest.fixture
def register():
    """Register components, by the name of their hook, for one test."""
    plugins = []

    def add(hook, *components):
        plugins.append(type("Plugin", (), {hook: thsynth.hookimpl(lambda self: list(components))})())
        thsynth.register(plugins[-1])

    yield add
    for plugin in plugins:
        thsynth.unregister(plugin)


class Patcher(thsynth.Strategy):
    name = "patcher"
    improves = True

    def __init__(self, *patches):
        self.patches = patches

    def run(self, problem, context):
        if context.best == WIDE:
            yield Derivation(context.best, self.patches)


@pytest.mark.skipif(importlib.util.find_spec("thsynth_example") is not None, reason="it is installed")
def test_the_example_plugin(register):
    example = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("thsynth_example.py"))))
    register("thsynth_strategies", *example.thsynth_strategies())
    register("thsynth_rules", *example.thsynth_rules())
    result = thsynth.synthesize(WASTEFUL, strategy="middle")
    assert (result.strategy, result.toffolis, result.circuit.matrix()) == ("middle", 1, WASTEFUL.matrix())
    assert thsynth.rewrite(Word.parse("dim 8  K[1,2,4,7] X[2,4] K[1,2,4,7]")) == Word.parse("dim 8  X[2,4]")


# The three Toffolis add a(b + c) to d. In ascending order, their wires are a, c, b and d.
ONE = [Gate.flip(300, 12), Gate.flip(7, 12, 499), Gate.flip(300, 12)]
MERGE = Substitution([0, 1, 2], [Move([Pauli(z=0b0001), Pauli(z=0b0110), Pauli(x=0b1000)])])


@pytest.mark.parametrize("steps", [[MERGE], []], ids=["with steps", "with none"])
def test_a_derivation_is_taken_if_it_is_right(steps):
    result = thsynth.synthesize(WIDE, strategy=Patcher(Patch(0, 3, ONE, steps)))
    assert (result.strategy, result.toffolis) == ("patcher", 1)
    with contextlib.suppress(thsynth.PluginError):
        assert thsynth.synthesize(WIDE, strategy=Patcher(Patch(0, 3, ONE[:2], steps))).strategy == "input"


def test_an_improver_conforms():
    check_strategy(Patcher(Patch(0, 3, ONE, [MERGE])), [WIDE])


def test_a_strategy_hands_on_a_piece_of_any_kind():
    seen = {}

    class Delegates(thsynth.Strategy):
        name = "delegates"
        takes = (Function,)

        def run(self, problem, context):
            seen["problem"] = problem.spec, problem.measure, problem.minimize, problem.effort, problem.jobs
            seen["context"] = context.best, context.lower_bound
            seen["none"] = context.solve(TOFFOLI.matrix(), effort=0.01, ancillas=0, below=1)
            yield context.solve(Function(problem.spec.values), effort=0.5, ancillas=0, below=math.inf)

    function = Function([0, 0, 0, 1])
    result = thsynth.synthesize(function, strategy=Delegates(), jobs=2)
    assert (result.strategy, result.circuit.matrix()) == ("delegates", TOFFOLI.matrix())
    assert seen == {"problem": (function, False, "toffolis", 1.0, 2), "context": (None, 1), "none": None}


def test_a_strategy_that_measures():
    erased = [("ccx", 0, 1, 4), ("ccx", 2, 4, 3), ("h", 4), ("measure", 4), ("if_cz", 4, 0, 1), ("if_x", 4, 4)]

    class Erases(thsynth.Strategy):
        name = "erases"
        measurement = True
        takes = (Circuit, Matrix)

        def run(self, problem, context):
            if problem.measure:
                yield Circuit(4, [Gate.of(*gate) for gate in erased], ancillas=1)

    circuit = Circuit(4, [Gate.flip(0, 1, 4), Gate.flip(2, 4, 3), Gate.flip(0, 1, 4)], ancillas=1)
    result = thsynth.synthesize(circuit, strategy=Erases(), measure=True)
    assert (result.strategy, result.toffolis, result.report()["measurements"]) == ("erases", 2, 1)


def test_a_rewrite_has_rules_and_hands_on_pieces(register):
    rule, seen = Rule("mine", "X[a,b] X[a,b]", ""), set()

    class Shortens(thsynth.Rewrite):
        name = "shortens"
        takes = Circuit
        measurement = True

        def apply(self, subject, context):
            seen.update(context.rules)
            if subject != WIDE:
                return subject
            piece = context.solve(WASTEFUL.matrix(), effort=0.05, ancillas=0, below=3)
            return piece.on([7, 300, 12, 499])

    register("thsynth_rules", rule)
    register("thsynth_rewrites", Shortens())
    assert thsynth.synthesize(WIDE, strategy=Patcher()).toffolis == 1
    assert rule in seen


def test_a_reader_of_functions(register):
    seen = []

    class Ands(thsynth.Reader):
        name = "ands"
        priority = 1

        def read(self, source):
            source.poll()
            if not source.plain_text.strip().startswith("and of "):
                return None
            seen.append((source.use, source.outputs, source.ancillas, source.minimize))
            inputs = int(source.plain_text.split()[-1])
            ands = [(2 << (inputs + index - 1 if index else 0), 4 << index) for index in range(inputs - 1)]
            network = Network(inputs, ands, [1 << 2 * inputs - 1])
            return Reading(Function.from_network(network, source.use), wired=True, notes="an AND")

    register("thsynth_readers", Ands())
    reading = thsynth.read(Source(b"```\nand of 3\n```\n"), use="phase", outputs=1)
    result = thsynth.synthesize(reading)
    assert (result.toffolis, "an AND" in result.notes, seen) == (1, True, [("phase", 1, None, "toffolis")])
    assert result.circuit.matrix() == Function([0] * 7 + [1], use="phase").matrix()
