"""Ever smaller networks for one spec, found once however often the strategy has a turn on it."""

import weakref
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from thsynth import Circuit, Context, Function, Network, NoResultError, Problem
from thsynth.plugins.strategies.rebuild._pieces import improvements
from thsynth.toolkit.classical import lift
from thsynth.toolkit.graph import Rewriting
from thsynth.toolkit.optimiser import optimise

_TICKS_PER_AND, _MOST_TICKS = 10_000, 55_000_000  # The latter leaves time for the proof, on two cores.


class Version(NamedTuple):
    network: Network
    rewritings: tuple[Rewriting, ...] | None
    """Those that lead to it from the spec, or None if the engine must find a proof by itself."""

    def then(self, network: Network, rewritings: tuple[Rewriting, ...] | None) -> "Version":
        return Version(network, None if self.rewritings is None or rewritings is None else self.rewritings + rewritings)


@attrs.define
class History:
    versions: list[Version]
    is_complete: bool = False

    def extend(self, problem: Problem, context: Context) -> Iterator[list[Version]]:
        """Search on from the last version, and yield the new ones: those from its pieces, and then the optimiser's."""
        effort = 0 if problem.quick else problem.effort * problem.options["effort"]
        if self.is_complete or not effort:
            return
        yield [self._add(*found) for found in improvements(self.versions[-1].network, problem, context)]
        network = self.versions[-1].network
        ticks = effort * min(_MOST_TICKS, _TICKS_PER_AND * network.and_count)
        rewriting = optimise(network, context, ticks=ticks, seed=problem.seed, jobs=problem.jobs)
        self.is_complete = not context.running_late()
        if rewriting.network.and_count < network.and_count:
            yield [self._add(rewriting.network, (rewriting,))]

    def _add(self, network: Network, rewritings: tuple[Rewriting, ...] | None) -> Version:
        self.versions.append(self.versions[-1].then(network, rewritings))
        return self.versions[-1]


_histories: dict[tuple[object, ...], History] = {}


def history_of(spec: Circuit | Function, problem: Problem, context: Context) -> History:
    """It lasts as long as the spec, which is known by its identity, since it may be too long to compare."""
    key = id(spec), problem.seed, problem.effort, problem.quick, problem.options["effort"]
    if key not in _histories:
        _histories[key] = History([Version(_network_of(spec, context), ())])
        weakref.finalize(spec, _histories.pop, key, None)
    return _histories[key]


def _network_of(spec: Circuit | Function, context: Context) -> Network:
    network = spec.network if isinstance(spec, Function) else lift(spec, poll=context.poll)
    if network is None:
        raise NoResultError("the circuit is not classical")
    if isinstance(spec, Function) or not spec.signature.garbage:
        return network
    roots = network.roots.copy()
    roots[list(spec.signature.garbage)] = 0
    needed = Network.from_arrays(network.inputs, network.is_and, network.fanins, roots)
    return Rewriting(needed, np.zeros(0, bool), np.zeros((0, 2), np.int32), np.zeros(0, np.int32)).network
