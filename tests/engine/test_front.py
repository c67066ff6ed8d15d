import csv
import json

import pytest

import thsynth
from support import gates, run, strategy
from thsynth import Circuit, Function, InputError, front, synthesize, verify
from thsynth._jobs.synthesis import Interrupted
from thsynth.algebra import controlled_x

ALL_ONES = Function([0] * 31 + [1])
WITH_CHAIN = Circuit.of(6, controlled_x(range(5), 5, [6, 7, 8]))  # 7 Toffolis
WITH_BORROWING = Circuit.of(6, controlled_x(range(5), 5, borrowed=[6]))  # 12 Toffolis, 1 ancilla
WRONG = Circuit(6, gates("ccx 0 1 5;" * 20 + "ccx 0 2 5"))


def yielding(name, *circuits):
    def run(problem, context):
        yield from (circuit for circuit in circuits if circuit.ancillas <= problem.ancillas)

    return strategy(name, run, takes=(Function,))


def figures(points):
    return [(point.circuit.width, point.toffolis) for point in points]


def test_ancillas_save_toffolis_with_measurement():
    points = front(ALL_ONES, measure=True, strategy="oracle")
    assert figures(points) == [(7, 7), (8, 5), (9, 4)]
    for point in points:
        verify(ALL_ONES, point.circuit)
    assert figures(front(ALL_ONES, measure=True, strategy="oracle", ancillas=2)) == [(7, 7), (8, 5)]
    assert synthesize(ALL_ONES, measure=True, strategy="oracle", minimize="volume").volume == 36


@pytest.mark.parametrize("order", [1, -1])
def test_a_narrower_circuit_is_kept_with_its_finder(order):
    field = [yielding("wide", WITH_CHAIN), yielding("narrow", WITH_BORROWING)][::order]
    points = front(ALL_ONES, strategy=field)
    assert [(point.strategy, point.circuit.ancillas) for point in points] == [("narrow", 1), ("wide", 3)]


def test_a_wrong_point_is_refused():
    with pytest.raises(thsynth.PluginError, match="wrong"):
        front(ALL_ONES, strategy=yielding("mine", WITH_CHAIN, WRONG))


def test_a_strategy_is_told_of_the_front_and_never_of_volume():
    seen = []
    spy = strategy("spy", lambda problem, _: seen.append(problem) or [WITH_CHAIN], takes=(Function,))
    synthesize(ALL_ONES, strategy=spy, minimize="volume")
    assert [(each.front, each.minimize) for each in seen] == [(True, "toffolis"), (False, "toffolis")]
    assert seen[1].ancillas == 2


def test_an_interrupt_keeps_all_points():
    def run(problem, context):
        yield from (WITH_CHAIN, WITH_BORROWING)
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        front(ALL_ONES, strategy=strategy("mine", run, takes=(Function,)))
    assert len(stop.value.results) == 2


def test_depth_is_no_goal_of_the_front():
    with pytest.raises(InputError, match="cannot minimize depth"):
        front(ALL_ONES, minimize="depth")


def test_the_command_writes_a_circuit_for_each_row(tmp_path):
    (source := tmp_path / "and.json").write_text(json.dumps({"function": ALL_ONES.values, "outputs": 1}))
    done = run("front", source, "--measure", "--out", tmp_path / "points", "-f", "csv", "-s", "oracle")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert "3 points, from 7 Toffolis on 7 qubits to 4 Toffolis on 9 qubits, verified" in done.stderr
    assert len(rows) == 3
    for row in rows:
        circuit = thsynth.read(row["output"]).operator
        verify(ALL_ONES, circuit)
        assert [circuit.toffolis, circuit.width] == [int(row["toffolis"]), int(row["qubits"])]
    assert "cannot make the folder" in run("front", source, "--out", source).stderr


def test_tables_have_no_foot():
    from thsynth._tables.rendering import render_front

    points = front(ALL_ONES, strategy=yielding("mine", WITH_CHAIN))
    assert render_front(points, [None], "markdown").splitlines()[2].split("|")[1:4] == [
        " 1     ",
        "        7 ",
        "      9 ",
    ]
    assert render_front(points, [None], "latex").count(r"\hline") == 3


def test_an_x_with_32_controls_is_shallow_on_two_ancillas(tmp_path):
    wires = ", ".join(f"q[{wire}]" for wire in range(33))
    (source := tmp_path / "x.qasm").write_text(
        f'OPENQASM 3; include "stdgates.inc"; qubit[33] q; ctrl(32) @ x {wires};'
    )
    done = run(
        "synth",
        source,
        "--minimize",
        "depth",
        "--ancillas",
        "2",
        "-s",
        "shallow",
        "--report",
        "-",
        "-o",
        tmp_path / "y.qasm",
    )
    report = json.loads(done.stdout)
    assert (report["toffolis"], report["toffoli_depth"]) == (61, 19)
