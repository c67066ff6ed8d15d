"""The checker's kernels, run in the interpreter, where a write past the end of a buffer is an error."""

import itertools
import random

import numpy as np
import pytest
from classical_circuits import branch, random_circuit

from support import gates
from thsynth import Circuit, Network, Signature, UndecidedError
from thsynth._compiled import Kernel
from thsynth._proof import graph as graphs
from thsynth._proof.following import follow
from thsynth._proof.graph import AND, DATA, KIND, Graph


@pytest.fixture(autouse=True)
def _interpreted(monkeypatch):
    monkeypatch.setattr(Kernel, "for_steps", lambda self, steps: self.interpreted)


def tables(graph, inputs, literals):
    """The graph's only leaves are its first nodes."""
    nodes = graph.nodes[1 + inputs : len(graph)]
    return Network.from_arrays(inputs, nodes[:, KIND] & AND != 0, nodes[:, :KIND], literals).truth_tables()


def test_the_journal_has_room_for_the_three_cells_of_each_measurement():
    turns = "; ".join(f"k {wire} {wire + 1}" for wire in range(0, 20, 2))
    measurements = "; ".join(f"measure {wire}" for wire in range(20))
    circuit, graph = Circuit(20, gates(f"when 0; {turns}; when 1; {measurements}; done 1; done 0")), Graph(lambda: None)
    with pytest.raises(UndecidedError, match="not classical"):
        follow(graph, circuit, graph.leaves(20, DATA), np.zeros(0, np.int32))


@pytest.mark.parametrize(("bits", "most_terms"), [(31, 2**20), (1, 2**20), (2, 4)])
def test_neither_equal_hashes_nor_a_full_heap_make_two_functions_one(bits, most_terms, monkeypatch):
    whole = graphs._hash
    monkeypatch.setattr(graphs, "_hash", lambda a, b: whole(a, b) % 2**bits)
    monkeypatch.setattr(graphs, "_MOST_TERMS", most_terms)
    for seed in range(6):
        rng, graph = random.Random(seed), Graph(lambda: None)
        fanins = [[rng.randrange(max(0, gate - 12), 2 * (6 + gate // 3)) for _ in range(2)] for gate in range(30)]
        fanins += [[rng.randrange(2 * (6 + gate)) for _ in range(2)] for gate in range(30, 90)]
        network = Network.from_arrays(5, [rng.random() < 0.4 for _ in fanins], fanins, 2 * np.arange(96))
        literals = graph.add(graph.leaves(5, DATA), network.is_and, network.fanins, network.roots)
        assert tables(graph, 5, literals) == network.truth_tables()


def test_each_wire_and_the_sign_are_as_in_a_simulation():
    for seed in range(12):
        circuit, graph = random_circuit(random.Random(seed), Signature(bits=[0, 1])), Graph(lambda: None)
        end = follow(graph, circuit, graph.leaves(4, DATA), graph.leaves(2, 0))
        *wires, sign = tables(graph, 6, [*end.wires, end.sign])
        for row, inputs in enumerate(itertools.product((0, 1), repeat=6)):
            image = sum((table >> row & 1) << wire for wire, table in enumerate(wires))
            assert branch(circuit, inputs, iter(())) == {image: 1 - 2 * (sign >> row & 1)}
