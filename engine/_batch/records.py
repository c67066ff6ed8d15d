"""The lines of results.jsonl, in either format version."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from thsynth._values.errors import InputError

Record = dict[str, Any]

RESULTS = "results.jsonl"
FORMAT_VERSION = 2
_START = b'{"input": '

# Keys whose meaning in a line is ours, whether or not that line has them.
_OF_A_SEARCH = """strategy strategies qubits ancillas toffolis gates depth toffoli_depth t_count measurements
    sqrt2_exponent input_toffolis input_gates input_toffoli_depth lower_bound minimal verified seconds timed_out notes
    general_lower_bound other_gates assumes trusted ticks seed options settings"""
_OF_A_LINE = """input status message output output_digest other_outputs earlier previous format format_version source
    input_digest certificate_digest fingerprint fingerprints"""
_OF_AN_OPERATOR = "entries sqrt2_exponent permutation function outputs"
_OF_A_CIRCUIT = "format_version qubits ancillas gates"


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:32]


def users_keys(document: dict[str, Any]) -> Record:
    """What a line of JSON Lines says besides its operator. A key that we use too becomes user_KEY."""
    described = f"{_OF_AN_OPERATOR} {_OF_A_CIRCUIT if 'gates' in document else ''}".split()
    described += ["signature"] * ("gates" in document and document.get("format_version") == 3)
    ours = f"{_OF_A_SEARCH} {_OF_A_LINE}".split()
    return {f"user_{key}" if key in ours else key: value for key, value in document.items() if key not in described}


def search_keys(record: Record) -> Record:
    """What a line says of the search: its report and its settings."""
    keys = _OF_A_SEARCH.split()
    return {key: value for key, value in record.items() if key in keys}


def latest_success(record: Record | None) -> Record | None:
    """A line of error carries the last good line, whose files stay in the folder."""
    return record.get("earlier") if record and record["status"] != "ok" else record


def files_of(record: Record | None) -> dict[str, str]:
    """The files that were written for an input, with their digests. The one in the latest format is last."""
    success = latest_success(record)
    return {**success.get("other_outputs", {}), success["output"]: success.get("output_digest", "")} if success else {}


def read_records(path: Path) -> Iterator[Record]:
    """Every whole line. What a crash leaves, a line cut short or a run of NUL bytes, is passed over."""
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            has_hole = bytes(4) in line or line.endswith(b"\0")
            pieces = [line.partition(b"\0")[0], line.rpartition(b"\0")[2]] if has_hole else [line]
            records = [record for piece in pieces if (record := _parse(piece))]
            is_torn = (has_hole or not line.endswith(b"\n")) and _START.startswith(pieces[0][: len(_START)])
            if not records and line.strip() and not is_torn:
                raise InputError(
                    f"{path}: line {number} is not from a batch of this or an earlier release, so the file is left "
                    "alone. Move it, or choose another folder"
                )
            yield from records


def _parse(line: bytes) -> Record | None:
    try:
        record: Record = json.loads(line)
        is_ours = (
            record["format_version"] in range(1, FORMAT_VERSION + 1)
            and all(isinstance(record[key], str) for key in ("input", "status", "source"))
            and all(Path(name).name == name and name not in ("", "..", RESULTS) for name in files_of(record))
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    return record if is_ours else None
