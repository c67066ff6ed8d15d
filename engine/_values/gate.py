"""Gate, and the one table of what is true of each gate."""

import functools
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple, Self

import attrs

from thsynth._values.errors import InputError
from thsynth._values.integers import as_indices

if TYPE_CHECKING:
    from thsynth._values.circuit import Circuit
    from thsynth._values.matrix import Matrix

Role = Literal["control", "target", "hadamard", "measured", "outcome", "bit", "zero"]


class GateKind(NamedTuple):
    """What is true of all the gates of one name. Every gate is real, and each unitary one is its own inverse."""

    roles: tuple[Role, ...]
    """How it acts on each of its wires. With controls and no target, it is a sign. A "bit" is no wire."""
    classical: bool = False
    """Whether it permutes the basis states."""
    unitary: bool = True
    basic: bool = True
    """False for classical control and claims, which only plugins that ask for them see."""


GATES: Mapping[str, GateKind] = MappingProxyType(
    {
        "x": GateKind(("target",), classical=True),
        "cx": GateKind(("control", "target"), classical=True),
        "ccx": GateKind(("control", "control", "target"), classical=True),
        "h": GateKind(("hadamard",)),
        "k": GateKind(("hadamard", "hadamard")),
        "measure": GateKind(("measured",), unitary=False),
        "if_x": GateKind(("outcome", "target"), unitary=False),
        "if_z": GateKind(("outcome", "control"), unitary=False),
        "if_cx": GateKind(("outcome", "control", "target"), unitary=False),
        "if_cz": GateKind(("outcome", "control", "control"), unitary=False),
        "store": GateKind(("outcome", "bit"), unitary=False, basic=False),
        "bit_x": GateKind(("bit",), unitary=False, basic=False),
        "bit_reset": GateKind(("bit",), unitary=False, basic=False),
        "when": GateKind(("bit",), unitary=False, basic=False),
        "done": GateKind(("bit",), unitary=False, basic=False),
        "zero": GateKind(("zero",), unitary=False, basic=False),
    }
)


@attrs.frozen(repr=False, cache_hash=True)
class Gate:
    """`name` is "x", "cx", "ccx", "h" or "k". In `wires` the controls come first and the target last.

    Where measurement is allowed, it may also be "measure", or one of the corrections "if_x", "if_z", "if_cx" and
    "if_cz". A correction acts on its later wires if the latest outcome of its first wire was 1.

    Classical control works on bits, which have their own numbers and stand in `wires` too. "store" copies the latest
    outcome of a wire to a bit, "bit_x" flips a bit and "bit_reset" clears it. The gates from a "when" to its "done"
    act only if their bit was 1 at the "when". "zero" does nothing, and claims that its wire is 0.
    """

    NAMES: ClassVar[tuple[str, ...]] = tuple(GATES)
    """In `Circuit.codes`, a gate is the index of its name here. New names go at the end."""

    name: str
    wires: tuple[int, ...] = attrs.field(converter=as_indices)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in GATES:
            raise InputError(f"{self.name!r:.40} is not one of the gates {', '.join(GATES)}")
        roles = self.kind.roles
        conditions = roles.count("outcome")
        count = len(roles) - conditions
        if len(self.wires) != len(roles) or len(set(self.wires[conditions:])) != count or min(self.wires) < 0:
            if "bit" in roles:
                raise InputError(f"{self.name} takes {'a wire and ' * conditions}a bit, from 0 on, not {self.wires}")
            first = "a measured wire and then " * conditions
            raise InputError(f"{self.name} takes {first}{count} different wires, numbered from 0, not {self.wires}")

    @staticmethod
    @functools.lru_cache(maxsize=2**18)
    def of(name: str, *wires: int) -> "Gate":
        """A shared Gate, so that a long circuit holds pointers to few objects."""
        return Gate(name, wires)

    @staticmethod
    def flip(*wires: int) -> "Gate":
        """The X on the last wire, controlled by the up to two wires before it."""
        return Gate.of("c" * (len(wires) - 1) + "x", *wires)

    @property
    def kind(self) -> GateKind:
        return GATES[self.name]

    def inverse(self) -> Self:
        """Every unitary gate is its own inverse."""
        if not self.kind.unitary and self.name != "zero":
            whole = "a measurement" if self.kind.basic else "classical control"
            raise InputError(f"{self} is part of {whole}, which has no inverse")
        return self

    def matrix(self) -> "Matrix":
        """The operator on the wires from 0 to the highest that the gate touches."""
        return _circuit(self).matrix()

    def __matmul__(self, other: "Gate") -> "Circuit":
        return _circuit(other, self) if isinstance(other, Gate) else NotImplemented

    def __repr__(self) -> str:
        return f"Gate({self.name!r}, {self.wires})"


def _circuit(*gates: Gate) -> "Circuit":
    from thsynth._values.circuit import Circuit  # which is made of gates

    return Circuit(1 + max(max(each.wires) for each in gates), gates)
