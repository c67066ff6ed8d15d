"""Signature: the names of a circuit's data wires, and how each starts and ends."""

import itertools
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

import attrs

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


def _as_constants(constants: Mapping[int, int] | Iterable[Iterable[int]]) -> tuple[tuple[int, ...], ...]:
    return tuple(sorted(set(map(as_indices, _as_pairs(constants, "wires with their values")))))


def _as_wires(wires: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted(set(as_indices(wires))))


def _check_once(items: Iterable[object], message: str) -> None:
    for item, count in Counter(items).most_common(1):
        if count > 1:
            raise InputError(message.format(item))


@attrs.frozen
class Signature:
    """The names and promises of a circuit's data wires. Without a promise, a wire's every start and its end count.

    >>> Signature({"x": range(2), "carry": [2]}, constants={2: 0})
    Signature(registers=(('x', (0, 1)), ('carry', (2,))), constants=((2, 0),), garbage=())
    """

    registers: Registers = attrs.field(default=(), converter=_as_registers)
    """Names, in order, each with its wires. A name is any text."""
    constants: tuple[tuple[int, ...], ...] = attrs.field(default=(), converter=_as_constants)
    """The wires whose start is known, each with its value, 0 or 1."""
    garbage: tuple[int, ...] = attrs.field(default=(), converter=_as_wires)
    """The wires that may end with any value."""

    def __attrs_post_init__(self) -> None:
        for name, _ in self.registers:
            if not isinstance(name, str):
                raise InputError(f"the name of a register is text, not {name!r:.40}")
        for wire, value in self.constants:
            if value not in (0, 1):
                raise InputError(f"wire {wire} can start at 0 or at 1, not at {value}")
        if min(self._wires(), default=0) < 0:
            raise InputError(f"wires are numbered from 0, so there is no wire {min(self._wires())}")
        _check_once((name for name, _ in self.registers), "two registers have the name {!r:.40}")
        _check_once(self._named_wires(), "wire {} is in the registers twice")
        _check_once((wire for wire, _ in self.constants), "wire {} cannot start both at 0 and at 1")

    def _named_wires(self) -> list[int]:
        return [wire for _, wires in self.registers for wire in wires]

    def _wires(self) -> list[int]:
        return [*self._named_wires(), *(wire for wire, _ in self.constants), *self.garbage]


BLANK = Signature()


def as_signature(signature: Signature | None, qubits: int) -> Signature:
    """A private copy, checked against the data wires."""
    if signature is None or signature is BLANK:
        return BLANK
    if not isinstance(signature, Signature):
        raise InputError(f"expected a Signature, not {signature!r:.40}")
    copy = Signature(signature.registers, signature.constants, signature.garbage)
    if (last := max(copy._wires(), default=0)) >= qubits:
        raise InputError(f"the signature has wire {last}, which is not among the data wires 0 to {qubits - 1}")
    return copy


def moved(signature: Signature, places: Sequence[int]) -> Signature:
    if signature is BLANK:
        return BLANK
    return Signature(
        [(name, [places[wire] for wire in wires]) for name, wires in signature.registers],
        [(places[wire], value) for wire, value in signature.constants],
        [places[wire] for wire in signature.garbage],
    )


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
    return Signature(registers, [*first.constants, *known], [*garbage, *second.garbage])
