import shutil
from pathlib import Path

import pytest


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Work in a copy of this release's files, as the fixture `command` then does too."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "fb43509"))
