"""Compute what is new in the output into ancillas, and erase what is left of the input with the inverse."""

import math

from thsynth import Circuit, Context, Function
from thsynth.algebra import Clifford
from thsynth.plugins.strategies.inplace._affine import affine_gates
from thsynth.plugins.strategies.inplace._pairs import Pairs


def both_ways(pairs: Pairs, ancillas: int, effort: float, context: Context) -> Circuit | None:
    """Only the outputs that are not affine in the inputs need an ancilla, and likewise on the way back."""
    cases, (before, after) = len(pairs.inputs), pairs.wires()
    new, stale = pairs.beyond(before, after), pairs.beyond(after, before)
    extra = max(len(new), len(stale))
    if extra > ancillas:
        return None
    width, halves = pairs.qubits + extra, []
    for side, tables in ((pairs, new), (pairs.inverse(), stale)):
        half = _computing(side, tables, ancillas - extra, effort, context)
        if half is None:
            return None
        halves.append(half.on(range(half.qubits), width))
    held, wanted = ([*tables, *[0] * (width - len(tables))] for tables in (before + new, after + stale))
    exchange = Clifford(width, affine_gates(held, wanted, cases) or ()).circuit()
    return Circuit.of(pairs.qubits, halves[0].then(exchange).then(halves[1].inverse()))


def _computing(pairs: Pairs, tables: list[int], ancillas: int, effort: float, context: Context) -> Circuit | None:
    if not tables:
        return Circuit(pairs.qubits)
    function = Function(pairs.table(pairs.numbers(tables)), len(tables), "value")
    return context.solve(function, effort=effort, ancillas=ancillas, below=math.inf)
