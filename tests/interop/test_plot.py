import pytest

import thsynth
from support import CORPUS, run
from thsynth._tables.plots import draw, draw_front, picture
from thsynth._tables.results import Results, Row


def ok(toffolis, **facts):
    return {"status": "ok", "toffolis": toffolis, **facts}


RESULTS = Results(
    ["_mine", "theirs"],
    [
        Row("big", {0: ok(30, input_toffolis=57), 1: {"status": "error"}}),
        Row(r"$\broken{$", {0: ok(4, lower_bound=3), 1: ok(900)}),
    ],
    [],
)


def test_each_count_is_drawn_on_its_inputs_line():
    figure = draw(RESULTS)
    labels = [text.get_text().split()[0] for text in figure.legends[0].get_texts()]
    points = [[(x, round(y)) for x, y in line.get_xydata()] for line in figure.axes[0].lines]
    assert dict(zip(labels, points, strict=True)) == {
        "input": [(57, 2)],
        "lower": [(3, 1)],
        "_mine": [(4, 1), (30, 2)],
        "theirs": [(900, 1)],
    }


def test_a_name_is_no_formula():
    assert rb"$\broken{$" in picture(draw, RESULTS, "svg")


@pytest.mark.parametrize(("name", "start"), [("p.png", b"\x89PNG"), ("p.PDF", b"%PDF")])
def test_the_suffix_picks_the_picture(tmp_path, name, start):
    assert run("compare", CORPUS / "toffoli.json", "-s", "local", "-o", tmp_path / name).returncode == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_front_is_a_staircase_with_its_least_volume_marked(tmp_path):
    points = thsynth.front(thsynth.Function([0] * 31 + [1]), measure=True, strategy="oracle")
    curve, least = draw_front(points).axes[0].lines
    assert (curve.get_xydata().tolist(), least.get_xydata().tolist()) == ([[7, 7], [8, 5], [9, 4]], [[9, 4]])
    assert run("front", CORPUS / "toffoli.json", "-o", tmp_path / "front.png").returncode == 0
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")
