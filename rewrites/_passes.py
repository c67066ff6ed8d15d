"""What the passes over a word or a circuit share: the deadline, a limit on length, and the signature."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from thsynth import Circuit, Gate, RewriteContext, limits

Item = TypeVar("Item")

_ITEMS_PER_POLL = 4096
_MOST_GATES = 200_000


def polling(items: Iterable[Item], context: RewriteContext) -> Iterator[Item]:
    for position, item in enumerate(items):
        if position % _ITEMS_PER_POLL == 0:
            context.poll()
        yield item


def is_too_long(circuit: Circuit) -> bool:
    """For a clean-up in Python, and its proof. A narrow one may be a lowered word, which has most to gain."""
    return len(circuit) > _MOST_GATES and circuit.qubits > limits.MAX_QUBITS


def in_place_of(circuit: Circuit, gates: Iterable[Gate]) -> Circuit:
    """These gates with the circuit's signature, and the ancillas that they reach. A file's own layout keeps all."""
    new = Circuit.of(circuit.qubits, gates)
    ancillas = max(new.ancillas, circuit.ancillas if circuit.signature.layout else 0)
    return Circuit(circuit.qubits, new.gates, ancillas, signature=circuit.signature)
