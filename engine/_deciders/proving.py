"""Decide a claim by path sums: on truth tables, on an XOR-AND graph, or, only to refute it, on samples."""

import random
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.claims import Claim
from thsynth._deciders.pathsum import Ring, Terms, add_into, constant
from thsynth._deciders.signals import Signals
from thsynth._deciders.tables import Tables
from thsynth.algebra import gf2

QUICK_TABLE_BITS = 20

_RANDOM_INPUTS = 4096
_WORK_PER_GATE = 20
_SAMPLES = 24
_SETS_OF_OUTCOMES = 4


class Counterexample(NamedTuple):
    """A basis state of the data on which the claim is false, and how."""

    state: int
    reason: str
    keeps_promises: bool = False
    """Whether its finder took the spec's constants, garbage and claims into account."""


class _Fault(NamedTuple):
    """A function of the input that must be 0: a monomial's coefficient in what a wire, or the phase, is off by."""

    function: int
    monomial: int
    wire: int | None


def by_tables(claim: Claim, budget: Budget) -> Counterexample | None:
    """Follow every input, with the whole budget for each part of them.

    Where a table has too many outputs to list their values too, those are variables.
    """
    bits = claim.table_bits if claim.table_bits and claim.bits > QUICK_TABLE_BITS else claim.bits
    signs: set[int] | None = None
    work = budget.left
    for ring in Tables.every_input(bits):
        if claim.occurs is not None:
            ring = Tables(ring.inputs, gf2.pack(claim.occurs[ring.indices(claim.table_bits)]))
        if ring.one:
            counterexample, signs = _decide(claim, ring, Budget(work, budget.poll), signs)
            if counterexample:
                return counterexample
    return None


def by_structure(claim: Claim, budget: Budget) -> Counterexample | None:
    """Follow all inputs at once, in a graph of the ANDs that the gates make."""
    return _decide(claim, Signals(claim.bits, budget), budget)[0]


def by_random_inputs(claim: Claim, budget: Budget) -> Counterexample:
    """Most faults show at once, which spares the search for a proof."""
    small = Budget(_WORK_PER_GATE * len(claim.circuit.gates), budget.poll)
    counterexample, _ = _decide(claim, Tables.random_inputs(claim.bits, _RANDOM_INPUTS), small)
    if counterexample is None:
        raise Exhausted
    return counterexample


def by_amplitudes(claim: Claim, budget: Budget) -> Counterexample:
    """Compute single amplitudes exactly. A wrong one is a counterexample, and no number of right ones is a proof."""
    rng = random.Random(0)
    signs: dict[int, int] = {}
    some_outcomes = cycle([rng.getrandbits(claim.circuit.measurements) for _ in range(_SETS_OF_OUTCOMES)])
    for state, outcomes in zip(_some_inputs(claim, rng), some_outcomes, strict=False):
        ring = Tables.one_input(state, claim.bits)
        starts = _starts(claim, ring)
        final = claim.circuit.follow(ring, starts, budget, outcomes)
        state <<= claim.circuit.qubits - claim.bits
        if final.vanishes():
            return Counterexample(state, "an outcome does not have the chance 1/2")
        image = claim.image(final, starts)
        if any(monomial for terms in (*image.changes, image.phase) for monomial in terms):
            raise Exhausted
        for wire, end in enumerate(_ends(claim, starts, image.changes)):
            final.project(wire, end)
        final.exponent -= claim.circuit.measurements
        amplitude = final.total() * (-1 if image.phase else 1)
        if final.exponent % 2 or abs(amplitude) != 1:
            return Counterexample(
                state, "their images differ" + " for some outcomes" * bool(claim.circuit.measurements)
            )
        if amplitude != signs.setdefault(outcomes, int(amplitude) if claim.signless else 1):
            return Counterexample(state, "the sign is wrong" + ", relative to other states" * claim.signless)
    raise Exhausted


def _some_inputs(claim: Claim, rng: random.Random) -> Iterator[int]:
    spare = claim.bits - claim.table_bits
    indices = [0] if claim.occurs is None else claim.occurs.nonzero()[0].tolist()
    for sample in range(_SAMPLES):
        yield rng.choice(indices) << spare | (rng.getrandbits(spare) if sample else 0)


def _decide(
    claim: Claim, ring: Ring, budget: Budget, signs: set[int] | None = None
) -> tuple[Counterexample | None, set[int]]:
    """Also return the sign that the outcomes alone give, as its monomials. Other inputs must give the same."""
    starts = _starts(claim, ring)
    final = claim.circuit.follow(ring, starts, budget)
    image = claim.image(final, starts)
    phase = add_into(dict(final.phase), image.phase.items())
    if signs is None:
        free = (monomial for monomial in phase if claim.signless and not monomial & ~final.outcomes)
        signs = {monomial for monomial in free if ring.at_first_input(phase[monomial])}
    add_into(phase, ((monomial, ring.one) for monomial in signs))
    faults = [
        _Fault(function, monomial, wire)
        for wire, end in reversed(list(enumerate(_ends(claim, starts, image.changes))))
        for monomial, function in sorted(add_into(end, final.wires[wire].items()).items())
    ] + [_Fault(function, monomial, None) for monomial, function in sorted(phase.items())]
    found = ring.find([fault.function for fault in faults])
    if found is None:
        return None, signs
    if final.summed:  # Paths that are wrong may yet cancel.
        raise Exhausted
    position, state = found
    fault = faults[position]
    return Counterexample(_whole_state(claim, ring, state, fault), _reason(claim, fault, final.outcomes)), signs


def _starts(claim: Claim, ring: Ring) -> list[Terms]:
    variables: list[Terms] = [{1 << index: ring.one} for index in range(claim.bits - len(ring.inputs))]
    return [*map(constant, ring.inputs), *variables, *({} for _ in range(claim.bits, claim.circuit.qubits))]


def _ends(claim: Claim, starts: list[Terms], changes: Sequence[Terms]) -> list[Terms]:
    ends = [dict(start) for start in starts] + [{} for _ in range(claim.circuit.qubits, claim.circuit.width)]
    for end, change in zip(ends, changes, strict=False):
        add_into(end, change.items())
    return ends


def _whole_state(claim: Claim, ring: Ring, state: int, fault: _Fault) -> int:
    """The least monomial that is wrong shows when just its own variables are 1."""
    count = claim.bits - len(ring.inputs)
    return (state << count | gf2.reverse(fault.monomial % 2**count, count)) << claim.circuit.qubits - claim.bits


def _reason(claim: Claim, fault: _Fault, outcomes: int) -> str:
    when = " for some outcomes" if fault.monomial & outcomes else ""
    if fault.wire is None:
        return f"the sign is wrong{when}" + ", relative to other states" * claim.signless
    return ("their images differ" if fault.wire < claim.circuit.qubits else "an ancilla does not return to 0") + when
