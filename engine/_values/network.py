"""Network: a Boolean function as a graph of XORs and ANDs."""

import functools
import itertools
import operator
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from thsynth import limits
from thsynth._values.errors import InputError, LimitError
from thsynth._values.integers import as_array, as_indices, as_size, as_tuple, bits_of

_MOST_MASKED = 100_000  # inputs and ANDs, whose masks take some gigabytes
_HASHED_SIGNALS = 60


class _ArrayForm(NamedTuple):
    """The arrays as bytes, which nobody can write to."""

    is_and: bytes
    fanins: bytes
    roots: bytes

    @classmethod
    def of(cls, is_and: ArrayLike, fanins: ArrayLike, roots: ArrayLike) -> Self:
        return cls(np.asarray(is_and, bool).tobytes(), *(np.asarray(a, np.int32).tobytes() for a in (fanins, roots)))


class _MaskForm(NamedTuple):
    ands: tuple[tuple[int, ...], ...]
    outputs: tuple[int, ...]


# The fields are declared apart, so that they can be lazy and `attrs.evolve` still finds them.
@attrs.frozen(these={name: attrs.field() for name in ("inputs", "ands", "outputs")}, slots=False, init=False, eq=False)
class Network:
    """A graph of two-input XORs and ANDs, in either of two forms. Each is made from the other when first asked for.

    *Arrays* are linear in size. Node 0 is the constant 0, the next nodes are the inputs, and the rest are the gates,
    each after those that it reads. A literal is twice a node, plus 1 for its negation.

    *Masks* are quadratic, and suit small networks. Each AND multiplies two sums, and each output is a sum. In the mask
    of a sum, bit 0 is the constant 1, the next bits are the inputs, and the rest are the ANDs. Networks are equal when
    their masks are.

    >>> either = Network.from_arrays(2, is_and=[True], fanins=[(3, 5)], roots=[7])  # not (not a and not b)
    >>> either == Network(2, ands=[(0b011, 0b101)], outputs=[0b1001])
    True
    >>> bin(either.truth_tables()[0])
    '0b1110'
    """

    inputs: int = 1

    def __init__(self, inputs: int, ands: Iterable[Iterable[int]], outputs: Iterable[int]) -> None:
        inputs, masks = as_size(inputs), _MaskForm(tuple(map(as_indices, as_tuple(ands, "pairs"))), as_indices(outputs))
        _check_size(inputs, len(masks.ands), len(masks.outputs))
        for index, pair in enumerate(masks.ands):
            if len(pair) != 2 or min(pair) < 0 or max(pair).bit_length() > 1 + inputs + index:
                raise InputError(f"AND {index} must be two masks of the {1 + inputs + index} signals before it")
        signals = 1 + inputs + len(masks.ands)
        for index, mask in enumerate(masks.outputs):
            if mask < 0 or mask.bit_length() > signals:
                raise InputError(f"output {index} must be a mask of the {signals} signals")
        vars(self).update(masks._asdict(), inputs=inputs)

    @classmethod
    def from_arrays(cls, inputs: int, is_and: ArrayLike, fanins: ArrayLike, roots: ArrayLike) -> Self:
        """Gate i is the AND or the XOR of the two literals `fanins[i]`. The outputs are the literals `roots`."""
        inputs, kinds = as_size(inputs), as_array(is_and, "is_and")
        pairs, outputs = as_array(fanins, "fanins", 2), as_array(roots, "roots")
        _check_size(inputs, int(np.count_nonzero(kinds)), len(outputs))
        if len(kinds) != len(pairs):
            raise InputError(f"is_and has {len(kinds):,} gates, but fanins has {len(pairs):,}")
        own = 2 * np.arange(1 + inputs, 2 + inputs + len(pairs))
        for gate in np.flatnonzero((pairs < 0) | (pairs >= own[:-1, None]))[:1] // 2:
            raise InputError(f"gate {gate} must read literals from 0 to {own[gate] - 1}, not {pairs[gate].tolist()}")
        for index in np.flatnonzero((outputs < 0) | (outputs >= own[-1]))[:1]:
            raise InputError(f"output {index} must be a literal from 0 to {own[-1] - 1}, not {outputs[index]}")
        network = object.__new__(cls)
        vars(network).update(inputs=inputs, _arrays=_ArrayForm.of(kinds, pairs, outputs), _is_sparse=True)
        return network

    _is_sparse = False  # whether the arrays were given

    @property
    def is_and(self) -> NDArray[np.bool_]:
        """For each gate, whether it is an AND and not an XOR."""
        return np.frombuffer(self._arrays.is_and, bool)

    @property
    def fanins(self) -> NDArray[np.int32]:
        """For each gate, the two literals that it reads."""
        return np.frombuffer(self._arrays.fanins, np.int32).reshape(-1, 2)

    @property
    def roots(self) -> NDArray[np.int32]:
        """The literal of each output."""
        return np.frombuffer(self._arrays.roots, np.int32)

    @functools.cached_property
    def ands(self) -> tuple[tuple[int, ...], ...]:
        """For each AND, the masks of its two operands."""
        return self._masks.ands

    @functools.cached_property
    def outputs(self) -> tuple[int, ...]:
        """The mask of each output."""
        return self._masks.outputs

    @functools.cached_property
    def and_count(self) -> int:
        return self._arrays.is_and.count(1) if self._is_sparse else len(self.ands)

    @property
    def output_count(self) -> int:
        return len(self.roots if self._is_sparse else self.outputs)

    def evaluate(self, inputs: Sequence[int], one: int = 1) -> tuple[int, ...]:
        """The outputs for these inputs. With `one` a mask of many bits, each bit is a case of its own."""
        if len(inputs) != self.inputs:
            raise InputError(f"the network takes {self.inputs} inputs, not {len(inputs)}")
        if self._is_sparse:
            return self._run(inputs, one, operator.and_)
        signals = [one, *inputs]
        for first, second in self.ands:
            signals.append(_sum(signals, first) & _sum(signals, second))
        return tuple(_sum(signals, mask) for mask in self.outputs)

    def truth_tables(self) -> tuple[int, ...]:
        """For each output, the integer whose bit x is its value on input x. Wire 0 is the highest bit of x."""
        limits.check_table_bits(self.inputs)
        one = (1 << 2**self.inputs) - 1
        runs = [2**bit for bit in reversed(range(self.inputs))]
        return self.evaluate([one // (2**run + 1) << run for run in runs], one)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        if self.inputs != other.inputs or self.and_count != other.and_count:
            return False
        if self._is_sparse or other._is_sparse:
            if self._arrays == other._arrays:
                return True
            if self.inputs + self.and_count > _MOST_MASKED or hash(self) != hash(other):
                return False
        return (self.ands, self.outputs) == (other.ands, other.outputs)

    def __hash__(self) -> int:
        # The low bits of the masks are the same in both forms, and take linear time in each.
        low = 2**_HASHED_SIGNALS - 1
        ands, outputs = self._masks_of(_HASHED_SIGNALS) if self._is_sparse else (self.ands, self.outputs)
        return hash((self.inputs, *(mask & low for masks in (*ands, outputs) for mask in masks)))

    def __reduce__(self) -> tuple[Any, ...]:
        if self._is_sparse:
            return self.from_arrays, (self.inputs, self.is_and, self.fanins, self.roots)
        return type(self), (self.inputs, self.ands, self.outputs)

    def __repr__(self) -> str:
        return f"<Network of {self.and_count:,} ANDs from {self.inputs:,} to {self.output_count:,} bits>"

    def _run(self, inputs: Iterable[int], one: int, multiply: Callable[[int, int], int]) -> tuple[int, ...]:
        """The outputs, with `multiply` for each AND. A value may be long, so it is dropped after its last use."""
        values, negation, pairs = [0, *inputs], (0, one), iter(self.fanins.ravel().data)
        uses = np.bincount(np.append(self.fanins, self.roots) >> 1).tolist()

        def read(literal: int) -> int:
            node = literal >> 1
            value = values[node]
            uses[node] -= 1
            if not uses[node]:
                values[node] = 0
            return value ^ negation[literal & 1]

        for is_and, first, second in zip(self._arrays.is_and, pairs, pairs, strict=True):
            values.append(multiply(read(first), read(second)) if is_and else read(first) ^ read(second))
        return tuple(map(read, self.roots.tolist()))

    @functools.cached_property
    def _masks(self) -> _MaskForm:
        if (signals := self.inputs + self.and_count) > _MOST_MASKED:
            raise LimitError(
                f"{signals:,} inputs and ANDs are past the limit of {_MOST_MASKED:,} for a network's masks"
            )
        return self._masks_of(1 + signals)

    def _masks_of(self, signals: int) -> _MaskForm:
        """The masks, without their bits from `signals` on."""
        bits = itertools.chain((1 << signal for signal in range(1, signals)), itertools.repeat(0))
        ands = []

        def record(first: int, second: int) -> int:
            ands.append((first, second))
            return next(bits)

        outputs = self._run([next(bits) for _ in range(self.inputs)], 1, record)
        return _MaskForm(tuple(ands), outputs)

    @functools.cached_property
    def _arrays(self) -> _ArrayForm:
        signals, is_and, fanins = [1, *range(2, 2 + 2 * self.inputs, 2)], list[bool](), list[tuple[int, int]]()
        recent = deque[tuple[int, int]](maxlen=8)

        def gate(kind: bool, first: int, second: int) -> int:
            is_and.append(kind)
            fanins.append((first, second))
            return 2 * (self.inputs + len(fanins))

        def literal(mask: int) -> int:
            # A long sum, such as a carry, tends to be close to a recent one, so only the difference is added.
            near, total = min([(0, 0), *recent], key=lambda known: (known[0] ^ mask).bit_count())
            for signal in bits_of(mask ^ near):
                total = gate(False, total, signals[signal]) if signal and total > 1 else total ^ signals[signal]
            if mask.bit_count() > 2:
                recent.append((mask, total))
            return total

        for first, second in self.ands:
            signals.append(gate(True, literal(first), literal(second)))
        return _ArrayForm.of(is_and, fanins, [literal(mask) for mask in self.outputs])


def _check_size(inputs: int, ands: int, outputs: int) -> None:
    if inputs < 1 or not outputs:
        raise InputError("a network has 1 or more inputs and 1 or more outputs")
    limits.check_wires(max(inputs, outputs))
    limits.check_length(ands, "ANDs")


def _sum(signals: Sequence[int], mask: int) -> int:
    total = 0
    for signal in bits_of(mask):
        total ^= signals[signal]
    return total
