"""Claim: that some gates take each input to one basis state with a sign. Every spec but a dense one leads to it."""

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from thsynth import limits
from thsynth._deciders.budget import Budget, Exhausted
from thsynth._deciders.pathsum import PathSum, Ring, Terms, add_into, constant
from thsynth._deciders.tables import Tables
from thsynth._proof.operations import deferred, operations_of
from thsynth._values.circuit import Circuit
from thsynth._values.function import Function
from thsynth._values.gate import Gate
from thsynth._values.integers import Integers
from thsynth.algebra import gf2


class Image(NamedTuple):
    """What is added to each data wire, and the phase."""

    changes: Sequence[Terms] = ()
    phase: Terms = {}  # noqa: RUF012 (it is never changed)


@attrs.frozen
class DeferredCircuit:
    """Gates on `width` wires and then on the records of `measurements`. The first `qubits` wires are the data."""

    gates: Sequence[Gate]
    qubits: int
    width: int
    measurements: int

    @classmethod
    def of(cls, circuit: Circuit) -> "DeferredCircuit":
        return cls(deferred(circuit, circuit.width), circuit.qubits, circuit.width, circuit.measurements)

    def follow(self, ring: Ring, starts: list[Terms], budget: Budget, outcomes: int | None = None) -> PathSum:
        """The state after the gates. The outcomes are variables, unless their values are given as a mask."""
        padding: list[Terms] = [{} for _ in range(len(starts), self.width + self.measurements)]
        first = max((monomial for terms in starts for monomial in terms), default=0).bit_length()
        state = PathSum(ring, [*map(dict, starts), *padding], budget, (1 << self.measurements) - 1 << first)
        for kind, wires in operations_of(self.gates):
            if kind == "h":
                state.hadamard(wires[0])
            elif kind == "sign":
                state.sign(wires)
            else:
                if (record := wires[-1] - self.width) >= 0:
                    value = {1 << first + record: ring.one} if outcomes is None else constant(outcomes >> record & 1)
                    state.project(wires[0], value)
                state.flip(wires[:-1], wires[-1])
        state.reduce()
        return state


@attrs.frozen(eq=False)
class Claim:
    """On every input that occurs, the circuit gives `image`, and leaves the ancillas at 0."""

    circuit: DeferredCircuit
    image: Callable[[PathSum, list[Terms]], Image]
    """From the final state, for its ring and budget, and the wires' starts."""
    bits: int
    """How many leading wires hold the input. The others start at 0."""
    table_bits: int = 0
    """If the image depends on few of them, and so is a table, how many."""
    occurs: Integers | None = None
    """For each index of that table, whether it occurs."""

    @property
    def signless(self) -> bool:
        """With measurement, the outcomes may give all inputs a sign."""
        return self.circuit.measurements > 0


def table_claim(circuit: Circuit, images: Sequence[int | None], negative: Sequence[bool] = ()) -> Claim:
    """Basis state j goes to `images[j]`, with a minus where `negative[j]`."""
    bits = circuit.qubits
    changes = np.array([0 if image is None else image ^ state for state, image in enumerate(images)])
    columns = [changes >> bit & 1 == 1 for bit in reversed(range(bits))]
    signs = np.array(negative or [False] * len(images))
    occurs = np.array([image is not None for image in images])

    def image(state: PathSum, _starts: list[Terms]) -> Image:
        *looked_up, phase = _look_up(state.ring, bits, [*columns, signs])
        return Image(looked_up, phase)

    return Claim(DeferredCircuit.of(circuit), image, bits, bits, occurs)


def function_claim(circuit: Circuit, function: Function) -> Claim:
    inputs, network = function.inputs, function.network
    columns = [] if network else [gf2.unpack(table, 2**inputs) for table in function.truth_tables()]

    def image(state: PathSum, _starts: list[Terms]) -> Image:
        ring = state.ring
        if network:
            nodes = [0, *ring.inputs[:inputs]]

            def signal(literal: int) -> int:
                return nodes[literal >> 1] ^ ring.one * (literal & 1)

            for is_and, (first, second) in zip(network.is_and.tolist(), network.fanins.tolist(), strict=True):
                state.budget.spend(1)
                nodes.append((ring.times if is_and else operator.xor)(signal(first), signal(second)))
            values = [constant(signal(root)) for root in network.roots.tolist()]
        else:
            values = _look_up(ring, inputs, columns)
        return Image(phase=values[0]) if function.use == "phase" else Image([*[{}] * inputs, *values])

    claim = Claim(DeferredCircuit.of(circuit), image, inputs if function.use == "value" else function.qubits)
    if inputs > limits.MAX_TABLE_BITS:
        return claim
    return attrs.evolve(claim, table_bits=inputs, occurs=gf2.unpack(function.care(), 2**inputs))


def equality_claim(result: Circuit, spec: Circuit) -> Claim:
    """Both are the same operator on the data. If both measure, the spec is trusted to be one for all its outcomes."""
    if spec.measurements and result.measurements:
        return Claim(DeferredCircuit.of(result), _image_under(spec), result.qubits)
    first, second = (spec, result) if spec.measurements else (result, spec)
    # With ancillas of its own for each, an identity proves that both return them to 0.
    qubits, width = first.qubits, first.width + second.ancillas
    undoing = (
        second._placed(range(qubits), qubits, first.ancillas).gates[::-1] if first.ancillas else second.gates[::-1]
    )
    both = DeferredCircuit([*deferred(first, width), *undoing], qubits, width, first.measurements)
    return Claim(both, lambda _state, _starts: Image(), qubits)


def operator_claim(circuit: Circuit) -> Claim:
    """Whatever it does to the data, it does for every outcome."""
    return Claim(DeferredCircuit.of(circuit), _first_branch, circuit.qubits)


def _image_under(circuit: Circuit) -> Callable[[PathSum, list[Terms]], Image]:
    def image(state: PathSum, starts: list[Terms]) -> Image:
        other = DeferredCircuit.of(circuit).follow(state.ring, starts, state.budget)
        if other.summed:
            raise Exhausted
        return _first_branch(other, starts)

    return image


def _first_branch(state: PathSum, starts: list[Terms]) -> Image:
    """What the state holds when every outcome is 0."""

    def at_zero(terms: Terms) -> Terms:
        return {monomial: coefficient for monomial, coefficient in terms.items() if not monomial & state.outcomes}

    changes = [add_into(at_zero(end), start.items()) for start, end in zip(starts, state.wires, strict=False)]
    return Image(changes, at_zero(state.phase))


def _look_up(ring: Ring, bits: int, columns: list[Integers]) -> list[Terms]:
    assert isinstance(ring, Tables)
    indices = ring.indices(bits)
    return [constant(gf2.pack(column[indices]) & ring.one) for column in columns]
