"""The check on dense rows, that a result's columns are the given ones, sign and ancillas included."""

from collections.abc import Iterator, Sequence

import numpy as np

from thsynth import limits
from thsynth._proof.branches import branches
from thsynth._proof.contract import Poll
from thsynth._proof.operations import in_use, state_on
from thsynth._values.circuit import Circuit
from thsynth._values.errors import VerificationError
from thsynth._values.evaluation import MACHINE_WIRES, Block
from thsynth._values.function import Function
from thsynth._values.isometry import Isometry
from thsynth._values.matrix import Matrix
from thsynth._values.permutation import Permutation
from thsynth._values.signature import Signature
from thsynth._values.spec import Spec
from thsynth._values.word import Word

Operator = Matrix | Word | Circuit

_TERMS_SHOWN = 4


def check_dense(spec: Spec, result: Operator, poll: Poll) -> None:
    """Raise VerificationError unless the columns of `result` are those of `spec`, for the states that occur."""
    check_fits(spec, result)
    if (
        isinstance(spec, Circuit)
        and isinstance(result, Circuit)
        and spec.qubits == result.qubits
        and not spec.signature.constants
    ):
        wires, *smaller = in_use(spec, result)
        if len(wires) < spec.qubits:
            try:
                return _compare(smaller[0], smaller[1], poll)
            except VerificationError as error:
                message = f"on the wires {', '.join(map(str, wires))}, which alone are in use, {error}"
                raise VerificationError(message, result, state_on(error.state, wires, spec.qubits)) from None
    return _compare(spec, result, poll)


def _compare(spec: Spec, result: Operator, poll: Poll) -> None:
    inputs, expected = _expected(spec, poll)
    signless = any(isinstance(each, Circuit) and each.measurements for each in (spec, result))
    for found in _blocks(result, inputs, poll):
        column = _first_difference(expected, found)
        if signless and column == 0 and (other := _first_difference(expected, _negated(found))) != 0:
            column, found = other, _negated(found)
        if column is not None:
            width = max(1, (dimension_of(result) - 1).bit_length())
            raise VerificationError(
                f"they differ on the basis state {ket(inputs[column], width)}: "
                f"expected {_image(expected, column, width)}, "
                f"but got {_image(found, column, width)}{' for some outcomes' * signless}",
                result,
                inputs[column],
            )


def check_fits(spec: Spec, result: Operator) -> None:
    size, needed = dimension_of(result), dimension_of(spec)
    if size < needed:
        message = f"dimension {limits.show_count(size)} is too small to hold dimension {limits.show_count(needed)}"
        raise VerificationError(message, result, size)


def with_leading_ancillas(circuit: Circuit, qubits: int) -> Circuit:
    """Only the leading block counts, so data wires beyond the spec's are the first ones, and start and end at 0."""
    if circuit.qubits == qubits:
        return circuit
    moved = circuit.on([*range(qubits, circuit.qubits), *range(qubits)])
    inputs = Signature(bits=circuit.signature.bits)
    return Circuit.from_arrays(qubits, moved.codes, moved.operands, circuit.width - qubits, inputs)


def occurs(circuit: Circuit, state: int) -> bool:
    """Whether a basis state has the circuit's constants."""
    return all(state >> circuit.qubits - 1 - wire & 1 == value for wire, value in circuit.signature.constants)


def is_plain(operator: object) -> bool:
    """Whether its rows can be followed in machine integers."""
    return not isinstance(operator, Circuit) or (
        operator.is_basic and not operator.measurements and operator.width <= MACHINE_WIRES
    )


def dimension_of(operator: Spec | Word) -> int:
    return operator.dimension if isinstance(operator, Matrix | Word) else 1 << operator.qubits


def ket(state: int, qubits: int) -> str:
    return f"|{state:0{qubits}b}>" + (f" (index {state})" if qubits <= MACHINE_WIRES else "")


def _expected(spec: Spec, poll: Poll) -> tuple[Sequence[int], Block]:
    """The states that occur, in order, and their columns."""
    size = dimension_of(spec)
    if not isinstance(spec, Function | Permutation):
        inputs: Sequence[int] = range(spec.columns if isinstance(spec, Isometry) else size)
        if isinstance(spec, Circuit) and spec.signature.constants:
            inputs = [state for state in inputs if occurs(spec, state)]
        return inputs, _inside(next(_blocks(spec, inputs, poll)), size)
    entries = list(_entries(spec))
    rows = np.zeros((size, len(entries)), dtype=np.int8)
    for column, (_, image, sign) in enumerate(entries):
        rows[image, column] = sign
    return [state for state, _, _ in entries], Block(np.arange(size), rows, 0)


def _entries(spec: Function | Permutation) -> Iterator[tuple[int, int, int]]:
    """Each state that occurs, with its image and its sign."""
    if isinstance(spec, Permutation):
        yield from ((state, image, 1) for state, image in enumerate(spec.images) if image is not None)
        return
    for x, value in enumerate(spec._all_values()):
        if value is None:
            continue
        if spec.use == "phase":
            yield x, x, 1 - 2 * value
        else:
            states = range(x << spec.outputs, x + 1 << spec.outputs)
            yield from ((state, state ^ value, 1) for state in (states if spec.use == "xor" else states[:1]))


def _blocks(operator: Operator | Isometry, inputs: Sequence[int], poll: Poll) -> Iterator[Block]:
    columns = inputs[-1] + 1 if inputs else 1
    if isinstance(operator, Matrix | Isometry):
        block = Block(np.arange(operator.dimension), operator.numerators()[:, :columns], operator.sqrt2_exponent)
    elif isinstance(operator, Word) or (is_plain(operator) and len(inputs) == columns):
        block = operator._leading_columns(columns, poll)
    else:
        yield from branches(operator, inputs, poll) if inputs else ()
        return
    yield block if len(inputs) == columns else block._replace(rows=block.rows[:, inputs])


def _negated(block: Block) -> Block:
    return block._replace(rows=-block.rows)


def _inside(block: Block, size: int) -> Block:
    """The first rows, in order."""
    inside = block.states < size
    rows = np.zeros((size, block.rows.shape[1]), dtype=block.rows.dtype)
    rows[block.states[inside].astype(np.int64)] = block.rows[inside]
    return Block(np.arange(size), rows, block.exponent)


def _first_difference(expected: Block, found: Block) -> int | None:
    gap, size = found.exponent - expected.exponent, len(expected.rows)
    if gap % 2:
        return 0
    wanted, got = expected.rows, _inside(found, size).rows
    if gap:
        wanted, got = wanted.astype(object) << max(gap, 0) // 2, got.astype(object) << max(-gap, 0) // 2
    wrong = np.flatnonzero((wanted != got).any(axis=0) | (found.rows[found.states >= size] != 0).any(axis=0))
    return int(wrong[0]) if len(wrong) else None


def _image(block: Block, column: int, width: int) -> str:
    terms = sorted(zip(block.states.tolist(), block.rows[:, column].tolist(), strict=True))
    terms, exponent = [term for term in terms if term[1]], block.exponent
    if not terms:
        return "0"
    while not any(value % 2 for _, value in terms):
        terms, exponent = [(state, value // 2) for state, value in terms], exponent - 2
    text = ""
    for state, value in terms[:_TERMS_SHOWN]:
        ancillas = f" with ancillas {state >> width:b}" if state >> width else ""
        size = "" if abs(value) == 1 else limits.show_count(abs(value))
        text += f" {'-' if value < 0 else '+'} {size}|{state % 2**width:0{width}b}>{ancillas}"
    text = text.removeprefix(" +").strip() + (" + ..." if len(terms) > _TERMS_SHOWN else "")
    return f"({text})/√2^{exponent}" if exponent else text
