"""Few gates for moves and a Clifford, with the exact sign.

The gates that bring a move onto its wires are not undone. They become the frame in which the later
moves are seen, and the final Clifford pays for them all at once.

Paulis are rows, stored by column: column 2w has a bit for each row with an X on wire w, and column 2w + 1 for a Z.
The gate (u, v) is the CZ of the two Paulis that the columns u and v stand for, so a CX for an X and a Z.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, combinations, islice, product

from thsynth._values.gate import Gate
from thsynth.algebra._controls import controlled_x, controlled_z
from thsynth.algebra._frame import Frame
from thsynth.algebra._pauli import Move, Pauli
from thsynth.algebra._sign import starts_negative
from thsynth.algebra.gf2 import bits_of, echelon, span

# How many wires' rows may be read to choose the wire that is restored next.
_ROWS_PER_CHOICE = 256
# Pairing saves half a gate for each wire with both X and Z. Past this many, a fan is far quicker to follow.
_MOST_PAIRED = 16
# The Paulis of a move, beyond which not all of their products are tried as the next to place.
_MOST_COMBINED = 8
# ZX = -XZ, so a minus sign is cheapest on a wire that needs both.
_NEGATED = {"xz": "zx", "z": "xzx", "x": "zxz", "": "xzxz"}


def gates_for(qubits: int, moves: Sequence[Move], frame: Frame, negative: bool, poll: Callable[[], None]) -> list[Gate]:
    """The moves, then the Clifford of this frame with this sign. Wire `qubits` is a clean ancilla."""
    writer, row = Writer(qubits, frame, (pauli for move in moves for pauli in move.paulis), poll), 2 * qubits
    for move in moves:
        writer.write_move(range(row, row := row + len(move.paulis)))
    writer.write_clifford(negative)
    return writer.output.gates()


class GateList:
    """Gates as they are written. One cancels against its equal, if that is the latest on all its wires."""

    def __init__(self) -> None:
        self._gates: list[Gate | None] = []
        self._on_wire: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, gate: Gate, may_cancel: bool = True) -> None:
        stacks = [self._on_wire[wire] for wire in set(gate.wires)]
        last = stacks[0][-1] if stacks[0] and may_cancel else None
        if last is not None and self._gates[last] == gate and all(stack[-1] == last for stack in stacks):
            self._gates[last] = None
            for stack in stacks:
                stack.pop()
        else:
            for stack in stacks:
                stack.append(len(self._gates))
            self._gates.append(gate)

    def gates(self) -> list[Gate]:
        return [gate for gate in self._gates if gate]


class Writer:
    """The output equals the moves written so far, and then a Clifford, through which all the rows are seen.

    The first rows are those of the frame to be reached, one for each column, and the given Paulis follow.
    """

    hides_signs = True
    """Whether a Toffoli's signs join that Clifford at no cost, where they would otherwise take X gates."""

    def __init__(self, qubits: int, frame: Frame, paulis: Iterable[Pauli], poll: Callable[[], None]) -> None:
        self.output = GateList()
        self._qubits, self._poll = qubits, poll
        self._columns, self._signs = [0] * (2 * qubits), 0
        self._cliffords: list[Gate] = []  # with `_negated` for their sign
        self._negated = False
        for row, pauli in enumerate(chain(*(frame._rows[wire] for wire in range(qubits)), paulis)):
            poll()
            self._signs |= pauli.negative << row
            for kind in (0, 1):
                for wire in bits_of(pauli[kind]):
                    self._columns[2 * wire + kind] |= 1 << row

    def write_move(self, rows: Sequence[int]) -> None:
        """The move of the Paulis in these rows."""
        if not rows:
            self._negated ^= True
            return
        placed = sorted(self._place(rows), key=lambda column: not column & 1)
        *controls, target = wires = [column >> 1 for column in placed]
        # Each row is one equation, with its sign in bit 0. Reduced, each says whether one wire asks for 0.
        equations = echelon(self._row(row, placed) << 1 | ~self._signs >> row & 1 for row in rows)
        zeros = [each.bit_length() - 2 >> 1 for each in equations if not each & 1]
        for column in placed:
            if column & 1 == (column >> 1 == target):
                self._write(Gate.of("h", column >> 1))
        is_hidden = self.hides_signs and len(rows) == 3
        for wire in () if is_hidden else zeros:
            self._write(*controlled_z([wire]) if wire == target else [Gate.flip(wire)])
        for gate in controlled_x(controls, target, [self._qubits]):
            self.output.add(gate, may_cancel=False)
        if is_hidden and zeros:  # The move and the plain Toffoli differ by a Clifford.
            omissions = (*combinations(zeros, 1), *combinations(zeros, 2))
            phases = (controlled_z([wire for wire in wires if wire not in omitted]) for omitted in omissions)
            for gate in chain([Gate.of("h", target)], *phases, [Gate.of("h", target)]):
                self._apply(gate)
            self._negated ^= len(zeros) == 3

    def write_clifford(self, negative: bool) -> None:
        """Add gates until the frame is reached, with this sign."""
        frame_rows = (1 << 2 * self._qubits) - 1
        astray = sorted({index >> 1 for index, column in enumerate(self._columns) if column & frame_rows != 1 << index})
        support = [2 * wire + kind for wire in astray for kind in (0, 1)]

        def effort(wire: int) -> int:
            self._poll()
            rows = (self._row(2 * wire + kind, support) for kind in (0, 1))
            return sum(row.bit_count() + 2 * (not row >> 2 * wire & 3) for row in rows)

        choices = _ROWS_PER_CHOICE // max(1, len(astray))
        astray.sort(key=effort)
        while astray:
            wire = min(astray[:choices], key=effort) if choices > 1 else astray[0]
            astray.remove(wire)
            place, is_z = divmod(self._isolate(self._row(2 * wire + 1, support), wire), 2)
            if not is_z:
                self._write(Gate.of("h", place))
            if place != wire:
                self._write(Gate.flip(wire, place), Gate.flip(place, wire))
            self._isolate(self._row(2 * wire, support), wire)  # The wire is only a control, which keeps its Z.
        self._write_paulis(negative)

    def _write_paulis(self, negative: bool) -> None:
        needs = [("", "z", "x", "xz")[self._signs >> 2 * wire & 3] for wire in range(self._qubits)]

        def spelled() -> list[Gate]:
            return [Gate.of(name, wire) for wire, letters in enumerate(needs) for name in letters.replace("z", "hxh")]

        if starts_negative(self._qubits, self._cliffords + spelled()) ^ self._negated != negative:
            cheapest = next(letters for letters in _NEGATED if letters in needs)
            needs[needs.index(cheapest)] = _NEGATED[cheapest]
        self._write(*spelled())

    def _row(self, row: int, among: Iterable[int]) -> int:
        """The mask of its columns."""
        bit, columns = 1 << row, self._columns
        return sum([1 << index for index in among if columns[index] & bit])

    def _place(self, rows: Sequence[int]) -> list[int]:
        """Make these rows span an X or a Z on a wire each, and return those columns."""
        chosen, placed = sum(1 << row for row in rows), list[int]()
        free = {index ^ kind for index, column in enumerate(self._columns) if column & chosen for kind in (0, 1)}
        for _ in rows:
            sums = span(islice(filter(None, (self._row(row, free) for row in rows)), _MOST_COMBINED))
            lightest = min(filter(None, sums), key=int.bit_count)
            placed.append(self._isolate(lightest, as_x=all(column & 1 for column in placed)))
            free.remove(placed[-1])
        return placed

    def _isolate(self, pauli: int, prefer: int | None = None, as_x: bool = False) -> int:
        """Bring the symmetric Pauli with these columns onto one, and return that.

        It ends on the wire `prefer` if it acts there. Otherwise `as_x` settles any free choice.
        """
        self._poll()
        both = [index >> 1 for index in bits_of(pauli & pauli >> 1) if not index & 1]
        both.sort(key=lambda wire: wire != prefer)
        is_paired = len(both) <= _MOST_PAIRED
        for control, target in zip(both[::2], both[1::2], strict=True) if is_paired else product(both[:1], both[1:]):
            self._write(Gate.flip(control, target))
            pauli ^= 1 << 2 * target | 2 << 2 * control
        hub, *others = sorted(bits_of(pauli), key=lambda index: (index >> 1 != prefer, index & 1 == as_x))
        alike, unlike = ([index for index in others if (index ^ hub) & 1 == kind] for kind in (0, 1))
        if unlike:
            for index in unlike[1:]:
                self._join(index, unlike[0] ^ 1)
            self._write(Gate.of("h", unlike[0] >> 1))
            alike.append(unlike[0] ^ 1)
        for index in alike:
            self._join(index, hub ^ 1)
        return hub

    def _join(self, u: int, v: int) -> None:
        """Write the gate (u, v). It takes column u from the rows that have column v ^ 1."""
        u, v = (u, v) if u & 1 else (v, u)
        turned = [] if (u ^ v) & 1 else [Gate.of("h", (v if u & 1 else u) >> 1)]
        self._write(*turned, Gate.flip(u >> 1, v >> 1), *turned)

    def _write(self, *gates: Gate) -> None:
        for gate in gates:
            self._apply(gate)
            self.output.add(gate)

    def _apply(self, gate: Gate) -> None:
        columns, x = self._columns, 2 * gate.wires[0]
        if gate.name == "cx":
            target = 2 * gate.wires[1]
            columns[target] ^= columns[x]
            columns[x + 1] ^= columns[target + 1]
        elif gate.name == "x":
            self._signs ^= columns[x + 1]
        else:  # H or K
            for x in [2 * wire for wire in gate.wires]:
                self._signs ^= columns[x] & columns[x + 1]
                columns[x], columns[x + 1] = columns[x + 1], columns[x]
        self._cliffords.append(gate)
