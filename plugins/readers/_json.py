"""Matrix JSON, function JSON and circuit JSON."""

import functools
import json
import re
from contextlib import suppress
from itertools import pairwise
from typing import Any

import attrs

from thsynth import (
    Circuit,
    Function,
    Gate,
    InputError,
    Isometry,
    LimitError,
    Matrix,
    Reading,
    Signature,
    Source,
    limits,
)
from thsynth.plugins.readers import _records as records
from thsynth.plugins.readers._functions.uses import use_of, wants_function
from thsynth.plugins.readers._lines import line_at, listed

_CIRCUIT_VERSIONS = (1, 2, 3)
_KEYS = {
    "entries": ("sqrt2_exponent",),
    "permutation": (),
    "function": ("outputs", "inputs"),
    "gates": ("format_version", "qubits", "ancillas"),
}
# People type comment lines and trailing commas, and Python prints single quotes and None. What a string holds stays.
_COMMENT = r"(?m:^)[ \t]*+(?://|#).*+"
_LOOSE = (
    r"""(?P<string>"(?:[^"\\\n]|\\.)*+")|'(?P<single>(?:[^'\\\n]|\\.)*+)'|None|True|False"""
    rf"|{_COMMENT}|,(?=(?:{_COMMENT}|\s)*+[\]}}])"
)
_WORDS = {"None": "null", "True": "true", "False": "false"}
_REQUOTED = {'"': r"\"", r"\'": "'"}


class _KeyError(InputError):
    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


def parse(source: Source) -> Reading:
    text = source.plain_text
    _check_size(text)
    try:
        return from_document(_loaded(text, source), source)
    except json.JSONDecodeError as error:
        advice = ". For JSON Lines, use the batch command" if error.msg == "Extra data" else ""
        raise InputError(f"line {error.lineno}, column {error.colno}: bad JSON: {error.msg}{advice}") from None
    except RecursionError:
        raise LimitError("the brackets are nested past the limit") from None
    except _KeyError as error:
        found = re.search(rf"[\"']{re.escape(error.key)}[\"']\s*:", text)
        raise InputError(f"line {line_at(text, found.start())}: {error}" if found else str(error)) from None
    except InputError:
        raise
    except ValueError:
        raise LimitError(f"a number is too long for the limit of {limits.MAX_EXPONENT:,} on exponents") from None


def _check_size(text: str) -> None:
    is_circuit = '"gates"' in text
    limits.check_length(text.count("{") - 1, "gates")
    if text.count(",") > (4 * limits.MAX_GATES if is_circuit else 2 * limits.MAX_DIMENSION**2):
        raise LimitError(f"there are more numbers than fit the limit of {limits.MAX_QUBITS} qubits")
    if text.count("[") > (limits.MAX_GATES + 4 * limits.MAX_WIRES if is_circuit else limits.MAX_DIMENSION**2):
        raise LimitError(f"there are more lists than fit the limit of {limits.MAX_QUBITS} qubits")


def _loaded(text: str, source: Source) -> Any:
    loads = functools.partial(json.loads, object_pairs_hook=functools.partial(_object, source))
    with suppress(json.JSONDecodeError):
        return loads(text)
    return loads(re.sub(_LOOSE, _as_json, text))


def _as_json(found: re.Match[str]) -> str:
    if found["single"] is not None:
        return '"' + re.sub(r"\\.|\"", lambda sign: _REQUOTED.get(sign[0], sign[0]), found["single"]) + '"'
    return found["string"] or _WORDS.get(found[0], " " * len(found[0]))


def from_document(document: Any, source: Source) -> Reading:
    kinds = [key for key in _KEYS if isinstance(document, dict) and key in document]
    if len(kinds) > 1:  # An operator may be stored with its function, or its count of gates.
        kinds = [key for key in kinds if isinstance(document[key], list)] or kinds
        kinds = [key for key in kinds if key != "function"] or kinds
    if len(kinds) != 1:
        raise InputError(
            'JSON needs exactly one of the keys "entries" (with "sqrt2_exponent"), "permutation", "function" and '
            f'"gates"; this has {" and ".join(kinds) or "none"}'
        )
    kind, content = kinds[0], document[kinds[0]]
    if not isinstance(content, list | tuple):
        raise _KeyError(f'"{kind}" must be a list', kind)
    tests = records.BESIDE_A_MATRIX if kind == "entries" else records.BESIDE_ANY
    later = ["signature"] * (kind == "gates" and document.get("format_version") == 3)  # Before, it was a user's key.
    skipped = _unused_keys(document, (kind, "name", *_KEYS[kind], *later), tests)
    reading = _READERS[kind](document, list(content), source)
    notes = [f"skipped the JSON key{'s' * (len(skipped) > 1)} {listed(skipped)}"] * bool(skipped)
    return Reading(reading.operator, notes=(*notes, *reading.notes))


def _unused_keys(document: dict[Any, Any], known: tuple[str, ...], tests: records.Tests) -> list[str]:
    unused = {str(key): value for key, value in document.items() if key not in known}
    for key, value in unused.items():
        if records.alters(key, value, tests):
            raise _KeyError(
                f"the key {key!r:.40} would alter the operator, and is not read. "
                "Work it into the numbers, or begin its name with _ if it is a remark",
                key,
            )
    return list(map(repr, unused))


def _object(source: Source, pairs: list[tuple[str, Any]]) -> Any:
    source.poll()
    document = dict(pairs)
    if len(document) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        twice = next(key for key, following in pairwise(keys) if key == following)
        raise _KeyError(f"the key {twice!r:.40} is given twice", twice)
    # Gates are shared as they are read, or a long circuit would take gigabytes.
    try:
        return (_gate(document) or document) if len(document) == 2 else document
    except InputError:  # It may be a user's own record. Among the gates it is refused later.
        return document


def _gate(document: Any) -> Gate | None:
    name, wires = (document.get("name"), document.get("wires")) if isinstance(document, dict) else (None, None)
    if isinstance(name, str) and isinstance(wires, list | tuple) and all(type(wire) is int for wire in wires):
        return Gate.of(name, *wires)
    return None


def _whole(values: list[Any]) -> list[Any]:
    """Many writers save the integer 1 as 1.0."""
    if set(map(type, values)) <= {int}:
        return values
    return [int(v) if isinstance(v, float) and v.is_integer() and abs(v) < 2**53 else v for v in values]


def _columns(document: dict[str, Any], content: list[Any], source: Source) -> Reading:
    limits.check_dimension(len(content))
    if "sqrt2_exponent" not in document:
        raise InputError('"entries" needs "sqrt2_exponent", the k in entries/√2^k')
    if source.use == "state" and not any(isinstance(row, list) for row in content):
        content = [[amplitude] for amplitude in content]
    rows = [_whole(row) if isinstance(row, list) else row for row in content]
    is_tall = rows and all(isinstance(row, list | tuple) and len(row) < len(rows) for row in rows)
    return Reading((Isometry if is_tall else Matrix)(rows, *_whole([document["sqrt2_exponent"]])))


def _integers(content: list[Any], key: str) -> list[int | None]:
    values = _whole(content)
    for index, value in enumerate(values):
        if value is not None and not hasattr(value, "__index__"):
            raise _KeyError(f'entry {index} of "{key}" is {value!r:.40}, but must be an integer or null', key)
    return values


def _permutation(document: dict[str, Any], content: list[Any], source: Source) -> Reading:
    from thsynth.plugins.readers._matrices import lists  # loaded late, for a quick start

    images = _integers(content, "permutation")
    if wants_function(source):
        return Reading(Function(images, source.outputs or max(1, (len(images) - 1).bit_length()), use_of(source)))
    return Reading(lists.permutation(images))


def _function(document: dict[str, Any], content: list[Any], source: Source) -> Reading:
    (stated,) = _whole([document.get("outputs")])
    function = Function(_integers(content, "function"), source.outputs if stated is None else stated, use_of(source))
    inputs = document.get("inputs", function.inputs)
    if (len(inputs) if isinstance(inputs, list) else inputs) != function.inputs:
        raise _KeyError(f'"inputs" is {inputs!r:.20}, but the rest of the file makes it {function.inputs}', "inputs")
    return Reading(function)


def _circuit(document: dict[str, Any], content: list[Any], source: Source) -> Reading:
    if (version := document.get("format_version")) not in _CIRCUIT_VERSIONS:
        raise InputError(f"this circuit JSON has format_version {version!r:.20}, and this release reads 1 to 3")
    skipped: set[str] = set()
    for index, entry in enumerate(content):
        if not isinstance(entry, Gate):
            if not (gate := _gate(entry)):
                raise InputError(f'gate {index} must look like {{"name": "cx", "wires": [0, 1]}}')
            skipped.update(_unused_keys(entry, ("name", "wires"), records.BESIDE_A_GATE))
            content[index] = gate
    signature = _signature(document.get("signature", {})) if version == 3 else None
    circuit = Circuit(document.get("qubits", 0), content, document.get("ancillas", 0), signature=signature)
    return Reading(circuit, notes=[f"skipped these keys of gates: {listed(sorted(skipped))}"] * bool(skipped))


def _signature(fields: Any) -> Signature:
    known = attrs.fields_dict(Signature)
    if not isinstance(fields, dict) or fields.keys() - known.keys():
        raise _KeyError(f'"signature" must be an object, with keys among {", ".join(known)}', "signature")
    return Signature(**fields)


_READERS = {"entries": _columns, "permutation": _permutation, "function": _function, "gates": _circuit}
