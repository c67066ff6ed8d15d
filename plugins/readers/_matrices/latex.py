"""LaTeX: its matrices become values, and the text around them becomes a plain expression."""

import functools
import re

from thsynth import InputError, LimitError, limits
from thsynth.plugins.readers._arithmetic import Value
from thsynth.plugins.readers._expressions import cell
from thsynth.plugins.readers._lines import Poll, blank, line_at, on_line
from thsynth.plugins.readers._numbers import ZERO, Number

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_BEGIN = re.compile(rf"\\begin\{{(?:(array|tabular)\}}\s*{_GROUP}|([a-zA-Z]{{0,8}}matrix\*?)\}}(?:\[[lcr]\](?!\s*&))?)")
_ROW_END = r"\\\\(?:\[[^\]\n]{0,20}\])?|\\cr\b"
_RULES = r"\\(?:hline|(?:top|mid|bottom)rule)\b"
_FRAMES = r"equation|align|aligned|gather|displaymath|math|document|table|center"
_REPLACEMENTS = (
    (
        rf"\\(?:begin|end)\{{(?:{_FRAMES})\*?\}}(?:\[[htbp!H]+\])?|\\(?:label|tag|[hv]?phantom|hspace)\{{[^{{}}]*\}}",
        " ",
    ),
    (r"\\(?:documentclass|usepackage)\b.*", " "),
    (r"\\ket\{\\?(\w+)\}|(?:\\left)?(?:\||\\l?vert)\s*\\?(\w+)\s*(?:\\right)?\\rangle", r"|\1\2>"),
    (r"\\(?:left|[bB]igg?l)\s*(?:[\[(.|]|\\\{)|\\[bB]igg?\s*[\[(]", "("),
    (r"\\(?:right|[bB]igg?r)\s*(?:[\]).|]|\\\})|\\[bB]igg?\s*[\])]", ")"),
    (rf"\\\\|\\[\[\]()]|\$|\\[,;:! ]|~|{_RULES}|\\(?:displaystyle|q?quad|nonumber|centering)\b", " "),
    (r"\\(?:math(?:rm|bf|sf|tt|it|cal)|text(?:tt|bf|it|sf)?|operatorname|hat|caption)\s*\{([^{}]*)\}", r"\1"),
    (r"\\(?:math(?:rm|bf|sf|tt)|tt|rm|bf)\b", " "),
    (r"\^\s*(?:\{\s*(?:T|\\top|\\intercal)\s*\}|\\top\b|\\intercal\b)", "^T"),
    (r"\^\s*(?:\{\s*\\dag(?:ger)?\s*\}|\\dag(?:ger)?\b)", "†"),
    (r"\\(?:cdot|times)\b", "*"),
    (r"\\otimes\b", "⊗"),
    (r"\\(?:coloneqq|equiv)\b", "="),
    (r"\\[cdvl]?dots\b", "..."),
    (r"\\sqrt\s*(\d)", r"√{\1}"),
    (r"\\sqrt(?!\s*\[)", "√"),
    (r"(\\[dt]?frac)\s*(\d)", r"\1{\2}"),
    (r"\\(pi|cos|sin|exp|sigma|tau|psi|phi|Psi|Phi|theta)(?![a-zA-Z])", r" \1"),
    *[(rf"\\[dt]?frac\s*({_GROUP})\s*({_GROUP}|\d|√{_GROUP})", r"(\1/(\2))")] * 3,  # fractions within fractions
)
_LOGIC = {"neg|lnot": "¬", "land|wedge": "∧", "lor|vee": "∨", "oplus": "⊕"}
_LOGIC |= {"to|implies|[rR]ightarrow": "→", "iff|[lL]eftrightarrow": "↔"}
_LONGEST_PROSE = 2**20


def is_latex(text: str) -> bool:
    return "\\" in text and re.search(r"\\(?:begin\{|[dt]?frac|sqrt|ket\{|rangle)", text) is not None


def as_formula(text: str) -> str:
    """With the commands of logic as signs. A text with no negation, AND, OR or XOR stays as it is."""
    if not re.search(r"\\(?:neg|lnot|land|wedge|lor|vee|oplus|overline|bar)(?![a-zA-Z])", text):
        return text
    for commands, sign in _LOGIC.items():
        text = re.sub(rf"\\(?:{commands})(?![a-zA-Z])", sign, text)
    text = re.sub(r"_\{(\w+)\}", r"_\1", text)
    while (barred := re.sub(rf"\\(?:overline|bar)\s*({_GROUP}|[a-zA-Z])(_\w+)?", _barred, text)) != text:
        text = barred
    return plain(text.replace("\\equiv", "↔"))


def _barred(found: re.Match[str]) -> str:
    return f"(¬({found[1].strip('{}') + found[2] if found[2] else found[1]}))"


def is_table(text: str) -> bool:
    """A ruled table has labels, and is read as a spreadsheet is."""
    return "{tabular}" in text or ("{array}" in text and "\\hline" in text and "\\left" not in text)


def as_table(text: str) -> str:
    text = re.sub(r"\\end\{(?:array|tabular)\}", " ", _BEGIN.sub(blank, text))
    return plain(re.sub(rf"(?:{_ROW_END})(?:[ \t]|{_RULES})*+\n?", "\n", text))


def plain(text: str) -> str:
    if len(text) > _LONGEST_PROSE:
        raise LimitError(f"the LaTeX outside a matrix is past the limit of {_LONGEST_PROSE:,} characters")
    for pattern, replacement in _REPLACEMENTS:
        text = re.sub(pattern, replacement, text)
    return text.replace("{", "(").replace("}", ")")


def as_code(text: str, notes: list[str], poll: Poll) -> tuple[str, dict[str, Value]]:
    """The text with a name in place of each matrix, and the matrices by name."""
    pieces: list[str] = []
    matrices: dict[str, Value] = {}
    position = 0
    while begin := _BEGIN.search(text, position):
        line, closer = line_at(text, begin.start()), f"\\end{{{begin[1] or begin[2]}}}"
        if (end := text.find(closer, begin.end())) < 0:
            raise InputError(f"line {line}: this matrix has no {closer}")
        name = f"matrix_{len(matrices) + 1}"
        matrices[name] = _matrix(text[begin.end() : end], line, notes, poll)
        before = text[position : begin.start()]
        is_product = position and not before.strip()
        pieces += [before.replace("\n", "\v") + "@" if is_product else before, f" {name} "]
        pieces.append("\v" * text.count("\n", begin.start(), end))
        position = end + len(closer)
    code = plain("".join([*pieces, text[position:]])).replace("&", " ")
    # The line breaks inside a matrix go after whatever ends its expression.
    return re.sub(r"\v.*", lambda rest: rest[0].replace("\v", "") + "\n" * rest[0].count("\v"), code), matrices


def _matrix(body: str, line: int, notes: list[str], poll: Poll) -> Value:
    rows: list[Value] = []
    has_blanks = False
    for row in re.split(_ROW_END, re.sub(_RULES, " ", body), maxsplit=2 * limits.MAX_DIMENSION):
        poll()
        if row.strip():
            texts = [text.strip() for text in row.split("&", limits.MAX_DIMENSION)]
            limits.check_dimension(max(len(texts), len(rows) + 1))
            has_blanks |= "" in texts
            try:
                rows.append(list(map(_entry, texts)))
            except InputError as error:
                raise on_line(line + row.count("\n", 0, len(row) - len(row.lstrip())), error) from None
        line += row.count("\n")
    if has_blanks:
        notes.append("read the blank cells of the matrix as 0")
    return rows


@functools.lru_cache(maxsize=2**14)
def _entry(text: str) -> Number:
    return cell(" ".join(plain(text).split())) if text else ZERO
