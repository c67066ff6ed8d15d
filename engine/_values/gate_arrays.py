"""Gates as arrays: a code for each, and three wires, padded with -1. They are kept as bytes, which cannot change."""

import functools
import struct
from array import array
from collections.abc import Container, Iterable, Iterator, MutableSequence, Sequence

import numpy as np
from numpy.typing import NDArray

from thsynth import limits
from thsynth._compiled import kernel
from thsynth._values.errors import InputError
from thsynth._values.gate import GATES, Gate
from thsynth._values.integers import Integers

CODES = {name: code for code, name in enumerate(Gate.NAMES)}
_ROW = struct.Struct("3i")
_ARITIES = np.array([len(kind.roles) for kind in GATES.values()], np.uint8)
_IS_CORRECTION = np.array([kind.roles[0] == "outcome" for kind in GATES.values()])
_IS_BIT = np.array([[kind.roles[place : place + 1] == ("bit",) for place in range(3)] for kind in GATES.values()])
_STORE, _BIT_X, _WHEN, _DONE, _ZERO = (CODES[name] for name in ("store", "bit_x", "when", "done", "zero"))
_ROWS_AT_ONCE = 2**15
_FEW_GATES = 10_000  # never worth loading Numba for, however many such circuits there are


def pack(gates: Iterable[Gate]) -> bytes:
    return b"".join([_row(each.wires) for each in gates])


def unpack(codes: bytes, operands: bytes) -> tuple[Gate, ...]:
    return tuple(map(_gate, codes, _ROW.iter_unpack(operands)))


@functools.lru_cache(maxsize=2**16)
def _row(wires: tuple[int, ...]) -> bytes:
    return _ROW.pack(*(*wires, -1, -1)[:3])


@functools.lru_cache(maxsize=2**18)
def _gate(code: int, row: tuple[int, ...]) -> Gate:
    return Gate(Gate.NAMES[code], row[: 3 - row.count(-1)])


def checked_copy(codes: Integers, operands: Integers) -> tuple[bytes, bytes]:
    """The arrays as bytes. What `Gate` checks of one gate is checked on that copy, which nobody else can change."""
    if len(codes) != len(operands):
        raise InputError(f"there are {len(codes):,} codes, but {len(operands):,} rows of operands")
    if codes.dtype != np.uint8 or operands.dtype != np.int32:  # A value that does not fit must not wrap around.
        codes, operands = codes.copy(), operands.copy()
        _check_gates(codes, operands)
        return codes.astype(np.uint8).tobytes(), operands.astype(np.int32).tobytes()
    packed = codes.tobytes(), operands.tobytes()
    _check_gates(np.frombuffer(packed[0], np.uint8), np.frombuffer(packed[1], np.int32).reshape(-1, 3))
    return packed


def _check_gates(codes: Integers, operands: Integers) -> None:
    for index in np.flatnonzero((codes < 0) | (codes >= len(GATES)))[:1]:
        raise InputError(f"gate {index} has the code {codes[index]}, but the codes are 0 to {len(GATES) - 1}")
    for start, part, (a, b, c) in _parts(codes, operands):
        arities = _ARITIES.take(part)
        misplaced = (a < 0) | np.where(arities > 1, b < 0, b != -1) | np.where(arities > 2, c < 0, c != -1)
        repeats = ((a == b) | (a == c)) & ~_IS_CORRECTION.take(part) | (b == c) & (b >= 0)
        for index in start + np.flatnonzero(misplaced | repeats)[:1]:
            name, row = Gate.NAMES[codes[index]], operands[index].tolist()
            roles = ", ".join(GATES[name].roles)
            raise InputError(
                f"gate {index} is {name}, whose row is ({roles}) on different wires and then -1, not {row}"
            )
    if operands.max(initial=0) >= limits.MAX_WIRES:
        last_wire, last_bit = last_operands(codes, operands)
        limits.check_wires(last_wire + 1)
        limits.check_length(last_bit + 1, "classical bits")


def _parts(codes: Integers, operands: Integers) -> Iterator[tuple[int, Integers, Integers]]:
    """Runs that fit the cache, each with its start, its codes and its three columns."""
    for start in range(0, len(codes), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        yield start, codes[part].astype(np.uint8), np.ascontiguousarray(operands[part].T)


def check_outcomes(codes: Integers, operands: Integers, width: int) -> None:
    measurements, corrections = np.flatnonzero(codes == CODES["measure"]), np.flatnonzero(_IS_CORRECTION[codes])
    first_measured = np.full(width, len(codes))
    np.minimum.at(first_measured, operands[measurements, 0], measurements)
    for index in corrections[corrections < first_measured[operands[corrections, 0]]][:1]:
        gate = _gate(int(codes[index]), tuple(operands[index].tolist()))
        raise InputError(f"{gate} needs the outcome of wire {gate.wires[0]}, which has not been measured")


def check_brackets(codes: Integers, operands: Integers) -> None:
    places = np.flatnonzero((codes == _WHEN) | (codes == _DONE))
    opens = codes[places] == _WHEN
    depths = np.cumsum(np.where(opens, 1, -1))
    for index in places[depths < 0][:1]:
        raise InputError(f"gate {index} is a done, but no when is open")
    if len(places) and depths[-1]:
        raise InputError(f"gate {places[opens & (depths == depths[-1])][-1]} is a when that has no done")
    pairs = places[np.argsort(depths - opens, kind="stable")].reshape(-1, 2)  # At one depth, the two take turns.
    for when, done in pairs[operands[pairs[:, 0], 0] != operands[pairs[:, 1], 0]][:1]:
        raise InputError(
            f"gate {done} is a done on bit {operands[done, 0]}, but it closes a when on bit {operands[when, 0]}"
        )


def are_bits(codes: Integers) -> NDArray[np.bool_]:
    """For each operand, whether it is a classical bit."""
    return np.take(_IS_BIT, codes, axis=0)


def last_operands(codes: Integers, operands: Integers) -> tuple[int, int]:
    """The highest wire, or 0, and the highest bit, or -1."""
    if codes.max(initial=0) < _STORE:
        return int(operands.max(initial=0)), -1
    last_wire, last_bit = 0, -1
    for _, part, columns in _parts(codes, operands):
        is_bit = _IS_BIT.T.take(part, axis=1)
        last_wire = max(last_wire, int((columns * ~is_bit).max()))
        last_bit = max(last_bit, int(columns[is_bit].max(initial=-1)))
    return last_wire, last_bit


def longest_path(codes: bytes, operands: bytes, width: int, bits: int, counted: Container[str]) -> int:
    run = _reach if len(codes) <= _FEW_GATES else _compiled_reach.for_steps(len(codes))
    weights = bytes([name in counted for name in GATES])
    reached, known, floors = (array("i", [0]) * (size + 1) for size in (width, bits, codes.count(_WHEN)))
    run(codes, memoryview(operands).cast("i"), weights, reached, known, floors)
    return max(reached)


def _reach(
    codes: bytes,
    operands: Sequence[int],
    weights: bytes,
    reached: MutableSequence[int],
    known: MutableSequence[int],
    floors: MutableSequence[int],
) -> None:
    """The weight of the heaviest path that ends on each wire, on each bit, and on the conditions that are open."""
    nesting = 0
    for gate in range(len(codes)):
        code, floor = codes[gate], floors[nesting]
        a, b, c = operands[3 * gate], operands[3 * gate + 1], operands[3 * gate + 2]
        if code < _STORE:
            reached[a] = reached[b] = reached[c] = weights[code] + max(floor, reached[a], reached[b], reached[c])
            reached[-1] = 0  # where the padding points
        elif code == _WHEN:
            nesting += 1
            floors[nesting] = max(floor, known[a])
        elif code == _DONE:
            nesting -= 1
        elif code == _STORE:
            known[b] = max(floor, reached[a], known[b] if nesting else 0)
        elif code != _ZERO:
            known[a] = max(floor, known[a]) if nesting or code == _BIT_X else 0


_compiled_reach = kernel(_reach)
