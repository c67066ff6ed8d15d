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
from thsynth.toolkit._optimiser.parts import Change, LiveNetwork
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
    live = LiveNetwork(network)
    schedule, best, kept = Schedule(ticks), live.size, len(live.history)
    while live.size.ands and live.history_bytes < _MOST_HISTORY_BYTES and not (context and context.running_late()):
        if not (kind := schedule.next_pass(live.gates, rng)):
            break
        before, ticks_outside = live.size, _TICKS_PER_PASS + _TICKS_PER_GATE * live.gates
        changes = _run_pass(live, kind, schedule.ticks_left, rng, jobs, context)
        live.apply(changes, rng)
        schedule.record(kind, before, live.size, ticks_outside + sum(change.ticks for change in changes))
        if live.size < best:
            best, kept = live.size, len(live.history)
        if context:
            context.spend(ticks_outside)
            context.progress(f"{live.size.ands:,} ANDs")
    return Rewriting(network, *map(np.concatenate, zip(*live.history[:kept], strict=True)))


def _run_pass(
    live: LiveNetwork, kind: Kind, ticks: float, rng: random.Random, jobs: int, context: Context | None
) -> list[Change]:
    """The parts go in batches, so that the clock is read between them."""
    if isinstance(kind, Pass):
        parts = live.parts(rng)
        tasks = [functools.partial(live.improve, part, kind, ticks / len(parts), rng.getrandbits(62)) for part in parts]
    else:
        tasks = [functools.partial(kind, live, rng)]
    changes: list[Change] = []
    while len(changes) < len(tasks) and not (context and context.running_late()):
        batch = in_threads(lambda task: task(), tasks[len(changes) : len(changes) + 2 * max(jobs, 1)], jobs)
        changes += batch
        if context:
            context.spend(sum(change.ticks for change in batch))
    return changes
