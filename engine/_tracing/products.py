"""Products of two numbers, and division by a constant."""

import math

from thsynth._tracing.bits import Bits, width_of
from thsynth._tracing.bitwise import choose
from thsynth._tracing.sums import Heap, add, signed_digits
from thsynth.toolkit.graph import NetworkBuilder

_KARATSUBA_BITS = 36  # From here on, three half-size products and their sums take fewer ANDs than one whole.


def multiply(builder: NetworkBuilder, a: Bits, b: Bits, width: float = math.inf) -> Bits:
    """The product, or any number with the same lowest `width` digits."""
    for first, second in (a, b), (b, a):
        if first.low == first.high:
            return add(builder, [(first.low, second)], 0, width)
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    low, high = max(0, min(corners)) if a == b else min(corners), max(corners)
    if min(a.size, b.size) >= _KARATSUBA_BITS * (1 + (a == b)) and 4 * width > 3 * (a.size + b.size):
        return _karatsuba(builder, a, b).within(low, high)
    heap = Heap()
    if a.size * b.size < 2 * (a.size + b.size):
        for weight, bit in _weighted(b):
            heap.add(weight, choose(builder, bit, a, Bits.constant(0)))
        return heap.total(builder, low, high, width)
    # For bits, 2xy = x + y - (x XOR y). So the rows of twice the product need no AND.
    for weight, bit in _weighted(b):
        row = [builder.xor(literal, bit) for literal in a.digits]
        heap.add(-weight, Bits.of(row, builder.xor(a.sign, bit) if a.sign else 0))
    heap.add(sum(weight for weight, _ in _weighted(b)), a)
    heap.add(sum(weight for weight, _ in _weighted(a)), b)
    return heap.total(builder, 2 * low, 2 * high, width + 1).shifted_right(1)


def _weighted(number: Bits) -> list[tuple[int, int]]:
    sign = [(-1 << len(number.digits), number.sign)] if number.sign else []
    return [(1 << place, digit) for place, digit in enumerate(number.digits)] + sign


def _karatsuba(builder: NetworkBuilder, a: Bits, b: Bits) -> Bits:
    half = min(a.size, b.size) // 2
    (a_low, a_high), (b_low, b_high) = (_split(number, half) for number in (a, b))
    lows, highs = multiply(builder, a_low, b_low), multiply(builder, a_high, b_high)
    sums = multiply(builder, add(builder, [(1, a_low), (1, a_high)]), add(builder, [(1, b_low), (1, b_high)]))
    # With B = 2^half, the product is (1 - B)(lows - B highs) + B sums. Sharing the difference saves half an adder.
    difference = add(builder, [(1, lows), (-1 << half, highs)])
    return add(builder, [(1 - (1 << half), difference), (1 << half, sums)])


def _split(number: Bits, place: int) -> tuple[Bits, Bits]:
    return Bits.of(number.lowest(place)), number.shifted_right(place)


def divide(builder: NetworkBuilder, number: Bits, divisor: int) -> tuple[Bits, Bits]:
    """Python's `divmod`, for a positive divisor."""
    size, rest, parts = divisor.bit_length(), number, []
    excess = (1 << size) - divisor
    # As 2^size = divisor + excess, the high digits can be folded onto the low. That pays for a small, sparse excess.
    while (high_size := rest.size - size) > 2:
        cost = len(signed_digits(excess)) * high_size + rest.size
        if cost >= size * min(high_size - 2, size - excess.bit_length() - 1):
            break
        low, high = _split(rest, size)
        rest = add(builder, [(1, low), (excess, high)])
        parts.append((1, high))
    # Division without restoring: each step adds or subtracts, and ends with -step <= rest < step.
    steps = width_of(rest.low // divisor, rest.high // divisor)
    for place in reversed(range(steps)):
        step, is_negative = divisor << place, rest.sign
        addend = choose(builder, is_negative, Bits.constant(step), Bits.constant(-step))
        rest = add(builder, [(1, rest), (1, addend)]).within(-step, step - 1)
        parts.append((-2 << place, Bits.of([is_negative])))
    is_negative_bit = Bits.of([rest.sign])
    remainder = add(builder, [(1, rest), (divisor, is_negative_bit)]).within(0, divisor - 1)
    quotient = add(builder, [*parts, (-1, is_negative_bit)], (1 << steps) - 1)
    return quotient.within(number.low // divisor, number.high // divisor), remainder
