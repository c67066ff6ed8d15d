"""The checker's own Paulis and Cliffords. A tableau shows a Clifford up to its sign, and a graph state the sign."""

from collections.abc import Iterable

from thsynth._proof.steps import Move, Pauli
from thsynth._values.errors import UndecidedError
from thsynth._values.gate import Gate
from thsynth._values.integers import bits_of

IDENTITY: Pauli = 0, 0, 0
_MOST_WIRES = 40_000  # since its memory goes with their square


def times(first: Pauli, second: Pauli) -> Pauli:
    x, z, sign = first
    other_x, other_z, other_sign = second
    return x ^ other_x, z ^ other_z, (sign + other_sign + (z & other_x).bit_count()) & 1


def negated(pauli: Pauli) -> Pauli:
    return pauli[0], pauli[1], pauli[2] ^ 1


def clash(first: Pauli, second: Pauli) -> int:
    """1 if they anticommute."""
    return (first[0] & second[1] ^ first[1] & second[0]).bit_count() & 1


def commute(first: Move, second: Move) -> bool:
    return not any(clash(one, other) for one in first for other in second)


def conjugated(pauli: Pauli, clifford: Move) -> Pauli:
    """C P C, for a move of up to two Paulis."""
    match [index for index, each in enumerate(clifford) if clash(pauli, each)]:
        case []:
            return pauli
        case _ if len(clifford) == 1:
            return negated(pauli)
        case [index]:
            return times(pauli, clifford[1 - index])
    return negated(times(pauli, times(*clifford)))


def canonical(move: Move) -> Move:
    """The same operator, by the reduced basis of its Paulis. Where P and Q are -1, so is -PQ."""

    def reduced(pauli: Pauli, other: Pauli) -> Pauli:
        return min(pauli, negated(times(pauli, other)), key=lambda each: each[:2])

    basis: list[Pauli] = []
    for pauli in move:
        for other in basis:
            pauli = reduced(pauli, other)
        basis = [*(reduced(other, pauli) for other in basis), pauli]
    return tuple(sorted(basis))


class Tableau:
    """For each wire, C⁻¹XC and C⁻¹ZC, where C is the Clifford gates so far."""

    def __init__(self, width: int) -> None:
        if width > _MOST_WIRES:
            raise UndecidedError(f"a tableau has at most {_MOST_WIRES:,} wires")
        self.xs: list[Pauli] = [(1 << wire, 0, 0) for wire in range(width)]
        self.zs: list[Pauli] = [(0, 1 << wire, 0) for wire in range(width)]

    def apply(self, gate: Gate) -> Move | None:
        """Take in a Clifford gate. For a Toffoli, return the move that does the same before C."""
        xs, zs, wires = self.xs, self.zs, gate.wires
        if gate.name == "cx":
            control, target = wires
            xs[control], zs[target] = times(xs[control], xs[target]), times(zs[target], zs[control])
        elif gate.name == "ccx":
            return zs[wires[0]], zs[wires[1]], xs[wires[2]]
        elif gate.name == "x":
            zs[wires[0]] = negated(zs[wires[0]])
        else:
            assert gate.name in ("h", "k")
            for wire in wires:
                xs[wire], zs[wire] = zs[wire], xs[wire]
        return None

    @property
    def rows(self) -> list[Pauli]:
        return self.xs + self.zs


def is_minus_identity(width: int, moves: Iterable[Move], gates: Iterable[Gate]) -> bool:
    """Some moves of up to two Paulis, and then the gates other than Toffolis, are known to be ±I. Which?"""
    state = _GraphState(width + 1)
    for move in moves:
        state.move(move, spare=width)
    for gate in gates:
        if gate.name in ("h", "k"):
            for wire in gate.wires:
                state.h(wire)
        elif gate.name != "ccx":
            state.flip(*gate.wires)
    return state.constant == 1  # The only such form of ±|0...0> has an H on every wire, and a constant phase.


class _GraphState:
    """H on the `turned` wires of the sum of (-1)^Q(y) |y>. Q is `constant`, `linear`, and a product for each edge."""

    def __init__(self, width: int) -> None:
        self.turned, self.edges = [True] * width, [0] * width
        self.linear = self.constant = 0
        self._hub, self._hub_edges = 0, 0  # The hub's neighbours hear of its new edges only at the end of a fan.

    def h(self, wire: int) -> None:
        self.turned[wire] ^= True

    def flip(self, *wires: int) -> None:
        self.h(wires[-1])
        self.sign(*wires)
        self.h(wires[-1])

    def sign(self, *wires: int) -> None:
        """-1, Z or CZ."""
        if len(wires) == 2:
            self._cz(*sorted(wires, key=lambda wire: (self.turned[wire], wire != self._hub)))
        elif not wires:
            self.constant ^= 1
        elif self.turned[wire := wires[0]]:
            self._focus(wire)
            self.constant ^= self.linear >> wire & 1
            self.linear ^= self.edges[wire]
        else:
            self.linear ^= 1 << wire

    def move(self, move: Move, spare: int) -> None:
        """One Pauli is itself. Of two, the first is measured onto a spare wire, which controls the second."""
        if len(move) < 2:
            return self._pauli(move[0] if move else negated(IDENTITY))
        for pauli, is_measured in ((move[0], True), (move[1], False), (move[0], True)):
            self.turned[spare] ^= is_measured
            self._pauli(pauli, spare)
            self.turned[spare] ^= is_measured
        return None

    def _pauli(self, pauli: Pauli, *control: int) -> None:
        for wire in bits_of(pauli[1]):
            self.sign(*control, wire)
        for wire in bits_of(pauli[0]):
            self.flip(*control, wire)
        if pauli[2]:
            self.sign(*control)

    def _cz(self, hub: int, other: int) -> None:
        edges = self.edges
        self._focus(hub)
        if self.turned[hub]:
            if not edges[hub]:  # The wire holds a constant.
                return self.sign(other) if self.linear >> hub & 1 else None
            self._pivot(hub, edges[hub].bit_length() - 1)
        if self.turned[other]:  # Under its H this is a CX, which puts y[other] + y[hub] for y[other].
            self.linear ^= ((self.linear ^ edges[hub]) >> other & 1) << hub
            edges[hub] ^= edges[other] & ~(1 << hub)
        else:
            edges[hub] ^= 1 << other
        return None

    def _focus(self, hub: int) -> None:
        if hub != self._hub:
            self._tell_neighbours()
            self._hub, self._hub_edges = hub, self.edges[hub]

    def _tell_neighbours(self) -> None:
        for wire in bits_of(self.edges[self._hub] ^ self._hub_edges):
            self.edges[wire] ^= 1 << self._hub

    def _pivot(self, a: int, b: int) -> None:
        """An H on both ends of an edge takes ab + aA + bB to (a + A)(b + B)."""
        self._tell_neighbours()
        edges, ends = self.edges, 1 << a | 1 << b
        first, second = edges[a] | ends, edges[b] | ends
        has_a, has_b = self.linear >> a & 1, self.linear >> b & 1
        for one, other in ((first, second), (second, first)):
            for wire in bits_of(one):
                edges[wire] ^= other
        self.linear ^= first & second ^ ends ^ has_a * second ^ has_b * first
        self.constant ^= has_a & has_b
        self._hub_edges = edges[self._hub]
        self.h(a)
        self.h(b)
