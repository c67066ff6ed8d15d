"""The one parser of operators and brackets. Matrix entries, angles and Boolean formulas each give it a vocabulary."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from thsynth import InputError

Value = TypeVar("Value")


class Operator(NamedTuple):
    """`ranks` says how tightly it binds under each convention. Where they disagree, the text needs brackets.

    The sign "(" opens a bracket, and `apply` takes what stands between its commas.
    """

    sign: str
    apply: Callable[..., Any]
    ranks: tuple[int, ...] = ()
    operands: int = 2
    chains: Literal["left", "right", "never"] = "left"


def _only(value: Value, *others: Value) -> Value:
    if others:
        raise InputError("a comma stands in brackets that belong to no function")
    return value


GROUP = Operator("(", _only)


class Parser(Generic[Value]):
    """The shunting-yard algorithm, which evaluates as it goes. It does not recurse, so brackets nest to any depth."""

    def __init__(self, tokens: Iterable[str]) -> None:
        self._tokens = iter(tokens)
        self.token = next(self._tokens, "")

    def advance(self) -> str:
        taken, self.token = self.token, next(self._tokens, "")
        return taken

    def prefix(self) -> Operator | None:
        """Take a sign or an opening bracket, if one comes next."""
        raise NotImplementedError

    def operand(self) -> Value:
        raise NotImplementedError

    def suffixed(self, value: Value) -> Value:
        return value

    def infix(self, left: Value) -> Operator | None:
        """Take the operator that comes next, if the expression goes on."""
        raise NotImplementedError

    def unexpected(self) -> InputError:
        raise NotImplementedError

    def whole(self) -> Value:
        value = self.expression()
        if self.token:
            raise self.unexpected()
        return value

    def expression(self) -> Value:
        values: list[Value] = []
        waiting: list[Operator] = []
        brackets: list[int] = []  # for each open one, how many values came before it

        def reduce(coming: Operator | None = None) -> None:
            while waiting and waiting[-1].sign != "(" and (not coming or _binds_first(waiting[-1], coming)):
                last = waiting.pop()
                values[-last.operands :] = [last.apply(*values[-last.operands :])]

        while True:
            while opener := self.prefix():
                waiting.append(opener)
                brackets += [len(values)] * (opener.sign == "(")
            values.append(self.suffixed(self.operand()))
            while brackets and self.token == ")":
                reduce()
                self.advance()
                height = brackets.pop()
                values[height:] = [self.suffixed(waiting.pop().apply(*values[height:]))]
            coming = self.infix(values[-1])
            reduce(coming)
            if coming:
                waiting.append(coming)
            elif not brackets:
                return values.pop()
            elif self.token == ",":
                self.advance()
            else:
                raise self.unexpected() if self.token else InputError("the text ends too early: '(' is never closed")


def _binds_first(left: Operator, right: Operator) -> bool:
    """A convention that ranks the two alike has no say, as equal ranks go only to operators that may be regrouped."""
    verdicts = {first > second for first, second in zip(left.ranks, right.ranks, strict=True) if first != second}
    if len(verdicts) > 1 or (not verdicts and right.chains == "never"):
        raise InputError(
            f"conventions differ on whether {left.sign} or the {right.sign} after it acts first. Add brackets"
        )
    return verdicts.pop() if verdicts else right.chains == "left"
