"""Circuit: gates on data wires and clean ancillas, and the ways to compose circuits."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from thsynth import limits
from thsynth._values import gate_arrays
from thsynth._values.errors import InputError
from thsynth._values.evaluation import Block, evaluate_circuit
from thsynth._values.gate import GATES, Gate
from thsynth._values.gate_arrays import CODES
from thsynth._values.integers import as_indices, as_size, as_tuple, as_view
from thsynth._values.matrix import Matrix
from thsynth._values.signature import BLANK, Signature, as_signature, joined, moved, with_bits

_MOST_DRAWN = 2000  # gates, unasked, in a notebook
_UNITARY_CODES = bytes(CODES[name] for name, kind in GATES.items() if kind.unitary)
_BASIC = [name for name, kind in GATES.items() if kind.basic]
_ON_BITS = {name for name, kind in GATES.items() if "bit" in kind.roles}

# Declared apart, so that `gates` can be lazy and `attrs.evolve` still finds it.
_FIELDS = {
    "qubits": attrs.field(),
    "gates": attrs.field(default=()),
    "ancillas": attrs.field(default=0),
    "signature": attrs.field(default=BLANK, kw_only=True),
}


@attrs.frozen(these=_FIELDS, slots=False, init=False, eq=False)
class Circuit:
    """Gates in the order in which they act, as `Gate` values or as arrays. Each form is made when first asked for.

    Wire 0 is the most significant bit of a matrix index. The wires from `qubits` on are the
    ancillas, which start and end at 0. Circuits are equal when their gates, constants, garbage and
    classical inputs are; use `thsynth.verify` to compare operators.

    >>> Circuit(2, [Gate("cx", (0, 1))]).matrix() == Matrix.from_permutation([0, 1, 3, 2])
    True
    """

    qubits: int = 1
    ancillas: int = 0
    signature: Signature = BLANK

    def __init__(
        self, qubits: int, gates: Iterable[Gate] = (), ancillas: int = 0, *, signature: Signature | None = None
    ) -> None:
        gates = _as_gates(gates)
        vars(self).update(qubits=as_size(qubits), ancillas=as_size(ancillas), gates=gates)
        if self._uses_bits():
            limits.check_length(1 + max(each.wires[-1] for each in gates if each.name in _ON_BITS), "classical bits")
        self._accept(signature, _last_wire(gates))

    @classmethod
    def of(cls, qubits: int, gates: Iterable[Gate]) -> Self:
        """A circuit with just the ancillas that its gates reach."""
        gates = _as_gates(gates)
        return cls(qubits, gates, max(0, _last_wire(gates) + 1 - qubits))

    @classmethod
    def from_arrays(
        cls,
        qubits: int,
        codes: ArrayLike,
        operands: ArrayLike,
        ancillas: int | None = None,
        signature: Signature | None = None,
    ) -> Self:
        """A circuit from copies of its `codes` and `operands`, by default with just the ancillas that they reach.

        >>> Circuit.from_arrays(2, [Gate.NAMES.index("cx")], [(0, 2, -1)])
        Circuit(2, [Gate('cx', (0, 2))], ancillas=1)
        """
        qubits, kinds, rows = as_size(qubits), as_view(codes, "codes"), as_view(operands, "operands", 3)
        circuit = cls._unchecked(qubits, 0, *gate_arrays.checked_copy(kinds, rows), BLANK)
        last_wire, _ = gate_arrays.last_operands(circuit.codes, circuit.operands)
        vars(circuit)["ancillas"] = max(0, last_wire + 1 - qubits) if ancillas is None else as_size(ancillas)
        circuit._accept(signature, last_wire)
        return circuit

    @functools.cached_property
    def gates(self) -> tuple[Gate, ...]:
        return gate_arrays.unpack(self._codes, self._operands)

    @property
    def codes(self) -> NDArray[np.uint8]:
        """For each gate, the index of its name in `Gate.NAMES`."""
        return np.frombuffer(self._codes, np.uint8)

    @property
    def operands(self) -> NDArray[np.int32]:
        """For each gate, a row of three: its wires or bits, and then -1."""
        return np.frombuffer(self._operands, np.int32).reshape(-1, 3)

    @property
    def width(self) -> int:
        """The number of wires, data and ancillas together."""
        return self.qubits + self.ancillas

    @functools.cached_property
    def bits(self) -> int:
        """The number of classical bits, inputs included."""
        used = gate_arrays.last_operands(self.codes, self.operands)[1] if self._uses_bits() else -1
        return 1 + max((used, *self.signature.bits[-1:]))

    @functools.cached_property
    def is_basic(self) -> bool:
        """Whether it is free of classical control, classical inputs and claims."""
        return not self.signature.bits and self._has_only(bytes(CODES[name] for name in _BASIC))

    @functools.cached_property
    def toffolis(self) -> int:
        """One under a condition counts in full."""
        return self._codes.count(CODES["ccx"])

    @functools.cached_property
    def measurements(self) -> int:
        return self._codes.count(CODES["measure"])

    @property
    def depth(self) -> int:
        """The most gates on a path through the circuit. Classical control carries a path on, and adds nothing."""
        return gate_arrays.longest_path(self._codes, self._operands, self.width, self.bits, _BASIC)

    @functools.cached_property
    def toffoli_depth(self) -> int:
        """The most Toffolis on a path through the circuit."""
        return gate_arrays.longest_path(self._codes, self._operands, self.width, self.bits, ["ccx"])

    def counts(self) -> dict[str, int]:
        """How often each gate occurs, by name."""
        return dict(self._counts)

    def matrix(self) -> Matrix:
        """The operator on up to 10 data qubits. Raises InputError if an ancilla does not return to 0."""
        return self._matrix(lambda: None)

    def inverse(self) -> Self:
        """The gates backwards. It has the registers, but no constants or garbage, since start and end change places.

        If the circuit measures, each erasure becomes Toffolis and each Toffoli onto a clean wire an erasure. That
        inverse is proved to undo the circuit, on the inputs that its constants allow. InputError says if there is none.
        """
        if not self._has_only(_UNITARY_CODES + bytes([CODES["zero"]])):
            from thsynth._jobs.inverting import proved_inverse  # which builds and proves, far above the values

            new = proved_inverse(self)
            return self._unchecked(new.qubits, new.ancillas, new._codes, new._operands, new.signature)
        signature = BLANK if self.signature is BLANK else attrs.evolve(self.signature, constants=(), garbage=())
        return self._unchecked(self.qubits, self.ancillas, self._codes[::-1], self.operands[::-1].tobytes(), signature)

    def reverse_qubits(self) -> Self:
        """The same gates with the data wires in the opposite order."""
        return self.on(reversed(range(self.qubits)))

    def on(self, wires: Iterable[int], qubits: int | None = None) -> Self:
        """The same gates with data wire i on `wires[i]`, in a circuit of `qubits` data wires, by default the fewest.

        >>> Circuit(2, [Gate("cx", (0, 1))]).on([3, 1], qubits=5)
        Circuit(5, [Gate('cx', (3, 1))], ancillas=0)
        """
        places = as_indices(wires)
        if not len(places) == len(set(places)) == self.qubits or min(places) < 0:
            raise InputError(f"a circuit on {self.qubits} qubits goes on as many different wires, not {places!r:.60}")
        qubits = max(places) + 1 if qubits is None else as_size(qubits)
        if max(places) >= qubits:
            raise InputError(f"wire {max(places)} is not among the data wires 0 to {qubits - 1}")
        return self._placed(places, qubits)

    def then(self, other: "Circuit", wires: Iterable[int] | None = None) -> Self:
        """This circuit and then `other`, on all its data wires or on `wires`.

        The two share their ancillas, and the classical inputs that both have. Other bits of `other` get new numbers.
        """
        _check_is_circuit(other)
        if wires is not None:
            other = other.on(wires, self.qubits)
        if other.qubits != self.qubits:
            raise InputError(
                f"cannot join circuits on {self.qubits} and {other.qubits} qubits. Choose wires for the narrower one"
            )
        return self._joined(self, other)

    def beside(self, other: "Circuit", *, share_ancillas: bool = True) -> Self:
        """The tensor product, with `other` on the later wires. Ancillas of its own let it run at the same time."""
        _check_is_circuit(other)
        qubits, skipped = self.qubits + other.qubits, 0 if share_ancillas else self.ancillas
        first = self._placed(range(self.qubits), qubits)
        return self._joined(first, other._placed(range(self.qubits, qubits), qubits, skipped), share_inputs=False)

    def __matmul__(self, other: "Circuit") -> Self:
        """The matrix product: `other` acts first. The two share their ancillas."""
        if not isinstance(other, Circuit):
            return NotImplemented
        if other.qubits != self.qubits:
            raise InputError(f"cannot multiply circuits on {self.qubits} and {other.qubits} qubits")
        return self._joined(other, self)

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Circuit) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("qubits", "ancillas", "signature", "_codes", "_operands")}

    def __len__(self) -> int:
        return len(self._codes)

    def __iter__(self) -> Iterator[Gate]:
        return iter(self.gates)

    def __repr__(self) -> str:
        if len(self) > 8:
            return f"<Circuit of {len(self):,} gates ({self.toffolis:,} ccx) on {self.qubits} + {self.ancillas} wires>"
        signature = "" if self.signature == BLANK else f", signature={self.signature}"
        return f"Circuit({self.qubits}, {list(self.gates)}, ancillas={self.ancillas}{signature})"

    def _repr_svg_(self) -> str | None:
        # Notebooks ask the value itself for its picture, so this one call reaches up to the backends.
        from thsynth import emit

        return emit(self, "svg") if len(self) + self.width <= _MOST_DRAWN and self.is_basic else None

    @functools.cached_property
    def _counts(self) -> dict[str, int]:
        return {name: self._codes.count(CODES[name]) for name in sorted(CODES) if CODES[name] in self._codes}

    @functools.cached_property
    def _codes(self) -> bytes:
        return bytes([CODES[each.name] for each in self.gates])

    @functools.cached_property
    def _operands(self) -> bytes:
        return gate_arrays.pack(self.gates)

    @classmethod
    def _unchecked(cls, qubits: int, ancillas: int, codes: bytes, operands: bytes, signature: Signature) -> Self:
        limits.check_wires(qubits + ancillas)
        limits.check_length(len(codes), "gates")
        circuit = object.__new__(cls)
        vars(circuit).update(qubits=qubits, ancillas=ancillas, signature=signature, _codes=codes, _operands=operands)
        return circuit

    def _accept(self, signature: Signature | None, last_wire: int) -> None:
        """Check that gates, each sound by itself, make a circuit."""
        if self.qubits < 1 or self.ancillas < 0:
            raise InputError("a circuit has 1 or more qubits and 0 or more ancillas")
        limits.check_wires(self.width)
        limits.check_length(len(self), "gates")
        if last_wire >= self.width:
            misfit = next(each for each in self if _last_wire([each]) >= self.width)
            raise InputError(f"{misfit} does not fit a circuit whose last wire is {self.width - 1}")
        if not self._is_unitary():
            gate_arrays.check_outcomes(self.codes, self.operands, self.width)
        if self._uses_bits():
            gate_arrays.check_brackets(self.codes, self.operands)
        vars(self)["signature"] = as_signature(signature, self.qubits)

    def _is_unitary(self) -> bool:
        return self._has_only(_UNITARY_CODES)

    def _has_only(self, codes: bytes) -> bool:
        return not self._codes.translate(None, delete=codes)

    def _uses_bits(self) -> bool:
        return any(CODES[name] in self._codes for name in _ON_BITS)

    def _wire_operands(self) -> NDArray[np.int32]:
        """The operands, with -1 for each bit."""
        return np.where(gate_arrays.are_bits(self.codes), -1, self.operands) if self._uses_bits() else self.operands

    def _used_wires(self) -> set[int]:
        is_used = np.zeros(self.width + 1, bool)
        is_used[self._wire_operands()] = True
        return set(np.flatnonzero(is_used[:-1]).tolist())

    def _identity(self) -> tuple[object, ...]:
        promises = self.signature.constants, self.signature.garbage, self.signature.bits
        return self.qubits, self.ancillas, promises, self._codes, self._operands

    def _placed(self, places: Sequence[int], qubits: int, skipped: int = 0) -> Self:
        """The data wires on `places` among `qubits`, and the ancillas behind `skipped` idle ones."""
        limits.check_wires(width := qubits + skipped + self.ancillas)
        operands = np.array([*places, *range(qubits + skipped, width), -1], np.int32)[self._wire_operands()]
        if self._uses_bits():
            np.copyto(operands, self.operands, where=gate_arrays.are_bits(self.codes))
        signature = moved(self.signature, places, qubits)
        return self._unchecked(qubits, width - qubits, self._codes, operands.tobytes(), signature)

    def _with_bits(self, numbers: NDArray[np.int32]) -> Self:
        """The same gates with bit i as bit `numbers[i]`."""
        limits.check_length(int(numbers.max()) + 1, "classical bits")
        operands, are_bits = self.operands.copy(), gate_arrays.are_bits(self.codes)
        operands[are_bits] = numbers[operands[are_bits]]
        signature = with_bits(self.signature, numbers.tolist())
        return self._unchecked(self.qubits, self.ancillas, self._codes, operands.tobytes(), signature)

    @classmethod
    def _joined(cls, first: "Circuit", second: "Circuit", share_inputs: bool = True) -> Self:
        if first.bits and second.bits:
            shared = list(set(first.signature.bits) & set(second.signature.bits)) if share_inputs else []
            numbers = np.arange(first.bits, first.bits + second.bits, dtype=np.int32)
            numbers[shared] = shared
            second = second._with_bits(numbers)
        signature = BLANK
        if not first.signature is second.signature is BLANK:
            signature = joined(first.signature, second.signature, first._used_wires(), second._used_wires())
        codes, operands = first._codes + second._codes, first._operands + second._operands
        return cls._unchecked(first.qubits, max(first.ancillas, second.ancillas), codes, operands, signature)

    def _matrix(self, poll: Callable[[], None]) -> Matrix:
        limits.check_qubits(self.qubits)
        size = 2**self.qubits
        states, rows, exponent = self._leading_columns(size, poll)
        dirty = np.flatnonzero((rows[states >= size] != 0).any(axis=0))
        if len(dirty):
            raise InputError(
                f"an ancilla does not return to 0 on the input |{dirty[0]:0{self.qubits}b}>. "
                "Uncompute it, or declare it as a data qubit"
            )
        return Matrix._unchecked(rows[np.argsort(states)], exponent)

    def _leading_columns(self, columns: int, poll: Callable[[], None] = lambda: None) -> Block:
        operations = ((each.name, each.wires) for each in self.gates)
        return evaluate_circuit(operations, self.qubits, self.ancillas, columns, poll)


def _check_is_circuit(value: object) -> None:
    if not isinstance(value, Circuit):
        raise InputError(f"a circuit joins another Circuit, not {value!r:.40}. A Result has one as .circuit")


def _as_gates(gates: Iterable[Gate]) -> tuple[Gate, ...]:
    gates = as_tuple(gates, "Gate values")
    if set(map(type, gates)) <= {Gate}:
        return gates
    for each in gates:
        if not isinstance(each, Gate):
            raise InputError(f"a circuit is made of Gate values, not {each!r:.40}")
    return tuple(Gate(each.name, each.wires) for each in gates)  # A subclass could change after the circuit is proved.


def _last_wire(gates: Iterable[Gate]) -> int:
    rows = [each.wires[:-1] if each.name in _ON_BITS else each.wires for each in gates]  # A bit comes last.
    return max(itertools.chain.from_iterable(rows), default=0)
