"""Find a value as a short sum of what the wires hold now."""

from typing import NamedTuple

import numpy as np

from thsynth._compiled import subroutine
from thsynth.toolkit._classical.following import State
from thsynth.toolkit._graph.hashing import Graph, Numbers, xor

NONE = -1
HINTS, MOST_TERMS = 5, 4
_SUBSETS = np.array(sorted((some for some in range(2**HINTS) if some.bit_count() < MOST_TERMS), key=int.bit_count))


class Finder(NamedTuple):
    """The wires that are not constant, in doubly linked lists by the low bits of their words."""

    first: Numbers
    links: Numbers
    """For each wire: its list, the wire before, and the wire after."""
    hints: Numbers
    """Wires that are likely to be in the sum, or NONE."""
    terms: Numbers
    """The wires that were found."""


def new_finder(width: int) -> Finder:
    shapes = (4 << width.bit_length(), (width, 3), HINTS, MOST_TERMS)
    return Finder(*(np.full(shape, NONE, np.int32) for shape in shapes))


@subroutine
def refile(finder: Finder, graph: Graph, wire: int, literal: int) -> None:
    """Note that the wire now holds this literal."""
    links = finder.links
    home, before, after = links[wire, 0], links[wire, 1], links[wire, 2]
    if home != NONE:
        if before == NONE:
            finder.first[home] = after
        else:
            links[before, 2] = after
        if after != NONE:
            links[after, 1] = before
    links[wire, 0] = NONE
    if literal > 1:
        home = graph.words[literal >> 1] & len(finder.first) - 1
        links[wire, 0], links[wire, 1], links[wire, 2] = home, NONE, finder.first[home]
        if finder.first[home] != NONE:
            links[finder.first[home], 1] = wire
        finder.first[home] = wire


@subroutine
def find_sum(finder: Finder, graph: Graph, state: State, literal: int, avoided: int) -> tuple[int, int]:
    """Try each few of the hints with any one wire. Gives the number of `terms`, or NONE, and the sum's constant."""
    for subset in _SUBSETS:
        word, count, is_usable = graph.words[literal >> 1], 0, True
        for hint in range(HINTS):
            if subset >> hint & 1:
                wire = finder.terms[count] = finder.hints[hint]
                is_usable = is_usable and wire != NONE and wire != avoided
                word, count = word ^ graph.words[state.values[wire] >> 1], count + 1
        if not is_usable:
            continue
        if word:
            finder.terms[count], count = _holder(finder, graph, state, word, avoided), count + 1
            if finder.terms[count - 1] == NONE:
                continue
        rest = literal
        for term in range(count):
            rest = xor(graph, rest, int(state.values[finder.terms[term]]))
        return count if rest < 2 else NONE, rest
    return NONE, 0


@subroutine
def _holder(finder: Finder, graph: Graph, state: State, word: int, avoided: int) -> int:
    wire = int(finder.first[word & len(finder.first) - 1])
    while wire != NONE and (wire == avoided or graph.words[state.values[wire] >> 1] != word):
        wire = int(finder.links[wire, 2])
    return wire
