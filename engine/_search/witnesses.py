"""The search for a witness of the bound that holds with ancillas and measurement. See docs/lower-bound.md."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from thsynth._proof.contract import Poll
from thsynth._proof.witness import Witness, holds
from thsynth._search.degrees import longest_monomials
from thsynth._values.circuit import Circuit
from thsynth._values.columns import Columns
from thsynth._values.errors import UndecidedError
from thsynth._values.function import Function
from thsynth._values.integers import Integers, exact_product
from thsynth._values.network import Network
from thsynth._values.permutation import Permutation
from thsynth._values.signature import BLANK
from thsynth._values.spec import Spec
from thsynth.algebra import gf2

_MOST_GATES = 300_000  # Past this, even one pass over a circuit or network would be felt.
_MOST_RETRIED = 8  # qubits. One random sum may miss the deepest Pauli, and up to here more of them cost little.
_LOW_BITS = 2**21 - 1  # On m qubits, some sum for a pair of Paulis is no multiple of 2^(2m + 1).


def best_witness(spec: Spec, columns: Columns | None, poll: Poll) -> Witness | None:
    """The strongest that is found and passes the check. `columns` are the spec's, if it has any."""
    for witness in sorted(_candidates(spec, columns, poll), key=lambda each: -each.toffolis):
        with suppress(UndecidedError):
            if witness.toffolis > 0 and holds(witness, spec, columns, poll):
                return witness
    return None


def _candidates(spec: Spec, columns: Columns | None, poll: Poll) -> Iterator[Witness]:
    if isinstance(spec, Circuit):
        yield from _in_circuit(spec, poll)
    elif isinstance(spec, Function) and spec.network is not None:
        yield from _in_network(spec, spec.network)
    elif isinstance(spec, Function | Permutation):
        yield _in_table(spec)
    signature = spec.signature if isinstance(spec, Circuit) else BLANK
    if columns is not None and not signature.garbage:
        for seed in range(columns.qubits if columns.qubits <= _MOST_RETRIED else 1):
            yield _deep_paulis(columns, dict(signature.constants), seed)


def _of_monomial(free: tuple[int, ...], wire: int | None) -> Witness:
    """One of the highest degree, in the end of a wire or else in the sign."""
    return Witness(len(free) - 2, free, "sign") if wire is None else Witness(len(free) - 1, free, "output", wire)


def _in_circuit(circuit: Circuit, poll: Poll) -> Iterator[Witness]:
    if not circuit.toffolis or len(circuit) > _MOST_GATES:
        return
    from thsynth.toolkit.classical import lift  # loaded late, for a quick start

    if (network := lift(circuit, poll)) is None:
        return
    qubits, signature = circuit.qubits, circuit.signature
    outputs = sorted(set(range(qubits + 1)).difference(signature.garbage))
    for output, free in longest_monomials(network, outputs, dict.fromkeys(range(qubits, network.inputs), 0)):
        yield _of_monomial(free, output if output < qubits else None)


def _in_network(function: Function, network: Network) -> Iterator[Witness]:
    if len(network.is_and) <= _MOST_GATES:
        for output, free in longest_monomials(network, list(range(function.outputs)), {}):
            yield _of_monomial(free, None if function.use == "phase" else function.inputs + output)


def _in_table(spec: Function | Permutation) -> Witness:
    """The Möbius transform of all outputs at once. A monomial counts only if every input of its cube occurs."""
    table = (spec.values or ()) if isinstance(spec, Function) else spec.images
    coefficients = np.array([value or 0 for value in table], object)
    occurs, inputs = np.array([value is not None for value in table]), len(table).bit_length() - 1
    for bit in range(inputs):
        coefficients.reshape(-1, 2, 1 << bit)[:, 1] ^= coefficients.reshape(-1, 2, 1 << bit)[:, 0]
        occurs.reshape(-1, 2, 1 << bit)[:, 1] &= occurs.reshape(-1, 2, 1 << bit)[:, 0]
    monomial = int((np.bitwise_count(np.arange(len(table))) * (occurs & (coefficients != 0))).argmax())
    free = tuple(wire for wire in range(inputs) if monomial >> inputs - 1 - wire & 1)
    is_phase = isinstance(spec, Function) and spec.use == "phase"
    return _of_monomial(free, None if is_phase else spec.qubits - coefficients[monomial].bit_length())


def _deep_paulis(columns: Columns, constants: dict[int, int], seed: int) -> Witness:
    """A random sum of Paulis shows which Pauli after the operator is deepest, and that one shows its partner."""
    qubits, numerators = columns.qubits, columns.numerators()
    unused = qubits - int(math.log2(numerators.shape[1]))
    free = tuple(wire for wire in range(unused, qubits) if wire not in constants)
    place = tuple(slice(None) if wire in free else constants.get(wire, 0) for wire in range(qubits))
    states = np.arange(2**qubits).reshape([2] * qubits)[place].ravel()
    block = (numerators[:, states] & _LOW_BITS).astype(np.int64)
    probe = np.zeros((len(states), len(states)), np.int64)
    chosen = np.frombuffer(random.Random(seed).randbytes(probe.size), np.uint8) % 2  # numpy.random is slow to load
    chosen[0] = 1  # A state has no other Pauli before it.
    probe[_by_flip(len(states))] = gf2.walsh(chosen.reshape(probe.shape).astype(np.int32))
    x2, z2, _ = _least_divisible(_product(_product(block, probe), block.T))
    rows = np.arange(len(block))
    x1, z1, twos = _least_divisible(_product(block[rows ^ x2].T, gf2.signs(rows & z2)[:, None] * block))
    return Witness(len(free) + columns.sqrt2_exponent - twos, free, "paulis", paulis=(x1, z1, x2, z2))


def _product(left: Integers, right: Integers) -> Integers:
    return exact_product(left, right) & _LOW_BITS


def _by_flip(size: int) -> tuple[Integers, Integers]:
    """Column x indexes the entries (j ^ x, j) of a matrix, which are where the Paulis with the flip x lie."""
    levels = np.arange(size)
    return levels[:, None] ^ levels, levels[:, None]


def _least_divisible(matrix: Integers) -> tuple[int, int, int]:
    """The Pauli (x, z) whose inner product with the matrix has the fewest factors of 2, and their number."""
    products = gf2.walsh(matrix.astype(np.int32)[_by_flip(len(matrix))]) | _LOW_BITS + 1
    lowest = products & -products
    z, x = divmod(int(lowest.argmin()), len(matrix))
    return x, z, int(lowest[z, x]).bit_length() - 1
