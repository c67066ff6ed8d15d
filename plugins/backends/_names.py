"""What wires are called. The names of registers are users' text, which each format has to make legal and distinct."""

import json
import re
import unicodedata
from abc import abstractmethod
from collections.abc import Iterable, Sequence

from thsynth import Backend, Circuit

Registers = Sequence[tuple[str, tuple[int, ...]]]


class Naming(Backend):
    """A format that has names for its wires."""

    def emit(self, circuit: Circuit) -> str:
        return self._text(circuit, ())

    def emit_with_registers(self, circuit: Circuit) -> str:
        return self._text(circuit, circuit.signature.registers)

    @abstractmethod
    def _text(self, circuit: Circuit, registers: Registers) -> str: ...


def labels(circuit: Circuit, registers: Registers, indexed: str = "{}[{}]") -> list[str]:
    """A different one for each wire. A register of one wire has no index."""
    named = {
        wire: indexed.format(name, index) if len(wires) > 1 else name
        for name, wires in registers
        for index, wire in enumerate(wires)
    }
    groups = (("q", circuit.qubits), ("anc", circuit.ancillas))
    plain = [indexed.format(name, index) for name, size in groups for index in range(size)]
    if not named:
        return plain
    order = [*named, *(wire for wire in range(circuit.width) if wire not in named)]
    chosen = dict(zip(order, distinct([named.get(wire, plain[wire]) for wire in order]), strict=True))
    return [chosen[wire] for wire in range(circuit.width)]


def distinct(names: list[str], reserved: Iterable[str] = ()) -> list[str]:
    """Each name, with a number after it if it is reserved or came before."""
    taken, wanted, chosen = set(reserved), set(names), []
    numbers: dict[str, int] = {}
    for name in names:
        free = name
        while free in taken or (free != name and free in wanted):
            numbers[name] = numbers.get(name, 1) + 1
            free = f"{name}_{numbers[name]}"
        taken.add(free)
        chosen.append(free)
    return chosen


def identifier(name: str, first: str = "A-Za-z_") -> str:
    """ASCII letters, digits and underscores, beginning with one of `first`."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))  # without their accents
    legal = re.sub("[^A-Za-z0-9_]", "_", letters)
    return legal if re.match(f"[{first}]", legal) else f"r_{legal}"


def printable(name: str) -> str:
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in name)


def in_quotes(name: str) -> str:
    """On one line and in ASCII, for a comment that says what a changed name stands for."""
    return json.dumps(name)
