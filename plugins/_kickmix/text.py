"""From the text of a .kmx file to instructions and registers."""

import re

import numpy as np

from thsynth import InputError, Reading, Source, limits
from thsynth.plugins._kickmix.instructions import (
    ESCAPES,
    HAS_BIT,
    IF,
    NAMES,
    NOT_REAL,
    POP,
    PUSH,
    REMARK,
    Z_POW,
    Instructions,
    Kinds,
    Numbers,
    Register,
    Z,
    operands_of,
)
from thsynth.plugins._kickmix.to_circuit import reading_of
from thsynth.plugins.readers import _scanning as scanning
from thsynth.plugins.readers._lines import at_line, quoted
from thsynth.plugins.readers._scanning import NEWLINE, ZERO, keyword, next_line, number, skip_blanks
from thsynth.toolkit.kernels import kernel

# Kinds that only the text has. The rows of the first two are (register, member) and (register, where its name is).
_APPEND, _REGISTER, _TAG, _PRINT = 0x08, 0x09, 0x0A, 0x0B
_NAMES = {**NAMES, _APPEND: "APPEND_TO_REGISTER", _REGISTER: "REGISTER", _TAG: "INFO_TAG", _PRINT: "DEBUG_PRINT"}
_TRIE, _KINDS = scanning.trie(list(_NAMES.values())), bytes(_NAMES)
_EXAMPLES = {_APPEND: "q0 r0", _REGISTER: 'r0 "name"', _TAG: '"text"', _PRINT: "q0", PUSH: "if b0", Z_POW: "q0 1.0"}
_HASH, _QUOTE, _BACKSLASH, _POINT, _PLUS, _MINUS, _Q, _B, _R, _I, _F = b'#"\\.+-qbrif'
_ESCAPED = tuple(ord(escape[1]) for escape in ESCAPES.values())
_CHARACTERS = {escape: character for character, escape in ESCAPES.items()}
_MOST_QUBITS, _MOST_BITS = limits.MAX_WIRES, limits.MAX_GATES


def parse(source: Source) -> Reading:
    data = scanning.scannable(source)
    if (room := data.count(b"\n")) > limits.MAX_GATES:
        room = sum(scanning.count_filled(data, *chunk, _HASH) for chunk in scanning.chunks(data, source))
        limits.check_length(room, "gates")
    kinds, rows = np.empty(room, np.uint8), np.empty((room, 4), np.int32)
    scan, count = _scan.for_steps(len(data) // 2), 0
    for start, stop in scanning.chunks(data, source):
        count, fault = scan(data, start, stop, _TRIE, _KINDS, kinds, rows, count)
        if fault >= 0:
            line, text = scanning.line_around(data, fault)
            with at_line(line):
                raise _explained(text)
    kinds, rows = kinds[:count], rows[:count]
    remarks = np.count_nonzero(kinds == REMARK)
    declarations = np.flatnonzero((kinds == _APPEND) | (kinds == _REGISTER))
    registers = _registers(data, kinds[declarations], rows[declarations])
    kinds[declarations], rows[declarations] = REMARK, -1
    return reading_of(Instructions(kinds, rows), registers, int(remarks))


def _registers(data: bytes, kinds: Kinds, rows: Numbers) -> list[Register]:
    members: list[list[int]] = [[] for _ in range(rows[:, 0].max(initial=-1) + 1)]
    places = {}
    for kind, (register, value) in zip(kinds.tolist(), rows[:, :2].tolist(), strict=True):
        if kind == _APPEND:
            members[register].append(value)
        else:
            places[register] = value
    names: dict[int, str] = {}
    taken: dict[str, int] = {}
    for register, place in places.items():
        text = data[place + 1 : data.index(b'"', place + 1)].decode() if data[place] == _QUOTE else ""
        names[register] = name = re.sub(r"\\.", lambda escape: _CHARACTERS[escape[0]], text)
        if name and taken.setdefault(name, register) != register:
            with at_line(scanning.line_around(data, place)[0]):
                raise InputError(f"r{register} has the name {quoted(name)}, which r{taken[name]} has too")
    return [Register(names.get(register, ""), each) for register, each in enumerate(members)]


def _explained(line: str) -> InputError:
    """Why the scan stopped at this line."""
    name, *words = line.partition("#")[0].partition('"')[0].split() or [""]
    kind = next((kind for kind, known in _NAMES.items() if known == name), None)
    if kind is None:
        advice = (
            "Names are in upper case" if name.upper() in _NAMES.values() else f"They are {', '.join(NAMES.values())}"
        )
        return InputError(f"{quoted(line)} is not an instruction of kickmix. {advice}")
    targets = [(word[0], int(word[1:])) for word in words if re.fullmatch("[qbr][0-9]{1,1000}", word)]
    for letter, value in targets:
        if letter == "b":
            limits.check_length(value + 1, "classical bits")
        else:
            limits.check_wires(value + 1)
    qubits = [value for letter, value in targets if letter == "q"]
    if len(set(qubits)) < len(qubits):
        return InputError(f"{quoted(line)} has one qubit twice")
    if kind == Z_POW and any(re.fullmatch(r"[-+]?[0-9]+\.0*[1-9][0-9]*", word) for word in words):
        return InputError(f"{quoted(line)}: {NOT_REAL}")
    example = _EXAMPLES.get(kind) or " ".join(f"{letter}{place}" for place, letter in enumerate(operands_of(kind)))
    advice = f'. In quotes, write {", ".join(ESCAPES.values())} for \\, ", # and line ends' if '"' in line else ""
    if kind not in (PUSH, POP, _APPEND, _REGISTER, _TAG):
        advice = ", and then perhaps one condition, such as 'if b0'"
    return InputError(f"cannot read {quoted(line)}: expected a line like {quoted(f'{name} {example}')}{advice}")


@kernel
def _scan(
    data: bytes, start: int, stop: int, names: bytes, kind_of: bytes, kinds: Kinds, rows: Numbers, count: int
) -> tuple[int, int]:
    """Append the lines from `start` to `stop`. Gives the new count, and the start of a faulty line or -1."""
    while start < stop:
        at = skip_blanks(data, start)
        if data[at] != NEWLINE and data[at] != _HASH:
            index, at = keyword(data, at, names)
            if index < 0:
                return count, start
            kind = int(kind_of[index])
            a = b = c = condition = -1
            is_sound, parity = True, 1
            if _APPEND <= kind <= _PRINT:
                a, b, at, is_sound = _metadata(data, at, kind)
            elif kind >= Z:
                qubits = kind >> 4 & 3
                a, at = _target(data, at, _Q if qubits else _B)
                is_sound = a >= 0
                if qubits > 1:
                    b, at = _target(data, at, _Q)
                    is_sound &= b >= 0 and b != a
                elif qubits and kind & HAS_BIT:
                    b, at = _target(data, at, _B)
                    is_sound &= b >= 0
                if qubits > 2:
                    c, at = _target(data, at, _Q)
                    is_sound &= c >= 0 and c != a and c != b
            if kind == Z_POW:
                parity, at = _whole_exponent(data, at)
                is_sound &= parity >= 0
            word = skip_blanks(data, at)
            if word > at and data[word] == _I and data[word + 1] == _F:
                condition, word = _target(data, word + 2, _B)
                is_sound &= condition >= 0 and kind != POP and not _APPEND <= kind <= _TAG
            at = skip_blanks(data, word)
            if not is_sound or (data[at] != NEWLINE and data[at] != _HASH) or (kind == PUSH and condition < 0):
                return count, start
            if kind in (_TAG, _PRINT):
                kind, condition = REMARK, -1
            if parity:  # An even power of Z is no gate.
                kinds[count] = Z if kind == Z_POW else kind
                rows[count, 0], rows[count, 1], rows[count, 2], rows[count, IF] = a, b, c, condition
                count += 1
        start = next_line(data, at)
    return count, -1


@kernel
def _target(data: bytes, start: int, letter: int) -> tuple[int, int]:
    """Read blanks, the letter and a number within the limit. If they are not there, gives -1 and `start`."""
    at = skip_blanks(data, start)
    if at > start and data[at] == letter:
        value, at = number(data, at + 1)
        if 0 <= value < (_MOST_BITS if letter == _B else _MOST_QUBITS):
            return value, at
    return -1, start


@kernel
def _metadata(data: bytes, at: int, kind: int) -> tuple[int, int, int, bool]:
    """The first two columns of the row, the position after the operands, and whether they are sound."""
    if kind == _TAG:
        end = _skip_quoted(data, at)
        return -1, -1, end, end > at
    if kind == _REGISTER:
        register, at = _target(data, at, _R)
        return register, skip_blanks(data, at), _skip_quoted(data, at), register >= 0
    qubit, at = _target(data, at, _Q)
    bit, at = _target(data, at, _B)
    register, at = _target(data, at, _R)
    if kind == _PRINT:
        return -1, -1, at, True
    return register, qubit if bit < 0 else ~bit, at, register >= 0 and (qubit < 0) != (bit < 0)


@kernel
def _skip_quoted(data: bytes, start: int) -> int:
    """The position after blanks and quoted text, or `start` if they are not there."""
    at = skip_blanks(data, start)
    if data[at] != _QUOTE:
        return start
    at += 1
    while data[at] != _QUOTE:
        if data[at] == NEWLINE or data[at] == _HASH or (data[at] == _BACKSLASH and data[at + 1] not in _ESCAPED):
            return start
        at += 1
    return at + 1


@kernel
def _whole_exponent(data: bytes, start: int) -> tuple[int, int]:
    """Read blanks and a decimal. Gives its parity, or -1 if it is no whole number."""
    at = skip_blanks(data, start)
    whole, end = number(data, at + 1 if data[at] == _PLUS or data[at] == _MINUS else at)
    if whole < 0 or at == start:
        return -1, start
    parity = (data[end - 1] - ZERO) % 2
    if data[end] != _POINT:
        return parity, end
    fraction, end = number(data, end + 1)
    return -1 if fraction else parity, end
