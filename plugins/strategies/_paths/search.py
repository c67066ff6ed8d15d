"""Cut a circuit where few ANDs are in use, and give each stretch to the better of two methods."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

from thsynth import Circuit, Context, Gate, LimitError, Problem
from thsynth.algebra import CubicSum, Derivation, Patch
from thsynth.plugins.strategies._paths.erasure import erase, repeats
from thsynth.plugins.strategies._paths.exchanges import exchange
from thsynth.toolkit.circuits import GATES_PER_TOFFOLI
from thsynth.toolkit.rank import lower_rank

_FLIPS = 4_000_000  # for each starting circuit
_MOST_WALKED = 3000  # Toffolis. A longer circuit's share of flips would be too thin to gain anything.
_SAMPLE, _CLEAR_GAIN = 1000, 0.85  # Toffolis, and the share of the count to beat that they must promise
_RATED_GATES = 80_000  # by the walk of exchanges
_MOST_EXCHANGED = 400  # Toffolis
_SHORT, _LONGEST = 600, 7000  # Toffolis in a stretch that is never cut for speed, and in one that always is
_WORK_PER_LOSS = 50_000  # Between those, a cut may part one repeat for so much of the square of the length.


class _Gain(NamedTuple):
    patch: Patch
    saved: int
    width: int

    @property
    def spare_gates(self) -> int:
        """What the saved Toffolis allow, less what the patch adds."""
        return GATES_PER_TOFFOLI * self.saved - (len(self.patch.gates) - (self.patch.end - self.patch.begin))


def improve(problem: Problem, context: Context, effort: float) -> Iterator[Derivation]:
    """Start from the input and from the best circuit: the other strategies save Toffolis, but can hide repeats.

    `effort` scales the walks.
    """
    given = problem.spec if isinstance(problem.spec, Circuit) else context.best
    if given is None:
        return
    most_gates = 2 * len(given) + GATES_PER_TOFFOLI * given.toffolis
    starts = [
        start
        for start in ([given] if context.best in (None, given) else [given, context.best])
        if start and start.toffolis and not start.measurements and start.ancillas <= problem.ancillas
    ]

    if not problem.measure and context.best and context.best.toffolis > _MOST_WALKED:
        starts = [start for start in starts if _gains_in_a_sample(start, context.best.toffolis, problem, context)]

    def derive(start: Circuit, *first: Patch) -> Iterator[Derivation]:
        circuit = Derivation(start, first).circuit if first else start
        gains = _Search(circuit, problem, context, effort).lower(range(circuit.toffolis))
        gains = _affordable(gains, most_gates - len(circuit) - GATES_PER_TOFFOLI * circuit.toffolis)
        left = circuit.toffolis - sum(gain.saved for gain in gains)
        if gains and (context.to_beat is None or left <= context.to_beat.toffolis):
            yield Derivation(start, [*first, *_in_order(gains)])

    for start in starts:
        if not context.running_late():
            yield from derive(start)
    for start in starts:
        if not effort or context.to_beat is None or start.toffolis > _MOST_EXCHANGED or context.running_late():
            continue
        if patch := exchange(start, int(effort * _RATED_GATES), context.to_beat.toffolis, problem.seed, context):
            yield from derive(start, patch)


def _gains_in_a_sample(start: Circuit, to_beat: int, problem: Problem, context: Context) -> bool:
    """Whether the middle of a long circuit falls by enough of a share. Without measurement, most do not."""
    first = max(0, start.toffolis - _SAMPLE) // 2
    sample = range(start.toffolis)[first : first + _SAMPLE]
    left = len(sample) - sum(gain.saved for gain in _Search(start, problem, context, 0.0).lower(sample))
    return left * start.toffolis < _CLEAR_GAIN * to_beat * len(sample)


def _affordable(gains: list[_Gain], spare_gates: int) -> list[_Gain]:
    """Those that keep within the allowance of gates."""
    kept = []
    for gain in sorted(gains, key=lambda each: -each.spare_gates):
        if spare_gates + gain.spare_gates >= 0 or gain.spare_gates >= 0:
            spare_gates += gain.spare_gates
            kept.append(gain)
    return kept


def _in_order(gains: list[_Gain]) -> list[Patch]:
    """Their patches, each moved by the growth of those before it."""
    patches, shift = [], 0
    for patch in sorted((gain.patch for gain in gains), key=lambda each: each.begin):
        patches.append(Patch(patch.begin + shift, patch.end + shift, patch.gates))
        shift += len(patch.gates) - (patch.end - patch.begin)
    return patches


class _Search:
    """A stretch is a range of Toffolis, by their numbers."""

    def __init__(self, start: Circuit, problem: Problem, context: Context, effort: float) -> None:
        self._start, self._problem, self._context = start, problem, context
        self._flips_per_toffoli = _FLIPS * effort / start.toffolis if start.toffolis <= _MOST_WALKED else 0.0
        self._positions = [position for position, gate in enumerate(start) if gate.name == "ccx"]
        changes = [0] * (start.toffolis + 1)
        for earlier, later, _ in repeats(start.gates, context.poll):
            changes[bisect_left(self._positions, earlier) + 1] += 1
            changes[bisect_left(self._positions, later) + 1] -= 1
        self._parted = list(accumulate(changes))
        """How many repeats a cut before each Toffoli would part."""

    def lower(self, stretch: range) -> list[_Gain]:
        if len(stretch) < 2:
            return []
        margin, middle = len(stretch) // 8 + 1, stretch[len(stretch) // 2]
        cuts = range(stretch.start + margin, stretch.stop - margin + 1)
        cut = min(cuts, key=lambda each: (self._parted[each], abs(each - middle)))
        halves = range(stretch.start, cut), range(cut, stretch.stop)
        is_cheap = self._parted[cut] * _WORK_PER_LOSS <= len(stretch) ** 2
        if len(stretch) > _LONGEST or (len(stretch) > _SHORT and is_cheap):
            return [gain for half in halves for gain in self.lower(half)]
        self._context.progress(f"Toffoli {stretch.start:,} of {self._start.toffolis:,}")
        piece = _Piece(self._start, self._positions, stretch)
        spare = self._problem.ancillas - self._start.ancillas if self._problem.measure else 0
        erased = piece.gain(erase(piece.circuit, spare, self._context.poll))
        fallback = [erased] if erased.saved else []
        if self._context.running_late():
            return fallback
        options = [fallback]
        with suppress(LimitError):  # It needs too many wires, or too much memory.
            merged = self._by_gadgets(piece, max(erased.saved, 1))
            if merged is None:
                return fallback
            if merged.width <= self._start.qubits + self._problem.ancillas:
                if merged.spare_gates >= 0:
                    # On a tie, erasure keeps the user's gates. But long chains of CX take quadratic time to check.
                    is_quicker = len(stretch) > _SHORT and _cost([merged])[:2] <= _cost(fallback)[:2]
                    return [merged] if is_quicker else min(fallback, [merged], key=_cost)
                options.append([merged])
        return min(*options, [gain for half in halves for gain in self.lower(half)], key=_cost)

    def _by_gadgets(self, piece: "_Piece", least_saved: int) -> _Gain | None:
        """The piece as one cubic form of low rank, unless that saves too little."""
        problem, context, toffolis = self._problem, self._context, piece.circuit.toffolis
        flips = int(self._flips_per_toffoli * toffolis)
        paths = CubicSum(piece.circuit, context.poll)
        terms = lower_rank(paths.terms, context, ticks=flips / 5, seed=problem.seed, jobs=problem.jobs)
        if toffolis - len(terms) < least_saved:
            return None
        gain = piece.gain(paths.circuit(terms, measure=problem.measure))
        return gain if gain.saved >= least_saved else None


def _cost(gains: list[_Gain]) -> tuple[int, int, int]:
    width = max((gain.width for gain in gains), default=0)
    return -sum(gain.saved for gain in gains), width, -sum(gain.spare_gates for gain in gains)


class _Piece:
    """A stretch as a circuit on its own wires. Only the whole circuit knows that its ancillas start at 0."""

    def __init__(self, start: Circuit, positions: Sequence[int], stretch: range) -> None:
        self._begin = positions[stretch.start] if stretch.start else 0
        self._end = positions[stretch.stop] if stretch.stop < len(positions) else len(start)
        self._first_free = start.width
        if len(stretch) == len(positions):
            self._wires, self.circuit = list(range(start.width)), start
        else:
            gates = start.gates[self._begin : self._end]
            self._wires = sorted({wire for gate in gates for wire in gate.wires})
            places = {wire: place for place, wire in enumerate(self._wires)}
            self.circuit = Circuit(len(places), _moved(gates, places))

    def gain(self, new: Circuit) -> _Gain:
        wires = [*self._wires, *range(self._first_free, self._first_free + new.width - len(self._wires))][: new.width]
        patch = Patch(self._begin, self._end, _moved(new.gates, dict(enumerate(wires))))
        return _Gain(patch, self.circuit.toffolis - new.toffolis, wires[-1] + 1)


def _moved(gates: Sequence[Gate], places: dict[int, int]) -> list[Gate]:
    return [Gate.of(gate.name, *[places[wire] for wire in gate.wires]) for gate in gates]
