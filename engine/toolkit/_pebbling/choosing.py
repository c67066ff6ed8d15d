"""Which builders are tried on a network, and which of their circuits is taken."""

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from thsynth import limits
from thsynth._host.strategy import Context
from thsynth._values.circuit import Circuit
from thsynth._values.function import Function, Use
from thsynth._values.network import Network
from thsynth._values.signature import Signature
from thsynth.toolkit._pebbling.moving import wired_in_moving_basis
from thsynth.toolkit._pebbling.narrow import Manner, narrow_in_place, narrow_oracle
from thsynth.toolkit._pebbling.plan import plan, toffolis
from thsynth.toolkit._pebbling.planned import planned_schedules
from thsynth.toolkit._pebbling.program import Int32s, Program, mixing_of
from thsynth.toolkit._pebbling.schedules import eager
from thsynth.toolkit._pebbling.straight import straight
from thsynth.toolkit._pebbling.tape import FLIP, and_back, circuit_of
from thsynth.toolkit._pebbling.wiring import wired

_TINY = 64  # ANDs, on which a plan that fits is not worth comparing
_SMALL = 300  # ANDs, on which every builder is cheap
_MOST_ANDS_PLANNED, _MOST_TERMS_PLANNED = 10_000, 1_000_000  # Plans read the masks, which are quadratic.
_MOST_GATES_TRIED = 50_000  # Past this, a builder that is not compiled runs only if nothing else fits.
_HEAVY, _MOST_GATES_LIGHTENED = 50, 400_000  # gates for each AND or input; gates of the network
_DENSE = 10  # gates of the network for each AND, from which a moving basis may pay
_MOST_TERMS_PER_GATE = 5  # Past this, the XORs as written beat any basis, as in Karatsuba's multiplier.
_LEAST_PATIENCE = 36
_LONGEST_SUMS = (1, 2, 4, 8, 16)
_GATES_PER_TOFFOLI, _SPARE_GATES = 100, 10_000


@attrs.define
class Choice:
    """The best circuit so far for one network, within the ancillas and at most `most` Toffolis."""

    ancillas: int
    measure: bool
    most: float
    prefer: Callable[[Circuit], bool]
    context: Context
    look_up: Callable[[Function, int], Circuit | None] | None = None
    best: Circuit | None = None
    _lean: float = math.inf
    """Up to so many gates, fewer ancillas are worth more than fewer gates."""

    def oracle(self, network: Network, use: Use) -> None:
        is_tiny = network.and_count <= _TINY and _can_be_planned(network)
        if is_tiny:
            self._plan(network, use)
            least = toffolis(network, use, self.measure, self.context)
            if least > self.most or (self.best is not None and self.best.toffolis <= least and self.prefer(self.best)):
                return
        outputs = network.roots[: 0 if use == "phase" else None]
        program = Program.of(network, outputs, int(network.roots[0]) * (use == "phase"))
        self._keep_every_and(program)
        is_dense = len(program.is_and) > _DENSE * program.ands and _can_be_planned(network)
        if is_dense and self._move_with_sums(network, use) and program.ands > _SMALL:
            return
        self._erase_early(program)
        if use != "phase" and self._is_worth_trying(program):
            zeros = dict.fromkeys(range(network.inputs, network.inputs + len(outputs)) if use == "value" else (), 0)
            self._in_place(_on_all_wires(network), Signature(constants=zeros), (True,))
        if not is_tiny and self._is_worth_trying(program) and _can_be_planned(network):
            self._plan(network, use)

    def undone(self, program: Program) -> None:
        """Compute, write the outputs and signs, and undo."""
        self._keep_every_and(program)
        self._erase_early(program)

    def _erase_early(self, program: Program) -> None:
        if self._is_worth_trying(program) or self._is_heavy(program):
            for manner in _manners(min(program.ands, program.inputs + self.ancillas)):
                tape = narrow_oracle(program, self.ancillas, self.measure, manner, self.context)
                if tape is not None:
                    self._offer(circuit_of(and_back(tape), program.qubits, self.measure))
                    break

    def in_place(self, network: Network, signature: Signature) -> None:
        program = Program.of(network, np.delete(network.roots[:-1], signature.garbage), int(network.roots[-1]))
        self._as_oracle(network, signature)
        if self._is_worth_trying(program):
            self._in_place(network, signature, (False, True))

    def _is_worth_trying(self, program: Program) -> bool:
        if self.best is None or not self.prefer(self.best):
            return self.most >= program.ands or program.ands <= _SMALL
        if len(program.is_and) > _MOST_GATES_TRIED or self.context.running_late():
            return False
        return program.ands <= _SMALL or self.best.toffolis > program.ands

    def _move_with_sums(self, network: Network, use: Use) -> bool:
        """Return whether that gave the best circuit."""
        before = self.best
        schedule = eager(plan(network, "xor" if use == "value" else use, "plain", self.context), self.context)
        fits = schedule.ancillas() <= self.ancillas and schedule.toffolis(self.measure) <= self.most
        if fits and schedule.weight() <= _MOST_TERMS_PER_GATE * len(network.is_and):
            self._offer(wired_in_moving_basis(schedule, self.measure, self.context))
        return self.best is not before

    def _is_heavy(self, program: Program) -> bool:
        """Dense sums take far fewer gates from a basis that follows them, as the narrow builder's does."""
        is_heavy = self.best is not None and len(self.best) > _HEAVY * (program.ands + program.inputs)
        return is_heavy and len(program.is_and) <= _MOST_GATES_LIGHTENED

    def _keep_every_and(self, program: Program) -> None:
        """With the shortest sums that leave at most half as many wires for sums as for ANDs, and that fit."""
        chosen: Int32s | None = None
        for longest in _LONGEST_SUMS:
            self.context.spend(len(program.uses) / 4)
            if not (found := straight(program, longest)):
                break
            tape, ancillas = found
            self._lean = min(self._lean, 3 * len(tape) + 5 * program.ands + 100)
            chosen = tape if ancillas <= self.ancillas else chosen
            if program.ands > self.ancillas or ancillas <= min(self.ancillas, 1.5 * program.ands):
                break
        if chosen is not None:
            self._offer(circuit_of(and_back(chosen), program.qubits, self.measure))

    def _plan(self, network: Network, use: Use) -> None:
        most = self.most if self.best is None or not self.prefer(self.best) else min(self.most, self.best.toffolis)
        twice_the_widest = 2 * (network.and_count + 1) * (1 if self.measure else 2)
        recomputes = network.and_count <= _SMALL or (self.best is None and most > twice_the_widest)
        schedules = planned_schedules(network, use, self.ancillas, recomputes, self.context)
        costs = {(each.toffolis(self.measure), each.ancillas(), each.weight()): each for each in schedules}
        for (count, _, weight), schedule in sorted(costs.items()):
            is_hopeless = self.best is not None and self._price(count, weight // 4) > self._rank(self.best)[1]
            if count <= most and not is_hopeless:
                self._offer(circuit := wired(schedule, self.measure, self.ancillas, self.context))
                if len(circuit) <= self._lean and self.prefer(circuit):
                    return

    def _in_place(self, network: Network, signature: Signature, victims: tuple[bool, ...]) -> None:
        ends = np.delete(np.arange(network.inputs), signature.garbage)
        program = Program.of(network, network.roots[ends], int(network.roots[-1]))
        constants = dict(signature.constants)
        for is_eager in (True,) if self.measure else (True, False):
            for gives_up_latest in victims:
                goal = self.ancillas, self.measure, Manner(is_eager, gives_up_latest)
                if (tape := narrow_in_place(program, ends.tolist(), constants, *goal, self.context)) is not None:
                    self._offer(circuit := circuit_of(tape, network.inputs, self.measure))
                    if circuit.toffolis <= program.ands and program.ands > _SMALL:
                        return

    def _as_oracle(self, network: Network, signature: Signature) -> None:
        """If the circuit mixes some wires linearly and adds what the others say. Idle constants serve as ancillas."""
        constants, qubits = dict(signature.constants), network.inputs
        starts = np.array([constants.get(wire, 2 + 2 * wire) for wire in range(qubits)], np.int32)
        ends, sign = network.roots[:-1].copy(), network.roots[-1:]
        ends[list(signature.garbage)] = starts[list(signature.garbage)]
        targets = np.flatnonzero(ends != starts).tolist()
        sources = [wire for wire in np.flatnonzero(ends == starts).tolist() if wire not in constants]
        idle = [wire for wire in constants if ends[wire] == starts[wire]]
        whole = Network.from_arrays(qubits, network.is_and, network.fanins, np.append(ends, sign))
        if not sources or (mixing := mixing_of(whole, [wire for wire in targets if wire not in constants])) is None:
            return
        nodes = np.zeros(1 + qubits + len(network.is_and), np.int32)
        nodes[1:][sources] = np.arange(1, 1 + len(sources))
        nodes[1 + qubits :] = np.arange(len(network.is_and)) + 1 + len(sources)
        literals = (2 * nodes[:, None] + np.array([0, 1], np.int32)).ravel()
        roots = literals[np.append(ends[targets], sign[: 1 if sign[0] or not targets else 0])]
        inner = Network.from_arrays(len(sources), network.is_and, literals[network.fanins], roots)
        ones = [wire for wire, value in constants.items() if value]

        def placed(circuit: Circuit) -> Circuit:
            wires = np.array([*sources, *targets, *idle, *range(qubits, circuit.width), -1], np.int32)
            first = _flips([*((-1, wire) for wire in ones), *mixing], qubits)
            last = _flips([(-1, wire) for wire in sorted(set(ones) & set(idle))], qubits)
            return first.then(Circuit.from_arrays(qubits, circuit.codes, wires[circuit.operands])).then(last)

        within = Choice(
            self.ancillas + len(idle), self.measure, self.most, lambda each: self.prefer(placed(each)), self.context
        )
        if targets and sign[0]:
            within.undone(Program.of(inner, roots[:-1], int(roots[-1])))
        else:
            use: Use = "phase" if not targets else "value" if set(targets) <= set(constants) else "xor"
            within.oracle(inner, use)
            is_cramped = within.best is None or within.best.toffolis > inner.and_count * (1 if self.measure else 2)
            has_table = inner.inputs <= limits.MAX_TABLE_BITS
            if self.look_up and has_table and is_cramped and within.ancillas < inner.and_count:
                within._offer(self.look_up(Function.from_network(inner, use), within.ancillas))
        self._lean = within._lean
        if within.best is not None:
            self._offer(placed(within.best))

    def _offer(self, circuit: Circuit | None) -> None:
        if circuit is None or circuit.toffolis > self.most:
            return
        if self.best is None or self._rank(circuit) < self._rank(self.best):
            self.best = circuit

    def _rank(self, circuit: Circuit) -> tuple[float, ...]:
        excess = max(0, len(circuit) - self._lean)
        price = self._price(circuit.toffolis, len(circuit))
        return not self.prefer(circuit), price, excess, circuit.ancillas, len(circuit)

    def _price(self, count: int, gates: int) -> float:
        return count + max(0, gates - self._lean - _SPARE_GATES) // _GATES_PER_TOFFOLI


def _manners(most_waiting: int) -> Iterator[Manner]:
    """All that fit cost the same Toffolis, so the one with the shortest sums comes first."""
    patience = _LEAST_PATIENCE
    while True:
        yield from (Manner(False, gives_up_latest, patience) for gives_up_latest in (False, True))
        if patience >= most_waiting:
            return
        patience *= 3


def _flips(pairs: list[tuple[int, int]], qubits: int) -> Circuit:
    """Each is a control or -1, and a target."""
    tape = np.array([(FLIP, control, -1, target) for control, target in pairs], np.int32)
    return circuit_of(tape.reshape(-1, 4), qubits, False)


def _can_be_planned(network: Network) -> bool:
    def terms() -> Iterator[int]:
        return (mask.bit_count() for pair in network.ands for mask in pair)

    return network.inputs + network.and_count <= _MOST_ANDS_PLANNED and sum(terms()) <= _MOST_TERMS_PLANNED


def _on_all_wires(network: Network) -> Network:
    """The map of the data wires under y ^= f(x), and a sign of 0."""
    inputs, outputs, gates = network.inputs, network.output_count, len(network.is_and)
    fanins, roots = (
        np.where(each > 2 * inputs + 1, each + 2 * outputs, each) for each in (network.fanins, network.roots)
    )
    wires, sums = 2 * np.arange(1, 1 + inputs + outputs), 2 * (np.arange(outputs) + 1 + inputs + outputs + gates)
    return Network.from_arrays(
        inputs + outputs,
        np.append(network.is_and, np.zeros(outputs, bool)),
        np.concatenate([fanins, np.stack([roots, wires[inputs:]], axis=1)]),
        np.concatenate([wires[:inputs], sums, [0]]),
    )
