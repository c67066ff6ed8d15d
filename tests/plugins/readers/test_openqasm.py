import numpy as np
import pytest

from support import gates, read_text
from thsynth import Circuit, InputError, LimitError, Matrix

QASM3 = 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit[4] q;\n'
WITH_ANC = "OPENQASM 3;\nqubit[2] q; qubit[1] anc; bit[2] c;\nh anc;\nc[0] = measure anc[0];\n"


@pytest.mark.parametrize(
    ("body", "same"),
    [
        ("for i in {3, 1} x q[i];", "x 3; x 1"),
        ("for uint[8] i in [2:-1:1] for int j in [0:i-1] { cx q[i], q[j]; }", "cx 2 0; cx 2 1; cx 1 0"),
        ("for int i in [1:0] { x q[0]; } h q[1];", "h 1"),
        ("for int i in [0:3] { if (i % 2 == 1) x q[i]; else if (i > 0) h q[i]; else { cx q[i], q[3]; } }",
         "cx 0 3; x 1; h 2; x 3"),
        ("uint[4] a = 5; for uint i in [0:3] { if (bool(a[i])) x q[i]; }", "x 0; x 2"),
        ('const bit[2] s = "10"; if (s[1]) x q[7 / 2]; if (s[0] || !true) x q[0];', "x 3"),
        ("let r = q[{3, 0}] ++ q[1]; ccx r[0], r[1], r[2];", "ccx 3 0 1"),
        ("cx q[:1], q[-1:-1:2]; h q[1:][0];", "cx 0 3; cx 1 2; h 1"),
        ("def f(qubit[2] r, int n, qubit t) { cx r[n], t; } f(q[2:3], 1, q[0]); f(q[0:1], 0, q[3]);", "cx 3 0; cx 0 3"),
        ("const float t = 2 ** -1 * tau; gate g a { p(t) a; } h q[0]; g q[0]; h q[0];", "x 0"),
        ("box[10ns] { x q[0]; barrier; } duration d = 5ns; delay[d] q;", "x 0"),
        ("pow(1/2) @ x q[0]; sx q[0]; ctrl @ pow(0.5) @ x q[1], q[2]; csx q[1], q[2];", "x 0; cx 1 2"),
        ("inv @ pow(0.5) @ z q[0]; s q[0]; pow(0.5) @ inv @ z q[1]; sdg q[1]; x q[3];", "x 3"),
        ("h q[1]; ctrl(2) @ gphase(pi) q[0], q[1]; h q[1];", "cx 0 1"),
        ("gate g(t) a { for int i in [1:2:3] { p(i * t) a; } } h q[1]; g(pi/4) q[1]; h q[1];", "x 1"),
        ("const int n = 4000000; for int i in [0:1] { int n = 0; for int j in [0:n] { x q[i]; } }", "x 0; x 1"),
        ('const bit[2] s = "10"; for int i in [0:1] { if (~s[i]) x q[i]; }', "x 0"),
        ("const uint[2] n = 3; x q[n << 1]; h q[~n];", "x 2; h 0"),
        ("const angle[4] t = 3 * pi / 2; ry(t + t) q[0]; ry(-t) q[1]; ry(4 * t) q[2];", "h 0; x 0; h 0; x 0; h 1; x 1"),
        ("const angle[1] t = pi; p(t / 2) q[0]; x q[1];", "x 1"),
        ("p(" + "-(" * 1000 + "0" + ")" * 1000 + ") q; x q[0];", "x 0"),
        ("/* // */ x/**/q[0]; // /*\nCNOT q[0], q[1];", "x 0; cx 0 1"),
        ("gate g a { x a; } gate g a { x a; } x q[1]; g q[0]; gate x a { h a; } x q[1];", "x 1; x 0; h 1"),
        ("#pragma braket verbatim\nbox { v q[0]; v q[0]; }\n#pragma braket result state_vector", "x 0"),
        ("cccx q[0], q[1], q[2], q[3]; mcx q[0], q[1], q[2], q[3]; ccswap q[0], q[1], q[2], q[3];"
         "ctrl @ cswap q[0], q[1], q[3], q[2]; x q[0];", "x 0"),
    ],
)  # fmt: skip
def test_what_is_fixed_before_the_program_runs(body, same):
    reading = read_text(QASM3 + body)
    assert (reading.matrix, reading.changes) == (Circuit(4, gates(same)).matrix(), ())


@pytest.mark.parametrize(
    "first",
    [
        "bit[4] c; measure q[0] -> c[0]",
        "bit[4] c; c[0] = measure q[0]",
        "bit c = measure q[0]",
        'bit[2] c = "00"',
        "const int n = 2",
        "float t",
        "duration d = 10ns",
        "delay[10ns] q[0]",
        "let r = q",
        "opaque g a",
        "qubit r",
        'include "qelib1.inc"',
        "barrier q",
        "if (false) x q[0]",
        "gate g a { h a",
        "x q[0]",
    ],
)
def test_a_missing_semicolon_never_swallows_the_next_gate(first):
    with pytest.raises(InputError, match=r"line 4: .*';' is missing"):
        read_text(f"{QASM3}{first}\nh q[1];" + "}" * first.count("{"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (QASM3 + "#pragma braket unitary([[0, -1.0], [1.0, 0]]) q[1]", "line 4: the pragma .* changes the operator"),
        (QASM3 + "#pragma braket noise bit_flip(0.1) q[1]", "changes the operator"),
        (QASM3 + "@keep x q[0];", "rest of its line"),
        (QASM3 + "x q[0]; /* h q[0];", "line 4: a comment .* never closed"),
        (QASM3 + "for int i in [0:1] {\nx q[i];", "line 4: a '{' is never closed"),
        (QASM3 + "for int i in [0:4] {\nx q[i]; }", r"line 5: q\[i\] is outside"),
        (QASM3 + "while (true) { x q; }", "'while' is outside"),
        (QASM3 + "input float t; rx(t) q;", "'input' is outside"),
        (QASM3 + "int n = 1; n += 1; x q[n];", "keep their first value"),
        (QASM3 + "int n; x q[n];", "'n' has no constant value"),
        (QASM3 + "uint[2] n = 4;", r"does not fit the type uint\[2\]"),
        (QASM3 + "const uint[2] n = 3; if (n + n == 6) x q;", r"overflows the type uint\[2\]"),
        (QASM3 + "for uint[2] i in [0:3] { if (i + 1 > 3) x q; }", r"overflows the type uint\[2\]"),
        (QASM3 + "if (~1) x q;", "has a size"),
        (QASM3 + "ch q[0], q[1]; cp(pi/2) q[0], q[1];", "not real"),
        ("qreg q[1]; qreg anc[1]; cx q[0], anc[0]; reset anc;", "not back at"),
        (QASM3 + "p(sqrt(-1)) q;", "no real value"),
        (QASM3 + "pow(0.5) @ h q[0];", "fractional power"),
        (QASM3 + "opaque g a; g q[0];", "opaque"),
        (QASM3 + "gate g a { x a; } gate g a { h a; }", "defined twice"),
        (QASM3 + "cx q[1], q;", "the gate 'cx' uses the same qubit twice"),
        (QASM3 + "gate g a, b {\ncx a, a; }", "line 5: the gate 'cx' uses the same qubit twice: a"),
        (QASM3 + "if (true) if (false) x q[0]; else x q[1];", "braces"),
        (QASM3 + "bit c = measure q[0];\nif (c) x q[1];", "line 5: a condition .* not one matrix"),
        ("qreg q[2]; qreg anc[1]; ccx anc[0], q[1], q[0]; cx anc[0], q[1];", "anc .* give it another name"),
        (WITH_ANC + "if (c[1]) x q[0];", "only on a measurement"),
        (WITH_ANC + "if (c[0] == 0) x q[0];", "one bit against 1"),
        (WITH_ANC + "if (c == 1) x q[0];", "one bit against 1"),
        (WITH_ANC + "if (c[0]) h q[0];", "only x, z, cx and cz"),
        (WITH_ANC + "if (c[0]) x q[0]; else x q[1];", "'else'"),
        (WITH_ANC + "h anc; c[1] = measure anc[0]; if (c[0]) x q[0];", "before its qubit is measured again"),
        (WITH_ANC + "reset anc; t q[0];", "the gate 't' .* measured midway"),
        (WITH_ANC + "c[1] = measure q[0]; x q[0];", "a gate follows a measurement"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text)


@pytest.mark.parametrize(
    "body",
    [
        "for int i in [0:10**30] { }",
        "def f(qubit a) { f(a); } f(q[0]);",
        "{" * 1000 + "}" * 1000,
        "if (true) " * 1000 + "x q;",
        "p(9**9**9) q;",
        "for int i in [1:40000000] { x q[0]; x q[1]; }",
        "for int i in [1:20000000] h q;",
        "for int i in [1:40000000] for int j in [0:1] x q[i % 4];",
        "for int i in [1:9000] for int j in [1:9000] { x q[0]; }",
        "for int i in [1:40000000] { for int j in [0:i] { x q[0]; } }",
        "gate g a { for int i in [1:9000] { for int j in [1:9000] { x a; } } }",
        "gate g a { x a; h a; } for int i in [1:30000000] { if (true) { g q[0]; } }",
        "def f(qubit a) { for int i in [1:9000] { x a; } } for int i in [1:9000] { f(q[0]); }",
        "let a0 = q;" + "".join(f"let a{i + 1} = a{i} ++ a{i};" for i in range(60)),
    ],
    ids=lambda body: body[:20],
)
def test_limits_and_depths(body):
    with pytest.raises(LimitError):
        read_text(QASM3 + body)


def test_a_reset_may_erase_a_measured_ancilla():
    reading = read_text(WITH_ANC + "if (c[0] == true) { z q[0]; z q[0]; } reset anc; c = measure q;")
    assert reading.operator == Circuit(2, gates("h 2; measure 2; if_z 2 0; if_z 2 0; if_x 2 2"), 1)
    assert reading.notes[-1] == "dropped the final measurement of 2 qubits"


@pytest.mark.parametrize(
    ("body", "entries", "note"),
    [
        ("U(pi/2, 0, pi) q;", [[1, 1], [1, -1]], None),
        ("U(pi/2, 0, pi) q; gphase(-pi/4);", [[1, 1], [1, -1]], "that OpenQASM 3 defines; with Qiskit's it is not"),
        ("U(2*pi, 0, 0) q;", [[-1, 0], [0, -1]], "took U with Qiskit's phase"),
        ("U(0, 0, pi) q;", [[1, 0], [0, -1]], None),
    ],
)
def test_the_phase_of_u(body, entries, note):
    reading = read_text("OPENQASM 3; qubit q;" + body)
    assert (reading.matrix, reading.changes) == (Matrix(entries, int(np.all(entries))), ())
    assert [note in each for each in reading.notes] == [True] * bool(note)


def test_a_reset_of_a_clean_ancilla_does_nothing():
    reading = read_text("qreg q[1]; qreg anc[1]; reset anc; cx q, anc; cx q, anc; reset anc; x q;")
    assert reading.operator == Circuit(1, gates("cx 0 1; cx 0 1; x 0"), 1)


def test_registers_keep_their_names():
    assert read_text("qreg a[2]; qreg b[1];").operator.signature.registers == (("a", (0, 1)), ("b", (2,)))
    assert read_text("qreg anc[2]; qreg q[1];").operator.signature.registers == (("q", (0,)),)


def test_a_layout_in_comments_is_noted():
    assert read_text("// i 0 1\n// o 0 1\nqreg q[2];").notes == ()
    assert "output permutation" in read_text("// i 0 1 2\n// o 1 0 2\nqreg q[3];").notes[0]


@pytest.mark.parametrize(
    "identity",
    [
        "si a; s a; ti a; t a; vi a; v a; i a; phaseshift(0.3) a; p(-0.3) a; cv a, b; csxdg a, b;",
        "cphaseshift00(0.3) a, b; cphaseshift01(0.3) a, b; p(0.3) a; gphase(-0.3);",
        "cphaseshift10(0.3) a, b; cphaseshift(0.3) a, b; p(-0.3) a;",
        "xy(pi) a, b; iswapdg a, b; pswap(0) a, b; swap a, b;",
        "gpi(pi/2) a; y a; gpi2(0) a; rx(-pi/2) a; prx(0.3, pi/2) a; ry(-0.3) a;",
        "ms(pi/2, pi/2, 0.3) a, b; yy(-0.3) a, b; ZZ a, b; zz(-pi/2) a, b;",
        "Rxxyyzz(0.1, 0.2, 0.3) a, b; xx(-0.1) a, b; ryy(-0.2) a, b; RZZ(-0.3) a, b;",
    ],
)
def test_the_gates_of_braket_and_quantinuum(identity):
    reading = read_text("OPENQASM 3; qubit a; qubit b;" + identity)
    assert reading.matrix == Matrix.identity(4)
    assert not any("phase" in change for change in reading.changes)
