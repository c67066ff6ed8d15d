"""Cut a circuit where few ANDs are in use, and give each stretch to the better of two methods."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

from thsynth import Circuit, Context, LimitError, Problem
from thsynth.algebra import CubicSum, Derivation, Patch
from thsynth.plugins.strategies.measured._exchanges import exchange
from thsynth.toolkit.circuits import Draft, halves
from thsynth.toolkit.classical import erase, repeats
from thsynth.toolkit.rank import lower_rank

_FLIP_TICKS, _EXCHANGE_PATIENCE = 800_000, 2_000_000  # ticks for each starting circuit
_MOST_WALKED = 3000  # Toffolis. A longer circuit's share of flips would be too thin to gain anything.
_SAMPLE, _CLEAR_GAIN = 1000, 0.85  # Toffolis, and the share of the count to beat that they must promise
_MOST_EXCHANGED = 400  # Toffolis
_SHORT, _LONGEST = 600, 7000  # Toffolis in a stretch that is never cut for speed, and in one that always is
_WORK_PER_LOSS = 50_000  # Between those, a cut may part one repeat for so much of the square of the length.


class _Gain(NamedTuple):
    patch: Patch
    saved: int
    width: int
    surplus: int


def improve(problem: Problem, context: Context, effort: float) -> Iterator[Derivation]:
    """Start from the input and from the best circuit: the other strategies save Toffolis, but can hide repeats.

    `effort` scales the walks.
    """
    best = context.best
    given = problem.spec if isinstance(problem.spec, Circuit) else best
    starts = [
        start
        for start in ([given] if best == given else [given, best])
        if start and start.toffolis and not start.measurements and start.ancillas <= problem.ancillas
    ]
    if not problem.measure and best and best.toffolis > _MOST_WALKED:
        starts = [each for each in starts if _Search(each, given, problem, context, 0).promises(best.toffolis)]
    for start in starts:
        if not context.running_late() and (found := _Search(start, given, problem, context, effort).derivation()):
            yield found
    for start in starts:
        if not effort or context.to_beat is None or start.toffolis > _MOST_EXCHANGED or context.running_late():
            continue
        if patch := exchange(start, effort * _EXCHANGE_PATIENCE, context.to_beat.toffolis, problem.seed, context):
            exchanged = Derivation(start, [patch]).circuit
            if found := _Search(exchanged, given, problem, context, effort).derivation():
                yield Derivation(start, [patch, *found.patches])


class _Search:
    def __init__(
        self, start: Circuit, given: Circuit | None, problem: Problem, context: Context, effort: float
    ) -> None:
        self._start, self._problem, self._context = start, problem, context
        self._draft = Draft(start, context.poll, given, growth=2)
        self._ticks_per_toffoli = _FLIP_TICKS * effort / start.toffolis if start.toffolis <= _MOST_WALKED else 0.0
        changes = [0] * (start.toffolis + 1)
        for earlier, later, _ in repeats(start.gates, context.poll):
            changes[earlier + 1] += 1
            changes[later + 1] -= 1
        self._parted = list(accumulate(changes))
        """How many repeats a cut before each Toffoli would part."""

    def derivation(self) -> Derivation | None:
        """The gains that the gates allow, if they reach the count to beat."""
        gains = sorted(self._gains(range(self._start.toffolis)), key=lambda gain: -gain.surplus)
        left = self._start.toffolis - sum(gain.saved for gain in gains if self._draft.keep(gain.patch))
        to_beat = self._context.to_beat
        return self._draft.derivation() if to_beat is None or left <= to_beat.toffolis else None

    def promises(self, to_beat: int) -> bool:
        """Whether the middle of a long circuit falls by enough of a share. Without measurement, most do not."""
        sample = range(self._start.toffolis)[max(0, self._start.toffolis - _SAMPLE) // 2 :][:_SAMPLE]
        left = len(sample) - sum(gain.saved for gain in self._gains(sample))
        return left * self._start.toffolis < _CLEAR_GAIN * to_beat * len(sample)

    def _gains(self, toffolis: range) -> list[_Gain]:
        if len(toffolis) < 2:
            return []
        start, problem, context = self._start, self._problem, self._context
        first, second = halves(toffolis, self._parted)
        is_cheap = self._parted[second.start] * _WORK_PER_LOSS <= len(toffolis) ** 2
        if len(toffolis) > _LONGEST or (len(toffolis) > _SHORT and is_cheap):
            return self._gains(first) + self._gains(second)
        context.progress(f"Toffoli {toffolis.start:,} of {start.toffolis:,}")
        stretch, is_whole = self._draft.stretch(toffolis), len(toffolis) == start.toffolis
        # Only the whole circuit knows that its ancillas start at 0.
        piece = start if is_whole else Circuit(len(stretch.wires), stretch.gates)

        def gain(new: Circuit) -> _Gain:
            new = new if is_whole else new.on(stretch.wires, start.width)
            patch = Patch(stretch.begin, stretch.end, new.gates)
            return _Gain(patch, len(toffolis) - new.toffolis, new.width, self._draft.surplus(patch))

        erased = gain(erase(piece, problem.ancillas - start.ancillas if problem.measure else 0, context.poll))
        fallback = [erased] if erased.saved else []
        if context.running_late():
            return fallback
        options = [fallback]
        with suppress(LimitError):  # It needs too many wires, or too much memory.
            if (circuit := self._by_gadgets(piece, piece.toffolis - max(erased.saved, 1))) is None:
                return fallback
            if (merged := gain(circuit)).width <= start.qubits + problem.ancillas:
                if merged.surplus >= 0:
                    # On a tie, erasure keeps the user's gates. But long chains of CX take quadratic time to check.
                    is_quicker = len(toffolis) > _SHORT and _cost([merged])[:2] <= _cost(fallback)[:2]
                    return [merged] if is_quicker else min(fallback, [merged], key=_cost)
                options.append([merged])
        return min(*options, self._gains(first) + self._gains(second), key=_cost)

    def _by_gadgets(self, piece: Circuit, most: int) -> Circuit | None:
        """The piece as one cubic form of low rank, if that takes at most so many Toffolis."""
        problem, paths = self._problem, CubicSum(piece, self._context.poll)
        ticks = self._ticks_per_toffoli * piece.toffolis
        terms = lower_rank(paths.terms, self._context, ticks=ticks, seed=problem.seed, jobs=problem.jobs)
        circuit = paths.circuit(terms, measure=problem.measure) if len(terms) <= most else None
        return circuit if circuit is not None and circuit.toffolis <= most else None


def _cost(gains: list[_Gain]) -> tuple[int, int, int]:
    width = max((gain.width for gain in gains), default=0)
    return -sum(gain.saved for gain in gains), width, -sum(gain.surplus for gain in gains)
