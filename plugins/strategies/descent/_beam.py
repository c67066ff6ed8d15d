"""The beam search that takes an operator down to a Clifford."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thsynth.plugins.strategies.descent._codes import without_ancilla
from thsynth.plugins.strategies.descent._pauli_depth import DepthTable, fits
from thsynth.plugins.strategies.descent._proposals import Proposal, propose
from thsynth.plugins.strategies.descent._scorer import moved
from thsynth.plugins.strategies.descent._states import SIDES, Codes, State
from thsynth.plugins.strategies.descent._styles import Style
from thsynth.toolkit.kernels import in_threads

_FAR = 12  # Toffolis from the end
_UNSURE_WIDTH = 6
_MOST_SHARED = 4  # Toffolis
_FINALISTS = 2  # for each place in the beam, the moves whose Pauli depth is then taken exactly

Made = frozenset[tuple[int, Codes]]
"""The moves made an odd number of times, with their sides. Equal sets mostly mean one state by two orders."""


class Node(NamedTuple):
    """A state in the beam."""

    state: State
    tables: tuple[DepthTable, ...]
    """One for each side, or none if Pauli depth is not in use."""
    pauli_depth: float
    squares: int
    made: Made
    stalled: int


Look = tuple[Node, int, np.random.SeedSequence]
"""A search for moves from a node, on one side."""


class Option(NamedTuple):
    """A move from a node, with the height that it is expected to leave."""

    height: float
    parent: Node
    side: int
    proposal: Proposal

    @property
    def made(self) -> Made:
        return self.parent.made ^ {(self.side, self.proposal.move)}


class Beam:
    """One pass, on the way to at most `ceiling` Toffolis. States compete with those that have as many Toffolis."""

    def __init__(self, start: State, style: Style, ceiling: float, seed: int, jobs: int) -> None:
        self._start, self._style, self._ceiling, self._jobs = start, style, ceiling, jobs
        self._seeds = np.random.SeedSequence(seed)
        self._unsure = 0
        """For how many more moves a greedy pass keeps rivals."""
        self._seen: set[object] = {frozenset()}

    def descend(self, go_on: Callable[[State, int], bool]) -> list[State]:
        """Each state that got lower than all before it. `go_on` is told the latest, and the looks about to be taken."""
        nodes = [self._node(self._start, 0, frozenset(), 0)]
        records, lowest = [self._start], math.inf
        waiting: defaultdict[int, list[Option]] = defaultdict(list)
        while records[-1].nu and go_on(records[-1], len(SIDES) * len(nodes)):
            for option in self._options(nodes):
                toffolis = option.parent.state.toffolis + self._style.cost(len(option.proposal.move))
                if toffolis + option.proposal.nu / self._start.full_step <= self._ceiling_for(
                    option.parent, option.proposal.move
                ):
                    waiting[toffolis].append(option)
            if not waiting:
                break
            nodes = self._select(waiting.pop(min(waiting)))
            if nodes and (height := self._height_of(nodes[0])) < lowest:
                records.append(nodes[0].state)
                lowest, nodes = height, [node._replace(stalled=0) for node in nodes]
            nodes = [node for node in nodes if node.stalled < self._style.patience]
        return records

    def _ceiling_for(self, node: Node, move: Codes = (0,) * 4) -> float:
        """A move of four Paulis may share the ancilla's work with the one before, and save up to two Toffolis."""
        if not self._style.ancilla:
            return self._ceiling
        sharing = sum(len(made) == 4 for _, made in node.state.steps()) + (len(move) == 4) - 1
        return self._ceiling + min(_MOST_SHARED, 2 * max(0, sharing))

    def _options(self, nodes: list[Node]) -> list[Option]:
        looks = [(node, side, self._seeds.spawn(1)[0]) for node in nodes for side in SIDES]
        if self._style.hasty or (self._style.width == len(nodes) == 1 and not nodes[0].tables):
            return [option for sides in zip(looks[::2], looks[1::2], strict=True) for option in self._hastily(*sides)]
        return [option for options in in_threads(self._look, looks, self._jobs) for option in options]

    def _hastily(self, first: Look, second: Look) -> list[Option]:
        """The options on one side if they hold a full step, and otherwise those on both."""
        state = first[0].state
        if self._style.hasty and state.toffolis % 2:
            first, second = second, first
        options = self._look(first)
        is_full = options and state.nu - options[0].proposal.nu == state.full_step
        return options if is_full else options + self._look(second)

    def _look(self, look: Look) -> list[Option]:
        node, side, seed = look
        table = node.tables[side] if node.tables else None
        proposals = propose(node.state, side, table, self._ceiling_for(node), self._style, np.random.default_rng(seed))
        parent = node._replace(tables=())  # They are large, and an option may wait long.
        return [Option(self._height(p.nu, p.squares, node.pauli_depth - p.gain), parent, side, p) for p in proposals]

    def _select(self, options: list[Option]) -> list[Node]:
        """The lowest nodes that these options lead to, and that are new."""
        options.sort(key=lambda option: option.height)
        width, finalists = self._width(options[0]), list[Option]()
        for option in options:
            if len(finalists) == width * (_FINALISTS if option.parent.pauli_depth else 1):
                break
            if self._is_new(option.made):
                finalists.append(option)
        nodes: list[Node] = []
        for node in sorted(in_threads(self._follow, finalists, self._jobs), key=self._height_of):
            # States that differ by a Clifford have the same measures.
            measures = node.state.nu, node.squares, round(node.pauli_depth, 9)
            if len(nodes) < width and (not node.tables or self._is_new(measures)):
                nodes.append(node)
        return nodes

    def _width(self, best: Option) -> int:
        """By ν alone, partial steps tie often, and only the steps after them show which was right."""
        step = self._start.full_step
        is_risky = not best.parent.pauli_depth and best.proposal.nu > max(_FAR * step, best.parent.state.nu - step)
        self._unsure = 3 if is_risky else max(0, self._unsure - 1)
        return max(self._style.width, _UNSURE_WIDTH * bool(self._unsure))

    def _is_new(self, key: object) -> bool:
        before = len(self._seen)
        self._seen.add(key)
        return len(self._seen) > before

    def _follow(self, option: Option) -> Node:
        state, side, (move, nu, squares, _) = option.parent.state, option.side, option.proposal
        rest = moved(state.remainder.facing(side), move)
        for part in [move] if self._style.ancilla or len(move) == 3 else without_ancilla(move, rest.qubits):
            state = state.child(side, part, rest, nu)
        return self._node(state, squares, option.made, option.parent.stalled + 1)

    def _node(self, state: State, squares: int, made: Made, stalled: int) -> Node:
        remainder = state.remainder
        if not (state.nu and self._style.pauli_share and fits(remainder.exponent, remainder.qubits)):
            return Node(state, (), 0.0, squares, made, stalled)
        tables = tuple(DepthTable.of(*remainder.facing(side), self._style.base, self._style.levels) for side in SIDES)
        return Node(state, tables, sum(table.depth() for table in tables) / 2, squares, made, stalled)

    def _height_of(self, node: Node) -> float:
        return self._height(node.state.nu, node.squares, node.pauli_depth)

    def _height(self, nu: int, squares: int, pauli_depth: float) -> float:
        """How far a state seems to be from a Clifford."""
        if not nu:
            return -math.inf
        style, step = self._style, self._start.full_step
        return nu / step + style.spread_share * math.sqrt(squares / step) + style.pauli_share * pauli_depth
