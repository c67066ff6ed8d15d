"""NumPy arrays and .npy files, nested lists, and SymPy matrices."""

import functools
import io
import math
import sys
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Integral
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from thsynth import InputError, Reading, Source, limits
from thsynth.plugins.readers import _json
from thsynth.plugins.readers._expressions import cell
from thsynth.plugins.readers._matrices import grids, lists, rounding
from thsynth.plugins.readers._numbers import Number

_ROUNDINGS = 8  # how many steps of its own precision a short float may be off
_NO_OPTIONS = Source(b"")


def load_npy(source: Source) -> Reading:
    data = source.data
    stream = io.BytesIO(data)
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.kind not in "biufc":
            raise InputError(
                f"the .npy file holds {dtype} values, not plain numbers, and is never unpickled. "
                "Save array.astype(complex) instead"
            )
        _check_size(shape)
        if math.prod(shape) * dtype.itemsize > len(data):
            raise InputError(f"the .npy file is cut short: it is too small for its shape {shape}")
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except InputError:
        raise
    except Exception as error:  # NumPy's header parser raises many kinds.
        raise InputError(f"the .npy file is damaged: {error}") from error
    return from_array(array, source)


def convert(value: object, terms: Source) -> Reading | None:
    if isinstance(value, dict):
        return _json.from_document(value, terms)
    if (sympy := sys.modules.get("sympy")) and isinstance(value, sympy.MatrixBase):
        limits.check_dimension(max(value.shape))
        return _from_rows(value.tolist())
    if isinstance(value, list | tuple | range) or (isinstance(value, bytes | bytearray) and terms.use):
        return _from_list(value, terms)
    if hasattr(value, "toarray") and hasattr(value, "shape"):  # SciPy's sparse matrices
        limits.check_dimension(max(value.shape))
        return from_array(value.toarray(), terms)
    return from_array(np.asarray(value), terms) if hasattr(value, "__array__") else None


def from_array(array: NDArray[Any], source: Source = _NO_OPTIONS) -> Reading:
    if array.ndim not in (1, 2):
        raise InputError(f"expected a matrix or a permutation, not an array of shape {array.shape}")
    _check_size(array.shape)
    if source.use == "state" and (array.ndim == 1 or len(array) == 1):
        array = array.reshape(-1, 1)
    if array.ndim == 1 or array.dtype.kind not in "biufc":
        return _from_list(array.tolist(), source)
    grids.check_shape([array.shape[1]] * len(array), tall=True)
    if array.dtype.kind in "biu":
        distinct, layout = np.unique(array, return_inverse=True)
        return grids.from_distinct([Number.rational(int(n)) for n in distinct], layout.reshape(array.shape))
    epsilon = float(np.finfo(array.dtype).eps)
    error = _ROUNDINGS * epsilon if epsilon > rounding.NOISE else 0.0
    return rounding.from_floats(array.astype(complex), np.abs(array).astype(float) * error + error / 8)


def _check_size(shape: tuple[int, ...]) -> None:
    if len(shape) == 1:
        lists.check_count(shape[0])
    else:
        limits.check_dimension(max(shape, default=0))


def _from_list(entries: Any, source: Source) -> Reading:
    lists.check_count(len(entries))
    nested = [isinstance(entry, list | tuple | range | np.ndarray) for entry in entries]
    if any(nested) and not all(nested):
        raise InputError(f"not square: row {nested.index(False)} is not a list")
    if any(nested):
        return _from_rows(entries)
    if source.use == "state":
        return _from_rows([[entry] for entry in entries])
    values = [entry if entry is None or type(entry) is int else _integer(entry) for entry in entries]
    return lists.from_values(values, source)


def _integer(entry: Any) -> int:
    if isinstance(entry, float | complex | np.inexact) and entry.real.is_integer() and entry == entry.real:
        return int(entry.real)
    if (value := _number(entry).integer()) is None:
        raise InputError(
            f"a flat list is read as a permutation or a function, so it must hold integers, not {entry!r:.40}. "
            "Give a matrix as rows, and a state as one column or with --as state"
        )
    return value


def _from_rows(rows: Any) -> Reading:
    limits.check_dimension(len(rows))
    number = functools.lru_cache(maxsize=None, typed=True)(_number)
    grid: list[list[Number]] = []
    for i, row in enumerate(rows):
        limits.check_dimension(len(row))
        grid.append([])
        for j, entry in enumerate(row):
            try:
                grid[-1].append(number(entry) if isinstance(entry, Hashable) else _number(entry))
            except (InputError, TypeError) as error:
                raise InputError(f"entry ({i},{j}): {error}") from None
    return grids.from_rows(grid, tall=True)


def _number(entry: Any) -> Number:
    if isinstance(entry, Integral | np.bool_):
        return Number.rational(int(entry))
    if isinstance(entry, Fraction):
        return Number.rational(entry)
    if isinstance(entry, float | complex | np.inexact):
        return Number(None, complex(entry))
    if isinstance(entry, str | Decimal | Complex) or type(entry).__module__.startswith("sympy"):
        return cell(str(entry).strip())
    raise InputError(f"{entry!r:.40} is not a number")
