"""Function: a Boolean function, and how a circuit is to compute it."""

import inspect
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, Self, get_args

import attrs
import numpy as np

from thsynth import limits
from thsynth._values.columns import qubits_for
from thsynth._values.errors import InputError
from thsynth._values.integers import as_index, as_optional_indices
from thsynth._values.matrix import Matrix
from thsynth._values.network import Network
from thsynth._values.signature import BLANK, Signature, as_signature

Use = Literal["xor", "value", "phase"]


@attrs.frozen(init=False, repr=False)
class Function:
    """`values[x]` is f(x), or None where x never occurs. `outputs` defaults to the bits of the largest value.

    The data wires are the inputs and then the outputs, each with its highest bit first. `use` says what the circuit
    does: "xor" is y ^= f(x), "value" writes f(x) into outputs that start at 0, and "phase" multiplies by (-1)^f(x)
    and has no output wire.

    >>> Function([0, 0, 0, 1]).matrix() == Matrix.from_permutation([0, 1, 2, 3, 4, 5, 7, 6])
    True
    """

    inputs: int
    outputs: int
    use: Use
    values: tuple[int | None, ...] | None
    """The table, unless the function is a network."""
    network: Network | None
    signature: Signature = attrs.field(default=BLANK, eq=False)
    """The names of the data wires, which a result takes over."""

    def __init__(self, values: Iterable[int | None], outputs: int | None = None, use: Use = "xor") -> None:
        table = as_optional_indices(values)
        inputs = qubits_for(len(table))
        limits.check_table_bits(inputs)
        if len(table) != 2**inputs:
            raise InputError(
                f"a table has a value for each input, so 2, 4, 8, ... values, not {len(table):,}. "
                "Fill it up with None (in JSON, null) for the inputs that never occur"
            )
        needed = max((value.bit_length() for value in table if value), default=1)
        outputs = needed if outputs is None else as_index(outputs, "the number of outputs")
        if outputs < 1:
            raise InputError(f"a function has 1 or more outputs, not {outputs}")
        for place, value in enumerate(table):
            if value and (value < 0 or value.bit_length() > outputs):
                raise InputError(f"f({place}) is {limits.show_count(value)}, which is no value of {outputs} bits")
        self._store(inputs, outputs, use, table, None)

    @classmethod
    def from_callable(cls, f: Callable[..., int | None], inputs: int, outputs: int, use: Use = "xor") -> Self:
        """The table of `f` on the integers of `inputs` bits. It may take a bit for each argument, the highest first."""
        if as_index(inputs, "the number of inputs") < 1:
            raise InputError(f"a function has 1 or more inputs, not {inputs}")
        limits.check_table_bits(inputs)
        if _takes(f, 1):
            return cls(map(f, range(2**inputs)), outputs, use)
        if not _takes(f, inputs):
            raise InputError(
                f"the function must take one integer, or {inputs} bits. For several integers, use thsynth.trace"
            )
        return cls(itertools.starmap(f, itertools.product((0, 1), repeat=inputs)), outputs, use)

    @classmethod
    def from_network(cls, network: Network, use: Use = "xor", signature: Signature | None = None) -> Self:
        """A function of any number of inputs, given by its structure. The signature may name its data wires."""
        if not isinstance(network, Network):
            raise InputError(f"expected a Network, not {network!r:.40}")
        fields = network.inputs, network.output_count, use, None, network
        signature = as_signature(signature, cls._of(*fields).qubits)
        if signature != Signature(signature.registers):
            raise InputError("a function's signature has only registers. Its use says how its wires start and end")
        return cls._of(*fields, signature)

    @classmethod
    def _of(cls, *fields: Any) -> Self:
        function = object.__new__(cls)
        function._store(*fields)
        return function

    def _store(self, *fields: Any) -> None:
        self.__attrs_init__(*fields)
        if self.use not in get_args(Use):
            raise InputError(f"a function is used as 'xor', 'value' or 'phase', not {self.use!r:.40}")
        if self.use == "phase" and self.outputs != 1:
            raise InputError(f"a phase needs a function with one output, and this has {self.outputs}. Use xor or value")
        limits.check_wires(self.qubits)

    @property
    def qubits(self) -> int:
        return self.inputs if self.use == "phase" else self.inputs + self.outputs

    @property
    def is_partial(self) -> bool:
        """Whether some states of the data wires never occur."""
        return self.use == "value" or None in (self.values or ())

    def used_as(self, use: Use) -> Self:
        fields = self.inputs, self.outputs, use, self.values, self.network
        qubits = self._of(*fields).qubits
        registers = [(name, wires) for name, wires in self.signature.registers if max(wires, default=0) < qubits]
        return self._of(*fields, Signature(registers))

    def truth_tables(self) -> tuple[int, ...]:
        """For each output wire, the integer whose bit x is its value on input x. A don't-care gives 0."""
        if self.network:
            return self.network.truth_tables()
        values = [value or 0 for value in self.values or ()]
        return tuple(_packed([value >> bit & 1 for value in values]) for bit in reversed(range(self.outputs)))

    def care(self) -> int:
        """The integer whose bit x is set if the input x occurs."""
        limits.check_table_bits(self.inputs)
        return _packed([value is not None for value in self.values]) if self.values else (1 << 2**self.inputs) - 1

    def matrix(self) -> Matrix:
        """The operator, if all states occur and there are at most 10 qubits."""
        limits.check_qubits(self.qubits)
        if self.is_partial:
            raise InputError("a function with don't-cares, or used as a value, is not one matrix")
        values = np.array(self._all_values())
        if self.use == "phase":
            return Matrix._unchecked(np.diag(1 - 2 * values), 0)
        return Matrix.from_permutation(np.arange(2**self.qubits) ^ values.repeat(2**self.outputs))

    def _all_values(self) -> Sequence[int | None]:
        """The values, also of a network."""
        if self.values:
            return self.values
        tables = self.truth_tables()[::-1]
        return [sum((table >> x & 1) << bit for bit, table in enumerate(tables)) for x in range(2**self.inputs)]

    def __repr__(self) -> str:
        if self.values and self.inputs <= 4 and self.outputs <= 16:
            return f"Function({list(self.values)}, outputs={self.outputs}, use={self.use!r})"
        return f"<Function from {self.inputs:,} to {self.outputs:,} bits, as {self.use}>"


def _takes(f: Callable[..., object], arguments: int) -> bool:
    try:
        inspect.signature(f).bind(*range(arguments))
    except TypeError:
        return False
    except ValueError:  # Some built-ins have no signature.
        pass
    return True


def _packed(bits: Iterable[int]) -> int:
    return int.from_bytes(np.packbits(np.array(bits, dtype=np.uint8), bitorder="little").tobytes(), "little")
