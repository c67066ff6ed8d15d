"""From the engine's steps to those of a certificate. Each is tried on the checker, which has to accept it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from thsynth._certificates.directions import directions_for
from thsynth._certificates.settling import settle, windows_of
from thsynth._certificates.twins import substitutions_for
from thsynth._checker import circuits
from thsynth._checker.circuits import Circuit, Data, RejectedError, wires_of
from thsynth._checker.comparing import Comparison
from thsynth._checker.inputs import Input, Terms
from thsynth._checker.steps import check_rule, sides
from thsynth._checker.verdict import before
from thsynth._deciders.budget import Exhausted
from thsynth._proof import steps
from thsynth._values.errors import LimitError
from thsynth._values.gate import Gate
from thsynth._values.integers import Integers
from thsynth._values.network import Network

_FEW_WIRES = 8  # on which evaluation is quicker than paths
_EVALUATION: Data = {"rule": "evaluation"}
_BY_PATHS: list[Data] = [{"rule": rule, **undo} for rule in ("tables", "graph") for undo in ({}, {"undo": True})]
_BY_DIRECTIONS: Data = {"rule": "interference"}
_AS_THEY_STAND: list[Data] = [{"rule": "merges", "merges": []}, {"rule": "spelling"}]


def plain(gates: Iterable[Gate]) -> list[circuits.Gate]:
    return [(gate.name, gate.wires) for gate in gates]


def text_of(gates: Sequence[circuits.Gate]) -> str:
    texts = {gate: " ".join([gate[0], *map(str, gate[1])]) for gate in set(gates)}
    return ";".join(map(texts.__getitem__, gates))


def network_data(network: Network) -> Data:
    gates = _triples(network.is_and, network.fanins)
    return {"inputs": network.inputs, "gates": gates, "outputs": network.roots.tolist()}


def _triples(is_and: Integers, fanins: Integers) -> list[int]:
    numbers: list[int] = np.column_stack((is_and, fanins)).ravel().tolist()
    return numbers


def rule_for(given: Input, result: Circuit, terms: Terms, reason: steps.Reason | None) -> Data:
    """The first rule that the checker accepts. Raises RejectedError, with what stood in the way of the likeliest."""
    errors = []
    for rule in _candidates(reason, result):
        step = dict(rule)
        try:
            if step["rule"] == "graph":
                settle(comparison := Comparison(given, result, terms, step))
                comparison.check()
            else:
                if step == _BY_DIRECTIONS:
                    step |= directions_for(before(step, given), result, terms)
                elif step["rule"] == "moves":
                    step["substitutions"] = substitutions_for(before(step, given), result, step["substitutions"])
                check_rule(given if given is result else before(step, given), result, terms, step)
        except (RejectedError, LimitError, Exhausted) as error:
            errors.append(str(error) or "the SAT solver found no proof within its budget")
        else:
            return step
    verdict = (
        f"it rests on the verdict of the decider {reason.decider!r}, and " if isinstance(reason, steps.Trust) else ""
    )
    raise RejectedError(f"{verdict}no rule of the checker shows one of its steps ({errors[0]})")


def _candidates(reason: steps.Reason | None, result: Circuit) -> Iterator[Data]:
    likely: list[Data] = []
    match reason:
        case None | steps.Reordering() | steps.Respelling():
            likely = [*_AS_THEY_STAND, {"rule": "graph"}]
        case steps.Merges(merges):
            likely = [{"rule": "merges", "merges": [[a, b, text_of(plain(gates))] for a, b, gates in merges]}]
        case steps.Substitutions(substitutions):
            likely = [{"rule": "moves", "substitutions": substitutions}]
        case steps.Interference(hadamards, inputs):
            likely = [{"rule": "interference", "hadamards": [*map(list, hadamards)], "inputs": [*map(list, inputs)]}]
        case steps.Classical(rewritings):
            likely = [{"rule": "graph", "rewritings": list(map(_rewriting_data, rewritings))}]
        case steps.Trust("moves"):
            likely = [{"rule": "moves", "substitutions": []}]
        case steps.Trust("constants as ancillas"):
            likely = [_BY_DIRECTIONS]
        case steps.Trust("SAT" | "path sums"):
            likely = _BY_PATHS[2:]
        case steps.Evaluation() if result.qubits <= _FEW_WIRES:
            likely = [_EVALUATION]
    yield from likely
    yield from (rule for rule in (*_BY_PATHS[:2], _EVALUATION, *_BY_PATHS[2:], _BY_DIRECTIONS) if rule not in likely)


def _rewriting_data(rewriting: steps.Rewriting) -> Data:
    gates = _triples(rewriting.is_and, rewriting.fanins)
    return {"start": network_data(rewriting.start), "gates": gates, "windows": windows_of(rewriting.windows)}


class Chain:
    """The steps so far, and the circuit that they reach."""

    def __init__(self, given: Input, first: Terms, terms: Terms) -> None:
        self.steps: list[Data] = []
        self._current, self._first, self._terms = given, first, terms

    def follow(self, proof: Sequence[steps.Step], output: Circuit, is_respelt: bool) -> None:
        """`is_respelt` says that the output's format has gates of its own."""
        last = proof[-1] if proof and not isinstance(proof[-1].new, tuple) else None
        if is_respelt and last and not isinstance(last.reason, steps.Classical):
            last = None
        for are_patches, group in groupby(proof[:-1] if last else proof, lambda step: isinstance(step.new, tuple)):
            if are_patches:
                self._patch(list(group))
                continue
            for step in group:
                self._whole(plain(step.new), step.reason)  # type: ignore[arg-type]
        self.steps.append(self._rule(output, last.reason if last else None))

    def _rule(self, result: Circuit, reason: steps.Reason | None) -> Data:
        return rule_for(self._current, result, self._terms if self.steps else self._first, reason)

    def _whole(self, gates: list[circuits.Gate], reason: steps.Reason | None) -> None:
        result = Circuit(self._current.qubits, gates, getattr(self._current, "bits", ()))
        self.steps.append(self._rule(result, reason) | {"gates": text_of(gates)})
        self._current = result

    def _patch(self, patches: list[steps.Step]) -> None:
        start, done = before({}, self._current), list[Data]()
        assert isinstance(start, Circuit)
        gates = list(start.gates)
        for begin, end, items, reason in patches:
            new = plain(items)  # type: ignore[arg-type]
            if end - begin == len(gates) and not isinstance(reason, steps.Substitutions):
                self._close(gates, done)
                self._whole(new, reason)
                gates, done = list(new), []
                continue
            clean = _clean_wires(start.qubits, gates, begin, end, new, reason)
            patch = {"begin": begin, "end": end, "gates": text_of(new), "clean": clean}
            done.append(patch | rule_for(*sides(gates, start.qubits, patch), Terms(), reason))
        self._close(gates, done)

    def _close(self, gates: list[circuits.Gate], patches: list[Data]) -> None:
        if patches:
            self.steps.append({"patches": patches})
            self._current = Circuit(self._current.qubits, list(gates))


def _clean_wires(
    qubits: int, gates: list[circuits.Gate], begin: int, end: int, new: list[circuits.Gate], reason: steps.Reason | None
) -> list[int]:
    """All that are clean, unless the reason has numbered the wires otherwise."""
    old = wires_of(gates[begin:end])
    added = sorted(wires_of(new) - old)
    if isinstance(reason, steps.Interference):
        return added[len(reason.inputs) - len(old) :]
    if isinstance(reason, steps.Substitutions | steps.Reordering) or max(added, default=0) < qubits:
        return []
    later = wires_of(set(gates[end:]))
    return [wire for wire in added if wire >= qubits and wire not in later]
