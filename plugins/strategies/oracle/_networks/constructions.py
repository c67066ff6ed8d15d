"""Every way to build a network from truth tables without a search."""

from collections.abc import Callable, Iterator
from functools import partial

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._networks.arithmetic import arithmetic
from thsynth.plugins.strategies.oracle._networks.diagram import Shape, diagram
from thsynth.plugins.strategies.oracle._networks.inversion import inversion
from thsynth.plugins.strategies.oracle._networks.orders import Order, diagram_order
from thsynth.plugins.strategies.oracle._networks.single_ands import by_single_ands
from thsynth.plugins.strategies.oracle._tables import Tables

_SMALL = 200  # ANDs in the diagram, up to which many variants of it are cheap to build
_MOST_ANDS = 30_000


def and_count(network: Network) -> int:
    return network.and_count


def constructions(tables: Tables, solve: Callable[[Tables], Network], effort: float, context: Context) -> list[Network]:
    """`solve` finds a network for a smaller function."""
    networks = [*inversion(tables, solve, context), *arithmetic(tables)]
    known = by_single_ands(tables, context)
    missing = [table for table in tables.outputs if table not in known.basis]
    if len(known.basis) > len(gf2.Basis(tables.signals())) or not missing:
        if missing:
            rest = min(_diagrams(Tables(tables.inputs, tuple(missing), tables.care), effort, context), key=and_count)
            for table, literal in zip(missing, known.builder.add(rest), strict=True):
                known.learn(table, literal)
        networks.append(known.builder.network(map(known.sum_for, tables.outputs)))
    if missing:
        networks += _diagrams(tables, effort, context, min(map(and_count, networks), default=_MOST_ANDS))
    return networks


def narrow_networks(tables: Tables, ancillas: int, effort: float, context: Context) -> Iterator[Network]:
    """Table look-ups: the monomials of the first inputs come one at a time, and those of the rest are all stored."""
    wires = diagram_order(tables, effort, context).wires
    stems = 3 if tables.size <= 16 * _SMALL else tables.inputs  # On a small table, pebbling may make up the rest.
    fitting = [
        low for low in range(1, tables.inputs) if 2**low - low - 1 + min(tables.inputs - low - 1, stems) <= ancillas
    ]
    for low in fitting[-3 if tables.size <= 16 * _SMALL else -1 :]:
        block = tables.inputs - low
        if len(tables.outputs) << block <= 2 * _MOST_ANDS:
            yield diagram(tables, wires, Shape(0, block, "paired"), context)
        if min(len(tables.outputs), 2**low) << block <= _MOST_ANDS:
            yield diagram(tables, wires, Shape(0, block, "plain"), context)


def shallow_networks(tables: Tables, effort: float, context: Context) -> Iterator[Network]:
    """Networks whose depth is the logarithm of the number of inputs."""
    for wires in dict.fromkeys([diagram_order(tables, effort, context).wires, tuple(range(tables.inputs))]):
        yield diagram(tables, wires, Shape(kind="halves"), context)


def _diagrams(tables: Tables, effort: float, context: Context, rival: int = _MOST_ANDS) -> list[Network]:
    order = diagram_order(tables, effort, context)
    size = sum(order.ands)
    if size > max(_SMALL, 4 * rival):
        return []
    blocks = [Shape(levels, block) for block in range(2, tables.inputs) for levels in range(tables.inputs - block)]
    shapes = [Shape()] * (size <= _SMALL)
    for price in (1, 2):
        likeliest = sorted([Shape(), *blocks], key=partial(_estimate, order, price))
        shapes += likeliest[: 6 if size <= _SMALL else 1]
    return [diagram(tables, order.wires, shape, context) for shape in dict.fromkeys(shapes)]


def _estimate(order: Order, price: int, shape: Shape) -> float:
    """The cost of a shape on a function without structure, if an AND that others read costs `price`."""
    levels, block = shape.levels, shape.block
    if not block:
        return price * sum(order.ands) - (price - 1) * order.ands[0]
    inner = sum(order.ands[:levels]) + sum(order.ands[levels + block :]) + 2**block - block - 1
    return float(price * inner + (price if levels else 1) * order.pending[levels] * (2**block - 1) / 2)
