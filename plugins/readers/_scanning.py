"""Compiled scanning of lines, for circuit files with millions of them.

A reader's own kernel calls these on the bytes from `scannable`. Each takes a position and gives the one after what it
read. None passes a newline, and the bytes end with one, so no bounds are checked.
"""

import string
from collections.abc import Iterator, Sequence

from thsynth import Source
from thsynth.toolkit.kernels import kernel

NEWLINE, SPACE, TAB, ZERO = b"\n \t0"
LARGEST = 2**31 - 1  # A longer number reads as this, which is past every limit.

_CHUNK = 2**24  # bytes between polls
_WORD_BYTES = (string.ascii_letters + string.digits + "_").encode()
_DEAD, _ROOT, _OUTSIDE = 0, 1, 255


def scannable(source: Source) -> bytes:
    """`source.plain_text` in UTF-8, ending with a newline. A clean file is not copied."""
    data = bytes(source.data)
    if not data.isascii() or any(byte in data for byte in b"\0\r\x1a`"):
        data = source.plain_text.encode()
    return data if data.endswith(b"\n") else data + b"\n"


def chunks(data: bytes, source: Source) -> Iterator[tuple[int, int]]:
    """The start and stop of runs of whole lines, with a poll before each."""
    start = 0
    while start < len(data):
        source.poll()
        stop = data.index(b"\n", min(start + _CHUNK, len(data) - 1)) + 1
        yield start, stop
        start = stop


def line_around(data: bytes, position: int) -> tuple[int, str]:
    """The number and the text of the line with that position."""
    start = data.rfind(b"\n", 0, position) + 1
    return data.count(b"\n", 0, start) + 1, data[start : data.index(b"\n", position)].decode()


def trie(words: Sequence[str]) -> bytes:
    """The table for `keyword`: a row for each prefix, with the next row for each byte, and first the word's number."""
    blank = bytes(_DEAD if byte in _WORD_BYTES or not byte else _OUTSIDE for byte in range(256))
    rows = [bytearray(blank), bytearray(blank)]
    for index, word in enumerate(words):
        row = rows[_ROOT]
        for byte in word.encode():
            if row[byte] == _DEAD:
                row[byte] = len(rows)
                rows.append(bytearray(blank))
            row = rows[row[byte]]
        row[0] = index + 1
    return b"".join(rows)


@kernel
def keyword(data: bytes, position: int, table: bytes) -> tuple[int, int]:
    """Read a run of letters, digits and underscores. Gives its index among the words of the `trie`, or -1."""
    row = _ROOT
    while data[position] and table[256 * row + data[position]] != _OUTSIDE:
        row = table[256 * row + data[position]]
        position += 1
    return table[256 * row] - 1, position


@kernel
def number(data: bytes, position: int) -> tuple[int, int]:
    """Read a run of digits. Gives -1 if there is none."""
    value, start = 0, position
    while 0 <= data[position] - ZERO <= 9:
        value = min(10 * value + data[position] - ZERO, LARGEST)
        position += 1
    return value if position > start else -1, position


@kernel
def skip_blanks(data: bytes, position: int) -> int:
    while data[position] == SPACE or data[position] == TAB:
        position += 1
    return position


@kernel
def next_line(data: bytes, position: int) -> int:
    while data[position] != NEWLINE:
        position += 1
    return position + 1


@kernel
def count_filled(data: bytes, start: int, stop: int, comment: int) -> int:
    """How many lines hold more than blanks and a comment, which begins with the byte `comment`."""
    count = 0
    while start < stop:
        start = skip_blanks(data, start)
        count += data[start] != NEWLINE and data[start] != comment
        start = next_line(data, start)
    return count
