"""Matrix: an exact orthogonal operator M/√2^k."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from thsynth._values import integers, limits
from thsynth._values.errors import InputError
from thsynth._values.integers import Integers


@attrs.frozen(init=False, eq=False, repr=False)
class Matrix:
    """The orthogonal matrix `entries` / √2^`sqrt2_exponent`, kept in lowest terms.

    >>> hadamard = Matrix([[1, 1], [1, -1]], 1)
    >>> hadamard @ hadamard
    Matrix([[1, 0], [0, 1]], sqrt2_exponent=0)
    """

    _numerators: Integers
    sqrt2_exponent: int

    def __init__(self, entries: Sequence[Sequence[int]] | Integers, sqrt2_exponent: int = 0) -> None:
        exponent = integers.as_index(sqrt2_exponent, "sqrt2_exponent")
        if exponent < 0:
            raise InputError(f"sqrt2_exponent is {limits.show_count(exponent)}; it must be 0 or more")
        limits.check_exponent(exponent)
        numerators = _square_of_integers(entries)
        _check_orthogonal(numerators, exponent)
        self._store(numerators, exponent)

    @classmethod
    def _unchecked(cls, numerators: Integers, exponent: int) -> Self:
        """For results that are orthogonal by construction."""
        matrix = object.__new__(cls)
        matrix._store(numerators, exponent)
        return matrix

    def _store(self, numerators: Integers, exponent: int) -> None:
        numerators, exponent = integers.lowest_terms(numerators, exponent)
        owned: Integers = np.array(numerators, dtype=integers.dtype_for(exponent), order="C")
        owned.flags.writeable = False
        object.__setattr__(self, "_numerators", owned)
        object.__setattr__(self, "sqrt2_exponent", exponent)

    @classmethod
    def identity(cls, dimension: int) -> Self:
        limits.check_dimension(dimension, limits.MAX_WORD_DIMENSION)
        return cls.from_permutation(range(dimension))

    @classmethod
    def from_permutation(cls, images: Iterable[int]) -> Self:
        """The matrix that sends basis state j to `images[j]`."""
        targets = integers.as_indices(images)
        size = len(targets)
        if not size:
            raise InputError("the permutation is empty")
        limits.check_dimension(size, limits.MAX_WORD_DIMENSION)
        sources: dict[int, int] = {}
        for source, target in enumerate(targets):
            if not 0 <= target < size:
                raise InputError(
                    f"not a permutation: {source} goes to {limits.show_count(target)}, "
                    f"but {size} states are numbered 0 to {size - 1}"
                )
            if sources.setdefault(target, source) != source:
                missing = min(set(range(size)).difference(targets))
                raise InputError(
                    f"not a permutation: {sources[target]} and {source} both go to {target}, and {missing} "
                    "is missing. Make a function reversible first, as (x, y) -> (x, y xor f(x))"
                )
        numerators = np.zeros((size, size), dtype=np.int64)
        numerators[targets, range(size)] = 1
        return cls._unchecked(numerators, 0)

    @property
    def dimension(self) -> int:
        return len(self._numerators)

    @property
    def qubits(self) -> int:
        """The fewest qubits, at least one, that hold this many levels."""
        return qubits_for(self.dimension)

    @property
    def entries(self) -> tuple[tuple[int, ...], ...]:
        return tuple(map(tuple, self._numerators.tolist()))

    def numerators(self) -> Integers:
        """A writable copy of the entries: int64 up to exponent 120, Python integers beyond."""
        return self._numerators.copy()

    def to_numpy(self) -> NDArray[np.float64]:
        """The operator rounded to floating point, for other tools."""
        half, odd = divmod(self.sqrt2_exponent, 2)
        return np.array(self._numerators / 2**half / 2 ** (odd / 2), dtype=np.float64)

    def inverse(self) -> Self:
        """The inverse, which is also the transpose."""
        return self._unchecked(self._numerators.T, self.sqrt2_exponent)

    def determinant(self) -> int:
        """+1 or -1."""
        # The two differ modulo 7, where √2 is 3 and so 1/√2 is 5.
        rows = (self._numerators % 7).astype(np.int32)
        residue = pow(5, self.sqrt2_exponent * self.dimension, 7)
        while len(rows):
            column = rows[:, 0] % 7
            pivot = int(np.flatnonzero(column)[0])
            if pivot:
                rows[[0, pivot]], column[[0, pivot]] = rows[[pivot, 0]], column[[pivot, 0]]
            residue = residue * int(column[0]) * (-1 if pivot else 1) % 7
            rows = rows[1:, 1:] - np.outer(column[1:], rows[0, 1:] * pow(int(column[0]), -1, 7) % 7)
        return 1 if residue == 1 else -1

    def padded(self) -> Self:
        """Extend to a whole number of qubits: by the identity, or by H blocks if the exponent is odd."""
        size, exponent = 2**self.qubits, self.sqrt2_exponent
        if size == self.dimension:
            return self
        block = np.array([[1, 1], [1, -1]] if exponent % 2 else [[1]])
        filler = np.kron(np.eye(size // len(block), dtype=np.int64), block)
        numerators = filler.astype(self._numerators.dtype) << exponent // 2
        numerators[: self.dimension, : self.dimension] = self._numerators
        return self._unchecked(numerators, exponent)

    def reverse_qubits(self) -> Self:
        """The same operator, padded, with the bits of every index in the opposite order."""
        order = np.arange(2**self.qubits).reshape((2,) * self.qubits).T.ravel()
        return self._unchecked(self.padded()._numerators[np.ix_(order, order)], self.sqrt2_exponent)

    def to_json(self) -> dict[str, Any]:
        """Matrix JSON, ready for `json.dump`."""
        return {"sqrt2_exponent": self.sqrt2_exponent, "entries": self._numerators.tolist()}

    def __matmul__(self, other: "Matrix") -> Self:
        if not isinstance(other, Matrix):
            return NotImplemented
        if other.dimension != self.dimension:
            raise InputError(f"cannot multiply matrices of dimensions {self.dimension} and {other.dimension}")
        numerators = integers.product(self._numerators, other._numerators)
        return self._unchecked(numerators, self.sqrt2_exponent + other.sqrt2_exponent)

    def __neg__(self) -> Self:
        return self._unchecked(-self._numerators, self.sqrt2_exponent)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        same_scale = self.sqrt2_exponent == other.sqrt2_exponent
        return same_scale and np.array_equal(self._numerators, other._numerators)

    def __hash__(self) -> int:
        return hash((self.sqrt2_exponent, *self._numerators.ravel().tolist()))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._unchecked, (self._numerators, self.sqrt2_exponent)

    def __repr__(self) -> str:
        if self.dimension > 8 or self.sqrt2_exponent > 40:
            return f"<Matrix {self.dimension}×{self.dimension} over √2^{self.sqrt2_exponent}>"
        return f"Matrix({self._numerators.tolist()}, sqrt2_exponent={self.sqrt2_exponent})"


def qubits_for(dimension: int) -> int:
    return max(1, (dimension - 1).bit_length())


def _square_of_integers(entries: Sequence[Sequence[int]] | Integers) -> Integers:
    try:
        size, widths = len(entries), [len(row) for row in entries]
    except TypeError:
        raise InputError("the entries must be a list of rows, each a list of integers") from None
    if not size:
        raise InputError("the matrix is empty")
    limits.check_dimension(size, limits.MAX_WORD_DIMENSION)
    for index, width in enumerate(widths):
        if width != size:
            raise InputError(f"not square: there are {size} rows, but row {index} has {width} entries")
    try:
        array = np.asarray(entries)
        if array.dtype.kind == "i" and array.ndim == 2:
            return array.astype(np.int64)
    except ValueError:
        pass  # Some entry is itself a list; the walk below names it.
    exact = [
        [integers.as_index(entry, f"entry ({i},{j})") for j, entry in enumerate(row)] for i, row in enumerate(entries)
    ]
    return np.array(exact, dtype=object)


def _check_orthogonal(numerators: Integers, exponent: int) -> None:
    # Lengths come first: they are cheap, and they bound the entries for the full product.
    wide = numerators if integers.bit_length(numerators) <= 25 else numerators.astype(object)
    for row, square in enumerate((wide * wide).sum(axis=1).tolist()):
        if square != 2**exponent:
            raise InputError(
                f"not orthogonal: the squares of row {row} sum to {_over_power(square, exponent)}, not 1. "
                "Check that row and the common denominator"
            )
    gram = integers.product(numerators, numerators.T)
    clashes = np.argwhere(np.triu(gram != 0, 1))
    if len(clashes):
        first, second = clashes[0]
        raise InputError(
            f"not orthogonal: rows {first} and {second} have the inner product "
            f"{_over_power(int(gram[first, second]), exponent)}, not 0. Check their entries and signs"
        )


def _over_power(numerator: int, twos: int) -> str:
    shared = min((numerator & -numerator).bit_length() - 1, twos) if numerator else twos
    top = limits.show_count(numerator >> shared)
    return top if shared == twos else f"{top}/{limits.show_count(2 ** (twos - shared))}"
