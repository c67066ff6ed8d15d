"""Scripts that use what this release added to the command."""

import csv
import json
from pathlib import Path

import pytest

REPORT = """strategy qubits ancillas toffolis gates depth toffoli_depth t_count measurements input_toffolis input_gates
    input_toffoli_depth sqrt2_exponent lower_bound minimal verified seconds timed_out notes strategies"""


def load(path):
    return json.loads(Path(path).read_text())


def test_an_oracle_with_measurement(command):
    Path("and.txt").write_text("0 0 0 0 0 0 0 1\n")
    search = "-s oracle -s measured --without windows,shallow --option oracle.effort=0 --minimize toffolis -j 1"
    command(f"synth and.txt --as xor --outputs 1 --measure {search} -o out.qasm --report report.json")
    report = load("report.json")
    assert set(report) >= set(REPORT.split())
    known = {"qubits": 4, "toffolis": 2, "t_count": 8, "input_toffolis": None, "verified": True, "timed_out": False}
    assert report.items() >= known.items()
    assert report["measurements"] == Path("out.qasm").read_text().count("measure ") > 0
    assert {row["status"] for row in report["strategies"]} <= {"won", "lost", "declined", "failed", "not run"}
    assert command("verify and.txt out.qasm --as xor --outputs 1 --time-limit 60") == "equal\n"


def test_a_wide_circuit(command):
    command("synth wide.json --minimize depth -s shallow -o out.qc --report report.json")
    known = {"qubits": 70, "input_toffolis": 2, "input_gates": 5, "input_toffoli_depth": 2, "sqrt2_exponent": None}
    assert load("report.json").items() >= known.items()
    assert Path("out.qc").read_text().startswith(".v")


def test_clifford_t(command):
    lines = command("synth inputs/toffoli.json -f clifford-t").splitlines()
    assert sum(line.startswith(("t ", "tdg ")) for line in lines) == 7


def test_verify_with_ancillas_and_a_phase(command):
    Path("minus.qasm").write_text('OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg r[2];\nz r[1];\nx r[1];\nz r[1];\n')
    Path("not.txt").write_text("[1, 0]")
    assert command("verify not.txt minus.qasm --ancilla-wires 0", status=1).startswith("different")
    assert command("verify not.txt minus.qasm --ancilla-wires 0 --up-to-phase").startswith("equal")


def test_inspect_a_function(command):
    facts = json.loads(command("inspect inputs/majority.json --as phase --time-limit 60 --json"))
    assert facts.items() >= {"kind": "function", "qubits": 3}.items()
    assert "sizes" in facts


def test_a_raw_word(command):
    assert command("factor inputs/toffoli.json --raw -s local").split() == ["dim", "8", "X[6,7]"]


def test_compare_makes_a_table(command):
    text = command("compare inputs/toffoli.json inputs/majority.json -s reversible -f csv --columns toffolis,gates")
    rows = {row["input"]: row for row in csv.DictReader(text.splitlines())}
    assert list(rows) == ["toffoli", "majority", "total", "geometric mean"]
    assert (rows["toffoli"]["reversible toffolis"], rows["toffoli"]["reversible gates"]) == ("1", "1")


def test_a_table_of_stored_folders(command):
    rows = csv.DictReader(command("table batch measured-batch -f csv --columns toffolis,family").splitlines())
    found = {row["input"]: (row["batch toffolis"], row["batch family"]) for row in rows}
    assert found.items() >= {"bad": ("error", ""), "majority": ("1", ""), "swap": ("0", "linear")}.items()


@pytest.mark.parametrize(("name", "sign"), [("table.md", "| input "), ("table.tex", r"\begin{tabular}")])
def test_a_table_takes_its_format_from_the_name(command, name, sign):
    command(f"table batch -o {name}")
    assert sign in Path(name).read_text()
