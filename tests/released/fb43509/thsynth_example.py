"""A strategy that improves the best circuit so far by meeting in the middle, and a rule for words."""

import functools
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from thsynth import Circuit, Context, InputError, Problem, Rule, Strategy, hookimpl
from thsynth.algebra import Clifford, Move, Pauli, Product, gf2

MOST_WIRES = 4  # There are 30 moves on 3 wires, 2,025 on 4 and 118,575 on 5.


class Middle(Strategy):
    """Replaces three moves W by at most two, where W = C·B·A for a Clifford C. W·A and B then differ by a Clifford."""

    name = "middle"
    improves = True
    priority = 50

    def decline(self, problem: Problem) -> str | None:
        return None if problem.spec.qubits <= MOST_WIRES else f"it takes up to {MOST_WIRES} qubits"

    def run(self, problem: Problem, context: Context) -> Iterator[Circuit]:
        start = 0
        while (best := context.best) and start + 3 <= best.toffolis and best.width <= MOST_WIRES:
            context.poll()
            whole = Product.from_circuit(best)
            before, run, after = whole.moves[:start], whole.moves[start : start + 3], whole.moves[start + 3 :]
            if shorter := shorten(run, best.width):
                steps = Product.of(best.width, [*before, shorter, *after, whole.clifford])
                yield Circuit(best.qubits, steps.circuit().gates, best.ancillas)
            start = max(0, start - 2) if context.best is not best else start + 1


def shorten(run: Sequence[Move], wires: int) -> Product | None:
    ends = moves_by_fingerprint(wires)
    for first in ends.values():
        if last := ends.get(fingerprint([first, *run], wires)):
            rest = Product.of(wires, [last, first, *run]).matrix()
            try:
                return Product([first, last], Clifford.from_matrix(rest))
            except InputError:  # The fingerprints agreed by chance.
                continue
    return None


def fingerprint(moves: Sequence[Move], wires: int) -> bytes:
    """The sizes of <v|P|v> over all Paulis P, for v a fixed vector after the moves. A Clifford only reorders them."""
    vector = np.arange(1, 2**wires + 1) ** 3 % 101
    for move in moves:
        vector = move.applied_to(vector)
    states = np.arange(len(vector))
    sizes = np.sort(np.abs(gf2.walsh(vector[:, None] * vector[states[:, None] ^ states])), axis=None)
    return bytes((sizes // np.gcd.reduce(sizes)).tobytes())


@functools.cache
def moves_by_fingerprint(wires: int) -> dict[bytes, Move]:
    """A move that costs nothing, and one for each space that three commuting, symmetric Paulis span."""
    paulis = [each for x in range(2**wires) for z in range(2**wires) if (each := Pauli(x, z)).symmetric]
    found = {}
    for a, b in combinations(paulis[1:], 2):
        for c in paulis if a.commutes_with(b) else ():
            if c > b and c.commutes_with(a) and c.commutes_with(b):
                found[gf2.echelon(each.x << wires | each.z for each in (a, b, c))] = a, b, c
    moves = [Move([]), *(Move(triple) for space, triple in found.items() if len(space) == 3)]
    return {fingerprint([move], wires): move for move in moves}


@hookimpl
def thsynth_strategies() -> list[Strategy]:
    return [Middle()]


@hookimpl
def thsynth_rules() -> list[Rule]:
    return [Rule("k-swap", "K[a,b,c,d] X[b,c] K[a,b,c,d]", "X[b,c]")]
