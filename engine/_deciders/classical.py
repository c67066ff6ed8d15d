"""Decide classical circuits of any size: by the graph, then samples to refute, then windows, and last SAT."""

import numpy as np

from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.cuts import find_windows
from thsynth._deciders.proving import Witness
from thsynth._deciders.samples import ALL, Samples, words_of
from thsynth._proof.checker import Theorem, prove
from thsynth._proof.classical import Comparison, OpenError
from thsynth._proof.following import Run
from thsynth._proof.steps import Classical, Reason, Rewriting, Trust
from thsynth._values.circuit import Circuit
from thsynth._values.function import Function
from thsynth._values.integers import Integers

_SAMPLED_WORDS, _MOST_SAMPLED = 16, 2**25  # nodes times words
_WORDS_PER_WORK = 500
_FAULTS = {
    "data": "their images differ",
    "bits": "a classical bit ends otherwise",
    "claims": "a wire that is reset or freed is not 0",
    "ancillas": "an ancilla does not return to 0",
}


def by_graph(
    spec: Circuit | Function, result: Circuit, rewritings: tuple[Rewriting, ...], budget: Budget, *, uses_sat: bool
) -> Theorem | Reason | Witness:
    try:
        return prove(spec, result, Classical(rewritings), budget.poll)
    except OpenError as error:
        comparison = error.comparison
    samples = Samples(comparison.graph)
    for _ in range(max(1, min(_SAMPLED_WORDS, _MOST_SAMPLED // len(samples.nodes)))):
        if witness := _witness(comparison, samples, samples.random(), spec, result):
            return witness
    windows, left = find_windows(comparison.graph, comparison.open().astype(np.int32), _WORDS_PER_WORK * budget.left)
    if not len(left):
        return Classical(rewritings, windows)
    if not uses_sat:
        raise Exhausted
    from thsynth._deciders.sat import sweep  # The solver is loaded only here.

    ones = sweep(samples, np.setdiff1d(comparison.assumed, [0]), left, budget)
    if ones is None:
        return Trust("SAT")
    if witness := _witness(comparison, samples, samples.of(ALL * np.isin(samples.leaves, ones)), spec, result):
        return witness
    raise Exhausted


def _witness(
    comparison: Comparison, samples: Samples, values: Integers, spec: Circuit | Function, result: Circuit
) -> Witness | None:
    """A difference in one of these cases, where the spec is an operator."""
    valid = ~np.bitwise_or.reduce(words_of(values, comparison.assumed), initial=0)
    for subject, literals in comparison.obligations.items():
        cases = int(np.bitwise_or.reduce(words_of(values, literals), initial=0) & valid)
        if not cases:
            continue
        case = values >> np.uint64(cases.bit_length() - 1) & np.uint64(1)
        state = int("".join(map(str, (words_of(case, comparison.data) & np.uint64(1)).tolist())), 2)
        if subject in _FAULTS:
            return Witness(state, _FAULTS[subject] + " for some outcomes" * bool(result.measurements), True)
        if not result.measurements and not (isinstance(spec, Circuit) and spec.measurements):
            return Witness(state, "the sign is wrong", True)
        if _sign_differs_from_zero(comparison, samples, case):
            return Witness(state, "the sign is wrong for some outcomes, relative to other states", True)
    return None


def _sign_differs_from_zero(comparison: Comparison, samples: Samples, case: Integers) -> bool:
    """Signals can cancel each other, so look at the whole sign: in this case and on the input 0, for some outcomes."""
    kept = samples.words() & samples.words() & ~np.uint64(1)
    words = ALL * case[samples.leaves] ^ kept * samples.is_outcome
    at_zero = words * ~np.isin(samples.leaves, comparison.data >> 1)
    signs = [_sign(run, values) for values in map(samples.of, (words, at_zero)) for run in comparison.runs]
    return bool(np.bitwise_xor.reduce(signs))


def _sign(run: Run, values: Integers) -> np.uint64:
    terms = words_of(values, run.conditions) & words_of(values, run.signals)
    return np.uint64(np.bitwise_xor.reduce(np.append(terms, words_of(values, np.array([run.sign])))))
