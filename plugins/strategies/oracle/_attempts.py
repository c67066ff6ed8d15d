"""Circuits for one function, from each stage of the search for its networks."""

import math
from collections.abc import Iterator
from functools import cached_property

from thsynth import Circuit, Context, Cost, Function, Network, NoResultError, Problem, limits
from thsynth.plugins.strategies.oracle._compilers.circuits import cheapest_circuit, shallow_circuits
from thsynth.plugins.strategies.oracle._compilers.monomials import Monomials
from thsynth.plugins.strategies.oracle._compilers.plan import toffolis
from thsynth.plugins.strategies.oracle._networks.constructions import narrow_networks, shallow_networks
from thsynth.plugins.strategies.oracle._networks.search import Search
from thsynth.plugins.strategies.oracle._networks.trees import balanced
from thsynth.plugins.strategies.oracle._tables import Tables

_FEW_ANDS = 300  # Up to here, a circuit is cheap enough to build in several ways.
_LEAST_EFFORT = 0.1  # A smaller piece of a larger job is not worth a walk.


class Attempts:
    def __init__(self, function: Function, problem: Problem, context: Context) -> None:
        self._function, self._problem, self._context, self._poll = function, problem, context, context.poll
        self._effort = problem.effort * problem.options["effort"] * (problem.effort >= _LEAST_EFFORT)
        self._has_table = function.inputs <= limits.MAX_TABLE_BITS
        self._fewest = context.to_beat.toffolis if context.to_beat else math.inf

    def improving(self) -> Iterator[Circuit]:
        problem, best = self._problem, None
        for circuits in self._stages():
            circuit = min(circuits, key=self._cost, default=None)
            if circuit is not None and (best is None or self._cost(circuit) < best):
                best = self._cost(circuit)
                yield circuit
        if best is None and not self._context.to_beat:
            raise NoResultError(self._shortage(problem.ancillas))

    def _cost(self, circuit: Circuit) -> tuple[int, ...]:
        return (circuit.toffoli_depth if self._problem.minimize == "depth" else 0, *Cost.of(circuit))

    def _stages(self) -> Iterator[Iterator[Circuit]]:
        problem, context, seen = self._problem, self._context, 0
        search = Search(self._effort, problem.seed, problem.jobs, self._poll, context.running_late)
        context.progress("looking for a network")
        for networks in search.rounds(self._function, problem.measure):
            context.progress(f"{min(len(network.ands) for network in networks):,} ANDs")
            yield self._circuits(networks[seen:], is_first=not seen)
            seen = len(networks)

    def _circuits(self, networks: list[Network], is_first: bool) -> Iterator[Circuit]:
        use, measure, ancillas = self._function.use, self._problem.measure, self._problem.ancillas
        floor = min(toffolis(network, use, measure) for network in networks)
        if self._problem.minimize == "depth":
            yield from self._shallow(networks, is_first)
        if floor > self._fewest:
            return
        yield from self._cheapest(networks)
        is_short = self._fewest > floor
        if is_short and self._function.network:
            yield from self._cheapest([balanced(network, self._poll) for network in networks])
        if is_short and is_first and self._has_table and ancillas:
            yield from self._cheapest(list(narrow_networks(self._tables, ancillas, self._effort, self._poll)))
        if is_first and self._has_table and (is_short or floor <= _FEW_ANDS):
            monomials = Monomials(self._tables, use, self._poll)
            for allowed in sorted({ancillas, min(1, ancillas)}):
                if monomials.floor <= self._fewest and (circuit := monomials.circuit(allowed, measure)) is not None:
                    self._fewest = min(self._fewest, circuit.toffolis)
                    yield circuit

    def _cheapest(self, networks: list[Network]) -> Iterator[Circuit]:
        problem = self._problem
        circuit = cheapest_circuit(networks, self._function.use, problem.measure, problem.ancillas, self._poll)
        if circuit is not None:
            self._fewest = min(self._fewest, circuit.toffolis)
            yield circuit

    def _shallow(self, networks: list[Network], is_first: bool) -> Iterator[Circuit]:
        if is_first and self._has_table:
            networks = [*networks, *shallow_networks(self._tables, self._effort, self._poll)]
        for network in dict.fromkeys(form for given in networks for form in (balanced(given, self._poll), given)):
            if len(network.ands) <= _FEW_ANDS or not self._context.running_late():
                problem = self._problem
                yield from shallow_circuits(network, self._function.use, problem.measure, problem.ancillas, self._poll)

    @cached_property
    def _tables(self) -> Tables:
        return Tables.of(self._function)

    def _shortage(self, ancillas: int) -> str:
        if self._has_table:
            return "the function is 1 on an odd number of inputs, so its oracle has determinant -1 and needs an ancilla"
        return f"it found no way to compute the network with {ancillas:,} ancillas. Allow more"
