import pytest

from support import gates, read_text
from thsynth import Circuit, Gate, InputError, Permutation, Source, read, verify

REAL = ".numvars 3\n.variables a b c\n"


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("BEGIN main\nf^2 b\nf* a # ; X a\nEND\nBEGIN f (t)\nH t; tof t c\nEND f",
         "h 1; cx 1 2; h 1; cx 1 2; cx 0 2; h 0"),
        ("BEGIN g(b a)\ntof a b\nEND\nBEGIN k\ng a b\nEND\nBEGIN\nk\nX^0 c\nEND", "cx 1 0"),
        ("BEGIN\nH c\nRz(3pi/2^2)^4 a b c\nH c\nRx(3.141592653589793) a\nEND", "ccx 0 1 2; x 0"),
        ("BEGIN f(x y)\ntof x y\nEND g\nBEGIN\nf a b\nEND", "cx 0 1"),
        ("begin\np3 a,b,c\nV a,b\nV a,b\nend", "ccx 0 1 2"),
    ],
)  # fmt: skip
def test_qc(text, same):
    reading = read_text(".v a b c\n" + text)
    assert (reading.matrix, reading.changes) == (Circuit(3, gates(same)).matrix(), ())


def test_a_revlib_definition_says_what_its_gate_means():
    text = REAL + ".define p x y z\n.description not Peres\nt2 z x\n.enddefine\n.begin\np3 a b c\n.end"
    assert read_text(text).operator == Circuit(3, gates("cx 2 0"))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (REAL + ".inputs a b c\n.outputs b a c\n.begin\n.end", "the other order of .outputs"),
        (REAL + ".constants -0\n.begin\n.end", "did not use .constants"),
        (REAL + ".garbage 1x-\n.begin\n.end", "did not use .garbage"),
        (".v a b\n.i a\n.c 0 1\nBEGIN\nEND", "took no wire as a constant"),
        (".v a b\n.i a b\n.o b a\nBEGIN\nEND", "the other order of .o"),
    ],
)
def test_what_is_not_applied_is_noted(text, note):
    assert [note in each for each in read_text(text).notes] == [True]


def test_a_wide_truth_table():
    images = [(5 * state + 1) % 2**11 for state in range(2**11)]
    text = f".variables {' '.join('abcdefghijk')}\n.begin\n" + "".join(f"{image:011b}\n" for image in images) + ".end"
    assert read_text(text).operator == Permutation(images)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (".v a b\nBEGIN\ntof a a\nEND", "line 3: the gate 'tof' uses the same qubit twice: a"),
        (".v a b\nBEGIN\ntof a b'\nEND", "only a control"),
        (".v a a\nBEGIN\nEND", "line 1: the wire 'a' is declared twice"),
        (".v a\n.perm a\nBEGIN\nEND", "line 2: cannot read '.perm a'"),
        (".v a\nX a\nBEGIN\nEND", "line 2: cannot read 'X a'"),
        (".v a\nBEGIN X a\nEND", "main circuit"),
        (".v a\nBEGIN\nEND X a", "stands after END"),
        (".v a\nBEGIN\nEND\nX a", "line 4: cannot read 'X a'"),
        (".v a\nBEGIN\nEND\nBEGIN\nX a\nEND", "line 4: there is one main circuit"),
        (".v a\nBEGIN f\nf\nEND\nBEGIN\nf\nEND", "calls itself"),
        (".v a\nBEGIN\nX^999999999999 a\nEND", "past the limit"),
        (".v a\nBEGIN f\nX^30000 a\nEND\nBEGIN\n" + "f\n" * 3000 + "END", "90,000,000 gates"),
        (".v a\nBEGIN\nRZ(1.0) a\nEND", "ambiguous.*QCViewer"),
        (".v a b\nBEGIN\nX a | b\nEND", "QCViewer"),
        (".v a\nBEGIN\nX^-1 a\nEND", "cannot read"),
        (REAL + ".begin\nt3 a b a\n.end", "line 4: the gate 't3' uses the same qubit twice"),
        (REAL + ".begin\n.end\nt1 a", "line 5: 't1 a' stands after .end"),
        (REAL + ".begin t1 a\n.end", "not read here"),
        (REAL + ".module m m.real\n.begin\n.end", "line 3: '.module m m.real' is not read"),
        (".numvars 2\n.variables a b c\n.begin\n.end", ".numvars is 2"),
        (".variables a\n.begin\n0\n0\n.end", "line 4: .* not reversible"),
        (".variables a\n.begin\n0\n-\n.end", ".spec truth table"),
        (".variables a b\n.begin\n00\n.end", "1 row"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text)


@pytest.mark.parametrize(
    ("options", "ancillas", "toffolis", "depth"),
    [({}, 1, 13, None), ({"ancillas": 0}, 0, 24, None), ({"minimize": "depth"}, 6, 13, 5)],
)
def test_many_controls_take_the_wires_that_are_allowed(options, ancillas, toffolis, depth):
    names = [f"w{wire}" for wire in range(15)]
    text = f".v {' '.join(names)}\nBEGIN\ntof {' '.join(names[:9])}\nEND"
    circuit = read(Source(text.encode(), **options)).operator
    assert (circuit.ancillas, circuit.toffolis) == (ancillas, toffolis)
    assert depth in (None, circuit.toffoli_depth)
    chain = [Gate.flip(0, 1, 15), *(Gate.flip(wire, wire + 13, wire + 14) for wire in range(2, 8))]
    verify(Circuit.of(15, [*chain, Gate.flip(21, 8), *reversed(chain)]), circuit)


def test_binary_junk_behind_a_header_is_refused_at_once():
    with pytest.raises(InputError, match="line 3: this is binary data"):
        read(Source(b".v a\nBEGIN\n" + b"junk junk\0" * 200_000))
