"""A network that kernels change in place: with fan-outs, reference counts, and a log of the windows that changed it.

It is one NumPy record, which Numba passes as a pointer. A tuple of arrays would count references at every call.
Nodes and literals are those of `Network`. Edge `2 * gate + side` is one fanin of a gate, and edge 0 ends a list.
"""

from typing import Any, TypeAlias

import numpy as np

from thsynth._compiled import subroutine

CAPACITY = 2**17
LOG_CAPACITY = 2**20

Graph: TypeAlias = Any
GRAPH = np.dtype(
    [
        ("random", np.int64),
        ("first_gate", np.int64),
        ("nodes", np.int64),
        ("logged", np.int64),
        ("is_and", np.int8, CAPACITY),
        ("fanin", np.int32, 2 * CAPACITY),  # by edge
        ("first_fanin", np.int32, 2 * CAPACITY),  # what a new gate read before any replacement
        ("references", np.int32, CAPACITY),  # from gates and from outside. A gate with none is dead
        ("first_fanout", np.int32, CAPACITY),
        ("next_fanout", np.int32, 2 * CAPACITY),  # by edge
        ("previous_fanout", np.int32, 2 * CAPACITY),
        ("stack", np.int32, CAPACITY),
        ("log", np.int32, LOG_CAPACITY),  # records as in `Rewriting.windows`
    ],
    align=True,
)


@subroutine
def below(graph: Graph, bound: int) -> int:
    """A random number from 0 to `bound` - 1."""
    graph.random = graph.random * 6364136223846793005 + 1442695040888963407
    return int((graph.random >> 33 & 0x7FFFFFFF) * bound >> 31)


@subroutine
def connect(graph: Graph, edge: int, literal: int) -> None:
    node = literal >> 1
    following = graph.first_fanout[node]
    graph.fanin[edge] = literal
    graph.next_fanout[edge] = following
    graph.previous_fanout[edge] = 0
    graph.previous_fanout[following] = edge
    graph.first_fanout[node] = edge
    graph.references[node] += 1


@subroutine
def disconnect(graph: Graph, edge: int) -> None:
    node, previous, following = graph.fanin[edge] >> 1, graph.previous_fanout[edge], graph.next_fanout[edge]
    if previous:
        graph.next_fanout[previous] = following
    else:
        graph.first_fanout[node] = following
    graph.previous_fanout[following] = previous
    graph.references[node] -= 1


@subroutine
def add_gate(graph: Graph, is_and: int, first: int, second: int) -> int:
    """The literal of a new gate."""
    literal = 2 * int(graph.nodes)
    graph.is_and[graph.nodes] = is_and
    graph.references[graph.nodes] = graph.first_fanout[graph.nodes] = 0
    graph.first_fanin[literal], graph.first_fanin[literal + 1] = first, second
    graph.nodes += 1
    connect(graph, literal, first)
    connect(graph, literal + 1, second)
    return literal


@subroutine
def take_back(graph: Graph, nodes: int) -> None:
    """Remove the newest gates, which nothing older reads, until so many nodes are left."""
    for edge in range(2 * nodes, 2 * graph.nodes):
        disconnect(graph, edge)
    graph.nodes = nodes


@subroutine
def replace(graph: Graph, node: int, literal: int) -> None:
    """Give the references of a gate to a literal, and remove the gates that only it needed."""
    while graph.first_fanout[node]:
        edge = graph.first_fanout[node]
        disconnect(graph, edge)
        connect(graph, edge, literal ^ graph.fanin[edge] & 1)
    graph.references[literal >> 1] += graph.references[node]
    graph.references[node] = 0
    graph.stack[0], height = node, 1
    while height:
        height -= 1
        dead = graph.stack[height]
        for edge in range(2 * dead, 2 * dead + 2):
            disconnect(graph, edge)
            fanin = graph.fanin[edge] >> 1
            if fanin >= graph.first_gate and not graph.references[fanin]:
                graph.stack[height] = fanin
                height += 1


@subroutine
def write(graph: Graph, entry: int) -> None:
    graph.log[graph.logged] = entry
    graph.logged += 1
