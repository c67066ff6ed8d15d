"""The rule for circuits with the same cubic phase, with measurement or without.

Run the result and then the given circuit backwards. With a variable for each input and each H, the state is the sum of
(-1)^P |wires>, where each wire is an affine form and P is cubic, since a Toffoli is a CCZ between two H.

Say that a direction flips no input, and of the wires and outcomes only the one that an H is about to act on. If it
changes P by an affine form g, the paths cancel in pairs unless the wire ends as g. So that H needs no variable, and
nothing later depends on the direction. The step names those directions, and this module checks them.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from thsynth._proof.contract import Poll
from thsynth._proof.operations import polling
from thsynth._proof.steps import Interference
from thsynth._values.circuit import Circuit
from thsynth._values.errors import UndecidedError
from thsynth._values.gate import Gate
from thsynth._values.integers import bits_of

_Value = tuple[int, int]
"""An affine form, with bit 0 for the constant and bit v for variable v, and the mask of the directions that flip it."""

_ZERO, _ONE = (0, 0), (1, 0)


class Slope:
    """What a cubic polynomial changes by along one direction."""

    __slots__ = ("_affine", "_partners")

    def __init__(self) -> None:
        self._affine = 0
        self._partners: defaultdict[int, int] = defaultdict(int)  # for each variable, those that it is multiplied by

    def add_change(self, a: int, b: int, c: int, flips_a: int, flips_b: int, flips_c: int) -> None:
        """Add the change in the product of three affine forms, when some of them are flipped."""
        if flips_a:
            self._add_product(b, c)
        if flips_b:
            self._add_product(a ^ flips_a, c)
        if flips_c:
            self._add_product(a ^ flips_a, b ^ flips_b)

    def affine_form(self) -> int | None:
        """None if the change is quadratic."""
        return None if any(self._partners.values()) else self._affine

    def _add_product(self, a: int, b: int) -> None:
        of_a, of_b = a & ~1, b & ~1
        self._affine ^= a & b ^ of_b * (a & 1) ^ of_a * (b & 1)
        if of_a and of_b:
            for one, other in ((of_a, of_b), (of_b, of_a)):
                for variable in bits_of(one):
                    self._partners[variable] ^= other


def check_interference(given: Circuit, result: Circuit, step: Interference, poll: Poll) -> None:
    """Return if, from ancillas at 0, both end in the same state on all their wires."""
    if given.measurements:
        raise UndecidedError("a circuit that measures cannot be run backwards")
    paths = _Paths(given.qubits, max(given.width, result.width), step)
    for gate in polling(chain(result, reversed(given.gates)), poll, every=64):
        paths.apply(gate)
    paths.check_is_identity()


class _Paths:
    """The directions are numbered in the order in which they are summed, and those of the inputs come last."""

    def __init__(self, qubits: int, width: int, step: Interference) -> None:
        summed = [direction for direction in step.hadamards if direction]
        inputs = [[variable for variable in direction if variable <= qubits] for direction in (*summed, *step.inputs)]
        if inputs != [[]] * len(summed) + [[variable] for variable in range(1, qubits + 1)]:
            raise UndecidedError("a direction flips the wrong inputs")
        self._flipping: defaultdict[int, int] = defaultdict(int)  # for each variable, the directions that flip it
        for number, direction in enumerate((*summed, *step.inputs)):
            for variable in direction:
                self._flipping[variable] ^= 1 << number
        self._is_summed = iter([bool(direction) for direction in step.hadamards])
        self._qubits, self._variables, self._done, self._to_do = qubits, 0, 0, len(summed)
        self._wires = [self._new_variable() for _ in range(qubits)] + [_ZERO] * (width - qubits)
        self._latest: dict[int, _Value] = {}
        self._outcomes: list[_Value] = []
        self._slopes: defaultdict[int, Slope] = defaultdict(Slope)
        self._at_zero = 0

    def apply(self, gate: Gate) -> None:
        roles, last = gate.kind.roles, gate.wires[-1]
        if roles[0] == "hadamard":
            for wire in gate.wires:
                self._hadamard(wire)
            return
        if roles[0] == "measured":
            self._latest[last] = self._wires[last]
            self._outcomes.append(self._wires[last])
            return
        places = zip(roles, gate.wires, strict=True)
        controls = [(self._latest if role == "outcome" else self._wires)[w] for role, w in places if role != "target"]
        self._check_unmoved(controls)
        if roles[-1] != "target":
            self._sign(*controls)
        elif len(controls) == 2:
            self._hadamard(last)
            self._sign(controls[0], controls[1], self._wires[last])
            self._hadamard(last)
        else:
            (form, flipped), (added, also_flipped) = self._wires[last], controls[0] if controls else _ONE
            self._wires[last] = form ^ added, flipped ^ also_flipped

    def check_is_identity(self) -> None:
        """The inputs and outcomes must tell the paths apart, and the phase may depend on the outcomes alone."""
        expected = [2 << wire if wire < self._qubits else 0 for wire in range(len(self._wires))]
        if self._done != self._to_do or [form for form, _ in self._wires] != expected:
            raise UndecidedError("the wires do not end as they began")
        free = self._variables - self._qubits - self._done
        forms = [form >> self._qubits + 1 for form, flipped in self._outcomes if not flipped]
        if not free == len(self._outcomes) == _rank(forms):
            raise UndecidedError("the outcomes do not each have the chance 1/2")
        if any(slope.affine_form() != 0 for slope in self._slopes.values()) or (self._at_zero and not self._outcomes):
            raise UndecidedError("a sign is left")

    def _hadamard(self, wire: int) -> None:
        old = self._wires[wire]
        self._check_unmoved([old])
        if not next(self._is_summed, False):
            self._wires[wire] = self._new_variable()
            self._check_unmoved([self._wires[wire]])
            self._sign(old, self._wires[wire])
            return
        form, flipped = self._slopes.pop(self._done, Slope()).affine_form(), 0
        if form is None or not old[1] >> self._done & 1:
            raise UndecidedError(f"direction {self._done} cannot be summed")
        for variable in bits_of(form & ~1):
            flipped ^= self._flipping[variable]
        self._wires[wire] = form, flipped
        self._sign((old[0], old[1] ^ 1 << self._done), self._wires[wire])  # That cancels the slope, which is gone.
        self._done += 1

    def _sign(self, first: _Value, second: _Value, third: _Value = _ONE) -> None:
        (a, of_a), (b, of_b), (c, of_c) = first, second, third
        self._at_zero ^= a & b & c & 1
        for each in bits_of(of_a | of_b | of_c):
            self._slopes[each].add_change(a, b, c, of_a >> each & 1, of_b >> each & 1, of_c >> each & 1)

    def _check_unmoved(self, values: Iterable[_Value]) -> None:
        """A wire that a direction flipped when it was summed stays so until it is read, or until the end."""
        if any(0 < (flipped & -flipped).bit_length() <= self._done for _, flipped in values):
            raise UndecidedError("a direction that was summed flips a second wire")

    def _new_variable(self) -> _Value:
        self._variables += 1
        return 1 << self._variables, self._flipping[self._variables]


def _rank(vectors: Sequence[int]) -> int:
    rows: dict[int, int] = {}
    for vector in vectors:
        while row := rows.get(vector.bit_length()):
            vector ^= row
        rows[vector.bit_length()] = vector
    return sum(map(bool, rows.values()))
