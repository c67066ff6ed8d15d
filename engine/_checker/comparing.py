"""The rules `graph` and `tables`: follow the paths of both sides. What they differ by must be 0."""

import functools
import operator
from collections.abc import Mapping, Sequence
from typing import Any

from thsynth._checker.circuits import Circuit, Data, RejectedError, need
from thsynth._checker.inputs import Function, Input, Terms
from thsynth._checker.lemmas import check_clauses, replacements, rewritten
from thsynth._checker.networks import Graph, Network, Ring, Tables
from thsynth._checker.paths import ONE, Cell, Paths, Polynomial, constant


class Comparison:
    """On every input where the functions `assumed` are 0, the result is right if all the `obligations` are."""

    def __init__(self, given: Input, result: Circuit, terms: Terms, step: Data) -> None:
        self.terms, self.qubits, self.bits, self.step = terms, result.qubits, result.bits, step
        self.assumed, self.obligations = list[int](), list[int]()
        self.steady = set[int]()  # functions that are constant on the inputs that count, though not known at the origin
        free = [wire for wire in range(self.qubits) if wire not in terms.constants]
        if isinstance(given, Circuit) and step["rule"] == "tables":
            free = [wire for wire in free if wire in given.wires or wire in result.wires]
        listed = [wire for wire in free if step["rule"] == "graph" or wire < getattr(given, "inputs", self.qubits)]
        need(step["rule"] == "graph" or (len(listed) <= 24 and not self.bits), "the tables are too large")
        ring = self.ring = Graph(len(listed) + len(self.bits)) if step["rule"] == "graph" else Tables(len(listed))
        self.origin = [int(wire in terms.origin) for wire in listed]
        self.starts: dict[Cell, Polynomial] = {wire: {frozenset([~wire]): ring.one} for wire in free}
        self.starts |= {wire: constant(ring.one * value) for wire, value in terms.constants.items()}
        self.cells: list[Cell] = [*range(self.qubits), *(("bit", bit) for bit in self.bits)]
        self.starts |= zip([*listed, *self.cells[self.qubits :]], map(constant, ring.inputs), strict=True)
        self.kept = [cell for cell in self.cells if cell not in terms.garbage or step.get("undo")]
        if isinstance(given, Function):
            self.compare(result, *self.ends_of_function(given), set(), result.measures)
        elif not isinstance(given, Circuit):
            raise RejectedError("a matrix has no paths")
        elif given is result:
            self.obligations = self.own(self.followed(given))
        elif step.get("undo"):
            first, second = (given, result) if given.measures else (result, given)
            need(second.is_unitary, "only a unitary circuit can be undone")
            both = Circuit(self.qubits, [*first.gates, *reversed(second.gates)])
            self.compare(both, [self.starts.get(wire, {}) for wire in self.kept], 0, set(), both.measures)
        else:
            self.compare(result, *self.ends_of_circuit(given), given.measures or result.measures)

    def followed(self, circuit: Circuit) -> Paths:
        """An H may still wait on the data, unless there is garbage or a sum."""
        paths = Paths(self.ring, self.starts, circuit.gates)
        paths.turn({wire for wire in paths.turned if wire >= self.qubits or self.terms.garbage or paths.summed})
        return paths

    def own(self, paths: Paths, signals: bool = True) -> list[int]:
        """What is 0 if the circuit is an operator: its outcomes may change only the garbage and the overall sign."""
        need(not any(paths.held(wire) & paths.summed for wire in self.terms.garbage), "garbage is in superposition")
        ancillas = [value for cell, value in paths.cells.items() if isinstance(cell, int) and cell >= self.qubits]
        terms = [term for each in (paths.phase, *map(paths.__getitem__, self.kept)) for term in each.items()]
        signs = [(monomial, each) for monomial, each in paths.signs.items() if monomial & paths.outcomes and signals]
        mixed = [each for monomial, each in signs if not monomial <= paths.outcomes]
        mixed += [each for monomial, each in terms if monomial & paths.outcomes]
        pure = self.variations([f for monomial, f in signs if monomial <= paths.outcomes and f not in self.steady])
        return [each for polynomial in paths.claims + ancillas for each in polynomial.values()] + mixed + pure

    def variations(self, functions: list[int]) -> list[int]:
        """By how much each differs from its value at the origin."""
        if isinstance(ring := self.ring, Tables):
            row = sum(value << place for place, value in enumerate(reversed(self.origin)))
            return [each ^ ring.one * (each >> row & 1) for each in functions]
        part = ring.network.cone(range(1, 1 + len(ring.inputs)), functions, {})
        return list(map(ring.xor, functions, part.run(ring, self.origin + ring.inputs[len(self.origin) :])))

    def rewritten(self, functions: list[int]) -> list[int]:
        inputs = [self.starts.get(cell, {}).get(ONE, 0) for cell in self.cells]
        return rewritten(self.ring, inputs, functions, self.step.get("rewritings", []))

    def ends_of_function(self, function: Function) -> tuple[list[Polynomial], int]:
        never, sign, changes = function.run(self.ring, self.ring.inputs[: function.inputs])
        self.assumed, (sign, *changes) = [never], self.rewritten([sign, *changes])
        plus = Paths(self.ring, {}, ()).plus
        return [plus(self.starts[wire], constant(change)) for wire, change in enumerate(changes)], sign

    def ends_of_circuit(self, given: Circuit) -> tuple[list[Polynomial], int, set[int]]:
        """It is known to be an operator, so the branch on which all outcomes are 0 stands for the others."""
        paths = self.followed(given)
        need(not paths.summed, "its paths do not add up to one basis state")
        self.assumed = [] if paths.has_summed else self.own(paths, self.terms.origin_is_valid)
        if not paths.has_summed and not self.terms.origin_is_valid:
            pure = [each for monomial, each in paths.signs.items() if monomial and monomial <= paths.outcomes]
            self.steady = {*pure, *(each ^ self.ring.one for each in pure)}
        sign, *ends = self.rewritten([each.get(ONE, 0) for each in (paths.signs, *map(paths.__getitem__, self.kept))])
        return list(map(constant, ends)), sign, paths.turned

    def compare(self, result: Circuit, ends: Sequence[Polynomial], sign: int, turned: set[int], is_free: bool) -> None:
        """`is_free` says that the overall sign is."""
        paths = Paths(self.ring, self.starts, result.gates)
        paths.turn(paths.turned ^ turned)
        differences = [paths.plus(paths[cell], end) for cell, end in zip(self.kept, ends, strict=True)]
        sign = self.ring.xor(sign, paths.signs.pop(ONE, 0))
        on_data = {monomial: each for monomial, each in paths.signs.items() if not monomial <= paths.outcomes}
        self.obligations = self.own(paths) + [f for each in (*differences, paths.phase, on_data) for f in each.values()]
        self.obligations += self.variations([sign]) if is_free else [sign]

    def check(self) -> None:
        if isinstance(self.ring, Tables):
            invalid = functools.reduce(operator.or_, self.assumed, 0)
            need(not any(each & ~invalid for each in self.obligations), "the two differ")
            return
        self.ring.confirm()
        if left := self.open(replacements(self.ring.network, self.step.get("windows", []))):
            need("clauses" in self.step, "the two do not meet")
            check_clauses(self.remainder(self.ring, left), len(left), self.step["clauses"])

    def open(self, replaced: dict[int, int]) -> list[int]:
        return sorted(f for f in set(self.obligations) - {0, *self.assumed} if replaced.get(f >> 1) != f & 1)

    def remainder(self, graph: Graph, left: list[int]) -> Network:
        return graph.network.cone(range(1, 1 + len(graph.inputs)), left + sorted(set(self.assumed) - {0}), {})


def ends_in(ring: Ring, given: Input, starts: Mapping[Any, int]) -> tuple[int, int, list[int]]:
    """Where the input never occurs, and its sign and wires when all outcomes are 0. Cells with no start are 0."""
    if isinstance(given, Function):
        never, sign, changes = given.run(ring, [starts.get(wire, 0) for wire in range(given.inputs)])
        return never, sign, [ring.xor(starts.get(wire, 0), change) for wire, change in enumerate(changes)]
    if not isinstance(given, Circuit):
        raise RejectedError("a matrix has no paths")
    paths = Paths(ring, {cell: constant(start) for cell, start in starts.items()}, given.gates)
    paths.turn(set(paths.turned))
    need(not paths.summed, "its paths do not add up to one basis state")
    return 0, paths.signs.get(ONE, 0), [paths[wire].get(ONE, 0) for wire in range(given.qubits)]
