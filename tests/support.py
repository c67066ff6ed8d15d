"""Shared by the tests: samples, and a floating-point reference that shares no code with thsynth."""

import contextlib
import functools
import json
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import thsynth
from thsynth import Circuit, Gate, Letter, Matrix, Source, Word
from thsynth.testing import random_circuit

ROOT = Path(__file__).parent.parent
CORPUS = ROOT / "benchmarks" / "corpus"
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "thsynth"]

H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
BLOCKS = {"(-1)": [[-1]], "X": [[0, 1], [1, 0]], "K": np.kron(H, H)}
TOFFOLI = Matrix.from_permutation([0, 1, 2, 3, 4, 5, 7, 6])

seeds = st.integers(0, 2**32)


def corpus(name):
    return thsynth.read(CORPUS / f"{name}.json").matrix


def read_text(text):
    return thsynth.read(Source(text if isinstance(text, bytes) else text.encode(), "sample"))


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False, **options)


def gates(text):
    """From "h 0; cx 0 1"."""
    return [Gate(name, map(int, wires)) for name, *wires in map(str.split, text.split(";"))]


def many_controls(controls):
    size = 2 ** (controls + 1)
    return Matrix.from_permutation([*range(size - 2), size - 1, size - 2])


def dense(qubits, toffolis, seed=0, mixing=None):
    return random_circuit(qubits, toffolis, seed, mixing=mixing).matrix()


def even(matrix):
    """The matrix, times an H if its exponent is odd."""
    return Circuit(matrix.qubits, gates("h 0")).matrix() @ matrix if matrix.sqrt2_exponent % 2 else matrix


def random_word(dimension, length, seed, kinds=("(-1)", "X", "K", "IH")):
    rng = random.Random(seed)
    sizes = {"(-1)": 1, "X": 2, "K": 4, "IH": 0}
    usable = [kind for kind in kinds if sizes[kind] <= dimension and (kind != "IH" or dimension % 2 == 0)]
    picks = rng.choices(usable, k=length)
    return Word(dimension, [Letter(kind, sorted(rng.sample(range(dimension), sizes[kind]))) for kind in picks])


def with_even_ih(word):
    return Word(word.dimension, [*word, *[Letter("IH")] * (word.letters.count(Letter("IH")) % 2)])


def signed_permutation(qubits, seed, signs=True):
    rng = np.random.default_rng(seed)
    numerators = Matrix.from_permutation(rng.permutation(2**qubits)).numerators()
    return Matrix(numerators * rng.choice([1, -1] if signs else [1], 2**qubits))


def word_array(word):
    def letter_array(letter):
        if letter.kind == "IH":
            return np.kron(np.eye(word.dimension // 2), H)
        array = np.eye(word.dimension)
        array[np.ix_(letter.levels, letter.levels)] = BLOCKS[letter.kind]
        return array

    return functools.reduce(np.matmul, map(letter_array, word), np.eye(word.dimension))


def circuit_array(circuit):
    """The leading block."""
    size, width = 2**circuit.qubits, circuit.qubits + circuit.ancillas
    state = np.eye(2**width, size).reshape((2,) * width + (size,))
    for gate in circuit:
        axes = [(wire + circuit.ancillas) % width for wire in gate.wires]
        if gate.name in "hk":
            for axis in axes:
                state = np.moveaxis(np.tensordot(H, state, (1, axis)), 0, axis)
        else:
            where = tuple(slice(1, 2) if axis in axes[:-1] else slice(None) for axis in range(width))
            state[where] = np.flip(state[where], axes[-1]).copy()
    return state.reshape(2**width, size)[:size]


def is_circuit_for(circuit, matrix):
    return np.allclose(circuit_array(circuit), matrix.padded().to_numpy())


def is_word_for(word, matrix):
    return np.allclose(word_array(word)[: matrix.dimension, : matrix.dimension], matrix.to_numpy())


def strategy(name, run, priority=1000, **attributes):
    """A strategy from a function of the problem and the context."""
    members = {"name": name, "priority": priority, "run": staticmethod(run), **attributes}
    return type("Sample", (thsynth.Strategy,), members)()


def raw_results(built_in, matrix, **settings):
    """What a built-in strategy yields, before any clean-up."""
    results = []

    def record(problem, context):
        for result in built_in.run(problem, context):
            results.append(result)
            yield result

    thsynth.factor(matrix, strategy=strategy("recorded", record), **settings)
    return results


@contextlib.contextmanager
def installed(**components):
    """Register, say, strategies=[...] for the length of a block."""

    def hook(offered):
        return thsynth.hookimpl(lambda self: offered)

    plugin = type("Plugin", (), {f"thsynth_{kind}": hook(offered) for kind, offered in components.items()})()
    thsynth.register(plugin)
    try:
        yield plugin
    finally:
        thsynth.unregister(plugin)


def fake_package(folder, name, source, version="1.0"):
    """Make `folder` look like a site-packages that holds one plugin package."""
    metadata = folder / f"{name}-0.dist-info"
    metadata.mkdir(parents=True, exist_ok=True)
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
    (metadata / "entry_points.txt").write_text(f"[thsynth]\n{name} = {name}\n")
    (folder / f"{name}.py").write_text(source)


def write_lines(path, count):
    """JSON Lines of small matrices. Return them by name."""
    matrices = {f"m{seed}": dense(3, 8, seed, mixing=4) for seed in range(count)}
    path.write_text("".join(json.dumps({"name": name, **m.to_json()}) + "\n" for name, m in matrices.items()))
    return matrices
