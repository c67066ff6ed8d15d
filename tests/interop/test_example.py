"""With examples/plugin installed, its strategy and backend are part of the command."""

import json

from support import CORPUS, run


def test_it_is_listed():
    installed = json.loads(run("plugins", "--json").stdout)["installed"]
    theirs = {(entry["kind"], entry["name"]) for entry in installed if entry["package"] == "thsynth-example"}
    assert theirs == {("strategy", "swaps"), ("backend", "qc")}


def test_it_is_compared():
    rows = {row["strategy"]: row for row in json.loads(run("compare", CORPUS / "c3x.json", "--json").stdout)}
    assert (rows["swaps"]["letters"], rows["swaps"]["toffolis"]) == (1, 3)


def test_it_competes_under_auto(tmp_path):
    done = run("synth", CORPUS / "toffoli.json", "-o", tmp_path / "toffoli.qc")
    assert "strategy swaps" in done.stderr
    assert "tof q0 q1 q2" in (tmp_path / "toffoli.qc").read_text()
