"""How a beam chooses. No one style is best, so the passes vary it."""

import random
from typing import NamedTuple


class Style(NamedTuple):
    width: int = 1
    """The states kept for each count of Toffolis."""
    pauli_share: float = 1.0
    """How much Pauli depth counts beside ν. At 0 it is never computed."""
    spread_share: float = 0.5
    """How much the root of the summed squared depths counts. At equal ν, shallower depths leave more ways on."""
    base: float = 1.05
    """A Pauli of depth d weighs base^-d. Near 1, a state is ranked by its mean depth; above, by its shallow Paulis."""
    levels: int = 4
    """How far below the deepest a Pauli's depth is still told apart. A wrong move can make some far shallower."""
    patience: int = 4
    """How many moves in a row may bring no progress."""
    spinors: int = 48
    """How many of the deepest spinors rank the single Paulis."""
    breadth: int = 24
    """How many Paulis each measure starts its spans from."""
    anchors: int = 12
    """Through how many of those all planes are tried."""
    scored: int = 6
    """How many moves from each measure get their exact ν."""
    work: float = 1.0
    """What one look costs."""
    hasty: bool = False
    """Whether the sides take turns, for as long as the one whose turn it is has a full step."""
    ancilla: bool = False
    """Whether moves of more than three Paulis may use a clean ancilla."""

    def cost(self, paulis: int) -> int:
        """The Toffolis of a move. With no ancilla, one of four Paulis borrows a qubit, and wider ones are not tried."""
        return 2 * paulis - 5 if self.ancilla or paulis == 3 else 4


BY_NU = Style(pauli_share=0, spread_share=0.1, work=0.25)
FULL_STEPS = Style(width=2, hasty=True)
LIGHT = Style(base=1.1, spinors=32, breadth=10, anchors=5, scored=3, patience=2)
# With few moves from each state, a wide beam holds more that are unlike. That usually beats a close look at few states.
SPREAD_OUT = Style(spinors=32, breadth=6, anchors=2, scored=2, work=0.4)
_SPREAD_OUT_WIDER = 4


def style_for(turn: int, widest: int, ancilla: bool, rng: random.Random) -> Style:
    """By the mean Pauli depth, then by the shallow Paulis, then spread out, and from then on at random."""
    if turn == 0:
        return Style(widest, ancilla=ancilla)
    if turn == 1:
        return Style(widest, base=3.0, levels=30, ancilla=ancilla)
    style = SPREAD_OUT._replace(width=_SPREAD_OUT_WIDER * widest, ancilla=ancilla)
    if turn == 2:
        return style
    if rng.random() < 1 / 3:
        style = Style(widest, ancilla=ancilla)
    return style._replace(
        pauli_share=rng.choice((0.4, 1, 1, 2)),
        spread_share=rng.choice((0.1, 0.5, 0.5, 1)),
        base=rng.choice((1.05, 1.3, 2.0, 4.0)),
        levels=rng.choice((4, 30)),
    )
