"""SAT sweeping, with CaDiCaL: merge the nodes that samples suggest and the solver proves equal, from the inputs on."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing

import numpy as np
import pysolvers
from pysat.solvers import Cadical195

from thsynth._deciders.budget import Budget
from thsynth._deciders.samples import Samples
from thsynth._proof.graph import AND, AT_ZERO, FIRST, KIND, SECOND, XOR, Graph, and_, has_room, leaf, xor
from thsynth._values.integers import Integers

_CONFLICTS_FOR_A_GUESS = 300
_PROPAGATIONS_PER_POLL = 8_000_000  # At worst, each conflict propagates through every variable.
_WORK_PER_CONFLICT = 5
_MOST_FAILED_GUESSES = 200
_SAMPLED_WORDS = 8


def sweep(samples: Samples, assumed: Integers, literals: Integers, budget: Budget) -> Integers | None:
    """The leaves that are 1 in some case where all of `assumed` are 0 and one of `literals` is not, if any."""
    with closing(Solver(budget)) as solver:
        image = SatSweep(samples, solver, budget).merged(np.append(assumed, literals))
        for literal in assumed.tolist():
            solver.require(image[literal >> 1] ^ literal & 1 ^ 1)
        for literal in literals.tolist():
            if solver.can_hold([image[literal >> 1] ^ literal & 1]):
                return solver.ones()
            solver.require(image[literal >> 1] ^ literal & 1 ^ 1)
    return None


class Solver:
    """A graph of its own, whose cones become clauses when they are first asked about."""

    def __init__(self, budget: Budget, with_proof: bool = False) -> None:
        self._graph, self._budget = Graph(budget.poll), budget
        self._solver = Cadical195(bootstrap_with=[[-1]], with_proof=with_proof)
        self._variables = {0: 1}
        self._leaves: dict[int, int] = {}  # the node in the first graph, by variable
        self._origins: dict[int, int] = {}

    def close(self) -> None:
        self._solver.delete()

    def leaf(self, origin: int) -> int:
        literal = leaf(*self._with_room(), 0)
        self._origins[literal >> 1] = origin
        return literal

    def gate(self, is_and: bool, first: int, second: int) -> int:
        return (and_ if is_and else xor)(*self._with_room(), first, second)

    def size(self) -> int:
        return len(self._graph)

    def _with_room(self) -> tuple[Integers, Integers, Integers]:
        graph = self._graph
        if not has_room(graph.nodes, graph.counters, 1):
            graph.grow()
        return graph.nodes, graph.table, graph.counters

    def _row(self, node: int) -> list[int]:
        """Its operands and its kind."""
        row: list[int] = self._graph.nodes[node, : KIND + 1].tolist()
        return row

    def require(self, literal: int) -> None:
        self._solver.add_clause([self._encoded(literal)])

    def can_hold(self, literals: list[int], conflicts: float = float("inf")) -> bool | None:
        """Whether all can be 1. None if it takes more conflicts to tell."""
        assumptions = [self._encoded(literal) for literal in literals]
        per_poll = 1 + _PROPAGATIONS_PER_POLL // (4_000 + len(self._variables))
        while conflicts > 0:
            self._solver.conf_budget(int(share := min(conflicts, per_poll)))
            try:
                answer: bool | None = self._solver.solve_limited(assumptions)
            except pysolvers.error:  # That is how it passes on Ctrl-C.
                raise KeyboardInterrupt from None
            self._budget.spend(len(self._variables) // 500 + int(_WORK_PER_CONFLICT * (share if answer is None else 1)))
            if answer is not None:
                return answer
            conflicts -= share
        return None

    def ones(self) -> Integers:
        return np.array([self._leaves[each] for each in self._solver.get_model() if each in self._leaves], np.int64)

    def _encoded(self, literal: int) -> int:
        variables, waiting = self._variables, [literal >> 1]

        def signed(operand: int) -> int:
            return -variables[operand >> 1] if operand & 1 else variables[operand >> 1]

        while waiting:
            if (node := waiting.pop()) in variables:
                continue
            first, second, kind = self._row(node)
            if missing := [each >> 1 for each in (first, second) if each >> 1 not in variables]:
                waiting += [node, *missing]
                continue
            self._budget.spend(1)
            own = variables[node] = len(variables) + 1
            if node in self._origins:
                self._leaves[own] = self._origins[node]
            self._solver.append_formula(list(_clauses(kind, own, signed(first), signed(second))))
        return signed(literal)


def _clauses(kind: int, own: int, a: int, b: int) -> Iterator[list[int]]:
    if kind & AND:
        yield from ([-own, a], [-own, b], [own, -a, -b])
    elif kind & XOR:
        yield from ([-own, a, b], [-own, -a, -b], [own, -a, b], [own, a, -b])


class SatSweep:
    def __init__(self, samples: Samples, solver: Solver, budget: Budget) -> None:
        self._samples, self._solver, self._budget = samples, solver, budget
        self._phases = samples.nodes[:, KIND] // AT_ZERO
        self._prints = np.zeros(len(samples.nodes), np.uint64)
        """For each node, a hash of its values on all the samples so far, negated if it is 1 where the leaves are 0."""
        for _ in range(_SAMPLED_WORDS):
            self._refine(samples.random())
        self._failures = 0
        self.twins: dict[int, int] = {}
        """The nodes that were merged, each with the earlier literal that it equals."""

    def merged(self, roots: Integers) -> dict[int, int]:
        """For each node that the roots read, its literal in the solver's graph."""
        solver, nodes, image = self._solver, self._samples.nodes, {0: 0}
        classes, first_prints = defaultdict[int, list[int]](list), self._prints
        classes[int(first_prints[0])].append(0)
        for node in self._samples.cone(roots).tolist():
            self._budget.spend(1)
            first, second, kind = (int(nodes[node, column]) for column in (FIRST, SECOND, KIND))
            size, members = solver.size(), classes[int(first_prints[node])]
            if kind & (XOR | AND):
                operands = image[first >> 1] ^ first & 1, image[second >> 1] ^ second & 1
                image[node] = solver.gate(bool(kind & AND), *operands)
            else:
                image[node] = solver.leaf(node)
            if not (members and solver.size() > size and self._is_twin(node, members, image)):
                members.append(node)
        return image

    def _is_twin(self, node: int, members: list[int], image: dict[int, int]) -> bool:
        """If so, the node has taken its twin's literal."""
        alike = np.flatnonzero(self._prints[members] == self._prints[node])
        if not len(alike) or self._failures > _MOST_FAILED_GUESSES:
            return False
        twin = members[alike[0]]
        negated = int(self._phases[node] ^ self._phases[twin])
        own, other = image[node], image[twin] ^ negated
        for case in ([own, other ^ 1], [own ^ 1, other]):
            answer = self._solver.can_hold(case, _CONFLICTS_FOR_A_GUESS)
            self._failures += answer is None
            if answer:
                self._budget.spend(len(self._prints) // 200)
                self._refine(self._samples.near(self._solver.ones()))
            if answer is not False:
                return False
        image[node], self.twins[node] = other, 2 * twin + negated
        return True

    def _refine(self, values: Integers) -> None:
        mixed = (self._prints ^ values ^ -self._phases.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        self._prints = mixed ^ mixed >> np.uint64(31)
