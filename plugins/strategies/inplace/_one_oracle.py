"""Permutations that are y ^= f(x) between two affine maps, as a Feistel round is. They cost what f costs."""

import math

import numpy as np

from thsynth import Circuit, Context, Function
from thsynth.algebra import gf2
from thsynth.plugins.strategies.inplace._affine import affine_gates, wire_tables
from thsynth.plugins.strategies.inplace._pairs import Pairs


def one_oracle(pairs: Pairs, context: Context) -> Circuit | None:
    """x is the sums of inputs that come out unchanged. None unless the other outputs are linear in y, whatever x is."""
    qubits, cases, (before, after) = pairs.qubits, len(pairs.inputs), pairs.wires()
    relations = gf2.kernel([*before, *after, (1 << cases) - 1])
    kept = [gf2.combine(before, relation % 2**qubits) for relation in relations]
    if not pairs.is_whole or not kept:
        return None
    old, new = pairs.beyond(kept, before), pairs.beyond(kept, after)
    x, y = pairs.numbers(kept), pairs.numbers(old)
    table = np.empty((2 ** len(kept), 2 ** len(old)), dtype=np.int64)
    table[x, y] = pairs.numbers(new)
    linear = np.array(gf2.span(int(table[0, 0] ^ table[0, 1 << bit]) for bit in range(len(old))))
    if (table != table[:, :1] ^ linear).any():
        return None
    added = np.argsort(linear)[table[:, 0]]
    if (oracle := context.solve(Function(added.tolist(), len(old)), below=math.inf)) is None:
        return None
    first = affine_gates(before, kept + old, cases)
    last = affine_gates(kept + wire_tables(y ^ added[x], len(old)), after, cases)
    return Circuit(qubits, first or ()).then(oracle).then(Circuit(qubits, last or ()))
