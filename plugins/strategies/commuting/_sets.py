"""Find Toffolis that commute."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from thsynth import Gate
from thsynth.algebra import Move, gf2
from thsynth.toolkit.circuits import clashes, halves

_SHORTEST_STRETCH = 150  # Toffolis
_STRETCH_PER_RUN = 8  # A cut may fall inside a run of commuting Toffolis that is this much shorter than the stretch.
_MOST_STALE = 64
_MOST_DEAD = 1000  # Toffolis before the current run that the masks may still hold


def ranges(toffolis: range, runs: Sequence[int]) -> list[range]:
    """The Toffolis in stretches as short as they can be without parting a long run of commuting ones."""
    if len(toffolis) < 2 * _SHORTEST_STRETCH:
        return [toffolis]
    first, second = halves(toffolis, runs)
    if len(toffolis) < 2 * _STRETCH_PER_RUN * runs[second.start]:
        return [toffolis]
    return ranges(first, runs) + ranges(second, runs)


def runs_across(gates: Sequence[Gate], poll: Callable[[], None]) -> list[int]:
    """For each Toffoli, the length of the longest commuting run that holds both it and the one before."""
    # The Paulis of the current run, carried along with the gates: for each wire, those with an X and with a Z there.
    xs, zs = defaultdict[int, int](int), defaultdict[int, int](int)
    starts, dropped = [0], 0
    for gate in gates:
        if gate.name == "ccx":
            poll()
            if (dead := starts[-1] - dropped) > _MOST_DEAD:
                for masks in (xs, zs):
                    masks.update({wire: mask >> 3 * dead for wire, mask in masks.items()})
                dropped += dead
            (a, b, target), row = gate.wires, 3 * (len(starts) - 1 - dropped)
            starts.append(max(starts[-1], dropped + ((xs[a] | xs[b] | zs[target]).bit_length() + 2) // 3))
            zs[a], zs[b], xs[target] = zs[a] | 1 << row, zs[b] | 2 << row, xs[target] | 4 << row
        elif gate.name == "cx":
            control, target = gate.wires
            xs[target] ^= xs[control]
            zs[control] ^= zs[target]
        elif gate.name in ("h", "k"):
            for wire in gate.wires:
                xs[wire], zs[wire] = zs[wire], xs[wire]
        elif gate.name != "x":
            raise ValueError(f"{gate} is not unitary")
    lengths = np.zeros(len(starts) - 1, np.int64)
    for end, start in enumerate(starts):
        if end + 1 == len(starts) or starts[end + 1] > start:
            lengths[start + 1 : end] = np.maximum(lengths[start + 1 : end], end - start)
    return list(lengths.tolist())


def commuting_sets(moves: Sequence[Move], first: int, poll: Callable[[], None]) -> Iterator[list[int]]:
    """Positions of moves, from `first` on, that commute and can be brought together.

    The sweep keeps a set, from which each new move drives those that it clashes with. The set is given just before
    that, once enough of it is new.
    """
    inside = new = 0
    for index, clashing in enumerate(clashes(moves[first:])):
        poll()
        if clashing & inside and 4 * new >= inside.bit_count():
            members = list(gf2.bits_of(inside))
            yield [first + each for each in members]
            inside, new = sum(1 << each for each in members[-_MOST_STALE:]), 0
        inside, new = inside & ~clashing | 1 << index, new + 1
    yield [first + each for each in gf2.bits_of(inside)]
