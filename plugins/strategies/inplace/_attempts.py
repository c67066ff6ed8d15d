"""The methods for a permutation, from the quickest to the most thorough."""

import math
from collections.abc import Iterator

import attrs

from thsynth import Circuit, Context, Cost, Matrix, NoResultError, Permutation, Problem, limits
from thsynth.plugins.strategies.inplace._blocks import blocks, restricted
from thsynth.plugins.strategies.inplace._both_ways import both_ways
from thsynth.plugins.strategies.inplace._one_oracle import one_oracle
from thsynth.plugins.strategies.inplace._pairs import Pairs
from thsynth.plugins.strategies.inplace._peeling import Peeled, Peeler

_PEELING_TICKS = 7.5e6
_WIDE_GAP = 16  # Toffolis above the bound. With fewer to gain, peeling gets less, and ends at its second failure.
_BEAMS = ((1, 0.0), (12, 0.01), (48, 0.015), (16, 0.0))  # the width, and the toll on extra wires
_RESTS_HANDED_ON = 3
_QUICK, _THOROUGH = 0.02, 0.3  # shares of the effort, for each piece that is handed on
_HOPE = 1.5  # A thorough circuit is seldom shorter than the quick one by more than this factor.

Circuits = Iterator[Circuit | None]


def attempts(problem: Problem, context: Context) -> Iterator[Circuit]:
    assert isinstance(problem.spec, Permutation)
    for circuit in _circuits(Pairs.of(problem.spec), problem, context):
        if circuit is not None:
            yield circuit
        if context.to_beat and context.running_late():
            return
    if context.to_beat is None:
        raise NoResultError("it found no circuit within the ancillas allowed. With one ancilla there always is one")


def _circuits(pairs: Pairs, problem: Problem, context: Context) -> Circuits:
    if (gates := pairs.as_affine()) is not None:
        return iter([Circuit(pairs.qubits, gates)])
    return (_wide if pairs.qubits > limits.MAX_QUBITS else _narrow)(pairs, problem, context)


def _narrow(pairs: Pairs, problem: Problem, context: Context) -> Circuits:
    yield (computed := both_ways(pairs, problem.ancillas, _QUICK, context))
    if not pairs.is_whole:  # The strategies for matrices have not seen it.
        yield context.solve(Matrix.from_permutation(pairs.completed()), effort=_QUICK)
    if pairs.qubits > 2:
        yield from _peeled(pairs, problem, context)
    if not problem.quick:
        if computed is None or computed.toffolis <= _HOPE * _fewest(context):
            yield both_ways(pairs, problem.ancillas, _THOROUGH, context)
        if not pairs.is_whole:
            yield context.solve(Matrix.from_permutation(pairs.completed()), effort=_THOROUGH)


def _fewest(context: Context) -> float:
    return context.to_beat.toffolis if context.to_beat else math.inf


def _peeled(pairs: Pairs, problem: Problem, context: Context) -> Circuits:
    def share() -> float:
        return min(1, (_fewest(context) - context.lower_bound) / _WIDE_GAP)

    peeler, failures = Peeler(pairs, _PEELING_TICKS * problem.effort * share(), problem.jobs, context), 0
    for width, toll in _BEAMS:
        context.progress(f"a beam of {width}")
        before = _fewest(context)
        yield from _finished(peeler.search(width, toll), context)
        failures = failures + 1 if _fewest(context) == before else 0
        if failures >= 2 and share() < 1:
            return


def _finished(records: list[Peeled], context: Context) -> Circuits:
    """A beam often ends at a gate with many controls, which no single Toffoli improves. Others take that on."""
    for peeled in records[::-1][:_RESTS_HANDED_ON]:
        if (gates := peeled.rest.as_affine()) is not None:
            yield peeled.around(Circuit(peeled.rest.qubits, gates))
            return
        room = _fewest(context) - peeled.toffolis
        if room > 2:
            middle = context.solve(Matrix.from_permutation(peeled.rest.completed()), effort=_QUICK, below=room)
            if middle is None:
                return
            yield peeled.around(middle)


def _wide(pairs: Pairs, problem: Problem, context: Context) -> Circuits:
    if len(groups := blocks(pairs.completed())) > 1:
        yield _by_blocks(pairs, groups, problem, context)
        if pairs.is_whole:
            return
    if (circuit := one_oracle(pairs, context)) is not None:
        yield circuit
        return
    yield both_ways(pairs, problem.ancillas, _QUICK, context)
    yield context.solve(Permutation(pairs.completed().tolist()), effort=_QUICK, quick=True)
    yield both_ways(pairs, problem.ancillas, _THOROUGH, context)


def _by_blocks(pairs: Pairs, groups: list[int], problem: Problem, context: Context) -> Circuit | None:
    """This strategy is at work, so it takes each block itself, beside the others."""
    whole, images = Circuit(pairs.qubits), pairs.completed()
    share = attrs.evolve(problem, effort=problem.effort / len(groups))
    for group in groups:
        block, wires = restricted(images, group)
        options = [context.solve(block.permutation(), effort=1 / len(groups), below=math.inf)]
        if options[0] is None or options[0].toffolis > block.qubits:
            options += _circuits(block, share, context)
        if not (found := [circuit for circuit in options if circuit is not None]):
            return None
        whole = whole.then(min(found, key=Cost.of), wires)
    return whole
