"""Shear: a Toffoli between CX gates, and the choice of those that simplify a Walsh table most.

A shear on the forms a and b mixes the rows u, u+a, u+b and u+a+b, if u is 1 on its shift. What mixing four rows
does to a measure does not depend on the shift, so one pass over the table scores all the shifts of a plane.
"""

import functools
from typing import NamedTuple

import numpy as np

from thsynth.algebra import Integers, Move, Pauli, exact_product, gf2

_ENTRIES_AT_ONCE = 2**15


class Shear(NamedTuple):
    """Adds `shift` to the states on which both forms are 1. All three are masks of a state's bits."""

    first: int
    second: int
    shift: int

    def applied_to(self, states: Integers) -> Integers:
        both = np.bitwise_count(states & self.first) & np.bitwise_count(states & self.second) & 1
        return np.asarray(states ^ both.astype(np.int64) * self.shift)

    def mixed(self, table: Integers) -> Integers:
        """The Walsh table after the shear has acted on the side of its rows."""
        rows, mixed = np.flatnonzero(np.bitwise_count(np.arange(len(table)) & self.shift) & 1), table.copy()
        first, second = rows ^ self.first, rows ^ self.second
        mixed[rows] = table[rows] + table[first] + table[second] - table[first ^ self.second] >> 1
        return mixed

    def move(self, qubits: int) -> Move:
        first, second, shift = (gf2.reverse(mask, qubits) for mask in self)
        return Move([Pauli(z=first), Pauli(z=second), Pauli(x=shift)])


class Planes:
    """Pairs of forms a < b < a+b. `corners` has, for each, one row of every four that it mixes."""

    def __init__(self, forms: Integers, weights: Integers, size: int) -> None:
        self.forms = forms
        first, second = forms.T[:, :, None]
        low, high = (1 << np.log2(form).astype(np.int64) for form in (first, second))
        counter = np.arange(size // 4)
        counter = counter + (counter & -low)  # A 0 goes in at the highest bit of each form.
        self.corners = counter + (counter & -high)
        self._shifts = self.corners | low * _parity(self.corners & first)
        self._shifts |= high * _parity(self._shifts & second)
        self._surplus = weights[:, None] + np.bitwise_count(self._shifts) - 3
        self._is_mixed = _parity(np.arange(size // 4)[:, None] & np.arange(1, size // 4)).astype(np.float64)

    def best(self, changes: Integers, count: int, toll: int = 0) -> list[tuple[Shear, int]]:
        """The shears that lower a measure most, from what mixing changes at each corner.

        Each wire that a shear reads or writes beyond three costs the `toll`, and comes back with it.
        """
        tolls = toll * self._surplus[:, 1:]
        totals = (changes @ self._is_mixed + tolls).ravel()
        count = min(count, len(totals))
        places = np.flatnonzero(totals <= np.partition(totals, count - 1)[count - 1])
        planes, shifts = np.divmod(places[np.argsort(totals[places], kind="stable")[:count]], tolls.shape[1])
        masks = np.column_stack([self.forms[planes], self._shifts[planes, shifts + 1]]).tolist()
        return [(Shear(*each), paid) for each, paid in zip(masks, tolls[planes, shifts].tolist(), strict=True)]


@functools.lru_cache(maxsize=8)
def lightest_planes(size: int, corners: int) -> Planes:
    """The planes whose two forms have the fewest wires, up to about so many corners, and all with three wires."""
    first, second = np.triu_indices(size, 1)
    forms = np.column_stack([first, second])[(first > 0) & (first ^ second > second)]
    wires = np.bitwise_count([*forms.T, forms[:, 0] ^ forms[:, 1]]).astype(np.int64)
    weights = wires.sum(axis=0) - wires.max(axis=0)
    heaviest = max(3, np.count_nonzero(np.bincount(weights).cumsum() * (size // 4) <= corners) - 1)
    return Planes(forms[weights <= heaviest], weights[weights <= heaviest], size)


def peak_changes(table: Integers, planes: Planes) -> Integers:
    """How much mixing at each corner lowers the sum of fourth powers, which is greatest for an affine map."""
    table = table.astype(np.int64)
    overlaps = exact_product(table * table, (table * table).T).astype(np.int64)
    first, second = planes.forms.T[:, :, None]
    u, p, q, r = (np.ravel(planes.corners ^ shift) for shift in (0, first, second, first ^ second))
    products, stride = np.empty_like(u), max(1, _ENTRIES_AT_ONCE // table.shape[1])
    for part in (slice(start, start + stride) for start in range(0, len(u), stride)):
        products[part] = np.einsum("ij,ij->i", table[u[part]] * table[p[part]], table[q[part]] * table[r[part]])
    pairs = overlaps[u, p] + overlaps[u, q] + overlaps[u, r] + overlaps[p, q] + overlaps[p, r] + overlaps[q, r]
    own = overlaps[u, u] + overlaps[p, p] + overlaps[q, q] + overlaps[r, r]
    return np.asarray((3 * own + 24 * products - 6 * pairs) // 4).reshape(planes.corners.shape)


def _parity(masks: Integers) -> Integers:
    return np.asarray(np.bitwise_count(masks) & 1, dtype=np.int64)
