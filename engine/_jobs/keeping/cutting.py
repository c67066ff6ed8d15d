"""Cut a circuit into the longest stretches of unitary real gates between the rest."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from thsynth._jobs.keeping.items import Item, uses
from thsynth._values.gate import Gate
from thsynth._values.other_gate import OtherGate


def _is_free(item: Item) -> bool:
    return isinstance(item, Gate) and item.kind.unitary


def changes_of(item: Item, others: Sequence[OtherGate]) -> list[tuple[int, bool]]:
    """Its wires, and whether it may change each."""
    if not isinstance(item, Gate):
        return uses(others[item])
    return [
        (wire, role != "control" or not item.kind.unitary)
        for wire, role in zip(item.wires, item.kind.roles, strict=True)
    ]


def stretches(items: Sequence[Item], others: Sequence[OtherGate]) -> Iterator[list[Item]]:
    """The items in an order that is as good as theirs: the free ones in connected stretches, and each other one alone.

    Layers go alternately to fixed and to free items. Each takes the first of its layers that is not before an item on
    which it depends. Two that only read a wire do not depend on each other there.
    """
    layers: defaultdict[int, list[Item]] = defaultdict(list)
    changed: defaultdict[int, int] = defaultdict(int)  # for each wire, the latest layer that changes it
    used: defaultdict[int, int] = defaultdict(int)
    for item in items:
        wires = changes_of(item, others)
        earliest = max((used if changes else changed)[wire] for wire, changes in wires)
        layer = earliest + (earliest % 2 != _is_free(item))
        layers[layer].append(item)
        for wire, changes in wires:
            used[wire] = max(used[wire], layer)
            changed[wire] = layer if changes else changed[wire]
    for layer, members in sorted(layers.items()):
        yield from (
            _connected([each for each in members if isinstance(each, Gate)])
            if layer % 2
            else ([each] for each in members)
        )


def _connected(gates: Sequence[Gate]) -> list[list[Item]]:
    parents: dict[int, int] = {}

    def root(wire: int) -> int:
        while (parent := parents.setdefault(wire, wire)) != wire:
            parents[wire], wire = parents[parent], parent
        return wire

    for gate in gates:
        for wire in gate.wires[1:]:
            parents[root(wire)] = root(gate.wires[0])
    parts: defaultdict[int, list[Item]] = defaultdict(list)
    for gate in gates:
        parts[root(gate.wires[0])].append(gate)
    return list(parts.values())
