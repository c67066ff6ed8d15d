"""A second run redoes the right work, and destroys nothing."""

import os
import shutil
from pathlib import Path

import pytest
from batches import CYCLE, SWAP, lines, visible, write

import thsynth
from in_process import call
from support import DATA, ROOT, installed, run, strategy
from thsynth import InputError, batch
from thsynth._batch.index import Index
from thsynth._batch.records import search_keys
from thsynth._search import clock


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def searches(inputs="in", out="out", **settings):
    """The names of the inputs for which a run searches."""
    before = {line["input"]: line.get("seconds") for line in lines(out)} if Path(out).exists() else {}
    return sorted(
        Path(r["input"]).stem for r in batch(inputs, out, **settings) if r["seconds"] != before.get(r["input"])
    )


def test_a_file_that_no_batch_wrote_keeps_its_name_and_content():
    write(a_json=SWAP, b_json=SWAP, out__a_qasm="mine")
    Path("out/b.qasm").symlink_to("nowhere")
    assert [record["output"] for record in batch(["a.json", "b.json"], "out", jobs=1)] == ["a~2.qasm", "b~2.qasm"]
    assert (Path("out/a.qasm").read_text(), Path("out/b.qasm").is_symlink()) == ("mine", True)


def test_another_format_is_written_beside_the_first_with_no_search():
    write(in__a_json=CYCLE)
    assert [searches(format=format) for format in ("svg", "qasm2", "json", "svg")] == [["a"], [], [], []]
    assert visible() == ["a.json", "a.qasm", "a.svg", "results.jsonl"]
    thsynth.verify(thsynth.read("in/a.json"), thsynth.read("out/a.qasm"))
    write(in__a_json=SWAP)
    assert searches() == ["a"]
    assert visible("out/previous/1") == ["a.json", "a.qasm", "a.svg", "results.jsonl"]


def test_a_new_search_keeps_what_it_displaces_and_says_where():
    write(in__a_json=CYCLE)
    (first,) = batch("in", "out")
    circuit = Path("out/a.qasm").read_text()
    assert "kept in out/previous/1" in call("batch", "in", "-o", "out", "-s", "householder").stderr
    assert (lines("out/previous/1"), Path("out/previous/1/a.qasm").read_text()) == ([first], circuit)
    assert [(line["strategy"], line["previous"]) for line in lines()] == [("householder", "previous/1")]
    assert searches(strategy="householder", force=True) == ["a"]
    assert visible("out/previous") == ["1", "2"]


def test_a_failed_run_leaves_the_circuit_and_the_next_good_one_takes_it_up():
    write(a_json=CYCLE)
    (first,) = batch("a.json", "out")
    circuit = Path("out/a.qasm").read_text()
    with pytest.raises(InputError, match="Dask"):
        list(batch("a.json", "out", seed=1, scheduler="nonsense://127.0.0.1"))
    assert lines() == [first]
    Path("a.json").unlink()
    assert [(record["status"], record["earlier"]) for record in batch("a.json", "out")] == [("error", first)]
    assert Path("out/a.qasm").read_text() == circuit
    write(a_json=CYCLE)
    assert list(batch("a.json", "out")) == lines() == [first]


def test_a_circuit_does_not_stay_beside_an_input_that_has_become_bad():
    write(a_json=CYCLE)
    list(batch("a.json", "out"))
    write(a_json='{"permutation": [0, 0]}')
    assert [record["status"] for record in batch("a.json", "out")] == ["error"]
    assert (visible(), visible("out/previous/1")) == (["previous", "results.jsonl"], ["a.qasm", "results.jsonl"])


@pytest.mark.parametrize("report", ["in/a.json", "out/results.jsonl", "out/a.qasm", "out/previous/1/a.qasm"])
def test_the_report_may_not_name_an_input_or_a_result(report):
    write(in__a_json=SWAP)
    for seed in range(2):
        list(batch("in", "out", seed=seed))
    before = Path(report).read_text()
    done = call("batch", "in", "-o", "out", "--report", report)
    assert (done.returncode, "would be overwritten" in done.stderr, Path(report).read_text()) == (2, True, before)


def test_unnamed_lines_of_two_batches_from_standard_input_are_both_kept():
    for line in (SWAP, CYCLE, SWAP):
        call("batch", "-", "-o", "out", input=line)
    assert [(line["output"], line["qubits"]) for line in lines()] == [("stdin-1.qasm", 1), ("stdin-1~2.qasm", 2)]


def test_a_longer_time_limit_redoes_only_what_timed_out(monkeypatch):
    def dawdle(problem, context):
        with Path("searched").open("a") as log:  # This runs in another process.
            print(f"{problem.matrix.qubits} qubits in {limit} s", file=log)
        yield thsynth.lower(thsynth.factor(problem.matrix, strategy="local"))
        while True:
            context.poll()
            waits.append(0.01)

    waits = []
    monkeypatch.setattr(clock, "monotonic", lambda: sum(waits))
    write(in__quick_json=SWAP, in__slow_txt="0 1 2 3 4 5 6 7 8 9 10 11 12 13 15 14")
    with installed(strategies=[strategy("dawdles", dawdle)]):
        for limit in (1, 0.9, 1, 1.1):
            list(batch("in", "out", strategy="dawdles", time_limit=limit, jobs=1))
    assert Path("searched").read_text().splitlines() == ["1 qubits in 1 s", "4 qubits in 1 s", "4 qubits in 1.1 s"]


def test_a_reader_or_backend_changes_nothing_unless_it_takes_part():
    class Claims(thsynth.Reader):
        name = "claims"

        def read(self, source):
            return thsynth.Reading(thsynth.Matrix.identity(2)) if source.text == SWAP else None

    write(in__a_json=SWAP, in__b_json=CYCLE)
    searches()
    with installed(backends=[type("Other", (thsynth.Backend,), {"name": "other", "emit": str})()]):
        assert searches() == []
    with installed(readers=[Claims()]):
        assert searches() == ["a"]
    write(in__b_json=CYCLE + "\n\n")
    assert searches() == ["a"]


def test_a_passing_failure_is_tried_again():
    def needs_a_file(problem, context):
        Path("needed").read_text()
        yield context.solve(problem.matrix)

    write(a_json=SWAP)
    with installed(strategies=[strategy("needy", needs_a_file)]):
        assert [record["status"] for record in batch("a.json", "named", strategy="needy")] == ["error"]
        assert [record["strategy"] for record in batch("a.json", "auto")] != ["needy"]
        write(needed="")
        assert [record["status"] for record in batch("a.json", "named", strategy="needy")] == ["ok"]
        assert [record["strategy"] for record in batch("a.json", "auto")] == ["needy"]


def test_a_worker_without_the_plugin_is_a_passing_failure(monkeypatch):
    write(a_json=SWAP)
    with installed(strategies=[strategy("idle", lambda *_: [])]) as plugin:
        with monkeypatch.context() as patch:
            patch.setattr("thsynth._batch.jobs.Recipe.install_plugins", lambda _: thsynth.unregister(plugin))
            assert "lacks the strategy 'idle'" in next(batch("a.json", "out"))["message"]
        assert next(batch("a.json", "out"))["status"] == "ok"


def test_one_unwritable_output_is_one_line(monkeypatch):
    def refuse_a(draft, target):
        if target.name == "a.qasm":
            raise PermissionError(13, "Permission denied")
        return draft.rename(target)

    write(in__a_json=SWAP, in__b_json=SWAP)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse_a)
        messages = [record.get("message") for record in batch("in", "out", jobs=1)]
    assert messages == ["cannot write out/a.qasm: Permission denied", None]
    assert [record["output"] for record in batch("in", "out")] == ["b.qasm", "a.qasm"]


def test_naming_many_inputs_alike_takes_few_steps_for_each():
    index, steps = Index(), []
    index._database.set_trace_callback(steps.append)
    assert [index.take_name("a", ".qasm") for _ in range(500)][-1] == "a~500.qasm"
    assert len(steps) < 5 * 500


def test_names_are_valid_on_windows_and_in_any_locale():
    names = [Index().take_name(name, ".qasm") for name in ("CON", "nul.x", "com1", "console", "-rf", "é")]
    assert names == ["_CON.qasm", "_nul.x.qasm", "_com1.qasm", "console.qasm", "_rf.qasm", "é.qasm"]
    write(many_jsonl='{"name": "\\u00e9", "permutation": [1, 0]}')
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert run("batch", "many.jsonl", "-o", "out", env=os.environ | ascii_only).returncode == 0


def test_an_input_on_another_drive_resumes(monkeypatch):
    def across_drives(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    write(in__a_json=SWAP)
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", across_drives)
        assert [searches(), searches()] == [["a"], []]


def test_a_line_keeps_the_users_keys_and_says_how_it_was_made():
    write(many_jsonl=f'{{"name": "a", "family": ["x", 1], "seed": 9, "output": "mine", {CYCLE[1:]}\n{{"family": 2}}')
    good, bad = batch("many.jsonl", "out", jobs=1, seed=3, options={"descent.beam": 4})
    own = {"name": "a", "family": ["x", 1], "user_seed": 9, "user_output": "mine"}
    ours = {"output": "a.qasm", "seed": 3, "options": {"descent.beam": 4}, "sqrt2_exponent": 0, "input_toffolis": None}
    assert {key: good[key] for key in own | ours} == own | ours
    assert ("permutation" in good, bad["status"], bad["family"]) == (False, "error", 2)


def test_every_key_of_the_report_is_known_as_ours():
    report = thsynth.synthesize([1, 0]).report()
    assert search_keys(report) == report


@pytest.mark.parametrize("inputs", [[thsynth.Matrix.identity(2)], thsynth.Matrix.identity(2), [0, 1], None, "a\0"])
def test_what_is_no_path_is_refused(inputs):
    with pytest.raises(InputError, match="takes the paths"):
        list(batch(inputs, "out"))


def test_a_folder_of_format_version_1_gives_another_format_with_no_search():
    shutil.copytree(ROOT / "tests/released/stored", ".", dirs_exist_ok=True)
    assert searches(["inputs/toffoli.json", "inputs/more.jsonl"], "batch", format="json", time_limit=100) == []
    assert thsynth.read("batch/toffoli.json").operator == thsynth.read("batch/toffoli.qasm").operator
    assert searches("inputs/bell.json", "batch", seed=1) == ["bell"]


@pytest.mark.parametrize("release", ["stored", "fb43509/stored"])
def test_a_circuit_of_another_release_is_not_trusted_if_its_input_now_reads_otherwise(release):
    class Rereads(thsynth.Reader):
        name = "rereads"

        def read(self, source):
            return thsynth.Reading(thsynth.Matrix.identity(8)) if "permutation" in source.text else None

    shutil.copytree(ROOT / "tests/released" / release, ".", dirs_exist_ok=True)
    with installed(readers=[Rereads()]):
        assert [record["toffolis"] for record in batch("inputs/toffoli.json", "batch")] == [0]


def test_a_line_of_another_release_holds_until_its_input_a_setting_or_a_plugin_changes():
    shutil.copytree(ROOT / "tests/released/fb43509/stored", ".", dirs_exist_ok=True)
    assert searches("inputs/more.jsonl", "batch", time_limit=100) == []
    taken_over = lines("batch")
    assert (searches("inputs/more.jsonl", "batch"), lines("batch")) == ([], taken_over)
    assert searches("inputs/wide.json", "batch", without="windows", seed=1) == ["wide"]
    write(inputs__toffoli_json=CYCLE)
    assert searches("inputs/toffoli.json", "batch") == ["toffoli"]
    with installed(strategies=[strategy("idle", lambda *_: [])]):
        assert searches("inputs/majority.json", "batch") == ["majority"]


def test_a_folder_of_format_version_1_opens_whole():
    shutil.copytree(DATA / "stored" / "batch-1", "out")
    stored = lines()
    write(new_json=SWAP)
    list(batch("new.json", "out"))
    assert lines()[:-1] == stored
    assert thsynth.read("out/toffoli.qasm").operator.toffolis == 1
