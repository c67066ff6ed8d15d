"""The relations that move I⊗H to the right, as data.

`RELATIONS` are the five of Amy, Glaudell, Li and Ross. They cover (-1) and swaps of adjacent levels.
`EXPANSIONS` reduce every other letter to those. `SHORTCUTS` take a distant swap in one step, so that
the growth of a word does not depend on its dimension.
"""

import functools
import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType

import attrs

from thsynth import InputError, Letter, Word

Binding = Mapping[str, int]
_Level = tuple[str, int]
_Template = tuple[str, tuple[_Level, ...]]


@attrs.frozen
class Rule:
    """`left` = `right`, whenever the variables named in `even` and `odd` are so and the levels ascend.

    >>> rule = RULES["sign-odd"]
    >>> word = Word.parse("dim 4  IH (-1)[3]")
    >>> rule.match(word, 0)
    {'a': 3}
    >>> rule.apply(word, 0)
    Word.parse('dim 4 X[2,3] IH')
    """

    name: str
    left: str
    right: str
    even: str = ""
    odd: str = ""

    def match(self, word: Word, position: int) -> Binding | None:
        """The values of the variables if the left side starts at this position."""
        return self._bind(word.letters[position : position + len(_parse(self.left))]) if position >= 0 else None

    def apply(self, word: Word, position: int) -> Word:
        """The word with the left side at this position replaced by the right side."""
        binding = self.match(word, position)
        if binding is None:
            raise InputError(f"the rule {self.name} ({self.left}) does not match at letter {position}")
        replaced, replacement = self.sides(binding)
        return Word(word.dimension, word.letters[:position] + replacement + word.letters[position + len(replaced) :])

    def sides(self, binding: Binding) -> tuple[tuple[Letter, ...], tuple[Letter, ...]]:
        """Both sides for these values. Raises InputError if they break a condition."""
        if any(binding[name] % 2 for name in self.even) or not all(binding[name] % 2 for name in self.odd):
            raise InputError(f"{dict(binding)} breaks a condition of {self}")
        left, right = (
            tuple(Letter(kind, [binding[name] + offset for name, offset in levels]) for kind, levels in _parse(side))
            for side in (self.left, self.right)
        )
        return left, right

    def _bind(self, letters: Sequence[Letter]) -> Binding | None:
        templates = _parse(self.left)
        if [letter.kind for letter in letters] != [kind for kind, _ in templates]:
            return None
        binding: dict[str, int] = {}
        for letter, (_, levels) in zip(letters, templates, strict=True):
            for level, (name, offset) in zip(letter.levels, levels, strict=True):
                if binding.setdefault(name, level - offset) != level - offset:
                    return None
        try:
            self.sides(binding)
        except InputError:
            return None
        return binding

    def __str__(self) -> str:
        conditions = [f"{name} even" for name in self.even] + [f"{name} odd" for name in self.odd]
        where = f"  ({', '.join(sorted(conditions))})" if conditions else ""
        return f"{self.name}: {self.left} = {self.right or 'ε'}{where}"


@functools.cache
def _parse(side: str) -> tuple[_Template, ...]:
    return tuple(
        (kind, tuple((name, int(offset or 0)) for name, offset in re.findall(r"([a-z])([+-]\d)?", levels)))
        for kind, _, levels in (token.partition("[") for token in side.split())
    )


RELATIONS = (
    Rule("cancel", "IH IH", ""),
    Rule("sign-even", "IH (-1)[a]", "(-1)[a] X[a,a+1] (-1)[a] IH", even="a"),
    Rule("sign-odd", "IH (-1)[a]", "X[a-1,a] IH", odd="a"),
    Rule("swap-even", "IH X[a,a+1]", "(-1)[a+1] IH", even="a"),
    Rule("swap-odd", "IH X[a,a+1]", "K[a-1,a,a+1,a+2] X[a,a+1] IH", odd="a"),
)

SHORTCUTS = (
    Rule("far-odd-even", "IH X[a,b]", "K[a-1,a,b,b+1] X[a,b] IH", odd="a", even="b"),
    Rule("far-even-even", "IH X[a,b]", "(-1)[a+1] K[a,a+1,b,b+1] X[a+1,b] (-1)[a+1] IH", even="ab"),
    Rule("far-odd-odd", "IH X[a,b]", "(-1)[b] K[a-1,a,b-1,b] X[a,b-1] (-1)[b] IH", odd="ab"),
    Rule(
        "far-even-odd",
        "IH X[a,b]",
        "(-1)[a+1] (-1)[b] K[a,a+1,b-1,b] X[a+1,b-1] (-1)[b] (-1)[a+1] IH",
        even="a",
        odd="b",
    ),
)

EXPANSIONS = (
    Rule("split-swap", "IH X[a,b]", "IH X[a,a+1] X[a+1,b] X[a,a+1]"),
    Rule("k-commute", "IH K[a,a+1,c,c+1]", "K[a,a+1,c,c+1] IH", even="ac"),
    Rule("k-first", "IH K[a,b,c,d]", "IH X[a-1,a] K[a-1,b,c,d] X[a-1,a]", odd="a"),
    Rule("k-second", "IH K[a,b,c,d]", "IH X[a+1,b] K[a,a+1,c,d] X[a+1,b]", even="a"),
    Rule("k-third", "IH K[a,a+1,c,d]", "IH X[c-1,c] K[a,a+1,c-1,d] X[c-1,c]", even="a", odd="c"),
    Rule("k-fourth", "IH K[a,a+1,c,d]", "IH X[c+1,d] K[a,a+1,c,c+1] X[c+1,d]", even="ac"),
)

RULES: Mapping[str, Rule] = MappingProxyType({rule.name: rule for rule in RELATIONS + SHORTCUTS + EXPANSIONS})
"""Every rule by name, in the order in which the driver tries them."""
