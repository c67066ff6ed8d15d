"""A circuit as a sum over paths with a cubic phase, kept reduced gate by gate.

With a variable for each input and each H, a circuit is Σ (-1)^P |wires>, where each wire is an affine form and P is
cubic: a Toffoli is a CCZ between two H. Take a direction that moves no input and no wire. If P's derivative along it
is affine, the sum along it forces that derivative to 0. Such a direction can only arise at an H, where it says
what the new variable must equal. So the wire gets that form instead of a new variable, and no substitution is needed.

To find these directions we keep a basis of all directions, each with P's derivative along it, much as a tableau
keeps stabilisers. A wire that starts at 0 holds a ghost: a variable that is read as 0, and keeps the wires independent.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence

from thsynth._proof.steps import Interference
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, LimitError
from thsynth._values.gate import Gate
from thsynth.algebra._extraction import Elimination, extract
from thsynth.algebra._masks import Masks
from thsynth.algebra._quadratic import Factors, Quadratic
from thsynth.algebra.gf2 import Basis, bits_of

_MOST_BYTES = 400 * 2**20

_Lead = tuple[int, int]
"""The highest pair of variables in a derivative, or else 0 and the highest input that the direction moves."""


class _Direction:
    __slots__ = ("lead", "slope")

    def __init__(self) -> None:
        self.slope = Quadratic()
        self.lead: _Lead | None = None
        """Set if the direction moves no wire. No two have the same."""


class _Wire:
    __slots__ = ("form", "mover")

    def __init__(self, form: int, mover: _Direction) -> None:
        self.form = form
        self.mover = mover
        """A direction that changes this wire and no other."""


def _check_masks(masks: int, variables: int) -> None:
    if masks * (64 + variables // 16) > _MOST_BYTES:
        raise LimitError(f"a cubic sum would take more than {_MOST_BYTES >> 20} MB. Cut the circuit into stretches")


class CubicSum:
    """A circuit of any width as one cubic phase on its inputs and on as few further variables as linear algebra allows.

    With measurement, each of its `terms` costs one Toffoli. A Toffoli and its later inverse are one term:

    >>> compute = Gate("ccx", (0, 1, 4))
    >>> paths = CubicSum(Circuit(4, [compute, Gate("ccx", (4, 2, 3)), compute], ancillas=1))
    >>> [gate.name for gate in paths.circuit()]
    ['ccx', 'ccx', 'h', 'measure', 'if_cz', 'if_x']

    `poll` is called often, and may raise to stop the work. Masks are as long as there are variables, so memory is
    quadratic: past some ten thousand H or Toffolis, it raises LimitError.
    """

    def __init__(self, circuit: Circuit, poll: Callable[[], None] = lambda: None) -> None:
        _check_masks(2 * circuit.width, circuit.width)
        self._qubits, self._poll = circuit.qubits, poll
        self._variables = self._ghosts = self._fixed = self._free = self._measurements = 0
        self._inputs = (1 << circuit.qubits) - 1 << 1
        self._flips = Masks[_Direction]()
        self._inner: dict[_Lead, _Direction] = {}
        self._summed: list[int] = []
        self._products: list[Factors] = []
        self._hadamards: list[int] = []
        """For each H, the direction that was summed there, or 0."""
        self._history: list[Elimination | int] = []
        self._wires = [self._new_wire(ghost=wire >= circuit.qubits) for wire in range(circuit.width)]
        self._outcomes: dict[int, _Wire] = {}
        for index, gate in enumerate(circuit):
            if not index % 16:
                poll()
            if index % 512 == 511:
                self._check_size()
            self._apply(gate)

    @property
    def terms(self) -> list[Factors]:
        """Products of three linear forms, as masks of variables, whose sum has the cubic monomials of the phase."""
        factors, real = Masks[tuple[int, int]](), ~self._ghosts & ~1
        cubic = [product for product in self._products if product[2] != 1]
        for key in itertools.product(range(len(cubic)), range(3)):
            factors.flip(key, cubic[key[0]][key[1]] & real)
        # Nothing depends on a direction that was summed. So a factor that does may be set to 0, and its term goes.
        for direction in self._summed:
            self._poll()
            if crossing := factors.odd_with(direction):
                latest = max(crossing)
                zero = factors[latest]
                for key in crossing:
                    factors.flip(key, zero)
                for place in range(3):
                    factors.flip((latest[0], place), factors[latest[0], place])
        kept = self._kept_variables()
        terms = ([factors[number, place] & kept for place in range(3)] for number in range(len(cubic)))
        return [(a, b, c) for a, b, c in terms if all((a, b, c, a ^ b, a ^ c, b ^ c, a ^ b ^ c))]

    def circuit(self, terms: Iterable[Factors] | None = None, *, measure: bool = True) -> Circuit:
        """An equal circuit with a Toffoli for each term, and with measurement and more ancillas where needed.

        Other `terms` may be given. They must have the same cubic monomials, which is not checked here.
        Without `measure`, the wire that would be measured controls its corrections, so each CZ costs a Toffoli.
        """
        if self._measurements:
            raise InputError("a CubicSum gives a circuit only if it was made from one without measurement")
        kept, summed = self._kept_variables(), Basis(self._summed)
        products = [(a & kept, b & kept, c & kept) for a, b, c in self._products]
        eliminations = [Elimination(*map(summed.reduce, each)) for each in self._eliminations()]
        outputs = [wire.form & kept for wire in self._wires]
        terms = self.terms if terms is None else list(terms)
        return extract(self._qubits, products, terms, eliminations, outputs, measure, self._poll)

    def reduces_to_identity(self) -> bool:
        """True proves that the circuit is the identity and clears its ancillas. False proves nothing.

        With measurement: that all outcomes are equally likely, and choose no more than an overall sign.
        """
        expected = [2 << wire if wire < self._qubits else 0 for wire in range(len(self._wires))]
        if [wire.form & ~self._ghosts for wire in self._wires] != expected or self._free != self._measurements:
            return False
        if self._inner:
            return False
        # So the inputs and the outcomes are coordinates for the paths. The phase must not depend on the inputs.
        for mover in (wire.mover for wire in self._wires[: self._qubits]):
            if (
                self._flips[mover] & self._ghosts
                or mover.slope.affine & ~self._ghosts
                or mover.slope.leading(self._ghosts)
            ):
                return False
        return bool(self._measurements) or not sum(a & b & c & 1 for a, b, c in self._products) % 2

    def _interference(self) -> Interference:
        """Why it is the identity, for the checker, whose variables are ours without the ghosts."""
        real = (variable for variable in range(1, self._variables + 1) if not self._ghosts >> variable & 1)
        numbers = {variable: number for number, variable in enumerate(real, 1)}
        movers = [self._flips[wire.mover] for wire in self._wires[: self._qubits]]
        hadamards, inputs = (
            tuple(tuple(numbers[variable] for variable in bits_of(direction)) for direction in directions)
            for directions in (self._hadamards, movers)
        )
        return Interference(hadamards, inputs)

    def _check_size(self) -> None:
        masks = len(self._products) + sum(2 + len(direction.slope.partners) for direction in self._flips)
        _check_masks(masks, self._variables)

    def _apply(self, gate: Gate) -> None:
        roles = gate.kind.roles
        wires = [
            (self._outcomes if role == "outcome" else self._wires)[w] for role, w in zip(roles, gate.wires, strict=True)
        ]
        last = wires[-1]
        match roles[-1], len(wires):
            case "hadamard", _:
                for wire in wires:
                    self._hadamard(wire)
            case "target", 1:
                last.form ^= 1
            case "target", 2:
                self._add(wires[0], last)
            case "target", 3:
                self._hadamard(last)
                self._sign(wires)
                self._hadamard(last)
            case "control", 2 | 3:
                self._sign(wires)
            case "measured", 1:  # The wire is set aside as the outcome, and a copy takes its place.
                self._measurements += 1
                self._flips.take(last.mover)  # No H acts on an outcome, so its mover need not be kept up.
                self._outcomes[gate.wires[0]], self._wires[gate.wires[0]] = last, self._new_wire(ghost=True)
                self._add(last, self._wires[gate.wires[0]])
            case _:
                raise InputError(f"a cubic sum cannot hold {gate}")

    def _new_wire(self, ghost: bool) -> _Wire:
        self._variables += 1
        variable = 1 << self._variables
        self._ghosts |= variable * ghost
        mover = _Direction()
        self._flips.flip(mover, variable)
        return _Wire(variable, mover)

    def _add(self, control: _Wire, target: _Wire) -> None:
        target.form ^= control.form
        if control.mover in self._flips:
            self._compose(control.mover, target.mover)

    def _sign(self, wires: Sequence[_Wire]) -> None:
        a, b, c = [wire.form for wire in wires] + [1] * (3 - len(wires))
        self._products.append((a, b, c))
        for wire, others in zip(wires, ((b, c), (a, c), (a, b)), strict=False):
            wire.mover.slope.add_product(*others)

    def _hadamard(self, wire: _Wire) -> None:
        old, retired = wire.form, wire.mover
        ghosts = self._flips[retired] & self._ghosts
        lead = None if ghosts else self._reduce(retired)
        if ghosts or lead:
            fresh = self._new_wire(ghost=False)
            wire.form, wire.mover = fresh.form, fresh.mover
            retired.slope.affine ^= fresh.form
            self._free += 1
            self._hadamards.append(0)
            if lead:
                retired.lead, self._inner[lead] = lead, retired
                self._history.append(Elimination(self._flips[retired], fresh.form))
            else:
                self._fix_ghost(1 << ghosts.bit_length() - 1, retired)
        else:
            self._summed.append(self._flips.take(retired))
            self._hadamards.append(self._summed[-1])
            self._revive(wire, retired.slope.affine & ~self._fixed)
            self._history.append(wire.form)
            self._free -= 1
        wire.mover.slope.affine ^= old
        self._products.append((old, wire.form, 1))

    def _fix_ghost(self, ghost: int, mover: _Direction) -> None:
        """A direction that moves the ghost and no wire shows that the wires are independent without it."""
        for other in self._flips.odd_with(ghost) - {mover}:
            self._compose(other, mover)
        self._flips.take(mover)
        self._fixed |= ghost

    def _revive(self, wire: _Wire, form: int) -> None:
        """Give the wire a form of the old variables, and a mover that alone changes it."""
        crossing = self._flips.odd_with(form)
        if leads := [each.lead for each in crossing if each.lead]:
            wire.form, wire.mover = form, self._inner.pop(min(leads))  # With the lowest, the others keep their leads.
            wire.mover.lead = None
        else:  # The form is a sum of other wires.
            fresh = self._new_wire(ghost=True)
            wire.form, wire.mover = form ^ fresh.form, fresh.mover
        for other in crossing - {wire.mover}:
            self._compose(other, wire.mover)

    def _compose(self, direction: _Direction, other: _Direction) -> None:
        """Add the other direction to this one: D(d + e) = D(d) + D(e) + D(d)D(e)."""
        direction.slope.affine ^= other.slope.derivative(self._flips[direction])
        direction.slope.add(other.slope)
        self._flips.flip(direction, self._flips[other])

    def _reduce(self, direction: _Direction) -> _Lead | None:
        """Add directions that move no wire, to clear what keeps us from summing along this one. Return what is left."""
        while True:
            inputs = self._flips[direction] & self._inputs
            lead = direction.slope.leading(self._ghosts) or ((0, inputs.bit_length()) if inputs else None)
            if lead is None or lead not in self._inner:
                return lead
            self._compose(direction, self._inner[lead])

    def _kept_variables(self) -> int:
        """The others are set to 0: the ghosts, and one variable for each direction that was summed."""
        summed, dropped = Basis(), self._ghosts
        for direction in self._summed:
            dropped |= 1 << summed.reduce(direction).bit_length() - 1
            summed.add(direction)
        return ~dropped

    def _eliminations(self) -> list[Elimination]:
        """The directions that move no wire, in the order in which an H took them off the wires."""
        retired = Masks[int]()  # by corrector, which rises with time
        for event in self._history:
            self._poll()
            if isinstance(event, Elimination):
                retired.flip(event.corrector.bit_length(), event.retired)
            elif crossing := sorted(retired.odd_with(event)):
                earliest = retired.take(crossing[0])
                for later in crossing[1:]:
                    retired.flip(later, earliest)
        return [Elimination(direction, 1 << corrector - 1) for corrector, direction in retired.items()]
