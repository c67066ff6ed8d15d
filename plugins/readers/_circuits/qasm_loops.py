"""OpenQASM's loops and branches, and how many gates they make, which is known before they are unrolled."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from thsynth import InputError, LimitError, limits
from thsynth.plugins.readers._circuits.arithmetic import Value
from thsynth.plugins.readers._circuits.qasm_scope import Scope
from thsynth.plugins.readers._circuits.qasm_syntax import NAME, Statement, bracketed, split_list, unreadable

TYPE = r"(qubit|u?int|float|angle|bool)\b\s*(?:\[([^\]]*)\])?\s*"

_LOOP = re.compile(rf"for\s+(?:{TYPE})?({NAME})\s+in\b(.*)", re.DOTALL)
_RANGE = re.compile(r"\bin\s*\[([^\]]*)")
_DECLARATION = re.compile(r"(?:const|let|bit|u?int|float|angle|bool)\b[^=]*")


class Loop(NamedTuple):
    variable: str
    values: Sequence[Value]
    body: list[Statement]
    kind: str
    size: str | None

    @classmethod
    def of(cls, statement: Statement, scope: Scope) -> "Loop":
        found = _LOOP.fullmatch(statement.text)
        opener = found[4].strip()[:1] if found else ""
        if not found or opener not in ("[", "{") or found[1] == "qubit":
            raise unreadable(statement.text, "a loop over a constant range or set")
        listed, rest = bracketed(found[4], opener)
        assert listed is not None
        kind, size = found[1] or "int", found[2]
        values = scope.span(listed) if opener == "[" else [scope.constant(kind, size, v) for v in split_list(listed)]
        return cls(found[3], values, statement.governed(rest, runs=bool(values)), kind, size)

    def scopes(self, outer: Scope) -> Iterator[Scope]:
        """One for each turn."""
        is_whole = isinstance(self.values, range) and self.kind in ("int", "uint")
        for value in self.values:
            typed = outer.whole(self.kind, self.size, value) if is_whole and isinstance(value, int) else value
            yield outer.inner({self.variable: typed})


def least_gates(block: Sequence[Statement], scope: Scope, size_of: Callable[[str, Scope], int]) -> int:
    """A lower bound, refused once it is past the limit. What cannot be worked out yet is left for when it runs."""
    total, scope = 0, scope.inner()
    scope.poll()
    for statement in block:
        try:
            total += _least(statement, scope, size_of)
        except LimitError:
            raise
        except InputError:
            total += 1
        limits.check_length(total, "gates")
    return total


def _least(statement: Statement, scope: Scope, size_of: Callable[[str, Scope], int]) -> int:
    if declared := _DECLARATION.match(statement.text):
        scope.names.update(dict.fromkeys(re.findall(NAME, declared[0])[-1:]))
        return 1
    if statement.keyword == "if":
        condition, rest = bracketed(statement.text[2:], "(")
        return least_gates(statement.governed(rest), scope, size_of) if scope.integer(condition or "") else 1
    if statement.keyword != "for":
        if statement.body is None or statement.keyword == "else":
            return size_of(statement.text, scope)
        return least_gates(statement.body, scope, size_of)
    loop = Loop.of(statement, scope)
    if not _bounds_a_loop(loop.variable, loop.body):
        each = least_gates(loop.body, scope.inner({loop.variable: None}), size_of) if loop.values else 0
        return len(loop.values) * max(1, each)
    total = 0
    for inner in loop.scopes(scope):
        limits.check_length(total := total + max(1, least_gates(loop.body, inner, size_of)), "gates")
    return total


def _bounds_a_loop(name: str, block: Sequence[Statement]) -> bool:
    return any(
        name in re.findall(NAME, " ".join(_RANGE.findall(each.text))) or _bounds_a_loop(name, each.body or ())
        for each in block
    )
