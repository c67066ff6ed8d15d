"""Facts about an operator that need no synthesis."""

import math

import attrs

from thsynth._host.reader import Reading
from thsynth._jobs.posing import matrix_of
from thsynth._jobs.reading import as_reading
from thsynth._search.clock import Clock
from thsynth._search.forms import Forms
from thsynth._values.circuit import Circuit
from thsynth._values.function import Function
from thsynth._values.isometry import Isometry
from thsynth._values.matrix import Matrix
from thsynth._values.word import Word
from thsynth._words.patterns import binary_pattern, pattern_name


@attrs.frozen(kw_only=True)
class Inspection:
    """What `inspect` returns. The facts of a matrix are None if the input is too wide for one, or is partial."""

    kind: str = "matrix"
    """One of "matrix", "word", "circuit", "function", "permutation" and "isometry"."""
    dimension: int | None = None
    qubits: int
    sqrt2_exponent: int | None = None
    group: str | None = None
    """O_n if the exponent is even, so that K suffices, and otherwise L_n."""
    determinant: int | None = None
    lower_bound: int = 0
    """No circuit without clean ancillas or measurement has fewer Toffolis."""
    general_lower_bound: int = 0
    """No circuit has fewer Toffolis, even with clean ancillas and measurement."""
    k_lower_bound: int | None = None
    """No word without I⊗H has fewer letters K. It is None if there is no such word."""
    pattern: tuple[str, ...] = ()
    """A string for each row, with 1 where the numerator is odd."""
    pattern_name: str | None = None
    sizes: dict[str, int] = attrs.field(factory=dict, hash=False)
    """By name: a circuit's ancillas, Toffolis, gates and depths, a function's widths, or an isometry's columns."""
    notes: tuple[str, ...]


def inspect(operator: object, *, use: str | None = None, outputs: int | None = None) -> Inspection:
    """Size, exponent, group, determinant, binary pattern and lower bounds."""
    return inspect_until(as_reading(operator, use=use, outputs=outputs), Clock(math.inf))


def inspect_until(reading: Reading, clock: Clock) -> Inspection:
    spec = matrix_of(reading, clock) if isinstance(reading.operator, Word) else reading.operator
    forms = Forms(spec, clock)
    bound = forms.lower_bound
    facts = Inspection(
        kind=type(reading.operator).__name__.lower(),
        qubits=spec.qubits,
        sqrt2_exponent=getattr(spec, "sqrt2_exponent", None),
        sizes=_sizes(spec),
        lower_bound=bound,
        general_lower_bound=forms.general_lower_bound,
        k_lower_bound=forms.k_lower_bound,
        notes=(*reading.notes, *reading.changes, *["the time limit cut the matrix or its bound short"] * clock.ran_out),
    )
    return _with_matrix(facts, forms.matrix) if forms.matrix else facts


def lower_bound(matrix: object) -> int:
    """No circuit for the operator without clean ancillas or measurement has fewer Toffolis than this.

    It takes what `synthesize` takes, and is 0 where there is no matrix to compute it from.
    """
    reading = as_reading(matrix)
    return Forms(reading.matrix if isinstance(reading.operator, Word) else reading.operator).lower_bound


def _with_matrix(facts: Inspection, matrix: Matrix) -> Inspection:
    digits = binary_pattern(matrix).astype("u1") + ord("0")
    return attrs.evolve(
        facts,
        dimension=matrix.dimension,
        sqrt2_exponent=matrix.sqrt2_exponent,
        group=f"{'L' if matrix.sqrt2_exponent % 2 else 'O'}_{matrix.dimension}",
        determinant=matrix.determinant(),
        pattern=tuple(row.tobytes().decode() for row in digits),
        pattern_name=pattern_name(matrix),
    )


def _sizes(spec: object) -> dict[str, int]:
    if isinstance(spec, Circuit):
        names = ("ancillas", "toffolis", "toffoli_depth", "depth", "measurements")
        return {"gates": len(spec)} | {name: getattr(spec, name) for name in names}
    if isinstance(spec, Function):
        return {"inputs": spec.inputs, "outputs": spec.outputs}
    return {"columns": spec.columns} if isinstance(spec, Isometry) else {}
