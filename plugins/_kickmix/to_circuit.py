"""From instructions to a Circuit, which is basic where the program allows.

An outcome needs no bit while it only steers X, Z, CX and CZ gates, and its qubit is not measured again. A first pass
finds the outcomes and bits that are needed, and a second spells the gates.
"""

import numpy as np
from numpy.typing import NDArray

from thsynth import Circuit, Gate, InputError, Reading, Signature, limits
from thsynth.plugins._kickmix.instructions import (
    CCX,
    CCZ,
    CSWAP,
    CX,
    CZ,
    HAS_BIT,
    HMR,
    IF,
    INVERT,
    KINDS,
    NEG,
    POP,
    PUSH,
    REMARK,
    STORE0,
    STORE1,
    SWAP,
    Flags,
    Instructions,
    Kinds,
    Numbers,
    R,
    Register,
    X,
    Z,
)
from thsynth.plugins.readers._circuits.cursor import count
from thsynth.toolkit.kernels import kernel

_STORING_HMR = HMR + 1
_WHEN, _DONE = Gate.NAMES.index("when"), Gate.NAMES.index("done")
_UNUSED, _USED, _RESET_FIRST = 0, 1, 2

# a, b and c are the operands, 0 is wire 0, and m is the wire whose outcome is the condition.
_SLOTS = "abc0m-"
_PLAIN = {
    NEG: "x 0; h 0; x 0; h 0; x 0; h 0; x 0; h 0",
    X: "x a",
    Z: "h a; x a; h a",
    R: "zero a",
    CX: "cx a b",
    CZ: "h b; cx a b; h b",
    SWAP: "cx a b; cx b a; cx a b",
    CCX: "ccx a b c",
    CCZ: "h c; ccx a b c; h c",
    CSWAP: "cx c b; ccx a b c; cx c b",
    HMR: "h a; measure a; if_x a a",
    _STORING_HMR: "h a; measure a; store a b; if_x a a",
    STORE0: "bit_reset a",
    STORE1: "bit_reset a; bit_x a",
    INVERT: "bit_x a",
}
_CORRECTIONS = {
    NEG: "if_x m m; if_z m m; if_x m m; if_z m m",
    X: "if_x m a",
    Z: "if_z m a",
    CX: "if_cx m a b",
    CZ: "if_cz m a b",
    SWAP: "if_cx m a b; if_cx m b a; if_cx m a b",
}


def _spellings() -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """For each kind, and then for each as a correction: how many gates, and for each of those a code and slots."""
    lengths, table = np.zeros(2 * KINDS, np.uint8), np.zeros((2 * KINDS, 8, 4), np.uint8)
    for kind, text in (*_PLAIN.items(), *((KINDS + kind, text) for kind, text in _CORRECTIONS.items())):
        for name, *slots in map(str.split, text.split(";")):
            table[kind, lengths[kind]] = Gate.NAMES.index(name), *map(_SLOTS.index, [*slots, "-", "-"][:3])
            lengths[kind] += 1
    return lengths, table


_LENGTHS, _SPELLINGS = _spellings()


def reading_of(program: Instructions, registers: list[Register], remarks: int) -> Reading:
    members = {member for register in registers for member in register.members}
    data, inputs = sorted(each for each in members if each >= 0), [~each for each in members if each < 0]
    if not data:
        raise InputError(
            "no qubit is in a register, so the circuit has no data. Declare each data qubit, as in "
            "'APPEND_TO_REGISTER q0 r0'; the other qubits are clean ancillas"
        )
    kinds, rows = program
    size = 1 + max(int(rows.max(initial=0)), data[-1], *inputs)  # enough for the qubits, and for the bits
    uses, stored, needed = np.zeros(size, np.uint8), np.zeros(len(kinds), bool), np.zeros(size, bool)
    needed[inputs] = True
    most_gates = _find_needs.for_steps(4 * len(kinds))(kinds, rows, needed.copy(), uses, stored, needed)

    constants = [wire for wire, use in enumerate(uses[data].tolist()) if use == _RESET_FIRST]
    uses[data] = _UNUSED
    order = np.concatenate((data, np.flatnonzero(uses)))
    wires = np.full(size, -1, np.int32)
    wires[order] = np.arange(len(order))
    is_clean = np.arange(len(order)) >= len(data)
    is_clean[constants] = True

    room = min(most_gates, limits.MAX_GATES)
    codes, operands = np.empty(room, np.uint8), np.empty((room, 3), np.int32)
    length = _spell.for_steps(4 * len(kinds))(kinds, rows, wires, is_clean, stored, needed, codes, operands)
    limits.check_length(length, "gates")
    signature = _signature(registers, wires, data, constants, inputs)
    ancillas = len(order) - len(data)
    circuit = Circuit.from_arrays(len(data), codes[:length], operands[:length], ancillas, signature)
    notes = {
        f"took {count(ancillas, 'qubit')} in no register as clean ancillas, which start and end at 0": ancillas,
        f"took {count(len(constants), 'data qubit')} whose first instruction is R as starting at 0": constants,
        f"dropped {count(remarks, 'INFO_TAG or DEBUG_PRINT line')}": remarks,
    }
    return Reading(circuit, notes=[note for note, applies in notes.items() if applies])


def _signature(
    registers: list[Register], wires: Numbers, data: list[int], constants: list[int], inputs: list[int]
) -> Signature:
    """A register without a name goes by its number. One that overlaps an earlier one is only in the layout."""
    layout = [(name, [int(wires[each]) if each >= 0 else each for each in members]) for name, members in registers]
    given, named, seen = {name for name, _ in layout}, {}, set[int]()
    for number, (name, members) in enumerate(layout):
        own = [each for each in members if each >= 0]
        if own and len(set(own)) == len(own) and seen.isdisjoint(own) and (name or f"r{number}" not in given):
            named[name or f"r{number}"] = own
            seen.update(own)
    numbers = data if data[-1] >= len(data) else ()
    return Signature(named, dict.fromkeys(constants, 0), bits=inputs, layout=layout, numbers=numbers)


@kernel
def _find_needs(kinds: Kinds, rows: Numbers, is_input: Flags, uses: Kinds, stored: Flags, needed: Flags) -> int:
    """Mark how each qubit is first used, the HMRs whose bit is read as a bit, and those bits. Gives a bound on gates.

    A block, from PUSH to POP, goes by the index of its PUSH. An HMR with a condition is a block by itself.
    """
    top = len(kinds)
    writer = np.full(len(needed), -1, np.int32)  # the HMR whose outcome each bit holds, if that is not yet stored
    latest = np.full(len(uses), -1, np.int32)  # the last HMR of each qubit
    shadowed = np.empty(top, np.int32)  # the bit's writer, should this HMR be skipped
    block_of = np.empty(top, np.int32)  # the block around each HMR and PUSH
    tested = np.empty(top, np.int32)  # the writer of each PUSH's bit
    is_over = np.zeros(top + 1, np.bool_)
    block, gates = top, 0
    for index in range(top):
        kind, condition, first = int(kinds[index]), rows[index, IF], rows[index, 0]
        gates += int(_LENGTHS[kind]) + (2 if condition >= 0 else 0) + (kind == HMR)
        if kind == POP and block != top:
            is_over[block] = True
            block = block_of[block]
        if kind in (POP, REMARK):
            continue
        is_sure, is_correction = block == top and condition < 0, _LENGTHS[KINDS + kind] > 0
        for place in range(kind >> 4 & 3):
            if uses[rows[index, place]] == _UNUSED:
                uses[rows[index, place]] = _RESET_FIRST if kind == R and is_sure else _USED
        if block != top and (condition >= 0 or not is_correction):
            needed[rows[block, IF]] = True
            if tested[block] >= 0:
                stored[tested[block]] = True
        origin = writer[condition] if condition >= 0 else -1
        if condition >= 0 and (origin < 0 or is_over[block_of[origin]]):
            needed[condition] = True
            _store_all(origin, shadowed, stored)
            origin = writer[condition] = -1
        elif origin >= 0 and (latest[rows[origin, 0]] != origin or not (is_correction or kind == PUSH)):
            needed[condition] = stored[origin] = True
        if kind == PUSH:
            tested[index], block_of[index], block = origin, block, index
        elif kind == HMR:
            bit = rows[index, 1]
            shadowed[index], block_of[index] = -1 if is_sure else writer[bit], block if condition < 0 else index
            is_over[index], stored[index] = True, is_input[bit]
            writer[bit] = latest[first] = index
        elif kind & HAS_BIT:
            if kind == INVERT or not is_sure:
                _store_all(writer[first], shadowed, stored)
            writer[first] = -1
    return gates


@kernel
def _store_all(origin: int, shadowed: Numbers, stored: Flags) -> None:
    while origin >= 0:
        stored[origin] = True
        origin = shadowed[origin]


@kernel
def _spell(
    kinds: Kinds,
    rows: Numbers,
    wires: Numbers,
    is_clean: Flags,
    stored: Flags,
    needed: Flags,
    codes: Kinds,
    operands: Numbers,
) -> int:
    """Write the gates that fit, and give how many there are."""
    top = len(kinds)
    holder = np.full(len(needed), -1, np.int32)  # the wire whose outcome stands for each bit
    clean_in = np.where(is_clean, top, -1)  # the block in which each wire is plainly 0
    block_of = np.empty(top, np.int32)
    is_open = np.zeros(top + 2, np.bool_)
    is_open[top] = True
    slots = np.array([0, 0, 0, 0, 0, -1], np.int32)
    block, block_outcome, length = top, -1, 0
    for index in range(top):
        kind, condition = int(kinds[index]), rows[index, IF]
        outcome = holder[condition] if condition >= 0 else block_outcome
        is_guarded = condition >= 0 and outcome < 0
        qubits = kind >> 4 & 3
        for place in range(3):
            slots[place] = wires[rows[index, place]] if place < qubits else rows[index, place]
        if kind == PUSH:
            block_of[index], block, block_outcome, is_open[index] = block, index, outcome, True
            length = _bracket(codes, operands, length, _WHEN, condition) if is_guarded else length
            continue
        if kind == POP and block != top:
            length = _bracket(codes, operands, length, _DONE, rows[block, IF]) if block_outcome < 0 else length
            is_open[block], block_outcome = False, -1
            block = block_of[block]
        elif kind in (R, HMR):
            if is_open[clean_in[slots[0]]]:
                kind = REMARK if kind == R else kind
            elif condition < 0:
                clean_in[slots[0]] = block
        elif qubits and kind & 0x0F:  # It flips its last qubit, or swaps its last two.
            clean_in[slots[qubits - 1]] = clean_in[slots[qubits - (kind & 0x0F)]] = -1
        if kind & HAS_BIT:
            bit = slots[qubits]
            holder[bit] = slots[0] if kind == HMR and not (stored[index] and needed[bit]) else -1
            if kind == HMR and holder[bit] < 0:
                kind = _STORING_HMR
            elif kind != HMR and not needed[bit]:
                continue
        if not _LENGTHS[kind]:
            continue
        if is_guarded:
            length = _bracket(codes, operands, length, _WHEN, condition)
        elif outcome >= 0:
            kind, slots[4] = KINDS + kind, outcome
        for gate in range(_LENGTHS[kind]):
            if length < len(codes):
                codes[length] = _SPELLINGS[kind, gate, 0]
                for place in range(3):
                    operands[length, place] = slots[_SPELLINGS[kind, gate, 1 + place]]
            length += 1
        if is_guarded:
            length = _bracket(codes, operands, length, _DONE, condition)
    while block != top:  # The format lets blocks stay open.
        length = _bracket(codes, operands, length, _DONE, rows[block, IF]) if block_outcome < 0 else length
        block, block_outcome = block_of[block], -1
    return length


@kernel
def _bracket(codes: Kinds, operands: Numbers, length: int, code: int, bit: int) -> int:
    if length < len(codes):
        codes[length], operands[length, 0], operands[length, 1], operands[length, 2] = code, bit, -1, -1
    return length + 1
