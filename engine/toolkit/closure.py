"""Grow a network toward some outputs, by taking those that are quadratic in the signals that it has.

A signal is given by its *table*: an integer with its value in each case. If the cases are all the inputs, the network
is right. If they are samples, it is a guess that needs a proof. Here is the carry of a full adder:

>>> one, a, b, c = 0b11111111, 0b11110000, 0b11001100, 0b10101010
>>> closure, carry = Closure([one, a, b, c]), a & b | c & (a | b)
>>> closure.focus([a, b, c])
>>> closure.grow([carry])
True
>>> closure.builder.network([closure.sum_for(carry)]).and_count
1
"""

import random
from collections.abc import Iterable, Iterator, Sequence

from thsynth._host.strategy import Context
from thsynth.algebra import gf2
from thsynth.toolkit.graph import NetworkBuilder

__all__ = ["Closure"]

_MOST_ROUNDS = 4  # over the relations, without a lower rank
_MOST_STARTS = 12
_BITS_PER_TICK = 40_000


class Closure:
    """The signals of a growing network. Products are sought among the `width` that were last in focus or of use."""

    def __init__(
        self, tables: Sequence[int], context: Context | None = None, *, width: int = 64, seed: int = 0
    ) -> None:
        """`tables` are those of the constant 1 and of the inputs."""
        self.builder = NetworkBuilder(len(tables) - 1)
        self.basis = gf2.Basis()
        """The tables of the signals, the first of which is the constant 1."""
        self._literals: list[int] = []
        self._context, self._width, self._rng = context, width, random.Random(seed)
        self._step_ticks = 0.25 + (tables[0].bit_length() + width**2) / _BITS_PER_TICK
        self._first_column = sum(1 << row * width for row in range(width))
        self._recent: dict[int, None] = {}
        self._factors: list[int] = []
        # A form is the symmetric matrix of some products of factors, row after row. Up to the signals, it sums to a
        # table. The rows of the elimination have the table above the form, and a relation is a form that sums to 0.
        self._rows: dict[int, int] = {}
        self._relations: list[int] = []
        for table, literal in zip(tables, [1, *self.builder.inputs], strict=True):
            self.learn(table, literal)

    def learn(self, table: int, literal: int) -> None:
        """Take a literal of `builder` as a signal."""
        if self.basis.add(table):
            self._literals.append(literal)
            if self._factors:
                self._insert(table, 0)

    def sum_for(self, table: int) -> int:
        """The literal with this table, which must be a sum of the signals."""
        subset = self.basis.express(table)
        if subset is None:
            raise ValueError("no sum of the signals has this table")
        return self.builder.sum_of(self._literals, subset)

    def multiply(self, first: int, second: int, rest: int = 0) -> None:
        """Take first·second + rest as a signal, unless it is a sum of signals already, as the three must be."""
        if (table := first & second ^ rest) not in self.basis:
            product = self.builder.and_(self.sum_for(first), self.sum_for(second))
            self.learn(table, self.builder.xor(product, self.sum_for(rest)))

    def focus(self, tables: Iterable[int]) -> None:
        """Let these sums of signals be factors."""
        for table in tables:
            if table in self._recent:
                self._recent[table] = self._recent.pop(table)
                continue
            if len(self._factors) == self._width:
                self._forget()
            self._recent[table] = None
            self._add_factor(table)

    def grow(self, wanted: Iterable[int]) -> bool:
        """Make a new sum of these tables a signal, with few ANDs. Return whether any is quadratic in the factors."""
        solutions = list(self._solutions(wanted))
        if not solutions:
            return False
        moves = [*solutions, *((relation, 0) for relation in self._relations)]
        least, form, total = self._width, 0, 0
        for start in sorted(solutions, key=lambda each: len(self._products(each[0])))[:_MOST_STARTS]:
            if least > 1 and (found := self._lowered(*start, moves))[0] < least:
                least, form, total = found
        products = self._products(form)
        pairs = [(gf2.combine(self._factors, a), gf2.combine(self._factors, b)) for a, b in products]
        for first, second in pairs[:-1]:
            self.multiply(first, second)
        # The sum, and not its last product, is what later sums are short in, as with a carry.
        first, second = pairs[-1]
        self.multiply(first, second, total ^ first & second)
        used = gf2.union(a | b for a, b in products)
        self.focus([*(self._factors[place] for place in gf2.bits_of(used)), *(a & b for a, b in pairs[:-1]), total])
        return True

    def _solutions(self, wanted: Iterable[int]) -> Iterator[tuple[int, int]]:
        """Forms, and the independent sums of wanted tables that they give."""
        others, new, shift = dict[int, tuple[int, int]](), self.basis.copy(), self._width**2
        for total in filter(new.add, wanted):
            row = self._reduced(total << shift)
            while other := others.get(row.bit_length()):
                row, total = self._reduced(row ^ other[0]), total ^ other[1]
            if row >> shift:
                others[row.bit_length()] = row, total
            else:
                yield row, total

    def _lowered(self, form: int, total: int, moves: list[tuple[int, int]]) -> tuple[int, int, int]:
        """Add relations and other solutions at random while the form gets no worse. Its products come first."""
        least, rounds = len(self._products(form)), 0
        while least > 1 and rounds < _MOST_ROUNDS:
            self._spend(len(moves) * (4 + 2 * least))
            self._rng.shuffle(moves)
            rounds += 1
            for other, more in moves:
                count = len(self._products(form ^ other, least + 1)) if more != total else least + 1
                if count < least or (count == least and self._takes_tie(form, form ^ other, rounds)):
                    form, total, least, rounds = form ^ other, total ^ more, count, rounds * (count == least)
        return least, form, total

    def _takes_tie(self, old: int, new: int, rounds: int) -> bool:
        return new.bit_count() < old.bit_count() or (rounds > 1 and self._rng.random() < 1 / 4)

    def _products(self, form: int, most: int = -1) -> list[tuple[int, int]]:
        """The fewest products with this form, or the first `most` of them. Each is two masks of factors."""
        products, width, row = list[tuple[int, int]](), self._width, (1 << self._width) - 1
        while form and len(products) != most:
            i, j = divmod(form.bit_length() - 1, width)
            a, b = form >> i * width & row, form >> j * width & row
            form ^= (form >> i & self._first_column) * b ^ (form >> j & self._first_column) * a
            products.append((a, b))
        return products

    def _add_factor(self, table: int) -> None:
        new, width = len(self._factors), self._width
        for signal in () if new else self.basis.vectors:
            self._insert(signal, 0)
        for old, other in enumerate(self._factors):
            self._insert(table & other, 1 << new * width + old | 1 << old * width + new)
        self._factors.append(table)

    def _forget(self) -> None:
        """Start the elimination again, with the more recent half of the factors."""
        self._recent = dict.fromkeys(list(self._recent)[self._width // 2 :])
        self._factors, self._relations, self._rows = [], [], {}
        for table in self._recent:
            self._add_factor(table)

    def _insert(self, table: int, form: int) -> None:
        row = self._reduced(table << self._width**2 | form)
        if row.bit_length() > self._width**2:
            self._rows[row.bit_length()] = row
        elif row:
            self._relations.append(row)

    def _reduced(self, row: int) -> int:
        rows, steps = self._rows, 1
        while other := rows.get(row.bit_length()):
            row ^= other
            steps += 1
        self._spend(steps * self._step_ticks)
        return row

    def _spend(self, ticks: float) -> None:
        if self._context:
            self._context.spend(ticks)
