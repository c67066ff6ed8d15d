"""The rule for substitutions. Each side is a move for each Toffoli, and then one Clifford."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from thsynth._proof.cliffords import IDENTITY, Tableau, canonical, clash, commute, conjugated, is_minus_identity, times
from thsynth._proof.contract import Poll
from thsynth._proof.interference import Slope
from thsynth._proof.steps import Move, Pauli, Substitution
from thsynth._values.circuit import Circuit
from thsynth._values.errors import UndecidedError
from thsynth._values.integers import Integers, bits_of

_MOST_INDEPENDENT = 16  # Paulis in a substitution whose moves do not all commute
_MOST_CACHED = 8  # moves
_MOST_IN_A_WORD = 29  # moves, each of which adds two bits to a coefficient


def check_substitutions(given: Circuit, result: Circuit, substitutions: Sequence[Substitution], poll: Poll) -> None:
    """Return if the two are the same operator on all their wires."""
    if given.measurements or result.measurements:
        raise UndecidedError("a circuit that measures is not made of moves")
    width = max(given.width, result.width)
    old, new = Tableau(width), Tableau(width)
    moves, written = list(filter(None, map(old.apply, given))), list(filter(None, map(new.apply, result)))
    left_over: list[Move] = []  # Cliffords that act after all the moves
    for number, (positions, product) in enumerate(substitutions):
        poll()
        if not all(_is_move(move, width) for move in product):
            raise UndecidedError(f"step {number} has something that is no move on {width} wires")
        replaced = _substitute(moves, positions, product)
        # Every move is its own inverse.
        if replaced != product and not _is_identity((*replaced, *reversed(product)), poll):
            raise UndecidedError(f"step {number} is no identity")
        left_over[:0] = [move for move in product if len(move) < 3]
    _check_exchanges(moves, written, poll)
    rows: list[Move] = [(row,) for row in old.rows]
    for clifford in reversed(left_over):
        poll()
        rows = _seen_through(clifford, rows)
    if [row for (row,) in rows] != new.rows or is_minus_identity(width, left_over, given.gates + result.gates[::-1]):
        raise UndecidedError("its Clifford is not the one that its steps lead to")


def _is_move(move: Move, width: int) -> bool:
    fit = all(0 <= x | z < 1 << width and sign in (0, 1) and not (x & z).bit_count() & 1 for x, z, sign in move)
    return len(move) <= 3 and fit and not any(clash(*pair) for pair in combinations(move, 2))


def _substitute(moves: list[Move], positions: Sequence[int], product: Sequence[Move]) -> tuple[Move, ...]:
    """Bring the moves at these positions together, put the product for them, and return them.

    The Cliffords of the product are carried through the later moves, and left out.
    """
    if not positions or any(first >= second for first, second in pairwise((-1, *positions, len(moves)))):
        raise UndecidedError(f"there is no move {max(positions, default=0)} among {len(moves)}, in that order")
    chosen, before = set(positions), list[Move]()
    gathered, after = _Paulis(), _Paulis()
    for position in range(positions[0], positions[-1] + 1):
        move = moves[position]
        if position in chosen:
            if after.clash_with(move):
                raise UndecidedError(f"move {position} cannot be brought next to move {positions[0]}")
            gathered.add(move)
        elif gathered.clash_with(move) or after.clash_with(move):
            after.add(move)
        else:
            before.append(move)
    later = after.moves + moves[positions[-1] + 1 :]
    for move in reversed(product):
        later = [move, *later] if len(move) == 3 else _seen_through(move, later)
    moves[positions[0] :] = before + later
    return tuple(gathered.moves)


class _Paulis:
    """Some moves, and a basis of their Paulis. What commutes with the basis commutes with them all."""

    def __init__(self) -> None:
        self.moves: list[Move] = []
        self._basis: dict[tuple[int, int], Pauli] = {}
        self._x = self._z = 0

    def add(self, move: Move) -> None:
        self.moves.append(move)
        for pauli in move:
            self._x, self._z = self._x | pauli[0], self._z | pauli[1]
            while row := self._basis.get(_lead(pauli)):
                pauli = times(pauli, row)
            if pauli[0] or pauli[1]:
                self._basis[_lead(pauli)] = pauli

    def clash_with(self, move: Move) -> bool:
        near = [pauli for pauli in move if pauli[0] & self._z or pauli[1] & self._x]
        return any(clash(pauli, other) for pauli in near for other in self._basis.values())


def _lead(pauli: Pauli) -> tuple[int, int]:
    return (pauli[0].bit_length(), 0) if pauli[0] else (0, pauli[1].bit_length())


def _seen_through(clifford: Move, moves: Sequence[Move]) -> list[Move]:
    x = z = 0
    for pauli in clifford:
        x, z = x | pauli[0], z | pauli[1]
    seen = list(moves)
    for place, move in enumerate(moves):
        for other_x, other_z, _ in move:
            if other_x & z or other_z & x:
                seen[place] = tuple([conjugated(pauli, clifford) for pauli in move])
                break
    return seen


def _check_exchanges(derived: Sequence[Move], written: Sequence[Move], poll: Poll) -> None:
    waiting = [canonical(move) for move in reversed(derived)]
    for number, move in enumerate(map(canonical, written)):
        poll()
        place = len(waiting) - 1
        while place >= 0 and waiting[place] != move and commute(waiting[place], move):
            place -= 1
        if place < 0 or waiting.pop(place) != move:
            raise UndecidedError(f"its Toffoli {number} is not one that its steps lead to at that place")
    if waiting:
        raise UndecidedError("it lacks a Toffoli that its steps lead to")


def _is_identity(moves: Sequence[Move], poll: Poll) -> bool:
    rank, renamed = _on_few_wires(moves)
    if not any(z for move in renamed for _, z, _ in move):
        return _signs_cancel(renamed, poll)
    if rank > _MOST_INDEPENDENT:
        raise UndecidedError(f"a step has moves that clash, and more than {_MOST_INDEPENDENT} independent Paulis")
    return _is_short_identity(renamed, rank) if len(moves) <= _MOST_CACHED else _expands_to_one(renamed, rank, poll)


def _on_few_wires(moves: Sequence[Move]) -> tuple[int, tuple[Move, ...]]:
    """The rank of the moves' Paulis, and the moves with basis element i as an X on wire i.

    That X has a Z beside it for each earlier element with which it anticommutes, so all products stay the same.
    """
    basis: list[Pauli] = []
    rows: dict[tuple[int, int], tuple[Pauli, Pauli]] = {}  # a product of basis elements, and that of their names

    @functools.cache
    def rename(pauli: Pauli) -> Pauli:
        real = name = IDENTITY
        while row := rows.get(_lead(rest := times(pauli, real))):
            real, name = times(real, row[0]), times(name, row[1])
        if real[:2] == pauli[:2]:
            return name[0], name[1], name[2] ^ real[2] ^ pauli[2]
        own = 1 << len(basis), sum(clash(pauli, other) << index for index, other in enumerate(basis)), 0
        basis.append(pauli)
        rows[_lead(rest)] = rest, times(own, name)
        return own

    renamed = tuple(tuple(map(rename, move)) for move in moves)
    return len(basis), renamed


def _signs_cancel(moves: Sequence[Move], poll: Poll) -> bool:
    """Commuting moves multiply to (-1)^f, for a cubic f. It is 0 if f(0) is, and no variable changes it."""
    slopes, at_zero = defaultdict[int, Slope](Slope), 0
    for move in moves:
        poll()
        a, b, c = [x << 1 | sign for x, _, sign in move] + [1] * (3 - len(move))
        at_zero ^= a & b & c & 1
        for variable in bits_of((a | b | c) & ~1):
            slopes[variable].add_change(a, b, c, a >> variable & 1, b >> variable & 1, c >> variable & 1)
    return not at_zero and all(slope.affine_form() == 0 for slope in slopes.values())


def _expands_to_one(moves: tuple[Move, ...], rank: int, poll: Poll = lambda: None) -> bool:
    """Apply 4 times each move to |0...0>. Every product of basis elements takes that to a state of its own."""
    indices = np.arange(1 << rank)
    state: Integers = np.zeros(1 << rank, np.int64 if len(moves) <= _MOST_IN_A_WORD else object)
    state[0] = 1
    for move in moves:
        poll()
        projected = state
        for x, z, sign in move:
            negative = np.bitwise_count(indices & z) & 1 != sign
            projected = projected - np.where(negative, -projected, projected)[indices ^ x]
        state = 4 * state - (projected << 3 - len(move))
    return bool(state[0] == 4 ** len(moves) and not state[1:].any())


_is_short_identity = functools.lru_cache(maxsize=2**14)(_expands_to_one)
