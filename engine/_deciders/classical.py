"""Decide classical circuits of any size: follow both in the checker's graph, and settle what is left open."""

from functools import partial

import numpy as np

from thsynth._deciders.budget import Budget
from thsynth._deciders.proving import Counterexample
from thsynth._deciders.samples import ALL, Samples, state_in, words_of
from thsynth._deciders.settling import Settled, settle
from thsynth._proof.checker import Theorem, prove
from thsynth._proof.classical import Miter, OpenError
from thsynth._proof.following import FinalState
from thsynth._proof.steps import Classical, Reason, Rewriting, Trust
from thsynth._values.circuit import Circuit
from thsynth._values.function import Function
from thsynth._values.integers import Integers

_FAULTS = {
    "data": "their images differ",
    "bits": "a classical bit ends otherwise",
    "claims": "a wire that is reset or freed is not 0",
    "ancillas": "an ancilla does not return to 0",
}


def by_graph(
    spec: Circuit | Function, result: Circuit, rewritings: tuple[Rewriting, ...], budget: Budget, *, uses_sat: bool
) -> Theorem | Reason | Counterexample:
    try:
        return prove(spec, result, Classical(rewritings), budget.poll)
    except OpenError as error:
        miter = error.miter
    fault_in = partial(_counterexample, miter, spec, result)
    found = settle(miter.graph, miter.assumed, miter.open(), fault_in, budget, uses_sat)
    if isinstance(found, Settled):
        return Trust("SAT") if found.windows is None else Classical(rewritings, found.windows)
    return found


def _counterexample(
    miter: Miter, spec: Circuit | Function, result: Circuit, samples: Samples, values: Integers
) -> Counterexample | None:
    """A difference in one of these cases, where the spec is an operator."""
    unsure = np.append(miter.assumed, miter.obligations["given signals"])
    valid = ~np.bitwise_or.reduce(words_of(values, unsure), initial=0)
    for subject, literals in miter.obligations.items():
        cases = int(np.bitwise_or.reduce(words_of(values, literals), initial=0) & valid)
        if not cases:
            continue
        case = values >> np.uint64(cases.bit_length() - 1) & np.uint64(1)
        state = state_in(case, miter.data)
        if subject in _FAULTS:
            return Counterexample(state, _FAULTS[subject] + " for some outcomes" * bool(result.measurements), True)
        if not result.measurements and not (isinstance(spec, Circuit) and spec.measurements):
            return Counterexample(state, "the sign is wrong", True)
        if _sign_differs_from_zero(miter, samples, case):
            return Counterexample(state, "the sign is wrong for some outcomes, relative to other states", True)
    return None


def _sign_differs_from_zero(miter: Miter, samples: Samples, case: Integers) -> bool:
    """Signals can cancel each other, so look at the whole sign: in this case and on the input 0, for some outcomes."""
    kept = samples.words() & samples.words() & ~np.uint64(1)
    words = ALL * case[samples.leaves] ^ kept * samples.is_outcome
    at_zero = words * ~np.isin(samples.leaves, miter.data >> 1)
    signs = [_sign(run, values) for values in map(samples.of, (words, at_zero)) for run in miter.runs]
    return bool(np.bitwise_xor.reduce(signs))


def _sign(run: FinalState, values: Integers) -> np.uint64:
    terms = words_of(values, run.conditions) & words_of(values, run.signals)
    return np.uint64(np.bitwise_xor.reduce(np.append(terms, words_of(values, np.array([run.sign])))))
