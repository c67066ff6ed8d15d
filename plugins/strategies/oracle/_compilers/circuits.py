"""The best circuit for any of some networks, within a number of ancillas."""

import math
from collections.abc import Iterator, Sequence

from thsynth import Circuit, Context, Network, limits
from thsynth.plugins.strategies.oracle._compilers.in_place import in_place
from thsynth.plugins.strategies.oracle._compilers.pebbling import pebbled
from thsynth.plugins.strategies.oracle._compilers.plan import Storage, Use, plan, toffolis
from thsynth.plugins.strategies.oracle._compilers.schedules import Schedule, eager, layered
from thsynth.plugins.strategies.oracle._compilers.wiring import wired

_MOST_TIES = 4
# Moves of pebbling. A table needs no more than a few for each row, since it can be looked up instead.
_LEAST_PATIENCE, _MOST_PATIENCE = 2000, 500_000
_MOST_ANDS_COMPARED = 200
_MOST_ANDS_IN_PLACE = 1100  # That schedule takes quadratic time.


def cheapest_circuit(
    networks: Sequence[Network], use: Use, measure: bool, ancillas: int, context: Context, most: float = math.inf
) -> Circuit | None:
    """By Toffolis, then ancillas, then gates. None if none is found with at most `most` Toffolis."""
    best: tuple[tuple[int, int, int], Schedule] | None = None
    ties = 0
    for floor, _, network in sorted((toffolis(n, use, measure, context), i, n) for i, n in enumerate(networks)):
        ties += best is not None and floor == best[0][0]
        if floor > most or ties > _MOST_TIES:
            break
        for schedule in _schedules(network, use, ancillas, context):
            cost = schedule.toffolis(measure), schedule.ancillas(), schedule.weight()
            if cost[0] <= most and (not best or cost < best[0]):
                best, most = (cost, schedule), cost[0]
    return best and wired(best[1], measure, ancillas, context)


def shallow_circuits(network: Network, use: Use, measure: bool, ancillas: int, context: Context) -> Iterator[Circuit]:
    """Circuits in layers, with copies of the operands that ANDs share as far as the ancillas go."""
    ways: list[tuple[Use, Storage]] = [(use, "single"), (use, "chained")]
    if use != "phase":
        ways += [("xor", "all"), ("xor", "single")]
    for way in dict.fromkeys(ways):
        schedule = layered(plan(network, *way, context), context)
        if schedule.ancillas() <= ancillas:
            yield wired(schedule, measure, ancillas, context)


def _schedules(network: Network, use: Use, ancillas: int, context: Context) -> Iterator[Schedule]:
    schedules = [eager(plan(network, use, "chained", context), context)]
    storages: tuple[Storage, ...] = ("chained",)
    terms = sum(operand.bit_count() for pair in network.ands for operand in pair)
    # On a long carry chain the other storages take quadratic time, and gates.
    if network.and_count <= _MOST_ANDS_COMPARED or terms < 4 * schedules[0].weight():
        storages += ("plain", "single")
        schedules.append(eager(plan(network, use, "plain", context), context))
    yield from (fitting := [schedule for schedule in schedules if schedule.ancillas() <= ancillas])
    if network.and_count <= _MOST_ANDS_IN_PLACE:
        lean = in_place(network, use, context)
        is_light = lean.weight() <= 3 * schedules[0].weight()  # Fewer ancillas are not worth any number of CX.
        if lean.ancillas() <= ancillas and (is_light or not fitting):
            yield lean
    tried = []
    patience = max(_LEAST_PATIENCE, 2 << network.inputs) if network.inputs <= limits.MAX_TABLE_BITS else _MOST_PATIENCE
    for storage in () if fitting else storages:
        if (planned := plan(network, "xor" if use == "value" else use, storage, context)) not in tried:
            tried.append(planned)
            if narrow := pebbled(planned, ancillas, patience, context):
                yield narrow
