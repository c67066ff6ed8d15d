"""The order in which a diagram takes its inputs."""

from typing import NamedTuple

from thsynth import Context
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._tables import Tables

_TICKS = 400_000
_WIDEST_BEAM = 32


class Order(NamedTuple):
    wires: tuple[int, ...]
    ands: tuple[int, ...]
    """What the diagram spends on each of these wires."""
    pending: tuple[int, ...]
    """How many functions are left to compute before each wire, and after the last."""


def diagram_order(tables: Tables, effort: float, context: Context) -> Order:
    """A beam search. What is pending depends on which wires are gone and not on their order, so few states differ."""
    size, allowance = tables.size, effort * _TICKS / tables.inputs
    start = gf2.Basis(polynomial & ~1 for polynomial in tables.polynomials).vectors
    beam = [(Order((), (), (len(start),)), start)]
    for _ in range(tables.inputs):
        reached: dict[frozenset[int], tuple[Order, list[int]]] = {}
        deadline = context.spent + allowance
        for order, functions in beam:
            for wire in range(tables.inputs):
                if wire in order.wires or (reached and context.spent > deadline):
                    continue
                context.spend((8 + len(functions)) ** 2 * (1 + size / 8192) / 8)
                bit = tables.inputs - 1 - wire
                rest = gf2.clear_at(bit, size) & ~1
                pending = gf2.Basis(function >> (1 << bit) & rest for function in functions)
                ands = len(pending)
                for function in functions:
                    pending.add(function & rest)
                longer = Order((*order.wires, wire), (*order.ands, ands), (*order.pending, len(pending)))
                key = frozenset(longer.wires)
                if key not in reached or sum(longer.ands) < sum(reached[key][0].ands):
                    reached[key] = longer, pending.vectors
        beam = sorted(reached.values(), key=lambda state: sum(state[0].ands) + len(state[1]))[:_WIDEST_BEAM]
    return beam[0][0]
