"""Spec: what a circuit can be asked to do."""

from typing import TypeAlias

from thsynth._values.circuit import Circuit
from thsynth._values.function import Function
from thsynth._values.isometry import Isometry
from thsynth._values.matrix import Matrix
from thsynth._values.permutation import Permutation

Spec: TypeAlias = Matrix | Isometry | Permutation | Function | Circuit


def ones_of_origin(spec: Spec) -> list[int]:
    """The wires that are 1 in its origin: the first basis state that its constants, or its table, allow."""
    if isinstance(spec, Circuit):
        return [wire for wire, value in spec.signature.constants if value]
    table = spec.images if isinstance(spec, Permutation) else getattr(spec, "values", None) or ()
    first, bits = next((x for x, value in enumerate(table) if value is not None), 0), (len(table) - 1).bit_length()
    return [wire for wire in range(bits) if first >> bits - 1 - wire & 1]
