"""Toffolis inside Clifford+T. The simulator here shares nothing with the reader."""

import random

import numpy as np
import pytest

from support import gates, read_text
from thsynth import Circuit, InputError, LimitError, Source, emit, read, synthesize, verify

OMEGA = np.exp(1j * np.pi / 4)
ONE_QUBIT = {"h": np.array([[1, 1], [1, -1]]) / 2**0.5, "x": np.array([[0, 1], [1, 0]])}
ONE_QUBIT |= {
    name: np.diag([1, OMEGA**power]) for name, power in [("t", 1), ("s", 2), ("z", 4), ("sdg", 6), ("tdg", 7)]
}
INVERSES = {"t": "tdg", "tdg": "t", "s": "sdg", "sdg": "s"}

# The target is wire 2.
TOFFOLIS = {
    "textbook": "h 2; cx 1 2; tdg 2; cx 0 2; t 2; cx 1 2; tdg 2; cx 0 2; t 1; t 2; h 2; cx 0 1; t 0; tdg 1; cx 0 1",
    "depth 3": "h 2; t 0; t 1; t 2; cx 1 0; cx 2 1; cx 0 2; tdg 1; cx 0 1; tdg 0; tdg 1; t 2; "
    "cx 2 1; cx 0 2; cx 1 0; h 2",
    "in a line": "h 2; t 0; t 1; t 2; cx 0 1; cx 1 2; tdg 1; t 2; cx 0 1; cx 1 2; tdg 2; cx 0 1; cx 1 2; tdg 2; "
    "cx 0 1; cx 1 2; h 2",
}
RCCX = "h 2; t 2; cx 1 2; tdg 2; cx 0 2; t 2; cx 1 2; tdg 2; h 2"
MARGOLUS = f"sdg 2; {RCCX}; s 2"
ABOUT_Y = "{}; cx 1 2; {}; cx 0 2; {}; cx 1 2; {}".format(
    *(f"sdg 2; h 2; {name} 2; h 2; s 2" for name in ("t", "t", "tdg", "tdg"))
)
RC3X = (
    "h 3; t 3; cx 2 3; tdg 3; h 3; cx 0 3; t 3; cx 1 3; tdg 3; cx 0 3; t 3; cx 1 3; tdg 3; h 3; t 3; cx 2 3; tdg 3; h 3"
)
ANDS = [f"{RCCX}; sdg 2", "h 2; t 2; cx 0 2; cx 1 2; cx 2 0; cx 2 1; tdg 0; tdg 1; t 2; cx 2 0; cx 2 1; h 2; s 2"]
ERASURE = "h q[{2}]; measure q[{2}] -> m[0]; if(m==1) cz q[{0}], q[{1}]; if(m==1) x q[{2}];\n"


def on(text, wires):
    return [(name, *[wires[int(wire)] for wire in places]) for name, *places in map(str.split, text.split(";"))]


def undone(steps):
    return [(INVERSES.get(name, name), *wires) for name, *wires in reversed(steps)]


def lines(steps):
    return "".join(f"{name} {', '.join(f'q[{wire}]' for wire in wires)};\n" for name, *wires in steps)


def qasm(qubits, steps):
    return f"qreg q[{qubits}];\n{lines(steps)}"


def simulated(qubits, steps):
    state = np.eye(2**qubits, dtype=complex).reshape([2] * qubits + [-1])
    for name, *controls, target in steps:
        part = state[tuple(slice(1, 2) if wire in controls else slice(None) for wire in range(qubits))]
        part[...] = np.moveaxis(np.tensordot(ONE_QUBIT[name.lstrip("c")], part, (1, target)), 0, target)
    return state.reshape(2**qubits, -1)


def random_steps(rng, qubits, length):
    steps = []
    for _ in range(length):
        wires = rng.sample(range(qubits), 3)
        text = rng.choice([*TOFFOLIS.values(), "ccx 0 1 2", "cx 0 1", "cx 0 1", "cz 0 1", "x 0", "h 0", "z 0"])
        steps += on(text, wires)
    return steps


def respelled(rng, steps):
    """The same operator up to a global phase."""
    spellings = {
        "cx": ["h 1; cz 0 1; h 1", "h 0; h 1; cx 1 0; h 0; h 1", "s 0; cx 0 1; sdg 0"],
        "h": ["s 0; h 0; s 0; h 0; s 0", "x 0; h 0; z 0"],
        "t": ["x 0; tdg 0; x 0", "s 0; tdg 0"],
    }
    changed = (on(rng.choice(spellings[name]), wires) if name in spellings else None for name, *wires in steps)
    return [
        each
        for step, new in zip(steps, changed, strict=True)
        for each in (new if new and rng.random() < 0.4 else [step])
    ]


def merged(steps):
    """With each T added to the latest one on the same parity of path variables, as phase folding does."""
    values, latest, powers = {}, {}, {}
    for index, (name, *wires) in enumerate(steps):
        held = [values.setdefault(wire, frozenset([("input", wire)])) for wire in wires]
        if name in ("t", "tdg"):
            powers[index] = (1 if name == "t" else -1) + powers.pop(latest.get(held[0]), 0)
            latest[held[0]] = index
        elif name in ("x", "cx"):
            values[wires[-1]] ^= held[0] if name == "cx" else {1}
        elif name in ("h", "ccx"):
            values[wires[-1]] = frozenset([("path", index)])
    result = []
    for index, (name, *wires) in enumerate(steps):
        power = powers.get(index, 0) % 8
        names = ["t"] * (power % 2) + ["s"] * (power // 2) if name in ("t", "tdg") else [name]
        result += [(each, *wires) for each in names]
    return result


def check_read(qubits, steps):
    reading = read_text(qasm(qubits, steps))
    assert isinstance(reading.operator, Circuit)
    phase = 1
    for change in reading.changes:
        phase = np.exp(1j * np.pi * float(change.removeprefix("divided out the global phase exp(").removesuffix("πi)")))
    assert np.allclose(phase * reading.matrix.to_numpy(), simulated(qubits, steps))
    return reading.operator


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("optimiser", [list, merged])
@pytest.mark.parametrize("spelling", [lambda rng, steps: steps, respelled], ids=["plain", "respelled"])
def test_random_circuits_are_read_exactly(seed, optimiser, spelling):
    rng = random.Random(seed)
    check_read(5, spelling(rng, optimiser(random_steps(rng, 5, 14))))


@pytest.mark.parametrize("seed", range(20))
def test_a_damaged_circuit_is_refused_or_read_as_it_is(seed):
    rng = random.Random(seed)
    steps = respelled(rng, random_steps(rng, 4, 8))
    for name in rng.choice([["t"], ["s"], ["t", "tdg"], ["s", "s"], ["h"], ["x"]]):
        steps.insert(rng.randrange(len(steps)), (name, rng.randrange(4)))
    try:
        matrix = read_text(qasm(4, steps)).matrix.to_numpy()
    except InputError as error:
        assert "--keep-other-gates" in str(error)  # noqa: PT017
    else:
        assert np.isclose(abs(np.vdot(matrix, simulated(4, steps))), 16)


@pytest.mark.parametrize("spelling", TOFFOLIS.values(), ids=TOFFOLIS)
def test_a_wide_chain_comes_back_gate_for_gate(spelling):
    chain = [(wire, wire + 1, wire + 2) for wire in range(300)]
    circuit = read_text(qasm(302, [step for wires in chain for step in on(spelling, wires)])).operator
    assert [gate.wires for gate in circuit] == chain


@pytest.mark.parametrize(("text", "size"), [(RCCX, 3), (MARGOLUS, 3), (RC3X, 4)], ids=["rccx", "margolus", "rc3x"])
def test_a_pair_loses_its_phases_though_a_control_changes_in_between(text, size):
    there, change = on(text, range(size)), on(TOFFOLIS["textbook"], [size - 1, 4, 0])
    check_read(6, [*there, *change, ("cx", 0, 5), *change, *undone(there)])


def test_margolus_gates_of_rotations_about_y_need_no_partner():
    check_read(5, [*on(ABOUT_Y, [0, 1, 2]), *on(ABOUT_Y, [3, 4, 2]), *on(ABOUT_Y, [2, 4, 0])])


def test_a_flip_stays_behind_an_earlier_one_that_reads_its_target():
    first, *rest = on(ABOUT_Y, range(3))
    begun, ended = (on(text, range(5)) for text in ("s 3; h 3; cx 2 3; h 3", "x 4; h 3; cx 4 3; h 3; sdg 3"))
    check_read(5, [*begun, first, *ended, *rest])


@pytest.mark.parametrize("spelling", ANDS)
def test_ands_of_four_t_are_read_on_wires_that_start_at_0(spelling):
    compute = [*on(spelling, [0, 1, 4]), *on(spelling, [4, 2, 5]), *on(TOFFOLIS["depth 3"], [5, 3, 6])]
    text = "creg m[1];\n" + qasm(7, compute) + ERASURE.format(4, 2, 5) + ERASURE.format(0, 1, 4)
    expected = Circuit(5, gates("ccx 0 1 5; ccx 5 2 6; ccx 6 3 4; ccx 5 2 6; ccx 0 1 5"), 2)
    reading = read(Source(text.encode()), restricted=True)
    assert reading.operator.toffolis == 3
    verify(expected, reading, ancillas=[4, 5])
    with pytest.raises(InputError, match="--zero"):
        read_text(text)


def test_an_and_needs_its_promise():
    text = qasm(3, [("x", 0), *on(ANDS[0], range(3))])
    with pytest.raises(InputError, match=r"line 12: this ends an AND .* --zero 2"):
        read_text(text)
    assert synthesize(Source(text.encode()), zero=[2], strategy="sweep").toffolis == 1
    with pytest.raises(InputError, match="no operator"):
        synthesize(Source(text.encode()), zero=[1], strategy="sweep")


@pytest.mark.parametrize("stray", ["t", "s", "rz(0.3)"])
def test_the_stray_gate_is_named_among_toffolis(stray):
    chain = [step for wire in range(12) for step in on(TOFFOLIS["textbook"], range(wire, wire + 3))]
    with pytest.raises(LimitError, match=rf"line 47: the gate '{stray[:2]}' .* uses 15\. .*--keep-other-gates"):
        read_text(qasm(20, [*chain[:45], (stray, 19), *chain[45:]]))


def test_angles_that_cancel_through_a_cx_are_rounded():
    steps = [("rx(0.3)", 2), ("cx", 0, 2), ("rx(-0.3)", 2), *on(TOFFOLIS["textbook"], range(3))]
    reading = read_text(qasm(30, steps))
    assert "rounded" in reading.changes[0]
    verify(Circuit(30, gates("cx 0 2; ccx 0 1 2")), reading)


def test_the_dense_limit_counts_the_wires_in_use():
    reading = read_text(qasm(40, [("cp(0.3)", 7, 31), ("cx", 7, 20), ("cp(pi-0.3)", 7, 31)]))
    verify(Circuit(40, gates("h 31; cx 7 31; h 31; cx 7 20")), reading)


def test_our_own_four_t_gates_read_back():
    circuit = Circuit(
        20, gates("ccx 5 2 19; ccx 0 1 20; ccx 20 2 3; h 20; measure 20; if_cz 20 0 1; if_x 20 20") * 2, 1
    )
    text = emit(circuit, "clifford-t")
    assert (text.count("\nt ") + text.count("\ntdg "), text.count("measure")) == (4 * 6, 2 + 4)
    assert read_text(text).operator.toffolis == 6
    verify(circuit, read_text(text))
