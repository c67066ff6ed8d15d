"""Boolean formulas, in the signs of logic, C, Python, SymPy or LaTeX. Each line is a formula or `name = formula`."""

import functools
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from thsynth import InputError, Network, Reading, Source, limits
from thsynth.plugins.readers._functions.named import GATES, Logic
from thsynth.plugins.readers._functions.uses import reading_of
from thsynth.plugins.readers._lines import Poll, at_line, line_at, listed, quoted
from thsynth.plugins.readers._precedence import GROUP, Operator, Parser
from thsynth.toolkit.graph import NetworkBuilder

# The operation of each sign, and how tightly it binds in logic and in programs.
_SIGNS = {
    **dict.fromkeys(("~", "!", "¬"), ("Not", 6, 9)),
    "not": ("Not", 6, 4),
    **dict.fromkeys(("&", "*", "∧"), ("And", 5, 7)),
    **dict.fromkeys(("&&", "and"), ("And", 5, 3)),
    **dict.fromkeys(("^", "⊕", "⊻", "xor"), ("Xor", 4, 6)),
    **dict.fromkeys(("|", "∨", "+"), ("Or", 3, 5)),
    **dict.fromkeys(("||", "or"), ("Or", 3, 2)),
    **dict.fromkeys(("->", "=>", "→", "⇒"), ("Implies", 2, 1)),
    **dict.fromkeys(("<->", "<=>", "↔", "⇔"), ("Equivalent", 1, 0)),
    "==": ("Equivalent", 1, 8),
    "!=": ("Xor", 1, 8),
}
# By SymPy's names, with the number of operands where that is fixed.
OPERATIONS: dict[str, tuple[int | None, Logic]] = {
    **{name.capitalize(): (None, logic) for name, logic in GATES.items()},
    "Not": (1, GATES["XNOR"]),
    "Implies": (2, lambda graph, x: graph.or_(x[0] ^ 1, x[1])),
    "Equivalent": (None, lambda graph, x: graph.all_of(graph.xor(a, b) ^ 1 for a, b in pairwise(x))),
    "ITE": (3, lambda graph, x: graph.xor(x[2], graph.and_(x[0], graph.xor(x[1], x[2])))),
}
_CALLS = {name: name for name in OPERATIONS} | {"and": "And", "or": "Or", "xor": "Xor"}
_CONSTANTS = {"0": 0, "false": 0, "1": 1, "true": 1}
_NAME = r"[^\W\d]\w*+(?:\[[0-9]{1,5}\])?"
_TOKEN = re.compile(rf"{_NAME}|\d\w*|<[-=]>|[-=]>|[=!]=|&&|\|\||\n|\S")
_HEAD = re.compile(rf"\s*(?:assign +)?({_NAME})\s*(?:\(((?:\s*{_NAME}\s*,)*+\s*{_NAME}\s*)\))?\s*:?=(?![=>])")
_LAMBDA = re.compile(r"(?m)^[ \t]*+(?:(\w++) *= *)?lambda ([\w, ]++):")
_OUTPUT = re.compile(r"(?i)(?:y|out|output)(?:_?\d+|\[\d+\])")
_SIGN = rf"[&|^~!¬∧∨⊕⊻]|\w' ?\w? ?\+|\+ ?\w+'|\b(?i:and|or|xor|not)\b|\b(?:{'|'.join(OPERATIONS)})\("
_SAMPLE = 2**16


class _Line(NamedTuple):
    number: int
    name: str
    arguments: list[str]
    tokens: list[str]


def is_formula(text: str, expected: bool) -> bool:
    """Tables have rows of numbers and matrices have lists. With a function `expected`, + * ' or a lone name will do."""
    head = re.sub(rf"{_NAME}\(|\w\[[0-9]+\]", "x", text[:_SAMPLE])
    if re.search(r"[\[{\\√]|(?<!\w)(?:[2-9]|[01][\w.])|(?m:^[^\w\n]*[01](?:[^\w\n]+[01])+[^\w\n]*$)", head):
        return False
    if not re.search(r"[^\W\d]", head) or re.search(r"(?m)^[ \t|]*[TF](?:[ \t|]+[TF])+[ \t|]*$", head):
        return False
    if re.search(r"(?m)^\s*[01]\s*$|(?<!\w)[01][ \t,;:]+[01](?!\w)|\|[01][>⟩]", head):
        return False
    is_sum = r"|\b[a-hk-zA-Z]\w* *\* *[^\W\d]\w* *\+|\+ *[a-hk-zA-Z]\w* *\* *[^\W\d]"  # of products
    return bool(re.search(_SIGN + is_sum + r"|[+*'→⇒↔⇔]|[-=]>|=\s*[^\W\d]\w*\s*$" * expected, text[:_SAMPLE]))


def parse(text: str, source: Source) -> Reading:
    if found := re.search(r"\bdef +\w+\(", text):
        raise InputError(f"line {line_at(text, found.start())}: a Python def is not read. Write f(a, b) = a and b")
    lines = list(_lines(_LAMBDA.sub(lambda found: f"{found[1] or '_'}({found[2]}) =", text), source.poll))
    tokens = {token for line in lines for token in line.tokens}
    variables = _variables(lines, set(filter(_is_name, tokens)) - {line.name for line in lines})
    _check_products(lines, tokens, variables)
    _check_sums(lines, tokens)
    graph = NetworkBuilder(len(variables))
    signals = dict(zip(variables, graph.inputs, strict=True))
    outputs: dict[str, int] = {}
    for number, name, _, formula in lines:
        with at_line(number):
            if name in signals:
                raise InputError(f"{name} is set twice. Give each value a name of its own")
            signals[name or f"line {number}"] = signal = _Formula(formula, graph, signals, source.poll).whole()
        if name not in tokens or (_OUTPUT.fullmatch(name) and _OUTPUT.fullmatch(lines[-1].name)):
            outputs[name or f"line {number}"] = signal
    notes = ["read + as OR"] * ("+" in tokens) + [f"the outputs are {listed(list(outputs))}"] * (len(lines) > 1)
    return formula_reading(graph.network(outputs.values()), source, variables, *notes)


def formula_reading(network: Network, source: Source, variables: list[str], *notes: str) -> Reading:
    return reading_of(network, source, f"a formula; its inputs are {listed(variables)}", variables[0], *notes)


@functools.lru_cache(maxsize=2**14)
def _is_name(token: str) -> bool:
    return bool(re.fullmatch(_NAME, token)) and token not in _SIGNS and token not in _CONSTANTS


@functools.lru_cache(maxsize=2**14)
def _operation(token: str) -> str:
    return _SIGNS[token][0] if token in _SIGNS else token[:-1] if token[:-1] in _CALLS and token[-1] == "(" else ""


def _lines(text: str, poll: Poll) -> Iterator[_Line]:
    position, number, count = 0, 1, 0
    while start := re.compile(r"[^\s;]").search(text, position):
        number += text.count("\n", position, start.start())
        head = _HEAD.match(text, start.start())
        tokens, position = _formula(text, head.end() if head else start.start(), poll)
        limits.check_length(count := count + len(tokens), "symbols")
        tokens = tokens[1:-1] if len(tokens) > 2 and tokens[0] == tokens[-1] in "\"'" else tokens
        yield _Line(number, head[1] if head else "", re.findall(_NAME, (head and head[2]) or ""), tokens)
        number += text.count("\n", start.start(), position)


def _formula(text: str, position: int, poll: Poll) -> tuple[list[str], int]:
    """A formula goes on past a line break inside brackets, and where an operator stands on either side of it.

    A call and its opening bracket make one token.
    """
    tokens: list[str] = []
    depth, line_break = 0, None
    while found := _TOKEN.search(text, position):
        poll()
        token, position = found[0], found.end()
        token = token.lower() if token.lower() in _SIGNS or token.lower() in _CONSTANTS else token
        if token == "\n":
            line_break = found.start() if tokens and not depth and tokens[-1] not in _SIGNS else None
            continue
        follows_operand = bool(tokens) and line_break is None and (tokens[-1] in ")'01" or _is_name(tokens[-1]))
        call = _CALLS.get(found[0]) or _CALLS.get(token)
        if call and text.startswith("(", position) and not (follows_operand and token in _SIGNS):
            token, position = f"{call}(", position + 1
        if token == ";" or (line_break is not None and (token not in _SIGNS or _operation(token) == "Not")):
            return tokens, found.start()
        if not (_operation(token) or token in _CONSTANTS or token in "(),'\"" or _is_name(token)):
            raise InputError(f"line {line_at(text, found.start())}: cannot read {quoted(token)} in a formula")
        depth, line_break = depth + token.endswith("(") - (token == ")"), None
        tokens.append(token)
        limits.check_length(len(tokens), "symbols")
    return tokens, len(text)


def _variables(lines: list[_Line], used: set[str]) -> list[str]:
    """Sorted by name with digits as numbers, unless f(a, b) states them."""
    stated = [line for line in lines if line.arguments]
    for number, _, arguments, _ in stated:
        if arguments != stated[0].arguments or len(set(arguments)) < len(arguments):
            raise InputError(f"line {number}: list each argument once, and in the same order on every line")
        if strangers := sorted(used.difference(arguments)):
            raise InputError(f"line {number}: {strangers[0]} is used, but is not among the arguments")
    if stated:
        return stated[0].arguments
    return sorted(used, key=natural_order)


def natural_order(name: str) -> tuple[str, str]:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name), name


def _is_juxtaposed(before: str, after: str) -> bool:
    """As in A'B and (a | b)(c | d)."""
    return before in (")", "'") and (after == "(" or _is_name(after))


def _check_products(lines: list[_Line], tokens: set[str], variables: list[str]) -> None:
    """Textbooks write an AND with no sign, so a name such as SB or x1x2 may be several."""
    has_sign = "And" in map(_operation, tokens)
    omits_sign = any(_is_juxtaposed(*pair) for line in lines for pair in pairwise(line.tokens))
    for name in () if any(line.arguments for line in lines) else variables:
        factors = re.findall(r"[^\W\d_](?:_?[0-9]+)?", name)
        if len(factors) < 2 or "".join(factors) != name or len(set(factors)) < len(factors):
            continue
        is_run = name.isalpha() and ord(max(name)) - ord(min(name)) <= 4  # as abc is, and carry is not
        is_alike = is_run or all(len(factor) > 1 for factor in factors) or len(name) == 2
        is_textbook = omits_sign or (not has_sign and (is_alike or not tokens.isdisjoint("'+")))
        if is_textbook or tokens.issuperset(factors) or (is_alike and not tokens.isdisjoint(factors)):
            raise InputError(
                f"line {next(line.number for line in lines if name in line.tokens)}: {name} may be one variable or an "
                f"AND of several. Write & between them, or list the variables, as in f({name}, ...) ="
            )


def _check_sums(lines: list[_Line], tokens: set[str]) -> None:
    """Polynomials add modulo 2, and have no negation. A + is an OR only where nothing speaks for that reading."""
    is_mixed = not {"Or", "Xor"}.isdisjoint(map(_operation, tokens - {"+"}))
    for number, _, _, formula in lines:
        is_negated = "'" in tokens or "Not" in map(_operation, formula)
        if "+" in formula and (is_mixed or "1" in formula or not is_negated):
            raise InputError(f"line {number}: + is ambiguous: it may mean OR or XOR. Write | for OR, or ^ for XOR")


class _Formula(Parser[int]):
    def __init__(self, tokens: list[str], graph: NetworkBuilder, signals: dict[str, int], poll: Poll) -> None:
        super().__init__(tokens)
        self._graph, self._signals, self._poll, self._previous = graph, signals, poll, ""

    def advance(self) -> str:
        self._poll()
        self._previous = super().advance()
        return self._previous

    def prefix(self) -> Operator | None:
        if self.token.endswith("("):
            name = self.advance()[:-1]
            return Operator("(", functools.partial(self._apply, name)) if name else GROUP
        return self._operator(self.advance()) if _operation(self.token) == "Not" else None

    def operand(self) -> int:
        if not (self.token in _CONSTANTS or _is_name(self.token)):
            raise InputError(f"a variable is missing before {quoted(self.token) if self.token else 'the end'}")
        if (name := self.advance()) in _CONSTANTS:
            return _CONSTANTS[name]
        if self.token == "(":
            raise InputError(f"{name[:40]}( ) is no operation here; for an AND, write &")
        if name not in self._signals:
            raise InputError(f"{name[:40]} is used before it is set")
        return self._signals[name]

    def suffixed(self, value: int) -> int:
        while self.token == "'":
            self.advance()
            value ^= 1
        return value

    def infix(self, left: int) -> Operator | None:
        if _is_juxtaposed(self._previous, self.token):
            return self._operator("&")
        return self._operator(self.advance()) if self.token in _SIGNS and _operation(self.token) != "Not" else None

    def unexpected(self) -> InputError:
        return InputError(f"cannot read {quoted(self.token)} here; an operator such as & | ^ should stand before it")

    def _operator(self, sign: str) -> Operator:
        name, in_logic, in_programs = _SIGNS[sign]
        apply, operands = functools.partial(self._apply, name), 1 if name == "Not" else 2
        return Operator(sign, apply, (in_logic, in_programs), operands, "left" if in_logic > 2 else "never")

    def _apply(self, name: str, *operands: int) -> int:
        count, operation = OPERATIONS[name]
        if count not in (None, len(operands)):
            raise InputError(f"cannot read {name} with {len(operands)} arguments")
        return operation(self._graph, operands)
