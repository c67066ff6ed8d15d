"""--keep-other-gates. The simulator here reads the text that is written, and shares nothing with the engine."""

import cmath
import json
import random
import re

import numpy as np
import pytest

import thsynth
from support import gates
from thsynth import Circuit, InputError, OtherGate, Reading, Source, synthesize
from thsynth.toolkit import classical

H = np.array([[1, 1], [1, -1]]) / 2**0.5
MATRICES = {
    "x": lambda: np.array([[0, 1], [1, 0]]),
    "y": lambda: np.array([[0, -1j], [1j, 0]]),
    "h": lambda: H,
    "u1": lambda angle: np.diag([1, cmath.exp(1j * angle)]),
    "rx": lambda angle: H @ np.diag([cmath.exp(-0.5j * angle), cmath.exp(0.5j * angle)]) @ H,
}
MATRICES |= {name: lambda k=k: MATRICES["u1"](k * np.pi / 4) for name, k in [("z", 4), ("s", 2), ("t", 1), ("tdg", 7)]}
QUICK = {"keep_other_gates": True, "strategy": "commuting", "jobs": 1}


def run(text, state, rng):
    """The state of q after the text, with its ancillas at 0 before and after. Outcomes are drawn at random."""
    sizes = {name: int(size) for name, size in re.findall(r"qreg (\w+)\[(\d+)\]", text)}
    width, bits = sum(sizes.values()), {}
    state = np.kron(state, np.eye(2 ** sizes.get("anc", 0))[0]).reshape([2] * width)
    for condition, name, angle, rest in re.findall(
        r"(?m)^(?:if ?\((\w+) ?== ?1\) )?(\w+)(?:\((.*)\))? ([qa].*);", text
    ):
        *controls, target = (int(at) + sizes["q"] * (of == "anc") for of, at in re.findall(r"(q|anc)\[(\d+)", rest))
        if name == "measure":
            outcome = bits[re.search(r"-> (\w+)", rest)[1]] = rng.randrange(2)
            matrix = np.diag([1 - outcome, outcome]) * 2**0.5
        elif name == "qreg" or (condition and not bits[condition]):
            continue
        else:
            matrix = MATRICES[name.lstrip("c")](*[float(angle)] if angle else [])
        part = state[tuple(slice(1, 2) if wire in controls else slice(None) for wire in range(width))]
        part[...] = np.moveaxis(np.tensordot(matrix, part, (1, target)), 0, target)
    return state.reshape(2 ** sizes["q"], -1)[:, 0]


def kept(text, **options):
    return synthesize(Source(text.encode()), **QUICK | options)


def random_text(rng):
    def some(names):
        name = rng.choice(names)
        return f"{name} {', '.join(f'q[{wire}]' for wire in rng.sample(range(5), name.count('c') + 1))};"

    lines = []
    for _ in range(2):
        a, b, c = rng.sample(range(5), 3)
        compute = [some(["ccx", "cx"]), f"ccx q[{a}], q[{b}], anc[0];", f"ccx anc[0], q[{c}], anc[1];"]
        middle = [rng.choice(["u1(0.3) anc[1];", "cu1(0.7) anc[0], anc[1];", f"cu1(0.2) anc[1], q[{a}];"])]
        lines += [*compute, *middle, *compute[::-1]]
        lines += [some(["ccx", "ccx", "cx", "cz", "h", "x", "t", "y", "rx(0.4)", "cu1(0.5)"]) for _ in range(8)]
    return "\n".join(["qreg q[5];", "qreg anc[2];", *lines, ""])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("measure", "format"), [(False, "qasm2"), (True, "qasm2"), (True, "clifford-t")])
def test_random_circuits_keep_their_operator_and_their_other_gates(seed, measure, format):
    rng = random.Random(seed)
    text, state = random_text(rng), np.random.default_rng(seed).normal(size=(32, 2)) @ [1, 1j]
    result = kept(text, measure=measure)
    output = result.emit(format)
    expected, found = run(text, state, rng), run(output, state, rng)
    assert np.allclose(found, expected) or (measure and np.allclose(found, -expected))
    assert sorted(re.findall(r"(?m)^(?:c?u1|rx|y).*", output)) == sorted(re.findall(r"(?m)^(?:c?u1|rx|y).*", text))
    assert result.toffolis <= text.count("ccx") - 4 * measure


def test_an_and_is_erased_past_a_diagonal_gate_only():
    around = "qreg q[3];\nccx q[0], q[1], q[2];\n{} q[0];\nrx(0.1) q[2];\nccx q[0], q[1], q[2];"
    assert [kept(around.format(gate), measure=True).toffolis for gate in ("rz(0.3)", "rx(0.3)")] == [1, 2]
    assert kept(around.format("rz(0.3)"), measure=True, ancillas=0).toffolis == 2


def test_a_wide_circuit_with_layers_of_h_is_erased_in_place():
    chain = ["ccx q[0], q[1], anc[0];", *(f"ccx anc[{i}], q[{i + 2}], anc[{i + 1}];" for i in range(28))]
    oracle = " ".join(["h q;", *chain, "rz(0.3) anc[28]; z anc[27];", *chain[::-1]])
    result = kept(f"qreg q[30]; qreg anc[29]; {oracle * 3}", measure=True)
    assert (result.toffolis, result.circuit.ancillas) == (3 * 29, 29)


def test_toffolis_meet_across_a_diagonal_gate_on_a_control():
    result = kept("qreg q[3]; ccx q[0], q[1], q[2]; rzz(pi/3) q[0], q[1]; ccx q[0], q[1], q[2];")
    assert result.emit().endswith("qreg q[3];\nrzz(pi/3) q[0], q[1];\n")
    assert result.report()["other_gates"] == {"rzz": 1}


def test_a_wrong_pass_is_not_taken(monkeypatch):
    def without_toffolis(circuit, **_):
        return Circuit(circuit.qubits, [gate for gate in circuit if gate.name != "ccx"])

    monkeypatch.setattr(classical, "sweep", without_toffolis)
    assert kept("qreg q[2]; qreg anc[1]; ccx q[0], q[1], anc; t anc; ccx q[0], q[1], anc;").toffolis == 2


def test_statements_stay_as_they_were_written():
    head = "gate g(a) p, r { cx p, r; rz(a/2) r; }\nopaque box2 p;\ngate big(a) p, r, s { ccx p, r, s; ry(2*a) s; }\n"
    body = "g(0.25) w[0], w[1]; box2 w[2]; big(0.5) w[0], w[1], w[2]; barrier w; measure w[0] -> q[1];"
    result = kept(f"{head}qreg w[3]; creg q[2]; {body} if (q == 2) ccx w[0], w[1], w[2]; reset w[0];", registers=True)
    assert result.emit().splitlines()[2:] == [
        "qreg w[3];",
        "creg q[2];",
        *head.splitlines()[:2],
        *["g(0.25) w[0], w[1];", "box2 w[2];", "ccx w[0], w[1], w[2];", "ry(1.0) w[2];", "barrier w[0], w[1], w[2];"],
        *["measure w[0] -> q[1];", "if (q == 2) ccx w[0], w[1], w[2];", "reset w[0];"],
    ]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("gate h a { u1(0.3) a; } h q[0]; cz q[0], q[1];", "u1(0.3) q[0]; cz q[0], q[1];"),
        ("p(0.2) q[0]; gate p(t) a { h a; u1(t) a; } p(0.3) q[0];", "u1(0.2) q[0]; h q[0]; u1(0.3) q[0];"),
    ],
)
def test_a_definition_does_not_change_the_standard_gates_of_the_output(text, meant):
    output, state = kept(f"qreg q[2]; {text}").emit(), np.arange(1, 5, dtype=complex)
    assert "gate" not in output
    expected = run("qreg q[2];\n" + meant.replace("; ", ";\n"), state, None)
    assert np.allclose(run(output.replace("\np(", "\nu1("), state, None), expected)


def test_an_opaque_gate_is_never_taken_for_a_phase():
    around = "qreg q[3]; opaque o a; gate g a {{ o a; t a; inv @ o a; }} ccx q[0],q[1],q[2]; {}; ccx q[0],q[1],q[2];"
    assert kept(around.format("g q[0]")).toffolis == 2
    with pytest.raises(InputError, match="a fractional power"):
        kept(around.format("pow(0.5) @ o q[0]"))


def test_each_version_of_openqasm_gets_gates_that_it_has():
    text = "OPENQASM 3; qubit[3] q; bit[2] c; for int i in [1:1] { cp(i*0.5) q[0], q[1]; } c[1] = measure q[0];"
    assert kept(text).emit().endswith("creg c[2];\ncu1(0.5) q[0], q[1];\nmeasure q[0] -> c[1];\n")
    for more in ("ctrl(2) @ p(0.1) q[0], q[1], q[2];", "if (c[1]) x q[2];"):
        assert kept(text + more).emit("qasm3").endswith(f"cp(0.5) q[0], q[1];\nc[1] = measure q[0];\n{more}\n")
        with pytest.raises(InputError, match="Choose -f qasm3"):
            kept(text + more, format="qasm2")


def test_other_formats_keep_their_phase_gates():
    assert kept(".v a b\nBEGIN\nT a\ntof a b\nP* b\nEND").emit().endswith("t q[0];\ncx q[0], q[1];\nsdg q[1];\n")


def test_toffolis_in_clifford_t_are_found_between_rotations():
    toffoli = thsynth.emit(Circuit(3, gates("ccx 0 1 2")), "clifford-t")
    body = toffoli[toffoli.index("h q[2]") :]
    result = kept(f"{toffoli}rz(0.3) q[2];\n{body}")
    assert (result.toffolis, result.report()["other_gates"]) == (2, {"rz": 1})
    assert kept(f"{toffoli}t q[0];").report()["other_gates"] == {"t": 5, "tdg": 3}


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        (lambda reading: synthesize(reading, format="qc"), "the format qc cannot hold other gates"),
        (lambda reading: synthesize(reading, gate_set="k"), "only with the gate set h"),
        (lambda reading: thsynth.verify(Circuit(1), synthesize(reading)), "only synth and batch"),
        (thsynth.inspect, "only synth and batch"),
        (thsynth.factor, "only synth and batch"),
        (thsynth.front, "only synth and batch"),
        (thsynth.compare, "only synth and batch"),
        (lambda _: Reading(Circuit(1), others=[OtherGate("t", [1])]), "does not fit"),
    ],
)
def test_no_job_takes_the_real_gates_for_the_whole(job, cause):
    with pytest.raises(InputError, match=cause):
        job(Reading(Circuit(1), others=[OtherGate("t", [0], qasm={2: "t {0};"})]))


def test_a_batch_keeps_them_in_every_format(tmp_path):
    (tmp_path / "a.qasm").write_text("qreg q[3]; ccx q[0], q[1], q[2]; rz(0.3) q[2];")
    for format, output in (("qasm2", "a.qasm"), ("qasm3", "a.qasm3")):
        list(thsynth.batch([tmp_path / "a.qasm"], tmp_path / "out", format=format, **QUICK))
        assert (tmp_path / "out" / output).read_text().endswith("rz(0.3) q[2];\n")
    assert json.loads((tmp_path / "out/results.jsonl").read_text().splitlines()[-1])["other_gates"] == {"rz": 1}
