"""Text in no marked format: tells a formula, LaTeX, code and a table apart."""

import re
from collections.abc import Callable

from thsynth import InputError, LimitError, Reading, Source
from thsynth.plugins.readers._functions import formulas
from thsynth.plugins.readers._functions.uses import wants_function
from thsynth.plugins.readers._lines import line_at
from thsynth.plugins.readers._matrices import cells, cleaning, code, interpreting, latex
from thsynth.plugins.readers._matrices.margins import Margins

_HEAD = 2**16
_LETTER = re.compile(r"(?m)^[ \t]*(?:IH[ \t]+)*(?:(?:X|K|\(-1\))_?\[\d[\d, ]*\](?![ \t]*=)|IH[ \t]*$)")

_Way = Callable[[str, Margins, Source], Reading]


def parse(source: Source) -> Reading:
    cleaning.check_size(source.plain_text)
    text = cleaning.cleaned(source.plain_text)
    if not (start := re.search(r"\S", text)):
        raise InputError("the input is empty apart from comments")
    head = text[start.start() : start.start() + _HEAD]
    if letter := _LETTER.search(head):
        line = line_at(text, start.start() + letter.start())
        raise InputError(f"line {line}: this looks like a word, and a word starts with its dimension, as in 'dim 8'")
    if formulas.is_formula(latex.as_formula(head), wants_function(source)):
        return formulas.parse(latex.as_formula(text), source)
    refusals: list[InputError] = []
    for way in _ways(head):
        margins = Margins(source.plain_text)
        try:
            return margins.around(way(text, margins, source))
        except InputError as error:
            if isinstance(error, LimitError) and not refusals:
                raise
            refusals.append(error)
    raise refusals[0]


def _ways(head: str) -> list[_Way]:
    """The likelier first. Each accounts for all of the text, so that a second try cannot misread it."""
    if latex.is_latex(head):
        return [_latex_table, _latex] if latex.is_table(head) else [_latex, _latex_table]
    is_one_line = "\n" not in head.strip()
    has_rows = len(re.findall(r"(?m)^[^\[\]{}()\n]*\d[^\[\]{}()\n]*$", head[:4096])) > 1
    is_open = re.search(r"(?m)[\[{(][^\]})\n]*$", head[:4096]) is not None
    if code.LIST.search(head) or (">" in head and re.search(r"\|[01]+>\s*[-+)]\s*[^->\s]", head)):
        return [_table, code.read] if has_rows and not is_open and "=" not in head[:4096] else [code.read, _table]
    may_be_code = re.search(r"=\s*[\"']" + "|[;(>]" * is_one_line, head) or ("=" in head and "[" in head)
    return [_table, code.read] if may_be_code else [_table]


def _table(text: str, margins: Margins, source: Source) -> Reading:
    return interpreting.read(cells.split(text, margins, source), margins, source)


def _latex(text: str, margins: Margins, source: Source) -> Reading:
    plain, matrices = latex.as_code(text, margins.notes, source.poll)
    return code.read(plain, margins, source, matrices)


def _latex_table(text: str, margins: Margins, source: Source) -> Reading:
    return _table(latex.as_table(text), margins, source)
