"""What the benchmarks share."""

import platform
from collections.abc import Iterable, Sequence
from os import cpu_count
from pathlib import Path

import thsynth
from thsynth import Circuit, Gate

CORPUS = Path(__file__).parent / "corpus"


def corpus(name: str) -> thsynth.Matrix:
    return thsynth.read(CORPUS / f"{name}.json").matrix


def carry_adder(bits: int) -> Circuit:
    """The adder of Vedral, Barenco and Ekert: b += a, with a wire for each carry. Bit i has the wires 3i to 3i + 2."""
    up: list[Gate] = []
    down: list[Gate] = []
    for carry in range(0, 3 * bits, 3):
        a, b, out = carry + 1, carry + 2, carry + 3
        step = [Gate.flip(a, b, out), Gate.flip(a, b), Gate.flip(carry, b, out)]
        up += step
        down += [Gate.flip(carry, b)] if out == 3 * bits else [Gate.flip(carry, b), Gate.flip(a, b), *step]
    return Circuit(3 * bits + 1, up + down[::-1])


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row as soon as it is measured."""
    print(f"Python {platform.python_version()}, {platform.machine()}, {cpu_count()} cores\n")
    print("|", " | ".join(header), "|\n|" + "---|" * len(header))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
