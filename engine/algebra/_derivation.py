"""Derivation, Patch and Substitution: why one wide circuit equals another, in steps that the engine can check."""

import functools
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Self, TypeVar

import attrs

from thsynth._proof import steps as plain
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.gate import Gate
from thsynth._values.integers import as_indices, as_size, as_tuple
from thsynth.algebra import gf2
from thsynth.algebra._pauli import Move, Pauli

_T = TypeVar("_T")


def _all_of(kind: type[_T], items: Iterable[_T]) -> tuple[_T, ...]:
    items = as_tuple(items, f"{kind.__name__} values")
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"expected a {kind.__name__} in a derivation, not {item!r:.60}")
    return items


def _as_moves(moves: Iterable[Move]) -> tuple[Move, ...]:
    return _all_of(Move, moves)


def _as_gates(gates: Iterable[Gate]) -> tuple[Gate, ...]:
    return _all_of(Gate, gates)


def _as_steps(steps: Iterable["Substitution"]) -> tuple["Substitution", ...]:
    return _all_of(Substitution, steps)


def _as_patches(patches: Iterable["Patch"]) -> tuple["Patch", ...]:
    return _all_of(Patch, patches)


@attrs.frozen(cache_hash=True)
class Substitution:
    """The claim that the moves at `positions`, in ascending order, are exactly the product of `moves`.

    They are first brought together. A move between them goes after them if it clashes with an earlier one of
    them, or with a move that went after; the others go before. So they must be convex. New moves of fewer
    than three Paulis are Cliffords: they take no position, and are carried through the later moves to the end.
    """

    positions: tuple[int, ...] = attrs.field(converter=as_indices)
    moves: tuple[Move, ...] = attrs.field(converter=_as_moves)

    def __attrs_post_init__(self) -> None:
        if not self.positions or any(first >= second for first, second in pairwise((-1, *self.positions))):
            raise InputError(f"a substitution takes one or more ascending positions, not {self.positions!r:.60}")
        if any(len(move.paulis) > 3 for move in self.moves):
            raise InputError("the moves of a substitution have at most three Paulis")

    @classmethod
    def commuting(cls, positions: Iterable[int], old: Sequence[Move], new: Sequence[Move]) -> Self:
        """From commuting moves to others with the same cubic part. It adds the Cliffords by which they differ."""
        basis, forms = _as_forms([*old, *new])
        partners: dict[int, Pauli] = defaultdict(Pauli)
        rest = []
        for monomial in sorted(_monomials(forms)):
            match list(gf2.bits_of(monomial)):
                case [first, second]:
                    partners[first] @= basis[second]
                case [_, _, _]:
                    raise InputError("the old and the new moves differ in their cubic part")
                case factors:
                    rest.append(Move._unchecked(basis[factor] for factor in factors))
        quadratic = [Move._unchecked((basis[first], partner)) for first, partner in partners.items()]
        return cls(tuple(positions), (*new, *quadratic, *rest))

    @property
    def cliffords(self) -> list[Move]:
        """What it leaves over. They act after all the moves, and before what earlier substitutions left over."""
        return [move for move in self.moves if len(move.paulis) < 3]

    def apply(self, moves: list[Move]) -> list[int | None]:
        """Change the list, and return where each move now in it was before, or None if it is new.

        Raises InputError if the positions are not convex. The claim itself is left to the engine.
        """
        first, last = self.positions[0], self.positions[-1]
        if last >= len(moves):
            raise InputError(f"there is no move {last} among {len(moves)}")
        before, after = self._parted(moves)
        later = [moves[position] for position in after] + moves[last + 1 :]
        origins = [*range(first), *before, *[None] * (len(self.moves) - len(self.cliffords))]
        origins += [*after, *range(last + 1, len(moves))]
        for move in reversed(self.moves):
            if len(move.paulis) == 3:
                later.insert(0, move)
            else:
                later = _carried_through(move, later)
        moves[first:] = [moves[position] for position in before] + later
        return origins

    def _parted(self, moves: Sequence[Move]) -> tuple[list[int], list[int]]:
        before: list[int] = []
        after: list[int] = []
        chosen, gathered, delayed = set(self.positions), _Crowd(), _Crowd()
        for position in range(self.positions[0], self.positions[-1] + 1):
            move = moves[position]
            if position in chosen:
                if delayed.clashes_with(move):
                    raise InputError(f"move {position} cannot be brought next to move {self.positions[0]}")
                gathered.add(move)
            elif gathered.clashes_with(move) or delayed.clashes_with(move):
                after.append(position)
                delayed.add(move)
            else:
                before.append(position)
        return before, after


class _Crowd:
    """The Paulis of some moves."""

    def __init__(self) -> None:
        self._masks: dict[tuple[int, int], None] = {}
        self._x = self._z = 0

    def add(self, move: Move) -> None:
        for x, z, _ in move.paulis:
            self._masks[x, z] = None
            self._x |= x
            self._z |= z

    def clashes_with(self, move: Move) -> bool:
        for x, z, _ in move.paulis:
            if x & self._z or z & self._x:
                for other_x, other_z in reversed(self._masks):
                    if (x & other_z ^ z & other_x).bit_count() & 1:
                        return True
        return False


def _carried_through(clifford: Move, moves: Iterable[Move]) -> list[Move]:
    """The moves that, followed by the Clifford, equal the Clifford followed by these. The unchanged stay the same."""
    x = z = 0
    for pauli in clifford.paulis:
        x, z = x | pauli.x, z | pauli.z
    carried = []
    for move in moves:
        (ax, az, _), (bx, bz, _), (cx, cz, _) = move.paulis
        if (ax | bx | cx) & z or (az | bz | cz) & x:
            paulis = tuple(map(clifford.conjugate, move.paulis))
            move = move if paulis == move.paulis else Move._unchecked(paulis)
        carried.append(move)
    return carried


def _as_forms(moves: Sequence[Move]) -> tuple[list[Pauli], list[list[int]]]:
    """A basis of the Paulis of moves that commute, and each Pauli as an affine form over it. Bit 0 is its sign."""
    width = max((move.support for move in moves), default=0).bit_length()
    span, basis = gf2.Basis(), list[Pauli]()

    @functools.cache
    def form(pauli: Pauli) -> int:
        if span.add(code := pauli.x << width | pauli.z):
            if not all(map(pauli.commutes_with, basis)):
                raise InputError("the moves do not all commute")
            basis.append(pauli)
        factors = span.split(code)[1]
        product = functools.reduce(operator.matmul, (basis[index] for index in gf2.bits_of(factors)), Pauli())
        return factors << 1 | (product != pauli)

    return basis, [list(map(form, move.paulis)) for move in moves]


def _monomials(products: Iterable[list[int]]) -> set[int]:
    """Those of a sum of products of up to three affine forms, as masks."""
    cofactors: dict[int, int] = defaultdict(int)  # In these masks bit 0 is the constant 1.
    for forms in products:
        first, second, third = sorted(forms + [1] * (3 - len(forms)), key=int.bit_count)
        seconds = [1 << bit for bit in gf2.bits_of(second)]
        for bit in gf2.bits_of(first):
            for other in seconds:
                cofactors[1 << bit | other] ^= third
    monomials: set[int] = set()
    for pair, cofactor in cofactors.items():
        for bit in gf2.bits_of(cofactor):
            monomials ^= {(pair | 1 << bit) >> 1}
    return monomials


@attrs.frozen
class Patch:
    """The claim that `gates` may stand for the gates from `begin` up to `end`.

    `steps` lead from the moves of the old gates to those of the new, up to exchanges of moves that commute.
    The moves are those of `Product.from_circuit`, on just the wires that the old or new gates touch, in
    ascending order. With no steps the engine looks for a proof itself. Then the new gates may measure, and
    may use wires beyond those of the derivation's start as clean ancillas. Only a patch of the whole circuit may
    have classical control or claims.
    """

    begin: int = attrs.field(converter=as_size)
    end: int = attrs.field(converter=as_size)
    gates: tuple[Gate, ...] = attrs.field(converter=_as_gates, repr=lambda gates: f"<{len(gates)} gates>")
    steps: tuple[Substitution, ...] = attrs.field(
        default=(), converter=_as_steps, repr=lambda steps: f"<{len(steps)} steps>"
    )

    def __attrs_post_init__(self) -> None:
        if not 0 <= self.begin <= self.end:
            raise InputError(f"a patch cannot run from gate {self.begin} to gate {self.end}")


@attrs.frozen
class Derivation:
    """A circuit, and patches that each apply to the outcome of those before. A strategy may yield one.

    >>> start = Circuit(3, [Gate("ccx", (0, 1, 2))] * 2)
    >>> Derivation(start, [Patch(0, 2, [], [Substitution((0, 1), [])])]).circuit
    Circuit(3, [], ancillas=0)
    """

    start: Circuit
    patches: tuple[Patch, ...] = attrs.field(converter=_as_patches, repr=lambda patches: f"<{len(patches)} patches>")

    def __attrs_post_init__(self) -> None:
        _all_of(Circuit, [self.start])
        length = len(self.start)
        for patch in self.patches:
            if patch.end > length:
                raise InputError(f"{patch} does not fit a circuit of {length} gates")
            length += len(patch.gates) - (patch.end - patch.begin)

    @functools.cached_property
    def circuit(self) -> Circuit:
        """The outcome of all the patches."""
        gates = list(self.start.gates)
        for patch in self.patches:
            gates[patch.begin : patch.end] = patch.gates
        return Circuit.of(self.start.qubits, gates)


def plain_steps(derivation: Derivation) -> Iterator[plain.Step]:
    """A copy of the patches that holds nothing of a plugin's, for the checker."""
    for patch in derivation.patches:
        substitutions = tuple(
            plain.Substitution(as_indices(step.positions), tuple(map(_plain_move, step.moves))) for step in patch.steps
        )
        reason = plain.Substitutions(substitutions) if substitutions else None
        yield plain.Step(as_size(patch.begin), as_size(patch.end), Circuit.of(1, patch.gates).gates, reason)


def _plain_move(move: Move) -> plain.Move:
    return tuple([(operator.index(x), operator.index(z), 1 if negative else 0) for x, z, negative in move.paulis])
