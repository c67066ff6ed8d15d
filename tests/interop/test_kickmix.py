"""The package `kickmix` runs what we write, and is the reference for what we read."""

import io
import random
import re

import kickmix
import pytest
from kickmix_programs import BITS, QUBITS, branch, random_program

from support import gates, read_text
from thsynth import Circuit, Function, InputError, Source, emit, read, synthesize
from thsynth.plugins._kickmix import writing

SHOTS, FIRST_COPY = 16, 1000


def simulate(text, start, shots=SHOTS):
    """For each shot, the qubits and the bits that end at 1, the sign, and the outcomes. `start` has columns by name."""
    copies = []

    def copying(line):
        copies.append(FIRST_COPY + len(copies))
        lines = f"{line[1]}\nBIT_INVERT b{copies[-1]} if {line[2]}"
        return f"PUSH_CONDITION{line[3]}\n{lines}\nPOP_CONDITION" if line[3] else lines

    circuit = kickmix.Circuit(re.sub(r"(HMR q\d+ (b\d+))( if b\d+)?", copying, text))
    simulator = kickmix.Simulator(shots)
    for name, column in start.items():
        simulator.write_across_shots(getattr(kickmix, name[0])(int(name[1:])), column)
    simulator.do(circuit)

    def ones(kind, numbers):
        columns = {number: simulator.read_across_shots(kind(number), out=int) for number in numbers}
        return [{number for number in numbers if columns[number] >> shot & 1} for shot in range(shots)]

    signs = simulator.read_phase_flipped_across_shots(out=int)
    outcomes = [[copy in shot for copy in copies] for shot in ones(kickmix.b, copies)]
    ends = ones(kickmix.q, range(max(QUBITS, circuit.num_qubits))), ones(kickmix.b, range(BITS))
    return list(zip(*ends, [bool(signs >> shot & 1) for shot in range(shots)], outcomes, strict=True))


def compare(text, circuit, seed):
    """Assert that the program does what the circuit does, and give on how many shots no claim failed."""
    rng, signature = random.Random(seed), circuit.signature
    data = list(signature.numbers or range(circuit.qubits))
    ancillas = sorted({int(number) for number in re.findall(r"q(\d+)", text)} - set(data))
    start = {
        f"q{data[wire]}": rng.getrandbits(SHOTS) for wire in range(len(data)) if (wire, 0) not in signature.constants
    }
    start |= {f"b{bit}": rng.getrandbits(SHOTS) for bit in signature.bits}
    compared = 0
    for shot, (qubits, bits, sign, outcomes) in enumerate(simulate(text, start)):
        ones = {name for name, column in start.items() if column >> shot & 1}
        wires = [wire for wire, qubit in enumerate(data) if f"q{qubit}" in ones]
        if end := branch(circuit, wires, [bit for bit in signature.bits if f"b{bit}" in ones], outcomes):
            assert ({data[wire] for wire in end[0] if wire < len(data)}, *end[1:]) == (
                qubits - set(ancillas),
                bits & set(signature.bits),
                sign,
            ), text
            assert len(end[0]) == len(qubits), text
            compared += 1
    return compared


def as_kmb(text):
    file = io.BytesIO()
    kickmix.Circuit(text).to_file(file, "kmb")
    return file.getvalue()


def test_random_programs_read_as_the_package_runs_them():
    programs = [random_program(seed) for seed in range(600)]
    compared = sum(compare(text, read_text(text).operator, seed) for seed, text in enumerate(programs))
    assert compared > 0.8 * SHOTS * len(programs)


def test_random_programs_come_back_as_they_were(monkeypatch):
    monkeypatch.setattr(writing, "with_exact_sign", lambda program, *_: program)
    for seed in range(400):
        text = random_program(seed)
        circuit = read_text(text).operator
        written = emit(circuit, "kmx")
        compare(written, circuit, seed)
        assert str(kickmix.Circuit(written).register_data) == str(kickmix.Circuit(text).register_data)


def test_every_branch_gets_the_sign_of_the_first():
    for seed in range(300):
        circuit = read_text(random_program(seed, inputs=False)).operator
        if "zero" not in circuit.counts():
            signs = {sign for _, _, sign, _ in simulate(emit(circuit, "kmx"), {}, 64)}
            assert signs == {branch(circuit, [], [], [0] * circuit.measurements)[2]}, seed


def test_the_binary_file_is_the_same_circuit():
    for seed in range(300):
        text = random_program(seed)
        binary, plain = read(Source(as_kmb(text))).operator, read_text(text).operator
        assert (binary, binary.signature) == (plain, plain.signature)


def test_a_binary_rotation_is_refused():
    with pytest.raises(InputError, match="instruction 2: Z_POW is real only"):
        read(Source(as_kmb("APPEND_TO_REGISTER q0 r0\nX q0\nZ_POW q0 0.5")))


def test_a_changed_byte_is_refused_or_read_as_the_package_reads_it():
    data, refused = as_kmb(random_program(5)), 0
    for place in range(16, len(data)):
        changed = bytes([*data[:place], data[place] ^ 1, *data[place + 1 :]])
        try:
            ours = read(Source(changed)).operator
        except InputError:
            refused += 1
        else:
            assert ours == read_text(str(kickmix.Circuit.from_file(io.BytesIO(changed)))).operator
    assert 100 < refused < len(data) - 16


def test_a_sign_that_the_builder_left_is_undone():
    nand = Circuit(3, gates("ccx 0 1 3; x 3; cx 3 2; h 3; measure 3; if_cz 3 0 1; if_x 3 3"), 1)
    shots = simulate(emit(nand, "kmx"), {"q0": 0xAAAA, "q1": 0xCCCC})
    assert [(2 in qubits, 3 in qubits, sign) for qubits, _, sign, _ in shots] == [
        (shot % 4 != 3, False, False) for shot in range(SHOTS)
    ]


@pytest.mark.parametrize("measure", [False, True])
def test_a_synthesised_oracle_runs(measure):
    table = [x.bit_count() for x in range(16)]
    text = synthesize(Function(table, 4), strategy="oracle", measure=measure, format="kmx", jobs=1).emit("kmx")
    columns = {f"q{wire}": sum((x >> 3 - wire & 1) << x for x in range(16)) for wire in range(4)}
    for x, (qubits, _, sign, _) in enumerate(simulate(text, columns)):
        assert (qubits, sign) == ({wire for wire in range(8) if (x << 4 | table[x]) >> 7 - wire & 1}, False)
