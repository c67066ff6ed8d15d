"""Orders for the steps of a plan, in which each is done once and erased once."""

from collections import Counter, defaultdict
from typing import NamedTuple

from thsynth.algebra import gf2
from thsynth.plugins.strategies.oracle._compilers.plan import Plan, Step
from thsynth.plugins.strategies.oracle._networks.builder import union
from thsynth.plugins.strategies.oracle._tables import Poll


class Batch(NamedTuple):
    """Steps of which none reads what another writes."""

    steps: tuple[Step, ...]
    erases: bool = False


class Schedule(NamedTuple):
    plan: Plan
    batches: list[Batch]
    may_measure: bool = True
    """Whether what is erased is always a whole ancilla."""

    def toffolis(self, measure: bool) -> int:
        is_free = measure and self.may_measure
        return sum(step.toffolis for steps, erases in self.batches if not (erases and is_free) for step in steps)

    def ancillas(self) -> int:
        writers: Counter[int] = Counter()
        most = 0
        for steps, erases in self.batches:
            for slot in (slot for step in steps for slot in gf2.bits_of(step.targets & self.plan.scratch)):
                writers[slot] += -1 if erases else 1
                if not writers[slot]:
                    del writers[slot]
            most = max(most, len(writers))
        return most

    def weight(self) -> int:
        """In rough proportion to the number of CX gates."""
        return sum(mask.bit_count() for steps, _ in self.batches for step in steps for mask in (*step[0], step[1]))


def writers_of(plan: Plan) -> dict[int, list[int]]:
    """For each slot, the positions of the steps that write it."""
    writers = defaultdict(list)
    for position, step in enumerate(plan.steps):
        for slot in gf2.bits_of(step.targets):
            writers[slot].append(position)
    return writers


def by_last_read(step: Step) -> int:
    return union(step.factors).bit_length()


def eager(plan: Plan, poll: Poll) -> Schedule:
    """Each slot is written when first needed, and erased when last needed, so that its wire can serve again."""
    steps, scratch, writers = plan.steps, plan.scratch, writers_of(plan)
    reads = [union(step.factors) for step in steps]
    readers = Counter(slot for read in reads for slot in gf2.bits_of(read & scratch))
    in_use = [(step.targets & scratch).bit_count() for step in steps]
    sinks = sorted((p for p in range(len(steps)) if not in_use[p]), key=lambda p: by_last_read(steps[p]))
    batches, done, written = [], set(), 0
    for sink in sinks:
        poll()
        cone, waiting = set(), [sink]
        while waiting:
            if (position := waiting.pop()) not in done:
                done.add(position)
                cone.add(position)
                waiting += [writer for slot in gf2.bits_of(reads[position] & ~written) for writer in writers[slot]]
                written |= reads[position]
        batches += [Batch((steps[position],)) for position in sorted(cone)]
        finished = [position for position in cone if not steps[position].targets & scratch]
        while finished:
            for slot in gf2.bits_of(reads[finished.pop()] & scratch):
                readers[slot] -= 1
                for writer in () if readers[slot] else reversed(writers[slot]):
                    in_use[writer] -= 1
                    if not in_use[writer]:
                        batches.append(Batch((Step(steps[writer].factors, steps[writer].targets & scratch),), True))
                        finished.append(writer)
    return Schedule(plan, batches)


def layered(plan: Plan) -> Schedule:
    """Each step as early as it can be, beside the others of its depth, and then all of it backwards."""
    ready: dict[int, tuple[int, int]] = {}  # for each slot: after so many Toffolis, and then so many sums
    layers = defaultdict(list)
    for step in plan.steps:
        depth, sums = max((ready.get(slot, (0, 0)) for slot in gf2.bits_of(union(step.factors))), default=(0, 0))
        time = (depth + 1, 0) if step.toffolis else (depth, sums + 1)
        layers[time].append(step)
        for slot in gf2.bits_of(step.targets):
            ready[slot] = max(time, ready.get(slot, time))
    forward = [Batch(tuple(layers[time])) for time in sorted(layers)]
    backward = [
        tuple(Step(factors, targets & plan.scratch) for factors, targets in steps if targets & plan.scratch)
        for steps, _ in reversed(forward)
    ]
    return Schedule(plan, forward + [Batch(steps, True) for steps in backward if steps])
