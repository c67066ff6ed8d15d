"""Program: the operations on whole integers that a function performed, in their order and each once."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple


class Operation(NamedTuple):
    name: str
    operands: tuple[int, ...]
    """The places of earlier operations."""
    parameter: Any = None


class Program:
    def __init__(self) -> None:
        self.operations: list[Operation] = []
        self._places: dict[Operation, int] = {}

    def record(self, name: str, *operands: int, parameter: object = None) -> int:
        operation = Operation(name, operands, parameter)
        place = self._places.setdefault(operation, len(self.operations))
        if place == len(self.operations):
            self.operations.append(operation)
        return place

    def constant_at(self, place: int) -> int | None:
        name, _, value = self.operations[place]
        return int(value) if name == "constant" else None

    def demands(self, results: Sequence[int]) -> tuple[list[float], list[int]]:
        """For each operation, how many of its lowest digits the results depend on, and how often it is read."""
        widths, reads = [0.0] * len(self.operations), [0] * len(self.operations)
        for place in results:
            widths[place], reads[place] = math.inf, reads[place] + 1
        for place, operation in reversed(list(enumerate(self.operations))):
            if widths[place]:
                for operand, width in zip(operation.operands, self._needs(operation, widths[place]), strict=False):
                    widths[operand], reads[operand] = max(widths[operand], width), reads[operand] + 1
        return widths, reads

    def _needs(self, operation: Operation, width: float) -> tuple[float, ...]:
        match operation.name:
            case "and" if (mask := self.constant_at(operation.operands[1])) is not None and mask >= 0:
                return (min(width, mask.bit_length()),) * 2
            case "and" | "or" | "xor" | "sum" | "product":
                return width, width
            case "drop":
                return (width + operation.parameter,)
            case "shift_left":
                return width, math.inf
            case "where":
                return math.inf, width, width
        return math.inf, math.inf
