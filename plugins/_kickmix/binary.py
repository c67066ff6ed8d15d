"""From a .kmb file to instructions and registers, with the checks that the format asks of a parser."""

import struct

import numpy as np

from thsynth import InputError, Reading, Source, limits
from thsynth.plugins._kickmix.instructions import (
    HAS_BIT,
    IF,
    KINDS,
    NAMES,
    NOT_REAL,
    POP,
    PUSH,
    REMARK,
    Z_POW,
    Flags,
    Instructions,
    Kinds,
    Numbers,
    Register,
    Z,
)
from thsynth.plugins._kickmix.to_circuit import reading_of

_HEADER, _PACKET, _SIZES = struct.Struct("<16x4I9Q"), struct.Struct("<2Q"), struct.Struct("<2I")
_VERSION = 2
_REGISTER, _TYPES, _QUBITS, _BITS, _CONDITIONS, _ANGLES, _TAGS = 0, 1, 2, 8, 9, 10, 11  # Six packets hold qubits.
_IS_QUBIT = 2**31
_HALF_TURN = 2**31  # in the highest 32 bits of an angle
_HAS_CONDITION = 0x80
_PRINTS = (0x07, 0x17, 0x47)
_CONDITIONAL = [kind for kind in (*NAMES, *_PRINTS) if kind != PUSH]
_IS_KNOWN = np.isin(np.arange(256), [REMARK, *_CONDITIONAL, *(kind | _HAS_CONDITION for kind in _CONDITIONAL)])


class _Packets:
    def __init__(self, data: bytes) -> None:
        self._data, self._position = memoryview(data), 0

    def take(self, size: int) -> memoryview:
        start, self._position = self._position, self._position + size
        _require(self._position <= len(self._data), "it is cut short")
        return self._data[start : self._position]

    def payload(self, kind: int, size: int | None = None) -> memoryview:
        where = f"the packet at byte {self._position:,}"
        found, length = _PACKET.unpack(self.take(_PACKET.size))
        _require(found == kind, f"{where} has type {found}, where type {kind} is due")
        _require(size in (None, length), f"{where} has {length:,} bytes, which is not what the header says")
        return self.take(length)

    def numbers(self, kind: int, having: Flags, stated: int) -> Numbers:
        """An operand for each instruction that has one."""
        _require(np.count_nonzero(having) == stated, "the header counts other instructions than there are")
        values = np.frombuffer(self.payload(kind, 4 * stated), "<i4")
        _require(values.min(initial=0) >= 0, "a qubit or bit has a number past those of the header")
        return values

    def finish(self) -> None:
        _require(self._position == len(self._data), "there are bytes after the last packet")


def parse(source: Source) -> Reading:
    packets = _Packets(source.data)
    version, qubits, bits, register_count, length, *counts = _HEADER.unpack(packets.take(_HEADER.size))
    *with_qubits, with_bit, with_condition, angles, tags, tag_bytes = counts
    if version != _VERSION:
        raise InputError(f"this .kmb file has version {version}, and this release reads version {_VERSION}")
    limits.check_wires(max(qubits, register_count))
    limits.check_length(bits, "classical bits")
    limits.check_length(length, "gates")
    registers = [_register(packets.payload(_REGISTER)) for _ in range(register_count)]
    _check_names(registers)
    types = np.frombuffer(packets.payload(_TYPES, length), np.uint8)
    for index in np.flatnonzero(~_IS_KNOWN[types])[:1]:
        raise InputError(f"instruction {index + 1:,} has the unknown type {types[index]:#04x}")
    rows, arities, packet = np.full((length, 4), -1, np.int32), types >> 4 & 3, _QUBITS
    for arity, stated in zip((3, 2, 1), with_qubits, strict=True):
        having = arities == arity
        columns = [packets.numbers(packet + column, having, stated) for column in range(arity)]
        for column, values in enumerate(columns):
            rows[:, column][having] = values
            for repeat in np.flatnonzero(values == columns[column - 1])[: arity > 1]:
                raise InputError(f"instruction {np.flatnonzero(having)[repeat] + 1:,} has one qubit twice")
        packet += arity
        source.poll()
    members = [member for register in registers for member in register.members]
    _require(max([rows.max(initial=-1), *members]) + 1 == qubits, "the header miscounts the qubits")
    having = types & HAS_BIT != 0
    rows[having, arities[having]] = written = packets.numbers(_BITS, having, with_bit)
    having = types & _HAS_CONDITION != 0
    rows[:, IF][having] = tested = packets.numbers(_CONDITIONS, having, with_condition)
    last_bit = max(written.max(initial=-1), tested.max(initial=-1), ~min(members, default=0))
    _require(last_bit + 1 == bits, "the header miscounts the bits")
    kinds = np.where(types == POP | _HAS_CONDITION, np.uint8(PUSH), types % KINDS)
    idle = _settle_powers(kinds, packets.payload(_ANGLES, 16 * angles))
    _check_tags(kinds, packets.payload(_TAGS, 8 + 8 * tags + tag_bytes), tags, tag_bytes)
    packets.finish()
    remarks = np.flatnonzero(np.isin(kinds, (REMARK, *_PRINTS)))
    for dropped in (idle, remarks):
        kinds[dropped], rows[dropped] = REMARK, -1
    return reading_of(Instructions(kinds, rows), registers, len(remarks))


def _register(payload: memoryview) -> Register:
    length, size = _SIZES.unpack(payload[: _SIZES.size]) if len(payload) >= _SIZES.size else (0, 0)
    _require(len(payload) == _SIZES.size + length + 4 * size, "a register has another size than it says")
    members = np.frombuffer(payload[_SIZES.size + length :], "<u4").tolist()
    try:
        name = str(payload[_SIZES.size : _SIZES.size + length], "utf-8")
    except UnicodeDecodeError:
        raise InputError("the name of a register is not UTF-8") from None
    return Register(name, [member - _IS_QUBIT if member >= _IS_QUBIT else ~member for member in members])


def _check_names(registers: list[Register]) -> None:
    names = [register.name for register in registers if register.name]
    _require(len(set(names)) == len(names), "two registers have one name")


def _settle_powers(kinds: Kinds, payload: memoryview) -> Numbers:
    """Make each Z_POW a Z, and give those that do nothing. An angle is 128 bits of a whole turn."""
    places, angles = np.flatnonzero(kinds == Z_POW).astype(np.int32), np.frombuffer(payload, "<u4").reshape(-1, 4)
    _require(len(places) == len(angles), "the header miscounts the angles")
    for index in places[angles[:, :3].any(axis=1) | (angles[:, 3] % _HALF_TURN != 0)][:1]:
        raise InputError(f"instruction {index + 1:,}: {NOT_REAL}")
    kinds[places] = Z
    return places.compress(angles[:, 3] == 0)


def _check_tags(kinds: Kinds, payload: memoryview, tags: int, size: int) -> None:
    stated, ends = np.split(np.frombuffer(payload, "<u8", 1 + tags), [1])
    is_sound = (ends[:-1] <= ends[1:]).all() and ends.max(initial=0) == size
    _require(is_sound and stated[0] == tags == np.count_nonzero(kinds == REMARK), "its tags do not fit the header")


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(f"this .kmb file is damaged: {fault}")
