"""From a classical Circuit to instructions, on the circuit's own wires.

Each H is put off. While it waits, its wire is *turned*: a control acts there as a target, and a target as a control.
The circuit is classical if no gate then has two targets, only turned wires are measured, and no H is left.
"""

import numpy as np

from thsynth import Circuit, Gate, InputError
from thsynth.plugins._kickmix.instructions import (
    CCX,
    CSWAP,
    CX,
    HMR,
    IF,
    INVERT,
    NEG,
    POP,
    PUSH,
    STORE0,
    STORE1,
    SWAP,
    Flags,
    Instructions,
    Kinds,
    Numbers,
    R,
    X,
    Z,
)
from thsynth.toolkit.kernels import kernel

_H, _K, _MEASURE, _IF_X, _IF_Z, _IF_CZ, _STORE, _BIT_X, _WHEN, _DONE, _ZERO = map(
    Gate.NAMES.index, ["h", "k", "measure", "if_x", "if_z", "if_cz", "store", "bit_x", "when", "done", "zero"]
)


class NotClassicalError(InputError):
    """Its message is the reason."""


def why_not_classical(circuit: Circuit) -> str | None:
    try:
        if circuit.counts().keys() & {"h", "k", "measure"}:
            instructions_of(circuit)
    except NotClassicalError as reason:
        return str(reason)
    return None


def instructions_of(circuit: Circuit) -> Instructions:
    """Outcomes that the circuit does not store go to bits after its own."""
    codes, operands, counts = circuit.codes, circuit.operands, circuit.counts()
    room = len(codes) + counts.get("store", 0) + circuit.measurements
    kinds, rows, turned = np.empty(room, np.uint8), np.empty((room, 4), np.int32), np.zeros(circuit.width, bool)
    targets = np.full(circuit.measurements, -1, np.int32)
    if "store" in counts:
        _find_targets.for_steps(4 * len(codes))(codes, operands, circuit.width, targets)
    length, fault = _fuse.for_steps(4 * len(codes))(codes, operands, targets, circuit.bits, turned, kinds, rows)
    if fault >= 0:
        name = Gate.NAMES[codes[fault]]
        cause = {"measure": "measures a wire that has no H before it", "done": "closes a condition on a lone H"}
        raise NotClassicalError(
            f"it is not classical: gate {fault:,}, {name}, {cause.get(name, 'acts on a superposition')}"
        )
    if turned.any():
        raise NotClassicalError(f"it is not classical: an H on wire {turned.argmax()} is never undone")
    return Instructions(kinds[:length], rows[:length])


@kernel
def _find_targets(codes: Kinds, operands: Numbers, width: int, targets: Numbers) -> None:
    """For each measurement, the bit that its HMR can write: one that is stored at once, if only that is read later."""
    last_read = np.full(width, -1, np.int64)
    ends = [len(codes)]  # of the conditions around the gate
    measurement = len(targets)
    for index in range(len(codes) - 1, -1, -1):
        code, wire = codes[index], operands[index, 0]
        if code == _DONE:
            ends.append(index)
        elif code == _WHEN:
            ends.pop()
        elif _IF_X <= code <= _STORE:
            last_read[wire] = max(last_read[wire], index)
        elif code == _MEASURE:
            measurement -= 1
            end, bit, is_reset = index + 1, -1, False
            while end < len(codes) and _IF_X <= codes[end] <= _STORE and operands[end, 0] == wire:
                bit = operands[end, 1] if codes[end] == _STORE else bit
                is_reset |= codes[end] == _IF_X and operands[end, 1] == wire
                end += 1
            targets[measurement] = bit if is_reset and last_read[wire] < end else -1
            if last_read[wire] < ends[-1]:  # Otherwise that gate reads an earlier outcome, if this one is skipped.
                last_read[wire] = -1


@kernel
def _fuse(
    codes: Kinds, operands: Numbers, targets: Numbers, bits: int, turned: Flags, kinds: Kinds, rows: Numbers
) -> tuple[int, int]:
    """Write the instructions. Gives how many there are, and the gate that is not classical or -1.

    An HMR leaves 0 where a measurement leaves its outcome, so the wire is *owed* an X on that outcome. As a rule the
    circuit's own reset cancels it.
    """
    width = len(turned)
    own_bit, outcome_bit = np.full(width, -1, np.int32), np.full(width, -1, np.int32)
    is_owed, is_odd = np.zeros(width, np.bool_), np.zeros(width, np.bool_)
    owed, turns, marks = np.empty(len(targets), np.int32), np.empty(2 * len(codes), np.int32), [0]
    qubits = np.empty(3, np.int32)
    length = measurements = debts = turn_count = 0
    for index in range(len(codes)):
        code, a, b = int(codes[index]), int(operands[index, 0]), int(operands[index, 1])
        if code in (_WHEN, _DONE):
            length, debts = _pay(owed[:debts], is_owed, outcome_bit, kinds, rows, length), 0
            if code == _WHEN:
                marks.append(turn_count)
                length = _append(kinds, rows, length, PUSH, -1, -1, -1, a)
            elif _cancel(turns[marks[-1] : turn_count], is_odd):
                turn_count, length = marks.pop(), _close(kinds, rows, length)
            else:
                return length, index
        elif code == _STORE:
            if outcome_bit[a] != b:
                length = _append(kinds, rows, length, STORE0, b, -1, -1, -1)
                length = _append(kinds, rows, length, INVERT, b, -1, -1, outcome_bit[a])
        elif _STORE < code < _WHEN:
            length = _append(kinds, rows, length, INVERT if code == _BIT_X else STORE0, a, -1, -1, -1)
        elif code in (_IF_X, _IF_Z) and a == b and is_owed[a]:
            if code == _IF_X:
                is_owed[a] = False
            else:
                length = _append(kinds, rows, length, NEG, -1, -1, -1, outcome_bit[a])
        else:
            start = 1 if _IF_X <= code <= _IF_CZ else 0
            stop = 1 if b < 0 else 2 if operands[index, 2] < 0 else 3
            for place in range(start, stop):
                if is_owed[operands[index, place]]:
                    length = _pay(operands[index, place : place + 1].copy(), is_owed, outcome_bit, kinds, rows, length)
            if _H <= code <= _MEASURE:
                if code == _MEASURE and not turned[a]:
                    return length, index
                for place in range(stop):
                    turned[operands[index, place]] ^= True
                    turns[turn_count] = operands[index, place]
                    turn_count += len(marks) > 1
            if code == _MEASURE:
                if targets[measurements] < 0 and own_bit[a] < 0:
                    own_bit[a], bits = bits, bits + 1
                outcome_bit[a] = own_bit[a] if targets[measurements] < 0 else targets[measurements]
                length = _append(kinds, rows, length, HMR, a, outcome_bit[a], -1, -1)
                is_owed[a], owed[debts] = True, a
                debts, measurements = debts + 1, measurements + 1
            elif code == _ZERO and not turned[a]:
                length = _append(kinds, rows, length, R, a, -1, -1, -1)
            elif code not in (_H, _K, _ZERO):
                qubits[0] = qubits[1] = qubits[2] = -1
                controls = flips = 0
                for place in range(start, stop):
                    wire = operands[index, place]
                    if turned[wire] != (place == stop - 1 and code not in (_IF_Z, _IF_CZ)):
                        qubits[stop - start - 1], flips = wire, flips + 1
                    else:
                        qubits[controls], controls = wire, controls + 1
                if flips > 1:
                    return length, index
                kind, condition = Z * (stop - start) + flips, outcome_bit[a] if start else -1
                length = _append(kinds, rows, length, kind, qubits[0], qubits[1], qubits[2], condition)
    return _pay(owed[:debts], is_owed, outcome_bit, kinds, rows, length), -1


@kernel
def _pay(wires: Numbers, is_owed: Flags, outcome_bit: Numbers, kinds: Kinds, rows: Numbers, length: int) -> int:
    for wire in wires:
        if is_owed[wire]:
            is_owed[wire] = False
            length = _append(kinds, rows, length, X, wire, -1, -1, outcome_bit[wire])
    return length


@kernel
def _cancel(wires: Numbers, is_odd: Flags) -> bool:
    """Whether each wire occurs an even number of times."""
    odd = 0
    for wire in wires:
        is_odd[wire] ^= True
        odd += 1 if is_odd[wire] else -1
    return odd == 0


@kernel
def _close(kinds: Kinds, rows: Numbers, length: int) -> int:
    """End a block. An empty one goes, and one of a single instruction becomes its condition."""
    last = length - 1
    if kinds[last] == PUSH:
        return last
    if kinds[last - 1] == PUSH and rows[last, IF] < 0:
        kinds[last - 1] = kinds[last]
        for place in range(IF):
            rows[last - 1, place] = rows[last, place]
        return last
    return _append(kinds, rows, length, POP, -1, -1, -1, -1)


@kernel
def _append(kinds: Kinds, rows: Numbers, length: int, kind: int, a: int, b: int, c: int, condition: int) -> int:
    """Append an instruction, or join it with those before it into a SWAP, CSWAP, NEG or BIT_STORE1."""
    last = length - 1
    if kind == CX and length >= 2 and kinds[last - 1] == CX and rows[last - 1, 0] == a and rows[last - 1, 1] == b:
        if rows[last - 1, IF] == rows[last, IF] == condition:
            if kinds[last] == CX and rows[last, 0] == b and rows[last, 1] == a:
                length, kind = length - 2, SWAP
            elif kinds[last] == CCX and rows[last, 2] == a and (rows[last, 0] == b or rows[last, 1] == b):
                length, kind, a, c = length - 2, CSWAP, rows[last, 0] + rows[last, 1] - b, a
    elif kind == Z and length >= 3 and kinds[last] == kinds[last - 2] == X and kinds[last - 1] == Z:
        if rows[last, 0] == rows[last - 1, 0] == rows[last - 2, 0] == a and (
            rows[last, IF] == rows[last - 1, IF] == rows[last - 2, IF] == condition
        ):
            length, kind, a = length - 3, NEG, -1
    elif kind == INVERT and length and kinds[last] == STORE0 and rows[last, 0] == a and rows[last, IF] == condition < 0:
        length, kind = last, STORE1
    kinds[length] = kind
    rows[length, 0], rows[length, 1], rows[length, 2], rows[length, IF] = a, b, c, condition
    return length + 1
