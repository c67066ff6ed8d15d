"""Matrix JSON and circuit JSON."""

import functools
import json
import re
from typing import Any

from thsynth import Circuit, Gate, InputError, LimitError, Matrix, Reading
from thsynth._values import limits
from thsynth.plugins.backends._formats import FORMAT_VERSION


def parse(text: str) -> Reading:
    is_circuit = '"gates"' in text
    limits.check_length(text.count("{") - 1, "gates")
    if text.count(",") > (4 * limits.MAX_LENGTH if is_circuit else 2 * limits.MAX_DIMENSION**2):
        raise LimitError(f"there are more numbers than fit the limit of {limits.MAX_QUBITS} qubits")
    if text.count("[") > (limits.MAX_LENGTH if is_circuit else limits.MAX_DIMENSION**2):
        raise LimitError(f"there are more lists than fit the limit of {limits.MAX_QUBITS} qubits")
    try:
        document = json.loads(_strict(text), object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        advice = ". For JSON Lines, use the batch command" if error.msg == "Extra data" else ""
        raise InputError(f"line {error.lineno}, column {error.colno}: bad JSON: {error.msg}{advice}") from None
    except RecursionError:
        raise LimitError("the brackets are nested past the limit") from None
    except InputError:
        raise
    except ValueError:
        raise LimitError(f"a number is too long for the limit of {limits.MAX_EXPONENT:,} on exponents") from None
    return from_document(document)


def _strict(text: str) -> str:
    """People type comment lines and trailing commas, and Python prints single quotes."""
    if "//" in text or "#" in text:
        text = re.sub(r"(?m)^[ \t]*+(?://|#).*", "", text)
    return re.sub(r",(?=\s*+[\]}])", " ", text if '"' in text else text.replace("'", '"'))


def from_document(document: Any) -> Reading:
    keys = [key for key in ("entries", "permutation", "gates") if isinstance(document, dict) and key in document]
    if len(keys) != 1:
        raise InputError(
            'JSON needs exactly one of the keys "entries" (with "sqrt2_exponent"), "permutation" and "gates"; '
            f"this has {' and '.join(keys) or 'none'}"
        )
    if not isinstance(content := document[keys[0]], list):
        raise InputError(f'"{keys[0]}" must be a list')
    if keys == ["gates"]:
        return Reading(_circuit(document))
    limits.check_dimension(len(content))
    if keys == ["permutation"]:
        return Reading(Matrix.from_permutation(_whole(content)))
    if "sqrt2_exponent" not in document:
        raise InputError('"entries" needs "sqrt2_exponent", the k in entries/√2^k')
    rows = [_whole(row) if isinstance(row, list) else row for row in content]
    return Reading(Matrix(rows, *_whole([document["sqrt2_exponent"]])))


def _object(pairs: list[tuple[str, Any]]) -> Any:
    document = dict(pairs)
    if len(document) < len(pairs):
        keys = [key for key, _ in pairs]
        raise InputError(f"the key {next(key for key in document if keys.count(key) > 1)!r} is given twice")
    # Gates are shared as they are read, or a long circuit would take gigabytes.
    name, wires = document.get("name"), document.get("wires")
    if isinstance(name, str) and isinstance(wires, list) and all(type(wire) is int for wire in wires):
        return _gate(name, *wires)
    return document


@functools.lru_cache(maxsize=2**16)
def _gate(name: str, *wires: int) -> Gate:
    return Gate(name, wires)


def _whole(values: list[Any]) -> list[Any]:
    """Many writers save the integer 1 as 1.0."""
    if set(map(type, values)) <= {int}:
        return values
    return [int(v) if isinstance(v, float) and v.is_integer() and abs(v) < 2**53 else v for v in values]


def _circuit(document: dict[str, Any]) -> Circuit:
    if (version := document.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"this circuit JSON has format_version {version!r:.20}, and this release reads {FORMAT_VERSION}"
        )
    for index, gate in enumerate(document["gates"]):
        if not isinstance(gate, Gate):
            raise InputError(f'gate {index} must look like {{"name": "cx", "wires": [0, 1]}}')
    return Circuit(document.get("qubits", 0), document["gates"], document.get("ancillas", 0))
