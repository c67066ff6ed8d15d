"""Rules that plugins contribute are proved as they load, and then applied."""

import pytest

from support import installed
from thsynth import PluginError, RewriteContext, Rule, Word, rewrite
from thsynth.rewrites import RULES
from thsynth.rewrites._contributed import ApplyRules

K_SWAP = Rule("k-swap", "K[a,b,c,d] X[b,c] K[a, b, c, d]", "X[b,c]")


@pytest.mark.parametrize("rule", RULES.values(), ids=list(RULES))
def test_the_built_in_rules_pass_the_same_proof(rule):
    assert rule.check() is None


def test_an_offset_of_two_digits_is_read_whole():
    rule = Rule("far", "X[a,a+10] X[a,a+10]", "")
    assert rule.match(Word.parse("dim 16 X[2,12] X[2,12]"), 0) == {"a": 2}
    assert rule.match(Word.parse("dim 16 X[2,3] X[2,3]"), 0) is None


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (Rule("parity", "IH (-1)[a]", "X[a-1,a] IH"), "is false for a = 2"),
        (Rule("overlap", "X[a,b] X[c,d]", "X[c,d] X[a,b]"), "is false for"),
        (Rule("far-overlap", "X[a,a+10] (-1)[b]", "(-1)[b] X[a,a+10]"), "is false for"),
        (Rule("spectators", "IH", ""), "is false"),
        (Rule("unbound", "(-1)[a]", "(-1)[b]"), "b is not on the left"),
        (Rule("never", "X[a,a]", ""), "no values"),
        (Rule("number", "X[0,1]", ""), "a level is a variable"),
        (Rule("letter", "Y[a]", ""), "letters look like"),
    ],
)
def test_a_false_or_unreadable_rule_does_not_load(rule, cause):
    with pytest.raises(PluginError, match=cause), installed(rules=[rule]):
        pass


def test_rules_that_shorten_are_applied_to_a_fixed_point():
    word = Word.parse("dim 8  K[1,2,4,7] K[0,2,4,6] X[2,4] K[0,2,4,6] K[1,2,4,7] IH")
    assert ApplyRules().apply(word, RewriteContext(rules=(K_SWAP,))) == Word.parse("dim 8  X[2,4] IH")


def test_a_rule_applies_however_its_letters_are_spaced():
    context = RewriteContext(rules=(Rule("tight", "X[a,b]X[a,b]", ""),))
    assert ApplyRules().apply(Word.parse("dim 4  X[0,3] X[0,3] IH"), context) == Word.parse("dim 4  IH")


def test_a_rule_that_moves_ih_goes_before_the_built_in_ones():
    steps = []
    with installed(rules=[Rule("mine", "IH (-1)[a]", "X[a-1,a] IH", odd="a")]):
        rewrite(Word.parse("dim 4 IH (-1)[3] IH"), trace=steps.append)
    assert steps[0].startswith("mine at letter 0")
