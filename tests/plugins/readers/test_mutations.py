"""No part of an input is ignored: with any one entry, sign or factor changed, it is another operator or is refused."""

import json
import random
import re

import numpy as np
import pytest

import thsynth
from support import dense, random_word
from thsynth import Function, InputError, Source

# Each writer marks the parts that matter as «...», and a place where a sign or a factor may be put as «».


def rows_of(entries, between, cell="«{}»"):
    return [between.join(cell.format(entry) for entry in row) for row in entries]


def lists_of(entries, brackets="[]"):
    opener, closer = brackets
    return opener + ",\n ".join(opener + row + closer for row in rows_of(entries, ", ")) + closer


def decimals(matrix):
    return [[f"{entry:.6f}" for entry in row] for row in matrix.to_numpy()]


def labelled(matrix):
    rows = (f"|«{index:02b}»>,{row}" for index, row in enumerate(rows_of(decimals(matrix), ",")))
    return "\n".join(["A title,,,,", "," + ",".join(f"|«{index:02b}»>" for index in range(4)), *rows])


def drawn(matrix):
    rows = [f"[ {row} ]" for row in rows_of(matrix.entries, " ")]
    return "\n".join([rows[0], f"U = «»1/√2^«{matrix.sqrt2_exponent}» {rows[1]}", *rows[2:]])


def scale(matrix):
    return f"sqrt(2)^«{matrix.sqrt2_exponent}»"


MATRICES = {
    "json": lambda m: f'{{"sqrt2_exponent": «{m.sqrt2_exponent}», "entries": {lists_of(m.entries)}}}',
    "python": lambda m: f"import numpy as np\n«»U = «»np.array({lists_of(m.entries)})«.T».T / «»{scale(m)}",
    "variables": lambda m: f"s = «»1 / {scale(m)}\nM = {lists_of(m.entries)}\nU = «»s * M\nprint(«»U)",
    "matlab": lambda m: f"U = «»[{'; '.join(rows_of(zip(*m.entries, strict=True), ' '))}]«'» / {scale(m)};",
    "mathematica": lambda m: f"«»{lists_of(m.entries, '{}')} / Sqrt[2]^«{m.sqrt2_exponent}»",
    "kron": lambda m: f"kron(eye(«2»), «»{lists_of(decimals(m))})",
    "numpy": lambda m: "«»[[" + "]\n [".join(rows_of(decimals(m), " ")) + "]]",
    "factor line": lambda m: "\n".join([f"«»1/{scale(m)} *", *rows_of(m.entries, "  ")]),
    "size line": lambda m: "\n".join(["4 4", *rows_of(decimals(m), "\t")]),
    "spreadsheet": lambda m: "\n".join(["Title;;;", *rows_of(decimals(m), ";"), "Source: notes"]).replace(".", ","),
    "labels": labelled,
    "drawn": drawn,
    "latex": lambda m: (
        rf"«»U = «»\frac{{«1»}}{{\sqrt{{2}}^{{«{m.sqrt2_exponent}»}}}}\begin{{pmatrix}}"
        + " \\\\\n".join(rows_of(m.entries, " & "))
        + r"\end{pmatrix}"
    ),
}
TABLES = {
    "json": lambda t: f'{{"permutation": [{rows_of([t], ", ")[0]}]}}',
    "list": lambda t: f"«»table = «»[{rows_of([t], ', ')[0]}]",
    "c array": lambda t: f"const uint8_t s[«8»] = {{\n{rows_of([t], ', ', '0x«{:02x}»')[0]}\n}};",
    "column": lambda t: "\n".join(["Values", *rows_of(zip(t), "")]),
    "arrows": lambda t: "\n".join(rows_of(enumerate(t), " -> ", "«{:03b}»")),
    "csv": lambda t: "\n".join(["in,out", *rows_of(enumerate(t), ",")]),
    "bits": lambda t: "\n".join(["a b c d e f", *rows_of((f"{x:03b}{y:03b}" for x, y in enumerate(t)), " ")]),
    "two rows": lambda t: "x {}\nS(x) {}".format(*rows_of([range(8), t], " ")),
    "dict": lambda t: "{" + ", ".join(rows_of(enumerate(t), ": ")) + "}",
}


def netlist(rng):
    order = rng.sample(range(3), 3)
    return "3 6\n1 3\n1 3\n\n2 1 «{0}» «{1}» 3 «AND»\n2 1 «3» «{2}» 4 «XOR»\n1 1 «{1}» 5 «INV»\n".format(*order)


def clauses(rng):
    a, b, c, d = (variable * rng.choice((1, -1)) for variable in rng.sample(range(1, 5), 4))
    return f"p cnf «4» «2»\n«{a}» «{b}» «0»\n«{c}» «{d}» «0»\n"


def cubes(rng):
    rows = (rows_of([f"{x:03b}"], "")[0] + " " + rows_of([f"{rng.randrange(1, 4):02b}"], "")[0] for x in (1, 2, 4, 7))
    return "\n".join([".i «3»", ".o «2»", ".p «4»", *rows, ".e"])


OTHERS = {
    "bristol": (netlist, None),
    "cnf": (clauses, None),
    "pla": (cubes, None),
    "formula": (lambda rng: "(«»{} «&» «»{}) «^» «»({} «|» «1» «^» {})".format(*rng.sample("pqrs", 4)), None),
    "function json": (lambda rng: f'{{"function": [{rows_of([rng.choices(range(4), k=8)], ", ")[0]}]}}', None),
    "bit string": (lambda rng: rows_of([rng.choices("01", k=16)], "")[0], "phase"),
    "state": (lambda rng: f"«»[{rows_of([rng.choices((1, -1), k=8)], ' ')[0]}] / sqrt(«8»)", "state"),
    "kets": (lambda rng: f"«»(|«00{rng.randrange(2)}»> «-» |«11{rng.randrange(2)}»>) / sqrt(«2»)", None),
    "word": (lambda rng: re.sub(r"(?<=[\[,])(\d)", r"«\1»", str(random_word(8, 5, rng.random()))), None),
    "circuit json": (
        lambda rng: re.sub(
            r"(?<=[\[ ])(\d)(?=[\],])",
            r"«\1»",
            json.dumps(
                {"qubits": 3, "gates": [{"name": "ccx", "wires": rng.sample(range(3), 3)}], "format_version": 1}
            ),
        ),
        None,
    ),
}
SWAPS = {"AND": "XOR", "XOR": "AND", "INV": "EQW", "&": "|", "|": "&", "^": "&", "-": "+", "'": "", ".T": "", "": "-"}


def changes(part):
    if part in SWAPS:
        return [SWAPS[part]]
    last = str(int(part[-1]) ^ 1) if part.lstrip("-").isdigit() else None
    first = re.sub(r"\d", lambda digit: str(int(digit[0]) ^ 1), part, count=1)
    negated = [part[1:] if part[0] == "-" else f"-{part}"] if re.search("[1-9]", part) else []
    return list({first, *negated, *([part[:-1] + last] if last else [])})


def outcome(parts, use):
    """The operator, and how it differs from what was written: a positive factor shows only there."""
    try:
        reading = thsynth.read(Source("".join(parts).encode()), use=use)
    except InputError:
        return None
    operator = reading.operator
    if isinstance(operator, Function):
        return operator.inputs, operator.truth_tables(), operator.care()
    if isinstance(operator, thsynth.Word):
        return operator.matrix()
    return operator, [change for change in reading.changes if not change.startswith(("rounded", "skipped"))]


def check_each_change_shows(marked, use=None):
    parts = re.split("[«»]", marked)
    original = outcome(parts, use)
    assert original is not None
    assert len(parts) > 4
    for index in range(1, len(parts), 2):
        for changed in changes(parts[index]):
            mutant = [*parts[:index], changed, *parts[index + 1 :]]
            assert outcome(mutant, use) != original, "".join(mutant)
    return original


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", MATRICES)
def test_matrices(name, seed):
    candidates = (dense(2, 0, 100 * seed + attempt) for attempt in range(100))
    matrix = next(each for each in candidates if each.sqrt2_exponent and each != each.inverse())
    operator, rescalings = check_each_change_shows(MATRICES[name](matrix))
    copies = 2 if name == "kron" else 1
    assert (operator.numerators() == np.kron(np.eye(copies), matrix.numerators())).all()
    assert not rescalings


@pytest.mark.parametrize("use", [None, "xor"])
@pytest.mark.parametrize("name", TABLES)
def test_tables(name, use):
    images = random.Random(name).sample(range(8), 8)
    read = check_each_change_shows(TABLES[name](images), use)
    expected = (3, Function(images).truth_tables(), 255) if use else (thsynth.Matrix.from_permutation(images), [])
    assert read == expected


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", OTHERS)
def test_other_formats(name, seed):
    write, use = OTHERS[name]
    check_each_change_shows(write(random.Random(seed)), use)
