"""Fewer ANDs for a network, from what its pieces compute. docs/networks.md describes the passes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from thsynth import Context, Function, Network, Problem, limits
from thsynth.plugins.strategies.rebuild._pieces.piece import Sums
from thsynth.plugins.strategies.rebuild._pieces.products import products
from thsynth.plugins.strategies.rebuild._pieces.sampling import closed
from thsynth.plugins.strategies.rebuild._pieces.splicing import splice
from thsynth.plugins.strategies.rebuild._pieces.tables import box_tables, whole_table
from thsynth.toolkit.graph import Rewriting

_LARGE = 300  # ANDs. If so many have a table, it is the shorter way to say what they compute.
_MOST_LEAVES_COUNTED = 18  # A window on more is checked only if its degree is low, as a product's is.


def improvements(
    network: Network, problem: Problem, context: Context
) -> Iterator[tuple[Network, tuple[Rewriting, ...] | None]]:
    """Networks with ever fewer ANDs, each with the rewritings that lead to it from the one before, or None."""
    # The strategies for tables search a small function by themselves.
    has_one = isinstance(problem.spec, Function) and problem.spec.inputs <= limits.MAX_TABLE_BITS
    sums, by_parts, as_one = None, (closed, box_tables, products), partial(whole_table, searches=not has_one)
    for find in (as_one, *by_parts) if network.and_count > _LARGE else (*by_parts, as_one):
        if network.and_count < 2 or context.running_late() or not (sums or Sums.fit(network)):
            return
        sums = sums or Sums(network, problem.seed, context)
        if (replacements := list(find(sums))) and (spliced := splice(network, replacements, context)):
            piece, ands = replacements[0].piece, network.and_count
            (network, rewriting), sums = spliced, None
            is_left_to_sat = find is closed and len(piece.leaves) > _MOST_LEAVES_COUNTED
            is_one_window = len(piece.signals) == ands and (find is products or _reads_few_inputs(network))
            # On one large window the engine is quicker by itself than by following all the sums of a rewriting.
            yield network, None if is_left_to_sat or (is_one_window and network.and_count > _LARGE) else (rewriting(),)
            if find is as_one:
                return


def _reads_few_inputs(network: Network) -> bool:
    nodes = np.append(network.fanins, network.roots) >> 1
    return len(np.unique(nodes[nodes <= network.inputs])) <= _MOST_LEAVES_COUNTED
