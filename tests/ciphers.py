"""Networks in the shape of block ciphers, whose one output marks a result."""

from thsynth.toolkit.graph import NetworkBuilder


def _turned(word, by):
    return word[by:] + word[:by]


def _xor(builder, *words):
    return [builder.parity(bits) for bits in zip(*words, strict=True)]


def _sum(builder, first, second):
    carry, total = 0, []
    for a, b in zip(first, second, strict=True):
        total.append(builder.parity([a, carry, b]))
        carry = builder.xor(carry, builder.and_(builder.xor(a, carry), builder.xor(b, carry)))
    return total


def feistel(bits, rounds):
    """The rounds of SIMON, on a block that is the input."""
    builder = NetworkBuilder(2 * bits)
    x, y = list(builder.inputs[:bits]), list(builder.inputs[bits:])
    for _ in range(rounds):
        x, y = _xor(builder, y, list(map(builder.and_, _turned(x, 1), _turned(x, 4))), _turned(x, 2)), x
    return builder.network([builder.all_of(x + y)])


def speck_like(bits, rounds):
    """The rounds and the key schedule of SPECK, on a fixed block. The key of four words is the input."""
    builder = NetworkBuilder(4 * bits)
    key, *rest = (list(builder.inputs[word * bits : (word + 1) * bits]) for word in range(4))
    x, y = [int(bit % 3 == 0) for bit in range(bits)], [int(bit % 5 < 2) for bit in range(bits)]
    for turn in range(rounds):
        x = _xor(builder, _sum(builder, _turned(x, 7), y), key)
        y = _xor(builder, _turned(y, -2), x)
        rest.append(_xor(builder, _sum(builder, key, _turned(rest[turn], 7)), [turn >> bit & 1 for bit in range(bits)]))
        key = _xor(builder, _turned(key, -2), rest[-1])
    return builder.network([builder.all_of(x + y)])
