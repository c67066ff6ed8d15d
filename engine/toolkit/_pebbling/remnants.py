"""Erase, by measurement, wires that are quadratic in the others though no AND of the network says so.

A small permutation leaves such wires: its inverse multiplies other sums than it does. They are found on truth tables.
"""

from collections.abc import Sequence

from thsynth._host.strategy import Context
from thsynth.algebra import gf2
from thsynth.toolkit._pebbling.tableau import Tableau
from thsynth.toolkit._pebbling.tape import CORRECT, FLIP, OUTPUT, RESET

_MOST_INPUTS, _MOST_WIRES = 16, 48

Monomial = tuple[int, int]
"""Two wires, one and -1, or -1 twice for the constant."""


def erase_remnants(
    tableau: Tableau, inputs: list[int], ones: list[int], kept: list[int], loose: list[int], context: Context
) -> bool:
    """Each loose wire must come to be quadratic in the kept ones and the earlier ones. The last is erased first."""
    if len(inputs) > _MOST_INPUTS or len(kept) + len(loose) > _MOST_WIRES:
        return False
    tables, known, loose = _tables(tableau.tape, inputs, ones), list(kept), list(loose)
    forms: list[tuple[int, list[Monomial]]] = []
    span, monomials = gf2.Basis(), list[Monomial]()
    fresh = [(-1, -1), *((a, b) for at, a in enumerate(known) for b in (-1, *known[:at]))]
    while loose:
        context.spend(len(fresh) * len(span) * (1 + 2 ** len(inputs) / 4096))
        monomials += [(a, b) for a, b in fresh if span.add(tables[a] & tables[b])]
        if not (relations := gf2.kernel(span.reduce(tables[wire]) for wire in loose)):
            return False
        wire, *others = (loose[at] for at in gf2.bits_of(relations[0]))
        for other in others:
            tableau.cx(other, wire)
            tables[wire] ^= tables[other]
        forms.append((wire, [monomials[at] for at in gf2.bits_of(span.split(tables[wire])[1])]))
        fresh = [(wire, other) for other in (-1, *known)]
        known.append(wire)
        loose.remove(wire)
    for wire, form in reversed(forms):
        tableau.tape.extend((FLIP, -1, -1, wire) * ((-1, -1) in form) + (RESET, -1, -1, wire))
        for first, second in sorted(set(form) - {(-1, -1)}):
            tableau.tape.extend((CORRECT, first, second, wire))
        tableau.flipped.discard(wire)
    return True


def _tables(tape: Sequence[int], inputs: list[int], ones: list[int]) -> dict[int, int]:
    """What each wire holds at the end, and under -1 the constant 1."""
    size = 2 ** len(inputs)
    tables = {-1: (1 << size) - 1} | {wire: gf2.clear_at(bit, size) for bit, wire in enumerate(inputs)}
    tables |= dict.fromkeys(ones, tables[-1])
    for kind, first, second, target in zip(*[iter(tape)] * 4, strict=True):
        if kind < OUTPUT:
            tables[target] = tables.get(target, 0) ^ tables.get(first, 0) & tables.get(second, 0)
    return tables
