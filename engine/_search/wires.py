"""Lists of wires as users give them: numbers, ranges and the names of registers, as in "3,8-11,carry,x[0]"."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.integers import as_index

Wires: TypeAlias = str | int | Iterable[str | int]

_SPAN = re.compile(r"\s*([0-9]{1,18})(?:\s*-\s*([0-9]{1,18}))?\s*")
_PART = re.compile(r"(.*?)\s*\[([^][]*)\]")
_NAMES_SHOWN = 12


def as_wire_list(wires: Wires | None) -> tuple[str | int, ...]:
    """The items, which only a circuit can give a meaning."""
    items = () if wires is None else [wires] if isinstance(wires, str) or not isinstance(wires, Iterable) else wires
    listed: list[str | int] = []
    for item in items:
        listed += [part.strip() for part in item.split(",")] if isinstance(item, str) else [as_index(item, "a wire")]
    return tuple(listed)


def span_of(text: str) -> range | None:
    """From "4" or "4-6"."""
    found = _SPAN.fullmatch(text)
    return (range(int(found[1]), int(found[2] or found[1]) + 1) or None) if found else None


def wires_of(circuit: Circuit, items: Iterable[str | int], option: str) -> list[int]:
    """The data wires that the items stand for. Where a file numbers its wires, those numbers count."""
    registers = dict(circuit.signature.registers)
    places = {number: wire for wire, number in enumerate(circuit.signature.numbers or range(circuit.qubits))}
    wires: list[int] = []
    try:
        for item in items:
            span = range(item, item + 1) if isinstance(item, int) else span_of(item)
            if span is None:
                wires += _named(str(item), registers)
            elif item in registers and registers[str(item)] != (places.get(span[0]),):
                raise InputError(
                    f"{item} is both a number and the name of another wire. Write {item}[0] for the name, or "
                    f"{item}-{item} for the number, counted from 0"
                )
            else:
                wires += [_numbered(number, places) for number in span]
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    return wires


def _numbered(number: int, places: dict[int, int]) -> int:
    if number not in places:
        raise InputError(f"{number} is not among the data wires, which run from {min(places)} to {max(places)}")
    return places[number]


def _named(text: str, registers: dict[str, tuple[int, ...]]) -> Sequence[int]:
    if text in registers:
        return registers[text]
    if (found := _PART.fullmatch(text)) and found[1] in registers and (span := span_of(found[2])):
        if span.stop > len(wires := registers[found[1]]):
            raise InputError(f"{text!r:.40} is outside its register of {len(wires):,}")
        return wires[span.start : span.stop]
    names = [name[:40] for name in registers][:_NAMES_SHOWN] + ["..."] * (len(registers) > _NAMES_SHOWN)
    known = f"The registers of data wires: {', '.join(names)}" if names else "The input names no register"
    raise InputError(f"{text!r:.40} is not a wire's number, a range such as 4-6, or a register. {known}")
