"""Speed, as ratios to baselines that are measured in the same run. Needs Qiskit, and Linux for the memory."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from common import CORPUS, corpus, print_table

import thsynth
from thsynth.testing import random_circuit

Row = tuple[str, str, str, str, str]

COMMAND = str(Path(sys.executable).with_name("thsynth"))
CLIFFORD_T = ["h", "s", "sdg", "t", "tdg", "cx", "x", "z"]
# A child's peak memory starts at its parent's, so a small process stands between.
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def alternately(first: Callable[[], object], second: Callable[[], object], repeats: int) -> tuple[float, float]:
    """Medians of runs that take turns, so that a change in the machine's load touches both."""
    times = [(seconds(first, 1), seconds(second, 1)) for _ in range(repeats)]
    return statistics.median(pair[0] for pair in times), statistics.median(pair[1] for pair in times)


def peak_megabytes(*arguments: str | Path) -> float:
    return int(subprocess.check_output([sys.executable, "-c", PEAK, COMMAND, *map(str, arguments)])) / 1024


def verdict(holds: bool) -> str:
    return "met" if holds else "MISSED"


def qiskit_baseline(name: str) -> tuple[float, int]:
    """The time and the T count of an approximation over Clifford+T."""
    from qiskit import QuantumCircuit, transpile

    matrix = corpus(name)
    circuit = QuantumCircuit(matrix.qubits)
    circuit.unitary(matrix.to_numpy(), range(matrix.qubits))
    results = []
    work = partial(transpile, circuit, basis_gates=CLIFFORD_T, optimization_level=2, seed_transpiler=0)
    taken = seconds(lambda: results.append(work()), repeats=3 if matrix.qubits < 5 else 1)
    return taken, sum(results[0].count_ops().get(gate, 0) for gate in ("t", "tdg"))


def against_qiskit() -> Iterator[Row]:
    for name in ("dense-3q-20", "dense-4q-10", "present-sbox", "dense-5q-10"):
        theirs, t_count = qiskit_baseline(name)
        work = partial(thsynth.synthesize, corpus(name))
        ours, toffolis = seconds(work), work().toffolis
        yield (
            name,
            f"{ours * 1000:.0f} ms, 7 × {toffolis} = {7 * toffolis} T",
            f"Qiskit: {theirs:.2f} s, {t_count:,} T",
            f"{theirs / ours:.0f} times faster",
            f"20 times: {verdict(theirs >= 20 * ours)}",
        )
    for name in ("dense-6q-30", "dense-7q-20", "dense-8q-10"):
        work = partial(thsynth.synthesize, corpus(name))
        ours, memory, minimal = seconds(work), peak_megabytes("synth", CORPUS / f"{name}.json"), work().minimal
        yield (
            name,
            f"{ours * 1000:.0f} ms, {memory:.0f} MB, {'minimal' if minimal else 'not minimal'}",
            "Qiskit on dense-5q-10",
            f"{ours / theirs:.3f} of the time",
            f"0.5, 500 MB: {verdict(minimal and ours <= theirs / 2 and memory < 500)}",
        )


def growth() -> Iterator[Row]:
    long, short = (partial(thsynth.synthesize, corpus(f"dense-3q-{size}")) for size in (1000, 100))
    yield _ratio("dense-3q-1000", "dense-3q-100", alternately(long, short, 9), 20)
    block = "IH X[1,6] K[0,2,3,7] (-1)[2] X[0,5] IH X[2,3] K[1,2,4,5] (-1)[5] X[3,6] "
    longer, shorter = (partial(thsynth.rewrite, thsynth.Word.parse("dim 8 " + block * size)) for size in (1000, 100))
    yield _ratio("`rewrite`, 10,000 letters", "1,000 letters", alternately(longer, shorter, 9), 15)


def start_up() -> Iterator[Row]:
    commands = [COMMAND, "synth", str(CORPUS / "toffoli.json")], [sys.executable, "-c", "import numpy"]
    ours, theirs = (partial(subprocess.run, command, check=True, capture_output=True) for command in commands)
    yield _ratio("`thsynth synth` on a Toffoli", "`import numpy`", alternately(ours, theirs, 21), 2.5)


def batches() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        lines = [json.dumps({"name": n, **random_circuit(3, 20, n).matrix().to_json()}) for n in range(2000)]

        def run(inputs: Path, jobs: int) -> float:
            return peak_megabytes("batch", inputs, "--out", tempfile.mkdtemp(dir=scratch), "--jobs", str(jobs))

        large, small = Path(scratch, "large.jsonl"), Path(scratch, "small.jsonl")
        large.write_text("\n".join(lines))
        small.write_text("\n".join(lines[:200]))
        one, two = alternately(partial(run, large, 1), partial(run, large, 2), 5)
        many, few = run(large, 2), run(small, 2)
    target = f"1.7 times: {verdict(one >= 1.7 * two)}"
    yield (
        "2,000 inputs, `--jobs 2`",
        f"{two:.1f} s",
        f"`--jobs 1`: {one:.1f} s",
        f"{one / two:.2f} times faster",
        target,
    )
    target = f"1.1 times: {verdict(many <= 1.1 * few)}"
    yield "2,000 inputs, peak memory", f"{many:.0f} MB", f"200 inputs: {few:.0f} MB", f"{many / few:.2f} times", target


def reading_back() -> Iterator[Row]:
    circuit = random_circuit(5, 25_000, mixing=3)
    text, matrix = thsynth.emit(circuit).encode(), circuit.matrix()
    taken = seconds(lambda: thsynth.verify(matrix, thsynth.read(thsynth.Source(text))), repeats=1)
    yield (
        f"`verify`, {len(circuit):,} gates on 5 qubits",
        f"{taken:.1f} s",
        "",
        f"exponent {matrix.sqrt2_exponent:,}",
        "",
    )


def _ratio(work: str, baseline: str, times: tuple[float, float], most: float) -> Row:
    ours, theirs = times
    target = f"{most} times: {verdict(ours <= most * theirs)}"
    return work, f"{ours * 1000:.0f} ms", f"{baseline}: {theirs * 1000:.0f} ms", f"{ours / theirs:.2f} times", target


if __name__ == "__main__":
    parts = (against_qiskit, growth, start_up, batches, reading_back)
    chosen = [part for part in parts if part.__name__ in sys.argv] or parts
    print_table(("work", "thsynth", "baseline", "ratio", "target"), (row for part in chosen for row in part()))
