"""The constant expressions of OpenQASM, which also cover the angles of the other formats."""

import functools
import math
import operator
import re
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from thsynth import InputError, LimitError
from thsynth.plugins.readers._precedence import GROUP, Operator, Parser


class Real(NamedTuple):
    """`error` is what the last digits of the decimals in it allow."""

    value: float
    error: float = 0.0


class Sized(NamedTuple):
    """A value of a type such as uint[8] or angle[4], whose arithmetic stays within the type."""

    plain: int | Real
    kind: str
    bits: int

    @classmethod
    def angle(cls, number: Real, bits: int, rounding: Callable[[float], int] = round) -> "Sized":
        unit = math.ldexp(math.tau, -min(bits, 64))
        value = rounding(number.value / unit + 1e-9) * unit % math.tau
        return cls(Real(0.0 if math.isclose(value, math.tau, rel_tol=1e-14) else value, number.error), "angle", bits)

    @property
    def fits(self) -> bool:
        """Of a whole number."""
        whole, is_signed = int(_float(self)), self.kind == "int"
        return (whole >= 0 or is_signed) and (~whole if whole < 0 else whole).bit_length() + is_signed <= self.bits


Value = int | Real | Sized

_MOST_BITS = 4096
_CONSTANTS: dict[str, Value] = {
    **dict.fromkeys(("pi", "Pi", "PI", "π"), Real(math.pi)),
    **dict.fromkeys(("tau", "τ"), Real(math.tau)),
    **dict.fromkeys(("euler", "ℇ"), Real(math.e)),
    "true": 1,
    "false": 0,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "sqrt", "floor")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    **dict.fromkeys(("ln", "log"), lambda number: math.log(number)),
    "ceiling": math.ceil,
    "mod": math.fmod,
    "pow": math.pow,
    "int": int,
    "bool": bool,
    "float": float,
}
_TOKEN = re.compile(
    r"0[xX][\da-fA-F_]+|0[bB][01_]+|0o[0-7_]+|(?:\d[\d_]*+\.?[\d_]*+|\.\d[\d_]*+)(?:[eE][-+]?\d+)?"
    rf"|(?:{'|'.join(_FUNCTIONS)})\s*\(|[^\W\d]\w*+|\*\*|<<|>>|[<>=!]=|&&|\|\||\S"
)
_UNARY: dict[str, Callable[..., Any]] = {"-": operator.neg, "+": operator.pos, "!": operator.not_}
_UNARY["~"] = operator.invert
# From the loosest binding to the tightest.
_LEVELS: list[dict[str, Callable[..., Any]]] = [
    {"||": lambda left, right: bool(left or right)},
    {"&&": lambda left, right: bool(left and right)},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    {"<<": operator.lshift, ">>": operator.rshift},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv, "%": math.fmod},
    {},  # for _UNARY
    {"**": operator.pow},
]
_BINARY = {sign: (level, function) for level, signs in enumerate(_LEVELS) for sign, function in signs.items()}
_UNARY_LEVEL = _LEVELS.index({})
_UNTYPED = ("||", "&&", "==", "!=", "<", "<=", ">", ">=", "!")


def real(text: str, names: Mapping[str, object] = MappingProxyType({}), version: int = 2) -> Real:
    """In version 2, ^ is a power and 1/2 is a half. In version 3, ^ is XOR and 1/2 is 0."""
    return _real(_Parser(text, names, version).whole())


def integer(text: str, names: Mapping[str, object], version: int) -> int:
    value = _plain(_Parser(text, names, version).whole())
    if isinstance(value, Real) and not value.value.is_integer():
        raise InputError(f"{text.strip()[:40]!r} is not a whole number")
    return int(_float(value))


class _Parser(Parser[Value]):
    def __init__(self, text: str, names: Mapping[str, object], version: int) -> None:
        super().__init__(_tokens(text, version))
        self._text, self._names, self._version = text.strip(), names, version

    def prefix(self) -> Operator | None:
        if (sign := self.token) in _UNARY:
            return Operator(self.advance(), functools.partial(self._operate, sign, _UNARY[sign]), (_UNARY_LEVEL,), 1)
        if not sign.endswith("("):
            return None
        name = self.advance()[:-1].strip()
        return Operator("(", functools.partial(_apply, _FUNCTIONS[name])) if name else GROUP

    def operand(self) -> Value:
        token = self.token
        if token[:1].isdigit() or (token[:1] == "." and len(token) > 1):
            return _literal(self.advance())
        value = self._names.get(token, _CONSTANTS.get(token))
        if not isinstance(value, int | Real | Sized):
            raise self.unexpected("has no constant value" if token.isidentifier() else "is unexpected")
        self.advance()
        if self.token != "[":
            return value
        self.advance()
        index = self.expression()
        if self.token != "]":
            raise self.unexpected()
        self.advance()
        if isinstance(value, Sized) and _float(index) >= value.bits:
            raise InputError(f"{self._text[:40]!r} asks for a bit past the {value.bits} of {token[:20]}")
        return Sized(_apply(lambda whole, bit: whole >> bit & 1, value, index), "bit", 1)

    def infix(self, left: Value) -> Operator | None:
        if (sign := self.token) not in _BINARY:
            return None
        level, function = _BINARY[sign]
        apply = functools.partial(self._operate, sign, function)
        return Operator(self.advance(), apply, (level,), chains="right" if sign == "**" else "left")

    def unexpected(self, fault: str = "is unexpected") -> InputError:
        cause = f"{self.token[:20]!r} {fault}" if self.token else "it ends too early"
        hint = "; perhaps a ';' is missing" * ("\n" in self._text)
        return InputError(f"cannot work out {self._text[:40]!r}: {cause}{hint}")

    def _operate(self, sign: str, function: Callable[..., Any], *operands: Value) -> Value:
        left, right = _plain(operands[0]), _plain(operands[-1])
        if isinstance(left, int) and isinstance(right, int):
            if left.bit_length() > _MOST_BITS or (sign in ("**", "<<") and right > _MOST_BITS):
                raise LimitError(f"a number in {self._text[:40]!r} is too large")
            if sign == "%" or (sign == "/" and self._version == 3):
                function = _remainder if sign == "%" else _quotient
        result = _apply(function, *operands)
        is_typed = sign == "~" or (Sized in map(type, operands) and sign not in _UNTYPED)
        return self._typed(result, sign, operands) if is_typed else result

    def _typed(self, result: int | Real, sign: str, operands: tuple[Value, ...]) -> Value:
        """Angles, shifts and ~ wrap around. Other overflow is refused, since tools differ on when a type widens."""
        sized = [each for each in (operands[:1] if sign in ("<<", ">>") else operands) if isinstance(each, Sized)]
        if sign == "~" and not sized:
            raise InputError(f"~ in {self._text[:40]!r} needs a value whose type has a size, such as bit[4]")
        if angles := [each.bits for each in sized if each.kind == "angle"]:
            if sign == "/" and len(angles) == 2:
                return math.floor(_float(result) + 1e-9)
            return Sized.angle(_real(result), max(angles), math.floor if sign == "/" else round)
        sized = [each for each in sized if each.kind != "bit" or sign in ("~", "<<", ">>", "&", "|", "^")]
        if not sized or isinstance(result, Real):
            return result
        _, kind, bits = max(sized, key=lambda each: each.bits)
        typed = Sized(result % 2**bits if sign in ("~", "<<") and kind != "int" else result, kind, bits)
        if not typed.fits:
            raise InputError(
                f"{self._text[:40]!r} overflows the type {kind}[{bits}], and tools differ on whether it wraps around. "
                "Use a wider type, or int( ) on the operands"
            )
        return typed


def _quotient(left: int, right: int) -> int:
    return abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1)


def _remainder(left: int, right: int) -> int:
    return left - _quotient(left, right) * right


@functools.lru_cache(maxsize=2**12)
def _tokens(text: str, version: int) -> tuple[str, ...]:
    """A function and its opening bracket make one token."""
    text = re.sub(r"\b(?:np|numpy|math)\.", "", text.replace("−", "-"))
    text = re.sub(r"(?<![\w.])([\d.]++) *(?=pi\b|π)", r"\1*", text)  # 3pi
    return tuple(_TOKEN.findall(text.replace("^", "**") if version == 2 else text))


def _literal(text: str) -> int | Real:
    if len(text) > _MOST_BITS // 4:
        raise LimitError(f"a number is past the limit of {_MOST_BITS // 4:,} digits")
    digits = text.replace("_", "").lower()
    if digits.isdigit() or digits[1:2] in ("x", "b", "o"):
        return int(_checked(int, digits, 10 if digits.isdigit() else 0))
    mantissa, _, exponent = digits.partition("e")
    places = len(mantissa.partition(".")[2]) - int(exponent or 0)
    return Real(_checked(float, digits), 0.5 * 10.0 ** -min(places, 300) if places > 0 else 0.0)


def _plain(value: Value) -> int | Real:
    return value.plain if isinstance(value, Sized) else value


def _real(value: Value) -> Real:
    return plain if isinstance(plain := _plain(value), Real) else Real(_checked(float, plain))


def _float(value: Value) -> float:
    return plain.value if isinstance(plain := _plain(value), Real) else plain


def _apply(function: Callable[..., Any], *arguments: Value) -> int | Real:
    plain = [_float(argument) for argument in arguments]
    result = _checked(function, *plain)
    if isinstance(result, int):
        return int(result)
    error = 0.0
    for index, argument in enumerate(map(_plain, arguments)):
        if isinstance(argument, Real) and argument.error:
            # Towards 0, so as to stay where the likes of arccos are defined.
            nudged = argument.value - math.copysign(min(argument.error, abs(argument.value) / 2), argument.value)
            try:
                error += abs(function(*plain[:index], nudged, *plain[index + 1 :]) - result)
            except (ArithmeticError, ValueError):
                error = math.inf
    return Real(result, error)


def _checked(function: Callable[..., Any], *arguments: object) -> Any:
    try:
        result = function(*arguments)
    except ZeroDivisionError:
        raise InputError("division by zero") from None
    except OverflowError:
        raise LimitError("a number is too large") from None
    except (TypeError, ValueError):
        result = None
    if isinstance(result, int) or (isinstance(result, float) and math.isfinite(result)):
        return result
    raise InputError(f"an operation on {', '.join(f'{each!s:.20}' for each in arguments)} has no real value")
