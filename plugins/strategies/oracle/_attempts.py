"""Circuits for one function: first the sure ones, and then those from each stage of the search for its networks."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product
from typing import TypeGuard

from thsynth import Circuit, Context, Cost, Function, Network, NoResultError, Problem, limits
from thsynth.plugins.strategies.oracle._networks.constructions import and_count, narrow_networks, shallow_networks
from thsynth.plugins.strategies.oracle._networks.search import Search, floor
from thsynth.plugins.strategies.oracle._networks.trees import balanced, cleaned
from thsynth.plugins.strategies.oracle._polynomials import Factoring
from thsynth.plugins.strategies.oracle._tables import Tables
from thsynth.toolkit import pebbling

_FEW_ANDS = 300  # Up to here, a circuit is cheap enough to build in several ways.
_MOST_TIES = 4
_FEWEST_FOR_LOOK_UP = 5  # ancillas. With fewer, factoring does better.
_MOST_ANDS_SEARCHED = 10_000  # The searches and the schedules read a network's masks, which are quadratic.


class Attempts:
    def __init__(self, function: Function, problem: Problem, context: Context) -> None:
        self._function, self._problem, self._context = function, problem, context
        self._goal = function.use, problem.measure, problem.ancillas
        self._effort = 0 if problem.quick else problem.effort * problem.options["effort"]
        self._has_table = function.inputs <= limits.MAX_TABLE_BITS
        self._fewest = context.to_beat.toffolis if context.to_beat else math.inf

    def improving(self) -> Iterator[Circuit]:
        best = None
        for circuits in self._stages():
            circuit = min(filter(self._noted, circuits), key=self._cost, default=None)
            if circuit is not None and (best is None or self._cost(circuit) < self._cost(best)):
                yield (best := circuit)
        if best is None and not self._context.to_beat:
            raise NoResultError(
                "the function is 1 on an odd number of inputs, so its oracle has determinant -1 and needs an ancilla"
                if self._has_table
                else f"it found no way to compute the network with {self._problem.ancillas:,} ancillas. Allow more"
            )

    def _noted(self, circuit: Circuit | None) -> TypeGuard[Circuit]:
        self._fewest = min(self._fewest, math.inf if circuit is None else circuit.toffolis)
        return circuit is not None

    def _cost(self, circuit: Circuit) -> tuple[int, ...]:
        return (circuit.toffoli_depth if self._problem.minimize == "depth" else 0, *Cost.of(circuit))

    def _stages(self) -> Iterator[Iterable[Circuit | None]]:
        function, problem, context = self._function, self._problem, self._context
        if self._is_left_to_others():
            return
        given = cleaned(function.network) if function.network else None
        if given and given.inputs + given.and_count > _MOST_ANDS_SEARCHED:
            yield self._built([given])
            given = None
        if is_small := function.inputs <= limits.MAX_QUBITS:
            yield self._factored()
            if problem.quick and problem.minimize != "depth" and self._fewest <= floor(self._tables, *self._goal[:2]):
                return
        search = Search(context, self._effort, problem.seed, problem.jobs)
        for stage, networks in enumerate(search.rounds(function, given, problem.measure)):
            context.progress(f"{min(map(and_count, networks)):,} ANDs")
            if problem.minimize == "depth":
                yield self._shallow(networks, not stage)
            least = min(map(self._toffolis, networks))
            yield self._built(networks)
            if self._has_table and not stage:
                if least < self._fewest and problem.ancillas >= _FEWEST_FOR_LOOK_UP:
                    narrow = list(narrow_networks(self._tables, problem.ancillas, self._effort, context))
                    yield self._built(narrow)
                if not is_small and (least < self._fewest or least <= _FEW_ANDS):
                    yield self._factored()

    def _is_left_to_others(self) -> bool:
        """Without a table, these searches add nothing to an optimised network unless it is small."""
        is_large = not self._has_table and self._function.network and self._function.network.and_count > _FEW_ANDS
        return bool(is_large and self._context.to_beat and self._problem.minimize != "depth")

    def _toffolis(self, network: Network) -> int:
        return pebbling.toffolis(network, self._function.use, self._context, measure=self._problem.measure)

    def _built(self, networks: list[Network]) -> Iterator[Circuit | None]:
        """The likeliest first, until the rest cannot win."""
        (use, measure, ancillas), ties = self._goal, 0
        floors = [0] if len(networks) == 1 else map(self._toffolis, networks)
        for least, network in sorted(zip(floors, networks, strict=True), key=lambda pair: pair[0]):
            ties += least == self._fewest
            if least > self._fewest or ties > _MOST_TIES:
                return
            yield pebbling.oracle(network, use, self._context, ancillas=ancillas, measure=measure, most=self._fewest)

    def _factored(self) -> Iterator[Circuit | None]:
        """A circuit with H on its outputs is hard to prove unless it is small."""
        function, problem = self._function, self._problem
        as_signs = [function.use == "phase" or function.qubits <= limits.MAX_QUBITS]
        as_signs += [False] * (as_signs[0] and function.outputs > 1)
        for as_sign, base in product(as_signs, (8,) if problem.quick else (8, 2)):
            factoring = Factoring(self._tables, function.use, as_sign, base, problem, self._context)
            for ancillas in sorted({problem.ancillas, min(1, problem.ancillas)}):
                yield factoring.circuit(ancillas, self._fewest if problem.minimize != "depth" else math.inf)

    def _shallow(self, networks: list[Network], is_first: bool) -> Iterator[Circuit]:
        context, (use, measure, ancillas) = self._context, self._goal
        if is_first and self._has_table:
            networks = [*networks, *shallow_networks(self._tables, self._effort, context)]
        for network in dict.fromkeys(form for given in networks for form in (balanced(given, context), given)):
            if network.and_count <= _FEW_ANDS or not context.running_late():
                yield from pebbling.shallow_oracles(network, use, context, ancillas=ancillas, measure=measure)

    @cached_property
    def _tables(self) -> Tables:
        return Tables.of(self._function)
