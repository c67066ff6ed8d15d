"""What the user says that a table or vector stands for: the options `use` and `outputs`."""

import numbers
from typing import Any, cast

import attrs
import numpy as np

from thsynth._host.reader import Reading
from thsynth._search.forms import describe_spec
from thsynth._values.errors import InputError
from thsynth._values.function import Function, Use
from thsynth._values.isometry import Isometry
from thsynth._values.word import Word


def from_values(value: Any, use: str, outputs: int | None) -> Any:
    """A flat Python sequence as a function, or as a column for the readers. Anything else is left as it is."""
    items = value.tolist() if isinstance(value, np.ndarray) else value
    is_flat = isinstance(items, list | tuple | range | bytes) and all(
        item is None or isinstance(item, numbers.Number | np.bool_) for item in items
    )
    if not is_flat:
        return value
    if use == "state":
        return value[:, None] if isinstance(value, np.ndarray) else [[item] for item in items]
    return Function([bool(item) if isinstance(item, np.bool_) else item for item in items], outputs, cast("Use", use))


def with_use(reading: Reading, use: str | None, outputs: int | None) -> Reading:
    """Apply the options, or refuse them where they cannot mean anything."""
    spec = reading.operator
    kind = "a word" if isinstance(spec, Word) else describe_spec(spec)
    if use == "state":
        if not isinstance(spec, Isometry) or spec.columns > 1:
            raise InputError(f"--as state takes one vector of amplitudes, and this input is read as {kind}")
    elif use is not None:
        if not isinstance(spec, Function):
            raise InputError(f"--as {use} takes a table or a Boolean function, and this input is read as {kind}")
        spec = spec.used_as(cast("Use", use))
    if outputs is not None:
        if not isinstance(spec, Function):
            raise InputError(f"--outputs is for a function, and this input is read as {kind}. For a list, add --as")
        if spec.outputs != outputs:
            raise InputError(f"--outputs is {outputs}, but the input itself says that it has {spec.outputs}")
    return reading if spec is reading.operator else attrs.evolve(reading, operator=spec)
