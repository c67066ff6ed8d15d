"""A list of Paulis under Clifford gates, and the gates that make Paulis simple."""

from collections.abc import Sequence

import numpy as np

from thsynth import Gate
from thsynth._values.circuit import flip, gate
from thsynth.plugins.strategies._binary import bits_of, clear_at, pack, parity, span
from thsynth.plugins.strategies._paulis import Pauli


class Tableau:
    """Each gate conjugates all the rows, acts on one stabiliser state, and is added to `gates`.

    The rows are stored by qubit, one bit a row, so that a gate costs a few integer operations. The
    state is there because conjugation cannot see a global sign. It is kept as the sets of indices
    with a positive and with a negative amplitude.
    """

    def __init__(self, qubits: int, rows: Sequence[Pauli], positive: int = 0, negative: int = 0) -> None:
        table = np.array(rows, dtype=np.int64).reshape(-1, 3)
        self.qubits = qubits
        self.gates: list[Gate] = []
        self.positive, self.negative = positive, negative
        self._xs = [pack(table[:, 0] >> bit & 1 == 1) for bit in range(qubits)]
        self._zs = [pack(table[:, 1] >> bit & 1 == 1) for bit in range(qubits)]
        self._signs = pack(table[:, 2] == 1)
        self._clear = [clear_at(bit, 2**qubits) for bit in range(qubits)]

    def wire(self, bit: int) -> int:
        return self.qubits - 1 - bit

    def support(self, rows: int) -> tuple[int, int]:
        """The x and z masks of the product of the rows in the mask `rows`."""
        x = sum(parity(column & rows) << bit for bit, column in enumerate(self._xs))
        z = sum(parity(column & rows) << bit for bit, column in enumerate(self._zs))
        return x, z

    def is_negative(self, row: int) -> bool:
        return bool(self._signs & 1 << row)

    def drop(self, count: int) -> None:
        """Forget the first rows."""
        self._xs = [column >> count for column in self._xs]
        self._zs = [column >> count for column in self._zs]
        self._signs >>= count

    def h(self, bit: int) -> None:
        self._signs ^= self._xs[bit] & self._zs[bit]
        self._xs[bit], self._zs[bit] = self._zs[bit], self._xs[bit]
        clear, stride = self._clear[bit], 1 << bit
        plus_0, plus_1 = self.positive & clear, self.positive >> stride & clear
        minus_0, minus_1 = self.negative & clear, self.negative >> stride & clear
        # The nonzero amplitudes of a stabiliser state have one size, so signs are enough.
        plus = plus_0 | plus_1 | (plus_0 | minus_1) << stride
        minus = minus_0 | minus_1 | (minus_0 | plus_1) << stride
        self.positive, self.negative = plus & ~minus, minus & ~plus
        self.gates.append(gate("h", self.wire(bit)))

    def x(self, bit: int) -> None:
        self._signs ^= self._zs[bit]
        self._exchange(self._clear[bit], 1 << bit)
        self.gates.append(flip(self.wire(bit)))

    def cx(self, control: int, target: int) -> None:
        self._xs[target] ^= self._xs[control]
        self._zs[control] ^= self._zs[target]
        self._exchange(self._clear[target] & ~self._clear[control], 1 << target)
        self.gates.append(flip(self.wire(control), self.wire(target)))

    def phase(self, *bits: int) -> None:
        """Z on one bit, or CZ on two."""
        self.h(bits[-1])
        if len(bits) == 1:
            self.x(*bits)
        else:
            self.cx(*bits)
        self.h(bits[-1])

    def isolate(self, x: int, z: int, prefer: int | None = None, as_x: bool = False) -> tuple[int, bool]:
        """Turn the symmetric Pauli X^x Z^z into one X or Z. Return its bit, and whether it is an X.

        It ends on the bit `prefer` if it acts there. Otherwise `as_x` settles any free choice.
        """
        x, z = self.split_ys(x, z)
        x_bit, z_bit = self._gather(x, prefer, True), self._gather(z, prefer, False)
        if x_bit is None or z_bit is None:
            return (x_bit, True) if x_bit is not None else (z_bit or 0, False)
        if prefer in (x_bit, z_bit):
            as_x = prefer == x_bit
        self.h(z_bit if as_x else x_bit)
        self.cx(x_bit, z_bit)
        return (x_bit, True) if as_x else (z_bit, False)

    def split_ys(self, x: int, z: int, first: int | None = None) -> tuple[int, int]:
        """Leave no bit with both X and Z. The bit `first` is only ever a control."""
        both = sorted(bits_of(x & z), key=lambda bit: bit != first)
        for control, target in zip(both[0::2], both[1::2], strict=True):
            self.cx(control, target)
            x, z = x ^ 1 << target, z ^ 1 << control
        return x, z

    def place(self, count: int) -> dict[int, bool]:
        """Make the first rows, which commute, span an X or a Z on each of `count` bits. True marks an X."""
        placed: dict[int, bool] = {}
        while len(placed) < count:
            free = (1 << self.qubits) - 1 - sum(1 << bit for bit in placed)
            supports = (self.support(1 << row) for row in range(count))
            codes = span((x & free) << self.qubits | z & free for x, z in supports)
            lightest = min(filter(None, codes), key=lambda code: ((code >> self.qubits | code) & free).bit_count())
            bit, is_x = self.isolate(lightest >> self.qubits, lightest & free, as_x=not any(placed.values()))
            placed[bit] = is_x
        return placed

    def gather_zs(self, z: int) -> int | None:
        """Merge the Z on these bits into one, and return its bit."""
        return self._gather(z, None, False)

    def _gather(self, mask: int, prefer: int | None, are_x: bool) -> int | None:
        bits = sorted(bits_of(mask), key=lambda bit: bit != prefer)
        for other in bits[1:]:
            self.cx(*((bits[0], other) if are_x else (other, bits[0])))
        return bits[0] if bits else None

    def _exchange(self, lows: int, stride: int) -> None:
        for_positive = (self.positive ^ self.positive >> stride) & lows
        for_negative = (self.negative ^ self.negative >> stride) & lows
        self.positive ^= for_positive | for_positive << stride
        self.negative ^= for_negative | for_negative << stride
