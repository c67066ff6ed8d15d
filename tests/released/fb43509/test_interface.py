"""Every public name, flag, plugin and option is still there."""

import json
import re
import runpy
from pathlib import Path

import pytest

import thsynth
from thsynth import limits

HERE = Path(__file__).parent
NAMES = json.loads((HERE / "names.json").read_text())
SECTIONS = re.findall(r"\[([\w.]+)\]\n([^[]+)", (HERE / "interface.txt").read_text())
check_name = runpy.run_path(str(HERE.parent / "test_names.py"))["test_the_name_stands_with_its_parameters"]


@pytest.mark.parametrize(("module", "lines"), SECTIONS, ids=[module for module, _ in SECTIONS])
def test_the_names_stand_with_their_parameters(module, lines):
    for line in lines.strip().splitlines():
        print(line)  # A failure shows the last one.
        name, bracket, parameters = line.partition("(")
        check_name(module, name, bracket + parameters)


def test_the_qiskit_pass():
    pytest.importorskip("qiskit")
    check_name("thsynth.plugins.qiskit", "ReduceToffolis", "")
    from qiskit.transpiler import TransformationPass

    from thsynth.plugins.qiskit import ReduceToffolis

    assert isinstance(ReduceToffolis(time_limit=5, seed=1), TransformationPass)


@pytest.mark.parametrize("name", NAMES["flags"])
def test_a_command_has_its_flags(command, name):
    listed = re.findall(r"(?m)^  ((?:-\w, )?--[\w-]+)", command(f"{name} --help"))
    assert set(", ".join(listed).split(", ")) >= set(NAMES["flags"][name].split())


def test_the_plugins_keep_their_names(command):
    installed = {(entry["kind"], entry["name"]) for entry in json.loads(command("plugins --json"))["installed"]}
    assert installed >= {(kind, name) for kind, names in NAMES["plugins"].items() for name in names.split()}


def test_every_strategy_can_be_left_out_and_every_option_set():
    others = [name for name in NAMES["plugins"]["strategy"].split() if name != "local"]
    assert thsynth.synthesize([0, 1, 3, 2], without=others).strategy not in others
    assert thsynth.synthesize([0, 1, 3, 2], options=NAMES["options"]).toffolis == 0


def test_no_limit_has_fallen():
    assert [name for name, value in NAMES["limits"].items() if getattr(limits, name) < value] == []
