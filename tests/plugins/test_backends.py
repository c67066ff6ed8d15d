import pytest

from support import DATA, TOFFOLI, gates, read_text
from thsynth import Circuit, emit, read, synthesize
from thsynth.testing import random_circuit

SAMPLE = Circuit(3, gates("k 0 2; ccx 0 1 3; cx 3 2; ccx 0 1 3; h 1; x 0"), 1)


def test_the_text_diagram():
    assert emit(Circuit(3, gates("h 1; x 2; ccx 0 2 1; k 0 2")), "text").splitlines() == [
        "q[0] ────●──K──",
        "         │  │",
        "q[1] ─H──X──┼──",
        "         │  │",
        "q[2] ─X──●──K──",
    ]


def test_the_text_diagram_wraps_to_the_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    lines = emit(random_circuit(3, 5), "text").splitlines()
    assert 35 < max(map(len, lines)) <= 40
    assert lines[0].endswith("»")


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "quipper", "json"])
def test_ancillas_stay_ancillas_on_the_way_back(format):
    back = read_text(emit(SAMPLE, format)).operator
    assert (back.qubits, back.ancillas, back.toffolis, back.matrix()) == (3, 1, 2, SAMPLE.matrix())


def test_circuit_json_of_format_version_1_opens_whole():
    assert read(DATA / "stored" / "circuit-1.json").operator == SAMPLE


def test_notebooks_get_a_picture_unless_it_would_be_huge():
    result = synthesize(TOFFOLI)
    assert result._repr_svg_() == result.circuit._repr_svg_() == emit(result.circuit, "svg")
    assert Circuit(1, gates("x 0") * 10_000)._repr_svg_() is None
