"""Schedules for a small network, from plans that store only the span of its operands."""

from collections.abc import Iterator

from thsynth import limits
from thsynth._host.strategy import Context
from thsynth._values.circuit import Circuit
from thsynth._values.function import Use
from thsynth._values.network import Network
from thsynth.toolkit._pebbling.borrowing import borrowing
from thsynth.toolkit._pebbling.plan import Storage, plan
from thsynth.toolkit._pebbling.recomputing import pebbled
from thsynth.toolkit._pebbling.schedules import Schedule, eager, layered
from thsynth.toolkit._pebbling.wiring import wired

# Moves of pebbling. A table needs no more than a few for each row, since it can be looked up instead.
_LEAST_PATIENCE, _MOST_PATIENCE = 2000, 500_000
_MOST_ANDS_COMPARED = 200
_MOST_ANDS_BORROWING = 1100  # That schedule takes quadratic time.


def planned_schedules(
    network: Network, use: Use, ancillas: int, recomputes: bool, context: Context
) -> Iterator[Schedule]:
    """Those that fit the ancillas. If none does and it `recomputes`, ANDs are erased early and computed again."""
    schedules = [eager(plan(network, use, "chained", context), context)]
    storages: tuple[Storage, ...] = ("chained",)
    terms = sum(operand.bit_count() for pair in network.ands for operand in pair)
    # On a long carry chain the other storages take quadratic time, and gates.
    if network.and_count <= _MOST_ANDS_COMPARED or terms < 4 * schedules[0].weight():
        storages += ("plain", "single")
        schedules.append(eager(plan(network, use, "plain", context), context))
    yield from (fitting := [schedule for schedule in schedules if schedule.ancillas() <= ancillas])
    yield from _borrowing(network, use, ancillas, context)
    tried = []
    patience = max(_LEAST_PATIENCE, 2 << network.inputs) if network.inputs <= limits.MAX_TABLE_BITS else _MOST_PATIENCE
    for storage in () if fitting or not recomputes else storages:
        if (planned := plan(network, "xor" if use == "value" else use, storage, context)) not in tried:
            tried.append(planned)
            if narrow := pebbled(planned, ancillas, patience, context):
                yield narrow


def shallow_circuits(network: Network, use: Use, measure: bool, ancillas: int, context: Context) -> Iterator[Circuit]:
    """Circuits in layers, with copies of the operands that ANDs share as far as the ancillas go."""
    ways: list[tuple[Use, Storage]] = [(use, "single"), (use, "chained")]
    if use != "phase":
        ways += [("xor", "all"), ("xor", "single")]
    for way in dict.fromkeys(ways):
        schedule = layered(plan(network, *way, context), context)
        if schedule.ancillas() <= ancillas:
            yield wired(schedule, measure, ancillas, context)


def _borrowing(network: Network, use: Use, ancillas: int, context: Context) -> Iterator[Schedule]:
    if network.and_count <= _MOST_ANDS_BORROWING and (found := borrowing(network, use, context)).ancillas() <= ancillas:
        yield found
