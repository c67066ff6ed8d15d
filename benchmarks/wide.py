"""Wide circuits: how time grows with the width of an adder, or a table for each circuit file in a folder.

python benchmarks/wide.py [FOLDER]
"""

import sys
import time
from collections.abc import Iterator
from pathlib import Path

from common import carry_adder, print_table

import thsynth
from thsynth import Circuit

SUFFIXES = (".qc", ".qasm", ".real", ".quipper", ".tfc")
BITS = (32, 320, 3200)


def timed(circuit: Circuit, measure: bool = False) -> tuple[thsynth.Result, float]:
    start = time.perf_counter()
    result = thsynth.synthesize(circuit, measure=measure)
    return result, time.perf_counter() - start


def scaling() -> Iterator[list[object]]:
    narrower = None
    for bits in BITS:
        adder = carry_adder(bits)
        result, seconds = timed(adder)
        ratio = f"{seconds / narrower:.1f}" if narrower else ""
        yield [
            bits,
            adder.qubits,
            adder.toffolis,
            result.toffolis,
            len(adder),
            len(result.circuit),
            f"{seconds:.1f}",
            ratio,
        ]
        narrower = seconds


def files(folder: Path) -> Iterator[list[object]]:
    for path in sorted(path for path in folder.iterdir() if path.suffix in SUFFIXES):
        circuit = thsynth.read(path).operator
        if not isinstance(circuit, Circuit):
            print(f"{path} is left out: it has gates outside the real set", file=sys.stderr)
            continue
        (plain, seconds), (measured, more_seconds) = timed(circuit), timed(circuit, measure=True)
        counts = [circuit.qubits, circuit.toffolis, plain.toffolis, measured.toffolis, measured.circuit.ancillas]
        yield [path.name, *counts, len(circuit), len(plain.circuit), f"{seconds:.1f}", f"{more_seconds:.1f}"]


if __name__ == "__main__":
    timed(carry_adder(4))  # Loads the kernels.
    if len(sys.argv) > 1:
        counts = ["qubits", "Toffolis before", "after", "after, with measurement", "its ancillas"]
        header = ["file", *counts, "gates before", "after", "seconds", "with measurement"]
        print_table(header, files(Path(sys.argv[1])))
    else:
        header = ["bits", "qubits", "Toffolis before", "after", "gates before", "after", "seconds", "ratio"]
        print_table(header, scaling())
