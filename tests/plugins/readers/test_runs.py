"""The compiled reader of simple statements gives what the general readers give."""

import random

import pytest

from thsynth import InputError, Source, read
from thsynth.plugins.readers._circuits import program, runs

SIZES = {"x": 1, "h": 1, "z": 1, "cx": 2, "cz": 2, "swap": 2, "ccx": 3, "ccz": 3, "cswap": 3}
QC_NAMES = {
    "x": "X",
    "h": "H",
    "z": "Z",
    "cx": "tof",
    "cz": "Z",
    "swap": "swap",
    "ccx": "t3",
    "ccz": "Zd",
    "cswap": "f3",
}
ODD_QASM = [
    "barrier q;", "x q;", "c3x q[0], q[1], q[2], anc[1];", "// x q[0];", "cx q[0], q[0];", "x q[9];", "x q[0]",
    "x q[0],;", "cx q[0] q[1];", "x,q[0];", "reset anc[0];", "reset q[3];", "measure q[0] -> c[0];", "t q[1];",
    "x é[0];", "x c[0];", "gate cz a, b { cx a, b; }", "h anc[0]; measure anc[0] -> c[0]; if (c == 1) x anc[0];",
    "x q [ 1 ];", "}", "xq[0];", "let r = q[{2, 1}]; x r[0];", "let s = q[0:2:3]; x s[1];", "if (true) x q[0];",
    "else x q[0];", "x q[-1];", "x q[0][0];", "opaque swap a, b;", "x q[00000000001];", "cx q[0],, q[1];", "x;",
    "ccx q[0], q[1], q[2], q[3];",
]  # fmt: skip
ODD_QC = [
    "tof a' b", "tof -a b", "tof a b c d[0]", "# X a", "tof a a", "X e", "X^2 a", "T a", ",X a", "tof,a,,b,", "X é",
    "t3 a b", "X a; H b", "tof", "H a b", "X d", "X a[0]",
]  # fmt: skip


def gates(rng, wires, count):
    names = list(SIZES) if rng.random() < 0.7 else ["x", "h", "cx", "ccx"]
    return [(name, rng.sample(wires, SIZES[name])) for name in rng.choices(names, k=count)]


def qasm(rng, odd):
    wires = [*(f"q[{index}]" for index in range(4)), "anc[0]", "anc[1]"]
    lines = [f"{name} {rng.choice([',', ', ']).join(chosen)};" for name, chosen in gates(rng, wires, 120)]
    lines.insert(60, odd)
    return "\n".join(["OPENQASM 2.0;", *rng.sample(["qreg q[4];", "qreg anc[2];", "creg c[1];"], 3), *lines])


def qc(rng, odd):
    wires = ["a", "b", "c", "d[0]", "10"]
    lines = [" ".join([QC_NAMES[name], *chosen]) for name, chosen in gates(rng, wires, 120)]
    lines.insert(60, odd)
    return "\n".join([f".v {' '.join(wires)}", "BEGIN", *lines, "END"])


def outcome(text):
    try:
        reading = read(Source(text.encode()))
    except InputError as error:
        return str(error)
    return reading, getattr(reading.operator, "signature", None)


@pytest.mark.parametrize(
    ("write", "odd"), [*((qasm, odd) for odd in ["", *ODD_QASM]), *((qc, odd) for odd in ["", *ODD_QC])]
)
def test_runs_change_no_result_and_no_message(write, odd, monkeypatch):
    text = write(random.Random(odd), odd)
    expected, added, add_run = outcome(text), [], program.Program.add_run
    monkeypatch.setattr(runs, "SHORTEST_TEXT", 0)
    monkeypatch.setattr(runs, "_CHUNK", 800)
    monkeypatch.setattr(program.Program, "add_run", lambda self, rows: added.append(add_run(self, rows)))
    assert outcome(text) == expected
    assert added
