"""Gate and Circuit: X, CX, CCX, H and K on data wires and clean ancillas."""

import functools
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Self

import attrs
import numpy as np

from thsynth._values import limits
from thsynth._values.errors import InputError, LimitError
from thsynth._values.evaluation import Block, evaluate_circuit
from thsynth._values.integers import as_indices, as_size
from thsynth._values.matrix import Matrix

_WIRE_COUNTS = {"x": 1, "cx": 2, "ccx": 3, "h": 1, "k": 2}
_MOST_GATES_DRAWN = 2000  # unasked, in a notebook


@attrs.frozen(repr=False, cache_hash=True)
class Gate:
    """`name` is "x", "cx", "ccx", "h" or "k". In `wires` the controls come first and the target last."""

    name: str
    wires: tuple[int, ...] = attrs.field(converter=as_indices)

    def __attrs_post_init__(self) -> None:
        if self.name not in _WIRE_COUNTS:
            raise InputError(f"{self.name!r:.40} is not one of the gates {', '.join(_WIRE_COUNTS)}")
        count = _WIRE_COUNTS[self.name]
        if not len(self.wires) == len(set(self.wires)) == count or min(self.wires) < 0:
            raise InputError(f"{self.name} takes {count} different wires, numbered from 0, not {self.wires}")

    def inverse(self) -> Self:
        """Every gate is its own inverse."""
        return self

    def matrix(self) -> Matrix:
        """The operator on the wires from 0 to the highest that the gate touches."""
        return Circuit(max(self.wires) + 1, [self]).matrix()

    def __matmul__(self, other: "Gate") -> "Circuit":
        if not isinstance(other, Gate):
            return NotImplemented
        return Circuit(max(self.wires + other.wires) + 1, [other, self])

    def __repr__(self) -> str:
        return f"Gate({self.name!r}, {self.wires})"


@functools.cache
def gate(name: str, *wires: int) -> Gate:
    """A shared Gate, so that a long circuit holds pointers to few objects."""
    return Gate(name, wires)


@functools.cache
def flip(*wires: int) -> Gate:
    """The X on the last wire, controlled by the up to two wires before it."""
    return gate("c" * (len(wires) - 1) + "x", *wires)


def _as_gates(gates: Iterable[Gate]) -> tuple[Gate, ...]:
    return tuple(gates)


@attrs.frozen(repr=False)
class Circuit:
    """Gates in the order in which they act.

    Wire 0 is the most significant bit of a matrix index. The wires from `qubits` on are the
    ancillas, which start and end at 0. Circuits are equal when their gates are; compare `matrix()`
    to compare operators.

    >>> Circuit(2, [Gate("cx", (0, 1))]).matrix() == Matrix.from_permutation([0, 1, 3, 2])
    True
    """

    qubits: int = attrs.field(converter=as_size)
    gates: tuple[Gate, ...] = attrs.field(default=(), converter=_as_gates)
    ancillas: int = attrs.field(default=0, converter=as_size)

    def __attrs_post_init__(self) -> None:
        if self.qubits < 1 or self.ancillas < 0:
            raise InputError("a circuit has 1 or more qubits and 0 or more ancillas")
        limits.check_qubits(self.qubits)
        limits.check_length(len(self.gates), "gates")
        width = self.qubits + self.ancillas
        if width > limits.MAX_WIRES:
            raise LimitError(f"{limits.show_count(width)} wires are past the limit of {limits.MAX_WIRES}")
        for each in self.gates:
            if not isinstance(each, Gate):
                raise InputError(f"a circuit is made of Gate values, not {each!r:.40}")
            if max(each.wires) >= width:
                raise InputError(f"{each} does not fit a circuit whose last wire is {width - 1}")

    @property
    def toffolis(self) -> int:
        return sum(each.name == "ccx" for each in self.gates)

    @property
    def depth(self) -> int:
        reached = [0] * (self.qubits + self.ancillas)
        for each in self.gates:
            layer = 1 + max(reached[wire] for wire in each.wires)
            for wire in each.wires:
                reached[wire] = layer
        return max(reached)

    def counts(self) -> dict[str, int]:
        """How often each gate occurs, by name."""
        return dict(sorted(Counter(each.name for each in self.gates).items()))

    def matrix(self) -> Matrix:
        """The operator on the data qubits. Raises InputError if an ancilla does not return to 0."""
        size = 2**self.qubits
        states, rows, exponent = self._leading_columns(size)
        dirty = np.flatnonzero((rows[states >= size] != 0).any(axis=0))
        if len(dirty):
            raise InputError(
                f"an ancilla does not return to 0 on the input |{dirty[0]:0{self.qubits}b}>. "
                "Uncompute it, or declare it as a data qubit"
            )
        return Matrix._unchecked(rows[np.argsort(states)], exponent)

    def _leading_columns(self, columns: int) -> Block:
        steps = ((each.name, each.wires) for each in self.gates)
        return evaluate_circuit(steps, self.qubits, self.ancillas, columns)

    def inverse(self) -> Self:
        return type(self)(self.qubits, self.gates[::-1], self.ancillas)

    def reverse_qubits(self) -> Self:
        """The same gates with the data wires in the opposite order."""
        moved = [*reversed(range(self.qubits)), *range(self.qubits, self.qubits + self.ancillas)]
        gates = (gate(each.name, *(moved[wire] for wire in each.wires)) for each in self.gates)
        return type(self)(self.qubits, gates, self.ancillas)

    def __matmul__(self, other: "Circuit") -> Self:
        """The matrix product: `other` acts first. The two share their ancillas."""
        if not isinstance(other, Circuit):
            return NotImplemented
        if other.qubits != self.qubits:
            raise InputError(f"cannot multiply circuits on {self.qubits} and {other.qubits} qubits")
        return type(self)(self.qubits, other.gates + self.gates, max(self.ancillas, other.ancillas))

    def __len__(self) -> int:
        return len(self.gates)

    def __iter__(self) -> Iterator[Gate]:
        return iter(self.gates)

    def __repr__(self) -> str:
        if len(self) > 8:
            return f"<Circuit of {len(self):,} gates ({self.toffolis:,} ccx) on {self.qubits} + {self.ancillas} wires>"
        return f"Circuit({self.qubits}, {list(self.gates)}, ancillas={self.ancillas})"

    def _repr_svg_(self) -> str | None:
        # Notebooks ask the value itself for its picture, so this one call reaches up to the backends.
        from thsynth import emit

        return emit(self, "svg") if len(self) <= _MOST_GATES_DRAWN else None


def circuit_of(qubits: int, gates: Iterable[Gate]) -> Circuit:
    """A circuit with just the ancillas that its gates reach."""
    gates = tuple(gates)
    highest = max((max(each.wires) for each in gates), default=0)
    return Circuit(qubits, gates, max(0, highest + 1 - qubits))
