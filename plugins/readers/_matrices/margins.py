"""The text around the numbers. Nothing is dropped but through here, as a change, or else it is refused."""

import math
import re

import attrs

from thsynth import Function, InputError, Isometry, Matrix, Permutation, Reading
from thsynth.plugins.readers._lines import listed, quoted

_SIZE_WORD = r"(?i:n|size|dim|dimension|(?:qu)?bits|length|count|rows|entries)"
SIZE = re.compile(rf"(?:{_SIZE_WORD}\s*[:=]\s*)?([0-9]{{1,9}})(?:\s*[x*]\s*([0-9]{{1,9}}))?(?: qubits?)?")
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")
_WORD = re.compile(r"(?i)(?<![^\W\d_])(?!(?:sqrt|pi|exp|cos|sin|eye|kron|inv|im|np)(?![^\W\d_]))[^\W\d_]{2,}")
_NEGATIVE = re.compile(r"(?i)(?:(?<![\w)\]-])-(?:[\d.(√]|sqrt|i\b)|[=:]\s*-\s*\w|\bminus\b|[=:]\s*1?[ij]\s*$|exp\()")
_SCALING = re.compile(r"(?i)\b(?:(?:pre)?factor|times|multipl|divid|scal|signs?\b|phase|normali|coeff|over|denom)")
_ALTERING = {
    "half an operation": (
        r"(?i)(?:[*/⊗@^]|=\s*[-+]| \(x\)|\b(?:times|kron|tensor|minus|otimes))[\s:]*$",
        r"(?i)^(?:[/⊗@^'†]|\.[a-z]|\(x\)|(?:times|kron|tensor(?:ed)? with|otimes|(?:multipl|divid)\w* by)\b)",
    ),
    "an instruction": (
        r"(?i)\b(?:inverse|adjoint|negative|conjugate) of(?: this| the (?:following|above))?(?: matrix)?[\s:.]*$",
        r"(?i)^\W*(?:controlled|cycles?:|(?:min|max)terms?)\W*$|\bcycle notation\b",
        r"(?i)\b(?:transposed?|negated?|column.major|column by column)\b|^\W*negative\W*$",
        r"(?i)\brows?\s*(?:[:=]|(?:are|is|gives?|holds?)\b)[^,;.]{0,20}\b(?:inputs?|image|columns?)\b(?!.*\boutput)",
        r"(?i)\bcolumns\s*(?:[:=]|(?:are|give|hold)\b)[^,;.]{0,10}\b(?:outputs|rows)\b",
    ),
    "a change to a value": (r"[-+*/@^]=|^([\w.]+)\b[^=]*=.*(?<![\w.])\1\b",),
    "a condition or a loop": (r"^(?:if|for|while|else|elif|elseif|switch|case)\b(?:.*[:=()<>]|$)",),
    "more numbers": (r"(?<!\w)[\[{][^\[\]{}]*\d[\s,;]+-?\d|\((?:-?[\d.]+[\s,;]+){3}",),
    "the header of another format": (r"^(?:[a-z]\w* +){1,2}\d+(?: +\d+){2,}$",),
}
_ALTERING_BELOW = re.compile(r"(?i)^\W*(?:inver(?:se|t|ted)|adjoint|dagger|conjugated?|reversed?)\W*$|[)\]]\s*=")
_NOT_A_NAME = re.compile(
    r"^(?:[\W\d]|(?:i|j|pi|sqrt2|minus)[ *])|['†ᵀ/+@√]|\^(?!\(?⊗)|(?<![^\W\d])-|-(?![^\W\d])|[*⊗.]$|\*\s*\d|\.[TH]$"
    r"|(?i:\b(?:inv|inverse|c?transpose|conj|adjoint|dagger|sqrt|exp)\s*[(\[])|\([^()]*:"
)

# An angle in brackets, a key, a size in words and a root as a positive factor all leave a name a name.
_PART_OF_A_NAME = re.compile(
    r"(?<=\w)\((?:[-+*/\d., π]|pi)+\)|(?<=\w)\[(['\"])\w+\1\]|\^\(\(\d+\)\)"
    r"|^\d+[- ](?:qu)?bit |^√\(?\d+\)? *\*?(?= *\w)"
)
_DECLARING = re.compile(
    r"static|const(?:expr)?|(?:un)?signed|char|short|long|u?int\w*|float|double|byte|let|var|final|auto|std|array|vector"
)
_FACT = re.compile(r"(?i)(?:det|determinant|tr|trace|parity)(?:\(\w+\))?\s*[:=]\s*[-+]?[\d.]+|>>>?")


class Margins:
    def __init__(self, original: str) -> None:
        self._head = original[: 2**16].split("\n")
        self._skipped: list[tuple[int, str]] = []
        self._sizes: list[tuple[int, str, set[int]]] = []
        self.notes: list[str] = []

    def comment_above(self, line: int) -> str:
        """NumPy's savetxt writes a header as a comment."""
        above = self._head[line - 2] if 2 <= line <= len(self._head) else ""
        return found[1] if (found := re.fullmatch(r"\s*(?:#+|%+|//)\s*(.*\S)\s*", above)) else ""

    def skip(
        self, line: int, text: str, *, is_header: bool = False, is_understood: bool = False, is_below: bool = False
    ) -> None:
        """A title or a footer, unless it might bear on the operator. Of a header, every cell may be understood."""
        text = text.strip(' \t,;|"')
        if size := SIZE.fullmatch(text):
            rows, *_ = lengths = [int(length) for length in size.groups() if length]
            self._sizes.append((line, text, _counts(lengths) | {rows, 2**rows if rows <= 16 else rows}))  # or bits
        elif text.endswith("=") and not is_below:
            self.name(line, text[:-1])
            return
        elif cause := _objection(text[:1000], is_header, is_below):
            raise InputError(
                f"line {line}: cannot read {quoted(text)}, which looks like {cause} and so might alter the operator. "
                "Work it into the numbers, or begin the line with # if it is a remark"
            )
        if size:
            self.notes.append(f"took line {line} ({quoted(text)}) as the size")
        elif is_understood:
            self.notes.append(f"took line {line} ({quoted(text)}) as a header")
        else:
            self._skipped.append((line, text))

    def name(self, line: int, text: str) -> str:
        """The variable that stands before an =. More than a name leaves open which side is the operator."""
        text = text.strip()
        if _NOT_A_NAME.search(_PART_OF_A_NAME.sub("", text).strip()) or not _is_balanced(text):
            raise InputError(
                f"line {line}: {quoted(text)} before the = is more than a name, so it is unclear what the operator is. "
                "Leave only a name there"
            )
        lengths = [int(length) for length in re.findall(r"(?:\[|;|<\w+,)\s*([0-9]{1,9})\s*[\]>]", text)]
        if lengths:
            self._sizes.append((line, text, _counts(lengths[:2])))
        names = re.findall(r"[^\W\d]\w*", re.sub(r"\[.*?\]|\(.*?\)|<.*>|(?<!:):(?!:).*|\bPROGMEM\b", " ", text))
        if any(has_word(word) and not _DECLARING.fullmatch(word) for word in names[:-1]):
            self._skipped.append((line, text))
        return names[-1] if names else ""

    def around(self, reading: Reading) -> Reading:
        """The reading with the notes, once it is known to have the sizes that the text states."""
        for line, text, meant in self._sizes:
            if not meant & (actual := _sizes(reading)):
                raise InputError(f"line {line}: {quoted(text)} states a size, but the numbers make it {min(actual):,}")
        shown = [f"line {line} ({quoted(text)})" for line, text in sorted(self._skipped)]
        skipped = [f"skipped as text: {', '.join(shown[:5])}"] * bool(shown)
        if len(shown) > 5:
            skipped[0] += f", and lines {listed([str(line) for line, _ in sorted(self._skipped)[5:]])}"
        return attrs.evolve(reading, notes=(*self.notes, *reading.notes), changes=(*skipped, *reading.changes))


def _counts(lengths: list[int]) -> set[int]:
    """How many values an array of this shape holds. Two rows or two columns may be inputs and outputs."""
    count = math.prod(lengths)
    return {count, count // 2} if len(lengths) == 2 and 2 in lengths else {count}


def _sizes(reading: Reading) -> set[int]:
    match reading.operator:
        case Matrix(dimension=rows) | Isometry(dimension=rows):
            return {rows, rows * len(reading.operator.numerators()[0])}
        case Function(inputs=bits) | Permutation(qubits=bits):
            return {2**bits}
    raise AssertionError(reading.operator)


def has_word(text: str) -> bool:
    return _WORD.search(text) is not None


def _is_balanced(text: str) -> bool:
    return all(text.count(opener) == text.count(closer) for opener, closer in ("()", "[]", "{}"))


def _objection(text: str, is_header: bool, is_below: bool) -> str:
    text = re.sub(r"^(?:\(?\w\)|[-*•]+)\s+(?=[^\W\d]{3})", "", text)  # an item of a list
    text = re.sub(r"^([^()]*[^\W\d]{3} \d+\w?)\)", r"\1", text)  # Problem 1)
    if _FACT.fullmatch(text):
        return ""
    text = DATE.sub("date", text)
    if _NEGATIVE.search(text) and (_SCALING.search(text) or len(_WORD.findall(text)) < 2 or "=" in text):
        return "a factor"
    for cause, patterns in _ALTERING.items():
        if any(re.search(pattern, text) for pattern in patterns):
            return cause
    is_call = re.fullmatch(r"[\w.]+[(\[].*[)\]]", text) is not None
    if not _is_balanced(text) or (is_below and (is_call or _ALTERING_BELOW.search(text))):
        return "an operation"
    is_name = not is_below and re.fullmatch(r"[^\W\d][\w ⊗(),]*(?::|=\s*\d+)?|\d+x\d+", text)
    is_formula = not is_below and re.match(r"[^\W\d][\w()]*\s*(?:[=:]|->|→|↦)", text)
    return "" if is_header or has_word(text) or is_name or is_formula else "numbers"
