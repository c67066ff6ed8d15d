"""Word: a product of the generators (-1)[a], X[a,b], K[a,b,c,d] and I⊗H."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Self

import attrs

from thsynth import limits
from thsynth._values.errors import InputError
from thsynth._values.evaluation import Block, evaluate_word
from thsynth._values.integers import as_indices, as_size, as_tuple
from thsynth._values.matrix import Matrix

_LEVEL_COUNTS = {"(-1)": 1, "X": 2, "K": 4, "IH": 0}
_LETTERS_PER_LINE = 8


@attrs.frozen(repr=False, cache_hash=True)
class Letter:
    """One generator: `kind` is "(-1)", "X", "K" or "IH", and `levels` ascend. Each is its own inverse."""

    kind: str
    levels: tuple[int, ...] = attrs.field(default=(), converter=as_indices)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in _LEVEL_COUNTS:
            raise InputError(f"{self.kind!r:.40} is no generator; they are (-1), X, K and IH")
        if len(self.levels) != _LEVEL_COUNTS[self.kind]:
            raise InputError(f"{self}: {self.kind} takes {_LEVEL_COUNTS[self.kind]} levels")
        if any(low >= high for low, high in pairwise((-1, *self.levels))):
            raise InputError(f"{self}: the levels in a letter must ascend, from 0 or more")

    @staticmethod
    @functools.lru_cache(maxsize=2**16)
    def of(kind: str, *levels: int) -> "Letter":
        """A shared Letter. Long words repeat their letters, and sharing them saves time and memory."""
        return Letter(kind, levels)

    def __str__(self) -> str:
        return f"{self.kind}[{','.join(map(str, self.levels))}]" if self.levels else self.kind

    def __repr__(self) -> str:
        return f"Letter({self.kind!r}, {self.levels})"


def _as_letters(letters: Iterable[Letter]) -> tuple[Letter, ...]:
    return as_tuple(letters, "Letter values")


@attrs.frozen(repr=False)
class Word:
    """Letters in the order of the matrix product: the last one acts first.

    Words are equal when their letters are. Compare `matrix()` to compare operators.

    >>> word = Word.parse("dim 2  IH X[0,1] IH")
    >>> word.matrix()
    Matrix([[1, 0], [0, -1]], sqrt2_exponent=0)
    """

    dimension: int = attrs.field(converter=as_size)
    letters: tuple[Letter, ...] = attrs.field(default=(), converter=_as_letters)

    def __attrs_post_init__(self) -> None:
        if self.dimension < 1:
            raise InputError("the dimension of a word must be 1 or more")
        limits.check_dimension(self.dimension, limits.MAX_WORD_DIMENSION)
        limits.check_length(len(self.letters), "letters")
        for letter in self.letters:
            _check_fits(letter, self.dimension)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `dim N` and the letters after it. This undoes `str(word)`."""
        text = re.sub(r"#.*", "", text).replace("−", "-")
        header = re.match(r"\s*dim\s*[=:]?\s*([0-9]{1,100})(?!\S)", text, re.IGNORECASE)
        if not header:
            raise InputError("a word starts with its dimension, as in 'dim 8'")
        dimension = cls(int(header[1])).dimension
        if len(text) > 2 * limits.MAX_LENGTH:
            limits.check_length(text.count("[") + text.count("IH"), "letters")
        known: dict[str, Letter] = {}
        letters = []
        for token in re.compile(r"[^\s\[]{1,40}(?: ?\[[^\]\n]{0,80}\])?|\S").finditer(text, header.end()):
            if token[0] not in known:
                try:
                    known[token[0]] = _check_fits(_parse_letter(token[0]), dimension)
                except InputError as error:
                    line = text.count("\n", 0, token.start()) + 1
                    raise InputError(f"line {line}: {error}") from None
            letters.append(known[token[0]])
        return cls(dimension, letters)

    def matrix(self) -> Matrix:
        return self._matrix(lambda: None)

    def _matrix(self, poll: Callable[[], None]) -> Matrix:
        block = self._leading_columns(self.dimension, poll)
        return Matrix._unchecked(block.rows, block.exponent)

    def _leading_columns(self, columns: int, poll: Callable[[], None] = lambda: None) -> Block:
        letters = ((letter.kind, letter.levels) for letter in reversed(self.letters))
        return evaluate_word(letters, self.dimension, columns, poll)

    def inverse(self) -> Self:
        return type(self)(self.dimension, self.letters[::-1])

    def __matmul__(self, other: "Word") -> Self:
        if not isinstance(other, Word):
            return NotImplemented
        if other.dimension != self.dimension:
            raise InputError(f"cannot multiply words of dimensions {self.dimension} and {other.dimension}")
        return type(self)(self.dimension, self.letters + other.letters)

    def __len__(self) -> int:
        return len(self.letters)

    def __iter__(self) -> Iterator[Letter]:
        return iter(self.letters)

    def __str__(self) -> str:
        starts = range(0, len(self), _LETTERS_PER_LINE)
        lines = (" ".join(map(str, self.letters[start : start + _LETTERS_PER_LINE])) for start in starts)
        return "\n".join([f"dim {self.dimension}", *lines])

    def __repr__(self) -> str:
        if len(self) > 2 * _LETTERS_PER_LINE:
            return f"<Word of {len(self):,} letters in dimension {self.dimension}>"
        return f"Word.parse({' '.join(str(self).split())!r})"


def _parse_letter(token: str) -> Letter:
    compact = "".join(token.split()).upper()
    if compact in ("IH", "I⊗H"):
        return Letter("IH")
    found = re.fullmatch(r"(\(-1\)|X|K)_?\[([0-9]+(?:,[0-9]+)*)\]", compact)
    if not found or re.search(r"[0-9]\s+[0-9]", token):
        raise InputError(f"cannot read {token!r}; letters look like (-1)[3], X[0,5], K[0,1,2,7] and IH")
    return Letter(found[1], map(int, found[2].split(",")))


def _check_fits(letter: Letter, dimension: int) -> Letter:
    if not isinstance(letter, Letter):
        raise InputError(f"a word is made of Letter values, not {letter!r:.40}")
    if letter.levels and letter.levels[-1] >= dimension:
        raise InputError(f"{letter} does not fit dimension {dimension}, whose last level is {dimension - 1}")
    if not letter.levels and dimension % 2:
        raise InputError(f"IH needs an even dimension, not {dimension}")
    return letter
