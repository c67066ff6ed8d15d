"""Clifford and Product: any circuit as moves and one Clifford, at any width."""

from collections.abc import Callable, Iterable, Sequence
from typing import Self, overload

import attrs
import numpy as np

from thsynth import limits
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.gate import Gate
from thsynth._values.integers import Integers
from thsynth._values.matrix import Matrix
from thsynth.algebra import gf2
from thsynth.algebra._frame import Frame
from thsynth.algebra._pauli import Move, Pauli
from thsynth.algebra._sign import starts_negative
from thsynth.algebra._synthesis import gates_for


@attrs.frozen(init=False, eq=False, repr=False)
class Clifford:
    """The operator of these X, CX, H and K gates, with its exact sign.

    >>> Clifford(1, [Gate("x", (0,)), Gate("h", (0,))] * 4) == -Clifford(1)
    True
    """

    qubits: int
    _frame: Frame
    _negative: bool  # the sign of the first entry of the first column, with the rows ordered by mask

    def __init__(self, qubits: int, gates: Iterable[Gate] = ()) -> None:
        circuit, frame = Circuit(qubits, gates), Frame()
        for gate in circuit:
            frame.apply(gate)
        self._store(circuit.qubits, frame, starts_negative(qubits, circuit.gates))

    @classmethod
    def _unchecked(cls, qubits: int, frame: Frame, negative: bool) -> Self:
        clifford = object.__new__(cls)
        clifford._store(qubits, frame, negative)
        return clifford

    def _store(self, qubits: int, frame: Frame, negative: bool) -> None:
        for wire, row in list(frame._rows.items()):
            if row == frame._rows.__missing__(wire):
                del frame._rows[wire]
        object.__setattr__(self, "qubits", qubits)
        object.__setattr__(self, "_frame", frame)
        object.__setattr__(self, "_negative", negative)

    @classmethod
    def from_circuit(cls, circuit: Circuit) -> Self:
        """Its ancillas count as ordinary wires."""
        return cls(circuit.qubits + circuit.ancillas, circuit.gates)

    @classmethod
    def from_matrix(cls, matrix: Matrix) -> Self:
        """Raises InputError if the matrix is not a Clifford on a whole number of qubits."""
        qubits, numerators, frame = matrix.qubits, matrix.numerators(), Frame()
        if matrix.dimension != 2**qubits or matrix.sqrt2_exponent > qubits:
            raise InputError(f"{matrix!r:.80} is not a Clifford")
        for wire in range(qubits):
            frame._rows[wire] = _preimage(Pauli(x=1 << wire), numerators), _preimage(Pauli(z=1 << wire), numerators)
        first = min(np.flatnonzero(numerators[:, 0]).tolist(), key=lambda index: gf2.reverse(index, qubits))
        return cls._unchecked(qubits, frame, bool(numerators[first, 0] < 0))

    @overload
    def image(self, operator: Pauli) -> Pauli: ...
    @overload
    def image(self, operator: Move) -> Move: ...
    def image(self, operator: Pauli | Move) -> Pauli | Move:
        """C P C⁻¹: what, acting after the Clifford, does what the Pauli or move does before it."""
        if isinstance(operator, Move):
            return Move._unchecked(map(self._frame.image, operator.paulis))
        return self._frame.image(operator)

    @overload
    def preimage(self, operator: Pauli) -> Pauli: ...
    @overload
    def preimage(self, operator: Move) -> Move: ...
    def preimage(self, operator: Pauli | Move) -> Pauli | Move:
        """C⁻¹ P C. On many wires this is the quicker direction."""
        if isinstance(operator, Move):
            return Move._unchecked(map(self._frame.preimage, operator.paulis))
        return self._frame.preimage(operator)

    def circuit(self, poll: Callable[[], None] = lambda: None) -> Circuit:
        """The time is up to quadratic in the wires. `poll` is called often, and may raise to stop the work."""
        return Circuit(self.qubits, self._gates(poll=poll))

    def matrix(self) -> Matrix:
        limits.check_qubits(self.qubits)
        return self.circuit().matrix()

    def inverse(self) -> Self:
        return type(self)(self.qubits, reversed(self._gates()))

    def _gates(self, moves: Sequence[Move] = (), poll: Callable[[], None] = lambda: None) -> list[Gate]:
        return gates_for(self.qubits, moves, self._frame, self._negative, poll)

    def __matmul__(self, other: "Clifford") -> "Clifford":
        """The matrix product: `other` acts first."""
        if not isinstance(other, Clifford):
            return NotImplemented
        return Product.of(self.qubits, [other, self]).clifford

    def __neg__(self) -> Self:
        return self._unchecked(self.qubits, self._frame.copy(), not self._negative)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Clifford):
            return NotImplemented
        return (self.qubits, self._negative, self._frame._rows) == (other.qubits, other._negative, other._frame._rows)

    def __hash__(self) -> int:
        return hash((self.qubits, self._negative, frozenset(self._frame._rows.items())))

    def __repr__(self) -> str:
        if len(self._frame._rows) > 3:
            return f"<Clifford that acts on {len(self._frame._rows)} of {self.qubits} qubits>"
        return f"Clifford({self.qubits}, {self._gates()})"


def _preimage(pauli: Pauli, numerators: Integers) -> Pauli:
    """Mᵀ P M. Its action on |0...0> and on the states with a single 1 tells which Pauli it would have to be."""
    qubits = len(numerators).bit_length() - 1
    moved = pauli.applied_to(numerators)
    row = int(np.abs(moved[:, 0] @ numerators).argmax())
    singles = [1 << qubits - 1 - wire for wire in range(qubits)]
    negative, *others = (bool(moved[:, state] @ numerators[:, row ^ state] < 0) for state in (0, *singles))
    z = sum((other != negative) << wire for wire, other in enumerate(others))
    found = Pauli(gf2.reverse(row, qubits), z, negative)
    if not found.symmetric or (found.applied_to(numerators.T) != moved.T).any():
        raise InputError(f"the matrix is not a Clifford: it takes no Pauli to {pauli}")
    return found


def _as_moves(moves: Iterable[Move]) -> tuple[Move, ...]:
    return tuple(moves)


@attrs.frozen(repr=False)
class Product:
    """Moves, in the order in which they act, and then a Clifford. Every unitary circuit is one.

    >>> product = Product.from_circuit(Circuit(3, [Gate("h", (2,)), Gate("ccx", (0, 1, 2)), Gate("h", (2,))]))
    >>> product == Product([Move([Pauli(z=1), Pauli(z=2), Pauli(z=4)])], Clifford(3))
    True
    """

    moves: tuple[Move, ...] = attrs.field(converter=_as_moves)
    clifford: Clifford

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.clifford, Clifford):
            raise InputError(f"a product ends with a Clifford, not {self.clifford!r:.80}")
        for move in self.moves:
            if not isinstance(move, Move) or move.support >> self.qubits:
                raise InputError(f"{move!r:.200} is not a move on {self.qubits} qubits")

    @classmethod
    def of(cls, qubits: int, steps: Iterable["Gate | Move | Clifford | Product"]) -> Self:
        """The product of unitary gates, moves, Cliffords and products, given in the order in which they act."""
        frame = Frame()
        moves: list[Move] = []
        cliffords: list[Gate] = []
        for step in steps:
            gates: Sequence[Gate] = ()
            if isinstance(step, Gate):
                if step.name == "ccx":
                    moves.append(frame.toffoli(step))
                else:
                    gates = (step,)
            elif isinstance(step, Move):
                moves.append(Move._unchecked(map(frame.preimage, step.paulis)))
            elif isinstance(step, Clifford | Product) and step.qubits == qubits:
                if isinstance(step, Product):
                    moves += [Move._unchecked(map(frame.preimage, move.paulis)) for move in step.moves]
                gates = (step.clifford if isinstance(step, Product) else step)._gates()
            else:
                raise InputError(f"{step!r:.80} is not a gate, a move, or a Clifford or product on {qubits} qubits")
            for gate in gates:
                frame.apply(gate)
            cliffords += gates
        limits.check_wires(qubits)
        if max(frame._rows, default=0) >= qubits:
            raise InputError(f"a gate on wire {max(frame._rows)} does not fit {qubits} qubits")
        return cls(moves, Clifford._unchecked(qubits, frame, starts_negative(qubits, cliffords)))

    @classmethod
    def from_circuit(cls, circuit: Circuit) -> Self:
        """A move for each Toffoli. The ancillas count as ordinary wires, and the circuit must not measure."""
        return cls.of(circuit.qubits + circuit.ancillas, circuit.gates)

    @property
    def qubits(self) -> int:
        return self.clifford.qubits

    @property
    def toffolis(self) -> int:
        return sum(move.toffolis for move in self.moves)

    @property
    def ancillas(self) -> int:
        """Moves of more than three Paulis share one clean ancilla."""
        return int(any(len(move.paulis) > 3 for move in self.moves))

    def circuit(self) -> Circuit:
        return Circuit(self.qubits, self.clifford._gates(self.moves), self.ancillas)

    def matrix(self) -> Matrix:
        limits.check_qubits(self.qubits)
        return self.circuit().matrix()

    def inverse(self) -> Self:
        return self.of(self.qubits, [self.clifford.inverse(), *reversed(self.moves)])

    def __matmul__(self, other: "Product") -> Self:
        """The matrix product: `other` acts first."""
        if not isinstance(other, Product):
            return NotImplemented
        return self.of(self.qubits, [other, self])

    def __repr__(self) -> str:
        if len(self.moves) > 2:
            return f"<Product of {len(self.moves):,} moves and a Clifford on {self.qubits} qubits>"
        return f"Product({list(self.moves)}, {self.clifford})"
