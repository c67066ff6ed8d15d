"""What people keep around an operator does not stop it from being read, and never changes it unnoticed."""

import json

import pytest

from support import gates, read_text
from thsynth import Circuit, Function, InputError, Matrix, Source, read

TURN = Matrix([[1, -1], [1, 1]], 1)
CYCLE = Matrix.from_permutation([1, 2, 3, 0])
PAIRS = "00 01\n01 10\n10 11\n11 00"
QASM2 = "OPENQASM 2.0;\nqreg q[2];\n"
QASM3 = "OPENQASM 3;\nqubit[2] q;\n"
Z = "h 0; x 0; h 0"


@pytest.mark.parametrize(
    "record",
    [
        *('"a": 1', '"1": 2', '"output": "x"', '"kind": "p"', '"published": true', '"sizes": [1, 2]', '"score": -1'),
        *('"order": 4', '"ancillas": 0', '"qubits": ["a", "b"]', '"dimension": [4, 4]', '"function": [1, 2]'),
        *('"inverse": [3, 0, 1, 2]', '"inverse": false', '"scale": 0.5', '"sign": -1', '"phase": 2', '"_scale": -1'),
    ],
)
def test_a_users_json_key_is_skipped_with_a_note(record):
    reading = read_text(f'{{{record}, "permutation": [1, 2, 3, 0]}}')
    key = record.split('"')[1]
    assert (reading.operator, reading.notes) == (CYCLE, (f"skipped the JSON key {key!r}",))


@pytest.mark.parametrize(
    "record",
    ['"Transposed": 1', '"sign": -1', '"factor": "-1/2"', '"globalPhase": 3.14', '"phase": "pi"', '"order": "F"'],
)
def test_a_json_key_that_orders_a_change_is_refused(record):
    with pytest.raises(InputError, match=r"line 2: the key .* would alter"):
        read_text(f'{{"sqrt2_exponent": 1, "entries": [[1, -1], [1, 1]],\n{record}}}')


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        *[(f"{title}\n{PAIRS}", CYCLE) for title in ("Final version", "Target unitary", "Problem 1)")],
        *[(f"{PAIRS}\n{footer}", CYCLE) for footer in ("det = -1", ">>")],
        *[(f"{name} = [[1, -1], [1, 1]]", TURN) for name in ("Ry(pi/2)", "gates['ry']", "1-qubit gate")],
        (r"\sqrt{2} R_y(\pi/2) = \begin{pmatrix} 1 & -1 \\ 1 & 1 \end{pmatrix}", TURN),
        ("Matrix A (4 x 4)\n[1, 2, 3, 0]", CYCLE),
        ("dec bin out\n0 00 01\n1 01 10\n2 10 11\n3 11 00", CYCLE),
        ("[[-1]]", Matrix([[-1]])),
    ],
)
def test_text_around_a_matrix(text, matrix):
    assert read_text(text).operator == matrix


@pytest.mark.parametrize(
    ("text", "same", "note"),
    [
        (QASM2 + "x q[0]; measure q -> c;", "x 0", "c is not declared"),
        (QASM2 + "creg c[1]; x q[0]; measure q[1] -> c[1];", "x 0", "c[1] is not declared"),
        (QASM2 + 'include "mine.inc"; x q[0];', "x 0", "did not open the included file 'mine.inc'"),
        (QASM2 + "gate nop a { x a; } gate switch a, b { cx a, b; } nop q[0]; switch q[0], q[1];", "x 0; cx 0 1", ""),
        ("# a title\n" + QASM2 + "u1(−np.pi) q[0];", Z, ""),
        (QASM3 + "p(1/2*pi) q[0]; s q[0];", Z, "as a fraction"),
        (QASM3 + "p(pi/(2^2)) q[0]; t q[0]; s q[0];", Z, "as a power"),
        (QASM3 + "pow(2^1) @ s q[0];", Z, "as a power"),
        (".v a b\n.author me\nBEGIN\ntof a b\nEND", "cx 0 1", "skipped the unknown header .author"),
        (".v a b\nBEGIN\nT^4 a b\nEND", "h 1; cx 0 1; h 1", "as a controlled phase"),
        (".v a b c\nBEGIN\nP a b c\nP a b c\nEND", "h 2; ccx 0 1 2; h 2", "as a controlled phase"),
        (".variables a b\n.define t2 x y\nt2 x y\n.enddefine\n.begin\nt2 a b\n.end", "cx 0 1", "usual meaning"),
    ],
)
def test_circuits_are_read_as_they_were_meant(text, same, note):
    reading = read_text(text)
    assert reading.matrix == Circuit(reading.matrix.qubits, gates(same)).matrix()
    notes = (*reading.notes, *reading.changes)
    assert note in " ".join(notes) if note else not notes


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("row,a,b,f\n0,0,0,0\n1,0,1,0\n2,1,0,1\n3,1,1,0", [0, 0, 1, 0]),
        ("#,a,b,f\n0,0,0,0\n1,0,1,0\n2,1,0,1\n3,1,1,0", [0, 0, 1, 0]),
        ("2 1 0 | 1\n0 0 0 | 0\n1 0 1 | 0\n3 1 1 | 0", [0, 0, 1, 0]),
        ("x,out2,out1,out0\n0,0,0,0\n1,0,1,0\n2,1,0,1\n3,1,1,0", [0, 2, 5, 6]),
        (".i 2\n.o 1\n.type fr\n11 4\n02 3", [0, 0, None, 1]),
        ("p cnf 2 2\n+1 0\n-2 0", [0, 0, 1, 0]),
        ("assign y = a & ~b;", [0, 0, 1, 0]),
        ("f = lambda b, a: b and not a", [0, 0, 1, 0]),
        ("y0 = a & b\ny1 = y0 ^ a", [0, 0, 1, 2]),
        ('{"function": [0, 0, 1, 0], "inputs": ["a", "b"]}', [0, 0, 1, 0]),
    ],
)
def test_functions(text, values):
    function, expected = read(Source(text.encode()), use="xor").operator, Function(values)
    assert (function.truth_tables(), function.care()) == (expected.truth_tables(), expected.care())


@pytest.mark.parametrize(
    ("text", "use", "cause"),
    [
        (QASM2 + "measure q[0] -> c\nx q[1];", None, "';' is missing"),
        (QASM3 + "duration d = 1ns x q;", None, "as a duration"),
        (QASM3 + "for int i in [3:3] { p(i/2*2*pi) q[0]; }", None, "line 3: .* ambiguous"),
        (QASM3 + "qubit anc; bit c; h anc; c = measure anc; h anc; d = measure anc; if (c) x q;", None, "condition"),
        (".v a\n.inverse\nBEGIN\nX a\nEND", None, "line 2: cannot read '.inverse'"),
        ('{"format_version": 1, "qubits": 2, "gates": [{"name": "x", "wires": [1], "controls": [0]}]}', None, "contr"),
        ("0 1\n1 0\n\n1 0\n0 -1", None, "line 4: a second matrix"),
        ("controlled\n[[0, 1], [1, 0]]", None, "line 1: .* an instruction"),
        ("cycle: 0 1 2 3", None, "line 1: .* an instruction"),
        ("minterms: 1, 2, 4, 7", "xor", "line 1: .* an instruction"),
        ("uint8_t t[4] = {1, 2};", "xor", "states a size"),
        (".i 2\n.o 1\n#.phase 0\n0- 1", None, "line 3: .phase"),
        ("x & y ^ xz", None, "xz may be one variable"),
    ],
)
def test_what_has_two_meanings_is_refused(text, use, cause):
    with pytest.raises(InputError, match=cause):
        read(Source(text.encode()), use=use)


@pytest.mark.parametrize("name", ["NoneSet", "a,]", "it's", 'True "x"'])
def test_loose_json_keeps_what_its_strings_hold(name):
    document = {"format_version": 3, "qubits": 1, "gates": [], "signature": {"registers": [[name, [0]]]}, "n": None}
    for text in (json.dumps(document), repr(document), json.dumps(document)[:-1] + ",\n  // it's over\n}"):
        assert read_text(text).operator.signature.registers == ((name, (0,)),)
