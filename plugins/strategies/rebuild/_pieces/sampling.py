"""Find a smaller network by closure on samples. A SAT solver checks it, and its counterexamples become samples."""

import random
from collections.abc import Iterator, Sequence

from thsynth import Context, Network
from thsynth.algebra import gf2
from thsynth.plugins.strategies.rebuild._pieces.miter import counterexamples
from thsynth.plugins.strategies.rebuild._pieces.piece import Sums, input_tables, signal_tables
from thsynth.plugins.strategies.rebuild._pieces.splicing import Replacement
from thsynth.toolkit.closure import Closure

_MOST_ANDS = 3000
_MOST_TICKS, _TICKS_PER_GAIN = 1_500_000, 20_000
_MOST_EXHAUSTED, _MOST_AT_ONCE = 12, 48  # inputs
_WIDE, _NARROW = 64, 24  # factors
_MOST_STONES = 12  # in a row
_MOST_TRIES = 8
_NEIGHBOURS = 64


def closed(sums: Sums) -> Iterator[Replacement]:
    if len(sums.operands) > _MOST_ANDS or not (piece := sums.whole):
        return
    if piece.is_quadratic:  # Taking its outputs one by one would only hide a product.
        return
    if piece.spare and (found := _by_closure(piece.as_read(), sums.seed, sums.context)):
        yield Replacement(piece, piece.core_from(found))


def _by_closure(network: Network, seed: int, context: Context) -> Network | None:
    """An equal network with fewer ANDs, or None. Nothing here is a proof for the engine."""
    rng, inputs = random.Random(seed), network.inputs
    if inputs <= _MOST_EXHAUSTED:
        return _Attempt(network, input_tables(inputs), 2**inputs, seed, context).run()
    block = 256 + (min(inputs + 16, _WIDE) ** 2 if inputs <= _MOST_AT_ONCE else 4 * inputs) // 8
    tables, cases = [_biased(block, rng) for _ in range(inputs)], 8 * block
    for _ in range(_MOST_TRIES):
        guess = _Attempt(network, tables, cases, seed, context).run()
        points = None if guess is None else counterexamples(network, guess, context)
        if not points:
            return None if points is None else guess
        for point in points:
            near = (_rare(_NEIGHBOURS, 4, rng) & ~1 ^ ((1 << _NEIGHBOURS) - 1) * value for value in point)
            tables, cases = [t << _NEIGHBOURS | more for t, more in zip(tables, near, strict=True)], cases + _NEIGHBOURS
    return None


def _biased(block: int, rng: random.Random) -> int:
    """Eight blocks of samples. Long ANDs and carries are 1 only where nearly all the inputs are 1, or nearly none."""
    table = 0
    for halvings, is_negated in ((4, True), (3, True), (2, True), (3, False), (2, False), *[(1, False)] * 3):
        table = table << block | _rare(block, halvings, rng) ^ ((1 << block) - 1) * is_negated
    return table


def _rare(cases: int, halvings: int, rng: random.Random) -> int:
    table = -1
    for _ in range(halvings):
        table &= rng.getrandbits(cases)
    return table


class _Attempt:
    """With few inputs all are factors at once. With many, they come as the outputs need them, as along an adder."""

    def __init__(self, network: Network, inputs: Sequence[int], cases: int, seed: int, context: Context) -> None:
        self._network, self._inputs, self._context = network, inputs, context
        self._is_wide = network.inputs <= _MOST_AT_ONCE
        self._signals = signal_tables(network, (1 << cases) - 1, inputs)
        width = _WIDE if self._is_wide else _NARROW
        self._closure = Closure(self._signals[: 1 + len(inputs)], context, width=width, seed=seed)
        self._supports = [0, *(1 << bit for bit in range(len(inputs)))]
        for first, second in network.ands:
            context.spend(2 + first.bit_count() + second.bit_count())
            self._supports.append(self._support(first | second))

    def run(self) -> Network | None:
        network, closure, context = self._network, self._closure, self._context
        outputs = [gf2.combine(self._signals, mask) for mask in network.outputs]
        needs = sorted(zip(map(self._support, network.outputs), outputs, strict=True), key=lambda n: n[0].bit_count())
        helps, limit, failures = self._helps(needs), context.spent + _MOST_TICKS, 0
        pending, known = [table for _, table in needs], len(closure.basis)
        while pending := _without_known(pending, closure.basis):
            if len(closure.basis) - known >= network.and_count or context.spent > limit or context.running_late():
                return None
            if closure.grow(pending[: _WIDE if self._is_wide else _NARROW // 6]):
                limit, failures = limit + _TICKS_PER_GAIN, 0
            elif (failures := failures + 1) > _MOST_STONES or not next(helps, False):
                return None
        found = closure.builder.network(map(closure.sum_for, outputs))
        return found if found.and_count < network.and_count else None

    def _helps(self, needs: list[tuple[int, int]]) -> Iterator[bool]:
        """Add factors, a few at each call: the inputs, and then the old network's own ANDs as stepping stones."""
        closure, admitted = self._closure, 0
        for support in [(1 << len(self._inputs)) - 1] if self._is_wide else [support for support, _ in needs]:
            if new := support & ~admitted:
                if new.bit_count() > _NARROW // 2 and not self._is_wide:
                    return
                admitted |= new
                closure.focus(self._inputs[bit] for bit in gf2.bits_of(new))
                yield True
        for pair in self._network.ands if self._is_wide else ():
            first, second = (gf2.combine(self._signals, mask) for mask in pair)
            if first & second not in closure.basis:
                closure.multiply(first, second)
                closure.focus([first & second])
                yield True

    def _support(self, mask: int) -> int:
        """The inputs under some signals."""
        return gf2.union(self._supports[signal] for signal in gf2.bits_of(mask))


def _without_known(tables: list[int], basis: gf2.Basis) -> list[int]:
    """The tables from the first that is no sum of the signals."""
    return next((tables[place:] for place, table in enumerate(tables) if table not in basis), [])
