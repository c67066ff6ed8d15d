"""From text as it was typed or pasted to plain signs with no comments. Every line keeps its number."""

import re

from thsynth import InputError, LimitError, limits
from thsynth.plugins.readers._lines import blank, line_at, quoted

_SIGNS = {
    **dict.fromkeys("−–—‐‑﹣－", "-"),
    **dict.fromkeys("×·⋅∗", "*"),
    **dict.fromkeys("\u00a0\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u200e\u200f\ufeff", ""),
    **dict.fromkeys("⁄∕÷", "/"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("⎡⎢⎣⎛⎜⎝", "["),
    **dict.fromkeys("⎤⎥⎦⎞⎟⎠", "]"),
    **dict.fromkeys("│║∣", "|"),
    **dict.fromkeys("⟩〉", ">"),
    **dict.fromkeys("⟨〈", "<"),
    **{chr(code): chr(code - 0xFEE0) for code in (0xFF0B, 0xFF0C, 0xFF0E, *range(0xFF10, 0xFF1A), 0xFF1B)},
    "½": "(1/2)",
    "¼": "(1/4)",
    "¾": "(3/4)",
    "ⅈ": "i",
}
_COMMENTS = {
    "/*": r"/\*(?s:.*?)(?:\*/|(?P<open>\Z))",
    "(*": r"\(\*\s(?s:.*?)(?:\*\)|(?P<open2>\Z))",
    "%{": r"%\{[ \t]*$(?s:.*?)(?:^[ \t]*%\}|(?P<open3>\Z))",
    "#": r"#(?!N/A|[A-Z/0]{3,6}[!?]).*",  # A spreadsheet's #N/A or #DIV/0! is a bad cell.
    "%": r"%(?<![^\s;\]{}),\\]%).*",
    "//": r"//(?<![^\s;\]{}),]//).*",
}
_CONTINUED = r"[ \t]*+(?!\.\.\.)\S.*(?:\.\.\.| \\)[ \t]*+\n"
_SHOWN_ONLY = r"MatrixForm|TableForm|TraditionalForm|(?:Full)?Simplify|N"
_MOST_FOR_AN_ENTRY = {"\n": 2, ",": 4, ";": 2, "\t": 4, "&": 2, "[": 2, "#": 1}
_SMALL, _WINDOW, _WINDOWS = 2**22, 2**14, 32
_LONG_PIECE = 60
_FOREIGN = re.compile(
    r"(?i)(?<![a-z])(?!sqrt|[dt]?frac|float|complex|rational|fraction|true|false|none|null|int|h?phantom|left|right|exp"
    r"|cos|sin|not|and|xor)[g-z][a-z]{2,}(?![\w]*\s*[&|^)'=*+])|[\x00-\x08\x0e-\x1f\ufffd]"
)


def check_size(text: str) -> None:
    """Samples of a large text show at once whether it can be numbers within the limits."""
    if "\0" in text[:4096]:
        raise InputError("this is a binary file. Save a spreadsheet as CSV, and an array as .npy")
    if text.startswith("%%MatrixMarket"):
        raise InputError("line 1: Matrix Market files are not read. Save the array as .npy or CSV")
    most = limits.MAX_DIMENSION**2
    if len(text) > _SMALL:
        starts = range(len(text) // _WINDOWS // 2, len(text) - _WINDOW, len(text) // _WINDOWS)
        windows = [text[start : start + _WINDOW] for start in starts]
        foreign = [found for start in starts if (found := _FOREIGN.search(text, start, start + _WINDOW))]
        if 2 * len(foreign) > len(windows):
            line = line_at(text, foreign[0].start())
            raise InputError(f"line {line}: cannot read {quoted(foreign[0][0])}, and most of the file is no numbers")
        pieces = [re.findall(r"[^\s,;&|]+", window) for window in windows]
        # An entry may be written in several short pieces, but a long piece is all of one.
        entries = sum(1 if len(piece) > _LONG_PIECE else 0.2 for some in pieces for piece in some)
        if entries * len(text) / (len(windows) * _WINDOW) > 1.2 * most:
            raise LimitError(f"there are more entries than fit the limit of {limits.MAX_QUBITS} qubits")
        if 2 * sum(len(some) <= 1 for some in pieces) > len(pieces):
            raise LimitError(f"an entry or a gap is past the limit of {_WINDOW:,} characters")
    if any(text.count(mark) > times * most for mark, times in _MOST_FOR_AN_ENTRY.items()):
        raise LimitError(f"there are more lines or entries than fit the limit of {limits.MAX_QUBITS} qubits")


def cleaned(text: str) -> str:
    if not text.isascii():
        for sign, plain in _SIGNS.items():
            text = text.replace(sign, plain)
    text = _without_comments(text)
    if "..." in text:  # A factor may stand above bare rows.
        text = re.sub(r"\A(\s*[^\[\n]*\*)[ \t]*\.\.\.(?=[ \t]*\n[^\[]*\Z)", r"\1", text)
    if "..." in text and "[" in text:  # MATLAB ignores the rest of the line. NumPy puts numbers there.
        text = re.sub(r"(?m)(?<=\S)(?<![^\W\d]{2})([ \t]*\.\.\.)(?=.*[^\W\d]{2})[^\[\]\n]*$", r"\1", text)
    if "..." in text or " \\\n" in text:
        text = re.sub(rf"(?m)^{_CONTINUED}(?!\s*+[\]}})])(?:{_CONTINUED})*.*", _as_one_line, text)
    if any(mark in text for mark in ("--", "==", "**", "__", "─", "═")):
        text = re.sub(r"(?m)^(?=.*(?:-{3}|={3}|\*{3}|_{3}|[─═]))[-=*_+|:─═┼┌┐└┘├┤┬┴ \t]++$", "", text)
        text = re.sub(r"(?m)^[ \t]*([-=*_])\1++ ?([^\W\d].{0,200}?) ?\1{2,}[ \t]*$", r"\2", text)
    return text


def _as_one_line(continued: re.Match[str]) -> str:
    return re.sub(r"(?:\.\.\.| \\)[ \t]*\n", " ", continued[0]) + blank(continued)


def _without_comments(text: str) -> str:
    if "#" in text and (found := re.search(r"#(?:else|elif|if 0)\b", text)):
        raise InputError(f"line {line_at(text, found.start())}: {found[0]} is not read. Keep only the lines that count")
    if "//" in text:  # Mathematica applies a function so.
        text = re.sub(rf"//[ \t]*(?:{_SHOWN_ONLY})\b(?=[ \t]*(?://|;|\n|\Z))", "", text)
        text = re.sub(r"(?m)(?<=[}\]])[ \t]*//[ \t]*Transpose[ \t;]*$", ".'", text)
    end = text.rstrip()[-200:]
    if found := re.search(r"[\]})][ \t]*((?:%|//)[ \t]*\d+|//[ \t]*[A-Z][a-z]+(?:[A-Z][a-z]+)*)$", end):
        raise InputError(
            f"line {line_at(text, len(text.rstrip()))}: {quoted(found[1])} may be a comment or an operation. "
            "Write the result out, or begin a comment with #"
        )

    def dropped(comment: re.Match[str]) -> str:
        if comment.lastgroup:
            raise InputError(f"line {line_at(text, comment.start())}: this comment is never closed")
        return blank(comment) or " " * (comment[0][1:2] == "*")

    present = [pattern for mark, pattern in _COMMENTS.items() if mark in text]
    return re.sub("|".join(present), dropped, text, flags=re.MULTILINE) if present else text
