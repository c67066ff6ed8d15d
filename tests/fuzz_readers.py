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
    from thsynth.plugins.readers._functions import aiger, bristol, dimacs, pla  # noqa: F401
    from thsynth.plugins.readers._matrices import arrays, text  # noqa: F401

DATA = Path(__file__).parent / "data"
USES = (None, None, "xor", "phase", "state")
FUNCTIONS = (
    ".i 2\n.o 1\n.type fr\n1- 1\n00 0\n.e",
    "p cnf 2 1\n1 -2 0",
    "1 3\n1 2\n1 1\n2 1 0 1 2 AND",
    "y = (a | b) & ~c",
    "a,b,out\n0,0,0\n0,1,-\n1,0,0\n1,1,1",
)


def read(data):
    try:
        notes = thsynth.read(thsynth.Source(data), use=USES[len(data) % len(USES)]).notes
    except thsynth.InputError as error:
        if "; reader '" in str(error):  # The host caught a reader's own crash.
            raise
    else:
        assert not any(note.startswith("reader '") for note in notes), notes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        samples = [*DATA.glob("spellings/*/*"), *DATA.glob("circuits/**/*"), DATA / "stored/circuit-1.json"]
        for sample in filter(Path.is_file, samples):
            shutil.copy(sample, corpus)
        for index, text in enumerate(FUNCTIONS):
            Path(corpus, str(index)).write_text(text)
        atheris.Setup([*sys.argv, "-max_len=600", "-timeout=10", corpus], read)
        atheris.Fuzz()
