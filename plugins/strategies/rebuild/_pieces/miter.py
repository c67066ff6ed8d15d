"""Ask a SAT solver where two networks differ. Its answers only steer the search."""

from thsynth import Context, Network
from thsynth.toolkit.graph import NetworkBuilder

_PROPAGATIONS_PER_POLL = 4_000_000  # At worst, each conflict propagates through every gate.
_TICKS_PER_CONFLICT, _TICKS_PER_PROPAGATION, _MOST_TICKS = 30, 0.3, 2_000_000
_MOST_POINTS = 4


def counterexamples(first: Network, second: Network, context: Context) -> list[list[int]] | None:
    """Some inputs on which they differ: none if they are equal, and None if that is too hard to tell."""
    import pysolvers
    from pysat.solvers import Cadical195  # loaded late, since few jobs get here

    builder = NetworkBuilder(first.inputs)
    miter = builder.network([builder.xor(*pair) for pair in zip(builder.add(first), builder.add(second), strict=True)])
    context.spend(20 * len(miter.is_and))
    points, ticks, waiting = list[list[int]](), 0.0, sorted(set(miter.roots.tolist()), reverse=True)
    with Cadical195(bootstrap_with=_clauses(miter)) as solver:
        while waiting and len(points) < _MOST_POINTS and ticks < _MOST_TICKS:
            solver.conf_budget(1 + _PROPAGATIONS_PER_POLL // (2_000 + len(miter.is_and)))
            try:
                differs = solver.solve_limited([_signed(waiting[-1])])
            except pysolvers.error:  # That is how it passes on Ctrl-C.
                raise KeyboardInterrupt from None
            done, before = solver.accum_stats(), ticks
            ticks = _TICKS_PER_CONFLICT * done["conflicts"] + _TICKS_PER_PROPAGATION * done["propagations"]
            context.spend(len(miter.is_and) / 10 + ticks - before)
            if differs:
                ones = set(solver.get_model())
                points.append([int(_signed(literal) in ones) for literal in builder.inputs])
                waiting.pop()
            elif differs is not None:
                solver.add_clause([-_signed(waiting.pop())])
    return points if points or not waiting else None


def _signed(literal: int) -> int:
    return (1 + (literal >> 1)) * (-1 if literal & 1 else 1)


def _clauses(network: Network) -> list[list[int]]:
    clauses = [[_signed(1)]]
    for gate, (is_and, pair) in enumerate(zip(network.is_and.tolist(), network.fanins.tolist(), strict=True)):
        own, (a, b) = _signed(2 * (1 + network.inputs + gate)), map(_signed, pair)
        if is_and:
            clauses += [[-own, a], [-own, b], [own, -a, -b]]
        else:
            clauses += [[-own, a, b], [-own, -a, -b], [own, -a, b], [own, a, -b]]
    return clauses
