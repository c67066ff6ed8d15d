"""Applies the rules that plugins contribute, wherever they shorten a word."""

from collections.abc import Sequence

from thsynth import InputError, Letter, Rewrite, RewriteContext, Rule, Word

_STEPS_PER_POLL = 256


class ApplyRules(Rewrite[Word]):
    """Each step shortens the word, so this ends whatever the rules are."""

    name = "apply-rules"
    takes = Word

    def apply(self, subject: Word, context: RewriteContext) -> Word:
        if not context.rules:
            return subject
        reach = max(rule.left.count("[") + rule.left.count("IH") for rule in context.rules)
        done: list[Letter] = []
        ahead = list(reversed(subject.letters))
        while ahead:
            if len(ahead) % _STEPS_PER_POLL == 0:
                context.poll()
            window = Word(subject.dimension, ahead[: -reach - 1 : -1])
            shorter = _shortened(window, context.rules)
            if shorter is None:
                done.append(ahead.pop())
                continue
            # A new match may start among the letters just before.
            ahead[-len(window) :] = [*reversed(shorter.letters), *done[: -reach - 1 : -1]]
            del done[-reach:]
        return Word(subject.dimension, done)


def _shortened(window: Word, rules: Sequence[Rule]) -> Word | None:
    for rule in rules:
        if rule.match(window, 0) is None:
            continue
        try:
            replaced = rule.apply(window, 0)
        except InputError:  # Its right side needs levels that this dimension lacks.
            continue
        if len(replaced) < len(window):
            return replaced
    return None
