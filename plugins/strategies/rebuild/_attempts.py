"""Circuits for the versions of a network: one at once, one for the best version, and the points of the front."""

import math
from collections.abc import Iterator
from itertools import pairwise

from thsynth import Circuit, Context, Function, NoResultError, Problem
from thsynth.plugins.strategies.rebuild._pieces.tables import as_table
from thsynth.plugins.strategies.rebuild._versions import Version, history_of
from thsynth.toolkit import pebbling
from thsynth.toolkit.classical import sweep
from thsynth.toolkit.graph import Rebuilt

_GROWTH, _GATES_PER_TOFFOLI = 1.5, 90  # A circuit may grow by half, and by so many gates for each Toffoli saved.
_FEW_ANDS = 1000  # Up to here, a network is built even if it is unlikely to save a Toffoli.
_POINTS, _PRECISION = 8, 0.02  # of the front, at the least; and of its narrow end


class Attempts:
    def __init__(self, spec: Circuit | Function, problem: Problem, context: Context) -> None:
        self._spec, self._problem, self._context = spec, problem, context
        self._best: Circuit | None = None
        self._look_ups: dict[object, Circuit | None] = {}

    def improving(self) -> Iterator[Circuit | Rebuilt]:
        problem, context = self._problem, self._context
        history = history_of(self._spec, problem, context)
        for versions in history.stages(problem, context):
            yield from self._improvement(versions)
        if problem.front and self._best is not None:
            yield from self._front(history.versions, self._best)
        if self._best is None and context.to_beat is None:
            raise NoResultError(
                f"it found no way to compute the network with {problem.ancillas:,} ancillas. Allow more"
            )

    def fewer_than(self, toffolis: int) -> Circuit | None:
        """The best circuit alone, for a spec that is only a part of the job."""
        problem, context, best = self._problem, self._context, None
        for versions in history_of(self._spec, problem, context).stages(problem, context):
            if found := self._cheapest(versions, problem.ancillas, toffolis - 1):
                best, toffolis = found[0], found[0].toffolis
        return best

    def _improvement(self, versions: list[Version]) -> Iterator[Circuit | Rebuilt]:
        rival = None if self._problem.front else self._context.to_beat
        most = min((each.toffolis for each in (rival, self._best) if each is not None), default=math.inf)
        if found := self._cheapest(versions, self._problem.ancillas, most):
            self._best = found[0]
            yield self._offer(*found)

    def _cheapest(self, versions: list[Version], ancillas: int, most: float) -> tuple[Circuit, Version] | None:
        """An earlier version has more ANDs, but may be easier to erase."""
        best = None
        for version in reversed(versions):
            ands = version.network.and_count
            if ands >= most and (best is not None or ands > _FEW_ANDS):  # Only a sign's last ANDs cost no Toffoli.
                break
            if (circuit := self._built(version, ancillas, most)) is not None:
                best, most = (circuit, version), circuit.toffolis - 1
        return best

    def _built(self, version: Version, ancillas: int, most: float) -> Circuit | None:
        spec, network, context, measure = self._spec, version.network, self._context, self._problem.measure
        if isinstance(spec, Function):
            return pebbling.oracle(network, spec.use, context, ancillas=ancillas, measure=measure, most=most)

        def is_lean(circuit: Circuit) -> bool:
            return len(circuit) <= _GROWTH * len(spec) + _GATES_PER_TOFFOLI * max(0, spec.toffolis - circuit.toffolis)

        circuit = pebbling.in_place(
            network,
            spec.signature,
            context,
            ancillas=ancillas,
            measure=measure,
            most=most,
            prefer=is_lean,
            look_up=self._look_up,
        )
        is_input_allowed = spec.ancillas <= ancillas and (measure or not spec.measurements)
        return None if circuit is None or (is_input_allowed and not is_lean(circuit)) else circuit

    def _look_up(self, function: Function, ancillas: int) -> Circuit | None:
        """The strategies for tables trade ANDs for width. The versions seldom differ in their table."""
        key = function.inputs, function.truth_tables(), function.use, ancillas
        if key not in self._look_ups:
            table = as_table(key[1], 2**function.inputs).used_as(function.use)
            self._look_ups[key] = self._context.solve(table, ancillas=ancillas, quick=True, measure=True)
        return self._look_ups[key]

    def _front(self, versions: list[Version], widest: Circuit) -> Iterator[Circuit | Rebuilt]:
        """Bisect for the narrowest circuit that undoes each erasure at most once, and then fill the widest gaps."""
        most, low, widths = 2 * widest.toffolis + 2, -1, [widest.ancillas]
        while (high := min(widths)) - low > 1 + high * _PRECISION and not self._context.running_late():
            if found := self._cheapest(versions, middle := (low + high) // 2, most):
                widths.append(found[0].ancillas)
                yield self._offer(*found)
            else:
                low = middle
        for _ in range(_POINTS - len(widths) if len(widths) > 1 else 0):
            low, high = max(pairwise(sorted(widths)), key=lambda gap: gap[1] - gap[0])
            if high - low < 2 or self._context.running_late():
                return
            widths.append(middle := (low + high) // 2)
            if found := self._cheapest(versions, middle, most):
                yield self._offer(*found)

    def _offer(self, circuit: Circuit, version: Version) -> Circuit | Rebuilt:
        if not version.rewritings:
            return circuit
        # What a later sweep saved could not be proved without the rewritings.
        swept = sweep(circuit, measure=self._problem.measure)
        return Rebuilt(swept if swept.toffolis < circuit.toffolis else circuit, version.rewritings)
