"""A wheel and a git URL each give a working command, far from the checkout."""

import shutil
import subprocess
import sys

import pytest

from manual import blocks, run_page, shell_environment
from support import ROOT


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The working tree as a fresh repository, so that uncommitted work is tested too."""
    folder = tmp_path_factory.mktemp("source") / "thsynth"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Snapshot"]):
        subprocess.run(["git", *command], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_the_main_job_runs_after_a_fresh_install(checkout, tmp_path, kind):
    if kind == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, checkout], check=True)
    (source,) = tmp_path.glob("*.whl") if kind == "wheel" else [f"git+{checkout.as_uri()}"]
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    subprocess.run([tmp_path / "venv/bin/pip", "install", "-q", source], check=True)
    sbox = "C 5 6 B 9 0 A D 3 E F 8 4 7 1 2"
    done = subprocess.run(
        [tmp_path / "venv/bin/thsynth", "synth", "-"],
        input=sbox,
        cwd=tmp_path,
        text=True,
        capture_output=True,
        check=True,
    )
    assert done.stdout.count("ccx") == 4
    assert "(minimal)" in done.stderr


def test_the_readmes_first_command_and_then_the_plugin_guide(checkout, tmp_path, monkeypatch):
    (_, command, _), _ = blocks(ROOT / "README.md", "sh")
    done = subprocess.run(command, shell=True, cwd=checkout, text=True, capture_output=True, check=True)
    assert "4 Toffolis (minimal)" in done.stderr
    monkeypatch.chdir(tmp_path)
    run_page(ROOT / "docs/plugins.md", shell_environment(checkout / ".venv/bin"))
