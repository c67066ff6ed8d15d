import numpy as np
import pytest
import sympy

import thsynth
from support import installed
from thsynth import Function, InputError

A, B, C = sympy.symbols("x_{2} x_{10} y'")


@pytest.mark.parametrize(
    "expression",
    [
        ~B | A & C,
        sympy.ITE(A, B, ~C),
        sympy.Equivalent(A, B, C),
        (A >> B) ^ C,
        sympy.Or(A, B, C, False, evaluate=False),
    ],
    ids=str,
)
def test_a_sympy_expression_is_a_formula(expression):
    expected = Function.from_callable(lambda a, b, c: bool(expression.subs({A: a, B: b, C: c})), 3, 1)
    assert thsynth.read(expression, use="phase").operator.truth_tables() == expected.truth_tables()


def test_a_list_of_them_has_several_outputs():
    assert thsynth.read([A & B, A ^ B, sympy.true]).operator.truth_tables() == (0b1000, 0b0110, 0b1111)


@pytest.mark.parametrize("expression", [A * B + C, (A < B) & C], ids=str)
def test_other_expressions_get_advice(expression):
    with pytest.raises(InputError, match=r"no Boolean formula.*thsynth\.trace"):
        thsynth.read(expression)


def test_a_callable_takes_one_integer_or_each_bit():
    assert Function.from_callable(lambda a, b: a and not b, 2, 1) == Function.from_callable(lambda x, y=2: x == y, 2, 1)
    with pytest.raises(InputError, match="one integer, or 4 bits"):
        Function.from_callable(lambda a, b: a + b, 4, 3)


@pytest.mark.parametrize(
    "table", [[0, 0, 0, 1], (0.0, 0.0, 0.0, 1.0), b"\0\0\0\1", np.array([0, 0, 0, 1], bool), {"function": [0, 0, 0, 1]}]
)
def test_a_table_in_python_takes_the_options_as_a_file_does(table):
    assert thsynth.read(table, use="value", outputs=2).operator == Function([0, 0, 0, 1], 2, "value")


@pytest.mark.parametrize("state", [[1, 1], np.array([[1, 1]]), {"sqrt2_exponent": 1, "entries": [1, 1]}])
def test_so_does_a_state(state):
    assert thsynth.read(state, use="state").operator == thsynth.Isometry.from_state([1, 1], 1)


def test_a_reader_of_objects_is_told_the_users_choices():
    class Telling(thsynth.Reader):
        name = "telling"

        def convert_under(self, value, terms):
            return thsynth.Reading(thsynth.Circuit(1), notes=f"{terms.ancillas} {terms.minimize}")

    with installed(readers=[Telling()]):
        assert thsynth.synthesize(object(), ancillas=0, minimize="depth").notes == ("0 depth",)
