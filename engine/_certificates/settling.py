"""Windows and clauses for what the rule `graph` leaves open. The deciders find them, in the checker's own graph."""

from contextlib import closing

import numpy as np

from thsynth._certificates.lemmas import Lemmas
from thsynth._checker import networks
from thsynth._checker.circuits import Data, need
from thsynth._checker.comparing import Comparison
from thsynth._checker.lemmas import swept
from thsynth._deciders.budget import Budget
from thsynth._deciders.cuts import find_windows
from thsynth._deciders.samples import Samples, words_of
from thsynth._deciders.sat import SatSweep, Solver
from thsynth._proof.graph import AND, AT_ZERO, DATA, SIZE, XOR, Graph
from thsynth._values.integers import Integers

_WORK, _WORK_PER_NODE, _WORDS_PER_WORK = 2_000_000, 200, 200


def settle(comparison: Comparison) -> None:
    """Add to its step what shows that its obligations are 0. Raises RejectedError or Exhausted."""
    if not isinstance(ring := comparison.ring, networks.Graph) or not (left := comparison.open({})):
        return
    graph, literals = _compiled(ring.network), np.array(left, np.int32)
    values = Samples(graph).random()
    invalid = np.bitwise_or.reduce(words_of(values, np.array([0, *comparison.assumed])))
    need(not (words_of(values, literals) & ~invalid).any(), "the two do not meet")
    budget = Budget(_WORK + _WORK_PER_NODE * len(graph), lambda: None)
    windows, literals = find_windows(graph, literals, _WORDS_PER_WORK * budget.left)
    comparison.step["windows"] = windows_of(windows)
    if len(literals):
        comparison.step["clauses"] = _clauses(comparison.remainder(ring, literals.tolist()), len(literals), budget)


def windows_of(flat: Integers) -> list[list[list[int]]]:
    numbers, windows, position = flat.tolist(), [], 0
    while position < len(numbers):
        middle = position + 2 + numbers[position]
        end = middle + 2 * numbers[position + 1]
        windows.append([numbers[position + 2 : middle], numbers[middle:end:2], numbers[middle + 1 : end : 2]])
        position = end
    return windows


def _compiled(network: networks.Network) -> Graph:
    """With the same nodes. It is only to be read."""
    size, graph = 1 + network.inputs + len(network.gates), Graph(lambda: None)
    at_zero = network._replace(outputs=list(range(0, 2 * size, 2))).run(networks.Tables(0), [0] * network.inputs)
    gates = [(a, b, (AND if is_and else XOR) | DATA) for is_and, a, b in network.gates]
    graph.nodes, graph.counters[SIZE] = np.zeros((size, graph.nodes.shape[1]), np.int32), size
    graph.nodes[:, :3] = np.array([(0, 0, 0), *[(0, 0, DATA)] * network.inputs, *gates])
    graph.nodes[:, 2] |= AT_ZERO * np.array(at_zero, np.int32)
    return graph


def _clauses(network: networks.Network, left: int, budget: Budget) -> Data:
    with closing(_ProvingSolver(network.inputs, budget)) as solver:
        sweep = SatSweep(Samples(_compiled(network)), solver, budget)
        sweep.merged(np.array(network.outputs))
        definitions, equalities, zeros = swept(network, sweep.twins)
        first = solver.learned()
        for (literal,) in zeros[left:]:
            solver.require(literal)
        need(not any(solver.can_hold([literal ^ 1]) for (literal,) in zeros[:left]), "the two differ")
        second = solver.learned()[len(first) :]
    lemmas = Lemmas(definitions)
    lemmas.prove(first, equalities)
    lemmas.assume(zeros[left:])
    lemmas.prove(second, zeros[:left])
    before, after = lemmas.needed()
    return {"twins": list(map(list, sweep.twins.items())), "equalities": before, "zeros": after}


class _ProvingSolver(Solver):
    """It builds the graph that the checker will, and keeps what it learns."""

    def __init__(self, inputs: int, budget: Budget) -> None:
        super().__init__(budget, with_proof=True)
        self._own = networks.Graph(inputs)

    def leaf(self, origin: int) -> int:
        self._origins[origin] = origin
        return 2 * origin

    def gate(self, is_and: bool, first: int, second: int) -> int:
        return (self._own.times if is_and else self._own.xor)(first, second)

    def size(self) -> int:
        return len(self._own.words)

    def learned(self) -> list[set[int]]:
        """Its DRUP proof, in literals of the graph and without the deletions."""
        nodes = [0, *self._variables]
        lines = (map(int, line.split()[:-1]) for line in self._solver.get_proof() if not line.startswith("d"))
        return [{2 * nodes[abs(each)] + (each < 0) for each in line} for line in lines]

    def _row(self, node: int) -> list[int]:
        if node <= self._own.network.inputs:
            return [0, 0, 0]
        is_and, first, second = self._own.network.gates[node - 1 - self._own.network.inputs]
        return [first, second, AND if is_and else XOR]
