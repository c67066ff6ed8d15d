"""From a program on integers to a network, operation by operation, and only as wide as the results need."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from thsynth import limits
from thsynth._tracing import bitwise, products, sums
from thsynth._tracing.bits import Bits
from thsynth._tracing.program import Operation, Program
from thsynth._tracing.tables import look_up
from thsynth._values.errors import LimitError
from thsynth.toolkit.graph import NetworkBuilder


class _Sum(NamedTuple):
    """A sum that has not been carried out, because it is only a part of a longer one."""

    terms: list[sums.Term]
    constant: int


class Compiler:
    def __init__(self, program: Program, builder: NetworkBuilder) -> None:
        self.faults: list[int] = []
        """Literals that are 1 on the inputs where the function raises an error."""
        self._program, self._builder, self._logic = program, builder, bitwise.Logic(builder)
        self._numbers: dict[int, Bits] = {}
        self._parts: dict[int, _Sum] = {}

    def compile(self, results: Sequence[int]) -> list[Bits]:
        operations = self._program.operations
        widths, reads = self._program.demands(results)
        # Scaling a sum by more than a power of two would copy all its terms.
        summands = {
            operand
            for operation, width in zip(operations, widths, strict=True)
            if width and operation.name == "sum"
            for operand, coefficient in zip(operation.operands, operation.parameter, strict=True)
            if reads[operand] == 1 and coefficient.bit_count() == 1
        }
        for place, (operation, width) in enumerate(zip(operations, widths, strict=True)):
            if not width:
                self._numbers[place] = Bits.constant(0)
            elif operation.name == "sum" and place in summands:
                self._parts[place] = self._sum(operation)
            else:
                self._numbers[place] = self._number(operation, width).cut(width)
                _check_size(self._numbers[place].size)
        return [self._numbers[place] for place in results]

    def _number(self, operation: Operation, width: float) -> Bits:
        builder, (name, places, parameter) = self._builder, operation
        if name == "sum":
            return sums.add(builder, *self._sum(operation), width)
        if name == "input":
            return Bits.of(reversed(builder.inputs[parameter.start : parameter.stop]))
        if name == "constant":
            return Bits.constant(parameter)
        first, *others = (self._numbers[place] for place in places)
        match name:
            case "and" | "or" | "xor":
                return self._logic.combine(name, first.cut(width), others[0].cut(width))
            case "product":
                return products.multiply(builder, first.cut(width), others[0].cut(width), width)
            case "quotient" | "remainder":
                return products.divide(builder, first, parameter)[name == "remainder"]
            case "drop":
                return first.shifted_right(parameter)
            case "shift_left":
                _check_size(min(width, first.size + others[0].high))
                return bitwise.shift_left(builder, first, self._from_zero_to(others[0].high, others[0]), width)
            case "shift_right":
                return bitwise.shift_right(builder, first, self._from_zero_to(others[0].high, others[0]))
            case "sign":
                return Bits.of([first.sign])
            case "weight":
                return sums.add(builder, [(1, Bits.of([digit])) for digit in first.digits], 0, width)
            case "equal":
                return Bits.of([bitwise.is_equal(builder, first, others[0])])
            case "where":
                return bitwise.choose(builder, first.lowest(1)[0], *(each.cut(width) for each in others))
            case "index":
                return self._from_zero_to(parameter - 1, first)
            case "lookup":
                return look_up(builder, parameter, first)
        raise AssertionError(name)

    def _sum(self, operation: Operation) -> _Sum:
        terms, constant = list[sums.Term](), 0
        for place, coefficient in zip(operation.operands, operation.parameter, strict=True):
            part = self._parts.pop(place, None) or _Sum([(1, self._numbers[place])], 0)
            scaled = part.terms if coefficient == 1 else [(coefficient * own, number) for own, number in part.terms]
            if terms:
                terms += scaled
            else:  # Taking the list over keeps a long sum linear.
                terms = scaled
            constant += coefficient * part.constant
        return _Sum(terms, constant)

    def _from_zero_to(self, most: int, number: Bits) -> Bits:
        """Any other value is a fault, so from here on it can be taken not to occur."""
        self.faults.append(number.sign)
        if number.high > most:
            self.faults.append(sums.add(self._builder, [(-1, number)], most).sign)
        return number.within(0, max(0, min(most, number.high)))


def _check_size(bits: float) -> None:
    if bits > limits.MAX_WIRES:
        size = limits.show_count(math.ceil(bits))
        raise LimitError(f"a traced value has {size} bits, past the limit of {limits.MAX_WIRES:,}. Mask it with & or %")
