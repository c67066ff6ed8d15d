"""Clean-up of words: cancel equal letters, and merge the signs and swaps."""

import functools
from collections import defaultdict
from itertools import groupby

from thsynth import InputError, Letter, Rewrite, RewriteContext, Word
from thsynth.rewrites._passes import polling

_K = ((1, 1, 1, 1), (1, -1, 1, -1), (1, 1, -1, -1), (1, -1, -1, 1))

_Image = tuple[int, int]
"""A level and a sign."""


class CancelLetters(Rewrite[Word]):
    """Drops two equal letters when those between them touch other levels."""

    name = "cancel-letters"
    takes = Word

    def apply(self, subject: Word, context: RewriteContext) -> Word:
        kept: list[Letter | None] = []
        history: dict[int, list[int]] = defaultdict(list)  # for each level, where the letters on it stand
        walls = [-1]  # where each I⊗H stands
        for letter in polling(subject, context):
            stacks = [history[level] for level in letter.levels] or [walls]
            latest = [stack[-1] for stack in stacks if stack] if letter.levels else [len(kept) - 1]
            last = max([walls[-1], *latest])
            if last >= 0 and kept[last] == letter:
                kept[last] = None
                for stack in stacks:
                    stack.pop()
                while kept and kept[-1] is None:
                    kept.pop()
            else:
                for stack in stacks:
                    stack.append(len(kept))
                kept.append(letter)
        return Word(subject.dimension, filter(None, kept))


class MergeRuns(Rewrite[Word]):
    """Writes each run of signs and swaps as one signed permutation, in the fewest letters."""

    name = "merge-runs"
    takes = Word

    def apply(self, subject: Word, context: RewriteContext) -> Word:
        letters: list[Letter] = []
        for is_run, group in groupby(polling(subject, context), key=lambda letter: letter.kind in ("(-1)", "X")):
            run = list(group)
            if is_run and len(run) > 1:
                merged = _SignedPermutation()
                for letter in run:
                    merged.multiply(letter)
                run = min(run, merged.letters(), key=len)
            letters += run
        return Word(subject.dimension, letters)


class PushThroughK(Rewrite[Word]):
    """Carries signs and swaps through each K, which leaves at most one sign before it."""

    name = "push-through-k"
    takes = Word

    def apply(self, subject: Word, context: RewriteContext) -> Word:
        letters: list[Letter] = []
        carried = _SignedPermutation()
        for letter in polling(subject, context):
            if letter.kind == "K":
                letters += carried.pass_k(letter)
            elif letter.kind == "IH":
                letters += [*carried.letters(), letter]
                carried = _SignedPermutation()
            else:
                carried.multiply(letter)
        return CancelLetters().apply(Word(subject.dimension, letters + carried.letters()), context)


class _SignedPermutation:
    def __init__(self) -> None:
        self._images: dict[int, _Image] = {}

    def _image(self, level: int) -> _Image:
        return self._images.get(level, (level, 1))

    def multiply(self, letter: Letter) -> None:
        """Multiply on the right by a sign or a swap."""
        if letter.kind == "X":
            low, high = letter.levels
            self._images[low], self._images[high] = self._image(high), self._image(low)
        elif letter.kind == "(-1)":
            target, sign = self._image(letter.levels[0])
            self._images[letter.levels[0]] = target, -sign
        else:
            raise InputError(f"{letter} is neither a sign nor a swap")

    def pass_k(self, letter: Letter) -> list[Letter]:
        """Become P' in P·K = W·P', and return W: a K, perhaps after one sign."""
        images = [self._image(level) for level in letter.levels]
        targets = sorted(target for target, _ in images)
        odd = sum(sign < 0 for _, sign in images) % 2
        inner = tuple((targets.index(to), -sign if odd and to == targets[-1] else sign) for to, sign in images)
        for level, (slot, sign) in zip(letter.levels, _conjugated_by_k(inner), strict=True):
            self._images[level] = targets[slot], sign
        return [Letter.of("(-1)", targets[-1])] * odd + [Letter.of("K", *targets)]

    def letters(self) -> list[Letter]:
        """Uses the permutation up."""
        undone = []
        for level in sorted(self._images):
            while (target := self._images[level][0]) != level:
                undone.append(Letter.of("X", *sorted((level, target))))
                self.multiply(undone[-1])
        signs = [Letter.of("(-1)", level) for level, (_, sign) in sorted(self._images.items()) if sign < 0]
        return signs + undone[::-1]


@functools.cache
def _conjugated_by_k(images: tuple[_Image, ...]) -> tuple[_Image, ...]:
    """K·P·K for a signed permutation of four levels with evenly many signs. It is another such."""
    columns = [
        [sum(_K[row][to] * sign * _K[source][column] for source, (to, sign) in enumerate(images)) for row in range(4)]
        for column in range(4)
    ]
    return tuple((row, entry // 4) for column in columns for row, entry in enumerate(column) if entry)
