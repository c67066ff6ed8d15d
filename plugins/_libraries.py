"""What the adapters for libraries share: their keywords, and the way back from a result."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import thsynth
from thsynth import Circuit, Gate, InputError, NoResultError, OtherGate

if TYPE_CHECKING:  # Every transpilation in Qiskit loads this module, so it stays light.
    from thsynth import Result, Source

SEARCH_KEYWORDS = ("time_limit", "strategy", "without", "seed", "jobs", "options", "progress")
"""Those of `synthesize` that steer the search, and leave the problem as it is. Every adapter takes them."""


def check_keywords(given: Iterable[str], *further: str) -> None:
    known = (*further, *SEARCH_KEYWORDS)
    if unknown := set(given).difference(known):
        raise InputError(f"{min(unknown)!r} does not apply here. These keywords of synthesize do: {', '.join(known)}")


def with_fewer_toffolis(
    read: Callable[["Source"], Any], keywords: Mapping[str, Any], own_ancillas: int
) -> "Result | None":
    """A result that keeps the other gates, if it beats the input. Unless it may measure, it adds no ancilla unasked."""
    check_keywords(keywords, "ancillas", "measure", "zero")
    added = keywords.get("ancillas", None if keywords.get("measure") else 0)
    ancillas = None if added is None else own_ancillas + added
    # Many controls are expanded within the cap, but count as they would with an ancilla.
    reading, given = (read(thsynth.Source(b"", keep_other_gates=True, ancillas=cap)) for cap in (ancillas, None))
    with contextlib.suppress(NoResultError):
        terms: dict[str, Any] = {**keywords, "ancillas": ancillas}
        result = thsynth.synthesize(reading, keep_other_gates=True, **terms)
        if result.toffolis < given.operator.toffolis and not result.assumes and not reading.changes:
            return result
    return None


def circuit_of(value: "Circuit | Result", function: str) -> Circuit:
    circuit = value.circuit if isinstance(value, thsynth.Result) else value
    if not isinstance(circuit, Circuit):
        raise InputError(f"{function} takes a Circuit or what synthesize returns, not {circuit!r:.40}")
    if not circuit.is_basic:
        raise InputError(f"{function} takes no circuit with classical control or claims")
    return circuit


def gates_of(value: "Circuit | Result", kind: type) -> Iterator[Gate | OtherGate]:
    """In order, with each K as two H. The gates that were kept must be the library's own, of this type."""
    for gate in OtherGate.among(value.circuit, value.others) if isinstance(value, thsynth.Result) else value:
        if isinstance(gate, OtherGate) and not isinstance(gate.source, kind):
            raise InputError(f"the result keeps the gate {gate.name!r:.40} of another format. Write it with emit")
        is_k = isinstance(gate, Gate) and gate.name == "k"
        yield from [Gate.of("h", wire) for wire in gate.wires] if is_k else [gate]


def labels_for(circuit: Circuit, data: Iterable[Any], ancilla: Callable[[int], Any]) -> list[Any]:
    """The library's name for each wire. The ancillas take the first that the data leave free."""
    labels = list(data)
    if not len(labels) == len(taken := set(labels)) == circuit.qubits:
        raise InputError(f"the circuit has {circuit.qubits} data wires, and `like` names {len(set(labels))}")
    free = (label for label in map(ancilla, itertools.count()) if label not in taken)
    return labels + list(itertools.islice(free, circuit.ancillas))
