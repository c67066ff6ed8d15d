"""Every input must give a value or one of our own errors. Run with `tox -e fuzz`."""

import shutil
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["thsynth"]):
    import thsynth
    from thsynth.plugins.readers import _json, _words  # noqa: F401
    from thsynth.plugins.readers._circuits import qasm, qc, quipper, revlib  # noqa: F401
    from thsynth.plugins.readers._matrices import arrays, text  # noqa: F401

DATA = Path(__file__).parent / "data"


def read(data):
    try:
        notes = thsynth.read(thsynth.Source(data)).notes
    except thsynth.InputError as error:
        if "reader '" in str(error) and error.__cause__:  # The host caught a reader's own crash.
            raise error.__cause__ from None
    else:
        assert not any(note.startswith("reader '") for note in notes), notes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for sample in [*DATA.glob("spellings/*/*"), *DATA.glob("circuits/*"), DATA / "stored/circuit-1.json"]:
            shutil.copy(sample, corpus)
        atheris.Setup([*sys.argv, "-max_len=600", "-timeout=10", corpus], read)
        atheris.Fuzz()
