"""Traced: an integer whose value is not known, and which records what is done to it."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, Self, SupportsIndex

from thsynth._tracing.program import Program
from thsynth._values.errors import InputError
from thsynth._values.integers import as_index, as_indices

_NO_FLOATS = "a traced function works on integers only. Write // for /, and scale any fraction to an integer"


def _reflected(method: Callable[["Traced", Any], Any]) -> Callable[["Traced", Any], Any]:
    return lambda self, other: method(self._wrap(other), self)


def _refusal(message: str) -> Callable[..., NoReturn]:
    def refuse(*_: object, **__: object) -> NoReturn:
        raise InputError(message)

    return refuse


class Traced:
    """It has the operators of `int`, with the same results."""

    __slots__ = ("place", "program")
    __array_ufunc__ = None  # NumPy's integers then leave their operators to this class.

    def __init__(self, program: Program, place: int) -> None:
        self.program, self.place = program, place

    def __add__(self, other: object) -> "Traced":
        return self._commuting("sum", other, (1, 1))

    def __sub__(self, other: object) -> "Traced":
        if isinstance(other, Traced):
            return self._apply("sum", other, parameter=(1, -1))
        return self + -_as_integer(other)

    def __mul__(self, other: object) -> "Traced":
        if (factor := self._constant(other)) is not None:
            return self._apply("sum", parameter=(factor,))
        return self._commuting("product", other)

    def __neg__(self) -> "Traced":
        return self * -1

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> "Traced":
        sign = self._apply("sign")
        return (self ^ -sign) + sign

    def __divmod__(self, other: object) -> tuple["Traced", "Traced"]:
        divisor = self._constant(other)
        if divisor is None:
            raise InputError("a divisor or a modulus must be a constant, and this one is traced")
        if divisor == 0:
            raise ZeroDivisionError("integer division or modulo by zero")
        if divisor < 0:
            quotient, remainder = divmod(-self, -divisor)
            return quotient, -remainder
        if divisor.bit_count() == 1:
            return self >> divisor.bit_length() - 1, self & divisor - 1
        return self._apply("quotient", parameter=divisor), self._apply("remainder", parameter=divisor)

    def __floordiv__(self, other: object) -> "Traced":
        return divmod(self, other)[0]

    def __mod__(self, other: object) -> "Traced":
        return divmod(self, other)[1]

    def __pow__(self, other: object, modulus: Any = None) -> "Traced":
        exponent = self._constant(other)
        if exponent is None:
            raise InputError(
                "an exponent must be a constant. For a traced one, multiply by thsynth.where(bit, power, 1) for each "
                "of its bits. For 2 ** n, write 1 << n"
            )
        if exponent < 0:
            raise InputError("an exponent must be 0 or more. For an inverse modulo a prime p, write pow(x, p - 2, p)")

        def reduced(value: Traced) -> Traced:
            return value if modulus is None else value % modulus

        base = power = reduced(self if exponent else self._wrap(1))
        for digit in f"{exponent:b}"[1:]:
            power = reduced(power * power)
            power = reduced(power * base) if digit == "1" else power
        return power

    def __lshift__(self, other: object) -> "Traced":
        if (places := self._constant(other)) is not None:
            return self * (1 << places)
        return self._apply("shift_left", other)

    def __rshift__(self, other: object) -> "Traced":
        if (places := self._constant(other)) is None:
            return self._apply("shift_right", other)
        if places < 0:
            raise ValueError("negative shift count")
        return self._apply("drop", parameter=places)

    def __and__(self, other: object) -> "Traced":
        return self._commuting("and", other)

    def __or__(self, other: object) -> "Traced":
        return self._commuting("or", other)

    def __xor__(self, other: object) -> "Traced":
        return self._commuting("xor", other)

    def __invert__(self) -> "Traced":
        return self ^ -1

    # A comparison is the sign of a difference, which the program may well use too.
    def __lt__(self, other: object) -> "Traced":
        return (self - other)._apply("sign")

    def __gt__(self, other: object) -> "Traced":
        return other < self if isinstance(other, Traced) else self >= _as_integer(other) + 1

    def __ge__(self, other: object) -> "Traced":
        return (self < other) ^ 1

    def __le__(self, other: object) -> "Traced":
        return (self > other) ^ 1

    def __eq__(self, other: object) -> "Traced":  # type: ignore[override]
        return self._commuting("equal", other)

    def __ne__(self, other: object) -> "Traced":  # type: ignore[override]
        return (self == other) ^ 1

    def bit_count(self) -> "Traced":
        return abs(self)._apply("weight")

    __radd__, __rmul__, __rand__, __ror__, __rxor__ = __add__, __mul__, __and__, __or__, __xor__
    __rsub__, __rlshift__, __rrshift__ = _reflected(__sub__), _reflected(__lshift__), _reflected(__rshift__)
    __rdivmod__, __rfloordiv__, __rmod__ = _reflected(__divmod__), _reflected(__floordiv__), _reflected(__mod__)
    __rpow__ = _reflected(__pow__)
    __float__ = __truediv__ = __rtruediv__ = _refusal(_NO_FLOATS)
    __bool__ = _refusal(
        "a traced value cannot steer if, while, and, or, not, min or max, nor a chain of comparisons. Write "
        "thsynth.where(condition, a, b) for a choice, and & or | between comparisons"
    )
    __index__ = __hash__ = __array__ = _refusal(
        "a traced value cannot be an index, a key or a count, nor become an int. Write thsynth.lookup(table, index) "
        "for table[index], give a loop a fixed length, and use a comparison as 0 or 1 without int()"
    )

    def __repr__(self) -> str:
        return "<traced integer>"

    def _wrap(self, value: Any) -> "Traced":
        return as_traced(self.program, value)

    def _constant(self, value: Any) -> int | None:
        return self.program.constant_at(self._wrap(value).place)

    def _apply(self, name: str, *others: Any, parameter: object = None) -> "Traced":
        places = [self._wrap(other).place for other in others]
        return Traced(self.program, self.program.record(name, self.place, *places, parameter=parameter))

    def _commuting(self, name: str, other: Any, parameter: object = None) -> "Traced":
        """The operands in one order, with a constant last, so that a + b and b + a are recorded once."""
        first, second = sorted((self, self._wrap(other)), key=lambda x: (self._constant(x) is not None, x.place))
        return first._apply(name, second, parameter=parameter)


def as_traced(program: Program, value: Any) -> Traced:
    if not isinstance(value, Traced):
        return Traced(program, program.record("constant", parameter=_as_integer(value)))
    if value.program is not program:
        raise InputError("this value is left over from another trace. Keep no traced value between calls")
    return value


def _as_integer(value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{value!r:.40} is no integer: {_NO_FLOATS}") from None


def where(condition: Any, a: Any, b: Any) -> Any:
    """`a if condition else b`, also where the condition is traced.

    >>> where(2 < 3, 10, 20)
    10
    """
    if not isinstance(condition, Traced):
        return a if condition else b
    return (condition != 0)._apply("where", a, b)


def lookup(table: Sequence[Any], index: SupportsIndex) -> Any:
    """`table[index]`, also where the index is traced. It never counts from the end.

    >>> lookup([12, 5, 6, 11], 2)
    6
    """
    if not hasattr(table, "__getitem__") or not hasattr(table, "__len__") or hasattr(table, "keys") or not len(table):
        raise InputError(f"a table is a list of one or more integers, not {table!r:.40}")
    if not isinstance(index, Traced):
        if not 0 <= (place := as_index(index, "an index")) < len(table):
            raise InputError(f"the index {place:,} is outside a table of {len(table):,} entries")
        return table[place] if isinstance(table[place], Traced) else as_index(table[place], f"entry {place}")
    index = index._apply("index", parameter=len(table))
    if not any(isinstance(entry, Traced) for entry in table):
        return index._apply("lookup", parameter=as_indices(table))
    entries = list(table)
    while len(entries) > 1:
        chosen = [where(index & 1, odd, even) for even, odd in zip(entries[::2], entries[1::2], strict=False)]
        entries, index = chosen + entries[2 * len(chosen) :], index >> 1
    return entries[0]
