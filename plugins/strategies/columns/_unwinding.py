"""Take leading columns back to the basis states, a power of √2 at a time.

If the rows' parities are the same under some shift of the index, then CX gates and one H lower the exponent.
If they nearly are, a few Toffolis make them so.
"""

import math

import numpy as np

from thsynth import Circuit, Context, Function, Gate, Isometry, Permutation, Problem
from thsynth.algebra import Integers, Move, Pauli, Product, gf2
from thsynth.toolkit.words import Rows

_SIGNS_EFFORT, _PERMUTATION_EFFORT = 0.5, 0.02


class _StuckError(Exception):
    pass


class Unwinding:
    def __init__(self, spec: Isometry, problem: Problem, context: Context) -> None:
        self._rows = Rows.of(spec)
        self._qubits = spec.qubits
        self._undone = Circuit(spec.qubits)
        self._problem, self._context = problem, context

    def circuit(self) -> Circuit | None:
        try:
            while self._rows.exponent:
                self._context.progress(f"exponent {self._rows.exponent}")
                self._context.poll()
                if self._is_flat_on_a_subspace():
                    self._clear_signs()
                self._halve()
            self._clear_signs()
            rows, columns = np.nonzero(self._rows.numerators)
            self._permute(dict(zip(rows.tolist(), columns.tolist(), strict=True)))
        except _StuckError:
            return None
        return self._undone.inverse()

    def _is_flat_on_a_subspace(self) -> bool:
        """Such a state is a Clifford and one phase function."""
        numerators = self._rows.numerators
        if numerators.shape[1] > 1 or np.abs(numerators).max() > 1:
            return False
        support = np.flatnonzero(numerators)
        return len(support) == 1 << len(gf2.echelon((support ^ support[0]).tolist()))

    def _clear_signs(self) -> None:
        """Every row has at most one entry, which is 1 or -1."""
        signs = self._rows.numerators.sum(axis=1)
        if signs.min() < 0:
            phase = Function([int(sign < 0) if sign else None for sign in signs], 1, "phase")
            self._undone = self._undone.then(self._solved(phase, _SIGNS_EFFORT))
            self._rows.numerators = np.abs(self._rows.numerators)

    def _halve(self) -> None:
        if (np.bincount(self._colours()) % 2).any():
            raise _StuckError  # With several columns, the rows' parities need not come in pairs.
        while move := _best_toffoli(colours := self._colours()):
            self._context.spend(len(colours) ** 2 / 8)
            self._apply(list(Product.of(self._qubits, [move]).circuit()))
        shift = _lightest_best(_agreement(colours).sum(axis=0))
        if moves := _pairing(colours, shift, even=not self._problem.ancillas):
            occupied = np.flatnonzero(self._rows.numerators.any(axis=1))
            self._permute({state: moves.get(state, state) for state in occupied.tolist()})
        pivot, *others = gf2.bits_of(gf2.reverse(shift, self._qubits))
        self._apply([*(Gate.flip(pivot, other) for other in others), Gate.of("h", pivot)])

    def _colours(self) -> Integers:
        """A number for each pattern of parities that a row can have."""
        parities = (self._rows.numerators & 1).astype(bool)
        return np.asarray(np.unique(parities, axis=0, return_inverse=True)[1].ravel())

    def _permute(self, images: dict[int, int]) -> None:
        """Send each occupied row to its image."""
        table = [images.get(state) for state in range(2**self._qubits)]
        self._undone = self._undone.then(self._solved(Permutation(table), _PERMUTATION_EFFORT))
        moved = np.zeros_like(self._rows.numerators)
        moved[list(images.values())] = self._rows.numerators[list(images)]
        self._rows.numerators = moved

    def _solved(self, piece: Function | Permutation, effort: float) -> Circuit:
        if (circuit := self._context.solve(piece, effort=effort, below=math.inf)) is None:
            raise _StuckError
        return circuit

    def _apply(self, gates: list[Gate]) -> None:
        self._rows.apply_gates(gates)
        self._undone = self._undone.then(Circuit(self._qubits, gates))


def _agreement(colours: Integers) -> Integers:
    """By row and shift: 1 if the row keeps its colour. The shift 0 does not count."""
    states = np.arange(len(colours))
    return np.asarray((colours[states[:, None] ^ states] == colours[:, None]) & (states > 0), dtype=np.int64)


def _lightest_best(kept: Integers) -> int:
    return min(range(1, len(kept)), key=lambda mask: (-kept[mask], mask.bit_count()))


def _best_toffoli(colours: Integers) -> Move | None:
    """The Toffoli after which most rows keep their colour under one shift, if it adds any.

    It makes one shift of two: one for the rows on which some parity is even, and another for the rest.
    """
    agreement, states, qubits = _agreement(colours), np.arange(len(colours)), len(colours).bit_length() - 1
    if (now := agreement.sum(axis=0).max()) == len(colours):
        return None
    spectra, keeps_parity = gf2.walsh(agreement), gf2.signs(states[:, None] & states) > 0
    on_even, on_odd = ((spectra[0] + sign * spectra) // 2 * keeps_parity for sign in (1, -1))
    kept = on_even.max(axis=1) + on_odd.max(axis=1)
    if kept[parity := _lightest_best(kept)] <= now:
        return None
    first, second = _lightest_best(on_even[parity]), _lightest_best(on_odd[parity])
    odd_on_both = next(form for form in states.tolist() if gf2.parity(form & first) and gf2.parity(form & second))
    a, b, target = (gf2.reverse(mask, qubits) for mask in (parity, odd_on_both, first ^ second))
    return Move([Pauli(z=a), Pauli(z=b), Pauli(x=target)])


def _pairing(colours: Integers, shift: int, even: bool) -> dict[int, int]:
    """Where rows go so that each has the colour of its partner under the shift."""
    sources, now, swaps = list(range(len(colours))), colours.tolist(), list[tuple[int, int]]()
    for state in range(len(now)):
        if now[state] != now[state ^ shift]:
            other = next(
                each for each in range(len(now)) if each != state and now[each] == now[state] != now[each ^ shift]
            )
            swaps.append((other, state ^ shift))
            now[other], now[state ^ shift] = now[state ^ shift], now[other]
    if even and len(swaps) % 2:  # Swapping two partners does no harm, and spares the ancilla.
        swaps.append((swaps[-1][1], swaps[-1][1] ^ shift))
    for first, second in swaps:
        sources[first], sources[second] = sources[second], sources[first]
    return {source: place for place, source in enumerate(sources) if source != place}
