"""What this release wrote or read opens whole."""

import json
from pathlib import Path

import pytest

import thsynth
from thsynth import Circuit, Function, Gate, Permutation

pytestmark = pytest.mark.usefixtures("stored")

ERASED = [("ccx", 0, 1, 3), ("cx", 3, 2), ("h", 3), ("measure", 3), ("if_cz", 3, 0, 1), ("if_x", 3, 3)]
MEASURED = Circuit(3, [Gate.of(*gate) for gate in ERASED], ancillas=1)
WIDE = Circuit(70, [Gate.of("h", 69), *(Gate.flip(*wires) for wires in [(0, 69, 70), (70, 33), (0, 69, 70), (1,)])], 1)
KEPT = ("status", "output", "format", "toffolis", "gates", "strategy", "seconds", "family", "other_outputs")


def lines(folder):
    return {line["input"]: line for line in map(json.loads, Path(folder, "results.jsonl").read_text().splitlines())}


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path: path.read_bytes() for path in files if path != Path(folder, "results.jsonl")}


def kept(lines):
    return {name: [line.get(key) for key in KEPT] for name, line in lines.items()}


@pytest.mark.parametrize(("name", "circuit"), [("measured.json", MEASURED), ("wide.json", WIDE)])
def test_circuit_json_2(name, circuit):
    assert thsynth.read(name).operator == circuit
    assert json.loads(thsynth.emit(circuit, "json")).items() >= json.loads(Path(name).read_text()).items()


@pytest.mark.parametrize("suffix", ["qasm", "qasm3", "quipper"])
def test_a_circuit_that_measures(suffix):
    back = thsynth.read(f"measured.{suffix}").operator
    assert (back.qubits, back.toffolis, back.counts()["measure"]) == (3, 1, 1)
    thsynth.verify(Circuit(3, [Gate.flip(0, 1, 2)]), back)


def test_qc_has_its_ancillas_first_and_reads_them_as_data():
    assert thsynth.read("wide.qc").operator == Circuit(71, WIDE.gates).on([*range(1, 71), 0])


def test_function_json():
    assert thsynth.read("inputs/majority.json").operator == Function([0, 0, 0, 1, 0, 1, 1, 1])
    assert thsynth.read("partial-function.json", use="value").operator == Function([0, 1, 3, None], 2, "value")
    assert thsynth.read("partial-permutation.json").operator == Permutation([1, 2, 0, None])


def test_a_batch_folder_resumes(command):
    before, files = lines("batch"), contents("batch")
    command("batch inputs --out batch -j 1 --report report.json", status=1)
    assert json.loads(Path("report.json").read_text())["resumed"] >= 5
    assert contents("batch").items() >= files.items()
    assert kept(lines("batch")) == kept(before)


def test_a_batch_folder_with_settings_resumes_under_those_only():
    before = lines("measured-batch")
    settings = {"measure": True, "use": "value", "options": {"oracle.effort": 0}, "without": ["windows"], "seed": 3}
    (line,) = thsynth.batch("inputs/majority.json", "measured-batch", format="qasm3", **settings)
    assert kept({line["input"]: line}) == kept(before)
    (line,) = thsynth.batch("inputs/majority.json", "measured-batch", format="qasm3", **settings | {"use": "phase"})
    assert (line["qubits"], line["previous"]) == (3, "previous/1")
    assert kept(lines("measured-batch/previous/1")) == kept(before)


def test_a_stored_circuit_gives_another_format_with_no_search():
    before = lines("batch")["inputs/wide.json"]
    (line,) = thsynth.batch("inputs/wide.json", "batch", format="quipper")
    assert (line["output"], line["seconds"]) == ("wide.quipper", before["seconds"])
    assert set(line["other_outputs"]) == {"wide.json", "wide.qasm"}
    thsynth.verify(WIDE, thsynth.read("batch/wide.quipper"))


def test_force_keeps_what_it_replaces():
    circuit = Path("batch/toffoli.qasm").read_bytes()
    (line,) = thsynth.batch("inputs/toffoli.json", "batch", force=True)
    assert set(line) >= {"seed", "options", "settings", "format_version", "source", "input_digest", "output_digest"}
    assert (line["previous"], Path("batch/previous/2/toffoli.qasm").read_bytes()) == ("previous/2", circuit)
