"""What the names of an OpenQASM program stand for: qubits, bits and constants."""

import re
from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import attrs

from thsynth import InputError, limits
from thsynth.plugins.readers._circuits import arithmetic
from thsynth.plugins.readers._circuits.arithmetic import Real, Sized, Value
from thsynth.plugins.readers._circuits.qasm_syntax import NAME, bracketed, split_list, unreadable
from thsynth.plugins.readers._lines import Poll

_OPERAND = re.compile(rf"({NAME}|\$\d+)\s*+(?:\[\s*([0-9]{{1,9}})\s*\]|(\[.*\]))?", re.DOTALL)


class Register(NamedTuple):
    """`kind` is "qubit" or "bit"."""

    kind: str
    members: Sequence[int]


@attrs.frozen(eq=False)
class Scope:
    version: int
    poll: Poll
    _note: Callable[[str], None]
    names: ChainMap[str, Register | Value | None] = attrs.Factory(ChainMap)

    def inner(self, names: Mapping[str, Value | None] | None = None) -> "Scope":
        return Scope(self.version, self.poll, self._note, self.names.new_child(dict(names or {})))

    def bind(self, name: str, value: Register | Value | None) -> None:
        """None is a variable with no known value."""
        if name in self.names.maps[0]:
            raise InputError(f"{name[:40]} is declared twice")
        self.names[name] = value

    def real(self, text: str) -> Real:
        """Version 3 makes 1/2 zero and ^ an XOR, which the writer of an angle seldom means."""
        meant = arithmetic.real(text, self.names)
        if self.version == 2 or not ("/" in text or "^" in text):
            return meant
        try:
            specified = arithmetic.real(text, self.names, self.version)
        except InputError:
            specified = None
        if specified != meant:
            if specified and any(_is_whole(self.names.get(name)) for name in re.findall(NAME, text)):
                raise InputError(
                    f"{text.strip()[:40]!r} is ambiguous: on whole numbers, OpenQASM 3 rounds / and takes ^ as XOR, "
                    "and not every tool does. Write a fraction with a decimal point, and a power with **"
                )
            self._note(
                "read / as a fraction and ^ as a power, though OpenQASM 3 rounds the one and makes the other XOR"
            )
        return meant

    def integer(self, text: str) -> int:
        return arithmetic.integer(text, self.names, self.version)

    def size(self, text: str | None) -> int:
        size = 1 if text is None else self.integer(text)
        if size < 0:
            raise InputError(f"a size cannot be {size}")
        return size

    def constant(self, kind: str, size: str | None, text: str) -> Value:
        """The value of the text in a type such as int[8]."""
        if kind == "float":
            return self.real(text)
        if kind == "angle":
            return Sized.angle(self.real(text), 64 if size is None else self.size(size))
        bits = re.fullmatch(r"\"([01][01_]*)\"", text.strip()) if kind == "bit" else None
        return self.whole(kind, size, int(bits[1].replace("_", ""), 2) if bits else self.integer(text))

    def whole(self, kind: str, size: str | None, number: int) -> Value:
        if kind == "bool":
            return Sized(bool(number), "bit", 1)
        value = Sized(number, kind, self.size(size) if size or kind == "bit" else number.bit_length() + 1)
        if not value.fits:
            raise InputError(f"{limits.show_count(number)} does not fit the type {kind}" + f"[{size}]" * bool(size))
        limits.check_length(value.bits, "bits")
        return value if size or kind == "bit" else number

    def members(self, operand: str, kind: str = "qubit") -> Sequence[int]:
        """The qubits or bits of q, q[0], q[0:2:6], q[{0, 3}] and the like."""
        found = _OPERAND.fullmatch(operand)
        if not found:
            raise unreadable(operand, f"a declared {kind} or register")
        register = self.names.get(found[1])
        if not isinstance(register, Register) or register.kind != kind:
            raise InputError(f"{found[1][:40]!r} is not a declared {kind} or register")
        members, rest = register.members, found[3]
        if found[2]:
            return [members[_inside(int(found[2]), members, operand)]]
        while rest:
            index, rest = bracketed(rest, "[")
            if index is None:
                raise unreadable(operand, f"a declared {kind} or register")
            members = self._select(members, index, operand)
        return members

    def span(self, text: str) -> range:
        """The range start:end or start:step:end, which includes its end."""
        bounds = [self.integer(part) for part in split_list(text, ":")]
        return _inclusive(bounds, text)

    def _select(self, members: Sequence[int], index: str, operand: str) -> Sequence[int]:
        listed, rest = bracketed(index, "{")
        parts = split_list(index, ":")
        if (listed is not None and not rest) or len(parts) == 1:
            chosen = parts if listed is None or rest else split_list(listed)
            return [members[_inside(self.integer(part), members, operand)] for part in chosen]
        steps = [self.integer(part or "1") for part in parts[1:-1]]
        first, last = ("-1", "0") if steps and steps[0] < 0 else ("0", "-1")
        start, end = (_inside(self.integer(part), members, operand) for part in (parts[0] or first, parts[-1] or last))
        places = _inclusive([start, *steps, end], index)
        if not places:
            raise InputError(f"{operand[:40]} is empty")
        return members[places.start : places.stop if places.stop >= 0 else None : places.step]


def _is_whole(value: object) -> bool:
    return isinstance(value.plain if isinstance(value, Sized) else value, int)


def _inside(index: int, members: Sequence[int], operand: str) -> int:
    if not -len(members) <= index < len(members):
        raise InputError(f"{operand[:40]} is outside its register of {len(members)}")
    return index % len(members)


def _inclusive(bounds: Sequence[int], text: str) -> range:
    step = bounds[1] if len(bounds) == 3 else 1
    if len(bounds) not in (2, 3) or not step:
        raise InputError(f"cannot read {text[:40]!r} as a range, start:end or start:step:end")
    limits.check_length((bounds[-1] - bounds[0]) // step, "gates")
    return range(bounds[0], bounds[-1] + (1 if step > 0 else -1), step)
