"""Who reads each AND of a network."""

import random

import numpy as np

from thsynth import Network
from thsynth.algebra import gf2

_SHORT = 32  # terms of a sum that are quicker to visit one by one


class Readers:
    """`counts[s]` operands and outputs hold the signal s. `twins[s]` masks the ANDs that are read just where s is."""

    def __init__(self, network: Network) -> None:
        start = 1 + network.inputs
        size, generator = start + len(network.ands), random.Random(0)
        counts, prints = np.zeros(size, dtype=np.int64), np.zeros(size, dtype=np.int64)
        for mask in (*(operand for pair in network.ands for operand in pair), *network.outputs):
            terms = list(gf2.bits_of(mask)) if mask.bit_count() <= _SHORT else gf2.unpack(mask, size)
            counts[terms] += 1
            prints[terms] ^= generator.getrandbits(63)
        classes: dict[int, int] = {}
        fingerprints = dict(enumerate(prints[start:].tolist(), start))
        for signal, fingerprint in fingerprints.items():
            classes[fingerprint] = classes.get(fingerprint, 0) | 1 << signal
        self.counts: list[int] = counts.tolist()
        self.twins = {signal: classes[fingerprint] for signal, fingerprint in fingerprints.items()}
