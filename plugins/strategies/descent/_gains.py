"""What a move does to Pauli depth, read off a table with no matrix, and judged by a sample of its rows.

A move leaves the row of Q alone if Q commutes with all its Paulis. Otherwise those that do commute with Q
form a plane, and the move mixes the rows of Q times each member.
"""

import numpy as np

from thsynth.algebra import Integers
from thsynth.plugins.strategies.descent._codes import Array, anticommute, walsh_transform
from thsynth.plugins.strategies.descent._pauli_depth import PROBES, Floats
from thsynth.toolkit.kernels import kernel, lowest_bit, popcount

_SCOUTS = 24  # rows from which the planes through a Pauli are sought
_VOTERS = 62  # rows that vote on a third Pauli. With the plane's two Paulis, they fill a word.


@kernel
def _mixed(rows: Integers, weights: Floats, code: int, p: int, q: int) -> float:
    """The factor by which four rows gain weight when the plane of `p` and `q` mixes them."""
    word = rows.dtype.type
    sign = word(1 - 2 * (popcount(p & q >> lowest_bit(len(rows)) // 2) & 1))
    old_0 = old_1 = old_2 = old_3 = new_0 = new_1 = new_2 = new_3 = word(0)
    for probe in range(PROBES):
        r_0, r_1, r_2 = rows[code, probe], rows[code ^ p, probe], rows[code ^ q, probe]
        r_3 = word(sign * rows[code ^ p ^ q, probe])
        four = r_0 + r_1 + r_2 + r_3
        old_0, old_1, old_2, old_3 = word(old_0 | r_0), word(old_1 | r_1), word(old_2 | r_2), word(old_3 | r_3)
        new_0, new_1 = word(new_0 | 2 * r_0 - four), word(new_1 | 2 * r_1 - four)
        new_2, new_3 = word(new_2 | 2 * r_2 - four), word(new_3 | 2 * r_3 - four)
    before = weights[lowest_bit(old_0)] + weights[lowest_bit(old_1)]
    before += weights[lowest_bit(old_2)] + weights[lowest_bit(old_3)]
    after = weights[lowest_bit(new_0) - 1] + weights[lowest_bit(new_1) - 1]
    after += weights[lowest_bit(new_2) - 1] + weights[lowest_bit(new_3) - 1]
    return float(after / before)


@kernel
def gains(rows: Integers, weights: Floats, sample: Array, moves: Array) -> Floats:
    """For each move of three Paulis, the factor by which it raises the total weight."""
    qubits = lowest_bit(len(rows)) // 2
    result = np.empty(len(moves))
    planes = np.zeros((8, 2), np.int64)  # by the Paulis of the move that Q anticommutes with
    for index in range(len(moves)):
        for clashes in range(1, 8):
            first = lowest_bit(clashes)
            for slot in range(2):
                other = (first + 1 + slot) % 3
                planes[clashes, slot] = moves[index, other] ^ moves[index, first] * (clashes >> other & 1)
        total = 0.0
        for code in sample:
            clashes = 0
            for place in range(3):
                clashes |= anticommute(code, moves[index, place], qubits) << place
            total += _mixed(rows, weights, code, planes[clashes, 0], planes[clashes, 1]) if clashes else 1.0
        result[index] = total / len(sample)
    return result


@kernel
def planes_through(
    rows: Integers, leads: Integers, weights: Floats, sample: Array, anchors: Array, codes: Array, count: int
) -> Array:
    """For each anchor, the `count` planes that hold it and could gain most, if a move mixed just the right rows.

    A move that deepens four rows leaves them all with the same lead, so only such rows are tried.
    """
    qubits = lowest_bit(len(rows)) // 2
    planes, promise = np.zeros((len(anchors), count, 2), np.int64), np.empty(len(rows))
    by_place = leads[codes]
    for index, anchor in enumerate(anchors):
        promise.fill(0.0)
        tried = 0
        for code in sample:
            if tried < _SCOUTS and leads[code] == leads[code ^ anchor]:
                tried += 1
                for place in range(len(codes)):
                    if by_place[place] == leads[code]:
                        second = codes[place] ^ code
                        clashes = anticommute(second, code, qubits) | anticommute(second, anchor, qubits)
                        if (
                            0 < second < second ^ anchor
                            and not clashes
                            and leads[second ^ code ^ anchor] == leads[code]
                        ):
                            promise[second] += max(0.0, _mixed(rows, weights, code, anchor, second) - 1)
        for rank in range(count):
            second = promise.argmax()
            planes[index, rank, 0], planes[index, rank, 1], promise[second] = anchor, second, 0.0
    return planes.reshape(-1, 2)


@kernel
def completed(rows: Integers, weights: Floats, sample: Array, planes: Array, codes: Array, count: int) -> Array:
    """Each plane with the `count` third Paulis, earliest first among equals, that best pick the rows that gain."""
    qubits = lowest_bit(len(rows)) // 2
    moves, scores = np.zeros((len(planes), count, 3), np.int64), np.empty(count, np.int64)
    voters, by_half = np.zeros(_VOTERS + 2, np.int64), np.zeros((2, 1 << qubits), np.int64)
    for index in range(len(planes)):
        p, q = planes[index, 0], planes[index, 1]
        voters[0], voters[1], place, gaining, losing = p, q, 2, 0, 0
        for code in sample:
            if place < len(voters) and not anticommute(code, p, qubits) | anticommute(code, q, qubits):
                factor = _mixed(rows, weights, code, p, q)
                gaining, losing = gaining | (factor > 1.001) << place, losing | (factor < 0.999) << place
                voters[place] = code
                place += (gaining | losing) >> place & 1
        for half in range(2):  # The voters that a Pauli anticommutes with are a sum over its x and z.
            for bit in range(qubits):
                clashes = 0
                for voter in range(place):
                    clashes |= anticommute(voters[voter], 1 << bit + half * qubits, qubits) << voter
                for rest in range(1 << bit):
                    by_half[half, rest | 1 << bit] = by_half[half, rest] ^ clashes
        for rank in range(count):
            moves[index, rank, 0], moves[index, rank, 1], scores[rank] = p, q, -_VOTERS - 1
        for code in codes:
            clashes = by_half[0, code & (1 << qubits) - 1] ^ by_half[1, code >> qubits]
            score = popcount(clashes & gaining) - popcount(clashes & losing)
            if score > scores[count - 1] and not clashes & 3 and code < min(code ^ p, code ^ q, code ^ p ^ q):
                rank = count - 1
                while rank and scores[rank - 1] < score:
                    scores[rank], moves[index, rank, 2] = scores[rank - 1], moves[index, rank - 1, 2]
                    rank -= 1
                scores[rank], moves[index, rank, 2] = score, code
    return moves.reshape(-1, 3)


@kernel
def gains_by_signs(rows: Integers, top: int, sample: Array, move: Array) -> Floats:
    """For one move of any size, the mean fall in depth for each choice of its signs. Depth 0 has `top` twos.

    Past three Paulis, moves that differ in their signs no longer differ by a Clifford.
    """
    word, qubits, size = rows.dtype.type, lowest_bit(len(rows)) // 2, len(move)
    half = 1 << size - 1
    members, negative = np.zeros(2 * half, np.int64), np.zeros(2 * half, np.int64)
    for subset in range(1, 2 * half):  # the products of the -P, which the move's projector sums
        rest, last = subset & subset - 1, move[lowest_bit(subset)]
        members[subset] = members[rest] ^ last
        negative[subset] = negative[rest] + 1 + popcount(members[rest] & last >> qubits)
    result, sums = np.zeros(2 * half), np.empty((1, 2 * half, PROBES), rows.dtype)
    for code in sample:
        clashes = 0
        for place in range(size):
            clashes |= anticommute(code, move[place], qubits) << place
        if clashes == 0:
            continue
        for subset in range(2 * half):
            sign = 1 - 2 * (negative[subset] + popcount(code & members[subset] >> qubits) & 1)
            sign *= 1 - (popcount(subset & clashes) & 1)
            for probe in range(PROBES):
                sums[0, subset, probe] = sign * rows[code ^ members[subset], probe]
        walsh_transform(sums)
        old = word(0)
        for probe in range(PROBES):
            old = word(old | rows[code, probe])
        for signs in range(2 * half):
            new = word(0)
            for probe in range(PROBES):
                new = word(new | (rows[code, probe] << size - 2) - sums[0, signs, probe])
            result[signs] += min(top, lowest_bit(new) - size + 2) - min(top, lowest_bit(old))
    return result / len(sample)
