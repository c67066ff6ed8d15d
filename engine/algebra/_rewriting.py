"""Rewriting and Rebuilt: why a circuit that was built from another network is right, in steps for the engine."""

import functools
from collections.abc import Iterable

import attrs
import numpy as np
from numpy.typing import ArrayLike

from thsynth._compiled import kernel
from thsynth._proof import steps
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.integers import Integers, as_array, as_tuple
from thsynth._values.network import Network

_UNSEEN, _ON_THE_PATH = -1, -2


def _as_flags(flags: ArrayLike) -> Integers:
    return as_array(flags, "is_and").astype(bool)


def _as_pairs(fanins: ArrayLike) -> Integers:
    return as_array(fanins, "fanins", 2).astype(np.int32)


def _as_numbers(windows: ArrayLike) -> Integers:
    return as_array(windows, "windows").astype(np.int32)


@attrs.frozen(eq=False, repr=False)
class Rewriting:
    """A network under changes that are each right on a small window.

    `is_and` and `fanins` are further gates, numbered on from the last node of `start`. `windows` is a flat array of
    records: k, p, k leaves, and p times a node and a literal. It claims that each node equals its literal whatever the
    leaves are, and from then on the literal stands for the node. In a window, a leaf is never opened or replaced.

    >>> start = Network.from_arrays(2, [True, True], [(2, 4), (6, 4)], [8])  # (a and b) and b
    >>> Rewriting(start, [], [], [2, 1, 1, 2, 4, 6]).network.and_count  # On the leaves 1 and 2, node 4 is literal 6.
    1
    """

    start: Network
    is_and: Integers = attrs.field(converter=_as_flags)
    fanins: Integers = attrs.field(converter=_as_pairs)
    windows: Integers = attrs.field(converter=_as_numbers)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.start, Network):
            raise InputError(f"a rewriting starts from a Network, not {self.start!r:.40}")
        if len(self.is_and) != len(self.fanins):
            raise InputError(f"is_and has {len(self.is_and):,} gates, but fanins has {len(self.fanins):,}")

    @functools.cached_property
    def network(self) -> Network:
        """What it ends as, without the gates that no output needs. The claims are left to the engine."""
        start = self.start
        whole = Network.from_arrays(
            start.inputs, np.append(start.is_and, self.is_and), np.vstack((start.fanins, self.fanins)), start.roots
        )
        images = np.full(1 + start.inputs + len(whole.fanins), _UNSEEN, np.int32)
        images[: 1 + start.inputs] = 2 * np.arange(1 + start.inputs)
        fanins = np.vstack((np.zeros((1 + start.inputs, 2), np.int32), whole.fanins))
        steps_taken = 10 * len(images) + len(self.windows)
        if not _mark_replaced.for_steps(steps_taken)(fanins, self.windows):
            raise InputError("a window does not fit the nodes, or is cut short")
        kept = _renumber.for_steps(steps_taken)(fanins, images, start.roots.copy(), 1 + start.inputs)
        if (images == _ON_THE_PATH).any():
            raise InputError("the replacements form a cycle")
        pairs, roots = (images[literals >> 1] ^ literals & 1 for literals in (fanins[kept], start.roots))
        return Network.from_arrays(start.inputs, whole.is_and[kept - 1 - start.inputs], pairs, roots)

    def __repr__(self) -> str:
        return f"<Rewriting of {self.start!r} with {len(self.fanins):,} further gates>"


@kernel
def _mark_replaced(fanins: Integers, windows: Integers) -> bool:
    """A replaced node reads its literal, and then -1."""
    position = 0
    while position + 2 <= len(windows) and windows[position] >= 0 and windows[position + 1] >= 0:
        first = position + 2 + int(windows[position])
        position = first + 2 * int(windows[position + 1])
        for pair in range(first, min(position, len(windows) - 1), 2):
            if not (0 < windows[pair] < len(fanins) and 0 <= windows[pair + 1] < 2 * len(fanins)):
                return False
            fanins[windows[pair], 0], fanins[windows[pair], 1] = windows[pair + 1], -1
    return position == len(windows)


@kernel
def _renumber(fanins: Integers, images: Integers, roots: Integers, first: int) -> Integers:
    """The gates that the roots need, each after those that it reads. It stops at a cycle."""
    kept, count = np.empty(len(images), np.int32), 0
    # Old gates go in their old order where they can, since that is how a circuit or a cipher was laid out.
    needed = np.zeros(len(images), np.bool_)
    stack = [np.int64(root) >> 1 for root in roots]
    while stack:
        node = stack.pop()
        if not needed[node]:
            needed[node] = True
            stack.extend([np.int64(literal) >> 1 for literal in fanins[node] if literal >= 0])
    stack = [np.int64(node) for node in np.flatnonzero(needed)[::-1]]
    while stack:
        node = stack[-1]
        if images[node] == _UNSEEN:
            images[node] = _ON_THE_PATH
            for literal in fanins[node]:
                if literal >= 0 and images[literal >> 1] == _ON_THE_PATH:
                    return kept[:count]
                if literal >= 0 and images[literal >> 1] == _UNSEEN:
                    stack.append(np.int64(literal) >> 1)
        elif images[stack.pop()] == _ON_THE_PATH:
            if fanins[node, 1] < 0:
                images[node] = images[fanins[node, 0] >> 1] ^ fanins[node, 0] & 1
            else:
                images[node], kept[count], count = 2 * (first + count), node, count + 1
    return kept[:count]


def _as_rewritings(rewritings: Iterable[Rewriting]) -> tuple[Rewriting, ...]:
    return as_tuple(rewritings, "Rewriting values")


@attrs.frozen(eq=False)
class Rebuilt:
    """A classical circuit that was built from what these rewritings end as. A strategy may yield one.

    The first starts from the spec's network or from its lift, and each later one from what the last ended as.
    """

    circuit: Circuit
    rewritings: tuple[Rewriting, ...] = attrs.field(default=(), converter=_as_rewritings)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.circuit, Circuit) or not all(isinstance(each, Rewriting) for each in self.rewritings):
            raise InputError("Rebuilt takes a Circuit and some Rewriting values")


def plain(rewriting: Rewriting) -> steps.Rewriting:
    """A copy that holds nothing of a plugin's, for the checker."""
    start = rewriting.start
    network = Network.from_arrays(start.inputs, start.is_and, start.fanins, start.roots)
    return steps.Rewriting(
        network, _as_flags(rewriting.is_and), _as_pairs(rewriting.fanins), _as_numbers(rewriting.windows)
    )
