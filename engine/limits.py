"""The sizes past which thsynth refuses. Readers and strategies check them before they take the memory."""

from thsynth._values.errors import LimitError

__all__ = [
    "MAX_AMPLITUDES",
    "MAX_CIRCUIT_FILE_BYTES",
    "MAX_DIMENSION",
    "MAX_EXPONENT",
    "MAX_FILE_BYTES",
    "MAX_GATES",
    "MAX_LENGTH",
    "MAX_QUBITS",
    "MAX_TABLE_BITS",
    "MAX_WIRES",
    "MAX_WORD_DIMENSION",
    "check_dimension",
    "check_exponent",
    "check_file_size",
    "check_length",
    "check_qubits",
    "check_table_bits",
    "check_wires",
    "show_count",
]

MAX_QUBITS = 10  # of a dense matrix
MAX_DIMENSION = 2**MAX_QUBITS
MAX_WORD_DIMENSION = 2 * MAX_DIMENSION  # a Householder word has twice the levels of its matrix
MAX_TABLE_BITS = 16  # the inputs of a function or permutation given as a table
MAX_WIRES = 1_000_000  # data and ancillas together
MAX_EXPONENT = 20_000
MAX_FILE_BYTES = 256 * 2**20
MAX_CIRCUIT_FILE_BYTES = 2 * 2**30  # of a circuit or a netlist
MAX_GATES = 50_000_000
MAX_LENGTH = 5_000_000  # of what takes an object for each item: letters, symbols, cubes, clauses
MAX_AMPLITUDES = 2**25  # held at once while a circuit is evaluated

_COUNTED_AS_GATES = ("gates", "ANDs", "statements", "classical bits")


def check_qubits(qubits: int) -> None:
    if qubits > MAX_QUBITS:
        raise LimitError(f"{show_count(qubits)} qubits are past the limit of {MAX_QUBITS} qubits for a matrix")


def check_wires(wires: int) -> None:
    if wires > MAX_WIRES:
        raise LimitError(f"{show_count(wires)} wires are past the limit of {MAX_WIRES:,} wires")


def check_table_bits(bits: int) -> None:
    if bits > MAX_TABLE_BITS:
        raise LimitError(f"{show_count(bits)} input bits are past the limit of {MAX_TABLE_BITS} bits for a table")


def check_dimension(dimension: int, limit: int = MAX_DIMENSION) -> None:
    if dimension > limit:
        raise LimitError(
            f"dimension {show_count(dimension)} is past the limit of {limit:,} (operators on {MAX_QUBITS} qubits)"
        )


def check_exponent(exponent: int) -> None:
    if exponent > MAX_EXPONENT:
        raise LimitError(f"the exponent {show_count(exponent)} is past the limit of {MAX_EXPONENT:,}")


def check_length(length: int, unit: str) -> None:
    limit = MAX_GATES if unit in _COUNTED_AS_GATES else MAX_LENGTH
    if length > limit:
        raise LimitError(f"{show_count(length)} {unit} are past the limit of {limit:,} {unit}")


def check_file_size(size: int, *, is_circuit: bool) -> None:
    """A netlist counts as a circuit, and so does a file whose kind is not yet known."""
    if size > MAX_CIRCUIT_FILE_BYTES:
        raise LimitError(f"the input is past the limit of {MAX_CIRCUIT_FILE_BYTES // 2**30} GB for a file")
    if size > MAX_FILE_BYTES and not is_circuit:
        raise LimitError(
            f"the input is past the limit of {MAX_FILE_BYTES // 2**20} MB for a file that is no circuit or netlist"
        )


def show_count(count: int) -> str:
    """Python refuses to print very long integers, and nobody would read them."""
    if count.bit_length() <= 64:
        return f"{count:,}"
    return f"about {'-' if count < 0 else ''}2^{count.bit_length() - 1}"
