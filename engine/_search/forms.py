"""One spec as each kind that it can be, so that a strategy sees only what it takes."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from thsynth import limits
from thsynth._search import policy
from thsynth._search.clock import Clock, OutOfTime
from thsynth._values.circuit import Circuit
from thsynth._values.errors import LimitError
from thsynth._values.function import Function
from thsynth._values.isometry import Isometry
from thsynth._values.matrix import Matrix
from thsynth._values.permutation import Permutation
from thsynth._values.spec import Spec
from thsynth.algebra._bound import bound_until


class Forms:
    """Each conversion is made when it is first asked for. It is None if the spec is no such thing, or too large."""

    def __init__(self, spec: Spec, clock: Clock | None = None) -> None:
        self.spec = spec
        self.matrix_timed_out = False
        self._clock = clock or Clock(math.inf)

    def first_of(self, kinds: Sequence[type]) -> Spec | None:
        return next((form for form in map(self._as, kinds) if form is not None), None)

    def _as(self, kind: type) -> Spec | None:
        if isinstance(self.spec, kind):
            return self.spec
        if kind is Matrix:
            return self.matrix
        if kind is Permutation:
            return self._permutation
        return self._function if kind is Function else None

    @functools.cached_property
    def matrix(self) -> Matrix | None:
        spec = self.spec
        if isinstance(spec, Matrix):
            return spec
        if spec.qubits > limits.MAX_QUBITS:
            return None
        if isinstance(spec, Isometry):
            return Matrix(spec.numerators(), spec.sqrt2_exponent) if spec.columns == spec.dimension else None
        if not isinstance(spec, Circuit):
            return None if spec.is_partial else spec.matrix()
        try:
            matrix = None if spec.measurements else spec._matrix(self._clock.poll_for(policy.STEP))
        except (LimitError, OutOfTime) as error:  # It can still be improved as a circuit.
            self.matrix_timed_out = isinstance(error, OutOfTime)
            return None
        return matrix if matrix and matrix.sqrt2_exponent <= limits.MAX_EXPONENT else None

    @functools.cached_property
    def lower_bound(self) -> int:
        """Where the clock cuts the work short, the bound is weaker, but still holds."""
        if not self.matrix:
            return 0
        moment = self._clock.toward(self._clock.limit, policy.STEP)
        return bound_until(self.matrix.padded(), lambda: self._clock.cuts_at(moment))

    @property
    def needs_ancilla(self) -> bool:
        """On 4 or more qubits, every gate has determinant +1."""
        return self.matrix is not None and self.matrix.qubits >= 4 and self.matrix.determinant() == -1

    @property
    def sqrt2_exponent(self) -> int | None:
        columns = self.spec if isinstance(self.spec, Isometry) else self.matrix
        return None if columns is None else columns.sqrt2_exponent

    @functools.cached_property
    def _signed_images(self) -> tuple[list[int], list[int]] | None:
        matrix = self.matrix
        if matrix is None or matrix.sqrt2_exponent or matrix.dimension != 2**matrix.qubits:
            return None
        numerators = matrix.numerators()
        return np.abs(numerators).argmax(axis=0).tolist(), numerators.sum(axis=0).tolist()

    @functools.cached_property
    def _permutation(self) -> Permutation | None:
        if self._signed_images is None:
            return None
        images, signs = self._signed_images
        return Permutation(images) if min(signs) > 0 else None

    @functools.cached_property
    def _function(self) -> Function | None:
        """A diagonal is a phase, and a permutation may add a function of its first wires to its last ones."""
        if self._signed_images is None:
            return None
        images, signs = self._signed_images
        changes = [image ^ state for state, image in enumerate(images)]
        if not any(changes):
            return Function([int(sign < 0) for sign in signs], 1, "phase")
        outputs = max(changes).bit_length()
        values = changes[:: 2**outputs]
        is_oracle = min(signs) > 0 and all(change == values[state >> outputs] for state, change in enumerate(changes))
        return Function(values, outputs) if is_oracle and len(values) > 1 else None


def describe_spec(spec: Spec) -> str:
    """As in "this input is ..."."""
    if isinstance(spec, Isometry):
        noun = "a state" if spec.columns == 1 else "an isometry"
    elif isinstance(spec, Function | Permutation) and spec.is_partial:
        noun = f"a {type(spec).__name__.lower()} that leaves some states free,"
    else:
        noun = f"a {type(spec).__name__.lower()}"
    return f"{noun} on {spec.qubits:,} qubits"
