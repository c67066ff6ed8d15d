import io
from fractions import Fraction

import numpy as np
import pytest
import sympy

import thsynth
from support import DATA, corpus, read_text
from thsynth import InputError, LimitError, Matrix
from thsynth._jobs.reading import as_reading

SPELLINGS = DATA / "spellings"
TURN = Matrix([[1, -1], [1, 1]], 1)  # neither symmetric nor its own negative
CYCLE = Matrix.from_permutation([1, 2, 3, 0])
DEEP = corpus("dense-4q-5")
PRESENT = corpus("present-sbox")
REFUSALS = {
    "code-not-data": "line 1: cannot read",
    "controlled-h": r"entries \(0,0\) = 1 and \(2,2\) = 0.70710678 cannot share a denominator",
    "empty": "empty",
    "measured-midway": "line 7: a condition",
    "nan": "line 1: nan is not a finite",
    "near-identity-rotation": r"entry \(0,0\) = 0.99995 is no integer over a power of √2",
    "not-orthogonal": "row 1 has length 1.25",
    "not-real": r"\(1,1\) = 0\+1i is complex",
    "numpy-elided": "line 1: '...' stands for entries",
    "ragged": "line 2 has 2 entries",
    "repeated-image": "1 and 2 both go to 1",
    "rotation-3-4-5": r"entry \(0,0\) = 0.6 is no integer",
}


def saved(save, *arguments, **options):
    buffer = io.BytesIO()
    save(buffer, *arguments, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("path", sorted((SPELLINGS / "read").iterdir()), ids=lambda path: path.name)
def test_the_samples_read(path):
    assert thsynth.read(path).matrix == thsynth.read(SPELLINGS / f"{path.name.split('.')[0]}.expected.json").matrix


@pytest.mark.parametrize("path", sorted((SPELLINGS / "refuse").iterdir()), ids=lambda path: path.name)
def test_the_samples_are_refused_each_for_its_cause(path):
    with pytest.raises(InputError, match=f"{path.name}: .*{REFUSALS[path.stem]}"):
        thsynth.read(path)


@pytest.mark.parametrize(
    "text",
    [
        "[[1,-1],[1,1]] / np.sqrt(2)",
        "import numpy as np\n\nU = np.array([[1, -1], [1, 1]], dtype=np.complex128) * 2**-0.5",
        ">>> U\narray([[ 0.70710678, -0.70710678],\n       [ 0.70710678,  0.70710678]], dtype=float32)",
        "[[np.float64(0.7071067811865476), np.float64(-0.7071067811865476)], [.5**.5, math.sqrt(1/2)]]",
        "[[np.cos(np.pi/4), -np.sin(np.pi/4)], [np.sin(np.pi/4), np.cos(np.pi/4)]]",
        "((1, -1), (1, 1))",
        "% a turn\nU = 1/sqrt(2) * [1 -1 % top\n 1 1];",
        "[1, -1; 1, 1] ./ 2^0.5",
        "1 -1; 1 1",
        "ans =\n\n   0.7071 + 0.0000i  -0.7071 + 0.0000i\n   0.7071 + 0.0000i   0.7071 - 0.0000i",
        "2×2 Matrix{Float64}:\n 0.707107  -0.707107\n 0.707107   0.707107",
        "          [,1]       [,2]\n[1,] 0.7071068 -0.7071068\n[2,] 0.7071068  0.7071068",
        "[1 -1]\n[1  1]",
        "1/Sqrt[2] {{1, -1}, {1, 1}}",
        "{{2^(-1/2), -2^(-1/2)}, {Sqrt[2]/2, 1/Sqrt[2]}} // MatrixForm",
        "Matrix([\n[sqrt(2)/2, -sqrt(2)/2],\n[sqrt(2)/2,  sqrt(2)/2]])",
        r"$$U = \frac{1}{\sqrt2} \begin{bmatrix} 1 & -1 \\ 1 & \phantom{-}1 \\ \end{bmatrix}.$$",
        r"\left[\begin{array}{rr} \tfrac{\sqrt{2}}{2} & - \frac1{\sqrt 2} \\"
        r" 2^{-1/2} & \dfrac{1}{\sqrt{2}} \end{array}\right]",
        "1/√2 [[1, −1], [1, 1]]",
        "sep=;\r\n0,707;-0,707\r\n0,707;0,707\r\n",
        "0,707 -0,707\n0,707 0,707",
        '"0,707","-0,707"\n"0,707","0,707"',
        "Turn no. 2\n\n,,\n,in 0,in 1\nout 0,0.7071,-0.7071\n,,\nout 1,0.7071,0.7071\nSource: lab notes",
        "0,1\n0.7071,-0.7071\n0.7071,0.7071",
        "\t\t\n\t7.071E-01\t-7.071E-01\t\n\t7.071E-01\t7.071E-01\t",
        "| a | b |\n|---|---|\n| 0.71 | -0.71 |\n| 0.71 | 0.71 |",
        "1, -1,\r1, 1,",
        "1,,-1\n1,,1",
        ",0.0,1.0\n0.0,1,-1\n1.0,1,1",
        "```python\n[[1,\u00a0-1], [1, 1]]\n```",
        '// a turn\n{"sqrt2_exponent": 1, "entries": [[1, -1], [1, 1],],}',
        "1 -1\n1 1".encode("utf-16-be"),
        "Matrice à deux\n1 -1\n1 1".encode("cp1252"),
        "{'sqrt2_exponent': 1.0, 'entries': [[1.0, -1], [1, 1]]}",
    ],
)
def test_ordinary_spellings_of_a_matrix(text):
    assert read_text(text).matrix == TURN


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3 0",
        "1,2,3,0\n",
        "1\n2\n3\n0",
        "[1 2\n 3 0]",
        "array([1, 2, 3, 0], dtype=uint8)",
        "static const uint8_t sbox[4] = {0x01, 0x02, 0x03, 0x00};",
        "[2, 3, 4, 1]",
        "{0: 1, 1: 2, 2: 3, 3: 0}",
        '{"00": "01", "01": "10", "10": "11", "11": "00"}',
        "0->1, 1->2, 2->3, 3->0",
        "|11> → |00>\n|00> → |01>\n|01> → |10>\n|10> → |11>",
        "a b | c d\n0 0 | 0 1\n0 1 | 1 0\n1 0 | 1 1\n1 1 | 0 0",
        "in,out\n00,01\n01,10\n10,11\n11,00",
        "out,in\n01,00\n10,01\n11,10\n00,11",
        "in,out,remark\n00,01,checked\n01,10,\n10,11,checked\n11,00,wraps",
        "0 1 2 3\n1 2 3 0",
        "x\tf(x)\n0\t1\n1\t2\n2\t3\n3\t0",
        "a,b,c,d\n0,0,0,1\n0,1,1,0\n1,0,1,1\n1,1,0,0",
        "0 0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0",
        ",00,01,10,11\n00,0,0,0,1\n01,1,0,0,0\n10,0,1,0,0\n11,0,0,1,0",
        "dim 4  # a word\nX[0,1] X[1, 2]\nX[2,3]",
    ],
)
def test_ordinary_spellings_of_a_permutation(text):
    assert read_text(text).matrix == CYCLE


@pytest.mark.parametrize(
    "text",
    [
        "C 5 6 B 9 0 A D 3 E F 8 4 7 1 2",
        "12 5 6 11\n9 0 10 13\n3 14 15 8\n4 7 1 2",
        "x    0 1 2 3 4 5 6 7 8 9 A B C D E F\nS(x) C 5 6 B 9 0 A D 3 E F 8 4 7 1 2",
    ],
)
def test_s_boxes_as_papers_print_them(text):
    assert read_text(text).matrix == PRESENT


@pytest.mark.parametrize(
    "write",
    [
        str,
        repr,
        lambda array: repr(array.astype(complex)),
        lambda array: str(array.astype(complex)),
        lambda array: str(array.tolist()),
        lambda array: str(array.round(3)),
        lambda array: str(array + 1e-17),
        lambda array: saved(np.savetxt, array, delimiter=",", header="made by a script"),
        lambda array: saved(np.savetxt, array.astype(complex)),
        lambda array: saved(np.save, np.asfortranarray(array.astype(">f4"))),
    ],
)
def test_whatever_numpy_writes(write):
    assert read_text(write(DEEP.to_numpy())).matrix == DEEP


def test_whatever_sympy_writes():
    matrix = sympy.Matrix(DEEP.entries) / sympy.sqrt(2) ** DEEP.sqrt2_exponent
    for reading in (as_reading(matrix), read_text(str(matrix)), read_text(sympy.latex(matrix))):
        assert (reading.matrix, reading.changes) == (DEEP, ())


def test_exact_entries_past_64_bits():
    matrix = corpus("dense-3q-1000")
    assert read_text(f"{list(map(list, matrix.entries))} / sqrt(2)**256").matrix == matrix
    assert as_reading([[Fraction(entry, 2**128) for entry in row] for row in matrix.entries]).matrix == matrix


@pytest.mark.parametrize(
    ("text", "matrix", "changes"),
    [
        ("[[0.0, 1.0], [-1.0, 0.0]]", Matrix([[0, 1], [-1, 0]]), []),
        ("0.707 -0.707\n0.707 0.707", TURN, ["rounded"]),
        ("-3 3\n-3 -3", -TURN, ["normalised"]),
        ("[[1j, 0], [0, 1j]]", Matrix.identity(2), ["divided out the global phase exp(0.5πi)"]),
        ("[[-1j, 0], [0, -1j]]", -Matrix.identity(2), ["divided out the global phase exp(0.5πi)"]),
        ("exp(3*pi*i/4) * [1 0; 0 1]", -Matrix.identity(2), ["divided out the global phase exp(-0.25πi)"]),
        ("exp(0.1j) * [[1, -1], [1, 1]]", TURN, ["divided out", "normalised"]),
    ],
)
def test_each_change_is_noted_and_strict_refuses_it(text, matrix, changes):
    reading = read_text(text)
    assert reading.matrix == matrix
    assert [note[: len(start)] for note, start in zip(reading.changes, changes, strict=False)] == changes
    if changes:
        with pytest.raises(InputError, match="strict"):
            thsynth.synthesize(reading, strict=True)
    else:
        assert not thsynth.synthesize(reading, strict=True).notes


@pytest.mark.parametrize("angle", [1e-2, 1e-5, 1e-9, 1e-12])
def test_a_rotation_near_the_identity_is_not_the_identity(angle):
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    for convert in (as_reading, lambda array: read_text(str(array.tolist()))):
        with pytest.raises(InputError, match="√2"):
            convert(rotation)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (str(corpus("dense-3q-100").to_numpy().round(3)), "too few digits"),
        ("[[1,0,0,0],[0,1,0,0],[0,0,1/sqrt(2),1/sqrt(2)],[0,0,1/sqrt(2),-1/sqrt(2)]]", r"\(2,2\) = 1/√2 cannot share"),
        ("1 0 0\n0 1 0", "2 rows of 3 entries"),
        ("1,0,0\n0,,0\n0,0,1", "line 2, entry 2: the cell is empty"),
        ("0,(1)\n1,0", "line 1, entry 2: .* accounting style"),
        ("#DIV/0!,0\n0,1", "line 1, entry 1: cannot read"),
        ("1 O\n0 1", "line 1, entry 2: cannot read 'O'"),
        ("[[1, 0], [0, 1]", "never closed"),
        ("[[1, 0], [0, 1/0]]", "division by zero"),
        ("np.array([[0, 1], [-1, 0]]).round()", "cannot read '.round'"),
        ("[[__import__('os').getpid(), 0], [0, 1]]", "never run as code"),
        ("00 -> 01\n01 -> 10\n10 -> 00", "no row for the input 11"),
        ("0 -> 1\n1 -> 2\n1 -> 0", "line 3: the input 1 is listed twice"),
        (
            "0 0 -> 0 0\n0 1 -> 0 1\n0 1 -> 1 0\n1 1 -> 1 1",
            "0 1 is listed twice, taking the columns 1, 2 as the inputs",
        ),
        ('{"entries": [[1]]}', "sqrt2_exponent"),
        ('{"permutation": [0], "permutation": [1, 0]}', "given twice"),
        ('{"permutation": [0, 1}', "line 1, column 22"),
        ('{"format_version": 4, "qubits": 1, "gates": []}', "format_version 4"),
        (saved(np.save, np.array([[1, None]], dtype=object)), "never unpickled"),
        (saved(np.save, np.eye(64))[:500], "cut short"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!\x00" + bytes(range(1, 200)), "binary file"),
    ],
)
def test_bad_input_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text)


@pytest.mark.parametrize(
    "text",
    [
        "[" * 100_000 + "]" * 100_000,
        '{"entries": ' + "[" * 100_000 + "]" * 100_000 + "}",
        "[[" + "-" * 100_000 + "1]]",
        "[[2**2**2**2**2**2]]",
        "[[(9**9999)**9999]]",
        "[[1e999999999]]",
        "[[" + "1" * 100_000 + "]]",
        "[[1]] / sqrt(2)^1000000000",
        '{"sqrt2_exponent": 1000000000, "entries": [[1]]}',
        '{"sqrt2_exponent": 0, "entries": [[' + "1" * 5000 + "]]}",
        "dim 1000000000",
        str(list(range(2**17))),
        "0\n" * 100_000,
        "#\n" * 3_000_000,
    ],
    ids=lambda text: text[:24],
)
def test_limits(text):
    with pytest.raises(LimitError, match="limit"):
        read_text(text)


def test_a_file_past_the_size_limit_is_not_loaded(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(2 * 2**30 + 1)
    with pytest.raises(LimitError, match="2 GB"):
        thsynth.read(tmp_path / "huge")


def test_only_a_circuit_or_netlist_may_pass_the_smaller_limit(monkeypatch):
    monkeypatch.setattr("thsynth.limits.MAX_FILE_BYTES", 8)
    assert read_text("qreg q[1]; x q;").operator.qubits == 1
    for text in ("[[0, 1], [1, 0]]", '{"permutation": [1, 0]}', "dim 2 X[0,1]"):
        with pytest.raises(LimitError, match="no circuit or netlist"):
            read_text(text)


@pytest.mark.parametrize(
    "value", [CYCLE.entries, CYCLE.numerators() == 1, CYCLE.to_numpy() + 0j, np.array([1, 2, 3, 0]), CYCLE.to_json()]
)
def test_python_values(value):
    reading = as_reading(value)
    assert (reading.matrix, reading.changes) == (CYCLE, ())


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([[1, None], [0, 1]], r"entry \(0,1\)"),
        (np.zeros((2, 2, 2)), "shape"),
        ([[1, 0], 1], "row 1"),
        (7, "Python int"),
    ],
)
def test_bad_python_values(value, cause):
    with pytest.raises(InputError, match=cause):
        as_reading(value)
