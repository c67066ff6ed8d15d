"""Words, as `factor` writes them."""

from thsynth import Reading, Word


def parse(text: str) -> Reading:
    return Reading(Word.parse(text))
