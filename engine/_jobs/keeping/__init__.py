"""Optimise a circuit around its other gates.

Linear passes run over the whole, with stand-ins for those gates, and so can erase an AND on the far side of a rotation.
Then each stretch between them is a job of its own.
"""

import contextlib
import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs

from thsynth._deciders import check
from thsynth._host.reader import Reading
from thsynth._host.registry import INPUT
from thsynth._jobs.emitting import text_of
from thsynth._jobs.keeping.cutting import changes_of, stretches
from thsynth._jobs.keeping.items import Item, StandIns, toffolis_of, uses, width_of, with_lone_hadamards_apart
from thsynth._jobs.promises import has_claims, with_promises
from thsynth._jobs.result import Result
from thsynth._proof.rearranging import check_reordering
from thsynth._search.clock import OutOfTime
from thsynth._search.session import Session
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, LimitError, NoResultError, VerificationError
from thsynth._values.gate import Gate
from thsynth._values.other_gate import OtherGate
from thsynth._values.signature import Signature

_PASS_SHARE = 0.25  # of the time left, for a linear pass with its proof
_LEAST_SECONDS = 5.0  # that even the smallest stretch may take, while there are any left
_CLAIMS = "that the input has 0 on each wire that it resets or frees, which was not proved"
_FOR_THE_WHOLE: dict[str, Any] = {"zero": (), "declared": False, "use": None, "outputs": None, "format": None}


class _Job(NamedTuple):
    """A stretch on its own wires, and how many ancillas it may add."""

    circuit: Circuit
    ancillas: int


class _Part(NamedTuple):
    items: list[Item]
    job: _Job | None = None
    wires: Sequence[int] = ()
    """Those of the job, in the whole circuit."""


class Around:
    """`result` is verified at any moment, so that an interruption loses nothing."""

    def __init__(self, reading: Reading, session: Session) -> None:
        self._session, settings = session, session.settings
        if settings.gate_set != "h" or settings.garbage or settings.certificate:
            raise InputError("other gates are kept only with the gate set h, and without --garbage or a certificate")
        reading = attrs.evolve(reading, declared=attrs.evolve(reading.declared, garbage=()))
        self._reading = with_promises(reading, settings)
        circuit = self._reading.operator
        assert isinstance(circuit, Circuit)
        self._circuit, self._budget = circuit, settings.ancilla_budget(circuit, settings.measure)
        self._others = [other for other in reading.others if uses(other)]
        self._stand_ins = StandIns(circuit, self._others)
        numbers = iter(range(len(self._others)))
        items = [each if isinstance(each, Gate) else next(numbers) for each in OtherGate.among(circuit, self._others)]
        self._check_request()
        self._trusted: set[str] = set()
        self._assumes = (_CLAIMS,) if has_claims(circuit) and not self._is_proved(self._stand_ins, items, items) else ()
        if settings.strict and (refused := [*reading.changes, *(() if settings.assume_valid else self._assumes)]):
            raise InputError(f"strict mode refuses an input that has to be changed or trusted: {'; '.join(refused)}")
        self._given: list[Item] = [each for each in items if not isinstance(each, Gate) or each.name != "zero"]
        self._versions = [[_Part(self._given)]]
        self._solved: dict[_Job | None, Circuit] = {}

    def run(self, solve: Callable[[Reading, Session], Result]) -> None:
        starts = [*self._passed(), self._given]
        self._versions += [[_Part(items)] for items in starts]
        # Passing diagonal gates makes most stretches longer, but can also part two Toffolis that were together.
        opaque = [attrs.evolve(other, diagonal=()) for other in self._others]
        with contextlib.suppress(OutOfTime):
            for items, others in itertools.product(starts, [self._others, opaque][: 1 + (opaque != self._others)]):
                self._versions.append(self._cut(items, others))
        jobs = Counter(part.job for version in self._versions for part in version if part.job)
        weights = {job: times * job.circuit.toffolis for job, times in jobs.items()}
        clock, weight_left = self._session.clock, sum(weights.values())
        for number, job in enumerate(sorted(weights, key=weights.__getitem__, reverse=True)):
            if (left := clock.limit - clock.elapsed) <= 0:
                clock.ran_out = True
                return
            self._session.progress(f"stretch {number + 1:,} of {len(jobs):,}")
            with contextlib.suppress(NoResultError, LimitError):
                self._solve(job, min(left, max(_LEAST_SECONDS, left * (weights[job] / weight_left))), solve)
            weight_left -= weights[job]

    def result(self) -> Result:
        given, session = self._circuit, self._session
        items = min(map(self._joined, self._versions), key=self._cost)
        gates: list[Gate] = []
        others = [attrs.evolve(other, place=0) for other in self._reading.others if not uses(other)]
        for item in items:
            if isinstance(item, Gate):
                gates.append(item)
            else:
                others.append(attrs.evolve(self._others[item], place=len(gates)))
        ancillas = width_of(gates, given.width) - given.qubits
        return Result(
            circuit=Circuit(given.qubits, gates, ancillas, signature=given.signature),
            others=tuple(others),
            strategy=INPUT if items == self._given else "stretches",
            lower_bound=0,
            notes=tuple(dict.fromkeys([*self._reading.notes, *self._reading.changes, *session.warnings])),
            outcomes=(),
            seconds=round(session.clock.elapsed, 6),
            timed_out=session.clock.ran_out,
            input=given,
            measure=session.settings.measure,
            assumes=self._assumes,
            trusted=tuple(sorted(self._trusted)),
            format=session.settings.format,
            registers=session.settings.registers,
        )

    def _check_request(self) -> None:
        circuit, settings = self._circuit, self._session.settings
        if circuit.bits:
            raise InputError("other gates are not kept in a circuit with classical control")
        if circuit.ancillas > self._budget:
            raise NoResultError(f"the input has {circuit.ancillas:,} ancillas, which stay where other gates are kept")
        if settings.backend:  # so that no search is lost to a format that cannot hold them
            others = [attrs.evolve(other, place=0) for other in self._reading.others]
            text_of(settings.backend, Circuit(circuit.qubits, (), circuit.ancillas), others=others)

    def _cost(self, items: Sequence[Item]) -> tuple[int, int, int]:
        depth = self._stand_ins.for_proof(items).toffoli_depth if self._session.settings.minimize == "depth" else 0
        return depth, toffolis_of(items), width_of(items, self._circuit.width)

    def _passed(self) -> list[list[Item]]:
        """The best that a linear pass makes of the input, if that is better and is proved."""
        given, hadamards = with_lone_hadamards_apart(self._given, self._others)
        stand_ins = StandIns(
            self._circuit, [*self._others, *(OtherGate("h", gate.wires) for gate in hadamards.values())]
        )
        found: list[list[Item]] = []
        with contextlib.suppress(OutOfTime, LimitError):
            found.extend(map(stand_ins.items_of, self._passes(stand_ins, given)))
        for items in sorted(found, key=lambda items: (toffolis_of(items), width_of(items, 0))):
            if toffolis_of(items) < toffolis_of(given) and self._is_proved(stand_ins, given, items):
                return [[hadamards.get(item, item) for item in items]]
        return []

    def _passes(self, stand_ins: StandIns, items: Sequence[Item]) -> Iterator[Circuit]:
        from thsynth.toolkit.classical import erase, sweep  # loaded late, for a quick start

        given, measure = self._circuit, self._session.settings.measure
        has_constants, spare = given.ancillas or given.signature.constants, self._budget - given.ancillas
        if given.toffolis and not given.measurements and (has_constants or measure):
            whole, poll = stand_ins.for_passes(items), self._session.clock.poll_for(_PASS_SHARE)
            if has_constants:
                yield sweep(whole, measure=measure, poll=poll)
            if measure and spare:
                yield erase(whole, spare, poll)

    def _is_proved(self, stand_ins: StandIns, old: Sequence[Item], new: Sequence[Item]) -> bool:
        """For a list and itself, whether its claims are."""
        with contextlib.suppress(OutOfTime, NoResultError, VerificationError, LimitError):
            spec, poll = stand_ins.for_proof(old), self._session.clock.poll_for(_PASS_SHARE)
            self._trusted.update(check(spec, spec if new is old else stand_ins.for_proof(new), poll).contract.trusted)
            return True
        return False

    def _cut(self, items: list[Item], others: Sequence[OtherGate]) -> list[_Part]:
        given, width = self._circuit, width_of(items, self._circuit.width)
        constants = dict(given.signature.constants) | dict.fromkeys(range(given.qubits, width), 0)
        parts = []
        for stretch in stretches(items, others):
            self._session.clock.poll()
            if toffolis_of(stretch) > 1:
                gates = [each for each in stretch if isinstance(each, Gate)]
                wires = sorted({wire for gate in gates for wire in gate.wires})
                places = {wire: place for place, wire in enumerate(wires)}
                own = [Gate.of(gate.name, *[places[wire] for wire in gate.wires]) for gate in gates]
                known = Signature(constants={places[wire]: constants[wire] for wire in wires if wire in constants})
                job = _Job(Circuit(len(wires), own, signature=known), given.qubits + self._budget - width)
                parts.append(_Part(stretch, job, [*wires, width]))
            else:
                parts.append(_Part(stretch))
            for wire, changes in (use for item in stretch for use in changes_of(item, self._others)):
                if changes:
                    constants.pop(wire, None)
        order = (self._stand_ins.for_proof(each).gates for each in (items, [i for part in parts for i in part.items]))
        check_reordering(next(order), next(order), self._session.clock.poll)
        return parts

    def _solve(self, job: _Job, seconds: float, solve: Callable[[Reading, Session], Result]) -> None:
        session = self._session
        measure = session.settings.measure and not self._circuit.measurements  # or it could overwrite an outcome
        inner = Session(
            attrs.evolve(session.settings, ancillas=job.ancillas, measure=measure, time_limit=seconds, **_FOR_THE_WHOLE)
        )
        result = solve(Reading(job.circuit), inner)
        session.faults |= inner.faults
        session.errors += inner.errors
        session.delegated |= inner.delegated
        session.clock.ran_out |= result.timed_out
        is_shallower = session.settings.minimize == "depth" and result.toffoli_depth < job.circuit.toffoli_depth
        if is_shallower or result.toffolis < job.circuit.toffolis:
            self._solved[job] = result.circuit
            self._trusted.update(result.trusted)

    def _joined(self, parts: Sequence[_Part]) -> list[Item]:
        """With each stretch that was improved. They share their new ancillas."""
        items: list[Item] = []
        for part in parts:
            if part.job not in self._solved:
                items += part.items
                continue
            circuit, (*wires, first_new) = self._solved[part.job], part.wires
            wires += range(first_new, first_new + circuit.ancillas)
            items += [Gate.of(gate.name, *[wires[wire] for wire in gate.wires]) for gate in circuit]
        return items
