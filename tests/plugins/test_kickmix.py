"""The reader and the backend of kickmix. tests/interop holds them against the package itself."""

import itertools
import json
import random
import re
import struct

import pytest
from kickmix_programs import branch, random_program

from support import gates, read_text, run
from thsynth import Circuit, Gate, InputError, LimitError, Signature, Source, emit, limits, read
from thsynth.plugins._kickmix import from_circuit, signs, text, to_circuit, writing
from thsynth.plugins.backends._formats import Kmx

HEAD = "".join(f"APPEND_TO_REGISTER q{qubit} r0\n" for qubit in range(3))
ERASING = HEAD + 'REGISTER r0 "x"\nCCX q0 q1 q3\nCX q3 q2\nHMR q3 b0\nCZ q0 q1 if b0\n'
ERASED = "h 3; measure 3; if_x 3 3"
STORED = "h 3; measure 3; store 3 0; if_x 3 3"


def lines(body):
    return HEAD + body.replace("; ", "\n") + "\n"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("Z_POW q0 -3.00; Z_POW q1 2.0", "h 0; x 0; h 0"),
        ("CSWAP q0 q1 q2", "cx 2 1; ccx 0 1 2; cx 2 1"),
        ("R q7; X q7; HMR q7 b0; R q7; Z q0 if b0", f"x 3; {ERASED}; if_z 3 0"),
        ("X q0; R q0; R q0", "x 0; zero 0"),
        ("HMR q3 b0; PUSH_CONDITION if b0; X q0; CZ q1 q2; POP_CONDITION", f"{ERASED}; if_x 3 0; if_cz 3 1 2"),
        ("BIT_STORE0 b0; HMR q3 b0; X q0 if b0; POP_CONDITION", f"{ERASED}; if_x 3 0"),
        ("HMR q3 b0; CCX q0 q1 q2 if b0", f"{STORED}; when 0; ccx 0 1 2; done 0"),
        ("HMR q3 b0; HMR q3 b1; X q0 if b0", f"{STORED}; {ERASED}; when 0; x 0; done 0"),
        ("HMR q3 b0; BIT_INVERT b1 if b0; X q0 if b1", f"{STORED}; when 0; bit_x 1; done 0; when 1; x 0; done 1"),
        ("HMR q3 b0 if b4; X q0 if b0", f"when 4; {STORED}; done 4; when 0; x 0; done 0"),
        ("PUSH_CONDITION if b4; HMR q3 b0; X q0 if b0", f"when 4; {ERASED}; if_x 3 0; done 4"),
        ("X q3; R q3 if b1; R q3", "x 3; when 1; zero 3; done 1; zero 3"),
    ],
)
def test_how_instructions_are_spelt(body, expected):
    assert list(read_text(lines(body)).operator) == gates(expected)


def test_registers_and_numbers_come_back():
    given = "APPEND_TO_REGISTER q9 r0\nAPPEND_TO_REGISTER b5 r0\nAPPEND_TO_REGISTER q2 r0\nREGISTER r1\n"
    given += (
        'APPEND_TO_REGISTER q4 r2\nREGISTER r2 "é \\Q\\P\\B\\n"\nAPPEND_TO_REGISTER q9 r3\nR q4\nCCX q2 q9 q0 if b5\n'
    )
    circuit = read_text(given).operator
    layout = [("", [2, ~5, 0]), ("", []), ('é "#\\\n', [1]), ("", [2])]
    assert circuit.signature == Signature({"r0": [2, 0], 'é "#\\\n': [1]}, {1: 0}, (), [5], layout, [2, 4, 9])
    assert emit(circuit, "kmx") == given
    assert emit(read_text(emit(circuit, "json")).operator, "kmx") == given


def test_wires_in_no_register_stay_data():
    circuit = Circuit(3, signature=Signature({"a": [2]}, {0: 0, 1: 1}, bits=[1]))
    assert emit(circuit, "kmx").replace("APPEND_TO_REGISTER ", "").splitlines() == [
        *["q2 r0", 'REGISTER r0 "a"', "q0 r1", "q1 r1", "b1 r2", "R q0"]
    ]


@pytest.mark.parametrize(
    "data",
    [
        ERASING.replace("\n", "\r\n").encode("utf-8-sig"),
        ERASING.replace("\n", "\r").encode("utf-16"),
        ERASING.replace(" ", "\t ").replace("\n", '  # é "\n\n\t').encode("cp1252"),
        f'```\n# X\n{ERASING}INFO_TAG "a"\nDEBUG_PRINT q8 b3 r7 if b9\n```'.encode(),
    ],
    ids=["windows", "utf-16", "spaced", "pasted"],
)
def test_a_file_as_it_is_saved(data):
    assert emit(read(Source(data)).operator, "kmx") == ERASING


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("H q0", "is not an instruction of kickmix"),
        ("cx q0 q1", "upper case"),
        ("CX q0", "like 'CX q0 q1'"),
        ("CX q0, q1", "like 'CX q0 q1'"),
        ("X q0 q1", "like 'X q0'"),
        ("CCX q0 q1 q0", "one qubit twice"),
        ("HMR q0 q1", "like 'HMR q0 b1'"),
        ("X q0 if b0 if b1", "one condition"),
        ("X q0 if q1", "one condition"),
        ("X q-1", "like 'X q0'"),
        ("X q0\0", "like 'X q0'"),
        ("PUSH_CONDITION", "if b0"),
        ("POP_CONDITION if b0", "like 'POP_CONDITION'"),
        ("APPEND_TO_REGISTER q0 b0 r0", "q0 r0"),
        ('REGISTER r0 "a#b"', "In quotes"),
        ('INFO_TAG "\\t"', "In quotes"),
        ("Z_POW q0 0.5", "real only with a whole exponent"),
        (f"Z_POW q0 1.{'0' * 60}1", "real only with a whole exponent"),
        ("Z_POW q0 1e0", "like 'Z_POW q0 1.0'"),
        ("X q1000000", "limit of 1,000,000 wires"),
        (f"X q{2**64}", "limit of 1,000,000 wires"),
        ("NEG if b50000000", "limit of 50,000,000 classical bits"),
        ('REGISTER r1 "x"', "which r0 has too"),
    ],
)
def test_a_malformed_line_is_refused_by_its_number(line, cause):
    with pytest.raises(InputError, match=f"line 10: .*{cause}"):
        read_text(f"{ERASING}\n{line}\nX q0")


def test_a_file_without_data_says_what_to_add():
    with pytest.raises(InputError, match="APPEND_TO_REGISTER q0 r0"):
        read_text("# increment\nCX q0 q1\nX q0")


def test_the_limit_counts_gates_and_no_comments(monkeypatch):
    monkeypatch.setattr(limits, "MAX_GATES", 10)
    assert len(read_text(lines("X q0; # a; ; " * 7)).operator) == 7
    with pytest.raises(LimitError, match="11 gates"):
        read_text(lines("X q0; " * 8))
    with pytest.raises(LimitError, match="12 gates"):
        read_text(lines("Z q0; " * 4))


def test_a_binary_file_and_every_start_of_it():
    def packet(kind, form="", *values):
        return struct.pack(f"<2Q{form}", kind, struct.calcsize(f"<{form}"), *values)

    data = bytes.fromhex("d750c7d5c329d326e3cc9f6834f2b8bf") + struct.pack(
        "<4I9Q", 2, 2, 4, 1, 1, 0, 1, 0, 0, 1, 0, 0, 0
    )
    data += packet(0, "2Is2I", 1, 2, b"a", 2**31 + 1, 3) + packet(1, "B", 0xA1) + packet(2) + packet(3) + packet(4)
    data += packet(5, "I", 1) + packet(6, "I", 0) + packet(7) + packet(8) + packet(9, "I", 3) + packet(10)
    data += packet(11, "Q", 0)
    expected = 'APPEND_TO_REGISTER q1 r0\nAPPEND_TO_REGISTER b3 r0\nREGISTER r0 "a"\nCX q1 q0 if b3\n'
    assert emit(read(Source(data)).operator, "kmx") == expected
    for damaged in (data + b"\0", *(data[:length] for length in range(16, len(data)))):
        with pytest.raises(InputError, match="damaged"):
            read(Source(damaged))


def branches(circuit, seed):
    rng = random.Random(seed)
    for _ in range(4):
        wires = [w for w in range(circuit.qubits) if rng.random() < 0.5 and (w, 0) not in circuit.signature.constants]
        bits = [bit for bit in circuit.signature.bits if rng.random() < 0.5]
        yield branch(circuit, wires, bits, [rng.random() < 0.5 for _ in range(circuit.measurements)])


def data_of(circuit, seed):
    return [end and (end[0] & set(range(circuit.qubits)), *end[1:]) for end in branches(circuit, seed)]


def test_a_program_comes_back_no_longer(monkeypatch):
    monkeypatch.setattr(writing, "with_exact_sign", lambda program, *_: program)
    for seed in range(100):
        given = random_program(seed)
        circuit = read_text(given).operator
        written = emit(circuit, "kmx")
        assert len(re.findall("(?m)^(?!REGISTER).", written)) <= len(re.findall("(?m)^(?!REGISTER).", given))
        assert data_of(read_text(written).operator, seed) == data_of(circuit, seed)


def test_outcomes_may_be_stored_read_and_reset_at_any_time(monkeypatch):
    monkeypatch.setattr(writing, "with_exact_sign", lambda program, *_: program)
    parts = ["h {a}; measure {a}"] * 3 + ["if_x {a} {a}", "if_z {a} {a}", "store {a} {b}", "if_cz {a} {b} {c}", "x {a}"]
    parts += ["k {a} {b}; cx {a} {b}; ccx {a} {c} {b}; if_cx {c} {a} {b}; if_z {c} {a}; k {a} {b}", "bit_x {a}"]
    parts += ["h {a}; measure {a}; store {a} {b}; if_x {a} {a}"] * 2

    def block(rng, depth):
        for _ in range(rng.randint(1, 5)):
            a, b, c = rng.sample(range(3), 3)
            is_nested = depth and rng.random() < 0.3
            yield from [f"when {a}", *block(rng, depth - 1), f"done {a}"] if is_nested else ()
            yield rng.choice(parts).format(a=a, b=b, c=c)

    for seed in range(150):
        first = [f"h {wire}; measure {wire}" for wire in range(3)]
        circuit = Circuit(
            3, gates("; ".join([*first, *block(random.Random(seed), 2)])), signature=Signature(bits=[0, 1, 2])
        )
        assert data_of(read_text(emit(circuit, "kmx")).operator, seed) == data_of(circuit, seed), seed


def test_the_sign_is_that_of_the_first_branch():
    checked = 0
    for seed in range(100):
        circuit = read_text(random_program(seed, inputs=False)).operator
        if circuit.measurements <= 5 and "zero" not in circuit.counts():
            back = read_text(emit(circuit, "kmx")).operator
            found = {branch(back, [], [], each)[2] for each in itertools.product([0, 1], repeat=back.measurements)}
            assert found == {branch(circuit, [], [], [0] * 5)[2]}
            checked += 1
    assert checked > 50


def test_a_product_of_outcomes_is_undone():
    circuit = Circuit(1, gates("h 1; measure 1; h 1; measure 1; if_x 1 1"), 1)
    assert emit(circuit, "kmx").splitlines()[-3:] == ["PUSH_CONDITION if b2", "NEG if b3", "POP_CONDITION"]


def test_a_sign_on_an_invalid_input_is_left_alone():
    """Wire 1 is erased with no correction, which is right where the data is 1."""
    assert "NEG" not in emit(Circuit(1, gates("cx 0 1; x 1; h 1; measure 1; if_x 1 1"), 1), "kmx")


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("h 1", "an H on wire 1 is never undone"),
        ("h 0; cx 0 1; h 0", "gate 1, cx, acts on a superposition"),
        ("x 0; measure 0", "gate 1, measure, measures a wire that has no H"),
        ("when 0; h 0; done 0; h 0", "gate 2, done"),
    ],
)
def test_what_is_not_classical_is_declined(body, reason):
    assert reason in Kmx().decline(Circuit(2, gates(body)))
    with pytest.raises(InputError, match=f"kmx cannot hold .*{reason}"):
        emit(Circuit(2, gates(body)), "kmx")


def test_compiled_and_interpreted_agree(monkeypatch):
    kernels = text._scan, to_circuit._find_needs, to_circuit._spell, from_circuit._find_targets, from_circuit._fuse
    results = []
    for method in ("interpreted", "__call__"):
        for each in (*kernels, signs._follow, signs._spread):
            chosen = getattr(each, method)
            monkeypatch.setattr(each, "for_steps", lambda _, chosen=chosen: chosen)
        results.append([emit(read_text(random_program(seed)).operator, "kmx") for seed in range(40)])
    assert results[0] == results[1]


def test_a_small_file_loads_no_compiler(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    done = run("synth", "-", "--measure", "-s", "measured", "-f", "kmx", input=lines("CCZ q0 q1 q2; SWAP q0 q1"))
    assert "CC" in done.stdout
    assert "numba" not in done.stderr


def test_no_gate_is_made(monkeypatch):
    monkeypatch.setattr(Gate, "__attrs_post_init__", lambda _: pytest.fail("a gate was made"))
    circuit = read_text(ERASING).operator
    assert [len(emit(circuit, form).splitlines()) for form in ("kmx", "qasm2", "quipper")] == [8, 11, 14]
    assert len(json.loads(emit(circuit, "json"))["gates"]) == 6
    assert "gates" not in vars(circuit)
