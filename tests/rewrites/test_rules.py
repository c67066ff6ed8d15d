import contextlib
import itertools
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import random_word, seeds, with_even_ih, word_array
from thsynth import InputError, Letter, NoResultError, Word, rewrite
from thsynth.rewrites import EXPANSIONS, RELATIONS, RULES, eliminate_ih

words = st.builds(lambda half, seed: with_even_ih(random_word(2 * half, 40, seed)), st.integers(1, 8), seeds)


def instances(rule, dimension):
    names = sorted(set(re.findall("[a-d]", rule.left)))
    for values in itertools.product(range(dimension), repeat=len(names)):
        with contextlib.suppress(InputError):
            yield Word(dimension, rule.sides(dict(zip(names, values, strict=True)))[0])


@pytest.mark.parametrize("rule", RULES.values(), ids=list(RULES))
def test_every_instance_is_a_matrix_identity(rule):
    found = [left for dimension in range(2, 11, 2) for left in instances(rule, dimension)]
    assert found
    for left in found:
        right = rule.apply(left, 0)
        assert right != left
        assert right.matrix() == left.matrix()
        assert np.allclose(word_array(right), word_array(left))


def test_a_rule_matches_only_where_it_holds():
    word = Word.parse("dim 4  X[0,1] IH X[1,2] IH X[0,1]")
    assert [RULES["swap-odd"].match(word, position) for position in range(-1, 5)] == [None, None, {"a": 1}, *[None] * 3]
    assert RULES["swap-even"].apply(word, 3) == Word.parse("dim 4  X[0,1] IH X[1,2] (-1)[1] IH")
    with pytest.raises(InputError, match="does not match at letter 1"):
        RULES["swap-even"].apply(word, 1)


@given(words)
def test_any_word_becomes_k_only(word):
    result = rewrite(word)
    assert Letter("IH") not in result.letters
    assert np.allclose(word_array(result), word_array(word))


@given(words)
def test_the_five_relations_suffice_without_shortcuts(word):
    assert len(RELATIONS) == 5
    assert eliminate_ih(word, RELATIONS + EXPANSIONS).matrix() == word.matrix()


@pytest.mark.parametrize("dimension", [8, 64, 1024])
def test_no_letter_grows_past_thirty_in_any_dimension(dimension):
    ih = Letter("IH")
    letters = random_word(dimension, 400, 0, ["(-1)", "X", "K"])
    assert max(len(eliminate_ih(Word(dimension, [ih, letter, ih]))) for letter in letters) <= 30


def test_the_trace_can_be_replayed_rule_by_rule():
    word, steps = with_even_ih(random_word(8, 20, 3)), []
    result = eliminate_ih(word, trace=steps.append)
    for step in steps:
        name, position = re.match(r"(\S+) at letter (\d+)", step).groups()
        word = RULES[name].apply(word, int(position))
    assert word == result


def test_an_odd_number_of_ih_is_explained():
    with pytest.raises(NoResultError, match=r"odd number of I⊗H \(3\)"):
        eliminate_ih(Word.parse("dim 4 IH X[0,2] IH (-1)[0] IH"))
