"""Trilinear forms and circuits of multipliers."""

import itertools

from thsynth import Circuit, Gate
from thsynth.algebra import gf2
from thsynth.toolkit.fields import remainder


def multiplier(left, right, modulus=None):
    """The schoolbook terms of a product of polynomials, reduced if there is a modulus."""
    powers = [remainder(1 << k, modulus) if modulus else 1 << k for k in range(left + right)]
    pairs = itertools.product(range(left), range(right))
    return [(1 << i, 1 << left + j, powers[i + j] << left + right) for i, j in pairs if powers[i + j]]


def multiplier_circuit(degree, modulus, rng):
    """c += ab, with its wires and Toffolis in a random order."""
    wires = rng.sample(range(3 * degree), 3 * degree)
    triples = [t for term in multiplier(degree, degree, modulus) for t in itertools.product(*map(gf2.bits_of, term))]
    rng.shuffle(triples)
    return Circuit(3 * degree, [Gate.flip(*[wires[wire] for wire in triple]) for triple in triples])


def cubic_part(terms):
    """For each pair of variables, the mask of those that complete it to a monomial."""
    thirds = {}
    for a, b, c in itertools.chain.from_iterable(map(itertools.permutations, terms)):
        for pair in itertools.product(gf2.bits_of(a), gf2.bits_of(b)):
            thirds[pair] = thirds.get(pair, 0) ^ c
    return {pair: mask for pair, mask in thirds.items() if mask}
