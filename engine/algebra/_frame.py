"""Frame: Paulis before and after a growing list of Clifford gates."""

from thsynth._values.errors import InputError
from thsynth._values.gate import Gate
from thsynth.algebra._pauli import Move, Pauli
from thsynth.algebra.gf2 import bits_of


class Frame:
    """The Clifford F of the gates applied so far, up to its sign. Each gate costs a few integer operations.

    >>> frame = Frame()
    >>> frame.apply(Gate("cx", (0, 1)))
    >>> frame.preimage(Pauli(z=0b10))
    Pauli(x=0, z=3, negative=False)
    """

    def __init__(self) -> None:
        self._rows = _Preimages()

    def apply(self, gate: Gate) -> None:
        """Let an X, CX, H or K act after the gates so far."""
        rows, name, wires = self._rows, gate.name, gate.wires
        if name == "cx":
            control, target = rows[wires[0]], rows[wires[1]]
            rows[wires[0]] = control[0] @ target[0], control[1]
            rows[wires[1]] = target[0], target[1] @ control[1]
        elif name == "x":
            x, z = rows[wires[0]]
            rows[wires[0]] = x, -z
        elif name in ("h", "k"):
            for wire in wires:
                rows[wire] = rows[wire][::-1]
        else:
            raise InputError(f"{gate} is not a Clifford gate: those are x, cx, h and k")

    def toffoli(self, gate: Gate) -> Move:
        """The move that, acting before the gates so far, does what this CCX does after them."""
        if gate.name != "ccx":
            raise InputError(f"{gate} is not a Toffoli")
        first, second, target = gate.wires
        return Move._unchecked((self._rows[first][1], self._rows[second][1], self._rows[target][0]))

    def preimage(self, pauli: Pauli) -> Pauli:
        """F⁻¹ P F. The time goes with the number of wires on which P acts."""
        x, z, signs = 0, 0, int(pauli.negative)
        for letter in (0, 1):
            for wire in bits_of(pauli[letter]):
                other_x, other_z, negative = self._rows[wire][letter]
                x, z, signs = x ^ other_x, z ^ other_z, signs + negative + (z & other_x).bit_count()
        return Pauli(x, z, signs % 2 == 1)

    def image(self, pauli: Pauli) -> Pauli:
        """F P F⁻¹. The time goes with the number of wires that gates have touched."""
        x, z, negative = pauli
        image_x = image_z = touched = 0
        # The image has an X on a wire just if it anticommutes with the Z there, and the other way round.
        for wire, (of_x, of_z) in self._rows.items():
            touched |= 1 << wire
            image_x |= (not pauli.commutes_with(of_z)) << wire
            image_z |= (not pauli.commutes_with(of_x)) << wire
        unsigned = Pauli(image_x | x & ~touched, image_z | z & ~touched)
        return -unsigned if self.preimage(unsigned).negative != negative else unsigned

    def is_identity(self) -> bool:
        """Whether F is I or -I."""
        return all(row == self._rows.__missing__(wire) for wire, row in self._rows.items())

    def copy(self) -> "Frame":
        other = Frame()
        other._rows.update(self._rows)
        return other


class _Preimages(dict[int, tuple[Pauli, Pauli]]):
    """For each wire, the preimages of its X and its Z. Wires that no gate has touched take no room."""

    def __missing__(self, wire: int) -> tuple[Pauli, Pauli]:
        return Pauli(1 << wire, 0), Pauli(0, 1 << wire)
