"""How far each compiled kernel is from the limit that its count of operations sets.

The limit is that count at the rate of a loop that does nothing else, in the fastest cache: multiplications
and additions in vector lanes of the kernel's width, or a chain of scalar operations for a kernel that branches.
"""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from common import write_table

from thsynth import Circuit, Gate
from thsynth.algebra import Integers, Product
from thsynth.plugins.strategies.descent import _annihilators, _gains, _pauli_depth, _smith
from thsynth.plugins.strategies.descent._codes import symmetric_codes
from thsynth.plugins.strategies.descent._spans import highest_spans
from thsynth.plugins.strategies.descent._states import Remainder
from thsynth.plugins.strategies.windows._race import Trajectory
from thsynth.testing import random_circuit
from thsynth.toolkit._rank import walk
from thsynth.toolkit.kernels import kernel


class Case(NamedTuple):
    name: str
    call: Callable[[], object]
    operations: int
    lanes: str
    """A key of `peak_rates`."""


@kernel
def _multiply_add(values: Integers, others: Integers, rounds: int) -> None:
    """Eight operations for each store, so that memory is not what limits it."""
    for _ in range(rounds):
        for index in range(len(values)):
            value, other = values[index], others[index]
            values[index] = (((value * value + other) * value + other) * value + other) * value + other


@kernel
def _chain(word: int, rounds: int) -> int:
    for _ in range(rounds):
        word = (word ^ word >> 7) + 1
    return word


def best_seconds(call: Callable[[], object]) -> float:
    """The least processor time of a few runs, after one that compiles."""
    times = []
    for _ in range(8):
        start = time.thread_time()
        call()
        times.append(time.thread_time() - start)
    return min(times[1:])


def peak_rates() -> dict[str, float]:
    """Operations in a second."""

    def in_lanes(word: type[np.signedinteger]) -> float:
        values, others = np.ones(2048, word), np.ones(2048, word)
        return 8 * 2048 * 10_000 / best_seconds(lambda: _multiply_add(values, others, 10_000))

    scalar = 3 * 10**6 / best_seconds(lambda: _chain(1, 10**6))
    return {"32 bits": in_lanes(np.int32), "64 bits": in_lanes(np.int64), "scalar": scalar}


def operator_on(qubits: int, toffolis: int) -> Remainder:
    matrix = random_circuit(qubits, toffolis).matrix()
    return Remainder(matrix.numerators(), matrix.sqrt2_exponent)


def smith_forms() -> Iterator[Case]:
    for qubits in (5, 7, 9):
        yield _smith_form(operator_on(qubits, 12))


def _smith_form(operator: Remainder) -> Case:
    size, rows = len(operator.numerators), operator.numerators.astype(np.int32, order="C")
    depths, no_spinors = np.empty(size, np.int64), np.empty((0, size), np.bool_)
    _smith.columns_to_lattice(rows)

    def call() -> int:
        return _smith.smith_form(rows.copy(), operator.exponent, depths, no_spinors)

    # For each pivot and each entry of the rows left: multiply, subtract, and two operations to track the depth.
    operations = sum(4 * size * (size - done) for done in range(call()))
    return Case(f"Smith form, {operator.qubits} qubits", call, operations, "32 bits")


def scoring_of_moves(qubits: int = 7) -> Iterator[Case]:
    operator, codes, size, probes = operator_on(qubits, 10), symmetric_codes(qubits), 2**qubits, _pauli_depth.PROBES

    def tabulate() -> _pauli_depth.DepthTable:
        return _pauli_depth.DepthTable.of(*operator, 1.05, 4)

    table, spinors = tabulate(), operator.spectrum(32).spinors
    moves, sample = next(highest_spans(codes, table.peaks(), qubits, 24)), table.sample(384)
    images = _annihilators.hashed_images(spinors, np.random.default_rng(0).integers(2**63, size=(3, size)))
    worth, singles = np.ones(len(spinors), np.int64), codes[:, None].copy()
    # Two matrix products, which skip the 4×4 blocks that are 0, and a Walsh transform.
    filled = operator.numerators.reshape(size // 4, 4, -1, 4).any(axis=(1, 3)).mean()
    operations = round(probes * size**2 * (4 * size * filled + qubits))
    yield Case(f"table of Pauli depths, {qubits} qubits", tabulate, operations, "32 bits")
    yield Case(
        f"Pauli depth after {len(moves)} moves",
        lambda: _gains.gains(table.rows, table.weights, sample, moves),
        len(moves) * len(sample) * 7 // 8 * probes * 20,  # 12 to mix four rows, and 8 for their depths
        "32 bits",
    )
    yield Case(
        f"spinors killed by {len(codes):,} Paulis",
        lambda: _annihilators.killed(images, worth, singles),
        len(codes) * len(spinors) * (4 * qubits + len(spinors)),  # to form the images, and for their rank
        "64 bits",
    )


def flip_walks(flips: int = 100_000) -> Iterator[Case]:
    """On the schoolbook product of two polynomials with eight coefficients."""
    terms = [(1 << i, 1 << 8 + j, 1 << 16 + i + j) for i in range(8) for j in range(8)] + [(0, 0, 0)] * walk.SPARE_TERMS
    for name, slots, changed in (("in three registers", walk.REGISTERS, 2), ("of any members", walk.ALL_MEMBERS, 8)):

        def call(slots: int = slots) -> None:
            walk.walk(np.array(terms), walk.empty_state(len(terms)), slots, flips, 1000, 1)

        # 40 to draw a flip. For each member that changes: its sum, two hashes of 9, and 6 to move it between chains.
        yield Case(f"{flips:,} flips {name}", call, flips * (40 + 25 * changed), "scalar")


def walk_of_windows(tries: int = 200_000) -> Iterator[Case]:
    """On a ladder of Toffolis, where there is nothing to gain."""
    ladder = [Gate.flip(wire, wire + 1, wire + 2) for wire in range(0, 40, 2)]
    moves = Product.from_circuit(Circuit(41, ladder + ladder[-2::-1])).moves
    # A try compares the Paulis of about 3 pairs of moves, at 40 operations a pair, and scans 12 rows twice, at 3 each.
    operations = tries * (3 * 40 + 12 * 2 * 3)
    yield Case(
        f"{tries:,} tries of the walk in windows", lambda: Trajectory(moves, [0]).advance(tries), operations, "scalar"
    )


def rows() -> Iterator[tuple[str, ...]]:
    rates = peak_rates()
    for part in (smith_forms, scoring_of_moves, flip_walks, walk_of_windows):
        for name, call, operations, lanes in part():
            taken, limit = best_seconds(call), operations / rates[lanes]
            peak = f"{rates[lanes] / 1e9:.1f} in a ns, {lanes}"
            yield name, f"{operations:,}", peak, f"{taken * 1e6:,.0f} µs", f"{taken / limit:.1f} times"


if __name__ == "__main__":
    write_table("kernels", ("kernel", "operations", "peak rate", "time", "over the limit"), rows())
