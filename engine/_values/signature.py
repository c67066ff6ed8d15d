"""Signature: the names of a circuit's data wires, and how each starts and ends."""

import itertools
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

import attrs

from thsynth import limits
from thsynth._values.errors import InputError
from thsynth._values.integers import as_indices, as_tuple

Registers = tuple[tuple[str, tuple[int, ...]], ...]


def _as_pairs(items: Any, what: str) -> tuple[Any, ...]:
    pairs = as_tuple(items.items() if isinstance(items, Mapping) else items, what)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError(f"expected {what}, as a dict or as pairs, not {items!r:.40}")
    return pairs


def _as_registers(registers: Mapping[str, Iterable[int]] | Iterable[tuple[str, Iterable[int]]]) -> Registers:
    return tuple((name, as_indices(wires)) for name, wires in _as_pairs(registers, "names with their wires"))


def _as_constants(constants: Mapping[int, int] | Iterable[Iterable[int]]) -> tuple[tuple[int, int], ...]:
    pairs = map(as_indices, _as_pairs(constants, "wires with their values"))
    return tuple(sorted({(wire, value) for wire, value in pairs}))


def _as_wires(wires: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted(set(as_indices(wires))))


def _check_once(items: Iterable[object], message: str) -> None:
    for item, count in Counter(items).most_common(1):
        if count > 1:
            raise InputError(message.format(item))


@attrs.frozen(repr=False)
class Signature:
    """The names and promises of a circuit's data wires. Without a promise, a wire's every start and its end count.

    >>> Signature({"x": range(2), "carry": [2]}, constants={2: 0})
    Signature(registers=(('x', (0, 1)), ('carry', (2,))), constants=((2, 0),), garbage=())
    """

    registers: Registers = attrs.field(default=(), converter=_as_registers)
    """Names, in order, each with its wires. A name is any text."""
    constants: tuple[tuple[int, int], ...] = attrs.field(default=(), converter=_as_constants)
    """The wires whose start is known, each with its value, 0 or 1."""
    garbage: tuple[int, ...] = attrs.field(default=(), converter=_as_wires)
    """The wires that may end with any value."""
    bits: tuple[int, ...] = attrs.field(default=(), converter=_as_wires)
    """The classical inputs: the bits that may start at either value. The others start at 0."""
    layout: Registers = attrs.field(default=(), converter=_as_registers)
    """A file's own registers, to write them back. Here names may be empty, registers may overlap, and ~b is bit b."""
    numbers: tuple[int, ...] = attrs.field(default=(), converter=_as_wires)
    """A file's own numbers for the data wires, which ascend. Empty if they are 0, 1, 2 and so on."""

    def __attrs_post_init__(self) -> None:
        for name, _ in (*self.registers, *self.layout):
            if not isinstance(name, str):
                raise InputError(f"the name of a register is text, not {name!r:.40}")
        for wire, value in self.constants:
            if value not in (0, 1):
                raise InputError(f"wire {wire} can start at 0 or at 1, not at {value}")
        for what, numbers in (("wire", (*self._wires(), *self.numbers)), ("bit", self.bits)):
            if min(numbers, default=0) < 0:
                raise InputError(f"{what}s are numbered from 0, so there is no {what} {min(numbers)}")
        limits.check_length(max(self.bits, default=0) + 1, "classical bits")
        limits.check_wires(max(self.numbers, default=0) + 1)
        for bit in {~member for _, members in self.layout for member in members if member < 0}.difference(self.bits):
            raise InputError(f"the layout has bit {bit}, which is not among the classical inputs")
        _check_once((name for name, _ in self.registers), "two registers have the name {!r:.40}")
        _check_once(self._named_wires(), "wire {} is in the registers twice")
        _check_once((wire for wire, _ in self.constants), "wire {} cannot start both at 0 and at 1")

    def __repr__(self) -> str:
        always = ("registers", "constants", "garbage")
        fields = attrs.asdict(self, recurse=False).items()
        return f"Signature({', '.join(f'{name}={value}' for name, value in fields if value or name in always)})"

    def _named_wires(self) -> list[int]:
        return [wire for _, wires in self.registers for wire in wires]

    def _wires(self) -> list[int]:
        laid_out = (member for _, members in self.layout for member in members if member >= 0)
        return [*self._named_wires(), *laid_out, *(wire for wire, _ in self.constants), *self.garbage]


BLANK = Signature()


def as_signature(signature: Signature | None, qubits: int) -> Signature:
    """A private copy, checked against the data wires."""
    if signature is None or signature is BLANK:
        return BLANK
    if not isinstance(signature, Signature):
        raise InputError(f"expected a Signature, not {signature!r:.40}")
    copy = Signature(*(getattr(signature, field.name) for field in attrs.fields(Signature)))
    if (last := max(copy._wires(), default=0)) >= qubits:
        raise InputError(f"the signature has wire {last}, which is not among the data wires 0 to {qubits - 1}")
    if len(copy.numbers) not in (0, qubits):
        raise InputError(f"the signature has {len(copy.numbers):,} numbers for {qubits:,} data wires")
    return copy


def moved(signature: Signature, places: Sequence[int], qubits: int) -> Signature:
    if signature is BLANK:
        return BLANK
    return Signature(
        [(name, [places[wire] for wire in wires]) for name, wires in signature.registers],
        [(places[wire], value) for wire, value in signature.constants],
        [places[wire] for wire in signature.garbage],
        signature.bits,
        [(name, [places[each] if each >= 0 else each for each in members]) for name, members in signature.layout],
        signature.numbers if qubits == len(places) else (),
    )


def with_bits(signature: Signature, numbers: Sequence[int]) -> Signature:
    layout = [
        (name, [each if each >= 0 else ~numbers[~each] for each in members]) for name, members in signature.layout
    ]
    return attrs.evolve(signature, bits=[numbers[bit] for bit in signature.bits], layout=layout)


def joined(first: Signature, second: Signature, first_uses: Container[int], second_uses: Container[int]) -> Signature:
    """The signature of one circuit and then another, given the wires that their gates use.

    A promise about the moment between the two lasts only on a wire that the other circuit leaves alone.
    """
    registers, named = dict(first.registers), set(first._named_wires())
    for name, wires in second.registers:
        if named.isdisjoint(wires):
            names = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
            registers[next(free for free in names if free not in registers)] = wires
    spoiled = set(first.garbage)
    known = [(wire, value) for wire, value in second.constants if wire not in first_uses and wire not in spoiled]
    garbage = [wire for wire in first.garbage if wire not in second_uses]
    layout = first.layout if first.layout == second.layout or not second.registers else ()
    return Signature(
        registers,
        [*first.constants, *known],
        [*garbage, *second.garbage],
        [*first.bits, *second.bits],
        layout if first.registers or first.layout else second.layout,
        first.numbers or second.numbers,
    )
