"""Netlists whose wires have names, and whose gates may stand in any order."""

import graphlib
from collections.abc import Callable, Mapping, Sequence, Sized
from itertools import chain
from typing import NamedTuple

from thsynth import InputError, Network, Reading, Signature, Source, limits
from thsynth.plugins.readers._functions.uses import reading_of
from thsynth.plugins.readers._lines import quoted
from thsynth.toolkit.graph import NetworkBuilder

Logic = Callable[[NetworkBuilder, Sequence[int]], int]
"""Builds a gate from the literals of its fanins."""
GATES: dict[str, Logic] = {
    "XOR": NetworkBuilder.parity,
    "XNOR": lambda builder, fanins: builder.parity(fanins) ^ 1,
    "AND": NetworkBuilder.all_of,
    "NAND": lambda builder, fanins: builder.all_of(fanins) ^ 1,
    "OR": NetworkBuilder.any_of,
    "NOR": lambda builder, fanins: builder.any_of(fanins) ^ 1,
}


def netlist_reading(network: Network, source: Source, kind: str, first: str, names: Signature | None = None) -> Reading:
    """`first` is the name of the first input, if it has one."""
    kind = f"{kind} from {network.inputs:,} to {network.output_count:,} bits, each in the order of the file"
    return reading_of(network, source, kind, "its first input" + f", {quoted(first)}," * bool(first), names=names)


class _Driver(NamedTuple):
    line: int
    fanins: Sequence[str]
    logic: Logic | None
    """None for an input."""


class Netlist:
    def __init__(self) -> None:
        self._drivers: dict[str, _Driver] = {}
        self._outputs: list[tuple[int, str]] = []

    def add_inputs(self, line: int, names: Sequence[str]) -> None:
        for name in names:
            self.add_gate(line, name, (), None)

    def add_outputs(self, line: int, names: Sequence[str]) -> None:
        self._outputs += [(line, name) for name in names]
        limits.check_wires(len(self._outputs))

    def add_gate(self, line: int, name: str, fanins: Sequence[str], logic: Logic | None) -> None:
        if name in self._drivers:
            raise InputError(f"{quoted(name)} is driven twice: line {self._drivers[name].line} drives it too")
        limits.check_length(len(self._drivers), "gates")
        self._drivers[name] = _Driver(line, fanins, logic)

    def reading(self, kind: str, source: Source, ports: Mapping[str, Sized] | None = None) -> Reading:
        """`ports` groups the inputs and then the outputs into registers."""
        inputs = [name for name, driver in self._drivers.items() if driver.logic is None]
        if not inputs or not self._outputs:
            raise InputError("a function needs at least one input and one output")
        builder = NetworkBuilder(len(inputs))
        literals = dict(zip(inputs, builder.inputs, strict=True))
        for name in self._in_order():
            source.poll()
            _, fanins, logic = self._drivers[name]
            if logic:
                literals[name] = logic(builder, [literals[fanin] for fanin in fanins])
        registers, first = {}, 0
        for name, bits in (ports or {}).items():
            if source.use != "phase" or first < len(inputs):
                registers[name] = range(first, first := first + len(bits))
        network = builder.network([literals[name] for _, name in self._outputs])
        return netlist_reading(network, source, kind, inputs[0], Signature(registers))

    def _in_order(self) -> list[str]:
        """The file's order, if each gate comes after those that it reads."""
        places = {name: place for place, name in enumerate(self._drivers)}
        used = ((line, name) for line, fanins, _ in self._drivers.values() for name in fanins)
        for line, name in chain(self._outputs, used):
            if name not in places:
                raise InputError(f"line {line}: {quoted(name)} is undriven: no input or gate defines it")
        reads = {name: driver.fanins for name, driver in self._drivers.items()}
        if all(places[fanin] < places[name] for name, fanins in reads.items() for fanin in fanins):
            return list(reads)
        try:
            return list(graphlib.TopologicalSorter(reads).static_order())
        except graphlib.CycleError as error:
            name = min(error.args[1], key=places.__getitem__)
            raise InputError(
                f"line {self._drivers[name].line}: {quoted(name)} is in a loop: it depends on itself"
            ) from None
