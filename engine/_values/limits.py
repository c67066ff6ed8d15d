"""The sizes past which thsynth refuses, before it takes the memory."""

from thsynth._values.errors import LimitError

MAX_QUBITS = 10
MAX_DIMENSION = 2**MAX_QUBITS
MAX_WORD_DIMENSION = 2 * MAX_DIMENSION  # a Householder word has twice the levels of its matrix
MAX_WIRES = 60  # data and ancillas together, so that a basis state fits an int64
MAX_EXPONENT = 20_000
MAX_FILE_BYTES = 256 * 2**20
MAX_LENGTH = 5_000_000
MAX_AMPLITUDES = 2**25  # held at once while a circuit is evaluated


def check_qubits(qubits: int) -> None:
    if qubits > MAX_QUBITS:
        raise LimitError(f"{show_count(qubits)} qubits are past the limit of {MAX_QUBITS} qubits")


def check_dimension(dimension: int, limit: int = MAX_DIMENSION) -> None:
    if dimension > limit:
        raise LimitError(
            f"dimension {show_count(dimension)} is past the limit of {limit:,} (operators on {MAX_QUBITS} qubits)"
        )


def check_exponent(exponent: int) -> None:
    if exponent > MAX_EXPONENT:
        raise LimitError(f"the exponent {show_count(exponent)} is past the limit of {MAX_EXPONENT:,}")


def check_length(length: int, unit: str) -> None:
    if length > MAX_LENGTH:
        raise LimitError(f"{show_count(length)} {unit} are past the limit of {MAX_LENGTH:,} {unit}")


def show_count(count: int) -> str:
    """Python refuses to print very long integers, and nobody would read them."""
    if count.bit_length() <= 64:
        return f"{count:,}"
    return f"about {'-' if count < 0 else ''}2^{count.bit_length() - 1}"
