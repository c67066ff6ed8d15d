"""Extract what many chains of gates have in common, all over the network at once.

Each chain a·(b + c·y) whose inner gates nothing else reads becomes a·b + (a·c)·y, so that chains with the same a, b
and c share two of their three ANDs. If b is a constant they share one of two, and so do the sums a + (c + y).
Repeated, this turns many long chains over the same signals into a prefix tree, which no single window would gain from.
"""

import itertools
import random

import numpy as np
from numpy.typing import NDArray

from thsynth._compiled import subroutine
from thsynth.toolkit._optimiser.parts import Change, LiveNetwork, Numbers

_A, _B, _C, _Y, _TOP, _MIDDLE, _BOTTOM = range(7)
"""The columns of a chain: four literals, and its gates. Without a b, the middle gate is the bottom one."""
_SUM = -1  # in place of b
_TICKS_PER_GATE = 0.4
_TICKS_PER_CHAIN = 0.5


def extract(live: LiveNetwork, rng: random.Random) -> Change:
    """The most frequent chains go first."""
    chains = _chains(live)
    chains = chains[np.lexsort(chains[:, :_Y].T)]
    starts = np.flatnonzero(np.diff(chains[:, :_Y], axis=0, prepend=-2).any(axis=1))
    sizes = np.diff(starts, append=len(chains))
    groups = np.column_stack([starts, starts + sizes])[sizes > 1]
    noise = np.frombuffer(rng.randbytes(2 * len(groups)), "<u2")
    groups = groups[np.lexsort([noise, -sizes[sizes > 1]])]
    room, nodes = min(len(chains), live.gates), len(live.is_and)
    gates, windows = np.empty((4 * room, 3), np.int32), np.empty(8 * room, np.int32)
    added, written = _share(chains, groups, np.zeros(nodes, bool), gates, windows)
    ticks = _TICKS_PER_GATE * live.gates + _TICKS_PER_CHAIN * len(chains)
    return Change(
        np.arange(nodes, dtype=np.int32), gates[:added, 0] > 0, gates[:added, 1:], windows[:written].copy(), ticks
    )


def _chains(live: LiveNetwork) -> Numbers:
    is_and, fanins = live.is_and, live.fanins
    references = np.bincount(np.append(fanins, live.roots) >> 1, minlength=len(is_and))
    is_shared, is_private = references > 1, references == 1
    is_shared[0] = is_private[: live.first_gate] = False
    found = []

    def add(top: Numbers, a: Numbers, b: Numbers, middle: Numbers, bottom: Numbers, fits: NDArray[np.bool_]) -> None:
        for c, y in (fanins[bottom].T, fanins[bottom].T[::-1]):
            chain = np.column_stack([a, b, c, y, top, middle, bottom])
            found.append(chain[fits & is_shared[c >> 1] & (y > 1)])

    for side, lower_side in itertools.product(range(2), repeat=2):
        top = np.flatnonzero(is_shared[fanins[:, side] >> 1] & is_private[fanins[:, 1 - side] >> 1]).astype(np.int32)
        a, middle, sign = fanins[top, side], fanins[top, 1 - side] >> 1, fanins[top, 1 - side] & 1
        b, lower = fanins[middle, lower_side], fanins[middle, 1 - lower_side]
        fits = is_and[top] & ~is_and[middle] & is_shared[b >> 1] & is_private[lower >> 1] & is_and[lower >> 1]
        add(top, a, b ^ sign ^ lower & 1, middle, lower >> 1, fits)
        if lower_side:
            add(top, a, sign, middle, middle, is_and[top] & is_and[middle])
            add(top, a ^ sign, np.full_like(a, _SUM), middle, middle, ~is_and[top] & ~is_and[middle])
    chains = np.concatenate(found)
    sums, commutes = chains[:, _B] == _SUM, chains[:, _B] <= 0
    chains[sums, _Y] ^= (chains[sums, _A] ^ chains[sums, _C]) & 1
    chains[sums, _A] &= ~1
    chains[sums, _C] &= ~1
    chains[commutes, _A : _C + 1 : 2] = np.sort(chains[commutes, _A : _C + 1 : 2])
    return chains


@subroutine
def _gate(gates: Numbers, index: int, nodes: int, is_and: int, first: int, second: int) -> int:
    gates[index, 0], gates[index, 1], gates[index, 2] = is_and, first, second
    return 2 * (nodes + index)


@subroutine
def _is_free(chain: Numbers, is_taken: NDArray[np.bool_]) -> bool:
    return not (is_taken[chain[_TOP]] or is_taken[chain[_MIDDLE]] or is_taken[chain[_BOTTOM]])


@subroutine
def _share(
    chains: Numbers, groups: NDArray[np.int64], is_taken: NDArray[np.bool_], gates: Numbers, windows: Numbers
) -> tuple[int, int]:
    """Rewrite each group that still has enough chains to gain. Returns how far `gates` and `windows` are filled."""
    added, written, nodes = 0, 0, len(is_taken)
    for group in range(len(groups)):
        start, stop, free = groups[group, 0], groups[group, 1], 0
        for index in range(start, stop):
            free += _is_free(chains[index], is_taken)
        a, b, c = chains[start, _A], chains[start, _B], chains[start, _C]
        if free < 2 + (b > 1):
            continue
        factor = _gate(gates, added, nodes, int(b != _SUM), a, c)
        addend = _gate(gates, added + 1, nodes, 1, a, b) if b > 1 else a * b
        added += 1 + (b > 1)
        for index in range(start, stop):
            chain = chains[index]
            if not _is_free(chain, is_taken):
                continue
            is_taken[chain[_TOP]] = is_taken[chain[_MIDDLE]] = is_taken[chain[_BOTTOM]] = True
            literal = _gate(gates, added, nodes, int(b != _SUM), factor, chain[_Y])
            if b > 0:
                literal = _gate(gates, added + 1, nodes, 0, addend, literal)
            added += 1 + (b > 0)
            windows[written], windows[written + 1] = 3 + (b > 1), 1
            written += 2
            for column in range(_TOP):
                if chain[column] > 1:
                    windows[written], written = chain[column] >> 1, written + 1
            windows[written], windows[written + 1] = chain[_TOP], literal
            written += 2
    return added, written
