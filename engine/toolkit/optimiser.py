"""Lower the number of ANDs in a network, and record each change so that it can be checked.

The method is resubstitution in windows, which docs/networks.md describes. Here a majority of three goes from three ANDs
to one:

>>> from thsynth.toolkit.graph import NetworkBuilder
>>> builder = NetworkBuilder(3)
>>> a, b, c = builder.inputs
>>> majority = builder.network([builder.any_of([builder.and_(a, b), builder.and_(c, builder.or_(a, b))])])
>>> majority.and_count, optimise(majority, ticks=1000).network.and_count
(3, 1)
"""

import functools
import random

import numpy as np

from thsynth._compiled import in_threads
from thsynth._host.strategy import Context
from thsynth._values.network import Network
from thsynth.toolkit._optimiser.parts import Change, Draft
from thsynth.toolkit._optimiser.resubstitution import Pass
from thsynth.toolkit._optimiser.schedule import Kind, Schedule
from thsynth.toolkit.graph import Rewriting

__all__ = ["optimise"]

_MOST_HISTORY_BYTES = 200 * 2**20
_TICKS_PER_PASS, _TICKS_PER_GATE = 400, 0.3  # to cut a network into parts and join them


def optimise(
    network: Network, context: Context | None = None, *, ticks: float, seed: int = 0, jobs: int = 1
) -> Rewriting:
    """A rewriting of `network` whose own `network` has at most as many ANDs.

    It spends up to about `ticks` on `jobs` threads, and less once its passes stop gaining or the context is running
    late. The result does not depend on `jobs`.
    """
    rng = random.Random(seed)
    draft = Draft(network.inputs, network.is_and, network.fanins, network.roots)
    schedule, best, kept = Schedule(ticks), draft.size, len(draft.history)
    while draft.size.ands and draft.history_bytes < _MOST_HISTORY_BYTES and not (context and context.running_late()):
        if not (kind := schedule.next_pass(draft.gates, rng)):
            break
        before, ticks_outside = draft.size, _TICKS_PER_PASS + _TICKS_PER_GATE * draft.gates
        changes = _run_pass(draft, kind, schedule.ticks_left, rng, jobs, context)
        draft.apply(changes, rng)
        schedule.record(kind, before, draft.size, ticks_outside + sum(change.ticks for change in changes))
        if draft.size < best:
            best, kept = draft.size, len(draft.history)
        if context:
            context.spend(ticks_outside)
            context.progress(f"{draft.size.ands:,} ANDs")
    return Rewriting(network, *map(np.concatenate, zip(*draft.history[:kept], strict=True)))


def _run_pass(
    draft: Draft, kind: Kind, ticks: float, rng: random.Random, jobs: int, context: Context | None
) -> list[Change]:
    """The parts go in batches, so that the clock is read between them."""
    if isinstance(kind, Pass):
        parts = draft.parts(rng)
        tasks = [
            functools.partial(draft.improve, part, kind, ticks / len(parts), rng.getrandbits(62)) for part in parts
        ]
    else:
        tasks = [functools.partial(kind, draft, rng)]
    changes: list[Change] = []
    while len(changes) < len(tasks) and not (context and context.running_late()):
        batch = in_threads(lambda task: task(), tasks[len(changes) : len(changes) + 2 * max(jobs, 1)], jobs)
        changes += batch
        if context:
            context.spend(sum(change.ticks for change in batch))
    return changes
