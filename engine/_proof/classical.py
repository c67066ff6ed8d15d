"""The rule for classical circuits of any size. Both sides are followed in one graph, where they should meet.

What is left is a list of obligations: literals that must be 0. Windows have to settle each of them.
"""

from typing import NamedTuple

import numpy as np

from thsynth._proof.contract import Poll
from thsynth._proof.following import FinalState, follow
from thsynth._proof.graph import AND, DATA, KIND, RANDOM, Graph
from thsynth._proof.steps import Classical, Rewriting
from thsynth._proof.windows import REPLACEMENT, check_rewriting, check_windows
from thsynth._values.circuit import Circuit
from thsynth._values.errors import UndecidedError
from thsynth._values.function import Function
from thsynth._values.integers import Integers

_NONE = np.zeros(0, np.int32)


class Miter(NamedTuple):
    """Both sides in one graph, with what they may differ by."""

    graph: Graph
    data: Integers
    """The literal at which each data wire starts."""
    runs: tuple[FinalState, FinalState]
    assumed: Integers
    """Literals that are 0 wherever the given circuit is an operator."""
    obligations: dict[str, Integers]
    """Literals that must be 0 there, by what they are about."""
    given_signals: Integers
    """Literals that are 0 where the given circuit's erasures leave the sign that they do on its origin."""

    def open(self) -> Integers:
        return np.setdiff1d(np.concatenate(list(self.obligations.values())), np.append(self.assumed, 0))


class OpenError(UndecidedError):
    """Some obligations are not settled. A decider may look at them, and try again with windows."""

    def __init__(self, miter: Miter) -> None:
        super().__init__("the two do not meet in the graph")
        self.miter = miter


def check_classical(given: Circuit | Function, result: Circuit, step: Classical, poll: Poll) -> bool:
    """Return whether any erasure was taken to be corrected.

    Given the very same circuit twice, it assumes nothing, and so proves that the circuit is an operator.
    """
    miter = _compare(given, result, step.rewritings, poll)
    graph, literals = miter.graph, miter.open()
    if len(literals) and step.windows is not None:
        replacements = check_windows(graph.nodes[: len(graph)], step.windows, poll)[:, REPLACEMENT]
        literals = literals[replacements[literals >> 1] != literals & 1]
    if len(literals):
        raise OpenError(miter)
    return bool(miter.given_signals.any())


def _compare(given: Circuit | Function, result: Circuit, rewritings: tuple[Rewriting, ...], poll: Poll) -> Miter:
    graph, qubits = Graph(poll), given.qubits
    data, inputs = graph.leaves(qubits, DATA), graph.leaves(len(result.signature.bits), 0)
    matters = np.ones(qubits, bool)
    if isinstance(given, Circuit):
        for wire, value in given.signature.constants:
            data[wire] = value
        matters[list(given.signature.garbage)] = False
    elif given.use == "value":
        data[given.inputs :] = 0
    if result.qubits != qubits or result.signature.bits != (given.signature.bits if isinstance(given, Circuit) else ()):
        raise UndecidedError("the two have different inputs")
    got, signals, doubtful = follow(graph, result, data, inputs), _NONE, _NONE
    if given is result:  # It must end alike for all outcomes, and a second run has outcomes of its own.
        is_random = (graph.nodes[np.hstack((got.wires, got.sign, _inputs_of(got, result))) >> 1, KIND] & RANDOM).any()
        wanted, assumed = follow(graph, result, data, inputs) if is_random else got, _NONE
    elif isinstance(given, Circuit):
        wanted = follow(graph, given, data, inputs)
        known = _own_obligations(graph, wanted, qubits)
        if (signals := known["signals"]).any() and _may_cancel(graph, wanted):
            doubtful = known.pop("signals")
        elif signals.any() and _leaves_sign_on_origin(graph, given, data, inputs):
            del known["signals"]  # Each is constant on the inputs that occur, but the origin may be none of them.
        assumed = np.concatenate(list(known.values()))
        ends = _rewritten(graph, np.append(wanted.wires[:qubits], wanted.sign), np.append(data, inputs), rewritings)
        wanted = wanted._replace(wires=ends[:-1], sign=int(ends[-1]))
    else:
        wanted, assumed = _run_of(graph, given, data, rewritings), _NONE
    if (wanted.turned[:qubits] != got.turned[:qubits]).any() or (got.turned[:qubits].any() and not matters.all()):
        raise UndecidedError("it is not classical")
    sign = graph.sums(np.array([wanted.sign]), np.array([got.sign]))
    measures = result.measurements or (isinstance(given, Circuit) and given.measurements)
    obligations = {
        "data": graph.sums(wanted.wires[:qubits][matters], got.wires[:qubits][matters]),
        "bits": graph.sums(_inputs_of(wanted, result), _inputs_of(got, result)),
        **_own_obligations(graph, got, qubits),
        "sign": graph.variation(sign) if measures else sign,
        "given signals": doubtful,
    }
    if signals.any():  # What is constant in the given circuit is so in the result.
        obligations["signals"] = obligations["signals"][~np.isin(obligations["signals"], signals)]
    return Miter(graph, data, (wanted, got), assumed, obligations, signals)


def _inputs_of(run: FinalState, circuit: Circuit) -> Integers:
    return run.bits[list(circuit.signature.bits)]


def _own_obligations(graph: Graph, run: FinalState, qubits: int) -> dict[str, Integers]:
    """What makes a circuit an operator. An erasure is corrected where its signal is as on the input 0."""
    claims = run.claims[run.claims != 0]
    return {"claims": claims, "ancillas": run.wires[qubits:], "signals": graph.variation(run.signals)}


def _may_cancel(graph: Graph, run: FinalState) -> bool:
    """Whether a circuit could be an operator although a signal varies with the data.

    It cannot if the part of its sign that reads both is a sum of single outcomes, each times a function of the data.
    """
    kinds = graph.nodes[:, KIND]
    terms = kinds[np.append(run.signals, run.sign) >> 1]
    is_product = kinds[run.conditions >> 1] & AND != 0
    return bool((terms & (DATA | RANDOM) == DATA | RANDOM).any() or (terms[:-1][is_product] & DATA).any())


def _leaves_sign_on_origin(graph: Graph, circuit: Circuit, data: Integers, inputs: Integers) -> bool:
    """Whether an outcome changes the sign where the data is 0 but for its constants, as it may in an operator."""
    run = follow(graph, circuit, data * (data < 2), inputs)
    return bool(len(run.signals) or graph.nodes[run.sign >> 1, KIND] & RANDOM)


def _run_of(graph: Graph, function: Function, data: Integers, rewritings: tuple[Rewriting, ...]) -> FinalState:
    if (network := function.network) is None:
        raise UndecidedError("a table is no graph")
    values = graph.add(data[: network.inputs], network.is_and, network.fanins, network.roots)
    values, wires = _rewritten(graph, values, data, rewritings), data.copy()
    if function.use != "phase":
        wires[network.inputs :] = graph.sums(data[network.inputs :], values)
    return FinalState(
        wires, np.zeros_like(data), _NONE, int(values[0]) * (function.use == "phase"), _NONE, _NONE, _NONE
    )


def _rewritten(graph: Graph, literals: Integers, inputs: Integers, rewritings: tuple[Rewriting, ...]) -> Integers:
    """Each literal that is an output of a rewriting's start becomes the equal output of what it ends as."""
    for rewriting in rewritings:
        start = rewriting.start
        if start.inputs > len(inputs):
            raise UndecidedError("a rewriting has more inputs than there are wires")
        old = graph.add(inputs[: start.inputs], start.is_and, start.fanins, start.roots)
        new = graph.add(inputs[: start.inputs], *check_rewriting(rewriting, graph.poll))
        equal = dict(zip(old.tolist(), new.tolist(), strict=True))
        literals = np.array([equal.get(literal, literal) for literal in literals.tolist()], np.int32)
    return literals
