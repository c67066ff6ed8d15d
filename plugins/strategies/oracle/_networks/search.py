"""The search for a cheap network: reduce the inputs, construct, and walk from the best constructions."""

import functools
import math
from collections.abc import Callable, Iterator

import attrs

from thsynth import Context, Function, Network, limits
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.constructions import and_count, constructions
from thsynth.plugins.strategies.oracle._networks.reduction import Reduction
from thsynth.plugins.strategies.oracle._networks.trees import with_shared_pairs
from thsynth.plugins.strategies.oracle._networks.walk import Prices, Walk, can_walk, step_ticks
from thsynth.plugins.strategies.oracle._tables import Tables, Use
from thsynth.toolkit.kernels import in_threads
from thsynth.toolkit.optimiser import optimise
from thsynth.toolkit.pebbling import toffolis

_WALK_TICKS = 2_500_000  # for one goal
_TICKS_PER_AND = 500  # for the optimiser, on which `rebuild` spends far more
_WALKERS = 4
_ROUNDS = 12


@attrs.frozen
class Search:
    """How hard to look. The networks found depend on `effort` and `seed` alone, unless it runs late."""

    context: Context
    effort: float = 1.0
    seed: int = 0
    jobs: int = 1

    def rounds(self, function: Function, given: Network | None, measure: bool) -> Iterator[list[Network]]:
        """The new networks of each stage that finds some. `given` is a network to start from."""
        stages: list[Callable[[], list[Network]]] = []
        networks: list[Network] = []
        if given is not None:
            stages += [lambda: [given], lambda: self._restructured(given)]
        if function.inputs <= limits.MAX_TABLE_BITS:
            tables = Tables.of(function)
            stages.append(lambda: self._constructed(tables, function.use))
            stages.append(lambda: self._walked(tables, networks, function.use, True))
            stages += [] if measure else [lambda: self._walked(tables, networks, function.use, False)]
        finished = _finished_stages(function, self.effort, self.seed)
        for number, stage in enumerate(stages):
            found = finished[number] if number in finished else stage()
            if not (is_late := self.context.running_late()):
                finished[number] = found
            if fresh := [network for network in dict.fromkeys(found) if network not in networks]:
                networks += fresh
                yield fresh
            if is_late and networks:
                return

    def _restructured(self, network: Network) -> list[Network]:
        smaller = with_shared_pairs(network, self.context)
        if ticks := self.effort * _TICKS_PER_AND * smaller.and_count:
            smaller = optimise(smaller, self.context, ticks=ticks, seed=self.seed, jobs=self.jobs).network
        return [smaller] if smaller.and_count < network.and_count else []

    def _fewest_ands(self, tables: Tables) -> Network:
        networks = self._constructed(tables, "xor")
        return min(networks + self._walked(tables, networks, "xor", True), key=and_count)

    def _constructed(self, tables: Tables, use: Use) -> list[Network]:
        solve = attrs.evolve(self, effort=self.effort / 4)._fewest_ands
        reduction = Reduction(tables, self.context)
        if reduction.core.inputs == tables.inputs:
            return constructions(tables, solve, self.effort, self.context)
        cores = constructions(reduction.core, solve, self.effort, self.context)
        cores += attrs.evolve(self, effort=self.effort / 2)._walked(reduction.core, cores, use, True)
        networks = [reduction.around(core) for core in cores]
        if min(map(and_count, networks)) > floor(tables, "xor", True):
            networks += constructions(tables, solve, self.effort / 2, self.context)
        return networks

    def _walked(self, tables: Tables, networks: list[Network], use: Use, measure: bool) -> list[Network]:
        """Walkers start from the cheapest networks. After each round, the worst starts again from the best.

        They give up half way if they have gained nothing by then.
        """

        def cost(network: Network) -> int:
            return toffolis(network, use, self.context, measure=measure)

        if not self.effort or not any(map(can_walk, networks)):
            return []
        ranked = sorted(networks, key=cost)
        least, enough = cost(ranked[0]), floor(tables, use, measure)
        starts = [network for network in ranked if can_walk(network) and cost(network) <= 1.3 * least + 2][:_WALKERS]
        if least <= enough or not starts:
            return []
        rounds, each = _ROUNDS * math.ceil(self.effort), _WALKERS * step_ticks(tables, starts[0])
        steps = math.ceil(self.effort * min(_WALK_TICKS, 600 * starts[0].and_count ** 3) / rounds / each)
        prices, found = _prices(use, measure), list[Network]()

        def walker(start: Network, number: int) -> Walk:
            return Walk(tables, start, prices, (self.seed % 2**64, number))

        walkers = [walker(starts[number % len(starts)], number) for number in range(_WALKERS)]
        for done in range(1, 1 + rounds):
            self.context.spend(steps * each)
            ends = in_threads(lambda walk: walk.advance(steps), walkers, self.jobs)
            costs = [cost(network) for network in ends]
            found = sorted(dict.fromkeys([*ends, *found]), key=cost)[: 2 * _WALKERS]
            if min(costs) <= enough or (min(costs) >= least and 2 * done >= rounds) or self.context.running_late():
                break
            if max(costs) > min(costs) and done > 2:
                walkers[costs.index(max(costs))] = walker(ends[costs.index(min(costs))], _WALKERS + done)
        return found


@functools.lru_cache(maxsize=4)
def _finished_stages(*_: object) -> dict[int, list[Network]]:
    """The stages that a search finished. Those with and without measurement start alike."""
    return {}


def _prices(use: Use, measure: bool) -> Prices:
    """In quarters of a Toffoli. A phase's last ANDs are free, but a price keeps them few."""
    if use == "phase":
        return (1, 4, 4, 0) if measure else (1, 4, 8, 4)
    return (4, 4, 4, 0) if measure else (4, 8, 8, 0)


def floor(tables: Tables, use: Use, measure: bool) -> int:
    """Where a search may stop. Each independent output takes an AND, and degree d takes d - 1 of them."""
    affine = gf2.Basis(tables.signals())
    rank = sum(affine.add(table) for table in tables.outputs)
    chain = tables.degree() * tables.is_total - 1 - (use == "phase")
    ands = max(chain, 0 if use == "phase" else rank)
    return ands if measure else ands + max(0, chain - (rank if use == "value" else 1))
