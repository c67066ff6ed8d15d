"""Functions, partial and wide permutations, states and isometries."""

import io
import itertools
import random

import numpy as np
import pytest

import thsynth
from thsynth import Function, InputError, Isometry, LimitError, Matrix, Permutation, Source

SUM = Function([0, 1, 1, 2])
AND = Function([0, 0, 0, 1])
SKEW = Function([0, 1, 0, 0, 1, 1, 0, 1])  # no order of its inputs or its values gives the same
BYTES = random.Random(0).choices(range(256), k=256)
SINGLET = Isometry.from_state([0, 1, -1, 0], 1)
TALL = Isometry([[1, 0], [0, 1], [0, -1], [1, 0]], 1)


def read(text, use=None, **options):
    return thsynth.read(Source(text if isinstance(text, bytes) else text.encode(), use=use, **options))


def table_of(function):
    tables, care = function.truth_tables(), function.care()
    bits = ("".join(str(table >> x & 1) for table in tables) for x in range(2**function.inputs))
    return [int(value, 2) if care >> x & 1 else None for x, value in enumerate(bits)]


def tabulated(f, inputs):
    return [int(f(*bits)) for bits in itertools.product((False, True), repeat=inputs)]


def grid(separator, cell, label=None):
    rows = [[cell.format(value) for value in BYTES[start : start + 16]] for start in range(0, 256, 16)]
    return "\n".join(separator.join([label(i), *row] if label else row) for i, row in enumerate(rows))


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ('{"function": [0, 1, 1, 2]}', SUM),
        ("{'function': [0, None, 1, 2.0], 'outputs': 3}", Function([0, None, 1, 2], 3)),
        ('{"function": [false, false, false, true], "inputs": 2}', AND),
        ('{"permutation": [1, 0, 2, 3]}', Function([1, 0, 2, 3])),
        ("[0, 1, 1, 2]", SUM),
        ("[1, 2, 3, 4]", Function([1, 2, 3, 4])),
        ("(0, 1, 2, 3)", Function([0, 1, 2, 3])),
        ("[0, 1,\n 1, 0]", Function([0, 1, 1, 0])),
        ("[0, 1, 2, 3,\n 1, 2, 3, 0]", Function([0, 1, 2, 3, 1, 2, 3, 0])),
        ("[0, 1, 10, 11]", Function([0, 1, 10, 11])),
        ("[0, 1, 1, 2**1]", SUM),
        ("[0, None, 1, 2]", Function([0, None, 1, 2])),
        ("[False, False, False, True]", AND),
        ("lut = bytes([0, 1, 1, 2])", SUM),
        ("#pragma once\n/* sums */\nstatic const unsigned char t[4] PROGMEM = { 0x00, 0b1, 1u, 2, };", SUM),
        ("int t[2][4] = {{7, 1, 1, 2}, {5, 5, 0, 3}};", Function([7, 1, 1, 2, 5, 5, 0, 3])),
        ("0 1 1 2", SUM),
        ("0,1,-,2", Function([0, 1, None, 2])),
        ("value\n0\n1\n1\n2", SUM),
        ("4\n0\n1\n1\n2", SUM),
        ("-\n1\n1\n-", Function([None, 1, 1, None])),
        ("000\n001\n001\n010", Function([0, 1, 1, 2], 3)),
        ("0 0\n1 1\n2 1\n3 2", SUM),
        ("value,x\n0,0\n1,1\n1,2\n2,3", SUM),
        ("out,in,remark\n0,0,\n1,1,\n1,2,\n2,3,", SUM),
        ("0E+00,0E+00\n1E+00,1.1E+03", Function([0, 1100])),
        ("0 5\n1 3", Function([5, 3])),
        ("in,out\n00,00\n01,01\n10,01\n11,10", SUM),
        ("in,out\n0,0\n1,1\n10,1\n11,10", SUM),
        ("in;out\n00;0\n01;1\n10;1\n11;2", SUM),
        ("x,y (hex)\n0,10\n1,11\n2,12\n3,13", Function([16, 17, 18, 19])),
        ("out,in\n10,11\n00,00\n01,01\n01,10", SUM),
        ("00 -> 00\n01 -> --\n10 -> 01\n11 -> 1-", Function([0, None, 1, 2])),
        ("a b | c s\n0 0 | 0 0\n0 1 | 0 1\n1 0 | 0 1\n1 1 | 1 0", SUM),
        ("0 0 0 0\n0 1 0 1\n1 0 0 1\n1 1 1 0", SUM),
        ("a,b,sum\n0,0,0\n0,1,1\n1,0,1\n1,1,2", SUM),
        ("a1,a0,f0\n0,0,0\n0,1,0\n1,0,0\n1,1,1", AND),
        ("x,y,z\n0,0,0\n0,1,0\n1,0,0\n1,1,1", AND),
        ("f,a,b\n0,0,0\n0,0,1\n0,1,0\n1,1,1", AND),
        ("A B F\n0 0 0\n0 1 x\n1 0 0\n1 1 1", Function([0, None, 0, 1])),
        ("| p | q | p and q |\n|---|---|---|\n| T | T | T |\n| T | F | F |\n| F | T | F |\n| F | F | F |", AND),
        ("a,b,out\nFALSE,FALSE,FALSE\nFALSE,TRUE,FALSE\nTRUE,FALSE,FALSE\nTRUE,TRUE,TRUE", AND),
        ("a,b,a*b\n" + "\n".join(f"{x >> 2},{x & 3},{(x >> 2) * (x & 3)}" for x in range(16)), None),
        ("x    0 1 2 3\nf(x) 0 1 1 2", SUM),
        ("{0: 0, 1: 1, 2: 1, 3: 2}", SUM),
        ("{(0, 0): 0, (0, 1): 0, (1, 0): 0, (1, 1): 1}", AND),
        ("01001101", SKEW),
        ('f = "01001101"', SKEW),
        ("Bits of f\n0100_1101\n", SKEW),
        ("0-01", Function([0, None, 0, 1])),
        (grid(" ", "{:02x}"), Function(BYTES)),
        (grid(", ", "{}"), Function(BYTES)),
        (grid(" ", "{:02X}", lambda row: f"{16 * row:02X}:"), Function(BYTES)),
        ("\t" + "\t".join("0123456789abcdef") + "\n" + grid("\t", "{:02x}", "{:x}".format), Function(BYTES)),
        (npy(np.array([0, 1, 1, 2], dtype=np.uint8)), SUM),
    ],
    ids=lambda value: value[:50] if isinstance(value, str) else "",
)
def test_tables(text, function):
    assert read(text, "xor").operator == (function or Function([(x >> 2) * (x & 3) for x in range(16)]))


def test_the_options_reach_the_function():
    assert read("[0, 1, 1, 2]", "value", outputs=5).operator == Function(SUM.values, 5, "value")
    assert read("0100 1101", "phase").operator == SKEW.used_as("phase")
    assert read("0100\n1101", "xor", outputs=1).operator == SKEW
    assert read("0100\n1101", "xor", outputs=4).operator == Function([4, 13])
    assert read("0a0a", "xor", outputs=4).operator == Function([0, 10, 0, 10])
    assert read("a & b", "phase").operator.use == "phase"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (".i 2\n.o 2\n.ilb a b\n.ob c s\n.p 3\n11 10\n01 01\n10|01 # odd\n.e", [0, 1, 1, 2]),
        (".i 2\n.o 1\n1- 1\n-1 1\n00 0", [0, 1, 1, 1]),
        (".i 2\n.o 1\n11 1\n02 2", [None, None, 0, 1]),
        (".i 2\n.o 1\n.type f\n11 1\n0- -", [0, 0, 0, 1]),
        (".i 2\n.o 1\n.type fr\n11 1\n00 0\n01 -", [0, None, None, 1]),
        (".i 2\n.o 1\n.type fdr\n11 1\n-0 0\n01 -\n01 ~", [0, None, 0, 1]),
        (".i 2\n.o 1\n.type r\n11 0", [1, 1, 1, 0]),
        (".i 2\n.o 1\n.type dr\n11 0\n00 -", [None, 1, 1, 0]),
        (".i 2\n.o 1\n.type esop\n1- 1\n-1 1", [0, 1, 1, 0]),
        (".i 2\n.o 2\n1 1\n1 -", [0, 0, 0, 2]),
        (".i 1\n.o 70\n1 1" + "0" * 69, [0, 2**69]),
        ("c skew\np cnf 3 2\n1 -2 0 -1\n 3 0\n%\n0\n", tabulated(lambda a, b, c: (a or not b) and (not a or c), 3)),
        ("p cnf 3 2\nx1 -2 0\n3 -3 0", tabulated(lambda a, b, c: a == b, 3)),
        ("p cnf 2 0", [1, 1, 1, 1]),
        ("p cnf 1 1\n0", [0, 0]),
        ("2 4\n2 1 1\n1 2\n\n2 1 0 1 2 AND\n2 1 0 1 3 XOR\n", [0, 1, 1, 2]),
        ("2 4\n1 1 1\n\n1 1 0 2 INV\n2 1 2 1 3 AND", [0, 1, 0, 0]),
        ("3 7\n1 3\n1 3\n1 1 1 3 EQ\n4 2 0 1 3 2 4 5 MAND\n1 1 3 6 EQW", [1, 1, 1, 3, 5, 5, 5, 7]),
        ("(a | b) & ~(c ^ a)", tabulated(lambda a, b, c: (a or b) and a == c, 3)),
        ("x10 & !x9 | x[1]", tabulated(lambda x9, x10, x1: (x10 and not x9) or x1, 3)),
        ("not a and b or c  # Python", tabulated(lambda a, b, c: (not a and b) or c, 3)),
        ("a | b ^ c & a", tabulated(lambda a, b, c: a | b ^ c & a, 3)),
        ("¬p ∨ (q ⊕ r) → p ∧ 1", tabulated(lambda p, q, r: not (not p or q != r) or p, 3)),
        ("F = A'B + (A + C)(B + C')", tabulated(lambda a, b, c: (b > a) or ((a or c) and b >= c), 3)),
        ("Or(And(a, Not(b), c), Xor(a, b))", tabulated(lambda a, b, c: a != b, 3)),
        ("Not(a) & b", [0, 1, 0, 0]),
        ("c & Implies(a, b) | ITE(a, b, c) & Nor(a, b)", tabulated(lambda a, b, c: c and a <= b, 3)),
        (r"$(\neg x_1 \lor x_{2}) \land \overline{x_1 \oplus \bar{x}_2}$", [0, 1, 0, 0]),
        ("f(S, A, B) = S'A + S*B", tabulated(lambda s, a, b: b if s else a, 3)),
        ("% one clause\np cnf 2 1\n1 2 0", [0, 1, 1, 1]),
        ("adder\n.i 2\n.o 1\n11 1", [0, 0, 0, 1]),
        ('f = "(a ==\n b) AND\n c"', tabulated(lambda a, b, c: a == b and c, 3)),
        ("f(b, a, c) = a & ~b", tabulated(lambda b, a, c: a > b, 3)),
        ("t = a & b\ncarry = t; total = (a | b)\n  ^ t", [0, 1, 1, 2]),
        ("(" * 5000 + "a & b" + ")" * 5000, [0, 0, 0, 1]),
    ],
    ids=lambda value: value[:50] if isinstance(value, str) else "",
)
def test_formats_that_are_always_functions(text, values):
    function = read(text).operator
    assert (function.use, table_of(function)) == ("xor", values)


@pytest.mark.parametrize("kind", ["f", "fr", "r", "esop"])
def test_a_wide_pla_is_a_network_that_agrees_with_the_table(kind):
    rng = random.Random(kind)
    cubes = [
        ("".join(rng.choices("01-", k=4)) if kind != "fr" else f"{x:04b}", "".join(rng.choices("01", k=3)))
        for x in range(16)
    ]

    def function(idle):
        rows = (f"{inputs}{'-' * idle} {outputs}" for inputs, outputs in cubes)
        return read("\n".join([f".i {4 + idle}", ".o 3", f".type {kind}", *rows])).operator

    network = function(20).network
    values = [network.evaluate([*bits, *rng.choices((0, 1), k=20)]) for bits in itertools.product((0, 1), repeat=4)]
    assert [4 * a + 2 * b + c for a, b, c in values] == table_of(function(0))


def test_a_formula_means_what_python_makes_of_it_or_is_refused():
    rng, agreed = random.Random(0), 0
    for _ in range(200):
        signs = rng.choices(["&", "|", "^", "and", "or"], k=3)
        text = "a {} b {} c {} d".format(*signs)
        try:
            function = read(text).operator
        except InputError:
            assert {"and", "or"} & set(signs)
            continue
        assert table_of(function) == tabulated(eval(f"lambda a, b, c, d: {text}"), 4), text
        agreed += 1
    assert agreed > 75


def test_a_large_cnf_keeps_its_structure():
    rng = random.Random(0)
    hidden = rng.choices((0, 1), k=300)
    drawn = ([v * rng.choice((1, -1)) for v in rng.sample(range(1, 301), 3)] for _ in range(1200))
    clauses = [clause for clause in drawn if any(hidden[abs(v) - 1] == (v > 0) for v in clause)]
    text = f"p cnf 300 {len(clauses)}\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses)
    network = read(text).operator.network
    assert len(network.ands) < 3 * len(clauses)
    for flipped in range(20):
        bits = [bit ^ (wire == flipped) for wire, bit in enumerate(hidden)]
        assert network.evaluate(bits) == (all(any(bits[abs(v) - 1] == (v > 0) for v in clause) for clause in clauses),)


@pytest.mark.parametrize(
    ("text", "use", "cause"),
    [
        ("[0, 1, 1, 2]", None, "--as"),
        ("[0, 1, 9, 2]", None, "--as"),
        ("00 0\n01 0\n10 0\n11 1", None, "--as"),
        ("0 0 0\n0 1 0\n1 0 0\n1 1 1", None, "--as"),
        ("00 -> 000\n01 -> 001\n10 -> 010\n11 -> 011", None, "--as"),
        (grid(" ", "{:02x}"), None, "--as"),
        ("[0.5, 0.5, 0.5, 0.5]", None, "--as state"),
        ("0.5\n0.5\n0.5\n0.5", None, "--as state"),
        ("[0, 1, 1]", "xor", "there are 3"),
        ("[0, -1, 1, 0]", "xor", "line 1: cannot read '-1'"),
        ("0 0.5 1 0", "xor", "line 1: cannot read '0.5'"),
        ("0;7\n1;12.000", "xor", "line 2: 12.000 is ambiguous"),
        ("x,y\n0,about 3\n1,2\n2,2\n3,0", "xor", "line 2.*about 3"),
        ("0,,1,0", "xor", "line 1: a cell is empty"),
        ("[0, 1, 1, 2]", "phase", "one output"),
        ("0xE8", "xor", "line 1: .* where f\\(0\\) stands"),
        ("00 1\n01 0\n11 1", "xor", "no row for the input 10"),
        ("0 0 1\n0 1 0\n0 1 0\n1 1 1", "xor", "line 1: .* ambiguous|line 3: .* twice"),
        ("0- -> 1\n1- -> 0", "xor", "line 1: an input has a don't-care"),
        ("\n".join(["01" * 32] * 4), "xor", "line 1: .* ambiguous"),
        ('{"function": [0, 1], "inputs": 2}', None, '"inputs" is 2'),
        ('{"function": [0, "1"]}', None, "entry 1"),
        ('{"function": [0, 1]}', "state", "xor, value or phase"),
        (".i 2\n.o 1\n.p 2\n11 1", None, "line 3: .p is 2, but 1"),
        (".i 2\n.o 2\n111 1", None, "line 3: .* no cube of 2 inputs"),
        (".i 2\n.o 1\n1 1\n11 1", None, "line 4: "),
        (".i 2\n.o 1\n1x 1", None, "line 3: cannot read 'x'"),
        (".i 2\n.o 1\n11 1\n.e\n00 1", None, "line 5: .* after the end"),
        (".i 2\n.o 1\n.phase 0\n11 1", None, "line 3: .phase"),
        (".i 2\n.o 1\n.kiss\n11 1", None, "line 3: cannot read '.kiss'"),
        (".i 2\n.o 1\n.ilb a\n11 1", None, "line 3: .ilb has 1"),
        (".i 2\n.o 1\n.type fr\n1- 1\n-1 0", None, "line 5: .* both 0 and 1"),
        (f".i 17\n.o 1\n.type fr\n1{'-' * 16} 1\n{'-' * 16}1 0", None, "line 5: .* both 0 and 1"),
        ("p cnf 2 2\n1 2 0", None, "line 1: 2 clauses are declared, but 1"),
        ("p cnf 2 1\n1 2 0\n1 0", None, "line 3: there are more clauses"),
        ("p cnf 2 1\n1 3 0", None, "line 2: variable 3"),
        ("p cnf 2 1\ne 1 0", None, "line 2: cannot read 'e'"),
        ("p wcnf 2 1\n5 1 0", None, "line 1: cannot read 'p wcnf"),
        ("2 4\n1 2\n1 1\n2 1 0 1 3 AND", None, "line 1: 2 gates are declared"),
        ("1 4\n1 2\n1 1\n2 1 0 2 3 AND", None, "line 4: wire 2 is read"),
        ("1 4\n1 2\n1 1\n2 1 0 1 2 AND", None, "wire 3 is read"),
        ("1 3\n1 2\n1 1\n2 1 0 1 2 OR", None, "line 4: 'OR' is no gate"),
        ("1 3\n1 2\n1 1\n1 1 0 2 AND", None, "line 4: cannot read"),
        ("x0*x1 + x2", "xor", r"line 1: \+ is ambiguous"),
        ("x0*x1 + x2", None, r"line 1: \+ is ambiguous"),
        ("y0 = x0*x1 ^ x2\ny1 = x0 + x1*x2", None, r"line 2: \+ is ambiguous"),
        ("y0 = ~x0\ny1 = x0 + x1*x2", None, r"line 2: \+ is ambiguous"),
        ("Y = S'A + SB", None, "SB may be one variable or an AND"),
        ("Y = S' + QT", None, "QT may be one variable or an AND"),
        ("a and b & c | d", None, "conventions differ"),
        ("def f(p, q):\n    return p and q", None, "Python def"),
        ("1 -2 0\n2 3 0", None, "p cnf"),
        ("['00010111', '01101001']", "xor", "ambiguous.* one output"),
        ("s: 01101001\nc: 00010111\nd: 00000001", "xor", "ambiguous.* one output"),
        ("[1, -1, 1, 1]", "phase", "For signs"),
        ("{'00': 0.707, '11': 0.707}", "state", "kets"),
        ("ab ^ cd", None, "line 1: ab may be one variable or an AND"),
        ("not a & b", None, "line 1: conventions differ"),
        ("a | b && c", None, "line 1: conventions differ"),
        ("a -> b -> c", "xor", "line 1: conventions differ"),
        ("a & maj(b, c, d)", None, "line 1: maj"),
        ("a & (b | c", None, "never closed"),
        ("a & b c", None, "line 1: cannot read 'c'"),
        ("y = a & b\ny = y ^ c", None, "line 2: y is set twice"),
        ("f(a) = a & b", None, "line 1: b is used"),
        ("[1, 1, 1, 0]", "state", "no integer over a power of √2"),
        ("[1, 1j]", "state", "not real"),
        ("[1, 1, 0]", "state", "2, 4, 8"),
        ("00 0.707\n11 0.707", "state", "labels"),
        ("|0> + |11>", None, "kets of one length"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_refusals(text, use, cause):
    with pytest.raises(InputError, match=cause):
        read(text, use)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("b10 & b9 & a", "its inputs are a, b9, b10"),
        ("p cnf 2 1\n1 0", "variable 1 is the highest input bit"),
        ("a & ~b + c", "read + as OR"),
        (".i 1\n.o 2\n1 1-", "only some outputs are free"),
        (f".i 17\n.o 1\n{'1' * 17} -", "past 16 inputs"),
        ("p cnf 2 1\n1 2", "no closing 0"),
        ("10 1f 11 12", "hexadecimal"),
        ("07 12 03 15", "decimal"),
        ("0 -> 1-\n1 -> 01", "only some bits free"),
    ],
)
def test_guesses_have_notes(text, note):
    assert [each for each in read(text, "xor").notes if note in each]


@pytest.mark.parametrize(
    "text",
    ['{"permutation": [1, null, 0, 2]}', "[1, None, 0, 2]", "00 -> 01\n01 -> --\n10 -> 00\n11 -> 10", "1 - 0 2"],
)
def test_partial_permutations(text):
    assert read(text).operator == Permutation([1, None, 0, 2])


def test_a_permutation_is_a_matrix_only_where_one_can_hold_it():
    images = random.Random(0).sample(range(2048), 2048)
    for text in (str(images), f'{{"permutation": {images}}}', "\n".join(f"{x},{y}" for x, y in enumerate(images))):
        assert read(text).operator == Permutation(images)
    assert read(str(list(range(1024)))).operator == Matrix.identity(1024)


@pytest.mark.parametrize(
    ("text", "use", "operator", "changes"),
    [
        ('{"sqrt2_exponent": 1, "entries": [[0], [1], [-1], [0]]}', None, SINGLET, []),
        ('{"sqrt2_exponent": 1, "entries": [0, 1, -1, 0]}', "state", SINGLET, []),
        ("[0, 1, -1, 0] / sqrt(2)", "state", SINGLET, []),
        ("[0; 1; -1; 0] / sqrt(2)", None, SINGLET, []),
        ("(|01> - |10>) / √2", None, SINGLET, []),
        (r"|\psi\rangle = \frac{1}{\sqrt{2}}\left(\ket{01} - |10\rangle\right)", "state", SINGLET, []),
        ("0.707|01⟩ - 0.707|10⟩", "state", SINGLET, ["rounded"]),
        ("[0, 1, -1, 0]", "state", SINGLET, ["normalised"]),
        ("[ 0.     0.707\n -0.707  0.   ]", "state", SINGLET, ["rounded"]),
        ("amplitude\n0\n0,707\n-0,707\n0", "state", SINGLET, ["skipped", "rounded"]),
        ("|00> 0\n|10> -1\n|01> 1\n|11> 0", "state", SINGLET, ["normalised"]),
        ("0 0.707j -0.707j 0", "state", SINGLET, ["divided out", "rounded"]),
        ("value,remark\n0,none\n1,up\n-1,down\n0,none", "state", SINGLET, ["skipped", "normalised"]),
        ("1 0", "state", Isometry.from_state([1, 0]), []),
        (npy(np.array([0, 1, -1, 0]) / 2**0.5), "state", SINGLET, ["rounded"]),
        (npy(TALL.to_numpy()), None, TALL, ["rounded"]),
        (str(TALL.numerators()), None, TALL, ["normalised"]),
        ("1 0\n0 1\n0 -1\n1 0", None, TALL, ["normalised"]),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_states_and_isometries(text, use, operator, changes):
    reading = read(text, use)
    assert reading.operator == operator
    assert [" ".join(note.split()[: 1 + note.startswith("divided")]).rstrip(":") for note in reading.changes] == changes


@pytest.mark.parametrize(
    "text",
    [
        "01" * 2**16,
        ".i 2000000\n.o 1",
        "p cnf 2000000 0",
        "1 3000000\n1 2000000\n1 1\n1 1 0 2999999 INV",
        "0\n" * 2**17,
    ],
    ids=lambda text: text[:12],
)
def test_limits(text):
    with pytest.raises(LimitError, match="limit"):
        read(text, "xor")


@pytest.mark.parametrize(
    "text",
    ["[[1, 0], [0, -1]]", "1 0\n0 1", "a & b", "p cnf 1 1\n1 0", ".i 1\n.o 1\n1 1", '{"permutation": [0, 1]}'],
)
def test_reading_stops_at_the_time_limit(text):
    with pytest.raises(thsynth.NoResultError, match="while it was read"):
        thsynth.read(Source(text.encode()), time_limit=1e-9)
