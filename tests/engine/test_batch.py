import gc
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from batches import CYCLE, SWAP, lines, visible, write

import thsynth
from in_process import call
from support import COMMAND, fake_package, installed, run, strategy, write_lines
from thsynth import InputError, batch
from thsynth._batch import processes
from thsynth._compiled import announce, announcing


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_files_folders_and_lines_each_get_a_line_and_failures_stay_alone():
    write(in__a_json=SWAP, in__a_txt=CYCLE, in__bad_txt="[[1, 1], [1, 1]]", A_json=CYCLE)
    write(
        many_jsonl='\ufeff{"name": "../up", "permutation": [1, 0]}\r\n\r\nnonsense\n'
        + 2 * f'{{"name": "b", {CYCLE[1:]}\n'
    )
    done = call("batch", "in", "A.json", "./A.json", "many.jsonl", "missing.json", "--out", "out")
    assert (done.returncode, done.stdout) == (1, "")
    assert "9 inputs: 6 verified (6 minimal), 3 failed" in done.stderr
    outputs = {line["input"]: line.get("output") or line["message"] for line in lines()}
    assert "not orthogonal" in outputs.pop("in/bad.txt")
    assert "No such file" in outputs.pop("missing.json")
    assert "nonsense" in outputs.pop("many.jsonl:3")
    assert outputs == {
        "in/a.json": "a.qasm",
        "in/a.txt": "a~2.qasm",
        "A.json": "A~3.qasm",
        "many.jsonl#../up": "_._up.qasm",
        "many.jsonl#b": "b.qasm",
        "many.jsonl#b~2": "b~2.qasm",
    }
    thsynth.verify(thsynth.read("in/a.txt"), thsynth.read("out/a~2.qasm"))


def test_only_changed_work_is_done_again():
    write(in__a_json=SWAP, in__b_json=SWAP, in__c_json=SWAP, in__d_json=SWAP)
    before = {record["output"]: record for record in batch("in", "out")}
    write(in__a_json=CYCLE, out__c_qasm="edited")
    Path("out/b.qasm").unlink()
    after = {record["output"]: record for record in batch(Path("in").absolute(), "out")}
    assert [name for name in before if before[name] == after[name]] == ["d.qasm"]
    assert (after["a.qasm"]["qubits"], len(lines())) == (2, 4)
    assert Path("out/c.qasm").read_text() == Path("out/d.qasm").read_text()

    assert {record["strategy"] for record in batch("in", "out", strategy="local", format="json")} == {"local"}
    assert visible() == ["a.json", "b.json", "c.json", "d.json", "previous", "results.jsonl"]
    assert visible("out/previous/1") == ["a.qasm", "c.qasm", "results.jsonl"]
    assert Path("out/previous/1/c.qasm").read_text() == "edited"


def test_a_new_version_of_a_strategy_redoes_only_the_work_that_it_could_join(tmp_path, monkeypatch):
    source = """
import thsynth
class Idle(thsynth.Strategy):
    name, priority = "idle", 1000
    def run(self, problem, context):
        return []
thsynth_strategies = thsynth.hookimpl(lambda: [Idle()])
"""
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    write(a_json=SWAP)
    for version, resumed in [("1", [0, 0]), ("2", [0, 1])]:
        fake_package(tmp_path / "site", "versioned", source, version)
        for field, expected in zip(["auto", "local"], resumed, strict=True):
            assert f"{expected} from an earlier run" in run("batch", "a.json", "-s", field, "--out", field).stderr


def test_an_input_is_never_overwritten_and_an_output_never_becomes_an_input():
    write(here__a_json=CYCLE)
    for _ in range(2):
        assert [record["output"] for record in batch("here", "here", format="json")] == ["a~2.json"]
    assert Path("here/a.json").read_text() == CYCLE
    circuit = Path("here/a~2.json").read_text()
    assert len(list(batch(["here/a.json", "here/a~2.json"], "here", format="json", strategy="local"))) == 2
    assert Path("here/a~2.json").read_text() == circuit


@pytest.mark.parametrize("text", [SWAP, SWAP + "\n"])
def test_a_foreign_results_file_is_left_alone(text):
    write(a_json=SWAP, out__results_jsonl=text)
    with pytest.raises(InputError, match="left alone"):
        list(batch("a.json", "out"))
    assert Path("out/results.jsonl").read_text() == text


@pytest.mark.parametrize(("cut", "tail"), [(40, ""), (40, "\0" * 100), (1, "\0"), (0, "\0" * 4096)])
def test_a_torn_line_is_dropped_and_other_inputs_lines_are_kept(cut, tail):
    write(a_json=SWAP, b_json=SWAP)
    list(batch(["a.json", "b.json"], "out", jobs=1))
    results = Path("out/results.jsonl")
    results.write_text(results.read_text()[: -cut or None] + tail)
    list(batch("b.json", "out"))
    assert [line["output"] for line in lines()] == ["a.qasm", "b.qasm"]


def test_two_batches_cannot_share_a_folder():
    write(a_json=SWAP)
    running = batch("a.json", "out")
    next(running)
    assert "another batch" in run("batch", "a.json", "--out", "out").stderr
    running.close()


@pytest.mark.skipif(sys.platform != "linux", reason="the plugin here reaches its workers by fork")
def test_a_plugin_that_hangs_or_kills_its_worker_costs_one_line(monkeypatch):
    def misbehave(problem, context):
        if problem.matrix.dimension == 2:
            os.kill(os.getpid(), signal.SIGKILL)
        if problem.matrix.dimension == 4:
            signal.pause()
        return []

    monkeypatch.setattr(processes, "_GRACE_SECONDS", 0)
    write(in__dies_json=SWAP, in__hangs_json=CYCLE, in__works_txt="0 1 2 3 4 5 7 6")
    with installed(strategies=[strategy("unruly", misbehave)]):
        records = sorted(batch("in", "out", time_limit=2), key=lambda record: record["input"])
    assert "died with status -9" in records[0]["message"]
    assert "past the time limit" in records[1]["message"]
    assert records[2]["status"] == "ok"


@pytest.mark.skipif(sys.platform != "linux", reason="the plugin here reaches its workers by fork")
def test_a_worker_is_not_killed_while_it_compiles(monkeypatch):
    def compiles(problem, context):
        exec("time.sleep(2)", {"__name__": "numba.core.compiler", "time": time})
        yield thsynth.Circuit(1, [thsynth.Gate("x", (0,))])

    monkeypatch.setattr(processes, "_GRACE_SECONDS", 0)
    monkeypatch.setattr(processes, "_WATCH_SECONDS", 0.05)
    write(a_json=SWAP)
    assert next(batch("a.json", "out", strategy=strategy("compiles", compiles), time_limit=1))["status"] == "ok"


@pytest.mark.skipif(sys.platform != "linux", reason="the plugin here reaches its workers by fork")
def test_the_caller_hears_once_that_workers_compile():
    def compiles(problem, context):
        announce("compiling")
        yield thsynth.Circuit(1, [thsynth.Gate("x", (0,))])

    write(in__a_json=SWAP, in__b_json=SWAP)
    heard = []
    with announcing(heard.append):
        statuses = [line["status"] for line in batch("in", "out", strategy=strategy("compiles", compiles), jobs=2)]
    assert (statuses, heard) == (["ok", "ok"], ["compiling"])


@pytest.mark.skipif(sys.platform != "linux", reason="only a forked worker inherits garbage")
def test_a_worker_does_not_finalise_the_callers_garbage():
    class Litter:
        def __del__(self):
            Path(f"finalised-by-{os.getpid()}").touch()

    def collects(problem, context):
        gc.collect()
        yield thsynth.Circuit(1, [thsynth.Gate("x", (0,))])

    write(a_json=SWAP)
    gc.disable()
    try:
        litter = Litter()
        litter.cycle = litter
        del litter
        assert next(batch("a.json", "out", strategy=strategy("collects", collects)))["status"] == "ok"
    finally:
        gc.enable()
    gc.collect()
    assert [path.name for path in Path().glob("finalised-*")] == [f"finalised-by-{os.getpid()}"]


def test_a_plugin_registered_in_code_reaches_spawned_workers(tmp_path, monkeypatch):
    source = """
import thsynth
class Late(thsynth.Strategy):
    name = "late"
    def run(self, problem, context):
        yield context.solve(problem.matrix)
thsynth_strategies = thsynth.hookimpl(lambda: [Late()])
"""
    script = """
import thsynth, late, thsynth._batch.processes as processes
processes.START_METHOD = "spawn"
thsynth.register(late)
print(next(thsynth.batch("a.json", "out", strategy="late"))["strategy"])
"""
    write(a_json=SWAP, late_py=source)
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "late\n"


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_batch_goes_on_where_it_stopped(stop):
    names = write_lines(Path("many.jsonl"), 90)
    results, kept = Path("out/results.jsonl"), []
    for goal in (1, 40):
        command = [*COMMAND, "batch", "many.jsonl", "--out", "out"]
        with subprocess.Popen(command, start_new_session=True, stderr=subprocess.PIPE) as process:
            while process.poll() is None and (not results.exists() or results.read_text().count("\n") < goal):
                time.sleep(0.002)
            os.killpg(process.pid, stop)
            assert b"Traceback" not in process.stderr.read()
        kept += [line for line in lines() if Path("out", line["output"]).exists()]
    assert call("batch", "many.jsonl", "--out", "out").returncode == 0
    assert sorted(line["output"] for line in lines()) == sorted(f"{name}.qasm" for name in names)
    assert visible() == sorted(["results.jsonl", *(f"{name}.qasm" for name in names)])
    assert all(line in lines() for line in kept[::10])


def test_certificates_among_the_inputs_and_a_circuits_signature_are_not_the_users(tmp_path):
    circuit = {"format_version": 3, "qubits": 1, "gates": [], "signature": {"registers": [["a", [0]]]}}
    (tmp_path / "in.jsonl").write_text(json.dumps(circuit))
    for _ in range(2):
        (line,) = thsynth.batch(tmp_path, tmp_path / "out", certificate=tmp_path / "proofs", jobs=1)
    assert (line["status"], "signature" in line) == ("ok", False)
    assert [path.name for path in (tmp_path / "proofs").iterdir()] == ["in-1.qasm.cert"]
