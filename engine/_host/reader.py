"""What a reader is: it turns a file or a Python object into an operator."""

import codecs
import functools
from collections.abc import Iterable

import attrs

from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.matrix import Matrix
from thsynth._values.word import Word

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


@attrs.frozen(repr=False)
class Source:
    """The content of an input. Readers go by the content; the name is for messages."""

    data: bytes
    name: str = "input"

    @functools.cached_property
    def text(self) -> str:
        """The content decoded, with no byte order mark and with "\\n" ending each line."""
        return _decode(self.data).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")

    def __repr__(self) -> str:
        return f"<Source {self.name!r} of {len(self.data):,} bytes>"


def _decode(data: bytes) -> str:
    for marks, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(marks):
            return data.decode(encoding, errors="replace")
    head = data[:200]
    if head.count(0) > len(head) // 3:  # UTF-16 saved without its mark
        little = head[1::2].count(0) > head[0::2].count(0)
        return data.decode("utf-16-le" if little else "utf-16-be", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _as_lines(lines: Iterable[str]) -> tuple[str, ...]:
    return (lines,) if isinstance(lines, str) else tuple(lines)


@attrs.frozen
class Reading:
    """What an input holds. A word or a circuit also competes, as the candidate named `input`."""

    operator: Matrix | Word | Circuit
    notes: tuple[str, ...] = attrs.field(default=(), converter=_as_lines, kw_only=True)
    """Things to tell the user that leave the operator as it was written."""
    changes: tuple[str, ...] = attrs.field(default=(), converter=_as_lines, kw_only=True)
    """How the operator differs from what was written: rounding, scale or phase. `strict` refuses these."""
    wired: bool = attrs.field(kw_only=True)
    """True if the operator came from wires, the first as the highest bit, so that no qubit order applies."""

    @wired.default
    def _is_circuit(self) -> bool:
        return isinstance(self.operator, Circuit)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.operator, Matrix | Word | Circuit):
            raise InputError(f"a Reading holds a Matrix, a Word or a Circuit, not {self.operator!r:.40}")

    @functools.cached_property
    def matrix(self) -> Matrix:
        return self.operator if isinstance(self.operator, Matrix) else self.operator.matrix()


class Reader:
    """Override either method or both. Each returns None for what is not its kind of input.

    For input of its kind that is bad, a reader raises InputError with the line or the entry.
    """

    name: str
    priority: int = 0
    """Higher priorities are asked first."""

    def read(self, source: Source) -> Reading | None:
        """Read the content of a file."""
        return None

    def convert(self, value: object) -> Reading | None:
        """Convert a Python object."""
        return None
