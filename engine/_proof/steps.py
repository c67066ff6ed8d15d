"""The steps of a proof, as plain data: integers, names, gates, and tuples or arrays of those.

Nothing here is believed. docs/verification.md says how each reason is checked.
"""

from typing import NamedTuple, TypeAlias

import attrs

from thsynth._values.circuit import Circuit
from thsynth._values.gate import Gate
from thsynth._values.integers import Integers
from thsynth._values.matrix import Matrix
from thsynth._values.network import Network
from thsynth._values.word import Word

Pauli: TypeAlias = tuple[int, int, int]
"""(x, z, s) is (-1)^s X^x Z^z, where bit w of a mask is wire w."""
Move: TypeAlias = tuple[Pauli, ...]
"""The sign -1 where all of up to three commuting Paulis are -1."""
Direction: TypeAlias = tuple[int, ...]
"""Variables that are flipped together."""


@attrs.frozen
class Evaluation:
    """Both sides are small enough to be computed exactly."""


@attrs.frozen
class Reordering:
    """The same gates, with some that commute exchanged."""


@attrs.frozen
class Respelling:
    """The same gates, but for K as two H, pairs of H, the ancillas' numbers, and gates that can never act."""


class Merge(NamedTuple):
    """Gates arrive one by one, and are numbered so. `earlier` moves up to `later`, and `gates` arrive for the two."""

    earlier: int
    later: int
    gates: tuple[Gate, ...]


@attrs.frozen
class Merges:
    """Pairs of gates cancel or merge, across gates that they commute with."""

    merges: tuple[Merge, ...]


class Substitution(NamedTuple):
    """The moves at these positions can be brought together, and are the product of `moves`."""

    positions: tuple[int, ...]
    moves: tuple[Move, ...]


@attrs.frozen
class Substitutions:
    """These lead from the moves of one side to those of the other."""

    substitutions: tuple[Substitution, ...]


@attrs.frozen
class Interference:
    """How the paths of the result, followed by the inverse of the given circuit, add up to the identity.

    The variables are numbered from 1: the data wires, and then each H that has no direction.
    """

    hadamards: tuple[Direction, ...]
    """For each H, with two for each Toffoli, the direction that is summed there, or none."""
    inputs: tuple[Direction, ...]
    """For each data wire, a direction that flips it and changes nothing else."""


class Rewriting(NamedTuple):
    """Gates that are numbered on from a network's, and windows that replace nodes by equal literals.

    A window is the numbers k and p, k leaves, and p times a node and its literal.
    """

    start: Network
    is_and: Integers
    fanins: Integers
    windows: Integers


@attrs.frozen(eq=False)
class Classical:
    """Both sides are classical. They meet in one graph after these rewritings, but for what these windows show is 0."""

    rewritings: tuple[Rewriting, ...] = ()
    windows: Integers | None = None


@attrs.frozen
class Trust:
    """A decider found that the two are equal, and has no steps to show for it."""

    decider: str


Reason: TypeAlias = Evaluation | Reordering | Respelling | Merges | Substitutions | Interference | Classical | Trust


class Step(NamedTuple):
    """`new` may stand for the gates from `begin` up to `end`. With no reason, one is still to be found."""

    begin: int
    end: int
    new: tuple[Gate, ...] | Circuit | Word | Matrix
    reason: Reason | None = None
