"""Find S-boxes and look-ups: many ANDs that depend on few sums."""

import heapq
import itertools
from collections import Counter, defaultdict

from thsynth.plugins.strategies.rebuild._pieces.piece import Sums

MOST_LEAVES = 16
_FEWEST_LEAVES = 4  # Anything smaller is one window of the optimiser.
_WIDEST = 40  # sums, on the way down through a box
_FIRST_TICKS, _TICKS_PER_AND = 300_000, 400  # What the search may spend, and what an AND in a box adds to that.


def find_boxes(sums: Sums) -> list[list[int]]:
    """Disjoint sets of ANDs. Each is grown from one AND: down to a narrow cut, and up to all that the cut decides."""
    finder, boxes, shapes, context = _Finder(sums), list[list[int]](), Counter[tuple[int, int]](), sums.context
    limit, failures = context.spent + _FIRST_TICKS, 0
    seeds = (signal for signal in reversed(sums.operands) if signal not in finder.taken)
    # Failures space the seeds out, so that a long stretch without boxes is soon crossed.
    while context.spent < limit and (seed := next(itertools.islice(seeds, failures // 8, None), 0)):
        box, leaves = finder.densest(seed)
        if len(box) > leaves:  # From a seed just above a look-up, the box has some of what follows it too.
            box, leaves = max((box, leaves), finder.densest(box[len(box) // 2]), key=_density)
        failures = 0 if len(box) > leaves else failures + 1
        if not failures:
            boxes.append(box)
            finder.taken.update(box)
            shapes[len(box), leaves] += 1
            if 4 * shapes[len(box), leaves] > len(boxes):  # Boxes that are all different are too small to solve.
                limit += _TICKS_PER_AND * len(box)
    return boxes


def _density(found: tuple[list[int], int]) -> float:
    """It is higher for one S-box than for three on x, y and x + y, or for the inverse in a subfield at its middle."""
    box, leaves = found
    return float(len(box) / leaves**1.75)


class _Span(dict[int, int]):
    """A span of sums, up to the constant, by the highest signal of each member of a basis."""

    def rest(self, mask: int) -> int:
        while (top := mask.bit_length() - 1) in self:
            mask ^= self[top]
        return mask if mask > 1 else 0

    def add(self, mask: int) -> None:
        if rest := self.rest(mask):
            self[rest.bit_length() - 1] = rest


class _Finder:
    def __init__(self, sums: Sums) -> None:
        self._sums = sums
        self.taken: set[int] = set()
        self._readers = defaultdict[int, list[int]](list)  # by the highest signal that they read
        for signal, pair in sums.operands.items():
            self._readers[max(pair).bit_length() - 1].append(signal)

    def densest(self, seed: int) -> tuple[list[int], int]:
        """A box around this AND, and how many leaves it has. The AND need not depend on all of them."""
        boxes = [((self._decided_by(cut), len(cut)), cut) for cut in self._cuts(seed)]
        best, cut = max(boxes, key=lambda each: _density(each[0]), default=(([], 1), _Span()))
        while len(best[0]) > len(cut) and len(cut) < MOST_LEAVES and (lacking := self._most_lacked(cut, best[0])):
            cut.add(lacking)
            if _density(wider := (self._decided_by(cut), len(cut))) <= _density(best):
                break
            best = wider
        return best

    def _most_lacked(self, cut: _Span, box: list[int]) -> int:
        """The sum that most readers of a box read besides it, or 0."""
        span = _Span(cut | {signal: 1 << signal for signal in box})
        readers = [reader for signal in box for reader in self._readers[signal] if reader not in span]
        self._sums.context.spend(4 * len(readers))
        lacked = Counter(span.rest(mask) for reader in readers for mask in self._sums.operands[reader])
        return next((mask for mask, _ in lacked.most_common(2) if mask), 0)

    def _cuts(self, seed: int) -> list[_Span]:
        """Open the highest AND again and again. Give the deepest cut of each size."""
        cut, found = _Span({seed: 1 << seed}), dict[int, _Span]()
        while cut and len(cut) <= _WIDEST:
            self._sums.context.spend(10 + len(cut) / 2)
            if _FEWEST_LEAVES <= len(cut) <= MOST_LEAVES:
                found[len(cut)] = _Span(cut)
            if (top := max(cut)) < self._sums.first or top in self.taken:
                break
            for mask in (cut.pop(top) ^ 1 << top, *self._sums.operands[top]):
                cut.add(mask)
        return list(found.values())

    def _decided_by(self, cut: _Span) -> list[int]:
        """The free ANDs that depend on these sums alone."""
        span, box = _Span(cut), []
        waiting = [reader for top in cut for reader in self._readers[top]]
        heapq.heapify(waiting)
        while waiting:
            self._sums.context.spend(4)
            signal = heapq.heappop(waiting)
            if signal not in self.taken and signal not in span and not any(map(span.rest, self._sums.operands[signal])):
                box.append(signal)
                span[signal] = 1 << signal
                for reader in self._readers[signal]:
                    heapq.heappush(waiting, reader)
        return box
