"""A signed permutation as a phase and single-target gates, each of which is an oracle."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from thsynth import Circuit, Context, Function, Gate, InputError, Matrix, NoResultError, Permutation, Problem, limits
from thsynth.algebra import Clifford, controlled_x, controlled_z, gf2
from thsynth.plugins.strategies.reversible._cliffords import SignedPermutation, as_permutation, between_cliffords
from thsynth.plugins.strategies.reversible._even import make_even
from thsynth.plugins.strategies.reversible._young import by_degree, decomposed, values

_TICKS_FOR_CLIFFORDS = 2e6
_WIDE_GAP = 20  # Toffolis above the bound. With fewer to gain, the search for Cliffords gets less.
_THOROUGH_EFFORT = 0.1  # for all the oracles of one circuit
_UNSIGNED_EFFORT, _FEWEST_QUBITS_UNSIGNED = 0.25, 6  # On fewer, the searches on the matrix do as well.
_CLEAN_UP_MARGIN = 3  # Cancelling the AND chains of neighbours seldom shortens a circuit by this factor.


class _Oracle(NamedTuple):
    """A single-target gate, or with no target the sign of the polynomial."""

    target: int | None
    polynomial: int


class _Plan(NamedTuple):
    operator: SignedPermutation
    parts: list[_Oracle | Circuit]


def attempts(problem: Problem, context: Context) -> Iterator[Circuit]:
    """Quick oracles for each plan, and then thorough ones for the best, unless another strategy has done better."""
    if (clifford := _as_clifford(problem)) is not None:
        yield clifford.circuit()
        return
    writer, fewest, leader = _Writer(problem, context), math.inf, None
    for plan in _plans(problem, context):
        for circuit in writer.circuits(plan):
            yield circuit
            if circuit.toffolis < fewest:
                fewest, leader = circuit.toffolis, plan
    is_beaten = context.to_beat is not None and context.to_beat.toffolis < fewest
    if leader and writer.solved and not (problem.quick or is_beaten or context.running_late()):
        effort = _THOROUGH_EFFORT * problem.options["effort"] / len(writer.solved)
        yield from _Writer(problem, context, effort).circuits(leader) if effort else ()
    is_wide = problem.spec.qubits >= _FEWEST_QUBITS_UNSIGNED
    if isinstance(problem.spec, Matrix) and is_wide and not (problem.spec.sqrt2_exponent or problem.quick):
        yield from writer.apart_from_its_signs(as_permutation(problem.spec, [], []))


def _as_clifford(problem: Problem) -> Clifford | None:
    try:
        return None if isinstance(problem.spec, Permutation) else Clifford.from_matrix(problem.matrix)
    except InputError:
        return None


def _operators(problem: Problem, context: Context) -> list[SignedPermutation]:
    """The operator as it is, if it is a signed permutation, and between the best Cliffords that are found."""
    if isinstance(problem.spec, Permutation):
        return [SignedPermutation([], np.array(problem.spec.images), np.zeros(1, dtype=bool), [])]
    matrix, cost = problem.matrix, context.to_beat
    found = [] if matrix.sqrt2_exponent else [as_permutation(matrix, [], [])]
    share = problem.effort * (min(1, (cost.toffolis - context.lower_bound) / _WIDE_GAP) if cost else 1)
    if not (found and problem.quick) and (other := between_cliffords(matrix, share * _TICKS_FOR_CLIFFORDS, context)):
        found.append(other)
    if not found:
        raise NoResultError("it found no Cliffords that make the matrix a signed permutation")
    return found


def _plans(problem: Problem, context: Context) -> list[_Plan]:
    """The most promising first. Arithmetic is best split on its wires as they are, and most else on sums of them."""
    qubits, plans = problem.spec.qubits, []
    for operator in _operators(problem, context):
        signs = _signs_of(operator)
        realignments = [True, False] if qubits <= limits.MAX_QUBITS else [False]
        for stack in dict.fromkeys(tuple(decomposed(operator.images, each, context.poll)) for each in realignments):
            needs_borrowing = not problem.ancillas and qubits > 3
            correction, gates = make_even(list(stack), operator.images) if needs_borrowing else ([], stack)
            plans.append(_Plan(operator, [signs, Circuit(qubits, correction), *(_Oracle(*gate) for gate in gates)]))
    return sorted(plans, key=_fewest_toffolis)


def _signs_of(operator: SignedPermutation) -> _Oracle:
    return _Oracle(None, gf2.moebius(gf2.pack(operator.negative), len(operator.images)))


def _fewest_toffolis(plan: _Plan) -> int:
    """A phase of degree d takes d-2 Toffolis or more, and each further one adds one, however much they share."""
    excess, masks = [], by_degree(len(plan.operator.images))
    for part in plan.parts:
        if isinstance(part, Circuit):
            excess += [1] * (part.toffolis // 2)
        else:
            degree = max((each for each, mask in enumerate(masks) if part.polynomial & mask), default=0)
            excess.append(degree - 1 - (part.target is None))
    excess = [each for each in excess if each > 0]
    return max(excess, default=1) + len(excess) - 1


class _Writer:
    """With no `effort`, its oracles are quick."""

    def __init__(self, problem: Problem, context: Context, effort: float = 0.0) -> None:
        self._problem, self._context, self._effort = problem, context, effort
        self._qubits = problem.spec.qubits
        self.solved: dict[_Oracle, Circuit | None] = {}

    def circuits(self, plan: _Plan) -> Iterator[Circuit]:
        """With chains of ANDs on all the ancillas, which neighbours can share, and then with one for each gate."""
        if (circuit := self._circuit(plan, self._problem.ancillas)) is not None:
            yield circuit
            if circuit.ancillas > 1 and (leaner := self._circuit(plan, 1)) is not None and leaner != circuit:
                yield leaner

    def apart_from_its_signs(self, operator: SignedPermutation) -> Iterator[Circuit]:
        """The strategies for permutations take none with signs, so they have not seen this one."""
        cost, context = self._context.to_beat, self._context
        signs = self._oracle(_signs_of(operator), self._problem.ancillas) if operator.negative.any() else None
        if cost and signs is not None and (room := cost.toffolis - signs.toffolis) > 1:
            permutation = Permutation(operator.images.tolist())
            if (rest := context.solve(permutation, effort=_UNSIGNED_EFFORT, below=room, quick=False)) is not None:
                yield signs.then(rest)

    def _circuit(self, plan: _Plan, ancillas: int) -> Circuit | None:
        cost = self._context.to_beat
        most = cost.toffolis if cost and self._problem.minimize == "toffolis" else math.inf
        if _fewest_toffolis(plan) > most:
            return None
        circuit = Circuit(self._qubits, plan.operator.before)
        for number, part in enumerate(plan.parts):
            self._context.progress(f"gate {number + 1} of {len(plan.parts)}")
            written = part if isinstance(part, Circuit) else self._oracle(part, ancillas)
            if written is None or (circuit := circuit.then(written)).toffolis > most * _CLEAN_UP_MARGIN:
                return None
        return circuit.then(Circuit(self._qubits, plan.operator.after))

    def _oracle(self, oracle: _Oracle, ancillas: int) -> Circuit | None:
        costly = sum(by_degree(2**self._qubits)[2 + (oracle.target is None) :])
        if (oracle.polynomial & costly).bit_count() <= 1:
            parts = (self._gate(oracle.target, monomial, ancillas) for monomial in gf2.bits_of(oracle.polynomial))
            return Circuit.of(self._qubits, [gate for part in parts for gate in part])
        if oracle not in self.solved:
            self.solved[oracle] = self._solve(oracle)
        return self.solved[oracle]

    def _solve(self, oracle: _Oracle) -> Circuit | None:
        """On the wires that it reads, and with no ancilla on one more to borrow."""
        size, targets = 2**self._qubits, [] if oracle.target is None else [oracle.target]
        others = [bit for bit in range(self._qubits) if bit not in targets]
        idle = [bit for bit in others if not oracle.polynomial & ~gf2.clear_at(bit, size)]
        bits = [bit for bit in others if bit not in idle[not self._problem.ancillas :]]
        table = values(oracle.polynomial, size)[gf2.span(1 << bit for bit in bits)].tolist()
        function = Function(table, 1, "xor" if targets else "phase")
        circuit = self._context.solve(function, effort=self._effort, below=math.inf, quick=not self._effort)
        return None if circuit is None else circuit.on(self._wires([*reversed(bits), *targets]), self._qubits)

    def _gate(self, target: int | None, monomial: int, ancillas: int) -> list[Gate]:
        """Its controls start from the lowest bit, so that neighbouring gates begin alike and cancel."""
        wires = self._wires([*gf2.bits_of(monomial), *([] if target is None else [target])])
        if not wires:
            return [Gate.flip(0), *controlled_z([0])] * 2
        clean, shallow = range(self._qubits, self._qubits + ancillas), self._problem.minimize == "depth"
        borrowed = [wire for wire in range(self._qubits) if wire not in wires]
        if target is None:
            return controlled_z(wires, clean, borrowed, shallow=shallow)
        controls = wires[:-1] if len(wires) > 3 else sorted(wires[:-1])
        return controlled_x(controls, wires[-1], clean, borrowed, shallow=shallow)

    def _wires(self, bits: list[int]) -> list[int]:
        return [self._qubits - 1 - bit for bit in bits]
