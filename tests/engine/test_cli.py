import json
import os
import pty
import signal
import subprocess

import pytest

from support import COMMAND, CORPUS, corpus, fake_package, read_text, run

TOFFOLI, DEEP = CORPUS / "toffoli.json", CORPUS / "dense-3q-20.json"
WAITS = """
import sys, time, thsynth
class Waits(thsynth.Strategy):
    name = "waits"
    def run(self, problem, context):
        print("started", file=sys.stderr, flush=True)
        while True:
            context.progress("thinking")
            context.poll()
            time.sleep(0.01)
        yield
@thsynth.hookimpl
def thsynth_strategies():
    return [Waits()]
"""


@pytest.fixture
def waiting(tmp_path, monkeypatch):
    fake_package(tmp_path / "site", "waits", WAITS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    return [*COMMAND, "synth", TOFFOLI, "-s", "waits", "-o", tmp_path / "out.qasm"]


def test_the_result_goes_to_stdout_and_the_summary_to_stderr():
    done = run("synth", "-", input=TOFFOLI.read_text())
    assert done.stdout == 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\nccx q[0], q[1], q[2];\n'
    assert done.stderr == "1 Toffoli (minimal), 1 gate, 0 ancillas, strategy reversible, verified\n"


@pytest.mark.parametrize(
    ("name", "start"), [("a.qasm3", "OPENQASM 3"), ("a.JSON", "{"), ("a.quipper", "Inputs"), ("a.other", "OPENQASM 2")]
)
def test_the_suffix_picks_the_format_and_verify_reads_it_back(tmp_path, name, start):
    done = run("synth", DEEP, "-o", tmp_path / name, "--report", tmp_path / "report", "--qubit-order", "little")
    assert (done.returncode, done.stdout) == (0, "")
    assert (tmp_path / name).read_text().startswith(start)
    assert json.loads((tmp_path / "report").read_text())["toffolis"] == 12
    assert run("verify", DEEP, tmp_path / name, "--qubit-order", "little").stdout == "equal\n"
    other = run("verify", DEEP, tmp_path / name)
    assert (other.returncode, "qubits reversed" in other.stdout) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["synth", "missing.json"], 2, "missing.json: cannot read the file: No such file"),
        (["synth", CORPUS], 2, "Is a directory"),
        (["synth", TOFFOLI, "--frobnicate"], 2, "No such option"),
        (["synth", TOFFOLI, "-f", "pdf"], 2, "no backend named 'pdf'"),
        (["synth", TOFFOLI, "--option", "beam"], 2, "STRATEGY.KEY=VALUE"),
        (["synth", TOFFOLI, "-o", "nowhere/a.qasm"], 2, "no folder nowhere"),
        (["synth", TOFFOLI, "-o", TOFFOLI], 2, "overwrite"),
        (["synth", CORPUS / "c3x.json", "--ancillas", "0"], 3, "determinant"),
        (["factor", DEEP, "--k-only"], 3, "odd"),
        (["factor", TOFFOLI, "-s", "descent"], 3, "circuits, not words"),
        (["rewrite", TOFFOLI], 2, "takes a word"),
    ],
)
def test_failures_have_their_status_and_cause(arguments, status, cause):
    done = run(*arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_factor_then_rewrite_with_a_trace():
    word = run("factor", CORPUS / "pattern-m.json", "-s", "global").stdout
    done = run("rewrite", "-", "--trace", input=word)
    assert ("IH" in word, "IH" in done.stdout) == (True, False)
    assert read_text(done.stdout).matrix == corpus("pattern-m")
    assert "cancel at letter" in done.stderr
    assert run("rewrite", "-", input="dim 4 IH").returncode == 3


def test_inspect_and_compare_speak_text_and_json():
    facts = json.loads(run("inspect", CORPUS / "pattern-m.json", "--json").stdout)
    assert (facts["group"], facts["lower_bound"], facts["pattern_name"][0]) == ("O_8", 6, "M")
    assert run("inspect", CORPUS / "pattern-m.json").stdout.count("■") == 32 + 1
    rows = json.loads(run("compare", DEEP, "--json").stdout)
    assert min(row["toffolis"] for row in rows if row["status"] == "ok") == 12
    assert "declined: the exponent" in run("compare", DEEP).stdout


def test_users_text_cannot_drive_the_terminal():
    assert "\\x1b[2J" in run("synth", "\x1b[2J").stderr


def test_ctrl_c_ends_quietly_and_keeps_the_old_output(waiting):
    waiting[-1].write_text("old")
    with subprocess.Popen(waiting, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline() == "started\n"
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read().strip(), process.wait()) == ("interrupted", 130)
    assert [path.read_text() for path in waiting[-1].parent.iterdir() if path.is_file()] == ["old"]


def test_a_terminal_sees_progress(waiting):
    ours, theirs = pty.openpty()
    with subprocess.Popen(waiting, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b"waits: thinking" not in shown:
            shown += os.read(ours, 100)
        process.kill()
    os.close(ours)
    assert b" s  waits: thinking" in shown


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "synth", TOFFOLI], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
