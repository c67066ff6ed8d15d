import random

import pytest

import thsynth
from thsynth import InputError, LimitError, Network

HALF_ADDER = "aag 7 2 0 2 3\n2\n4\n6\n12\n6 13 15\n12 2 4\n14 3 5\ni0 x\ni1 y\no0 s\no1 c\nc\nhalf adder\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "netlist").write_bytes(content.encode() if isinstance(content, str) else content)
        return thsynth.read(tmp_path / "netlist", **options)

    return read


def random_aig(seed, inputs=6, ands=9000):
    rng = random.Random(seed)
    fanins = [sorted(rng.choices(range(2 * (1 + inputs + gate)), k=2), reverse=True) for gate in range(ands)]
    return Network.from_arrays(inputs, [True] * ands, fanins, rng.choices(range(2 * (1 + inputs + ands)), k=40))


def as_binary(network):
    inputs, ands = network.inputs, network.and_count
    data = bytearray(f"aig {inputs + ands} {inputs} 0 {network.output_count} {ands}\n".encode())
    data += "".join(f"{root}\n" for root in network.roots).encode()
    for gate, (first, second) in enumerate(network.fanins.tolist()):
        for number in (2 * (1 + inputs + gate) - first, first - second):
            while number > 127:
                data.append(number & 127 | 128)
                number >>= 7
            data.append(number)
    return bytes(data)


def as_shuffled_text(network, rng):
    nodes = network.inputs + network.and_count
    names = [0, *rng.sample(range(1, 2 * nodes), nodes)]
    literal = [2 * name + sign for name in names for sign in (0, 1)]
    gates = [
        f"{literal[2 * node]} {literal[first]} {literal[second]}"
        for node, (first, second) in enumerate(network.fanins.tolist(), 1 + network.inputs)
    ]
    rng.shuffle(gates)
    header = f"aag {2 * nodes} {network.inputs} 0 {network.output_count} {network.and_count}"
    ends = [*literal[2 : 2 + 2 * network.inputs : 2], *(literal[root] for root in network.roots)]
    return "\n".join([header, *map(str, ends), *gates])


@pytest.mark.parametrize(
    "content",
    [
        HALF_ADDER,
        HALF_ADDER.replace("\n", "\r\n").encode("utf-16"),
        f"\n```\n{HALF_ADDER}```\n",
        HALF_ADDER.replace("2 3\n", "2 3 0 0 0 0\n", 1),
        HALF_ADDER + ".i 3\nOPENQASM 2.0;\n",
        b"aig 5 2 0 2 3\n10\n6\n\x02\x02\x03\x02\x01\x02i0 x\no1 c\ncn\x00\x00\x00\x04\xfftop\n.v a\n",
    ],
)
def test_a_half_adder_however_it_is_saved(read, content):
    reading = read(content)
    assert reading.operator.network.truth_tables() == (0b0110, 0b1000)
    assert "'x'" in reading.notes[1]


@pytest.mark.parametrize("ands", [0, 30, 9000])
def test_both_forms_give_the_network_that_was_written(read, ands):
    network = random_aig(ands, ands=ands)
    assert read(as_binary(network)).operator.network == network
    shuffled = read(as_shuffled_text(network, random.Random(1))).operator.network
    assert shuffled.truth_tables() == network.truth_tables()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("aag 2 1 1 1 0\n2\n4 2\n4", "line 1: .*latches"),
        (b"aig 2 1 1 1 0\n2\n4\n", "line 1: .*latches"),
        ("aag 1 1 0 0 0 1\n2\n2", "bad-state"),
        ("aag 1 1 0 1 0 0 1\n2\n2\n2", "invariant constraints"),
        ("aag 1 1 0 1 0 0 0 1\n2\n2", "justice"),
        ("aag 1 1 0 1 0 0 0 0 1\n2\n2", "fairness"),
        ("aag 1 1 0 1\n2\n2", "five counts"),
        ("aag 0 0 0 1 0\n1", "at least one input"),
        ("aag 3 1 0 1 1\n2\n6\n6 2 5", "line 4: literal 5 is undriven"),
        ("aag 3 1 0 1 0\n2\n6", "line 3: literal 6 is undriven"),
        ("aag 3 1 0 1 2\n2\n6\n6 2 5\n4 7 2", "literal 4 is in a loop"),
        ("aag 2 1 0 1 1\n2\n4\n4 2 5", "literal 4 is in a loop"),
        ("aag 2 1 0 1 1\n2\n2\n2 1 1", "line 4: literal 2 is defined twice"),
        ("aag 2 1 0 1 1\n2\n4\n5 2 2", "line 4: .* even"),
        ("aag 1 1 0 1 1\n2\n4\n4 2 2", "line 3: literal 4 is past"),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2", "line 5: .* 3 literals"),
        ("aag 3 2 0 1 1\n2\n4\n6\n", "ends after 0 of the 1 ANDs"),
        ("aag 4 2 0 1 1\n2\n4\n6\n6 2 4\n8 2 5", "line 6: .*after the 1 ANDs"),
        ("aag 1 1 0 1 0\n2\n2\ni1 x", "line 4: .*not declared"),
        (b"aig 4 2 0 1 1\n6\n\x02\x02", "M = I"),
        (b"aig 3 2 0 1 1\n6\n\x02", "ends after 0 of the 1 ANDs"),
        (b"aig 3 2 0 1 1\n6\n\x00\x02", "loop"),
        (b"aig 3 2 0 1 1\n6\n\x02\x05", "below 0"),
        (b"aig 3 2 0 1 1\n6\n\x02" + b"\x80" * 9 + b"\x01", "35 bits"),
        (b"aig 3 2 0 1 1\n6\n\x02\x02\x02\x02", "line 3: .*after the 1 ANDs"),
        (b"aig 3 2 0 1 1\r\n6\r\n\x02\x02", "line ends"),
        (b"\xef\xbb\xbfaig 3 2 0 1 1\n6\n\x02\x02", "saved as text"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_sizes_are_checked_before_the_memory_is_taken(read):
    with pytest.raises(LimitError):
        read(f"aig {10**12 + 1} 1 0 1 {10**12}\n2\n")
