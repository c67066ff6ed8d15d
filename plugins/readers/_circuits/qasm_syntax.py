"""OpenQASM as statements and blocks."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from thsynth import InputError, LimitError, limits
from thsynth.plugins.readers._circuits.cursor import Lines
from thsynth.plugins.readers._lines import Poll

NAME = r"[^\W\d]\w*+"
DEEPEST = 100

_DEEPEST_BLOCK = 20
_OTHER_STATEMENTS = 1000  # beside the gates
_LONGEST_STATEMENT = 2**20
_KEYWORD = re.compile(r"\w+")
_COMMENT = re.compile(r"//.*|/\*(?s:.*?)(\*/|\Z)")
_ASIDE = re.compile(rf"^[ \t]*+(#?pragma\b(?![ \t]*[\[=]).*|@{NAME}.*)", re.MULTILINE)
# Braces with no statement between them hold a set, as in q[{0, 2}].
_STATEMENT = re.compile(r"\s*+((?:[^;{}]++|\{\s*+[^;{}]++\})*+)([;{}]|\Z)")
_BRACKETS = {**dict.fromkeys("([{", 1), **dict.fromkeys(")]}", -1)}


class Statement(NamedTuple):
    """The text before a ";", or before the block in braces that is its `body`."""

    text: str
    position: int
    body: "list[Statement] | None" = None

    @property
    def keyword(self) -> str:
        return keyword_of(self.text)

    def governed(self, rest: str, runs: bool = True) -> "list[Statement]":
        """The block or the one statement of a loop or a branch. `rest` is the text after its head."""
        if not rest and self.body is not None:
            return self.body
        if not rest:
            raise InputError("a loop or a condition has nothing to govern; remove the ';' after it")
        if not runs and "\n" in rest:  # It would take the next line with it, unseen.
            raise _missing_semicolon(rest)
        return [self._replace(text=rest)]


def keyword_of(text: str) -> str:
    return found[0] if (found := _KEYWORD.match(text)) else ""


def without_comments(text: str, poll: Poll) -> str:
    """Lines keep their numbers."""

    def blank(found: re.Match[str]) -> str:
        poll()
        if found[1] == "":
            with (lines := Lines(text, poll)).numbered():
                lines.position = found.start()
                raise InputError("a comment that opens with /* is never closed")
        return "\n" * found[0].count("\n") or " "

    if "# " in text:
        text = re.sub(r"(?m)^[ \t]*+#+ (?!pragma|include|.*\*/).*", "", text)
    return _COMMENT.sub(blank if "/*" in text else "", text)


def take_asides(lines: Lines) -> list[str]:
    """Blank the pragmas and annotations, which end with their line, and say what each was."""
    nouns = []

    def blank(found: re.Match[str]) -> str:
        lines.position, aside = found.start(1), found[1]
        lines.poll()
        if re.search(r"\b(?:unitary|noise|kraus)\b", aside, re.IGNORECASE):
            raise InputError(f"the pragma {aside[:40]!r} changes the operator, and is not read. Write it as gates")
        if ";" in aside.rstrip("; \t") or (aside[0] == "@" and ";" in aside):
            raise InputError(f"{aside[:40]!r} takes the rest of its line. Put the statement on a line of its own")
        nouns.append("annotation" if aside[0] == "@" else "pragma")
        return ""

    if "@" in lines.text or "pragma" in lines.text:
        lines.text = _ASIDE.sub(blank, lines.text)
    return nouns


def statements(lines: Lines, read_run: Callable[[int, int], int]) -> Iterator[Statement]:
    """The outermost statements. After each, `read_run` may take those that follow, and say where it stopped."""
    if (total := lines.text.count(";")) > limits.MAX_GATES + _OTHER_STATEMENTS:
        limits.check_length(total, "statements")
    position = 0

    def pieces() -> Iterator[re.Match[str]]:
        nonlocal position
        while position < len(lines.text) and (found := _STATEMENT.match(lines.text, position)):
            position = found.end()
            yield found

    for statement in _block(pieces(), lines, 0):
        yield statement
        if not statement.text.startswith(("if", "else")):  # An `else` must follow its `if` at once.
            position = read_run(position, len(lines.text))


def _block(pieces: Iterator[re.Match[str]], lines: Lines, depth: int) -> Iterator[Statement]:
    opening = lines.position
    if depth > _DEEPEST_BLOCK:
        raise LimitError(f"blocks are nested past the limit of {_DEEPEST_BLOCK}")
    for found in pieces:
        text, end = found[1].rstrip(), found[2]
        lines.position = position = found.start(1)
        lines.poll()
        if len(text) > _LONGEST_STATEMENT:
            raise LimitError(f"a statement is past the limit of {_LONGEST_STATEMENT:,} characters")
        if end == "{":
            yield Statement(text, position, list(_block(pieces, lines, depth + 1)))
        elif text and end == ";":
            yield Statement(text, position)
        elif text:
            raise _missing_semicolon(text)
        elif end == "}":
            if not depth:
                raise InputError("unexpected '}'")
            return
    if depth:
        lines.position = opening
        raise InputError("a '{' is never closed; the file may be cut short")


def _missing_semicolon(text: str) -> InputError:
    return InputError(f"a ';' is missing after {text.splitlines()[0][:40]!r}")


def unreadable(text: str, what: str) -> InputError:
    """Two statements run together more often than one is broken over lines."""
    hint = "; perhaps a ';' is missing" if re.search(r"\n|[\w\]\"'] +\w+ +\w", text.strip()) else ""
    return InputError(f"cannot read {text.strip()[:60]!r} as {what}{hint}")


def split_list(text: str, separator: str = ",") -> list[str]:
    """Split at the separators outside brackets. A last comma is allowed."""
    parts: list[str] = []
    pending, depth = [], 0
    for piece in text.split(separator):
        pending.append(piece)
        depth += piece.count("(") + piece.count("[") + piece.count("{")
        depth -= piece.count(")") + piece.count("]") + piece.count("}")
        if not depth:
            parts.append(separator.join(pending).strip())
            pending = []
    if pending:
        raise InputError(f"the brackets in {text.strip()[:40]!r} do not match")
    return parts[:-1] if separator == "," and not parts[-1] else parts


def bracketed(text: str, opener: str) -> tuple[str | None, str]:
    """What is inside the brackets with which the text begins, if it does, and what follows."""
    text, depth = text.strip(), 0
    if not text.startswith(opener):
        return None, text
    for found in re.finditer(r"[][(){}]", text):
        if not (depth := depth + _BRACKETS[found[0]]):
            if opener + found[0] in ("()", "[]", "{}"):
                return text[1 : found.start()], text[found.end() :].strip()
            break
    raise InputError(f"the brackets in {text[:40]!r} do not match")
