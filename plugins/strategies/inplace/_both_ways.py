"""Compute what is new in the output into ancillas, and erase what is left of the input with the inverse."""

import math

from thsynth import Circuit, Context, Function
from thsynth.algebra import Clifford
from thsynth.plugins.strategies.inplace._affine import affine_gates
from thsynth.plugins.strategies.inplace._graph import Graph


def both_ways(graph: Graph, ancillas: int, effort: float, context: Context) -> Circuit | None:
    """Only the outputs that are not affine in the inputs need an ancilla, and likewise on the way back."""
    cases, (before, after) = len(graph.inputs), graph.wires()
    new, stale = graph.beyond(before, after), graph.beyond(after, before)
    extra = max(len(new), len(stale))
    if extra > ancillas:
        return None
    width, halves = graph.qubits + extra, []
    for side, tables in ((graph, new), (graph.inverse(), stale)):
        half = _computing(side, tables, ancillas - extra, effort, context)
        if half is None:
            return None
        halves.append(half.on(range(half.qubits), width))
    held, wanted = ([*tables, *[0] * (width - len(tables))] for tables in (before + new, after + stale))
    exchange = Clifford(width, affine_gates(held, wanted, cases) or ()).circuit()
    return Circuit.of(graph.qubits, halves[0].then(exchange).then(halves[1].inverse()))


def _computing(graph: Graph, tables: list[int], ancillas: int, effort: float, context: Context) -> Circuit | None:
    if not tables:
        return Circuit(graph.qubits)
    function = Function(graph.table(graph.numbers(tables)), len(tables), "value")
    return context.solve(function, effort=effort, ancillas=ancillas, below=math.inf)
