import csv
import io
import json

import pytest

from in_process import call
from support import CORPUS
from thsynth import InputError
from thsynth._tables.layout import lay_out
from thsynth._tables.results import from_folders
from thsynth._tables.writers import WRITERS


def folder(path, counts, **extra):
    """A batch folder with these Toffoli counts by input, and None for an error."""
    path.mkdir(parents=True)
    with (path / "results.jsonl").open("w") as file:
        for name, toffolis in counts.items():
            line = {"input": f"in/{name}.json", "source": f"../in/{name}.json", "format_version": 1, **extra}
            ok = {"status": "ok", "output": "a.qasm", "toffolis": toffolis, "gates": {"cx": 2, "h": 1}, "qubits": 3}
            print(json.dumps(line | ({"status": "error"} if toffolis is None else ok)), file=file)
    return str(path)


def written(format, *folders, columns=("toffolis",)):
    return WRITERS[format](lay_out(from_folders(folders), columns))


def test_totals_and_means_cover_the_inputs_that_all_solved(tmp_path):
    first = folder(tmp_path / "a", {"n10": 8, "n2": 2, "hard": None, "free": 0, "once": 5})
    second = folder(tmp_path / "b", {"n2": 3, "n10": 27, "hard": 100, "free": 1})
    assert written("csv", first, second, columns=["toffolis", "gates"]).splitlines() == [
        "input,qubits,a toffolis,a gates,b toffolis,b gates",
        "free,3,0,3,1,3",
        "hard,3,error,,100,3",
        "n2,3,2,3,3,3",
        "n10,3,8,3,27,3",
        "once,3,5,3,,",
        "total,,10,9,31,9",
        "geometric mean,,4.00,3.00,9.00,3.00",
    ]
    notes = " ".join(lay_out(from_folders([first, second]), ["toffolis"]).notes)
    assert "3 inputs of 5" in notes
    assert "is 0 in any group" in notes


def test_folders_from_elsewhere_are_matched_and_told_apart(tmp_path):
    first = folder(tmp_path / "x/out", {"a": 1}, input_digest="1")
    second = folder(tmp_path / "y/out", {"a": 2}, input_digest="2", settings={"measure": True})
    results = from_folders([first, second])
    assert (results.groups, len(results.rows)) == ([first, f"{second} (with measurement)"], 1)
    assert results.notes == ["a did not have the same content in all the batches"]


@pytest.mark.parametrize(
    ("format", "name", "shown"),
    [
        ("csv", "=1+1", "'=1+1,"),
        ("csv", "-2", "'-2,"),
        ("csv", 'a,"b"\n\x1b', '"a,""b""\\n\\x1b",'),
        ("markdown", "a|*b*_[c](d)<i>`$", r"| a\|\*b\*\_\[c\](d)\<i\>\`\$ |"),
        ("latex", r"a_b&50%#$\x{}", r"a\_b\&50\%\#\$\textbackslash{}x\{\} &"),
        ("latex", "[1]~^--<", r"{[}1{]}\textasciitilde{}\textasciicircum{}-{}-\textless{} &"),
    ],
)
def test_a_name_stays_text(tmp_path, format, name, shown):
    path = folder(tmp_path / "a", {"x": 1})
    line = json.loads((tmp_path / "a/results.jsonl").read_text())
    (tmp_path / "a/results.jsonl").write_text(json.dumps(line | {"name": name}))
    assert any(row.startswith(shown) for row in written(format, path).splitlines())


def test_a_users_own_key_can_be_a_column_and_an_unknown_one_is_refused(tmp_path):
    path = folder(tmp_path / "@a", {"x": 1}, family="=adders")
    assert written("csv", path, columns=["family"]).splitlines()[:2] == ["input,qubits,'@a family", "x,3,'=adders"]
    with pytest.raises(InputError, match="no result has the key 'famly'"):
        written("csv", path, columns=["famly"])


def test_two_batches_become_a_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("local", "householder"):
        call("batch", CORPUS / "toffoli.json", CORPUS / "fredkin.json", "-s", name, "-o", name)
    assert call("table", "local", "householder", "-o", "t.tex").returncode == 0
    rows = [line for line in (tmp_path / "t.tex").read_text().splitlines() if line.startswith(("input", "fred", "tot"))]
    assert [row.count(" & ") for row in rows] == [12] * 3
    assert rows[1].startswith("fredkin & 3 & 1 & 1 & 1 & 0 & ")
    assert "would overwrite" in call("table", "local", "-o", "local/results.jsonl").stderr
    assert "Name a folder that" in call("table", ".").stderr


def test_compare_takes_many_inputs_and_survives_a_bad_one():
    done = call(
        "compare", CORPUS / "toffoli.json", "gone.json", CORPUS / "fredkin.json", "-s", "local,descent", "-f", "csv"
    )
    rows = [
        (row["input"], row["lower_bound"], row["descent toffolis"]) for row in csv.DictReader(io.StringIO(done.stdout))
    ]
    assert rows[:4] == [("toffoli", "1", "1"), ("gone", "", "error"), ("fredkin", "1", "1"), ("total", "2", "2")]
    assert (done.returncode, "gone.json: cannot read" in done.stderr) == (1, True)


def test_a_comparison_of_inputs_that_all_fail_names_only_those():
    done = call("compare", "missing", "absent", "-f", "csv")
    assert (done.returncode, done.stderr.count("error:")) == (1, 2)
