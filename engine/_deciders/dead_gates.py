"""Circuits that differ only in gates that can never act, because an ancilla that is still 0 controls them."""

from collections.abc import Iterator
from itertools import zip_longest

from thsynth._values.circuit import Circuit


def have_equal_live_gates(first: object, second: object) -> bool:
    """True proves that two circuits with ancillas do the same to every input. False proves nothing."""
    if not (isinstance(first, Circuit) and isinstance(second, Circuit) and first.ancillas):
        return False
    return first.qubits == second.qubits and all(
        one == other for one, other in zip_longest(_live(first), _live(second))
    )


def _live(circuit: Circuit) -> Iterator[tuple[str, list[int]]]:
    """The gates that can act, with the ancillas numbered in the order of their first use."""
    numbers = {wire: wire for wire in range(circuit.qubits)}
    for gate in circuit:
        if gate.name not in ("cx", "ccx") or all(control in numbers for control in gate.wires[:-1]):
            yield gate.name, [numbers.setdefault(wire, len(numbers)) for wire in gate.wires]
