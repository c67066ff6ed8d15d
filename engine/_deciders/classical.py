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
    valid = _valid_cases(miter, values)
    for subject, literals in miter.obligations.items():
        cases = int(np.bitwise_or.reduce(words_of(values, literals), initial=0) & valid)
        if not cases:
            continue
        case = _last_case(values, cases)
        if _valid_cases(miter, samples.of(ALL * case[samples.leaves] ^ samples.words() * samples.is_outcome)) != ALL:
            continue  # With other outcomes the spec is no operator there.
        state = state_in(case, miter.data)
        if subject in _FAULTS:
            return Counterexample(state, _FAULTS[subject] + " for some outcomes" * bool(result.measurements), True)
        if not result.measurements and not (isinstance(spec, Circuit) and spec.measurements):
            return Counterexample(state, "the sign is wrong", True)
        others = np.zeros_like(case), _last_case(values, int(valid) & -int(valid))  # The origin may not be valid.
        if any(_signs_differ(miter, samples, case, other) for other in others):
            return Counterexample(state, "the sign is wrong for some outcomes, relative to other states", True)
    return None


def _valid_cases(miter: Miter, values: Integers) -> np.uint64:
    unsure = np.append(miter.assumed, miter.given_signals)
    return ~np.uint64(np.bitwise_or.reduce(words_of(values, unsure), initial=0))


def _last_case(values: Integers, cases: int) -> Integers:
    return values >> np.uint64(cases.bit_length() - 1) & np.uint64(1)


def _signs_differ(miter: Miter, samples: Samples, case: Integers, other: Integers) -> bool:
    """Signals can cancel each other, so look at the whole sign: on the data of both cases, for some outcomes."""
    kept = samples.words() & samples.words() & ~np.uint64(1)
    words = ALL * case[samples.leaves] ^ kept * samples.is_outcome
    here = samples.of(words)
    there = samples.of(np.where(np.isin(samples.leaves, miter.data >> 1), ALL * other[samples.leaves], words))
    wanted, got = miter.runs  # They are one run where a circuit is compared with itself.
    signs = [_sign(run, values) for values in (here, there) for run in ([got] if wanted is got else miter.runs)]
    return bool(np.bitwise_xor.reduce(signs) & _valid_cases(miter, there))


def _sign(run: FinalState, values: Integers) -> np.uint64:
    terms = words_of(values, run.conditions) & words_of(values, run.signals)
    return np.uint64(np.bitwise_xor.reduce(np.append(terms, words_of(values, np.array([run.sign])))))
